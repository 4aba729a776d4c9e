"""Turns an executed notebook into a page of the book.

The notebooks hold plain Markdown, so that they read well in Jupyter. The folds, figures and
boxes of the book come from cell tags and output marks, and are added here.
"""

import base64
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from .notebooks import Cell, Notebook, code_cell, markdown_cell, tagged


def flatten_links(text: str) -> str:
    """Notebooks and prose pages sit in one folder of the site."""
    return re.sub(r"\]\(\.\./(?:book|notebooks)/", "](", text)


def as_page(name: str, notebook: Notebook, stage: Path) -> Notebook:
    """The page's notebook. Its figures are written into ``stage``."""
    cells: list[Cell] = []
    for is_solution, group in groupby(notebook["cells"], lambda cell: tagged(cell, "solution")):
        if is_solution:
            cells.append(
                markdown_cell('<details class="fold solution"><summary>Solution</summary>')
            )
        for cell in group:
            if cell["cell_type"] == "code":
                cells += _code(cell, stage / f"{name}-{len(cells)}")
            else:
                cells.append(_prose(cell))
        if is_solution:
            cells.append(markdown_cell("</details>"))
    return notebook | {"cells": cells}


def _prose(cell: Cell) -> Cell:
    text = flatten_links(cell["source"]).removeprefix("**Solution.**").lstrip()
    kind = next((tag for tag in ("exercise", "theorem") if tagged(cell, tag)), None)
    if kind and (title := re.match(r"\*\*(.+?)\*\*", text)):
        body = text[title.end() :].strip()
        text = f"::::{{admonition}} {title[1]}\n:class: {kind}\n\n{body}\n::::"
    return markdown_cell(text)


def _code(cell: Cell, stem: Path) -> Iterator[Cell]:
    """The input, then each output in its order: sentences and figures as text of the page."""
    current = code_cell(cell["source"], *cell["metadata"].get("tags", ()))
    for index, output in enumerate(cell["outputs"]):
        marks = output.get("metadata", {}).get("paretogof", {})
        if marks.get("repeats_caption"):
            continue
        if "caption" in marks:
            text = _figure(output, marks, stem.with_name(f"{stem.name}-{index}.png"))
        elif "text/markdown" in output.get("data", {}):
            text = flatten_links("".join(output["data"]["text/markdown"]))
        else:
            current["outputs"].append(output)
            continue
        if current["source"] or current["outputs"]:
            yield current
        yield markdown_cell(text)
        current = code_cell("", "remove-input")
    if current["source"] or current["outputs"]:
        yield current


def _figure(output: dict[str, Any], marks: dict[str, str], path: Path) -> str:
    path.write_bytes(base64.b64decode("".join(output["data"]["image/png"])))
    return (
        f"```{{figure}} {path.name}\n:name: figure-{path.stem}\n:width: 100%\n"
        f":alt: {marks['alt']}\n\n{marks['caption']}\n```"
    )
