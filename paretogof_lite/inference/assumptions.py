"""Checks of what the test assumes. Each failure is a caveat, with the options that allow for it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaln

from ..checks import either, option, typed
from ..models.selection import select_tail
from ..models.series import extremal_index
from ..models.tail import Tail
from .method import Method
from .record import missing_codes
from .ties import Ties

HEAVY_TIES = 0.1  # The share of repeated values from which rounding distorts the level.
LIMIT_SHARE = 0.03  # Of the values that reach it. A smaller heap is only a favoured amount.
NEAR_THRESHOLD = 0.05  # Of the usual gap between the smallest values.
CLUSTERED = 0.8  # An extremal index above it does no harm, however significant.
CAVEATS = {
    "ties": "heavy ties",
    "cap": "a cap",
    "clustering": "values that come in clusters",
    "near_threshold": "values very near the threshold",
}

Options = dict[str, Any]


class Caveat(NamedTuple):
    """A reason why data that follow the law could fail the test."""

    key: str  # Of ``CAVEATS``.
    sign: str
    remedy: Options  # Empty if no option allows for it.

    @property
    def text(self) -> str:
        return self.sign + f" Use {advice(self.remedy)} to allow for that." * bool(self.remedy)


def in_words(caveats: Iterable[str]) -> str:
    return " and ".join(dict.fromkeys(CAVEATS[key] for key in caveats))


def advice(options: Options) -> str:
    """Options as the user would type them. One whose value is None is to be left out."""
    dropped = [f", without {option(name)}" for name, value in options.items() if value is None]
    return typed(**{k: v for k, v in options.items() if v is not None}) + "".join(dropped)


def refitted(tail: Tail, **changes: Any) -> Tail:
    """The tail that the user would get with these options changed."""
    inclusive = "threshold" not in changes and tail.holds_threshold
    now = {"threshold": tail.threshold, "inclusive": inclusive, "model": tail.model}
    choice: Options = {name: changes.pop(name, value) for name, value in now.items()}
    data = changes.pop("data", tail.data)
    recorded = {k: v for k, v in changes.items() if k not in ("estimator", "calibration")}
    return select_tail(data.replace(**recorded) if recorded else data, **choice)


def workable(tail: Tail, method: Method, remedy: Options) -> Options:
    """The remedy, with what else must change for a test to take it. Empty if none would."""
    extras: list[Options] = [{}, {"inclusive": None}, {"model": "pareto"}]
    for more in extras if remedy else ():
        try:
            other = refitted(tail, **remedy | more)
        except ValueError:
            continue
        if method.estimator not in other.estimators:
            more = more | {"estimator": other.estimators[0]}
        if method.calibration not in other.calibrations:
            more = more | {"calibration": other.calibrations[0]}
        return remedy | more
    return {}


def joint_remedy(tail: Tail, method: Method, caveats: Sequence[Caveat]) -> Options:
    """One step for all the caveats, or none if their remedies cannot be combined."""
    remedies = [caveat.remedy for caveat in caveats if caveat.remedy]
    if len(remedies) < 2:
        return next(iter(remedies), {})
    joint = {name: value for remedy in remedies for name, value in remedy.items()}
    return workable(tail, method, joint)


def caveats_of(tail: Tail, method: Method, *, any_model: bool = True) -> list[Caveat]:
    """``any_model`` says that the caller takes the option ``model``."""
    caveats = []
    for key, sign, wanted in [*_repeats(tail, any_model), *_clustering(tail)]:
        remedy = workable(tail, method, wanted)
        if wanted and not remedy:
            sign += f" With these data and options, {advice(wanted)} cannot allow for that."
        caveats.append(Caveat(key, sign, remedy))
    return caveats


def _repeats(tail: Tail, any_model: bool) -> Iterator[Caveat]:
    ties = Ties(tail)
    if not ties.repeats:
        return
    distinct, counts = ties.distinct, ties.counts
    if ties.are_classes:
        sign = (
            f"Heavy ties: the data hold only {len(np.unique(tail.data.values)):,} distinct values, "
            "unevenly spaced. "
            "They look like size classes, which are not supported: neither the fit nor the p-value "
            "holds for them. The test needs the values themselves."
        )
        yield Caveat("ties", sign, {})
        return
    heaps = ties.heaps()
    if favoured := ties.favoured_step(heaps):
        sign = (
            f"Heavy ties at round amounts: only some values are multiples of {favoured:.12g}, "
            "which can make the tests reject a true law."
        )
        yield Caveat("ties", sign, rounding(tail, resolution=favoured, coarsen=True))
        heaps[:-1] = False
    heaps &= counts >= LIMIT_SHARE * np.cumsum(counts[::-1])[::-1]
    for place in np.flatnonzero(heaps[:-1] & (counts[:-1] < 5)):  # A limit is a round amount.
        heaps[place] = distinct[place] == float(f"{distinct[place]:.3g}")
    heaped = [_cap(ties, heaps)] if heaps.any() else []
    yield from heaped
    if not favoured and not any(caveat.key == "ties" for caveat in heaped):  # One step is enough.
        yield from _rounded(Ties(tail, ~heaps), any_model)


def rounding(tail: Tail, **step: Any) -> Options:
    """The options for this step, in place of any that was declared."""
    if tail.data.resolution and "resolution" in step:
        step["coarsen"] = True
    return step | {
        name: None
        for name in ("resolution", "log_resolution")
        if name not in step and name in tail.data.features
    }


def _cap(ties: Ties, heaps: np.ndarray) -> Caveat:
    data, distinct, counts = ties.tail.data, ties.distinct, ties.counts
    harm = "The shape then comes out too large, and a cap alone can cause rejection."
    if heaps[-1] and heaps.sum() == 1 and data.limit is None:
        sign = (
            f"The data look censored: {counts[-1]:,} values equal the largest, "
            f"{distinct[-1]:.12g}, as under a policy limit or a sensor's cap. {harm}"
        )
        return Caveat("cap", sign, {"limit": float(distinct[-1])})
    largest = np.sort(distinct[heaps][np.argsort(-counts[heaps], kind="stable")[:5]])
    amounts = ", ".join(f"{amount:.12g}" for amount in largest) + ", ..." * int(heaps.sum() > 5)
    step = ties.shared_step(heaps)
    declared = data.limit is not None or data.censored is not None
    if declared and not heaps[-1] and step and (data.resolution or 0) < step:
        sign = (
            f"Heavy ties at round amounts: {counts[heaps].sum():,} uncensored values are heaped at "
            f"{amounts}, which can make the tests reject a true law. Unless those are further "
            "limits, they are favoured amounts."
        )
        return Caveat("ties", sign, rounding(ties.tail, resolution=step, coarsen=True))
    sign = (
        f"The data may be censored: {counts[heaps].sum():,} values are heaped at {amounts}, as "
        f"under policy limits. {harm} If they are only favoured amounts, round all values to a "
        "step that they share. Otherwise the test needs each value's limit."
    )
    known = np.inf if data.limit is None else data.limit
    limits = np.where(np.isin(data.values, distinct[heaps]), data.values, known)
    return Caveat("cap", sign, {"limit": limits})


def _rounded(ties: Ties, any_model: bool) -> Iterator[Caveat]:
    tail, step = ties.tail, ties.step
    heavy = ties.repeats >= max(3, HEAVY_TIES * ties.counts.sum())
    if not heavy or ties.explained_by(tail.cell_widths(ties.distinct)):
        return
    why, remedy = (
        "No common rounding step explains them: look for duplicates or favoured amounts.",
        {},
    )
    if log_step := ties.log_step(step):
        why, remedy = "They look rounded on a log scale.", rounding(tail, log_resolution=log_step)
    elif ties.could_be_counts and not tail.data.is_rounded and tail.scale < 1000:
        counted = f"{typed(model='zeta')} fits them"
        if not any_model or not {*tail.data.features} <= {"counts"}:
            alone = either('gof_test(x, model="zeta")', "`paretogof test --model zeta`")
            counted = f"they are not supported here, and only {alone} takes them"
        why = f"They are whole numbers. If they are counts, {counted}. Otherwise they are rounded."
        remedy = {"resolution": 1.0}
    elif step and ties.explained_by(step):
        why, remedy = "They look rounded.", rounding(tail, resolution=step)
    sign = (
        f"Heavy ties: {ties.repeats:,} of the {tail.n:,} values repeat another, which can make the "
        f"tests reject a true law. {why}"
    )
    yield Caveat("ties", sign, remedy)


def _clustering(tail: Tail) -> Iterator[Caveat]:
    """By Wald and Wolfowitz's test of runs, and the extremal index."""
    data = tail.data
    # Rows with a higher deductible are larger by design, wherever they stand.
    unlike = data.deductible is not None and np.ptp(data.deductible) > 0
    if data.run or data.counts is not None or unlike:
        return
    exceeds, remedy = tail.exceeds, {"run": "auto"}
    if codes := missing_codes(data):  # A spell of missing values is no calm spell.
        observed = ~np.isin(data.values, codes)
        data, exceeds = data.take(observed), exceeds[observed]
    if exceeds.mean() > 0.5:  # Nearly every row would belong to one episode.
        exceeds, remedy = data.values > np.median(data.values), remedy | {"threshold": "90%"}
    places = np.flatnonzero(exceeds[data.calendar.order])
    if len(places) < 3 or (index := extremal_index(data.calendar.waits(exceeds))) >= CLUSTERED:
        return
    runs = 1 + int(np.count_nonzero(np.diff(places) > 1))
    is_sorted = runs == 1 and (places[0] == 0 or places[-1] == len(exceeds) - 1)
    if is_sorted or chance_of_runs(runs, len(places), len(exceeds)) > 0.01:
        return
    sign = (
        f"The large values cluster in {'the order given' if data.times is None else 'time'}, about "
        f"{1 / index:.2g} to an episode (extremal index {index:.2g}). The test then rejects a true "
        "law too often, and its intervals are too narrow."
    )
    if data.times is None:
        sign += " If the rows are not in order of time, sort them by value to end this warning."
    yield Caveat("clustering", f"{sign} A series needs one peak for each episode.", remedy)


def chance_of_runs(runs: int, marked: int, rows: int) -> float:
    """That ``marked`` of the rows, placed at random, form at most so many unbroken runs."""

    def log_choose(n: int, k: Any) -> Any:
        return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)

    r = np.arange(1, runs + 1)
    ways = log_choose(marked - 1, r - 1) + log_choose(rows - marked + 1, r)
    return float(np.exp(ways - log_choose(rows, marked)).sum())


def edge_values(tail: Tail) -> tuple[int, float]:
    """How many values lie very near the threshold, and the chance of that under the null."""
    residuals = tail.residuals[: len(tail.residuals) // 2 + 1]
    expected = residuals * (len(tail.residuals) / tail.residuals.mean())  # So many lie below.
    close = np.flatnonzero(expected < NEAR_THRESHOLD * np.arange(1, len(residuals) + 1))
    if not close.size:
        return 0, 1.0
    count = int(close[-1]) + 1
    return count, float(gammainc(count, expected[count - 1]))
