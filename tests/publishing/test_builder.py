"""The builder, on a book of two tiny notebooks."""

import json
import os
import shutil
import sys
import tempfile

import pytest

from paretogof_lite.locations import ROOT
from paretogof_lite.publishing import builder, execution, notebooks, profiles, runs
from paretogof_lite.publishing.notebooks import code_cell, markdown_cell

pytestmark = pytest.mark.slow

METADATA = notebooks.read(notebooks.sources()["index"])["metadata"]


def write(path, code, text=""):
    cells = [
        markdown_cell(f"# Title\n{text}"),
        code_cell(f"{notebooks.DEFAULTS_COMMENT}\nk = 1  # Why.", "parameters"),
        code_cell(code),
    ]
    path.write_text(notebooks.dumps({"nbformat": 4, "metadata": METADATA, "cells": cells}))


@pytest.fixture
def book(tmp_path, monkeypatch):
    for folder in ("notebooks", "book", "package"):
        (tmp_path / folder).mkdir()
    write(tmp_path / "notebooks/index.ipynb", "print('k is', k)")
    write(tmp_path / "notebooks/assignment.ipynb", "")
    (tmp_path / "book/build.md").write_text("# Build\n")
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: index\nchapters:\n- file: assignment\n- file: build\n"
    )
    shutil.copy(ROOT / "_config.yml", tmp_path)
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    monkeypatch.setattr(notebooks, "NOTEBOOKS", tmp_path / "notebooks")
    monkeypatch.setattr(builder, "ROOT", tmp_path)
    monkeypatch.setattr(builder, "PROSE", tmp_path / "book")
    monkeypatch.setattr(runs, "PACKAGE", tmp_path / "package")
    return tmp_path


def test_runs_again_exactly_when_an_input_changed(book, monkeypatch):
    def executed(*overrides):
        sources = {name: notebooks.read(path) for name, path in notebooks.sources().items()}
        log = []
        runs.run_all(
            sources, profiles.resolve(sources, "default", overrides), book / "out", log.append
        )
        return sorted(line.split(":")[0] for line in log if "executed" in line)

    # The name of the file that it reads appears nowhere in the notebook.
    code = "from paretogof_lite import datasets\nopen(getattr(datasets, 'DAN' + 'ISH')).close()"
    write(book / "notebooks/assignment.ipynb", code)
    assert executed() == ["assignment", "index"]
    (book / "notebooks/index.ipynb").touch()
    changed, hash_of = {"paper_rates.csv"}, runs._hash
    monkeypatch.setattr(
        runs, "_hash", lambda path: "new" if path.name in changed else hash_of(path)
    )
    assert executed() == []
    changed.add("danish_fire_losses.csv")
    assert executed() == ["assignment"]
    write(book / "notebooks/index.ipynb", "print(k)")
    assert executed() == ["index"]
    own = book / "claims.csv"
    for text in ("1", "2"):
        own.write_text(text)
        assert executed(f"index.k={own}") == ["index"]
    (book / "package/table.css").touch()
    assert executed(f"index.k={own}") == ["assignment", "index"]


def test_a_registered_kernel_is_passed_over(tmp_path, monkeypatch):
    spec = {"argv": ["false", "{connection_file}"], "display_name": "Other", "language": "python"}
    (tmp_path / "kernels/python3").mkdir(parents=True)
    (tmp_path / "kernels/python3/kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    write(tmp_path / "one.ipynb", "import sys\nprint(sys.executable)")
    executed = execution.execute("one", notebooks.read(tmp_path / "one.ipynb"), {})
    assert executed["cells"][-1]["outputs"][0]["text"].strip() == sys.executable


@pytest.mark.parametrize(
    ("code", "seconds", "message"),
    [
        ("import time\ntime.sleep(600)", "2", "stopped after 2 seconds"),
        ("import os\nos._exit(1)", "", "lost its kernel"),
        ("", "soon", "PARETOGOF_CELL_SECONDS must"),
    ],
)
def test_a_hung_or_dead_kernel_is_reported(code, seconds, message, tmp_path, monkeypatch):
    monkeypatch.setenv("PARETOGOF_CELL_SECONDS", seconds)
    write(tmp_path / "one.ipynb", code)
    with pytest.raises(ValueError, match=message):
        execution.execute("one", notebooks.read(tmp_path / "one.ipynb"), {})


def test_a_build_and_the_failures_that_leave_it_whole(book, monkeypatch):
    source = (book / "notebooks/index.ipynb").read_bytes()
    front = builder.build_book(book / "out", overrides=["k=7"])
    page = front.read_text("utf-8")
    assert "k is 7" in page
    assert page.count("# Why.") == 1
    assert "run with other parameters" in page and "these default values" not in page
    download = (front.parent / "_sources/index.ipynb").read_text("utf-8")
    assert "`k = 7`" in download and "papermill index.ipynb out.ipynb" in download
    assert "mybinder" not in page and "github.com" not in page
    assert (book / "notebooks/index.ipynb").read_bytes() == source

    write(book / "notebooks/assignment.ipynb", "1 / 0")
    with pytest.raises(ValueError, match=r"assignment failed.*ZeroDivisionError"):
        builder.build_book(book / "out", overrides=["k=7"])
    write(book / "notebooks/assignment.ipynb", "", "[dead](nowhere.md)")
    with pytest.raises(ValueError, match=r"assignment.*nowhere"):
        builder.build_book(book / "out", overrides=["k=7"])
    assert front.read_text("utf-8") == page

    write(book / "notebooks/assignment.ipynb", "")
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    page = builder.build_book(book / "out", overrides=["k=7"]).read_text("utf-8")
    assert "mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/notebooks/index.ipynb" in page


@pytest.mark.skipif(os.name != "posix", reason="needs Unix sockets")
@pytest.mark.parametrize(("subfolder", "transport"), [("a", "ipc"), ("a" * 110, "tcp")])
def test_kernels_take_no_port_unless_the_socket_path_is_too_long(
    tmp_path, monkeypatch, subfolder, transport
):
    code = "import ipykernel\nprint(ipykernel.get_connection_info(unpack=True)['transport'])"
    write(tmp_path / "one.ipynb", code)
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        os.mkdir(folder := os.path.join(short, subfolder))
        monkeypatch.setattr(tempfile, "tempdir", folder)
        executed = execution.execute("one", notebooks.read(tmp_path / "one.ipynb"), {})
        assert os.listdir(folder) == []
    assert executed["cells"][-1]["outputs"][0]["text"].strip() == transport


def test_other_peoples_files_are_safe(book):
    (book / "html").mkdir()
    (book / "html/mine.html").touch()
    with pytest.raises(ValueError, match="did not write"):
        builder.build_book(book)
    with pytest.raises(ValueError, match="sources"):
        builder.build_book(book / "book" / "out")


def test_a_copy_without_the_sources_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "NOTEBOOKS", tmp_path / "absent")
    with pytest.raises(ValueError, match="lacks the book's sources"):
        builder.build_book(tmp_path / "out")


@pytest.mark.parametrize("profile", ["default", "quick", "full", "example"])
def test_profiles_name_real_parameters(profile):
    sources = {name: notebooks.read(path) for name, path in notebooks.sources().items()}
    values = profiles.resolve(sources, profile, ["variance.sizes=[10, 20]", "estimator=mme"])
    assert (values["03_variance"]["sizes"], values["07_power"]["estimator"]) == ([10, 20], "mme")
    assert values["07_power"].get("recompute", False) == (profile == "full")
