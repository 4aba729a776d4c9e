"""Runs a chapter's code in this process, so that a test can look at its variables."""

from functools import cache
from types import SimpleNamespace

from matplotlib import pyplot as plt

from paretogof_lite.chapters.display import collected
from paretogof_lite.checks import quietly
from paretogof_lite.publishing import notebooks
from paretogof_lite.publishing.notebooks import tagged


def run_chapter(name, *, without=("solution",), **parameters):
    """The variables at the end of a notebook, run without the cells of these tags."""
    variables = {"__name__": "__main__"}
    cells = notebooks.read(notebooks.sources()[name])["cells"]
    with collected(), quietly():
        for number, cell in enumerate(cells):
            if cell["cell_type"] != "code" or tagged(cell, *without):
                continue
            exec(compile(cell["source"], f"{name}, cell {number}", "exec"), variables)
            if tagged(cell, "parameters"):
                variables.update(parameters)
    plt.close("all")
    return SimpleNamespace(**variables)


@cache
def default_run(name):
    """The run that the chapter's text describes."""
    return run_chapter(name)
