"""What the text of chapter 1 says of its default run."""

import numpy as np
import pytest
from chapter_runs import default_run

import paretogof_lite as pg

pytestmark = pytest.mark.slow


@pytest.fixture
def run():
    return default_run("01_characterization")


def test_a_few_fires_dwarf_the_rest_at_the_same_total_cost(run):
    real, light = run.describe(run.losses), run.describe(run.simulated)
    assert run.simulated.sum() == pytest.approx(run.losses.sum(), rel=0.05)
    assert real["median"] < light["median"]
    assert real["largest"] > 10 * light["largest"]
    assert 0.17 < real["share of the worst 1%"] < 0.2


def test_only_the_pareto_fit_prices_the_layer_in_the_right_order(run):
    assert run.price(run.light_tail) < 0.02 * run.paid
    assert 0.5 < run.price(run.pareto_tail) / run.paid < 2
    assert np.sum(run.large > 100) == 3


def test_the_pareto_fit_has_no_variance_and_expects_the_great_fires(run):
    assert 1 < run.fitted < 2
    assert np.allclose(run.counts["Pareto expects"], run.counts["occurred"], rtol=0.35)
    assert run.counts.loc[150, "exponential expects"] < 0.01


def test_the_lomax_tail_varies_regularly_and_the_lognormal_does_not(run):
    def ratio(law, x):
        return law.survival(2 * x) / law.survival(x)

    assert ratio(run.lomax, 1e6) == pytest.approx(2**-2, rel=1e-5)
    assert ratio(run.lognormal, 1e6) < 0.01 * ratio(run.lognormal, 10)


def test_the_rough_test_keeps_its_level_but_misses_most_near_alternatives(run):
    assert not run.rejects(run.large / 10)
    assert 0.035 < run.rates["Pareto(3)"] < 0.05
    assert run.rates["Exponential(2)"] > 0.5
    assert run.rates["Lognormal(1)"] < 1 / 3
    assert run.rates["Lomax(1)"] < 1 / 3


def test_the_danish_mean_excess_rises_below_the_pareto_line(run):
    assert np.all(run.excesses < run.pareto_line)
    assert run.excesses[-1] > 4 * run.excesses[0]
    assert np.sum(run.large > run.amounts[-1]) < 10


def test_the_mean_excess_of_a_true_pareto_sample_is_usually_too_low(run):
    samples = pg.distribution("pareto", run.fitted).sample((1000, len(run.large)), 0)
    averages = np.mean(samples - 3, where=samples > 3, axis=1)
    assert np.mean(averages < 3 / (run.fitted - 1)) > 0.6


def test_a_fire_of_ten_million_costs_more_than_as_much_again(run):
    assert run.excesses[0] > 10
    assert run.pareto_line[0] > 10


def test_the_discrepancy_is_zero_for_pareto_and_negative_for_the_exponential_law(run):
    for t in (1.2, 2, 4):
        by_hand = np.exp(-2 * (t - 1)) * (1 - t) / 2
        assert run.checked[f"Pareto(3), t = {t}"]["integral"] == pytest.approx(0, abs=1e-6)
        assert run.checked[f"Exponential(2), t = {t}"]["integral"] == pytest.approx(by_hand)
    for row in run.checked.values():
        assert abs(row["average"] - row["integral"]) < 2 * row["its error"]
