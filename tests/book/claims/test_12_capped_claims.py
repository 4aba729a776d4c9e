"""What the text of chapter 12 says in words."""

import numpy as np
import pytest
from chapter_runs import default_run, run_chapter
from scipy import integrate

pytestmark = pytest.mark.slow


@pytest.fixture
def page():
    return default_run("12_capped_claims")


def test_declaring_the_caps_lowers_the_shape_and_lifts_the_rejection(page):
    assert page.result.shape < page.naive.shape
    assert page.naive.pvalue <= 0.05 < min(page.result.pvalue, page.coarse.pvalue)


def test_only_the_coarsened_fit_has_no_caveat(page):
    assert "ties" in page.naive.caveats
    assert page.result.caveats == ("ties",)
    assert "resolution=25000, coarsen=True" in page.result.remedy
    assert page.coarse.caveats == ()
    assert 0 < page.result.n - page.coarse.n < 10


def test_the_last_exposure_holds_all_the_evidence_of_a_gap(page):
    assert page.s[-1] > 100 * page.s[:-1].mean()
    assert page.with_last <= 0.05 < page.without_last


def test_the_verdict_hangs_on_the_threshold(page):
    rejected = page.pvalues <= 0.05
    assert 0.4 < rejected["caps ignored"].mean() < 0.6
    assert rejected["caps declared"].any()
    assert rejected.index[rejected["declared and coarsened"]].tolist() == [100_000, 110_000]


def test_three_neighbouring_thresholds_tell_three_stories(page):
    rejected = page.close[["caps ignored", "caps declared"]] <= 0.05
    assert rejected.sum(axis=1).tolist() == [0, 2, 1]
    assert page.close["declared and coarsened"].nunique() == 1


def test_ignoring_the_caps_understates_a_rare_loss_at_every_threshold(page):
    assert (page.shortfall > 0).all()
    declared = page.rare["caps declared"]
    assert declared.iloc[-1] / declared.iloc[0] == pytest.approx(0.5, abs=0.05)


def test_the_staircase_is_that_of_the_package_and_lies_above_the_naive_fit(page):
    amounts, shares = page.result.tail.observed_survival()
    reached = dict(zip(amounts, shares, strict=True))
    assert page.before[:-1] == pytest.approx([reached[amount] for amount in page.amounts[:-1]])
    assert (page.before >= (page.amounts / page.threshold) ** -page.naive.shape).all()


def test_ignoring_the_caps_takes_two_fifths_off_the_layer(page):
    price = page.prices["estimate"]
    assert price["caps ignored"] / price["caps declared"] == pytest.approx(0.6, abs=0.03)
    assert price["plain average"] < price["caps ignored"]
    assert 45 < np.sum(~page.capped) < 55


def test_the_formula_of_a_layer_is_the_area_under_the_survival_function(page):
    area, _ = integrate.quad(lambda x: (25_000 / x) ** 1.5, 100_000, 300_000)
    assert page.expected_payment(25_000, 1.5) == pytest.approx(area)


def test_a_layer_costs_seven_times_as_much_per_payment_as_per_loss(page):
    assert page.per_payment / page.per_loss == pytest.approx(7, abs=0.5)
    assert page.costs["from the fit"].tolist() == pytest.approx(page.costs["really paid"], rel=0.05)
    assert page.price.estimate == pytest.approx(page.per_payment)


def test_a_quantile_counts_losses_and_not_rows(page):
    assert np.mean(page.all_losses > page.one_in_100) == pytest.approx(0.01, rel=0.1)
    assert np.mean(page.loss > page.one_in_100) > 0.05


def test_the_log_rank_test_finds_limits_that_tell_of_the_loss(page):
    assert page.alike == pytest.approx(0.05, abs=0.03)
    assert page.riskier > 0.95


def test_a_declared_recording_keeps_the_level_and_the_intervals(page):
    assert (page.declared - 0.05).abs().max(axis=None) < 0.02
    assert page.ignored[100].max() == 1
    assert page.ignored.loc["open claims (40%)", 100] < 0.06
    assert page.coverage["lowest"].min() > 0.92


def test_a_lower_limit_costs_power_but_a_gap_is_seen(page):
    assert (page.power.diff().dropna() < 0).all(axis=None)
    assert page.power.iloc[0].min() > 0.7
    assert page.power.iloc[-1].max() < 0.08
    assert page.gaps["rate"] > 0.99


def test_it_runs_at_another_threshold():
    other = run_chapter("12_capped_claims", threshold=100_000, n_resamples=99)
    assert other.result.n == np.sum(other.claims["loss"] > 100_000)
