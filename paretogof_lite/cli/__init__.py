"""The command ``paretogof``. Each command imports what it needs when it runs, to start fast."""

import sys
import warnings
from collections.abc import Sequence

import click

from .. import __version__
from .analyse import report, scan, test
from .publish import book, data, handouts
from .studies import reproduce, simulate


@click.group(
    commands=[test, scan, report, simulate, reproduce, book, handouts, data],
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
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(
                f"Warning: {message}", err=True
            )
            paretogof.main(arguments, "paretogof", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return 2
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except click.Abort:
        return _fail("Interrupted.", 130)
    except MemoryError:
        return _fail("Out of memory. Ask for less: a higher threshold, or fewer samples.", 1)
    except (ValueError, OSError) as error:
        return _fail(str(error), 1)
    return 0


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {message}", err=True)
    return status
