"""The unit of work: one distribution at one size, for all of a design's estimators and tests."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..checks import Floats
from ..paper.distributions import Distribution
from ..paper.pvalues import (
    COMBINED,
    COMBINED_PARTS,
    NullLaw,
    asymptotic_pvalue,
    combined_scores,
    simulate_null,
    statistics_of,
)
from ..paper.resampling import in_blocks
from ..paper.statistics import Test
from .design import Design
from .identity import seed_for

Rows = list[dict[str, Any]]
STEPS_PER_DOUBLING = 8  # Of the grid of shapes on which the bootstrap is interpolated.
FITTED_SHAPE = Test("shape", "shape", lambda sample: sample.shape)


@dataclass(frozen=True)
class Job:
    """A design that compares by fingerprint, so that a worker knows it again after pickling."""

    fingerprint: str
    design: Design = field(compare=False)


class Reference:
    """The null laws of a design's tests, for one estimator, size and shape."""

    def __init__(self, design: Design, null: Floats) -> None:
        sides = design.sides
        columns = dict(zip([test.key for test in design.statistics], null, strict=True))
        for key, values in columns.items():
            _check_defined(key, values, "Pareto samples")
        self.keys = design.keys
        self.laws = {key: NullLaw(values, sides[key]) for key, values in columns.items()}
        if COMBINED in self.keys:
            # gof_test ranks each observed sample within the null. One null serves all samples
            # here, which moves a p-value up by a term of order 1/B.
            parts = [columns[key] for key in COMBINED_PARTS]
            scores = combined_scores(parts, [sides[key] for key in COMBINED_PARTS])
            self.combined = NullLaw(scores, sides[COMBINED])

    def pvalues(self, observed: Floats) -> Floats:
        pairs = zip(self.laws.items(), observed, strict=True)
        found = {key: law.pvalue(values) for (key, law), values in pairs}
        if COMBINED in self.keys:
            scores = np.log([found[key] for key in COMBINED_PARTS]).sum(axis=0)
            found[COMBINED] = self.combined.pvalue(scores)
        return np.array([found[key] for key in self.keys])


@lru_cache(maxsize=1)
def known_references(job: Job, n: int) -> dict[float, list[Reference]]:
    """By shape. Cells arrive size by size, so a worker remembers only its current size."""
    return {}


def shared_references(job: Job, n: int, shape: float) -> list[Reference]:
    """One for each estimator. All shapes use the same draws, so they vary smoothly with it."""
    known, design = known_references(job, n), job.design
    if shape not in known:
        seed = seed_for(design, n, "null")
        known[shape] = _references(design, list(design.estimators), n, shape, seed)
    return known[shape]


def _references(
    design: Design, estimators: list[str], n: int, shape: float, seed: np.random.SeedSequence
) -> list[Reference]:
    null = simulate_null(
        design.statistics,
        estimators,
        n,
        design.n_resamples,
        seed,
        exact=design.calibration == "exact",
        shape=shape,
        threaded=False,
    )
    return [Reference(design, null[:, index]) for index in range(len(estimators))]


def run_cell(job: Job, law: Distribution, n: int) -> Rows:
    design = job.design
    tests = [*design.statistics, FITTED_SHAPE]

    def compute(logs: Floats) -> Floats:
        return statistics_of(logs, tests, design.estimators, exact=design.calibration == "exact")

    seed = seed_for(design, n, "samples", law)
    observed = in_blocks(law.sorted_logs, compute, design.replications, n, seed, threaded=False)
    for test, values in zip(tests, observed, strict=True):
        _check_defined(test.key, values, law.label)
    statistics, shapes = observed[:-1], observed[-1]
    sides = design.sides
    rows = []
    for index, estimator in enumerate(design.estimators):
        pvalues = _pvalues(job, law, n, index, statistics[:, index], shapes[index])
        cell = {"distribution": law.key, "parameter": law.parameter, "n": n, "estimator": estimator}
        for key, found in zip(design.keys, pvalues, strict=True):
            method = {"test": key, "calibration": design.calibration, "rule": sides[key]}
            rows.append(cell | method | _rates(found, design))
    return rows


def _check_defined(key: str, values: Floats, source: str) -> None:
    if np.isnan(values).any():
        raise ValueError(
            f"The statistic {key!r} is NaN for some draws from {source}, which may be too large "
            "or constant. Leave out that test or that distribution."
        )


def _pvalues(
    job: Job, law: Distribution, n: int, index: int, observed: Floats, shapes: Floats
) -> Floats:
    """For the estimator at ``index``: a row for each test, and a column for each sample."""
    design = job.design
    estimator = design.estimators[index]
    if design.calibration == "asymptotic":
        return asymptotic_pvalue(observed[0], shapes, n, estimator)[None]
    if design.calibration == "nested_bootstrap":
        return _nested_bootstrap(design, law, n, estimator, observed, shapes)
    if design.calibration == "bootstrap":
        return _interpolated_bootstrap(job, n, index, observed, shapes)
    return shared_references(job, n, _null_shape(design, law))[index].pvalues(observed)


def _nested_bootstrap(
    design: Design, law: Distribution, n: int, estimator: str, observed: Floats, shapes: Floats
) -> Floats:
    """Each sample gets a null law of its own, at its fitted shape."""
    seeds = seed_for(design, n, "nested", law).spawn(len(shapes))
    columns = []
    for shape, seed, values in zip(shapes, seeds, observed.T, strict=True):
        (reference,) = _references(design, [estimator], n, shape, seed)
        columns.append(reference.pvalues(values[:, None]))
    return np.hstack(columns)


def _interpolated_bootstrap(
    job: Job, n: int, index: int, observed: Floats, shapes: Floats
) -> Floats:
    """Each sample's p-value is a weighted mean of those at the two nearest shapes of a grid."""
    position = STEPS_PER_DOUBLING * np.log2(shapes)
    pvalues = np.zeros((len(job.design.keys), len(shapes)))
    for step in np.unique([np.floor(position), np.ceil(position)]):
        weights = 1 - np.abs(position - step)
        near = weights > 0
        reference = shared_references(job, n, 2 ** (step / STEPS_PER_DOUBLING))[index]
        pvalues[:, near] += weights[near] * reference.pvalues(observed[:, near])
    return pvalues


def _null_shape(design: Design, law: Distribution) -> float:
    """Of the one null law that serves all the samples of a cell."""
    if design.calibration == "fixed":
        return design.critical_shape
    if design.calibration == "true_shape":
        assert law.parameter is not None  # The design holds Pareto laws only.
        return law.parameter
    return 1.0  # The exact calibration is the same at every shape.


def _rates(pvalues: Floats, design: Design) -> dict[str, Any]:
    """A sample with no p-value (a refusal of the asymptotic rule) counts as not rejected."""
    rate = float(np.mean(pvalues <= design.level))
    return {
        "level": design.level,
        "replications": design.replications,
        "rate": rate,
        "se": float(np.sqrt(rate * (1 - rate) / design.replications)),
        "calibration_se": _calibration_error(pvalues, design),
        "undefined": float(np.isnan(pvalues).mean()),
    }


def _calibration_error(pvalues: Floats, design: Design) -> float:
    """How far the rate moves if the null law, which all samples share, misses the level."""
    if design.calibration in ("asymptotic", "nested_bootstrap"):  # They share no simulation.
        return 0.0
    level = design.level
    miss = np.sqrt(level * (1 - level) / design.n_resamples)  # One standard error.
    in_doubt = (level - miss < pvalues) & (pvalues <= level + miss)
    return float(np.mean(in_doubt) / 2)
