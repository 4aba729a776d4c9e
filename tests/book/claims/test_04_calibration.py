"""What the text of chapter 4 says of its default run."""

from itertools import combinations

import numpy as np
import pytest
from chapter_runs import default_run
from scipy import stats

pytestmark = pytest.mark.slow


@pytest.fixture
def run():
    return default_run("04_calibration")


def test_the_losses_pass_if_the_shape_is_known_to_be_two(run):
    assert run.p_known > 0.05
    assert run.p_known == pytest.approx(run.far.mean(), abs=0.001)
    assert 0 < np.mean(abs(run.null) > run.edges[-1]) < 0.02


def test_the_verdict_depends_on_the_assumed_shape(run):
    rejected = {shape: row["Danish p-value"] <= 0.05 for shape, row in run.assumed.items()}
    assert rejected == {"1.5": False, "2": False, "3": True, "5": True}
    critical = [row["critical value"] for row in run.assumed.values()]
    assert np.all(np.diff(critical) < 0)


def test_the_bootstrap_finds_the_losses_ordinary_as_the_package_does(run):
    error = np.sqrt(0.5 / run.n_resamples)
    assert error < 0.01
    for row in run.bootstrapped.values():
        assert row["our p-value"] > 0.3
        assert abs(row["our p-value"] - row["the package's"]) < 3 * error


def test_the_null_laws_coincide_only_after_the_transformation(run):
    for one, other in combinations(run.before, 2):
        assert stats.ks_2samp(run.before[one], run.before[other]).statistic > 0.15
        assert stats.ks_2samp(run.after[one], run.after[other]).statistic < 0.04


def test_the_exact_test_passes_the_danish_losses_and_rejects_the_gamma_sample(run):
    danish, gamma = run.answers["Danish losses"], run.answers["Gamma(1.2)"]
    assert abs(danish["Δ̂(Y)"]) < abs(run.observed) / 10
    assert danish["p-value"] > 0.3
    assert gamma["p-value"] < 0.001
    assert gamma["Δ̂(Y)"] < 0


def test_the_size_is_five_percent_at_every_shape(run):
    error = np.sqrt(0.05 * 0.95 / run.trials)
    assert list(run.sizes.values()) == pytest.approx([0.05] * 4, abs=error)


def test_the_gini_statistic_orders_samples_almost_alike(run):
    assert 0.9 < run.agreement < 1
