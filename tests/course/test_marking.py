"""From handouts to gradebook, with submissions that were really executed."""

import copy
import csv
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from paretogof_lite.course.handouts import write_handouts
from paretogof_lite.publishing import notebooks
from paretogof_lite.publishing.execution import execute
from paretogof_lite.publishing.notebooks import code_cell, tagged

pytestmark = pytest.mark.slow
OLD = Path(__file__).parents[1] / "reference/format_1/course"  # The same names and seed.
RIGHT, PARTLY, EMPTY = NAMES = ["Åsa O'Neil", "Smith, John", "=1+1"]
MARKUP = "<script>alert(1)</script> & <img src=x onerror=alert(1)>"
SLIPS = {
    1: "shape += 1",
    2: "mean_excess = (tail[tail >= v] - v).mean()",
    4: "one_in_200 = threshold * 200 ** (total / n_tail)",
}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["student"].removeprefix("'"): row for row in csv.DictReader(file)}


def add_code(notebook, lines):
    """At the end of the answer cell of some tasks."""
    cells = [cell for cell in notebook["cells"] if tagged(cell, "answer")]
    for task, line in lines.items():
        cells[task - 1]["source"] += f"\n{line}"


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    (folder / "names.txt").write_text("\n".join(NAMES), encoding="utf-8")
    write_handouts(folder, folder / "names.txt", seed=5)
    return folder


@pytest.fixture(scope="module")
def files(course):
    return {name: row["file"] for name, row in rows_of(course / "instructor/key.csv").items()}


@pytest.fixture(scope="module")
def executed(course, files):
    solution, done = notebooks.read(course / "instructor/solution.ipynb")["cells"], {}
    for name, file in files.items():
        notebook = notebooks.read(course / "assignments" / file)
        for cell, solved in zip(notebook["cells"], solution, strict=True):
            if tagged(cell, "answer", "written") and name != EMPTY:
                cell["source"] = solved["source"]
        if name == PARTLY:
            notebook["cells"][-3]["source"] = MARKUP
            add_code(notebook, SLIPS)
        done[name] = execute("assignment", notebook, {})
    return done


@pytest.fixture
def mark(course, tmp_path, run):
    def mark(submissions, *options, key=course / "instructor/key.csv"):
        for age, (name, content) in enumerate(submissions.items()):
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
            os.utime(path, (1e9 + age, 1e9 + age))
        output = tmp_path / "marks.csv"
        status, mark.printed, error = run(
            "mark", tmp_path / "in", "--key", key, "-o", output, *options
        )
        assert status == 0, error
        rows = rows_of(output)
        assert list(rows) == NAMES
        return rows

    return mark


def outcomes(rows):
    return [(row["status"], row["points"]) for row in rows.values()]


def edited(notebook, old, new):
    text = json.dumps(notebook, ensure_ascii=False)
    assert old in text
    return text.replace(old, new)


