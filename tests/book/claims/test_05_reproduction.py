"""What the text of chapter 5 says about its default run."""

import pytest
from chapter_runs import default_run

pytestmark = pytest.mark.slow

PUBLISHED_POWER = 0.701  # The paper's Table 4: Δ̂ with the MLE, 25 values of Exponential(0.8).


@pytest.fixture
def run():
    return default_run("05_reproduction")


def test_only_shape_2_comes_near_the_published_cell(run):
    assert run.by_hand[1.5] < 0.05
    assert run.by_hand[3] > 0.95
    assert run.by_hand[2] == pytest.approx(PUBLISHED_POWER, abs=0.04)
    assert run.cell["rate"] == pytest.approx(run.by_hand[2], abs=2 * run.error)


def test_the_distance_dips_almost_to_zero_at_shape_2(run):
    assert run.distances[2] < 0.02
    assert run.distances.drop(2).min() > 3 * run.distances[2]


def test_the_absolute_rule_fits_better_but_matters_less_than_the_shape(run):
    distance = run.rules.mean()
    assert distance["absolute"] < distance["equal-tailed"] < run.distances.drop(2).min() / 3


def test_the_tables_reproduce_to_about_a_point(run):
    assert round(run.gaps.mean(), 2) == 0.01
    assert set(run.both["table"]) == {2, 3, 4, 5, 6}


def test_the_paper_seems_to_have_far_fewer_replications(run):
    assert run.implied < run.ours["replications"].min() / 4


def test_zb_alone_is_a_point_low(run):
    zb = run.bias.loc["zb"]
    assert round(zb["mean gap"], 2) == -0.01
    assert zb["ours is lower"] > 3 * zb["ours is higher"]
    assert run.bias["mean gap"].drop("zb").abs().max() < -zb["mean gap"] / 2


def test_delta_has_lopsided_counts_without_a_bias(run):
    delta = run.bias.loc["delta"]
    assert delta["ours is lower"] > 1.3 * delta["ours is higher"]
    assert abs(delta["mean gap"]) < 0.002


def test_the_gap_of_zb_is_not_luck(run):
    assert run.finer.drop("zb").abs().max() < -run.finer["zb"] / 2
    assert (run.zb < 0).all(axis=None)


def test_the_spot_check_agrees_with_the_stored_rates(run):
    assert (run.z < 2).mean() >= 0.95
