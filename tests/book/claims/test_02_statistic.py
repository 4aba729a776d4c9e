"""What the text of chapter 2 says of its default run."""

import numpy as np
import pytest
from chapter_runs import default_run

import paretogof_lite as pg

pytestmark = pytest.mark.slow


@pytest.fixture
def run():
    return default_run("02_statistic")


def test_the_two_estimates_are_close_beside_the_width_of_the_interval(run):
    low, high = run.interval
    mle, mme = (run.shape_of(run.danish, name) for name in ("mle", "mme"))
    assert low < mle < mme < high
    assert mme - mle < (high - low) / 5


def test_both_curves_lie_mostly_below_zero_and_apart(run):
    mle, mme = np.array(run.curves["mle"]), np.array(run.curves["mme"])
    assert np.mean(mme < 0) > 0.75
    assert np.all(mle <= mme)
    assert mle.mean() < 2 * mme.mean()


def test_the_statistic_is_negative_and_nearly_the_average_height(run):
    assert run.by_pairs < 0
    assert np.mean(run.curves["mle"]) == pytest.approx(run.by_pairs, rel=0.02)


def test_pairs_sorting_and_the_package_agree(run):
    assert run.delta(run.danish, "mle") == pytest.approx(run.by_pairs)
    assert pg.statistic(run.danish, "delta", "mle") == pytest.approx(run.by_pairs)


def test_each_band_closes_in_on_its_departure(run):
    assert run.limits[0] == pytest.approx(0, abs=1e-6)
    assert run.limits[1] < 0
    for values, limit in zip((run.null, run.other), run.limits, strict=True):
        low, high = np.quantile(values, [0.05, 0.95], axis=1)
        assert np.all((low < limit) & (limit < high))
        assert np.all(np.diff(high - low) < 0)


def test_the_bands_part_at_a_few_hundred_values(run):
    apart = np.quantile(run.other, 0.95, axis=1) < np.quantile(run.null, 0.05, axis=1)
    assert list(apart) == [n >= 300 for n in run.sizes]


def test_most_samples_pass_at_30_values_and_are_caught_at_100(run):
    power = dict(zip(run.sizes, run.powers, strict=True))
    assert power[30] < 0.5 < power[100]
    assert power[300] > 0.99


def test_the_areas_of_the_hiding_gamma_law_cancel(run):
    assert run.above > 0.01
    assert run.below == pytest.approx(run.above, rel=0.01)
