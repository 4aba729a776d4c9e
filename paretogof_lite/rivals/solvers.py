"""Two numerical searches that the fits of the rival laws share. Each treats many samples at once."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..checks import Floats

MAX_STEPS = 100  # Of Newton's method, which needs a handful.
TOLERANCE = 1e-8  # On a Newton step, relative to its result. The next would be about its square.
TABLE = 4000  # Entries in the table of an inverse.
SHARPENINGS = 2  # Steps that take an entry of that table to nearly full precision.


@cache
def inverse_of(
    rising: Callable[[Floats], Floats], low: float, high: float
) -> Callable[[Floats], Floats]:
    """The inverse of a positive, rising function between two bounds, where it stops.

    It comes from a table, and is sharpened by steps along the table's slope. The table holds the
    function's log against the argument's arcsinh, where both may span many powers of ten.
    """
    grid = np.linspace(np.arcsinh(low), np.arcsinh(high), TABLE)
    heights = np.log(rising(np.sinh(grid)))
    slopes = np.gradient(heights, grid)

    def inverse(target: Floats) -> Floats:
        positive = np.maximum(target, 1e-300)
        height = np.clip(np.log(positive), heights[0], heights[-1])
        at = np.interp(height, heights, grid)
        slope = np.interp(at, grid, slopes)
        for _ in range(SHARPENINGS):
            miss = np.log(rising(np.sinh(at))) - height
            at = np.clip(at - miss / slope, grid[0], grid[-1])
        return np.sinh(at)

    return inverse


def concave_maximum(
    score: Callable[[Floats, Any], tuple[Floats, Floats]], start: Floats, low: Floats, high: Floats
) -> Floats:
    """For each row, the maximum of a concave function between two bounds, by Newton's method.

    ``score(x, rows)`` gives its first two derivatives. A step that would leave the bracket
    halves it instead, and rows that have converged are no longer evaluated.
    """
    rising = score(low, slice(None))[0] > 0  # Otherwise the maximum is the lower bound.
    x = np.where(rising, np.clip(start, low, high), low)
    rows = np.flatnonzero(rising)
    low, high = low[rows], high[rows]
    for _ in range(MAX_STEPS):
        if not rows.size:
            break
        now = x[rows]
        slope, bend = score(now, rows)
        low = np.where(slope > 0, now, low)
        high = np.where(slope > 0, high, now)
        with np.errstate(divide="ignore", invalid="ignore"):
            ahead = now - slope / bend
        # Past the upper bound, go nearly all the way: the maximum often lies on it.
        fallback = np.where(ahead > high, high - (high - low) / 16, (low + high) / 2)
        ahead = np.where((low <= ahead) & (ahead <= high), ahead, fallback)
        x[rows] = ahead
        moving = np.abs(ahead - now) > TOLERANCE * ahead
        rows, low, high = rows[moving], low[moving], high[moving]
    return x
