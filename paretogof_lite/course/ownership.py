"""Whose a submission is: by the name and the data inside it, or by the name of its file."""

import unicodedata
from pathlib import Path

import numpy as np

from .assignments import HASH_DIGITS, file_name
from .scheme import Answers, closed_forms, is_close
from .submissions import Submission

Row = dict[str, str]  # One student's row of the key.
_SHORTEST_ID = 4  # A shorter number in a file's name is more likely a date or a version.
_KEY_PRECISION = 1e-4  # The key gives the shape to four decimals.
# The answers that together belong to one student alone, with their columns in the key.
_TELLING = {
    "n_tail": "n",
    "shape": "shape",
    "mean_excess": "mean_excess",
    "one_in_200": "one_in_200",
}


def named_in(path: Path, key: list[Row]) -> int | None:
    """The one student whose name, ID or file's hash is in the path."""
    words = _words(str(path.with_suffix("")))
    for clues in (
        [Path(row["file"]).stem for row in key],
        [row["student"] for row in key],
        [_telling_id(row) for row in key],
        [_name_hash(row["file"]) for row in key],
    ):
        spelled = {index: _words(clue) for index, clue in enumerate(clues) if clue}
        found = {index: clue for index, clue in spelled.items() if clue in words}
        # "Ann Lee" is in the name of Mary Ann Lee's file.
        longest = [i for i, clue in found.items() if all(other in clue for other in found.values())]
        if len(longest) == 1:
            return longest[0]
    return None


def owner_of(submission: Submission, key: list[Row]) -> int | None:
    """By the exact name inside the notebook, or else by its data. A clue must fit one row alone."""
    name = unicodedata.normalize("NFC", submission.student)
    name_hash = _name_hash(file_name(name))

    def lost_its_accents(row: Row) -> bool:
        """The file's name has a hash of the student's, which outlives a change of code page."""
        issued = _name_hash(row["file"])
        return name_hash == issued and _name_hash(file_name(row["student"])) != issued

    for fits in (
        lambda row: name == row["student"],
        lost_its_accents,
        lambda row: has_data_of(submission, row),
        lambda row: submission.issued == row.get("checksum"),
        lambda row: ran_on_data_of(submission, row),
    ):
        found = [index for index, row in enumerate(key) if fits(row)]
        if len(found) == 1:
            return found[0]
    return None


def has_data_of(submission: Submission, row: Row) -> bool:
    """Whether the claims and the threshold stand in the notebook as they were issued."""
    if "checksum" in row:
        return submission.checksum == row["checksum"]
    # A key of format 1 has no checksum, so its threshold, count and shape have to tell.
    if not submission.checksum or submission.issued not in ("", submission.checksum):
        return False
    claims = np.array(submission.claims, dtype=float)
    threshold = float(row["threshold"])
    if submission.threshold != threshold or not np.isfinite(claims).all():
        return False
    if np.sum(claims > threshold) != float(row["n"]):
        return False
    return abs(closed_forms(claims, threshold)["shape"] - float(row["shape"])) < _KEY_PRECISION


def ran_on_data_of(submission: Submission, row: Row) -> bool:
    return any(record.data == row.get("checksum") for record in submission.records)


def was_issued_to(submission: Submission, row: Row, key: list[Row]) -> bool:
    """True also where the student has since edited or deleted the cell with their data."""
    if has_data_of(submission, row):
        return True
    if any(has_data_of(submission, other) for other in key):
        return False
    if "checksum" in row:
        return submission.issued == row["checksum"] or ran_on_data_of(submission, row)
    # Data that fit their own checksum were not edited, and so are another class's.
    return submission.checksum != submission.issued


def are_answers_of(answers: Answers, row: Row) -> bool:
    for name, column in _TELLING.items():
        if column in row and not is_close(name, answers.get(name), float(row[column])):
            return False
    return True


def _words(text: str) -> str:
    """In lower case and without accents, with one space on either side of each word."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    plain = [char for char in decomposed if not unicodedata.combining(char)]
    words = "".join(char if char.isalnum() else " " for char in plain).split()
    return f" {' '.join(words)} "


def _telling_id(row: Row) -> str:
    student_id = row.get("id", "")
    return student_id if len(student_id) >= _SHORTEST_ID else ""


def _name_hash(file: str) -> str:
    return Path(file).stem[-HASH_DIGITS:]
