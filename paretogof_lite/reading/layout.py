"""Find the table in the rows: its header, and the rows and cells that hold data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress, islice, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import option
from .cell_text import (
    PASSED,
    SEP,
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
_BLANK = SEP + PASSED + " \t\xa0"
_COMMENT = re.compile(r"#+[ \t]")
_SPACED_COMMENT = re.compile(r"#+(\0|$)")


class Layout(NamedTuple):
    header_line: int  # 0 when there is none
    names: list[str]  # one for each cell of a row, empty where there is none
    row_names: bool  # whether the first cell names the row, and is not a column
    head: list[Row]  # the first rows of data
    rows: list[str]  # all of them
    lines: NDArray[np.int64]
    delimiter: str = ""  # empty unless the file is text


def find_layout(rows: list[str], delimiter: str, request: Request) -> Layout:
    """Lines that are passed over become PASSED in `rows`, and a box beside the table is cut off."""
    asked, header_line, notes = request.asked, request.header_line, request.notes
    flag = option("header_line")
    _take_skipped(rows, set(request.skip_lines), header_line, notes)
    comments = _take_comments(rows, delimiter)
    _take_footnotes(rows, notes)
    if not (head := _without_box(rows, asked, notes)):
        raise ValueError(f"The table is empty. Check it, and any {flag} or {option('skip_lines')}.")
    head = request.missing.as_na(head, asked)
    column = asked[0] if asked else None
    line = find_header(head, comments, column, delimiter) if header_line is None else header_line
    if line and line not in dict(head + comments):
        raise ValueError(f"Line {line} is empty, skipped or past the end. Check {flag}.")
    if not (data := [row for row in head if row[0] > line]):
        raise ValueError(f"There is no data below line {line}. Check the file and {flag}.")
    if titles := [f"line {n} ({quote(' '.join(cells))})" for n, cells in head if n < line]:
        notes.append(f"Passed over {listing(titles, 3)} above the header on line {line}.")
    if remarks := [n for n, _ in comments if n != line]:
        notes.append(f"Passed over comments on line {listing(remarks, 5)}.")
    used = list(map(bool, map(str.strip, rows[line:], repeat(_BLANK))))
    body, lines = list(compress(rows[line:], used)), np.flatnonzero(used) + line + 1
    if not line and not asked and _is_block(data):
        return _as_one_column(body, lines, notes)._replace(delimiter=delimiter)

    usual, row_names = usual_width(data), False
    names = names_of(dict(head + comments)[line], data, delimiter) if line else [""] * usual
    if not delimiter:
        names += [""] * (max(len(cells) for _, cells in data) - len(names))
    elif line and has_row_names(names, data, delimiter):
        names, row_names = ["", *names], True
    elif delimiter == " " and line:
        row_names = not names[0]
        if len(names) > max(len(cells) for _, cells in data):
            raise ValueError(
                f"Line {line} has {len(names)} names for {usual} columns. Put names with spaces in "
                f"quotes, or pass {skipping(line)} and give {option('column')} a position."
            )
    if row_names:
        notes.append("Took the first cell of each row as its name, not as a column.")
    layout = Layout(line, names, row_names, data, body, lines, delimiter)
    if delimiter:
        _check_widths(layout, usual, notes)
    return layout


def _first_rows(rows: list[str]) -> list[Row]:
    numbered = ((n, row.split(SEP)) for n, row in enumerate(rows, 1) if row.strip(_BLANK))
    return list(islice(numbered, _HEAD))


def _take_skipped(rows: list[str], skip: set[int], header: int | None, notes: list[str]) -> None:
    met = {line for line in skip if line <= len(rows) and rows[line - 1] not in ("", PASSED)}
    for line in met:
        rows[line - 1] = PASSED
    for lines, note in (met, "Skipped line"), (skip - met, "Found no row to skip at line"):
        if lines:
            notes.append(f"{note} {listing(sorted(lines))}.")
    if header and header > 1:
        rows[: header - 1] = [PASSED] * len(rows[: header - 1])
        notes.append(f"Passed over everything above the header on line {header}.")


def _take_footnotes(rows: list[str], notes: list[str]) -> None:
    """Words that an empty line parts from the last row with a number."""
    end = len(rows)
    last = next((k for k in reversed(range(end)) if any(map(is_value, rows[k].split(SEP)))), end)
    empty = (k for k in range(last, end) if rows[k] != PASSED and not rows[k].strip(_BLANK))
    below = (k for k in range(next(empty, end), end) if rows[k].strip(_BLANK))
    for k in islice((k for k in below if not all(map(is_missing, rows[k].split(SEP)))), 10):
        notes.append(f"Passed over line {k + 1} ({quote(rows[k].strip(SEP))}) below the table.")
        rows[k] = PASSED


def _take_comments(rows: list[str], delimiter: str) -> list[Row]:
    start = _SPACED_COMMENT if delimiter == " " else _COMMENT
    found = [(n, row) for n, row in enumerate(rows, 1) if "#" in row and start.match(row)]
    numbered = sum(row[2:3].isdigit() for _, row in found)  # "# 17" may name every row
    if not delimiter or 2 * numbered >= len(rows) - rows.count("") - 1 > 0:
        return []
    for n, _ in found:
        rows[n - 1] = PASSED
    return [(n, row.split(SEP)) for n, row in found]


def _without_box(rows: list[str], asked: Sequence[str], notes: list[str]) -> list[Row]:
    """The first rows, after cutting off the few cells that an empty column parts from the table."""
    head = _first_rows(rows)
    counts = Counter(i for _, cells in head for i, cell in enumerate(cells) if cell.strip())
    last = max((i for i, count in counts.items() if 2 * count > len(head)), default=None)
    if last is None or (edge := min({*range(last, max(counts) + 2)} - {*counts})) > max(counts):
        return head
    inside = {fold(cell) for _, cells in head for cell in cells[:edge] if not cell[:1].isdigit()}
    beside = {fold(cell) for _, cells in head for cell in cells[edge:]} - inside
    if (beside | {str(i + 1) for i in counts if i > edge}) & set(map(fold, asked)):
        return head
    notes.append(f"Passed over the cells beside the table, from column {edge + 2} on.")
    rows[:] = [SEP.join(row.split(SEP, edge)[:edge]) for row in rows]
    return _first_rows(rows)


def _is_block(data: list[Row]) -> bool:
    """Whether the rows are one list of numbers, broken over lines as by R's write()."""
    rows = [_items(SEP.join(cells)) for _, cells in data]
    if len(rows) == 1:  # Text further on then stops the read.
        first = rows[0][:20]
        return sum(map(is_numeric, first)) > 1 and (is_numeric(first[0]) or is_missing(first[0]))
    width = min(map(len, rows[:-1]))
    if width < (4 if len(set(map(len, rows))) == 1 else 2):
        return False
    try:
        table = np.array([[c.replace("NA", "nan") for c in r[:width]] for r in rows[:-1]], float)
    except ValueError:
        return False
    # The columns of a table differ in size or go together. Those of a block do neither, unless sorted.
    flat = table.ravel()
    order = np.sort(flat)
    ranks = (order.searchsorted(table) + order.searchsorted(table, "right")) / (2 * flat.size) - 0.5
    differ = np.abs(ranks.mean(axis=0)).max() > min(1.1 / np.sqrt(len(table)), 0.35)
    together = (ranks[:, 1:] * ranks[:, :-1]).mean() > 0.35 / np.sqrt(table[:, 1:].size)
    monotone = (np.diff(flat) >= 0).all() or (np.diff(flat) <= 0).all()
    return bool(monotone or len(table) == 1 != len(set(map(len, rows))) or not (differ or together))


