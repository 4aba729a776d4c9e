"""How far a row stands apart from the others by its labels, whatever its value."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cell_text import SEP, fold, is_missing, is_numeric, is_year

# A word is never enough: it only adds to what a row's value and its other cells say.
_WORD = re.compile(
    r"(?:sub|\b)(?:totaa?l\w{0,2}|sum(?:m[ae])?|somme|gesamt\w*|итого|合计|average|mean|median|count"
    r"|m(?:ax|in)(?:imum)?)\b(?! loss)"
)
_ENDS = 5000  # rows at either end in which to look for one
_SAMPLE = 200  # ordinary rows from which a pattern is learnt


class Isolation(IntEnum):
    NAMED = 0  # has an identifier or a date like the others, and nothing odd
    PLAIN = 1
    APART = 2  # shares no label with the others, or follows an empty line
    WORDED = 3  # and is the only one with its word, such as "Total"
    FOREIGN = 4  # and has a word where the others have an identifier, or is apart twice over


NAMED, PLAIN, APART, WORDED, FOREIGN = Isolation


def _mask(cell: str) -> str:
    """Gives a9 for C001, "a a" for Std dev, 0 for a number, and nothing for a missing value."""
    if is_numeric(cell):
        return "0"
    return "" if is_missing(cell) else re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))


def _stem(cell: str) -> str:
    return re.sub(r"\d", "", cell)


class Signs(NamedTuple):
    """What one cell says of its row."""

    odd: bool  # it is unlike the others of its column
    foreign: bool  # it is a word, where they are identifiers or dates
    named: bool  # it is an identifier or a date like theirs
    shared: bool  # it is a label that ordinary rows have too


class Pattern:
    """What the ordinary rows have in one column."""

    def __init__(self, cells: list[str], before_values: bool) -> None:
        self.texts = Counter(cells)
        self.masks = Counter[str]()
        for text, times in self.texts.items():
            self.masks[_mask(text)] += times
        self.usual = self.masks.most_common(1)[0][0]
        self.stems = set(map(_stem, self.texts))
        self.has_years = any(map(is_year, self.texts))
        self.is_coded = "9" in self.usual or (self.usual == "0" and before_values)

    def signs(self, cell: str, in_worded_row: bool) -> Signs:
        mask, seen = _mask(cell), cell in self.texts
        # Something new says little in a column where many a row has something new.
        new_form = mask not in self.masks and list(self.masks.values()).count(1) <= 1
        stands_out = is_year(cell) if mask == "0" else 1 not in self.texts.values()
        new_text = stands_out and not seen and not self.has_years
        # "Total 2021" has the form of "Claim 200", but not the letters that the others share.
        few_stems = 4 * len(self.stems) < len(self.texts)
        new_stem = "9" in mask and few_stems and _stem(cell) not in self.stems
        is_word = "a" in mask and not mask.startswith(self.usual)
        return Signs(
            odd=new_form or new_text or new_stem,
            foreign=new_form and self.is_coded and is_word,
            named=mask == self.usual and "9" in mask and not (new_stem and in_worded_row),
            shared=bool(mask) and (seen or (is_year(cell) and self.has_years)),
        )


class RowLabels:
    """The cells of a table other than the values at `position`."""

    def __init__(self, rows: Sequence[str], position: int) -> None:
        self.rows, self.position = rows, position
        self.width = max(row.count(SEP) for row in rows[:1000]) + 1
        self.columns: dict[int, Pattern] = {}
        ends = {*range(len(rows))[:_ENDS], *range(len(rows))[-_ENDS:]}
        hits = [i for i in sorted(ends) if _WORD.search(rows[i].lower())]
        self.words = {i: c for i in hits for c in self._cells(i).values() if _WORD.search(fold(c))}
        self.word_counts = Counter(self.words.values())

    def _cells(self, i: int) -> dict[int, str]:
        cells = (self.rows[i] + SEP * self.width).split(SEP)
        return {j: cells[j].strip() for j in range(self.width) if j != self.position}

    def _masks(self, i: int) -> list[str]:
        return [_mask(cell) for cell in self._cells(i).values()]

    def differ(self, i: int, j: int) -> bool:
        """Whether row `i` has a word like "Total", or labels of another form than row `j`."""
        return i in self.words or self._masks(i) != self._masks(j)

    def learn(self, ordinary: NDArray[np.intp]) -> None:
        """Take these rows as the pattern."""
        rows = [self._cells(i) for i in ordinary[:: len(ordinary) // _SAMPLE + 1]]
        self.columns = {}
        for j in rows[0]:
            pattern = Pattern([row[j] for row in rows], before_values=j < self.position)
            mostly_filled = 2 * pattern.masks[""] < len(rows)
            if j < self.position or mostly_filled:  # not stray notes to the right
                self.columns[j] = pattern

    def isolation(self, i: int, parted: bool = False) -> Isolation:
        """`parted` says that an empty line lies between row `i` and the table."""
        cells, worded = self._cells(i), i in self.words
        signs = [pattern.signs(cells[j], worded) for j, pattern in self.columns.items()]
        odd = any(sign.odd for sign in signs)
        named = any(sign.named for sign in signs)
        shared = any(sign.shared for sign in signs)
        if any(sign.foreign for sign in signs) and (worded or not (named or shared)):
            return FOREIGN
        if named and not odd:
            return NAMED
        if named or (shared and not parted):
            return PLAIN
        always_filled = sum("" not in pattern.masks for pattern in self.columns.values())
        if odd and (parted or always_filled > 2):
            return FOREIGN
        if worded and self.word_counts[self.words[i]] == 1:
            return WORDED
        return APART if odd or parted else PLAIN
