"""Matches the submissions with the key, and gives each student a status and marks."""

import os
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .assignments import KEY_VERSION
from .ownership import (
    Row,
    are_answers_of,
    has_data_of,
    named_in,
    owner_of,
    ran_on_data_of,
    was_issued_to,
)
from .recorded_answers import Record, given_answers, latest_values
from .scheme import (
    COMMON_Z,
    TASK_OF,
    TASKS,
    Mark,
    Scheme,
    closed_forms,
    own_z,
    power_at,
    printed_answers,
)
from .submissions import Submission, read_submission
from .tables import from_csv

# What each status tells the student. Of several files, the one with the earliest status counts.
STATUSES = {
    "marked": "",
    "unfinished": "No answers were recorded, so right ones were sought in what the cells printed. "
    "Your lecturer can give points for any that were missed.",
    "empty": "The notebook was run, but holds no answers.",
    "by hand": "This assignment has no named answers, and is marked by hand.",
    "unexecuted": "No answers were recorded. Run all the cells, and then save.",
    "broken": "The file could not be read as a notebook.",
    "foreign": "The file is not the assignment that was made for you.",
    "missing": "No file was found.",
}
# The columns of numbers that each format of the key has added.
_KEY_NUMBERS = {
    1: ("threshold", "n", "shape", "pvalue", "one_in_200"),
    2: ("mean_excess", "power"),
    3: ("lognormal_z",),
}


@dataclass
class Result:
    key: Row
    status: str = "missing"
    submission: Submission | None = None
    others: list[Path] = field(default_factory=list)  # Further files of the same student.
    marks: dict[str, Mark] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # For the student and the lecturer.
    notes: list[str] = field(default_factory=list)  # For the lecturer alone: they may name others.

    def points(self, *tasks: int) -> int | None:
        if self.status == "by hand":
            return None
        names = [name for task in tasks or TASKS for name in TASKS[task]]
        return sum(self.marks[name].points for name in names if name in self.marks)


def status_of(result: Result) -> str:
    return "repeated" if result.others else result.status


def read_key(path: Path) -> list[Row]:
    """Also after a spreadsheet has saved it with semicolons and decimal commas."""
    try:
        rows = [_key_row(row) for row in from_csv(path)]
    except (ValueError, KeyError):
        rows = []
    if not rows:
        raise ValueError(
            f"{path} is not a key, or is damaged or from a newer version. "
            "Give the instructor/key.csv that `paretogof handouts` wrote."
        )
    return rows


def _key_row(row: Row) -> Row:
    version = int(row["format_version"])
    if not (row["student"] and row["file"] and 0 < version <= KEY_VERSION):
        raise ValueError
    columns = [column for added in range(1, version + 1) for column in _KEY_NUMBERS[added]]
    return row | {column: str(float(row[column].replace(",", "."))) for column in columns}


def mark_folder(
    folder: Path, key: list[Row], skip: Collection[Path] = ()
) -> tuple[list[Result], list[tuple[Path, str]]]:
    """A result for each row of the key, and the files that are nobody's, with their status."""
    paths = _files(folder, {path.resolve() for path in skip})
    if not paths:
        raise ValueError(f"{folder} holds no files. Unpack the submissions into it.")
    by_student = defaultdict(list)
    strays = []
    for path in paths:
        submission = read_submission(path)
        students = _students_of(submission, key, folder)
        for index in students:
            by_student[index].append(submission)
        if not students:
            strays.append((path, "broken" if submission.damage else "foreign"))
    results = [_result(index, by_student[index], key, folder) for index in range(len(key))]
    return results, strays


def _files(folder: Path, skip: set[Path]) -> list[Path]:
    def wanted(path: Path) -> bool:
        return not path.name.startswith((".", "__MACOSX")) and path.resolve() not in skip

    paths = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if wanted(Path(parent, name))]
        paths += [Path(parent, name) for name in names]
    return sorted(path for path in paths if path.is_file() and wanted(path))


def _students_of(submission: Submission, key: list[Row], folder: Path) -> set[int]:
    """Two, if the file bears one student's name and holds another's work."""
    named = named_in(submission.path.relative_to(folder), key)
    return {index for index in (owner_of(submission, key), named) if index is not None}


def _result(index: int, submissions: list[Submission], key: list[Row], folder: Path) -> Result:
    row = key[index]
    if not submissions:
        return Result(row)
    # A PDF or a figure beside a notebook is no second submission.
    notebooks = [one for one in submissions if not one.damage or one.path.suffix == ".ipynb"]

    def misnamed(submission: Submission) -> bool:
        return len(_students_of(submission, key, folder)) > 1

    def rank(submission: Submission) -> tuple[int, bool, bool, float]:
        status = list(STATUSES).index(_status(submission, index, key))
        modified = submission.path.stat().st_mtime
        return status, misnamed(submission), not submission.finished, -modified

    ranked = sorted(notebooks or submissions, key=rank)
    chosen = ranked[0]
    repeats = [other.path for other in ranked[1:] if not misnamed(other)]
    result = Result(row, _status(chosen, index, key), chosen, repeats)

    if chosen.damage:
        result.notes.append(chosen.damage)
    if result.status != "foreign":
        result.remarks += dict.fromkeys(chosen.notes)
    for other in filter(misnamed, ranked):
        file = other.path.relative_to(folder)
        result.notes.append(f"{file} has one student's name, and another's work.")
    result.notes += _signs_of_others(chosen, result.status, row, key)
    if result.status in ("marked", "unfinished", "empty"):
        _mark(result, chosen, key)
    return result


