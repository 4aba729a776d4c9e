"""Find what separates the columns of a text file, from a sample of its lines."""

import csv
import re

from ..checks import option, typed
from .cell_text import SEP, is_missing, is_numeric, number, quote
from .request import Request

Line = tuple[int, str]  # its number and its text

ONE_COLUMN = SEP  # a delimiter that no text file holds
_MARKS = "\t;|,"  # in the order in which they win a tie
_FIVE_NUMBERS = re.compile(r"\d+( \d+){4,}")
_SHORT_LIST = re.compile(r"\d+( \d+){2,}|\d+(,\d+){3,}")
_NEARLY_ALL = 0.8  # If this share of the lines read as one number, the others are stray text.


def detect(sample: list[Line], request: Request) -> str:
    stripped = [(n, line.strip(" ")) for n, line in sample]
    sample = [(n, line) for n, line in stripped if not line.startswith("# ")] or stripped
    if not request.numeric:
        return _among_words([line for _, line in sample])
    lines = [line for _, line in sample if not is_missing(line.strip('"'))]
    body = [line for line in lines if re.search(r"\d", line)]
    body = body[len(body) // 3 :] or lines  # below any title
    if not request.decimal and (delimiter := _of_bare_list(lines, body)):
        return delimiter
    single = [line for line in body if "\t" not in line and number(line.strip('"'))]
    has_marks = any(re.search(f"[{_MARKS} ]", line) for line in body)
    if len(single) >= _NEARLY_ALL * len(body) or not has_marks:
        return _one_or_two(sample, request)

    # The right delimiter leaves the most characters inside numbers: "a;12,5" is not "a;12" and 5.
    scores = {delimiter: _in_numbers(body, delimiter) for delimiter in _candidates(lines, body)}
    scores[ONE_COLUMN] = _in_numbers(single, ONE_COLUMN)  # "6,457",500 is not 6,457,500
    best = max(scores, key=scores.__getitem__)
    if best == ONE_COLUMN and 2 * len(single) >= len(body):
        return _one_or_two(sample, request)
    if best == " ":
        request.notes.append(f"Split the lines at spaces ({option('delimiter')} overrides).")
    return best


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _divided(lines: list[str], delimiter: str) -> int:
    return sum(len(_cells(line, delimiter)) > 1 for line in lines)


def _divides_half(lines: list[str], delimiter: str) -> bool:
    return 2 * _divided(lines, delimiter) >= len(lines)


def _in_numbers(lines: list[str], delimiter: str) -> int:
    """How many characters lie in cells that are numbers."""
    cells = (cell for line in lines for cell in _cells(line, delimiter))
    return sum(len(cell.strip()) for cell in cells if is_numeric(cell))


def _among_words(lines: list[str]) -> str:
    """The one that divides the most lines, if it divides half."""
    best = max(_MARKS, key=lambda mark: _divided(lines, mark))
    return best if lines and _divides_half(lines, best) else ONE_COLUMN


def _of_bare_list(lines: list[str], body: list[str]) -> str | None:
    """100 200 300 alone is a list, and five numbers to a line are likelier than trillions."""
    if len(lines) == 1 and _SHORT_LIST.fullmatch(lines[0]):
        return " " if " " in lines[0] else ","
    of_five = [line for line in body if _FIVE_NUMBERS.fullmatch(line)]
    return " " if body and 2 * len(of_five) >= len(body) else None


def _candidates(lines: list[str], body: list[str]) -> list[str]:
    """Spaces are the last resort, unless the commas are all decimal ones, as in "12,5 East"."""
    marks = [mark for mark in _MARKS if _divides_half(body, mark)]
    rows = [_cells(line.replace("\t", " "), " ") for line in body]
    with_numbers = sum(any(map(is_numeric, row)) for row in rows)
    if not _divides_half(body, " ") or 2 * with_numbers <= len(rows):
        return marks
    if all('" "' in line for line in body):  # any marks are inside the quotes
        return [" "]
    words = [word for row in rows for word in row]
    header_has_comma = any("," in line and not re.search(r"\d", line) for line in lines)
    if marks == [","] and not header_has_comma:
        words = [word for word in words if "," in word]
    if all(map(number, words)) or not any(_in_numbers(body, mark) for mark in marks):
        return [*marks, " "]
    return marks


def _one_or_two(sample: list[Line], request: Request) -> str:
    """Most lines read as one number, but 12,5 and 1 234 could be two columns as well."""
    numbers = [(n, line) for n, line in sample if number(line.strip('"'))]
    if not numbers:
        return ONE_COLUMN
    above = [line for n, line in sample if n < numbers[0][0] and re.search(r"[^\W\d]", line)]
    header = above[-1] if above and not is_missing(above[-1]) else ""
    below = [line for _, line in sample[len(above) :]]
    for mark in ";\t|":
        if len(_cells(header, mark)) > 1 and any(mark in line for line in below):
            return mark
    # "Amount, EUR" may be one name, and "id,amount" is two.
    has_two_names = len(_cells(header, ",")) > 1 and ", " not in header
    if has_two_names and (request.asked or request.decimal != ","):
        return ","
    for mark in ", ":
        if divided := [(n, line) for n, line in numbers if len(_cells(line, mark)) > 1]:
            return _settle(mark, divided, len(numbers), _cells(header, mark), request)
    return ONE_COLUMN


def _settle(
    mark: str, divided: list[Line], numbers: int, names: list[str], request: Request
) -> str:
    """Of so many lines that are `numbers`, `mark` would split those in `divided`."""
    # Columns would not be ragged, padded with zeros, or spelled with further marks.
    sign = rf"{mark}0\d|,-+$|[^-+\d.{mark}]"
    uneven = len(divided) < numbers or any(re.search(sign, line) for _, line in divided)
    header_has_comma = bool(names) and mark == ","
    if request.decimal or len(names) == 1 or (uneven and not header_has_comma):
        request.notes.append(f"Read each line as one number ({option('delimiter')} overrides).")
        return ONE_COLUMN
    second_is_asked = any(name.strip().isdecimal() and int(name) > 1 for name in request.asked)
    if second_is_asked and not names:
        return mark
    line, text = divided[0]
    raise ValueError(
        f"Line {line}: {quote(text)} could be one number or several columns. "
        f"Pass {typed(decimal=',')} or {typed(decimal='.')} for one number, "
        f"or {typed(delimiter=mark)} for columns."
    )
