"""The commands for a class: handouts at its start, and marks at its end."""

from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..locations import locked
from .options import EXISTING_FILE, FILE, FOLDER, SEED, Command, check_output

if TYPE_CHECKING:
    from ..course.marking import Result


def _require_whole_package() -> None:
    if not find_spec("..course", __package__):
        raise ValueError("This is the students' copy of the package. Install the whole of it.")


@click.command(cls=Command)
@click.argument("folder", metavar="DIR", type=FOLDER)
@click.option("--students", type=EXISTING_FILE, help="The class list: each gets an assignment.")
@click.option("--seed", type=SEED, help="For the assignments. Keep it from the students.")
@click.option(
    "--name-column",
    "name_columns",
    metavar="COLUMN",
    multiple=True,
    help="The names' heading in the class list, or their position from 1. Repeatable.",
)
@click.option("--id-column", metavar="COLUMN", help="The same, for the IDs.")
@click.option("--sheet", help="Of the class list, if it is a workbook.")
@click.option("--delimiter", help="Between its columns; none if each line is one name.")
@click.option("--encoding", help="Of the class list, such as cp1250; guessed by default.")
@click.option("--skip-line", "skip_lines", type=int, multiple=True, help="It is no student.")
@click.option("--keep-line", "keep_lines", type=int, multiple=True, help="It is a student.")
def handouts(folder: Path, students: Path | None, seed: int | None, **layout: Any) -> None:
    """Write student and instructor notebooks into DIR."""
    _require_whole_package()
    from ..course.handouts import write_handouts

    current, kept = write_handouts(folder, students, seed, say=click.echo, **layout)
    click.echo(f"Wrote {len(current)} files into {folder}. Do not hand out 'instructor'.")
    for name in kept:
        click.echo(f"Kept {name}: it was edited. Move it away to get a new one.")


@click.command(cls=Command)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--key", type=EXISTING_FILE, required=True, help="The handouts' instructor/key.csv.")
@click.option(
    "-o", "--output", type=FILE, default="marks.csv", show_default=True, help="Gradebook."
)
@click.option("--force", is_flag=True, help="Mark again. What you typed in the gradebook stays.")
def mark(folder: Path, key: Path, output: Path, force: bool) -> None:
    """Mark the assignments saved in FOLDER, without running them."""
    _require_whole_package()
    from ..course.gradebook import companions, write_marks
    from ..course.marking import mark_folder, read_key

    rows = read_key(key)
    page, feedback = companions(output)
    if output.suffix.lower() != ".csv" or output.resolve() == key.resolve():
        raise ValueError("The gradebook must be a .csv file other than the key, such as marks.csv.")
    with locked(output):
        for path in (output, page, feedback):
            check_output(path, force)
        results, strays = mark_folder(folder, rows, skip=[key, output, page, feedback])
        kept = write_marks(results, strays, folder, output)
    for message in kept:
        click.echo(message)
    _summarise(results, strays, folder)
    click.echo(f"Gradebook: {output}\nWritten answers: {page}\nFeedback: {feedback}")


def _summarise(results: list["Result"], strays: list[tuple[Path, str]], folder: Path) -> None:
    """Names all that the lecturer may need to look at, and then counts the statuses."""
    from ..course.marking import status_of

    for result in results:
        if status_of(result) != "marked":
            click.echo(f"{result.key['student']}: {status_of(result)}")
        elif result.remarks or result.notes:
            click.echo(f"{result.key['student']}: marked, with a note")
    for path, status in strays:
        click.echo(f"{str(path.relative_to(folder))!r}: {status}, and matches nobody in the key")
    counts = Counter(map(status_of, results))
    click.echo(", ".join(f"{count} {status}" for status, count in counts.most_common()) + ".")
