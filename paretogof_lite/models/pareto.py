"""The plain Pareto tail, whose residuals are log(x/threshold)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from ..checks import Floats, check_positive, either, is_number, option, typed
from ..paper.pvalues import CALIBRATIONS
from ..paper.resampling import pareto_logs
from ..paper.sample import ESTIMATORS
from .observations import Observations
from .tail import ENDS, EQUAL_STEPS, Tail, exponential_area, log_ratio, payment_range, values_above

MANY_NEGATIVE = 0.2  # The share from which the user may have meant the lower tail.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ParetoTail(Tail):
    mle: float
    effective_n: float  # How many plain values would hold as much information on the shape.

    estimators: ClassVar[tuple[str, ...]] = ESTIMATORS
    calibrations: ClassVar[tuple[str, ...]] = CALIBRATIONS

    @property
    def shape(self) -> float:
        return self.mle

    @property
    def logs(self) -> Floats:
        return self.residuals

    @property
    def approximation(self) -> str:
        return ""

    def shape_quantiles(self, probabilities: ArrayLike) -> Floats:
        return shape_limits(self.mle, self.effective_n, probabilities)

    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        return pareto_logs(rng, rows, len(self.residuals), shape)

    def survival(self, x: ArrayLike) -> Floats:
        return np.exp(-self.mle * log_ratio(np.maximum(x, self.scale), self.scale))

    def inverse_survival(self, survival: ArrayLike) -> Floats:
        return self.scale * np.exp(-np.log(survival) / self.mle)

    def quantile_interval(self, survivals: Floats) -> tuple[float, float]:
        # log(quantile/scale), for every pair of a survival and a shape.
        logs = -np.log(survivals)[:, None] / self.shape_quantiles(EQUAL_STEPS)
        low, high = (self.scale * np.exp(np.quantile(logs, ENDS))).tolist()
        return low, high

    def expected_payment(self, start: float, width: float) -> float:
        return float(self._payments(start, width, np.array(self.mle)))

    def payment_interval(
        self, start: float, width: float, sure: float, shares: Floats
    ) -> tuple[float, float]:
        payments = self._payments(start, width, self.shape_quantiles(EQUAL_STEPS))
        return payment_range(sure + payments, shares)

    def _payments(self, start: float, width: float, shapes: Floats) -> Floats:
        """The integral of the survival function across the layer, taken over log x."""
        reaching = np.exp(-shapes * log_ratio(np.array(start), self.scale))
        return start * reaching * exponential_area(shapes - 1, np.log1p(width / start))

    def mean_excess(self, t: Floats) -> Floats:
        return t / (self.mle - 1) if self.mle > 1 else np.full(len(t), np.inf)


def shape_limits(mle: float, n: float, probabilities: ArrayLike) -> Floats:
    """Confidence limits for the shape of n Pareto values, from the pivot α Σ log X ~ Gamma(n)."""
    return mle * gammaincinv(n, probabilities) / n


def fit_plain(data: Observations, threshold: float | None, inclusive: bool) -> ParetoTail:
    scale = positive_threshold(data, threshold)
    values = values_above(data, scale, inclusive, spent=threshold is None)
    logs = log_ratio(values, scale)
    return ParetoTail(
        data=data,
        values=values,
        residuals=logs,
        threshold=scale,
        scale=scale,
        mle=float(1 / logs.mean()),
        effective_n=len(values),
    )


def positive_threshold(data: Observations, threshold: float | None) -> float:
    """The threshold that was given, or else the minimum."""
    if threshold is None:
        if data.capped.min() > 0:
            return float(data.capped.min())
        cause = (
            f"{data.weights[data.values <= 0].sum():,} value(s) are zero or negative, so the "
            "minimum cannot serve as the scale, which must be positive."
        )
    elif is_number(threshold) and threshold <= 0:
        cause = (
            f"The threshold is {threshold!r}, but it is the Pareto scale, which must be positive."
        )
    else:
        return check_positive(f"{option('threshold')} (the Pareto scale)", threshold)
    raise ValueError(f"{cause} {_cures_for_no_scale(data)}")


def _cures_for_no_scale(data: Observations) -> str:
    cures = [f"Give a positive {option('threshold')}."]
    if np.mean(data.values < 0) >= MANY_NEGATIVE and not data.is_partial:
        negate = either("pass -x", "add --negate")
        cures.append(f"If the low values matter, such as losses, {negate} too.")
    if not data.is_partial and not data.log_resolution:
        test = either("gof_test with", "paretogof test")
        cures.append(f"The generalised Pareto law takes any: {test} {typed(model='gpd')}.")
    return " ".join(cures)
