"""Convert a column's cells to doubles, under one decimal mark for the whole column.

Millions of cells have few spellings once their digits are masked. Each such shape is parsed
once, and the digits go to float(), which rounds correctly.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..checks import Floats, option, typed
from .cell_text import (
    SEP,
    Lines,
    Number,
    at_line,
    floats,
    is_infinite,
    is_missing,
    listing,
    number,
    present,
    quote,
)
from .layout import Layout
from .missing import declaring, recurring_words
from .request import Request
from .units import unit_of_cells


class Example(NamedTuple):
    """A spelling, and where it first occurs."""

    spelling: Number
    line: int
    cell: str


_MASK = bytes.maketrans(b"0123456789\1", b"99999999990")
_LEADING_ZERO = re.compile(r"0(?<![\d.,]0)")  # kept in the shape: 0,123 is no thousand
_POINT_CURRENCIES = {"$", "US$", "USD", "£", "GBP", "¥", "JPY", "₹", "INR", "RS"}
# 01.2021, 2021.1, 13.5., 9.30 and 2.1 may be a month, a day, a time or a section.
_DATE = re.compile(r"\d\d?\.(19|20)\d\d|(19|20)\d\d\.\d\d?|[1-3]?\d\.([1-9]|[0-5]\d)")
_CODE_NAME = re.compile(r"(?i)(\b|_)(id|n[or])\b|code|n(umb|umm)er|version|konto|account")


class Amounts:
    """Reads the values, and then other columns, whose decimal mark they may show."""

    def __init__(self, layout: Layout, numbers: list[int], request: Request) -> None:
        self.layout, self.numbers, self.request = layout, numbers, request
        self.units: dict[int, set[str]] = {}  # those in the cells of each column

    def read(self, cells: list[str], lines: Lines, column: int) -> Floats:
        """The cells' values, with NaN for a missing one or a declared code."""
        values = self.convert(self.request.missing.emptied(cells), lines, column)
        self.request.missing.to_nan(values)
        return values

    def convert(self, cells: list[str], lines: Lines, column: int) -> Floats:
        """The cells' values, with NaN for a missing one."""
        text = SEP.join(cells)
        shapes = _LEADING_ZERO.sub("\1", text).encode().translate(_MASK).decode().split(SEP)
        first = dict(zip(reversed(shapes), range(len(cells) - 1, -1, -1), strict=False))
        spellings = {shape: number(cells[i]) for shape, i in first.items()}
        examples: list[Example] = []
        for i in sorted(first.values()):
            if spelling := spellings[shapes[i]]:
                examples.append(Example(spelling, lines[i], cells[i]))
            elif not is_missing(cells[i]):
                raise _not_a_number(cells, i, int(lines[i]), bool(examples or self.units))
        if not examples:
            return np.full(len(cells), np.nan)
        self._note_units(examples, column)
        mark = self.request.decimal or self._decimal(examples, text, column)
        self._check_mark(examples, mark)
        values = _floats(cells, map(spellings.get, shapes), mark)
        if np.isinf(values).any():
            k = np.isinf(values).argmax()
            raise at_line(lines[k], cells[k], "is too large for a double. Correct it")
        return values

    def _note_units(self, examples: list[Example], column: int) -> None:
        # Reversed, so that the first example of each is the one that stays.
        units = {spelling.unit: (line, cell) for spelling, line, cell in reversed(examples)}
        scales = {spelling.scale: cell for spelling, _, cell in reversed(examples)}
        self.units[column] = unit_of_cells(units, self.request)
        for scale, cell in scales.items():
            if scale:
                factor = float("1" + scale)
                self.request.notes.append(
                    f"Multiplied values such as {quote(cell)} by {factor:,.0f}."
                )

    def _check_mark(self, examples: list[Example], mark: str) -> None:
        cure = f"Check {option('decimal')}" if self.request.decimal else "Write all lines alike"
        for spelling, line, cell in examples:
            if mark not in spelling.marks:
                raise at_line(line, cell, f"does not fit the decimal mark {mark!r}. {cure}")

    def _decimal(self, examples: list[Example], text: str, column: int) -> str:
        """One cell like 0,123 or 12.5 proves the mark. Failing that, other columns may show it."""
        for example in examples:
            if len(example.spelling.marks) == 1:
                return example.spelling.marks
        ambiguous = [example for example in examples if example.spelling.separator]
        if not ambiguous:
            return "."
        spelling, line, cell = ambiguous[0]
        mark = None
        if all(other.spelling.separator == spelling.separator for other in ambiguous):
            mark = self._likely_mark(spelling, self._looks_grouped(examples, text, column))
        if mark is None:
            raise ValueError(
                f"Line {line}: in {quote(cell)} the {spelling.separator!r} could mark decimals or "
                f"thousands. Name the decimal mark with {typed(decimal='.')} or {typed(decimal=',')}"
            )
        role = "the decimal mark" if mark == spelling.separator else "a thousands separator"
        self.request.notes.append(
            f"Took the {spelling.separator!r} in {quote(cell)} (line {line}) as {role} "
            f"({option('decimal')} overrides)."
        )
        return mark

    def _looks_grouped(self, examples: list[Example], text: str, column: int) -> bool:
        """Whoever writes 950 without decimals does not write twelve and a half as 12.500."""
        some_are_whole = any(not example.spelling.separator for example in examples)
        if some_are_whole and re.search(r"[.,]\d\d0", text):
            return True
        if column == self.numbers[0]:
            return False
        values = self._witness(self.numbers[0])  # nor beside values that are all whole
        return bool(values) and not any(spelling.separator for spelling in values)

    def _likely_mark(self, spelling: Number, grouped: bool) -> str | None:
        """The decimal mark of a column of cells like 1.234, or None if it is in doubt."""
        delimiter = self.layout.delimiter
        witnesses = (self._witness(i) for i in range(len(self.layout.names)))
        proven = {s.marks for column in witnesses for s in column if len(s.marks) == 1}
        if len(proven) > 1:
            return None
        if proven == {","}:
            return None if delimiter == "," else ","
        if spelling.separator == ",":
            english = delimiter != ";" and spelling.unit in _POINT_CURRENCIES
            return "." if proven or english or (grouped and delimiter == ",") else None
        if grouped:
            return None
        english = delimiter != ";" and spelling.unit in {"", "%", *_POINT_CURRENCIES}
        return "." if proven or english else None

    def _witness(self, i: int) -> list[Number]:
        """The spellings in column `i`, unless it may hold dates or codes."""
        cells = present(self.layout.head, i)
        if i not in self.numbers and _may_be_codes(self.layout.names[i], cells):
            return []
        found = list(filter(None, map(number, cells)))
        return found if 2 * len(found) > len(cells) else []


