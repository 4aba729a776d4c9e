"""Records the assignment's answers. It checks their form, and knows none of them."""

import hashlib
import json
import sys
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

RECORD = "For the marker: "  # The rest of this line of output is all that gets marked.
FORMAT_VERSION = 2  # Version 1 lacks `time` and `last`: only the last cell wrote it.
LAST_CELL = "hand_in(globals())"
COUNT, NUMBER = "a whole number", "one positive number"
PROBABILITY, VERDICT = "a probability between 0 and 1", "True or False"
KINDS = {
    "n_tail": COUNT,
    "shape": NUMBER,
    "shape_low": NUMBER,
    "shape_high": NUMBER,
    "mean_excess": NUMBER,
    "pvalue": PROBABILITY,
    "rejected": VERDICT,
    "one_in_200": NUMBER,
    "power": PROBABILITY,
}
_LARGEST = 1e300  # Marking computes with an answer, and must not overflow.
_recorded: set[str] = set()  # The names that have held an answer since the watch began.


def checksum_of(threshold: Any, claims: Any) -> str:
    """Identifies a student's data; empty for what is no data."""
    try:
        numbers = np.array([threshold, *claims], dtype="<f8")
    except (TypeError, ValueError, OverflowError):
        return ""
    # The letters keep a spreadsheet from reading it as a number.
    return "data-" + hashlib.sha256(numbers.tobytes()).hexdigest()[:12]


def as_answer(name: str, value: Any) -> float | None:
    """A plain number or truth value, or None if ``value`` is not of the kind asked for."""
    if getattr(value, "size", None) == 1 and hasattr(value, "item"):
        value = value.item()
    kind = KINDS[name]
    if kind == VERDICT:
        return value if isinstance(value, bool) else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if not 0 <= value < _LARGEST:
        return None
    fits = {COUNT: value == int(value), NUMBER: value > 0, PROBABILITY: value <= 1}
    return value if fits[kind] else None


def hand_in(variables: Mapping[str, Any], *, watch: bool = False) -> None:
    """Say which answers are missing or of the wrong type, and print them all for the marker.

    :param watch: say nothing now, and record the notebook's answers below every cell that runs
        from here on. An error then costs only the answers that it prevents.
    """
    if watch:
        _watch()
        return
    record = _record(variables, last=True)
    complete = "Every answer is there, and of the right type. That does not say that it is right."
    print("\n".join(_problems(variables, record)) or complete)
    print(f"\n{RECORD}{json.dumps(record)}")


def _watch() -> None:
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if shell:
        _recorded.clear()
        shell.events.register("post_run_cell", _after_cell)


def _after_cell(result: Any) -> None:
    """IPython calls this even after a cell that failed."""
    from IPython import get_ipython
    from IPython.display import display

    # Editors run code of their own, outside the history. The last cell prints its own record.
    if not result or not result.info.store_history or result.info.raw_cell == LAST_CELL:
        return
    record = _record(getattr(get_ipython(), "user_ns", {}), last=False)
    given = {name for name, answer in record["answers"].items() if answer is not None}
    _recorded.update(given)
    if given:
        shown = f"<small>Answers recorded so far: {len(_recorded)} of {len(KINDS)}.</small>"
        display({"text/plain": RECORD + json.dumps(record), "text/html": shown}, raw=True)


def _record(variables: Mapping[str, Any], last: bool) -> dict[str, Any]:
    answers = {name: as_answer(name, variables.get(name)) for name in KINDS}
    data = checksum_of(variables.get("threshold"), variables.get("claims"))
    # Cells are numbered afresh after a restart, so only the time can put their records in order.
    now = time.time() if any(answer is not None for answer in answers.values()) else 0
    return dict(format_version=FORMAT_VERSION, data=data, answers=answers, time=now, last=last)


def _problems(variables: Mapping[str, Any], record: dict[str, Any]) -> list[str]:
    problems = []
    for name, kind in KINDS.items():
        if record["answers"][name] is not None:
            continue
        if name in _recorded:
            problems.append(
                f"`{name}` is no longer {kind}. That does no harm, if it was at the end of its task."
            )
        elif variables.get(name) is None:
            problems.append(f"`{name}` has no answer yet.")
        else:
            problems.append(f"`{name}` must be {kind}.")
    if variables.get("checksum") not in (None, record["data"]):
        problems.append(
            "`claims` or `threshold` has changed. "
            "Your answers are marked against the data as they were handed out."
        )
    return problems
