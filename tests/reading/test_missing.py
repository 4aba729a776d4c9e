"""Numbers and words that the user declares missing, against the same file with empty cells."""

import re
import shlex

import numpy as np
import pytest
from reading.files import read, refusal, xlsx

import paretogof_lite as pg
from paretogof_lite.reading.recorded import read_observations

X = np.round(1 + np.random.default_rng(4).pareto(2, 40), 2).tolist()
GONE = {0, 1, 2, 17, 39}
KEPT = [x for i, x in enumerate(X) if i not in GONE]


def cells(code, spell=str):
    return [code if i in GONE else spell(x) for i, x in enumerate(X)]


def with_dates(column):
    return "Date;Flow\n" + "".join(f"{1950 + i}-01-01;{c}\n" for i, c in enumerate(column))


@pytest.mark.parametrize(
    ("cell", "given"),
    [
        *[(cell, 99) for cell in ("99", "99.00", " 99.0", "9.9e1", "+99")],
        *[("99", given) for given in ("99.00", 99.0, "99,0", [np.int64(99)], np.array([99.0]))],
        *[(cell, "-9999") for cell in ("-9999.0", "−9999", "(9999)", "-9,999.00")],
        *[("Ice", given) for given in ("Ice", "ice", ["Eqp", "ICE", 99])],
        *[(word, word) for word in ("no data", "***", "#DIV/0!", "M", "<0.1", "inf")],
    ],
)
def test_a_declared_cell_is_like_an_empty_one(cell, given):
    found = read(with_dates(cells(cell)), column="Flow", labels=["Date"], missing=given)
    empty = read(with_dates(cells("")), column="Flow", labels=["Date"])
    assert (found.values.tolist(), found.n_missing) == (KEPT, len(GONE))
    assert found.others["Date"].tolist() == empty.others["Date"].tolist()
    assert f"Cells counted as missing: 5 ({cell.strip()!r})" in " ".join(found.notes)


@pytest.mark.parametrize("header", [[], ["Flow"]])
def test_a_word_on_the_first_rows_is_no_header(header):
    found = read("\n".join(header + cells("Ice")), missing="Ice")
    assert (found.values.tolist(), found.n_missing) == (KEPT, len(GONE))
    assert found.name == (header[0] if header else "column 1")


def test_a_code_shows_neither_the_decimal_mark_nor_the_unit():
    commas = cells("999.9", lambda x: str(x).replace(".", ","))
    assert read(with_dates(commas), missing=999.9).values.tolist() == KEPT
    assert read(with_dates(cells("-999", "{}%".format)), missing=-999).values.tolist() == KEPT


def test_in_a_workbook(tmp_path):
    rows = [["Flow"], *([x] for x in cells(99.0, float)), ["Ice"]]
    (path := tmp_path / "flow.xlsx").write_bytes(xlsx(A=rows))
    found = pg.read_column(path, "Flow", missing=["Ice", 99])
    assert (found.values.tolist(), found.n_missing) == (KEPT, len(GONE) + 1)


def test_the_columns_beside_the_values(tmp_path):
    (path := tmp_path / "claims").write_text(
        "x,limit,n,open,line\n5.5,99,99,1,M\n7.5,50,2,M,F\n99,50,3,0,F\n8.5,M,4,0,F\n"
    )
    roles = {"limit": "limit", "counts": "n", "censored": "open", "by": "line"}
    found = read_observations(path, column="x", missing=[99, "M", 0], keep_lines=[2, 5], **roles)
    assert found.data.limit.tolist() == [np.inf, 50, np.inf]
    assert found.data.counts.tolist() == [99, 2, 4]
    assert found.data.censored.tolist() == [True, False, False]
    assert "1 empty flag" in found.data.notes[0] and found.groups.tolist() == ["M", "F", "F"]


def test_the_advice_for_recurring_words_works(tmp_path):
    text = with_dates(["no data", *cells("Ice")[1:]])
    advice = re.search(r"pass (--missing.*?)\. ", refusal(text))[1]
    assert read(text, missing=shlex.split(advice)[1::2]).values.tolist() == KEPT
    (path := tmp_path / "flow").write_text(text)
    with pytest.raises(ValueError, match=re.escape("missing=['no data', 'Ice']")):
        pg.read_column(path)


@pytest.mark.parametrize("column", [[*X, "Ice", *X], cells("<0.1"), ["Fire", "Motor"] * 9 + [7]])
def test_other_text_is_not_called_missing(column):
    assert "--missing" not in refusal(with_dates(column), column="Flow", header_line=1)
