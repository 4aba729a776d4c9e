"""How often the interval of a layer's price holds the truth, with about 150 values in the tail."""

from functools import cache

import numpy as np

from ...models.selection import select_tail
from ...study.trials import Trials
from .capped_study import DEDUCTIBLES, SHAPE, portfolio

THRESHOLD = 4.625  # A tenth of P(1.5) lies above it, and it is the edge of a cell of 0.25.
LAYERS = {"straddling": (2, 8), "low": (10, 10), "high": (50, 100), "unlimited": (20, np.inf)}


@cache
def _truth(attachment: float, width: float, deductibles: tuple[float, ...]) -> float:
    """The mean payment of P(1.5) losses, of which equally many exceed each deductible."""
    starts = np.maximum(deductibles, attachment)
    ends = np.maximum(deductibles, attachment + width)
    sure = np.clip(starts - attachment, 0, width)
    areas = (starts ** (1 - SHAPE) - ends ** (1 - SHAPE)) / (SHAPE - 1)
    return float(np.mean(sure + np.power(deductibles, SHAPE) * areas))


@cache
def _truth_of_counts(attachment: float, width: float) -> float:
    from scipy.special import zeta

    ends = np.array([attachment, min(attachment + width, 1e30)])
    stop_losses = (zeta(SHAPE, ends + 1) - ends * zeta(SHAPE + 1, ends + 1)) / zeta(SHAPE + 1)
    return float(stop_losses[0] - stop_losses[1])


def trial(rng: np.random.Generator, model: str, recording: str, n: int) -> dict[str, bool]:
    if model == "zeta":
        tail = select_tail(rng.zipf(SHAPE + 1, n), 3, model=model)
        truths = {name: _truth_of_counts(*layer) for name, layer in LAYERS.items()}
    else:
        # A limit censors three in ten of the tail, and an open claim one in five of all.
        censored = 0.2 if "open" in recording else 0.03
        data = portfolio(rng, f"pareto:{SHAPE}", n, recording, censored)
        tail = select_tail(data, THRESHOLD, model=model)
        deductibles = DEDUCTIBLES if "deductibles" in recording else (1.0,)
        truths = {name: _truth(*layer, deductibles) for name, layer in LAYERS.items()}
    held = {}
    for name, layer in LAYERS.items():
        _, low, high = tail.layer(*layer)
        held[name] = low <= truths[name] <= high
    return held


STUDY = Trials(
    trial,
    [
        {"model": model, "recording": recording, "n": n}
        for model, recording, n in (
            *(("pareto", recording, 1500) for recording in ("complete", "limit", "rounded")),
            ("pareto", "open claims", 2650),
            ("pareto", "deductibles, limit", 325),
            ("gpd", "complete", 1500),
            ("gpd", "rounded", 1500),
            ("zeta", "complete", 2000),
        )
    ],
    replications=1000,
    seed=2026,
)
