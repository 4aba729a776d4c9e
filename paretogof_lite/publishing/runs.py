"""Executed copies of the notebooks, kept for as long as nothing they depend on changes."""

import hashlib
import json
import os
import platform
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__, datasets
from ..locations import DATA, PACKAGE, SHARED_CHECKPOINTS, write_atomically
from ..paper.resampling import usable_cores
from .execution import execute, import_quickly
from .jupyter import side_by_side
from .notebooks import Notebook, dumps, parameter_values, read, sources, under_title
from .wheel import files_in

DELHI = "09_delhi"
STORED_DELHI = DATA / "stored" / f"{DELHI}.ipynb"
STORED_NOTE = (
    "> **This page is a stored copy, run with its default parameters.** The Delhi data was not "
    "found when the book was built. To re-execute the chapter, run `make data` (or "
    "`paretogof data`) and build again."
)
LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "seaborn", "sympy", "papermill")
MOST_KERNELS = 4  # Each loads the numerical libraries anew, and may start workers of its own.


def versions(*more: str) -> dict[str, str]:
    ours = {"Python": platform.python_version(), "paretogof-lite": __version__}
    return ours | {name: version(name) for name in (*LIBRARIES, *more)}


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hashes_in(folder: Path) -> dict[str, str]:
    """Of every file, by relative name; not of caches, hidden files or a wheel's book sources."""
    files = files_in(folder)
    return {name: _hash(path) for name, path in files.items() if not name.startswith("_sources/")}


def digest_of(*content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=repr).encode()).hexdigest()


def _own_files(notebook: Notebook, values: dict[str, Any]) -> dict[str, str]:
    """The hashes of the files that a notebook's parameters name."""
    used = parameter_values(notebook) | values
    paths = [os.path.expanduser(value) for value in used.values() if isinstance(value, str)]
    return {path: _hash(Path(path)) for path in paths if os.path.isfile(path)}


def run_all(
    notebooks: dict[str, Notebook],
    values: dict[str, dict[str, Any]],
    folder: Path,
    report: Callable[[str], None],
) -> dict[str, Notebook]:
    """Execute the notebooks that are out of date, side by side, and return them all."""
    package = digest_of(hashes_in(PACKAGE), versions())
    data = hashes_in(DATA)
    copies = {name: folder / f"{name}.ipynb" for name in notebooks}
    stand_ins = {}
    jobs = []
    for name, source in notebooks.items():
        last_run = _record_of(copies[name])
        inputs = digest_of(package, source, values[name], _own_files(source, values[name]))
        if name == DELHI and datasets.find_delhi() is None:
            report(f"{name}: no Delhi data, so the stored copy stands in, with default parameters")
            stand_ins[name] = _stored_delhi()
        elif last_run.get("inputs") == inputs and last_run["data"].items() <= data.items():
            report(f"{name}: up to date")
        else:
            job = partial(_renew, copies[name], source, values[name], inputs, data, report)
            jobs.append((last_run.get("seconds", 0), job))
    _slowest_first(jobs)
    return {name: stand_ins.get(name) or read(copies[name]) for name in notebooks}


def _renew(
    copy: Path,
    source: Notebook,
    values: dict[str, Any],
    inputs: str,
    data: dict[str, str],
    report: Callable[[str], None],
) -> None:
    """Write an executed copy, which records its inputs and the hashes of the data it opened."""
    started = time.perf_counter()
    opened: set[Path] = set()
    executed = execute(copy.stem, source, values, opened=opened)
    seconds = round(time.perf_counter() - started, 1)
    used = {file: digest for file, digest in data.items() if DATA / file in opened}
    executed["metadata"]["paretogof"] = {"inputs": inputs, "data": used, "seconds": seconds}
    write_atomically(copy, dumps(executed))
    report(f"{copy.stem}: executed in {seconds} s")


def _slowest_first(jobs: Sequence[tuple[float, Callable[[], None]]]) -> None:
    """Run jobs in the order of the seconds they last took, so that the cores finish together."""
    if not jobs:
        return
    import_quickly("papermill")  # Here, and not in a thread, where Ctrl-C would wait for it.
    ordered = [job for _, job in sorted(jobs, key=lambda timed: -timed[0])]
    with _shared_checkpoints():
        side_by_side(ordered, min(usable_cores(), MOST_KERNELS))


@contextmanager
def _shared_checkpoints() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ[SHARED_CHECKPOINTS] = scratch
        try:
            yield
        finally:
            del os.environ[SHARED_CHECKPOINTS]


def _stored_delhi() -> Notebook:
    stored = under_title(read(STORED_DELHI), STORED_NOTE)
    stored["metadata"]["paretogof"] = {"stored": True}
    return stored


def _record_of(path: Path) -> dict[str, Any]:
    try:
        return dict(read(path)["metadata"]["paretogof"])
    except (OSError, ValueError, KeyError):
        return {}


def store_delhi() -> None:
    """Renew the executed copy that stands in for the Delhi chapter where the data is absent."""
    write_atomically(STORED_DELHI, dumps(execute(DELHI, read(sources()[DELHI]), {})))
