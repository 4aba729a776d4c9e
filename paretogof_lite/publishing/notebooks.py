"""Notebooks as plain JSON: their cells, tags and parameters."""

import ast
import copy
import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..locations import NOTEBOOKS

Notebook = dict[str, Any]
Cell = dict[str, Any]
SOLUTION_HEADING = "#### Solution"  # In a cell of its own, it folds all up to the next exercise.
# "Run All" in JupyterLab unfolds the last cell, which must therefore be no part of a solution.
LAST_HEADING = "#### End of the exercises"
DEFAULTS_COMMENT = "# The text describes the run with these default values."
_LINK = re.compile(r"\[([^\[\]]+)\]\((?:\.\./\w+/)?(\w+)\.(?:ipynb|md)\)")


def sources() -> dict[str, Path]:
    return {path.stem: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}


def read(path: Path) -> Notebook:
    """With each cell's source as one string."""
    try:
        notebook: Notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path.name} is not a valid notebook: {error}") from None
    return notebook


def dumps(notebook: Notebook) -> str:
    """With JupyterLab's folds, and an id for each cell that depends only on its place."""
    cells = [
        cell | {"id": f"cell-{index}", "metadata": cell["metadata"] | _folds(cell)}
        for index, cell in enumerate(notebook["cells"])
    ]
    whole = notebook | {"cells": cells, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


def _folds(cell: Cell) -> dict[str, Any]:
    """JupyterLab ignores the tags that fold a cell in the book, and has marks of its own."""
    if cell["cell_type"] == "code" and tagged(cell, "hide-input", "solution"):
        return {"jupyter": {"source_hidden": True}}
    if "".join(cell["source"]) == SOLUTION_HEADING:
        return {"jp-MarkdownHeadingCollapsed": True}
    return {}


def tagged(cell: Cell, *tags: str) -> bool:
    return any(tag in cell["metadata"].get("tags", ()) for tag in tags)


def markdown_cell(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def code_cell(text: str, *tags: str) -> Cell:
    cell = markdown_cell(text) | {"cell_type": "code", "metadata": {"tags": list(tags)}}
    return cell | {"execution_count": None, "outputs": []}


def under_title(notebook: Notebook, text: str) -> Notebook:
    """With a paragraph between the title and whatever follows it."""
    first, *others = notebook["cells"]
    title, _, opening = first["source"].partition("\n")
    first = first | {"source": f"{title}\n\n{text}\n\n{opening.lstrip()}"}
    return notebook | {"cells": [first, *others]}


def _assignments(notebook: Notebook, tag: str) -> dict[str, ast.expr]:
    """What the cells with this tag assign to each plain name."""
    assigned: dict[str, ast.expr] = {}
    for cell in notebook["cells"]:
        if tagged(cell, tag):
            assigned |= _assignments_in(cell["source"])
    return assigned


def _assignments_in(code: str) -> dict[str, ast.expr]:
    return {
        statement.targets[0].id: statement.value
        for statement in ast.parse(code).body
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name)
    }


def parameters_of(notebook: Notebook) -> dict[str, str]:
    """Each parameter's value, as code."""
    return {name: ast.unparse(node) for name, node in _assignments(notebook, "parameters").items()}


def parameter_values(notebook: Notebook) -> dict[str, Any]:
    """Each parameter's value. One that is no literal stays code."""
    values = {}
    for name, code in parameters_of(notebook).items():
        try:
            values[name] = ast.literal_eval(code)
        except ValueError:
            values[name] = code
    return values


def with_one_parameters_cell(notebook: Notebook) -> Notebook:
    """Move papermill's injected values into the documented cell, in place of the defaults."""
    injected = _assignments(notebook, "injected-parameters")
    cells = []
    for cell in notebook["cells"]:
        if tagged(cell, "parameters"):
            cells.append(cell | {"source": _with_values(cell["source"], injected)})
        elif not tagged(cell, "injected-parameters"):
            cells.append(cell)
    return copy.deepcopy(notebook | {"cells": cells})


def _with_values(code: str, values: dict[str, ast.expr]) -> str:
    """The code with other values in its assignments, and with its comments kept."""
    lines = code.encode().split(b"\n")  # ast counts columns in bytes.
    # From the end, so that no change moves the places of those still to come.
    for name, default in reversed(_assignments_in(code).items()):
        if name not in values:
            continue
        first = default.lineno - 1
        last = (default.end_lineno or default.lineno) - 1
        before = lines[first][: default.col_offset]
        after = lines[last][default.end_col_offset :]
        lines[first : last + 1] = [before + ast.unparse(values[name]).encode() + after]
    return b"\n".join(lines).decode()


def standalone(notebook: Notebook, neighbours: Collection[str] = ()) -> Notebook:
    """For use away from the book: links to anything but ``neighbours`` become plain titles."""

    def relink(link: re.Match[str]) -> str:
        title, target = link.groups()
        if target in neighbours:
            return f"[{title}]({target}.ipynb)"
        return f"*{title}*"

    cells = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell = cell | {"source": _LINK.sub(relink, cell["source"])}
        cells.append(cell)
    return notebook | {"cells": cells}
