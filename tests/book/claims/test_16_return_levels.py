"""What the text of chapter 16 says in words, and what the chapter does with a reader's file."""

import numpy as np
import pandas as pd
import pytest
from chapter_runs import default_run, run_chapter

import paretogof_lite as pg
from paretogof_lite.datasets import DANISH

pytestmark = pytest.mark.slow

NAME = "16_return_levels"
INDEPENDENT = ("autoregression", 0.0)
WEAK = ("autoregression", 0.7)
STRONGEST = ("autoregression", 0.98)
VOLATILE = ("volatility", 0.98)
UNEVEN = ["seasons", "trend"]


@pytest.fixture
def page():
    return default_run(NAME)


def rates_of(name):
    study = pg.load_results(name).query("years == 30")
    return study.pivot(index=["dependence", "strength"], columns="outcome", values="rate")


@pytest.fixture
def high():
    """The stored study at the 98th percentile."""
    return rates_of("series_study")


@pytest.fixture
def low():
    """The stored study at the 90th percentile."""
    return rates_of("season_study")


@pytest.fixture
def run_on(tmp_path):
    """Runs the chapter on a file of these columns."""

    def run(columns, **parameters):
        path = tmp_path / "record.csv"
        pd.DataFrame(columns).to_csv(path, index=False)
        return run_chapter(NAME, file=str(path), n_resamples=99, **parameters)

    return run


def dates(count):
    return pd.date_range("2001-01-01", periods=count)


def pareto_days(count):
    """Independent, with shape 3 and scale 1."""
    return 1 + np.random.default_rng(1).pareto(3, count)


def test_the_creek_has_no_gap_and_its_greatest_flood_came_in_august_2001(page):
    assert (page.series.index.diff()[1:] == pd.Timedelta(days=1)).all()
    assert f"{page.series.idxmax():%B %Y}" == "August 2001"


def test_high_days_come_together(page):
    assert page.u == 94  # The exercises name it, and it was the default of 1.1.0.
    assert page.thresholds == [80, 94, 110, 130, 150, 200]
    assert page.high.mean() == pytest.approx(1 / 50, abs=0.001)
    assert 0.4 < page.again < 0.5
    assert page.by_day.caveats == ("clustering",)


def test_a_run_of_two_weeks_leaves_three_floods_for_eight_exceedances(page):
    assert 12 <= page.run <= 16
    assert len(page.peaks) / page.high.sum() == pytest.approx(3 / 8, abs=0.01)
    assert len(page.peaks) < page.theta * page.high.sum()
    assert (page.waits == page.run).sum() > 1


def test_the_scan_picks_its_lowest_threshold_and_the_peaks_pass(page):
    assert page.scan.threshold == min(page.thresholds) < page.u
    assert page.result.pvalue > 0.05
    assert page.result.caveats == ()


def test_the_level_is_a_little_above_the_record_and_could_be_twice_that(page):
    greatest = page.series.max()
    assert 1 < page.level.estimate / greatest < 1.2
    assert page.level.high > 3 * page.level.low
    assert page.cautious.low < page.level.low
    assert page.cautious.high > page.level.high > 2 * greatest
    assert page.cautious.low < 0.7 * greatest
    assert round(page.cautious.high / greatest) == 3
    assert f"quote the range {page.ends(page.cautious)}" in page.advice


def test_longer_runs_and_higher_thresholds_lower_the_level_inside_the_interval(page):
    for varied in (page.by_run, page.by_threshold):
        assert np.corrcoef(np.arange(len(varied)), varied["level"])[0, 1] < -0.7
        assert varied["level"].between(page.level.low, page.level.high).all()


def test_the_laws_that_pass_agree_and_pareto_gives_three_times_as_much(page):
    ratios = page.by_law["level"] / page.level.estimate
    passes = page.by_law["p-value"] > 0.05
    assert passes.sum() >= 4
    assert ratios[passes].between(0.8, 1.001).all()
    assert not passes["pareto"]
    assert ratios["pareto"] == pytest.approx(3, abs=0.25)


def test_floods_are_commonest_in_march_and_greatest_in_summer(page):
    month = page.floods.index.month.to_series(index=page.floods.index)
    summer = month.between(5, 8)
    assert month.value_counts().idxmax() == 3
    assert summer.mean() == pytest.approx(1 / 3, abs=0.02)
    assert summer[page.floods.nlargest(8).index].sum() >= 7


def test_the_median_flow_has_risen_and_the_highest_has_not(page):
    early, late = np.array_split(page.values, 2)
    assert np.median(late) > 1.2 * np.median(early)
    assert page.trend.pvalue > 0.05


def test_dependence_ruins_the_test_of_days_and_not_that_of_peaks(high):
    assert high["days rejected"].nlargest(2).min() > 0.4
    assert high["peaks rejected"].between(0.035, 0.08).all()
    assert high["peaks rejected"].idxmax() == WEAK
    assert high["gpd rejected"].between(0.035, 0.06).all()


def test_at_the_high_threshold_the_interval_of_the_peaks_nearly_holds(high):
    assert high[["peaks covered", "gpd covered"]].min(axis=None) > 0.9
    assert high["days covered"].min() < 0.25
    assert high["gpd covered"].idxmin() == high["gpd n"].idxmin() == STRONGEST


