"""The test and the return level on runs of days that are exactly Pareto, but bunched in time."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.special import ndtr

from ...checks import Floats
from ...inference.gof import gof_test
from ...inference.method import LEVEL
from ...inference.result import GofResult
from ...models.observations import Observations
from ...study.trials import Trials

SHAPE = 3
DAYS = 365  # In a year.
PERIOD = 50  # Years.
TAIL_SHARE = 0.02
LOW_TAIL_SHARE = 0.1
LONG_RUN = 20_000  # Years, from which the true level of a dependent series is taken.
INDEPENDENT = ("seasons", "trend")
# The run and the model of each way to analyse a series.
WAYS = {"days": (None, "pareto"), "peaks": ("auto", "pareto"), "gpd": ("auto", "gpd")}


def _autoregression(rng: np.random.Generator, days: int, correlation: float) -> Floats:
    from scipy.signal import lfilter

    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return np.asarray(lfilter([1], [1, -correlation], shocks))


def _moving_maxima(rng: np.random.Generator, days: int, width: int) -> Floats:
    windows = np.lib.stride_tricks.sliding_window_view(rng.random(days + width - 1), width)
    return np.asarray(1 - windows.max(axis=-1) ** width)


def _volatility(rng: np.random.Generator, days: int, correlation: float) -> Floats:
    """Of the size of a return, whose log volatility is an autoregression."""
    log_volatility = _autoregression(rng, days, correlation)
    log_sizes = log_volatility + np.log(np.abs(rng.standard_normal(days)))
    # The chance of exceeding each point of a grid, averaged over the volatility by quadrature.
    grid = np.linspace(-12, 9, 400)
    nodes, weights = np.polynomial.hermite_e.hermegauss(100)
    chances = 2 * ndtr(-np.exp(grid[:, None] - nodes)) @ weights / weights.sum()
    return np.exp(np.interp(log_sizes, grid, np.log(chances)))


def _uneven(rng: np.random.Generator, log_rates: Floats) -> Floats:
    """Of independent days, whose rates of exceedance differ, and average 1."""
    rates = np.exp(log_rates)
    return np.asarray(rng.random(len(rates)) * rates.mean() / rates)


def draw_days(rng: np.random.Generator, days: int, dependence: str, strength: float) -> Floats:
    """Each kind gives the chance of exceeding the day's value. Small chances are uniform."""
    if dependence == "autoregression":
        chance = ndtr(-_autoregression(rng, days, strength))
    elif dependence == "moving maxima":
        chance = _moving_maxima(rng, days, int(strength))
    elif dependence == "volatility":
        chance = _volatility(rng, days, strength)
    elif dependence == "seasons":
        chance = _uneven(rng, strength * np.sin(2 * np.pi * np.arange(days) / DAYS))
    else:
        chance = _uneven(rng, strength * np.arange(days) / days)
    return np.asarray(chance ** (-1 / SHAPE))


@cache
def true_level(dependence: str, strength: float) -> float:
    """The share exp(−1/PERIOD) of years stay below it throughout."""
    if dependence in INDEPENDENT:
        return float((PERIOD * DAYS) ** (1 / SHAPE))
    days = draw_days(np.random.default_rng(0), LONG_RUN * DAYS, dependence, strength)
    yearly_maxima = days.reshape(-1, DAYS).max(axis=-1)
    return float(np.quantile(yearly_maxima, np.exp(-1 / PERIOD)))


def _each_way(
    rng: np.random.Generator, days: Floats, tail_share: float
) -> Iterator[tuple[str, GofResult]]:
    threshold = tail_share ** (-1 / SHAPE)
    for way, (run, model) in WAYS.items():
        data = Observations(days, per_year=DAYS, run=run)
        try:
            result = gof_test(data, model=model, threshold=threshold, n_resamples=99, rng=rng)
        except ValueError:  # Too few episodes: the outcomes are undefined.
            continue
        yield way, result


def _outcomes(way: str, result: GofResult, truth: float) -> dict[str, float]:
    _, low, high = result.return_level(PERIOD)
    found: dict[str, float] = {
        f"{way} n": float(result.n),
        f"{way} rejected": result.pvalue <= LEVEL,
        f"{way} covered": low <= truth <= high,
    }
    if way == "days":
        found["warned"] = "clustering" in result.caveats
        found["any caveat"] = bool(result.caveats)
    return found


def trial(
    rng: np.random.Generator, dependence: str, strength: float, years: int
) -> dict[str, float]:
    days = draw_days(rng, years * DAYS, dependence, strength)
    found: dict[str, float] = {}
    for way, result in _each_way(rng, days, TAIL_SHARE):
        found |= _outcomes(way, result, true_level(dependence, strength))
    return found


def season_trial(
    rng: np.random.Generator, dependence: str, strength: float, years: int
) -> dict[str, float]:
    """At a lower threshold, where episodes are long, and with the cautious range too."""
    days = draw_days(rng, years * DAYS, dependence, strength)
    truth = true_level(dependence, strength)
    found: dict[str, float] = {}
    for way, result in _each_way(rng, days, LOW_TAIL_SHARE):
        found |= _outcomes(way, result, truth)
        _, low, high = result.return_level(PERIOD, cautious=True)
        found[f"{way} cautious"] = low <= truth <= high
    return found


STUDY = Trials(
    trial,
    [
        {"dependence": dependence, "strength": strength, "years": years}
        for dependence, strength, years in (
            *(("autoregression", correlation, 30) for correlation in (0.0, 0.7, 0.9, 0.98)),
            ("autoregression", 0.98, 100),
            ("moving maxima", 5.0, 30),
            ("volatility", 0.98, 30),
        )
    ],
    replications=2000,
    seed=2026,
)
SEASONS = Trials(
    season_trial,
    [
        {"dependence": dependence, "strength": strength, "years": 30}
        for dependence, strength in (
            ("seasons", 2.0),
            ("trend", 3.0),
            ("autoregression", 0.7),
            ("autoregression", 0.9),
            ("volatility", 0.98),
        )
    ],
    replications=400,
    seed=2026,
)
