"""Doubts about a record. Each piece of advice is followed, to the level that Hill's formula gives."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from inference.clean_records import KINDS, as_dates, false_warnings, outages_found, warnings_for

import paretogof_lite as pg
from paretogof_lite.inference.record import doubts_of_groups, missing_codes

DAYS = pd.date_range("2001-01-01", "2012-12-31")


def level(x, threshold, years, period=20):
    tail = np.asarray(x)[np.asarray(x) > threshold]
    return threshold * (period * len(tail) / years) ** np.log(tail / threshold).mean()


def losses(rng, n):
    return np.round(10 * (1 + rng.pareto(2, n)), 6)


@pytest.fixture
def ask(run, tmp_path):
    """The JSON of `test` on a table, with its notes as one text and its 20-year level."""

    def ask(table, options, command="test"):
        pd.DataFrame(table).to_csv(path := tmp_path / "record.csv", index=False)
        period = "" if command == "scan" else "--return-period 20"
        usual = f"--column x --threshold 12 --seed 1 --n-resamples 39 --json {period}"
        status, out, error = run(command, path, *shlex.split(f"{usual} {options}"))
        assert status == 0, error
        record = json.loads(out)
        levels = record.get("return_levels") or [{}]
        return record | {"notes": " ".join(record["notes"]), "level": levels[0].get("estimate")}

    return ask


def advised(record, flag):
    return re.search(rf"{flag} -?\d+(\.\d+)?", record["notes"])[0]


def events(rng, n=400):
    return pd.DataFrame({"t": np.sort(rng.choice(DAYS, n)), "x": losses(rng, n)})


@pytest.mark.parametrize("placeholders", [["1900-01-01"], ["1900-01-01"] * 9 + ["2099-12-31"]])
def test_a_placeholder_date(placeholders, ask, rng):
    table = events(rng)
    table.loc[: len(placeholders) - 1, "t"] = pd.to_datetime(placeholders)
    first = ask(table, "--time t")
    assert "from 1900-01-01 to 2001" in first["notes"]
    second = ask(table, f"--time t {advised(first, '--years')}")
    assert second["level"] == pytest.approx(level(table["x"], 12, 12), rel=0.02)
    assert "--years" not in second["notes"]


def test_a_placeholder_that_puts_the_level_below_the_threshold(ask, rng, run, tmp_path):
    table = events(rng, 100).astype({"t": str})
    table.loc[0, "t"] = "9999-12-31"
    table.to_csv(path := tmp_path / "far.csv", index=False)
    status, _, error = run("test", path, "--time", "t", "--return-period", 20)
    assert status == 1 and "a record of 7,999 years" in error and "--years" in error
    assert ask(table, "--time t --years 12")["level"] == pytest.approx(level(table["x"], 12, 12))


@pytest.mark.parametrize("lost", [[2005, 2006, 2007], [2003, 2006, 2010]])
@pytest.mark.parametrize("time", ["t", "year"])
def test_outages(lost, time, ask, rng):
    table = events(rng).assign(year=lambda table: table["t"].dt.year)
    table = table[~table["year"].isin(lost)]
    first = ask(table, f"--time {time}")
    second = ask(table, f"--time {time} {advised(first, '--years')}")
    assert second["level"] == pytest.approx(level(table["x"], 12, 9), rel=0.02)


@pytest.mark.parametrize("kind", KINDS)
def test_clean_records_are_seldom_doubted(kind):
    gaps, stations = false_warnings(kind, 100)
    assert gaps <= (5 if kind == "clusters" else 2) and stations == 0


def test_an_outage_of_a_quarter_is_found():
    assert outages_found(200, 0.25, 30) == 30


def test_a_short_season_is_no_outage_but_a_lost_one_is(rng):
    year, time_of_year = rng.integers(5, size=1000), rng.uniform(0.3, 0.7, 1000)
    dates = as_dates(year + time_of_year)
    assert warnings_for(dates[(year != 2) | (time_of_year < 0.55)], rng) == ""
    assert "from 1971-09" in warnings_for(dates[year != 2], rng)


def test_large_numbers_in_a_warning_are_written_out(rng):
    dates = np.append(as_dates(rng.uniform(0, 10, 200)), np.datetime64("9999-12-31"))
    assert "a gap of 8,020 years" in warnings_for(dates, rng)
    assert "about 1,460 rows" in warnings_for(np.repeat(np.arange(2001.0, 2007), 1460), rng)


def test_the_danish_losses_are_not_doubted(ask):
    table = pg.load_danish().rename(columns={"loss": "x"})
    for rows in table, table[table["x"] > 10]:
        assert "--years" not in ask(rows, "--time date")["notes"]


@pytest.mark.parametrize("kept", ["wet days", "one season"])
def test_days_that_have_no_row(kept, ask, rng):
    days = DAYS[rng.random(len(DAYS)) < 0.5] if kept == "wet days" else DAYS[DAYS.month >= 11]
    table = {"t": days, "x": losses(rng, len(days))}
    assert advised(ask(table, "--time t"), "--years") == "--years 12"
    second = ask(table, "--time t --years 12")
    assert second["level"] == pytest.approx(level(table["x"], 12, 12))
    assert "--years" not in second["notes"]


@pytest.mark.parametrize("order", ["station", "t"])
def test_stacked_stations(order, ask, rng):
    parts = {"A": DAYS[:1461], "B": DAYS[:1461], "C": DAYS[730:1461]}
    table = pd.concat(pd.DataFrame({"station": s, "t": t}) for s, t in parts.items())
    table = table.assign(x=losses(rng, len(table))).sample(frac=0.95, random_state=1)
    table = table.sort_values([order, "t"])
    assert "--by COLUMN" in ask(table, "--time t")["notes"]
    for group in ask(table, "--time t --by station")["groups"]:
        x = table["x"][table["station"] == group["group"]]
        expected = level(x, 12, len(x) / 365.25)
        assert group["return_levels"][0]["estimate"] == pytest.approx(expected)
        assert "stations" not in " ".join(group["notes"])


def test_each_group_was_observed_for_all_the_years(ask, rng):
    table = pd.DataFrame({"line": rng.choice(["Fire", "Motor"], 300), "x": losses(rng, 300)})
    (doubt,) = doubts_of_groups(pg.Observations(table["x"], per_year=30))
    assert "30 rows a year" in doubt and "years=10)" in doubt
    for group in ask(table, "--by line --years 10")["groups"]:
        expected = level(table["x"][table["line"] == group["group"]], 12, 10)
        assert group["return_levels"][0]["estimate"] == pytest.approx(expected)


@pytest.mark.parametrize("run_length", ["auto", "3d"])
def test_times_too_coarse_for_a_run(run_length, ask, rng):
    x = np.where(rng.random(len(DAYS)) < 0.03, losses(rng, len(DAYS)), 1)
    table = {"t": DAYS, "y": DAYS.year, "m": DAYS.month, "d": DAYS.day, "x": x}
    for time in "--time y", "--time y --time m":
        assert ask(table, f"{time} --run {run_length}")["notes"].count("too coarse") == 2
    dated = ask(table, f"--time t --run {run_length}")
    parts = ask(table, f"--time y --time m --time d --run {run_length}")
    assert parts["level"] == dated["level"] and "coarse" not in parts["notes"]
    rows = ask(table, "--time y --run 3")
    assert rows["n"] == ask(table, "--time t --run 3d")["n"] and "coarse" not in rows["notes"]


@pytest.mark.parametrize(("code", "negate"), [(999.9, ""), (-99, ""), (-999, "--negate")])
def test_a_pile_at_a_code(code, negate, ask, rng):
    x = losses(rng, 1461)
    table = pd.DataFrame({"t": DAYS[:1461], "x": -x if negate else x})
    table.loc[500:599, "x"] = code
    first = ask(table, f"--time t {negate}")
    assert "The level takes" in first["notes"]
    second = ask(table, f"--time t {negate} {advised(first, '--missing')}")
    expected = level(np.delete(x, range(500, 600)), 12, 1361 / 365.25)
    assert (second["level"], second["n_missing"]) == (pytest.approx(expected), 100)


def test_codes_are_told_from_caps(rng):
    def codes(*parts, **recorded):
        return missing_codes(pg.Observations(np.concatenate(parts), **recorded))

    waves = np.round(1 + rng.pareto(3, 1000), 2)
    assert codes(waves) == codes(waves, [99.0] * 2) == codes(waves, [100.0] * 9) == []
    assert codes(waves, [99.0] * 3, [999.9] * 5, [-32768] * 4) == [-32768, 99, 999.9]
    assert codes(waves, [99.0] * 30, [120.5]) == [99]
    assert codes(waves, [99.0], counts=[1] * 1000 + [30]) == [99]
    assert codes(waves, [99.0] * 30, limit=99) == []
    assert codes(np.minimum(np.round(30 * waves), 99)) == []
    capped = (np.minimum(100 * (1 + rng.pareto(1.5, 500)), 999) for _ in range(300))
    assert sum(bool(codes(x)) for x in capped) <= 15


def test_a_spreadsheet_s_days_as_years(rng):
    table = events(rng)
    times = (table["t"] - pd.Timestamp("1899-12-30")).dt.days
    with pytest.warns(pg.ParetoWarning, match="count of days") as caught:
        result = pg.gof_test(pg.Observations(table["x"], times=times), threshold=12, n_resamples=39)
    with pytest.warns(pg.ParetoWarning, match="takes times like 36"):
        result.return_level(100)
    cure = re.search(r"pandas\.to_datetime\(.*?\)", str(caught[0].message))[0]
    data = pg.Observations(table["x"], times=eval(cure, {"pandas": pd, "times": times}))
    result = pg.gof_test(data, threshold=12, n_resamples=39)
    assert result.return_level(20).estimate == pytest.approx(level(table["x"], 12, 12), rel=0.02)


def test_the_other_commands_take_the_options(ask, rng, run):
    table = {"y": DAYS.year, "m": DAYS.month, "d": DAYS.day, "x": losses(rng, len(DAYS))}
    table = pd.DataFrame(table)[::20].astype(object)
    expected = level(table["x"][5:].astype(float), 12, 10)
    table.iloc[:5, 3] = "Ice"
    options = "--time y --time m --time d --years 10 --missing Ice"
    assert ask(table, options, "scan")["n_missing"] == 5
    rivals = ask(table, options, "compare")["return_levels"][0]["amounts"]
    assert rivals["pareto"] == pytest.approx(expected)
    status, _, error = run("test", "--example", "danish", "--years", 11, "--per-year", 197)
    assert status == 1 and "--years or --per-year" in error
