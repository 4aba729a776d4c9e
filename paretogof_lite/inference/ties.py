"""The repeated values of a tail, and the cap or the step that would explain them."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import gammainc

from ..checks import Floats
from ..models.observations import Mask
from ..models.rounding import Ruler, guess_log_resolution, guess_resolution
from ..models.tail import Tail

SMALL_COUNT = 20  # Above it, a law for counts and a rounded law hardly differ.
LARGEST_WHOLE = 2**53  # From here on, every float is a whole number.
MOST_CLASSES = 30
WELL_FILLED = 10  # Values in a size class.
UNEVEN = 1.9  # The ratio of two gaps. Just under 2, so that one skipped step counts.
FEWEST_IN_HEAP = 3
HEAP_LEVEL = 0.01  # The chance that any value of a tail is taken for a heap.
NEIGHBOURS = 3  # The lower values with which a heap is compared.
MOST_LIMITS = 5  # Heaps on more multiples of a step than this are favoured amounts.


class Ties:
    """The ``distinct`` uncensored values of a tail, sorted, and their ``counts``."""

    def __init__(self, tail: Tail, kept: Mask | slice = slice(None)) -> None:
        distinct, counts = np.unique(tail.complete_values, return_counts=True)
        self.tail = tail
        self.distinct = distinct[kept]
        self.counts = counts[kept]
        self.repeats = int(self.counts.sum()) - len(self.counts)

    @property
    def top_ratio(self) -> float:
        """The largest value's count over the usual one of the five below it."""
        return float(self.counts[-1] / np.median(self.counts[-6:-1]))

    @cached_property
    def step(self) -> float | None:
        if len(self.distinct) < 2:
            return None
        return guess_resolution(self.distinct)

    def log_step(self, step: float | None) -> float | None:
        """Nearby multiples of a plain ``step`` are evenly spaced in logs too, and do not count."""
        if len(self.distinct) < 3:
            return None
        gaps = np.diff(self.distinct)
        if np.ptp(gaps) <= 4 * (step or 0):
            return None
        return guess_log_resolution(self.distinct)

    def shared_step(self, some: Mask | NDArray[np.intp]) -> float | None:
        """The coarsest step that these of the distinct values are multiples of."""
        return guess_resolution(np.union1d(self.distinct[some], 0.0))

    @property
    def could_be_counts(self) -> bool:
        """Judged on all the values, since a short tail of counts may hold only even ones."""
        values = self.tail.data.values
        if values.min() < 0 or values.max() >= LARGEST_WHOLE:
            return False
        if (values != np.round(values)).any() or values[values > 0].min() > SMALL_COUNT:
            return False
        return bool(np.gcd.reduce(values.astype(np.int64)) == 1)

    @property
    def are_classes(self) -> bool:
        """Few values, with empty steps between well-filled ones, as no even rounding leaves."""
        if len(self.distinct) > MOST_CLASSES or np.median(self.counts) < WELL_FILLED:
            return False
        both_filled = np.minimum(self.counts[1:], self.counts[:-1]) >= WELL_FILLED
        gaps = np.diff(self.distinct)[both_filled]
        if len(gaps) < 2 or gaps.max() <= UNEVEN * gaps.min():
            return False
        return not self.tail.data.log_resolution and not self.log_step(self.step)

    def _cell_shares(self, widths: Floats | float) -> Floats:
        survival = self.tail.survival
        return survival(self.distinct - widths / 2) - survival(self.distinct + widths / 2)

    def explained_by(self, widths: Floats | float) -> bool:
        """Whether cells so wide would tie at least a tenth as many values as are tied.

        Each value is tied with n × (the chance of its cell) others, or thereabouts.
        """
        tied_pairs = self.counts.sum() / 2 * self.counts @ self._cell_shares(widths)
        return bool(tied_pairs > self.repeats / 10)

    def heaps(self) -> Mask:
        """Which values repeat far more often than their cells and their neighbours explain."""
        counts = self.counts
        # The Poisson chance of so many repeats, at twice the expectation, to be on the safe side.
        chance = gammainc(np.maximum(counts - 1, 1), 2 * self._expected_repeats())
        heaps = (counts >= FEWEST_IN_HEAP) & (chance * len(counts) < HEAP_LEVEL)
        heaps[0] = False  # A heap on the threshold is a matter of the threshold.
        # Rounding ties the largest value least of all, so a smaller heap is enough there.
        heaps[-1] = counts[-1] >= FEWEST_IN_HEAP and self.top_ratio > 2
        return np.asarray(heaps)

    def _expected_repeats(self) -> Floats:
        """For each value, the more of what its cell would hold and what its lower neighbours do."""
        counts = self.counts
        widths = np.maximum(self.tail.cell_widths(self.distinct), self.step or 0.0)
        in_cell = counts.sum() * self._cell_shares(widths)
        # The lowest values have no neighbours below, and borrow from those above.
        padding = np.full(NEIGHBOURS, counts[1 : NEIGHBOURS + 1].max())
        below = sliding_window_view(np.concatenate([padding, counts[:-1]]), NEIGHBOURS)
        return np.asarray(np.maximum(in_cell, np.median(below, axis=-1) - 1))

    def favoured_step(self, heaps: Mask) -> float | None:
        """The step of the heaps, if they lie on its lowest multiples, where rounding puts most."""
        repeated = self.distinct[self.counts > 1]
        if not heaps[:-1].any() or len(repeated) < 3:
            return None
        step = self.shared_step(np.flatnonzero(heaps[:-1]))
        if step is None or step <= self.tail.cell_widths(self.distinct).max():
            return None
        ruler = Ruler(step)
        tied_multiples = ruler.nearest(np.setdiff1d(repeated, ruler.strays(repeated)))
        if heaps[-1] and len(tied_multiples) <= MOST_LIMITS:  # More like a few policy limits.
            return None
        lowest_three = ruler.first_above(self.tail.scale) + np.arange(3)
        if not np.isin(lowest_three, tied_multiples).all():
            return None
        return step
