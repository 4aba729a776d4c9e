"""Jupyter kernels that run on this interpreter, and that end when their caller is stopped."""

import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from ..locations import DATA
from ..study.processes import POLL_SECONDS, child_command

Result = TypeVar("Result")
LONGEST_SOCKET_PATH = 100  # Linux allows 107 bytes and macOS 103; Jupyter appends two.
_thread = threading.local()  # In a thread of side_by_side, `managers` lists its pool's kernels.


def side_by_side(jobs: Sequence[Callable[[], Result]], threads: int) -> list[Result]:
    """Run jobs that start kernels. A failure or an interrupt kills the kernels of all."""
    if hasattr(_thread, "managers"):  # Already in a pool, which watches over these kernels too.
        return [job() for job in jobs]
    managers: list[Any] = []
    futures: list[Future[Result]] = []

    def share_managers() -> None:
        _thread.managers = managers

    with ThreadPoolExecutor(threads, initializer=share_managers) as pool:
        try:
            futures.extend(pool.submit(job) for job in jobs)
            for future in as_completed(futures):
                future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            # Again and again, since a job may be about to start its kernel.
            while not all(future.done() for future in futures):
                for manager in managers:
                    _kill(manager)
                time.sleep(POLL_SECONDS)
    return [future.result() for future in futures]


def _kill(manager: Any) -> None:
    process = getattr(manager.provisioner, "process", None)
    if process and process.returncode is None:
        with suppress(OSError):
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)  # A kernel leads a group of its own.
            else:
                process.kill()


@contextmanager
def kernel_options(opened: set[Path]) -> Iterator[dict[str, Any]]:
    """Papermill's options for one kernel, inside a job of ``side_by_side``.

    Afterwards ``opened`` holds the files of the book's data folder that the kernel opened.
    """
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager
    from traitlets.config import Config

    with tempfile.TemporaryDirectory() as folder:
        log, sockets = Path(folder, "opened"), os.path.join(folder, "kernel")
        log.touch()
        command = [*child_command(f"{__name__}:serve"), str(log), "-f", "{connection_file}"]

        class Manager(AsyncKernelManager):
            # In place of whichever "python3" kernel the user has registered.
            kernel_spec = KernelSpec(argv=command, language="python")

            def __init__(self, **options: Any) -> None:
                super().__init__(**options)
                _thread.managers.append(self)

        yield {
            "kernel_name": "python3",
            "kernel_manager_class": Manager,
            "config": Config(KernelManager=_connection(sockets)),
            "shell_timeout_interval": 1,  # How soon a killed kernel is missed.
            "shutdown_kernel": "immediate",
            # This quiets the kernel's own log; cells keep their warnings.
            "extra_arguments": ["--log-level=ERROR", "--HistoryManager.enabled=False"],
        }
        opened.update(DATA / name for name in log.read_text("utf-8").splitlines())


def _connection(sockets: str) -> dict[str, str]:
    """Unix sockets where possible: kernels that start side by side can race for a TCP port."""
    settings = {"connection_file": f"{sockets}.json"}
    if os.name == "posix" and len(os.fsencode(sockets)) <= LONGEST_SOCKET_PATH:
        settings |= {"transport": "ipc", "ip": sockets}
    return settings


def serve() -> None:
    """The kernel's process. It logs the data that it opens, however a notebook asks for it."""
    from ipykernel.kernelapp import launch_new_instance

    log, data = Path(sys.argv.pop(1)), f"{DATA}{os.sep}"

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            if path.startswith(data):
                with log.open("a", encoding="utf-8") as file:
                    print(path.removeprefix(data), file=file)

    sys.addaudithook(note)
    launch_new_instance()
