"""Laws that hold Pareto as a limit: their likelihoods, their fits, and the price of a layer.

Each is written for T = log(X/u), by its cumulative hazard H(t) = −log P(T > t). A fit takes
sorted logs with samples along the last axis, and its parameters keep that axis, with length 1.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy import exp, expm1, log, log1p, logaddexp, sqrt
from scipy.special import erfcx, exprel, log_ndtr, logsumexp, ndtri_exp

from ..checks import Floats
from ..models.gpd import likelihood as gpd
from ..paper.sample import row_means
from .solvers import MAX_STEPS, TOLERANCE, concave_maximum, inverse_of

NO_GAIN = 1e-9  # A gain in log-likelihood below this is rounding error.
OUT_OF_REACH = 1e4  # A cumulative hazard so high that no float makes up for so small a chance.
LARGEST_LOG = 700  # Its exp is still a float.
TINY = 1e-15  # Keeps a difference from 1, or a spread, from vanishing in a constant sample.
# The two bounds of a search towards Pareto. Beyond them the formulas cancel, and under n/10⁸ of
# log-likelihood is left to gain.
LARGEST_Z = 100
SMALLEST_K = 1e-4


class Law(ABC):
    """A family of laws for T. An instance is a member of it, or one member for each sample."""

    label: ClassVar[str]
    n_parameters: ClassVar[int] = 2

    @classmethod
    @abstractmethod
    def fit(cls, logs: Floats) -> Self:
        """By maximum likelihood. Where that lies in the Pareto limit, a member close to it."""

    @classmethod
    @abstractmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        """For a general optimiser. Any two numbers give a law that reaches beyond ``top``.

        ``rate`` is like Pareto's shape, and ``bend`` is positive.
        """

    @abstractmethod
    def hazard(self, t: Any) -> Floats:
        """H(t)."""

    @abstractmethod
    def inverse(self, hazard: Any) -> Floats:
        """The t at which H reaches this height."""

    @abstractmethod
    def log_density(self, t: Floats) -> Floats: ...

    @abstractmethod
    def parameters(self, scale: float) -> dict[str, float]:
        """Those of X, in the usual form, for the threshold ``scale``."""

    def residuals(self, logs: Floats) -> Floats:
        """The fitted sample, turned into what should be sorted standard exponentials."""
        return self.hazard(logs)

    def gain(self, logs: Floats) -> Floats:
        """For each sample, the log-likelihood less that of the best Pareto law."""
        gain = logs.shape[-1] * (row_means(self.log_density(logs)) + log(row_means(logs)) + 1)
        return np.where(gain > NO_GAIN, gain, 0.0)

    def layer(self, start: float, width: float) -> float:
        """E min((X − start)₊, width) on scale 1, for a start of at least 1: the integral of S."""
        height = self.hazard(log(start)).item()
        if height > OUT_OF_REACH:
            return 0.0
        if width == np.inf and (excess := self._mean_excess(start)) is not None:
            return excess if excess == np.inf else float(exp(-height) * excess)
        edges = self._pieces(start, width, height)
        if len(edges) == 1:  # Too thin for floating point, so S is constant across it.
            return float(exp(-height) * width) if width < np.inf else 0.0
        # Gauss–Legendre on each piece, for ∫ exp(t − H(t)) dt.
        halves = np.diff(edges)[:, None] / 2
        t = edges[:-1, None] + halves * (1 + _NODES)
        with np.errstate(over="ignore"):
            return float(exp(logsumexp(t - self.hazard(t), b=halves * _WEIGHTS)))

    def _pieces(self, start: float, width: float, height: float) -> Floats:
        """Edges in t that cut a layer so that neither S nor x changes abruptly between them."""
        by_hazard = self.inverse(height + _HAZARD_STEPS)
        low = log(start)
        top_of_layer = low + log1p(width / start)
        high = max(low, min(top_of_layer, by_hazard[-1]))
        evenly = np.linspace(low, high, _EVEN_EDGES)
        return np.unique(np.clip([*by_hazard, *evenly], low, high))

    def _mean_excess(self, start: float) -> float | None:
        """For a power tail, whose integral converges too slowly for quadrature, or not at all."""
        return None


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_HAZARD_STEPS = np.geomspace(1e-9, 1e7, 300)  # From no change in S to far beyond ``OUT_OF_REACH``.
_EVEN_EDGES = 200


@dataclass(frozen=True, eq=False)
class Pareto(Law):
    """H = αt."""

    label = "Pareto"
    n_parameters = 1
    shape: Floats

    @classmethod
    def fit(cls, logs: Floats) -> Self:
        return cls(1 / _mean(logs))

    @classmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        return cls(rate)

    def hazard(self, t: Any) -> Floats:
        return self.shape * t

    def inverse(self, hazard: Any) -> Floats:
        return hazard / self.shape

    def log_density(self, t: Floats) -> Floats:
        return log(self.shape) - self.shape * t

    def parameters(self, scale: float) -> dict[str, float]:
        return {"shape": self.shape.item()}

    def _mean_excess(self, start: float) -> float:
        return start / (self.shape.item() - 1) if self.shape > 1 else np.inf


@dataclass(frozen=True, eq=False)
class GeneralisedPareto(Law):
    """H = log(1 + ξy/σ)/ξ, for the excess y = e^t − 1. Pareto is ξ = σ = 1/α."""

    label = "generalised Pareto"
    xi: Floats
    sigma: Floats

    @classmethod
    def fit(cls, logs: Floats) -> Self:
        """Where there is no maximum with ξ > −1, the best is the uniform law, at ξ = −1."""
        y = expm1(np.minimum(logs, LARGEST_LOG)).reshape(-1, logs.shape[-1])
        with np.errstate(all="ignore"):  # A sample beyond any float is left with no gain.
            found = gpd.fit(y)
            of_uniform = -y.shape[-1] * log(y[:, -1])
            beaten = (found.xi <= -1) | (found.log_likelihood < of_uniform)
        uniform = beaten & ~found.is_maximum
        end = y[:, -1] * (1 + 1e-12)  # Just beyond the largest value, which must keep a density.
        xi = np.where(uniform, -1.0, found.xi)
        sigma = np.where(uniform, end, found.sigma)
        column = (*logs.shape[:-1], 1)
        return cls(xi.reshape(column), sigma.reshape(column))

    @classmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        least_sigma = np.maximum(1 - bend, 0) * expm1(top)  # For ξ < 0, it puts the end at ``top``.
        return cls(bend - 1, 1 / rate + least_sigma)

    def hazard(self, t: Any) -> Floats:
        with np.errstate(over="ignore"):
            return gpd.cumulative_hazard(expm1(t), self.xi, self.sigma)

    def inverse(self, hazard: Any) -> Floats:
        return log1p(gpd.excess_at(hazard, self.xi, self.sigma))

    def log_density(self, t: Floats) -> Floats:
        return t - log(self.sigma) - (1 + self.xi) * self.hazard(t)

    def parameters(self, scale: float) -> dict[str, float]:
        return {"xi": self.xi.item(), "sigma": scale * self.sigma.item()}

    def _mean_excess(self, start: float) -> float:
        xi = self.xi.item()
        return (self.sigma.item() + xi * (start - 1)) / (1 - xi) if xi < 1 else np.inf


@dataclass(frozen=True, eq=False)
class Lognormal(Law):
    """T is normal, given that it is positive. Zero lies z standard deviations above its mean."""

    label = "lognormal"
    z: Floats
    sigma: Floats

    @classmethod
    def fit(cls, logs: Floats) -> Self:
        """An exponential family in T and T², so the fit matches the mean and the variance."""
        mean = _mean(logs)
        spread = _mean((logs / mean - 1) ** 2)
        z = inverse_of(_normal_spread, -1e17, LARGEST_Z)(spread)  # Pareto is z = ∞.
        # σ/mean is the positive root of r² − z r = 1 + spread, in the form that does not cancel.
        root = sqrt(z**2 + 4 * (1 + spread)) + np.abs(z)
        sigma_over_mean = np.where(z > 0, root / 2, 2 * (1 + spread) / root)
        return cls(z, mean * sigma_over_mean)

    @classmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        sigma = top / np.maximum(bend, 0.01)  # Nearer to Pareto, the likelihood cancels.
        return cls((rate - 1 / rate / top**2) * sigma, sigma)

    def hazard(self, t: Any) -> Floats:
        return log_ndtr(-self.z) - log_ndtr(-self.z - t / self.sigma)

    def inverse(self, hazard: Any) -> Floats:
        return self.sigma * np.maximum(-self.z - ndtri_exp(log_ndtr(-self.z) - hazard), 0)

    def log_density(self, t: Floats) -> Floats:
        constant = log(self.sigma * sqrt(2 * np.pi)) + log_ndtr(-self.z)
        return -((self.z + t / self.sigma) ** 2) / 2 - constant

    def parameters(self, scale: float) -> dict[str, float]:
        return {"mu": (log(scale) - self.z * self.sigma).item(), "sigma": self.sigma.item()}


@dataclass(frozen=True, eq=False)
class Weibull(Law):
    """H = c (e^{kt} − 1), from S(x) = exp(−(x/λ)^k). Pareto is k → 0 with ck = α."""

    label = "Weibull"
    k: Floats
    log_c: Floats

    @classmethod
    def fit(cls, logs: Floats) -> Self:
        mean = _mean(logs)
        scaled = (logs / mean).reshape(-1, logs.shape[-1])
        k = _weibull_k(scaled).reshape(mean.shape) / mean
        # Given k, 1/c is the mean of e^{kt} − 1. Taken over its largest term, it cannot overflow.
        at_top = k * logs[..., -1:]
        relative_mean = _mean(exp(k * logs - at_top)) - exp(-at_top)
        return cls(k, -at_top - log(relative_mean))

    @classmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        return cls(bend / top, log(rate * top / bend))

    def hazard(self, t: Any) -> Floats:
        with np.errstate(over="ignore"):
            return exp(self.log_c + self.k * t) * -expm1(-self.k * t)

    def inverse(self, hazard: Any) -> Floats:
        with np.errstate(divide="ignore"):
            return logaddexp(0, log(hazard) - self.log_c) / self.k

    def log_density(self, t: Floats) -> Floats:
        rise = self.log_c + self.k * t
        return log(self.k) + rise + exp(rise) * expm1(-self.k * t)

    def parameters(self, scale: float) -> dict[str, float]:
        # Near the Pareto limit λ itself is smaller than any float.
        return {"k": self.k.item(), "log_scale": (log(scale) - self.log_c / self.k).item()}


@dataclass(frozen=True, eq=False)
class Truncated(Law):
    """Pareto, given that T is at most ``top``. With an end, the shape may be negative too."""

    label = "truncated Pareto"
    shape: Floats
    top: Floats

    @classmethod
    def fit(cls, logs: Floats) -> Self:
        """The end is the largest value, and the shape then matches the mean of T."""
        top = logs[..., -1:]
        ratio = np.minimum(_mean(logs) / top, 1 - TINY)
        lesser = np.minimum(ratio, 1 - ratio)  # Mirroring T changes the sign of the shape.
        steepness = inverse_of(_top_over_mean, 1e-6, 1e16)(1 / lesser)
        return cls(np.copysign(steepness, 0.5 - ratio) / top, top)

    @classmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        return cls(rate - 1 / rate / top**2, top * (1 + bend))

    def _log_mass(self, length: Floats) -> Floats:
        """The log of ∫ e^{−|α|t} dt from 0 to ``length``."""
        with np.errstate(divide="ignore"):
            return log(length * exprel(-np.abs(self.shape) * length))

    def hazard(self, t: Any) -> Floats:
        t = np.minimum(t, self.top)
        return (
            np.maximum(self.shape, 0) * t + self._log_mass(self.top) - self._log_mass(self.top - t)
        )

    def inverse(self, hazard: Any) -> Floats:
        with np.errstate(divide="ignore"):
            t = -logaddexp(-hazard, log(-expm1(-hazard)) - self.shape * self.top) / self.shape
        return np.clip(t, 0, self.top)

    def log_density(self, t: Floats) -> Floats:
        mode = np.where(self.shape > 0, 0, self.top)
        return -self.shape * (t - mode) - self._log_mass(self.top)

    def residuals(self, logs: Floats) -> Floats:
        """The largest value is spent on the end. Given it, the others follow the law."""
        return self.hazard(logs[..., :-1])

    def parameters(self, scale: float) -> dict[str, float]:
        return {"shape": self.shape.item(), "end": exp(log(scale) + self.top).item()}


@dataclass(frozen=True, eq=False)
class Tapered(Law):
    """H = αt + b (e^t − 1), from S(x) = (x/u)^(−α) exp(−(x − u)/θ). Pareto is b = u/θ = 0."""

    label = "tapered Pareto"
    shape: Floats
    log_b: Floats

    @classmethod
    def fit(cls, logs: Floats) -> Self:
        """At the maximum the mean of H is 1. The likelihood is concave in the taper's share."""
        mean, top = _mean(logs), logs[..., -1:]
        values = exp(logs - top)  # Over the largest: no overflow.
        excess = _mean(values * -expm1(-logs))
        # The density at each value, over Pareto's, is proportional to 1 + share × lift.
        lift = (values * (mean / excess) - 1).reshape(-1, logs.shape[-1])

        def score(share: Floats, rows: Any) -> tuple[Floats, Floats]:
            terms = lift[rows]
            terms = terms / (1 + share[:, None] * terms)
            return row_means(terms), -row_means(terms * terms)

        start = np.full(len(lift), 0.1)
        low = np.zeros(len(lift))
        high = np.full(len(lift), 1 - 1e-12)  # The shape stays positive.
        share = concave_maximum(score, start, low, high).reshape(mean.shape)
        with np.errstate(divide="ignore"):
            return cls((1 - share) / mean, log(share / excess) - top)

    @classmethod
    def member(cls, rate: Any, bend: Any, top: float) -> Self:
        return cls(rate, log(bend / top) - top)

    def hazard(self, t: Any) -> Floats:
        with np.errstate(over="ignore"):
            return self.shape * t - exp(self.log_b + t) * expm1(-t)

    def inverse(self, hazard: Any) -> Floats:
        """H is convex, so Newton's steps fall to the root from where either term reaches it."""
        with np.errstate(divide="ignore"):
            t = np.minimum(hazard / self.shape, logaddexp(0, log(hazard) - self.log_b))
        for _ in range(MAX_STEPS):
            taper = exp(self.log_b + t)
            step = (self.shape * t - taper * expm1(-t) - hazard) / (self.shape + taper)
            t = t - step
            if not (step > TOLERANCE * t).any():
                break
        return t

    def log_density(self, t: Floats) -> Floats:
        taper = exp(self.log_b + t)
        return log(self.shape + taper) - self.shape * t + taper * expm1(-t)

    def parameters(self, scale: float) -> dict[str, float]:
        with np.errstate(over="ignore"):
            return {"shape": self.shape.item(), "theta": exp(log(scale) - self.log_b).item()}


