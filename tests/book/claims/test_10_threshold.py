"""What the text of chapter 10 says about its default run."""

import numpy as np
import pytest
from chapter_runs import default_run
from scipy import stats

pytestmark = pytest.mark.slow

LEVEL = 0.05


@pytest.fixture
def run():
    return default_run("10_threshold")


def test_the_hill_plot_climbs_to_the_join_and_then_wanders(run):
    body, tail = run.hill[run.thresholds < 2], run.hill[run.thresholds > run.splice]
    assert body.max() < 0.9 * run.shape
    assert np.median(tail) == pytest.approx(run.shape, abs=0.1)
    assert np.ptp(tail) > 0.4


def test_hills_estimate_is_scipys_maximum_likelihood_fit(run):
    threshold = run.thresholds[100]
    shape, _, _ = stats.pareto.fit(run.values[run.values > threshold], floc=0, fscale=threshold)
    assert run.hill[100] == pytest.approx(shape)


def test_p_values_are_tiny_in_the_body_and_now_and_then_small_in_the_tail(run):
    pvalues = run.rows.set_index("threshold")["pvalue"]
    assert pvalues.loc[:2].max() < 0.01
    assert 0 < (pvalues.loc[run.splice :] <= LEVEL).mean() < 0.5


def test_the_pick_is_a_little_above_the_join_after_two_rows_that_pass_singly(run):
    assert run.splice < run.scan.threshold < 1.2 * run.splice
    before = run.steps.loc[run.rejected - 1 : run.rejected]
    assert (before["p-value"] > LEVEL).all()
    assert (before["running mean"] <= LEVEL).all()


def test_four_further_picks_are_a_little_low_and_one_scan_has_none(run):
    picked = [threshold for threshold in run.picks if threshold is not None]
    assert (len(picked), len(run.picks)) == (4, 5)
    assert all(0.9 * run.splice < threshold < run.splice for threshold in picked)


def test_a_smooth_join_is_missed_half_the_time_which_harms_only_the_interval(run):
    smooth = run.found.loc["smooth join"]
    assert run.found.loc["sharp join", "too low"] < 0.05
    assert smooth["too low"] == pytest.approx(0.5, abs=0.05)
    assert 2.5 * LEVEL < 1 - smooth["covers"] < 3 * LEVEL
    assert smooth["fitted shape"] == pytest.approx(2, abs=0.05)


def test_the_scan_nearly_always_finds_a_tail_in_lognormal_data(run):
    assert run.found.loc["lognormal", "picks"] > 0.9
    assert 100 < run.found.loc["lognormal", "tail size"] < 125


def test_the_p_value_at_the_pick_is_too_kind(run):
    picked = run.small.drop("an exact p-value")
    assert (picked < run.small.loc["an exact p-value"]).all(axis=None)
    assert (picked["p <= 0.045"] == 0).all()


def test_the_danish_scan_has_ties_and_one_dip_as_half_of_pareto_scans_do(run):
    rows = run.danish.table
    assert any("ties" in note for note in run.danish.notes)
    assert (rows["pvalue"][rows["threshold"] >= run.danish.threshold] <= LEVEL).sum() == 1
    assert run.dips["rate"] == pytest.approx(0.5, abs=0.05)


def test_the_danish_pick_is_far_lower_with_a_smaller_shape_and_a_narrow_interval(run):
    picked, paper = run.fits["picked"], run.fits["paper"]
    assert picked.threshold < 2
    assert picked.shape < paper.shape
    assert np.ptp(picked.shape_interval) < np.ptp(paper.shape_interval) / 3


def test_the_cautious_range_is_much_wider_around_the_same_estimate(run):
    amount, low, high = run.fits["picked"].quantile(0.999)
    assert run.amount == amount
    assert run.lowest <= low and high <= run.highest
    assert run.highest - run.lowest > 2 * (high - low)


def test_the_minimum_serves_as_a_threshold(run):
    assert run.by_hand.pvalue == pytest.approx(run.packaged.pvalue)


def test_an_ignored_step_spoils_every_sample_and_a_declared_one_does_not(run):
    assert run.alarms[0] == run.replications
    assert run.alarms[1] / run.replications == pytest.approx(LEVEL, abs=0.03)
    assert (run.ignored.caveats, run.declared.caveats) == (("ties",), ())
    assert run.best.x == pytest.approx(run.declared.shape, abs=1e-3)


def test_the_other_kinds_of_rounding_pass_with_much_the_same_shape(run):
    for data in (run.on_log_scale, run.coarsened):
        fit = run.pg.gof_test(data, threshold=10, n_resamples=199, rng=1)
        assert fit.pvalue > LEVEL
        assert fit.shape == pytest.approx(run.declared.shape, abs=0.1)


def test_only_fine_rounding_can_be_ignored_and_declaring_keeps_the_power(run):
    noise = 3 * np.sqrt(LEVEL * (1 - LEVEL) / run.trials)
    harmless = run.rates.index[run.rates["ignored"] < LEVEL + noise]
    assert list(harmless) == ["step 0.01", "step 0.1"]
    assert np.allclose(run.rates["declared"], LEVEL, atol=noise)
    assert run.rates["power"].min() > 0.8


def test_a_quarter_of_the_danish_splits_reject_at_a_low_pick(run):
    means = run.pg.load_results("danish_splits").set_index("outcome")["rate"]
    assert means["rejected"] == pytest.approx(1 / 4, abs=0.03)
    assert means["threshold"] < 2
