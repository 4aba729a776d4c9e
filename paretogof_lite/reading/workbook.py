"""Turn one sheet of an xlsx workbook into numbered rows."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from .cells import STORED, Row, fold, is_numeric, listing, quote

MAX_UNPACKED_BYTES = 2 * 2**30
_MAX_ROWS = 20_000_000  # far beyond Excel; a damaged row number could otherwise run for hours


class _Refused(ValueError):
    """A message of ours, as opposed to a ValueError from inside openpyxl."""


def sheet_rows(data: bytes, sheet: str | None, notes: list[str]) -> Iterator[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # The declared sizes are binding: zipfile reads no further than they say.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise _Refused(
                    f"The workbook unpacks to over the limit of {MAX_UNPACKED_BYTES / 2**30:g} "
                    "GiB. Save the sheet as CSV."
                )
        rows = _rows(data, _choose(data, sheet, notes))
        while True:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                batch = list(islice(rows, 1000))
            if not batch:
                return
            yield from batch
    except _Refused as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # damage surfaces as almost any exception
        raise ValueError(
            f"The file is a damaged workbook or another kind of zip ({type(error).__name__}). "
            "Save it again as xlsx or CSV."
        ) from error


def _sheets(data: bytes, *, values: bool = True) -> list[Any]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows
    return list(book.worksheets)


def _choose(data: bytes, name: str | None, notes: list[str]) -> Any:
    sheets = _sheets(data)
    if name is not None:
        found = [s for s in sheets if s.title == name]
        found = found or [s for s in sheets if fold(s.title) == fold(name)]
        found = found or [s for n, s in enumerate(sheets, 1) if str(n) == name.strip()]
    elif len(sheets) == 1:
        found = sheets
    else:
        with warnings.catch_warnings(action="ignore"):
            found = [
                s for s in sheets if any(any(map(is_numeric, cells)) for _, cells in _rows(data, s))
            ]
        if len(found) == 1:
            notes.append(f"Read sheet {quote(found[0].title)}, the only one with numbers.")
    if len(found) != 1:
        cause = "There are several sheets" if name is None else f"No one sheet is {quote(name)}"
        choices = listing([quote(s.title) for s in found or sheets])
        raise _Refused(f"{cause}. Choose with --sheet: {choices}.")
    return found[0]


def _rows(data: bytes, sheet: Any) -> Iterator[Row]:
    formulas = None
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > _MAX_ROWS:
            raise _Refused(f"The sheet has over {_MAX_ROWS:,} rows. Save it as CSV.")
        cells = [_text(cell.value) for cell in row]
        # A formula that was never calculated looks empty; only a second reading shows it.
        unsure = [
            i
            for i, cell in enumerate(row)
            if cell.value is None and cell.data_type != "str" and hasattr(cell, "row")
        ]
        if unsure:
            if formulas is None:
                twin = next(s for s in _sheets(data, values=False) if s.title == sheet.title)
                formulas = enumerate(twin.iter_rows(values_only=True), 1)
            written = next(values for n, values in formulas if n == line)
            for i in unsure:
                if written[i] is not None:
                    cells[i] = written[i] if isinstance(written[i], str) else "=..."
        yield line, cells


def _text(value: object) -> str:
    if type(value) in (int, float):  # not bool
        return f"{STORED}{value!r}"
    return "" if value is None else str(value)
