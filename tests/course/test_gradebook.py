"""Marks the saved work of two students whose names share a hash, as 780e0cc set and ran it."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from paretogof_lite.course.assignments import assignment_for
from paretogof_lite.course.tables import to_csv

SECOND = Path(__file__).parents[1] / "reference/780e0cc/course"
KEY = SECOND / "instructor/key.csv"


@pytest.fixture
def mark(tmp_path, run):
    shutil.copytree(SECOND / "submissions", tmp_path / "in")

    def mark(key=KEY):
        output = tmp_path / "marks.csv"
        status, _, error = run("mark", tmp_path / "in", "--key", key, "-o", output, "--force")
        with output.open(encoding="utf-8-sig", newline="") as file:
            return error if status else list(csv.DictReader(file))

    return mark


def test_each_gets_their_own_marks_and_a_crash_costs_one_task(mark, tmp_path):
    assert [(row["student"], row["status"], row["points"]) for row in mark()] == [
        ("Maria Berg", "unfinished", "10"),
        ("Joe Khan", "marked", "12"),
    ]
    feedback = (tmp_path / "marks-feedback/Maria_Berg-b90c2c.txt").read_text("utf-8")
    assert "task 5 stopped with NameError: name 'desing' is not defined" in feedback
    assert (tmp_path / "marks-answers.html").read_text("utf-8").count("Nothing written") == 10


def test_an_empty_record_from_before_the_work_does_not_hide_it(mark, tmp_path):
    notebook = json.loads((tmp_path / "in/crashed.json").read_text("utf-8"))
    record = {"format_version": 1, "data": "data-9592bc382dff", "answers": {}}
    output = {"output_type": "stream", "text": f"For the marker: {json.dumps(record)}"}
    notebook["cells"][-1] |= {"execution_count": 8, "outputs": [output]}
    (tmp_path / "in/crashed.json").write_text(json.dumps(notebook))
    assert mark()[0]["points"] == "10"


def test_a_crash_after_silent_tasks_is_flagged_for_the_lecturer(mark, tmp_path):
    notebook = json.loads((tmp_path / "in/crashed.json").read_text("utf-8"))
    for cell in notebook["cells"][:-4]:
        cell["outputs"] = []
    (tmp_path / "in/crashed.json").write_text(json.dumps(notebook))
    assert [mark()[0][column] for column in ("status", "points")] == ["unfinished", "0"]


def test_a_new_key_from_the_same_seed_marks_the_law_that_was_set(mark, tmp_path):
    row = assignment_for("Joe Khan", 5)[1] | {"lognormal_z": 2, "power": 0.18}
    (tmp_path / "key.csv").write_text(to_csv([row]), "utf-8")
    (joe,) = mark(tmp_path / "key.csv")
    assert joe["points"] == "12" and "the notebook's z, 0.5" in joe["note"]


def test_the_total_adds_the_written_points_and_marking_again_keeps_them(mark, tmp_path):
    rows = mark()
    rows[1] |= {"written_2": "1,5", "written_5": "2"}
    with (tmp_path / "marks.csv").open("w", newline="") as file:  # Sorted, in a German spreadsheet.
        csv.writer(file, delimiter=";").writerows([rows[0], rows[1].values(), rows[0].values()])
    for line, row in enumerate(again := mark(), 2):
        cells = re.findall(rf"[=+]([A-Z]){line}", row["total"])
        added = [[*row][ord(letter) - ord("A")] for letter in cells]
        assert added == ["points", *(f"written_{task}" for task in range(1, 6))]
    typed = [[row[column] for column in ("student", "written_2", "written_5")] for row in again]
    assert typed == [["Joe Khan", "1,5", "2"], ["Maria Berg", "", ""]]
    (tmp_path / "key.csv").write_text("\n".join(KEY.read_text("utf-8").splitlines()[:2]), "utf-8")
    assert "written points for 'Joe Khan'" in mark(tmp_path / "key.csv")


def test_the_gradebook_of_that_release_is_carried_on(mark, tmp_path):
    shutil.copy(SECOND / "marks.csv", tmp_path)
    rows = mark()
    assert [(row["status"], row["points"]) for row in rows] == [
        ("unfinished", "10"),
        ("marked", "12"),
    ]
    assert rows[1]["total"] == "=D3+L3+M3+N3+O3+P3"


def test_a_total_of_ones_own_in_that_gradebook_needs_another_heading(mark, tmp_path):
    lines = (SECOND / "marks.csv").read_text("utf-8").splitlines()
    added = [",Written,Total", ",7,17", ",6,18"]
    text = "\n".join(line + cells for line, cells in zip(lines, added, strict=True))
    (tmp_path / "marks.csv").write_text(text, "utf-8")
    assert "if the total is your own, give it another heading" in mark()
    (tmp_path / "marks.csv").write_text(text.replace("Total", "Sum"), "utf-8")
    assert [(row["Written"], row["Sum"]) for row in mark()] == [("7", "17"), ("6", "18")]


@pytest.mark.parametrize(("output", "points"), [("printed", "12"), ("cleared", "11")])
def test_a_name_reused_before_the_only_record_counts_if_it_was_printed(
    mark, tmp_path, output, points
):
    path = tmp_path / "in/finished.json"
    notebook = json.loads(re.sub(r'(\\"shape\\": )[\d.]+', r"\g<1>9", path.read_text("utf-8")))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    code[-2]["source"] = "".join(code[-2]["source"]) + "\nfor shape in (3, 9):\n    pass"
    if output == "cleared":
        code[2]["outputs"] = []
    path.write_text(json.dumps(notebook))
    joe = mark()[1]
    assert joe["points"] == points
    assert ("`shape` was set again after task 1" in joe["note"]) == (output == "cleared")
