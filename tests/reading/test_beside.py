"""The columns beside the values, and those that nobody asked for."""

import bz2
import csv
import io
import re
import shlex
import subprocess
import sys

import click
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from reading.files import csv_text, ods, parquet, read, refusal, written, xlsx

from paretogof_lite import ParetoWarning, gof_test
from paretogof_lite.checks import on_command_line
from paretogof_lite.cli import file_options
from paretogof_lite.reading import read_column, source
from paretogof_lite.reading.formulas import Budget
from paretogof_lite.reading.recorded import read_observations

X = np.round(6000 * (1 + np.random.default_rng(3).pareto(1.5, 48)), 2).tolist()


def table(header, row, delimiter=";"):
    lines = [header, *(row(i, x) for i, x in enumerate(X))]
    return "\n".join(lines).replace(";", delimiter) + "\n"


def units_agree(content, amount, numbers):
    found = read(content, numbers=numbers)
    assert set(found.others[numbers[0]]) == {amount}
    return "one unit" not in " ".join(found.cautions)


NO_EVIDENCE = {
    "month": lambda i: f"{i % 12 + 1:02}.2021",
    "late month": lambda i: f"{i % 3 + 10}.{1990 + i}",
    "year": lambda i: f"{2018 + i // 12}.{i % 12 + 1}",
    "day": lambda i: f"{i % 28 + 1}.{i % 12 + 1}.",
    "time": lambda i: f"{10 + i % 14}.{i:02}",
    "tariff": lambda i: f"{100 + i % 3}.12",
    "Policy no": lambda i: f"{4711 + i}.01",
    "section": lambda i: ["1.2.3", f"{i + 40}.1"][i % 2],
}


@pytest.mark.parametrize("name", NO_EVIDENCE)
@pytest.mark.parametrize("mark", ".,")
def test_dates_and_codes_do_not_show_the_decimal_mark(name, mark):
    text = table(f"{name};x", lambda i, x: f"{NO_EVIDENCE[name](i)};{i + 1}{mark}125")
    assert "--decimal" in refusal(text, column="x")


def test_measurements_do_show_it():
    text = table("wind;x", lambda i, x: f"{i / 2};{i + 1}.125")
    assert read(text, column="x").values[0] == 1.125
    text = table("factor;x", lambda i, x: f"{i % 2 + 1.5};{i + 1},125")
    assert read(text, column="x").values[0] == 1125
    text = table("month;rate;x", lambda i, x: f"01.2021;1,5;{i + 1}.125")
    assert read(text, column="x").values[0] == 1125


@pytest.mark.parametrize("delimiter", ";,\t")
def test_a_deductible_with_a_mark_beside_whole_values_stops(delimiter):
    text = table("Monat;x;SB", lambda i, x: f"01.2021;{x:.0f};2.500", delimiter)
    assert "In 'SB': Line 2" in refusal(text, column="x", numbers=["SB"])
    assert set(read(text, column="x", numbers=["SB"], decimal=",").others["SB"]) == {2500}


def test_a_quoted_amount_does_not_run_into_the_next_column():
    found = read(table("x,d", lambda i, x: f'"${x:,.0f}",500'), numbers=["d"])
    assert (found.values.tolist(), found.others["d"][0]) == (np.round(X).tolist(), 500)


@pytest.mark.parametrize(("cell", "amount"), [("1", 1), ("2.500", 2.5)])
def test_three_decimals_are_still_decimals(cell, amount):
    found = read(table("x;d", lambda i, x: f"{x / 1000:.3f};{cell}", ","), numbers=["d"])
    assert (found.values[0], found.others["d"][0]) == (round(X[0] / 1000, 3), amount)


@pytest.mark.parametrize(
    ("header", "value", "other", "agree"),
    [
        ("x;d", "{}", "10%", False),
        ("x;d (%)", "{}", "10", False),
        ("x;d", "${}", "10 €", False),
        ("x_usd;d [EUR]", "{}", "10", False),
        ("x;d", "{}%", "£10", False),
        ("x;d", "{} €", "EUR 10", True),
        ("x;d", "${}", "10", True),
        ("x;d", "{}", "$10", True),
        ("x;d", "{}%", "10%", True),
    ],
)
def test_units_must_agree_between_columns(header, value, other, agree):
    text = table(header, lambda i, x: f"{value.format(x)};{other}")
    assert units_agree(text, 10, numbers=[2]) == agree


def flags(words, **options):
    found = read(csv_text([["x", "f"], *zip(X, words, strict=False)]), flags=["f"], **options)
    return found.others["f"].tolist(), " ".join(found.notes)


