"""What the text of chapter 13 says about its default run."""

import numpy as np
import pytest
from chapter_runs import default_run, run_chapter

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run():
    return default_run("13_counts")


def test_half_of_the_words_occur_once_and_one_over_ten_thousand_times(run):
    assert 0.45 < np.mean(run.words == 1) < 0.55
    assert run.words.max() > 10_000
    assert list(run.at_least) == [np.sum(run.words >= count) for count in run.k]


def test_rounded_pareto_has_too_many_ones_and_too_few_twos(run):
    ratio = run.chances["ratio"]
    assert ratio[1] < 1 < ratio[2]
    assert ratio[100] == pytest.approx(ratio[10], rel=0.01)


def test_the_test_for_rounded_values_rejects_most_true_power_laws(run):
    assert np.mean(run.rejections) > 0.6


def test_the_steps_by_hand_give_the_packages_numbers(run):
    assert 1.9 < run.s < 2
    assert run.s == pytest.approx(run.packaged.density_exponent, abs=1e-4)
    by_hand = run.anderson_darling(run.tail, run.first)
    assert by_hand == pytest.approx(run.packaged.statistic, rel=1e-3)
    assert len(set(run.residuals(run.tail, run.first))) == len(run.tail)
    assert abs(run.pvalue - run.theirs.pvalue) < 2 * run.error


def test_size_and_coverage_are_as_promised(run):
    assert set(run.true_laws["replications"]) == {1000}
    assert (abs(run.true_laws["rate"] - 0.05) < 2 * run.true_laws["se"]).all()
    assert run.coverage.between(0.93, 0.97).all()


def test_fifty_counts_expose_light_tails_but_not_the_lognormal(run):
    assert run.power.loc[["geometric", "poisson"], 50].min() > 0.9
    assert run.power.loc["lognormal", 50] < 0.1


def test_the_whole_novel_is_rejected_and_its_tail_is_not(run):
    assert run.everything.pvalue == pytest.approx(1 / 100)
    assert run.result.pvalue > 0.05
    assert run.everything.density_exponent < run.result.density_exponent
    assert not run.everything.undecided


def test_a_table_of_frequencies_leaves_the_test_of_the_tail_as_it_was(run):
    assert run.again.n_left_out == run.packaged.n_left_out + 200_000_000
    assert (run.again.shape, run.again.pvalue) == (run.packaged.shape, run.packaged.pvalue)


def test_the_solutions_need_only_visible_cells_and_say_what_they_find():
    solved = run_chapter("13_counts", without=("hide-input",), replications=2, n_resamples=39)
    assert solved.shortcut(7) == pytest.approx(solved.s, abs=0.005)
    assert abs(solved.shortcut(1) - solved.everything.density_exponent) > 0.1
    assert np.median(solved.careless) > 0.9
