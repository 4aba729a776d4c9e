"""Pareto losses under limits, deductibles and open claims, rounded or not.

On the scale of log X the hazard is the constant α. So the total time on test runs between one
event and the next for an exponential time, whichever losses are at risk meanwhile. Any time after
the last event is one more spacing: without it, a gap below a limit is not seen.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..checks import Floats, either, option
from .observations import Mask, Observations
from .pareto import ParetoTail, positive_threshold
from .per_row import RowLayer
from .rounding import Grid, RoundedTail, Ruler, grid_from, mid_quantiles, ruler_of
from .spells import Spells, kaplan_meier, time_on_test
from .tail import LayerParts, Quantile, log_ratio, snapped, testable

TYPED_DIGITS = 1e-11  # A limit may be typed with 12 digits, and so lie a little above its losses.
FLOAT_SLACK = 1e-12
MOSTLY_FLAGGED = 0.75  # With more of the tail censored, the flag may be the wrong way round.


def as_order_statistics(totals: Floats) -> Floats:
    """From the total time on test at each of d events to a complete sorted sample of d.

    At a constant hazard the gaps between the totals are independent exponentials, and so are
    d, d − 1, ..., 1 times the gaps of a sorted exponential sample (Rényi's representation).
    """
    gaps = np.diff(totals, prepend=0.0)
    return np.cumsum(gaps / np.arange(totals.shape[-1], 0.0, -1), axis=-1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CensoredTail(ParetoTail):
    spells: Spells  # Of all rows.
    kept: Mask  # The rows of the tail.

    estimators = ("mle",)
    calibrations: ClassVar[tuple[str, ...]] = ("exact",)

    @property
    def complete_values(self) -> Floats:
        rows = self.data.each(self.kept & self.spells.events)
        return np.sort(self.spells.exits[rows])

    @property
    def _has_limits(self) -> bool:
        limit = self.data.limit
        return self.n_censored > 0 or (limit is not None and limit[self.kept].min() < np.inf)

    @property
    def allowances(self) -> list[str]:
        allowances = []
        if self._has_limits:
            allowances.append("censoring")
        if self.data.deductible is not None:
            allowances.append("deductibles")
        return allowances + super().allowances

    @property
    def approximation(self) -> str:
        return "the number of uncensored values is random" if self._has_limits else ""

    def observed_survival(self) -> tuple[Floats, Floats]:
        amounts, after, _ = kaplan_meier(*self.spells.take(self.kept))
        # The curve ends at the largest value, censored or not.
        edges = np.append(self._lower_edges(amounts), self.values[-1])
        shares = np.append(1.0, after)
        return edges[shares > 0], shares[shares > 0]

    @property
    def exceeds(self) -> Mask:
        return self.kept

    def log_bounds(self) -> tuple[Floats, Floats, Floats]:
        entries, exits, events, _ = self.spells.take(self.data.each(self.kept))
        low = log_ratio(exits, self.scale)
        late = log_ratio(np.maximum(entries, self.scale), self.scale)
        return late, low, np.where(events, low, np.inf)

    @cached_property
    def _below(self) -> tuple[Floats, Floats, Floats]:
        """Kaplan and Meier's curve up to the tail, of the losses above the smallest deductible."""
        entries, exits, events, weights = self.spells
        entries = np.where(entries == entries.min(), -np.inf, entries)  # They stand for all.
        below = events & ~self.kept & (exits <= self.scale)
        return kaplan_meier(*Spells(entries, exits, below, weights).take(exits > entries))

    def marginal(self) -> tuple[Floats, Floats]:
        amounts, survival, _ = self._below
        probabilities = -np.diff(survival, prepend=1.0, append=0.0)
        return np.append(amounts, self.scale), probabilities

    def _sampling_error(self, paid: Floats) -> tuple[float, float]:
        """By Greenwood: each step of the curve scales all the area that lies beyond it."""
        _, survival, variance = self._below
        beyond = np.cumsum((survival * np.diff(paid))[::-1])[::-1]
        steps = np.diff(variance, prepend=0.0)
        share, _ = self.share()
        return float(steps @ beyond**2), float(share * steps @ beyond)

    def share(self) -> tuple[float, float]:
        _, survival, variance = self._below
        if not survival.size:
            return 1.0, self.n
        if survival[-1] == 0:
            raise ValueError(
                "The share of losses in the tail is unknown: those with a low deductible all end "
                "before the next deductible. Leave them out, or lower the threshold."
            )
        share = float(survival[-1])
        # A complete sample of this size would give the share the same variance.
        return share, float((1 / share - 1) / variance[-1])

    def layer_parts(self, attachment: float, width: float) -> LayerParts:
        if self.deductibles_vary:
            return RowLayer(self.spells, self.kept, self.scale, attachment, width).parts()
        return super().layer_parts(attachment, width)

    def layer(self, attachment: float, width: float) -> Quantile:
        if self.deductibles_vary:
            layer = RowLayer(self.spells, self.kept, self.scale, attachment, width)
            return layer.price(self.shape, self.shape_interval())
        return super().layer(attachment, width)

    def rate(self) -> float:
        entries, _, events, _ = self.spells
        enters_late = entries.max() > self.scale * (1 + FLOAT_SLACK)
        censored_below = (~events & ~self.kept).any()
        if enters_late or censored_below:
            raise ValueError(
                "A return level needs the count of all losses above the threshold, but some may be "
                "hidden by a higher deductible, or censored below it. Use a threshold that is at "
                "least every deductible, and below every censored value."
            )
        return super().rate()


@dataclass(frozen=True)
class Clock:
    """The total time on test as a function of log X, for losses that are known to a cell."""

    grid: Grid
    times: Floats
    totals: Floats
    runs_on: bool  # Whether a censored value lies beyond the last loss.

    def residuals(self, cells: Floats) -> Floats:
        """The losses of a cell are spread evenly over the time on test that it holds."""
        lower, widths = self.grid.log_edges(cells)
        start = np.interp(lower, self.times, self.totals)
        end = np.interp(lower + widths, self.times, self.totals)
        totals = start + mid_quantiles(cells) * (end - start)
        if self.runs_on:
            totals = np.hstack([totals, np.full((len(cells), 1), self.totals[-1])])
        return as_order_statistics(totals)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RoundedCensoredTail(CensoredTail, RoundedTail):
    clock: Clock

    @property
    def approximation(self) -> str:
        return "the rounded null samples keep the time on test of the data"

    def log_bounds(self) -> tuple[Floats, Floats, Floats]:
        late, low, high = super().log_bounds()
        lower, upper = self.grid.log_bounds(low)
        complete = high < np.inf
        return late, np.where(complete, lower, low), np.where(complete, upper, high)

    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        """At a constant hazard the losses fall uniformly on the total time on test."""
        n_losses = self.n - self.n_censored
        sums = np.cumsum(rng.standard_exponential((rows, n_losses + 1)), axis=-1)
        totals = sums[:, :-1] * (self.clock.totals[-1] / sums[:, -1:])
        logs = np.interp(totals, self.clock.totals, self.clock.times)
        return self.clock.residuals(self.grid.cells_of(logs))


def fit_censored(data: Observations, threshold: float | None, inclusive: bool) -> CensoredTail:
    if inclusive and threshold is None:
        raise ValueError(
            f"With limits or deductibles, {option('inclusive')} needs a threshold. Give one."
        )
    threshold = positive_threshold(data, threshold)
    deductibles, limits, flagged = _columns(data)
    starts = np.maximum(deductibles, threshold)
    exits = snapped(data.capped, starts)
    events = ~flagged & (exits < limits * (1 - TYPED_DIGITS))
    kept = exits >= starts if inclusive else exits > starts
    each = data.each(kept)
    losses = _known_losses(exits[each[events[each]]], flagged[each])
    scale = float(starts[kept].min())
    times, totals = time_on_test(log_ratio(starts[each], scale), log_ratio(exits[each], scale))
    if totals[-1] == 0:
        raise ValueError("Every value equals its deductible. Give the losses from the ground up.")
    at_losses = np.interp(log_ratio(losses, scale), times, totals)
    if exits[each].max() > losses[-1]:  # The time after the last loss is one more spacing.
        at_losses = np.append(at_losses, totals[-1])
    return CensoredTail(
        data=data,
        values=np.sort(exits[each]),
        residuals=as_order_statistics(at_losses),
        threshold=threshold,
        scale=scale,
        n_censored=len(each) - len(losses),
        notes=_mostly_flagged(flagged[each]),
        mle=float(len(losses) / totals[-1]),
        effective_n=len(losses),
        spells=Spells(deductibles, exits, events, data.weights),
        kept=kept,
    )


def fit_rounded_censored(
    data: Observations, threshold: float | None, inclusive: bool
) -> RoundedCensoredTail:
    if inclusive:
        raise ValueError(
            f"{option('inclusive')} is not supported for rounded values with limits or deductibles. "
            "Leave it out, and put the threshold at the lower edge of the first cell that you want."
        )
    threshold = positive_threshold(data, threshold)
    _, limits, flagged = _columns(data)
    complete = ~flagged & (threshold < data.values) & (data.values < limits)
    ruler = ruler_of(data, data.values[complete])
    spells = _on_cells(data, ruler)
    lowest_edge = ruler.amount(ruler.first_above(threshold) - 0.5)
    starts = np.maximum(spells.entries, lowest_edge)
    kept = spells.exits > starts
    each = data.each(kept)
    exits, events = spells.exits[each], spells.events[each]
    losses = _known_losses(exits[events], flagged[each])
    scale = float(starts[kept].min())
    first = float(np.round(ruler.position(scale) + 0.5))
    grid = grid_from(ruler, first, scale)
    cells = ruler.nearest(losses)[None] - first
    entries = log_ratio(starts[each], scale)
    censored = log_ratio(exits[~events], scale)
    shape, effective_n, clock = _fit_cells(grid, cells, entries, censored)
    coarse = _coarse_flags(data, ruler, exits[~events], len(losses), clock)
    return RoundedCensoredTail(
        data=data,
        values=np.sort(exits),
        residuals=clock.residuals(cells)[0],
        threshold=threshold,
        scale=scale,
        n_censored=len(censored),
        notes=_mostly_flagged(flagged[each]) + coarse,
        mle=shape,
        effective_n=effective_n,
        grid=grid,
        spells=spells,
        kept=kept,
        clock=clock,
    )


def _fit_cells(
    grid: Grid, cells: Floats, entries: Floats, censored: Floats
) -> tuple[float, float, Clock]:
    """The shape, the effective size and the clock. ``entries`` and ``censored`` are logs."""
    lower_edges, _ = grid.log_edges(cells)
    if lower_edges.sum() + censored.sum() <= entries.sum() * (1 + FLOAT_SLACK):
        raise ValueError("No loss lies beyond the cell next to its deductible. Use a finer step.")
    shapes, (effective_n,) = grid.fit(cells, censored.sum() - entries.sum())
    spread = grid.spread(cells, shapes)
    times, totals = time_on_test(entries, np.append(spread, censored))
    runs_on = bool((censored > spread.max()).any())
    return float(shapes[0]), effective_n, Clock(grid, times, totals, runs_on)


def _mostly_flagged(flagged: Mask) -> tuple[str, ...]:
    if flagged.sum() <= MOSTLY_FLAGGED * len(flagged):
        return ()
    cure = either("pass the opposite", "name the value that means censored with --censored-value")
    return (
        f"{flagged.sum():,} of the {len(flagged):,} values in the tail are flagged as censored. If "
        f"the flag is the wrong way round, {cure}.",
    )


def _known_losses(losses: Floats, flagged: Mask) -> Floats:
    notes = _mostly_flagged(flagged)
    cure = f"{notes[0]} Otherwise lower the threshold" if notes else "Lower the threshold"
    return testable(losses, "uncensored values", cure)


def _coarse_flags(
    data: Observations, ruler: Ruler, censored: Floats, n_losses: int, clock: Clock
) -> tuple[str, ...]:
    """A flagged value is taken at its word, though rounding may have raised it by half a step."""
    edges = ruler.amount(ruler.nearest(censored) - 0.5)
    doubt = np.log(censored / np.maximum(edges, censored / 2)).sum() / clock.totals[-1]
    if data.coarsen or doubt < 0.5 / np.sqrt(n_losses):  # Half a standard error.
        return ()
    return (
        f"Censored values are coarsely rounded: the shape may be too low by up to {doubt:.1%}, "
        "which its interval leaves out. If they are policy limits, give those instead of flags "
        f"({option('limit')}). Otherwise raise the threshold, where a step matters less.",
    )


def _on_cells(data: Observations, ruler: Ruler) -> Spells:
    """Limits and deductibles move inwards to the edge of a cell.

    What a cell holds that straddles one depends on whether rounding came first, which the data
    do not say. Whole cells mean the same either way.
    """
    deductibles, limits, flagged = _columns(data)
    positions = ruler.nearest(data.capped)
    last = ruler.nearest(limits)
    if flagged[positions == positions.max()].any():  # No loss is known beyond: it acts as a limit.
        last = np.minimum(last, positions.max())
    exits = np.where(flagged, data.values, ruler.amount(positions))
    exits = np.where(positions >= last, ruler.amount(last - 0.5), exits)
    entries = ruler.amount(ruler.first_above(np.maximum(deductibles, 0)) - 0.5)
    entries = np.where(deductibles > 0, entries, -np.inf)
    return Spells(entries, exits, ~flagged & (positions < last), data.weights)


def _columns(data: Observations) -> tuple[Floats, Floats, Mask]:
    """Deductibles, limits and flags, with neutral values for those that were not given."""
    rows = len(data.values)
    deductibles = np.zeros(rows) if data.deductible is None else data.deductible
    return (
        np.where(deductibles > 0, deductibles, -np.inf),
        np.full(rows, np.inf) if data.limit is None else data.limit,
        np.zeros(rows, bool) if data.censored is None else data.censored,
    )
