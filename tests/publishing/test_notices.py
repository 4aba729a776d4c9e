"""What the builder adds to a notebook."""

import shlex

import pytest
from markdown_it import MarkdownIt

from paretogof_lite.publishing import notebooks, notices, profiles
from paretogof_lite.publishing.notebooks import DEFAULTS_COMMENT, code_cell, markdown_cell

CHAPTERS = [name for name in notebooks.sources() if name[0].isdigit()]


def notebook(**values):
    values = {"shape": 3.0, "sizes": [10, 20], "file": None} | values
    lines = [DEFAULTS_COMMENT, *(f"{name} = {value!r}" for name, value in values.items())]
    opening = markdown_cell("# Title\n\n**Why?**")
    return {"cells": [opening, code_cell("\n".join(lines), "parameters")]}


def test_a_default_given_again_is_no_change():
    executed = notebook(shape=3)
    assert notices.with_changes_named(executed, notebook()) == executed


def test_the_changed_parameters_alone_are_named_under_the_title():
    executed = notebook(sizes=[10], file="`a`_*b*.csv")
    opening, parameters = notices.with_changes_named(executed, notebook())["cells"]
    title, notice, question = opening["source"].split("\n\n")
    assert (title, question) == ("# Title", "**Why?**")
    words = MarkdownIt().parseInline(notice)[0].children
    named = [word.content for word in words if word.type == "code_inline"]
    assert named == ["sizes = [10]", "file = '`a`_*b*.csv'"]
    assert parameters["source"].startswith("shape = 3.0")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapters_papermill_command_changes_one_of_its_parameters(name):
    source = notebooks.read(notebooks.sources()[name])
    download = notices.with_how_to_run_download(name, source, profiles.example_for(name))
    (added,) = [cell["source"] for cell in download["cells"] if cell not in source["cells"]]
    (command,) = [line for line in added.splitlines() if line.startswith("papermill")]
    *start, parameter, value = shlex.split(command)
    assert start == ["papermill", f"{name}.ipynb", "out.ipynb", "-p"]
    assert value != str(notebooks.parameter_values(source)[parameter])
    assert ("paretogof data" in added) == (name == "09_delhi")
