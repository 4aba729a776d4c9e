"""The students of a class list. Where it is in doubt who they are, the reading stops."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..checks import option, typed
from ..reading.cell_text import skipping
from . import warn
from .class_columns import Layout, Student, choose_columns, joined, role_of
from .class_table import ClassTable, read_class_table
from .odd_rows import odd_lines

_LONGEST_QUOTE = 80


def read_class(
    path: Path, known: Mapping[str, str] | None = None, encoding: str | None = None, **layout: Any
) -> dict[str, str]:
    """The ID of each student, under the name that their data follow from.

    ``known`` is the same for the students of earlier runs. Namesakes become "Name (ID)".
    """
    known = known or {}
    listed = _students(path, known, Layout(encoding=encoding, **layout))
    if not listed:
        raise ValueError(f"{path} holds no names. Write one on each line.")
    return _told_apart(listed, known, path)


def _students(path: Path, known: Mapping[str, str], layout: Layout) -> list[Student]:
    table = read_class_table(path, known, layout)
    if not table.rows:
        return []
    columns = choose_columns(table.header, table.columns, layout, known, path)
    students = dict(zip(table.rows, columns.students(table.columns, known), strict=True))

    for line, student in list(students.items()):
        if not any(student):
            warn(f"Left out line {line}, {_quoted(table, line)}, which has no name.")
            del students[line]

    earlier = {line for line, (name, _) in students.items() if name in known}
    settled = earlier.union(layout.keep_lines)
    doubted = odd_lines(table, columns, students) - settled
    if doubted:
        raise ValueError(_doubt(sorted(doubted), table, path))
    _warn_of_missing_ids(students, settled)
    return [(unicodedata.normalize("NFC", name or id_), id_) for name, id_ in students.values()]


def _warn_of_missing_ids(students: dict[int, Student], settled: set[int]) -> None:
    """Such a row is most likely a student, but may be the title of a section."""
    without = [line for line, (_, id_) in students.items() if not id_]
    if 2 * len(without) > len(students):
        return
    for line in sorted(set(without) - settled):
        warn(
            f"Took line {line}, {students[line][0]!r}, for a student with no ID. "
            f"If it is none, start again in a new folder, with {skipping(line)}."
        )


def _doubt(lines: list[int], table: ClassTable, path: Path) -> str:
    first, *others = lines
    sentences = [
        f"In {path}, line {first} may be a remark and no student: {_quoted(table, first)}."
    ]
    sentences += [f"So may line {line}: {_quoted(table, line)}." for line in others]
    skip = skipping(*lines)
    keep = skipping(*lines, verb="keep")
    them = "them" if others else "it"
    sentences.append(f"Leave {them} out with {skip}, or keep {them} with {keep}.")
    # Skipping a lone heading would make students of the titles above it.
    heading = joined(table.rows[first])
    if not table.header and role_of(heading) == "name":
        sentences.append(f"If line {first} is the header, give {typed(name_column=heading)}.")
    return " ".join(sentences)


def _quoted(table: ClassTable, line: int) -> str:
    return repr(joined(table.rows[line])[:_LONGEST_QUOTE])


def _told_apart(listed: list[Student], known: Mapping[str, str], path: Path) -> dict[str, str]:
    """An ID keeps the name that it first had, and namesakes get their IDs after their names."""
    counts = Counter(name for name, _ in listed)
    owners = {id_: name for name, id_ in known.items() if id_}
    students: dict[str, str] = {}
    for name, id_ in listed:
        has_namesake = counts[name] > 1 or known.get(name) not in (None, "", id_)
        if id_ in owners:
            label = owners[id_]
        elif id_ and has_namesake:
            label = f"{name} ({id_})"
        else:
            label = name

        if _name_words(label, id_) != _name_words(name, id_):
            raise ValueError(
                f"{path} gives the ID {id_} to {name!r}, but it belongs to {label!r}. "
                "Correct the list."
            )
        if label in students:
            raise ValueError(
                f"{path} lists {name!r} twice. Add IDs or an initial to tell them apart, "
                f"or name the IDs' column with {option('id_column')}."
            )
        students[label] = id_ or known.get(label, "")
        if id_:
            owners[id_] = label
    return students


def _name_words(name: str, id_: str) -> set[str]:
    return set(name.split()) - {f"({id_})"}
