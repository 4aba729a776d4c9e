"""Catch rows that sum up other rows: one would pass for the largest value of the tail."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from .cells import fold, quote

_WORDS = (
    r"total(?:s|e|es|t)?|totaal|totaux|sum(?:me|ma|a)?|somme|gesamt|razem|итого|всего|合计|合計"
)
_TOTAL = rf"(?:grand\W?|sub\W?|sous\W?|zwischen|gesamt|end|ins)?(?:{_WORDS})"
_CERTAIN = re.compile(rf"\W*{_TOTAL}(?: general| général| geral| amount)?[\W\d]*")
# "Total loss" is a kind of claim and "Average" a risk class, so these need more evidence.
_POSSIBLE = re.compile(rf"\b{_TOTAL}\b(?! (?:loss|theft|disab))|^(?:average|mean|median)\W*$")
_STEMS = (
    "tota",
    "sum",
    "somme",
    "gesamt",
    "razem",
    "итого",
    "всего",
    "合",
    "avera",
    "mean",
    "medi",
)


class Totals:
    def __init__(self) -> None:
        self.possible: dict[int, str] = {}

    def scan(self, lines: Sequence[int], rows: Sequence[list[str]]) -> None:
        text = "".join(map("".join, rows)).lower()
        if not (stems := [stem for stem in _STEMS if stem in text]):
            return
        labels = {
            cell
            for cell in set(chain.from_iterable(rows))
            if any(stem in cell.lower() for stem in stems) and _POSSIBLE.search(fold(cell))
        }
        for line, cells in zip(lines, rows, strict=True) if labels else ():
            for label in filter(labels.__contains__, cells):
                if _CERTAIN.fullmatch(fold(label)):
                    raise _stop(line, label)
                self.possible[line] = label

    def check(
        self,
        lines: NDArray[np.int64],
        values: NDArray[np.float64],
        skip: Collection[int],
        notes: list[str],
    ) -> None:
        """Weigh the possible labels against the values, none of which is missing."""
        start = 0
        # A skipped line may be the subtotal before, so a sum may start after it.
        after_skips = lines.searchsorted([0, *sorted(skip)])
        with np.errstate(all="ignore"):  # a sum may overflow
            for line, label in self.possible.items():
                i = int(lines.searchsorted(line))
                if i < len(lines) and lines[i] == line:
                    starts = {start, max(start, after_skips[after_skips <= i][-1])}
                    summed = i > 1 and any(
                        math.isclose(values[j:i].sum(), values[i]) for j in starts
                    )
                    last = i == len(lines) - 1 and list(self.possible.values()).count(label) == 1
                    if last or (summed and values[i]):
                        raise _stop(line, label)
                    start = i + 1
            if len(values) > 3 and values[-1] and math.isclose(values[:-1].sum(), values[-1]):
                notes.append(
                    f"The last value is the sum of the others; if it is a total, "
                    f"pass --skip-line {lines[-1]}."
                )
        if self.possible:
            line, label = next(iter(self.possible.items()))
            notes.append(
                f"Rows kept although labelled like a summary: {len(self.possible)}, "
                f"the first on line {line} ({quote(label)})."
            )


def _stop(line: int, label: str) -> ValueError:
    return ValueError(
        f"Line {line} is labelled {quote(label)}, like a total or summary of other rows. "
        f"Leave it out with --skip-line {line}, or change the label if it is data."
    )
