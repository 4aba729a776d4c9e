"""Take a file through the steps: bytes, rows, layout, columns, values."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..checks import option
from .beside import as_flags, without_endless
from .cell_text import AGGREGATE, PASSED, Lines, cells_at, listing, quote, skipping
from .choice import check_first_row, choose, counts_hint, label, locate
from .layout import Layout, find_layout
from .missing import Codes, Missing
from .request import Markup, Request
from .rows import file_rows
from .totals import Summaries
from .units import conflict_of_units
from .values import Amounts

Indices = NDArray[np.int64]
Name = str | int  # of a column, or its position from 1
_FORMATTED_ROWS = 1000  # those whose format may show a unit
_LINES_ADVISED = 20  # the most that one message offers to skip or keep


@dataclass(frozen=True)
class Column:
    values: NDArray[np.float64]  # in file order
    name: str
    n_missing: int  # empty and NA cells
    notes: tuple[str, ...]  # what the reader assumed or passed over

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True)
class Table(Column):
    others: dict[str | int, NDArray[Any]]  # keyed as requested, row by row with the values
    lines: Lines  # the line of each value
    cautions: tuple[str, ...] = ()  # those of the notes on which a verdict may hang


def read_column(
    source: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    skip_lines: Collection[int] = (),
    keep_lines: Collection[int] = (),
    missing: Codes = (),
) -> Column:
    """Read one column of a text file, workbook or Parquet file; the source "-" is standard input.

    `column` and `sheet` are names or positions. Positions and lines count from 1, and
    `header_line=0` means no header. `missing` lists numbers or words that mean no value, as in
    `["Ice", 99]`. Totals and other summary rows are left out with a note, unless they are among
    `keep_lines`. Whatever is unreadable, ambiguous or suspect raises a ValueError that names the
    cause and the cure.
    """
    table = read_table(
        source,
        column,
        sheet=sheet,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        header_line=header_line,
        skip_lines=skip_lines,
        keep_lines=keep_lines,
        missing=missing,
    )
    return Column(table.values, table.name, table.n_missing, table.notes)


def read_table(
    source: str | os.PathLike[str],
    column: Name | None = None,
    *,
    numbers: Sequence[Name] = (),
    counts: Sequence[Name] = (),
    flags: Sequence[Name] = (),
    labels: Sequence[Name] = (),
    censored_value: Collection[object] = (),
    missing: Codes = (),
    **options: Any,
) -> Table:
    """Read a column as `read_column` does, and others beside it for the rows that have a value.

    `numbers` become floats, with NaN for a missing cell and inf for "unlimited". So do `counts`,
    but 99 is a count even where it is a code for a missing amount. `flags` become booleans, from
    yes and no or from the words in `censored_value`. `labels` stay text.
    """
    _check_roles([*numbers, *counts], flags, labels)
    names = [*numbers, *counts, *flags, *labels]
    asked = [str(name) for name in (column, *names) if name is not None]
    request = Request(asked, missing=Missing(missing), **options)
    with request.explaining():
        rows, delimiter = file_rows(source, request)
        layout = find_layout(rows, delimiter, request)
        beside = {name: locate(layout, name, request.notes) for name in names}
        numeric = [beside[name] for name in (*numbers, *counts)]
        position, counted = _find_values(layout, column, list(beside.values()), numeric, request)
        amounts = Amounts(layout, [position, *numeric], request)
        values, used, n_missing = _values(rows, amounts, position, counted)
        lines = layout.lines[used]
        others: dict[Name, NDArray[Any]] = {}
        for name, i in beside.items():
            cells = cells_at(compress(layout.rows, used.tolist()), i)
            _fill_merged(cells, lines, i, rows, request.markup)
            try:
                if name in numbers:
                    others[name] = _further_amounts(cells, lines, i, amounts)
                elif name in counts:
                    others[name] = amounts.convert(cells, lines, i)
                elif name in flags:
                    others[name] = _flags(cells, lines, censored_value, request)
                else:
                    others[name] = np.array([cell.strip() for cell in cells])
            except ValueError as error:
                raise ValueError(f"In {quote(label(layout, i))}: {error}") from None
        _check_units(amounts, lines, but=[beside[name] for name in counts])
    notes = tuple(dict.fromkeys(request.notes + request.cautions))
    cautions = tuple(dict.fromkeys(request.cautions))
    return Table(values[used], label(layout, position), n_missing, notes, others, lines, cautions)


def _check_roles(*roles: Sequence[Name]) -> None:
    wanted = [name for role in roles for name in set(role)]
    for name in wanted:
        if wanted.count(name) > 1:
            raise ValueError(
                f"Column {name!r} is asked for in two roles. Give one by its position."
            )


def _find_values(
    layout: Layout, column: Name | None, taken: list[int], numeric: list[int], request: Request
) -> tuple[int, bool]:
    """The position of the values, and whether another column seems to count them."""
    notes = request.notes
    position = choose(layout, taken, notes) if column is None else locate(layout, column, notes)
    if request.header_line is None and layout.head:
        check_first_row(layout, position, notes)
    counts, hint = counts_hint(layout, position, numeric)
    if hint and counts not in taken:
        notes.append(hint)
    return position, counts is not None


def _fill_merged(cells: list[str], lines: Lines, i: int, rows: list[str], markup: Markup) -> None:
    """Only beside the values: a merged amount is one claim, and a merged title is no header."""
    for (top, left), (bottom, right) in markup.merged:
        if left <= i <= right:
            start, end = lines.searchsorted([top + 1, bottom + 2])  # lines count from 1
            cells[start:end] = cells_at(rows[top : top + 1], left) * (end - start)


def _further_amounts(cells: list[str], lines: Lines, i: int, amounts: Amounts) -> NDArray[Any]:
    cells, endless = without_endless(cells)
    found = amounts.read(cells, lines, i)
    found[endless] = np.inf
    return found


def _flags(
    cells: list[str], lines: Lines, censored_value: Collection[object], request: Request
) -> NDArray[np.bool_]:
    cells = request.missing.emptied(cells, but=("0", "1"))
    found, blanks = as_flags(cells, lines, censored_value, request.notes)
    if blanks:
        request.cautions.append(f"Took {blanks:,} empty flag(s) to mean not censored. Check them.")
    return found


def _check_units(amounts: Amounts, lines: Lines, but: list[int]) -> None:
    """Compare the units that the columns of amounts show in their names, cells and formats."""
    formats, columns = amounts.request.markup.formats, []
    for i, units in amounts.units.items():
        if i not in but:
            shown = {formats.get((line - 1, i), "") for line in lines[:_FORMATTED_ROWS].tolist()}
            columns.append((label(amounts.layout, i), units.union(" ".join(shown).upper().split())))
    if conflict := conflict_of_units(columns):
        amounts.request.cautions.append(conflict)


def _values(
    rows: list[str], amounts: Amounts, position: int, counted: bool
) -> tuple[NDArray[np.float64], NDArray[np.bool_], int]:
    """A number for each row of the table, which of them are data, and how many are missing."""
    layout, request = amounts.layout, amounts.request
    cells = cells_at(layout.rows, position)
    formulas = [] if layout.delimiter else _own_formulas(cells, layout.lines, request)
    values = amounts.read(cells, layout.lines, position)
    used = ~np.isnan(values)
    if not used.any():
        cure = f"Check {option('column')} and {option('header_line')}"
        raise ValueError(f"The column holds no numbers. {cure}.")
    blanks = _blanks_above(rows, layout)
    missing = np.setdiff1d(np.flatnonzero(~used), formulas)
    n_missing = _count_missing(cells, missing, blanks, layout, request.notes)
    del cells  # Its memory is needed below.

    kept = list(compress(layout.rows, used.tolist()))
    lines = layout.lines[used]
    restart = int(lines.searchsorted(max(request.skip_lines, default=0)))
    found = Summaries(values[used], kept, position, blanks[used], restart, counted)
    summaries = _settle(found, kept, lines, request)
    used[np.flatnonzero(used)[summaries]] = False
    return values, used, n_missing


def _blanks_above(rows: list[str], layout: Layout) -> Indices:
    """How many empty lines lie between the header and each row of the table."""
    blank = np.fromiter(map(PASSED.__ne__, rows), bool)
    blank[: layout.header_line] = False
    blank[layout.lines - 1] = False
    return blank.cumsum()[layout.lines - 1]


def _own_formulas(cells: list[str], lines: Lines, request: Request) -> list[int]:
    """Empty the cells that hold a formula over their own column, and return their places."""
    keep, notes = request.keep_lines, request.notes
    marked = [k for k, cell in enumerate(cells) if cell.startswith(AGGREGATE)]
    # Where most cells have one, as in a running maximum, they are the data.
    out = {k for k in marked if lines[k] not in keep and 2 * len(marked) <= len(cells)}
    for k in marked:
        cells[k] = "" if k in out else cells[k][1:]
    if out:
        notes.append(f"Left out line {listing(lines[sorted(out)])}: a formula over its own column.")
    return sorted(out)


def _count_missing(
    cells: list[str], missing: Indices, blanks: Indices, layout: Layout, notes: list[str]
) -> int:
    if len(missing):
        markers = sorted(quote(c) if c else "empty" for c in {cells[k].strip() for k in missing})
        notes.append(
            f"Cells counted as missing: {len(missing)} ({listing(markers, 5)}), "
            f"the first on line {layout.lines[missing[0]]}."
        )
    if layout.header_line and blanks[0]:
        notes.append(f"Passed over empty rows between the header and line {layout.lines[0]}.")
    gaps = int(blanks[-1] - blanks[0])
    if gaps and len(layout.names) == 1 and layout.head:  # there, an empty row is an empty cell
        notes.append(f"Empty rows between the values, counted as missing: {gaps}.")
        return len(missing) + gaps
    if gaps:
        notes.append(f"Lines passed over as empty: {gaps}.")
    return len(missing)


def _settle(found: Summaries, rows: list[str], lines: Lines, request: Request) -> list[int]:
    """Refuse the doubted rows, note the others, and return those to leave out."""
    keep, notes = request.keep_lines, request.notes

    def unsettled(group: Iterable[int]) -> list[int]:
        return sorted({k for k in group if lines[k] not in keep})

    def shown(group: list[int]) -> str:
        if len(group) > 3:
            return listing(lines[group])
        return listing(f"{lines[k]} ({quote(rows[k])})" for k in group)

    out, doubted = unsettled(found.out), unsettled(found.doubted)
    noted = unsettled(set(found.noted) - set(found.out))
    if doubted:
        advised = lines[doubted[:_LINES_ADVISED]]
        raise ValueError(
            f"Line {shown(doubted)} may be a total, a summary or a heading, and not data. "
            f"Leave it out with {skipping(*advised)}, "
            f"or keep it with {skipping(*advised, verb='keep')}."
        )
    if out:
        notes.append(f"Left out line {shown(out)} as a summary ({option('keep_lines')} overrides).")
    if noted:
        advised = lines[noted[:_LINES_ADVISED]]
        notes.append(f"Kept line {shown(noted)}; if a summary, pass {skipping(*advised)}.")
    return out
