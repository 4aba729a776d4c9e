"""Artefacts of recording. Such a cause is a caveat whose remedy makes the data pass."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..checks import Floats, either, typed
from ..inference.assumptions import NEAR_THRESHOLD, Caveat, Diagnosis, edge_values
from ..inference.method import LEVEL
from ..inference.remedies import Options, advice, refitted
from ..models.tail import Tail
from .bootstrap import Bootstrap
from .causes import Cause

OUTLIER_LEVEL = 0.01
CAUSE_OF_CAVEAT = {"cap": "cap", "ties": "rounding", "clustering": "clustering"}


class _Suspect(NamedTuple):
    """A cause, if the data pass with these ``changes``."""

    key: str
    sign: str
    changes: Options
    cure: str

    def cause(self, pvalue: float) -> Cause:
        passes = f"Allowing for that, the data pass (p = {pvalue:.2g})."
        return Cause(self.key, f"{self.sign} {passes} {self.cure}")


def artefacts(tail: Tail, diagnosis: Diagnosis, bootstrap: Bootstrap) -> list[Cause]:
    caveats = [c for c in diagnosis.caveats if c.key in CAUSE_OF_CAVEAT and c.remedy]
    faults = [_on_the_edge(tail), _outlier(tail), *map(_readings, caveats)]
    causes = []
    for readings in faults:
        for suspect in readings:
            pvalue = _pvalue_with(tail, suspect.changes, bootstrap)
            if pvalue > LEVEL:
                causes.append(suspect.cause(pvalue))
                break
    if causes or len(caveats) < 2 or not diagnosis.remedy:
        return causes
    # Real claims are often both capped and rounded, and then neither remedy passes alone.
    pvalue = _pvalue_with(tail, diagnosis.remedy, bootstrap)
    if not pvalue > LEVEL:
        return []
    cure = f"That takes the options of all these causes together: {advice(diagnosis.remedy)}."
    suspects = [_Suspect(CAUSE_OF_CAVEAT[c.key], c.sign, diagnosis.remedy, cure) for c in caveats]
    return [suspect.cause(pvalue) for suspect in suspects]


def _pvalue_with(tail: Tail, changes: Options, bootstrap: Bootstrap) -> float:
    try:
        return bootstrap.fit_of_null(refitted(tail, **changes))
    except ValueError:  # Too few values are left, or the model cannot take them.
        return np.nan


def _readings(caveat: Caveat) -> Iterator[_Suspect]:
    for remedy in (caveat.remedy, caveat.alternative):
        if remedy:
            cure = f"Use {advice(remedy)} for that."
            yield _Suspect(CAUSE_OF_CAVEAT[caveat.key], caveat.sign, remedy, cure)


def _on_the_edge(tail: Tail) -> Iterator[_Suspect]:
    edge = edge_values(tail)
    if edge.chance > NEAR_THRESHOLD:
        return
    count = np.searchsorted(tail.values, edge.top, "right")
    sign = (
        f"{count:,} value(s) lie only just above the threshold, where the tests are most sensitive."
    )
    cure = f"Use {typed(threshold=edge.top)} to put the threshold on them."
    yield _Suspect("near_threshold", sign, {"threshold": edge.top}, cure)


def spacings_of(logs: Floats) -> Floats:
    """Independent exponentials, if the tail is Pareto."""
    return np.diff(logs, prepend=0.0) * np.arange(len(logs), 0, -1)


def _outlier(tail: Tail) -> Iterator[_Suspect]:
    second, largest = tail.values[-2:]
    spacings = spacings_of(tail.residuals)
    chance = (1 - spacings[-1] / spacings.sum()) ** (tail.n - 1)
    if chance > OUTLIER_LEVEL or largest == second:
        return
    sign = f"The largest value, {largest:.12g}, lies too far above the next, {second:.12g}."
    cure = (
        "Check that record for a wrong unit or a total, and only if it is an error leave it "
        f"out{either('', ' with --skip-line LINE')}. A true loss of that size must stay."
    )
    rest = tail.data.take(tail.data.values < largest)
    yield _Suspect("outlier", sign, {"data": rest}, cure)
