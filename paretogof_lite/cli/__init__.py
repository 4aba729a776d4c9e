"""The command ``paretogof``. Each command imports what it needs when it runs, to start fast."""

import gc
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from .. import __version__
from .analyse import report, scan, test
from .compare import compare
from .publish import book, data
from .simulate import reproduce, simulate
from .teach import handouts, mark

FAILED, WRONG_USAGE = 1, 2  # Exit statuses.
SIGNALLED = 128  # As in a shell, the status after a signal is this plus the signal's number.


@click.group(
    commands=[test, scan, compare, report, simulate, reproduce, book, handouts, mark, data],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def paretogof() -> None:
    """Is this tail Pareto? Try: paretogof test --example danish"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. An error is a short message and an exit status, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A console may lack the letters of a column's name.
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), _stopping_cleanly():
            warnings.showwarning = _show_warning
            paretogof.main(arguments, "paretogof", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return WRONG_USAGE
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except click.Abort as abort:
        gc.freeze()  # Or Python would first search all that was imported for garbage.
        return _interrupted(abort.__cause__)
    except MemoryError:
        return _fail("Out of memory. Ask for less: a higher threshold, or fewer samples.", FAILED)
    except (ValueError, OSError) as error:
        return _fail(str(error), FAILED)
    return 0


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    click.echo(f"Warning: {message}", err=True)


def _interrupted(cause: BaseException | None) -> int:
    """Whatever was stopped may have added a note on how to resume."""
    number = cause.args[0] if isinstance(cause, _Terminated) else signal.SIGINT
    notes = getattr(cause, "__notes__", ())
    return _fail(" ".join(["Interrupted.", *notes]), SIGNALLED + number)


class _Terminated(KeyboardInterrupt):
    """Its argument is the number of the signal."""


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Treat ``kill`` and a closed terminal as Ctrl-C, so that locks and drafts are removed."""

    def stop(number: int, frame: object) -> None:
        raise _Terminated(number)

    numbers = _signals_to_catch()
    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _signals_to_catch() -> list[int]:
    if threading.current_thread() is not threading.main_thread():  # Only it may catch any.
        return []
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # One that is ignored, as under nohup, stays so.
    return [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {message}", err=True)
    return status
