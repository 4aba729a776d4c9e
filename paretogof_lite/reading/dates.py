"""Convert a column of dates to times in UTC, or of years to numbers, under one format."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import option, typed
from .cell_text import SEP, Lines, quote, skipping

Dates = NDArray[np.datetime64]

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_ORDERS = {"day-first": "dmy", "month-first": "mdy", "%y first": "ymd"}
_MONTH = rf"(?i)(?<![a-z])({'|'.join(name[:3] for name in MONTHS)})[a-z]*\.?"
_FILLER = r"(?i)(?<=\d)(st|nd|rd|th)\b|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+"
_QUARTERS = {"1": " Jan", "2": " Apr", "3": " Jul", "4": " Oct"}
# The parts of a date that speak for themselves, in the order in which they are replaced.
_DIRECTIVES = {
    r"\d\d?:\d\d": "%H:%M",
    r"(?<=%M):\d\d": ":%S",
    r"(?<=%S)\.\d+": ".%f",
    r"%H(.*)[AaPp][Mm]": r"%I\1%p",
    r"(%[MSfp] ?)(Z|[-+]\d\d:?\d\d)$": r"\1%z",
    r"(?<!\d)\d{4}(?!\d)": "%Y",
    _MONTH: "%b",
}
# A date's shape has a 9 for each digit.
_NINES = str.maketrans("012345678", "9" * 9)
_ISO_SHAPE = re.compile(
    r"9{4}([-/.]99?|99)(?P<day>[-/.]?99?)?(?:[T ]9[9:.]*(?P<offset> ?Z| ?[-+][9:]+)?)?"
)
_ISO_HOUR_24 = re.compile(r"(?<=[T ])24(?=[0:.]*(?:$|[ Z+-]))")
_FEW_LINES = 5  # More are not worth skipping one by one, and their values would be missed.


def is_format(date_format: str | None) -> bool:
    """Whether it is a format of strftime, and not just an order."""
    return date_format not in (None, "day-first", "month-first")


def as_times(
    cells: list[str], lines: Lines, date_format: str | None, notes: list[str]
) -> NDArray[Any]:
    """`date_format` is "day-first", "month-first" or a format of strftime; "%Y" takes any number."""
    given = is_format(date_format)
    if given and not re.search("%[YyG]", str(date_format)):
        raise ValueError(
            f"{option('date_format')} takes day-first, month-first, or a format with a year in it, "
            f"such as %d.%m.%Y; got {date_format!r}."
        )
    # Unless the format says so, 1, 2, 3 may count anything.
    year = re.compile(r"-?\d+([.,]\d+)?" if given else r"\d{3,4}([.,]\d+)?")
    if date_format == "%Y" or (not given and year.fullmatch(cells[0]) and not _are_months(cells)):
        notes.append("Read the times as years.")
        return _years(cells, lines, year)

    plain = cells if given else _plain(cells)
    formats = [str(date_format)] if given else _formats(plain[0], date_format)
    readings = {form: _parse(plain, form) for form in formats}
    form, *rivals = sorted(formats, key=lambda form: np.isnat(readings[form]).sum())
    times = readings[form]
    if np.isnat(times).any():
        raise _unreadable(cells, lines, np.isnat(times), form if given else None)
    for rival in rivals:
        _refuse_two_readings(cells, lines, times, readings[rival])
    note_dates(times, form, notes)
    return times


def note_dates(times: Dates, form: str, notes: list[str]) -> None:
    first, last = np.datetime_as_string([times.min(), times.max()], "D")
    notes.append(f"Read the dates as {form}, from {first} to {last}.")


def no_date(cell: str, lines: Lines, fault: str, cure: str = "Correct it") -> ValueError:
    """The error for the rows on these `lines`, of which the first holds `cell`."""
    if len(lines) == 1:
        cure += f", or leave it out with {skipping(*lines)}"
    elif len(lines) <= _FEW_LINES:
        cure += f", or leave out all such rows with {skipping(*lines)}"
    else:
        cure += f"; {len(lines):,} rows are affected"
    return ValueError(
        f"Line {lines[0]}: {quote(cell)} {fault}. {cure}. Or do without the dates: say how long "
        f"was observed with {option('years')}, in place of {option('time')}."
    )


def _are_months(cells: list[str]) -> bool:
    """2021.01 to 2021.12 are months, and no fractions of a year."""
    fit = all(re.fullmatch(r"\d{4}\.(0?[1-9]|1[012])", cell) for cell in cells)
    return fit and max(map(len, cells)) == len("2021.12")


def _years(cells: list[str], lines: Lines, year: re.Pattern[str]) -> NDArray[np.float64]:
    bad = [k for k, cell in enumerate(cells) if not year.fullmatch(cell)]
    if bad:
        raise no_date(cells[bad[0]], lines[bad], "is not a year")
    return np.array([float(cell.replace(",", ".")) for cell in cells])


def _unreadable(
    cells: list[str], lines: Lines, bad: NDArray[np.bool_], given: str | None
) -> ValueError:
    if not given and _has_foreign_month(cells[0]):  # The format that it suggested is to blame.
        bad = np.array([_has_foreign_month(cell) for cell in cells])
    cell = cells[bad.argmax()]
    if given:
        fault = f"cannot be read as a date in the format {given}"
    elif bad[0]:
        fault = "cannot be read as a date as it is"
    else:
        fault = f"cannot be read as a date like {quote(cells[0])}"
    if _has_foreign_month(cell):
        cure = "Write its month as a number or in English"
    elif re.fullmatch(r"\d{5}(\.\d+)?", cell):
        cure = "If it is a spreadsheet's count of days, format the column there as dates"
    elif re.fullmatch(r"\d\d:\d\d:\d\d", cell):
        cure = "A workbook may give a date before 1900 as such a time of day: write it as text"
    elif given or bad.all():
        cure = f"Correct it, or give {option('date_format')} a format such as %d.%m.%Y"
    else:  # No format would fit both it and the others.
        cure = "Correct it"
    return no_date(cell, lines[bad], fault, cure)


def _has_foreign_month(cell: str) -> bool:
    rest = re.sub(rf"{_MONTH}|UTC|GMT", "", re.sub(_FILLER, "", cell))
    return bool(re.search(r"\d\W*[^\W\d]{3,}\W*\d|^[^\W\d]{3,}\W*\d", rest))


def _refuse_two_readings(cells: list[str], lines: Lines, times: Dates, other: Dates) -> None:
    if np.isnat(other).any() or (other == times).all():
        return
    k = (other != times).argmax()
    one, two = np.datetime_as_string([times[k], other[k]], "D")
    raise ValueError(
        f"Line {lines[k]}: {quote(cells[k])} could be {one} or {two}. Pass "
        f"{typed(date_format='day-first')} or {typed(date_format='month-first')}, "
        "or a format such as %y-%m-%d."
    )


def _plain(cells: list[str]) -> list[str]:
    """Months in three letters, also for quarters, with no weekday or "th", and Z for UTC."""
    if not re.search("[A-Za-z]{2}|[Qq]", cells[0]):
        return cells
    text = re.sub(_FILLER, "", SEP.join(cells))
    text = re.sub(_MONTH, r"\1", text)
    text = re.sub(r"[Qq]([1-4])", lambda quarter: _QUARTERS[quarter[1]], text)
    return re.sub(r" ?(UTC|GMT)\b", "Z", text).split(SEP)


def _formats(cell: str, order: str | None) -> list[str]:
    """Those that the first date may have. pandas' own guess knows too few, and picks only one."""
    if _ISO_SHAPE.fullmatch(cell.translate(_NINES)):
        return ["ISO8601"]
    form = cell.replace("%", "%%")
    for pattern, directive in _DIRECTIVES.items():
        form = re.sub(pattern, directive, form, count=1)
    if "%b" in form:
        orders = ["dmy"]
    elif form.startswith("%Y"):
        orders = ["ymd"]
    else:
        orders = [_ORDERS[order]] if order else list(_ORDERS.values())
    formats = filter(None, (_in_order(form, each) for each in orders))
    return list(dict.fromkeys(formats)) or ["ISO8601"]


