"""From a statistic to a p-value: the paper's bootstrap and normal limit, and an exact calibration.

``pvalue`` shows the whole path in a few lines. The rest of the file holds its parts.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from ..checks import (
    MAX_RESAMPLES,
    MIN_VALUES,
    Floats,
    Seed,
    as_generator,
    as_one_sample,
    check_choice,
    check_count,
)
from .resampling import Draw, Progress, in_blocks, pareto_logs
from .sample import Sample, row_means, sample_from
from .statistics import ALL_TESTS, Test, evaluate, statistic
from .theory import null_variance

COMBINED = "combined"
COMBINED_PARTS = ("delta", "ad", "za", "zb")
CALIBRATIONS = ("exact", "bootstrap", "asymptotic")
RULES = ("absolute", "equal-tailed")
REFERENCE_SHAPE = 5.0  # Any would be exact. At 5 the values have four finite moments.
# A null sample of counts can equal the data. Their statistics then differ only by rounding errors,
# which vary with the processor. So values within this share of each other are tied.
TIED = 1e-11


def pvalue(
    x: ArrayLike,
    test: str = "delta",
    estimator: str = "mle",
    *,
    calibration: str = "exact",
    n_resamples: int = 9999,
    rng: Seed = None,
) -> float:
    """The p-value of one statistic, for one sample on scale 1.

    It is that of ``gof_test``, which also takes a threshold and checks its assumptions.

    :param calibration: ``"exact"``, the paper's ``"bootstrap"``, or its ``"asymptotic"`` limit.

    >>> from paretogof_lite import paper
    >>> x = paper.distribution("gamma", 2).sample(100, rng=1)
    >>> paper.pvalue(x, "ad", n_resamples=999, rng=1)
    0.001
    """
    check_choice("calibration", calibration, CALIBRATIONS)
    check_count("n_resamples", n_resamples, 1, MAX_RESAMPLES)
    sample, _ = sample_from(as_one_sample(x), estimator, MIN_VALUES)
    plain, shape, n = statistic(x, test, estimator), sample.shape.item(), sample.n
    if calibration == "asymptotic":
        if test != "delta":
            raise ValueError("The normal limit is for 'delta' only. Use the exact calibration.")
        return float(2 * ndtr(-abs(plain) / np.sqrt(null_variance(shape, estimator) / n)))
    tests, exact = [ALL_TESTS[test]], calibration == "exact"
    observed = statistics_of(sample.logs, tests, [estimator], exact=exact)
    null = simulate_null(
        tests, [estimator], n, n_resamples, new_seed(rng), exact=exact, shape=shape
    )
    if np.isnan(observed).any() or np.isnan(null).any():
        raise ValueError(f"{test} overflows floating point on values so spread out. Use 'ad'.")
    side = rejection_side(tests[0], calibration, None)
    return float(NullLaw(null.ravel(), side).pvalue(observed.ravel()).item())


def new_seed(rng: Seed) -> np.random.SeedSequence:
    return np.random.SeedSequence(as_generator(rng).integers(2**63, size=2).tolist())


class NullLaw:
    """Simulated values of one statistic, sorted once for any number of look-ups."""

    def __init__(self, values: Floats, side: str) -> None:
        self.side = side
        self.size = len(values)
        self.ordered = np.sort(self._fold(values))

    def _fold(self, values: Floats) -> Floats:
        return np.abs(values) if self.side == "absolute" else values

    def pvalue(self, observed: Floats, *, joins: bool = True) -> Floats:
        """(b + 1)/(B + 1), where b of the B null values are at least as extreme.

        With ``joins=False`` the observed values are among the B already, and it is b/B.
        """
        observed = self._fold(observed)
        if self.side == "equal-tailed":
            tails = 2
            extreme = np.minimum(self._at_most(observed), self._at_least(observed))
        else:
            tails = 1
            extreme = self._at_most(observed) if self.side == "lower" else self._at_least(observed)
        itself = 1 if joins else 0
        return np.minimum(1.0, tails * (extreme + itself) / (self.size + itself))

    def _at_most(self, observed: Floats) -> NDArray[np.intp]:
        raised = observed * (1 + TIED * np.sign(observed))
        return np.searchsorted(self.ordered, raised, "right")

    def _at_least(self, observed: Floats) -> NDArray[np.intp]:
        lowered = observed * (1 - TIED * np.sign(observed))
        return self.size - np.searchsorted(self.ordered, lowered)


def combined_scores(parts: Sequence[Floats], sides: Sequence[str]) -> Floats:
    """For each sample of a pool, the sum of its log p-values within that pool.

    The score treats all samples alike. With the observed sample in the pool, its rank among
    the scores is therefore uniform under the null, and the combined p-value is exact.
    """
    logs = [
        np.log(NullLaw(values, side).pvalue(values, joins=False))
        for values, side in zip(parts, sides, strict=True)
    ]
    return np.sum(logs, axis=0)


def monte_carlo_error(pvalue: float, n_resamples: int, side: str) -> float:
    """The standard error of a p-value. An equal-tailed one is twice a binomial share."""
    tails = 2 if side == "equal-tailed" else 1
    return float(np.sqrt(pvalue * (tails - pvalue) / n_resamples))


def standardize(logs: Floats) -> Floats:
    """log Y, for Y = X^(α̂/5). Its MLE is 5, and under the null its law is free of α."""
    return logs * (1 / (REFERENCE_SHAPE * row_means(logs)))[..., None]


def statistics_of(
    logs: Floats, tests: Sequence[Test], estimators: Sequence[str], *, exact: bool
) -> Floats:
    """The statistics of Y for the exact calibration, and otherwise those of X itself."""
    return evaluate(tests, Sample(standardize(logs) if exact else logs, estimators))


def simulate_null(
    tests: Sequence[Test],
    estimators: Sequence[str],
    n: int,
    n_resamples: int,
    seed: np.random.SeedSequence,
    *,
    exact: bool,
    shape: float = 1.0,
    draw: Draw | None = None,
    threaded: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Statistics of null samples, with shape (test, estimator, resample), on common draws.

    The samples are Pareto with this ``shape``, unless ``draw`` makes them.
    """
    draw = draw or partial(pareto_logs, shape=shape)

    def compute(logs: Floats) -> Floats:
        return statistics_of(logs, tests, estimators, exact=exact)

    grouped = threaded and not any(test.quadratic for test in tests)
    return in_blocks(
        draw, compute, n_resamples, n, seed, threaded=threaded, grouped=grouped, progress=progress
    )


def rejection_side(test: Test, calibration: str, rule: str | None) -> str:
    """``rule`` chooses the side for Δ̂. Δ̂(Y) is skewed, so the exact default is equal tails."""
    if rule is not None:
        check_choice("rule", rule, RULES)
    if test.key != "delta":
        return test.side
    return rule or ("equal-tailed" if calibration == "exact" else "absolute")


def asymptotic_pvalue(delta: Floats, shape: Floats, n: int, estimator: str) -> Floats:
    """The paper's Corollary 1, with σ₀ taken at the fitted shape. NaN where that is at most 2."""
    pvalues = np.full(len(delta), np.nan)
    valid = shape > 2
    if valid.any():
        spread = np.sqrt(null_variance(shape[valid], estimator) / n)
        pvalues[valid] = 2 * ndtr(-np.abs(delta[valid]) / spread)
    return pvalues
