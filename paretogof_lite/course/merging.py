"""Enters new marks in a gradebook, and leaves every cell that the lecturer has typed.

Each student's row ends in a checksum of every cell that marking wrote. A cell that no longer fits
its checksum was typed, and stays until it is emptied.
"""

import hashlib
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from .marking import STATUSES
from .scheme import TASKS
from .sheet import Sheet, read_sheet
from .tables import as_text, from_text

FORMAT_VERSION = 3  # Version 2 lacks `checksums`; version 1 also the written points and `total`.
TASK_POINTS = [f"task_{task}" for task in TASKS]
WRITTEN = [f"written_{task}" for task in TASKS]
_MARKED = ["student", "id", "status", "points", *TASK_POINTS, "file", "note"]
_CHECKED = [*_MARKED, "total"]
_COLUMNS = [*_MARKED, *WRITTEN, "total", "checksums"]
_SUMMED = ["points", *WRITTEN]
_GRADES = ["points", *TASK_POINTS]

_DIGITS = 6  # Of a checksum: a typed cell passes for an untouched one once in 17 million.
_TYPED = "x" * _DIGITS  # It fits no cell.
_CHECKSUMS = re.compile(r"v(\d+)-([0-9a-fx]{12,})")
_STATUSES_EVER = {*STATUSES, "repeated", "edited data"}
_FORMER_TOTAL = re.compile(r"=D(\d+)\+L\1\+M\1\+N\1\+O\1\+P\1")
_SPREADSHEET_ERROR = re.compile(r"#\S+[!?]|#N/?[AV]|Err:\d+")
Cells = dict[str, str]


def merge(path: Path, students: list[Cells]) -> tuple[str, list[str]]:
    """The gradebook's new text, and what the lecturer should be told of it.

    ``students`` has the cells that marking gives, under their headings.
    """
    try:
        sheet = read_sheet(path, _COLUMNS, [cells["student"] for cells in students])
        _check_columns(sheet)
        rows = _find_rows(sheet, students)
        messages = _others(sheet, set(rows.values()))
    except ValueError as error:
        raise ValueError(
            f"Left {path} as it is, since {error} Or name another file with -o."
        ) from None

    for column in _COLUMNS:
        if column not in sheet.columns:
            sheet.add_column(column)
    for index, cells in enumerate(students):
        row = rows[index] if index in rows else sheet.add_row()
        messages += _enter(sheet, row, cells)
    return sheet.to_csv(), messages


def _check_columns(sheet: Sheet) -> None:
    """Under another heading, typed points would drop out of the total."""
    if not sheet.columns:
        return
    # The first gradebooks had no written columns, and left it to the lecturer to add a total.
    if "total" in sheet.columns and sheet.columns.keys().isdisjoint([*WRITTEN, "checksums"]):
        raise ValueError(
            f"it has a total, but no column headed {WRITTEN[0]!r}. Put the written columns' "
            "headings back, or if the total is your own, give it another heading."
        )
    needed = ["student", "points"]
    if sheet.columns.keys() & {*WRITTEN, "checksums"}:
        needed += WRITTEN
    for column in needed:
        if column not in sheet.columns:
            raise ValueError(f"it has no column headed {column!r}. Put that heading back.")


def _find_rows(sheet: Sheet, students: list[Cells]) -> dict[int, int]:
    """The row of each student who has one: by the name, its checksum, or what is left of it."""
    rows: dict[int, int] = {}

    def match(of_student: Callable[[Cells], str], of_row: Callable[[int], str]) -> None:
        taken = set(rows.values())
        unplaced = defaultdict(list)
        for index, cells in enumerate(students):
            if index not in rows and of_student(cells):
                unplaced[of_student(cells)].append(index)
        for row in sheet.rows():
            candidates = unplaced.get(of_row(row), [])
            if row in taken or len(candidates) != 1:
                continue
            (index,) = candidates
            if index in rows:
                raise ValueError(
                    f"rows {rows[index] + 1} and {row + 1} are both for "
                    f"{students[index]['student']!r}. Keep one of them."
                )
            rows[index] = row

    match(lambda cells: _text(cells["student"]), lambda row: _text(sheet.get(row, "student")))
    match(
        lambda cells: _checksum(cells["student"]),
        lambda row: _checksums(sheet, row).get("student", ""),
    )
    # Not by the ID: in the gradebook of another class, the same ID may be somebody else's.
    match(lambda cells: _ascii(cells["student"]), lambda row: _ascii(sheet.get(row, "student")))
    return rows


def _others(sheet: Sheet, in_key: set[int]) -> list[str]:
    """A row that marking wrote for someone else suggests the gradebook of another class."""
    messages = []
    for row in sheet.rows():
        was_marked = _checksums(sheet, row) or sheet.get(row, "status") in _STATUSES_EVER
        if row in in_key or not was_marked:
            continue
        name = sheet.get(row, "student")
        if any(sheet.get(row, column) for column in WRITTEN):
            raise ValueError(
                f"it holds written points for {name!r}, who is not in this key. "
                "Spell the name as the key does."
            )
        messages.append(f"{name}: is not in this key; row {row + 1} stays as it is")
    return messages


