"""The goodness-of-fit tests: from values to a p-value for each, on one set of null samples."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..checks import Floats, ParetoWarning, Seed
from ..models.observations import Data
from ..models.selection import Threshold, select_tail
from ..models.tail import Tail
from ..paper.pvalues import (
    COMBINED,
    NullLaw,
    asymptotic_pvalue,
    combined_scores,
    monte_carlo_error,
    new_seed,
    simulate_null,
    statistics_of,
)
from ..paper.sample import Sample
from ..paper.statistics import TESTS
from .assumptions import NEAR_THRESHOLD, Caveat, Diagnosis, diagnose, edge_values
from .console import progress_bar
from .method import LEVEL, Method, Resamples, keys_of, parts_of
from .record import data_notes
from .remedies import advice
from .result import GofResult

if TYPE_CHECKING:
    import pandas as pd

TEST_KEYS = (*TESTS, COMBINED)  # Those of the Pareto model.
UNLIKELY_EDGE = 1e-4  # Values so near the threshold get a caveat even where the test passes.
PROBE_RESAMPLES = 999  # At most, for the second test without them.
Results = dict[str, GofResult | str]  # For each test, its result or the reason why it has none.


def gof_test(
    x: Data,
    test: str = COMBINED,
    *,
    model: str = "pareto",
    threshold: Threshold = None,
    inclusive: bool = False,
    estimator: str = "mle",
    calibration: str = "exact",
    rule: str | None = None,
    resolution: float | None = None,
    n_resamples: Resamples = 9999,
    rng: Seed = None,
    progress: bool = False,
) -> GofResult:
    """Test whether the values above a threshold are Pareto, with some shape.

    :param x: values in any unit: a list, array or Series, or
        :class:`Observations` that say how they were recorded. It is never modified.
    :param test: ``combined``, or one of
        ``delta ks ad cvm g_i g_m t_laplace t_normal i_n2 za zb``. The model ``gpd`` has
        ``curvature ks ad cvm za zb``. Any model runs ``curvature`` on request.
    :param model: ``"pareto"``; ``"zeta"``, the power law for counts; or ``"gpd"``, the
        generalised Pareto law.
    :param threshold: the Pareto scale; values not above it are left out and counted. With None
        the scale is unknown: the minimum serves, and is itself left out. For ``zeta`` the
        smallest positive count serves, and is included. A text like ``"95%"`` is a percentile.
    :param inclusive: keep values equal to the threshold, as the paper does. Unless there is a
        ``resolution``, such a value makes ``ad``, ``za``, ``zb`` and ``combined`` undefined.
    :param estimator: ``"mle"`` or ``"mme"``, for the shape.
    :param calibration: ``"exact"`` holds the level at every shape. ``"bootstrap"`` is the
        paper's parametric bootstrap. ``"asymptotic"`` is its normal limit, for ``delta`` with
        a fitted shape above 2.
    :param rule: how Δ̂ rejects, alone or in ``combined``: ``"absolute"`` or ``"equal-tailed"``.
        By default equal-tailed under the exact calibration, and absolute otherwise.
    :param resolution: the unit that the values were rounded to (to the nearest). The null
        samples are then rounded alike, and the level is approximate.
    :param n_resamples: how many null samples to simulate, at most 1,000,000. ``"auto"`` is
        9,999 for a tail of up to 10,000 values and fewer beyond, but never under 199. The level
        is the same for any of these.
    :param rng: a seed or a NumPy generator.
    :param progress: show a progress bar on a terminal.
    :raises ValueError: for bad input, or where the test is undefined for these values.

    >>> import paretogof_lite as pg
    >>> result = pg.gof_test(pg.load_danish()["loss"], threshold=13.5, rng=1)
    >>> result.n, round(result.shape, 2), result.pvalue > 0.05
    (71, 1.73, True)
    """
    method = Method(estimator, calibration, rule, n_resamples, progress)
    tail = select_tail(x, threshold, inclusive, resolution, model)
    result = run_tests(tail, [test], method, rng)[test]
    if isinstance(result, str):
        raise ValueError(result)
    _warn([result])
    return result


def gof_table(
    x: Data,
    *,
    model: str = "pareto",
    threshold: Threshold = None,
    inclusive: bool = False,
    estimator: str = "mle",
    calibration: str = "exact",
    rule: str | None = None,
    resolution: float | None = None,
    n_resamples: Resamples = 9999,
    rng: Seed = None,
    progress: bool = False,
) -> "pd.DataFrame":
    """All tests of the model on one set of null samples, with the options of :func:`gof_test`.

    :returns: a DataFrame indexed by test, with ``statistic``, ``pvalue``, ``pvalue_error`` and
        ``reason``. A test that is undefined has NaN and the reason. So have the two T tests
        above 1,000 tail values, where they are slow, and with ``n_resamples="auto"`` so have
        ``g_i``, ``g_m`` and ``i_n2`` above 10,000.
    """
    method = Method(estimator, calibration, rule, n_resamples, progress)
    tail = select_tail(x, threshold, inclusive, resolution, model)
    results = run_tests(tail, keys_of(tail), method, rng)
    _warn([result for result in results.values() if isinstance(result, GofResult)])
    return as_table(results)


def as_table(results: Results) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for result in results.values():
        if isinstance(result, str):
            rows.append((np.nan, np.nan, np.nan, result))
        else:
            rows.append((result.statistic, result.pvalue, result.pvalue_error, ""))
    columns = ["statistic", "pvalue", "pvalue_error", "reason"]
    return pd.DataFrame(rows, index=pd.Index(list(results), name="test"), columns=columns)


def _warn(results: Sequence[GofResult]) -> None:
    for note in dict.fromkeys(note for result in results for note in result.notes):
        warnings.warn(note, ParetoWarning, stacklevel=3)


class _TestValue(NamedTuple):
    statistic: float
    pvalue: float
    error: float
    null: Floats | None


def run_tests(
    tail: Tail, keys: Sequence[str], method: Method, rng: Seed, *, probe_threshold: bool = True
) -> Results:
    """``probe_threshold`` tests again without any values that lie just above the threshold."""
    method.check(tail, tuple(keys))
    seed = new_seed(rng)
    shape = _estimate(tail, method)
    results: Results = {
        key: method.obstacle(tail, key, shape, in_table=len(keys) > 1) for key in keys
    }
    possible = [key for key, obstacle in results.items() if not obstacle]
    if not possible:
        return results
    if method.calibration == "asymptotic":
        found = {"delta": _by_limit(tail, shape, method.estimator)}
    else:
        found = _by_simulation(tail, possible, method, seed)
    hanging = []
    last = keys[-1]  # A table ends with its verdict, ``combined``.
    if probe_threshold and last in found:
        hanging = _hanging(tail, last, found[last].pvalue, method, seed)
    diagnosis = diagnose(tail, method, hanging)
    shared = _shared_fields(tail, method, shape, diagnosis)
    notes = (*data_notes(tail), *diagnosis.notes)
    for key in possible:
        if key not in found:
            results[key] = f"{key} overflows floating point on values so spread out. Use 'ad'."
            continue
        results[key] = GofResult(
            test=key,
            rule=method.side(tail, key),
            statistic=found[key].statistic,
            pvalue=found[key].pvalue,
            pvalue_error=found[key].error,
            null_distribution=found[key].null,
            notes=(*notes, *method.cautions(tail, key)),
            **shared,
        )
    return results


def _shared_fields(
    tail: Tail, method: Method, shape: float, diagnosis: Diagnosis
) -> dict[str, Any]:
    """What the results of all tests on one tail have in common."""
    parameters = tail.parameters
    if method.estimator != "mle":
        parameters = parameters | {"shape": shape}
    return {
        "estimator": method.estimator,
        "calibration": method.calibration,
        "shape": shape,
        "shape_interval": tail.shape_interval(),
        "threshold": tail.threshold,
        "scale": tail.scale,
        "resolution": tail.data.resolution,
        "n": tail.n,
        "n_left_out": tail.n_left_out,
        "model": tail.model,
        "parameters": parameters,
        "n_censored": tail.n_censored,
        "caveats": diagnosis.keys,
        "remedy": advice(diagnosis.remedy),
        "fit": tail,
        "diagnosed": diagnosis,
    }


def combined_pvalue(tail: Tail, method: Method, rng: Seed) -> float:
    """That of :func:`run_tests`, with no checks of assumptions. NaN where it has none."""
    seed = new_seed(rng)
    if method.obstacle(tail, COMBINED, tail.shape, in_table=False):
        return np.nan
    found = _by_simulation(tail, [COMBINED], method, seed)
    return found[COMBINED].pvalue if found else np.nan


def headline(results: Results) -> GofResult:
    """The result that gives the verdict: ``combined``, or else the paper's own test."""
    combined, delta = results[COMBINED], results.get("delta")
    if isinstance(combined, GofResult):
        return combined
    if not isinstance(delta, GofResult):
        raise ValueError(delta or combined)
    note = f"This is the verdict of delta alone, since combined has none. {combined}"
    return replace(delta, notes=(*delta.notes, note))


