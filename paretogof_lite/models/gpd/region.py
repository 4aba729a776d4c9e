"""Profile-likelihood intervals for a generalised Pareto fit.

The 95% interval of any quantity is its range over the parameters whose deviance, twice their
loss of log-likelihood, is at most 1.96². The deviance is that of θ = ξ/σ plus that of σ given θ,
which is an exponential law's. So one pass along θ maps the whole region.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from ...checks import Floats
from .likelihood import HIGHEST, LOWEST, Profile

# How far from the fit, in φ, the likelihood is evaluated. In between it is interpolated.
_DISTANCES = np.geomspace(0.005, 80, 48)
_PARTS = 32  # Into which the interpolation cuts each gap.
_ANGLES = 48  # At which the rim is visited, for each θ.
_LEAST_ROOT = 0.01  # Keeps the cube root of a rate positive, however few the values.
_AT_ONCE = 2**18  # Values evaluated in one call.


class Region:
    """``profile`` is that of ``size`` excesses or cells, in units of the largest."""

    def __init__(self, profile: Callable[[Floats], Profile], xi: float, sigma: float, size: int):
        offsets = np.concatenate([-_DISTANCES[::-1], [0], _DISTANCES])
        phi = np.clip(np.log1p(xi / sigma) + offsets, LOWEST, HIGHEST)
        best = _in_chunks(profile, np.expm1(phi), size)
        theta = np.expm1(_refined(phi))
        sigmas = np.exp(_refined(np.log(best.sigma)))
        self.least_xi = min(xi, -1.0)
        kept = theta * sigmas >= self.least_xi * (1 + 1e-6)  # The slack keeps the fit itself.
        self.theta, self.sigma = theta[kept], sigmas[kept]
        self.root = _refined(_root_deviance(best.log_likelihood))[kept]
        self.effective_n = _refined(best.effective_n)[kept]

    def _rim(self, z: float, angles: Floats) -> tuple[Floats, Floats, Floats]:
        """ξ, σ and a standard normal variable, where their deviances add up to z²."""
        inside = self.root <= abs(z)
        # What θ leaves over is shared, by the angle, between σ and the normal variable.
        spare = np.sqrt(z**2 - self.root[inside] ** 2)
        # The cube root of an exponential law's rate has a deviance that is all but quadratic.
        shift = np.outer(np.cos(angles), spare / (3 * np.sqrt(self.effective_n[inside])))
        sigma = self.sigma[inside] / np.maximum(1 + shift, _LEAST_ROOT) ** 3
        xi = self.theta[inside] * sigma
        sigma /= np.maximum(xi / self.least_xi, 1)  # With ξ, so that the endpoint stays.
        return np.maximum(xi, self.least_xi), sigma, np.outer(np.sin(angles), spare)

    def xi_limit(self, z: float) -> float:
        """The confidence limit that lies z standard errors above the estimate."""
        xi = self._rim(z, np.array([0, np.pi]))[0]
        return float(xi.max() if z > 0 else xi.min())

    def interval(
        self, quantity: Callable[[Floats, Floats, Floats], Floats], others: Floats, z: float
    ) -> tuple[float, float]:
        """Of ``quantity(xi, sigma, other)``, whose last argument is any of ``others``, at random."""
        xi, sigma, normal = self._rim(z, np.linspace(0, 2 * np.pi, _ANGLES, endpoint=False))
        steps = (np.arange(len(others)) + 0.5) / len(others)
        other = np.interp(ndtr(normal), steps, np.sort(others))  # At the normal variable's rank.
        values = quantity(xi, sigma, other)
        return float(values.min()), float(values.max())


def _in_chunks(profile: Callable[[Floats], Profile], theta: Floats, size: int) -> Profile:
    """``profile(theta)``, a few θ at a time, so that a long tail needs little memory."""
    chunks = min(len(theta), 1 + len(theta) * size // _AT_ONCE)
    parts = [profile(some) for some in np.array_split(theta, chunks)]
    return Profile(*np.concatenate(parts, axis=-1))


def _root_deviance(log_likelihood: Floats) -> Floats:
    """Against the fit, which lies in the middle. The root is nearly linear in φ on either side.

    Kept from falling on the way out, it leaves out the places where the likelihood is unbounded.
    """
    middle = len(log_likelihood) // 2
    root = np.sqrt(2 * np.maximum(log_likelihood[middle] - log_likelihood, 0))
    for side in (root[middle:], root[middle::-1]):
        np.maximum.accumulate(side, out=side)
    return root


def _refined(column: Floats) -> Floats:
    """With each gap cut into ``_PARTS``, by linear interpolation."""
    places = np.arange((len(column) - 1) * _PARTS + 1) / _PARTS
    return np.interp(places, np.arange(len(column)), column)
