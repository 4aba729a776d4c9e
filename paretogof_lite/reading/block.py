"""Tell one list of numbers that is broken over lines, as by R's write(), from a table."""

import numpy as np

from ..checks import Floats
from .cell_text import SEP, Row, is_missing, is_numeric

_WIDE = 4  # Fewer numbers to a line are columns, unless the last line is cut short.
# Each is about four standard errors, for ranks that are spread evenly from −1/2 to 1/2.
_MEANS_DIFFER, _RANKS_AGREE = 1.1, 0.35
_FAR_APART = 0.35  # Mean ranks of that size differ, in however few rows.


def items(row: str) -> list[str]:
    """The cells of a row, without the brackets of a printed list, and with NA for an empty one."""
    bare = row.strip().removeprefix("[").removesuffix("]").strip().strip(SEP)
    return [cell if cell.strip() else "NA" for cell in bare.split(SEP)]


def is_block(data: list[Row]) -> bool:
    rows = [items(SEP.join(cells)) for _, cells in data]
    if len(rows) == 1:
        return _starts_as_list(rows[0])
    full = rows[:-1]  # the last line of a block may be shorter
    width = min(map(len, full))
    is_ragged = len(set(map(len, rows))) > 1
    if width < (2 if is_ragged else _WIDE):
        return False
    try:
        table = np.array([[c.replace("NA", "nan") for c in row[:width]] for row in full], float)
    except ValueError:
        return False
    if _is_sorted(table.ravel()) or (is_ragged and len(full) == 1):
        return True
    return not _has_columns(table)


def _starts_as_list(cells: list[str]) -> bool:
    """Its start decides, so that text further on stops the read."""
    starts_with_value = is_numeric(cells[0]) or is_missing(cells[0])
    return starts_with_value and sum(map(is_numeric, cells[:20])) > 1


def _is_sorted(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _has_columns(table: Floats) -> bool:
    """The columns of a table differ in size, or rise and fall together. A block's do neither."""
    everything = np.sort(table, axis=None)
    places = (everything.searchsorted(table) + everything.searchsorted(table, "right")) / 2
    ranks = places / table.size - 0.5
    largest_mean = np.abs(ranks.mean(axis=0)).max()
    differ = largest_mean > min(_MEANS_DIFFER / np.sqrt(len(table)), _FAR_APART)
    neighbours = ranks[:, 1:] * ranks[:, :-1]
    together = neighbours.mean() > _RANKS_AGREE / np.sqrt(neighbours.size)
    return bool(differ or together)
