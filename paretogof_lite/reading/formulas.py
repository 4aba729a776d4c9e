"""Find what calamine does not tell of a sheet.

It gives error cells and unsaved formulas as empty cells, which would pass for missing values, and a
date before 1900 as a time of day. It shows neither formulas over their own column nor units. It also
ends the process when memory runs out, so the size of a sheet is checked here first.
"""

import html
import io
import re
import struct
import zipfile
from datetime import datetime, timedelta
from xml.etree import ElementTree

from .cell_text import AGGREGATE, STORED, UNIT
from .request import Markup, Place
from .source import Refused, check_size

_CELL_BYTES = 32  # what calamine takes for each cell of a sheet's rectangle, empty or not
_ERRORS = {0: "NULL!", 7: "DIV/0!", 15: "VALUE!", 23: "REF!", 29: "NAME?", 36: "NUM!", 42: "N/A"}
_TEXT_BYTES = 3  # copies of a cell's text: calamine's, Python's and that in our row
_PERCENT_FORMATS = "9", "10"  # Excel's built-in ones
_DATE_FORMATS = "14", "15", "16", "17", "22"
# The records of an .xls file. Those of errors capture the row and column, and the error's code.
_XLS_SHEET_START = rb"\x09\x08[\x08\x10]\0\0[\x05\x06]\x10\0"  # BOF
_XLS_ERROR = rb"\x05\x02\x08\0(...\0)..(.)\x01"  # BOOLERR
_XLS_FORMULA_ERROR = rb"\x06\0.[\0-\x20](...\0)..\x02\0(.)\0\0\0\xff\xff"  # FORMULA
_XLSX_CELL = re.compile(r"<c\b([^>]*+)(?<!/)>\s*+(?=<f|<v>#)(.*?)</c>", re.DOTALL)


class Budget:
    """Keeps a workbook's memory in proportion to its file. Sheets full of data use a tenth of it."""

    def __init__(self, data: bytes) -> None:
        self.left = 256 * 2**20 + 400 * len(data)  # bytes

    def spend(self, size: int, name: str) -> None:
        self.left -= size
        if self.left < 0:
            raise Refused(
                f"{name} is too large for so small a file ({size / 2**20:,.0f} MiB). "
                "Delete stray cells far from the table, or save the sheet as CSV."
            )
        check_size(size, name)


def _column(letters: str) -> int:
    """0 for A, and 26 for AA."""
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters))) - 1


def _over_own_column(formula: str, column: int) -> bool:
    """Whether it holds a range such as B2:B41 on this sheet, or is a table's total."""
    formula = re.sub(r"(?<=[\[:])\.|[$\[\]]", "", formula)  # OpenDocument writes [.B2:.B41]
    ranges = re.findall(r"(?<![\w!.])([A-Z]{1,3})\d+:\1\d", formula)
    return column in map(_column, ranges) or bool(re.match(r"SUBTOTAL\(\d+,[^:!]+\)$", formula))


def _place(letters: str, row: str) -> Place:
    return int(row) - 1, _column(letters)


def _mark(markup: Markup, place: Place, text: str, over_own_column: bool) -> None:
    """Put `text`, if there is any, in place of the cell's value."""
    if over_own_column:
        markup.texts[place] = AGGREGATE + (text or STORED)
    elif text:
        markup.texts[place] = text


def xlsx_markup(archive: zipfile.ZipFile, sheet: str, budget: Budget) -> Markup:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    xml = _sheet_xml(archive, book, sheet)
    _check_xlsx_size(archive, xml, sheet, budget)
    markup, styles = Markup(), _styles(archive)
    units = {style: _units_shown(*number_format) for style, number_format in styles.items()}
    for letters, row, style in re.findall(r'<c r="([A-Z]+)(\d{1,3})"[^>]*? s="(\d+)"', xml):
        markup.formats[_place(letters, row)] = units.get(style, "")
    _mark_early_dates(markup, xml, book, styles)
    _mark_formulas(markup, xml, book)
    return markup