def _may_be_codes(name: str, cells: list[str]) -> bool:
    """Whether the points in a column may be those of dates, sections or tariff classes."""
    cells = [cell.strip() for cell in cells]
    if not all(re.fullmatch(r"(?!0\.)[\d.]+", cell) for cell in cells):
        return False
    if _CODE_NAME.search(name):
        return True
    if any(cell[0] == "0" or cell[-1] == "." or not number(cell) for cell in cells):
        return True
    dotted = [cell for cell in cells if cell.count(".") == 1]
    if all(re.search(r"\.(0|25|5|75)$", cell) for cell in dotted):  # halves and quarters
        return False
    few_classes = 4 * len(set(dotted)) < len(dotted)
    return few_classes or all(map(_DATE.fullmatch, dotted))


def _floats(cells: list[str], spellings: Iterable[Number | None], mark: str) -> Floats:
    if mark == ".":
        with suppress(ValueError):  # anything but plain numbers takes the general way
            return np.fromiter(map(float, map(str.strip, cells)), float)
    return floats(cells, spellings, mark)


def _not_a_number(cells: list[str], i: int, line: int, below_numbers: bool) -> ValueError:
    cell, words = cells[i], recurring_words(cells)
    if cell.strip() in words:
        return ValueError(
            f"Line {line}: {quote(cell)} is not a number, and {words.total():,} cells hold such "
            f"words: {listing(map(quote, words))}. If they mean that there is no value, pass "
            f"{declaring(words)}. If they stand for an amount, write that."
        )
    cause, cure = "is not a number", "Correct it"
    if is_infinite(cell):
        cause = "is not a finite number"
    elif cell.startswith("="):
        cause, cure = "is a formula with no saved value", "Recalculate and save the workbook"
    elif not below_numbers:
        cure = f"Check {option('column')}, pass {typed(header_line=line)} if it is the header"
    return at_line(line, cell, f"{cause}. {cure}")
