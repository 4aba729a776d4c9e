"""What the text of chapter 8 says about its default run."""

import numpy as np
import pytest
from chapter_runs import default_run, run_chapter

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run():
    return default_run("08_danish")


def test_one_fire_in_thirty_costs_nearly_a_third_of_the_money(run):
    assert len(run.losses) / run.n == pytest.approx(30, abs=1)
    assert 0.29 < run.tail.sum() / run.losses.sum() < 1 / 3
    assert run.losses.max() > 100 * np.median(run.losses)


def test_no_residual_leaves_its_band(run):
    low, high = run.band
    assert ((low < run.residuals) & (run.residuals < high)).all()


def test_the_tail_passes_with_a_mean_and_perhaps_a_variance(run):
    low, high = run.result.shape_interval
    assert run.result.pvalue > 0.05
    assert 1 < low < run.result.shape < 2 < high
    assert run.shape == pytest.approx(run.result.shape)
    assert run.shape_by_mean == pytest.approx(run.shape, rel=0.05)


def test_we_get_the_papers_sample_and_its_pvalue_for_delta(run):
    assert (len(run.x), round(run.mle, 3), round(run.mme, 3)) == (72, 1.759, 1.792)
    assert len(run.x) == run.n + 1
    assert [run.by_hand, run.cell.pvalue] == pytest.approx([0.947] * 2, abs=0.01)


def test_six_rows_agree_three_are_undefined_and_two_differ(run):
    gaps = (run.both["ours"] - run.both["paper"]).abs()
    worst = (gaps / run.gap_errors).groupby("test").max()
    assert run.both["ours"].min() > 0.5
    assert set(worst.index[worst.isna()]) == {"ad", "za", "zb"}
    assert set(worst.index[worst > 3]) == {"t_laplace", "t_normal"}
    assert (gaps.groupby("test").max() < 0.011).sum() == 6


def test_the_t_rows_fit_k_3(run):
    worst = run.by_k.sub(run.by_k["paper"], axis=0).abs().max()
    assert worst["k = 2"] == pytest.approx(0.1, abs=0.02)
    assert worst["k = 3"] < 0.015
    assert run.p == pytest.approx(0.695, abs=2 * run.error)


def test_the_hill_plot_meets_the_packages_fit_at_the_threshold(run):
    (place,) = np.flatnonzero(run.counts == run.n)
    assert run.shapes[place] == pytest.approx(run.result.shape)
    assert (run.low[place], run.high[place]) == pytest.approx(run.result.shape_interval)


def test_the_hill_plot_has_two_levels_and_a_band_that_holds_the_lower(run):
    upper = np.median(run.shapes[run.counts <= 100])
    lower = np.median(run.shapes[run.counts >= 200])
    assert upper == pytest.approx(run.mle, abs=0.1)
    assert lower < upper - 0.3
    holds = (run.low < lower) & (lower < run.high)
    assert holds[run.counts <= 100].mean() > 0.85


def test_the_scan_rejects_twice_which_chance_often_does(run):
    rows = run.scan.table
    assert list(rows["threshold"][rows["pvalue"] <= 0.05]) == [8, 9]
    assert 0.01 < rows["pvalue"].min() < 0.03
    rates = run.chance.set_index("outcome")["rate"]
    assert rates["some p <= 0.05"] == pytest.approx(1 / 3, abs=0.05)
    assert rates["some p <= 0.02"] > 0.1
    assert set(run.chance["replications"]) == {500}
    assert round(1 / run.repeats) == 7


def test_a_change_of_shape_shows_only_if_the_search_is_ignored(run):
    assert run.p_best_cut < 0.05 < run.p_any_cut
    by_hand = 2 * (np.log(1 / 2.5) + 2 * np.log(2 / 1.5) - 3 * np.log(3 / 4))
    assert run.likelihood_ratio(np.array([0.5, 1.5, 2]), 1) == pytest.approx(by_hand)


def test_only_the_cautious_ranges_hold_both_estimates(run):
    (from_2, cautious_2), (from_13, cautious_13) = run.amounts.values()
    assert 2000 / (len(run.losses) / 11) == pytest.approx(10, abs=0.5)
    assert from_13.estimate < from_2.low
    for cautious in (cautious_2, cautious_13):
        assert cautious.low < from_13.estimate < from_2.estimate < cautious.high


def test_the_solutions_need_only_visible_cells_and_say_what_they_find():
    solved = run_chapter("08_danish", without=("hide-input",), n_resamples=39, thresholds=[10, 20])
    expected = solved.annual_cost(solved.fit.shape)
    assert 0.5 < solved.cheap / expected < 0.6
    assert 1.8 < solved.dear / expected < 2
    assert [pvalue < 0.05 for pvalue in solved.pvalues] == [False] * 4 + [True]
