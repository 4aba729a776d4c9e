"""What the text of chapter 15 says about its default run."""

import numpy as np
import pytest
from chapter_runs import default_run

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run():
    return default_run("15_pricing")


def test_the_danish_spread_is_a_little_below_one(run):
    assert 0.85 < run.spread(run.logs) < 1
    assert run.by_spread > 0.05


def test_aiming_buys_power_but_does_not_tell_the_rivals_apart(run):
    default, true_law, wrong_law = run.columns.values()
    assert (true_law > default).all()
    assert (wrong_law > 0.25).all()


def test_the_aimed_tests_keep_their_level(run):
    aimed = run.sizes.drop("own fit")
    assert (aimed["highest"] < 0.05 + 3 * aimed["standard error"]).all()


def test_the_data_cannot_choose_among_the_six(run):
    assert run.rivals.table[["pvalue", "fit_pvalue"]].min(axis=None) > 0.05


def test_the_interval_holds_for_an_exact_law_and_a_fixed_threshold(run):
    assert run.cover["rate"].between(0.93, 0.97).all()


def test_the_law_matters_only_beyond_the_data(run):
    ours, remote = run.prices["ours"], run.prices["remote"]
    assert run.low < ours.min() < ours.max() < run.high
    assert np.ptp(ours) < 0.5 * (run.high - run.low)
    assert run.losses.max() < 300
    assert remote["truncated"] == 0
    assert remote.max() > 3 * remote.drop("truncated").min()


def test_the_cautious_range_by_hand_is_that_of_the_package(run):
    assert run.cautious == pytest.approx([run.price, run.lowest, run.highest])


def test_after_a_scan_the_interval_misses_and_the_cautious_range_holds(run):
    exact = ["Pareto", "late bend"]
    assert list(run.plain.index[[0, -1]]) == exact
    assert run.plain["interval holds"].drop(exact).between(0.4, 0.7).all()
    assert (run.plain["interval holds"][exact] > 0.9).all()
    assert (run.plain["cautious holds"] > 0.9).all()
    assert run.plain.loc["late bend", "tail size"] == pytest.approx(0.02 * 2000, rel=0.2)


def test_caution_doubles_the_width_and_the_estimate_overshoots(run):
    pareto = run.plain.loc["Pareto"]
    assert round(np.exp(pareto["log cautious width"] - pareto["log interval width"])) == 2
    failing = run.plain[run.plain["interval holds"] < 0.9]
    assert (failing["log error"] > 0.1).all()


def test_only_the_capped_weibull_law_falls_under_nine_in_ten(run):
    short = run.route.index[run.route["cautious holds"] < 0.9]
    assert list(short) == [("capped", 2000, "Weibull")]
    widths = run.route["log cautious width"]
    assert widths["capped", 2000, "Weibull"] > widths["plain", 2000, "Weibull"] + 1


def test_only_dependent_days_are_sent_to_a_remedy(run):
    series = run.route.loc["series"].droplevel("n")
    independent, dependent = series.iloc[:2], series.iloc[2:]
    assert (series["interval holds"] > 0.85).all()
    assert (independent["remedied"] < 0.1).all()
    assert (dependent["remedied"] > 0.9).all()
    assert dependent["log interval width"].min() > 2 * independent["log interval width"].max()


def test_a_lognormal_tail_is_mistaken_often_and_dearly(run):
    assert run.rate["found"] > 0.95
    assert run.rate["caught"] < 0.1
    assert run.factor > 2


def test_the_laws_agree_on_the_liability_layer_but_not_on_the_rare_loss(run):
    aic, layer, rare = (run.amounts[name] for name in run.amounts)
    assert aic.max() < 4
    assert layer.max() < 1.2 * layer.min()
    assert rare.max() > 3 * rare.min()


def test_explain_finds_the_cap_and_blames_the_low_threshold(run):
    options = {"n_resamples": 999, "rng": run.seed}
    capped = run.pg.explain(np.minimum(run.losses, 30), threshold=10, **options)
    whole = run.pg.explain(run.losses, threshold=1, **options)
    assert (capped[0].key, whole[0].key) == ("cap", "threshold_too_low")


def test_the_true_cause_is_usually_listed_and_wrong_laws_often(run):
    assert (run.found.loc[[*run.faults, *run.keys], "listed"] > 0.75).all()
    assert run.found.loc[run.keys, "wrong_law"].mean() > 0.25
    assert run.found.loc["dhillon", ["wrong_law", "wrong_other"]].between(0.02, 0.3).all()