@pytest.mark.parametrize(
    "pair",
    ["Yes No", "y no", "1.0 0", "O N", "Sí no", "x -", "да нет", "x 0", "Y 0", "1 no", "yes nein"],
)
def test_a_pair_of_words(pair):
    found, notes = flags(pair.split() * 2)
    assert found == [True, False] * 2 and "flag" not in notes


@pytest.mark.parametrize("words", ["O S N", "Open Closed", "t s", "1 2", "yes S no"])
def test_other_words_must_be_named(words):
    first, *rest = words.split()
    with pytest.raises(ValueError, match="--censored-value"):
        flags([first, *rest])
    assert flags([first, *rest], censored_value=[first])[0] == [True] + [False] * len(rest)


def test_named_words():
    assert flags(["yes", "No"], censored_value=["no"])[0] == [False, True]
    assert flags(["O", "R", "S"], censored_value=["O", "R"])[0] == [True, True, False]
    assert flags(["2021-03-01", ""], censored_value=[""])[0] == [False, True]
    assert "'opne'" in flags(["Open", "Opne"], censored_value=["Open"])[1]
    with pytest.raises(ValueError, match="No cell is 'opne'"):
        flags(["Open", "Closed"], censored_value=["Opne"])


def test_empty_flags_among_yes_and_no_are_counted():
    assert "2 empty" in flags(["yes", "", "no", ""])[1]


def test_merged_cells_hold_their_value_but_a_merged_amount_is_one_claim():
    def fill(book):
        sheet = book.add_worksheet()
        sheet.merge_range("A1:B1", "Claims")
        sheet.write_row("A2", ["open", "x"])
        sheet.merge_range("A3:A4", "yes")
        sheet.merge_range("A5:A7", "no")
        sheet.write_column("B3", X[:3])
        sheet.merge_range("B6:B7", X[3])

    def span(word):
        start = '<table:table-cell table:number-rows-spanned="2" office:value-type="string">'
        return f"{start}<text:p>{word}</text:p></table:table-cell>"

    under = "<table:covered-table-cell/>"
    rows = zip(["open", span("yes"), under, span("no"), under], ["x", *X[:4]], strict=True)
    for data in written(fill), ods(rows):
        found = read(data, flags=["open"])
        assert found.values.tolist() == X[:4]
        assert found.others["open"].tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    "cell", ['"Big" loss', "a\x01b\0", "a\x1db", f'"{"long " * 40_000}"'], ids=len
)
def test_a_fault_spoils_only_its_own_cell(cell):
    text = table("note,x", lambda i, x: f'{cell if i == 9 else "fire"},"{x}"')
    assert read(text, column="x").values.tolist() == X
    text = table("note,x", lambda i, x: f"fire,{cell if i == 9 else x}")
    assert "Line 11" in refusal(text, column="x")


def test_parquet_dates_and_periods():
    never = pa.array([2**31 - 1] * len(X), pa.date32())
    nested = pa.ListArray.from_arrays(range(len(X) + 1), never)
    assert read(parquet(x=X, end=never, ends=nested)).values.tolist() == X
    years = pd.PeriodIndex(["2020", "2021", None], freq="Y")
    pd.DataFrame({"x": X[:3], "year": years}).to_parquet(out := io.BytesIO())
    assert read(out.getvalue(), labels=["year"]).others["year"].tolist() == ["2020", "2021", ""]


@pytest.mark.parametrize("label", ["Total 2021", "Yhteensä 2021"])
def test_a_total_with_the_form_of_an_identifier(label):
    text = table("id,x", lambda i, x: f"Claim {i},{x}")
    assert read(f"{text}{label},{sum(X):.2f}").values.tolist() == X
    assert read(f"{text}Storm 7,7000").values.tolist() == [*X, 7000]


@pytest.mark.parametrize("start", ["", "a,", "a;"])
def test_notes_below_an_empty_line(start):
    text = table(f"{start}x", lambda i, x: f"{start}{x}", ";")
    found = read(text + "\nSource: claims, motor, all\nAs of May 2021\n")
    assert (found.values.tolist(), found.n_missing) == (X, 0)
    assert "line 51" in " ".join(found.notes)
    assert "Line 51" in refusal(f"{text}\n{start}about 40\n")


def test_bzip2_at_any_level():
    assert read(bz2.compress(b"x\n1.5\n", 1)).values.tolist() == [1.5]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("金額", "cp932"),
        ("クレーム", "cp932"),
        ("赔付金额（元）", "gbk"),
        ("지급액", "cp949"),
        ("金额", "gbk"),
        ("赔付金额", "gbk"),
        ("날짜", "cp949"),
    ],
)
def test_headers_in_other_scripts(name, page):
    assert read(f"{name}\n1.5\n".encode(page)).name == name


