"""Sorted samples on scale 1 with their fitted Pareto laws: what the statistics share."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Floats, as_floats, check_choice
from .kernels import quadratic_forms

ESTIMATORS = ("mle", "mme")
LARGEST_EXPONENT = 600  # exp overflows near 710. The rest is room for sums.
T = TypeVar("T")


class shared(Generic[T]):
    """A cached property. Python 3.11's own takes one lock for all instances, stalling threads."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute

    def __get__(self, instance: Any, owner: type) -> T:
        value = instance.__dict__[self.compute.__name__] = self.compute(instance)
        return value


def weighted_sum(terms: Floats, weights: Floats) -> Floats:
    """Along the last axis. BLAS would start threads of its own and round differently."""
    return np.einsum("...i,...i->...", terms, weights)


def row_means(terms: Floats) -> Floats:
    return np.einsum("...i->...", terms) / terms.shape[-1]  # Twice as fast as mean on short rows.


def by_rank(formula: Callable[[Floats, int], Floats]) -> Callable[[int], Floats]:
    """Turn a formula in the rank i and the size n into a function of n that remembers its value.

    A block of large samples has few rows, so such constants would cost as much as the statistic.
    """

    @lru_cache(maxsize=1)
    def constants(n: int) -> Floats:
        values = formula(np.arange(1.0, n + 1), n)
        values.flags.writeable = False
        return values

    return constants


class Sample:
    """A batch of samples, held as sorted logarithms with shape (samples, n).

    Whatever depends on the fit has a leading axis with one entry for each estimator.
    Logarithms keep the precision of values near 1 and near the largest float alike.
    """

    def __init__(self, logs: Floats, estimators: Sequence[str] = ("mle",)) -> None:
        self.logs = logs
        self.estimators = estimators
        self.n = logs.shape[-1]

    @shared
    def rank(self) -> Floats:
        return np.arange(1.0, self.n + 1)

    @shared
    def values(self) -> Floats:
        return np.exp(self.logs)

    @shared
    def excess(self) -> Floats:
        """X − 1."""
        return np.expm1(self.logs)

    @shared
    def relative_excess(self) -> Floats:
        """(X − 1)/X."""
        return -np.expm1(-self.logs)

    @shared
    def count_at_most(self) -> Floats | NDArray[np.intp]:
        """n Fₙ(X): the rank, where tied values all take the highest of theirs."""
        tied = self.logs[:, :-1] == self.logs[:, 1:]
        if not tied.any():
            return self.rank
        ranks = np.tile(self.rank, (len(self.logs), 1))
        # Only the last of a run keeps its rank, and a running minimum hands it down to the others.
        ranks[:, :-1][tied] = self.n
        return np.minimum.accumulate(ranks[:, ::-1], axis=-1)[:, ::-1]

    @shared
    def slope(self) -> Floats:
        """1/(α̂ − 1), the slope of the fitted mean residual life."""
        return np.stack([self._slope(estimator) for estimator in self.estimators])

    def _slope(self, estimator: str) -> Floats:
        if estimator == "mme":
            return weighted_sum(self.excess, np.full(self.n, 1 / self.n))
        return self.mean_log / (1 - self.mean_log)

    @shared
    def mean_log(self) -> Floats:
        return row_means(self.logs)

    @shared
    def shape(self) -> Floats:
        """α̂: the MLE is 1/mean(log X), the MME is X̄/(X̄ − 1)."""
        return np.stack([self._shape(estimator) for estimator in self.estimators])

    def _shape(self, estimator: str) -> Floats:
        if estimator == "mle":
            return 1 / self.mean_log
        return 1 + 1 / self._slope(estimator)

    @shared
    def log_survival(self) -> Floats:
        return -self.shape[..., None] * self.logs

    @shared
    def survival(self) -> Floats:
        return np.exp(self.log_survival)

    @shared
    def log_cdf(self) -> Floats:
        work = np.expm1(self.log_survival)
        return np.log(np.negative(work, out=work), out=work)

    @shared
    def characteristic_distances(self) -> Floats:
        """The T statistics, for the Laplace weight and for the normal one."""
        points = np.concatenate([np.sqrt(self.values), self.values], axis=-1)
        survival = self.survival.swapaxes(0, 1)
        weights = np.concatenate([np.full_like(survival, 0.5), -survival], axis=-1)
        return quadratic_forms(points, weights).swapaxes(1, 2) / self.n

    def ratios_above(self, power: int) -> Floats:
        """For each k, the sum of (X₍ₖ₎/X₍ᵢ₎)^power over i > k."""
        logs = power * self.logs
        sums = np.zeros_like(logs)
        descending = np.s_[:, :0:-1]  # From the largest value down to the second.
        if logs[:, -1].max() < LARGEST_EXPONENT:
            powers = np.exp(logs)
            inverses_above = np.cumsum(1 / powers[descending], axis=-1)[:, ::-1]
            sums[:, :-1] = powers[:, :-1] * inverses_above
        else:  # The powers would overflow; this is the same sum, slower.
            log_inverses_above = np.logaddexp.accumulate(-logs[descending], axis=-1)[:, ::-1]
            sums[:, :-1] = np.exp(logs[:, :-1] + log_inverses_above)
        return sums


def sample_from(x: ArrayLike, estimator: str, least: int) -> tuple[Sample, tuple[int, ...]]:
    """Check a user's array of samples on scale 1. Also returns the shape of its batch."""
    check_choice("estimator", estimator, ESTIMATORS)
    values = as_floats(x)
    if values.shape[-1] < least:
        raise ValueError(f"Too few values: need at least {least}, got {values.shape[-1]}.")
    if values.min() < 1:
        raise ValueError(
            f"x must be on scale 1, but holds {values.min():g}, which is below 1. "
            "Keep the values above your threshold and divide them by it."
        )
    logs = np.log(np.sort(values.reshape(-1, values.shape[-1]), axis=-1))
    if (logs[:, -1] == 0).any():
        raise ValueError("x is constant at 1, which fixes no shape. It needs values above 1.")
    return Sample(logs, (estimator,)), values.shape[:-1]


def estimate_shape(x: ArrayLike, estimator: str = "mle") -> Any:
    """Estimate the Pareto shape α, the exponent of the survival function x^(−α).

    :param x: values on scale 1 (none below 1), with samples along the last axis.
    :param estimator: ``"mle"``, n/Σ log x, or ``"mme"``, x̄/(x̄ − 1).
    :returns: a float, or an array with one estimate for each sample.

    >>> float(estimate_shape([1, 2, 6], "mme"))
    1.5
    """
    sample, batch = sample_from(x, estimator, least=1)
    return sample.shape.reshape(batch)[()]
