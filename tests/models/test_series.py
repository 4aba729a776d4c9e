"""Episodes, observed time and return levels. The outside values are R's evd's and pyextremes'."""

from datetime import timedelta
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest

import paretogof_lite as pg
from paretogof_lite.chapters.studies.series_study import draw_days
from paretogof_lite.inference.clusters import chance_of_runs

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
RAIN = pg.load_rainfall()["rainfall"].to_numpy()
SPELLS = draw_days(np.random.default_rng(5), 7300, "autoregression", 0.9)
DATES = pd.date_range("2000-01-01", periods=len(SPELLS))


def fit(x, threshold=3.5, model="pareto", **recorded):
    data = pg.Observations(x, **recorded)
    return pg.gof_test(data, threshold=threshold, model=model, n_resamples=39, rng=1)


def test_the_rainfall_has_the_outside_values():
    peaks = fit(RAIN, 30, "gpd", per_year=365.25, run=1)
    assert peaks.n == len(peaks.episodes) == 145
    assert peaks.parameters == pytest.approx({"xi": 0.1714, "sigma": 7.789}, abs=6e-4)
    assert peaks.return_level(100).estimate == pytest.approx(105.5, abs=0.06)
    days = fit(RAIN, 30, "gpd", per_year=365)
    assert days.episodes is None and "clustering" not in days.caveats
    assert days.extremal_index == peaks.extremal_index == pytest.approx(0.94194, abs=1e-5)
    assert days.return_level(100).estimate == pytest.approx(106.3, abs=0.06)


@pytest.mark.parametrize("run", [1, 3, 10])
def test_episodes_are_those_of_a_walk_through_the_days(run):
    found = []
    for day in np.flatnonzero(SPELLS > 3.5):
        if not found or day - found[-1][1] > run:
            found.append([day, day, 0])
        found[-1][1:] = day, max(found[-1][2], SPELLS[day])
    assert fit(SPELLS, run=run).episodes.to_numpy().tolist() == found
    order = np.random.default_rng(0).permutation(len(SPELLS))
    for same in (f"{run}d", f"{24 * run}h", timedelta(days=run), pd.Timedelta(days=run), run):
        dated = fit(SPELLS[order], times=DATES[order], run=same).episodes
        assert dated["peak"].tolist() == [peak for *_, peak in found]
        assert dated["start"].tolist() == [DATES[start] for start, *_ in found]


def test_a_gap_in_the_dates_parts_episodes_and_is_not_observed():
    x, dates = (
        np.array([5, 6, 1, 1, 7, 8, 1, 1, 9, 1.0]),
        DATES[[0, 1, 2, 3, 4, 50, 51, 52, 53, 54]],
    )
    result = fit(x, 2, times=dates, run=1)
    assert result.episodes["peak"].tolist() == [6, 7, 8, 9]
    assert result.tail.rate() == pytest.approx(4 / (10 / 365.25))


@pytest.mark.parametrize(
    ("times", "years"),
    [
        (pd.date_range("2000", periods=2400, freq="h", tz="Europe/Oslo"), 100 / 365.25),
        (pd.date_range("2000", periods=1461, tz="Europe/Oslo"), 4),
        (pd.bdate_range("2000-01-01", "2009-12-31"), 10),
        (pd.period_range("1980-01", periods=240, freq="M"), 20),
        (DATES[np.random.default_rng(0).random(7300) < 0.5], 10),
        (DATES[DATES.month >= 11], 20 * 61 / 365.25),
        (np.arange(1900, 2000), 100),
        (DATES[np.r_[:1826, :50, 5475:7300]], 10),  # A hole, and a few repeated dates.
        (DATES[SPELLS > 2.7], np.ptp(np.flatnonzero(SPELLS > 2.7)) / 365.25),  # Flood days alone.
        (DATES.append(pd.date_range("2020", periods=17532, freq="h")), 22),  # The step changes.
        (np.datetime64("1950-01") + np.arange(120), 10),
        (pl.Series(DATES.to_numpy()), 20),
        (np.repeat(np.arange(2010, 2020), 30), 10),
        (pg.load_danish()["date"], 11),
        (list(DATES.strftime("%Y-%m-%d"))[::-1], 20),
    ],
)
def test_the_years_observed(times, years, rng):
    result = fit(1 + rng.pareto(2, len(times)), 1, times=times)
    assert result.n / result.tail.rate() == pytest.approx(years, rel=0.02)
    assert "years observed" in str(result)


def test_a_return_level_is_the_quantile_of_its_period(danish):
    result = fit(danish, 10, per_year=197)
    assert result.return_level(20).estimate == pytest.approx(
        10 * (20 * 109 / 11) ** (1 / result.shape)
    )
    rivals = pg.compare_tails(pg.Observations(danish, per_year=197), threshold=10, n_resamples=19)
    assert list(rivals.return_level(20)) == pytest.approx(list(rivals.quantile(1 - 1 / 3940)))
    with pytest.warns(pg.ParetoWarning, match="far beyond the record"):
        result.return_level(100)
    with pytest.raises(ValueError, match="below the threshold"):
        result.return_level(0.05)


