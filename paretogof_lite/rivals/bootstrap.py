"""The two questions about a rival law: does it beat Pareto, and does it fit the data itself?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import Floats
from ..inference.console import progress_bar
from ..inference.gof import combined_pvalue
from ..inference.method import Method
from ..models.gpd import GpdTail
from ..models.tail import Tail
from ..paper.pvalues import TIED, NullLaw, combined_scores, new_seed, statistics_of
from ..paper.resampling import Draw, in_blocks, pareto_logs
from ..paper.sample import row_means
from ..paper.statistics import ALL_TESTS
from .laws import RIVALS, Law, Pareto

LONG_TAIL = 5_000  # Beyond it, only statistics with a limit law are used, on shorter null samples.
LIMIT_SAMPLE = LONG_TAIL // 5  # The length of those null samples.
BATCH = 200  # One resample less than a multiple of it makes 5% and 1% attainable.
_PARTS = [ALL_TESTS[key] for key in GpdTail.combined_parts]  # They suit any fit of two parameters.


@dataclass(frozen=True)
class Bootstrap:
    """Simulates the p-values. ``budget`` caps the number of values drawn for each."""

    rng: np.random.Generator
    n_resamples: int
    budget: float = np.inf
    progress: bool = False

    def resamples(self, n: int) -> int:
        """As many as were asked for, or as the budget affords, which is at least one batch."""
        values_in_batch = BATCH * min(n, LONG_TAIL)
        batches = max(1.0, np.floor(self.budget / values_in_batch))
        return int(min(self.n_resamples, BATCH * batches - 1))

    def against(self, tail: Tail, keys: Sequence[str]) -> dict[str, float]:
        """P-values of Pareto against each of these rivals, by the likelihood ratio.

        The mean log is sufficient for the shape, so null samples that are scaled to the data's
        mean have exactly the data's conditional law, whatever the shape.
        """
        logs = tail.residuals

        def draw(rng: np.random.Generator, rows: int, n: int) -> Floats:
            if tail.data.is_rounded:
                return tail.as_recorded(pareto_logs(rng, rows, n, tail.shape))
            null = pareto_logs(rng, rows, n)
            return null * (logs.mean() / row_means(null))[:, None]

        def gains(samples: Floats) -> Floats:
            return np.stack([RIVALS[key].fit(samples).gain(samples) for key in keys])

        pools = self._pools(draw, gains, logs, LONG_TAIL)
        # Ties count against rejection, also where rounding errors hide them.
        at_least = pools >= pools[:, :1] * (1 - TIED)
        return dict(zip(keys, at_least.mean(axis=-1).tolist(), strict=True))

    def fit_of_null(self, tail: Tail) -> float:
        """The p-value of ``combined``, for any model, or of its stand-in for a long tail."""
        if len(tail.residuals) > LONG_TAIL:
            return self._limit_check(pareto_logs, lambda logs: logs, tail.residuals)
        method = Method(n_resamples=self.resamples(tail.n), progress=self.progress)
        return combined_pvalue(tail, method, self.rng)

    def fit_of(self, tail: Tail, law: Law) -> float:
        """The p-value of a fitted law's own fit, by a bootstrap that refits every sample."""
        if isinstance(law, Pareto):
            return self.fit_of_null(tail)

        def draw(rng: np.random.Generator, rows: int, n: int) -> Floats:
            return tail.as_recorded(law.inverse(pareto_logs(rng, rows, n)))

        def residuals(logs: Floats) -> Floats:
            # A value on the threshold can get a hazard a rounding error below zero.
            return np.maximum(law.fit(logs).residuals(logs), 1e-300)

        def statistics(logs: Floats) -> Floats:
            return statistics_of(residuals(logs), _PARTS, ["mle"], exact=True)[:, 0]

        if tail.n > LONG_TAIL:
            return self._limit_check(draw, residuals, tail.residuals)
        pools = self._pools(draw, statistics, tail.residuals, LONG_TAIL)
        return _rank(pools, [part.side for part in _PARTS], combined_scores)

    def _limit_check(
        self, draw: Draw, residuals: Callable[[Floats], Floats], logs: Floats
    ) -> float:
        """AD and the two extreme residuals. Unlike ZA and ZB, they have limit laws."""

        def statistics(samples: Floats) -> Floats:
            e = residuals(samples)
            ad = statistics_of(e, [ALL_TESTS["ad"]], ["mle"], exact=True)[0, 0]
            n, mean = e.shape[-1], row_means(e)
            smallest = n * e[:, 0] / mean  # In the limit it is exponential,
            largest = e[:, -1] / mean - np.log(n)  # and this follows Gumbel's law.
            return np.stack([ad, smallest, largest])

        pools = self._pools(draw, statistics, logs, LIMIT_SAMPLE)
        return _rank(pools, ["upper", "lower", "equal-tailed"], _smallest_pvalues)

    def _pools(
        self, draw: Draw, compute: Callable[[Floats], Floats], logs: Floats, longest: int
    ) -> Floats:
        """A row for each statistic: the observed value first, then the simulated ones."""
        n = min(len(logs), longest)
        seed = new_seed(self.rng)
        null = in_blocks(
            _quiet(draw),
            _quiet(compute),
            self.resamples(n),
            n,
            seed,
            progress=progress_bar(self.progress),
        )
        return np.concatenate([_quiet(compute)(logs[None]), null], axis=-1)


def _quiet(function: Callable[..., Floats]) -> Callable[..., Floats]:
    """A null sample may overflow or be constant. Each thread has an error state of its own."""

    def muted(*arguments: object) -> Floats:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return muted


def _smallest_pvalues(pools: Sequence[Floats], sides: Sequence[str]) -> Floats:
    """For each sample, the smallest of its p-values within the pools."""
    pairs = zip(pools, sides, strict=True)
    return np.min([NullLaw(pool, side).pvalue(pool, joins=False) for pool, side in pairs], axis=0)


def _rank(
    pools: Floats,
    sides: Sequence[str],
    score: Callable[[Sequence[Floats], Sequence[str]], Floats],
) -> float:
    """The p-value of the first sample of the pools: the share whose ``score`` is as low."""
    defined = np.asarray(np.isfinite(pools).all(axis=0))
    if not defined[0]:  # The law gives one of the values no chance at all.
        return 1 / len(defined)
    scores = score(list(pools[:, defined]), sides)
    return float(np.mean(scores <= scores[0]))
