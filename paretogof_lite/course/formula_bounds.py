"""Finds the formulas in a Markdown cell, by the rules that JupyterLab follows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_CODE = (
    re.compile(r"^(?P<fence>`{3,}|~{3,})[^`\n]*\n.*?^(?P=fence)`*$", re.MULTILINE | re.DOTALL),
    re.compile(r"(?<!\\)(?P<ticks>`+)[^\n]*?[^`\n](?P=ticks)(?!`)"),
)
_TOKEN = re.compile(
    r"\$\$? | \\(?:begin|end)\{[a-z]*\*?\} | \\[{}$] | [{}] | (?:\n\s*)+ | \\\\[()\[\]]",
    re.VERBOSE | re.IGNORECASE,
)
_CLOSERS = {"$": "$", "$$": "$$", r"\\(": r"\\)", r"\\[": r"\\]"}
_INLINE = ("$", r"\\(")


class Formula(NamedTuple):
    start: int  # In the text, with its delimiters.
    end: int
    source: str  # Without its delimiters, unless it is an environment.
    display: bool


def formulas_in(text: str) -> Iterator[Formula]:
    """Each delimiter pairs with the next of its kind outside braces, within its paragraph."""
    tokens = list(_TOKEN.finditer(_without_code(text)))
    place = 0
    while place < len(tokens):
        opening = tokens[place]
        closer = _closer(opening[0])
        if closer:
            place, closed = _end_of_formula(tokens, place, closer)
            if closed:
                yield _formula(text, opening, tokens[place])
        place += 1


def _without_code(text: str) -> str:
    """Dollars in code open nothing. Every other character keeps its place."""
    for pattern in _CODE:
        text = pattern.sub(lambda code: code[0].replace("$", " "), text)
    return text


def _closer(token: str) -> str | None:
    if token.startswith(r"\begin"):
        return token.replace("begin", "end", 1)
    return _CLOSERS.get(token)


def _end_of_formula(tokens: list[re.Match[str]], opening: int, closer: str) -> tuple[int, bool]:
    """The place of its last token, and whether that closes it."""
    depth = 0
    inside_braces = None  # This closer has to do, if the braces never balance.
    place = opening
    for place in range(opening + 1, len(tokens)):
        token = tokens[place][0]
        if token == closer and depth == 0:
            return place, True
        if token == closer:
            inside_braces = place
        elif token.count("\n") > 1:
            break
        elif token == "{":
            depth += 1
        elif token == "}" and depth:
            depth -= 1
    if inside_braces is None:
        return place, False
    return inside_braces, True


def _formula(text: str, opening: re.Match[str], closing: re.Match[str]) -> Formula:
    start, end = opening.start(), closing.end()
    if opening[0].startswith(r"\begin"):
        return Formula(start, end, text[start:end], display=True)
    source = text[opening.end() : closing.start()]
    return Formula(start, end, source, display=opening[0] not in _INLINE)
