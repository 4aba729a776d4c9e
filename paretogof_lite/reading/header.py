"""Find the line that names the columns, and cut it into one name for each."""

import re
from itertools import pairwise

from .cell_text import (
    Row,
    filled,
    fold,
    is_missing,
    is_numeric,
    is_year,
    numeric_columns,
    usual_width,
)

_TOP = 50  # rows in which a header is looked for
_SPOILT = re.compile(r"(?i)(about|approx|ca?|over|under)?\W*\d[\W\d]*+\w?\W*|#[A-Z/0]+[!?]")
_SPLIT_NUMBER = re.compile(r"\W*\d+(\.\d{3})*,\d+(\.\d+)?\W*")


def is_value(cell: str) -> bool:
    """Even a spoilt one, such as 12x, <5, about 40 or #DIV/0!, is no name and no remark."""
    return bool(cell) and (is_numeric(cell.strip()) or bool(_SPOILT.fullmatch(cell.strip())))


def key(name: str) -> str:
    """What two spellings of a column's name have in common."""
    return fold(name).lstrip("# ") or name.strip()


def find_header(head: list[Row], comments: list[Row], column: str | None, delimiter: str) -> int:
    """The header's line, or 0. A comment serves if nothing else does, as numpy.savetxt has it."""
    if line := _plain_header(head, column):
        return line
    widths = {usual_width(head), max(filled(cells) for _, cells in head)}
    above = [(n, names_of(cells, head, delimiter)) for n, cells in comments if n < head[0][0]]
    named = [n for n, names in above if column and key(column) in map(key, names)]
    return max(named or [n for n, names in above if len(names) in widths], default=0)


def _plain_header(head: list[Row], column: str | None) -> int:
    numeric = numeric_columns(head[len(head) // 2 :]) or numeric_columns(head)
    if not numeric:
        return head[0][0]

    found = _candidates(head[:_TOP], numeric)
    if column is not None and not _is_position(column, head):
        # A header with numbers for names passes for the first row of data.
        first_data = [row for row in head[:_TOP] if any(map(is_numeric, row[1]))][:1]
        named = [row for row in found + first_data if fold(column) in map(fold, row[1])]
        if named:
            return max(named, key=lambda row: filled(row[1]))[0]
    return _fullest(found) if found else 0


def _is_position(column: str, head: list[Row]) -> bool:
    return column.strip().isdecimal() and int(column) <= max(len(cells) for _, cells in head)


def _may_be_header(cells: list[str], numeric: list[int]) -> bool:
    """It has no numbers, or only years among words above the `numeric` columns."""
    own = [cells[i].strip() for i in numeric if i < len(cells)]
    if values := list(filter(is_value, own)):
        has_words = any(cell not in values and not is_missing(cell) for cell in own)
        return has_words and all(map(is_year, values))
    return not any(map(is_numeric, cells)) and not all(map(is_missing, cells))


def _candidates(rows: list[Row], numeric: list[int]) -> list[Row]:
    """They lie above the first value, or are fuller than every row above them."""
    found: list[Row] = []
    fullest, in_data = 0, False
    for line, cells in rows:
        is_remark = cells[0].startswith("# ") or _is_caption(cells)
        if _may_be_header(cells, numeric) and (not in_data or filled(cells) > fullest):
            found.append((line, cells))
        elif not is_remark and any(map(is_numeric, cells)):
            in_data = True
        if in_data or not is_remark:
            fullest = max(fullest, filled(cells))
    return found


def _is_caption(cells: list[str]) -> bool:
    return cells[0].rstrip().endswith(":")


def _fullest(candidates: list[Row]) -> int:
    """The line of the last candidate that has the most names."""
    most = max(filled(cells) for _, cells in candidates)
    rivals = [row for row in candidates if filled(row[1]) == most]
    lines = [line for line, cells in rivals if not _is_caption(cells)]
    if most == 1 or not lines:
        return rivals[-1][0]
    # Of adjacent rivals take the first: the next then stops the read as text, and is not lost.
    return max(line for line in lines if line - 1 not in lines)


def names_of(cells: list[str], data: list[Row], delimiter: str) -> list[str]:
    """The header's cells, cut anew if it has a comment sign or another delimiter than the data."""
    usual = usual_width(data)
    is_sign = bool(delimiter and re.fullmatch(r"[#%/!;]+ *", cells[0]))
    if is_sign and (len(cells) > usual or (delimiter == " " and len(cells) < usual)):
        cells = cells[1:] or cells
    if delimiter and len(cells) != usual and (len(cells) == 1 or delimiter == " "):
        cells = _cut_anew(cells, data)
    names = [" ".join(cell.split()) for cell in cells]
    if delimiter == " ":
        names = [name.rstrip(",") for name in names]
    names[0] = re.sub(r"^#+ (?!of )", "", names[0])
    return names


def _cut_anew(cells: list[str], data: list[Row]) -> list[str]:
    """In the first way that gives each column a name: at marks, at wide gaps, or at any space."""
    width = usual_width(data)
    if not any(row[-1].strip() for _, row in data):  # each row ends with its delimiter
        width -= 1
    text = " ".join(cells).strip("# ")
    for gap in r"[,;|\t]", r"\s{2,}", r"\s+(?![(\[])":
        if len(names := re.split(gap, text)) == width:
            return names
    return cells


def has_row_names(names: list[str], data: list[Row], delimiter: str) -> bool:
    """Whether each row starts with a name that the header leaves out, as R writes a table."""
    rows = [cells for _, cells in data]
    first = [cells[0].strip() for cells in rows]
    if set(map(len, rows)) != {len(names) + 1} or len(set(first)) < len(first):
        return False
    if not filled(cells[-1] for cells in rows):
        return False
    start = 1 if first[0] == "1" else 0
    counted = len(first) >= 3 and first == [str(start + i) for i in range(len(first))]
    if delimiter == ",":
        return not _has_split_numbers([cells[1:] for cells in rows] if counted else rows)
    if delimiter == " " and not any(is_numeric(cell) for cells in rows for cell in cells[-2:]):
        # Or is it the second word of a last column of text? Then the first name fits the first cell.
        fits = re.fullmatch(r"(?i)#|n[or]?\.?|.*id|index|row|rank|number", names[0])
        return counted and not fits
    return True


def _has_split_numbers(rows: list[list[str]]) -> bool:
    """Whether two neighbouring columns make a number like 1,234 in every row."""
    joined = ([",".join(pair) for pair in pairwise(cells)] for cells in rows)
    return any(all(map(_SPLIT_NUMBER.fullmatch, column)) for column in zip(*joined, strict=True))
