"""Signs that the times of the rows mislead about how long was observed."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtr

from ..checks import Floats
from .series import YEAR, gaps_in_days

_SUSPECTS = 5  # So many of the longest gaps are tested,
_YARDSTICK = 20  # each against at most so many of the next longest.
_CHANCE = 0.001  # Of each test, for events that come at random.
_STRETCH = 3  # One year's off season may be so many times as long as what all years share of it.
_EVEN = 0.5  # The dispersion of counts is 1 or more for events, and near 0 for stations.
_FEWEST_DATES = 5  # Fewer say nothing of a dispersion.


def unexplained_gaps(times: NDArray[np.generic], step: float) -> NDArray[np.intp]:
    """The places in these sorted times of events after which a gap is too long for their rate.

    ``step`` is the days to which the times were recorded.
    """
    years = _spread(times, step)
    places = _too_long(np.diff(_without_seasons(years)))
    # A season that ends early or begins late lengthens the off season, and is no outage.
    longest_off_season = min(_STRETCH * _always_empty(years), 1)
    return places[np.diff(years)[places] > longest_off_season]


def _too_long(waits: Floats) -> NDArray[np.intp]:
    """The longest waits between random events have independent exponential spacings.

    That is so once the i-th is multiplied by i. A spacing far above the next ones parts outages
    from ordinary waits. Since only long waits are compared, events may also come in clusters.
    """
    longest = np.argsort(-waits, kind="stable")
    ranked = np.append(waits[longest], 0)
    spacings = -np.diff(ranked) * np.arange(1, len(ranked))
    for suspects in range(min(_SUSPECTS, len(waits) // 2), 0, -1):
        ordinary = ranked[suspects:-1]
        long_waits = np.count_nonzero(ordinary >= ordinary.mean())  # Not those within a cluster.
        others = spacings[suspects : suspects + np.clip(long_waits, 1, _YARDSTICK)]
        # Dates on a grid can make the longest waits equal, and their spacings 0.
        usual = max(others.mean(), ordinary.mean())
        chance = (1 + spacings[suspects - 1] / (len(others) * usual)) ** -len(others)
        if chance < _CHANCE:
            return longest[:suspects]
    return longest[:0]


def _spread(times: NDArray[np.generic], step: float) -> Floats:
    """Years from the first time. Rows that share a date are spread evenly over its step."""
    days = np.append(0, np.cumsum(gaps_in_days(times)))
    _, first, sharing = np.unique(days, return_index=True, return_counts=True)
    place = np.arange(len(days)) - np.repeat(first, sharing)
    return np.asarray((days + step * place / np.repeat(sharing, sharing)) / YEAR)


def _without_seasons(years: Floats) -> Floats:
    """The times on a clock that runs fast in busy seasons, and stands still in empty ones."""
    whole, time_of_year = np.divmod(years, 1)
    return np.asarray(whole + np.sort(time_of_year).searchsorted(time_of_year) / len(years))


def _always_empty(years: Floats) -> float:
    """The longest part of the year in which no year has an event."""
    time_of_year = np.sort(years % 1)
    return float(np.diff(time_of_year, append=time_of_year[0] + 1).max())


def evenly_repeated(times: NDArray[np.generic]) -> bool:
    """Whether the number of rows changes less from date to date than it would for random events."""
    _, rows = np.unique(times, return_counts=True)
    extra = rows - 1  # A date with no row is not seen.
    if len(rows) < _FEWEST_DATES or not extra.any():
        return False
    # From successive differences, since stations open and close.
    dispersion = np.mean(np.diff(rows) ** 2) / 2 / extra.mean()
    freedom = np.count_nonzero(extra) / 2  # Neighbouring differences share a date.
    return bool(dispersion < _EVEN and chdtr(freedom, freedom * dispersion) < _CHANCE)
