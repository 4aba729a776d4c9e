"""Notebook outputs that read well in plain Jupyter, and that the builder sets as book text."""

import io
import math
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from numbers import Integral, Real
from typing import Any

import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from ..checks import ParetoWarning
from ..paper.statistics import TESTS

LABELS = {key: test.label for key, test in TESTS.items()} | {"mle": "MLE", "mme": "MME"}
DOTS_PER_INCH = 130  # Sharp on a fine screen, and still a small file.
PIXELS_PER_INCH = 96  # As browsers count them.
FLOAT_FORMAT = ".3f"
ORANGE_RGB, BLUE_RGB = "222,143,5", "1,115,178"  # Those of the figures' palette.
DEEPEST_SHADE = 0.45  # An opacity at which text stays legible, on a light page and on a dark one.
PLAIN_EXPONENTS = range(-6, 15)  # Beyond them, a number has too many zeros to count.
_KEYWORD = r'\b[a-z]+="[\w%]+"'  # Such as run="auto".
_MARKUP = r"[\\`*_\[\]<>&$!#|~{}:@]"

Output = tuple[dict[str, Any], dict[str, Any]]  # Content by its type, and the builder's marks.
_collectors: list[list[Output]] = []


@contextmanager
def collected() -> Iterator[list[Output]]:
    """Gathers what is shown inside it, for a page that is made without a notebook."""
    _collectors.append([])
    try:
        yield _collectors[-1]
    finally:
        _collectors.pop()


def _publish(data: dict[str, Any], image: dict[str, Any] | None = None, **marks: Any) -> None:
    if _collectors:
        _collectors[-1].append((data, marks))
        return
    from IPython.display import display

    metadata = {"paretogof": marks}
    if image:
        metadata["image/png"] = image
    display(data, raw=True, metadata=metadata)


def say(text: str) -> None:
    """Show a computed sentence as Markdown."""
    _publish({"text/markdown": text, "text/plain": text})


def show_html(html: str) -> None:
    _publish({"text/html": html, "text/plain": "(a table)"})


def show(figure: Figure, caption: str) -> None:
    """Show a figure over its caption. The figure's label is its alt text."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=DOTS_PER_INCH, metadata={"Software": None})
    plt.close(figure)
    alt = str(figure.get_label())
    size = {"width": round(figure.get_figwidth() * PIXELS_PER_INCH), "alt": alt}
    _publish({"image/png": image.getvalue(), "text/plain": alt}, size, caption=caption, alt=alt)
    _publish({"text/markdown": f"*{caption}*", "text/plain": caption}, repeats_caption=True)


def table(frame: pd.DataFrame, digits: str | Mapping[Any, str] = FLOAT_FORMAT) -> None:
    """Show a table, with tests and estimators under their printed names.

    ``digits`` is the format of all floats, or a format for each column that it names.
    """
    formats = {} if isinstance(digits, str) else digits
    default = digits if isinstance(digits, str) else FLOAT_FORMAT

    def text(value: Any, column: Any) -> str:
        if column in formats and isinstance(value, Real):
            return format(value, formats[column])
        if isinstance(value, Real) and not isinstance(value, Integral):
            return format(value, default)
        return escape(LABELS.get(str(value), str(value)))

    _show_cells(frame, text)


def rate_table(frame: pd.DataFrame, *, level: float | None = None, decimals: int = 0) -> None:
    """Show shares as percentages, without the sign. A phone has room for about seven columns.

    The shade deepens with the rate. With a ``level`` the rates are sizes instead: orange deepens
    as they rise above it, and blue as they fall below.
    """

    def text(rate: float, _: Any) -> str:
        if level is None:
            depth, colour = rate, BLUE_RGB
        else:
            depth = min(abs(rate - level) / level, 1)
            colour = ORANGE_RGB if rate > level else BLUE_RGB
        shade = f"background-color:rgba({colour},{DEEPEST_SHADE * depth:.2f})"
        return f'<span class="rate" style="{shade}">{100 * rate:.{decimals}f}</span>'

    _show_cells(frame, text, "rates")


def _show_cells(frame: pd.DataFrame, html: Callable[[Any, Any], str], kind: str = "") -> None:
    def label(key: Any) -> Any:
        return escape(LABELS.get(key, key)) if isinstance(key, str) else key

    def entry(value: Any, column: Any) -> str:
        if pd.isna(value) is True:  # For a list, pandas answers with an array.
            return "–"
        return html(value, column)

    plain_rows = frame.itertuples(index=False, name=None)
    rows = [list(map(entry, row, frame.columns)) for row in plain_rows]
    cells = pd.DataFrame(rows, frame.index, frame.columns).rename(index=label, columns=label)
    cells.index.names = [name and escape(str(name)) for name in frame.index.names]
    cells.columns.names = [name and escape(str(name)) for name in frame.columns.names]
    if cells.index.nlevels == cells.columns.nlevels == 1:  # One header row is enough.
        cells = cells.rename_axis(index=None, columns=cells.index.name)
    with pd.option_context("display.max_colwidth", None):
        show_html(cells.to_html(escape=False, border=0, classes=kind or None))


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, for prose: 0.0123, 4.20, 1,230."""
    if not math.isfinite(value):
        return {math.inf: "infinite", -math.inf: "minus infinity"}.get(value, "undefined")
    rounded = f"{value:.{digits - 1}e}"
    exponent = int(rounded.partition("e")[2])
    if exponent in PLAIN_EXPONENTS:
        decimals = max(digits - 1 - exponent, 0)
        rounded = f"{float(rounded):,.{decimals}f}"
    return rounded.replace("-", "−")


def share(rate: float, trials: int) -> str:
    """A simulated rate with its standard error: '5.2% ± 0.7'."""
    hits = min(max(rate * trials, 0.5), trials - 0.5)  # A rate of 0 or 1 has an error too.
    error = 100 * math.sqrt(hits * (trials - hits) / trials**3)
    # The error gets one significant digit, or two where it is between 1 and 2 points.
    if error < 0.095:
        decimals = 2
    elif error < 1.95:
        decimals = 1
    else:
        decimals = 0
    return f"{100 * rate:.{decimals}f}% ± {error:.{decimals}f}"


def listed(items: Iterable[Any], empty: str = "none") -> str:
    """'a, b and c', with tests under their printed names."""
    words = [literal(LABELS.get(item, str(item))) for item in items]
    if len(words) > 1:
        return f"{', '.join(words[:-1])} and {words[-1]}"
    return "".join(words) or empty


def literal(text: str) -> str:
    """Text that Markdown will show as it is: no markup, link or formula."""

    def escaped(found: re.Match[str]) -> str:
        if found["keyword"]:  # As code its quotes stay straight, so that it can be copied.
            return f"`{found[0]}`"
        return f"&#{ord(found[0])};"

    one_line = " ".join(text.split())
    return re.sub(f"(?P<keyword>{_KEYWORD})|{_MARKUP}", escaped, one_line)


def p_equals(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def outcome(pvalue: float) -> str:
    verb = "rejects" if pvalue <= 0.05 else "does not reject"
    return f"{verb} Pareto at 5% ({p_equals(pvalue)})"


def _show_warnings_as_notes() -> None:
    """In a chapter, the package's warnings are part of the text, and name no temporary file."""
    usual = warnings.showwarning

    def showwarning(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, ParetoWarning):
            say(f"> **Note.** {literal(str(message))}")
        else:
            usual(message, category, *where, **more)

    warnings.showwarning = showwarning


if "IPython" in sys.modules and sys.modules["IPython"].get_ipython():
    _show_warnings_as_notes()
