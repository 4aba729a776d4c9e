"""Find the table in the rows: its header, and the rows and cells that hold data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress, islice, repeat
from typing import NamedTuple

import numpy as np

from ..checks import option
from .block import is_block, items
from .cell_text import (
    PASSED,
    SEP,
    Lines,
    Row,
    filled,
    fold,
    is_missing,
    is_numeric,
    listing,
    quote,
    skipping,
    usual_width,
)
from .header import find_header, has_row_names, is_value, names_of
from .request import Request

_HEAD = 1000  # rows from which the layout is judged
_FOOTNOTES = 10  # More lines of text below a table are left for the user to explain.
_BLANK = SEP + PASSED + " \t\xa0"
_COMMENT = re.compile(r"#+[ \t]")
_SPACED_COMMENT = re.compile(r"#+(\0|$)")


class Layout(NamedTuple):
    header_line: int  # 0 when there is none
    names: list[str]  # one for each cell of a row, empty where there is none
    row_names: bool  # whether the first cell names the row, and is not a column
    head: list[Row]  # the first rows of data
    rows: list[str]  # all of them
    lines: Lines
    delimiter: str  # empty unless the file is text


def find_layout(rows: list[str], delimiter: str, request: Request) -> Layout:
    """Lines that are passed over become PASSED in `rows`, and a box beside the table is cut off."""
    notes = request.notes
    _take_skipped(rows, set(request.skip_lines), request.header_line, notes)
    comments = _take_comments(rows, delimiter)
    _take_footnotes(rows, notes)
    head = request.missing.as_na(_without_box(rows, request.asked, notes), request.asked)
    line = _header_line(head, comments, delimiter, request)
    _note_preamble(head, comments, line, notes)
    data = [row for row in head if row[0] > line]
    used = list(map(bool, map(str.strip, rows[line:], repeat(_BLANK))))
    body = list(compress(rows[line:], used))
    lines = np.flatnonzero(used) + line + 1
    if not line and not request.asked and is_block(data):
        return _as_one_column(body, lines, delimiter, notes)

    header = dict(head + comments).get(line)
    names, row_names = _names(header, line, data, delimiter)
    if row_names:
        notes.append("Took the first cell of each row as its name, not as a column.")
    layout = Layout(line, names, row_names, data, body, lines, delimiter)
    if delimiter:
        _check_widths(layout, notes)
    return layout


def _header_line(head: list[Row], comments: list[Row], delimiter: str, request: Request) -> int:
    """The one that was given or found, or 0. There must be data below it."""
    flag = option("header_line")
    if not head:
        raise ValueError(f"The table is empty. Check it, and any {flag} or {option('skip_lines')}.")
    line = request.header_line
    if line is None:
        column = request.asked[0] if request.asked else None
        line = find_header(head, comments, column, delimiter)
    if line and line not in dict(head + comments):
        raise ValueError(f"Line {line} is empty, skipped or past the end. Check {flag}.")
    if head[-1][0] <= line:
        raise ValueError(f"There is no data below line {line}. Check the file and {flag}.")
    return line


def _note_preamble(head: list[Row], comments: list[Row], line: int, notes: list[str]) -> None:
    if titles := [f"line {n} ({quote(' '.join(cells))})" for n, cells in head if n < line]:
        notes.append(f"Passed over {listing(titles, 3)} above the header on line {line}.")
    if remarks := [n for n, _ in comments if n != line]:
        notes.append(f"Passed over comments on line {listing(remarks, 5)}.")


def _names(
    header: list[str] | None, line: int, data: list[Row], delimiter: str
) -> tuple[list[str], bool]:
    """A name for each cell of a row, and whether the first cell is the row's own name."""
    usual, widest = usual_width(data), max(len(cells) for _, cells in data)
    names = [""] * usual if header is None else names_of(header, data, delimiter)
    if not delimiter:  # a workbook's rows end at their last cell
        return names + [""] * (widest - len(names)), False
    if header is None:
        return names, False
    if has_row_names(names, data, delimiter):
        return ["", *names], True
    if delimiter == " " and len(names) > widest:
        raise ValueError(
            f"Line {line} has {len(names)} names for {usual} columns. Put names with spaces in "
            f"quotes, or pass {skipping(line)} and give {option('column')} a position."
        )
    return names, delimiter == " " and not names[0]


def _first_rows(rows: list[str]) -> list[Row]:
    numbered = ((n, row.split(SEP)) for n, row in enumerate(rows, 1) if row.strip(_BLANK))
    return list(islice(numbered, _HEAD))


def _take_skipped(rows: list[str], skip: set[int], header: int | None, notes: list[str]) -> None:
    met = {line for line in skip if line <= len(rows) and rows[line - 1] not in ("", PASSED)}
    for line in met:
        rows[line - 1] = PASSED
    if met:
        notes.append(f"Skipped line {listing(sorted(met))}.")
    if skip - met:
        notes.append(f"Found no row to skip at line {listing(sorted(skip - met))}.")
    if header and header > 1:
        rows[: header - 1] = [PASSED] * len(rows[: header - 1])
        notes.append(f"Passed over everything above the header on line {header}.")


