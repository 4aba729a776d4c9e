"""The zeta law for counts: P(K = k) is proportional to k^(−s), from k = ``first`` up.

For the test, each count is spread over its step of the fitted survival function.

Everything rests on Z(s, k) = Σ_{j≥0} (1 + j/k)^(−s), which is Hurwitz's zeta function times k^s.
Its inverse is the hazard at k. Unlike SciPy's unscaled function, it cannot underflow.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, check_finite, span, typed
from ..paper.resampling import pareto_logs
from ..paper.sample import LARGEST_EXPONENT
from .observations import Observations
from .pareto import shape_limits
from .rounding import mid_quantiles, runs
from .tail import ENDS, EQUAL_STEPS, Tail, payment_range, testable

DIRECT_TERMS = 12  # Summed one by one where k is too small for the series.
TABLE = 1024  # Counts whose survival is tabulated for the inverse. Beyond them a power will do.
MAX_STEPS = 200  # Of Newton's method, which needs a handful.
TOLERANCE = 1e-6  # On a Newton step, relative to s − 1. The next would be about its square.
DIFFERENCE = 1e-4  # Of the numerical derivatives, relative to s − 1. Less would drown in rounding.
BESIDE_POLE = 1e-7  # How far s is kept from 2, where the series of a stop loss has its pole.


def _series(s: Floats, k: Floats) -> Floats:
    """Euler and Maclaurin's expansion of Z, up to the term in 1/k⁵, in Horner's form."""
    square = 1 / (k * k)
    fifth = (s + 3) * (s + 4) * square / 30240
    third = (s + 1) * (s + 2) * square * (1 / 720 - fifth)
    return k / (s - 1) + 0.5 + s / k * (1 / 12 - third)


def scaled_zeta(s: ArrayLike, k: ArrayLike) -> Floats:
    """Z(s, k), to about ten digits."""
    s, k = np.broadcast_arrays(np.atleast_1d(s).astype(float), np.asarray(k, dtype=float))
    with np.errstate(over="ignore"):
        total = _series(s, k)
    # The terms of the series fall like powers of s/k. Where that is too slow, sum the first terms
    # of Z itself, and begin the series after them.
    near = k < 5 * (s + 3)
    s, k = s[near], k[near]
    j = np.arange(1.0, DIRECT_TERMS + 1)[:, None]
    terms = np.exp(-s * np.log1p(j / k))
    total[near] = 1 + terms[:-1].sum(axis=0) + terms[-1] * _series(s, k + DIRECT_TERMS)
    return total


def cumulative_hazard(s: ArrayLike, k: ArrayLike, first: float) -> Floats:
    """−log P(K ≥ k)."""
    ratio = scaled_zeta(s, first) / scaled_zeta(s, k)
    return np.asarray(np.multiply(s, np.log1p(np.subtract(k, first) / first)) + np.log(ratio))


def count_at(hazards: Floats, s: float, first: float) -> Floats:
    """The largest k whose cumulative hazard is at most each of these.

    A standard exponential so becomes a draw from the law.
    """
    table = cumulative_hazard(s, first + np.arange(TABLE + 1.0), first)
    counts = first - 1 + table.searchsorted(hazards, "right")
    far = hazards > table[-1]
    # Out there, P(K ≥ k) is proportional to (k − 1/2)^(1 − s).
    growth = np.minimum((hazards[far] - table[-1]) / (s - 1), LARGEST_EXPONENT)
    counts[far] = np.floor((first + TABLE - 0.5) * np.exp(growth) + 0.5)
    return np.asarray(counts)


def fit_exponent(counts: Floats, first: float) -> tuple[Floats, Floats]:
    """For each row, the MLE of s and the information in one count.

    log Z(s, first) generates the cumulants of −log(K/first), so its derivatives give the score.
    """
    mean_log = np.log1p((counts - first) / first).mean(axis=-1)
    s = 1 + 1 / (mean_log - np.log1p(-0.5 / first))  # As if each count were a rounded Pareto value.
    for _ in range(MAX_STEPS):
        h = DIFFERENCE * (s - 1)
        below, at, above = np.log(scaled_zeta(np.stack([s - h, s, s + h]), first))
        information = (below - 2 * at + above) / h**2
        expected_log = (below - above) / (2 * h)
        step = (expected_log - mean_log) / information
        s = np.maximum(s + step, (s + 1) / 2)  # At most halfway down to 1, where the law ends.
        if not (np.abs(step) > TOLERANCE * (s - 1)).any():
            break
    return s, information


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ZetaTail(Tail):
    """``scale`` is the smallest count that the law can give."""

    exponent: float  # s, of the probabilities. The survival function has s − 1.
    effective_n: float

    model = "zeta"
    law = "the power law"

    @property
    def shape(self) -> float:
        return self.exponent - 1

    def shape_quantiles(self, probabilities: ArrayLike) -> Floats:
        """As for as many Pareto values as would hold the same information."""
        return shape_limits(self.shape, self.effective_n, probabilities)

    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        counts = np.full((rows, self.n), self.scale)
        # Data wholly at the first count are refused, so the null holds no such sample either.
        while (redraw := counts[:, -1] == self.scale).any():
            hazards = pareto_logs(rng, int(redraw.sum()), self.n)
            counts[redraw] = count_at(hazards, shape + 1, self.scale)
        return _spread(counts, fit_exponent(counts, self.scale)[0], self.scale)

    def survival(self, x: ArrayLike) -> Floats:
        above = np.maximum(np.floor(x) + 1, self.scale)
        return np.exp(-cumulative_hazard(self.exponent, above, self.scale)).reshape(np.shape(x))

    def inverse_survival(self, survival: ArrayLike) -> Floats:
        hazards = -np.log(np.atleast_1d(survival))
        return count_at(hazards, self.exponent, self.scale).reshape(np.shape(survival))

    def quantile_interval(self, survivals: Floats) -> tuple[float, float]:
        hazards = np.maximum(-np.log(survivals), 0)
        counts = [count_at(hazards, a + 1, self.scale) for a in self.shape_quantiles(EQUAL_STEPS)]
        low, high = np.quantile(counts, ENDS, method="nearest").tolist()
        return low, high

    def expected_payment(self, start: float, width: float) -> float:
        return self._payments(start, width, np.array([self.exponent])).item()

    def payment_interval(
        self, start: float, width: float, sure: float, shares: Floats
    ) -> tuple[float, float]:
        payments = self._payments(start, width, self.shape_quantiles(EQUAL_STEPS) + 1)
        return payment_range(sure + payments, shares)

    def _payments(self, start: float, width: float, s: Floats) -> Floats:
        """Below s = 2 each stop loss is infinite, but the series still gives their difference."""
        s = np.where(np.abs(s - 2) < BESIDE_POLE, 2 - BESIDE_POLE, s)

        def stop_loss(x: float) -> Floats:
            """E(K − x)₊."""
            reaching = np.exp(-cumulative_hazard(s, np.floor(x) + 1, self.scale))
            return reaching * _mean_excess(s, x)

        if width == np.inf:
            return np.where(s > 2, stop_loss(start), np.inf)
        return np.maximum(stop_loss(start) - stop_loss(start + width), 0)

    def mean_excess(self, t: Floats) -> Floats:
        return _mean_excess(self.exponent, t) if self.exponent > 2 else np.full(len(t), np.inf)

    def cell_widths(self, x: Floats) -> Floats:
        return np.ones(len(x))

    def observed_survival(self) -> tuple[Floats, Floats]:
        distinct, first = np.unique(self.values, return_index=True)
        return distinct, 1 - first / self.n

    @property
    def allowances(self) -> list[str]:
        return ["whole counts"]

    @property
    def hypothesis(self) -> str:
        return f"from {self.scale:.15g} up, the chance of the count k is proportional to k^(−s)"

    def describe_fit(self, shape: float, estimator: str, kind: str) -> list[tuple[str, str]]:
        low, high = self.stable_interval()
        interval = f"{kind} 95% confidence interval {span(low, high)}"
        return [
            ("Shape", f"{shape:.4g} (MLE); {interval}. This is the survival exponent, s − 1."),
            (
                "Exponent",
                f"s = {shape + 1:.4g}, from {low + 1:.4g} to {high + 1:.4g}. This is the density "
                "exponent, which power-law software reports.",
            ),
        ]


def _mean_excess(s: Floats | float, x: Floats | float) -> Floats:
    """E(K − x | K > x)."""
    above = np.floor(x) + 1
    return above * scaled_zeta(s - 1, above) / scaled_zeta(s, above) - x


def _spread(counts: Floats, exponents: Floats, first: float) -> Floats:
    """−log of the fitted survival function, at the mid-quantiles of each count's step."""
    starts, lengths = runs(counts)  # The zeta function is needed once for each run of ties.
    row = starts // counts.shape[-1]
    k = counts.ravel()[starts]
    s = exponents[row]
    at_first = scaled_zeta(exponents, first)[row]
    inverse_hazard = scaled_zeta(s, k)
    lower = s * np.log1p((k - first) / first) + np.log(at_first / inverse_hazard)  # −log P(K ≥ k)
    within = mid_quantiles(counts).ravel() / np.repeat(inverse_hazard, lengths)
    return (np.repeat(lower, lengths) - np.log1p(-within)).reshape(counts.shape)


def _check_counts(values: Floats) -> None:
    strays = values[(values < 0) | (values != np.round(values))]
    if strays.size:
        raise ValueError(
            f"The model 'zeta' is for counts, which are whole numbers and not negative, but one "
            f"value is {strays[0]:.12g}. For measurements use {typed(model='pareto')}."
        )


def fit_zeta(data: Observations, threshold: float | None, inclusive: bool) -> ZetaTail:
    """With no threshold, the law begins at the smallest positive count, and includes it."""
    _check_counts(data.values)
    if threshold is None:
        threshold = first = float(data.values[data.values > 0].min())
    else:
        threshold = check_finite("threshold", threshold)
        first = float(np.ceil(threshold) if inclusive else np.floor(threshold) + 1)
    if first < 1:
        raise ValueError("A power law cannot hold the count 0. Raise the threshold, or give none.")
    counts = testable(data.values[data.each(data.values >= first)])[None]
    exponents, information = fit_exponent(counts, first)
    return ZetaTail(
        data=data,
        values=counts[0],
        residuals=_spread(counts, exponents, first)[0],
        threshold=threshold,
        scale=first,
        exponent=exponents.item(),
        effective_n=(counts.size * information * (exponents - 1) ** 2).item(),
    )
