"""Reads what students handed in. A notebook is only parsed: nothing in it is ever run."""

import ast
import base64
import json
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..chapters.answers import KINDS, checksum_of
from ..publishing.notebooks import Cell
from .recorded_answers import NewerFormat, Record, given_answers, records_in
from .scheme import TASKS

MAX_BYTES = 100 * 2**20
TASK_HEADING = re.compile(r"#+ *Task (\d)\b")
CLOSING_HEADING = re.compile(r"#+ *Before you hand in")
BEFORE_TASKS = 0
AFTER_TASKS = max(TASKS) + 1
IMAGES = ("image/png", "image/jpeg", "image/svg+xml")
_LONGEST_ERROR = 200  # Characters that are quoted; a message can hold all the claims.
# What a file of any shape but a notebook's raises, somewhere on the way through it.
_DAMAGE = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    OverflowError,
    RecursionError,
    MemoryError,
)


@dataclass
class Submission:
    path: Path
    damage: str = ""  # Why the file cannot be read as a notebook.
    student: str = ""
    threshold: Any = None
    claims: Any = None
    issued: str = ""  # The checksum that the notebook was handed out with.
    lognormal_z: Any = None
    records: list[Record] = field(default_factory=list)  # The oldest first.
    notes: list[str] = field(default_factory=list)  # On errors, and on cells that ran too late.
    # These go by task, from BEFORE_TASKS to AFTER_TASKS.
    printed: dict[int, str] = field(default_factory=dict)
    assigned: dict[int, set[str]] = field(default_factory=dict)
    texts: dict[int, list[str]] = field(default_factory=dict)
    figures: dict[int, list[str]] = field(default_factory=dict)  # As data URLs.

    @cached_property
    def checksum(self) -> str:
        """Of the data that are written in the notebook."""
        return checksum_of(self.threshold, self.claims)

    @property
    def watched(self) -> bool:
        """Whether its answers were recorded after every cell."""
        return not all(record.last for record in self.records)

    @property
    def finished(self) -> bool:
        """Whether the run gave every answer, or reached the last cell."""
        complete = len(given_answers(self.records)) == len(KINDS)
        return complete or any(record.last for record in self.records)


def read_submission(path: Path) -> Submission:
    try:
        if path.stat().st_size > MAX_BYTES:
            return Submission(path, f"The file is over {MAX_BYTES // 2**20} MiB.")
        content = path.read_bytes()
    except OSError as error:
        return Submission(path, f"The file cannot be read: {error.strerror}.")
    try:
        return _read_notebook(path, content)
    except NewerFormat:
        damage = "The answers were recorded by a newer version of the package. Mark with that one."
    except _DAMAGE:
        damage = "The file is not a valid notebook."
    # A file that was cut short, or exported as a script, may still say whose it is.
    issued = re.search(rb"data-[0-9a-f]{12}", content)
    return Submission(path, damage, issued=issued[0].decode() if issued else "")


def _read_notebook(path: Path, content: bytes) -> Submission:
    cells = json.loads(content)["cells"]
    for cell in cells:
        cell["source"] = "".join(cell["source"])
    code = [cell for cell in cells if cell["cell_type"] == "code"]

    found = Submission(path)
    _read_data(code, found)
    for task, cell in _by_task(cells):
        if cell["cell_type"] == "code":
            _read_code(cell, task, found)
        elif "papermill-error" not in str(cell.get("metadata")):
            found.texts.setdefault(task, []).append(cell["source"])
        found.figures.setdefault(task, []).extend(_figures(cell))
    found.records.sort(key=lambda record: (record.time, record.cell))

    if _ran_after_recording(code, found):
        found.notes.append("Cells ran after the answers were recorded, and may have changed them.")
    return found


def _by_task(cells: list[Cell]) -> Iterator[tuple[int, Cell]]:
    """By the headings, as some editors drop a cell's tags, and students add cells."""
    task = BEFORE_TASKS
    for cell in cells:
        if cell["cell_type"] != "code":
            if heading := TASK_HEADING.match(cell["source"]):
                task = int(heading[1])
            elif CLOSING_HEADING.match(cell["source"]):
                task = AFTER_TASKS
        yield task, cell


