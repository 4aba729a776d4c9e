"""Where cells run: in processes on this machine, or on a Dask cluster."""

import logging
import os
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing, contextmanager
from typing import Any

from .cells import Rows
from .processes import POLL_SECONDS, follow

Task = tuple[int, Callable[[], Rows]]
Results = Generator[tuple[int, Rows, float], None, None]  # With the cell's processor time.
_QUIET_TRACKER = "ignore:resource_tracker:UserWarning"
CONNECT_SECONDS = 10
WORKER_SECONDS = 60  # For a cluster to find its first worker, or to replace its last.


class LostWork(ValueError):
    """A worker or the scheduler went away, through no fault of the design."""


def _run(task: Task) -> tuple[int, Rows, float]:
    index, cell = task
    started = time.process_time()
    rows = cell()
    return index, rows, time.process_time() - started


def locally(tasks: list[Task], workers: int | None) -> Results:
    from joblib import Parallel, cpu_count, delayed

    # joblib's tracker process inherits these options. After Ctrl-C it may warn of a semaphore
    # that a thread was just removing, which would bury our own message.
    if _QUIET_TRACKER not in sys.warnoptions:
        sys.warnoptions.append(_QUIET_TRACKER)
    parallel = Parallel(
        min(workers or cpu_count(), len(tasks)),
        batch_size=1,
        return_as="generator_unordered",
        initializer=follow,
        initargs=(os.getpid(),),
    )
    try:
        results = parallel(delayed(_run)(task) for task in tasks)
        try:
            for result in results:  # noqa: UP028 (`yield from` would close it with a warning)
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):
                results.close()
    except BrokenExecutor as error:
        if "unexpectedly terminated" not in str(error):  # A task that cannot be unpickled.
            raise
        raise LostWork(
            "A worker process died: it was killed, or ran out of memory (fewer workers need less)."
        ) from None


def on_cluster(tasks: list[Task], address: str) -> Results:
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise ValueError(
            "A scheduler needs Dask. Install paretogof-lite with its 'cluster' extra."
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ValueError(f"No Dask scheduler answers at {address}. Check the address.") from None
    lost = LostWork(f"The connection to the scheduler at {address} was lost.")
    with _muted("distributed"), _muted("distributed.client"), closing(client):
        try:
            yield from _gather(client, tasks, address)
        except KilledWorker:
            raise LostWork("The cluster's workers keep dying, perhaps out of memory.") from None
        except (CancelledError, CommClosedError):
            raise lost from None
        except Exception:
            if client.status != "running":
                raise lost from None
            raise


def _gather(client: Any, tasks: list[Task], address: str) -> Results:
    """Dask would wait for ever on a cluster that has no workers left."""
    waiting = {client.submit(_run, task, pure=False) for task in tasks}
    last_had_workers = time.monotonic()
    while waiting:
        time.sleep(POLL_SECONDS)
        for future in [future for future in waiting if future.done()]:
            waiting.remove(future)
            yield future.result()
        if client.status != "running":
            raise CancelledError
        if not waiting or client.nthreads():
            last_had_workers = time.monotonic()
        elif time.monotonic() - last_had_workers > WORKER_SECONDS:
            raise LostWork(f"The scheduler at {address} has no workers. Start some.")


@contextmanager
def _muted(name: str) -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
