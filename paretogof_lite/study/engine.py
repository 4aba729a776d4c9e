"""Runs the cells of a study in parallel, and keeps those that have finished."""

import os
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..checks import ParetoWarning, check_count
from ..inference.console import progress_bar
from ..locations import locked
from .back_ends import LostWork, locally, on_cluster
from .cells import Job, Rows, known_references, run_cell
from .checkpoints import finished_cells, save_cell
from .design import Design
from .identity import fingerprint

QUADRATIC_WARNING = 1_000  # The largest sample size at which the T tests run without a warning.
_cell_seconds: list[float] = []


def clocks() -> np.ndarray:
    """Seconds on the wall, and of processor time in all the cells that this process has had run."""
    return np.array([time.perf_counter(), sum(_cell_seconds)])


def simulate(
    design: Design,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Estimate the rejection rate of every cell of a design.

    A cell's numbers depend on the seed, and not on the workers, the back end or the other cells.

    :param workers: how many processes to use on this machine; by default one for each core.
    :param scheduler: the address of a Dask scheduler to run on instead (the ``cluster`` extra).
    :param checkpoint: a folder for finished cells. The same call resumes from it.
    :param progress: show a progress bar on a terminal.
    :returns: a row for each cell. ``rate`` is the share of samples rejected, and ``se`` its
        binomial standard error. ``calibration_se`` is the further error from sharing one
        simulated null law; the two add in quadrature. ``undefined`` is the share of samples
        with no p-value, which count as not rejected.
    """
    if not isinstance(design, Design):
        raise ValueError("simulate takes a Design, such as Design(['gamma:1.2'], sizes=[50]).")
    _warn_if_quadratic(design)
    job = Job(fingerprint(design), design)
    pairs = [(law, n) for law in design.distributions for n in design.sizes]
    # Size by size, so that a worker reuses its null laws; slowest first, to finish together.
    order = sorted(range(len(pairs)), key=lambda index: -pairs[index][1])
    rows = run_cells(
        {index: partial(run_cell, job, *pairs[index]) for index in order},
        job.fingerprint,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    known_references.cache_clear()
    return pd.DataFrame(rows).astype({"parameter": float})


def run_cells(
    cells: Mapping[int, Callable[[], Rows]],
    fingerprint: str,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Rows:
    """Start the unfinished cells in the order given, and join all rows in the order of the keys."""
    if workers is not None:
        check_count("workers", workers, 1)
        if scheduler is not None:
            raise ValueError("A cluster brings its own workers. Give workers or scheduler.")
    folder = None if checkpoint is None else Path(checkpoint)
    done = finished_cells(folder, fingerprint) if folder else {}
    tasks = [(index, cell) for index, cell in cells.items() if index not in done]
    if tasks:
        results = locally(tasks, workers) if scheduler is None else on_cluster(tasks, scheduler)
        lock = locked(folder, folder=True) if folder else nullcontext()
        with _advice_on_resuming(folder), lock, closing(results):
            for index, rows, seconds in progress_bar(progress, "Cells")(results, len(tasks)):
                done[index] = rows
                _cell_seconds.append(seconds)
                if folder:
                    save_cell(folder, fingerprint, index, rows)
    return [row for index in sorted(done) for row in done[index]]


@contextmanager
def _advice_on_resuming(folder: Path | None) -> Iterator[None]:
    """Adds to an interruption, or to the loss of a worker, what was kept."""
    if folder:
        advice = f"The finished cells are in {folder}: run the same command again to resume."
    else:
        advice = "Nothing was kept. With a checkpoint folder, a run can resume."
    try:
        yield
    except LostWork as error:
        raise LostWork(f"{error} {advice}") from None
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(advice)
        raise


def _warn_if_quadratic(design: Design) -> None:
    slow = [test.key for test in design.statistics if test.quadratic]
    n = max(design.sizes)
    if slow and n > QUADRATIC_WARNING:
        warnings.warn(
            f"The T tests ({', '.join(slow)}) are quadratic in the sample size: at n = {n:,} each "
            f"sample can take {(n / 100) ** 2:,.0f} times as long as at n = 100. To leave them "
            "out, name the tests that you want (--test, or tests=).",
            ParetoWarning,
            stacklevel=3,
        )
