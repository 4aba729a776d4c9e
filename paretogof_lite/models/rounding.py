"""Rounded values: their steps, the grouped Pareto likelihood, and samples rounded the same way.

A recorded value stands for a cell one step wide. Cells are numbered from 0, the lowest in the
tail.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, either, option
from ..paper.resampling import pareto_logs
from .observations import Observations
from .pareto import ParetoTail, positive_threshold
from .tail import log_ratio, testable

STEP_TOLERANCE = 1e-3  # How far from a multiple, in steps, a value may be and still count as one.
LOG_TOLERANCE = 0.03  # Powers of ten are written with few digits: 10^0.1 as 1.26.
FLOAT_ERROR = 1e-14  # Of a position, relative to its size.
MOST_STEPS_IN_A_GAP = 100  # A finer step would leave too few ties to matter.
FEWEST_FOR_LOG_STEP = 5  # Fewer distinct values would fit some logarithmic step by chance.
MAX_STEPS = 100  # Of Newton's method, which needs a handful.
TOLERANCE = 1e-6  # On a Newton step, relative to the shape. The next would be about its square.


@dataclass(frozen=True)
class Ruler:
    """Recorded values lie at whole positions, and stand for the half step on either side."""

    step: float
    logarithmic: bool = False
    offset: float = 0.0  # In steps. A change of unit shifts every logarithm alike.

    @property
    def tolerance(self) -> float:
        return LOG_TOLERANCE if self.logarithmic else STEP_TOLERANCE

    def position(self, values: ArrayLike) -> Floats:
        if not self.logarithmic:
            return np.divide(values, self.step)
        return np.log10(np.maximum(values, np.finfo(float).tiny)) / self.step - self.offset

    def amount(self, positions: ArrayLike) -> Floats:
        along = np.add(positions, self.offset) * self.step
        return 10**along if self.logarithmic else along

    def nearest(self, values: ArrayLike) -> Floats:
        """Halves go up. Sending them to the even step would make every other cell wider."""
        positions = self.position(values)
        nearest = np.round(positions)
        with np.errstate(invalid="ignore"):  # Where there is no limit, its position is infinite.
            half_went_down = positions - nearest > 0.5 - 1e-9
        return nearest + np.where(half_went_down, 1, 0)

    def first_above(self, edges: ArrayLike, inclusive: bool = False) -> Floats:
        """The first cell wholly above each edge; if ``inclusive``, recorded at or above it."""
        positions = self.position(edges)
        if inclusive:
            return np.ceil(positions - self.tolerance)
        first = np.ceil(positions + 0.5 - self.tolerance)
        half_was_lost = first <= positions + self.tolerance  # Floats too coarse for half a step.
        return first + np.where(half_was_lost, 1, 0)

    def strays(self, values: Floats) -> Floats:
        """The values that are not at a whole position."""
        positions = self.position(values)
        slack = self.tolerance + FLOAT_ERROR * np.abs(positions)
        return values[np.abs(positions - np.round(positions)) > slack]

    def holds(self, values: Floats) -> bool:
        """Whether every value is at a whole position."""
        return self.strays(values).size == 0

    def aligned(self, values: Floats) -> "Ruler":
        """A logarithmic ruler is moved to meet the values, if it does not as it stands."""
        if not self.logarithmic or self.holds(values):
            return self
        # The mean fraction of a step, taken on a circle so that 0.99 and 0.01 are close.
        on_circle = np.exp(2j * np.pi * self.position(values))
        fraction = np.angle(on_circle.mean()) / (2 * np.pi)
        moved = replace(self, offset=float(fraction))
        return moved if moved.holds(values) else self


def ruler_of(data: Observations, rounded: Floats) -> Ruler:
    """The ruler that ``data`` declare, checked on the values that should lie on it."""
    step = data.resolution or data.log_resolution or 1.0
    ruler = Ruler(step, logarithmic=data.log_resolution is not None)
    if data.coarsen:
        return ruler
    ruler = ruler.aligned(rounded)
    if (strays := ruler.strays(rounded)).size:
        stray, name = f"{strays[0]:.12g}", "resolution"
        if ruler.logarithmic:
            stray, name = f"log10({stray})", "log_resolution"
        raise ValueError(
            f"{stray} is not a multiple of the {option(name)} {ruler.step:g}. Give the unit that the "
            "values were rounded to, or leave it out. If only some are round, add "
            f"{either('coarsen=True to the Observations', '--coarsen')}."
        )
    return ruler


class RoundedValues(NamedTuple):
    """The values of a tail, with the cells that they stand for."""

    ruler: Ruler
    first: float  # The position of the lowest cell.
    scale: float  # Where the law begins.
    values: Floats  # Sorted.
    notes: tuple[str, ...]


def rounded_above(
    data: Observations, threshold: float, inclusive: bool, spent: bool, floor: float = 0.0
) -> RoundedValues:
    """Keep the cells that lie wholly above the threshold, and its own cell if ``inclusive``.

    ``spent`` says that the threshold is the minimum. The law has no values at or below ``floor``.
    """
    notes = []
    if inclusive and spent and data.resolution:
        inclusive = False
        notes.append(
            f"The lowest cell was left out: with a resolution, {option('inclusive')} needs a "
            "threshold."
        )
    ruler = ruler_of(data, data.values[data.values > threshold])
    positions = ruler.nearest(data.values)
    first = float(ruler.first_above(threshold, inclusive))
    in_tail = positions >= first
    recorded = ruler.amount(positions) if data.coarsen else data.values
    values = testable(recorded[data.each(in_tail)])
    scale = float(ruler.amount(first - 0.5))
    if inclusive and scale < threshold:
        if _begins_at_threshold(ruler, scale, data.values[~in_tail], floor):
            scale = threshold
        steps_to_lowest = ruler.position(values[0]) - ruler.position(threshold)
        if steps_to_lowest < 0.5 - ruler.tolerance:
            notes.append(
                f"The lowest cell straddles the threshold: the law was taken to begin at "
                f"{scale:.12g}. A wrong guess there causes rejection. Without "
                f"{option('inclusive')} none is needed."
            )
    return RoundedValues(ruler, first, scale, values, tuple(notes))


def _begins_at_threshold(ruler: Ruler, edge: float, left_out: Floats, floor: float) -> bool:
    """Whether the law begins at the threshold, and not at the lower ``edge`` of its cell."""
    if ruler.logarithmic:  # A catalogue of magnitudes is cut after rounding: its cells are whole.
        return False
    if edge <= floor:
        return True
    # A value that was recorded below the threshold shows that the data were not cut there.
    return not (left_out > floor).any()


def mid_quantiles(cells: Floats) -> Floats:
    """For the m equal entries of a run in a sorted row: 1/2m, 3/2m, and so on.

    Spreading tied values so adds no noise: the statistic stays a function of the data.
    """
    starts, lengths = runs(cells)
    place = np.arange(cells.size) - np.repeat(starts, lengths)
    return ((place + 0.5) / np.repeat(lengths, lengths)).reshape(cells.shape)


def runs(cells: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of equal entries begins in the flattened rows, and its length."""
    opens = np.ones(cells.shape, dtype=bool)
    opens[:, 1:] = cells[:, 1:] != cells[:, :-1]
    starts = np.flatnonzero(opens)
    return starts, np.diff(starts, append=cells.size)


