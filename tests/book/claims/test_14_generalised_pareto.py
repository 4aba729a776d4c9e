"""What the text of chapter 14 says about its default run."""

import numpy as np
import pytest
from chapter_runs import default_run, run_chapter
from scipy.stats import genpareto

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run():
    return default_run("14_generalised_pareto")


def century_of(run, name):
    return run.laws[name].isf(run.years / 100 / len(run.wet))


def tenths(run, e):
    return run.spacings(e).reshape(10, -1).mean(axis=1) / e.mean()


def test_pareto_is_absurd_for_the_wet_days(run):
    record = run.rain.max()
    assert round(run.years) == 48
    assert round(century_of(run, "Pareto") / record) == 7
    assert run.laws["Pareto"].sf(record) * len(run.wet) / run.years == pytest.approx(0.5, abs=0.1)
    assert century_of(run, "generalised Pareto") == pytest.approx(record, rel=0.1)


def test_a_wrong_index_tilts_the_spacings(run):
    level, too_small, too_large = (tenths(run, e) for e in run.guessed.values())
    assert level == pytest.approx(1, abs=0.05)
    assert too_small[0] < 0.95 < 1.05 < too_small[-1]
    assert too_large[-1] < 0.95 < 1.05 < too_large[0]


def test_a_wrong_law_bends_them(run):
    _, valley, hill = (tenths(run, e) for e in run.fitted.values())
    assert valley[4] < 1 < min(valley[0], valley[-1])
    assert max(hill[0], hill[-1]) < 1 < hill[4]
    right, lognormal, weibull = map(run.curvature, run.fitted.values())
    assert weibull < -0.05 < -0.01 < right < 0.01 < 0.05 < lognormal


def test_the_steps_by_hand_agree_with_scipy_and_the_package(run):
    xi, _, sigma = genpareto.fit(run.y, floc=0)
    assert (run.xi_hat, run.sigma_hat) == pytest.approx((xi, sigma), rel=1e-3)
    assert run.observed == pytest.approx(run.result.statistic, abs=1e-5)
    assert abs(run.pvalue - run.result.pvalue) < 2 * np.sqrt(2) * run.result.pvalue_error
    assert run.pvalue > 0.05


def test_the_fit_takes_the_trend_and_delta_and_leaves_the_curvature(run):
    for variances in (run.found, run.limits):
        assert variances[["trend", "delta"]].max(axis=None) < 30
        assert variances["curvature"].min() > 80
    assert run.found["before the fit"].min() > 0.85
    assert run.found["after the fit"].min() < -0.3


def test_the_integrals_give_the_formulas(run):
    xi = run.limits.index.to_numpy()
    assert list(run.limits["trend"]) == pytest.approx(100 * ((1 - xi) / (2 + xi)) ** 2, abs=0.01)
    assert run.limits["curvature"][0] == pytest.approx(100 * 31 / 36, abs=0.01)


def test_every_size_is_within_two_standard_errors(run):
    error = np.sqrt(0.05 * 0.95 / run.sizes["replications"])
    assert (abs(run.sizes["rate"] - 0.05) < 2 * error).all()


def test_few_samples_lack_a_maximum(run):
    rows = run.study.query("outcome == 'no_maximum' and rounding == 'none'")
    worst = rows.nlargest(1, "rate").iloc[0]
    assert (worst["n"], worst["xi"]) == (30, -0.4)
    assert worst["rate"] < 0.1


def test_the_curvature_matches_ad_and_beats_delta(run):
    mean = run.mean_rates.loc[100]
    assert mean["curvature"] == pytest.approx(mean["ad"], abs=0.02)
    assert mean["curvature"] > mean["delta"] + 0.15
    assert set(run.power["replications"]) == {500}


def test_where_delta_and_the_default_test_clearly_lead(run):
    rates, noise = run.rates.loc[100], run.noise.loc[100]
    lead = rates["delta"] - rates[["curvature", "ad", "combined"]].max(axis=1)
    assert list(lead.index[lead > 2 * np.sqrt(2) * noise["delta"]]) == ["half-normal", "mixture"]
    gain, error = rates["combined_less_ad"], noise["combined_less_ad"]
    assert (gain > 2 * error).sum() == 6
    assert list(gain.index[gain < -2 * error]) == ["spliced"]


def test_caution_explains_only_part_of_the_gap(run):
    mean = run.mean_rates.loc[100]
    assert list(run.true_rates["delta"] < 0.035) == [True, True, True, False, False]
    assert (run.true_rates["delta_at_10"] > run.true_rates["curvature"]).all()
    assert mean["delta"] < run.lenient["rate"].mean() < mean["curvature"] - 0.02
    assert set(run.each["replications"]) == {1500}


def test_the_intervals_are_too_narrow_only_in_small_samples(run):
    coverage = run.covered.groupby("n")["rate"].mean()
    assert coverage[30] < 0.93
    assert coverage[1000] == pytest.approx(0.95, abs=0.01)


def test_the_danish_losses_pass_with_sigma_above_that_of_pareto(run):
    xi, sigma = run.general.parameters.values()
    assert run.general.pvalue > 0.05
    assert sigma > xi * run.claim_threshold


def test_both_laws_fail_on_the_wet_days(run):
    for test in run.wet_days.values():
        assert test.pvalue < 0.05
        assert not test.caveats
        assert round(test.n, -3) == 2000


def test_both_laws_pass_on_the_wettest_days_and_nearly_agree(run):
    plain, general = (test.quantile(run.once) for test in run.wettest.values())
    assert min(test.pvalue for test in run.wettest.values()) > 0.05
    assert century_of(run, "generalised Pareto") < 100 < general.estimate < plain.estimate < 120
    assert round((general.high - general.low) / (plain.high - plain.low)) == 2
    assert 0 < run.xi_low < 0.05


def test_the_cautious_ranges_reach_about_twice_the_estimate(run):
    plain, general = (test.quantile(run.once, cautious=True) for test in run.wettest.values())
    assert (general.high - general.low) / (plain.high - plain.low) < 1.5
    for amount in (plain, general):
        assert amount.high / amount.estimate == pytest.approx(2, abs=0.25)


def test_coles_figures_come_back_and_the_shift_explains_ours(run):
    plain, shifted, rounded = (test.quantile(run.once) for test in run.moves.values())
    assert (round(run.plain.parameters["xi"], 3), round(plain.estimate, 1)) == (0.184, 106.3)
    assert abs(rounded.estimate - shifted.estimate) < 0.1 * (rounded.estimate - plain.estimate)
    assert rounded.estimate - plain.estimate < 5 < 100 < rounded.high - rounded.low
    assert round(run.rain[run.rain > 30].min() / 0.254) == 119
    assert run.start == pytest.approx(118.5 * 0.254)


def test_the_solutions_need_only_visible_cells_and_say_what_they_find():
    solved = run_chapter(
        "14_generalised_pareto", without=("hide-input",), replications=5, n_resamples=39
    )
    statistics = solved.pg.statistic(np.exp(solved.refitted), "ad")
    assert np.mean(statistics > solved.critical) < 0.02
