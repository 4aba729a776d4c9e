"""The interface of a fitted null model, which is all that the layers above know of it.

Under the null, a model turns its data into a sorted sample of exponentials, the residuals. The
statistics see only those, and null samples that were treated alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, exprel, gammaincinv

from ..checks import (
    MIN_VALUES,
    Floats,
    amount,
    check_finite,
    check_positive,
    check_probability,
    either,
    option,
    span,
    typed,
)
from ..paper.pvalues import COMBINED_PARTS
from ..paper.statistics import TESTS, Test
from .observations import Mask, Observations
from .series import Episodes

EQUAL_STEPS = (np.arange(400) + 0.5) / 400  # Probabilities whose quantiles stand for a whole law.
ENDS = (0.025, 0.975)  # Of a 95% interval.
Z_95 = 1.96  # Its half-width for a normal error, in standard errors.


class Quantile(NamedTuple):
    """A quantile, a return level or the price of a layer, with an approximate 95% interval."""

    estimate: float
    low: float
    high: float


class LayerParts(NamedTuple):
    """A layer's price is ``paid``, plus the sum of shares × what the law pays from each start.

    For a start s that is E(min((X − a)₊, w) | X > s), with its own attachment a ≥ s and width w.
    """

    paid: float  # On the amounts that are known without the law.
    starts: Floats
    shares: Floats
    attachments: Floats
    widths: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tail(ABC):
    """The values above a threshold, with the law that was fitted to them."""

    data: Observations  # All the values, those left out too.
    values: Floats  # Those of the tail, sorted.
    residuals: Floats  # Sorted. Exponential under the null, at any rate.
    threshold: float
    scale: float  # Where the law begins: the threshold, or the lower edge of the first cell.
    n_censored: int = 0
    notes: tuple[str, ...] = ()  # What the fit itself has to warn of.
    episodes: Episodes | None = None  # With a run, ``values`` are their peaks.

    model: ClassVar[str] = "pareto"  # Its key in ``selection.MODELS``.
    law: ClassVar[str] = "Pareto"  # Its name in a sentence.
    tests: ClassVar[Mapping[str, Test]] = TESTS
    combined_parts: ClassVar[tuple[str, ...]] = COMBINED_PARTS
    estimators: ClassVar[tuple[str, ...]] = ("mle",)
    calibrations: ClassVar[tuple[str, ...]] = ("exact",)
    stable_parameter: ClassVar[str] = "shape"  # The one that a higher threshold leaves unchanged.

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def n_left_out(self) -> int:
        return self.data.size - self.n

    @property
    def holds_threshold(self) -> bool:
        """Whether a value on the threshold was kept, so that a new fit must be inclusive too."""
        return bool(self.values[0] <= self.threshold)

    @property
    @abstractmethod
    def shape(self) -> float:
        """The MLE of the survival exponent."""

    @property
    def parameters(self) -> dict[str, float]:
        return {"shape": self.shape}

    @abstractmethod
    def shape_quantiles(self, probabilities: ArrayLike) -> Floats:
        """Confidence limits for the shape."""

    def shape_interval(self) -> tuple[float, float]:
        low, high = self.shape_quantiles(ENDS).tolist()
        return low, high

    def stable_interval(self) -> tuple[float, float]:
        """The 95% interval of the ``stable_parameter``."""
        return self.shape_interval()

    @abstractmethod
    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        """Residuals of null samples, treated just as the data were.

        ``shape`` is the fitted one, unless the model offers another estimator.
        """

    def as_recorded(self, logs: Floats) -> Floats:
        """Sorted samples of log(X/scale) from any law, rounded and spread as the data were."""
        return logs

    @abstractmethod
    def survival(self, x: ArrayLike) -> Floats:
        """P(X > x), for a value of the tail."""

    @abstractmethod
    def inverse_survival(self, survival: ArrayLike) -> Floats:
        """The amount that this share of the tail exceeds."""

    @abstractmethod
    def quantile_interval(self, survivals: Floats) -> tuple[float, float]:
        """The 95% interval of ``inverse_survival``, whose argument is any of these, at random."""

    @abstractmethod
    def expected_payment(self, start: float, width: float) -> float:
        """E min((X − start)₊, width) for a value of the tail, and a start of at least ``scale``."""

    @abstractmethod
    def payment_interval(
        self, start: float, width: float, sure: float, shares: Floats
    ) -> tuple[float, float]:
        """The 95% interval of share × (sure + that payment), for any of ``shares`` at random."""

    @abstractmethod
    def mean_excess(self, t: Floats) -> Floats:
        """E(X − t | X > t) under the fit; infinite if it has no mean."""

    @property
    def exceeds(self) -> Mask:
        """The rows above the threshold, whether or not they are peaks."""
        if self.episodes:
            return self.episodes.exceeds
        lowest = self.scale if self.data.coarsen else self.values[0]
        return self.data.values >= lowest - 1e-15 * abs(lowest)

    @property
    def deductibles_vary(self) -> bool:
        deductible = self.data.deductible
        return deductible is not None and bool(deductible.min() < deductible.max())

    def log_bounds(self) -> tuple[Floats, Floats, Floats]:
        """For each value, as log(X/scale): from where it was at risk, and what it lies between."""
        logs = log_ratio(self.values, self.scale)
        return np.zeros(self.n), logs, logs

    @property
    def complete_values(self) -> Floats:
        """The values that are not censored, in the order of the residuals."""
        return self.values

    def cell_widths(self, x: Floats) -> Floats:
        """How wide a range of amounts is recorded as each ``x``."""
        return np.full(len(x), self.data.resolution or 0.0)

    def observed_survival(self) -> tuple[Floats, Floats]:
        """Amounts, and the estimated share of the tail at or above each, with no law assumed."""
        distinct, first = np.unique(self.values, return_index=True)
        return self._lower_edges(distinct), 1 - first / self.n

    def _lower_edges(self, amounts: Floats) -> Floats:
        return np.maximum(amounts - self.cell_widths(amounts) / 2, self.scale)

    def share(self) -> tuple[float, float]:
        """The share of all values that lie in the tail, and how many values it rests on."""
        if self.episodes:
            raise ValueError(
                "With a run the law is that of the peaks, which says nothing of a quantile or a "
                f"layer for each row. Ask for {either('return_level', '--return-period')}, or leave "
                f"out {option('run')}."
            )
        return self.n / self.data.size, self.data.size

    def _shares(self) -> Floats:
        """The shares that the data allow, by Jeffreys' beta law."""
        share, total = self.share()
        inside, outside = share * total, (1 - share) * total
        return np.asarray(betaincinv(inside + 0.5, outside + 0.5, EQUAL_STEPS))

    def marginal(self) -> tuple[Floats, Floats]:
        """Amounts and their probabilities, for all the values, as far up as ``scale``."""
        return self.data.values, self.data.weights / self.data.size

    def _sampling_error(self, paid: Floats) -> tuple[float, float]:
        """The variance of the mean of ``paid`` over ``marginal``, and its covariance with the share."""
        share, total = self.share()
        _, weights = self.marginal()
        centred = paid - weights @ paid
        variance = weights @ centred**2 / total
        covariance = share * centred.max() / total  # Each value of the tail pays the most.
        return float(variance), float(covariance)

    def quantile(self, p: float) -> Quantile:
        """The amount that the share ``p`` of all values do not exceed."""
        beyond = 1 - check_probability(either("p", "--quantile"), p)
        share, _ = self.share()
        if beyond >= share:
            raise ValueError(
                f"That quantile lies below the threshold: it refers to {self.population}, of which "
                f"{share:.3g} are in the tail. Ask for a rarer one, above {1 - share:.6g}."
            )
        return self._amount(beyond / share, beyond / self._shares())

    def _amount(self, survival: float, survivals: Floats) -> Quantile:
        with np.errstate(over="ignore"):  # A tiny shape gives limits beyond any float.
            estimate = float(self.inverse_survival(survival))
            low, high = self.quantile_interval(survivals)
        return Quantile(estimate, low, high)

    def split_layer(self, attachment: float, width: float) -> tuple[Floats, float, float]:
        """What each of ``marginal`` pays below ``scale``, and the start and width of the rest."""
        attachment, width = checked_layer(attachment, width)
        below = min(width, max(self.scale - attachment, 0.0))
        amounts, _ = self.marginal()
        paid = np.clip(amounts - attachment, 0, below)
        return paid, max(attachment, self.scale), width - below

    def layer_parts(self, attachment: float, width: float) -> LayerParts:
        """What is needed to price the layer under any law for the tail."""
        share, _ = self.share()
        paid, start, rest = self.split_layer(attachment, width)
        _, weights = self.marginal()
        columns = np.array([[self.scale], [share], [start], [rest]])
        return LayerParts(float(weights @ paid), *columns)

    def layer(self, attachment: float, width: float) -> Quantile:
        """E min((X − attachment)₊, width). The part below ``scale`` is priced on the data."""
        share, total = self.share()
        paid, start, rest = self.split_layer(attachment, width)
        _, weights = self.marginal()
        lower_part = float(weights @ paid)
        estimate = lower_part + share * self.expected_payment(start, rest)
        # The lower part moves with the share in the tail, and has an error of its own besides.
        variance, covariance = self._sampling_error(paid)
        slope = 0.0
        if share < 1:
            slope = covariance * total / (share * (1 - share))
        own_error = np.sqrt(max(variance - slope * covariance, 0))
        ends = self.payment_interval(start, rest, slope, self._shares())
        low, high = np.add(ends, lower_part - slope * share)
        if rest == np.inf and self.shape_quantiles(ENDS[0]) <= 1:
            high = np.inf
        return with_error(Quantile(estimate, low, high), own_error)

    def rate(self) -> float:
        """How many values of the tail there are in an observed year."""
        if self.data.calendar.years is None:
            raise ValueError(
                f"A return level needs to know how long was observed. Say so, as in {typed(years=20)}; "
                f"or give {typed(times=...)} with more than one date; or the rows in a year, as in "
                f"{typed(per_year=365.25)}."
            )
        return self.n / self.data.calendar.years

    def return_level(self, years: float) -> Quantile:
        """The amount that is exceeded once in so many years. The count in the tail is Poisson."""
        expected = self.rate() * check_positive(either("years", "--return-period"), years)
        if expected <= 1:
            message = (
                "That level lies below the threshold, which is itself exceeded once in "
                f"{1 / self.rate():.4g} year(s). Ask for a longer period, or lower the threshold."
            )
            if not self.data.calendar.years_given:  # One wrong date can stretch the record.
                message += (
                    f" The times give a record of {amount(self.n / self.rate())} years. If that is "
                    f"wrong, say how long was observed with {option('years')}."
                )
            raise ValueError(message)
        counts = gammaincinv(self.n + 0.5, EQUAL_STEPS)
        return self._amount(1 / expected, self.n / (expected * counts))

    # The words of a summary.

    @property
    def allowances(self) -> list[str]:
        """What the null samples allow for, beyond a plain sample of the law."""
        if self.data.resolution:
            return [f"rounding to {self.data.resolution:g}"]
        if self.data.log_resolution:
            return [f"rounding to {self.data.log_resolution:g} in log10"]
        return []

    @property
    def approximation(self) -> str:
        """Why the level and the interval are approximate; empty if they are exact."""
        return "the null samples are drawn from the fitted law"

    @property
    def population(self) -> str:
        """What the share of a quantile refers to."""
        if self.data.deductible is None or not self.deductibles_vary:
            return "all the values"
        smallest = amount(self.data.deductible.min(), 12)
        return f"the losses above the smallest deductible ({smallest}), reported or not"

    @property
    def hypothesis(self) -> str:
        return f"above {self.threshold:.12g} the values are {self.law}, with some shape"

    def describe_fit(self, shape: float, estimator: str, kind: str) -> list[tuple[str, str]]:
        """Rows of a summary, for the ``shape`` that ``estimator`` gave, and this ``kind`` of interval."""
        low, high = self.stable_interval()
        text = (
            f"{shape:.4g} ({estimator.upper()}); {kind} 95% confidence interval {span(low, high)}. "
            "This is the survival exponent, one less than the density exponent of "
            "power-law software."
        )
        return [("Shape", text)]


