"""Where a warning points, when a bar is drawn, and how text is wrapped and objects behave."""

import dataclasses
import inspect
import textwrap

import numpy as np
import pytest
import tqdm
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.inference.console import as_lines, wrapped
from paretogof_lite.models.selection import select_tail

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")

X = np.random.default_rng(1).permutation(stats.pareto.ppf((np.arange(60) + 0.5) / 60, 1.1))
TIED = np.round(X * 2) / 2
FEW = {"n_resamples": 39, "rng": 1}


def fitted(x=X, **recording):
    return pg.gof_test(pg.Observations(x, **recording), threshold=0.9, **FEW)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pg.gof_test(TIED, **FEW), "Heavy ties"),
        (lambda: pg.gof_table(TIED, **FEW), "Heavy ties"),
        (lambda: pg.scan_thresholds(TIED, [1, 2], n_resamples=99, rng=1), "ties"),
        (lambda: pg.compare_tails(X, n_resamples=9, rng=1), "so few resamples"),
        (lambda: fitted().layer(5), "no upper end"),
        (lambda: fitted(TIED, resolution=0.5).layer(0.5, 3), "priced on rounded values"),
        (lambda: fitted(years=2).return_level(1000), "far beyond the record"),
        (lambda: fitted(X[:15]).quantile(0.99, cautious=True), "too short to refit"),
        (lambda: fitted(X[:15]).layer(5, 5, cautious=True), "too short to refit"),
        (lambda: fitted(X[:15], years=9).return_level(9, cautious=True), "too short to refit"),
    ],
)
def test_a_warning_points_at_the_users_line(call, words):
    with pytest.warns(pg.ParetoWarning) as caught:
        call()
    places = {(w.filename, w.lineno) for w in caught if words in str(w.message)}
    assert places == {(__file__, call.__code__.co_firstlineno)}


@pytest.mark.parametrize(
    "function", [pg.gof_test, pg.gof_table, pg.scan_thresholds, pg.compare_tails, pg.explain]
)
def test_a_bar_is_drawn_only_on_request_and_leaves_no_trace(function, monkeypatch):
    bars = []

    def record(items, **options):
        bars.append(options)
        return items

    monkeypatch.setattr(tqdm, "tqdm", record)
    function(X[:28], n_resamples=99, rng=1)
    assert not bars
    function(X[:28], n_resamples=99, rng=1, progress=True)
    assert bars
    assert not any(bar["leave"] for bar in bars)


@pytest.mark.parametrize("function", [pg.gof_test, pg.gof_table, pg.compare_tails, pg.explain])
def test_a_value_on_the_threshold_is_left_out_by_default(function):
    assert inspect.signature(function).parameters["inclusive"].default is False


def test_a_line_holds_92_columns_and_no_option_is_split():
    assert wrapped("a" * 90 + " b").splitlines() == ["a" * 90 + " b"]
    assert wrapped("a" * 91 + " b").splitlines() == ["a" * 91, "b"]
    assert wrapped("a" * 80 + " --return-period").splitlines() == ["a" * 80, "--return-period"]


def test_the_text_of_a_row_hangs_beside_its_name():
    expected = f"""\
        Verdict      {"a" * 75}
                     hangs"""
    assert as_lines([("Verdict", "a" * 75 + " hangs")]) == textwrap.dedent(expected)


@pytest.mark.parametrize(
    "make",
    [
        fitted,
        lambda: select_tail(X),
        lambda: select_tail(TIED, resolution=0.5),
        lambda: select_tail(pg.Observations(X, limit=9)),
        lambda: select_tail(pg.Observations(TIED, limit=9, resolution=0.5)),
        lambda: select_tail(X, model="gpd"),
        lambda: select_tail(TIED, resolution=0.5, model="gpd"),
        lambda: select_tail(np.round(X), model="zeta"),
        lambda: pg.scan_thresholds(X, [1, 2], n_resamples=99, rng=1),
        lambda: pg.compare_tails(X, n_resamples=9, rng=1),
    ],
)
def test_a_fit_is_frozen_is_equal_only_to_itself_and_prints_no_arrays(make):
    one, other = make(), make()
    assert len({one, one, other}) == 2
    assert "array(" not in repr(one)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(one, dataclasses.fields(one)[0].name, None)


def test_observations_print_their_size_and_recording():
    assert repr(pg.Observations(X)) == "<Observations: 60 values>"
    table = pg.Observations([1, 2], counts=[1000, 500], resolution=1)
    assert repr(table) == "<Observations: 1,500 values, with counts, resolution>"