def guess_resolution(distinct: Floats) -> float | None:
    """The coarsest step that all these sorted, distinct values are multiples of, if any.

    Such a step divides the smallest gap, so the candidates are that gap, its half, and so on.
    """
    smallest_gap = np.diff(distinct).min()
    smallest_value = np.abs(distinct[distinct != 0]).min()
    first_few = distinct[:50]  # They rule out most candidates cheaply.
    for parts in range(1, MOST_STEPS_IN_A_GAP + 1):
        # Subtracting close values loses digits. Six are safe, and make 0.09999999 into 0.1.
        step = float(f"{smallest_gap / parts:.6g}")
        # Six are too few for a step like 1/7, whose error adds up over many steps. A value
        # divided by its own number of steps gives it to about twelve.
        steps_in_value = max(1, round(smallest_value / step))
        sharpened = float(f"{smallest_value / steps_in_value:.12g}")
        for ruler in (Ruler(step), Ruler(sharpened)):
            if ruler.holds(first_few) and ruler.holds(distinct):
                return ruler.step
    return None


def guess_log_resolution(distinct: Floats) -> float | None:
    """The same for their logarithms, with the fewest digits that will do."""
    if len(distinct) < FEWEST_FOR_LOG_STEP or distinct[0] <= 0:
        return None
    logs = np.log10(distinct)
    gaps = np.diff(logs)
    if gaps.min() <= 0:
        return None
    # The gaps that are nearer to one step than to two give it roughly. That is enough to count
    # the steps in the whole range, which gives it precisely.
    rough_step = gaps[gaps < 1.5 * gaps.min()].mean()
    steps_in_range = np.round(gaps / rough_step).sum()
    step = (logs[-1] - logs[0]) / steps_in_range
    for digits in range(1, 8):
        ruler = Ruler(float(f"{step:.{digits}g}"), logarithmic=True).aligned(distinct)
        if ruler.holds(distinct):
            return ruler.step
    return None


