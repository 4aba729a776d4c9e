"""What the builder adds to a notebook: how to run it, and which parameters were changed."""

import re
import shlex
from typing import Any

from .notebooks import (
    DEFAULTS_COMMENT,
    Cell,
    Notebook,
    markdown_cell,
    parameter_values,
    parameters_of,
    tagged,
    under_title,
)
from .runs import DELHI
from .wheel import WHEEL_NAME

# An archive, since a browser shows a lone notebook as text when the site is opened from a disk.
BUNDLE = "paretogof-notebooks.zip"


def with_changes_named(executed: Notebook, source: Notebook) -> Notebook:
    """Says under the title which parameters differ from the defaults that the text describes."""
    defaults, used = parameter_values(source), parameter_values(executed)
    changes = [
        _as_code(f"{name} = {text}")
        for name, text in parameters_of(executed).items()
        if used[name] != defaults.get(name)
    ]
    if not changes:
        return executed
    notice = (
        f"> **This page was run with other parameters:** {', '.join(changes)}. The text "
        "describes the default run, and may not fit the outputs below."
    )
    cells = [_without_defaults_comment(cell) for cell in executed["cells"]]
    return under_title(executed | {"cells": cells}, notice)


def _as_code(text: str) -> str:
    """In more backticks than the text itself has in a row."""
    fence = "`" + max(re.findall("`+", text), key=len, default="")
    return f"{fence}{text}{fence}"


def _without_defaults_comment(cell: Cell) -> Cell:
    return cell | {"source": cell["source"].removeprefix(f"{DEFAULTS_COMMENT}\n")}


def with_how_to_run_page(name: str, page: Notebook, example: dict[str, Any]) -> Notebook:
    link = f'<a href="{BUNDLE}" download>the notebooks and the package</a>'
    text = _how_to_run(f"Download {link}, and unpack them into a folder.", name, example)
    return _after_parameters(page, f":::{{container}} how-to-run\n{text}\n:::")


def with_how_to_run_download(name: str, download: Notebook, example: dict[str, Any]) -> Notebook:
    """A downloaded file cannot link to the site, whose address is unknown."""
    getting = (
        f"The package comes in `{BUNDLE}`, which this notebook's page in the book offers. Keep "
        "its `.whl` file and this notebook in one folder."
    )
    return _after_parameters(download, _how_to_run(getting, name, example))


def _how_to_run(getting: str, name: str, example: dict[str, Any]) -> str:
    rerun = ["papermill", f"{name}.ipynb", "out.ipynb"]
    for parameter, value in example.items():
        rerun += ["-p", parameter, str(value)]
    commands = [f'pip install "{WHEEL_NAME}[lab]" papermill']
    if name == DELHI:
        commands.append("paretogof data")
    commands += [shlex.join(rerun), f"jupyter lab {name}.ipynb"]
    return "\n".join(
        [
            f"**Run it yourself.** {getting} There, in a virtual environment of Python 3.11 or "
            "later, these lines install the package, run this notebook into `out.ipynb`, and open "
            "it in JupyterLab.",
            "",
            "```bash",
            *commands,
            "```",
        ]
    )


def _after_parameters(notebook: Notebook, text: str) -> Notebook:
    cells = []
    for cell in notebook["cells"]:
        cells.append(cell)
        if tagged(cell, "parameters"):
            cells.append(markdown_cell(text))
    return notebook | {"cells": cells}
