"""Each cause is found in a clear case, with a cure that works, and none is made up."""

import re

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.models.selection import select_tail
from paretogof_lite.rivals.explain import explain_tail


def grid(n):
    """Evenly spaced survival probabilities: a sample of a law with no luck in it."""
    return (np.arange(n) + 0.5) / n


def explained(x, threshold=1):
    return pg.explain(x, threshold=threshold, n_resamples=199, rng=0)


def keys(causes):
    return [cause.key for cause in causes]


PARETO = grid(400) ** (-1 / 1.5)
TENTHS = np.round(PARETO * 10) / 10
RECORDED = {
    "edge": (np.append(PARETO, [1 + 1e-9] * 5), "near_threshold", "--threshold 1.000000001"),
    "outlier": (np.append(PARETO, 1e15), "outlier", "--skip-line"),
    "cap": (np.minimum(PARETO, 5), "cap", "--limit 5 "),
    "limits": (np.minimum(PARETO, np.resize([2, 4, 8], 400)), "cap", "--limit COLUMN"),
    "some limits": (
        np.minimum(PARETO, np.resize([2.5, 5, np.inf], 400)),
        "cap",
        "--limit COLUMN",
    ),
    "step": (np.round(PARETO * 4) / 4, "rounding", "--resolution 0.25 "),
    "log step": (10 ** np.round(np.log10(PARETO), 1), "rounding", "--log-resolution 0.1 "),
    "some round": (
        np.where(np.arange(400) % 2, PARETO, np.round(PARETO * 2) / 2),
        "rounding",
        "--resolution 0.5 --coarsen",
    ),
    "body": (np.append(1 + 2 * grid(600), 3 * PARETO), "threshold_too_low", "--threshold"),
}


@pytest.mark.parametrize("name", RECORDED)
@pytest.mark.usefixtures("as_command")
def test_a_fault_comes_first_with_its_cure(name):
    x, key, cure = RECORDED[name]
    first = explained(x)[0]
    assert first.key == key
    assert cure in first.text
    if typed := re.search(r"--threshold ([\d.]+)\)", first.text):
        assert pg.gof_test(x, threshold=float(typed[1]), n_resamples=199, rng=1).pvalue > 0.05


def test_a_cap_and_rounding_together():
    assert keys(explained(np.minimum(TENTHS, 5))) == ["cap", "rounding"]


@pytest.mark.usefixtures("as_command")
def test_counts_are_sent_to_their_model():
    k = np.arange(1, 1000)
    counts = np.diff(np.round(3000 * np.cumsum(stats.zipf(2.5).pmf(k))), prepend=0)
    assert "--model zeta" in explained(pg.Observations(k, counts=counts), 0.5)[0].text


@pytest.mark.parametrize(
    "key, x",
    [
        ("gpd", grid(600) ** (-1 / 3) - 1 + 1e-3),
        ("truncated", 1e-3 * (0.1 + 0.9 * grid(600)) ** -2),
        ("weibull", (1e-3**0.5 - np.log(grid(600))) ** 2),
    ],
)
def test_a_rival_is_named_and_a_higher_threshold_is_not(key, x):
    causes = explained(x, 1e-3)
    assert causes[0].key == key
    assert "threshold_too_low" not in keys(causes)
    assert len(causes) <= 3
    assert "no new tests" in " ".join(str(causes).split())


def test_a_short_lognormal_tail_that_passes_is_no_cause():
    x = np.random.default_rng(0).lognormal(size=600)
    assert pg.scan_thresholds(x, n_resamples=199, rng=0).threshold is not None
    assert keys(explained(x, None)) == ["lognormal"]


def test_an_empty_list_says_why():
    passed, unexplained = explained(PARETO), explained(np.append(2 + grid(200), 9 + grid(200)))
    assert passed == unexplained == []
    assert not passed.rejected and "not rejected" in str(passed)
    assert unexplained.rejected and "none of the usual causes" in str(unexplained)


def test_signs_alone_are_not_enough():
    x = np.minimum(np.append(2 + grid(200), 9 + grid(200)), 9.9)
    assert "cap" not in keys(explained(x))


def test_the_verdict_is_that_of_gof_test():
    x = pg.distribution("lognormal", 1).sample(80, 2)
    assert explained(x).pvalue == pg.gof_test(x, threshold=1, n_resamples=199, rng=0).pvalue
    with pytest.raises(ValueError, match="nothing can be rejected"):
        pg.explain(x, n_resamples=9)


@pytest.mark.parametrize(
    "key, x",
    [
        ("cap", np.minimum(grid(50_000) ** -1.0, 200)),
        ("truncated", (5e-4 + (1 - 5e-4) * grid(50_000)) ** -1.0),
    ],
)
def test_a_long_tail_is_judged_on_all_its_values(key, x):
    assert keys(explain_tail(select_tail(x, 1), 0.005, 0))[0] == key