def test_right_partly_right_and_empty(mark, executed, files, tmp_path):
    rows = mark({files[name]: executed[name] for name in NAMES})
    assert outcomes(rows) == [("marked", "12"), ("marked", "7"), ("empty", "0")]
    assert [rows[PARTLY][f"task_{task}"] for task in range(1, 6)] == list("30202")
    assert rows[EMPTY]["student"] == "'=1+1"
    assert (tmp_path / "marks.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    feedback = (tmp_path / "marks-feedback" / files[PARTLY]).with_suffix(".txt").read_text("utf-8")
    assert all(words in feedback for words in ("density", "≥ for >", "quantile of the tail"))
    page = (tmp_path / "marks-answers.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)" in page.split('id="task-5"')[1] and "<script" not in page
    assert page.count("<img") == page.split('id="task-2"')[1].count('src="data:image/png') == 2
    assert page.count("Nothing written") == 5


@pytest.mark.parametrize("version", ["1", "3 saved by Excel"])
def test_other_forms_of_the_key(mark, executed, course, tmp_path, version):
    key = OLD / "instructor/key.csv"
    if version != "1":
        rows, key = rows_of(course / "instructor/key.csv").values(), tmp_path / "key.csv"
        lines = [";".join(next(iter(rows)))] + [";".join(row.values()) for row in rows]
        key.write_text("\n".join(lines).replace(".", ",").replace(",ipynb", ".ipynb"), "cp1252")
    rows = mark({f"{i}.ipynb": executed[name] for i, name in enumerate(NAMES)}, key=key)
    assert [row["points"] for row in rows.values()] == ["12", "7", "0"]


@pytest.mark.parametrize("old_key", [True, False])
def test_assignments_of_format_1_are_marked_by_hand(mark, course, old_key):
    old = {f"{path.stem}.ipynb": path.read_text("utf-8") for path in OLD.glob("assignments/*")}
    rows = mark(old, key=(OLD if old_key else course) / "instructor/key.csv")
    assert outcomes(rows) == [("by hand", "")] * 3 and not rows[RIGHT]["note"]


def test_content_decides_whose_a_file_is(mark, executed, files):
    bare = copy.deepcopy(executed[RIGHT])
    for cell in bare["cells"]:
        cell["metadata"], cell["source"] = {}, cell["source"].splitlines(keepends=True)
    rows = mark(
        {
            "upload/final (1).ipynb.txt": bare,
            f"upload/.ipynb_checkpoints/{files[RIGHT]}": bare,
            "Asa O'Neil.pdf": "%PDF",
            "x.ipynb": edited(executed[PARTLY], "Smith, John", "Johnny"),
        }
    )
    assert outcomes(rows) == [("marked", "12"), ("marked", "7"), ("missing", "0")]


def test_of_repeated_files_the_newest_usable_one_counts(mark, executed, course, files):
    blank = (course / "assignments" / files[RIGHT]).read_text("utf-8")
    worse = edited(executed[RIGHT], '\\"n_tail\\": 139', '\\"n_tail\\": 1')
    rows = mark({"b.ipynb": executed[RIGHT], "a.ipynb": worse, "c.ipynb": blank})
    assert outcomes(rows)[0] == ("repeated", "11") and "b.ipynb, c.ipynb" in rows[RIGHT]["note"]


def run_all(notebook):
    """As it is saved after a run that stops at the first error that the cell's tags do not allow."""
    notebook = nbformat.reads(notebooks.dumps(notebook), 4)
    with suppress(CellExecutionError):
        NotebookClient(notebook).execute()
    return notebook


def unrun(notebook):
    cells = [
        cell | {"outputs": [], "execution_count": None} if "outputs" in cell else dict(cell)
        for cell in notebook["cells"]
    ]
    return notebook | {"cells": cells}


def test_run_all_goes_on_past_an_error_in_an_answer_cell(mark, executed, files, tmp_path):
    notebook = unrun(executed[RIGHT])
    [cell for cell in notebook["cells"] if tagged(cell, "answer")][1]["source"] = "1 / 0"
    row = mark({"a.ipynb": run_all(notebook)})[RIGHT]
    assert [row[f"task_{task}"] for task in range(1, 6)] == list("40222")
    feedback = (tmp_path / "marks-feedback" / files[RIGHT]).with_suffix(".txt").read_text("utf-8")
    assert "task 2 stopped with ZeroDivisionError: division by zero" in feedback


def test_answers_outlive_an_error_that_stops_the_run(mark, executed):
    notebook = unrun(executed[RIGHT])
    notebook["cells"][-7]["source"] += "\nthreshold = 1"  # In task 4.
    notebook["cells"][-4] = code_cell("power = desing")
    notebook = run_all(notebook)
    assert not notebook["cells"][-1]["outputs"]
    rows = mark({"a.ipynb": notebook})
    assert outcomes(rows)[0] == ("marked", "10")
    assert "task 5 stopped with NameError: name 'desing'" in rows[RIGHT]["note"]
    assert "`threshold` was changed" in rows[RIGHT]["note"]
    rows = mark({"b.ipynb": executed[RIGHT], "a.ipynb": notebook}, "--force")
    assert outcomes(rows)[0] == ("repeated", "12")


def test_after_a_restart_new_answers_replace_old_ones_and_the_rest_stay(mark, executed):
    again = unrun(executed[PARTLY])
    end = [tagged(cell, "answer") for cell in again["cells"]].index(True) + 1
    again["cells"][end - 1]["source"] = executed[RIGHT]["cells"][end - 1]["source"]
    again["cells"] = run_all(again | {"cells": again["cells"][:end]})["cells"]
    again["cells"] += executed[PARTLY]["cells"][end:]
    assert mark({"a.ipynb": again})[PARTLY]["points"] == "8"  # The shape is right now.


def test_nothing_is_executed(mark, course, files, tmp_path):
    notebook = notebooks.read(course / "assignments" / files[RIGHT])
    notebook["cells"][1]["source"] += f"\nother = open({str(tmp_path / 'ran')!r}, 'w')"
    assert outcomes(mark({"a.ipynb": notebook}))[0] == ("unexecuted", "0")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("threshold = 200", "threshold = 201"),
        ("claims = [", "claims = [1e6, "),
        ("claims = [", "claims = 2 * ["),
        ('\\"data\\": \\"data-', '\\"data\\": \\"data-0'),  # Changed while the notebook ran.
    ],
)
@pytest.mark.parametrize("old_key", [True, False])
def test_changed_data_earn_a_note(mark, executed, course, old, new, old_key):
    key = (OLD if old_key else course) / "instructor/key.csv"
    rows = mark({"a.ipynb": edited(executed[RIGHT], old, new)}, key=key)
    # The first key has no mean excess, so that answer needs the claims as they were issued.
    points = "10" if old_key and "data" not in old else "12"
    assert outcomes(rows)[0] == ("marked", points)
    assert "`threshold` was changed" in rows[RIGHT]["note"]