def _sheet_xml(archive: zipfile.ZipFile, book: ElementTree.Element, sheet: str) -> str:
    """With no prefix of a namespace on its tags."""
    tab = next(tab for tab in book.iterfind(".//{*}sheet") if tab.get("name") == sheet)
    link = next(value for key, value in tab.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read(target[1:] if target[0] == "/" else f"xl/{target}").decode()
    if prefix := re.search(r"<(\w+:)worksheet", xml[:1000]):
        xml = xml.replace(f"<{prefix[1]}", "<").replace(f"</{prefix[1]}", "</")
    return xml


def _check_xlsx_size(archive: zipfile.ZipFile, xml: str, sheet: str, budget: Budget) -> None:
    """One stray cell in a far corner fills the rectangle up to it, and a shared text is copied."""
    if re.search(r' r="[A-Z](?:[A-Z]|\d{6})', xml):  # beyond column Z or row 99,999
        used = re.findall(r' r="([A-Z]+)(\d+)"[^>]*+(?<!/)>', xml) or [("A", "1")]
        columns, rows = map(set, zip(*used, strict=True))
        area = (max(map(_column, columns)) + 1) * max(map(int, rows))
        budget.spend(area * _CELL_BYTES, f"Up to its farthest cell, sheet {sheet!r}")
    for part in archive.namelist():
        if part.endswith("sharedStrings.xml"):
            sizes = dict(enumerate(map(len, archive.read(part).split(b"si>")[1::2])))
            copies = re.finditer(r't="s"[^>]*><v>(\d+)', xml)
            letters = sum(sizes.get(int(copy[1]), 0) for copy in copies)
            budget.spend(_TEXT_BYTES * letters, "The sheet's text")


def _styles(archive: zipfile.ZipFile) -> dict[str, tuple[str, str]]:
    """For each style, the number of its format, and the code of one that is not built in."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in root.iterfind("*/{*}numFmt")}
    formats = [style.get("numFmtId", "") for style in root.iterfind("{*}cellXfs/*")]
    return {str(i): (number, codes.get(number, "")) for i, number in enumerate(formats)}


def _units_shown(number: str, code: str) -> str:
    """The percent or currency sign of a format: from 0.0%, [$€-407]#,##0 or "$"#,##0."""
    if not code:
        return "%" if number in _PERCENT_FORMATS else ""
    return " ".join(re.findall(UNIT, re.sub(r"\[\$|_.", "", code)))  # _€ is only a gap


def _is_date_format(number: str, code: str) -> bool:
    directives = re.sub(r'"[^"]*"|\[[^]]*]', "", code)
    return "yy" in directives.lower() if code else number in _DATE_FORMATS


def _mark_early_dates(
    markup: Markup, xml: str, book: ElementTree.Element, styles: dict[str, tuple[str, str]]
) -> None:
    """LibreOffice and openpyxl store a date before day 0 as a negative count of days."""
    dated = "|".join(style for style in styles if _is_date_format(*styles[style]))
    if not dated or "<v>-" not in xml:
        return
    settings = book.find("{*}workbookPr")
    from_1904 = settings is not None and settings.get("date1904") in ("1", "true")
    day_0 = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    cells = rf'<c r="([A-Z]+)(\d+)"[^>]*? s="(?:{dated})"[^>]*><v>(-[\d.]+)</v>'
    for letters, row, days in re.findall(cells, xml):
        if -float(days) < day_0.toordinal() - 1:
            date = day_0 + timedelta(seconds=round(86400 * float(days)))
            markup.texts[_place(letters, row)] = str(date).removesuffix(" 00:00:00")


def _mark_formulas(markup: Markup, xml: str, book: ElementTree.Element) -> None:
    """Errors, formulas with no saved value, and those over their own column."""
    cells = _XLSX_CELL.findall(xml) if "<f" in xml or "<v>#" in xml else []
    # Libraries that cannot calculate save 0 for every formula, and ask Excel to do it on opening.
    to_recalculate = book.find("{*}calcPr[@fullCalcOnLoad]") is not None
    all_unsaved = to_recalculate and all("<v>0</v>" in body for _, body in cells if "<f" in body)
    shared: dict[str, bool] = {}
    for attributes, body in cells:
        formula = html.unescape("".join(re.findall("<f[^>]*>([^<]+)</f>", body)))
        value = "".join(re.findall("<v[^>]*>([^<]+)</v>", body))
        is_saved = not all_unsaved and (value or re.search('t="(str|inl)', attributes))
        text = ""
        if 't="e"' in attributes:
            text = value
        elif "<f" in body and not is_saved:
            text = f"={formula or '...'}"
        if not (address := re.search(r'\br="([A-Z]+)(\d+)"', attributes)):
            if text:
                raise Refused(f"A cell holds {text!r} and no value. Mend it, or save as CSV.")
            continue
        own = _over_own_column(formula, _column(address[1]))
        if group := re.search(r'\bsi="(\d+)"', body):  # only the first of a group has the text
            own = shared.setdefault(group[1], own)
        _mark(markup, _place(address[1], address[2]), text, own)


def ods_markups(xml: bytes, budget: Budget) -> list[Markup]:
    """Those of all the sheets, since calamine opens them all at once."""
    sheets = [Markup()]
    row = column = width = height = letters_in_row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):  # each element, as it ends
        tag = element.tag.rpartition("}")[2]
        attributes = {key.rpartition("}")[2]: value for key, value in element.items()}
        if tag == "table":
            sheets.append(Markup())
            budget.spend(width * height * _CELL_BYTES, "Up to its farthest cell, a sheet")
            row = width = height = 0
        elif tag == "table-row":
            repeats = int(attributes.get("number-rows-repeated", 1))
            budget.spend(_TEXT_BYTES * repeats * letters_in_row, "A sheet's text")
            row += repeats
            if letters_in_row:
                height = row
            column = letters_in_row = 0
            element.clear()
        elif tag in ("table-cell", "covered-table-cell"):
            repeats = int(attributes.get("number-columns-repeated", 1))
            shown = "".join(element.itertext())
            is_saved = bool(shown) or "value" in attributes or "value-type" in attributes
            if is_saved:
                width = max(width, column + repeats)
                letters_in_row += repeats * (len(shown) + 1)
            _mark_ods_cell(sheets[-1], (row, column), attributes, shown, is_saved)
            column += repeats
            element.clear()
    return sheets