def _enter(sheet: Sheet, row: int, marked: Cells) -> list[str]:
    """Returns what the lecturer should be told of this row."""
    old = {column: sheet.get(row, column) for column in _COLUMNS}
    # SUM has another name in other languages.
    new = marked | {"total": "=" + "+".join(sheet.address(row, column) for column in _SUMMED)}
    checksums = _checksums(sheet, row)
    typed, replaced = _typed_cells(old, new, checksums)

    for column in _MARKED:
        if column not in typed:
            sheet.put(row, column, as_text(new[column]))
    if "total" not in typed:
        sheet.put(row, "total", new["total"])
    _add_to_note(sheet, row, new["note"])

    messages = _disagreements(old, new, typed)
    if "total" in typed:
        messages.append(_kept_total(sheet, row, new["student"]))
    if replaced:
        _add_to_note(sheet, row, f"Before: {replaced}.")
        typed.add("note")
        messages.append(f"{new['student']}: replaced {replaced}; type back any that was yours")
    if checksums or not old["checksums"].strip():
        sheet.put(row, "checksums", _checksums_of(new, typed))
    return messages


def _typed_cells(old: Cells, new: Cells, checksums: Cells) -> tuple[set[str], str]:
    """Their columns, and a list of the values that are only presumed not to be typed."""
    if checksums.get("student") == _checksum(new["student"]):
        typed = {column for column in _CHECKED if _checksum(old[column]) != checksums[column]}
        replaced = ""
    else:
        typed = _presumably_typed(old, new)
        replaced = _replaced_values(old, new, typed)
    typed = {column for column in typed if not _is_empty_or_garbled(old[column], new[column])}
    if _is_our_total(old, new["total"]):
        typed.discard("total")
    return typed, replaced


def _disagreements(old: Cells, new: Cells, typed: set[str]) -> list[str]:
    return [
        f"{new['student']}: kept your {old[column]!r} in {column}, in place of {new[column]}"
        for column in _GRADES
        if column in typed and new[column] and _value(old[column]) != _value(new[column])
    ]


def _kept_total(sheet: Sheet, row: int, student: str) -> str:
    """Nothing tells a typed total from a formula's result that was saved before the last points."""
    cells = [sheet.get(row, column) for column in _SUMMED]
    added = " + ".join(filter(None, cells))
    return (
        f"{student}: kept {sheet.get(row, 'total')!r} in total, in place of {added or 0}. "
        "If you did not type it, it is out of date: empty the cell, and mark again."
    )


def _presumably_typed(old: Cells, new: Cells) -> set[str]:
    """For a row without checksums: the cells that differ, unless they look like an earlier marking."""
    typed = {column for column in _CHECKED if _value(old[column]) != _value(new[column])}
    if old["status"] in _STATUSES_EVER:
        typed.discard("status")
    if Path(old["file"]).suffix:
        typed.discard("file")
    if _FORMER_TOTAL.fullmatch(old["total"]):
        typed.discard("total")
    # Late work raises marks, and those that marking wrote add up.
    adds_up = _number(old["points"]) == sum(_number(old[column]) for column in TASK_POINTS)
    if adds_up and _number(old["points"]) <= _number(new["points"]):
        typed -= {"points", *TASK_POINTS}
    return typed


def _replaced_values(old: Cells, new: Cells, typed: set[str]) -> str:
    """What is replaced on a presumption goes into the note, in case it was typed after all."""
    if old["status"] == "missing" and not old["file"] and not _number(old["points"]):
        return ""
    values = [
        f"{column} {old[column]}"
        for column in _MARKED
        if old[column].strip()
        and column not in typed
        and _value(old[column]) != _value(new[column])
    ]
    return ", ".join(values)


def _is_empty_or_garbled(old: str, new: str) -> bool:
    """Saved in a code page, a cell has question marks for the letters that the page lacks."""
    return not old.strip() or ("?" in old and _ascii(old) == _ascii(new))


def _is_our_total(old: Cells, formula: str) -> bool:
    """A spreadsheet adjusts the formula when cells move, and saves its result in place of it."""
    total = old["total"].strip()
    if total == formula or _SPREADSHEET_ERROR.fullmatch(total):
        return True
    return math.isclose(_number(total), sum(_number(old[column]) for column in _SUMMED))


def _add_to_note(sheet: Sheet, row: int, text: str) -> None:
    note = sheet.get(row, "note")
    if text not in note:
        sheet.put(row, "note", f"{note} {text}" if note else as_text(text))


def _checksums(sheet: Sheet, row: int) -> Cells:
    """By column; none if the cell is empty, or was typed over."""
    match = _CHECKSUMS.fullmatch(sheet.get(row, "checksums").strip())
    if not match:
        return {}
    if int(match[1]) > FORMAT_VERSION:
        raise ValueError("a newer version of the package wrote it. Mark with that one.")
    pieces = re.findall(f".{{{_DIGITS}}}", match[2])
    return dict(zip(_CHECKED, pieces, strict=True)) if len(pieces) == len(_CHECKED) else {}


def _checksums_of(cells: Cells, typed: set[str]) -> str:
    """A typed cell stays typed, even if marking should come to agree with it for a while."""
    # The name's checksum says whose row this is, and so is always that of the key's spelling.
    pieces = [
        _TYPED if column in typed - {"student"} else _checksum(cells[column]) for column in _CHECKED
    ]
    return f"v{FORMAT_VERSION}-{''.join(pieces)}"


def _checksum(cell: str) -> str:
    return hashlib.sha256(_value(cell).encode(errors="replace")).hexdigest()[:_DIGITS]


def _text(cell: str) -> str:
    return unicodedata.normalize("NFC", from_text(cell.strip()))


def _ascii(cell: str) -> str:
    return _text(cell).encode("ascii", "replace").decode()


def _value(cell: str) -> str:
    """The same for all the ways in which a spreadsheet may write a cell back: 2, 2.00 or 2,0."""
    text = _text(cell)
    number = _number(text)
    return repr(number) if text and not math.isnan(number) else text


def _number(cell: str) -> float:
    """As a formula sees it: 0 for an empty cell, and NaN for text."""
    text = cell.strip() or "0"
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d*[.,]?\d+", text) else math.nan
