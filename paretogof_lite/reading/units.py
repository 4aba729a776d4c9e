"""Whether the cells of a column, and the columns of amounts, are in one currency and scale."""

import re
from itertools import combinations
from typing import NamedTuple

from .cell_text import UNIT, at_line, quote
from .request import Request

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD BBD BMD BND BSD BZD FJD GYD JMD KYD LRD NAD SBD SRD TTD XCD"
_PESOS = "MXN ARS CLP COP CUP DOP UYU BRL"
# The currencies that each sign or word may stand for. A code stands for itself.
_CURRENCIES = {
    sign: set(codes.split())
    for signs, codes in {
        "$ ＄": f"{_DOLLARS} {_PESOS}",
        "US$": "USD",
        "C$ CA$": "CAD",
        "A$ AU$": "AUD",
        "NZ$": "NZD",
        "S$ SG$": "SGD",
        "HK$": "HKD",
        "NT$": "TWD",
        "MX$": "MXN",
        "R$": "BRL",
        "€ EURO EUROS": "EUR",
        "£ ￡": "GBP",
        "¥ ￥": "JPY CNY",
        "円": "JPY",
        "元 RMB": "CNY",
        "₹": "INR",
        "RS": "INR PKR LKR NPR MUR",
        "FR SFR": "CHF",
        "KR": "SEK NOK DKK ISK",
        "ZŁ": "PLN",
        "KČ": "CZK",
        "FT": "HUF",
        "LEI": "RON",
        "₽ РУБ": "RUB",
        "₴ ГРН": "UAH",
        "₩ 원": "KRW",
        "฿": "THB",
        "₺": "TRY",
        "₪": "ILS",
        "₦": "NGN",
        "₱": "PHP",
        "₫": "VND",
    }.items()
    for sign in signs.split()
}
# What makes a column's numbers something other than plain amounts.
_SCALES = {
    "%": r"(?<!\d)(?<!\d )%|\b(PCT|PER ?CENT\w*|PROZENT)\b",  # "Loss 100%" names a share
    "thousands": rf"\b(THOUSANDS?|TSD|[KT] ?{UNIT}|(?<![\d.,])000S?\b)|{UNIT} ?K\b|千[円元]"
    r"|(\bIN |\()1[., ]?000(?![.,]?\d)",
    "ten thousands": "(?<!百)[万萬][円元]",
    "millions": rf"\b(MILLIONS?|MIO\b|M ?{UNIT})|{UNIT} ?M[MN]?\b|百万",
}
# An amount in a name, as in "Loss above 10 000 EUR" or "over $1m", is no scale. "In 1000" is one,
# and after a year comes no part of an amount.
_AMOUNT_IN_NAME = re.compile(
    rf"(?<!\bIN )(?<![(\d.,])(?:{UNIT} ?)?(?!(?:19|20)\d\d\b)[1-9]\d*(?:[.,]\d+|['’ ]\d{{3}})*"
    r"(?: ?%| ?(?:K|MN?|MIO|THOUSAND|MILLION)\b)?"
)
_UNIT_IN_NAME = re.compile(rf"(?:\b[KTM]?|(?=[^A-Z]))({UNIT})(?! ?\d)")


def _currencies(unit: str) -> set[str]:
    return _CURRENCIES.get(unit, {unit})


def unit_of_cells(first_cells: dict[str, tuple[int, str]], request: Request) -> set[str]:
    """The spellings of a column's one unit. Each comes with the line and cell where it first is."""
    if "%" not in first_cells:
        first_cells.pop("", None)  # people often put the currency on the first row only
    for one, other in combinations(sorted(first_cells, key=first_cells.__getitem__), 2):
        ours, theirs = _currencies(one), _currencies(other)
        shared = ours & theirs
        # Whoever writes A$ on some rows means another dollar by $.
        if not shared or ("$" in (one, other) and "USD" not in shared):
            line, cell = first_cells[one]
            fault = f"is not in the currency or unit of {quote(cell)} on line {line}"
            raise at_line(*first_cells[other], f"{fault}. Convert to one")
        if ours != theirs:
            request.cautions.append(
                f"Took {quote(one)} and {quote(other)} for one currency. If they are two, convert "
                "the amounts to one."
            )
    request.notes.extend(f"Dropped {quote(unit)} from the values." for unit in first_cells)
    return set(first_cells)


class _Stated(NamedTuple):
    """What a column says of its unit."""

    name: str
    units: set[str]
    scales: set[str]

    def __str__(self) -> str:
        return " ".join(sorted(self.units | self.scales)) or "no unit"

    @property
    def currencies(self) -> set[str]:
        return {code for unit in self.units for code in _currencies(unit)}


def _stated(name: str, units: set[str]) -> _Stated:
    text = " ".join(name.upper().replace("_", " ").split())
    text = re.sub(r"\b(ALL|TOP)\b", "", text)  # words, and not codes
    text = _AMOUNT_IN_NAME.sub(" ; ", text)
    named = {unit.rstrip(".") for unit in _UNIT_IN_NAME.findall(text)}
    everything = " ; ".join([text, *units])
    scales = {scale for scale, signs in _SCALES.items() if re.search(signs, everything)}
    return _Stated(name, (units - {"%"}) or (named - {"%"}), scales)


def conflict_of_units(columns: list[tuple[str, set[str]]]) -> str:
    """A warning, or nothing. Each column has its name and its cells' units; the values are first."""
    stated = [_stated(name, units) for name, units in columns]
    for one, other in combinations(stated, 2):
        # A column that says nothing is taken to be in the unit of the values.
        says_something = other.units or other.scales
        other_scale = one is stated[0] and says_something and one.scales != other.scales
        other_currency = one.units and other.units and one.currencies.isdisjoint(other.currencies)
        if other_scale or other_currency:
            return (
                f"{quote(other.name)} seems to be in {other}, and {quote(one.name)} in {one}, but "
                "their numbers were compared as they stand. If the units do differ, the result is "
                "wrong: convert the columns to one unit."
            )
    return ""