def checked_layer(attachment: float, width: float) -> tuple[float, float]:
    attachment = check_finite("The attachment", attachment)
    if width != np.inf:
        width = check_positive("The width (or inf for no limit)", width)
    return attachment, width


def with_error(price: Quantile, standard_error: float) -> Quantile:
    """The interval of a price, widened by an independent normal error."""
    estimate, low, high = price
    if standard_error and estimate < np.inf:
        low = estimate - np.hypot(estimate - low, Z_95 * standard_error)
        high = estimate + np.hypot(high - estimate, Z_95 * standard_error)
    return Quantile(float(estimate), float(np.clip(low, 0, estimate)), float(max(high, estimate)))


def testable(kept: Floats, kind: str = "values", cure: str = "Lower the threshold") -> Floats:
    """The values of a tail, sorted, if they are enough for a test."""
    if len(kept) < MIN_VALUES:
        raise ValueError(
            f"Too few {kind} above the threshold: {len(kept)}, where a test needs at least "
            f"{MIN_VALUES}. {cure} or add data."
        )
    if kept.min() == kept.max():
        raise ValueError(
            f"The {kind} above the threshold are constant: all are {kept[0]:g}. {cure}."
        )
    return np.sort(kept)


def snapped(values: Floats, edge: Floats | float) -> Floats:
    """The values, with those within a rounding error of ``edge`` put on it.

    A change of unit can move a value off the threshold. Taken as above it, that one value would
    make AD, ZA and ZB reject.
    """
    slack = 2 * np.finfo(float).eps * np.abs(edge)
    return np.where((values >= edge - slack) & (values <= edge + slack), edge, values)