def _read_data(code: list[Cell], found: Submission) -> None:
    """The first cell that sets a name counts; a later one is the student's own work."""
    values: dict[str, Any] = {}
    for cell in code:
        values = _literals(_parsed(cell["source"])) | values
    found.student = str(values.get("student") or "")
    found.issued = str(values.get("checksum") or "")
    found.lognormal_z = values.get("lognormal_z")
    if isinstance(values.get("claims"), list | tuple):
        found.threshold = values.get("threshold")
        found.claims = values["claims"]


def _read_code(cell: Cell, task: int, found: Submission) -> None:
    tree = _parsed(cell["source"])
    assigned = _assigned_names(tree)
    output = _printed(cell)
    count = int(cell.get("execution_count") or 0)

    records = list(records_in(output, count, task, assigned))
    found.records += records
    found.notes += _errors(cell, task)
    found.assigned.setdefault(task, set()).update(assigned)
    if count and not records:
        typed = [f"{value!r:.30}" for name, value in _literals(tree).items() if name in KINDS]
        found.printed[task] = "\n".join([found.printed.get(task, ""), output, *typed])


def _ran_after_recording(code: list[Cell], found: Submission) -> bool:
    if found.watched or not found.records:
        return False
    recorded_at = found.records[-1].cell
    return 0 < recorded_at < max(cell.get("execution_count") or 0 for cell in code)


def _parsed(source: str) -> ast.Module:
    """Without IPython's own lines. A cell that is no Python counts as empty."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Python would comment on the student's syntax.
        try:
            return ast.parse(re.sub(r"(?m)^[%!].*", "", source))
        except (SyntaxError, *_DAMAGE):
            return ast.parse("")


def _assigned_names(tree: ast.Module) -> frozenset[str]:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return frozenset(name.id for name in names if isinstance(name.ctx, ast.Store))


def _literals(tree: ast.Module) -> dict[str, Any]:
    """The plain values that a cell assigns to names."""
    values = {}
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                try:
                    values[name] = ast.literal_eval(value)
                except _DAMAGE:
                    continue
    return values


def _printed(cell: Cell) -> str:
    """A cell's output as text, without its errors and the captions of its figures."""
    texts = []
    for output in cell.get("outputs", ()):
        if output.get("name") == "stderr":
            continue
        if "text" in output:
            texts.append("".join(output["text"]))
        else:
            displayed = "".join(output.get("data", {}).get("text/plain", ""))
            texts.append(f"\n{displayed}\n")
    return re.sub(r"(?m)^<(Figure|Axes|matplotlib).*", "", "".join(texts))


def _errors(cell: Cell, task: int) -> Iterator[str]:
    outside = {BEFORE_TASKS: "before the tasks", AFTER_TASKS: "after the tasks"}
    where = outside.get(task, f"of task {task}")
    for output in cell.get("outputs", ()):
        if output.get("output_type") == "error":
            message = f"{output.get('ename')}: {output.get('evalue', '')}"
            one_line = " ".join(message.split())[:_LONGEST_ERROR]
            printable = "".join(filter(str.isprintable, one_line))
            yield f"A cell {where} stopped with {printable.rstrip(':.')}."


def _figures(cell: Cell) -> Iterator[str]:
    """Those that it drew and those that were pasted into it, as data URLs."""
    drawn = [output.get("data", {}) for output in cell.get("outputs", ())]
    pasted = (cell.get("attachments") or {}).values()
    for bundle in [*drawn, *pasted]:
        kind = next((kind for kind in IMAGES if kind in bundle), None)
        if kind is None:
            continue
        image = "".join(bundle[kind])
        if image.lstrip().startswith("<"):  # SVG is stored as text, and the rest in base 64.
            image = base64.b64encode(image.encode(errors="replace")).decode()
        image = re.sub(r"[^A-Za-z0-9+/=]", "", image)
        yield f"data:{kind};base64,{image}"
