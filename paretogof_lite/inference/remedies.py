"""Options that allow for a caveat: how they are typed, and whether a test would take them."""

from collections.abc import Sequence
from typing import Any

from ..checks import option, typed
from ..models.selection import select_tail
from ..models.tail import Tail
from .method import Method

Options = dict[str, Any]  # An option whose value is None is to be left out.

# What else may have to change for a test to take a remedy, the least first.
CONCESSIONS: list[Options] = [{}, {"inclusive": None}, {"model": "pareto"}]


def advice(options: Options) -> str:
    """Options as the user would type them."""
    given = {name: value for name, value in options.items() if value is not None}
    words = typed(**given)
    for name in options:
        if name not in given:
            words += f", without {option(name)}"
    return words


def refitted(tail: Tail, **changes: Any) -> Tail:
    """The tail that the user would get with these options changed."""
    inclusive = tail.holds_threshold and "threshold" not in changes
    inclusive = changes.pop("inclusive", inclusive)
    threshold = changes.pop("threshold", tail.threshold)
    model = changes.pop("model", tail.model)
    data = changes.pop("data", tail.data)
    changes.pop("estimator", None)  # These two choose the test, and not the tail.
    changes.pop("calibration", None)
    if changes:
        data = data.replace(**changes)
    return select_tail(data, threshold, inclusive, model=model)


def workable(tail: Tail, method: Method, wanted: Options) -> Options:
    """The remedy, with what else must change for a test to take it. Empty if none would."""
    if not wanted:
        return {}
    for concession in CONCESSIONS:
        remedy = wanted | concession
        try:
            other = refitted(tail, **remedy)
        except ValueError:
            continue
        if remedy.get("model") == tail.model:
            del remedy["model"]
        if method.estimator not in other.estimators:
            remedy["estimator"] = other.estimators[0]
        if method.calibration not in other.calibrations:
            remedy["calibration"] = other.calibrations[0]
        return remedy
    return {}


def joint_remedy(tail: Tail, method: Method, remedies: Sequence[Options]) -> Options:
    """One step for all the remedies, or none if they cannot be combined."""
    remedies = [remedy for remedy in remedies if remedy]
    if len(remedies) == 1:
        return remedies[0]
    joint: Options = {}
    for remedy in remedies:
        joint |= remedy
    return workable(tail, method, joint)


def rounding(tail: Tail, **step: Any) -> Options:
    """The options for this step, in place of any that was declared."""
    if tail.data.resolution and "resolution" in step:
        step["coarsen"] = True
    for name in ("resolution", "log_resolution"):
        if name in tail.data.features and name not in step:
            step[name] = None
    return step
