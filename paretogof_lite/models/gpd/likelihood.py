"""The generalised Pareto law of excesses y, S(y) = (1 + ξy/σ)^(−1/ξ), and its fit.

The functions of the law broadcast over y, ξ and σ. They hold at ξ = 0, the exponential law, and
beyond the endpoint −σ/ξ that the law has for ξ < 0.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...checks import Floats
from ...paper.sample import row_means, weighted_sum

# The fit searches in φ = log(1 + θ max y), with θ = ξ/σ. It is free of the unit, and every real
# φ keeps the data inside the law's range. Between these bounds floating point can follow it.
LOWEST, HIGHEST = -30.0, 700.0
TOLERANCE = 1e-5  # On a Newton step in φ. The error that remains is about its square.
MAX_STEPS = 100
SMALL_THETA = 0.05  # Only below it is log1p needed, which is far slower than log.

Mask = NDArray[np.bool_]


def cumulative_hazard(y: ArrayLike, xi: ArrayLike, sigma: ArrayLike) -> Floats:
    """−log S(y) = log(1 + ξy/σ)/ξ, which turns the law into the standard exponential."""
    z = np.asarray(y, dtype=float) / np.asarray(sigma, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = np.log1p(np.maximum(np.multiply(xi, z), -1.0)) / xi
    return hazard if np.all(xi) else np.where(np.equal(xi, 0), z, hazard)


def excess_at(hazard: ArrayLike, xi: ArrayLike, sigma: ArrayLike) -> Floats:
    """The inverse of :func:`cumulative_hazard`: σ(exp(ξ hazard) − 1)/ξ."""
    with np.errstate(over="ignore", invalid="ignore"):
        z = np.expm1(np.multiply(xi, hazard)) / xi
        return np.multiply(sigma, z if np.all(xi) else np.where(np.equal(xi, 0), hazard, z))


def survival(y: ArrayLike, xi: ArrayLike, sigma: ArrayLike) -> Floats:
    return np.exp(-cumulative_hazard(y, xi, sigma))


class Fit(NamedTuple):
    """One entry, or one row, for each sample."""

    xi: Floats
    sigma: Floats
    is_maximum: Mask
    residuals: Floats  # The cumulative hazards at the fit.

    @property
    def log_likelihood(self) -> Floats:
        return -self.residuals.shape[-1] * (np.log(self.sigma) + self.xi + 1)


def fit(y: Floats) -> Fit:
    """Maximum likelihood for each row of sorted excesses, all rows at once.

    Given θ = ξ/σ the best ξ is the mean of log(1 + θy), so the search has one dimension
    (Grimshaw, 1993). The likelihood is unbounded for ξ < −1, so the estimate is a local maximum:
    the one uphill from a start made of two quantiles. Where there is none, the start's θ stands.
    """
    largest = y[:, -1]
    z = y / largest[:, None]
    start = _start(z)
    summit = climb(_slopes, start, z)
    # Few values, or ties at the top, can put the start on the slope that leads to ξ = −1.
    if (lost := np.isnan(summit)).any():
        # Try again from a very heavy tail: θ is about one over the lowest decile.
        decile = z[lost, z.shape[-1] // 10]
        far_right = -np.log(np.maximum(decile, 1e-300))
        summit[lost] = climb(_slopes, far_right, z[lost])
    is_maximum = ~np.isnan(summit)
    theta = np.expm1(np.where(is_maximum, summit, start))
    residuals = cumulative_hazard(z, theta[:, None], 1.0)
    sigma = row_means(residuals)
    residuals /= sigma[:, None]
    return Fit(theta * sigma, sigma * largest, is_maximum, residuals)


class Profile(NamedTuple):
    """The best fit at each of several θ."""

    log_likelihood: Floats
    sigma: Floats
    effective_n: Floats  # The information on log σ.


def profile(y: Floats, theta: Floats) -> Profile:
    """For one sample. Given θ, the values log(1 + θy)/θ are exponential with mean σ."""
    sigma = row_means(cumulative_hazard(y, theta[:, None], 1.0))
    log_likelihood = -len(y) * (np.log(sigma) + theta * sigma + 1)
    return Profile(log_likelihood, sigma, effective_n=np.full_like(sigma, len(y)))


def _start(z: Floats) -> Floats:
    """If S(b) = S(a)², then 1 + θb = (b/a − 1)². Here b is the largest value, with S = 1/(n + 1)."""
    n = z.shape[-1]
    a = z[:, n - round((n + 1) ** 0.5)]  # In units of b. Its S is about 1/√(n + 1).
    with np.errstate(divide="ignore", over="ignore"):
        phi = 2 * np.log(1 / a - 1)
    return np.clip(phi, LOWEST, HIGHEST)


def climb(
    slopes: Callable[..., tuple[Floats, Floats, Mask]], start: Floats, *data: Floats
) -> Floats:
    """For each row, the φ of the maximum that lies uphill from ``start``, or NaN.

    Newton's steps are kept short, and inside what is known to bracket the maximum.
    ``slopes(phi, *data)`` gives two derivatives, and whether a maximum could lie further left.
    """
    summit = np.full(len(start), np.nan)
    rows, phi = np.arange(len(start)), start
    low: Floats = np.full(len(start), -np.inf)
    high: Floats = np.full(len(start), np.inf)
    for _ in range(MAX_STEPS):
        # At θ = 0 the derivatives are 0/0. A step from just beside it lands as well.
        at = np.where(np.abs(phi) < TOLERANCE / 2, TOLERANCE / 2, phi)
        slope, bend, hopeful = slopes(at, *data)
        low = np.where(slope > 0, at, low)
        high = np.where(slope > 0, high, at)
        phi, arrived = _step_uphill(at, slope, bend, low, high)
        summit[rows[arrived]] = phi[arrived]
        in_range = (phi > LOWEST) & (phi < HIGHEST)
        has_risen = low > -np.inf
        going = ~arrived & in_range & (hopeful | has_risen)
        if not going.any():
            break
        if not going.all():
            rows, phi, low, high = rows[going], phi[going], low[going], high[going]
            data = tuple(part[going] for part in data)
    return summit


def _step_uphill(
    phi: Floats, slope: Floats, bend: Floats, low: Floats, high: Floats
) -> tuple[Floats, Mask]:
    """The next φ, and whether it is the maximum. A step out of the bracket halves it instead."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # Where the profile is not concave, go uphill as far as a step may reach.
        step = np.where(bend < 0, -slope / bend, np.copysign(np.inf, slope))
        reach = np.maximum(1.0, phi / 2)
        ahead = phi + np.clip(step, -reach, reach)
        converged = np.abs(step) <= TOLERANCE
        inside = (low < ahead) & (ahead < high)
        ahead = np.where(converged | inside, ahead, (low + high) / 2)
    at_corner = high - low <= TOLERANCE
    return ahead, converged | at_corner


def _slopes(phi: Floats, z: Floats) -> tuple[Floats, Floats, Mask]:
    """Two derivatives in φ of the profile log-likelihood per value, −log(ξ/θ) − ξ − 1.

    The endings ``_1`` and ``_2`` mark first and second derivatives.
    """
    theta = np.expm1(phi)
    work = z * theta[:, None]
    work += 1
    xi = row_means(np.log(work))
    if (small := np.abs(theta) < SMALL_THETA).any():
        xi[small] = row_means(np.log1p(z[small] * theta[small, None]))
    rates = np.divide(z, work, out=work)
    rates *= np.exp(phi)[:, None]  # The derivatives of log(1 + θz).
    xi_1 = row_means(rates)
    xi_2 = xi_1 - weighted_sum(rates, rates) / z.shape[-1]
    log_theta_1 = np.exp(phi) / theta
    slope = log_theta_1 - xi_1 / xi - xi_1
    bend = (xi_1 / xi) ** 2 - log_theta_1 / theta - xi_2 / xi - xi_2
    return slope, bend, xi > -1
