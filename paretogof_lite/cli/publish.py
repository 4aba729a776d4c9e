"""The commands that make the book, and fetch its data."""

from pathlib import Path

import click

from .options import FOLDER


@click.command()
@click.option("--out", type=FOLDER, default="_build", show_default=True, help="Site: OUT/html.")
@click.option(
    "--profile",
    default="default",
    show_default=True,
    help="Or quick, full, example.",
)
@click.option(
    "-p",
    "--parameter",
    "overrides",
    multiple=True,
    metavar="[NOTEBOOK.]NAME=VALUE",
    help="Override a notebook parameter; repeatable.",
)
def book(out: Path, profile: str, overrides: tuple[str, ...]) -> None:
    """Execute the notebooks that changed, and build the book."""
    from ..publishing.builder import build_book

    click.echo(f"The book is at {build_book(out, profile, overrides, click.echo)}")


@click.command()
def data() -> None:
    """Download the Delhi air quality data into the cache."""
    from ..datasets import download_delhi, find_delhi

    click.echo(f"The Delhi data is at {find_delhi() or download_delhi()}")