def with_code(notebook, lines):
    notebook = unrun(notebook)
    add_code(notebook, lines)
    return run_all(notebook)


@pytest.mark.parametrize(
    ("additions", "note"),
    [
        (
            {5: "for pvalue in (0.3, 0.9):\n    for shape in (2.5, 7):\n        rejected = False"},
            "",
        ),
        ({2: "print('For the marker: the plots are above.')\nprint('For the marker: 3')"}, ""),
        ({1: "claims = sorted(claims)"}, "was changed"),
        ({1: "claims = x[x > threshold]"}, "was changed"),
    ],
)
def test_correct_work_gets_full_marks(mark, executed, additions, note):
    rows = mark({"a.ipynb": with_code(executed[RIGHT], additions)})
    assert outcomes(rows)[0] == ("marked", "12")
    assert note in rows[RIGHT]["note"] and bool(note) == bool(rows[RIGHT]["note"])


def test_the_last_cell_does_not_ask_again_for_a_name_that_was_reused(mark, executed):
    notebook = with_code(executed[RIGHT], {5: "shape = x.shape"})
    said = notebook["cells"][-1]["outputs"][0]["text"]
    assert "`shape` is no longer one positive number. That does no harm" in said
    assert outcomes(mark({"a.ipynb": notebook}))[0] == ("marked", "12")


def test_an_answer_mended_after_its_task_is_left_to_the_lecturer(mark, executed):
    row = mark({"a.ipynb": with_code(executed[RIGHT], {3: "pvalue += 0.5", 5: "pvalue -= 0.5"})})
    assert row[RIGHT]["points"] == "11"
    assert row[RIGHT]["note"] == "`pvalue` was wrong at the end of task 3, and right later."


@pytest.mark.parametrize("data", ["as issued", "changed"])
def test_a_classmates_outputs_under_ones_own_data_earn_nothing(mark, executed, data):
    copied = copy.deepcopy(executed[RIGHT])
    copied["cells"][1] = executed[EMPTY]["cells"][1]
    if data == "changed":
        copied = edited(copied, '\\"data\\": \\"data-', '\\"data\\": \\"data-0')
    rows = mark({"a.ipynb": copied})
    assert outcomes(rows)[2] == ("foreign", "0") and RIGHT in rows[EMPTY]["note"]


def test_a_classmates_typed_numbers_are_wrong_and_named(mark, executed, course, tmp_path):
    theirs = rows_of(course / "instructor/key.csv")[RIGHT]
    typed = {
        1: f"n_tail, shape = {theirs['n']}, {theirs['shape']}",
        2: f"mean_excess = {theirs['mean_excess']}",
        4: f"one_in_200 = {theirs['one_in_200']}",
    }
    rows = mark({"a.ipynb": with_code(executed[EMPTY], typed)})
    assert outcomes(rows)[2] == ("marked", "0")
    assert rows[EMPTY]["note"] == f"It holds the answers of {RIGHT}."
    assert "It holds the answers of Åsa" in (tmp_path / "marks-answers.html").read_text("utf-8")


