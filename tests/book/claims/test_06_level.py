"""What the text of chapter 6 says about its default run."""

import numpy as np
import pytest
from chapter_runs import default_run

pytestmark = pytest.mark.slow

LEVEL = 0.05
NOISE = 0.007  # Three standard errors of a stored rate near the level.
PIVOTAL = ["ks", "ad", "cvm", "i_n2", "za", "zb"]


@pytest.fixture
def run():
    return default_run("06_level")


def test_critical_values_from_shape_2_suit_that_shape_alone(run):
    assert run.by_hand[1.5] == pytest.approx(0.5, abs=0.05)
    assert run.by_hand[2] == pytest.approx(LEVEL, abs=0.01)
    assert run.by_hand[3] < 0.01
    fixed = run.sizes["fixed"]
    assert (fixed.loc[1.01] > 0.95).all()
    assert (fixed.loc[10] < 0.001).all()


def test_the_mme_overestimates_shape_1_1_and_rejects_one_sample_in_four(run):
    assert run.alarms["mle"] < LEVEL
    assert run.alarms["mme"] == pytest.approx(1 / 4, abs=0.03)
    assert np.median(run.pg.estimate_shape(run.heavy, "mle")) == pytest.approx(1.1, abs=0.02)
    assert np.median(run.pg.estimate_shape(run.heavy, "mme")) > 1.2


def test_the_counts_by_hand_agree_with_the_stored_study(run):
    for shape, rate in run.by_hand.items():
        assert rate == pytest.approx(run.sizes["fixed", "mle"][shape], abs=0.02)
    for estimator, rate in run.alarms.items():
        error = np.sqrt(rate * (1 - rate) / len(run.heavy))
        assert rate == pytest.approx(run.sizes["bootstrap", estimator][1.1], abs=2 * error)


def test_the_bootstrap_is_conservative_with_the_mle_and_fails_below_1_5_with_the_mme(run):
    assert run.sizes["bootstrap", "mle"].max() < LEVEL
    mme = run.sizes["bootstrap", "mme"]
    assert mme.loc[1.5:].max() < LEVEL
    assert mme.loc[:1.3].min() > LEVEL + NOISE
    assert mme[1.05] == pytest.approx(1 / 3, abs=0.02)


def test_the_normal_limit_mostly_has_no_answer_below_shape_2(run):
    normal = run.delta[run.delta["calibration"] == "asymptotic"]
    assert normal["undefined"][normal["parameter"] < 2].min() > 0.5
    assert normal["rate"][normal["parameter"] == 10].min() > LEVEL - NOISE


def test_the_exact_calibration_follows_the_line(run):
    assert (run.exact["rate"] - LEVEL).abs().max() < NOISE
    errors = np.hypot(run.live["se"], run.live["calibration_se"])
    assert ((run.live["rate"] - LEVEL).abs() < 2 * errors).all()


def test_the_full_bootstrap_raises_slightly_more_false_alarms(run):
    extra = run.ways["absolute rule, full"] - run.ways["absolute rule, shortcut"]
    assert extra.between(0, 0.04).all()


def test_from_50_values_only_the_absolute_rule_is_valid_at_shape_1_5(run):
    assert run.edge.loc["absolute rule"].max() < LEVEL
    assert run.edge.loc["equal tails", 25] < LEVEL
    assert run.edge.loc["equal tails"].drop(25).min() > 0.07


def test_other_tests_share_the_trouble_but_none_as_badly(run):
    mle, mme = run.all_tests("mle"), run.all_tests("mme")
    worst = mle["critical values from P(2)"].nlargest(3).index
    assert worst[0] == "delta"
    assert set(worst[1:]) == {"t_laplace", "t_normal"}
    for steady in (mle.loc[PIVOTAL], mme.loc["i_n2"], mle["exact, on Y"], mme["exact, on Y"]):
        assert np.allclose(steady, LEVEL, atol=NOISE)