@dataclass(frozen=True)
class Grid:
    """Cells above scale 1. The first is ``first_width`` wide and the others ``width``.

    Widths are those of X, or of log X if the grid is ``logarithmic``.
    """

    first_width: float
    width: float
    logarithmic: bool = False

    def log_edges(self, cells: Floats) -> tuple[Floats, Floats]:
        """The lower edge and the width of each cell, for log X."""
        lower = np.maximum(self.first_width + (cells - 1) * self.width, 0.0)
        widths = np.where(cells == 0, self.first_width, self.width)
        if self.logarithmic:
            return lower, widths
        return np.log1p(lower), np.log1p(widths / (1 + lower))

    def cells_of(self, logs: Floats) -> Floats:
        excess = logs if self.logarithmic else np.expm1(logs)
        return np.maximum(np.floor((excess - self.first_width) / self.width) + 1, 0)

    def log_bounds(self, logs: Floats) -> tuple[Floats, Floats]:
        lower, widths = self.log_edges(self.cells_of(logs))
        return lower, lower + widths

    def fit(self, cells: Floats, more_exposure: float = 0.0) -> tuple[Floats, Floats]:
        """For each row, the grouped MLE and how many unrounded values hold as much information.

        The score, Σ w/(e^{αw} − 1) − Σ a for cells [a, a + w), is convex and decreasing. The
        estimate from midpoints lies left of its root, so Newton's steps rise to it. Censored
        values add to Σ a, and deductibles take from it: that is ``more_exposure``.
        """
        lower, widths = self.log_edges(cells)
        total = lower.sum(axis=-1) + more_exposure
        midpoints = lower + widths / 2
        shape = 1 / (midpoints.mean(axis=-1) + more_exposure / cells.shape[-1])
        for _ in range(MAX_STEPS):
            terms = widths / np.expm1(shape[:, None] * widths)
            information = (terms * (terms + widths)).sum(axis=-1)
            step = (terms.sum(axis=-1) - total) / information
            shape = shape + step
            if not (np.abs(step) > TOLERANCE * shape).any():
                break
        return shape, information * shape**2

    def spread(self, cells: Floats, shapes: Floats) -> Floats:
        """Sorted logs, with the values of a cell at the mid-quantiles of the fit within it."""
        lower, widths = self.log_edges(cells)
        shape = shapes[:, None]
        return lower - np.log1p(mid_quantiles(cells) * np.expm1(-shape * widths)) / shape


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RoundedTail(ParetoTail):
    grid: Grid

    calibrations: ClassVar[tuple[str, ...]] = ("exact", "bootstrap")

    @property
    def approximation(self) -> str:
        return "the rounded null samples are drawn at the fitted shape"

    def cell_widths(self, x: Floats) -> Floats:
        if self.data.log_resolution:  # Twice the lower half, so that x − width/2 is the edge.
            return 2 * x * (1 - 10 ** (-self.data.log_resolution / 2))
        return super().cell_widths(x)

    def log_bounds(self) -> tuple[Floats, Floats, Floats]:
        return np.zeros(self.n), *self.grid.log_bounds(log_ratio(self.values, self.scale))

    def simulate(self, rng: np.random.Generator, rows: int, shape: float) -> Floats:
        cells = np.zeros((rows, self.n))
        # Data wholly in the first cell are refused, so the null holds no such sample either.
        while (redraw := cells[:, -1] == 0).any():
            cells[redraw] = self.grid.cells_of(pareto_logs(rng, int(redraw.sum()), self.n, shape))
        return self._spread(cells)

    def as_recorded(self, logs: Floats) -> Floats:
        return self._spread(self.grid.cells_of(logs))

    def _spread(self, cells: Floats) -> Floats:
        return self.grid.spread(cells, self.grid.fit(cells)[0])


def fit_rounded(data: Observations, threshold: float | None, inclusive: bool) -> RoundedTail:
    spent = threshold is None
    threshold = positive_threshold(data, threshold)
    ruler, first, scale, values, notes = rounded_above(data, threshold, inclusive, spent)
    grid = grid_from(ruler, first, scale)
    cells = ruler.nearest(values)[None] - first
    testable(ruler.amount(cells[0] + first))  # Values that differ by a hair share a cell.
    shapes, (effective_n,) = grid.fit(cells)
    return RoundedTail(
        data=data,
        values=values,
        residuals=grid.spread(cells, shapes)[0],
        threshold=threshold,
        scale=scale,
        notes=notes,
        mle=float(shapes[0]),
        effective_n=effective_n,
        grid=grid,
    )


def grid_from(ruler: Ruler, first: float, scale: float) -> Grid:
    """The cells from the position ``first`` up, for a law that begins at ``scale``."""
    top = float(ruler.amount(first + 0.5))
    if ruler.logarithmic:
        return Grid(float(np.log(top / scale)), ruler.step * float(np.log(10)), logarithmic=True)
    is_whole = scale == ruler.amount(first - 0.5)
    first_width = ruler.step if is_whole else top - scale
    return Grid(first_width / scale, ruler.step / scale)