def test_a_deleted_cell_of_data_costs_nothing(mark, executed):
    cells = [cell for cell in executed[PARTLY]["cells"] if not tagged(cell, "parameters")]
    assert outcomes(mark({"a.ipynb": {"cells": cells}}))[1] == ("marked", "7")


def test_a_record_of_a_later_version_is_not_guessed_at(mark, executed, files):
    later = edited(executed[RIGHT], 'format_version\\": 2', 'format_version\\": 99')
    row = mark({files[RIGHT]: later})[RIGHT]
    assert row["status"] == "broken" and "newer version" in row["note"]


def test_a_classmates_notebook_earns_nothing(mark, executed, files, tmp_path):
    copied = edited(executed[RIGHT], RIGHT, EMPTY)
    rows = mark({"a.ipynb": executed[RIGHT], "b.ipynb": copied, files[PARTLY]: executed[RIGHT]})
    assert outcomes(rows) == [("marked", "12"), ("foreign", "0"), ("foreign", "0")]
    assert RIGHT in rows[EMPTY]["note"]
    assert sum(RIGHT in path.read_text("utf-8") for path in tmp_path.glob("marks-feedback/*")) == 1


def test_swapped_file_names_cost_nothing(mark, executed, files):
    rows = mark({files[PARTLY]: executed[RIGHT], files[RIGHT]: executed[PARTLY]})
    assert outcomes(rows)[:2] == [("marked", "12"), ("marked", "7")]
    assert "another's work" in rows[RIGHT]["note"]


@pytest.mark.parametrize(
    "content", ["", "[]", '{"cells": [1]}', '{"cells": [{}]}', "[" * 10**5], ids=len
)
def test_broken_and_foreign_files_do_not_stop_the_rest(mark, executed, course, files, content):
    chapter = notebooks.read(next(course.glob("student/01*")))
    cut = json.dumps(executed[EMPTY])[:6000]
    rows = mark({"a": executed[RIGHT], files[PARTLY]: content, "b.ipynb": cut, "c.ipynb": chapter})
    assert outcomes(rows) == [("marked", "12"), ("broken", "0"), ("broken", "0")]
    assert "'c.ipynb': foreign" in mark.printed


def test_odd_values_anywhere_in_a_notebook_do_not_stop_the_rest(mark, executed, rng):
    def damage(node):
        place = rng.choice(
            np.array(list(node) if isinstance(node, dict) else range(len(node)), object)
        )
        if isinstance(node[place], dict | list) and node[place] and rng.random() < 0.9:
            return damage(node[place])
        odd = [None, 1, "\ud800", [], {}, [None], "claims = [[1], 2]", "student = 1\nclaims = {1}"]
        node[place] = odd[rng.integers(len(odd))]

    copies = {f"{index}.ipynb": copy.deepcopy(executed[PARTLY]) for index in range(150)}
    for notebook in copies.values():
        damage(notebook["cells"])
    assert outcomes(mark(copies | {"a.ipynb": executed[RIGHT]}))[0] == ("marked", "12")


def test_earlier_marks_and_the_key_are_safe(mark, executed, course, run, tmp_path):
    mark({"a.ipynb": executed[RIGHT]})
    key, marks = shutil.copy(course / "instructor/key.csv", tmp_path), tmp_path / "marks.csv"
    for options, message in [
        (["--key", key, "-o", marks], "--force"),
        (["--key", key, "-o", key, "--force"], "other than the key"),
        (["--key", marks, "-o", tmp_path / "new.csv"], "not a key"),
    ]:
        status, _, error = run("mark", tmp_path / "in", *options)
        assert status == 1 and message in error
    assert outcomes(mark({}, "--force"))[0] == ("marked", "12")


@pytest.mark.parametrize(("release", "file"), [("780e0cc", "finished"), ("af059c0", "sorted")])
def test_a_released_assignment_runs_on_this_package(tmp_path, run, release, file):
    second = OLD.parents[1] / release / "course"
    notebook = run_all(unrun(notebooks.read(second / f"submissions/{file}.json")))
    (tmp_path / "a.ipynb").write_text(json.dumps(notebook))
    run("mark", tmp_path, "--key", second / "instructor/key.csv", "-o", tmp_path / "marks.csv")
    assert outcomes(rows_of(tmp_path / "marks.csv"))[:2] == [("missing", "0"), ("marked", "12")]
