"""Tables that pass through a spreadsheet, as CSV that keeps its text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..reading import read_rows

DELIMITERS = "\t;|,"
_UNICODE_MARK = "\ufeff"  # Without it, Excel misreads accents.
# What Excel would not leave as it is.
_NOT_TEXT = re.compile(
    r"""
    \s*[=+\-@].*                           # a formula
    | 0\d+ | \d{12,} | [\d.,]+e[+-]?\d+    # a number that it would write otherwise
    | \(?\d+[-/.,:%)\ ][-/.,:%)\d\ ]*      # a date, a time, a fraction or a percentage
    | \d*[-\ ]?(jan|feb|mar(ch)?|apr(il)?|may|june?|july?|aug|sept?|oct|nov|dec)[-\ ]?\d+
    | true | false
    """,
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)


def as_text(cell: str) -> str:
    return f"'{cell}" if _NOT_TEXT.fullmatch(cell) else cell


def from_text(cell: str) -> str:
    return cell[1:] if as_text(cell[1:]) == cell else cell


def plain(heading: str) -> str:
    """In lower case, and without accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading.lower()))


def grid_to_csv(grid: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(grid)
    return _UNICODE_MARK + text.getvalue()


def to_csv(rows: Sequence[dict[str, Any]]) -> str:
    header = list(rows[0])
    grid = [header]
    for row in rows:
        cells = [row[heading] for heading in header]
        grid.append([as_text(cell) if isinstance(cell, str) else cell for cell in cells])
    return grid_to_csv(grid)


def from_csv(path: Path) -> list[dict[str, str]]:
    """What ``to_csv`` wrote, in whichever form a spreadsheet has saved it since."""
    grid = [cells for _, cells in read_rows(path).rows]
    return [dict(zip_longest(grid[0], map(from_text, cells), fillvalue="")) for cells in grid[1:]]
