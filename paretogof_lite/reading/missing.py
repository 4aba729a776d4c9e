"""The numbers and words that, as the user says, stand for no value."""

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ..checks import Floats, either
from .cell_text import Row, floats, fold, is_infinite, is_missing, is_numeric, number

Codes = str | float | Iterable[str | float] | None
_MOST_WORDS = 8  # A column with more kinds of words holds text, and no codes.


class Missing:
    """A word matches in any case, and a number however it is spelt."""

    def __init__(self, codes: Codes = None) -> None:
        if codes is None:
            codes = []
        elif isinstance(codes, str) or not isinstance(codes, Iterable):
            codes = [codes]
        self.texts = {fold(str(code)) for code in codes}
        self.words: set[str] = set()
        self.numbers: list[float] = []
        for text in self.texts:
            if spelling := number(text):
                self.numbers.append(floats([text], [spelling], spelling.marks[0])[0])
            else:
                self.words.add(text)

    def as_na(self, rows: list[Row], names: Sequence[str]) -> list[Row]:
        """The rows with NA for each word, or it could pass for a header. Column `names` stay."""
        words = self.words - {fold(name) for name in names}
        if not words:
            return rows
        return [(n, ["NA" if fold(c) in words else c for c in cells]) for n, cells in rows]

    def emptied(self, cells: list[str], but: Iterable[str] = ()) -> list[str]:
        """The cells, without those that are spelt as a code was given."""
        texts = self.texts.difference(but)
        if not texts:
            return cells
        codes = {cell for cell in set(cells) if fold(cell) in texts}
        return ["" if cell in codes else cell for cell in cells]

    def to_nan(self, values: Floats) -> None:
        """Catch the other spellings of the numbers."""
        values[np.isin(values, self.numbers)] = np.nan


def recurring_words(cells: list[str]) -> Counter[str]:
    """The words among a column's numbers, if they look like codes: few, and one of them repeated."""
    words = Counter[str]()
    numbers = 0
    for cell, times in Counter(cells).items():
        if is_infinite(cell) or is_missing(cell):
            continue
        if is_numeric(cell):
            numbers += times
        elif cell.startswith("#") or not any(map(str.isdigit, cell)):  # <0.1 says something
            words[cell.strip()] += times
    enough_numbers = 4 * numbers >= numbers + words.total()  # as for any column of numbers
    if enough_numbers and 0 < len(words) <= _MOST_WORDS and max(words.values()) > 1:
        return words
    return Counter()


def declaring(words: Iterable[str]) -> str:
    """The option that makes these words missing, as the user would type it."""
    words = list(words)
    flags = " ".join(f"--missing {shlex.quote(word)}" for word in words)
    return either(f"missing={words!r}", flags)