def test_a_date_index_changes_no_number():
    plain, dated = fit(SPELLS), fit(pd.Series(SPELLS, DATES))
    assert (plain.pvalue, plain.shape, plain.n) == (dated.pvalue, dated.shape, dated.n)
    assert dated.return_level(10) == pytest.approx(fit(SPELLS, per_year=365.25).return_level(10))


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(DATES[::2], dtype="timestamp[ns][pyarrow]"),
        pd.Index(DATES[::2].tz_localize("UTC"), dtype="timestamp[us, tz=UTC][pyarrow]"),
        pd.Index(DATES[::2].date, dtype="date32[pyarrow]"),
        pd.Index(DATES[::2].date),
    ],
    ids=lambda index: str(index.dtype),
)
def test_dates_of_other_types(index):
    x = SPELLS[::2]
    for data in pg.Observations(pd.Series(x, index)), pg.Observations(x, times=pd.Series(index)):
        np.testing.assert_array_equal(data.times, DATES[::2])


def test_years_override_the_times_which_still_part_the_episodes():
    shuffled = pd.Series(SPELLS, DATES).sample(frac=1, random_state=0)
    dated, told = fit(shuffled, run="3d"), fit(shuffled, run="3d", years=40)
    assert told.episodes.equals(dated.episodes) and told.tail.rate() == told.n / 40
    assert fit(SPELLS, run=3, years=40).return_level(50) == told.return_level(50)
    data = told.tail.data
    for same in pg.Observations(data, run=2), data.replace(run=None), data.take(np.arange(99)):
        assert same.calendar.years == 40


def test_a_gap_of_centuries_in_nanoseconds():
    times = np.array(["1700-01-01", "2000-01-01", "2000-01-09", "2000-01-10"], "M8[ns]")
    assert pg.Observations([1, 2, 3, 4], times=times).calendar.span == pytest.approx(300, abs=0.1)


def test_the_chance_of_few_runs_by_enumeration():
    runs = [1 + np.sum(np.diff(places) > 1) for places in combinations(range(11), 4)]
    for most in (1, 2, 3, 4):
        assert chance_of_runs(most, 4, 11) == pytest.approx(np.mean(np.array(runs) <= most))


@pytest.mark.parametrize("threshold", [None, 3.5])
def test_clusters_get_a_caveat_but_a_sorted_file_does_not(threshold):
    result = fit(SPELLS, threshold)
    assert result.caveats == ("clustering",) and not result.exact and "run=" in result.remedy
    for ordered in (np.sort(SPELLS), np.sort(SPELLS)[::-1]):
        assert "clustering" not in fit(ordered, threshold).caveats


def test_a_scan_finds_episodes_afresh_and_rounding_keeps_them():
    scan = pg.scan_thresholds(pg.Observations(SPELLS, run=3), n_resamples=39, rng=1)
    assert scan.table["n"].tolist() == [fit(SPELLS, u, run=3).n for u in scan.table["threshold"]]
    for model in ("pareto", "gpd"):
        rounded = fit(np.round(SPELLS, 1), 3.55, model, run=3, resolution=0.1)
        assert rounded.n == fit(SPELLS, 3.55, run=3).n


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: fit(SPELLS, run=2, limit=9), "run cannot be combined with limit"),
        (lambda: fit(np.ceil(SPELLS), model="zeta", run=2), "cannot allow for run"),
        (lambda: fit(SPELLS, run="2d"), "needs times"),
        (lambda: fit(SPELLS, run="2d", years=20), "needs times"),
        (lambda: fit(SPELLS, years=20, per_year=365), "years or per_year"),
        (lambda: fit(SPELLS, years=0), "years must be a positive"),
        (lambda: fit(SPELLS, run=0), "run must be"),
        (lambda: fit(SPELLS, run=1.5), "run must be"),
        (lambda: fit(SPELLS, None, run=2), "episode"),
        (lambda: fit(SPELLS, times=DATES, per_year=365), "times or per_year"),
        (lambda: fit(SPELLS, times=DATES.strftime("%d/%m/%Y")), "to_datetime"),
        (lambda: fit(SPELLS, times=DATES.where(np.arange(7300) != 3)), "position 3"),
        (lambda: fit(SPELLS, run=2).quantile(0.999), "peaks"),
        (lambda: fit(SPELLS, run=2).layer(5, 5), "peaks"),
        (lambda: fit(SPELLS).return_level(50), "per_year"),
        (lambda: fit(SPELLS, "100%"), "percentile"),
    ],
)
def test_refusals_name_their_cause(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_the_stored_study_meets_its_aims():
    rates = pg.load_results("series_study")
    rates = rates.pivot(index=["dependence", "strength", "years"], columns="outcome", values="rate")
    assert rates[["peaks rejected", "gpd rejected"]].stack().between(0.03, 0.08).all()
    assert (rates[rates["peaks n"] >= 50][["peaks covered", "gpd covered"]] >= 0.9).all(axis=None)
    independent, strong = (rates.loc["autoregression", r, 30] for r in (0, 0.9))
    assert strong["warned"] >= 0.95 and independent["warned"] <= 0.02
    assert independent["any caveat"] <= 0.03


def test_advice_keeps_what_was_declared():
    x = pg.Observations(np.round(SPELLS, 1), resolution=0.1, times=DATES)
    remedy = pg.gof_test(x, threshold=3.55, n_resamples=39).remedy
    assert remedy == 'Observations(x, run="auto"), model="gpd"'
    again = pg.Observations(x, run="auto")
    assert (again.resolution, again.run, x.run) == (0.1, "auto", None)
    assert (again.times == DATES).all()


def test_a_record_of_one_season_gets_a_warning():
    winter = DATES.month >= 10
    with pytest.warns(pg.ParetoWarning, match=r"one season.*years=20\)"):
        fit(SPELLS[winter], times=DATES[winter]).return_level(10)
