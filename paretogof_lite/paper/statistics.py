"""The paper's statistic Δ̂ and its ten competitors, the curvature, and the tables of them.

Ties count as the paper's formulas say: Fₙ, I_{n,2} and G_M compare with ≤, and G_I with <.
The others are continuous in the data, so ties need no rule.

Below, i is the rank, from 1 to n, and F is the fitted Pareto law, with Fᵢ = F(X₍ᵢ₎). The sources
are those that the paper cites in its Section 3.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import MIN_VALUES, Floats, check_choice, check_named_function
from .sample import Sample, by_rank, sample_from, weighted_sum

SIDES = ("upper", "lower", "absolute", "equal-tailed")


_spread_weights = by_rank(lambda i, n: (2 * i - n - 1) / (n * (n - 1)))
_minimum_weights = by_rank(lambda i, n: (n - i) / (n * (n - 1)))


def delta(s: Sample) -> Floats:
    """Δ̂ = U₁ − U₂/(α̂ − 1), the paper's equation (6).

    U₁ and U₂ are the means over all pairs of |X − X'|/2 and of min(X, X')/2. In a sorted sample
    each is a weighted sum, so no pair is ever formed.
    """
    u1 = weighted_sum(s.excess, _spread_weights(s.n))
    u2 = weighted_sum(s.excess, _minimum_weights(s.n)) + 0.5
    return u1 - u2 * s.slope


# The middle of each step of Fₙ, and of each step of 1 − Fₙ.
_steps = by_rank(lambda i, n: (i - 0.5) / n)
_survival_steps = by_rank(lambda i, n: (n - i + 0.5) / n)


def ks(s: Sample) -> Floats:
    """KS = max |Fₙ − F|, Kolmogorov and Smirnov's statistic (the paper's Section 3).

    It is half a step, plus the largest distance of F from the middle of a step.
    """
    gap = s.survival - _survival_steps(s.n)
    return np.abs(gap, out=gap).max(axis=-1) + 0.5 / s.n


def ad(s: Sample) -> Floats:
    """AD = −n − Σ (2i − 1) [log Fᵢ + log(1 − Fₙ₊₁₋ᵢ)]/n, Anderson and Darling's (Section 3)."""
    low = weighted_sum(s.log_cdf, _steps(s.n))
    return -s.n - 2 * (low + weighted_sum(s.log_survival, _survival_steps(s.n)))


def cvm(s: Sample) -> Floats:
    """CvM = 1/(12n) + Σ (Fᵢ − (2i − 1)/(2n))², Cramér and von Mises's (Section 3)."""
    gap = s.survival - _survival_steps(s.n)
    return weighted_sum(gap, gap) + 1 / (12 * s.n)


def g_i(s: Sample) -> Floats:
    """G_I = (α̂ + 1) U + α̂/2, from Avhad and others (2026).

    U is the mean over pairs of [min(X, X')/max(X, X') − 1/X − 1/X']/2. It estimates ∫ D dF, with
    D(t) = (α + 1) E[(min(X, t) − 1)/X] − F(t), which is 0 for a Pareto law.
    """
    i, n = s.rank, s.n
    total = weighted_sum(s.relative_excess, n - i + s.ratios_above(1))
    tied_pairs = (s.count_at_most - i).sum(axis=-1)
    return (s.shape + 1) * (total - tied_pairs) / (n * (n - 1)) - 0.5


def g_m(s: Sample) -> Floats:
    """G_M = (α̂ + 1)² U₁ − (α̂ + 1)(U₂ − U₃) − (2α̂ + 1)/3, from Avhad and others (2026).

    It estimates ∫ D² dF, for the D of ``g_i``. U₁ and U₂ are means over triples, and U₃ is the
    mean of 1/X. The paper prints U₁ and U₂ without the factor 1/3 that they have here.
    """
    i, n, q = s.rank, s.n, s.relative_excess
    triples = 3 * comb(n, 3)
    # For each t = X₍ₖ₎: the sum over the other X of (min(X, t) − 1)/X, and of its square.
    above = q * s.ratios_above(1)
    sums = np.cumsum(q, axis=-1) - q + above
    squares = np.cumsum(q**2, axis=-1) + q**2 * (s.ratios_above(2) - 1)
    u1 = (sums**2 - squares).sum(axis=-1) / (2 * triples)
    # U₂ − U₃ + 2/3, which stays precise near 1 where U₂ and U₃ would cancel.
    pairs_below = (i - 1) * (i - 2) / 2
    top_gaps = weighted_sum(q, pairs_below) - weighted_sum(above, i - 1)
    ties = ((s.count_at_most - 1) * (s.count_at_most - 2) / 2 - pairs_below).sum(axis=-1)
    cross = q.mean(axis=-1) + (ties - top_gaps) / triples
    return (s.shape + 1) ** 2 * u1 - (s.shape + 1) * cross + 1 / 3


