"""Which columns of a class list hold the name, and which the ID."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..checks import option, typed
from .tables import plain

Columns = dict[int, tuple[str, ...]]  # Those that hold anything, by their place.
Student = tuple[str, str]  # A name and an ID, which may be empty.
ID = re.compile(r"\S*[\d@]\S*")
NAME_ROLES = {"first", "last", "name"}
# Headings, as `plain` spells them. They only spare a question: names under any other heading stop
# the reading, and are never dropped.
_HEADINGS = {
    "first": r"(student)?((first|given|fore)names?|first)|vorname|prenom|nombres?|voornaam|imie"
    r"|forna[mv]n|etunimi",
    "last": r"(student)?((last|family|sur)names?|last)|(nach|familien)name|nom(defamille)?"
    r"|apellidos?|cognome|sobrenome|achternaam|nazwisko|e[ft]terna[mv]n|sukunimi",
    "name": r"(students?|full|studentfull|display|vollstandiger)?names?|students?|naam|nome|na[mv]n"
    r"|nom(bre|e)?completo?",
    "id": r"(student|sis|sisuser|user|matric|matriculation|registration|candidate|roll|orgdefined)"
    r"(id|no|nr|num|number|nummer)|id(no|number)?|matri[ck]\w*|numero\w*",
    "other id": r"e?mail(address)?|username|login|number|no|nr",
}
_NO_NAMES = re.compile(
    r"(group|section|class|team|course|program(me)?|major|degree|department|faculty|institution"
    r"|campus|city|country|role|status|grade|note|comment|remark|availability)s?|\w*loginid"
)
# No digits, and no lone Latin letter, which is a group or a grade.
_NAME_LIKE = re.compile(r"(?![A-Za-z]$)(?=.*[^\W\d_])[^\d@]+")


class Layout(NamedTuple):
    """What the options of `handouts` say of the class list."""

    name_columns: Sequence[str] = ()
    id_column: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    skip_lines: Collection[int] = ()
    keep_lines: Collection[int] = ()

    @property
    def named_columns(self) -> list[str]:
        return [column for column in (*self.name_columns, self.id_column) if column]


class NameColumns(NamedTuple):
    name_parts: list[int]  # In the order in which they make up the name.
    ids: list[int]  # Those that could be the ID, the likeliest first.

    def students(self, columns: Columns, known: Mapping[str, str]) -> list[Student]:
        """Each row's name and ID. The IDs are those of earlier runs, or tell namesakes apart."""
        names = _names(columns, self.name_parts)
        choices = [list(zip(names, columns[place], strict=True)) for place in self.ids]
        earlier_ids = set(known.values()) - {""}

        def merit(students: list[Student]) -> tuple[int, bool]:
            return len(set(students)), any(id_ in earlier_ids for _, id_ in students)

        return max(choices, key=merit, default=[(name, "") for name in names])


def role_of(heading: str) -> str:
    """Empty for a heading that we do not know."""
    word = plain(heading)
    return next((role for role, words in _HEADINGS.items() if re.fullmatch(words, word)), "")


def could_be_ids(cells: Sequence[str]) -> bool:
    given = [cell for cell in cells if cell]
    return bool(given) and 2 * len(given) >= len(cells) and all(map(ID.fullmatch, given))


def joined(cells: Sequence[str]) -> str:
    return " ".join(filter(None, cells)).replace("\n", " ")


