"""What the text of chapter 9 says about its default run. No reading may be written here."""

import numpy as np
import pytest
from chapter_runs import default_run, run_chapter
from scipy import stats

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run(delhi):
    return default_run("09_delhi")


def test_the_tail_is_short_and_mild(run):
    assert list(run.years.groups) == [2021, 2022, 2023, 2024]
    assert len(run.tail) < 30
    assert run.readings.max() / run.readings.median() < 5
    assert run.fires.max() / run.fires.median() > 100


def test_the_mean_excess_falls_but_no_point_leaves_the_band(run):
    assert run.slope < 0 < 1 / (run.shape - 1)
    rank = np.arange(1, run.n + 1)
    chances = stats.beta.cdf(1 - (run.tail / run.threshold) ** -run.shape, rank, rank[::-1])
    assert (abs(chances - 0.5) < 0.475).all()


def test_the_days_pass_with_a_warning_that_asks_for_a_run_and_the_wider_law(run):
    low, high = run.result.shape_interval
    assert run.result.shape == pytest.approx(run.shape)
    assert run.result.pvalue > 0.05
    assert round(high / low) == 2
    assert "clustering" in run.result.caveats
    assert 'run="auto"' in repr(run.result)
    assert 'model="gpd"' in repr(run.result)


def test_the_shape_more_than_doubles_and_the_low_thresholds_fail(run):
    rows = run.scan.table
    assert rows["shape"].iloc[-1] > 2 * rows["shape"].iloc[0]
    assert rows["shape_low"].max() > rows["shape_high"].min()
    assert list(rows["pvalue"] <= 0.05) == list(rows["threshold"] <= 200)


def test_we_get_the_papers_sample_and_verdict(run):
    assert (len(run.x), round(run.mle, 3), round(run.mme, 3)) == (26, 4.760, 4.964)
    assert run.both["ours"].min() > 0.05
    worst = run.both["z"].abs().groupby("test").max()
    assert set(worst.index[worst.isna()]) == {"ad", "za", "zb"}
    assert set(worst.index[worst > 3]) == {"t_laplace", "t_normal"}
    assert (worst <= 3).sum() == 6


def test_the_likely_causes_of_the_gaps(run):
    assert (run.by_k["k = 3"] - run.by_k["paper"]).abs().max() < run.gap_error
    paper, ours = run.both.loc[("mle", "i_n2"), ["paper", "ours"]]
    assert run.ties > ours - paper > 0


def test_the_days_are_dependent_and_nearly_all_in_one_year(run):
    in_2021 = run.years.get_group(2021)
    assert np.sum(in_2021 > run.threshold) > 0.85 * run.n
    assert run.correlation > 0.8


def test_dependence_spoils_the_interval_more_than_the_test(run):
    error = np.sqrt(0.05 * 0.95 / run.replications)
    assert list(run.rates.loc["independent days"]) == pytest.approx([0.05] * 2, abs=2 * error)
    rejects, misses = run.rates.loc["dependent days"]
    assert 0.05 + 3 * error < rejects < 0.1
    assert misses == pytest.approx(0.25, abs=0.03)


def test_about_ten_peaks_pass_with_wider_intervals(run):
    assert list(run.fits) == run.runs
    for fit in run.fits.values():
        assert 8 <= fit.n <= 12
        assert fit.pvalue > 0.05
        assert np.ptp(fit.shape_interval) > np.ptp(run.result.shape_interval)


def test_the_remedy_leaves_too_few_peaks_to_tell_the_kind_of_tail(run):
    low, high = run.general.tail.stable_interval()
    assert run.general.n < 8
    assert "more than 7 day" in " ".join(repr(run.general).split())
    assert "no maximum" in " ".join(run.general.notes)
    assert low < 0 < 2 < high


def test_the_solutions_need_only_visible_cells_and_say_what_they_find(delhi):
    solved = run_chapter("09_delhi", without=("hide-input",), replications=10, n_resamples=39)
    assert solved.power["rate"].max() < 0.12
    assert solved.answer > len(solved.peaks[2])
