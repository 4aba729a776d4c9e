"""Find rows that sum up other rows: a total would pass for the largest value of the tail.

Such a row's value is a statistic of the others. What decides is the rough chance that a true value
comes as close to one, and the less the row looks like the others, the larger that chance may be.
The chances only rank rows; tests/reading/true_samples.py measures how often a true row is harmed.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats
from .coincidence import CLOSE, NO_MATCH, Precision, in_its_place
from .row_labels import APART, FOREIGN, NAMED, PLAIN, WORDED, Isolation, RowLabels

Order = NDArray[np.intp]  # the rows still in question, from the top or from the bottom

# Up to this chance rows are left out.
_SURE = {NAMED: 1e-15, PLAIN: 1e-5, APART: 1e-3, WORDED: 0.1, FOREIGN: 1}
_DOUBT = 10  # Up to so many times that chance, they stop the read.
# Beyond it they get a note, up to these chances.
_NOTE_IF_TELLING, _NOTE_OTHERWISE = 0.2, 1e-3
# What a row that is no known statistic does to the chance of its block.
_UNEXPLAINED_APART, _UNEXPLAINED_ORDINARY = 0.9, 100
_ANY_MATCH = 0.99  # Even the weakest match counts for something.
_SUBTOTAL, _TOTAL_OF_SUBTOTALS = 0.01, 1e-3  # The chances below which a row may be one.
_EDGE = 16  # rows at either end that may be statistics of the rest
_USUAL_GROUP = 1000  # rows in which the next subtotal is looked for first
_YEARS = range(1990, 2041)  # One of these above the values may be their heading.


class Fate(Enum):
    OUT = auto()
    DOUBTED = auto()
    NOTED = auto()
    KEPT = auto()


class Block(NamedTuple):
    """The last rows of a table, taken together as statistics of the rest."""

    rank: float  # lowest for the clearest
    fate: Fate
    size: int


class Evidence(NamedTuple):
    """What the values of a block say."""

    chance: float  # that true values match as well
    telling: bool  # whether one is the total, the count, the maximum or a heading
    unexplained: list[Isolation]  # of the rows that match nothing


_NO_BLOCK = Block(math.inf, Fate.KEPT, 0)


def _doubles(a: float, b: float, c: float) -> bool:
    """In 1, 2, 4, 8, as in binned data, each value is nearly the sum of those before it."""
    return c == 2 * b == 4 * a


def _moments(values: Floats) -> list[float]:
    """The mean, both standard deviations, the variance and the standard error."""
    n, total = len(values), values.sum()
    spread = math.sqrt(abs(values @ values - total * total / n) / n)
    sd = spread * math.sqrt(n / (n - 1))
    return [total / n, sd, spread, sd**2, sd / n**0.5]


class Summaries:
    """Sorts suspect rows, by their index, into `out`, `doubted` and `noted`.

    `blanks` counts the empty lines above each row, and `restart` is the first row below the skipped
    lines. A table of `counted` values rises in steps, so there a row must stand apart.
    """

    def __init__(
        self,
        values: Floats,
        rows: Sequence[str],
        position: int,
        blanks: NDArray[np.int64],
        restart: int,
        counted: bool,
    ) -> None:
        self.values, self.blanks, self.counted = values, blanks, counted
        self.labels = RowLabels(rows, position)
        self.precision = Precision(values)
        self.out: list[int] = []
        self.doubted: list[int] = []
        self.noted: list[int] = []
        with np.errstate(all="ignore"):  # sums may overflow
            order = self._from_one_end(np.arange(len(values)), {0, 1, restart})
            order = self._from_one_end(order[::-1], {0, 1})
        self._suspect_words(order)

    def _from_one_end(self, order: Order, starts: set[int]) -> Order:
        """Take out the subtotals, summed from any of `starts`, and then the last rows."""
        found = max((self._subtotals(order, start) for start in sorted(starts)), key=len)
        if len(found) == 1 and len(order) - self._last_rows(order) <= found[0]:
            found = []  # the first of a block of statistics
        rest = np.delete(order, found)
        size = self._last_rows(rest)
        end = len(rest) - size
        self.out += rest[end:].tolist()
        if found and found[-1] + size == len(order) - 1:
            self.out += order[found].tolist()
        else:  # Rows after the last subtotal may hide further ones.
            self.doubted += order[found].tolist()
        return rest[:end]

    def _suspect_words(self, order: Order) -> None:
        """A row called "Total" may be one, though its value is no statistic of the others."""
        worded = np.isin(order, list(self.labels.words))
        if worded.all() or not worded.any():
            return
        self.labels.learn(order[~worded])
        for i in order[worded].tolist():
            isolation = self.labels.isolation(i)
            if isolation is FOREIGN:
                self.doubted.append(i)
            elif isolation is WORDED:
                self.noted.append(i)

    def _sure(self, isolation: Isolation) -> float:
        return 0 if self.counted and isolation < APART else _SURE[isolation]

    # Subtotals.

    def _subtotals(self, order: Order, start: int) -> list[int]:
        """Places in `order` of rows that add up those since the last such row."""
        values, chance = self.values[order], 1.0
        found: list[int] = []
        while True:
            if found and self._adds_up_subtotals(order, values, found):
                found.append(start)
            elif subtotal := self._next_subtotal(order, values, start):
                found.append(subtotal[0])
                chance = max(chance * subtotal[1], 1e-300)  # never 0, which is sure even if counted
            else:
                break
            start = found[-1] + 1
        if not found:
            return []
        self.labels.learn(np.delete(order, found))
        isolation = min(map(self.labels.isolation, order[found][:50]))
        if isolation >= WORDED:
            return found if chance < 1 or isolation is FOREIGN else []
        return found if 10 * chance <= self._sure(isolation) else []  # many places were tried

    def _adds_up_subtotals(self, order: Order, values: Floats, found: list[int]) -> bool:
        """Whether the row after the last subtotal is the sum of the latest few."""
        place = found[-1] + 1
        if place == len(values):
            return False
        sums = values[found[-_USUAL_GROUP:]][::-1].cumsum()
        best = int(np.abs(sums - values[place]).argmin())
        if self.precision.chance(values[place], sums[best], place, False) >= _TOTAL_OF_SUBTOTALS:
            return False
        # A mere repeat of the last subtotal must also look unlike the last row of data.
        return best > 0 or self.labels.differ(order[place], order[place - 2])

    def _next_subtotal(self, order: Order, values: Floats, start: int) -> tuple[int, float] | None:
        """The place and chance of the first row that is the sum of those from `start` on."""
        for group in values[start : start + _USUAL_GROUP], values[start:]:
            sums = group.cumsum()
            is_close = abs(group[1:] - sums[:-1]) < CLOSE * abs(group[1:])
            for k in (np.flatnonzero(is_close) + 1).tolist():
                differs = self.labels.differ(order[start + k], order[start + k - 1])
                chance = self.precision.chance(group[k], sums[k - 1], k, differs)
                if chance == NO_MATCH:
                    continue
                if k == 1 or group[k] in group[:k] or _doubles(*group[k - 2 : k + 1]):
                    chance = 1  # true values repeat and double, so only its labels can tell
                if differs or chance < _SUBTOTAL:
                    return start + k, chance
        return None

    # The rows at an end.

    def _last_rows(self, order: Order) -> int:
        """How many of the last rows are statistics of the rest. Doubts about them are recorded."""
        if len(order) < 3:
            return 0
        margin = min(_EDGE, len(order) // 3)
        middle = order[margin : len(order) - margin]
        self.labels.learn(middle)
        last = order[::-1][: min(_EDGE, len(order) - 2)].tolist()  # from the end inwards
        parted = self._parted(last, order[-len(last) - 1], middle)
        isolations = list(map(self.labels.isolation, last, parted))

        block = self._clearest_block(order, margin, isolations)
        if block.fate is Fate.OUT:
            return block.size
        if block.fate is Fate.DOUBTED:
            self.doubted += last[: block.size]
        elif block.fate is Fate.NOTED:
            self.noted += last[: block.size]
        self._suspect_outsiders(order, isolations, after_empty_line=parted[0])
        return 0

    def _parted(self, last: list[int], inner_row: int, middle: Order) -> list[bool]:
        """What follows an empty line stands apart, unless the table is full of them."""
        if self.blanks[middle[0]] != self.blanks[middle[-1]]:
            return [False] * len(last)
        return [bool(self.blanks[i] != self.blanks[inner_row]) for i in last]

    def _clearest_block(self, order: Order, margin: int, isolations: list[Isolation]) -> Block:
        """Try the last row, the last two, and so on. `isolations` run from the end inwards."""
        # The other end may have its summaries too, which are no part of these statistics.
        ordinary = (k for k in range(margin) if self.labels.isolation(order[k]) < APART)
        values = self.values[order[next(ordinary, 0) :]]
        at_top = order[0] > order[-1]
        sizes = range(1, min(len(isolations), len(values) - 2) + 1)
        blocks = (self._judge(values, isolations[:size][::-1], at_top) for size in sizes)
        return min(blocks, key=lambda block: block.rank, default=_NO_BLOCK)

    def _suspect_outsiders(
        self, order: Order, isolations: list[Isolation], after_empty_line: bool
    ) -> None:
        """What is no statistic can still be too far apart, like a total that is out of date."""
        outsiders = list(takewhile(lambda isolation: isolation >= APART, isolations))
        if not outsiders:
            return
        body = self.values[order[: -len(outsiders)]]
        for i, isolation in zip(order[::-1][:_EDGE].tolist(), outsiders, strict=False):
            x = self.values[i]
            like_a_total = x > 2 * body.max() and abs(x - body.sum()) < x / 5
            if isolation is FOREIGN or like_a_total:
                self.doubted.append(i)
            elif x > body.max() or (after_empty_line and self.labels.columns):
                self.noted.append(i)

    def _judge(self, values: Floats, isolations: list[Isolation], at_top: bool) -> Block:
        """The last values, one for each of `isolations`, as statistics of those before them."""
        size, isolation = len(isolations), min(isolations)
        body, block = values[:-size], values[-size:]
        if isolation < APART and _doubles(body[-2], body[-1], block[0]):
            return _NO_BLOCK
        evidence = self._evidence(body, block, isolations, at_top)
        if evidence is None:
            return _NO_BLOCK
        chance, telling, unexplained = evidence
        is_sure = chance <= self._sure(min(isolation, PLAIN) if unexplained else isolation)
        if is_sure and all(each >= APART for each in unexplained):
            return Block(chance, Fate.OUT, size)
        is_near = chance <= _DOUBT * self._sure(isolation)
        if is_sure or (is_near and (telling or isolation >= APART)):
            return Block(1 + chance, Fate.DOUBTED, size)
        is_possible = chance <= (_NOTE_IF_TELLING if telling else _NOTE_OTHERWISE)
        if is_possible and (isolation >= APART or not self.counted):
            return Block(2 + chance, Fate.NOTED, size)
        return Block(2 + chance, Fate.KEPT, size)

    def _evidence(
        self, body: Floats, block: Floats, isolations: list[Isolation], at_top: bool
    ) -> Evidence | None:
        """None if the block starts with an ordinary row, or holds no statistic at all."""
        moments, extremes = _moments(body), [body.min(), body.max()]
        chance, telling, unexplained = 1.0, False, []
        for k, (x, isolation) in enumerate(zip(block.tolist(), isolations, strict=True)):
            apart = isolation >= APART
            is_suspect = apart or k > 0  # by its labels, or by the row before it
            ranks = extremes
            if is_suspect:
                ranks = [*extremes, *np.quantile(body, [0.25, 0.5, 0.75])]
            as_sum = self._as_sum_or_heading(x, body, block, apart, min(isolations), at_top)
            # Sorted neighbours are close to each other's extremes, so those must match exactly.
            others = [*moments, *(rank for rank in ranks if x == rank or isolation > APART)]
            as_other = min(self.precision.chance(x, other, int(apart), apart) for other in others)
            match = min(as_sum, as_other)
            if match != NO_MATCH or x in ranks:
                telling = telling or as_sum != NO_MATCH or x == extremes[1]
                if apart or x not in block[:k]:
                    chance *= min(in_its_place(match, x, body, apart), _ANY_MATCH)
            elif is_suspect:
                unexplained.append(isolation)
                chance *= _UNEXPLAINED_APART if apart else _UNEXPLAINED_ORDINARY
            else:
                return None
        return None if len(unexplained) == len(block) else Evidence(chance, telling, unexplained)

    def _as_sum_or_heading(
        self, x: float, body: Floats, block: Floats, apart: bool, least: Isolation, at_top: bool
    ) -> float:
        """The chance of `x` as the total, a part of it, the count, or a year above the values.

        `least` is the isolation of the block's most ordinary row.
        """
        n, total = len(body), body.sum()
        chances = [self.precision.chance(x, total, n, apart)]
        if least >= APART:  # totals by kind
            chances.append(self.precision.chance(block.sum(), total, n, apart))
        if x == n:
            chances.append(self.precision.chance(x, n, 0, apart))
        if at_top and x == block[-1] and x in _YEARS:
            chances.append(min(self.precision.step, 1) / 100)
        return min(chances)
