"""Find a column by name or position, or choose the one that holds the values."""

import re
from collections.abc import Iterable

import numpy as np

from ..checks import Floats, either, option, typed
from .cell_text import Row, cells_at, is_numeric, is_year, listing, numeric_columns, present, quote
from .header import key
from .layout import Layout

_COUNTS = re.compile(
    r"^[nf]$|(\b|_)(counts?\b|fr[eé]q|anzahl|häufig|effectif|n(ombre|umber|o\.?) (of|de))"
)


def _position(layout: Layout, i: int) -> int:
    """Of cell `i`, as the user counts: from 1, and without the rows' names."""
    return i if layout.row_names else i + 1


def _columns(layout: Layout) -> range:
    return range(1 if layout.row_names else 0, len(layout.names))


def label(layout: Layout, i: int) -> str:
    return layout.names[i] or f"column {_position(layout, i)}"


def _choices(layout: Layout, cells: Iterable[int]) -> str:
    def choice(i: int) -> str:
        name = layout.names[i]
        return f"{_position(layout, i)} {quote(name)}" if name else str(_position(layout, i))

    return listing(map(choice, cells))


def locate(layout: Layout, column: str | int, notes: list[str]) -> int:
    """The cell of each row that a name or a position from 1 stands for."""
    names, text = layout.names, str(column)
    everything = _columns(layout)
    found = []
    if isinstance(column, str):
        alike = [i for i, name in enumerate(names) if name and key(name) == key(column)]
        found = [i for i in alike if names[i] == column] or alike
    placed = [i for i in everything if str(_position(layout, i)) == text.strip()]
    if found and placed and found != placed:
        notes.append(f"Took {text.strip()} as a column's name, not as a position.")
    if len(found) > 1:
        raise ValueError(
            f"{quote(text)} names several columns. Give a position: {_choices(layout, found)}."
        )
    if not (found or placed):
        raise ValueError(
            f"There is no column {quote(text)}. Choose among {_choices(layout, everything)}, "
            f"or name another header with {option('header_line')}."
        )
    return (found or placed)[0]


def choose(layout: Layout, taken: list[int], notes: list[str]) -> int:
    """The only column of numbers that is not `taken`."""
    names, head = layout.names, layout.head
    free = [i for i in _columns(layout) if i not in taken]
    if len(free) == 1 == len(names):
        return 0
    numeric = [i for i in numeric_columns(head) if i in free]
    found = [i for i in numeric if names[i] or not _is_aside(layout, i)] or numeric
    if len(found) != 1:
        cause = "Several columns hold numbers" if found else "No column holds plain numbers"
        hints = (counts_hint(layout, i)[1] for i in found[:5])
        hint = next(filter(None, hints), "")
        choices = _choices(layout, found or free)
        raise ValueError(f"{cause}. Choose with {option('column')}: {choices}. {hint}".strip())
    for i in free:
        if not present(head, i):
            _refuse_late_numbers(layout, i, found[0])
    notes.append(f"Read column {_choices(layout, found)}, the only numeric one.")
    return found[0]


def _refuse_late_numbers(layout: Layout, i: int, chosen: int) -> None:
    """Column `i` is empty in the first rows, but may hold numbers further down."""
    for line, cell in zip(layout.lines, cells_at(layout.rows, i), strict=True):
        if cell and is_numeric(cell):
            raise ValueError(
                f"{quote(label(layout, i))} holds numbers too, from line {line}. "
                f"Choose with {option('column')}: {_choices(layout, sorted([i, chosen]))}."
            )


def _is_aside(layout: Layout, i: int) -> bool:
    """Whether a nameless column is an index, as pandas and R save it, or a few stray cells."""
    cells = [cell.strip() for cell in present(layout.head, i)]
    index = len(set(cells)) == len(cells) and 2 * sum(map(str.isdecimal, cells)) > len(cells)
    outer = any(layout.names) and i in (0, len(layout.names) - 1)
    return (index and outer) or 4 * len(cells) < len(layout.head)


def counts_hint(layout: Layout, i: int, first: Iterable[int] = ()) -> tuple[int | None, str]:
    """The column that seems to say how often each value of column `i` occurred, and the advice."""
    rows = [(n, cells) for n, cells in layout.head if i < len(cells) and is_numeric(cells[i])]
    # These sort as the numbers do, if those are plain and positive.
    sizes = [(len(cell.partition(".")[0]), cell) for cell in map(str.strip, present(rows, i))]
    if len(sizes) < 3 or len(set(sizes)) < len(sizes):
        return None, ""
    for j in (*first, *_columns(layout)):
        counts = None if j == i else _whole_numbers(rows, j)
        if counts is None:
            continue
        if _COUNTS.search(key(layout.names[j])) or _fall_like_counts(counts, sizes):
            x, n = (label(layout, k).removeprefix("column ") for k in (i, j))
            call = f'read_observations(..., column="{x}", counts="{n}")'
            return j, (
                "This looks like a table of values and their counts. If so, use "
                f"{either(call, typed(column=x, counts=n))}; otherwise each row counts once."
            )
    return None, ""


def _whole_numbers(rows: list[Row], j: int) -> Floats | None:
    """Column `j`, if each of the rows has a whole number there."""
    cells = [re.sub(r"[.,]0$|[,.'’\s](?=\d{3})", "", cell.strip()) for cell in present(rows, j)]
    if sum(map(str.isdecimal, cells)) < len(rows):
        return None
    return np.array(list(map(float, cells)))


def _fall_like_counts(counts: Floats, sizes: list[tuple[int, str]]) -> bool:
    """A tail's counts fall, unlike ranks, unevenly, and the table is sorted by one of the two."""
    by_size = sorted(range(len(sizes)), key=sizes.__getitem__)
    of_small, of_large = np.array_split(counts[by_size], 2)
    steps = np.diff(counts)
    fall = of_small.mean() > 2 * of_large.mean() and counts.max() > 2
    uneven = len(set(steps)) > 1
    is_sorted = sorted(sizes) in (sizes, sizes[::-1]) or steps.max() <= 0
    return bool(fall and uneven and is_sorted)


def check_first_row(layout: Layout, position: int, notes: list[str]) -> None:
    """Stop at a first value that may be a name: a year, or the 0, 1, ... that pandas writes."""
    data = layout.head
    if layout.header_line:
        if len(layout.names) == 1 and re.search(r"\d", name := layout.names[0]):
            notes.append(
                f"Took {quote(name)} (line {layout.header_line}) as the header, not as a value."
            )
        return
    line, cells = data[0]
    notes.append(f"Found no header; line {line} is data ({option('header_line')} overrides).")
    first = "".join(cells[position : position + 1]).strip()
    rest = present(data[1:], position)
    if not (rest and first.isdecimal()):
        return
    labels = [i for i, cell in enumerate(cells) if not is_numeric(cell) and cell.strip()]
    below = dict(enumerate(data[1][1]))
    names_dates = any(
        not re.search(r"\d", cells[i]) and re.match(r"\d", below.get(i, "")) for i in labels
    )
    only_whole_one = not any(cell.strip().lstrip("-").isdecimal() for cell in rest)
    is_column_number = first in map(str, range(position + 1))
    is_odd_year = is_year(first) and (labels or only_whole_one)
    if names_dates or is_odd_year or (is_column_number and only_whole_one):
        raise ValueError(
            f"Line {line}: {quote(first)} could be a column name or a value. "
            f"Pass {typed(header_line=line)} for a name, or {typed(header_line=0)} for a value."
        )
