"""The choice of threshold: a test at each of several, and the ForwardStop rule."""

import warnings
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Context, Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import (
    MIN_VALUES,
    Floats,
    ParetoWarning,
    Seed,
    as_generator,
    as_one_sample,
    check_probability,
    option,
)
from ..models.observations import MAX_TAIL, Data, Observations, as_observations
from ..models.rounding import ruler_of
from ..models.selection import model_for, select_tail, threshold_amount
from ..models.tail import Tail
from .assumptions import caveats_of, in_words
from .console import progress_bar, wrapped
from .gof import run_tests
from .method import Method, Resamples
from .plots import draw_scan, new_axes
from .record import data_notes
from .result import SMALL_TAIL, GofResult

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

GRID_SIZE = 20
FEWEST_EPISODES = 10
RARE = 0.2  # With a run, a scan begins where this share of the rows exceeds the threshold.
LARGEST_SCANNED = 1_000_000  # Where a scan begins if a table's whole tail could not be tested.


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
        causes = in_words(self.caveats)
        doubt = (
            f"No verdict yet: {causes} can cause the rejections. See the warning. As it stands, "
        )
        return doubt * bool(causes) + self._choice()

    def _choice(self) -> str:
        rule = f"ForwardStop at {100 * self.level:g}%"
        caution = (
            "The p-value at a threshold picked from the data is not exact, and a short tail can "
            "pass for want of power."
        )
        if self.threshold is not None:
            return f"{rule} picks the threshold {self._above(self.threshold)}. {caution}"
        passes = (self.table["pvalue"] > self.level).to_numpy()
        if not passes.any():
            return f"{rule} rejects every threshold: no {self.law} tail was found."
        at_top = int(np.cumprod(passes[::-1]).sum())
        which = f"the highest thresholds pass, the last {at_top} of {len(passes)}"
        lowest = self.table["threshold"].iloc[-at_top]
        if not at_top:
            which = f"{passes.sum()} of the {len(passes)} thresholds pass, though not the highest"
            lowest = self.table["threshold"][passes].iloc[0]
        return (
            f"{rule} picks no threshold, since the small p-values at the low ones outweigh the "
            f"rest. But taken singly {which}. The lowest of them is {self._above(lowest)}. {caution}"
        )

    def plot(self) -> "Figure":
        """Draw the fitted shape (ξ for ``gpd``) and the p-value against the threshold.

        :returns: a new Matplotlib figure with two panels. A line marks the chosen threshold.
        """
        panels = new_axes(2, figsize=(8, 3.5))
        draw_scan(panels, self.table, self.parameter, self.threshold, self.level)
        figure: Figure = panels[0].figure
        return figure

    def __repr__(self) -> str:
        others = {"shape", "shape_low", "shape_high"} if self.parameter != "shape" else set()
        rows = self.table.drop(columns=list(others)).to_string(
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
    method, generator = Method(n_resamples=n_resamples, progress=progress), as_generator(rng)
    grid = default_thresholds(data, model) if thresholds is None else _given(data, thresholds)
    # Refuse a bad grid before any simulation.
    lowest = select_tail(data, float(grid[0]), model=model)
    while True:
        try:
            select_tail(data, float(grid[-1]), model=model)
            break
        except ValueError:  # Coarse cells can leave too little above a threshold of our own.
            if thresholds is not None:
                raise
            grid = grid[:-1]
    method.check(lowest, (test,))
    if method.smallest_pvalue(lowest, test) > -np.expm1(-level):
        raise ValueError(
            f"With {n_resamples} resamples no p-value is small enough for ForwardStop to reject "
            f"at the level {level:g}. Use more resamples ({option('n_resamples')})."
        )
    rows = []
    notes: list[str] = []
    of_fit: tuple[str, ...] = ()
    highest: dict[str, Tail] = {}  # Each caveat is told once, as it is at its highest threshold.
    harmful: list[str] = []
    if thresholds is None and data.counts is not None and data.size > MAX_TAIL:
        notes.append(
            f"The table is too large to scan whole: the scan begins at {grid[0]:.12g}, with "
            f"{lowest.n:,} values above it."
        )
    for threshold in progress_bar(progress, "Thresholds")(grid.tolist(), len(grid)):
        tail = select_tail(data, threshold, model=model)
        here = method
        if n_resamples == "auto":
            here = replace(method, n_resamples=min(method.resamples(tail.n), 999))
        result = run_tests(tail, [test], here, generator, probe_threshold=False)[test]
        if isinstance(result, str):
            raise ValueError(f"At the threshold {threshold:g}: {result}")
        rows.append(_row(result))
        of_fit = of_fit or tail.notes  # Once, since their numbers vary with the threshold.
        notes += [*data_notes(replace(tail, notes=of_fit)), *here.cautions(tail, test)]
        highest |= dict.fromkeys(result.caveats, tail)
        harmful += result.caveats if result.pvalue <= level else ()
    table = pd.DataFrame(rows)
    table["forward_stop"], rejected = forward_stop(table["pvalue"].to_numpy(), level)
    signs = [c.text for key in highest for c in caveats_of(highest[key], method) if c.key == key]
    texts = tuple(dict.fromkeys([*notes, *signs]))
    for note in texts:
        warnings.warn(note, ParetoWarning, stacklevel=2)
    return ThresholdScan(
        table,
        float(grid[rejected]) if rejected < len(grid) else None,
        level,
        texts,
        lowest.law.removeprefix("the "),
        lowest.stable_parameter,
        {u: short_threshold(data.capped, u) for u in grid.tolist() if not data.coarsen},
        tuple(dict.fromkeys(harmful)),
        "peaks" if data.run else "values",
    )


def _row(result: GofResult) -> dict[str, float]:
    row = {"threshold": result.threshold, "n": result.n}
    name = result.tail.stable_parameter
    for key, estimate, (low, high) in (
        ("shape", result.shape, result.shape_interval),
        (name, result.parameters[name], result.tail.stable_interval()),
    ):
        row |= {key: estimate, f"{key}_low": low, f"{key}_high": high}
    return row | {"pvalue": result.pvalue}


def forward_stop(pvalues: Floats, level: float) -> tuple[Floats, int]:
    """The running means of −log(1 − p), and how many leading hypotheses they reject.

    The p-values must run from the lowest threshold up: a tail that is Pareto above one
    threshold is Pareto above every higher one, so the false hypotheses come first.
    """
    with np.errstate(divide="ignore"):
        means = np.cumsum(-np.log1p(-pvalues)) / np.arange(1, len(pvalues) + 1)
    passing = np.flatnonzero(means <= level)
    return means, int(passing[-1]) + 1 if passing.size else 0


def _given(data: Observations, thresholds: Any) -> Floats:
    listed = thresholds if isinstance(thresholds, list | tuple) else None
    amounts = listed and [threshold_amount(data, u) if isinstance(u, str) else u for u in listed]
    try:
        return np.unique(as_one_sample(amounts or thresholds))
    except ValueError:
        raise ValueError("thresholds must be a non-empty list of finite numbers.") from None


def default_thresholds(x: Data, model: str = "pareto") -> Floats:
    """Values above which the tail shrinks geometrically, counted in uncensored values."""
    data = as_observations(x)
    entry = model_for(data, model)
    values = data.values
    if data.coarsen:  # Or several thresholds in one cell would repeat one test.
        ruler = ruler_of(data, values)
        values = np.where(values > entry.floor, ruler.amount(ruler.nearest(values)), values)
    usable = values > entry.floor
    if data.limit is not None:
        usable &= data.values < data.limit
    if data.censored is not None:
        usable &= ~data.censored
    distinct, index = np.unique(values[usable], return_inverse=True)
    at_most = np.cumsum(np.bincount(index, data.weights[usable]))
    count = int(data.weights[usable].sum())
    if count <= MIN_VALUES or len(distinct) < 3:
        raise ValueError(
            f"Too few positive values to scan: {count:,}, of which {len(distinct)} distinct. "
            f"A scan needs at least {MIN_VALUES + 1} that are not nearly constant."
        )
    too_many = data.counts is not None and count > MAX_TAIL
    smallest = max(MIN_VALUES, min(SMALL_TAIL, count // 2))
    largest = max(min(RARE * data.size, count - 1), smallest) if data.run else count - 1
    sizes = np.round(np.geomspace(LARGEST_SCANNED if too_many else largest, smallest, GRID_SIZE))
    places = np.unique(at_most.searchsorted(count - sizes))
    # Ties can leave a tail shorter than planned, or constant.
    kept = (count - at_most[places] >= smallest) & (places < len(distinct) - 2)
    kept[0] = True
    grid = distinct[places[kept]]
    if data.run:  # Many values may be few episodes.
        enough = [u for u in grid if _episodes(data, u, model) >= FEWEST_EPISODES]
        return np.array(enough) if enough else grid[:1]
    return np.append(grid[0] - entry.lead, grid) if entry.lead and not too_many else grid


def _episodes(data: Observations, threshold: float, model: str) -> int:
    try:
        return select_tail(data, threshold, model=model).n
    except ValueError:
        return 0


def short_threshold(values: Floats, threshold: float) -> float:
    """A number of few digits that selects the same values, and moves the scale very little."""
    above = np.asarray(values)[np.asarray(values) > threshold]
    if float(f"{threshold:.7g}") == threshold or not above.size or threshold == round(threshold):
        return float(threshold)
    for digits in range(4, 16):
        short = float(Context(digits, ROUND_CEILING).plus(Decimal(threshold)))
        if short - threshold <= (above.min() - threshold) / 10:
            return short
    return float(threshold)
