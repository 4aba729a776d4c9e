"""What the text of chapter 11 says in words, and what the chapter does with a reader's file."""

import numpy as np
import pandas as pd
import pytest
from chapter_runs import default_run, run_chapter
from scipy import stats

from paretogof_lite.datasets import DANISH

pytestmark = pytest.mark.slow

NAME = "11_your_data"


@pytest.fixture
def page():
    return default_run(NAME)


@pytest.fixture
def run_on(tmp_path):
    """Runs the chapter on a file of these columns."""

    def run(columns, **parameters):
        path = tmp_path / "claims.csv"
        pd.DataFrame(columns).to_csv(path, index=False)
        return run_chapter(NAME, file=str(path), n_resamples=199, **parameters)

    return run


def test_the_commonest_large_amounts_are_round(page):
    assert (page.large.nlargest(4).index % 5000 == 0).all()


def test_the_remedy_turns_a_pass_into_a_rejection(page):
    assert page.first.caveats == ("ties",)
    assert page.first.threshold == page.at_chosen.threshold == 100_000
    assert page.at_chosen.pvalue <= 0.05 < page.first.pvalue
    assert page.at_chosen.caveats == ()


def test_most_thresholds_pass_but_not_in_one_block_and_the_shape_rises(page):
    passes = page.scan.table["pvalue"] > 0.05
    assert passes.mean() > 0.5
    assert not passes.is_monotonic_increasing
    assert page.scan.table["shape"].idxmax() >= len(passes) - 2


def test_the_next_threshold_passes_with_no_caveat(page):
    thresholds = page.scan.table["threshold"]
    assert page.result.threshold == thresholds[thresholds > 100_000].min() == 150_000
    assert page.result.pvalue > 0.05
    assert page.result.caveats == ()


def test_thresholds_that_pass_disagree_on_the_answer(page):
    answers = page.drift.query("pvalue > 0.05")["estimate"].sort_index()
    assert answers.iloc[0] == answers.max()
    assert 0.5 < answers.iloc[-1] / answers.iloc[0] < 0.6


def test_all_six_laws_are_plausible_and_the_rivals_give_half(page):
    assert len(page.by_law) == 6
    assert (page.by_law.drop("pareto") / page.by_law["pareto"]).between(0.4, 0.55).all()


def test_the_range_to_quote_lies_on_both_sides_of_the_largest_claim(page):
    largest = page.raw.values.max()
    assert page.advice.startswith("Quote the range")
    assert page.lowest < largest
    assert page.highest > 10 * largest


def test_no_year_of_the_danish_fires_is_rejected(page):
    assert len(page.plain) == 11
    assert 0.05 < page.plain.min() < 0.07
    assert page.adjusted.min() > 0.5


def test_a_lognormal_file_gets_a_range_that_holds_the_truth(run_on):
    law = stats.lognorm(1.2, scale=1000)
    # Its own quantiles: a typical sample, with no luck in it.
    values = np.random.default_rng(1).permutation(law.ppf((np.arange(2000) + 0.5) / 2000))
    own = run_on({"Loss": values}, rarity=5000)
    assert own.at_chosen.threshold == pytest.approx(values.min())
    assert own.result.threshold == own.scan.threshold
    assert own.lowest < law.isf(1 / 5000) < own.low
    assert own.advice.startswith("Quote the range")


def test_no_amount_is_advised_where_the_scan_finds_no_threshold(run_on):
    own = run_on({"Loss": np.random.default_rng(1).uniform(1, 10, 1500)})
    assert own.scan.threshold is None
    assert own.advice.startswith("Do not use")


def test_an_undeclared_limit_stops_the_decision_and_a_declared_one_does_not(run_on):
    losses = np.minimum(10 * (1 + np.random.default_rng(1).pareto(1.5, 400)), 50)
    assert run_on({"Loss": losses}, threshold=10).advice.startswith("Decide nothing")
    declared = run_on({"Loss": losses}, threshold=10, limit=50)
    assert declared.lowest < 10 * 1000 ** (1 / 1.5) < declared.highest
    assert declared.advice.startswith("Quote the range")


def test_a_tail_too_short_to_refit_keeps_its_interval(run_on):
    own = run_on({"Loss": 1 + np.random.default_rng(1).pareto(1.5, 18)})
    assert own.cautious == (own.estimate, own.low, own.high)


def test_a_table_of_counts_needs_no_rivals(run_on):
    sizes, times = np.unique(np.random.default_rng(1).zipf(2.5, 500), return_counts=True)
    own = run_on({"size": sizes, "times": times}, column="size", counts="times", model="zeta")
    assert own.result.n == 500
    assert "plausible laws" not in own.doubts.index


def test_a_value_on_the_threshold_and_too_common_an_amount():
    own = run_chapter(
        NAME, file=str(DANISH), threshold=13.5, inclusive=True, rarity=10, n_resamples=199
    )
    assert (own.result.test, own.result.n, own.rarity) == ("delta", 72, 100)


def test_a_bad_file_gets_the_error_of_the_package(run_on):
    with pytest.raises(ValueError, match="Too few values above the threshold"):
        run_on({"Loss": [1.5, 2.0, 7.0]})
    with pytest.raises(ValueError, match="column"):
        run_on({"Loss": [1.5, 2.0, 7.0], "Fee": [3.5, 1.2, 9.1]})
