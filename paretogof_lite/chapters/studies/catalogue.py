"""The studies whose results the book stores, as lists of designs or as repeated trials."""

from dataclasses import replace

from ...paper.pvalues import COMBINED
from ...paper.statistics import PAPER_TESTS
from ...study.design import Design
from ...study.trials import Trials
from . import (
    capped_study,
    counts_study,
    danish_study,
    gpd_study,
    layer_study,
    rivals_study,
    rounding_study,
    route_study,
    series_study,
    threshold_study,
)
from .challengers import CLASSICAL_TESTS, FRESH_ALTERNATIVES, REFERENCE_TESTS

PAPER_ALTERNATIVES = (
    *("gamma:1", "gamma:1.2", "tilted_pareto:0.5", "tilted_pareto:0.8"),
    *("log_logistic:1.2", "log_logistic:1.5", "dhillon:0.5", "dhillon:0.8"),
    *("levy:2", "levy:3", "exponential:0.5", "exponential:0.8"),
    *("benini:0.3", "benini:0.7", "log_weibull:0.5", "log_weibull:0.7"),
)
PRACTICAL_ALTERNATIVES = (
    # The hazard of log X rises, as for most of the paper's.
    *("lognormal:0", "lognormal:1", "weibull:0.5", "lomax:2", "burr:1"),
    *("truncated_pareto:10", "broken_pareto:3"),
    # It falls, at least at first.
    *("lomax:-0.7", "dhillon:-0.25", "gamma:0.5", "pareto_mixture:4", "contaminated_pareto:0.1"),
)
WITHOUT_MEAN = (
    *("tilted_pareto:0.5", "tilted_pareto:0.8", "levy:2", "levy:3"),
    *("dhillon:-0.25", "pareto_mixture:4", "contaminated_pareto:0.1"),
)
LEVEL_SHAPES = (0.5, 0.75, 1, 1.2, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7, 10)
BOUNDARY_SHAPES = (1.01, 1.05, 1.1, 1.3)  # The paper's null hypothesis ends at 1.
SEED = 2026

_published = Design(
    PAPER_ALTERNATIVES,
    sizes=(25, 30, 50, 75, 100),
    estimators=("mle", "mme"),
    tests=tuple(PAPER_TESTS),
    calibration="fixed",
    seed=SEED,
    n_resamples=10_000,
)


def _four_ways(distributions: tuple[object, ...]) -> list[Design]:
    exact = Design(
        distributions,
        sizes=(25, 50, 75, 100, 200),
        estimators=("mle", "mme"),
        tests=(*PAPER_TESTS, COMBINED),
        seed=SEED,
        n_resamples=99_999,
    )
    return [
        exact,
        replace(exact, calibration="fixed"),
        replace(exact, calibration="bootstrap", n_resamples=9999),
        replace(exact, calibration="asymptotic", tests=["delta"]),
    ]


_exact, _, _bootstrap, _ = _four_ways(PAPER_ALTERNATIVES + PRACTICAL_ALTERNATIVES)
_boundary = tuple(("pareto", shape) for shape in BOUNDARY_SHAPES)
_above_one = tuple(("pareto", shape) for shape in LEVEL_SHAPES if shape > 1)

STUDIES = {
    "paper_protocol": [
        replace(
            _published,
            distributions=("pareto:1.5", "pareto:2", "pareto:3"),
            calibration="true_shape",
        ),
        _published,
    ],
    "level_study": _four_ways(tuple(("pareto", shape) for shape in LEVEL_SHAPES)),
    "fair_study": _four_ways(PAPER_ALTERNATIVES + PRACTICAL_ALTERNATIVES),
    # The same samples as in the two studies above, each with a bootstrap of its own.
    "bootstrap_check": [
        Design(
            ("pareto:1.2", "gamma:1", "tilted_pareto:0.8", "lomax:2"),
            sizes=(25, 100),
            estimators=("mle", "mme"),
            tests=("delta", "ad"),
            calibration="nested_bootstrap",
            seed=SEED,
            n_resamples=999,
        )
    ],
    "boundary_study": [
        replace(_exact, distributions=_boundary, tests=["delta", "combined"]),
        *(replace(design, tests=["delta"]) for design in _four_ways(_boundary)[1:]),
        Design(
            (*_boundary, "pareto:1.5"),
            sizes=(25, 100),
            estimators=("mme",),
            tests=("delta",),
            calibration="nested_bootstrap",
            seed=SEED,
            n_resamples=999,
        ),
    ],
    # The paper describes this rule too. It gives the MME bootstrap more power.
    "equal_tailed_study": [
        replace(
            _bootstrap,
            distributions=(*_boundary, *_above_one, *_bootstrap.distributions),
            tests=["delta"],
            rule="equal-tailed",
        ),
        replace(_published, tests=["delta"], rule="equal-tailed"),
    ],
    # On the samples of fair_study.
    "reference_study": [
        replace(_exact, estimators=["mle"], tests=[*REFERENCE_TESTS, *CLASSICAL_TESTS])
    ],
    "fresh_study": [
        replace(
            _exact,
            distributions=FRESH_ALTERNATIVES,
            estimators=["mle"],
            tests=[*_exact.tests, *CLASSICAL_TESTS],
        )
    ],
}

# One line for each study of repeated trials.
TRIALS: dict[str, Trials] = {
    "danish_table_8": danish_study.TABLE_8,
    "danish_scans": danish_study.SCANS,
    "danish_splits": danish_study.SPLITS,
    "rivals_size": rivals_study.SIZE,
    "rivals_power": rivals_study.POWER,
    "rivals_causes": rivals_study.CAUSES,
    "rivals_scans": rivals_study.SCANS,
    "threshold_picks": threshold_study.STUDY,
    "rounding_sizes": rounding_study.STUDY,
    "capped_study": capped_study.STUDY,
    "layer_study": layer_study.STUDY,
    "series_study": series_study.STUDY,
    "season_study": series_study.SEASONS,
    "route_study": route_study.STUDY,
    "counts_study": counts_study.STUDY,
    "gpd_size_small": gpd_study.SIZE_SMALL,
    "gpd_size_large": gpd_study.SIZE_LARGE,
    "gpd_delta": gpd_study.DELTA,
    "gpd_power": gpd_study.POWER,
}

NAMES = (*STUDIES, *TRIALS)