def test_garbled_text_names_the_encoding():
    assert "--encoding" in refusal("x;f\n1.5;да\n".encode("cp1251"), flags=["f"])
    assert "--encoding" not in refusal("x;f\n1.5;ещё\n", flags=["f"])


def test_the_budget_is_for_all_sheets_together():
    budget = Budget(b"small")
    budget.spend(200 * 2**20, "One sheet")
    with pytest.raises(ValueError, match="Another is too large"):
        budget.spend(200 * 2**20, "Another")


def test_too_large_is_not_damaged(monkeypatch):
    def far(book):
        book.add_worksheet().write("BK1048576", 1)

    def copies(book):
        book.add_worksheet().write_column(0, 0, ["a" * 30_000] * 9000)

    cell = '<table:table-cell table:number-columns-repeated="1000"'
    cell += ' office:value-type="float" office:value="1"/>'
    block = f'</table:table-row><table:table-row table:number-rows-repeated="90000">{cell}'
    for data in written(far), written(copies), ods([[1], [block]]):
        assert "too large" in refusal(data)
    monkeypatch.setattr(source.zipfile, "ZipFile", lambda *_: bytearray(2**62))
    assert "too large for memory" in refusal(b"PK\3\4")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
@pytest.mark.slow
def test_the_largest_sparse_sheet_fits_in_two_gigabytes(tmp_path):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["x", *X])
        sheet.write("H1048576", "stray")

    (path := tmp_path / "far.xlsx").write_bytes(written(fill))
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31));"
        "from paretogof_lite import read_column; assert len(read_column(sys.argv[1])) == 48"
    )
    subprocess.run([sys.executable, "-c", code, path], check=True)


IN_DOUBT = {
    "mark": ("w;x\na;1.234\nb;12.500\n", {}),
    "one or two": ("1 234\n2 567\n", {"column": "1"}),
    "name or value": ("who,2024\na,1\nb,2\n", {}),
    "text": ("x\n1\nabc\n2\n", {}),
    "slipped": ("w,x\na,950\nb,1,234\nc,5\nd,6\n", {}),
    "currency": ("x\n$1\n€2\n", {}),
    "total": (table("id,x", lambda i, x: f"C{i},{x}") + f",{sum(X[:-2]):.2f}", {}),
    "counts": ("size,count\n1,50\n2,9\n3,2\n", {}),
    "day or month": ("t,x\n1/2/2020,1.5\n3/2/2020,2.5\n", {"time": "t"}),
    "bad date": ("t,x\n2020-01-02,1.5\n2020-02-30,2.5\n2020-03-01,2\n", {"time": "t"}),
}


@pytest.mark.parametrize("kind", IN_DOUBT)
def test_advice_works_when_followed(kind, tmp_path):
    text, given = IN_DOUBT[kind]
    (path := tmp_path / "data").write_text(text, encoding="utf-8")

    with pytest.raises(ValueError) as caught:
        read_observations(path, **given)
    assert "--" not in str(caught.value)
    cures = re.findall(r'(?:\w+=(?:"[^"]*"|\d+|\[.*?\])(?:, (?=\w+=))?)+', str(caught.value))
    assert cures
    for cure in cures:
        assert eval(f"read_observations(path, **given, {cure})").data.size

    command = click.command()(file_options.data_options(file_options.read))
    start = [str(path), *(f"--{name}={value}" for name, value in given.items())]
    with on_command_line():
        with pytest.raises(ValueError) as caught:
            command(start, standalone_mode=False)
        pattern = r"(?:--[a-z-]+ (?:' '|[.,](?= |$)|\d+|\w+-first|size|count\b)(?: (?=--))?)+"
        advice = re.findall(pattern, str(caught.value))
        assert len(advice) == len(cures)
        for cure in advice:
            assert command([*start, *shlex.split(cure)], standalone_mode=False).data.size


def test_dates_stay_with_their_values(tmp_path):
    days = pd.date_range("2020-01-01", periods=4, freq="12h")[::-1]
    values = [1.5, None, 3.5, 2.25]
    (tmp_path / "book").write_bytes(xlsx(A=[["t", "x"], *zip(days, values, strict=True)]))
    zoned = pa.array(days).cast(pa.timestamp("us", "+01:00"))
    (tmp_path / "parquet").write_bytes(parquet(t=zoned, x=values))
    for path in tmp_path.iterdir():
        data = read_observations(path, time="t").data
        assert dict(zip(data.values, data.times, strict=True)) == {
            x: day for x, day in zip(values, days, strict=True) if x
        }
    (path := tmp_path / "years").write_text("year,x\n2020,1.5\n2021,2.5\n")
    assert read_observations(path, time="year", by="year").data.times.tolist() == [2020, 2021]
    with pytest.raises(ValueError, match="Several columns"):
        read_column(path)


