"""The signs that the large values of a series come in clusters, and not just in busy seasons."""

from typing import Any

import numpy as np
from scipy.special import gammaln, ndtri

from ..checks import Floats
from ..models.observations import Mask, Observations
from ..models.series import decluster, extremal_index

CLUSTERED = 0.8  # An extremal index above it does no harm, however significant.
RUNS_LEVEL = 0.01
ALIKE_LEVEL = 0.025
FEWEST_PAIRS = 5
DISTANT = range(5, 11)  # Exceedances so far apart share a season, but seldom a storm.
HIGHEST_CORRELATION = 0.9999  # Keeps Fisher's transformation finite.


def clustered_index(data: Observations, exceeds: Mask) -> float | None:
    """The extremal index, if the exceedances cluster in a way that harms the test; else None.

    They must bunch in time, and neighbours must be alike in size. Seasons and trends bunch them
    too, but leave their sizes independent.
    """
    places = np.flatnonzero(exceeds[data.calendar.order])
    if len(places) <= FEWEST_PAIRS:
        return None
    index = extremal_index(data.calendar.waits(exceeds))
    if index >= CLUSTERED or not _too_few_runs(places, len(exceeds)):
        return None
    if not _neighbours_are_alike(data, exceeds):
        return None
    return index


def _too_few_runs(places: np.ndarray, rows: int) -> bool:
    """By Wald and Wolfowitz's test. A file that is sorted by value has one run, and no clusters."""
    runs = 1 + int(np.count_nonzero(np.diff(places) > 1))
    at_an_end = places[0] == 0 or places[-1] == rows - 1
    if runs == 1 and at_an_end:
        return False
    return chance_of_runs(runs, len(places), rows) <= RUNS_LEVEL


def chance_of_runs(runs: int, marked: int, rows: int) -> float:
    """That ``marked`` of the rows, placed at random, form at most so many unbroken runs."""

    def log_choose(n: int, k: Any) -> Any:
        return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)

    counts = np.arange(1, runs + 1)
    ways = log_choose(marked - 1, counts - 1) + log_choose(rows - marked + 1, counts)
    return float(np.exp(ways - log_choose(rows, marked)).sum())


def _neighbours_are_alike(data: Observations, exceeds: Mask) -> bool:
    """Whether consecutive exceedances of an episode are more alike in rank than distant ones.

    A season that raises all the values makes distant ones alike too, so their correlation is the
    yardstick. The test is one-sided, on Fisher's scale.
    """
    order = data.calendar.order
    rows = order[exceeds[order]]
    ranks = _ranks(data.values[rows])
    episodes = decluster(data.values, exceeds, data.calendar, "auto")
    follows = np.flatnonzero(~np.isin(rows, episodes.starts))
    if len(follows) < FEWEST_PAIRS:
        return False
    near = _correlation(ranks[follows - 1], ranks[follows])
    distant = np.mean([_correlation(ranks[:-lag], ranks[lag:]) for lag in DISTANT])
    lead = np.arctanh(near) - np.arctanh(np.maximum(distant, 0))
    standard_error = 1 / np.sqrt(len(follows) - 3)
    return bool(lead > ndtri(1 - ALIKE_LEVEL) * standard_error)


def _ranks(values: Floats) -> Floats:
    """Tied values share their mean rank. Importing SciPy's function would take half a second."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[index])


def _correlation(first: Floats, second: Floats) -> float:
    """Zero where there are too few pairs to tell, or one side is constant."""
    if len(first) < FEWEST_PAIRS or np.ptp(first) == 0 or np.ptp(second) == 0:
        return 0.0
    correlation = np.corrcoef(first, second)[0, 1]
    return float(np.clip(correlation, -HIGHEST_CORRELATION, HIGHEST_CORRELATION))
