"""Dates as people write them, against the times from which the cells were printed."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.files import written

from paretogof_lite.checks import on_command_line
from paretogof_lite.reading.dates import as_times
from paretogof_lite.reading.recorded import read_observations

TIMES = [dt.datetime(1955, 5, 1, 9, 30) + dt.timedelta(days=611 * k, hours=k) for k in range(40)]


def parsed(cells, date_format=None):
    with on_command_line():
        return as_times(cells, np.arange(len(cells)) + 2, date_format, [])


@pytest.mark.parametrize("clock", ["", " %H:%M", "T%H:%M:%S.%f", " %I:%M:%S %p", " %H:%M UTC"])
@pytest.mark.parametrize(
    "day",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y"),
        *("%d %B %Y", "%b. %d, %Y", "%A, %B %dth %Y", "%d%b%Y", "%Y-%b-%d"),
    ],
)
def test_formats_are_found(day, clock):
    expected = np.array(TIMES, "M8[m]" if clock else "M8[D]")
    np.testing.assert_array_equal(parsed([t.strftime(day + clock) for t in TIMES]), expected)


@pytest.mark.parametrize(
    ("cells", "date_format", "expected"),
    [
        (["1/2/2020", "3/2/2020"], "day-first", ["2020-02-01", "2020-02-03"]),
        (["1/2/2020", "3/2/2020"], "month-first", ["2020-01-02", "2020-03-02"]),
        (["2020-01-02"], "day-first", ["2020-01-02"]),
        (["1/1/2020", "1/1/2019"], None, ["2020-01-01", "2019-01-01"]),
        (["20200102", "20191231"], None, ["2020-01-02", "2019-12-31"]),
        (["2020010223"], "%Y%m%d%H", ["2020-01-02T23"]),
        (["2020-01-02", "2020-01-02 01:00:00"], None, ["2020-01-02T00", "2020-01-02T01"]),
        (["2020-03-29T01:00+01:00", "2020-03-29T03:00+02:00"], None, ["2020-03-29T00", "2020-03-29T01"]),
        (["29.03.2020 01:00 +0100", "29.03.2020 03:00 +0200"], None, ["2020-03-29T00", "2020-03-29T01"]),
        (["2021.1", "2021.10"], None, ["2021-01", "2021-10"]),
        *[([c], None, ["2021-07"]) for c in ("2021Q3", "2021-Q3", "Q3 2021")],
        *[([c], None, ["2021-02"]) for c in ("02.2021", "2021.02", "2021-02", "Feb 2021")],
    ],
)  # fmt: skip
def test_readings(cells, date_format, expected):
    np.testing.assert_array_equal(parsed(cells, date_format), np.array(expected, "M8"))


def test_years_are_numbers():
    assert parsed(["2021", "622", "1999,5"]).tolist() == [2021, 622, 1999.5]
    assert parsed(["1", "10000"], "%Y").tolist() == [1, 10000]


@pytest.mark.parametrize(
    ("cells", "date_format", "words"),
    [
        (["1/1/2020", "1/2/2020"], None, "Line 3.*2020-02-01 or 2020-01-02.*--date-format day-first"),
        (["20-01-13", "20-01-14"], None, "Line 2.*could be"),
        (["13/1/2020", "14/1/2020", "1/15/2020"], None, "Line 4"),
        (["13/1/2020"], "month-first", "Line 2"),
        *[(["2020-01-01", bad], None, "--skip-line 3") for bad in ("", "2020-02-30", "2020-02", "now")],
        (["13/1/2020", "today"], None, "Line 3"),
        (["2020-01-01 10:00+01:00", "2020-01-01 11:00"], None, "Line 3"),
        (["2020", "2020-01-01"], None, "Line 3.*not a year"),
        *[([bad], None, "Line 2.*--date-format") for bad in ("1", "", "soon", "10:30", "Jan", "2020-H2")],
        (["44197"], None, "Line 2.*count of days"),
        (["1/2/2020"], "dd/mm/yyyy", "--date-format takes"),
        (["1/2/2020"], "%Y %Q", "no format"),
    ],
)  # fmt: skip
def test_refusals(cells, date_format, words):
    with pytest.raises(ValueError, match=words):
        parsed(cells, date_format)


def test_negate(tmp_path):
    (path := tmp_path / "returns").write_text("x\n-1.5\n0\n2.25\n")
    source = read_observations(path, negate=True)
    assert (str(source.data.values.tolist()), source.negated) == ("[1.5, 0.0, -2.25]", True)
    assert not read_observations(path).negated
    for name in "limit", "deductible", "censored":
        with pytest.raises(ValueError, match=f"negate cannot be combined with {name}"):
            read_observations(path, negate=True, **{name: 1})


@pytest.mark.parametrize(
    ("form", "given"),
    [
        *[(f, None) for f in ("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M:%S")],
        *[(f, f) for f in ("%Y%m%d%H", "%d/%m/%Y %H%M")],
    ],
)
def test_24_00_is_the_midnight_that_ends_its_day(form, given):
    hours = [dt.datetime(2020, 12, 24) + dt.timedelta(hours=k) for k in range(200)]
    eve, late = dt.timedelta(days=1), form.replace("%H", "24")
    cells = [t.strftime(form) if t.hour else (t - eve).strftime(late) for t in hours]
    np.testing.assert_array_equal(parsed(cells, given), np.array(hours, "M8[m]"))
    if "%M" in form:
        with pytest.raises(ValueError, match="Line 3"):
            parsed([cells[1], hours[0].strftime(late.replace("%M", "30"))], given)


def from_columns(tmp_path, rows, **options):
    names = [f"t{i}" for i in range(len(rows[0]))]
    lines = [[*names, "x"], *([*row, f"{1.5 + k % 7}"] for k, row in enumerate(rows))]
    (path := tmp_path / "record").write_text("\n".join(map(";".join, lines)), encoding="utf-8")
    return read_observations(path, column="x", time=names, **options).data.times


@pytest.mark.parametrize(
    ("parts", "unit", "given"),
    [
        ("%Y|%m", "M", None),
        ("%Y|%B", "M", None),
        ("%Y|%m|%d", "D", None),
        ("%y|%b|%d", "D", None),
        ("%Y.0|%m.0|%d.0", "D", None),
        ("%Y|%m|%d|%H", "h", None),
        ("%Y|%m|%d|%H|%M", "m", None),
        ("%Y|%m|%d|%H:%M", "m", None),
        ("%Y-%m-%d|%H:%M:%S", "m", None),
        ("%d/%m/%Y|%I:%M %p", "m", None),
        ("%Y%m%d|%H%M", "m", None),
        ("%Y%m%d|%H", "h", None),
        ("%d %b %Y|%H|%M", "m", None),
        ("%d%m%Y|%H:%M", "m", "%d%m%Y"),
        ("%d%m%Y|%Hh%M", "m", "%d%m%Y %Hh%M"),
        ("%Y|%j", "D", "%Y %j"),
    ],
)
def test_times_in_several_columns(parts, unit, given, tmp_path):
    rows = [t.strftime(parts).split("|") for t in TIMES]
    found = from_columns(tmp_path, rows, date_format=given)
    np.testing.assert_array_equal(found, np.array(TIMES, f"M8[{unit}]"))


@pytest.mark.parametrize(
    "row",
    ["2020 12 31 24", "2020 12 31 24 0", "2020-12-31 24:00", "2020-12-31 2400", "2021-01-01 2:00+02:00"],
)  # fmt: skip
def test_the_new_year_in_several_columns(row, tmp_path):
    assert from_columns(tmp_path, [row.split()]) == np.datetime64("2021-01-01")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("31 12 2020", "'2020' is no day of a month. A repeated time takes year, month, day"),
        ("2020 31 12", "'31' is no month"),
        ("2021 2 30", r"'2021 2 30' is not in the calendar.*skip_lines=\[2\].*years"),
        ("2021 2 3 25", "no time of day"),
        ("2021-02-03 2021-02-04", "no time of day"),
        ("2021-02-03T10:00 10:00", "no bare date"),
        ("2021 2 3 4 5 6", "too many"),
    ],
)
def test_refusals_of_several_columns(row, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        from_columns(tmp_path, [row.split()])


@pytest.mark.parametrize(
    "bad", ["1945-00-00", "2021-02-30", "3 März 2021", "3 août 2021", "3 мая 2021"]
)
@pytest.mark.parametrize("place", [0, 7])
def test_the_advice_for_a_bad_date_works(bad, place, tmp_path, run):
    cells = [t.strftime("%d %b %Y" if " " in bad else "%Y-%m-%d") for t in TIMES]
    cells[place] = bad
    lines = [f"{cell};{1.5 + k * 7 % 40}" for k, cell in enumerate(cells)]
    (path := tmp_path / "record").write_text("\n".join(["t;x", *lines]), encoding="utf-8")
    start = ("test", path, "--column", "x", "--n-resamples", 19, "--return-period", 10)
    status, _, error = run(*start, "--time", "t")
    assert status == 1 and "--date-format" not in error
    assert "--years, in place of --time" in error and run(*start, "--years", 65)[0] == 0
    assert ("in English" in error) == (" " in bad) and f"--skip-line {place + 2}" in error
    assert run(*start, "--time", "t", "--skip-line", place + 2)[0] == 0


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_before_1900_in_a_workbook(from_1904, tmp_path):
    days = [dt.datetime(1620, 11, 9), dt.datetime(1850, 3, 1, 18, 30), dt.datetime(1950, 3, 1)]
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in [("t", "x"), *zip(days, [-1.5, 2.5, 7.25], strict=True)]:
        book.active.append(row)
    book.save(path := tmp_path / "floods.xlsx")
    data = read_observations(path, time="t").data
    np.testing.assert_array_equal(data.times, np.array(days, "M8[m]"))
    assert data.values[0] == -1.5


def test_a_workbook_s_date_and_time(tmp_path):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["day", "hour", "x"])
        for i, (time, form) in enumerate([(0.5, "hh:mm"), (1, "hh:mm"), (1, "[h]:mm")], 1):
            sheet.write(i, 0, 44196, book.add_format({"num_format": "yyyy-mm-dd"}))
            sheet.write(i, 1, time, book.add_format({"num_format": form}))
            sheet.write(i, 2, 1.5 + i * i)

    (path := tmp_path / "gusts.xlsx").write_bytes(written(fill))
    expected = np.array(["2020-12-31T12", "2021-01-01", "2021-01-01"], "M8[h]")
    np.testing.assert_array_equal(
        read_observations(path, time=["day", "hour"]).data.times, expected
    )


def test_parquet_s_years_in_the_metadata_and_early_dates(tmp_path):
    path, x = tmp_path / "floods.parquet", [1.5, 2.5, 7.25]
    pd.DataFrame({"x": x}, pd.RangeIndex(2001, 2004, name="Year")).to_parquet(path)
    assert read_observations(path, time="year").data.times.tolist() == [2001, 2002, 2003]
    assert read_observations(path).data.values.tolist() == x
    days = np.array(["1620-11-09", "1850-03-01", "2020-01-01"], "M8[ms]")
    pq.write_table(pa.table({"t": days, "x": x}), path, use_deprecated_int96_timestamps=True)
    np.testing.assert_array_equal(read_observations(path, time="t").data.times, days)
