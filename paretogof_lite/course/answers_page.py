"""The page on which the lecturer reads the class's written answers, task by task."""

import re
from html import escape
from pathlib import Path

from . import TEXTS
from .assignments import template
from .marking import Result, status_of
from .scheme import TASKS
from .submissions import AFTER_TASKS, BEFORE_TASKS, Submission
from .typesetting import typeset

_NOT_SHOWN = ("by hand", "broken", "foreign", "missing")
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>The class's written answers</title>
<style>
body { font: 16px/1.5 sans-serif; max-width: 50rem; margin: auto; padding: 1rem; }
article { border-top: 1px solid #ccc; }
h3, p { margin: 0.5rem 0; overflow-wrap: anywhere; }
.facts { color: #555; font-size: 0.9rem; }
.written { white-space: pre-wrap; }
img, svg { max-width: 100%; }
svg { fill: currentColor; overflow: visible; }
.display { display: block; margin: 0.25rem auto; }
</style>
<h1>The class's written answers</h1>
"""


def answers_page(results: list[Result], strays: list[tuple[Path, str]], folder: Path) -> str:
    links = " · ".join(f'<a href="#task-{task}">Task {task}</a>' for task in TASKS)
    parts = [_PAGE, f"<nav>{links}</nav>"]

    absent = [f"{r.key['student']}: {r.status}" for r in results if r.status in _NOT_SHOWN]
    absent += [f"{path.relative_to(folder)}: {status}, nobody's" for path, status in strays]
    if absent:
        items = "".join(f"<li>{escape(item)}</li>" for item in absent)
        parts.append(f"<h2>Not on this page</h2><ul>{items}</ul>")

    prompts = _prompts()
    shown = [result for result in results if result.status not in _NOT_SHOWN]
    for task in TASKS:
        parts.append(f'<h2 id="task-{task}">Task {task}</h2>')
        parts += [_article(result, task, prompts) for result in shown]
    return "\n".join(parts) + "\n"


def _prompts() -> set[str]:
    """The lines that the assignment came with, in this release or an earlier one."""
    texts = [cell["source"] for cell in template()["cells"] if cell["cell_type"] == "markdown"]
    texts.append((TEXTS / "former_prompts.txt").read_text(encoding="utf-8"))
    return {line for text in texts for line in text.splitlines() if line}


def _article(result: Result, task: int, prompts: set[str]) -> str:
    assert result.submission
    name = escape(result.key["student"])
    written = _written(result.submission, task, prompts) or "<i>Nothing written.</i>"
    figures = "".join(
        f'<img alt="A figure by {name}" src="{escape(url)}">'
        for place in _places(task)
        for url in result.submission.figures.get(place, ())
    )
    return (
        f'<article><h3>{name}</h3><p class="facts">{escape(_facts(result, task))}</p>'
        f'<p class="written">{written}</p>{figures}</article>'
    )


def _places(task: int) -> list[int]:
    """What stands before the first task or after the last is shown with that task."""
    if task == min(TASKS):
        return [BEFORE_TASKS, task]
    if task == max(TASKS):
        return [task, AFTER_TASKS]
    return [task]


def _facts(result: Result, task: int) -> str:
    key = result.key
    facts = [f"{status_of(result)}; true law {key.get('true_law')}, p = {key['pvalue']}."]
    if result.marks:
        facts += [f"{name}: {result.marks[name].comment}" for name in TASKS[task]]
    facts += [remark for remark in result.remarks if re.search(rf"\btask {task}\b", remark)]
    facts += result.notes  # Whoever gives points here should know of copied answers.
    return " ".join(facts)


def _written(submission: Submission, task: int, prompts: set[str]) -> str:
    """Cell by cell, since no formula reaches from one cell into the next."""
    parts = []
    for place in _places(task):
        for cell in submission.texts.get(place, ()):
            own_lines = [line for line in cell.splitlines() if line not in prompts]
            parts.append(typeset("\n".join(own_lines).strip()))
    return "\n\n".join(filter(None, parts))
