"""The records that an assignment prints as it runs, and the answers that follow from them."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..chapters.answers import FORMAT_VERSION, KINDS, RECORD, as_answer
from .scheme import TASK_OF

_RECORD_LINE = re.compile(f"^{RECORD}(.*)", re.MULTILINE)


class NewerFormat(Exception):
    """A record that a later version of the package wrote."""


class Record(NamedTuple):
    """The answers as they stood after one cell."""

    time: float  # 0 if unknown.
    cell: int  # Its execution count.
    task: int  # The task that the cell stands in.
    assigned: frozenset[str]  # The names that the cell's code sets.
    last: bool  # Whether it is the notebook's closing record.
    data: str  # The checksum of the data at that moment.
    answers: dict[str, float]


def records_in(output: str, cell: int, task: int, assigned: frozenset[str]) -> Iterator[Record]:
    """A line that only begins like a record is the student's own, and is passed over."""
    for line in _RECORD_LINE.findall(output):
        try:
            fields = json.loads(line)
            if fields["format_version"] > FORMAT_VERSION:
                raise NewerFormat
            record = Record(
                time=float(fields.get("time", 0)),
                cell=cell,
                task=task,
                assigned=assigned,
                last=bool(fields.get("last", True)),
                data=str(fields["data"]),
                answers=_well_formed(fields["answers"]),
            )
        except (ValueError, TypeError, LookupError, AttributeError):
            continue
        yield record


def _well_formed(values: dict[str, Any]) -> dict[str, float]:
    answers = {name: as_answer(name, values.get(name)) for name in KINDS}
    return {name: answer for name, answer in answers.items() if answer is not None}


def latest_values(records: Sequence[Record]) -> dict[str, float]:
    """What each variable held last, in whichever task. The oldest record comes first."""
    return {name: value for record in records for name, value in record.answers.items()}


def given_answers(records: Sequence[Record]) -> dict[str, float]:
    """What each variable held at the end of its own task. The oldest record comes first."""
    return {name: _answer(name, records) for name in latest_values(records)}


def _answer(name: str, records: Sequence[Record]) -> float:
    holding = [record for record in records if name in record.answers]
    # An answer that its own task left open may be given further down, or else further up.
    tasks = {record.task for record in holding}
    task = min((task for task in tasks if task >= TASK_OF[name]), default=max(tasks))
    in_task = [record for record in holding if record.task == task]

    # A cell that ran again after later tasks shows their values, unless it set the name itself.
    moved_on = min((record.time for record in holding if record.task > task), default=math.inf)
    trusted = [record for record in in_task if record.time < moved_on or name in record.assigned]
    return (trusted or in_task)[-1].answers[name]