def _take_footnotes(rows: list[str], notes: list[str]) -> None:
    """Words that an empty line parts from the last row with a number."""
    end = len(rows)
    with_values = (k for k in reversed(range(end)) if any(map(is_value, rows[k].split(SEP))))
    last = next(with_values, end)
    empty = (k for k in range(last, end) if rows[k] != PASSED and not rows[k].strip(_BLANK))
    below = (k for k in range(next(empty, end), end) if rows[k].strip(_BLANK))
    footnotes = (k for k in below if not all(map(is_missing, rows[k].split(SEP))))
    for k in islice(footnotes, _FOOTNOTES):
        notes.append(f"Passed over line {k + 1} ({quote(rows[k].strip(SEP))}) below the table.")
        rows[k] = PASSED


def _take_comments(rows: list[str], delimiter: str) -> list[Row]:
    if not delimiter:
        return []
    start = _SPACED_COMMENT if delimiter == " " else _COMMENT
    found = [(n, row) for n, row in enumerate(rows, 1) if "#" in row and start.match(row)]
    numbered = sum(row[2:3].isdigit() for _, row in found)
    below_header = len(rows) - rows.count("") - 1
    if 0 < below_header <= 2 * numbered:  # "# 17" names a row
        return []
    for n, _ in found:
        rows[n - 1] = PASSED
    return [(n, row.split(SEP)) for n, row in found]


def _without_box(rows: list[str], asked: Sequence[str], notes: list[str]) -> list[Row]:
    """The first rows, after cutting off the few cells that an empty column parts from the table."""
    head = _first_rows(rows)
    counts = Counter(i for _, cells in head for i, cell in enumerate(cells) if cell.strip())
    full_columns = [i for i, count in counts.items() if 2 * count > len(head)]
    if not full_columns:
        return head
    edge = max(full_columns)
    while edge in counts:  # on to the first empty column
        edge += 1
    if edge > max(counts):
        return head
    inside = {fold(cell) for _, cells in head for cell in cells[:edge] if not cell[:1].isdigit()}
    beside = {fold(cell) for _, cells in head for cell in cells[edge:]} - inside
    positions = {str(i + 1) for i in counts if i > edge}
    if any(fold(name) in beside | positions for name in asked):
        return head
    notes.append(f"Passed over the cells beside the table, from column {edge + 2} on.")
    rows[:] = [SEP.join(row.split(SEP, edge)[:edge]) for row in rows]
    return _first_rows(rows)


def _as_one_column(rows: list[str], lines: Lines, delimiter: str, notes: list[str]) -> Layout:
    where = f"lines {lines[0]} to {lines[-1]}" if rows[1:] else f"line {lines[0]}"
    notes.append(f"Read the cells of {where} as one list ({option('column')} overrides).")
    lists = [items(row) for row in rows]
    cells = [cell for row in lists for cell in row]
    return Layout(0, [""], False, [], cells, np.repeat(lines, list(map(len, lists))), delimiter)


def _check_widths(layout: Layout, notes: list[str]) -> None:
    """Stop where a row's cells may have slipped into other columns."""
    width, rows, delimiter = len(layout.names), layout.rows, layout.delimiter
    usual = usual_width(layout.head)
    widths = np.fromiter(map(str.count, rows, repeat(SEP)), int) + 1
    full = [cells for _, cells in layout.head if len(cells) >= width]
    ends_in_text = delimiter == " " and not any(is_numeric(cells[width - 1]) for cells in full)
    if delimiter == ",":  # With no header to count by, the longer rows may be the faulty ones.
        has_split = any(re.search(r"\d\0\d{3}\b", SEP.join(cells)) for cells in full)
        short_rows_slip = has_split and not layout.header_line
    else:
        short_rows_slip = delimiter == " " and not ends_in_text
    for k in np.flatnonzero(widths != width).tolist():
        cells = rows[k].split(SEP)
        if len(cells) < width:
            if short_rows_slip and is_numeric(cells[-1]):
                raise _slipped(layout.lines[k], f"fewer cells than {width}", delimiter)
        elif ends_in_text and width > 1 and not is_numeric(cells[width - 1]):
            rows[k] = SEP.join([*cells[: width - 1], " ".join(cells[width - 1 :])])
        else:
            # Empty extra cells are harmless, unless a split number has pushed them out.
            pushed = delimiter == "," and len(cells) != usual and re.search(r"\d\0\d", rows[k])
            if pushed or filled(cells[width:]):
                raise _slipped(layout.lines[k], f"{len(cells)} cells, not {width}", delimiter)
    short = layout.lines[widths < width]
    if short.size:
        notes.append(f"Some rows have fewer than {width} cells, the first on line {short[0]}.")


def _slipped(line: int, fault: str, delimiter: str) -> ValueError:
    cause = "a cell is empty or has spaces" if delimiter == " " else "1,234 is not in quotes"
    return ValueError(
        f"Line {line} has {fault}, as when {cause}. Mend it, check {option('delimiter')} "
        f"and {option('header_line')}, or leave it out with {skipping(line)}."
    )