def _items(row: str) -> list[str]:
    cells = row.strip().removeprefix("[").removesuffix("]").strip().strip(SEP).split(SEP)
    return [cell if cell.strip() else "NA" for cell in cells]


def _as_one_column(rows: list[str], lines: NDArray[np.int64], notes: list[str]) -> Layout:
    where = f"lines {lines[0]} to {lines[-1]}" if rows[1:] else f"line {lines[0]}"
    notes.append(f"Read the cells of {where} as one list ({option('column')} overrides).")
    items = list(map(_items, rows))
    cells = [cell for row in items for cell in row]
    return Layout(0, [""], False, [], cells, np.repeat(lines, list(map(len, items))))


def _check_widths(layout: Layout, usual: int, notes: list[str]) -> None:
    """Stop where a row's cells may have slipped into other columns."""
    width, rows, delimiter = len(layout.names), layout.rows, layout.delimiter
    widths = np.fromiter(map(str.count, rows, repeat(SEP)), int) + 1
    full = [cells for _, cells in layout.head if len(cells) >= width]
    text_last = delimiter == " " and not any(is_numeric(cells[width - 1]) for cells in full)
    # With no header to count by, the longer rows may be the faulty ones.
    split = not layout.header_line and any(re.search(r"\d\0\d{3}\b", SEP.join(c)) for c in full)
    cause = "a cell is empty or has spaces" if delimiter == " " else "1,234 is not in quotes"
    for k in np.flatnonzero(widths != width).tolist():
        cells, line = rows[k].split(SEP), layout.lines[k]
        if len(cells) < width:
            slipped = (delimiter == " " and not text_last) or (delimiter == "," and split)
            fault = f"fewer cells than {width}" if slipped and is_numeric(cells[-1]) else ""
        elif text_last and width > 1 and not is_numeric(cells[width - 1]):
            rows[k], fault = SEP.join([*cells[: width - 1], " ".join(cells[width - 1 :])]), ""
        else:
            # Empty extra cells are harmless, unless a split number has pushed them out.
            pushed = delimiter == "," and len(cells) != usual and re.search(r"\d\0\d", rows[k])
            fault = f"{len(cells)} cells, not {width}" if filled(cells[width:]) or pushed else ""
        if fault:
            raise ValueError(
                f"Line {line} has {fault}, as when {cause}. Mend it, check {option('delimiter')} "
                f"and {option('header_line')}, or leave it out with {skipping(line)}."
            )
    for line in layout.lines[widths < width][:1]:
        notes.append(f"Some rows have fewer than {width} cells, the first on line {line}.")
