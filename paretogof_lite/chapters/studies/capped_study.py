"""The test under limits, open claims, deductibles and rounding, beside one that ignores them."""

from typing import Any

import numpy as np

from ...checks import Floats
from ...inference.gof import gof_test
from ...inference.method import LEVEL
from ...models.observations import Data, Observations
from ...paper.distributions import distribution
from ...study.trials import Trials

SHAPE = 1.5
DEDUCTIBLES = (1.0, 2.0, 5.0)
QUANTILE = 0.99
STEP = 0.25


def losses_above(rng: np.random.Generator, law: str, deductibles: Floats) -> Floats:
    """Ground-up losses on scale 1, each drawn again until it exceeds its deductible."""
    name, parameter = law.split(":")
    losses = np.zeros(len(deductibles))
    while (unseen := losses <= deductibles).any():
        losses[unseen] = distribution(name, float(parameter)).sample(int(unseen.sum()), rng=rng)
    return losses


def portfolio(
    rng: np.random.Generator, law: str, n: int, recording: str, censored: float
) -> Observations:
    """``censored`` is the share of P(1.5) losses that a limit or an open claim would censor."""
    words = recording.split(", ")
    deductibles = rng.choice(DEDUCTIBLES, n) if "deductibles" in words else np.ones(n)
    values = losses_above(rng, law, deductibles)
    options: dict[str, Any] = {}
    if "deductibles" in words:
        options["deductible"] = deductibles
    if "limit" in words:
        options["limit"] = deductibles * censored ** (-1 / SHAPE)
    if "open claims" in words:
        paid = deductibles * np.exp(rng.exponential((1 - censored) / censored / SHAPE, n))
        options["censored"] = paid < values
        values = np.minimum(values, paid)
    if "gap" in words:  # Losses from half the limit up are booked at the limit.
        values = np.where(values > options["limit"] / 2, np.inf, values)
    values = np.minimum(values, options.get("limit", np.inf))
    if "rounded" in words or "half rounded" in words:
        partly = "half rounded" in words
        share_left_exact = 0.5 if partly else 0.0
        left_exact = rng.random(n) < share_left_exact
        values = np.where(left_exact, values, np.round(values / STEP) * STEP)
        return Observations(values, **options, resolution=STEP, coarsen=partly)
    if "log rounded" in words:
        return Observations(10 ** np.round(np.log10(values), 1), log_resolution=0.1)
    return Observations(values, **options)


def trial(
    rng: np.random.Generator, law: str, n: int, recording: str, censored: float
) -> dict[str, float]:
    data = portfolio(rng, law, n, recording, censored)

    def test(x: Data) -> dict[str, float]:
        try:
            result = gof_test(x, threshold=1, n_resamples=99, rng=rng)
        except ValueError:  # Too few uncensored values: no verdict, and so no rejection.
            return {"rejected": False}
        low, high = result.shape_interval
        quantile = result.quantile(QUANTILE)
        return {
            "rejected": result.pvalue <= LEVEL,
            "shape covered": low <= SHAPE <= high,
            "quantile covered": quantile.low <= (1 - QUANTILE) ** (-1 / SHAPE) <= quantile.high,
            "share censored": result.n_censored / result.n,
        }

    outcomes = test(data)
    if n == 100 and law.startswith("pareto"):
        outcomes["rejected if ignored"] = test(data.values)["rejected"]
    return outcomes


_NULL = f"pareto:{SHAPE}"
_RECORDINGS = (
    *(("limit", share) for share in (0.1, 0.4, 0.7)),
    ("open claims", 0.4),
    ("deductibles", 0.0),
    ("deductibles, limit", 0.4),
    ("deductibles, limit, rounded", 0.2),
    ("limit, half rounded", 0.1),
    ("log rounded", 0.0),
)
STUDY = Trials(
    trial,
    [
        {"law": law, "n": n, "recording": recording, "censored": censored}
        for law, sizes, recordings in [
            (_NULL, (25, 100, 2000), _RECORDINGS),
            *(
                (law, (100,), (("complete", 0.0), *_RECORDINGS[:3]))
                for law in ("lognormal:0", "lomax:2")
            ),
            (_NULL, (200,), (("limit, gap", 0.1),)),
        ]
        for recording, censored in recordings
        for n in sizes
    ],
    replications=1000,
    seed=2026,
)
