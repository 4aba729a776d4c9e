"""Runs one notebook through papermill."""

import json
import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from ..checks import check_choice
from .notebooks import Notebook, dumps, parameters_of, tagged, with_one_parameters_cell

LONGEST_SOCKET_PATH = 100  # Linux allows 107 bytes and macOS 103; Jupyter appends two.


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


@contextmanager
def _kernel_address() -> Iterator[dict[str, str]]:
    """Unix sockets where possible: kernels that start side by side can race for a TCP port."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "kernel")
        usable = os.name == "posix" and len(os.fsencode(path)) <= LONGEST_SOCKET_PATH
        yield {"transport": "ipc", "ip": path} if usable else {}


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
    from traitlets.config import Config

    check_parameters(name, notebook, values)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    logging.getLogger("blib2to3").setLevel(logging.ERROR)
    try:
        with _kernel_address() as address:
            node = papermill.execute_notebook(
                nbformat.reads(dumps(notebook), 4),
                None,
                values,
                prepare_only=not run,
                kernel_name="python3",
                progress_bar=progress and sys.stderr.isatty(),
                shutdown_kernel="immediate",
                config=Config(KernelManager=address),
                # This quiets the kernel's own log; cells keep their warnings.
                extra_arguments=["--log-level=ERROR"],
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