def _mark_ods_cell(
    markup: Markup, place: Place, attributes: dict[str, str], shown: str, is_saved: bool
) -> None:
    row, column = place
    formula = attributes.get("formula", "").partition("=")[2]
    kind = attributes.get("value-type")
    text = ""
    if kind == "error" or (formula and re.match("#|Err:", shown)):
        text = shown.strip() or "#VALUE!"
    elif formula and not is_saved:
        text = f"={formula}"
    _mark(markup, place, text, bool(formula) and _over_own_column(formula, column))
    if kind in ("percentage", "currency"):
        markup.formats[place] = attributes.get("currency", "%" if "%" in shown else "")
    last_row = row + int(attributes.get("number-rows-spanned", 1)) - 1
    last_column = column + int(attributes.get("number-columns-spanned", 1)) - 1
    if (last_row, last_column) != place:
        markup.merged.append((place, (last_row, last_column)))


def xls_markup(data: bytes, position: int) -> Markup:
    """The error cells of the sheet at this position."""
    sheets = re.split(_XLS_SHEET_START, data)[1:]
    sheet = sheets[position] if position < len(sheets) else b""
    records = re.findall(_XLS_ERROR + b"|" + _XLS_FORMULA_ERROR, sheet, re.DOTALL)
    cells = (struct.unpack("<HHB", b"".join(record)) for record in records)
    return Markup({(i, j): f"#{_ERRORS[code]}" for i, j, code in cells if code in _ERRORS})
