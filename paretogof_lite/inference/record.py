"""Doubts about the record itself: codes for missing values, and how long was observed."""

import math
import warnings
from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, ParetoWarning, amount, either, option
from ..models.observations import Observations
from ..models.series import YEAR, gaps_in_days
from ..models.tail import Tail
from ..models.timing import evenly_repeated, unexplained_gaps

FAR_BEYOND = 4  # Times the record. A longer return period gets a warning.
_WELL_COVERED = 0.75  # The share of its time that a series must cover to get no warning.
_SEASON_SLACK = 0.05  # Years. A season need not begin and end on the same days each time.
_SMALL_GAP = 0.05  # Of the record. Less moves a level by far less than its error.
_MONTH = 28  # Days. Times this coarse cannot show where an episode ends.
_MANY_SHARED = 0.1  # The share of the exceedances from which their shared times matter.
_LAST_CALENDAR_YEAR = 3000  # Simulated years go further, but start near 1.

_PILE = 3  # Values. Fewer may be equal by chance.
_FAR = 10  # Times the usual space between the nearest values.
_NEAREST = 5, 50  # A pile is judged by as many values as it holds, within these bounds.
# 99, 99.9, 999.99, -9.9, -9999 and so on.
_NINES = [
    float(f"{sign}{'9' * whole}.{'9' * decimals}")
    for sign in "+-"
    for whole in range(1, 13)
    for decimals in range(5)
    if 2 <= whole + decimals <= 12
]
_codes_found: WeakKeyDictionary[Observations, list[float]] = WeakKeyDictionary()


class Doubt(NamedTuple):
    note: str  # For a test.
    brief: str  # For a return level.


def missing_codes(data: Observations) -> list[float]:
    """Values like 99.00 or −999 that are repeated, and that no other values lead up to."""
    if data not in _codes_found:
        distinct = np.unique(data.values)
        suspects = set(np.intersect1d(_NINES, distinct, assume_unique=True).tolist())
        if distinct[0] < 0:
            suspects.add(float(distinct[0]))
        _codes_found[data] = [code for code in sorted(suspects) if _is_code(code, data, distinct)]
    return list(_codes_found[data])


def _is_code(code: float, data: Observations, distinct: Floats) -> bool:
    """Values thin out towards a cap, and go on right up to it. Before a code they stop."""
    rows = data.values == code
    if data.limit is not None:
        rows &= data.limit != code
    if data.censored is not None:
        rows &= ~data.censored
    pile = int(data.weights[rows].sum())
    if pile < _PILE:
        return False
    place = int(distinct.searchsorted(code))
    inwards = distinct[:place][::-1] if 2 * place >= len(distinct) else distinct[place + 1 :]
    nearest = inwards[: int(np.clip(pile, *_NEAREST)) + 1]
    if len(nearest) < 2:
        return False
    gap = abs(nearest[0] - code)
    if code not in _NINES and gap < abs(code) / 2:  # Such a minimum must be far in size too.
        return False
    return bool(gap > _FAR * np.abs(np.diff(nearest)).mean())


def data_notes(tail: Tail) -> list[str]:
    """Warnings that do not bear on the test's level: of the input, and of the fit."""
    doubts = [doubt.note for doubt in _doubts_of_rows(tail)]
    return [*tail.data.notes, *tail.notes, *doubts]


def warn_of_record(tail: Tail, years: float) -> None:
    """Warn of whatever in the record may make the level for this period wrong."""
    observed = tail.n / tail.rate()
    texts = [doubt.brief for doubt in _doubts_of_rows(tail)]
    texts += _doubts_of_length(tail.data, observed)
    if years > FAR_BEYOND * observed:
        texts.append(
            f"A period of {years:,g} years lies far beyond the record of {observed:.3g} years. Its "
            "level rests on the law alone, and on nothing changing meanwhile."
        )
    for text in texts:
        warnings.warn(text, ParetoWarning, stacklevel=3)


def doubts_of_groups(data: Observations) -> list[str]:
    """Warnings for the return levels of groups, into which these data are split."""
    if not data.per_year:
        return []
    return [
        f"Each group is taken to have {data.per_year:g} rows a year. If that is the number for all "
        f"the groups together, the levels are too high: give {_years(data.size / data.per_year)} in "
        f"place of {option('per_year')}."
    ]


def _years(years: float) -> str:
    """The option, as the user would type it."""
    number = f"{float(f'{years:.3g}'):.12g}"
    return either(f"Observations(x, years={number})", f"--years {number}")


# Doubts about the rows, which bear on a test as well.


def _doubts_of_rows(tail: Tail) -> list[Doubt]:
    return [*_codes(tail.data), *_coarse_times(tail), *_day_numbers(tail.data)]


def _codes(data: Observations) -> Iterator[Doubt]:
    for code in missing_codes(data):
        in_file = f"{-code if data.negated else code:.12g}"
        how = either(f"read_column(..., missing=[{in_file}])", f"--missing {in_file}")
        cure = f"If that is a code for a missing value, remove them with {how}"
        pile = f"{data.weights[data.values == code].sum():,} values"
        yield Doubt(
            f"{pile} equal {code:.12g}, far from all the others. {cure}: they count among all the "
            "values, and so distort every quantile, layer and return level.",
            f"The level takes {pile} of {code:.12g} as real. {cure}.",
        )


