"""The cautious range of an amount: its intervals at the threshold, and at three higher ones.

A real tail only approaches the law. At the lowest threshold that passes a test, the bias of the
fit is still about as large as its error, so the plain interval often misses. Higher up the bias is
smaller and the error larger. The range spans them all. It is no confidence interval, and has no
exact level.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ..checks import ParetoWarning
from ..models.selection import MODELS, select_tail
from ..models.tail import Quantile, Tail

HALVINGS = 3  # The top half, quarter and eighth of the tail.
FEWEST_VALUES = 10  # A fit to fewer has an interval too wide to mean anything.
FEWEST_UNCENSORED = 5


class CautiousAmounts:
    """The amounts of a tail, each with its own estimate, and with the cautious range as its ends."""

    def __init__(self, tail: Tail) -> None:
        self.tail = tail

    @cached_property
    def refits(self) -> list[Tail]:
        """The same model, fitted to ever shorter upper parts of the tail."""
        refits: list[Tail] = []
        if self.tail.n < 2 * FEWEST_VALUES:
            return refits
        upper = self.tail
        for _ in range(HALVINGS):
            try:
                upper = _above(self.tail, _halving_threshold(upper))
            except ValueError:  # Too few values are left, or too few distinct ones.
                break
            if upper.n < FEWEST_VALUES:  # Ties can leave fewer than was planned.
                break
            refits.append(upper)
        return refits

    def quantile(self, p: float) -> Quantile:
        return self._spanned(lambda fit: fit.quantile(p))

    def layer(self, attachment: float, width: float) -> Quantile:
        return self._spanned(lambda fit: fit.layer(attachment, width))

    def return_level(self, years: float) -> Quantile:
        def level(fit: Tail) -> Quantile:
            if fit is self.tail or self.tail.n_censored == 0:
                return fit.return_level(years)
            # Censoring can hide how many values exceed a higher threshold, but not their share.
            values_a_year = self.tail.rate() / self.tail.share()[0]
            return fit.quantile(1 - 1 / (values_a_year * years))

        return self._spanned(level)

    def _spanned(self, amount: Callable[[Tail], Quantile]) -> Quantile:
        plain = amount(self.tail)
        intervals = [plain]
        for refit in self.refits:
            try:
                intervals.append(amount(refit))
            except ValueError:  # The amount lies below this threshold, and so below the next.
                break
        if len(intervals) == 1:
            warnings.warn(self._why_no_wider(plain), ParetoWarning, stacklevel=4)
        low = min(interval.low for interval in intervals)
        high = max(interval.high for interval in intervals)
        return Quantile(plain.estimate, low, high)

    def _why_no_wider(self, plain: Quantile) -> str:
        if self.refits:
            return (
                f"The amount {plain.estimate:.4g} lies in the lower half of the tail, of which a fit "
                "to the top half says nothing. So its cautious range is only the 95% interval."
            )
        return (
            f"The tail is too short to refit: its top half needs {FEWEST_VALUES} values that a law can "
            "be fitted to. So the cautious range is only the 95% interval, and makes no allowance for the "
            "choice of threshold."
        )


def _halving_threshold(tail: Tail) -> float:
    """Above it lie half the values. Censored ones say little, so a third of the others stay."""
    uncensored = tail.complete_values
    n_values = max(tail.n // 2, FEWEST_VALUES)
    n_uncensored = max(len(uncensored) // 3, FEWEST_UNCENSORED)
    if n_values >= tail.n or n_uncensored >= len(uncensored):
        raise ValueError("The tail is too short to halve.")
    return float(min(tail.values[-n_values - 1], uncensored[-n_uncensored - 1]))


def _above(tail: Tail, threshold: float) -> Tail:
    if not tail.episodes:
        return select_tail(tail.data, threshold, model=tail.model)
    # The highest of the same peaks. Finding the episodes afresh would change what counts once.
    peaks = tail.data.take(tail.episodes.peaks)
    fit = MODELS[tail.model].fit(peaks, threshold, False)
    return replace(fit, data=tail.data, episodes=tail.episodes)
