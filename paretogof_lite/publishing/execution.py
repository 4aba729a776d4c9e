"""Runs one notebook through papermill."""

import json
import logging
import sys
from importlib.util import find_spec
from typing import Any

from ..checks import check_choice
from .notebooks import Notebook, dumps, parameters_of, tagged, with_one_parameters_cell


def require_book_extra() -> None:
    if not all(map(find_spec, ("papermill", "ipykernel", "jupyter_book"))):
        raise ValueError(
            "This command needs the 'book' extra. Install the package again with it, as in: "
            'pip install ".[book]"'
        )


def check_parameters(name: str, notebook: Notebook, values: dict[str, Any]) -> None:
    """Papermill itself lets a misspelt parameter pass."""
    for parameter in values:
        check_choice(f"parameter of the notebook {name}:", parameter, parameters_of(notebook))


def execute(
    name: str,
    notebook: Notebook,
    values: dict[str, Any],
    *,
    run: bool = True,
    progress: bool = False,
) -> Notebook:
    """An executed copy with one parameters cell, and with no trace of this machine."""
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    check_parameters(name, notebook, values)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    logging.getLogger("blib2to3").setLevel(logging.ERROR)
    try:
        node = papermill.execute_notebook(
            nbformat.reads(dumps(notebook), 4),
            None,
            values,
            prepare_only=not run,
            kernel_name="python3",
            progress_bar=progress and sys.stderr.isatty(),
            shutdown_kernel="immediate",
            extra_arguments=[
                "--log-level=ERROR"
            ],  # The kernel's own log; cells keep their warnings.
        )
    except papermill.PapermillExecutionError as error:
        raise ValueError(
            f"The notebook {name} failed in cell {error.exec_count}: {error.ename}: {error.evalue}"
        ) from None
    except DeadKernelError:
        raise ValueError(f"The notebook {name} lost its kernel, perhaps out of memory.") from None
    executed: Notebook = json.loads(json.dumps(node))
    executed["metadata"] = dict(notebook["metadata"])
    for cell in executed["cells"]:
        for key in ("papermill", "execution"):
            cell["metadata"].pop(key, None)
        printed = "".join(output.get("text", "") for output in cell.get("outputs", ()))
        if run and tagged(cell, "self-check") and "Correct" not in printed:
            raise ValueError(f"In the notebook {name}, a solution fails `{cell['source']}`.")
    return with_one_parameters_cell(executed)