def values_above(data: Observations, threshold: float, inclusive: bool, spent: bool) -> Floats:
    """The tail of unrounded values. ``spent`` says that the threshold is the minimum itself.

    One copy of the minimum then goes to fix the threshold. Given it, the others follow the law.
    """
    values = snapped(data.values, threshold)
    in_tail = values >= threshold if inclusive else values > threshold
    kept = values[data.each(in_tail)]
    if spent and inclusive:
        kept = np.delete(kept, kept.argmin())
    return testable(kept)


def log_ratio(values: Floats, scale: float) -> Floats:
    """log(values/scale), precise near the scale and near the largest float alike."""
    with np.errstate(over="ignore"):
        logs = np.log1p((values - scale) / scale)
    return np.where(np.isfinite(logs), logs, np.log(values) - np.log(scale))


def exponential_area(rate: ArrayLike, length: ArrayLike) -> Floats:
    """∫ exp(−rate t) dt from 0 to ``length``, for any rate, and a length that may be infinite."""
    with np.errstate(all="ignore"):
        whole = 1 / np.maximum(rate, 0.0)
        return np.where(np.isinf(length), whole, length * exprel(-np.multiply(rate, length)))


def payment_range(payments: Floats, shares: Floats) -> tuple[float, float]:
    """The middle 95% of the products of any of these payments and any of these shares."""
    products = np.outer(payments, shares)
    low, high = np.quantile(products, ENDS, method="nearest").tolist()
    return low, high
