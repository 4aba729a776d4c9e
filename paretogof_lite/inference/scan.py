"""The choice of threshold: a test at each of several, and the ForwardStop rule."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, ParetoWarning, Seed, as_generator, check_probability, either, option
from ..models.observations import MAX_TAIL, Data, as_observations
from ..models.selection import select_tail
from ..models.tail import Tail
from .assumptions import Caveat, no_verdict
from .console import progress_bar, wrapped
from .gof import run_tests
from .grid import default_thresholds, fitting_part, given_thresholds, short_threshold
from .method import Method, Resamples
from .plots import draw_scan, new_axes
from .record import data_notes
from .remedies import advice, workable
from .result import GofResult

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

AUTO_RESAMPLES = 999  # At most, at each threshold.
CLUSTERED_SHARE = 0.25  # Of the thresholds. Among many, a few show clusters by chance.


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdScan:
    """What :func:`scan_thresholds` found. Print it for a summary.

    :ivar table: a row for each threshold, lowest first: ``threshold``, ``n``, ``shape``, its
        95% interval ``shape_low`` and ``shape_high``, ``pvalue`` and ``forward_stop``. For
        ``gpd`` also ``xi``, ``xi_low`` and ``xi_high``.
    :ivar threshold: the lowest that ForwardStop does not reject, or None if it rejects all.
    :ivar notes: the warnings that the tests gave.
    :ivar caveats: those of :class:`GofResult`, at any threshold that has a small p-value.
    """

    table: "pd.DataFrame"
    threshold: float | None
    level: float
    notes: tuple[str, ...]
    law: str = "Pareto"
    parameter: str = "shape"
    short_forms: dict[float, float] = field(default_factory=dict)
    caveats: tuple[str, ...] = ()
    counted: str = "values"

    def _typed(self, threshold: float) -> str:
        """A threshold in a form that selects the same values when it is typed again."""
        return repr(self.short_forms.get(threshold, float(threshold)))

    def _above(self, threshold: float) -> str:
        n = self.table["n"][self.table["threshold"] == threshold].item()
        return f"{self._typed(threshold)}, with {n:,} {self.counted} above it"

    @property
    def verdict(self) -> str:
        """The choice, in plain words."""
        if not self.caveats:
            return self._choice()
        doubt = no_verdict(self.caveats, "these rejections")
        return f"{doubt} See the warning. As it stands, {self._choice()}"

    def _choice(self) -> str:
        rule = f"ForwardStop at {100 * self.level:g}%"
        cautious_range = either("the cautious range (cautious=True)", "the cautious range")
        caution = (
            "The p-value at a threshold picked from the data is not exact, and a short tail can "
            f"pass for want of power. So for an amount quote {cautious_range}: after a scan, the "
            "95% interval misses too often."
        )
        if self.threshold is not None:
            return f"{rule} picks the threshold {self._above(self.threshold)}. {caution}"
        if not (self.table["pvalue"] > self.level).any():
            return f"{rule} rejects every threshold: no {self.law} tail was found."
        return (
            f"{rule} picks no threshold, since the small p-values at the low ones outweigh the "
            f"rest. {self._single_passes()} {caution}"
        )

    def _single_passes(self) -> str:
        passes = (self.table["pvalue"] > self.level).to_numpy()
        at_top = int(np.cumprod(passes[::-1]).sum())
        if at_top:
            which = f"the highest thresholds pass, the last {at_top} of {len(passes)}"
            lowest = self.table["threshold"].iloc[-at_top]
        else:
            which = f"{passes.sum()} of the {len(passes)} thresholds pass, though not the highest"
            lowest = self.table["threshold"][passes].iloc[0]
        return f"But taken singly {which}. The lowest of them is {self._above(lowest)}."

    def plot(self) -> "Figure":
        """Draw the fitted shape (ξ for ``gpd``) and the p-value against the threshold.

        :returns: a new Matplotlib figure with two panels. A line marks the chosen threshold.
        """
        panels = new_axes(2, figsize=(8, 3.5))
        draw_scan(panels, self.table, self.parameter, self.threshold, self.level)
        figure: Figure = panels[0].figure
        return figure

    def __repr__(self) -> str:
        shown = self.table
        if self.parameter != "shape":
            shown = shown.drop(columns=["shape", "shape_low", "shape_high"])
        rows = shown.to_string(
            index=False, float_format="{:.4g}".format, formatters={"threshold": self._typed}
        )
        notes = (wrapped(note, "Warning: ") for note in self.notes)
        return "\n".join([wrapped(self.verdict), *notes, "", rows])


def scan_thresholds(
    x: Data,
    thresholds: ArrayLike | None = None,
    *,
    test: str = "combined",
    model: str = "pareto",
    level: float = 0.05,
    resolution: float | None = None,
    n_resamples: Resamples = 999,
    rng: Seed = None,
    progress: bool = False,
) -> ThresholdScan:
    """Test above each of several thresholds, and pick one by ForwardStop.

    The other arguments are those of :func:`gof_test`; the calibration is the exact one.

    :param thresholds: by default about 20 of the values themselves, such that the tail shrinks
        geometrically from all that the model can hold down to 25 uncensored values (or to half,
        in a small sample). With a run the episodes are found afresh at each, from the top fifth
        of the rows up. A text like ``"95%"`` is a percentile.
    :param level: the level of ForwardStop.
    :param n_resamples: here ``"auto"`` is at most 999.
    """
    import pandas as pd

    data = as_observations(x, resolution)
    check_probability("level", level)
    method = Method(n_resamples=n_resamples, progress=progress)
    generator = as_generator(rng)
    if thresholds is None:
        grid = fitting_part(data, default_thresholds(data, model), model)
    else:
        grid = given_thresholds(data, thresholds)
    # Refuse a bad grid or method before any simulation.
    lowest = select_tail(data, float(grid[0]), model=model)
    select_tail(data, float(grid[-1]), model=model)
    _check_method(method, lowest, test, level)
    findings = _Findings(lowest, level)
    if thresholds is None and data.counts is not None and data.size > MAX_TAIL:
        findings.notes.append(
            f"The table is too large to scan whole: the scan begins at {grid[0]:.12g}, with "
            f"{lowest.n:,} values above it."
        )
    for threshold in progress_bar(progress, "Thresholds")(grid.tolist(), len(grid)):
        tail = select_tail(data, threshold, model=model)
        findings.test(tail, test, method, generator)
    table = pd.DataFrame(findings.rows)
    table["forward_stop"], rejected = forward_stop(table["pvalue"].to_numpy(), level)
    notes = findings.all_notes()
    for note in notes:
        warnings.warn(note, ParetoWarning, stacklevel=2)
    short_forms = {}
    if not data.coarsen:
        short_forms = {u: short_threshold(data.capped, u) for u in grid.tolist()}
    return ThresholdScan(
        table=table,
        threshold=float(grid[rejected]) if rejected < len(grid) else None,
        level=level,
        notes=notes,
        law=lowest.law.removeprefix("the "),
        parameter=lowest.stable_parameter,
        short_forms=short_forms,
        caveats=findings.harmful_caveats(),
        counted="peaks" if data.run else "values",
    )


def _check_method(method: Method, tail: Tail, test: str, level: float) -> None:
    method.check(tail, (test,))
    if method.smallest_pvalue(tail, test) > -np.expm1(-level):
        raise ValueError(
            f"With {method.n_resamples} resamples no p-value is small enough for ForwardStop to "
            f"reject at the level {level:g}. Use more resamples ({option('n_resamples')})."
        )


class _Findings:
    """What the tests of a scan say, from the lowest threshold up."""

    def __init__(self, lowest: Tail, level: float) -> None:
        self.lowest = lowest
        self.level = level
        self.rows: list[dict[str, float]] = []
        self.notes: list[str] = []
        self._notes_of_fit: tuple[str, ...] = ()
        self._caveats: dict[str, Sequence[Caveat]] = {}
        self._suits_lowest: dict[str, bool] = {}
        self._times_seen = Counter[str]()
        self._beside_rejections: list[str] = []

    def test(self, tail: Tail, key: str, method: Method, rng: np.random.Generator) -> None:
        if method.n_resamples == "auto":
            method = replace(method, n_resamples=min(method.resamples(tail.n), AUTO_RESAMPLES))
        result = run_tests(tail, [key], method, rng, probe_threshold=False)[key]
        if isinstance(result, str):
            raise ValueError(f"At the threshold {tail.threshold:g}: {result}")
        self.rows.append(_row(result))
        # The first notes of a fit stand for all, since their numbers vary with the threshold.
        self._notes_of_fit = self._notes_of_fit or tail.notes
        self.notes += data_notes(replace(tail, notes=self._notes_of_fit))
        self.notes += method.cautions(tail, key)
        # Each caveat is told once, as it is at its highest threshold.
        found = result.diagnosis.caveats
        for name in result.caveats:
            caveats = [caveat for caveat in found if caveat.key == name]
            if name not in self._caveats or all(map(self._suits_the_scan, caveats)):
                self._caveats[name] = caveats
        self._times_seen.update(result.caveats)
        if result.pvalue <= self.level:
            self._beside_rejections += result.caveats

    def _suits_the_scan(self, caveat: Caveat) -> bool:
        """A few high values can share a step by chance, which the lower ones would refuse."""
        if caveat.key != "ties" or not caveat.remedy:
            return True
        typed = advice(caveat.remedy)
        if typed not in self._suits_lowest:
            self._suits_lowest[typed] = bool(workable(self.lowest, Method(), caveat.remedy))
        return self._suits_lowest[typed]

    def _stands(self, name: str) -> bool:
        if name != "clustering":
            return True
        return self._times_seen[name] > CLUSTERED_SHARE * len(self.rows)

    def all_notes(self) -> tuple[str, ...]:
        notes = list(self.notes)
        for name in filter(self._stands, self._caveats):
            notes += [caveat.text for caveat in self._caveats[name]]
        return tuple(dict.fromkeys(notes))

    def harmful_caveats(self) -> tuple[str, ...]:
        return tuple(filter(self._stands, dict.fromkeys(self._beside_rejections)))


def _row(result: GofResult) -> dict[str, float]:
    row = {"threshold": result.threshold, "n": result.n, "shape": result.shape}
    row["shape_low"], row["shape_high"] = result.shape_interval
    name = result.tail.stable_parameter
    if name != "shape":
        row[name] = result.parameters[name]
        row[f"{name}_low"], row[f"{name}_high"] = result.tail.stable_interval()
    row["pvalue"] = result.pvalue
    return row


def forward_stop(pvalues: Floats, level: float) -> tuple[Floats, int]:
    """The running means of −log(1 − p), and how many leading hypotheses they reject.

    The p-values must run from the lowest threshold up: a tail that is Pareto above one
    threshold is Pareto above every higher one, so the false hypotheses come first.
    """
    with np.errstate(divide="ignore"):
        means = np.cumsum(-np.log1p(-pvalues)) / np.arange(1, len(pvalues) + 1)
    passing = np.flatnonzero(means <= level)
    rejected = int(passing[-1]) + 1 if passing.size else 0
    return means, rejected