def test_the_invented_days_bunch_but_are_not_alike(page):
    assert page.index < 1 / 3
    assert page.likeness(page.flow, 94) > 0.1
    assert abs(page.likeness(page.invented, page.top_tenth)) < 0.05
    assert "clustering" not in page.seasonal["all days"].caveats


def test_a_needless_run_puts_the_level_far_too_high(page):
    days, peaks = (fit.return_level(50) for fit in page.seasonal.values())
    assert days.low < page.truth < days.high
    assert peaks.low > 1.5 * page.truth


def test_with_seasons_or_a_trend_the_days_are_sound_and_pareto_peaks_are_not(low):
    uneven = low.loc[UNEVEN]
    assert uneven["days rejected"].between(0.03, 0.07).all()
    assert uneven["days covered"].between(0.93, 0.97).all()
    assert (uneven["peaks rejected"] > 0.5).all()
    assert (uneven["peaks covered"] < 0.01).all()


def test_pareto_peaks_can_miss_a_third_of_the_time_where_the_test_seldom_objects(low):
    assert low.loc[WEAK, "peaks covered"] == pytest.approx(2 / 3, abs=0.04)
    assert low.loc[WEAK, "peaks rejected"] < 0.12


def test_the_generalised_law_mends_the_peaks(low):
    assert (low["gpd covered"] > 0.88).all()
    assert low["gpd rejected"].idxmax()[0] == low["gpd covered"].idxmin()[0] == "trend"


def test_the_cautious_range_holds_from_peaks_but_is_no_cure_for_clusters(low):
    assert low[["peaks cautious", "gpd cautious"]].min(axis=None) > 0.95
    assert low["days cautious"].nsmallest(2).max() < 0.75


def test_the_caveat_tells_clusters_from_seasons(high, low):
    assert high.loc[INDEPENDENT, "warned"] < 0.01
    assert (low.loc[UNEVEN, "warned"] < 0.03).all()
    assert (low["warned"].drop(UNEVEN) > 0.95).all()
    assert (high["warned"].drop([INDEPENDENT, WEAK, VOLATILE]) > 0.9).all()


def test_at_the_high_threshold_the_caveat_misses_some_clusters(high, low):
    assert high.loc[WEAK, "warned"] < 0.5
    assert high.loc[WEAK, "days covered"] > 0.85
    assert high.loc[VOLATILE, "warned"] < 0.5
    assert high.loc[VOLATILE, "days covered"] < 0.5
    assert (low.loc[UNEVEN, "gpd covered"] > 0.85).all()


def test_the_rain_hardly_clusters(page):
    assert page.rain_index > 0.9
    assert abs(page.century["days"].estimate - page.century["peaks"].estimate) < 1


def test_the_fire_losses_climb_fourfold_with_each_tenfold_period(page):
    levels = page.fire_levels["estimate"]
    assert levels[100] / levels[10] == pytest.approx(4, abs=0.3)
    assert levels[100] > 2 * page.fires["loss"].max()


def test_independent_days_with_dates_in_three_columns_get_no_run(run_on):
    day = dates(3653)
    columns = {"Y": day.year, "M": day.month, "D": day.day, "Flow": pareto_days(3653)}
    own = run_on(columns, column="Flow", time=["Y", "M", "D"], period=20)
    assert own.record.run is None
    assert own.cautious.low < (20 * 365.25) ** (1 / 3) < own.cautious.high
    assert own.advice.startswith("If 10 years were observed, quote")


def test_spells_of_three_days_are_counted_once(run_on):
    peaks = pareto_days(1200)
    spells = np.outer(peaks, [0.99, 1, 0.98]).ravel()
    own = run_on({"Date": dates(3600), "Flow": spells}, time="Date", threshold=3)
    assert own.record.run == "auto"
    assert set(own.result.episodes["peak"].round(9)) <= set(peaks.round(9))
    assert own.result.n <= (peaks > 3).sum()


def test_a_record_without_dates_needs_its_years(run_on):
    columns = {"Flow": pareto_days(2000)}
    with pytest.raises(ValueError, match="how long was observed"):
        run_on(columns)
    own = run_on(columns, read_options={"years": 8})
    assert own.rate == 40 / 8


def test_a_code_for_no_value_stops_the_decision_until_it_is_declared(run_on):
    heights = pareto_days(1461).round(4)
    heights[500:560] = 99
    columns = {"Date": dates(1461), "Height": heights}
    assert run_on(columns, time="Date", threshold=2).advice.startswith("Decide nothing")
    declared = run_on(columns, time="Date", threshold=2, read_options={"missing": [99]})
    assert declared.days.calendar.years == pytest.approx((1461 - 60) / 365.25)
    assert "quote the range" in declared.advice


def test_a_list_of_events_takes_the_same_steps():
    own = run_chapter(NAME, file=str(DANISH), time="date", threshold=10, n_resamples=99)
    assert own.result.n == (pg.load_danish()["loss"] > 10).sum()
    assert own.advice.startswith("If 11 years were observed, quote")


def test_a_bad_file_gets_the_error_of_the_package(run_on):
    columns = {"Date": dates(4), "Flow": [1.5, "Ice", 2.0, 7.0]}
    with pytest.raises(ValueError, match="Line 3: 'Ice' is not a number"):
        run_on(columns, column="Flow", time="Date")