def t_laplace(s: Sample) -> Floats:
    """T = ∫ |S(t)|² exp(−|t|/2) dt, from Ngatchou-Wandji and others (2024), with k = 2.

    S(t) = Σ [exp(−it√X)/2 − X^(−α̂) exp(−itX)]/√n, in which i is the imaginary unit. Its mean
    is 0 if √X has the law of min(X, X'), which only a Pareto law allows.
    """
    return s.characteristic_distances[0]


def t_normal(s: Sample) -> Floats:
    """T = ∫ |S(t)|² exp(−t²/2) dt, with the S and the source of ``t_laplace``."""
    return s.characteristic_distances[1]


def i_n2(s: Sample) -> Floats:
    """I_{n,2} = ∫ (Gₙ − Hₙ) dFₙ, from Allison and others (2022).

    Gₙ and Hₙ are the empirical distribution functions of √X and of min(X, X').
    """
    n = s.n
    roots = s.logs * (0.5 - 1e-14)  # Shrunk by a rounding error, so that √9 counts as at most 3.
    # Sorted among the roots, a value's place counts the roots and the other values before it.
    order = np.argsort(np.concatenate([roots, s.logs], axis=-1), axis=-1, kind="stable")
    is_value = order >= n
    roots_at_most = is_value @ np.arange(2 * n) - comb(n, 2)
    minima_at_most = (n**2 - (n - s.count_at_most) ** 2).sum(axis=-1)
    return (float(n) * roots_at_most - minima_at_most) / float(n) ** 3


_za_cdf_weights = by_rank(lambda i, n: 1 / (n - i + 0.5))
_za_survival_weights = by_rank(lambda i, n: 1 / (i - 0.5))
_zb_log_odds = by_rank(lambda i, n: np.log((n + 0.25 - i) / (i - 0.75)))


def za(s: Sample) -> Floats:
    """ZA = −Σ [log Fᵢ/(n − i + ½) + log(1 − Fᵢ)/(i − ½)], from Zhang (2002)."""
    low = weighted_sum(s.log_cdf, _za_cdf_weights(s.n))
    return -low - weighted_sum(s.log_survival, _za_survival_weights(s.n))


def zb(s: Sample) -> Floats:
    """ZB = Σ log²[(1/Fᵢ − 1)/((n − ½)/(i − ¾) − 1)], from Zhang (2002)."""
    gap = s.log_survival - s.log_cdf
    gap -= _zb_log_odds(s.n)
    return weighted_sum(gap, gap)


_bend_weights = by_rank(lambda i, n: (n - i + 1) * (6 * ((i - 0.5) / n - 0.5) ** 2 - 0.5))


def curvature(s: Sample) -> Floats:
    """Whether the mean residual life of log X bends: Σ sᵢ (6p² − 6p + 1)/Σ sᵢ, at p = (i − ½)/n.

    The sᵢ are the gaps between the sorted logs, each times the number of values beyond it.
    It is not in the paper: the book derives it in its chapter on the generalised Pareto law.
    """
    gaps = np.diff(s.logs, axis=-1, prepend=0.0)
    return weighted_sum(gaps, _bend_weights(s.n)) / (s.n * s.mean_log)


@dataclass(frozen=True)
class Test:
    """A statistic, and the ``side`` on which it rejects: one of ``SIDES``."""

    key: str
    label: str
    function: Callable[[Sample], Floats]
    side: str = "upper"
    needs_interior: bool = False  # Takes log F, so is infinite at a value on the threshold.
    quadratic: bool = False  # Its cost can grow as n².


