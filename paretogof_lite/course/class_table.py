"""A class list as a table: its delimiter, its header, and the rows below that."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import zip_longest
from pathlib import Path

from ..reading.cell_text import Row
from ..reading.rows import Rows, read_rows
from . import warn
from .class_columns import ID, NAME_ROLES, Columns, Layout, could_be_ids, joined, role_of
from .code_pages import code_page
from .tables import DELIMITERS, plain

# The rows that Canvas and Moodle add. In any language, Canvas's test student has such a login.
_ADDED = re.compile(
    r"Points Possible|Student, Test|Test Student|(Overall|Group) average|[0-9a-f]{40}"
)
_CANVAS_HEADINGS = {"ID", "SIS Login ID"}
_SURNAME_FIRST = re.compile(r"[^,]+(, [^,]+)+")
_MOST_TITLES = 30  # Rows in which a header is sought; further down, it repeats on a new page.
Reader = Callable[..., Rows]


@dataclass
class ClassTable:
    header: list[str]  # Empty if there is none.
    rows: dict[int, list[str]]  # By the line on which each starts.
    filled_lines: set[int]  # Of the whole file.

    @cached_property
    def columns(self) -> Columns:
        columns = zip_longest(*self.rows.values(), fillvalue="")
        return {place: cells for place, cells in enumerate(columns) if any(cells)}

    def cell(self, line: int, place: int) -> str:
        return _at(self.rows[line], place)

    def heading(self, place: int) -> str:
        return _at(self.header, place)

    def gap_between(self, line: int, other: int) -> bool:
        return not self.filled_lines.issuperset(range(min(line, other), max(line, other)))


def read_class_table(path: Path, known: Collection[str], layout: Layout) -> ClassTable:
    """``known`` are the students of earlier runs."""
    asked = layout.named_columns
    all_rows = _rows(path, known, layout)
    rows = [(line, cells) for line, cells in all_rows if line not in layout.skip_lines]
    start = _first_student([cells for _, cells in rows], asked, known)
    header = rows[start - 1][1] if start else []

    header_is_certain = bool(asked) or any(map(role_of, header))
    titles = rows[: start - 1] if start and header_is_certain else rows[:start]
    if titles:
        text = "; ".join(joined(cells) for _, cells in titles)
        warn(f"Took {text!r} for the class list's heading.")

    body = {}
    for line, cells in rows[start:]:
        if _is_added(cells, header) and line not in layout.keep_lines:
            warn(f"Left out line {line}, {cells[0]!r}, which is no student.")
        elif header and any(cells[len(header) :]):
            raise ValueError(
                f"In {path}, line {line} has more cells than the header. "
                "Put a name that holds a comma in quotes."
            )
        else:
            body[line] = cells
    return ClassTable(header, body, _filled_lines(all_rows))


def _rows(path: Path, known: Collection[str], layout: Layout) -> list[Row]:
    encoding, sheet, delimiter = layout.encoding, layout.sheet, layout.delimiter
    read: Reader = partial(read_rows, path, encoding=encoding, sheet=sheet, delimiter=delimiter)
    if not path.is_file():  # A pipe can be read only once.
        return _with_warnings(read())
    read = partial(read, encoding=encoding or code_page(path))
    try:
        table = read()
    except ValueError as error:
        if sheet:
            raise
        read = partial(read, sheet=1)
        table = read()  # This fails again, unless the trouble was with other sheets.
        warn(f"Read only the first sheet. {error}")

    rows = _with_warnings(table)
    if delimiter:
        return rows
    if not table.delimiter:
        return _split_below_titles(rows, read, known, layout.named_columns) or rows
    if layout.named_columns:
        return rows
    return _whole_lines(table, read, known) or rows


def _with_warnings(table: Rows) -> list[Row]:
    for note in table.notes:
        warn(note)
    return table.rows


def _split_below_titles(
    rows: list[Row], read: Reader, known: Collection[str], asked: Sequence[str]
) -> list[Row] | None:
    """Under many titles, the delimiter of a short list divides too few lines to be found."""
    if any(len(cells) > 1 for _, cells in rows):
        return None
    for delimiter in DELIMITERS:
        divided = [text for _, (text,) in rows if delimiter in text]
        if len(divided) > 1 and (asked or not _are_whole_names(divided, delimiter, known)):
            return read(delimiter=delimiter).rows
    return None


def _whole_lines(table: Rows, read: Reader, known: Collection[str]) -> list[Row] | None:
    """The lines undivided, if the delimiter that was found only stands within names."""
    try:
        lines = {line: text.rstrip(";,") for line, (text,) in read(delimiter="none").rows}
    except ValueError:  # Quoted cells do not make whole lines.
        return None
    divided = [text for text in lines.values() if table.delimiter in text]
    if _are_whole_names(divided, table.delimiter, known):
        return [(line, [lines[line]]) for line, _ in table.rows]
    return None


def _are_whole_names(lines: list[str], delimiter: str, known: Collection[str]) -> bool:
    """A line such as "Smith, John" is one name, as is one that an earlier run took for a name."""
    if any(line in known for line in lines):
        return True
    cells = [cell.strip() for line in lines for cell in line.split(delimiter)]
    if any(role_of(cell) or ID.fullmatch(cell) for cell in cells):
        return False
    return all(map(_SURNAME_FIRST.fullmatch, lines))


def _first_student(rows: list[list[str]], asked: Sequence[str], known: Collection[str]) -> int:
    """How many rows come before the first student: a header, perhaps under titles."""
    if not rows or rows[0][0] in known:
        return 0
    wanted = {plain(column) for column in asked if not column.isdecimal()} - {""}
    for index, row in enumerate(rows[:_MOST_TITLES]):
        roles = [role for role in map(role_of, row) if role]
        # Below the first row, one such word could be somebody's name.
        enough = len(roles) >= (1 if index == 0 else 2)
        if (enough and NAME_ROLES.intersection(roles)) or wanted.intersection(map(plain, row)):
            return index + 1

    # Titles have one cell, and a header in words that we do not know has several.
    widths = [sum(map(bool, row)) for row in rows]
    titles = next((index for index, width in enumerate(widths) if width > 1), 0)
    if _stands_above_ids(rows[titles], rows[titles + 1 :]):
        return titles + 1
    return 1 if all(role_of(cell) for cell in rows[0] if cell) else 0


def _stands_above_ids(row: list[str], below: list[list[str]]) -> bool:
    """Whether it has words where the rows below have their IDs."""
    columns = zip_longest(row, *below, fillvalue="")
    tops = [top for top, *cells in columns if could_be_ids(cells)]
    return len(row) > 1 and bool(tops) and all(top and not ID.fullmatch(top) for top in tops)


def _is_added(cells: list[str], header: list[str]) -> bool:
    """Whether Canvas or Moodle put the row there."""
    if len(header) < 2:
        return False
    clues = [cells[0], joined([_at(cells, 1), cells[0]])]
    if _CANVAS_HEADINGS.issubset(header):
        # Canvas gives every student an ID, whatever it calls its other rows.
        if cells[0] and not _at(cells, header.index("ID")):
            return True
        clues += cells
    return any(map(_ADDED.fullmatch, clues))


def _filled_lines(rows: list[Row]) -> set[int]:
    """A quoted cell may run over several."""
    lines: set[int] = set()
    for line, cells in rows:
        breaks = sum(cell.count("\n") for cell in cells)
        lines.update(range(line, line + breaks + 1))
    return lines


def _at(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""
