"""Notebooks and programs written for an earlier release keep working."""

import json
import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import paretogof_lite as pg
from paretogof_lite._moved import MOVED
from paretogof_lite.publishing import notebooks

REFERENCE = Path(__file__).parents[1] / "reference"
IMPORTS = REFERENCE / "780e0cc/imports.txt"
NAMES = REFERENCE / "af059c0/names.txt"
# Each parameter that a notebook had in any release, with its latest released default.
PARAMETERS = json.loads((REFERENCE / "notebook_parameters.json").read_text())
# Defaults that also suit a reader's file. The chapter's own tests hold that, on its example, they
# come to the released values.
RESTATED = {"16_return_levels": {"threshold": "98%", "thresholds": None}}
# Every module path and name that the notebooks, the benchmark and the manual of 1.0.0 use.
RELEASED = {
    "": "Design Distribution GofResult ParetoWarning Statistic ThresholdScan "
    "distribution estimate_shape gof_table gof_test load_danish load_delhi "
    "load_results null_variance scan_thresholds simulate statistic",
    "checks": "quietly",
    "cli": "main",
    "datasets": "DANISH DANISH_THRESHOLD",
    "diagnostics": "cluster_peaks high_quantiles mean_excess",
    "experiments": "beside_table_8 dependent_pareto fits_at repeat_scan repeat_test "
    "robust_variance sampling_distribution spliced_sample "
    "variance_estimates",
    "locations": "ROOT write_atomically",
    "presentation.data_plots": "box_plot excess_and_hill paper_figure picked_thresholds scan seasons "
    "survival_and_qq",
    "presentation.display": "listed literal outcome say show table",
    "presentation.explorer": "explorer",
    "presentation.law_plots": "convergence curves hazards influence normal_qq null_laws "
    "residual_lives survival_curves variance_ratios",
    "presentation.paper_tables": "agreement pvalue_table rate_table",
    "presentation.selfcheck": "check",
    "presentation.study_plots": "dot_plot heat_map level_by_shape ours_against_paper power_by_size",
    "publishing.runs": "store_delhi",
    "reading": "read_column",
    "resampling": "usable_cores",
    "statistics": "TESTS",
    "study.catalogue": "PAPER_ALTERNATIVES PRACTICAL_ALTERNATIVES STUDIES",
    "study.summaries": "beside_paper by_law compare ranking select",
    "tail": "select_tail",
    "theory": "asymptotic_variance departure limiting_shape mean_residual_life",
}


@pytest.mark.parametrize("path", RELEASED)
def test_released_names(path):
    module = import_module(f"paretogof_lite.{path}".strip("."))
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []


def test_old_paths_import_in_every_style_and_in_silence():
    program = (
        f"from paretogof_lite import {', '.join(old for old in MOVED if '.' not in old)}; "
        f"import {', '.join(f'paretogof_lite.{old}' for old in MOVED)}; "
        "import paretogof_lite.tail as tail; "
        "import paretogof_lite as pg; assert pg.gof.gof_test is pg.gof_test and tail.select_tail"
    )
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], capture_output=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, b"")


@pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
@pytest.mark.parametrize(
    ("options", "pvalue"),
    [
        ({"threshold": 13.5}, 0.87),
        (
            {
                "threshold": 13.5,
                "inclusive": True,
                "test": "delta",
                "estimator": "mme",
                "calibration": "bootstrap",
            },
            0.939,
        ),
        ({"threshold": 10, "resolution": 1}, 0.246),
        ({"threshold": 10, "resolution": 1, "inclusive": True}, 0.053),
    ],
)
def test_seeded_pvalues_are_those_of_the_release(options, pvalue, danish):
    x = np.round(danish) if "resolution" in options else danish
    assert pg.gof_test(x, n_resamples=999, rng=7, **options).pvalue == pvalue


@pytest.mark.parametrize("line", IMPORTS.read_text().splitlines()[1:], ids=lambda s: s.split()[1])
def test_imports_of_released_notebooks(line):
    names = {}
    exec(line, names)
    assert set(line.partition(" import ")[2].split(", ")) <= names.keys()


@pytest.mark.parametrize("name", NAMES.read_text().splitlines()[1:])
def test_names_of_the_notebooks_with_two_imports(name):
    import_module("paretogof_lite.notebook")
    assert attrgetter(name)(pg) is not None


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("law", "curves"),
        ("data", "seasons"),
        ("study", "ours_against_paper"),
        ("recording", "two_fits"),
    ],
)
def test_a_retired_figure_is_still_in_its_module(module, name):
    plots = import_module(f"paretogof_lite.chapters.figures.{module}_plots")
    assert getattr(plots, name).__name__ == name
    assert not hasattr(plots, "no_such_figure")


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_notebook_keeps_its_parameters_and_their_defaults(name):
    today = notebooks.parameter_values(notebooks.read(notebooks.sources()[name]))
    expected = PARAMETERS[name] | RESTATED.get(name, {})
    assert {key: today.get(key, "missing") for key in expected} == expected
