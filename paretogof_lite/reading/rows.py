"""From a file of any format to rows of text cells."""

import os
from typing import NamedTuple

from ..checks import option
from . import workbook
from .cell_text import AGGREGATE, SEP, Row
from .delimited import split
from .delimiters import ONE_COLUMN
from .request import Request
from .source import decode, load, unpack


class Rows(NamedTuple):
    rows: list[Row]  # those that are not empty, each with the line on which it starts
    delimiter: str  # empty for a workbook, and where each line is one cell
    notes: tuple[str, ...]


def read_rows(
    source: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Rows:
    """Any table as stripped text, header and all. `delimiter="none"` keeps each line whole."""
    request = Request(numeric=False, sheet=sheet, delimiter=delimiter, encoding=encoding)
    with request.explaining():
        rows, delimiter = file_rows(source, request)
    cut = ([cell.strip() for cell in row.replace(AGGREGATE, "").split(SEP)] for row in rows)
    numbered = [(n, cells) for n, cells in enumerate(cut, 1) if any(cells)]
    return Rows(numbered, delimiter.replace(ONE_COLUMN, ""), tuple(request.notes))


def file_rows(source: str | os.PathLike[str], request: Request) -> tuple[list[str], str]:
    """One row for each line, and the delimiter if the file is text."""
    data = unpack(load(source), request.notes)
    is_book, is_parquet = data.startswith(workbook.STARTS), data.startswith(b"PAR1\x15")
    is_text = not (is_book or is_parquet)
    for name, applies in {"sheet": is_book, "delimiter": is_text, "encoding": is_text}.items():
        if getattr(request, name) is not None and not applies:
            request.notes.append(f"{option(name)} has no effect on this kind of file.")
    if is_book:
        return workbook.sheet_rows(data, request), ""
    if is_parquet:
        return workbook.parquet_rows(data, request), ""
    remarks: list[str] = []
    text = decode(data, request.encoding, remarks, request.asked)
    request.notes += remarks
    request.may_be_garbled = bool(remarks or request.encoding)
    del data
    return split(text, request)
