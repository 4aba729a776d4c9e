import io
import zipfile

import pytest

from paretogof_lite.chapters.selfcheck import check
from paretogof_lite.publishing import downloads, notebooks
from paretogof_lite.publishing.notebooks import markdown_cell, tagged

SOURCES = {name: notebooks.read(path) for name, path in notebooks.sources().items()}


def answer_cells(name):
    cells = downloads.with_answer_cells(SOURCES[name])["cells"]
    return [cells[i + 1] for i, cell in enumerate(cells) if tagged(cell, "exercise")]


@pytest.mark.parametrize(
    ("answer", "verdict"), [("None", "No answer yet"), ("3.0", "Not yet"), ("5.198", "Correct")]
)
def test_an_answer_is_judged_without_the_solution(answer, verdict, capsys):
    cell = answer_cells("15_pricing")[0]  # 10^1.5 (20^-0.5 - 50^-0.5) / 0.5 = 5.198
    assert not tagged(cell, "solution")
    exec(cell["source"].replace("None", answer), {"check": check})
    assert capsys.readouterr().out.startswith(verdict)


@pytest.mark.parametrize("name", SOURCES)
def test_every_self_check_gets_a_cell_that_needs_no_solution(name, capsys):
    for cell in answer_cells(name):
        if cell["source"].startswith(downloads.YOUR_ANSWER):
            exec(cell["source"], {"check": check})
    checks = [cell for cell in SOURCES[name]["cells"] if tagged(cell, "self-check")]
    assert capsys.readouterr().out.count("No answer yet") == len(checks)


def test_only_a_note_of_several_cells_is_opened():
    short = "<details><summary>Short</summary>Text</details>"
    texts = [short, f"{short}<details><summary>Long</summary>", "</details>"]
    opened = downloads.with_long_notes_open({"cells": [markdown_cell(text) for text in texts]})
    texts[1] = f"{short}<details open><summary>Long</summary>"
    assert [cell["source"] for cell in opened["cells"]] == texts


def test_the_bundle_has_the_data_of_the_commands_but_not_that_of_delhi(tmp_path, monkeypatch):
    (tmp_path / "raw").mkdir()
    for name in ("README.md", "raw/lossalae.csv", "raw/delhi_air_quality.csv"):
        (tmp_path / name).write_text("1")
    monkeypatch.setattr(downloads, "DATA", tmp_path)
    (bundle,) = downloads.files_to_download({}, {}).values()
    names = zipfile.ZipFile(io.BytesIO(bundle)).namelist()
    assert names[1:] == ["data/README.md", "data/raw/lossalae.csv"]
