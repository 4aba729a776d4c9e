"""A chapter is a notebook that a reader can take apart.

That it imports only the two public paths is tested in ``tests/test_layout.py``.
"""

import ast

import pytest
from chapter_runs import run_chapter

from paretogof_lite.publishing import notebooks, runs
from paretogof_lite.publishing.notebooks import DEFAULTS_COMMENT, tagged

SOURCES = {name: notebooks.read(path) for name, path in notebooks.sources().items()}
CHAPTERS = [name for name in SOURCES if name[0].isdigit()]


def calls_in(cell, function):
    calls = [node for node in ast.walk(ast.parse(cell["source"])) if isinstance(node, ast.Call)]
    return [call for call in calls if ast.unparse(call.func) == function]


def code_cells(name):
    return [cell for cell in SOURCES[name]["cells"] if cell["cell_type"] == "code"]


@pytest.mark.parametrize("name", [*CHAPTERS, "index", "book_and_paper"])
def test_the_parameters_say_that_the_text_describes_the_defaults(name):
    (parameters,) = [cell for cell in code_cells(name) if tagged(cell, "parameters")]
    assert parameters["source"].splitlines()[0] == DEFAULTS_COMMENT


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_plots_in_the_open(name):
    visible = [cell for cell in code_cells(name) if not tagged(cell, "hide-input", "solution")]
    assert any(calls_in(cell, "plt.subplots") and calls_in(cell, "show") for cell in visible)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_plain_figure_has_an_alt_text(name):
    for cell in code_cells(name):
        for call in calls_in(cell, "plt.subplots"):
            labelled = "label" in [keyword.arg for keyword in call.keywords]
            assert labelled or "fig.set_label(" in cell["source"], cell["source"]


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_and_its_solutions_run_without_the_hidden_cells(name, request, capsys):
    if name == runs.DELHI:
        request.getfixturevalue("delhi")  # Skips the test where the data is absent.
    run_chapter(name, without=("hide-input",))
    checks = [cell for cell in code_cells(name) if tagged(cell, "self-check")]
    assert capsys.readouterr().out.splitlines().count("Correct.") == len(checks)
