"""Marking again loses nothing that was typed. The class is one that af059c0 set and marked."""

import csv
import io
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from openpyxl.utils import column_index_from_string

from paretogof_lite.course.merging import merge

THIRD = Path(__file__).parents[1] / "reference/af059c0/course"


def grid_of(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


def save(path, grid, delimiter=",", encoding="utf-8-sig"):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(grid)


@pytest.fixture
def book(tmp_path):
    return tmp_path / "marks.csv"


@pytest.fixture
def mark(tmp_path, book, run):
    shutil.copytree(THIRD / "submissions", tmp_path / "in")

    def mark():
        options = ["--key", THIRD / "instructor/key.csv", "-o", book, "--force"]
        mark.status, mark.printed, mark.error = run("mark", tmp_path / "in", *options)
        return None if mark.status else grid_of(book.read_text("utf-8"))

    return mark


def column(grid, heading):
    return [row[grid[0].index(heading)] for row in grid[1:]]


def type_in(grid, row, **cells):
    for heading, text in cells.items():
        grid[row][grid[0].index(heading)] = text


def test_the_gradebook_of_that_release_is_corrected_and_keeps_what_was_typed(mark, book):
    grid = grid_of((THIRD / "marks.csv").read_text("utf-8"))
    type_in(grid, 1, written_2="1.5", note="Ask about the plot.")
    type_in(grid, 3, points="9", status="on paper")
    save(book, grid)
    grid = mark()
    assert column(grid, "points") == ["12", "12", "9"]
    assert column(grid, "status") == ["marked", "marked", "on paper"]
    assert column(grid, "written_2") == ["1.5", "", ""]
    assert column(grid, "note")[0] == "Ask about the plot. Before: points 11, task_3 1."
    assert "Åsa Berg: replaced points 11, task_3 1; type back" in mark.printed
    assert "Kim Lee: kept your '9' in points, in place of 0" in mark.printed
    assert mark() == grid
    assert (book.parent / "marks-answers.html").read_text("utf-8").count("Nothing written") == 10


@pytest.mark.parametrize("edit", ["title", "capitals", "spaces", "sep", "column"])
def test_a_dressed_up_gradebook_is_read_rightly(mark, book, edit):
    grid = mark()
    type_in(grid, 1, written_1="0.5")
    header, *rows = grid
    edited = {
        "title": [["Points of each student"], [], *grid],
        "capitals": [[heading.capitalize() for heading in header], *rows],
        "spaces": [[heading.replace("_", " ").upper() for heading in header], *rows],
        "sep": [["sep=", ""], *grid],
        "column": [["Total", *header], *(["mine", *row] for row in rows)],
    }
    save(book, edited[edit])
    again = mark()
    (row,) = [row for row in again if "Åsa Berg" in row]
    assert sorted(summands(again, row)) == ["", "", "", "", "0.5", "12"]


def summands(grid, row):
    (formula,) = [cell for cell in row if re.fullmatch(r"=\w+(\+\w+){5}", cell)]
    cells = re.findall(r"([A-Z]+)(\d+)", formula)
    return [grid[int(line) - 1][column_index_from_string(letters) - 1] for letters, line in cells]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("written_2", "Plots", "no column headed 'written_2'"),
        ("student", "Name", "no column headed 'student'"),
        ("task_1", "written_1", "two columns headed 'written_1'"),
        ("Li Wei", "Åsa Berg", "rows 2 and 3 are both for 'Åsa Berg'"),
        ("Li Wei", '"Li Wei', "a quote that is not closed"),
        (",", " ", "no row with the gradebook's headings"),
        ("v3-", "v4-", "a newer version"),
        ("\r\n", "\0\1\2", "cannot be read as text"),
    ],
)
def test_a_gradebook_that_cannot_be_read_rightly_is_left_whole(mark, book, old, new, cause):
    mark()
    book.write_bytes(book.read_bytes().replace(old.encode(), new.encode()))
    (book.parent / "marks-answers.html").write_text("as it was")
    before = book.read_bytes()
    assert mark() is None and cause in mark.error and mark.status == 1
    assert book.read_bytes() == before
    assert (book.parent / "marks-answers.html").read_text() == "as it was"


