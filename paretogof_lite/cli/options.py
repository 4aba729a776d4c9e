"""What several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
SEED = click.IntRange(min=0)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


force = click.option("--force", is_flag=True, help="Replace the output file if it exists.")


def check_output(path: Path, replace: bool) -> None:
    """Refuse before the work, not after it."""
    if path.exists() and not replace:
        raise ValueError(f"{path} exists. Name another file, or add --force to replace it.")
    path.parent.mkdir(parents=True, exist_ok=True)
