"""Small simulations and fits, which the chapters now write out or read from stored studies."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..checks import Floats, Seed, as_generator, check_count, quietly
from ..inference.gof import gof_test
from ..inference.scan import scan_thresholds
from ..paper.distributions import Distribution
from ..paper.resampling import in_blocks
from ..paper.sample import ESTIMATORS, Sample, estimate_shape
from ..paper.statistics import TESTS, evaluate

NORMAL_IQR = 1.3489795  # The interquartile range of the standard normal law.


def cluster_peaks(dates: pd.Series, values: pd.Series, threshold: float, run: int) -> Floats:
    """The largest value of each episode; ``run`` days without an exceedance end an episode."""
    check_count("run", run, 1)
    above = pd.DataFrame({"date": dates, "value": values})[values > threshold].sort_values("date")
    episode = (above["date"].diff().dt.days > run).cumsum()
    return np.asarray(above.groupby(episode)["value"].max(), dtype=float)


def sampling_distribution(
    law: Distribution,
    n: int,
    replications: int,
    rng: Seed,
    test: str = "delta",
    estimator: str = "mle",
) -> Floats:
    """A statistic of each of many samples from ``law``."""

    def compute(logs: Floats) -> Floats:
        return evaluate([TESTS[test]], Sample(logs, [estimator])).ravel()

    seed = np.random.SeedSequence(int(as_generator(rng).integers(2**63)))
    return in_blocks(law.sorted_logs, compute, replications, n, seed)


def robust_variance(values: Floats) -> float:
    """The variance of the normal law with the same interquartile range."""
    low, high = np.quantile(values, [0.25, 0.75])
    return float((high - low) / NORMAL_IQR) ** 2


def variance_estimates(values: Floats, rng: Seed) -> dict[str, float]:
    """The sample variance and the robust one, each with a standard error."""
    resamples = as_generator(rng).choice(values, (200, len(values)))
    return {
        "variance": float(values.var(ddof=1)),
        "variance se": float(np.std((values - values.mean()) ** 2) / np.sqrt(len(values))),
        "robust": robust_variance(values),
        "robust se": float(np.std([robust_variance(row) for row in resamples])),
    }


def repeat_test(
    draw: Callable[[np.random.Generator], Floats], replications: int, rng: Seed, **options: object
) -> pd.DataFrame:
    """The p-value, shape and n of ``gof_test`` on many samples, each with 199 resamples.

    Warnings about ties are muted: provoking them is often the point.
    """
    generator = as_generator(rng)
    with quietly():
        results = [
            gof_test(draw(generator), n_resamples=199, rng=generator, **options)  # type: ignore[arg-type]
            for _ in range(replications)
        ]
    rows = [(result.pvalue, result.shape, result.n) for result in results]
    return pd.DataFrame(rows, columns=["pvalue", "shape", "n"])


def fits_at(values: Floats, threshold: float) -> pd.DataFrame:
    """n and both estimates, with and without the values on the threshold."""
    samples = {"at or above": values[values >= threshold], "above": values[values > threshold]}
    rows = [
        [len(x), *(estimate_shape(x / threshold, e) for e in ESTIMATORS)] for x in samples.values()
    ]
    return pd.DataFrame(rows, index=list(samples), columns=["n", *ESTIMATORS])


def repeat_scan(
    draw: Callable[[np.random.Generator], Floats], replications: int, rng: Seed
) -> pd.DataFrame:
    """The row that ``scan_thresholds`` picks for each of many samples; NaN where it picks none."""
    generator, rows = as_generator(rng), []
    for _ in range(replications):
        scan = scan_thresholds(draw(generator), n_resamples=199, rng=generator)
        rows.append(scan.table.set_index("threshold", drop=False).reindex([scan.threshold]))
    return pd.concat(rows, ignore_index=True).astype(float)


def dependent_pareto(rng: np.random.Generator, days: int, correlation: float) -> Floats:
    """Exactly Pareto values of shape 5 that follow one another as a Gaussian AR(1) series does."""
    from scipy.signal import lfilter

    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return np.asarray(ndtr(-lfilter([1], [1, -correlation], shocks)) ** (-1 / 5))