def _estimate(tail: Tail, method: Method) -> float:
    if method.estimator == "mle":
        return tail.shape
    with np.errstate(over="ignore"):
        return float(Sample(tail.residuals[None], [method.estimator]).shape[0, 0])


def _by_limit(tail: Tail, shape: float, estimator: str) -> _TestValue:
    tests = [tail.tests["delta"]]
    delta = statistics_of(tail.residuals[None], tests, [estimator], exact=False).ravel()
    pvalue = asymptotic_pvalue(delta, np.array([shape]), tail.n, estimator)
    return _TestValue(delta.item(), pvalue.item(), 0.0, None)


def _by_simulation(
    tail: Tail, keys: Sequence[str], method: Method, seed: np.random.SeedSequence
) -> dict[str, _TestValue]:
    """A test whose statistic overflows is left out."""
    pools = _pools(tail, keys, method, seed)
    parts = tail.combined_parts
    if COMBINED in keys and all(part in pools for part in parts):
        sides = [method.side(tail, part) for part in parts]
        pools[COMBINED] = combined_scores([pools[part] for part in parts], sides)
    found = {}
    for key in pools.keys() & set(keys):
        observed, null = pools[key][:1], pools[key][1:]
        side = method.side(tail, key)
        pvalue = NullLaw(null, side).pvalue(observed).item()
        error = monte_carlo_error(pvalue, len(null), side)
        found[key] = _TestValue(observed.item(), pvalue, error, null)
    return found


