"""The size and the power of the generalised Pareto tests, and the coverage of the intervals."""

from collections.abc import Callable

import numpy as np

from ...checks import Floats
from ...inference.gof import combined_pvalue, run_tests
from ...inference.method import LEVEL, Method, keys_of
from ...models.gpd import GpdTail
from ...models.gpd.likelihood import excess_at
from ...models.selection import select_tail
from ...paper.statistics import ALL_TESTS
from ...study.trials import Trials

Rng = np.random.Generator
METHOD = Method(n_resamples=199)
TAIL_SHARE, QUANTILE = 0.1, 0.999

# Laws of the excess. They were fixed before any power was computed.
ALTERNATIVES: dict[str, Callable[[Rng, int], Floats]] = {
    "gamma 0.5": lambda rng, n: rng.gamma(0.5, size=n),
    "gamma 2": lambda rng, n: rng.gamma(2, size=n),
    "Weibull 0.7": lambda rng, n: rng.weibull(0.7, n),
    "Weibull 1.5": lambda rng, n: rng.weibull(1.5, n),
    "lognormal 1": lambda rng, n: rng.lognormal(0, 1, n),
    "lognormal 2": lambda rng, n: rng.lognormal(0, 2, n),
    "log-logistic 1.5": lambda rng, n: np.exp(rng.logistic(size=n) / 1.5),
    "half-normal": lambda rng, n: np.abs(rng.normal(size=n)),
    "half-Cauchy": lambda rng, n: np.abs(rng.standard_cauchy(n)),
    # Two exponentials in equal parts, with the means 1 and 10.
    "mixture": lambda rng, n: rng.exponential(rng.choice([1, 10], n)),
    # Half is uniform below 1 and half P(2) above it, as when the threshold is too low.
    "spliced": lambda rng, n: np.where(rng.random(n) < 0.5, rng.random(n), 1 + rng.pareto(2, n)),
    # The law with ξ = 1, without its top tenth.
    "truncated": lambda rng, n: 1 / rng.uniform(0.1, 1, n) - 1,
}


class _TailWithDelta(GpdTail):
    tests = {key: ALL_TESTS[key] for key in ("delta", *GpdTail.tests)}  # noqa: RUF012


def _pvalues_with_delta(excesses: Floats, rng: Rng) -> dict[str, float]:
    """A test that gives no verdict counts as not rejecting."""
    tail = _TailWithDelta(**vars(select_tail(excesses, 0, model="gpd")))
    results = run_tests(tail, keys_of(tail), METHOD, rng, probe_threshold=False)
    return {key: 1.0 if isinstance(one, str) else one.pvalue for key, one in results.items()}


def size_trial(rng: Rng, xi: float, n: int, step: float | None = None) -> dict[str, float]:
    """A tail of n with σ = 1 above 0, which is a tenth of all values, rounded to ``step``."""
    tail_values = excess_at(rng.exponential(size=n), xi, 1.0)
    truth = float(excess_at(np.log(TAIL_SHARE / (1 - QUANTILE)), xi, 1.0))
    if step:  # The law begins at the edge of the first cell above 0.
        tail_values = np.ceil(tail_values / step) * step
        truth += step / 2
    x = np.append(tail_values, np.zeros(rng.negative_binomial(n, TAIL_SHARE)))
    tail = select_tail(x, 0, resolution=step, model="gpd")
    low, high = tail.stable_interval()
    quantile = tail.quantile(QUANTILE)
    # A screen halves the cost of large tails. It stops far under 1 in 1,000 of the rejections.
    hopeless = n >= 500 and combined_pvalue(tail, Method(n_resamples=39), rng) > 0.25
    return {
        "combined": not hopeless and combined_pvalue(tail, METHOD, rng) <= LEVEL,
        "no_maximum": bool(tail.notes),
        "covers_xi": low <= xi <= high,
        "covers_quantile": quantile.low <= truth <= quantile.high,
    }


def power_trial(rng: Rng, law: str, n: int) -> dict[str, float]:
    pvalues = _pvalues_with_delta(ALTERNATIVES[law](rng, n), rng)
    rejected = {key: float(pvalue <= LEVEL) for key, pvalue in pvalues.items()}
    return rejected | {"combined_less_ad": rejected["combined"] - rejected["ad"]}


def delta_trial(
    rng: Rng, n: int, xi: float | None = None, law: str | None = None
) -> dict[str, float]:
    """Each test of ``power_trial``, on a true law with this ξ or else on the alternative ``law``.

    Δ̂ rejects true laws too seldom, which costs it power. So it is also tried at twice the level.
    """
    y = ALTERNATIVES[str(law)](rng, n) if xi is None else excess_at(rng.exponential(size=n), xi, 1)
    pvalues = _pvalues_with_delta(y, rng)
    rejected = {key: float(pvalue <= LEVEL) for key, pvalue in pvalues.items()}
    return rejected | {"delta_at_10": pvalues["delta"] <= 2 * LEVEL}


def _sizes(n: int, replications: int) -> Trials:
    settings = [
        {"n": n, "step": step, "xi": xi} for step in (None, 0.05, 0.5) for xi in (-0.4, 0.5, 1.5)
    ]
    return Trials(size_trial, settings, replications, seed=2026)


SIZE_SMALL, SIZE_LARGE = _sizes(30, 600), _sizes(1000, 300)
POWER = Trials(
    power_trial,
    [{"law": law, "n": n} for n in (30, 100) for law in ALTERNATIVES],
    replications=500,
    seed=2026,
)
DELTA = Trials(
    delta_trial,
    [
        *({"n": 100, "xi": xi} for xi in (-0.4, 0.0, 0.5, 1.0, 1.5)),
        *({"n": 100, "law": law} for law in ALTERNATIVES),
    ],
    replications=1500,
    seed=2026,
)
