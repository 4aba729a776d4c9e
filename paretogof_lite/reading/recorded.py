"""From a file to ``Observations``: the columns that say how each value was recorded."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, option
from ..models.observations import Observations
from .column import Name, Table, read_table
from .date_parts import times_from_columns


class Recorded(NamedTuple):
    table: Table
    data: Observations
    notes: tuple[str, ...]  # The reader's, and what was made of empty cells.
    groups: NDArray[Any] | None  # The label of each row of ``data``.
    negated: bool = False  # Whether ``data`` has the opposite sign to ``table``.


def read_observations(
    source: str | os.PathLike[str],
    *,
    counts: Name | None = None,
    limit: str | float | None = None,
    deductible: str | float | None = None,
    censored: Name | None = None,
    censored_value: Any = None,
    by: Name | None = None,
    resolution: float | None = None,
    log_resolution: float | None = None,
    coarsen: bool = False,
    time: Name | Sequence[Name] | None = None,
    date_format: str | None = None,
    per_year: float | None = None,
    years: float | None = None,
    run: str | int | None = None,
    negate: bool = False,
    **reading: Any,
) -> Recorded:
    """``limit`` and ``deductible`` are amounts if they read as numbers, and otherwise names.

    ``time`` is one column, or a list: year, month, day, hour and minute, or a date and a time.
    ``reading`` takes the options of ``read_column``.
    """
    if negate:
        _refuse_with_negate(limit=limit, deductible=deductible, censored=censored)
    time_columns, censored_words = _as_list(time), _as_list(censored_value)
    if date_format is not None and not time_columns:
        raise ValueError(f"{option('date_format')} needs the column of dates, as {option('time')}.")
    if censored_words and censored is None:
        raise ValueError(f"{option('censored_value')} needs its column, as {option('censored')}.")
    limit, deductible = _amount(limit), _amount(deductible)
    table = read_table(
        source,
        numbers=[name for name in (limit, deductible) if isinstance(name, str)],
        counts=_as_list(counts),
        flags=_as_list(censored),
        labels=[*_as_list(by), *time_columns],
        censored_value=censored_words,
        **reading,
    )
    notes = [note for note in table.notes if note not in table.cautions]
    limits = _per_row(table, limit, "limit", np.inf, notes)
    deductibles = _per_row(table, deductible, "deductible", 0.0, notes)
    frequencies = None if counts is None else _frequencies(table, counts)
    times = None
    if time_columns:
        columns = [table.others[name] for name in time_columns]
        times = times_from_columns(columns, table.lines, date_format, notes)
    data = Observations(
        0.0 - table.values if negate else table.values,  # -values would turn 0 into -0
        counts=frequencies,
        limit=limits,
        censored=None if censored is None else table.others[censored],
        deductible=deductibles,
        resolution=resolution,
        log_resolution=log_resolution,
        coarsen=coarsen,
        times=times,
        per_year=per_year,
        years=years,
        run=run,
    )
    data.notes = (*data.notes, *table.cautions)  # so that every result warns of them
    data.negated = negate
    groups = None if by is None else table.others[by]
    if groups is not None and frequencies is not None:
        groups = groups[frequencies > 0]
    return Recorded(table, data, tuple(notes), groups, negate)


def _refuse_with_negate(**settings: Any) -> None:
    for name, setting in settings.items():
        if setting is not None:
            raise ValueError(
                f"{option('negate')} cannot be combined with {option(name)}, which describes "
                "large values, not low ones. Leave out one of the two."
            )


def _as_list(setting: Any) -> list[Any]:
    """An option that may be absent, single or repeated."""
    if isinstance(setting, list | tuple | set):
        return list(setting)
    return [] if setting is None else [setting]


def _per_row(
    table: Table, setting: str | float | None, role: str, if_empty: float, notes: list[str]
) -> Floats | float | None:
    """The column of limits or deductibles that ``setting`` names, or else that one amount."""
    if not isinstance(setting, str):
        return setting
    empty = np.isnan(table.others[setting])
    if empty.any():
        notes.append(f"Took the {empty.sum():,} empty cell(s) of {setting!r} to mean no {role}.")
    return np.where(empty, if_empty, table.others[setting])


def _frequencies(table: Table, name: Name) -> Floats:
    empty = np.isnan(table.others[name])
    if empty.any():
        line = table.lines[empty][0]
        raise ValueError(f"Line {line} has a value but no count. Fill it in, with 0 for none.")
    return table.others[name]


def _amount(setting: str | float | None) -> str | float | None:
    try:
        return None if setting is None else float(setting)
    except ValueError:
        if not re.fullmatch(r"[\d.,' ]+[kKM]?", str(setting)):
            return setting
    raise ValueError(f"Write the amount {setting!r} as a plain number, like 10000.")
