"""The thresholds that a scan tries, and how to print one so that it can be typed again."""

from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np

from ..checks import MIN_VALUES, Floats, as_one_sample
from ..models.observations import MAX_TAIL, Data, Observations, as_observations
from ..models.rounding import ruler_of
from ..models.selection import model_for, select_tail, threshold_amount
from .method import SMALL_TAIL

GRID_SIZE = 20
FEWEST_EPISODES = 10
RARE = 0.2  # With a run, a scan begins where this share of the rows exceeds the threshold.
LARGEST_SCANNED = 1_000_000  # Where a scan begins if a table's whole tail could not be tested.


def given_thresholds(data: Observations, thresholds: Any) -> Floats:
    """The user's own, as sorted amounts."""
    if isinstance(thresholds, list | tuple):
        thresholds = [threshold_amount(data, u) if isinstance(u, str) else u for u in thresholds]
    try:
        return np.unique(as_one_sample(thresholds))
    except ValueError:
        raise ValueError("thresholds must be a non-empty list of finite numbers.") from None


def default_thresholds(x: Data, model: str = "pareto") -> Floats:
    """Values above which the tail shrinks geometrically, counted in uncensored values."""
    data = as_observations(x)
    entry = model_for(data, model)
    distinct, above = _usable_values(data, entry.floor)
    count = int(above[0])
    if count <= MIN_VALUES or len(distinct) < 3:
        raise ValueError(
            f"Too few positive values to scan: {count:,}, of which {len(distinct)} distinct. "
            f"A scan needs at least {MIN_VALUES + 1} that are not nearly constant."
        )
    too_many = data.counts is not None and count > MAX_TAIL
    shortest = max(MIN_VALUES, min(SMALL_TAIL, count // 2))
    longest = count - 1.0
    if too_many:
        longest = LARGEST_SCANNED
    elif data.run:
        longest = max(min(RARE * data.size, longest), shortest)
    grid = _shrinking(distinct, above[1:], longest, shortest)
    if data.run:  # Many values may be few episodes.
        enough = [u for u in grid if _episodes(data, u, model) >= FEWEST_EPISODES]
        return np.array(enough) if enough else grid[:1]
    if entry.lead and not too_many:
        return np.append(grid[0] - entry.lead, grid)
    return grid


def _usable_values(data: Observations, floor: float) -> tuple[Floats, Floats]:
    """The distinct uncensored values above ``floor``; and how many lie above it, and above each."""
    values = data.values
    if data.coarsen:  # Or several thresholds in one cell would repeat one test.
        ruler = ruler_of(data, values)
        values = np.where(values > floor, ruler.amount(ruler.nearest(values)), values)
    usable = values > floor
    if data.limit is not None:
        usable &= data.values < data.limit
    if data.censored is not None:
        usable &= ~data.censored
    distinct, index = np.unique(values[usable], return_inverse=True)
    at_most = np.append(0, np.cumsum(np.bincount(index, data.weights[usable])))
    return distinct, at_most[-1] - at_most


def _shrinking(distinct: Floats, above: Floats, longest: float, shortest: int) -> Floats:
    """The values that leave tails from ``longest`` down to ``shortest``, in equal ratios."""
    sizes = np.round(np.geomspace(longest, shortest, GRID_SIZE))
    places = np.unique(np.searchsorted(-above, -sizes))
    # Ties can leave a tail shorter than planned, or constant.
    kept = (above[places] >= shortest) & (places < len(distinct) - 2)
    kept[0] = True
    return distinct[places[kept]]


def _episodes(data: Observations, threshold: float, model: str) -> int:
    try:
        return select_tail(data, threshold, model=model).n
    except ValueError:
        return 0


def fitting_part(data: Observations, grid: Floats, model: str) -> Floats:
    """Without the highest thresholds, if coarse cells leave too little above them."""
    while len(grid) > 1:
        try:
            select_tail(data, float(grid[-1]), model=model)
        except ValueError:
            grid = grid[:-1]
        else:
            break
    return grid


def short_threshold(values: Floats, threshold: float) -> float:
    """A number of few digits that selects the same values, and moves the scale very little."""
    values = np.asarray(values)
    above = values[values > threshold]
    is_short = float(f"{threshold:.7g}") == threshold or threshold == round(threshold)
    if is_short or not above.size:
        return float(threshold)
    room = (above.min() - threshold) / 10
    for digits in range(4, 16):
        rounded_up = float(Context(digits, ROUND_CEILING).plus(Decimal(threshold)))
        if rounded_up - threshold <= room:
            return rounded_up
    return float(threshold)