def marks(names, points):
    return [
        {
            "student": name,
            "id": f"007{index}",
            "status": "marked",
            "points": str(5 * each),
            **{f"task_{task}": str(each) for task in range(1, 6)},
            "file": f"{index}-{each}.ipynb",
            "note": "A cell stopped." if each == 1 else "",
        }
        for index, (name, each) in enumerate(zip(names, points, strict=True))
    ]


def marked_again(book, points):
    text, _ = merge(book, marks(["Kim"], [points]))
    book.write_text(text, "utf-8", newline="")
    return grid_of(text)


def test_a_typed_grade_stays_until_its_cell_is_emptied(book):
    grid = marked_again(book, 0)
    type_in(grid, 1, points="10", total="17")
    save(book, grid)
    for points in (2, 1):  # Marking agrees with it for a while.
        grid = marked_again(book, points)
        assert [column(grid, name) for name in ("points", "total")] == [["10"], ["17"]]
        assert column(grid, "task_1") == [str(points)]
    type_in(grid, 1, points="", total="")
    save(book, grid)
    grid = marked_again(book, 1)
    assert column(grid, "points") == ["5"] and column(grid, "total") == ["=D2+L2+M2+N2+O2+P2"]


def test_a_total_that_later_points_left_behind_is_pointed_out(book):
    grid = marked_again(book, 1)
    type_in(grid, 1, written_1="1", total="6")  # As the first sitting is saved.
    type_in(grid, 1, written_2="1.5")
    save(book, grid)
    text, (message,) = merge(book, marks(["Kim"], [2]))
    assert column(grid_of(text), "total") == ["6"]
    assert "kept '6' in total, in place of 10 + 1 + 1.5" in message and "empty the cell" in message


def test_a_total_that_was_saved_as_its_value_becomes_a_formula_again(book):
    grid = marked_again(book, 1)
    type_in(grid, 1, points="5,00", written_1="0,5", total="5,5")
    save(book, [[""] * 20 + row for row in grid], ";")
    grid = marked_again(book, 2)
    assert summands(grid, grid[1]) == ["10", "0,5", "", "", "", ""]


@pytest.mark.filterwarnings("ignore:marks.csv was not Unicode")
@pytest.mark.parametrize("columns", [slice(None), slice(-1)], ids=["checksums", "none"])
def test_a_name_that_lost_its_accents_gets_them_back(book, columns):
    students = marks(["Łucja Gómez"], [2])
    grid = grid_of(merge(book, students)[0])
    type_in(grid, 1, student="?ucja Gómez", written_1="1")
    save(book, [row[columns] for row in grid], encoding="cp1252")
    grid = grid_of(merge(book, students)[0])
    assert column(grid, "student") == ["Łucja Gómez"] and column(grid, "written_1") == ["1"]


def test_another_class_with_the_same_ids_gets_none_of_the_points(book):
    grid = marked_again(book, 2)
    type_in(grid, 1, written_1="1")
    save(book, grid)
    with pytest.raises(ValueError, match="written points for 'Kim', who is not in this key"):
        merge(book, marks(["Lee"], [2]))


NAMES = ["Åsa Berg", "Wei, Li", "=1+1", "Kim Lee", "Late Comer"]
TYPED = ["{}", "{},5", "très bien {}", 'said "no"; {}', "two\nlines {}", "=B1*{}", " {} ", "'{}"]


