"""What the text of chapter 7 says about its default run."""

import pytest
from chapter_runs import default_run

pytestmark = pytest.mark.slow

VARIANT = "Δ̂(Y)"


@pytest.fixture
def run():
    return default_run("07_power")


def test_the_power_by_hand_is_a_little_over_half_as_stored(run):
    assert 0.5 < run.by_hand < 0.6
    assert run.by_hand == pytest.approx(run.stored, abs=0.03)


def test_the_winner_changes_with_the_law(run):
    assert run.power.shape == (28, 12)
    four = run.power[[VARIANT, "AD", "ZA", "ZB"]]
    assert (four.loc[run.steady].idxmax(axis=1) == VARIANT).all()
    assert (four.loc[run.abrupt].idxmin(axis=1) == VARIANT).all()
    assert run.shortfall[VARIANT].idxmax() == "Gamma(0.5)"


def test_the_combined_test_by_hand_is_the_packages(run):
    assert run.package > 0.05
    assert run.ours == pytest.approx(run.package, abs=0.02)  # Three standard errors.


def test_combined_leads_by_a_little_and_is_the_safest_by_far(run):
    means = run.power.mean().nlargest(2)
    assert list(means.index) == ["combined", "ZA"]
    assert means["combined"] - means["ZA"] < 0.05
    worst = run.shortfall.max().sort_values()
    assert list(worst.index[:2]) == ["combined", "ZB"]
    assert worst["ZB"] > 2 * worst["combined"]
    assert worst[VARIANT] > 50


@pytest.mark.parametrize("law", ["Lognormal(0)", "Lognormal(1)", "Weibull(0.5)"])
def test_doubling_the_sample_gains_more_than_changing_the_test(run, law):
    tests = ["combined", "delta", "ad", "ks"]
    for n in (25, 50, 100):
        before = run.studies.by_law(run.exact, n=n).loc[law, tests]
        after = run.studies.by_law(run.exact, n=2 * n).loc[law, tests]
        assert after.min() > before.max()


def test_far_lognormal_and_truncated_tails_are_often_missed(run):
    missed = 1 - run.by_size.loc["Lognormal(1)"]
    assert missed[50] == pytest.approx(4 / 5, abs=0.03)
    assert missed[200] == pytest.approx(1 / 3, abs=0.03)
    assert run.studies.by_law(run.exact, n=100).loc["Truncated Pareto(10)"].max() < 1 / 4


def test_on_fresh_laws_combined_matches_the_best_and_is_the_safest(run):
    assert run.singles.shape == (10, 13)
    assert (run.means["combined"] - run.means["best single test"]).between(-0.01, 0.05).all()
    assert run.margin.mean() / run.margin.sem() == pytest.approx(1, abs=0.3)
    assert run.noise < run.margin.sem() / 4
    assert list(run.worst.nsmallest(2).index) == ["combined", "ZB"]


def test_gini_is_two_points_ahead_on_our_laws_and_as_far_behind_on_fresh_ones(run):
    lead = run.by_reference.loc["Gini"] - run.by_reference.loc["Δ̂(Y), r = 5"]
    assert list(lead.round(2)) == [0.02, -0.02]


def test_the_papers_procedures_trade_false_alarms_for_power(run):
    fixed, mle, mme, variant, _ = (row for _, row in run.terms.iterrows())
    assert fixed["false alarms at shape 1.1"] > 0.9
    assert mle["mean power"] < 0.1
    assert mme["false alarms at shape 1.1"] > 0.15
    assert mme["mean power"] > variant["mean power"]
    assert list(run.by_group["all laws"] > 0) == [True, True, True, True, False]
    assert (run.typical < 2).mean() > 0.5


def test_the_bootstraps_lead_comes_from_the_heavy_laws(run):
    assert run.lighter.sum() == 10  # As in the README's table.
    assert run.lead[~run.lighter].mean() > 10
    assert -2 * run.gap.sem() < run.gap.mean() < 0
    assert run.gap.max() < 10
    assert run.lead.nlargest(2).index.str.startswith("Tilted Pareto").all()


def test_the_split_by_the_mme_narrows_the_gap_but_gives_no_lead(run):
    lead = run.splits["absolute rule"] - run.splits["combined"]
    by_mle, by_mme = lead.filter(like="≥")
    assert by_mle < by_mme < 0
    assert (run.splits["equal tails"] > run.splits["absolute rule"]).all()


def test_a_test_of_ones_own_holds_its_level_and_agrees_with_the_stored_studies(run):
    rates = run.studies.by_law(run.live)
    assert list(rates.loc["Pareto(2)"]) == pytest.approx([0.05] * 3, abs=0.015)
    assert list(rates["gini"]) == pytest.approx(list(rates["delta"]), abs=0.03)
    assert len(run.z) > rates.size / 2
    assert run.z.max() < 3
