"""One likelihood for every law and every way of recording, and its maximum.

A value was at risk from ``entry``, and lies between ``low`` and ``high``. With the cumulative
hazard H and the density f, it adds to the log-likelihood

    log f(low) + H(entry)                                    if it is known exactly,
    log(1 − exp(H(low) − H(high))) − H(low) + H(entry)       otherwise.

A censored value has ``high`` infinite. The search suits the data's own fit, and is too slow for a
bootstrap.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..checks import Floats
from ..models.tail import Tail
from .laws import LAWS, Law, Pareto

NO_GAIN = 1e-6  # What the search can resolve.
BENDS = np.arange(-9.0, 4.0)  # The logarithms that the search starts from.
RATES = (-8, 3)  # The range of the log of the rate, relative to Pareto's shape, at each start.
LARGEST_LOG = 40  # These two keep the search within floating point.
LARGEST_LOSS = 1e100

Likelihood = Callable[[Law], float]


def likelihood_of(tail: Tail) -> Likelihood:
    """The log-likelihood of the tail's values, in their own unit, as a function of the law."""
    bounds, weights = np.unique(tail.log_bounds(), axis=1, return_counts=True)
    entry, low, high = bounds
    exact = low == high
    in_a_cell = (low < high) & (high < np.inf)
    late = entry > 0
    unit = weights[exact] @ (low[exact] + np.log(tail.scale))

    def log_likelihood(law: Law) -> float:
        with np.errstate(all="ignore"):
            across_cell = law.hazard(high[in_a_cell]) - law.hazard(low[in_a_cell])
            total = weights[exact] @ law.log_density(low[exact])
            total += weights[in_a_cell] @ np.log(-np.expm1(-across_cell))
            total -= weights[~exact] @ law.hazard(low[~exact])
            total += weights[late] @ law.hazard(entry[late])
        return float(total - unit) if np.isfinite(total) else -np.inf

    return log_likelihood


def fit_as_recorded(key: str, tail: Tail, log_likelihood: Likelihood | None = None) -> Law:
    """The best member of a family, or the Pareto law if none does better."""
    pareto = Pareto(np.array([tail.shape]))
    if key == "pareto":
        return pareto
    log_likelihood = log_likelihood or likelihood_of(tail)
    of_pareto = log_likelihood(pareto)
    _, logs, _ = tail.log_bounds()
    top = float(logs.max())

    def law_at(point: Any) -> Law:
        rate, bend = np.exp(np.clip(point, -LARGEST_LOG, LARGEST_LOG))[:, None]
        return LAWS[key].member(tail.shape * rate, bend, top)

    def loss(point: Any) -> float:
        return min(of_pareto - log_likelihood(law_at(point)), LARGEST_LOSS)

    with np.errstate(all="ignore"):
        best = _minimum(loss)
        return law_at(best) if loss(best) < -NO_GAIN else pareto


def _minimum(loss: Callable[[Any], float]) -> Floats:
    """The logs of the rate and the bend where ``loss`` is least."""
    from scipy.optimize import minimize, minimize_scalar

    def best_at(bend: float) -> list[float]:
        found = minimize_scalar(
            lambda rate: loss([rate, bend]), bounds=RATES, options={"xatol": 0.02}
        )
        return [found.x, bend]

    # Near the Pareto limit the likelihood is flat, and a search from one start could stall there.
    starts = [best_at(bend) for bend in BENDS]
    point = np.array(min(starts, key=loss))
    for size in (0.5, 0.05):  # A simplex can collapse early, so it is started twice.
        simplex = point + size * np.array([[0, 0], [0.3, 0], [0, 1]])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9}
        point = minimize(loss, point, method="Nelder-Mead", options=options).x
    return point