def _pools(
    tail: Tail, keys: Sequence[str], method: Method, seed: np.random.SeedSequence
) -> dict[str, Floats]:
    """For each single test that is needed: the observed statistic, and then the simulated ones."""
    tests = list(dict.fromkeys(test for key in keys for test in parts_of(tail, key)))
    estimators = [method.estimator]
    exact = method.calibration == "exact"
    shape = tail.shape if exact else _estimate(tail, method)
    observed = statistics_of(tail.residuals[None], tests, estimators, exact=exact)
    null = simulate_null(
        tests,
        estimators,
        len(tail.residuals),
        method.resamples(tail.n),
        seed,
        exact=exact,
        draw=lambda rng, rows, _: tail.simulate(rng, rows, shape),
        progress=progress_bar(method.progress),
    )
    pooled = np.concatenate([observed, null], axis=-1)[:, 0]
    pools = {}
    for test, pool in zip(tests, pooled, strict=True):
        if not np.isnan(pool).any():
            pools[test.key] = pool
    return pools


def _hanging(
    tail: Tail, key: str, pvalue: float, method: Method, seed: np.random.SeedSequence
) -> list[Caveat]:
    """A caveat if values very near the threshold drive the result: log F is huge there."""
    if not any(test.needs_interior for test in parts_of(tail, key)):
        return []
    rejected = pvalue <= LEVEL
    edge = edge_values(tail)
    if edge.chance > (NEAR_THRESHOLD if rejected else UNLIKELY_EDGE):
        return []
    try:
        rest = select_tail(tail.data, edge.top, model=tail.model)
    except ValueError:  # Too few values would be left.
        return []
    fewer = replace(method, n_resamples=min(method.resamples(tail.n), PROBE_RESAMPLES))
    again = _by_simulation(rest, [key], fewer, seed).get(key)
    if again is None or again.pvalue <= LEVEL:
        return []
    count = max(tail.n - rest.n, edge.size)
    sign = (
        f"The {'verdict' if rejected else 'p-value'} hangs on the threshold: {count:,} value(s) lie "
        f"only just above {tail.threshold!r}, at up to {edge.top!r}, and without them "
        f"p = {again.pvalue:.2g}. That happens when values are rounded, or the threshold was set "
        "just below one of them."
    )
    return [Caveat("near_threshold", sign, {"threshold": edge.top})]
