"""The rough chance that a true value comes as close to a statistic of the others as a row does."""

import math

import numpy as np

from ..checks import Floats

NO_MATCH = math.inf  # The "chance" of a value that is not close.
CLOSE = 0.02  # Of a value. No statistic is further from it, however it was rounded.

_SAMPLE = 100  # Values enough to see how all were rounded, or whether they are sorted.
_ROUNDING_ERROR = 1.2  # Steps, times √terms: four standard deviations of a sum's rounding error.
_PRINTED = 1e-5  # The relative error of a statistic that was printed with six digits.
_LEAST_TIE = 2e-5  # The chance that the two largest amounts are equal, however odd their digits.


def last_digit(x: float) -> float:
    """The place of the last digit that is not 0: 100 for 1200, and 0.01 for 3.25."""
    digits, _, exponent = f"{x:.11e}".partition("e")
    decimals = digits.partition(".")[2].rstrip("0")
    return 10.0 ** (int(exponent) - len(decimals))


class Precision:
    """How finely a column's values were recorded. Its ends may hold summaries, and do not count."""

    def __init__(self, values: Floats) -> None:
        n = len(values)
        middle = values[n // 4 : n - n // 4 : n // (2 * _SAMPLE) + 1]
        self.steps = np.sort([last_digit(x) for x in middle.tolist() if x] or [1.0])
        self.step = float(self.steps[len(self.steps) // 3])  # some values end in 0 by chance

    def chance(self, x: float, statistic: float, terms: int, apart: bool) -> float:
        """That a true value comes as close as `x` to a statistic of so many rounded terms.

        A row that stands `apart` is allowed the worst rounding error, and others a likely one.
        """
        gap, size = abs(x - statistic), abs(x)
        if not gap < CLOSE * size:
            return NO_MATCH
        step = last_digit(x)
        steps_of_error = terms if apart else _ROUNDING_ERROR * terms**0.5
        if gap > self.step * steps_of_error + step / 2 + _PRINTED * size:
            return NO_MATCH
        heaping = step * np.mean(self.steps >= step)  # round amounts meet more often
        window = 2 * gap + max(heaping, min(step, self.step))
        return min(window / size, 1)


def in_its_place(chance: float, x: float, body: Floats, apart: bool) -> float:
    """Adjust a match's chance to where `x` lies among the other values, the `body`."""
    n, low, high = len(body), body.min(), body.max()
    steps = np.diff(body[:: n // _SAMPLE + 1])
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    ties = np.count_nonzero(body == x)
    if x == high and ties == 1 and (apart or not is_sorted):
        return min(_chance_of_two_largest(x, body), 1 / n if apart else 1)
    if ties:
        return ties / n if apart else 1
    if low < x < high:
        chance *= max(1, abs(x) / body.std())  # crowded values come close to anything among them
        return chance / n if is_sorted and n >= 10 else chance  # and this one breaks their order
    # An extreme is rare, and in unsorted rows so is its place.
    if min(x, low) > 0:
        chance *= min(high / x, x / low)
    return chance if is_sorted else chance / n


def _chance_of_two_largest(x: float, body: Floats) -> float:
    """Two claims can share the largest amount at a limit, but a limit is a round one."""
    sample = body[: 10 * _SAMPLE]
    share_repeated = 1 - len(np.unique(sample)) / len(sample)
    roundness = 10 * last_digit(x) / abs(x or 1)
    return max(share_repeated, roundness, _LEAST_TIE)
