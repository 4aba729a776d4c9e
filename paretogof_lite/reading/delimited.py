"""Split text into numbered rows, finding the delimiter when it is not given."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from .cells import Row, is_missing, is_numeric, number, quote

ONE_COLUMN = "\0"  # a delimiter that no text file holds
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": ONE_COLUMN}


def split(
    text: Iterator[str],
    delimiter: str | None,
    decimal: str | None,
    column: str | None,
    header_line: int | None,
    skip: Collection[int],
    notes: list[str],
) -> tuple[Iterator[Row], str]:
    """Return the rows and the delimiter."""
    if delimiter is not None:
        delimiter = _NAMES.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise ValueError("--delimiter takes one character, or tab, space or none.")
    if skip:
        # Skipping cures misplaced quotes. An odd count may open a longer row, dropped whole later.
        text = (
            "\n" if n in skip and line.count('"') % 2 == 0 else line
            for n, line in enumerate(text, 1)
        )
    start = max((header_line or 1) - 1, 0)
    head = list(islice(text, start + 1000))
    if head and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', head[0], re.IGNORECASE)):
        delimiter, head[0] = delimiter or declared[1], "\n"
    head[:start] = ["\n"] * len(head[:start])
    sample = [
        (n, line[:2000].strip(" \n"))
        for n, line in enumerate(head, 1)
        if line.strip() and n not in skip
    ]
    delimiter = delimiter or _detect(sample, decimal, column, notes)
    return _rows(chain(head, text), delimiter, notes), delimiter


def _rows(lines: Iterable[str], delimiter: str, notes: list[str]) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    # Without strict, an unclosed quote would swallow the rest of the file.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line, noted = 1, False
    try:
        for cells in reader:
            end = reader.line_num
            if end != line and not noted:
                notes.append(f"Quotes join lines {line} to {end} into one row (the first such).")
                noted = True
            yield line, cells
            line = end + 1
    except csv.Error as error:
        raise ValueError(
            f"Line {line} has a misplaced quote or an overlong cell ({error}). "
            "Mend the line, or check --delimiter."
        ) from None


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _detect(
    sample: list[tuple[int, str]], decimal: str | None, column: str | None, notes: list[str]
) -> str:
    lines = [line for _, line in sample if not is_missing(line.strip('"'))]
    body = [line for line in lines if re.search(r"\d", line)]
    body = body[len(body) // 3 :] or lines  # below any title
    if len(lines) == 1 and not decimal and re.fullmatch(r"\d+( \d+){2,}|\d+(,\d+){3,}", lines[0]):
        return " " if " " in lines[0] else ","  # 100 200 300 is a list, not one number
    whole = [line for line in body if "\t" not in line and number(line.strip('"'))]
    if len(whole) >= 0.8 * len(body) or not any(re.search("[,;|\t ]", line) for line in body):
        return _one_or_two(sample, decimal, column, notes)

    def explained(delimiter: str) -> int:
        return sum(len(c.strip()) for x in body for c in _cells(x, delimiter) if is_numeric(c))

    def common(delimiter: str) -> bool:
        return 2 * sum(len(_cells(line, delimiter)) > 1 for line in body) >= len(body)

    # The right delimiter leaves the most characters inside numbers: "a;12,5" is not "a;12" and 5.
    choices = [delimiter for delimiter in "\t;|," if common(delimiter)]
    words = [line.split() or [""] for line in body]
    spaced = all(is_numeric(w[-1]) or is_missing(w[-1]) for w in words) and common(" ")
    if spaced and (not choices or all(number(word) for row in words for word in row)):
        choices.append(" ")
    best = max([*choices, ONE_COLUMN], key=explained)
    if best == ONE_COLUMN and 2 * len(whole) >= len(body):
        return _one_or_two(sample, decimal, column, notes)
    if best == " ":
        notes.append("Split the lines at spaces (--delimiter overrides).")
    return best


def _one_or_two(
    sample: list[tuple[int, str]], decimal: str | None, column: str | None, notes: list[str]
) -> str:
    """Most lines read as one number, but 12,5 and 1 234 could be two columns as well."""
    numbers = [(n, line) for n, line in sample if number(line.strip('"'))]
    if not numbers:
        return ONE_COLUMN
    above = [line for n, line in sample if n < numbers[0][0] and re.search(r"[^\W\d]", line)]
    header = above[-1] if above and not is_missing(above[-1]) else ""
    for mark in ";\t|":
        if len(_cells(header, mark)) > 1 and any(mark in line for n, line in sample[len(above) :]):
            return mark
    for mark in ", ":
        divided = [(n, line) for n, line in numbers if len(_cells(line, mark)) > 1]
        names = _cells(header, mark)
        # "Amount, EUR" may be one name, and "id,amount" is two.
        if mark == "," and len(names) > 1 and ", " not in header and (column or decimal != ","):
            return mark
        if not divided:
            continue
        # Columns would not be ragged, padded with zeros, or spelled with further marks.
        sign = rf"{mark}0\d|[^-+\d.{mark}]"
        if (
            decimal
            or len(names) == 1
            or (
                not (names and mark == ",")
                and (len(divided) < len(numbers) or any(re.search(sign, x) for _, x in divided))
            )
        ):
            notes.append("Read each line as one number, not as columns (--delimiter overrides).")
            break
        if not names and column and column.strip().isdecimal() and int(column) > 1:
            return mark
        raise ValueError(
            f"Line {divided[0][0]}: {quote(divided[0][1])} could be one number or several columns. "
            f"Pass --decimal , or --decimal . for one number, or --delimiter '{mark}' for columns."
        )
    return ONE_COLUMN
