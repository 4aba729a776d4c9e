"""Split text into rows of cells."""

import csv
import re
from itertools import pairwise

from ..checks import option
from .cell_text import PASSED, SEP
from .delimiters import ONE_COLUMN, Line, detect
from .request import Request

_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": ONE_COLUMN}
_SKIPPED = "skipped"  # stands for such a line until the layout is found
_SAMPLE_LINES, _SAMPLE_WIDTH = 1000, 2000  # from which the delimiter is judged
# What R puts before each line of a vector, and pandas below a table.
_PRINTED = re.compile(r"(?m)^ *\[\d+\] |^\[\d+ rows x \d+ columns\]$|^(Name: .*)?dtype: \w+$")


def split(text: str, request: Request) -> tuple[list[str], str]:
    """Return one row for each line, and the delimiter."""
    delimiter = _given_delimiter(request)
    if _PRINTED.search(text[:200] + "\n" + text[-200:]):
        text = _PRINTED.sub("", text)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):  # Excel's hint
        delimiter = delimiter or declared[1]
        lines[0] = PASSED
    sample = _set_aside_and_sample(lines, request)
    delimiter = delimiter or detect(sample, request)
    if delimiter == " ":
        cuts = _cuts([line for _, line in sample])
        lengths = {len(line) for line in lines if line not in ("", PASSED, _SKIPPED)}
        if cuts and lengths == {cuts[-1]}:
            return [SEP.join(line[a:b] for a, b in pairwise(cuts)) for line in lines], delimiter
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    elif '"' not in text:
        return [line.replace(delimiter, SEP) for line in lines], delimiter
    limit = csv.field_size_limit(2**31 - 1)  # the size of the file is limited instead
    try:
        return _unquoted(lines, delimiter, request.notes), delimiter
    finally:
        csv.field_size_limit(limit)


def _given_delimiter(request: Request) -> str | None:
    if request.delimiter is None:
        return None
    delimiter = _NAMES.get(request.delimiter.lower(), request.delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(f"{option('delimiter')} takes one character, or tab, space or none.")
    return delimiter


def _set_aside_and_sample(lines: list[str], request: Request) -> list[Line]:
    """Blank the lines above a given header and those to skip, and return the first of the others."""
    start = min(max((request.header_line or 1) - 1, 0), len(lines))
    lines[:start] = [PASSED] * start
    for n in request.skip_lines:
        # Skipping cures misplaced quotes. An odd count may open a longer row, dropped whole later.
        if n <= len(lines) and lines[n - 1].count('"') % 2 == 0:
            lines[n - 1] = _SKIPPED
    return [
        (n, line[:_SAMPLE_WIDTH])
        for n, line in enumerate(lines[: start + _SAMPLE_LINES], 1)
        if line.strip() and n not in request.skip_lines
    ]


def _cuts(lines: list[str]) -> list[int]:
    """Where the columns end, in a table that R or pandas aligned beside its row names."""
    if len(lines) < 2 or len(set(map(len, lines))) > 1:
        return []
    header = lines[0]
    if header[0] != " " or '"' in lines[1]:
        return []
    # What is printed at each place of a line, in all the lines together.
    ink = ["".join(column).replace(" ", "") for column in zip(*lines, strict=True)] + [""]
    ends = [i for i in range(1, len(ink)) if not ink[i] and ink[i - 1] not in ("", header[i - 1])]
    if not ends or header[: ends[0]].strip():
        return []
    # Where the header is blank, the gap lies within a cell, as between a date and its time.
    inner = [i for i in ends[1:] if header[i - 1] != " " and i < len(header)]
    return [0, ends[0], *inner, len(header)]


def _unquoted(lines: list[str], delimiter: str, notes: list[str]) -> list[str]:
    # Without strict, an unclosed quote would swallow the rest of the file.
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[str] = []
    joined = ""
    mark = re.escape(delimiter)
    loose = re.compile(f'(?:^|{mark})(?:"((?:[^"]+|"")*+)"(?={mark}|$)|([^{mark}]*))')
    while len(rows) < len(lines):
        try:
            rows.append(SEP.join(next(reader)))
        except csv.Error:
            if reader.line_num > len(rows) + 1:
                raise ValueError(
                    f"Line {len(rows) + 1} opens a quote that is not closed where a cell ends. "
                    f"Mend the line, or check {option('delimiter')}."
                ) from None
            # Within one line, a misplaced quote spoils only its own cell.
            rows.append(SEP.join(map("".join, loose.findall(lines[len(rows)]))))
        if len(rows) < reader.line_num:
            joined = joined or f"{len(rows)} to {reader.line_num}"
            rows += [PASSED] * (reader.line_num - len(rows))
    if joined:
        notes.append(f"Quotes join lines {joined} into one row (the first such).")
    return rows