# The paper's eleven. The book's stored studies name these, so that a new test leaves them valid.
PAPER_TESTS = {
    test.key: test
    for test in (
        Test("delta", "Δ̂", delta, "absolute"),
        Test("ks", "KS", ks),
        Test("ad", "AD", ad, needs_interior=True),
        Test("cvm", "CvM", cvm),
        Test("g_i", "G_I", g_i, "absolute"),
        Test("g_m", "G_M", g_m),
        Test("t_laplace", "T Laplace", t_laplace, quadratic=True),
        Test("t_normal", "T normal", t_normal, quadratic=True),
        Test("i_n2", "I_n2", i_n2, "absolute"),
        Test("za", "ZA", za, needs_interior=True),
        Test("zb", "ZB", zb, needs_interior=True),
    )
}
# What the Pareto model offers: the rows of its tables, and the default of a study.
TESTS = {
    **PAPER_TESTS,
}
# With the curvature, which any model runs on request.
ALL_TESTS = {**TESTS, "curvature": Test("curvature", "C", curvature, "equal-tailed")}


@dataclass(frozen=True)
class Statistic:
    """A test statistic of your own, for a :class:`Design`.

    :param key: its name in the table of results.
    :param function: called as ``function(x, shape)``. ``x`` has one sorted sample on scale 1 in
        each row, and ``shape`` is the column of their fitted shapes. Returns a value per row.
    :param side: where it rejects: ``"upper"``, ``"lower"``, ``"absolute"`` or ``"equal-tailed"``.
    """

    key: str
    function: Callable[[Floats, Floats], ArrayLike]
    side: str = "upper"

    def __post_init__(self) -> None:
        check_named_function("Statistic", self.key, self.function, "function(x, shape)")
        check_choice("side", self.side, SIDES)

    def as_test(self) -> Test:
        return Test(self.key, self.key, self._evaluate, self.side)

    def _evaluate(self, s: Sample) -> Floats:
        rows = [self.function(s.values.copy(), shape[:, None].copy()) for shape in s.shape]
        values = np.asarray(rows, dtype=float)
        if values.shape != s.shape.shape:
            raise ValueError(
                f"The statistic {self.key!r} must return one number for each row of x. "
                "Reduce along the last axis, as in x.mean(axis=-1)."
            )
        return values


def evaluate(tests: Sequence[Test], sample: Sample) -> Floats:
    """The statistics, with shape (test, estimator, sample). Callers deal with NaN and infinity."""
    values = np.empty((len(tests), len(sample.estimators), len(sample.logs)))
    with np.errstate(all="ignore"):
        for row, test in zip(values, tests, strict=True):
            row[:] = test.function(sample)
    return values


def statistic(x: ArrayLike, test: str = "delta", estimator: str = "mle") -> Any:
    """One of the paper's eleven statistics, or the curvature, with its sign.

    :param x: values on scale 1 (none below 1), with samples along the last axis.
    :param test: ``delta ks ad cvm g_i g_m t_laplace t_normal i_n2 za zb curvature``.
    :param estimator: ``"mle"`` or ``"mme"``, for the shape.
    :returns: a float, or an array with one value for each sample.

    For 1, 2 and 6 the MME is 3/2, U₁ = 5/3 and U₂ = 2/3, so that Δ̂ = 1/3:

    >>> print(f"{statistic([1, 2, 6], 'delta', 'mme'):.4f}")
    0.3333
    """
    if test == "combined":
        raise ValueError("'combined' is made of p-values, so it needs gof_test(x, 'combined').")
    check_choice("test", test, ALL_TESTS)
    sample, batch = sample_from(x, estimator, MIN_VALUES if test == "g_m" else 2)
    if ALL_TESTS[test].needs_interior and (sample.logs[:, 0] == 0).any():
        raise ValueError(
            f"{ALL_TESTS[test].label} is undefined: a value equals 1, the threshold, where log F is "
            "infinite. Keep only the values above the threshold."
        )
    return evaluate([ALL_TESTS[test]], sample).reshape(batch)[()]
