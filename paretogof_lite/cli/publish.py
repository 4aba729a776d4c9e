"""The commands that make the book and its handouts, and fetch its data."""

from pathlib import Path

import click

from .options import EXISTING_FILE, FOLDER, SEED


@click.command()
@click.option("--out", type=FOLDER, default="_build", show_default=True, help="Site: OUT/html.")
@click.option("--profile", default="default", show_default=True, help="default, quick or full.")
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
@click.argument("folder", metavar="DIR", type=FOLDER)
@click.option("--students", type=EXISTING_FILE, help="Names, one a line: each gets an assignment.")
@click.option("--seed", type=SEED, help="For the assignments. Keep it from the students.")
def handouts(folder: Path, students: Path | None, seed: int | None) -> None:
    """Write student and instructor notebooks into DIR."""
    from ..publishing.handouts import write_handouts

    current, kept = write_handouts(folder, students, seed)
    click.echo(f"Wrote {len(current)} files into {folder}. Do not hand out 'instructor'.")
    for name in kept:
        click.echo(f"Kept {name}: it was edited. Move it away to get a new one.")


@click.command()
def data() -> None:
    """Download the Delhi air quality data into the cache."""
    from ..datasets import download_delhi, find_delhi

    click.echo(f"The Delhi data is at {find_delhi() or download_delhi()}")
