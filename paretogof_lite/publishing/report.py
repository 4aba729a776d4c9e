"""The report: the notebook "Your own data", executed and set as one self-contained page."""

from html import escape
from typing import Any

from ..locations import NOTEBOOKS
from .execution import execute
from .notebooks import read, standalone, tagged

NOTEBOOK = "11_your_data"
STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1c1c1c; background: white;
       max-width: 50rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2rem } img { max-width: 100% } figure { margin: 1.5rem 0 }
figcaption { font-size: .9rem; color: #555 } caption { text-align: left; font-weight: bold }
table { border-collapse: collapse; font-size: .9rem; margin: 1rem 0 } div, pre { overflow-x: auto }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
"""


def make_report(parameters: dict[str, Any]) -> str:
    """The HTML of the report. ``parameters`` are the notebook's."""
    from markdown_it import MarkdownIt

    notebook = standalone(read(NOTEBOOKS / f"{NOTEBOOK}.ipynb"))
    notebook["cells"] = [
        cell
        for cell in notebook["cells"]
        if not tagged(cell, "book-only", "exercise", "solution", "self-check")
    ]
    render = MarkdownIt("commonmark", {"html": False}).render
    parts = []
    for cell in execute(NOTEBOOK, notebook, parameters, progress=True)["cells"]:
        if cell["cell_type"] == "markdown":
            parts.append(render(cell["source"]))
        for output in cell.get("outputs", ()):
            data, marks = output.get("data", {}), output.get("metadata", {}).get("paretogof", {})
            if "caption" in marks:
                parts.append(
                    f'<figure><img alt="{escape(marks["alt"])}" src="data:image/png;base64,'
                    f'{data["image/png"]}"><figcaption>{escape(marks["caption"])}</figcaption>'
                    "</figure>"
                )
            elif "text/html" in data:
                parts.append(f"<div>{data['text/html']}</div>")
            elif "text/markdown" not in data:
                parts.append(f"<pre>{escape(output.get('text') or data['text/plain'])}</pre>")
            elif not marks.get("repeats_caption"):
                parts.append(render(data["text/markdown"]))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Is this tail Pareto?</title><style>{STYLE}</style></head>\n"
        f"<body><h1>Is this tail Pareto?</h1>\n{''.join(parts)}</body></html>\n"
    )