def _in_order(form: str, order: str) -> str | None:
    """The format with day, month and year in place of its remaining numbers, if they match up."""
    fields = [f"%{field}" for field in order]
    if "%Y" in form:
        fields.remove("%y")
    if "%b" in form:
        fields.remove("%m")
    numbers = len(re.findall(r"\d+", form))
    is_month = "%Y" in form and numbers == len(fields) - 1
    if is_month and not re.search(r"(?<!%)[A-LN-Za-ln-z]\d", form):  # 2020-H2 and 2020-W05 are none
        fields.remove("%d")
    if numbers != len(fields):
        return None
    return re.sub(r"\d+", lambda _: fields.pop(0), form)


def _parse(cells: list[str], form: str) -> Dates:
    """With NaT for each cell that does not fit."""
    times = _to_datetime(cells, form)
    late = [k for k in np.flatnonzero(np.isnat(times)).tolist() if "24" in cells[k]]
    if late:
        times[late] = _ends_of_days([cells[k] for k in late], form)
    # pandas also takes "now", and under ISO a date cut short or a time that lacks its offset.
    shapes = SEP.join(cells).translate(_NINES).split(SEP)
    kinds = {shape: _kind(shape) if form == "ISO8601" else "9" in shape for shape in set(shapes)}
    usual = kinds[shapes[0]]
    if odd := {shape for shape, kind in kinds.items() if not kind or kind != usual}:
        times[[shape in odd for shape in shapes]] = np.datetime64("NaT")
    return times


def _ends_of_days(cells: list[str], form: str) -> Dates:
    """24:00 is the midnight that ends a day."""
    if form == "ISO8601":
        starts = _to_datetime([_ISO_HOUR_24.sub("00", cell) for cell in cells], form)
    else:
        starts = _to_datetime(cells, re.sub("%[MS]", "00", form.replace("%H", "24")))
    return starts + np.timedelta64(1, "D")


def _to_datetime(cells: list[str], form: str) -> Dates:
    import pandas as pd

    try:
        found = pd.to_datetime(np.array(cells, object), format=form, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise ValueError(f"{typed(date_format=form)} is no format of dates: {error}.") from None
    if "%y" in form:  # 55 is 1955, not a year to come
        found = found.where(found.year <= pd.Timestamp.now().year, found - pd.DateOffset(years=100))
    times: Dates = found.tz_localize(None).to_numpy(copy=True)
    return times


def _kind(shape: str) -> tuple[bool, bool] | None:
    """Whether an ISO date has a day, and an offset."""
    found = _ISO_SHAPE.fullmatch(shape)
    return (bool(found["day"]), bool(found["offset"])) if found else None
