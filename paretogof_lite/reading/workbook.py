"""Turn a sheet of a workbook, or a Parquet file, into rows."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

from ..checks import option
from .cell_text import SEP, STORED, fold, is_numeric, listing, quote
from .formulas import Budget, ods_markups, xls_markup, xlsx_markup
from .request import Markup, Request
from .source import Refused, check_size, opening

STARTS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # a zip archive, and an .xls file
_BATCH = 4096  # rows of a Parquet file that are unpacked at a time


def sheet_rows(data: bytes, request: Request) -> list[str]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheet = None if request.sheet is None else str(request.sheet)
    with opening("workbook (.xlsx, .xls or .ods)"):
        markup_of = _markup_reader(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        wanted = names if sheet is None else _tabs_called(sheet, book.sheet_names)
        tables = {}
        for name in wanted:
            if name in names:
                markup = markup_of(name, names.index(name))
                tables[name] = _rows(book.get_sheet_by_name(name), markup), markup
    if sheet is None and len(tables) > 1:
        tables = {name: table for name, table in tables.items() if _has_data(table[0], request)}
        if len(tables) == 1:
            request.notes.append(f"Read sheet {quote(*tables)}, the only one with data.")
    if len(tables) != 1:
        if sheet is None:
            cause = "There are several sheets"
        elif len(wanted) == 1:
            cause = f"Sheet {quote(wanted[0])} is a chart, with no cells"
        else:
            cause = f"No one sheet is {quote(sheet)}"
        choices = listing(map(quote, tables or names))
        raise Refused(f"{cause}. Choose with {option('sheet')}: {choices}.")
    rows, request.markup = tables.popitem()[1]
    return rows


def _markup_reader(data: bytes) -> Callable[[str, int], Markup]:
    """Check the file, and give the function from a sheet's name and position to its markup."""
    if not data.startswith(b"PK"):
        return lambda _, position: xls_markup(data, position)
    archive, budget = zipfile.ZipFile(io.BytesIO(data)), Budget(data)
    budget.spend(sum(part.file_size for part in archive.infolist()), "The unpacked file")
    if archive.testzip():  # calamine trusts no declared size, so hold the parts to theirs
        raise zipfile.BadZipFile
    if "xl/workbook.bin" in archive.namelist():
        raise Refused("An .xlsb workbook hides its error cells. Save it as xlsx or CSV.")
    if "content.xml" in archive.namelist():
        markups = ods_markups(archive.read("content.xml"), budget)
        return lambda _, position: markups[position]
    return lambda name, _: xlsx_markup(archive, name, budget)


def _tabs_called(sheet: str, tabs: list[str]) -> list[str]:
    exactly = [name for name in tabs if name == sheet]
    loosely = [name for name in tabs if fold(name) == fold(sheet)]
    by_position = [name for n, name in enumerate(tabs, 1) if str(n) == sheet.strip()]
    return exactly or loosely or by_position


def _has_data(rows: list[str], request: Request) -> bool:
    is_data = is_numeric if request.numeric else str.strip
    return any(is_data(cell) for row in rows for cell in row.split(SEP))


def _rows(sheet: Any, markup: Markup) -> list[str]:
    markup.merged += sheet.merged_cell_ranges or []
    try:
        table = sheet.to_python(skip_empty_area=False)
    except OverflowError:
        raise Refused("A huge number is formatted as a duration. Format it as a number.") from None
    for (i, j), mark in markup.texts.items():
        table += [[] for _ in range(i + 1 - len(table))]
        table[i] += [""] * (j + 1 - len(table[i]))
        table[i][j] = mark.replace(STORED, _text(table[i][j]))
    texts = ([c if type(c) is str and SEP not in c else _text(c) for c in row] for row in table)
    return [SEP.join(cells).rstrip(SEP) for cells in texts]  # a stray cell widens only its own row


def _text(value: object) -> str:
    if type(value) in (int, float):  # not bool
        return f"{STORED}{value!r}".removesuffix(".0")
    return "" if value is None else str(value).replace(SEP, " ")


def parquet_rows(data: bytes, request: Request) -> list[str]:
    try:
        from pyarrow import parquet
    except ImportError:
        raise ValueError(
            "Reading Parquet needs the parquet extra: install 'paretogof-lite[parquet]' or "
            "pyarrow, or save the table as CSV."
        ) from None

    request.header_line = 1
    with opening("Parquet file"):
        # In nanoseconds, which is the default, Spark's dates before 1678 would wrap round.
        file = parquet.ParquetFile(io.BytesIO(data), coerce_int96_timestamp_unit="us")
        meta = file.metadata
        declared = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
        check_size(max(declared, 8 * meta.num_rows * meta.num_columns), "The unpacked file")
        names = ["" if n.startswith("__index_level_") else n for n in file.schema_arrow.names]
        rows, size = [SEP.join(names)], 0
        for batch in file.iter_batches(_BATCH):
            size += batch.nbytes  # it may exceed what was declared, since repeats are stored once
            check_size(size, "The unpacked file")
            columns = map(_parquet_cells, batch.columns, batch.schema)
            rows += map(SEP.join, zip(*columns, strict=True))
        return _with_range_index(rows, file.schema_arrow.pandas_metadata or {}, request)


def _parquet_cells(column: Any, field: Any) -> list[str]:
    from pyarrow import types

    kind = column.type
    # A period is stored as a count from 1970. Its type is known only once pandas has set it up.
    stored = (field.metadata or {}).get(b"ARROW:extension:metadata", b"").decode("latin-1")
    if freq := getattr(kind, "freq", "".join(re.findall('"freq": "(.+?)"', stored))):
        from pandas import Period

        freq = freq.replace("A-", "Y-")
        return ["" if k is None else str(Period(ordinal=k, freq=freq)) for k in column.to_pylist()]
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        # Arrow prints the shortest digits, so a float32 reads as the decimal that it stands for.
        return [STORED + text if text else "" for text in column.cast("string").to_pylist()]
    try:
        if types.is_timestamp(kind) or types.is_date(kind):
            column = column.cast("string")
        return list(map(_text, column.to_pylist()))
    except (ValueError, OverflowError):  # it matters only if the column is asked for
        return ["#UNREADABLE!"] * len(column)


def _with_range_index(rows: list[str], pandas: dict[str, Any], request: Request) -> list[str]:
    """pandas stores an index like consecutive years as no column. It becomes the last, if asked for."""
    names = rows[0].split(SEP)
    absent = {fold(name) for name in request.asked} - {fold(name) for name in names}
    for index in pandas.get("index_columns", []):
        if not isinstance(index, dict):  # the name of a column
            continue
        name = str(index["name"] or "")
        numbers = range(index["start"], index["stop"], index["step"])
        if absent & {fold(name), str(len(names) + 1)} and len(numbers) == len(rows) - 1:
            cells = [name, *map(_text, numbers)]
            return [row + SEP + cell for row, cell in zip(rows, cells, strict=True)]
    return rows
