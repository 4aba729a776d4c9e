"""Rows in time: how long they were observed, and how exceedances cluster into episodes."""

import re
from datetime import timedelta
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, as_one_sample, option, typed

YEAR = 365.25  # Days.
_DAYS = {"s": 1 / 86400, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "w": 7.0}
_DURATION = re.compile(r"(\d*\.?\d+) *(s|min|h|d|w)(?:ours?|ays?|eeks?)?")
_LARGEST_YEAR = 1e6  # Beyond it lie dates written as 20240131, and counts of seconds.

# What tells a regular series from a list of events.
_STEP_TOLERANCE = 0.11  # Months, and days of summer time, differ in length by up to a tenth.
_USUAL_STEPS = 0.4  # At least this share of a series' gaps are one step long.
_SHARED_TIMES = 0.1  # At most this share of its rows repeat the time of another.
_FEW_BREAKS, _FEW_BREAKS_SHARE = 4, 0.05  # So many longer gaps may be of any length.
_LEAST_FILLED = 1 / 3  # With more of them, its rows still fill this share of its time.

_DAYS_TO_SEE_WEEKS = 50  # In fewer rows, a day of the week may be absent by chance.
_STEP_SLACK = 0.05  # Of a step. A run of 30 days reaches from one month to the next.

Run = int | str | timedelta | np.timedelta64


def as_times(times: Any) -> NDArray[Any]:
    """Dates as ``datetime64``, in UTC if they have a zone; or years as floats."""
    if not hasattr(getattr(times, "dtype", None), "kind"):
        times = np.asarray(times)
    if times.dtype.kind in "iuf":
        years = as_one_sample(times, "times")
        if np.abs(years).max() > _LARGEST_YEAR:
            raise ValueError(
                f"Numbers in {option('times')} are years, but one is {np.abs(years).max():.12g}. "
                "Turn them into dates first."
            )
        return years
    if not isinstance(times, np.ndarray) or times.dtype.kind != "M":
        times = _as_datetimes(times)
    if (missing := np.flatnonzero(np.isnat(times))).size:
        raise ValueError(
            f"times has no date at position {missing[0]}. Fill it in, or drop that row."
        )
    return np.asarray(times, np.promote_types(times.dtype, "datetime64[D]"))  # Months vary.


def _as_datetimes(times: Any) -> NDArray[np.datetime64]:
    import pandas as pd

    index = pd.Index(times)
    try:
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        # Arrow's timestamps stay Arrow's in to_datetime.
        in_utc = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", utc=True))
    except (TypeError, ValueError):
        raise ValueError(
            "times must hold dates, texts like 2024-01-31, or years as numbers. Convert other "
            "texts first, with pandas.to_datetime(times, format=...)."
        ) from None
    return np.asarray(in_utc.tz_localize(None))


def gaps_in_days(times: NDArray[Any]) -> Floats:
    """From each of these sorted dates or years to the next."""
    if times.dtype.kind == "f":
        return np.diff(times) * YEAR
    if np.datetime_data(times.dtype)[0] == "ns":  # A gap of 293 years would overflow.
        times = times.astype("datetime64[us]")
    return np.asarray(np.diff(times) / np.timedelta64(86400, "s"))


def as_run(run: Any) -> Run:
    """``"auto"``, a number of rows, or a duration."""
    text = run.strip().lower() if isinstance(run, str) else ""
    if text.isdecimal():
        run = int(text)
    elif found := _DURATION.fullmatch(text):
        run = timedelta(days=float(found[1]) * _DAYS[found[2]])
    elif isinstance(run, np.timedelta64):
        run = run.astype("timedelta64[us]").item()
    if text == "auto":
        return text
    if isinstance(run, timedelta) and run > timedelta(0):
        return run
    if isinstance(run, Integral) and not isinstance(run, bool) and int(run) > 0:
        return int(run)
    raise ValueError(
        f"{option('run')} must be auto, a positive number of rows, or a duration like 48h or 2d; "
        f"got {run!r}."
    )


