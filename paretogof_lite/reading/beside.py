"""Read a column beside the values: further amounts, or flags."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ..checks import option
from .cell_text import Lines, fold, listing, quote

_ENDLESS = re.compile(
    r"\+?(inf|infinity|infinite|∞)|unlimited|no limit|unbegrenzt|illimitée?|ilimitado"
)
# The words for yes, and those for no.
_PAIRS = [
    (set(yes.split()), set(no.split()))
    for yes, no in (
        ("yes y", "no n"),
        ("true t", "false f"),
        ("censored", "uncensored"),
        ("ja j", "nein nee nej nei n"),
        ("wahr", "falsch"),
        ("waar", "onwaar"),
        ("oui o", "non n"),
        ("vrai", "faux"),
        ("si sí sì s", "no n"),
        ("sim s", "não n"),
        ("vero verdadero", "falso"),
        ("tak", "nie"),
        ("да", "нет"),
        ("是", "否"),
    )
]
_TICKS = {"1", "x", "✓", "✔"}  # They mean yes in any language, as 0 and a blank mean no.
_YES = _TICKS.union(*(yes for yes, _ in _PAIRS))


def without_endless(cells: list[str]) -> tuple[list[str], list[bool]]:
    """The cells with "unlimited", "inf" and the like emptied, and where those were."""
    words = {c for c in set(cells) if not c[-1:].isdigit() and _ENDLESS.fullmatch(fold(c))}
    return ["" if cell in words else cell for cell in cells], [cell in words for cell in cells]


def _word(cell: object) -> str:
    return re.sub(r"(?<=\d)[.,]0+$|^[-–]$", "", fold(str(cell)))


def as_flags(
    cells: list[str], lines: Lines, named: Collection[object], notes: list[str]
) -> tuple[NDArray[np.bool_], int]:
    """True for the `named` words, or for the first of a pair like yes and no; and the blanks."""
    spelled = {cell: _word(cell) for cell in set(cells)}
    words = [spelled[cell] for cell in cells]
    counts = Counter(words)
    cure = (
        f"Name each value that means censored with {option('censored_value')}: "
        f"the column holds {listing(map(quote, counts), 8)}."
    )
    yes = set(map(_word, named))
    if absent := sorted(yes.difference(counts)):
        raise ValueError(f"No cell is {quote(absent[0])}. {cure}")
    if not yes and (stray := _first_stray(list(counts))):
        raise ValueError(
            f"Line {lines[words.index(stray)]}: {quote(stray)} is neither yes nor no, "
            f"in one pair of words for the whole column. {cure}"
        )
    yes = yes or _YES
    no = [word for word in counts if word and word not in yes]
    if named and no:
        notes.append(f"Took {listing(map(quote, no), 8)} to mean not censored.")
    # A dash is clear where it is the only way of saying no. An empty cell never is.
    has_empty = any(not cell.strip() for cell in spelled)
    blanks = counts[""] if "" not in yes and (has_empty or no) else 0
    return np.array([word in yes for word in words], dtype=bool), blanks


def _first_stray(words: list[str]) -> str | None:
    """The first word that is neither yes nor no.

    A column with initials keeps to one pair, so that O, S and N, for open, settled and new, do not
    pass for oui, sí and no.
    """
    words = [word for word in words if word not in {*_TICKS, "0", ""}]
    has_initials = any(len(word) == 1 and word.isascii() for word in words)
    pairs = [yes | no for yes, no in _PAIRS]
    for word in words:
        fitting = [pair for pair in pairs if word in pair]
        if not fitting:
            return word
        if has_initials:
            pairs = fitting
    return None
