"""The amounts between which each loss was at risk, and what they say with no law assumed.

A loss is at risk from its entry, exclusive, to its exit, inclusive. An event is an exit that is
not censored.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats
from .observations import Mask

LEAST_SURVIVAL = 1e-12  # In place of zero, where all at risk end at once, so that logs stay finite.


class Spells(NamedTuple):
    """For each row, the amounts between which it was at risk, and whether it ended in a loss."""

    entries: Floats
    exits: Floats
    events: Mask
    weights: NDArray[np.int64]

    def take(self, rows: Mask | NDArray[np.intp]) -> "Spells":
        return Spells._make(column[rows] for column in self)

    def at_risk(self, times: Floats) -> Floats:
        """A value that lies on its entry is at risk for that one moment."""
        entries = np.minimum(self.entries, np.nextafter(self.exits, -np.inf))
        return self._weight_before(entries, times) - self._weight_before(self.exits, times)

    def _weight_before(self, moments: Floats, times: Floats) -> Floats:
        order = np.argsort(moments)
        running = np.concatenate([[0], np.cumsum(self.weights[order])])
        return np.asarray(running[moments[order].searchsorted(times)])


def time_on_test(entries: Floats, exits: Floats) -> tuple[Floats, Floats]:
    """The times at which the number at risk changes, and the time at risk of all up to each."""
    times, index = np.unique(np.concatenate([entries, exits]), return_inverse=True)
    changes = np.repeat([1.0, -1.0], [len(entries), len(exits)])
    at_risk = np.cumsum(np.bincount(index, changes))
    totals = np.cumsum(at_risk[:-1] * np.diff(times))
    return times, np.concatenate([[0.0], totals])


def kaplan_meier(
    entries: Floats, exits: Floats, events: Mask, weights: NDArray[np.int64]
) -> tuple[Floats, Floats, Floats]:
    """The times of events, the survival just after each, and Greenwood's variance of its log."""
    times, index = np.unique(exits[events], return_inverse=True)
    deaths = np.bincount(index, weights[events])
    at_risk = Spells(entries, exits, events, weights).at_risk(times)
    with np.errstate(divide="ignore"):
        variance = np.cumsum(deaths / at_risk / (at_risk - deaths))
    return times, np.cumprod(1 - deaths / at_risk, dtype=float), variance


def redistributed(spells: Spells, end: float) -> Floats:
    """For each row, how many rows one such loss stands for, itself included.

    A row that is censored before ``end`` stands for none. It is shared among the losses that are
    at risk beyond it, as in Efron's redistribution to the right. All that outlast ``end`` get an
    equal part of what is left there.
    """
    entries, exits, events, weights = spells
    cut_short = ~events & (exits < end)
    if not cut_short.any():
        return np.ones(len(exits))
    observed = exits > entries
    ended = observed & events & (exits < end)
    times = np.append(np.unique(exits[ended]), end)
    at_risk = spells.take(observed).at_risk(times)
    deaths = np.bincount(times.searchsorted(exits[ended]), weights[ended], len(times))
    steps = np.maximum(1 - deaths[:-1] / at_risk[:-1], LEAST_SURVIVAL)
    log_survival = np.append(0.0, np.cumsum(np.log(steps)))  # Just before each time.
    # A censored row joins at the next time, and then dwindles as the survival curve does.
    next_time = times.searchsorted(exits[cut_short], "right")
    joining = np.bincount(next_time, weights[cut_short], len(times))
    with np.errstate(divide="ignore", invalid="ignore"):
        carried = np.exp(log_survival + np.logaddexp.accumulate(np.log(joining) - log_survival))
        parts = carried / at_risk
    stands_for = np.ones(len(exits))
    sharing = observed & (entries < end) & ~cut_short
    stands_for[sharing] += parts[times.searchsorted(np.minimum(exits[sharing], end))]
    stands_for[cut_short] = 0
    return stands_for
