"""The gradebook as a grid of cells, however a spreadsheet has saved it.

No cell ever moves: new rows go below all others and new columns to the right, so the lecturer's
own formulas keep their meaning.
"""

import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase

from ..reading.source import decode, load
from . import warn
from .tables import DELIMITERS, grid_to_csv, plain

_FEWEST_HEADINGS = 3  # A title may hold one or two of the words that head our columns.
_UNREADABLE = "\ufffd"  # What decoding puts in place of a byte that it cannot read.
Grid = list[list[str]]


@dataclass
class Sheet:
    grid: Grid
    header: int  # Its place among the rows.
    columns: dict[str, int]  # The place of each of our columns that is there.

    def rows(self) -> list[int]:
        """Those above the header too, as sorting can put students there."""
        return [row for row in range(len(self.grid)) if row != self.header]

    def get(self, row: int, column: str) -> str:
        cells = self.grid[row]
        place = self.columns.get(column, len(cells))
        return cells[place] if place < len(cells) else ""

    def put(self, row: int, column: str, text: str) -> None:
        cells = self.grid[row]
        place = self.columns[column]
        cells += [""] * (place + 1 - len(cells))
        cells[place] = text

    def add_row(self) -> int:
        self.grid.append([])
        return len(self.grid) - 1

    def add_column(self, heading: str) -> None:
        self.columns[heading] = max(map(len, self.grid))
        self.put(self.header, heading, heading)

    def address(self, row: int, column: str) -> str:
        """As a formula names the cell: D2, or AB17."""
        letters = ""
        rest = self.columns[column] + 1
        while rest:
            rest, letter = divmod(rest - 1, len(ascii_uppercase))
            letters = ascii_uppercase[letter] + letters
        return f"{letters}{row + 1}"

    def to_csv(self) -> str:
        width = max(map(len, self.grid))
        return grid_to_csv([cells + [""] * (width - len(cells)) for cells in self.grid])


def read_sheet(path: Path, headings: Collection[str], names: Sequence[str]) -> Sheet:
    """An empty one if there is no file yet. The students' ``names`` help to tell its code page."""
    text = _text(path, names) if path.is_file() and path.stat().st_size else ""
    if not text.strip():
        return Sheet([[]], header=0, columns={})
    # Excel's own first line, which it shows in no row.
    text = re.sub(r'\A"?sep=."?[,;\t]*\n', "", text, flags=re.IGNORECASE)

    ours = {plain(heading) for heading in headings}
    for delimiter in DELIMITERS:
        try:
            grid = list(csv.reader(io.StringIO(text), delimiter=delimiter, strict=True))
        except csv.Error:
            continue
        counts = [len(ours.intersection(map(plain, cells))) for cells in grid]
        if max(counts, default=0) >= _FEWEST_HEADINGS:
            header = counts.index(max(counts))
            return Sheet(grid, header, _places(grid[header], headings))
    raise ValueError(
        "it has no row with the gradebook's headings, or a quote that is not closed. "
        "Put the headings back, and save it as CSV."
    )


def _text(path: Path, names: Sequence[str]) -> str:
    cure = "Save it as CSV in UTF-8."
    guesses: list[str] = []
    try:
        text = decode(load(path), None, guesses, names)
    except ValueError:
        raise ValueError(f"it cannot be read as text. {cure}") from None
    if guesses and _UNREADABLE in text:
        raise ValueError(f"some of its letters cannot be read. {cure}")
    if guesses:
        warn(
            f"{path.name} was not Unicode, so the accents in what you typed are a guess. "
            "Check them, and save it as CSV in UTF-8 from now on."
        )
    return text


def _places(header: list[str], headings: Collection[str]) -> dict[str, int]:
    """Case and spacing do not count, except to tell our `total` from the lecturer's `Total`."""
    places = {}
    for heading in headings:
        exact = [place for place, cell in enumerate(header) if cell == heading]
        alike = [place for place, cell in enumerate(header) if plain(cell) == plain(heading)]
        found = exact or alike
        if len(found) > 1:
            raise ValueError(
                f"it has two columns headed {heading!r}. Rename the one that you added."
            )
        if found:
            places[heading] = found[0]
    return places
