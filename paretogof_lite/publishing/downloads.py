"""The files that a reader takes away from the site, made fit for plain Jupyter."""

from collections.abc import Collection

from ..datasets import DELHI_NAME
from ..locations import DATA
from . import notebooks, notices, profiles
from .notebooks import Cell, Notebook, code_cell, tagged
from .wheel import WHEEL_NAME, as_zip, files_in, pack_wheel

YOUR_ANSWER = "answer = None  # Work out your answer here, and run this cell."


def files_to_download(
    sources: dict[str, Notebook], executed: dict[str, Notebook]
) -> dict[str, bytes]:
    """Each file, by its path in the site."""
    bundle = {WHEEL_NAME: pack_wheel()} | _raw_data()
    for name, source in sources.items():
        to_work_in = with_answer_cells(source)
        bundle[f"{name}.ipynb"] = _for_plain_jupyter(name, to_work_in, neighbours=sources)
    files = {notices.BUNDLE: as_zip(bundle)}
    for name, notebook in executed.items():  # For the theme's button, in place of its own copies.
        files[f"_sources/{name}.ipynb"] = _for_plain_jupyter(name, notebook)
    return files


def _raw_data() -> dict[str, bytes]:
    """The files that the chapters' terminal commands name, with their sources and licences."""
    files = {"data/README.md": (DATA / "README.md").read_bytes()}
    for name, path in files_in(DATA / "raw").items():
        if path.name != DELHI_NAME:
            files[f"data/raw/{name}"] = path.read_bytes()
    return files


def with_answer_cells(notebook: Notebook) -> Notebook:
    """Under each exercise, a cell that checks an answer without opening or running the solution."""
    cells: list[Cell] = []
    under_exercise = 0
    for cell in notebook["cells"]:
        cells.append(cell)
        if tagged(cell, "exercise"):
            under_exercise = len(cells)
        elif tagged(cell, "self-check"):
            cells.insert(under_exercise, code_cell(f"{YOUR_ANSWER}\n{cell['source']}"))
    return notebook | {"cells": cells}


def with_long_notes_open(notebook: Notebook) -> Notebook:
    """Jupyter ends a fold with its cell, so it would show a note's code and hide its text."""
    cells = []
    for cell in notebook["cells"]:
        before, opening, note = cell["source"].rpartition("<details>")
        if cell["cell_type"] == "markdown" and opening and "</details>" not in note:
            cell = cell | {"source": f"{before}<details open>{note}"}
        cells.append(cell)
    return notebook | {"cells": cells}


def _for_plain_jupyter(name: str, notebook: Notebook, neighbours: Collection[str] = ()) -> bytes:
    notebook = notebooks.standalone(notebook, neighbours)
    notebook = with_long_notes_open(notebook)
    notebook = notices.with_how_to_run_download(name, notebook, profiles.example_for(name))
    return notebooks.dumps(notebook).encode()
