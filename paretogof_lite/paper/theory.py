"""Population quantities: the null variance in closed form, and the rest by quadrature."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, check_choice
from .distributions import KnownDistribution
from .sample import ESTIMATORS

LARGEST_LOG = 300.0  # Integrals over log x stop here, where x² is still a float.


def null_variance(shape: ArrayLike, estimator: str = "mle") -> Any:
    """σ₀², the variance of the normal limit of √n Δ̂ for Pareto samples (the paper's Corollary 1).

    :param shape: α, a number or an array.
    :param estimator: ``"mle"`` or ``"mme"``.
    :raises ValueError: for a shape of at most 2, where there is no normal limit at rate √n.

    >>> print(f"{null_variance(3, 'mme'):.5f}")  # 27/350
    0.07714
    """
    check_choice("estimator", estimator, ESTIMATORS)
    a = np.asarray(shape, dtype=float)
    if not (np.isfinite(a) & (a > 2)).all():
        raise ValueError(
            f"The null variance needs a finite shape above 2; got {a}. At or below 2, "
            "X has infinite variance. The exact calibration works at every shape."
        )
    for_mme = a**3 / ((a - 2) * (a - 1) * (2 * a - 1) ** 2 * (3 * a - 2))
    return (for_mme if estimator == "mme" else for_mme * (a**3 + a - 1) / (a - 1) ** 3)[()]


def _integral(law: KnownDistribution, f: Callable[[float, float], float], t: float = 1) -> float:
    """∫ f(x, S(x)) dx from t to ∞, taken over log x, where heavy tails become light."""
    from scipy.integrate import quad

    def integrand(log_x: float) -> float:
        x = np.exp(log_x)
        return f(x, float(law.survival(x))) * x

    # Breaks at every scale, or quad could step over the whole of a light tail.
    breaks = np.log(t) + np.array([0.01, 0.1, 0.5, 1, 2, 5, 20, 80])
    value = quad(integrand, np.log(t), LARGEST_LOG, points=breaks, limit=400, epsabs=1e-13)[0]
    # What is cut off must be nothing beside the integral.
    if abs(integrand(LARGEST_LOG)) > 1e-6 * max(abs(value), 1e-6):
        raise ValueError(
            f"{law.label} is too heavy-tailed: this moment is infinite, or too nearly so to "
            "integrate. Choose a lighter tail."
        )
    return float(value)


def mean_residual_life(law: KnownDistribution, t: ArrayLike) -> Floats:
    """m(t) = E(X − t | X > t), which is t/(α − 1) for a Pareto law: the paper's equation (3).

    >>> from paretogof_lite.paper import distribution
    >>> mean_residual_life(distribution("pareto", 3), [1, 10]).round(6).tolist()
    [0.5, 5.0]
    """
    areas = [_integral(law, lambda x, s: s, point) for point in np.atleast_1d(t)]
    return np.array(areas) / law.survival(t)


def limiting_shape(law: KnownDistribution, estimator: str = "mle") -> float:
    """What the estimator converges to: 1/E log X, or μ/(μ − 1)."""
    check_choice("estimator", estimator, ESTIMATORS)
    if estimator == "mle":
        return 1 / _integral(law, lambda x, s: s / x)
    return 1 + 1 / _integral(law, lambda x, s: s)


def _mean_minimum(law: KnownDistribution) -> float:
    return 1 + _integral(law, lambda x, s: s**2)


def departure(law: KnownDistribution, estimator: str = "mle") -> float:
    """Δ(F) = μ − M − M/(2(α − 1)), the paper's equation (5).

    M is E min(X, X'), and α is the estimator's limit. For one plus a standard exponential value,
    μ = 2, M = 3/2 and the MME tends to 2:

    >>> from paretogof_lite.paper import distribution
    >>> round(departure(distribution("exponential", 1), "mme"), 6)
    -0.25
    """
    mean, minimum = 1 + _integral(law, lambda x, s: s), _mean_minimum(law)
    return mean - minimum - minimum / (2 * (limiting_shape(law, estimator) - 1))


def asymptotic_variance(law: KnownDistribution, estimator: str = "mle") -> float:
    """σ² of the paper's Theorem 5, for any law with a finite variance.

    The influence function is g(X) plus a constant, with g(1) = 0, so E g = ∫ g'S and
    E g² = ∫ 2gg'S. Here g(x) = x − 1 − (2 + 1/(α − 1)) ∫₁ˣ S + (θ₂/(α − 1)²)(ℓ(x) − ℓ(1)).
    """
    from scipy.integrate import solve_ivp

    _integral(law, lambda x, s: x * s)  # Refuses a law with no variance.
    shape = limiting_shape(law, estimator)
    weight = _mean_minimum(law) / 2 / (shape - 1) ** 2

    def derivatives(log_x: float, state: Floats) -> list[float]:
        x = np.exp(log_x)
        s = float(law.survival(x))
        estimator_slope = -(shape**2) / x if estimator == "mle" else -((shape - 1) ** 2)
        slope = x * (1 + weight * estimator_slope - (2 + 1 / (shape - 1)) * s)
        return [slope, slope * s, 2 * state[0] * s * slope]

    path = solve_ivp(derivatives, (0, LARGEST_LOG), [0, 0, 0], "DOP853", rtol=1e-10, atol=1e-13)
    _, mean, mean_square = path.y[:, -1]
    return float(mean_square - mean**2)


def null_influence(x: ArrayLike, shape: float, estimator: str = "mle") -> Floats:
    """ψ(x): to first order, Δ̂ of a Pareto sample is the mean of ψ over it."""
    check_choice("estimator", estimator, ESTIMATORS)
    x, a = np.asarray(x, dtype=float), shape
    mean, theta2 = a / (a - 1), a / (2 * a - 1)
    centred_minimum = (a - x ** (1 - a)) / (a - 1) - 2 * theta2
    of_mle = a * (1 - a * np.log(x))
    of_mme = -((a - 1) ** 2) * (x - mean)
    shape_influence = of_mle if estimator == "mle" else of_mme
    at_known_shape = x - mean - (2 + 1 / (a - 1)) * centred_minimum
    return at_known_shape + theta2 / (a - 1) ** 2 * shape_influence
