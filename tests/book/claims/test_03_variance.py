"""What the text of chapter 3 says of its default run."""

import numpy as np
import pytest
import sympy as sp
from chapter_runs import default_run
from scipy import stats

import paretogof_lite as pg

pytestmark = pytest.mark.slow


@pytest.fixture
def run():
    return default_run("03_variance")


def errors_from(expected, rate, trials):
    """How many standard errors a simulated rate lies above the expected one."""
    return (rate - expected) / np.sqrt(expected * (1 - expected) / trials)


@pytest.mark.parametrize("estimator", ["mle", "mme"])
def test_only_a_middling_loss_lowers_the_statistic(run, estimator):
    smallest, middling, large = run.influence(np.array([1, 1.4, 4]), run.shape, estimator)
    assert middling < 0 < smallest < large


def test_the_statistic_is_close_to_its_average_influence(run):
    assert np.std(run.statistics - run.averages) < 0.1 * np.std(run.statistics)


def test_sympy_finds_the_formulas_of_the_theorem(run):
    a = run.a
    mme = a**3 / ((a - 2) * (a - 1) * (2 * a - 1) ** 2 * (3 * a - 2))
    factor = (a**3 + a - 1) / (a - 1) ** 3
    assert sp.cancel(run.symbolic["mme"] - mme) == 0
    assert sp.cancel(run.symbolic["mle"] - mme * factor) == 0


def test_the_margin_depends_enormously_on_the_shape(run):
    assert np.all(run.margins.loc[2.1] > 30 * run.margins.loc[10])


def test_small_samples_reach_further_up_than_down(run):
    for n in (50, 300):
        low, high = np.quantile(run.null["mle"][n], [0.005, 0.995])
        assert high > -1.2 * low


def test_an_end_misses_its_share_except_in_the_largest_samples(run):
    misses = errors_from(0.025, run.ends, run.replications)
    assert np.all(misses["below −1.96"] < 0) and np.all(misses["above 1.96"] > 0)
    assert misses.loc[50, "above 1.96"] > 2
    assert misses.loc[300, "below −1.96"] < -2
    assert np.all(abs(misses.loc[2000]) < 2)


def test_the_variance_is_the_limits_while_the_bulk_starts_lower(run):
    assert np.all(abs(run.estimates["variance"] - 1) < 2 * run.estimates["variance se"])
    bulk = run.estimates.loc["mle", "robust"]
    assert 0.75 < bulk[50] < 0.85
    assert 0.9 < bulk[2000] < 1


def test_the_limit_holds_under_the_alternative(run):
    for by_size in run.other.values():
        z = by_size[2000]
        assert abs(z.mean()) < 2 * stats.sem(z)
        assert abs(z.var() - 1) < 2 * stats.sem((z - z.mean()) ** 2)
    assert run.other["mle"][50].var() > run.other["mme"][50].var()


def test_the_normal_test_is_conservative_for_heavier_tails(run):
    size = {shape: np.mean(p <= 0.05) for shape, p in run.pvalues.items()}
    assert size[2.5] < 0.03 and size[3] < 0.03
    assert [size[5], size[10]] == pytest.approx([0.05, 0.05], abs=0.015)


def test_the_normal_test_has_no_answer_for_a_really_heavy_tail(run):
    losses = pg.load_danish()["loss"].to_numpy()
    assert len(run.pvalues[1.5]) < 0.01 * run.replications
    assert 1 / np.log(losses[losses > 10] / 10).mean() < 2


def test_the_spread_settles_only_above_shape_two(run):
    before, last = run.growth.iloc[-2], run.growth.iloc[-1]
    assert last[5] == pytest.approx(1, abs=0.1)
    for shape in (1.3, 1.7):
        assert last[shape] > max(2, before[shape])


def test_the_exponent_is_near_its_limit_except_at_the_middle_shape(run):
    simulated, limit = run.exponents["simulated"], run.exponents["in the limit"]
    assert np.all(abs(simulated - limit)[[1.3, 5]] < 0.03)
    assert 1.7 < simulated[1.7] / limit[1.7] < 2.5