class Calendar:
    """The rows in the order of time.

    A series is regular if its rows come at a fixed step, such as a day. A missing row was then not
    observed. Other dated rows are events, and the whole time between them was observed.

    :ivar ticks: the time of each row, in steps. For events the step is the shortest gap.
    :ivar step: in days; NaN without times.
    :ivar span: the years from the first row to the end of the last.
    :ivar years: how long was observed, as given or as the times imply; None if that is unknown.
    """

    def __init__(self, rows: int, times: NDArray[Any] | None, years: float | None) -> None:
        self.order = np.arange(rows) if times is None else np.argsort(times, kind="stable")
        self.ticks = np.arange(float(rows))
        self.step = np.nan
        self.regular = True
        self.years = self.span = years
        self.years_given = years is not None
        if times is None:
            return
        gaps = gaps_in_days(times[self.order])
        if not gaps.any():
            return
        self.regular, self.step = _find_step(gaps)
        self.ticks = np.append(0, np.cumsum(np.round(gaps / self.step)))
        self.span = implied = float(gaps.sum() + self.step) / YEAR
        if self.regular:
            share_of_week = self._skip_weekends()
            distinct_times = int(np.count_nonzero(gaps)) + 1
            implied = min(distinct_times * self.step / share_of_week / YEAR, self.span)
        self.years = years or implied

    def _skip_weekends(self) -> float:
        """Days of the week that never have a row are no gaps. Gives the share of the others."""
        is_daily = abs(self.step - 1) <= 0.01
        if not is_daily or len(self.ticks) < _DAYS_TO_SEE_WEEKS:
            return 1.0
        weeks, days = np.divmod(self.ticks.astype(int), 7)
        used = np.bincount(days, minlength=7) > len(days) / 100  # A stray Sunday does not count.
        self.ticks = (weeks * used.sum() + np.cumsum(used)[days]).astype(float)
        return float(used.mean())

    def waits(self, exceeds: NDArray[np.bool_]) -> Floats:
        """The observed time from each exceedance to the next, in steps."""
        places = np.flatnonzero(exceeds[self.order])
        return np.diff(places.astype(float) if self.regular else self.ticks[places])

    def duration(self, steps: float) -> str:
        days = steps * self.step
        if np.isnan(days):
            return f"{steps:,.0f} row(s)"
        if 0 < days <= 0.99:
            return f"{24 * days:.3g} hour(s)"
        return f"{days:.4g} day(s)"

    def describe(self) -> str:
        """How the times were read, since the years observed rest on that."""
        if np.isnan(self.step):
            return ""
        if self.years_given:
            return "That length was given, and does not rest on the times."
        if not self.regular:
            return "The rows were taken as events, with all the time between them observed."
        text = f"The rows were taken as a series with a step of {self.duration(1)}."
        if f"{self.span:.3g}" != f"{self.years:.3g}":
            text += f" Gaps take up the rest of its {self.span:,.4g} years."
        return text


def _find_step(gaps: Floats) -> tuple[bool, float]:
    """Whether rows with these gaps are a regular series; and its step, or else the shortest gap."""
    apart = gaps[gaps > 0]
    short_gap = np.quantile(apart, 0.25, method="lower")
    is_usual = np.abs(apart / short_gap - 1) < _STEP_TOLERANCE
    step = float(apart[is_usual].mean())
    # Events often share a date, or come in short spells that fill little of their time.
    share_dates = np.mean(gaps == 0) > _SHARED_TIMES
    many_breaks = np.count_nonzero(~is_usual) > max(_FEW_BREAKS, _FEW_BREAKS_SHARE * len(apart))
    in_spells = many_breaks and len(apart) * step < _LEAST_FILLED * gaps.sum()
    if is_usual.mean() < _USUAL_STEPS or share_dates or in_spells:
        return False, float(apart.min())
    return True, step


def extremal_index(waits: Floats) -> float:
    """The intervals estimator of Ferro and Segers (2003): about 1 over the mean size of a cluster."""
    waits = np.maximum(waits, 1)
    first = second = waits
    if waits.max() > 2:  # Their less biased form, which shorter waits would make 0/0.
        first, second = waits - 1, waits - 2
    return min(1.0, float(2 * first.mean() ** 2 / (first * second).mean()))


class Episodes(NamedTuple):
    """The rows at which each episode starts, ends and peaks."""

    starts: NDArray[np.intp]
    ends: NDArray[np.intp]
    peaks: NDArray[np.intp]
    run: str  # What parts them, in words.
    exceeds: NDArray[np.bool_]  # All the rows above the threshold.


def decluster(values: Floats, exceeds: NDArray[np.bool_], calendar: Calendar, run: Run) -> Episodes:
    """An episode ends where the next exceedance is more than ``run`` away."""
    places = np.flatnonzero(exceeds[calendar.order])
    rows = calendar.order[places]
    gaps = np.diff(calendar.ticks[places])
    if isinstance(run, int):
        steps, words = float(run), f"{run:,} row(s)"
        if not calendar.regular:
            gaps = np.diff(places)
    else:
        if isinstance(run, timedelta):
            steps = _steps_in(run, calendar)
        else:
            steps = _automatic_run(calendar.waits(exceeds))
        words = calendar.duration(steps)
    first = np.append(0, np.flatnonzero(gaps > steps) + 1)
    last = np.append(first[1:], len(rows)) - 1
    episode = np.repeat(first, last - first + 1)
    by_size = np.lexsort((values[rows], episode))  # Each episode's peak comes last.
    parted_by = f"gaps of more than {words}" if steps else "any gap at all"
    return Episodes(rows[first], rows[last], rows[by_size[last]], parted_by, exceeds)


def _automatic_run(waits: Floats) -> float:
    """N exceedances form ⌊θN⌋ + 1 episodes, which the longest waits separate."""
    episodes = int(extremal_index(waits) * (len(waits) + 1)) + 1
    return float(np.sort(waits)[-episodes]) if episodes <= len(waits) else 0.0


def _steps_in(run: timedelta, calendar: Calendar) -> float:
    if np.isnan(calendar.step):
        raise ValueError(
            f"A duration as {option('run')} needs {option('times')}, with more than one date. "
            f"Give that, or a number of rows, as in {typed(run=2)}."
        )
    return float(np.floor(run / timedelta(days=calendar.step) + _STEP_SLACK))
