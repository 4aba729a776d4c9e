"""The rows of a class list that may be no students."""

import re
from collections.abc import Collection
from statistics import multimode

from .class_columns import ID, NameColumns, Student, role_of
from .class_table import ClassTable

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


def odd_lines(table: ClassTable, columns: NameColumns, students: dict[int, Student]) -> set[int]:
    """``students`` has what each line would give, if it were one."""
    return _reading_like_remarks(table, students) | _unlike_the_rest(table, columns, students)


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
    """Those with an ID of the kind that is usual in its column, so no mean, date or count."""
    lines: set[int] = set()
    for place in places:
        cells = {line: table.cell(line, place) for line in table.rows}
        kinds = {line: _kind_of_id(cell) for line, cell in cells.items() if ID.fullmatch(cell)}
        usual = multimode(kinds.values())
        ids = {line: cells[line] for line, kind in kinds.items() if kind in usual}
        lines.update(line for line in ids if not _is_a_count(line, ids))
    return lines


def _is_a_count(line: int, ids: dict[int, str]) -> bool:
    """Whether it counts the other IDs and is far shorter than they, as 2 below 7101 and 7102."""
    count = str(len(ids) - 1)
    others = (id_ for other, id_ in ids.items() if other != line)
    return ids[line] == count and all(len(id_) > len(count) + 1 for id_ in others)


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
