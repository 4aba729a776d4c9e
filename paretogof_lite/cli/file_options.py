"""The options that say which file to read and how its values were recorded, and the reading."""

from typing import TYPE_CHECKING, Any

import click

from .data import DATA, FILES, RECORDING, option
from .options import together

if TYPE_CHECKING:
    from ..reading.recorded import Recorded

data_options = together(
    click.argument("file", required=False),
    option(DATA, "--column", metavar="COLUMN", help="Its name, or its position from 1."),
    option(DATA, "--example", type=click.Choice(["danish"]), help="Use built-in data, not FILE."),
    option(DATA, "--negate", is_flag=True, help="Change the sign, to study the lowest values."),
    option(
        DATA,
        "--missing",
        multiple=True,
        metavar="VALUE",
        help="A number or a word that means no value; repeatable.",
    ),
    option(
        RECORDING,
        "--time",
        multiple=True,
        metavar="COLUMN",
        help="The date or year of each value. Repeat it for year, month, day, hour and minute, "
        "or for a date and a time.",
    ),
    option(RECORDING, "--years", type=float, metavar="N", help="How long was observed."),
    option(RECORDING, "--per-year", type=float, metavar="N", help="Or: the rows in a year."),
    option(RECORDING, "--run", metavar="auto|3|48h|2d", help="Keep one peak an episode."),
    option(RECORDING, "--counts", metavar="COLUMN", help="How often each value occurred."),
    option(RECORDING, "--limit", metavar="AMOUNT|COLUMN", help="Values are capped at this."),
    option(RECORDING, "--deductible", metavar="AMOUNT|COLUMN", help="Less was never recorded."),
    option(RECORDING, "--censored", metavar="COLUMN", help="Yes if the loss may be larger."),
    option(
        RECORDING, "--censored-value", multiple=True, metavar="VALUE", help="What means censored."
    ),
    option(RECORDING, "--resolution", type=float, help="The unit that values were rounded to."),
    option(RECORDING, "--log-resolution", type=float, help="The same, for their log10."),
    option(RECORDING, "--coarsen", is_flag=True, help="Round every value to that unit first."),
    option(FILES, "--sheet", help="The sheet of a workbook."),
    option(FILES, "--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    option(
        FILES, "--date-format", metavar="FORMAT", help="day-first, month-first, or as %d.%m.%Y."
    ),
    option(FILES, "--delimiter", help="What separates the columns."),
    option(FILES, "--encoding", help="The text encoding, such as cp1252."),
    option(FILES, "--header-line", type=int, help="The line that names the columns; 0 for none."),
    option(FILES, "--skip-line", "skip_lines", type=int, multiple=True, help="Repeatable."),
    option(FILES, "--keep-line", "keep_lines", type=int, multiple=True, help="It is no total."),
)


def read(file: str | None, example: str | None, **options: Any) -> "Recorded":
    """``options`` are the rest of ``data_options``."""
    from ..datasets import DANISH
    from ..reading.recorded import read_observations

    if (file is None) == (example is None):
        raise click.UsageError("Give either a FILE (- for standard input) or --example danish.")
    return read_observations(DANISH if file is None else file, **options)
