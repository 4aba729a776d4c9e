"""Convert a column's cells to doubles, under one decimal mark for the whole column.

Millions of cells have few spellings once their digits are masked. Each such shape is parsed
once, and the digits go to float(), which rounds correctly.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .cells import STORED, Number, Row, is_infinite, is_missing, listing, number, quote

_MASK = bytes.maketrans(b"0123456789\1", b"99999999990")
_LEADING_ZERO = re.compile(r"0(?<![\d.,]0)")  # kept in the shape: 0,123 is no thousand
_POINT_CURRENCIES = {"$", "US$", "USD", "£", "GBP", "¥", "JPY", "₹", "INR", "RS"}


def _shapes(text: str) -> list[str]:
    return _LEADING_ZERO.sub("\1", text).encode().translate(_MASK).decode().split("\0")


class Values:
    """Takes the cells in batches, and converts them when all have had their say."""

    def __init__(self) -> None:
        self.batches: list[tuple[NDArray[np.int64], str]] = []  # joined, to save memory
        self.shapes: dict[str, Number | None] = {}  # None is a missing value
        self.examples: list[tuple[Number, int, str]] = []  # each shape's first line and cell
        self.markers: list[str] = []

    def add(self, lines: Sequence[int], cells: list[str]) -> None:
        if not cells:
            return
        text = "\0".join(cells)
        self.batches.append((np.array(lines, dtype=np.int64), text))
        shapes = _shapes(text)
        if self.shapes.keys() >= set(shapes):
            return
        for line, cell, shape in zip(lines, cells, shapes, strict=True):
            if shape in self.shapes:
                continue
            self.shapes[shape] = spelling = number(cell)
            if spelling:
                self.examples.append((spelling, line, cell))
            elif is_missing(cell):
                self.markers.append(quote(cell) if cell.strip() else "empty")
            else:
                raise self._not_a_number(line, cell)

    def _not_a_number(self, line: int, cell: str) -> ValueError:
        cause, cure = "is not a number", "Correct it"
        if is_infinite(cell):
            cause = "is not a finite number"
        elif cell.startswith("="):
            cause, cure = "is a formula with no saved value", "Recalculate and save the workbook"
        elif not self.examples:
            cure = f"Check --column, pass --header-line {line} if it is the header"
        return ValueError(
            f"Line {line}: {quote(cell)} {cause}. {cure}, or leave it out with --skip-line {line}."
        )

    def convert(
        self, decimal: str | None, delimiter: str, data: list[Row], notes: list[str]
    ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Return each cell's line and value, with NaN for a missing one."""
        if not self.examples:
            raise ValueError("The column holds no numbers. Check --column and --header-line.")
        self._check_units(notes)
        mark = decimal or self._decimal(delimiter, data, notes)
        for spelling, line, cell in self.examples:
            if mark not in spelling.marks:
                basis = "--decimal says" if decimal else "other lines have it"
                raise ValueError(
                    f"Line {line}: {quote(cell)} does not fit the decimal mark {mark!r}, as "
                    f"{basis}. Check --decimal, correct the cell, or pass --skip-line {line}."
                )
        lines = np.concatenate([lines for lines, _ in self.batches])
        values = np.concatenate([self._floats(text, mark) for _, text in self.batches])
        for line in lines[np.isinf(values)][:1]:
            raise ValueError(
                f"Line {line}: the number is too large for a double. "
                f"Correct it, or leave it out with --skip-line {line}."
            )
        return lines, values

    def _floats(self, text: str, mark: str) -> NDArray[np.float64]:
        if mark == "." and not text.encode().translate(None, b"0123456789.eE+-\0"):
            try:
                return np.array(list(map(float, text.split("\0"))))
            except ValueError:
                pass  # an empty cell or a trailing minus: take the general way
        table = str.maketrans(mark + "−", ".-", ".,".replace(mark, "") + "'’ \xa0\u2009\u202f")
        spellings = map(self.shapes.__getitem__, _shapes(text))
        if mark == ",":  # stored numbers always have a point
            text = re.sub(rf"({STORED}-?\d+)\.", r"\1,", text)
        cores = [
            "nan" if s is None else "-" + cell[s.core] if s.negative else cell[s.core]
            for cell, s in zip(text.split("\0"), spellings, strict=True)
        ]
        return np.array(list(map(float, "\0".join(cores).translate(table).split("\0"))))

    def _check_units(self, notes: list[str]) -> None:
        units = {s.unit: (line, cell) for s, line, cell in reversed(self.examples)}
        if "%" not in units:
            units.pop("", None)  # people often put the currency on the first row only
        if len(units) > 1:
            (first, one), (line, other) = sorted(units.values())[:2]
            raise ValueError(
                f"Line {line}: {quote(other)} is not in the currency or unit of {quote(one)} on "
                f"line {first}. Convert to one, or leave it out with --skip-line {line}."
            )
        notes.extend(f"Dropped {quote(unit)} from the values." for unit in units)

    def _decimal(self, delimiter: str, data: list[Row], notes: list[str]) -> str:
        spellings = [spelling for spelling, _, _ in self.examples]
        if proof := next((s.marks for s in spellings if len(s.marks) == 1), None):
            return proof
        doubts = [example for example in self.examples if example[0].separator]
        if not doubts:
            return "."
        spelling, line, cell = doubts[0]
        separators = {s.separator for s, _, _ in doubts}
        others = (number(cell) for _, cells in data for cell in cells)
        elsewhere = {s.marks for s in others if s and len(s.marks) == 1}
        # Whoever writes 950 without decimals does not write twelve and a half as 12.500.
        grouped = any(not s.separator for s in spellings) and any(
            re.search(r"[.,]\d\d0", text) for _, text in self.batches
        )
        mark = None
        if len(separators) > 1 or len(elsewhere) > 1:
            pass
        elif elsewhere == {","}:
            mark = "," if delimiter != "," else None
        elif separators == {","}:
            english = delimiter != ";" and spelling.unit in _POINT_CURRENCIES
            mark = "." if elsewhere or english or (grouped and delimiter == ",") else None
        elif not grouped and (elsewhere or delimiter != ";"):
            mark = "." if elsewhere or spelling.unit in {"", "%", *_POINT_CURRENCIES} else None
        if mark is None:
            raise ValueError(
                f"Line {line}: in {quote(cell)} the {spelling.separator!r} could mark decimals "
                "or thousands. Name the decimal mark with --decimal . or --decimal ,"
            )
        role = "the decimal mark" if mark == spelling.separator else "a thousands separator"
        notes.append(
            f"Took the {spelling.separator!r} in {quote(cell)} (line {line}) as {role} "
            "(--decimal overrides)."
        )
        return mark

    def missing_note(self, lines: NDArray[np.int64]) -> str:
        return (
            f"Cells counted as missing: {len(lines)} "
            f"({listing(sorted(set(self.markers)) or ['empty'], 5)}), the first on line {lines[0]}."
        )
