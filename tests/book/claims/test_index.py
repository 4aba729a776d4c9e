"""What the opening page says in words."""

import pytest
from chapter_runs import default_run

import paretogof_lite as pg
from paretogof_lite.notebook import studies

pytestmark = pytest.mark.slow

# A stored rate near 5% rests on 10,000 samples. This is three of its standard errors.
NOISE = 0.0066


@pytest.fixture(scope="module")
def page():
    return default_run("index")


def sizes_of(page, calibration, estimator):
    """False alarms of the paper's statistic, by shape, as the figure draws them."""
    cell = {"test": "delta", "calibration": calibration, "estimator": estimator}
    rows = studies.select(page.sizes, n=page.n, **cell).query("parameter > 1")
    return (rows["rate"] / (1 - rows["undefined"])).set_axis(rows["parameter"])


def test_the_cautious_range_is_much_wider_than_the_interval(page):
    interval = page.result.quantile(0.999)
    assert page.low <= interval.low and interval.high <= page.high
    assert page.high - page.low > 1.5 * (interval.high - interval.low)


def test_the_simulations_reproduce_to_about_one_point():
    gaps = studies.beside_paper(pg.load_results("paper_protocol"))["gap"]
    assert 0.008 < gaps.abs().mean() < 0.012


def test_shape_2_rejects_about_half_of_the_samples_of_shape_one_and_a_half(page):
    assert 0.45 < page.size.loc["Pareto(1.5)", "Paper: P(2), MLE"] < 0.55


def test_the_bootstrap_keeps_the_level_except_with_the_mme_on_heavy_tails(page):
    assert sizes_of(page, "bootstrap", "mle").max() < 0.05
    mme = sizes_of(page, "bootstrap", "mme")
    assert mme[mme.index >= 1.5].max() < 0.05 + NOISE
    assert mme[1.1] > 0.15


def test_our_variant_and_our_default_hold_the_level_at_every_shape(page):
    for estimator in ("mle", "mme"):
        assert (sizes_of(page, "exact", estimator) - 0.05).abs().max() < NOISE
    assert (page.size["Ours: combined"] - 0.05).abs().max() < NOISE


def test_two_in_three_of_the_28_laws_are_heavy(page):
    assert len(page.heavy) == 28
    assert 0.6 < page.heavy.mean() < 0.72


def test_the_bootstrap_wins_only_with_the_mme_on_heavy_tails(page):
    heavy, lighter = (page.terms[f"power on {kind} tails"] for kind in ("heavy", "lighter"))
    assert max(heavy["Paper: bootstrap, MLE"], lighter["Paper: bootstrap, MLE"]) < 0.25
    assert heavy["Paper: bootstrap, MME"] > heavy["Ours: combined"]
    assert lighter["Paper: bootstrap, MME"] <= lighter["Ours: combined"]


def test_on_ten_fresh_laws_the_default_matches_the_best_single_test(page):
    power = studies.by_law(pg.load_results("fresh_study"), n=page.n)
    lead = power["combined"].mean() - power.drop(columns="combined").mean().max()
    assert len(power) == 10
    assert -0.005 < lead < 0.05
