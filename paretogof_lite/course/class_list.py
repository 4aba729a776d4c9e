"""The students of a class list. Where it is in doubt who they are, the reading stops."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from statistics import multimode
from typing import Any

from ..checks import option
from .class_columns import ID, NameColumns, choose_columns, joined, role_of
from .class_table import ClassTable, read_class_table, warn

Student = tuple[str, str]  # A name and an ID, which may be empty.
_REMARK = re.compile(
    r"""
    .*(:|\b(totale?|students|participants|average|summe|gesamt)\b).*
    | \#.* | sum | mean | count | names?
    | (\S+\ ){8}.*    # more words than a name has
    """,
    re.IGNORECASE | re.VERBOSE,
)
_YEAR_OR_COURSE_NUMBER = re.compile(r"(?<![(\d])\d{3}")  # But not the ID in "Kim (102)".
_SCORE = re.compile(r"\d{1,3}([.,]\d+)? ?%?")
_LONGEST_QUOTE = 80


def read_class(
    path: Path, known: Mapping[str, str] | None = None, encoding: str | None = None, **layout: Any
) -> dict[str, str]:
    """The ID of each student, under the name that their data follow from.

    ``known`` is the same for the students of earlier runs. Namesakes become "Name (ID)".
    """
    known = known or {}
    listed = _students(path, known, encoding, **layout)
    if not listed:
        raise ValueError(f"{path} holds no names. Write one on each line.")
    return _told_apart(listed, known, path)


def _students(
    path: Path,
    known: Mapping[str, str],
    encoding: str | None,
    *,
    name_columns: Sequence[str] = (),
    id_column: str | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    skip_lines: Collection[int] = (),
    keep_lines: Collection[int] = (),
) -> list[Student]:
    asked = [*name_columns, id_column] if id_column else name_columns
    table = read_class_table(
        path,
        known,
        asked,
        encoding=encoding,
        sheet=sheet,
        delimiter=delimiter,
        skip_lines=skip_lines,
        keep_lines=keep_lines,
    )
    if not table.rows:
        return []
    columns = choose_columns(table.header, table.columns, name_columns, id_column, known, path)
    students = dict(zip(table.rows, columns.students(table.columns, known), strict=True))

    for line, student in list(students.items()):
        if not any(student):
            warn(f"Left out line {line}, {_quoted(table, line)}, which has no name.")
            del students[line]

    settled = {line for line, (name, _) in students.items() if line in keep_lines or name in known}
    doubted = _reading_like_remarks(table, students) | _unlike_the_rest(table, columns, students)
    if doubted - settled:
        raise ValueError(_doubt(sorted(doubted - settled), table, path))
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
            f"If it is none, start again in a new folder, with {option('skip_lines')} {line}."
        )


def _reading_like_remarks(table: ClassTable, students: dict[int, Student]) -> set[int]:
    """The lines of a total, a title with a year, or a header that is repeated."""
    with_digits = [line for line, (name, _) in students.items() if re.search(r"\d", name)]
    ids = {line: id_ for line, (_, id_) in students.items() if id_}
    lines = {line for line, id_ in ids.items() if _REMARK.fullmatch(id_)}
    if all(re.fullmatch(r"#\S+", id_) for id_ in ids.values()):  # So Brightspace writes them.
        lines = set()

    for line, (name, id_) in students.items():
        alone_with_digits = with_digits == [line] and len(students) > 1
        is_title = alone_with_digits and not id_ and _YEAR_OR_COURSE_NUMBER.search(name)
        if is_title or _REMARK.fullmatch(name) or table.rows[line] == table.header:
            lines.add(line)
    return lines


def _unlike_the_rest(
    table: ClassTable, columns: NameColumns, students: dict[int, Student]
) -> set[int]:
    """The lines that differ in kind from those of the students, whatever their language.

    An ID vouches for its row. A row without one has to look like the others in every other way.
    """
    if len(table.columns) == 1:
        return set()
    # A column of scores can pass for IDs, so under a header only a known heading is sure.
    sure = [place for place in columns.ids if not table.header or role_of(table.heading(place))]
    with_ids = _lines_with_ids(table, sure or columns.ids)
    vouched = with_ids if sure else set()
    lone_words = {line for line, (name, _) in students.items() if len(name.split()) == 1}
    if 2 * len(lone_words) > len(students):  # Then that is how this list gives names.
        lone_words = set()

    lines = set()
    for line in students.keys() - vouched:
        parts = [table.cell(line, place) for place in columns.name_parts]
        half_a_name = line in lone_words or sum(map(bool, parts)) == 1 < len(parts)
        lacks_id = with_ids and line not in with_ids
        apart = lacks_id and _stands_apart(table, line, students[line][1], with_ids)
        if half_a_name or apart or _has_gaps_of_its_own(table, line):
            lines.add(line)
    return lines


def _has_gaps_of_its_own(table: ClassTable, line: int) -> bool:
    """Whether it lacks two things that every other row has, or lacks one and yet has figures."""
    gaps = 0
    for place, cells in table.columns.items():
        is_only_gap = not table.cell(line, place) and cells.count("") == 1
        # Any student may lack a score.
        if is_only_gap and not all(_SCORE.fullmatch(cell) for cell in cells if cell):
            gaps += 1
    return gaps >= 2 or (gaps == 1 and _has_figures(table.rows[line]))


def _has_figures(cells: list[str]) -> bool:
    return any(_SCORE.fullmatch(cell) for cell in cells)


def _lines_with_ids(table: ClassTable, places: Collection[int]) -> set[int]:
    """Those with an ID of the kind that is usual in its column, so not a mean or a date."""
    lines: set[int] = set()
    for place in places:
        cells = {line: table.cell(line, place) for line in table.rows}
        kinds = {line: _kind_of_id(cell) for line, cell in cells.items() if ID.fullmatch(cell)}
        usual = multimode(kinds.values())
        lines.update(line for line, kind in kinds.items() if kind in usual)
    return lines


def _kind_of_id(cell: str) -> str:
    if "@" in cell:
        return "address"
    return "in pieces" if re.search(r"\d[-.,/:]|%", cell) else "in one piece"


def _stands_apart(table: ClassTable, line: int, in_place_of_id: str, with_ids: set[int]) -> bool:
    """Whether a row with no ID is short, lies beyond a gap, or holds figures or a word for one."""
    cells = table.rows[line]
    usual_width = len(table.header) or min(len(table.rows[other]) for other in with_ids)
    if len(cells) < usual_width or table.gap_between(line, min(with_ids)):
        return True
    return _has_figures(cells) or bool(in_place_of_id)


def _doubt(lines: list[int], table: ClassTable, path: Path) -> str:
    first, *others = lines
    sentences = [
        f"In {path}, line {first} may be a remark and no student: {_quoted(table, first)}."
    ]
    sentences += [f"So may line {line}: {_quoted(table, line)}." for line in others]
    skip = " ".join(f"{option('skip_lines')} {line}" for line in lines)
    keep = " ".join(f"{option('keep_lines')} {line}" for line in lines)
    them = "them" if others else "it"
    sentences.append(f"Leave {them} out with {skip}, or keep {them} with {keep}.")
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
