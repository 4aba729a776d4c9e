"""Checks of what the test assumes. Each failure is a caveat, with the options that allow for it.

This is the one diagnosis: the search for causes tries the remedies of these same caveats.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from ..checks import either, typed
from ..models.observations import Mask
from ..models.tail import Tail
from .clusters import clustered_index
from .method import Method
from .record import missing_codes
from .remedies import Options, advice, joint_remedy, rounding, workable
from .ties import FEWEST_IN_HEAP, Ties

HEAVY_TIES = 0.1  # The share of repeated values from which rounding distorts the level.
LIMIT_SHARE = 0.03  # Of the values that reach it. A smaller heap is only a favoured amount.
SMALL_HEAP = 5  # Fewer values than this are taken for a limit only at a round amount.
MOST_HEAPS_NAMED = 5
LARGE_COUNT = 1000  # Whole numbers above such a threshold are amounts, rather than counts.
NEAR_THRESHOLD = 0.05  # Of the usual gap between the smallest values.
CAVEATS = {
    "ties": "heavy ties",
    "cap": "a cap",
    "missing": "a code for missing values",
    "clustering": "values that come in clusters",
    "near_threshold": "values very near the threshold",
}
_HARM_OF_CAP = "The shape then comes out too large, and a cap alone can cause rejection."


class Caveat(NamedTuple):
    """A reason why data that follow the law could fail the test."""

    key: str  # Of ``CAVEATS``.
    sign: str  # What was seen.
    remedy: Options  # Empty if no option allows for it.
    detail: str = ""  # The harm that it does, and other readings.
    alternative: Options | None = None  # The remedy under a second reading.

    @property
    def text(self) -> str:
        sentences = [self.sign]
        if self.detail:
            sentences.append(self.detail)
        if self.remedy:
            sentences.append(f"Use {advice(self.remedy)} to allow for that.")
        return " ".join(sentences)


class Diagnosis(NamedTuple):
    """The caveats of a tail, and one remedy for them all: empty if there is none."""

    caveats: tuple[Caveat, ...]
    remedy: Options

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(caveat.key for caveat in self.caveats))

    @property
    def notes(self) -> list[str]:
        notes = [caveat.text for caveat in self.caveats]
        if not self.remedy and any(caveat.remedy for caveat in self.caveats):
            notes.append("Those options cannot be combined, so each would leave the other warning.")
        return notes


def diagnose(tail: Tail, method: Method, more: Sequence[Caveat] = ()) -> Diagnosis:
    """``more`` are caveats that only a test itself can find."""
    caveats = (*caveats_of(tail, method), *more)
    remedies = [caveat.remedy for caveat in caveats]
    return Diagnosis(caveats, joint_remedy(tail, method, remedies))


def no_verdict(keys: Iterable[str], outcome: str, scope: str = "") -> str:
    """Why ``outcome``, such as a small p-value, settles nothing while these caveats stand."""
    causes = " and ".join(dict.fromkeys(CAVEATS[key] for key in keys))
    return f"No verdict yet{scope}: {causes} can give {outcome} even where the law holds."


def caveats_of(tail: Tail, method: Method, *, any_model: bool = True) -> list[Caveat]:
    """``any_model`` says that the caller takes the option ``model``."""
    caveats = []
    for found in [*_repeats(tail, any_model), *_clustering(tail, any_model)]:
        caveat = found._replace(remedy=workable(tail, method, found.remedy))
        if found.remedy and not caveat.remedy:
            refusal = f"With these data and options, {advice(found.remedy)} cannot allow for that."
            caveat = caveat._replace(detail=f"{found.detail} {refusal}".strip())
        caveats.append(caveat)
    return caveats


def _repeats(tail: Tail, any_model: bool) -> Iterator[Caveat]:
    ties = Ties(tail)
    if not ties.repeats:
        return
    if ties.are_classes:
        yield _size_classes(tail)
        return
    heaps = ties.heaps()
    favoured = ties.favoured_step(heaps)
    if favoured:
        yield _favoured_amounts(tail, favoured)
        heaps[:-1] = False  # Only the top one can still be a cap.
    heaps = _like_limits(ties, heaps)
    if heaps.any():
        heaped = _heaped(ties, heaps)
        yield heaped
        if heaped.key == "ties":  # One step is enough.
            return
    if not favoured:
        yield from _rounded(Ties(tail, ~heaps), any_model)


def _size_classes(tail: Tail) -> Caveat:
    sign = (
        f"Heavy ties: the data hold only {len(np.unique(tail.data.values)):,} distinct values, "
        "unevenly spaced. They look like size classes, which are not supported: neither the fit "
        "nor the p-value holds for them. The test needs the values themselves."
    )
    return Caveat("ties", sign, {})


def _favoured_amounts(tail: Tail, step: float) -> Caveat:
    sign = (
        f"Heavy ties at round amounts: only some values are multiples of {step:.12g}, "
        "which can make the tests reject a true law."
    )
    return Caveat("ties", sign, rounding(tail, resolution=step, coarsen=True))


def _like_limits(ties: Ties, heaps: Mask) -> Mask:
    """The heaps that stop a fair share of the values which reach them, as a limit would."""
    reaching = np.cumsum(ties.counts[::-1])[::-1]
    limits = heaps & (ties.counts >= LIMIT_SHARE * reaching)
    small = limits[:-1] & (ties.counts[:-1] < SMALL_HEAP)
    for place in np.flatnonzero(small):
        amount = ties.distinct[place]
        limits[place] = amount == float(f"{amount:.3g}")
    return np.asarray(limits)


def _heaped(ties: Ties, heaps: Mask) -> Caveat:
    """What the heaps are: a code for missing values, one cap, favoured amounts, or limits."""
    data = ties.tail.data
    if heaps[-1] and ties.distinct[-1] in missing_codes(data):
        return _missing_code(ties)
    if heaps[-1] and heaps.sum() == 1 and data.limit is None:
        return _one_cap(ties)
    step = ties.shared_step(heaps)
    caps_are_declared = data.limit is not None or data.censored is not None
    if caps_are_declared and not heaps[-1] and step and (data.resolution or 0) < step:
        sign = (
            f"Heavy ties at round amounts: {ties.counts[heaps].sum():,} uncensored values are heaped "
            f"at {_largest_heaps(ties, heaps)}, which can make the tests reject a true law. Unless "
            "those are further limits, they are favoured amounts."
        )
        return Caveat("ties", sign, rounding(ties.tail, resolution=step, coarsen=True))
    return _several_caps(ties, heaps)


def _missing_code(ties: Ties) -> Caveat:
    code = float(ties.distinct[-1])
    sign = (
        f"The tail holds that pile at {code:.12g}, which spoils the fit. Only if those are true "
        f"values that were cut off there, use {typed(limit=code)}."
    )
    return Caveat("missing", sign, {})


def _one_cap(ties: Ties) -> Caveat:
    cap = float(ties.distinct[-1])
    sign = (
        f"The data look censored: {ties.counts[-1]:,} values equal the largest, {cap:.12g}, as "
        f"under a policy limit or a sensor's cap."
    )
    return Caveat("cap", sign, {"limit": cap}, _HARM_OF_CAP)


def _several_caps(ties: Ties, heaps: Mask) -> Caveat:
    data = ties.tail.data
    sign = (
        f"The data may be censored: {ties.counts[heaps].sum():,} values are heaped at "
        f"{_largest_heaps(ties, heaps)}, as under policy limits."
    )
    detail = (
        f"{_HARM_OF_CAP} If they are only favoured amounts, round all values to a step that they "
        "share. Otherwise the test needs each value's limit."
    )
    declared = np.inf if data.limit is None else data.limit
    on_a_heap = np.isin(data.values, ties.distinct[heaps])
    return Caveat("cap", sign, {"limit": np.where(on_a_heap, data.values, declared)}, detail)


def _largest_heaps(ties: Ties, heaps: Mask) -> str:
    by_size = np.argsort(-ties.counts[heaps], kind="stable")
    amounts = np.sort(ties.distinct[heaps][by_size[:MOST_HEAPS_NAMED]])
    words = [f"{amount:.12g}" for amount in amounts]
    if len(by_size) > MOST_HEAPS_NAMED:
        words.append("...")
    return ", ".join(words)


def _rounded(ties: Ties, any_model: bool) -> Iterator[Caveat]:
    tail = ties.tail
    heavy = ties.repeats >= max(FEWEST_IN_HEAP, HEAVY_TIES * ties.counts.sum())
    if not heavy or ties.explained_by(tail.cell_widths(ties.distinct)):
        return
    sign = (
        f"Heavy ties: {ties.repeats:,} of the {tail.n:,} values repeat another, which can make the "
        "tests reject a true law."
    )
    if log_step := ties.log_step(ties.step):
        remedy = rounding(tail, log_resolution=log_step)
        yield Caveat("ties", f"{sign} They look rounded on a log scale.", remedy)
    elif ties.could_be_counts and not tail.data.is_rounded and tail.scale < LARGE_COUNT:
        yield _whole_numbers(tail, sign, any_model)
    elif ties.step and ties.explained_by(ties.step):
        yield Caveat("ties", f"{sign} They look rounded.", rounding(tail, resolution=ties.step))
    else:
        reason = "No common rounding step explains them: look for duplicates or favoured amounts."
        yield Caveat("ties", f"{sign} {reason}", {})


def _whole_numbers(tail: Tail, sign: str, any_model: bool) -> Caveat:
    if any_model and set(tail.data.features) <= {"counts"}:
        if_counts = f"{typed(model='zeta')} fits them"
    else:
        test = either('gof_test(x, model="zeta")', "`paretogof test --model zeta`")
        if_counts = f"they are not supported here, and only {test} takes them"
    reason = f"They are whole numbers. If they are counts, {if_counts}. Otherwise they are rounded."
    return Caveat("ties", f"{sign} {reason}", {"resolution": 1.0}, alternative={"model": "zeta"})


def _clustering(tail: Tail, any_model: bool) -> Iterator[Caveat]:
    data = tail.data
    # Rows with a higher deductible are larger by design, wherever they stand.
    if data.run or data.counts is not None or tail.deductibles_vary:
        return
    exceeds = tail.exceeds
    remedy: Options = {"run": "auto"}
    if any_model:  # The largest value of an episode is not Pareto, even if each value is.
        remedy["model"] = "gpd"
    if codes := missing_codes(data):  # A spell of missing values is no calm spell.
        observed = ~np.isin(data.values, codes)
        data = data.take(observed)
        exceeds = exceeds[observed]
    if exceeds.mean() > 0.5:  # Nearly every row would belong to one episode.
        exceeds = data.values > np.median(data.values)
        remedy["threshold"] = "90%"
    index = clustered_index(data, exceeds)
    if index is None:
        return
    where = "the order given" if data.times is None else "time"
    sign = (
        f"The large values cluster in {where}, about {1 / index:.2g} to an episode (extremal index "
        f"{index:.2g}), and neighbours are alike in size."
    )
    detail = "The test then rejects a true law too often, and its intervals are too narrow."
    if data.times is None:
        detail += " If the rows are not in order of time, sort them by value to end this warning."
    yield Caveat("clustering", sign, remedy, f"{detail} A series needs one peak for each episode.")


class Edge(NamedTuple):
    """The values that lie very near the threshold."""

    size: int
    chance: float  # Of so many so near, under the null.
    top: float  # The largest of them. As the threshold, it leaves them all out.


def edge_values(tail: Tail) -> Edge:
    lower_half = tail.residuals[: len(tail.residuals) // 2 + 1]
    expected_below = lower_half * (len(tail.residuals) / tail.residuals.mean())
    found_below = np.arange(1, len(lower_half) + 1)
    close = np.flatnonzero(expected_below < NEAR_THRESHOLD * found_below)
    if not close.size:
        return Edge(0, 1.0, tail.threshold)
    size = int(close[-1]) + 1
    chance = float(gammainc(size, expected_below[size - 1]))
    values = tail.complete_values
    return Edge(size, chance, float(values[min(size, len(values)) - 1]))
