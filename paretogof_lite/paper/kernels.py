"""The quadratic forms Σ w_j w_k K(z_j − z_k) behind the two T statistics.

Points have shape (samples, m), and weights (samples, estimators, m). Both kernels and all
estimators are done together, since they share most of the work.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from ..checks import Floats

A = 0.5  # The paper's tuning constant in both weight functions.
TOLERANCE = 1e-13  # Of the interpolated kernels.
WIDEST = 16.0  # Beyond it the interpolation needs too many terms.
BLOCK = 2**16  # Kernel values held at once.
LEAST_EXPONENT = -200.0  # Its exp is nothing beside the diagonal, and exp is slow to underflow.
STRIP = 16  # Rows of a kernel matrix taken at once.


def kernels(difference: Floats) -> Floats:
    """The Fourier transforms of exp(−a|t|) and exp(−at²), each divided by its ``HEIGHTS``."""
    both = np.empty((2, *difference.shape))
    laplace, normal = both
    np.square(difference, out=normal)
    np.divide(1.0, np.add(normal, A**2, out=laplace), out=laplace)
    normal *= -1 / (4 * A)
    np.exp(normal.clip(LEAST_EXPONENT, 0.0, out=normal), out=normal)
    return both


HEIGHTS = np.array([2 * A, np.sqrt(np.pi / A)])


def quadratic_forms(points: Floats, weights: Floats) -> Floats:
    """The forms, with shape (kernel, sample, estimator), for points of at least 1."""
    forms = np.empty((2, *weights.shape[:2]))
    widths = _widths(points)
    # Interpolation pays where it needs fewer terms than there are points.
    terms = _degree(np.minimum(widths, WIDEST))
    narrow = (widths <= WIDEST) & (terms < points.shape[-1])
    for width in np.unique(widths[narrow]):
        rows = widths == width
        forms[:, rows] = _by_interpolation(points[rows], weights[rows], float(width))
    wide = np.flatnonzero(~narrow)
    step = max(1, BLOCK // (STRIP * points.shape[-1]))
    for start in range(0, len(wide), step):
        some = wide[start : start + step]
        forms[:, some] = _by_pairs(points[some], weights[some])
    return forms * HEIGHTS[:, None, None]


def _widths(points: Floats) -> Floats:
    """Each sample's range, rounded up to a power of √2, so that samples share an interpolant."""
    ranges = np.maximum(points.max(axis=-1) - 1, 1.0)
    return 2 ** (np.ceil(2 * np.log2(ranges)) / 2)


def _by_pairs(points: Floats, weights: Floats) -> Floats:
    """Sum the upper triangle of the symmetric kernel matrix, a strip at a time."""
    total = np.zeros((2, *weights.shape[:2]))
    # z − z' as the product (z, 1)·(1, −z'): the same number, three times faster than broadcasting.
    ones = np.ones_like(points)
    left, right = np.stack([points, ones], axis=2), np.stack([ones, -points], axis=1)
    for start in range(0, points.shape[-1], STRIP):
        strip = slice(start, start + STRIP)
        matrix = kernels(left[:, strip] @ right[..., start:])
        mirrored = weights[..., start:].copy()
        mirrored[..., STRIP:] *= 2  # Off the diagonal block, a pair stands for its mirror too.
        total += np.einsum("ksej,sej->kse", weights[..., strip] @ matrix, mirrored)
    return total


def _by_interpolation(points: Floats, weights: Floats, width: float) -> Floats:
    """Write K(z − z') = Σ c_pq T_p(z) T_q(z') in Chebyshev polynomials on [1, 1 + width].

    The double sum over points then factors into the moments Σ_j w_j T_p(z_j), which cost O(m).
    """
    coefficients = _coefficients(width)
    twice_u = 4 * (points - 1) / width - 2
    moments = np.empty((*weights.shape[:2], coefficients.shape[-1]))
    current, previous = np.ones_like(points), twice_u / 2  # T_0, and T_−1 = T_1
    for degree in range(moments.shape[-1]):
        np.einsum("sej,sj->se", weights, current, out=moments[..., degree])
        np.subtract(twice_u * current, previous, out=previous)
        current, previous = previous, current
    return np.einsum("ksep,sep->kse", moments @ coefficients[:, None], moments)


def _degree(width: Floats | float) -> Floats:
    """The error falls geometrically, at a rate set by the Laplace kernel's poles at ±ia."""
    return np.ceil(-np.log(TOLERANCE) / np.arcsinh(2 * A / width))


@cache
def _coefficients(width: float) -> Floats:
    terms = int(_degree(width))
    nodes = chebyshev.chebpts1(terms)
    transform = chebyshev.chebvander(nodes, terms - 1).T * (2 / terms)
    transform[0] /= 2
    return transform @ kernels((nodes[:, None] - nodes) * width / 2) @ transform.T
