"""What one cell says: a number under either decimal mark, a missing value, or text.

A table is a list with one string for each line of the file, its cells joined by SEP. That takes
a fraction of the memory of a string for each cell.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, either

Row = tuple[int, list[str]]  # a line's number and its cells
Lines = NDArray[np.int64]  # the number of each row's line, from 1

# No text file holds these characters, and str.strip() removes all but the first.
SEP = "\0"
PASSED = "\x1d"  # stands for a line that is not a row, though not empty either
AGGREGATE = "\x1e"  # starts a workbook's formula over its own column
STORED = "\x1f"  # starts a number that is stored as one, so that no decimal mark applies to it

# ISO 4217, with the larger withdrawn currencies. Any three capitals would make CLM17 an amount.
_CODES = """AED AFN ALL AMD ANG AOA ARS ATS AUD AWG AZN BAM BBD BDT BEF BGN BHD BIF BMD BND BOB BOV BRL
BSD BTN BWP BYN BYR BZD CAD CDF CHE CHF CHW CLF CLP CNH CNY COP COU CRC CUC CUP CVE CZK DEM DJF DKK DOP
DZD EEK EGP ERN ESP ETB EUR FIM FJD FKP FRF GBP GEL GHS GIP GMD GNF GRD GTQ GYD HKD HNL HRK HTG HUF IDR
IEP ILS INR IQD IRR ISK ITL JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LVL
LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NLG NOK NPR NZD OMR PAB PEN
PGK PHP PKR PLN PTE PYG QAR RMB RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SKK SLE SLL SOS SRD SSP STN
SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD USN UYI UYU UYW UZS VED VEF VES VND VUV WST
XAF XAG XAU XCD XCG XDR XOF XPD XPF XPT XSU XUA YER ZAR ZMW ZWG ZWL"""
_SIGN = "[$¢£¤¥֏؋৳฿៛₠-⃀﷼＄￡￥円元원]"
_WORD = "(?i:euros?|eur|usd|gbp|chf|kr|rs|s?fr|zł|kč|ft|lei|руб|грн)"
_CODE = f"(?=[A-Z]{{3}})(?:{'|'.join(_CODES.split())})"
UNIT = rf"(?:[A-Z]{{0,2}}{_SIGN}|(?:{_CODE}|{_WORD})(?![A-Za-z]|0\d)\.?|%)"
_MINUS = "[-−–－]"
_SCALES = {"k": 3, "thousand": 3, "tsd": 3, "b": 9, "bn": 9, "billion": 9, "mrd": 9}
_SCALES |= dict.fromkeys(["m", "mm", "mn", "mio", "mln", "million"], 6)
_NUMBER = re.compile(
    rf"\s*+(?P<before>(?:[(+\s]|{_MINUS}|{UNIT}){{0,20}}+)"
    r"(?P<core>(?P<digits>[.,]?\d(?:[\d.,]|['’ \xa0\u2009\u202f](?=\d))*+)"
    r"(?P<exponent>(?:[eE]|[dD](?=[-+]|\d\d?$))[-+−]?\d+)?)"
    r"(?:(?P<no_cents>(?:(?<=[.,])|[:/])[-–—]{1,2})"
    rf"|\s?(?P<scale>(?i:{'|'.join(_SCALES)}))(?:\b|(?={UNIT}))\.?)?"
    rf"(?P<after>(?:[)\s]|{_MINUS}|{UNIT}){{0,20}}+)\s*"
)
_MISSING = re.compile(
    rf"(?i:|n[./]?a\.?|#n/?[av]|<na>|nan|null|none|missing|\\n|\.|\?)|(?:{UNIT}\s*)?[-–—]+\s*{UNIT}?"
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
    sign: str
    scale: str  # "e6" for 1.2M
    unit: str
    marks: str  # the decimal marks under which it is valid
    separator: str  # its "." or ",", when it has one that depends on the decimal mark


def number(cell: str) -> Number | None:
    """Describe the cell's spelling, or return None if it is no number."""
    if not (found := _NUMBER.fullmatch(cell)):
        return None
    around, digits = found["before"] + " 0 " + found["after"], found["digits"]
    units = re.findall(UNIT, around)
    signs = re.sub(_MINUS, "-", re.sub(rf"{UNIT}|\s", "", around))
    if len(units) > 1 or signs not in ("0", "+0", "-0", "0-", "(0)"):
        return None
    if found["scale"] and (found["exponent"] or found["scale"] == "mm"):
        return None  # MM is millions, but mm is not
    if re.fullmatch(r"\d+[dD]\d+", found["core"]):
        return None  # a code, where 1.0D3 is Fortran's
    marks = "".join(mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits))
    separator = next((mark for mark in ".," if mark in digits), "")
    if cell.startswith(STORED):
        marks, separator = ".,", ""
    elif found["exponent"] and len(marks) == 2 and separator:
        marks = separator  # nobody groups thousands in 1.234e5
    elif not marks or (digits.endswith(",") and not found["no_cents"]):
        return None
    sign = "" if signs in ("0", "+0") else "-"
    scale = f"e{_SCALES[found['scale'].casefold()]}" if found["scale"] else ""
    unit = units[0].rstrip(".").upper() if units else ""
    return Number(slice(*found.span("core")), sign, scale, unit, marks, separator)


