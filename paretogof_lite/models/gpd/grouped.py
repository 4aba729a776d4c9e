"""The generalised Pareto likelihood of excesses that are known only by their cells.

Given θ = ξ/σ, the cells are those of an exponential law on the scale log(1 + θy)/θ. So the
search again has one dimension. The likelihood is bounded, and its maximum may have ξ ≤ −1.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Floats
from ...paper.sample import weighted_sum
from ..rounding import mid_quantiles, runs
from . import likelihood
from .likelihood import MAX_STEPS, TOLERANCE, Mask, Profile, climb, cumulative_hazard


class Cells(NamedTuple):
    """A row for each sample. Cells with a count of 0 pad the rows to one length."""

    lower: Floats  # In units of the highest lower edge in the row.
    width: Floats
    counts: Floats


class CellFit(NamedTuple):
    """One entry, or one row, for each sample."""

    xi: Floats
    sigma: Floats  # In steps.
    residuals: Floats  # With each cell's values at the fit's mid-quantiles within it.


def occupied(numbers: Floats) -> Floats:
    """How many different cells each sorted row holds."""
    return 1 + np.count_nonzero(numbers[..., 1:] != numbers[..., :-1], axis=-1)


def edges(numbers: Floats, first_width: float) -> tuple[Floats, Floats]:
    """The lower edge and the width, in steps, of the cells with these numbers, counted from 0."""
    lower = np.maximum(numbers - 1 + first_width, 0)
    width = np.where(numbers == 0, first_width, 1.0)
    return lower, width


def tabulate(numbers: Floats, first_width: float) -> Cells:
    """From each value's cell to each cell's count."""
    starts, lengths = runs(numbers)
    in_row = occupied(numbers)
    used = np.arange(in_row.max()) < in_row[:, None]
    distinct, counts = np.zeros(used.shape), np.zeros(used.shape)
    distinct[used] = numbers.ravel()[starts]
    counts[used] = lengths
    lower, width = edges(distinct, first_width)
    unit = lower.max(axis=-1, keepdims=True)
    return Cells(lower / unit, width / unit, counts)


def fit_cells(numbers: Floats, first_width: float) -> CellFit:
    """Maximum likelihood for each row, which holds the sorted numbers of its values' cells."""
    lower, width = edges(numbers, first_width)
    within = mid_quantiles(numbers)
    unit = lower[:, -1]
    # The search starts from the plain fit, with each cell's values spread evenly across it.
    even = likelihood.fit(lower + within * width)
    start = np.log1p(even.xi * unit / even.sigma)
    xi, sigma = fit(tabulate(numbers, first_width), start)
    xi, sigma = xi[:, None], (sigma * unit)[:, None]
    # The chance that a value which reaches a cell ends in it.
    ending = -np.expm1(-cumulative_hazard(width, xi, sigma + xi * lower))
    residuals = cumulative_hazard(lower, xi, sigma) - np.log1p(-within * ending)
    return CellFit(xi[:, 0], sigma[:, 0], residuals)


def fit(cells: Cells, start: Floats) -> tuple[Floats, Floats]:
    """ξ and σ at the maximum that lies uphill from φ = ``start``."""
    summit = climb(_slopes, start, *cells)
    theta = np.expm1(np.where(np.isnan(summit), start, summit))
    sigma = 1 / _rate(*_stretched(cells, theta), cells.counts)
    return theta * sigma, sigma


def profile(cells: Cells, theta: Floats) -> Profile:
    """For one sample."""
    lower, width = _stretched(cells, theta)
    rate = _rate(lower, width, cells.counts)[:, None]
    hazard = rate * width
    # A value reaches its cell, and then ends in it, which in an open cell is certain.
    log_ending = np.log(-np.expm1(-hazard), out=np.zeros_like(hazard), where=width > 0)
    logs = log_ending - rate * lower
    terms = hazard * _odds(hazard)
    information = weighted_sum(terms * (terms + hazard), cells.counts)
    return Profile(weighted_sum(logs, cells.counts), 1 / rate[:, 0], information)


def _stretched(cells: Cells, theta: Floats) -> tuple[Floats, Floats]:
    """Lower edges and widths on the exponential scale.

    A cell that holds the law's endpoint is open: its infinite width adds nothing to the
    likelihood or its derivatives, and is given as 0.
    """
    theta = theta[:, None]
    width = cumulative_hazard(cells.width / (1 + theta * cells.lower), theta, 1.0)
    width[width == np.inf] = 0
    return cumulative_hazard(cells.lower, theta, 1.0), width


def _odds(hazard: Floats) -> Floats:
    """Of passing a cell against ending in it."""
    with np.errstate(over="ignore"):
        return np.divide(1, np.expm1(hazard), out=np.zeros_like(hazard), where=hazard > 0)


def _rate(lower: Floats, width: Floats, count: Floats) -> Floats:
    """The exponential law's MLE. From the midpoints' estimate, Newton's steps rise to it."""
    total = weighted_sum(lower, count)
    in_closed_cells = weighted_sum(np.sign(width), count)
    rate = in_closed_cells / (total + weighted_sum(width, count) / 2)
    for _ in range(MAX_STEPS):
        hazard = rate[:, None] * width
        terms = hazard * _odds(hazard)
        score = weighted_sum(terms, count) - rate * total
        step = score / weighted_sum(terms * (terms + hazard), count)
        rate = rate * (1 + step)
        if not (np.abs(step) > TOLERANCE).any():
            break
    return rate


def _slopes(phi: Floats, *parts: Floats) -> tuple[Floats, Floats, Mask]:
    """Two derivatives in φ of the profile of Σ count × (log(1 − exp(−D)) − A).

    A is the cumulative hazard at a cell's lower edge, and D its rise across the cell. Below they are
    ``a`` and ``d``, and the endings ``_1`` and ``_2`` mark their first and second derivatives.
    """
    cells, theta = Cells(*parts), np.expm1(phi)
    lower, width = _stretched(cells, theta)
    rate = _rate(lower, width, cells.counts)[:, None]
    theta, growth = theta[:, None], np.exp(phi)[:, None]
    ratio, xi = growth / theta, theta / rate

    def derivatives(hazard: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """Of a hazard at fixed σ, from those of its numerator, log(1 + θy)."""
        one = first / xi - ratio * hazard
        return one, (second - ratio * first) / xi - ratio * (one - hazard / theta)

    base = 1 + theta * cells.lower
    top = np.where(width > 0, base + theta * cells.width, np.inf)
    # The derivative of log(1 + θy) at the lower edge, and its rise across the cell.
    at_lower = growth * cells.lower / base
    rise = growth / base * cells.width / top
    a_1, a_2 = derivatives(rate * lower, at_lower, at_lower * (1 - at_lower))
    d = rate * width
    d_1, d_2 = derivatives(d, rise, rise * (1 - 2 * at_lower - rise))
    odds = _odds(d)

    def cross(u: Floats, v: Floats) -> Floats:
        """Σ count × u v, times minus the second derivative of log(1 − exp(−D)) in D."""
        return weighted_sum(odds * u * ((1 + odds) * v), cells.counts)

    slope = weighted_sum(odds * d_1 - a_1, cells.counts)
    bend = weighted_sum(odds * d_2 - a_2, cells.counts) - cross(d_1, d_1)
    # σ follows φ, which flattens the profile.
    flattening = (slope - cross(d, d_1)) ** 2 / cross(d, d)
    hopeful = np.full(len(phi), True)  # The likelihood is bounded, so any φ may hold the maximum.
    return slope, bend + flattening, hopeful