RIVALS: dict[str, type[Law]] = {
    "gpd": GeneralisedPareto,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "truncated": Truncated,
    "tapered": Tapered,
}
LAWS: dict[str, type[Law]] = {"pareto": Pareto, **RIVALS}


def best_fit(key: str, logs: Floats) -> Law:
    """The best member of a family for one sample, or the Pareto law if none does better."""
    law = LAWS[key].fit(logs)
    return law if law.gain(logs) > 0 else Pareto.fit(logs)


def _mean(terms: Floats) -> Floats:
    return np.asarray(row_means(terms))[..., None]


def _weibull_k(scaled: Floats) -> Floats:
    """For each row of logs with mean 1, the maximum of the profile likelihood, which is concave."""
    top = scaled[:, -1]

    def score(k: Floats, rows: Any) -> tuple[Floats, Floats]:
        logs, largest = scaled[rows], top[rows]
        terms = exp(k[:, None] * (logs - largest[:, None]))  # Over the largest: no overflow.
        total = row_means(terms) - exp(-k * largest)
        first = row_means(np.multiply(terms, logs, out=terms)) / total
        second = row_means(np.multiply(terms, logs, out=terms)) / total
        return 1 + 1 / k - first, first**2 - second - 1 / k**2

    start = 1 / np.maximum(scaled.std(axis=-1), TINY) - 1  # For Pareto the deviation is 1.
    low = np.full_like(top, SMALLEST_K)
    high = (2 + log(scaled.shape[-1])) / np.maximum(top - 1, TINY)  # There the score is negative.
    return concave_maximum(score, start, low, high)


def _normal_spread(z: Floats) -> Floats:
    """The variance over the squared mean, for the excess of a standard normal value over z."""
    excess = sqrt(2 / np.pi) / erfcx(z / sqrt(2)) - z
    return (1 - excess * (excess + z)) / excess**2


def _top_over_mean(rate: Floats) -> Floats:
    """One over the mean of an exponential value, given that it is below 1."""
    return 1 / (1 / rate + exp(-rate) / expm1(-rate))
