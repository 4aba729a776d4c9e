"""The paper's simulation in plain batched NumPy on one core, with full kernel matrices for T.

This is what a careful person would write first. It shares no computation with the package.
"""

import numpy as np


def statistics(x, alpha):
    """The eleven statistics of sorted rows ``x``, for the column ``alpha`` of their shapes."""
    n, a = x.shape[1], alpha[:, 0]
    i = np.arange(1, n + 1)
    survival = x**-alpha
    cdf = 1 - survival
    minimum = x @ (n - i) / (n * (n - 1) / 2)
    below = np.cumsum(x, axis=1) - x
    inverse = (1 / x).mean(axis=1)

    def after(terms):
        return np.cumsum(terms[:, ::-1], axis=1)[:, ::-1] - terms

    q = 1 - 1 / x
    sums = np.cumsum(q, axis=1) - q + (x - 1) * after(1 / x)
    squares = np.cumsum(q**2, axis=1) - q**2 + (x - 1) ** 2 * after(x**-2)
    u1 = (sums**2 - squares).sum(axis=1) / (n * (n - 1) * (n - 2))
    u2 = 2 * ((i - 1) * x * after(1 / x)).sum(axis=1) / (n * (n - 1) * (n - 2))
    z = np.hstack([np.sqrt(x), x])
    w = np.hstack([np.full_like(x, 0.5), -survival])
    squared = (z[:, :, None] - z[:, None, :]) ** 2
    roots = (np.argsort(z, axis=1, kind="stable") >= n) @ np.arange(2 * n) - n * (n - 1) / 2
    return [
        x.mean(axis=1) - minimum - minimum / (2 * (a - 1)),
        np.maximum(i / n - cdf, cdf - (i - 1) / n).max(axis=1),
        -n - np.log(cdf * survival[:, ::-1]) @ (2 * i - 1) / n,
        ((cdf - (i - 0.5) / n) ** 2).sum(axis=1) + 1 / (12 * n),
        (a + 1) * ((below / x).sum(axis=1) / (n * (n - 1)) - inverse) + a / 2,
        (a + 1) ** 2 * u1 - (a + 1) * (u2 - inverse) - (2 * a + 1) / 3,
        (w[:, None] @ (1 / (0.25 + squared)) @ w[..., None]).ravel() / n,
        (w[:, None] @ np.exp(-squared / 2) @ w[..., None]).ravel() * np.sqrt(2 * np.pi) / n,
        roots / n**2 - np.mean(1 - (1 - i / n) ** 2),
        -np.log(cdf) @ (1 / (n - i + 0.5)) - np.log(survival) @ (1 / (i - 0.5)),
        (np.log(survival / cdf / ((n - 0.5) / (i - 0.75) - 1)) ** 2).sum(axis=1),
    ]


def simulate(laws, sizes, replications, batch=50):
    """Both estimators and all statistics, for each law and size."""
    rng, results = np.random.default_rng(0), []
    for law in laws:
        for n in sizes:
            for _ in range(replications // batch):
                x = np.sort(law.sample((batch, n), rng), axis=1)
                mean = x.mean(axis=1, keepdims=True)
                shapes = 1 / np.log(x).mean(axis=1, keepdims=True), mean / (mean - 1)
                results.append([statistics(x, alpha) for alpha in shapes])
    return results