@pytest.mark.parametrize(
    ("header", "agree"),
    [
        *[(h, False) for h in ("x (EUR);d (kEUR)", "x;d ('000)", "x ($);d ($m)", "x;d_pct")],
        *[
            (h, False)
            for h in ("EUR x;USD d", "x_sek;d_nok", "x (Mio. €);d (€)", "x (万元);d (元)")
        ],
        *[
            (h, True)
            for h in (
                "x (k€);d (TEUR)",
                "x (kEUR);d",
                "x in 1000 €;d (k€)",
                "x;Limit 100%",
                "x $;ALL PERILS",
            )
        ],
        *[(h, True) for h in ("x €;claims over $1000", "x;Limit 2000", "x (MXN);d ($)")],
        *[(h, True) for h in ("x (SGD);d ($)", "x above 10 000 EUR;d (EUR)", "x over $1m;d ($)")],
        *[(h, True) for h in ("x xs 5 million;d (USD)", "x > 10'000 CHF;d (CHF)")],
        *[(h, False) for h in ("x above 10 000 EUR;d (USD)", "x 2021 k€;d (€)", "x;d in 1 000")],
    ],
)
def test_headers_name_units_and_scales(header, agree):
    text = table(header, lambda i, x: f"{x};10")
    assert units_agree(text, 10, numbers=[2]) == agree


def test_limits_and_deductibles_must_agree_with_each_other():
    assert not units_agree(table("x;d;l", lambda i, x: f"{x};€2;$9"), 2, numbers=[2, 3])


@pytest.mark.parametrize("other", ["A$", "C$", "CAD ", "S$", "R$", "€"])
def test_two_currencies_in_one_column_stop(other):
    text = table("x", lambda i, x: f"{other if i % 3 == 1 else '$'}{x}")
    assert "Line 3" in refusal(text) and "Convert to one" in refusal(text)


@pytest.mark.parametrize(("signs", "doubt"), [("€ EUR", False), ("$ US$", True), ("kr SEK", True)])
def test_two_signs_that_may_be_one_currency(signs, doubt):
    found = read(table("x", lambda i, x: f"{signs.split()[i % 2]}{x}"))
    assert (found.values.tolist(), bool(found.cautions)) == (X, doubt)


def test_every_result_warns_of_a_conflict_of_units(tmp_path):
    (path := tmp_path / "claims").write_text(table("x;d", lambda i, x: f"{x};10%"))
    with pytest.warns(ParetoWarning, match="'d' seems to be in %"):
        gof_test(read_observations(path, deductible="d").data, n_resamples=19, rng=1)


@pytest.mark.parametrize(
    ("ours", "theirs", "agree"),
    [
        ("0.00", "0%", False),
        ("0.00", "0.000%", False),
        ("[$€-407]0", '"$"0', False),
        ("[$€-407]0", '0 "EUR"', True),
        ('"$"0', r"0\ _€", True),
        ("0%", "0.0%", True),
    ],
)
def test_a_cell_s_format_shows_its_unit(ours, theirs, agree):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["x", "d"])
        sheet.write_column(1, 0, X, book.add_format({"num_format": ours}))
        sheet.write_column(1, 1, [0.1] * len(X))
        sheet.write(9, 1, 0.1, book.add_format({"num_format": theirs}))

    assert read(written(fill), column="x").values.tolist() == X
    assert units_agree(written(fill), 0.1, numbers=["d"]) == agree


def test_a_percentage_in_opendocument():
    cell = '<table:table-cell office:value-type="percentage" office:value="0.1">'
    cell += "<text:p>10%</text:p></table:table-cell>"
    assert not units_agree(ods([["x", "d"], *([x, cell] for x in X)]), 0.1, numbers=["d"])


@pytest.mark.parametrize("words", [["yes", "", "no"], ["x", "", "x"], ["yes", "-", "no"]])
def test_every_result_warns_of_empty_flags(words, tmp_path):
    (path := tmp_path / "claims").write_text(table("x;f", lambda i, x: f"{x};{words[i % 3]}"))
    source = read_observations(path, censored="f")
    with pytest.warns(ParetoWarning, match="16 empty flag"):
        gof_test(source.data, n_resamples=19, rng=1)
    assert "flag" not in " ".join(source.notes)


def test_a_huge_duration_is_not_damage():
    def fill(book):
        book.add_worksheet().write(0, 0, 2e9, book.add_format({"num_format": "[h]:mm"}))

    assert "formatted as a duration" in refusal(written(fill))


def test_the_limits_of_the_csv_module_are_left_alone():
    before = csv.field_size_limit()
    text = table("note,x", lambda i, x: '"{}",{}'.format('a ""b"", ' * (1, 30_000)[i == 9], x))
    assert read(text, column="x").values.tolist() == X
    assert csv.field_size_limit() == before