def floats(cells: list[str], spellings: Iterable[Number | None], mark: str) -> Floats:
    """The cells' values under this decimal mark, with NaN for those that have no spelling."""
    if mark == ",":  # stored numbers always have a point
        cells = [cell.replace(".", ",") if cell[:1] == STORED else cell for cell in cells]
    group = "," if mark == "." else "."
    to_python = str.maketrans(mark + "−dD", ".-ee", group + "'’ \xa0\u2009\u202f")
    pairs = zip(cells, spellings, strict=True)
    text = SEP.join(s.sign + cell[s.core] + s.scale if s else "nan" for cell, s in pairs)
    return np.fromiter(map(float, text.translate(to_python).split(SEP)), float)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def is_infinite(cell: str) -> bool:
    return cell.strip().lstrip("+-−").lower() in ("inf", "infinity", "∞")


def is_numeric(cell: str) -> bool:
    """Whether the cell was meant as a number, even one that the reader will refuse."""
    plain = cell.replace(".", "", 1).isdecimal() or cell.startswith(("=", AGGREGATE, STORED))
    return plain or bool(number(cell)) or is_infinite(cell)


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", cell.strip()))


def filled(cells: Iterable[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def cells_at(rows: Iterable[str], i: int) -> list[str]:
    """Cell `i` of each row, empty where the row is too short."""
    if i == 0:
        return [row.partition(SEP)[0] for row in rows]
    padding = SEP * i
    return [(row + padding).split(SEP, i + 1)[i] for row in rows]


def fold(name: str) -> str:
    """A name without the differences that people do not see or mean."""
    name = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", name))
    return " ".join(name.casefold().split())


def quote(cell: str) -> str:
    """A cell or row as messages show it: short and on one line."""
    text = " ".join(cell[:200].replace(SEP, " ").split())
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(items: Iterable[object], most: int = 20) -> str:
    texts = list(map(str, items))
    if len(texts) <= most:
        return ", ".join(texts)
    return f"{', '.join(texts[:most])} and {len(texts) - most} more"


def skipping(*lines: int, verb: str = "skip") -> str:
    flags = " ".join(f"--{verb}-line {line}" for line in lines)
    return either(f"{verb}_lines=[{', '.join(map(str, lines))}]", flags)


def at_line(line: int, cell: str, fault_and_cure: str) -> ValueError:
    return ValueError(
        f"Line {line}: {quote(cell)} {fault_and_cure}, or leave it out with {skipping(line)}."
    )


def present(rows: list[Row], i: int) -> list[str]:
    return [cells[i] for _, cells in rows if i < len(cells) and not is_missing(cells[i])]


def numeric_columns(rows: list[Row]) -> list[int]:
    """A quarter of numbers will do, so that a column spoilt by text still counts as a choice."""
    found = []
    for i in range(max(len(cells) for _, cells in rows)):
        cells = present(rows, i)
        sample = cells[:: len(cells) // 50 + 1]
        if sample and 4 * sum(map(is_numeric, sample)) >= len(sample):
            found.append(i)
    return found


def usual_width(rows: list[Row]) -> int:
    return Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