def _coarse_times(tail: Tail) -> Iterator[Doubt]:
    """Rows with one time always fall into one episode, unless the run is a number of rows."""
    data = tail.data
    if data.times is None or data.run is None or isinstance(data.run, int):
        return
    step = data.calendar.step
    if isinstance(data.run, timedelta):
        too_coarse = data.run / timedelta(days=1) < 0.9 * step  # 30 days will do for a month.
    else:
        too_coarse = step >= _MONTH
    if not too_coarse:
        return
    times = data.times[tail.exceeds]
    if len(np.unique(times)) > (1 - _MANY_SHARED) * len(times):
        return
    finer = either("times to the day or the hour", "--time for each of year, month, day and hour")
    cure = f"Give {finer}, or {option('run')} as a number of rows."
    yield Doubt(
        f"The times are too coarse for the run: they move in steps of {data.calendar.duration(1)}, "
        f"and all the large values that share a time were taken as one episode. {cure}",
        f"The level rests on episodes that the times are too coarse to part. {cure}",
    )


def _has_day_numbers(data: Observations) -> bool:
    times = data.times
    return times is not None and times.dtype.kind == "f" and times.min() > _LAST_CALENDAR_YEAR


def _day_numbers(data: Observations) -> Iterator[Doubt]:
    length_matters = data.years is None or isinstance(data.run, timedelta)
    if data.times is None or not (length_matters and _has_day_numbers(data)):
        return
    convert = either(
        'convert them with pandas.to_datetime(times, unit="D", origin="1899-12-30")',
        "format the column there as dates",
    )
    cure = (
        f"If they are a spreadsheet's count of days, {convert}. If they are years, confirm how many "
        f"with {option('years')}."
    )
    first, last = data.times.min(), data.times.max()
    yield Doubt(
        f"The times run from {first:.12g} to {last:.12g}, and were taken as years. {cure}",
        f"The level takes times like {first:.12g} for years. {cure}",
    )


# Doubts about how long was observed, which ``years`` settles.


def _doubts_of_length(data: Observations, observed: float) -> Iterator[str]:
    calendar = data.calendar
    if data.times is None or calendar.span is None or data.years or _has_day_numbers(data):
        return
    times = data.times[calendar.order]
    if calendar.regular:
        yield from _thin_cover(times, calendar.span, observed)
        return
    yield from _long_gaps(times, calendar.span, calendar.step)
    if data.counts is None and evenly_repeated(times):
        yield _stations(times, observed)


def _long_gaps(times: NDArray[Any], span: float, step: float) -> Iterator[str]:
    """Between events all the time counts as observed, an outage or a wrong date's century too."""
    places = unexplained_gaps(times, step)
    lengths = (gaps_in_days(times)[places] - step) / YEAR
    if lengths.sum() < _SMALL_GAP * span:
        return
    start = places[lengths.argmax()]
    others = f", and {len(places) - 1} more such" if len(places) > 1 else ""
    yield (
        f"There is a gap of {amount(lengths.max(), 3)} years, from {_date(times[start])} to "
        f"{_date(times[start + 1])}{others}, which the rate of the events cannot explain. The level "
        "counts it as observed, and is too low if a date is wrong or nothing was recorded then. "
        f"Say how long was observed: without it, that is {_years(span - lengths.sum())}."
    )


def _date(time: Any) -> str:
    return f"{time:.12g}" if time.dtype.kind == "f" else str(np.datetime_as_string(time, "D"))


def _thin_cover(times: NDArray[Any], span: float, observed: float) -> Iterator[str]:
    """In a regular series the gaps count as not observed, a dry day or the off season too."""
    if observed >= _WELL_COVERED * span:
        return
    # A record of one season lacks the last off season, which is as long as its other gaps.
    longest_gap = gaps_in_days(times).max() / YEAR
    whole: float = math.ceil(span - _SEASON_SLACK)
    if longest_gap >= 1 or span + longest_gap < whole - _SEASON_SLACK:
        whole = span
    yield (
        f"The rows cover only {observed / span:.0%} of their time, and the level takes the gaps to "
        "be like the rest. If nothing in them counts, as in a record of one season or of wet days "
        f"alone, give its whole length: {_years(whole)}. If they were not observed, or a date is "
        f"wrong, confirm the level with {_years(observed)}."
    )


def _stations(times: NDArray[Any], observed: float) -> str:
    sharing = len(times) / len(np.unique(times))
    apart = either("test each alone", "test each alone, with `paretogof test --by COLUMN`")
    return (
        f"The times repeat, with about {amount(sharing, 3)} rows for each. If those come from "
        f"several stations, their rates were added and the level is too high for any one: {apart}. "
        f"If they are one record, confirm its length with {_years(observed)}."
    )
