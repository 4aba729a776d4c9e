"""Summaries as lines of text or as HTML, and progress bars."""

import re
import textwrap
from collections.abc import Iterable
from html import escape
from typing import Any

from ..paper.resampling import Progress

Rows = list[tuple[str, str]]  # Of a summary: a name and a text.

LINE_WIDTH = 92
NAME_WIDTH = 13


def wrapped(text: str, lead: str = "") -> str:
    """Lines that hang after ``lead``. An option is never split at its hyphens."""
    indent = " " * len(lead)
    return textwrap.fill(
        text, LINE_WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )


def as_lines(rows: Rows) -> str:
    return "\n".join(wrapped(text, name.ljust(NAME_WIDTH)) for name, text in rows)


def as_html(rows: Rows) -> str:
    left = 'style="text-align:left;vertical-align:top"'
    cells = ""
    for name, text in rows:
        with_code = re.sub("`(.+?)`", r"<code>\1</code>", escape(text))
        cells += f"<tr><th {left}>{name}</th><td {left}>{with_code}</td></tr>"
    return f'<table class="summary">{cells}</table>'


def progress_bar(show: bool, label: str = "Simulating") -> Progress:
    """A bar on standard error, if that is a terminal and the work takes a while."""

    def passing(items: Iterable[Any], total: int) -> Iterable[Any]:
        if not show:
            return items
        from tqdm import tqdm

        return tqdm(items, desc=label, total=total, disable=None, delay=0.5, leave=False)

    return passing
