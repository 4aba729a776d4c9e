"""Turns an executed notebook into a page of the book.

The notebooks hold plain Markdown, so that they read well in Jupyter. The folds, figures and
boxes of the book come from cell tags and output marks, and are added here.
"""

import base64
import re
from itertools import groupby
from pathlib import Path
from typing import Any

from .notebooks import (
    LAST_HEADING,
    SOLUTION_HEADING,
    Cell,
    Notebook,
    code_cell,
    markdown_cell,
    tagged,
)

SOLUTION_FOLD = '<details class="fold solution"><summary>Solution</summary>'
_BOLD_OPENING = re.compile(r"(?:### )?\*\*(.+?)\*\*")


def flatten_links(text: str) -> str:
    """Notebooks and prose pages sit in one folder of the site."""
    return re.sub(r"\]\(\.\./(?:book|notebooks)/", "](", text)


def as_page(name: str, notebook: Notebook, stage: Path) -> Notebook:
    """The page's notebook. Its figures are written into ``stage``."""
    cells: list[Cell] = []
    for is_solution, group in groupby(notebook["cells"], lambda cell: tagged(cell, "solution")):
        if is_solution:
            cells.append(markdown_cell(SOLUTION_FOLD))
        for cell in group:
            if cell["cell_type"] == "code":
                cells += _code(cell, stage / f"{name}-{len(cells)}")
            elif cell["source"] not in (SOLUTION_HEADING, LAST_HEADING):
                cells.append(_prose(cell))
        if is_solution:
            cells.append(markdown_cell("</details>"))
    return notebook | {"cells": cells}


def _prose(cell: Cell) -> Cell:
    text = flatten_links(cell["source"]).removeprefix("**Solution.**").lstrip()
    title = _BOLD_OPENING.match(text)
    for box in ("exercise", "theorem"):
        if title and tagged(cell, box):
            body = text[title.end() :].strip()
            return markdown_cell(f"::::{{admonition}} {title[1]}\n:class: {box}\n\n{body}\n::::")
    return markdown_cell(text)


def _code(cell: Cell, stem: Path) -> list[Cell]:
    """The input, then each output in its order: sentences and figures as text of the page."""
    cells = [code_cell(cell["source"], *cell["metadata"].get("tags", ()))]
    for index, output in enumerate(cell["outputs"]):
        marks = output.get("metadata", {}).get("paretogof", {})
        if marks.get("repeats_caption"):
            continue
        if "caption" in marks:
            path = stem.with_name(f"{stem.name}-{index}.png")
            cells.append(markdown_cell(_figure(output, marks, path)))
        elif "text/markdown" in output.get("data", {}):
            cells.append(markdown_cell(flatten_links("".join(output["data"]["text/markdown"]))))
        else:
            if cells[-1]["cell_type"] != "code":  # MyST-NB drops the outputs of an empty cell.
                cells.append(code_cell("...", "remove-input"))
            cells[-1]["outputs"].append(output)
    return cells


def _figure(output: dict[str, Any], marks: dict[str, str], path: Path) -> str:
    path.write_bytes(base64.b64decode("".join(output["data"]["image/png"])))
    return (
        f"```{{figure}} {path.name}\n:name: figure-{path.stem}\n:width: 100%\n"
        f":alt: {marks['alt']}\n\n{marks['caption']}\n```"
    )