def choose_columns(
    header: list[str], columns: Columns, layout: Layout, known: Mapping[str, str], path: Path
) -> NameColumns:
    headings = {place: header[place] if header else "" for place in columns}
    held = ", ".join(
        f"{place + 1} {headings[place] or max(cells, key=bool)!r}"
        for place, cells in columns.items()
    )

    def find(column: str) -> int:
        for place, heading in headings.items():
            if column == str(place + 1) or plain(column) == plain(heading) != "":
                return place
        raise ValueError(f"{path} has no column {column!r} with anything in it. It has: {held}.")

    roles = _roles(headings, columns)
    headed_parts = _headed_name_parts(roles)
    if layout.id_column:
        ids = [find(layout.id_column)]
    else:
        ids = _id_columns(roles, columns, name_is_headed=bool(headed_parts))
    unexplained = [
        place
        for place, cells in columns.items()
        if not roles[place] and place not in ids and not could_be_ids(cells)
    ]

    if layout.name_columns:
        parts = [find(column) for column in layout.name_columns]
        clear = True
    elif headed_parts:
        parts = headed_parts
        ignored = [i for i in unexplained if not _NO_NAMES.fullmatch(plain(headings[i]))]
        clear = _is_whole_name(parts, roles, columns, ignored, known)
    else:
        parts = unexplained or [*ids, *columns][:1]
        clear = len(parts) == 1
    if not clear:
        raise ValueError(
            f"Cannot tell which columns of {path} hold the name. It has: {held}. Give each with "
            f"{option('name_column')}, by its heading or, if there is no header, by its number. "
            f"If each line is one name, give {typed(delimiter='none')}."
        )
    return NameColumns(parts, [place for place in ids if place not in parts])


def _roles(headings: dict[int, str], columns: Columns) -> dict[int, str]:
    roles = {place: role_of(heading) for place, heading in headings.items()}
    named = _with_role(roles, "name")
    if len(named) > 1:  # "Student" can head the names or the IDs.
        roles |= {place: "id" for place in named if could_be_ids(columns[place])}
    return roles


def _with_role(roles: dict[int, str], role: str) -> list[int]:
    return [place for place in roles if roles[place] == role]


def _headed_name_parts(roles: dict[int, str]) -> list[int]:
    first, last = _with_role(roles, "first"), _with_role(roles, "last")
    if first and last:
        return first + last
    return first + _with_role(roles, "name") + last


def _id_columns(roles: dict[int, str], columns: Columns, name_is_headed: bool) -> list[int]:
    """The likeliest first: by their headings, and then by what they hold."""

    def has_gaps_or_repeats(place: int) -> bool:
        return len(set(columns[place]) - {""}) < len(columns[place])

    def counts_the_rows(place: int) -> bool:
        return all(cell == str(row) for row, cell in enumerate(columns[place], 1))

    unheaded = [place for place in _with_role(roles, "") if could_be_ids(columns[place])]
    if name_is_headed:
        unheaded = [place for place in unheaded if not has_gaps_or_repeats(place)]
    unheaded.sort(key=lambda place: (has_gaps_or_repeats(place), counts_the_rows(place)))
    return _with_role(roles, "id") + _with_role(roles, "other id") + unheaded


def _is_whole_name(
    parts: list[int],
    roles: dict[int, str],
    columns: Columns,
    ignored: list[int],
    known: Mapping[str, str],
) -> bool:
    """Whether the headed columns make one name, of which no ignored column could hold the rest."""
    if len({roles[place] for place in parts}) < len(parts):
        return False
    names = _names(columns, parts)
    if any(name in known for name in names):  # An earlier run has read the list in this way.
        return True
    mostly_one_word = 2 * sum(" " in name for name in names) <= len(names)
    for place in ignored:
        # Given names can have two words as well, and the surnames then stand next to them.
        completes_them = len(parts) == 1 and (mostly_one_word or abs(place - parts[0]) == 1)
        if _could_hold_names(columns[place], may_repeat=completes_them):
            return False
    return True


def _could_hold_names(cells: Sequence[str], may_repeat: bool) -> bool:
    names = [cell for cell in cells if _NAME_LIKE.fullmatch(cell)]
    if 2 * len(names) <= sum(map(bool, cells)):
        return False
    if may_repeat:  # A whole class may have three surnames.
        return True
    return 2 * len(set(names)) > len(cells)


def _names(columns: Columns, parts: list[int]) -> list[str]:
    rows = zip(*(columns[place] for place in parts), strict=True)
    return [joined(cells) for cells in rows]
