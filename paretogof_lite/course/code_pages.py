"""Guesses the code page of a list of names. General detectors fail on so short a text."""

import re
from pathlib import Path

from ..checks import typed
from ..reading.source import decode, load
from . import warn

# For each code page, the letters beyond ASCII that one name is likely to draw on.
_ALPHABETS = {
    "cp1252": "àâçéèêëîïôùûüÿœ äöüßé áéíóúñüç áàâãçéêíóôõú àèéìòù åæøéöäü áðéíóúýþæö šž",
    "cp1250": "áčďéěíňóřšťúůýžäľĺôŕ ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıöşüâî\u0307",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
}
_CYRILLIC = re.compile("[\u0400-\u04ff]+")
_BETWEEN_WORDS = re.compile(r"[\0-@’´–\xa0]+")
_SHORTEST_TELLING_WORD = 3  # A shorter one may be all accents, even in the Latin alphabet.
_WORDS_SHOWN = 8


def code_page(path: Path) -> str | None:
    """For text that is not Unicode, a guess that suits names. It comes with a warning."""
    data = load(path)
    guesses: list[str] = []
    try:
        text = decode(data, None, guesses)
    except ValueError:  # It is no text, or the table reader will say what is wrong.
        return None
    if not guesses:
        return None

    page = None
    # The table reader falls back on this code page when it has recognised no other.
    if text.split() == data.decode("cp1252", "replace").split():
        page = min([*_ALPHABETS, "cp1251"], key=lambda page: _odd_words(data, page))
        text = data.decode(page, "replace")
    accented = dict.fromkeys(word for word in re.split(r'[\s,;"]+', text) if not word.isascii())
    examples = ", ".join(list(accented)[:_WORDS_SHOWN])
    warn(
        f"{path.name} is not Unicode, so its accents are a guess: {examples}. "
        f"If they are wrong, start again in a new folder, with {typed(encoding='cp1250')} or the like."
    )
    return page


def _odd_words(data: bytes, page: str) -> int:
    """How many words fit no language of this code page."""
    words = _BETWEEN_WORDS.split(data.decode(page, "replace").lower())
    return sum(not _fits_a_language(word, page) for word in words)


def _fits_a_language(word: str, page: str) -> bool:
    if word.isascii() or _CYRILLIC.fullmatch(word):
        return True
    accents = [letter for letter in word if not letter.isascii()]
    if len(accents) == len(word) >= _SHORTEST_TELLING_WORD:
        return False
    return any(set(accents) <= set(alphabet) for alphabet in _ALPHABETS.get(page, "").split())
