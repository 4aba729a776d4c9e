"""The generalised Pareto tail, plain or rounded, whose residuals are log(1 + ξy/σ)/ξ.

Their null law depends on ξ, so null samples are drawn at the fit, and each is fitted anew.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ...checks import Floats, check_finite, span
from ...paper.resampling import pareto_logs
from ...paper.statistics import ALL_TESTS
from ..observations import Observations
from ..rounding import rounded_above
from ..tail import Tail, exponential_area, values_above
from . import grouped, likelihood
from .region import Region

Z = float(ndtri(0.975))  # Standard errors to either end of a 95% interval.
MIN_CELLS = 3  # Two counts cannot fix two parameters.
WIDEST = 1e250  # The largest ratio of two excesses that the fit can follow.
REGULAR_XI = -0.5  # Below it the MLE is not asymptotically normal.
_TESTS = {key: ALL_TESTS[key] for key in ("curvature", "ks", "ad", "cvm", "za", "zb")}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GpdTail(Tail):
    xi: float
    sigma: float  # Of the excesses over ``scale``.
    is_maximum: bool = True

    model = "gpd"
    law = "generalised Pareto"
    tests = _TESTS
    combined_parts = ("curvature", "ad", "za", "zb")
    stable_parameter = "xi"

    @property
    def shape(self) -> float:
        return _shape(self.xi)

    @property
    def parameters(self) -> dict[str, float]:
        return {"xi": self.xi, "sigma": self.sigma}

    def survival(self, x: ArrayLike) -> Floats:
        return likelihood.survival(np.maximum(x, self.scale) - self.scale, self.xi, self.sigma)

    def inverse_survival(self, survival: ArrayLike) -> Floats:
        return self.scale + likelihood.excess_at(-np.log(survival), self.xi, self.sigma)

    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        return likelihood.fit(self._excesses(rng, rows)).residuals

    def _excesses(self, rng: np.random.Generator, rows: int) -> Floats:
        """Sorted, in units of σ. The cap keeps them within floating point."""
        return np.minimum(
            likelihood.excess_at(pareto_logs(rng, rows, self.n), self.xi, 1.0), WIDEST
        )

    @property
    def _unit(self) -> float:
        """The largest excess, which is the unit of ``_region``."""
        return float(self.values[-1] - self.scale)

    @cached_property
    def _region(self) -> Region:
        profile = partial(likelihood.profile, (self.values - self.scale) / self._unit)
        return Region(profile, self.xi, self.sigma / self._unit, self.n)

    def stable_interval(self) -> tuple[float, float]:
        return self._region.xi_limit(-Z), self._region.xi_limit(Z)

    def shape_quantiles(self, probabilities: ArrayLike) -> Floats:
        normal = ndtri(np.asarray(probabilities, dtype=float))
        # The shape is 1/ξ, so its upper limits come from the lower ones of ξ.
        shapes = [_shape(self._region.xi_limit(-z)) for z in normal.flat]
        return np.reshape(shapes, normal.shape)

    def quantile_interval(self, survivals: Floats) -> tuple[float, float]:
        def level(xi: Floats, sigma: Floats, hazard: Floats) -> Floats:
            return self.scale + likelihood.excess_at(hazard, xi, sigma) * self._unit

        return self._region.interval(level, -np.log(np.minimum(survivals, 1)), Z)

    def expected_payment(self, start: float, width: float) -> float:
        return float(_payments(start - self.scale, width, np.array(self.xi), np.array(self.sigma)))

    def payment_interval(
        self, start: float, width: float, sure: float, shares: Floats
    ) -> tuple[float, float]:
        def price(xi: Floats, sigma: Floats, share: Floats) -> Floats:
            return share * (sure + _payments(start - self.scale, width, xi, sigma * self._unit))

        return self._region.interval(price, shares, Z)

    def mean_excess(self, t: Floats) -> Floats:
        if self.xi >= 1:
            return np.full(len(t), np.inf)
        return (self.sigma + self.xi * (t - self.scale)) / (1 - self.xi)

    @property
    def hypothesis(self) -> str:
        return (
            f"above {self.threshold:.12g} the values are generalised Pareto, with some xi and sigma"
        )

    def describe_fit(self, shape: float, estimator: str, kind: str) -> list[tuple[str, str]]:
        low, high = self.stable_interval()
        source = "MLE" if self.is_maximum else "not an MLE"
        if self.xi <= REGULAR_XI:
            kind = "rough"
        interval = span(low, high)
        if low <= -1:  # The likelihood says nothing of a lower ξ.
            interval = f"{low:.4g} or less to {high:.4g}"
        return [
            ("xi", f"{self.xi:.4g} ({source}); {kind} 95% confidence interval {interval}"),
            ("sigma", f"{self.sigma:.4g}, the scale of the excesses over {self.scale:.12g}"),
            ("Fitted tail", self._kind_of_tail(shape, low, high)),
        ]

    def _kind_of_tail(self, shape: float, xi_low: float, xi_high: float) -> str:
        if xi_low > 0:
            return f"heavy, with the survival exponent 1/xi = {shape:.4g}"
        if xi_high < 0:
            return f"ends at {self.scale - self.sigma / self.xi:.6g}"
        return "not settled: the interval of xi holds 0, the exponential law"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RoundedGpdTail(GpdTail):
    """Cells are numbered from 0, the lowest in the tail."""

    cells: Floats
    step: float
    first_width: float  # In steps.

    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        cells = np.zeros((rows, self.n))
        # Data in too few cells are refused, so the null holds no such sample either.
        while (redraw := grouped.occupied(cells) < MIN_CELLS).any():
            steps = self._excesses(rng, int(redraw.sum())) * (self.sigma / self.step)
            # The fit can end on a cell's upper edge, which belongs to that cell.
            cells[redraw] = np.maximum(np.ceil(steps - self.first_width), 0)
        return grouped.fit_cells(cells, self.first_width).residuals

    @property
    def _unit(self) -> float:
        """The lower edge of the highest cell, as an excess."""
        lower, _ = grouped.edges(self.cells, self.first_width)
        return float(lower[-1] * self.step)

    @cached_property
    def _region(self) -> Region:
        table = grouped.tabulate(self.cells[None], self.first_width)
        profile = partial(grouped.profile, table)
        return Region(profile, self.xi, self.sigma / self._unit, table.counts.size)


def _payments(excess: float, width: float, xi: Floats, sigma: Floats) -> Floats:
    """Above any excess the law is the same, with the scale σ + ξ × excess; 0 beyond its end."""
    onward = np.maximum(sigma + xi * excess, np.finfo(float).tiny)
    with np.errstate(over="ignore", invalid="ignore"):
        area = exponential_area(1 - xi, likelihood.cumulative_hazard(width, xi, onward))
    return np.asarray(likelihood.survival(excess, xi, sigma) * onward * area)


def _shape(xi: float) -> float:
    return 1 / xi if xi > 0 else np.inf


def fit_gpd(data: Observations, threshold: float | None, inclusive: bool) -> GpdTail:
    """With no threshold the minimum serves. Given it, the others are generalised Pareto again."""
    spent = threshold is None
    edge = float(data.values.min()) if spent else check_finite("threshold", threshold)
    if data.resolution:
        return _fit_rounded(data, edge, inclusive, spent)
    values = values_above(data, edge, inclusive, spent)
    smallest_excess = float(values[values > edge][0]) - edge
    largest_excess = float(values[-1]) - edge
    if largest_excess >= WIDEST * smallest_excess:
        raise ValueError(
            "The excesses over the threshold are too spread out for floating point: the values "
            f"reach {values[-1]:g}. Look for a code that stands for a missing value."
        )
    (xi,), (sigma,), (is_maximum,), (residuals,) = likelihood.fit(values[None] - edge)
    return GpdTail(
        data=data,
        values=values,
        residuals=residuals,
        threshold=edge,
        scale=edge,
        notes=() if is_maximum else (_NO_MAXIMUM,),
        xi=float(xi),
        sigma=float(sigma),
        is_maximum=bool(is_maximum),
    )


def _fit_rounded(
    data: Observations, threshold: float, inclusive: bool, spent: bool
) -> RoundedGpdTail:
    ruler, first, scale, values, notes = rounded_above(data, threshold, inclusive, spent, -np.inf)
    cells = ruler.nearest(values) - first
    if grouped.occupied(cells) < MIN_CELLS:
        raise ValueError(
            f"Too few distinct values above the threshold: {grouped.occupied(cells)}, where a rounded "
            f"generalised Pareto fit needs at least {MIN_CELLS}. Lower the threshold."
        )
    is_whole = scale == ruler.amount(first - 0.5)
    first_width = 1.0 if is_whole else float(first + 0.5 - ruler.position(scale))
    (xi,), (sigma,), (residuals,) = grouped.fit_cells(cells[None], first_width)
    return RoundedGpdTail(
        data=data,
        values=values,
        residuals=residuals,
        threshold=threshold,
        scale=scale,
        notes=notes if xi > -1 else (*notes, _ABRUPT),
        xi=float(xi),
        sigma=float(sigma * ruler.step),
        cells=cells,
        step=ruler.step,
        first_width=first_width,
    )


_CAUSES = "The usual causes are few values, ties on the threshold, and an abrupt end, as at a cap."
_NO_MAXIMUM = (
    "The likelihood has no maximum with xi above -1: the fit is made from two quantiles instead, "
    f"for the data and the null samples alike, so xi, sigma and quantiles are rough. {_CAUSES}"
)
_ABRUPT = (
    "The likelihood has no maximum with xi above -1: the fitted density does not fall towards "
    f"its end, and xi, sigma and quantiles are rough. {_CAUSES}"
)
