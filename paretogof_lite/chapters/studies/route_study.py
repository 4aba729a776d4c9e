"""A simulated user follows what the package prints: scan, take each remedy, test, read the amount."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammainccinv, ndtri, stdtrit

from ...checks import Floats
from ...inference.assumptions import caveats_of
from ...inference.gof import gof_test
from ...inference.method import LEVEL, Method
from ...inference.remedies import Options
from ...inference.result import GofResult
from ...inference.scan import ThresholdScan, scan_thresholds
from ...models.observations import Observations
from ...models.selection import select_tail
from ...study.trials import Trials
from .series_study import DAYS, PERIOD, draw_days, true_level

N_RESAMPLES = 199
RARITY = 2.5  # The amount is one that a sample this many times as large would exceed once.
CAPPED_SHARE = 0.005
STEP = 0.02  # Of rounding, as a share of the amount that one value in ten exceeds.
MOST_REMEDIES = 3

# For each law, the amount that is exceeded with the chance s.
Law = Callable[[Floats], Floats]
TRIED: dict[str, Law] = {
    "Pareto": lambda s: s ** (-1 / 1.5),
    "Lomax": lambda s: s ** (-1 / 2) - 1,
    "Burr": lambda s: (1 / np.sqrt(s) - 1) ** (1 / 1.5),
    "Fréchet": lambda s: (-np.log1p(-s)) ** (-1 / 2),
    "Student": lambda s: -stdtrit(4, s / 2),
    "lognormal": lambda s: np.exp(-ndtri(s)),
    "Weibull": lambda s: (-np.log(s)) ** (1 / 0.6),
}
# These played no part in the design of the cautious range.
FRESH: dict[str, Law] = {
    "log-gamma": lambda s: np.exp(gammainccinv(2, s) / 2),
    "log-logistic": lambda s: (1 / s - 1) ** (1 / 3),
    "inverse gamma": lambda s: 1 / gammainccinv(3, 1 - s),
    "gamma": lambda s: gammainccinv(2, s),
    "half-normal": lambda s: -ndtri(s / 2),
    # Shape 3, and then 1 for the top 2%: a change that few values show.
    "late bend": lambda s: np.where(s > 0.02, s ** (-1 / 3), 0.02 ** (2 / 3) / s),
}
LAWS = TRIED | FRESH
SERIES = {
    "seasons": ("seasons", 2.0),
    "trend": ("trend", 3.0),
    "autoregression 0.7": ("autoregression", 0.7),
    "autoregression 0.9": ("autoregression", 0.9),
    "moving maxima": ("moving maxima", 5.0),
    "volatility": ("volatility", 0.98),
}


class Choices(NamedTuple):
    """What the user has typed so far, besides a threshold."""

    data: Observations
    model: str = "pareto"

    def taking(self, remedy: Options) -> "Choices":
        recording = {k: v for k, v in remedy.items() if k not in ("model", "threshold")}
        return Choices(self.data.replace(**recording), remedy.get("model", self.model))


def follow_route(data: Observations, rng: Generator) -> GofResult | None:
    """The result from which the user reads an amount, or None if the package offers none."""
    choices = Choices(data)
    for _ in range(MOST_REMEDIES + 1):
        scan = scan_thresholds(choices.data, model=choices.model, n_resamples=N_RESAMPLES, rng=rng)
        remedy = _printed_remedy(scan, choices)
        if not remedy:
            result = _first_pass(scan, choices, rng)
            if result is None or not _changes_choices(result.diagnosis.remedy):
                return result
            remedy = result.diagnosis.remedy
        choices = choices.taking(remedy)
    return None


def _changes_choices(remedy: Options) -> bool:
    return bool(remedy.keys() - {"threshold"})


def _printed_remedy(scan: ThresholdScan, choices: Choices) -> Options:
    """The first options that the scan's warnings name."""
    if not scan.notes:
        return {}
    remedies: dict[str, Options] = {}
    for threshold in scan.table["threshold"]:
        tail = select_tail(choices.data, threshold, model=choices.model)
        remedies |= {caveat.text: caveat.remedy for caveat in caveats_of(tail, Method())}
    return next((remedies[note] for note in scan.notes if remedies.get(note)), {})


def _first_pass(scan: ThresholdScan, choices: Choices, rng: Generator) -> GofResult | None:
    """The test at the scan's threshold. After a rejection the user tries the next one up."""
    thresholds = scan.table["threshold"]
    if scan.threshold is not None:
        candidates = thresholds[thresholds >= scan.threshold]
    else:  # The scan then names those that pass singly.
        candidates = thresholds[scan.table["pvalue"] > LEVEL]
    for threshold in candidates:
        result = gof_test(
            choices.data, threshold=threshold, model=choices.model, n_resamples=N_RESAMPLES, rng=rng
        )
        if result.pvalue > LEVEL or _changes_choices(result.diagnosis.remedy):
            return result
    return None


def _sample(rng: Generator, law: Law, recording: str, n: int) -> Observations:
    """The user declares nothing of how the values were recorded, until a warning asks."""
    values = law(rng.uniform(size=n))
    if recording == "capped":
        values = np.minimum(values, _two_digits(law(np.array(CAPPED_SHARE))))
    elif recording == "rounded":
        step = _two_digits(STEP * law(np.array(0.1)))
        values = np.round(values / step) * step
    return Observations(values)


def _two_digits(amount: Floats) -> float:
    return float(f"{float(amount):.2g}")


def trial(rng: Generator, law: str, recording: str, n: int) -> dict[str, float]:
    if recording == "series":
        data = Observations(draw_days(rng, n, *SERIES[law]), per_year=DAYS)
        truth = true_level(*SERIES[law])
    else:
        data = _sample(rng, LAWS[law], recording, n)
        truth = float(LAWS[law](np.array(1 / (RARITY * n))))
    result = follow_route(data, rng)
    if result is None:
        return {"answered": False}
    if recording == "series":
        amount = partial(result.return_level, PERIOD)
    else:
        amount = partial(result.quantile, 1 - 1 / (RARITY * n))
    try:
        estimate = amount().estimate
    except ValueError:  # The package refuses this amount for what the user declared.
        return {"answered": False}
    outcomes = {
        "answered": True,
        "remedied": bool(result.tail.data.features),
        "tail size": result.n,
        "log error": np.log(estimate / truth),
    }
    for name, cautious in (("interval", False), ("cautious", True)):
        _, low, high = amount(cautious=cautious)
        outcomes[f"{name} holds"] = low <= truth <= high
        outcomes[f"log {name} width"] = np.log(high / low)
    return outcomes


_RECORDED = ("Pareto", "Lomax", "lognormal", "Weibull")
STUDY = Trials(
    trial,
    [
        *({"law": law, "recording": "plain", "n": 2000} for law in LAWS),
        *({"law": law, "recording": "plain", "n": 300} for law in _RECORDED),
        *({"law": law, "recording": "capped", "n": 2000} for law in _RECORDED),
        *({"law": law, "recording": "rounded", "n": 2000} for law in _RECORDED),
        *({"law": law, "recording": "series", "n": 10 * DAYS} for law in SERIES),
    ],
    replications=200,
    seed=2026,
)
