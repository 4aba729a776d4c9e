"""Runs one notebook through papermill."""

import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..checks import check_choice
from .jupyter import kernel_options, side_by_side
from .notebooks import Notebook, dumps, parameters_of, tagged, with_one_parameters_cell

CELL_SECONDS = 30 * 60
RECOMPUTE_SECONDS = 6 * 60 * 60  # A cell may then simulate several stored studies.
TIME_LIMIT = "PARETOGOF_CELL_SECONDS"  # The environment variable that replaces both.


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


def import_quickly(module: str) -> Any:
    """Without the grammar of web addresses that jsonschema compiles, if it is installed.

    That takes seconds, and neither notebooks nor Jupyter Book's settings need it.
    """
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        return import_module(module)
    finally:
        if sys.modules.get("rfc3987_syntax") is None:
            sys.modules.pop("rfc3987_syntax", None)


def _time_limit(values: dict[str, Any]) -> int:
    text = os.environ.get(TIME_LIMIT)
    if not text:
        return RECOMPUTE_SECONDS if values.get("recompute") else CELL_SECONDS
    if not text.isdecimal() or int(text) == 0:
        raise ValueError(f"{TIME_LIMIT} must be a positive whole number; got {text!r}.")
    return int(text)


def execute(
    name: str,
    notebook: Notebook,
    values: dict[str, Any],
    *,
    run: bool = True,
    opened: set[Path] | None = None,
) -> Notebook:
    """An executed copy with one parameters cell, and with no trace of this machine.

    :param opened: receives the files of the book's data folder that the notebook opened.
    """
    check_parameters(name, notebook, values)
    executed = _through_papermill(name, notebook, values, run, set() if opened is None else opened)
    executed["metadata"] = dict(notebook["metadata"])
    for cell in executed["cells"]:
        for timing in ("papermill", "execution"):
            cell["metadata"].pop(timing, None)
    if run:
        _check_solutions(name, executed)
    return with_one_parameters_cell(executed)


def _through_papermill(
    name: str, notebook: Notebook, values: dict[str, Any], run: bool, opened: set[Path]
) -> Notebook:
    papermill = import_quickly("papermill")
    import nbformat

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    logging.getLogger("blib2to3").setLevel(logging.ERROR)
    seconds = _time_limit(values)

    def job() -> Any:
        with kernel_options(opened) as options:
            return papermill.execute_notebook(
                nbformat.reads(dumps(notebook), 4),
                None,
                values,
                prepare_only=not run,
                progress_bar=False,
                execution_timeout=seconds,
                **options,
            )

    with _failures_explained(name, seconds):
        (node,) = side_by_side([job], 1)
    plain: Notebook = json.loads(json.dumps(node))
    return plain


@contextmanager
def _failures_explained(name: str, seconds: int) -> Iterator[None]:
    from nbclient.exceptions import CellTimeoutError, DeadKernelError
    from papermill import PapermillExecutionError

    try:
        yield
    except PapermillExecutionError as error:
        raise ValueError(
            f"The notebook {name} failed in cell {error.exec_count}: {error.ename}: {error.evalue}"
        ) from None
    except CellTimeoutError:
        raise ValueError(
            f"A cell of the notebook {name} was stopped after {seconds:,} seconds. If it needs "
            f"more, set the environment variable {TIME_LIMIT}."
        ) from None
    except DeadKernelError:
        raise ValueError(f"The notebook {name} lost its kernel, perhaps out of memory.") from None
    except RuntimeError as error:  # Jupyter has no narrower class for a failed start.
        raise ValueError(f"The notebook {name} could not be run: {error}.") from None


def _check_solutions(name: str, executed: Notebook) -> None:
    for cell in executed["cells"]:
        if not tagged(cell, "self-check"):
            continue
        printed = "".join(output.get("text", "") for output in cell["outputs"])
        if "Correct" not in printed:
            raise ValueError(f"In the notebook {name}, a solution fails `{cell['source']}`.")
