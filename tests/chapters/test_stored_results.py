import json
from dataclasses import replace

import numpy as np
import pytest

import paretogof_lite as pg
from paretogof_lite.chapters.studies.catalogue import STUDIES, TRIALS
from paretogof_lite.chapters.studies.stored import CELL
from paretogof_lite.chapters.studies.summaries import beside_paper, compare, select
from paretogof_lite.locations import RESULTS

LONG = ("level_study", "route_study", "season_study", "series_study")


def slow_if_long(names):
    return [pytest.param(name, marks=pytest.mark.slow) if name in LONG else name for name in names]


def test_the_papers_tables_reproduce():
    gaps = beside_paper(pg.load_results("paper_protocol"))["gap"].abs()
    assert len(gaps) == 2090
    assert gaps.mean() <= 0.012
    assert np.mean(gaps <= 0.05) >= 0.97


@pytest.mark.parametrize("name", STUDIES)
def test_stored_results_come_from_the_catalogues_designs(name):
    record = json.loads((RESULTS / f"{name}.meta.json").read_text())
    assert record["designs"] == [design.describe() for design in STUDIES[name]]
    assert set(pg.load_results(name)["replications"]) == {10_000}


@pytest.mark.parametrize("name", slow_if_long(["paper_protocol", "level_study", "fair_study"]))
def test_todays_code_gives_the_stored_numbers(name):
    stored = pg.load_results(name)
    for design in STUDIES[name]:
        tests = ["delta"] if design.calibration == "bootstrap" else design.tests
        part = replace(design, distributions=design.distributions[-1:], sizes=[25], tests=tests)
        both = pg.simulate(part).merge(stored, on=[*CELL, "calibration"])
        assert len(both) == 2 * len(tests)
        # Another processor may round a borderline sample the other way.
        np.testing.assert_allclose(both["rate_x"], both["rate_y"], atol=0.0003)


@pytest.mark.parametrize("name", slow_if_long(TRIALS))
def test_todays_trials_begin_as_the_stored_ones_did(name):
    """A spot check: the first replications of every setting. If it fails, reproduce the study."""
    record, trials = json.loads((RESULTS / f"{name}.meta.json").read_text()), TRIALS[name]
    assert record["designs"] == [trials.describe()]
    for setting, then, now in zip(
        trials.settings, record["first_outcomes"], trials.first, strict=True
    ):
        assert then.keys() == now.keys(), setting
        for outcome in then:
            values = [np.array(one[outcome].split(), dtype=float) for one in (now, then)]
            np.testing.assert_allclose(*values, 1e-4, 1e-8, err_msg=f"{outcome} in {setting}")


def test_every_stored_table_is_in_the_catalogue():
    assert {path.stem for path in RESULTS.glob("*.csv")} == {*STUDIES, *TRIALS}


def test_exact_holds_its_level_in_every_stored_cell():
    exact = select(pg.load_results("level_study"), calibration="exact")
    assert exact["rate"].between(0.04, 0.06).all()


def test_interpolated_bootstrap_is_the_nested_one():
    nested = pg.load_results("bootstrap_check")
    for name in ("level_study", "fair_study"):
        both = compare(nested, select(pg.load_results(name), calibration="bootstrap"))
        # Not in standard errors: with 999 resamples, the nested one is a slightly different test.
        assert both["gap"].abs().max() < 0.02


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "rates.csv").write_text("rate,format_version\n0.5,2\n")
    with pytest.raises(ValueError, match="upgrade"):
        pg.load_results(tmp_path / "rates.csv")
