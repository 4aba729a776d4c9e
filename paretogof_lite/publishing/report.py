"""The report: sentences, tables and figures set as one self-contained page."""

from base64 import b64encode
from collections.abc import Callable
from html import escape
from typing import Any

import matplotlib
from markdown_it import MarkdownIt

from ..chapters.display import collected

STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1c1c1c; background: white;
       max-width: 50rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2rem } img { max-width: 100% } figure { margin: 1.5rem 0 }
figcaption { font-size: .9rem; color: #555 } caption { text-align: left; font-weight: bold }
table { border-collapse: collapse; font-size: .9rem; margin: 1rem 0 } div, pre { overflow-x: auto }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
.summary th { white-space: nowrap }
"""
_MARKDOWN = MarkdownIt("commonmark", {"html": False})


def as_page(show: Callable[[], None]) -> str:
    """The HTML of all that ``show`` shows."""
    matplotlib.use("agg")
    with collected() as outputs:
        show()
    parts = [_as_html(data, marks) for data, marks in outputs if not marks.get("repeats_caption")]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Is this tail Pareto?</title><style>{STYLE}</style></head>\n"
        f"<body><h1>Is this tail Pareto?</h1>\n{''.join(parts)}</body></html>\n"
    )


def _as_html(data: dict[str, Any], marks: dict[str, Any]) -> str:
    if "caption" in marks:
        image = b64encode(data["image/png"]).decode()
        return (
            f'<figure><img alt="{escape(marks["alt"])}" src="data:image/png;base64,{image}">'
            f"<figcaption>{escape(marks['caption'])}</figcaption></figure>"
        )
    if "text/html" in data:
        return f"<div>{data['text/html']}</div>"
    return str(_MARKDOWN.render(data["text/markdown"]))
