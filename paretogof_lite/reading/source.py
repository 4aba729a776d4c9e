"""Load and unpack a file's bytes within the size limit, and decode text."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from ..checks import option
from .cell_text import AGGREGATE, PASSED, STORED, fold, listing, quote

MAX_FILE_BYTES = 2 * 2**30  # packed or unpacked
_BLOCK = 2**20
_LAYERS = 3  # of packing that are taken off; an archive can be made to hold itself
_CONTROLS = "\0\1\2\3\4" + PASSED + AGGREGATE + STORED
_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 949, 950)] + ["gbk"]
# The bytes of each script's everyday characters. On a short header, detection needs this help.
_EVERYDAY = {
    "cp932": rb"[\x81-\x98][\x40-\xfc]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
}


class Refused(ValueError):
    """A message of ours, as opposed to a ValueError from inside a library."""


@contextmanager
def opening(kind: str) -> Iterator[None]:
    """Put a library's failure into plain words."""
    try:
        yield
    except (Refused, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage surfaces as almost anything, a Rust panic included
        raise Refused(
            f"The {kind} is damaged or has a password ({type(error).__name__}). "
            "Save it again, without a password, or as CSV."
        ) from error


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES / 2**30:g} GiB"
        raise Refused(f"{name} is over the limit of {limit}. Save fewer columns, as CSV.")


def _read(file: Any, name: str) -> bytes:
    data = io.BytesIO()
    while block := file.read(_BLOCK):  # pipes and packed streams do not tell their size
        data.write(block)
        check_size(data.tell(), name)
    if not data.tell():
        raise Refused(f"{name} is empty. Save or export the data again.")
    return data.getvalue()


def load(source: str | os.PathLike[str]) -> bytes:
    """The bytes of a file or pipe, or of standard input for "-"."""
    piped = source == "-"
    name = "Standard input" if piped else repr(os.fspath(source))
    if piped and sys.stdin is None:
        raise ValueError("Standard input is closed. Name a file instead.")
    try:
        check_size(0 if piped else os.path.getsize(source), name)
        with nullcontext(sys.stdin.buffer) if piped else open(source, "rb") as file:
            return _read(file, name)
    except OSError as error:
        raise ValueError(f"{name} cannot be read: {error.strerror}. Check the path.") from None


def unpack(data: bytes, notes: list[str]) -> bytes:
    """Take off compression. A zip that is left is a workbook."""
    for _ in range(_LAYERS):
        with opening("archive or workbook"):
            if packer := next((p for start, p in _PACKERS.items() if re.match(start, data)), None):
                data = _read(packer(io.BytesIO(data)), "The unpacked file")
            elif data.startswith((b"PK\3\4", b"PK\5\6")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                check_size(sum(m.file_size for m in archive.infolist()), "The unpacked file")
                if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                    return data
                name = _member(archive.namelist())
                notes.append(f"Read {quote(name)} from the archive.")
                data = _read(archive.open(name), "The unpacked file")
    return data


def _member(names: list[str]) -> str:
    names = [name for name in names if not re.search(r"/$|(^|/)(\.[^./]|__MACOSX)", name)]
    tables = [name for name in names if not re.search(r"(?i)readme|licen[cs]e|\.(md|pdf)$", name)]
    tables = tables or names
    if len(tables) != 1:
        held = listing(map(quote, tables)) or "nothing"
        raise Refused(f"The archive holds {held}. Unpack it, and name one file.")
    return tables[0]


def decode(data: bytes, encoding: str | None, notes: list[str], asked: Sequence[str] = ()) -> str:
    """The text, with line feeds. The names `asked` for guide a guess, which goes into `notes`."""
    flag = option("encoding")
    marked = _byte_order_mark(data)
    if encoding is not None:
        _check_encoding(encoding)
        if marked and not codecs.lookup(encoding).name.startswith(marked[:5]):
            notes.append(f"Followed the file's byte-order mark ({marked}), not {flag}.")
    name = marked or encoding or _unmarked_unicode(data)
    try:
        text = data.decode(name)
    except UnicodeError:
        if encoding or not name.startswith("utf-8"):
            raise ValueError(f"The file is not {name}. Name its {flag}, or save as xlsx.") from None
        name = marked or _code_page(data, asked)
        text = data.decode(name, "replace")  # a replaced byte turns a number into text
        notes.append(f"The file is not valid UTF-8; read it as {name} ({flag} overrides).")
    text = _without_controls(text)
    # A DOS end-of-file mark, and line ends that were translated for Windows once or twice.
    return re.sub("\r(\r?\n)?", "\n", text.removesuffix("\x1a"))


def _byte_order_mark(data: bytes) -> str:
    """The encoding that it names, or nothing."""
    found = json.detect_encoding(data)  # it gives these three names only for a mark
    return found if found in ("utf-8-sig", "utf-16", "utf-32") else ""


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise ValueError(
            f"{option('encoding')} takes a name like cp1252, not {encoding!r}."
        ) from None


def _unmarked_unicode(data: bytes) -> str:
    """In UTF-16, every other byte of a table is 0."""
    start = data[:1000]
    if 4 * start.count(0) <= len(start):
        return "utf-8"
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _without_controls(text: str) -> str:
    """A stray control character spoils only its own cell, but many mean that this is no text."""
    controls = sum(text.count(control) for control in _CONTROLS if control in text)
    if text.startswith("%PDF") or controls > 1 + len(text) / 100:
        raise ValueError(
            "This is not a text file, a workbook or a Parquet file. Save it as CSV or xlsx, "
            f"without control characters, or name its {option('encoding')}."
        )
    return re.sub(f"[{_CONTROLS}]", "\ufffd", text) if controls else text


def _code_page(data: bytes, asked: Sequence[str]) -> str:
    sample = b"\n".join(line for line in data[:_BLOCK].splitlines() if not line.isascii())[:20000]
    text = sample.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f]", text)) > 4 * text.count("\ufffd"):
        return "utf-8"  # with a few stray bytes
    foreign_names = [column for column in asked if not column.isascii()]
    for column in foreign_names:
        for page in ("utf-8", *_PAGES):
            if fold(column) in fold(sample.decode(page, "replace")):
                return page
    # Detection is poor on a few accented letters, so it is kept for other alphabets.
    has_foreign_word = re.search(b"[\x80-\x9f\xa1-\xff]{3}", sample)
    return (has_foreign_word and _detected_page(sample)) or "cp1252"


def _detected_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    pages = [page for page, pair in _EVERYDAY.items() if re.sub(pair, b"", sample).isascii()]
    # Chinese has the same bytes as Korean, where few syllables start with a double consonant.
    syllables = re.sub("[^가-힣]", "", sample.decode("cp949", "replace"))
    doubled = re.findall("[까-낗따-띻빠-삫싸-앃]", syllables)
    if "gbk" in pages and 3 * len(doubled) > len(syllables):
        pages = ["gbk"]
    best = from_bytes(sample, cp_isolation=pages or _PAGES).best()
    return str(best.encoding) if best else None
