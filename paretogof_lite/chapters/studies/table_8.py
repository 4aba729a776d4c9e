"""The paper's Table 8 recomputed, and its T statistics for other k."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...checks import Floats, Seed, as_generator
from ...datasets import load_paper_pvalues
from ...inference.gof import Method, as_table, run_tests
from ...models.selection import select_tail
from ...paper.kernels import quadratic_forms
from ...paper.sample import ESTIMATORS, estimate_shape
from ...paper.statistics import PAPER_TESTS

PAPER_RESAMPLES = 10_000


def beside_table_8(
    dataset: str,
    values: Floats,
    threshold: float,
    n_resamples: int,
    rng: Seed,
    tests: Sequence[str] = tuple(PAPER_TESTS),
) -> pd.DataFrame:
    """The paper's bootstrap p-values beside ours, with ``z``: the gap in standard errors."""
    tail = select_tail(values, threshold, inclusive=True)
    generator = as_generator(rng)
    tables = {}
    for estimator in ESTIMATORS:
        method = Method(estimator, "bootstrap", n_resamples=n_resamples)
        tables[estimator] = as_table(run_tests(tail, tests, method, generator))
    ours = pd.concat(tables, names=["estimator"])["pvalue"]
    return beside_published(dataset, ours, n_resamples)


def beside_published(dataset: str, ours: pd.Series, n_resamples: int) -> pd.DataFrame:
    """The same for p-values at hand, which are indexed by estimator and test."""
    paper = load_paper_pvalues().set_index(["dataset", "estimator", "test"]).loc[dataset]
    table = ours.to_frame("ours").assign(paper=paper["pvalue"])[["paper", "ours"]]
    variance_of_one = table["paper"] * (1 - table["paper"])
    error = np.sqrt(variance_of_one * (1 / PAPER_RESAMPLES + 1 / n_resamples))
    return table.assign(z=(table["ours"] - table["paper"]) / error)


def t_statistics(x: Floats, estimator: str, k: int) -> dict[str, Floats]:
    """Both T statistics of each row of ``x``, for any k. The package's tests have k = 2."""
    shapes = estimate_shape(x, estimator)[:, None]
    points = np.hstack([x ** (1 / k), x])
    weights = np.hstack([np.full(x.shape, 1 / k), -(x ** (-shapes * (k - 1)))])
    forms = quadratic_forms(points, weights[:, None])[..., 0] / x.shape[1]
    return dict(zip(("t_laplace", "t_normal"), forms, strict=True))


def t_pvalues(x: Floats, k: int, n_resamples: int, rng: Seed) -> pd.Series:
    """Their bootstrap p-values for a sample on scale 1, by estimator and test."""
    generator = as_generator(rng)
    pvalues = {}
    for estimator in ESTIMATORS:
        null = 1 + generator.pareto(estimate_shape(x, estimator), (n_resamples, len(x)))
        for test, values in t_statistics(np.vstack([x, null]), estimator, k).items():
            pvalues[estimator, test] = np.mean(values >= values[0])
    return pd.Series(pvalues).rename_axis(["estimator", "test"])
