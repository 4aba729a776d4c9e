"""One test in each group of the data, such as each year, with Holm's adjustment."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats
from ..models.observations import Observations
from ..models.selection import Threshold, model_for, select_tail, threshold_amount
from ..models.tail import Tail
from ..paper.pvalues import COMBINED
from .gof import headline, run_tests
from .method import Method
from .result import GofResult


class Group(NamedTuple):
    """A group that could not be tested has NaN for its numbers, and the ``reason``."""

    group: str
    n: int
    n_censored: int = 0
    threshold: float = np.nan
    shape: float = np.nan
    parameters: dict[str, float] | None = None
    test: str = ""
    n_resamples: int = 0
    pvalue: float = np.nan
    pvalue_holm: float = np.nan
    reason: str = ""
    notes: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    result: GofResult | None = None


def holm(pvalues: Floats) -> Floats:
    """Reject where these are at most 5%, and the chance of any false rejection is at most 5%."""
    order = np.argsort(pvalues)
    adjusted = np.empty(len(pvalues))
    still_untested = np.arange(len(pvalues), 0, -1)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * still_untested)
    return np.minimum(adjusted, 1)


def each_group(
    data: Observations,
    labels: NDArray[Any],
    method: Method,
    seed: int | None,
    *,
    threshold: Threshold,
    inclusive: bool,
    model: str,
) -> list[Group]:
    """Each group gets the result that it would get alone, with the same seed."""
    model_for(data, model)
    groups = []
    for name, rows in _members(labels):
        part = data.take(rows)
        try:
            tail = select_tail(part, threshold, inclusive, model=model)
        except ValueError as problem:
            groups.append(Group(name, _count_above(part, threshold), reason=str(problem)))
        else:
            groups.append(_tested(name, tail, method, seed))
    return _adjusted(groups)


def _members(labels: NDArray[Any]) -> list[tuple[str, NDArray[np.intp]]]:
    """Each group's name and its rows."""
    names, index = np.unique(labels, return_inverse=True)
    rows_by_group = np.argsort(index, kind="stable")
    ends = np.cumsum(np.bincount(index))
    members = zip(map(str, names), np.split(rows_by_group, ends[:-1]), strict=True)
    return sorted(members, key=lambda member: _natural(member[0]))


def _natural(name: str) -> list[str | int]:
    """Sorts 'zone 2' before 'zone 10'."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if part.isdecimal() else part for part in parts]


def _count_above(data: Observations, threshold: Threshold) -> int:
    if isinstance(threshold, str):
        threshold = threshold_amount(data, threshold)
    elif threshold is None:
        threshold = data.capped.min()
    return int(data.weights[data.capped > threshold].sum())


def _tested(name: str, tail: Tail, method: Method, seed: int | None) -> Group:
    results = run_tests(tail, [COMBINED], method, seed)
    if isinstance(results[COMBINED], str) and "delta" in tail.tests:
        results |= run_tests(tail, ["delta"], method, seed)
    try:
        result = headline(results)
    except ValueError as problem:
        return Group(name, tail.n, tail.n_censored, reason=str(problem))
    return Group(
        group=name,
        n=result.n,
        n_censored=result.n_censored,
        threshold=result.threshold,
        shape=result.shape,
        parameters=result.parameters,
        test=result.test,
        n_resamples=result.n_resamples,
        pvalue=result.pvalue,
        notes=result.notes,
        caveats=result.caveats,
        result=result,
    )


def _adjusted(groups: list[Group]) -> list[Group]:
    """With Holm's p-values, among the groups that could be tested."""
    tested = [group for group in groups if not group.reason]
    if not tested:
        raise ValueError(f"No group can be tested. In {groups[0].group!r}: {groups[0].reason}")
    adjusted = holm(np.array([group.pvalue for group in tested])).tolist()
    by_name = dict(zip([group.group for group in tested], adjusted, strict=True))
    return [group._replace(pvalue_holm=by_name.get(group.group, np.nan)) for group in groups]