class Lecturer:
    """Edits a grid at random, and remembers what was typed, and in whose row."""

    def __init__(self, grid, rng):
        self.grid, self.rng, self.header = grid, rng, grid[0]
        self.students = dict(zip(NAMES, grid[1:], strict=False))
        self.count = 100
        self.typed = set()
        self.may_be_refused = False

    def pick(self, items):
        return items[self.rng.integers(len(items))]

    def text(self):
        self.count += 1
        text = self.pick(TYPED).format(self.count)
        self.typed.add(text)
        return text

    def type_anywhere(self):
        row = self.pick([row for row in self.grid if row is not self.header])
        place = self.rng.integers(len(row))
        self.may_be_refused |= self.header[place].lower() == "student"
        row[place] = self.text()

    def type_written_points(self):
        for row in self.students.values():
            places = [i for i, cell in enumerate(self.header) if cell.lower().startswith("written")]
            row[self.pick(places)] = self.text()

    def insert_column(self):
        place = self.rng.integers(len(self.header) + 1)
        for row in self.grid:
            row.insert(place, self.pick(["", self.text()]))

    def insert_row(self):
        row = [self.pick(["", "", self.text()]) for _ in self.header]
        self.grid.insert(self.rng.integers(len(self.grid) + 1), row)

    def move_column(self):
        old, new = self.rng.integers(len(self.header), size=2)
        for row in self.grid:
            row.insert(new, row.pop(old))

    def delete_column(self):
        place = self.rng.integers(len(self.header))
        self.may_be_refused |= bool(re.match("(?i)student|points|written", self.header[place]))
        for row in self.grid:
            del row[place]

    def rename_column(self):
        place = self.rng.integers(len(self.header))
        self.may_be_refused |= bool(re.match("(?i)student|points|written", self.header[place]))
        self.header[place] = self.text()

    def capitalise(self):
        self.header[:] = [cell if cell in self.typed else cell.upper() for cell in self.header]

    def sort(self):
        self.grid[:] = [self.grid[row] for row in self.rng.permutation(len(self.grid))]

    def edit(self):
        edits = [self.type_anywhere] * 4 + [self.type_written_points, self.sort, self.capitalise]
        edits += [self.insert_column, self.insert_row, self.move_column]
        self.pick([*edits, self.delete_column, self.rename_column])()


@pytest.mark.filterwarnings("ignore:marks.csv was not Unicode")
@pytest.mark.parametrize("checksums", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_after_any_edit_every_typed_cell_is_still_there(book, seed, checksums):
    rng = np.random.default_rng(seed)
    merged = 0
    for _ in range(50):
        book.unlink(missing_ok=True)
        grid = grid_of(merge(book, marks(NAMES[:4], [0, 1, 1, 2]))[0])
        lecturer = Lecturer(grid if checksums else [row[:-1] for row in grid], rng)
        for _ in range(rng.integers(1, 12)):
            lecturer.edit()
        form = lecturer.pick(",;\t"), lecturer.pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        save(book, lecturer.grid, *form)
        later = marks(NAMES, [2, 2, 1, 2, 0])
        try:
            text, _ = merge(book, later)
        except ValueError:
            assert lecturer.may_be_refused
            continue
        merged += 1

        after = grid_of(text)
        for row, cells in enumerate(lecturer.grid):
            for place, cell in enumerate(cells):
                if cell in lecturer.typed:
                    added = ("", " A cell stopped.")
                    assert after[row][place].split(" Before: ")[0] in [cell + end for end in added]
        book.write_text(text, "utf-8", newline="")
        assert merge(book, later)[0] == text
        if checksums and "checksums" in map(str.lower, lecturer.header):
            assert_late_work_counts(lecturer, after)
    assert merged >= 20  # Refusing every gradebook would lose nothing either.


def assert_late_work_counts(lecturer, after):
    """The first student had no points, and now has ten."""
    headings = [heading.lower() for heading in lecturer.header]
    before = lecturer.students[NAMES[0]]
    row = next(row for row, cells in enumerate(lecturer.grid) if cells is before)
    untouched = [
        before[headings.index(name)] not in lecturer.typed for name in ("points", "checksums")
    ]
    if all(untouched):
        assert after[row][headings.index("points")] == "10"