def _status(submission: Submission, index: int, key: list[Row]) -> str:
    row = key[index]
    if submission.damage:
        return "broken"
    if owner_of(submission, key) != index:
        return "foreign"
    if not submission.issued and not submission.records:
        return "by hand"
    if not was_issued_to(submission, row, key) or _ran_for_another(submission, row, key):
        return "foreign"
    if given_answers(submission.records):
        return "marked"

    outputs = (submission.printed.get(task, "") for task in TASKS)
    printed = any(output.replace("None", "").strip() for output in outputs)
    if not submission.records:
        return "unfinished" if printed or submission.notes else "unexecuted"
    # An empty record may be left from before the work, if cells failed or ran after it.
    return "unfinished" if printed and submission.notes else "empty"


def _own_records(submission: Submission, row: Row, key: list[Row]) -> list[Record]:
    """All but those that were made on a classmate's data."""
    classmates = {other.get("checksum") for other in key if other is not row}
    return [record for record in submission.records if record.data not in classmates]


def _ran_for_another(submission: Submission, row: Row, key: list[Row]) -> bool:
    """Whether its answers come from a classmate's data, as issued or in another order."""
    answers = given_answers(_own_records(submission, row, key))
    if not answers:
        return bool(given_answers(submission.records))
    if are_answers_of(answers, row) or not _data_changed(submission, row):
        return False
    return any(are_answers_of(answers, other) for other in key)


def _data_changed(submission: Submission, row: Row) -> bool:
    while_running = any(record.data != submission.checksum for record in submission.records)
    return while_running or not has_data_of(submission, row)


def _signs_of_others(submission: Submission, status: str, row: Row, key: list[Row]) -> list[str]:
    """Notes on whose data or answers the file holds, if not the student's own."""
    answers = given_answers(submission.records)
    notes = []
    for other in key:
        if other is row:
            continue
        if has_data_of(submission, other) or ran_on_data_of(submission, other):
            notes.append(f"It holds the data of {other['student']}.")
        elif are_answers_of(answers, other) and not are_answers_of(answers, row):
            notes.append(f"It holds the answers of {other['student']}.")
    if not notes and status in ("foreign", "by hand") and not has_data_of(submission, row):
        notes.append("It holds the data of nobody in the key.")
    return notes


def _mark(result: Result, submission: Submission, key: list[Row]) -> None:
    scheme = _scheme(result, submission)
    records = _own_records(submission, result.key, key)
    printed = printed_answers(submission.printed, scheme.right)
    answers = printed if result.status == "unfinished" else given_answers(records)
    result.marks = scheme.mark(answers)

    if _data_changed(submission, result.key):
        result.remarks.append("`claims` or `threshold` was changed. The marks use them as issued.")
    if submission.watched:
        _note_late_corrections(result, scheme.mark(latest_values(records)))
    elif result.status == "marked":
        _recover_reused(result, submission, scheme.mark(printed))


def _scheme(result: Result, submission: Submission) -> Scheme:
    """The right answers for the data that were issued."""
    row = result.key
    threshold = float(row["threshold"])
    n_tail = int(float(row["n"]))
    z = float(row.get("lognormal_z", COMMON_Z))
    power = float(row.get("power") or power_at(n_tail))

    # One seed gives the same data under every format of the key, but not the same law in task 5.
    asked = submission.lognormal_z
    if asked is None and not submission.watched:
        asked = COMMON_Z
    issued = submission.issued or submission.checksum
    if asked != z and _could_have_been_set(asked, issued):
        result.notes.append(f"Task 5 is marked for the notebook's z, {asked}; the key has {z}.")
        z = asked
        power = power_at(n_tail, z)

    simulated = {"pvalue": float(row["pvalue"]), "power": power}
    if has_data_of(submission, row):
        claims = np.array(submission.claims, dtype=float)
        return Scheme(closed_forms(claims, threshold) | simulated, threshold, claims, z)
    amounts = {name: float(row[name]) for name in ("mean_excess", "one_in_200") if name in row}
    return Scheme.from_key(n_tail, float(row["shape"]), threshold, amounts | simulated)


def _could_have_been_set(z: float, checksum: str) -> bool:
    try:
        return z in (COMMON_Z, own_z(checksum))
    except ValueError:  # The student has typed over the checksum.
        return False


def _note_late_corrections(result: Result, at_the_end: dict[str, Mark]) -> None:
    for name, mark in result.marks.items():
        if not mark.points and at_the_end[name].points:
            task = TASK_OF[name]
            result.remarks.append(f"`{name}` was wrong at the end of task {task}, and right later.")


def _recover_reused(result: Result, submission: Submission, as_printed: dict[str, Mark]) -> None:
    """Where only the last cell recorded, the answer in a reused name is left only if printed."""
    for name, task in TASK_OF.items():
        later = [names for place, names in submission.assigned.items() if place > task]
        if result.marks[name].points or not any(name in names for names in later):
            continue
        if as_printed[name].points:
            result.marks[name] = as_printed[name]
        else:
            result.remarks.append(
                f"`{name}` was set again after task {task}, and only its last value was recorded."
            )
