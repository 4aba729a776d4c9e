"""What one cell says: a number under either decimal mark, a missing value, or text."""

import re
import unicodedata
from typing import NamedTuple

Row = tuple[int, list[str]]  # the line on which a row starts, and its cells

# Prefix of a number that a workbook stores as a number, so that no decimal mark applies to it.
# XML cannot hold this character, and str.strip() removes it.
STORED = "\x1f"

_SIGN = "[$¢£¤¥֏؋৳฿៛₠-⃀﷼＄￡￥円元원]"
_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|RSD|RUB|UAH"
    "|TRY|BRL|MXN|ZAR|HKD|SGD|KRW|AED|SAR|ILS|(?i:kr|rs|s?fr|zł|kč|ft|lei|руб|грн)"
)
_UNIT = rf"(?:[A-Z]{{0,2}}{_SIGN}|(?:{_CODES})\.?|%)"
_MINUS = "[-−–－]"
_NUMBER = re.compile(
    rf"\s*+(?P<before>(?:[(+\s]|{_MINUS}|{_UNIT}){{0,20}}+)"
    r"(?P<core>(?P<digits>[.,]?\d(?:[\d.,]|['’ \xa0\u2009\u202f](?=\d))*+)(?:[eE][-+−]?\d+)?)"
    rf"(?P<after>(?:[)\s]|{_MINUS}|{_UNIT}){{0,20}}+)\s*"
)
_MISSING = re.compile(
    rf"|n[./]?a\.?|#n/?[av]|<na>|nan|null|none|missing|\\n|\.|\?|(?:{_UNIT}\s*)?[-–—]+\s*{_UNIT}?",
    re.IGNORECASE,
)


def _digits(point: str, group: str) -> re.Pattern[str]:
    # Groups of three, or the Indian 12,34,567; a grouped number never starts with 0.
    threes = rf"\d{{1,3}}([{group}'’\s])\d{{3}}(?:\1\d{{3}})*"
    indian = r"|\d\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"(?:\d*|(?!0)(?:{threes}{indian}))(?:{point}\d*)?")


_DIGITS = {".": _digits(r"\.", ","), ",": _digits(",", r"\.")}


class Number(NamedTuple):
    """How a number is spelled."""

    core: slice  # where the digits, separators and exponent are
    negative: bool
    unit: str
    marks: str  # the decimal marks under which it is valid
    separator: str  # its "." or ",", when it has one that depends on the decimal mark


def number(cell: str) -> Number | None:
    """Describe the cell's spelling, or return None if it is no number."""
    if not (found := _NUMBER.fullmatch(cell)):
        return None
    around, digits = found["before"] + "0" + found["after"], found["digits"]
    units = re.findall(_UNIT, around)
    signs = re.sub(_MINUS, "-", re.sub(rf"{_UNIT}|\s", "", around))
    if len(units) > 1 or signs not in ("0", "+0", "-0", "0-", "(0)"):
        return None
    marks = "".join(mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits))
    separator = next((mark for mark in ".," if mark in digits), "")
    if cell.startswith(STORED):
        marks, separator = ".,", ""
    elif digits != found["core"] and len(marks) == 2 and separator:
        marks = separator  # nobody groups thousands in 1.234e5
    elif not marks or digits.endswith(","):
        return None
    unit = units[0].rstrip(".").upper() if units else ""
    return Number(slice(*found.span("core")), signs not in ("0", "+0"), unit, marks, separator)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def is_infinite(cell: str) -> bool:
    return cell.strip().lstrip("+-−").lower() in ("inf", "infinity", "∞")


def is_numeric(cell: str) -> bool:
    """Whether the cell was meant as a number, even one that the reader will refuse."""
    return bool(number(cell)) or is_infinite(cell) or cell.startswith("=")


def filled(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def fold(name: str) -> str:
    """A name without the differences that people do not see or mean."""
    name = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", name))
    return " ".join(name.casefold().split())


def quote(cell: str) -> str:
    """A cell as messages show it: short and on one line."""
    text = " ".join(cell[:200].split())
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(items: list[str], most: int = 20) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if items[most:] else "")
