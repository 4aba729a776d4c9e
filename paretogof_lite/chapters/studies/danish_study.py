"""The long simulations on the Danish fire losses."""

from functools import cache

import numpy as np

from ...checks import Floats
from ...datasets import DANISH_THRESHOLD, load_danish
from ...inference.gof import gof_test
from ...inference.scan import scan_thresholds
from ...paper.sample import ESTIMATORS, Sample, estimate_shape
from ...paper.statistics import PAPER_TESTS, evaluate
from ...study.trials import Trials
from .table_8 import t_statistics

BLOCK = 250  # Bootstrap samples in one trial.
THRESHOLDS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13.5, 16, 20, 25)


@cache
def _losses() -> Floats:
    return load_danish()["loss"].to_numpy()


def bootstrap(rng: np.random.Generator, estimator: str) -> dict[str, float]:
    """For each test that is defined on the paper's sample, the share of a block as extreme."""
    x = _losses()[_losses() >= DANISH_THRESHOLD] / DANISH_THRESHOLD
    null = 1 + rng.pareto(estimate_shape(x, estimator), (BLOCK, len(x)))
    pool = np.sort(np.vstack([x, null]))
    tests = {key: test for key, test in PAPER_TESTS.items() if not test.needs_interior}
    values = evaluate(list(tests.values()), Sample(np.log(pool), [estimator]))[:, 0]
    found = {
        key: np.abs(row) if tests[key].side == "absolute" else row
        for key, row in zip(tests, values, strict=True)
    }
    found |= {f"{key}_k3": row for key, row in t_statistics(pool, estimator, 3).items()}
    return {key: float(np.mean(row[1:] >= row[0])) for key, row in found.items()}


def scan_of_pareto(rng: np.random.Generator) -> dict[str, bool]:
    """Scan a true Pareto sample with the size and shape of the losses above the lowest threshold."""
    lowest = THRESHOLDS[0]
    tail = _losses()[_losses() > lowest] / lowest
    x = lowest * (1 + rng.pareto(estimate_shape(tail), len(tail)))
    pvalues = scan_thresholds(x, THRESHOLDS, n_resamples=199, rng=rng).table["pvalue"]
    return {f"some p <= {level}": pvalues.min() <= level for level in (0.05, 0.02)}


def split(rng: np.random.Generator) -> dict[str, float]:
    """Pick a threshold on a random half of the losses, and test it on the other."""
    first, second = np.array_split(rng.permutation(_losses()), 2)
    picked = scan_thresholds(first, n_resamples=199, rng=rng).threshold
    if picked is None:
        return {"rejected": np.nan, "threshold": np.nan}
    pvalue = gof_test(second, threshold=picked, n_resamples=199, rng=rng).pvalue
    return {"rejected": pvalue <= 0.05, "threshold": picked}


TABLE_8 = Trials(bootstrap, [{"estimator": e} for e in ESTIMATORS], replications=100, seed=2026)
SCANS = Trials(scan_of_pareto, [{}], replications=500, seed=2026)
SPLITS = Trials(split, [{}], replications=200, seed=2026)
