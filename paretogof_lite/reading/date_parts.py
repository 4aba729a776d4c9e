"""Times that stand in several columns: year, month, day, hour and minute, or a date and a time."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import option
from .cell_text import Lines, fold
from .dates import MONTHS, Dates, as_times, is_format, no_date, note_dates

Cells = NDArray[np.str_]
Meaning = Callable[[str], float | None]  # a cell's number, or None if it has none

_WHOLE = re.compile(r"(\d{1,4})(?:[.,]0+)?")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?)? ?"
    r"(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:z|utc|gmt|(?P<sign>[-+])(?P<ahead>\d\d):?(?P<ahead_minutes>\d\d))?"
)
_WORKBOOK_MIDNIGHT = ("1 day, 0:00:00", "1900-01-01")  # its 24:00, as a duration and as a time
_HOUR, _MINUTE = 3600, 60  # seconds


def _order() -> str:
    return (
        f"A repeated {option('time')} takes year, month, day, hour and minute in that order, or a "
        "date and a time"
    )


def times_from_columns(
    columns: list[Cells], lines: Lines, date_format: str | None, notes: list[str]
) -> NDArray[Any]:
    """One column is read by `as_times`, and so are several under a format that covers them all."""
    if len(columns) == 1:
        return as_times(columns[0].tolist(), lines, date_format, notes)
    starts_with_year = _whole(columns[0][0]) is not None
    if is_format(date_format) and (starts_with_year or re.search("%[HI]", str(date_format))):
        joined = [" ".join(cells) for cells in zip(*columns, strict=True)]
        return as_times(joined, lines, date_format, notes)
    clock = columns[3:] if starts_with_year else columns[1:]
    if len(clock) > 2:
        raise ValueError(f"{len(columns)} columns are too many. {_order()}.")
    if starts_with_year:
        times = _days(columns[:3], lines)
        note_dates(times, "year, month and day" if columns[2:] else "year and month", notes)
    else:
        times = as_times(columns[0].tolist(), lines, date_format, notes)
        _check_bare_dates(times, columns[0], lines)
    if not clock:
        return times
    microseconds = np.round(1e6 * _seconds(clock, lines))
    return np.asarray(times + microseconds.astype("timedelta64[us]"))


def _numbers(cells: Cells, lines: Lines, meaning: Meaning, kind: str) -> NDArray[np.float64]:
    """What each cell means. A column has few distinct cells, and each is looked at once."""
    texts = cells.tolist()
    meanings = {text: meaning(text) for text in set(texts)}
    numbers = np.array([meanings[text] for text in texts], float)
    bad = np.isnan(numbers)
    if bad.any():
        raise no_date(texts[bad.argmax()], lines[bad], f"is no {kind}. {_order()}")
    return numbers


def _whole(cell: str, least: int = 0, most: int = 9999) -> int | None:
    found = _WHOLE.fullmatch(cell)
    if found and least <= int(found[1]) <= most:
        return int(found[1])
    return None


def _year(cell: str) -> int | None:
    """A year of two digits is the latest such year that has begun."""
    year = _whole(cell)
    if year is None or year > 99:
        return year
    this_year = int(str(np.datetime64("now", "Y")))
    return this_year - (this_year - year) % 100


def _month(cell: str) -> int | None:
    name = fold(cell).rstrip(".")
    for month, full_name in enumerate(MONTHS, 1):
        if len(name) >= 3 and full_name.startswith(name):
            return month
    return _whole(cell, 1, 12)


def _days(columns: list[Cells], lines: Lines) -> Dates:
    """From a year and a month, and perhaps a day."""
    year = _numbers(columns[0], lines, _year, "year")
    month = _numbers(columns[1], lines, _month, "month")
    months = (12 * (year - 1970) + month - 1).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]")
    if len(columns) == 2:
        return days
    day = _numbers(columns[2], lines, lambda cell: _whole(cell, 1, 31), "day of a month")
    days += day.astype(int) - 1
    overflows = days.astype("datetime64[M]") != months
    if overflows.any():
        date = " ".join(cells[overflows.argmax()] for cells in columns)
        raise no_date(date, lines[overflows], "is not in the calendar")
    return days


def _check_bare_dates(times: NDArray[Any], cells: Cells, lines: Lines) -> None:
    """A time of day can be added only to a date that has none."""
    if times.dtype.kind != "M":
        raise no_date(str(cells[0]), lines, f"is no whole year. {_order()}")
    timed = times != times.astype("datetime64[D]")
    if timed.any():
        raise no_date(str(cells[timed.argmax()]), lines[timed], f"is no bare date. {_order()}")


def _seconds(clock: list[Cells], lines: Lines) -> NDArray[np.float64]:
    """Since midnight: from a column of times, or from one of hours and one of minutes."""
    if len(clock) == 2:
        hours = _numbers(clock[0], lines, lambda cell: _whole(cell, 0, 24), "hour")
        minutes = _numbers(clock[1], lines, lambda cell: _whole(cell, 0, 59), "minute")
        return _HOUR * hours + _MINUTE * minutes
    # Among 930 and 1330, a bare 15 is a quarter past midnight.
    packed = any(re.fullmatch(r"\d{3,4}", cell) for cell in set(clock[0].tolist()))
    return _numbers(clock[0], lines, _packed_time if packed else _time_of_day, "time of day")


def _packed_time(cell: str) -> float | None:
    number = _whole(cell)
    return None if number is None else _time_of_day(f"{number // 100}:{number % 100:02}")


def _time_of_day(cell: str) -> float | None:
    """The seconds since midnight, in UTC if the time has an offset."""
    if cell in _WORKBOOK_MIDNIGHT:
        return 24 * _HOUR
    if (whole := _whole(cell, 0, 24)) is not None:
        return whole * _HOUR
    if not (found := _CLOCK.fullmatch(fold(cell))):
        return None
    hour, minute, second = (float(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = _HOUR * hour + _MINUTE * minute + second
    if minute >= 60 or second > 60 or seconds > 24 * _HOUR:
        return None
    if found["sign"]:
        ahead = _HOUR * int(found["ahead"]) + _MINUTE * int(found["ahead_minutes"])
        seconds += ahead if found["sign"] == "-" else -ahead
    return seconds
