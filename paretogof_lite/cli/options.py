"""What several commands share."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from ..locations import locked, write_atomically, writing

FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
SEED = click.IntRange(min=0)
STANDARD_OUTPUT = (Path("-"), Path("/dev/stdout"))


class Command(click.Command):
    """While it runs, the package's messages name flags and not keywords."""

    def invoke(self, ctx: click.Context) -> Any:
        from ..checks import on_command_line

        with on_command_line():
            return super().invoke(ctx)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """One decorator that acts like these, written one above the other."""

    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


force = click.option("--force", is_flag=True, help="Replace the output file if it exists.")


def check_output(path: Path, replace: bool) -> None:
    if path.exists() and not replace:
        raise ValueError(f"{path} exists. Name another file, or add --force to replace it.")


def is_stream(path: Path) -> bool:
    """Standard output, a pipe or a device: it has no content to protect, and no neighbours."""
    special = os.path.exists(path) and not (path.is_file() or path.is_dir())
    return special or path in STANDARD_OUTPUT


@contextmanager
def output_to(path: Path, replace: bool) -> Iterator[Callable[[str], None]]:
    """Claim an output before the work, and give the function that writes it afterwards."""

    def stream(text: str) -> None:
        if path in STANDARD_OUTPUT:
            click.echo(text.encode(), nl=False)  # As bytes: UTF-8, whatever the console has.
        else:
            with writing(path):
                path.write_bytes(text.encode())

    if is_stream(path):
        yield stream
        return
    with locked(path):
        check_output(path, replace)
        yield lambda text: write_atomically(path, text)
