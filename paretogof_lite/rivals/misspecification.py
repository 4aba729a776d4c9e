"""Causes in the law itself: a rival fits better, or the threshold is too low."""

from collections.abc import Iterator

import numpy as np

from ..checks import either, typed
from ..inference.grid import short_threshold
from ..inference.method import LEVEL, SMALL_TAIL
from ..models.selection import MODELS, select_tail
from ..models.tail import Tail
from ..paper.pvalues import statistics_of
from ..paper.statistics import TESTS
from .artefacts import spacings_of
from .bootstrap import Bootstrap
from .causes import Cause
from .laws import RIVALS, Law, Pareto, best_fit
from .recorded_fit import fit_as_recorded

MOST_CAUSES = 3
NARROW_PASS = 0.01  # The level for the rival with the highest likelihood.
# A tail may pass for want of power with fewer values, or so many times fewer than at first.
SHORT_TAIL = 500
SHORT_RATIO = 50
THRESHOLDS_TRIED = 24
FAR_BEHIND = 5  # In log-likelihood. Such a law is 150 times less likely than the best.
CLEAR_GAIN = 2.0  # In log-likelihood: about the 5% point of a test of one parameter.
CERTAIN_GAIN = 12.0  # Far beyond the 5% point of every rival: it needs no simulation.
HOPELESS_AD = 3.0  # A Pareto sample exceeds it about once in a thousand times.


def misspecifications(tail: Tail, bootstrap: Bootstrap) -> list[Cause]:
    laws = {key: best_fit(key, tail.residuals) for key in RIVALS}
    pvalues = _better_rivals(tail, laws, bootstrap)
    fitting = [key for key, pvalue in pvalues.items() if pvalue > LEVEL]
    causes = _threshold_too_low(tail, [laws[key] for key in fitting], bootstrap)
    if pvalues and not causes:
        # At 5% the true law fails once in twenty, and worse ones would then stand alone.
        best = next(iter(pvalues))
        if NARROW_PASS < pvalues[best] <= LEVEL:
            fitting.insert(0, best)
    return causes + [_rival(tail, key, laws[key], pvalues[key]) for key in fitting]


def _better_rivals(tail: Tail, laws: dict[str, Law], bootstrap: Bootstrap) -> dict[str, float]:
    """The rivals that beat Pareto, best first, with the p-values of their own fit."""
    gains = {key: law.gain(tail.residuals).item() for key, law in laws.items()}
    # A law that is far behind the best could pass its check only for want of power.
    least_gain = max(0, max(gains.values()) - FAR_BEHIND)
    ranked = sorted(gains, key=lambda key: gains[key], reverse=True)
    contenders = [key for key in ranked if gains[key] > least_gain]
    doubtful = [key for key in contenders if gains[key] < CERTAIN_GAIN]
    against = bootstrap.against(tail, doubtful) if doubtful else {}
    winners = [key for key in contenders if key not in doubtful or against[key] <= LEVEL]
    pvalues: dict[str, float] = {}
    for key in winners:
        pvalues[key] = bootstrap.fit_of(tail, laws[key])
        if sum(pvalue > LEVEL for pvalue in pvalues.values()) == MOST_CAUSES:
            break
    return pvalues


def _rival(tail: Tail, key: str, law: Law, own: float) -> Cause:
    """``own`` is the p-value of the law's own fit."""
    if tail.data.is_rounded:
        law = fit_as_recorded(key, tail)
    fitted = ", ".join(f"{name} {value:.3g}" for name, value in law.parameters(tail.scale).items())
    cure = f"{either('compare_tails', '`paretogof compare`')} for its quantiles"
    if key in MODELS and set(tail.data.features) <= set(MODELS[key].allows):
        cure = f"{typed(model=key)}, or {cure}"
    passes = "passes a check of its own fit"
    if own <= LEVEL:
        passes = f"narrowly {passes}, at 1% though not at 5%"
    return Cause(
        key,
        f"A {law.label} law ({fitted}) fits better than Pareto, and {passes} (p = {own:.2g}). "
        f"Try {cure}.",
    )


def _threshold_too_low(tail: Tail, fitting: list[Law], bootstrap: Bootstrap) -> list[Cause]:
    """The lowest threshold that passes, if there is more to its pass than a want of power."""
    for upper in _upper_tails(tail):
        if not _is_promising(tail, upper):
            continue
        pvalue = bootstrap.fit_of_null(upper)
        if pvalue <= LEVEL:
            continue
        if not _straightens(tail, upper, fitting):
            break
        threshold = short_threshold(tail.values, upper.threshold)
        text = (
            f"The {upper.n:,} values above {threshold!r} pass (p = {pvalue:.2g}, shape "
            f"{upper.shape:.3g}), and those below follow another law. Try "
            f"{typed(threshold=threshold)} or {either('scan_thresholds', '`paretogof scan`')}."
        )
        return [Cause("threshold_too_low", text)]
    return []


def _upper_tails(tail: Tail) -> Iterator[Tail]:
    """The fits above rising thresholds, such that the tail shrinks geometrically."""
    if tail.n <= SMALL_TAIL:
        return
    sizes = np.geomspace(tail.n - 1, SMALL_TAIL, THRESHOLDS_TRIED).astype(int)
    data = tail.data
    for threshold in np.unique(tail.values[tail.n - 1 - sizes]).tolist():
        if not data.run:  # Dropping the rest saves time, but episodes need every row.
            data = data.take(data.values >= threshold)
        try:
            upper = select_tail(data, threshold)
        except ValueError:  # Ties leave too few values.
            return
        yield upper


def _is_promising(tail: Tail, upper: Tail) -> bool:
    """Whether an upper tail is worth a simulation."""
    if not SMALL_TAIL <= upper.n <= tail.n:  # A higher threshold can split episodes into more.
        return False
    ad = statistics_of(upper.residuals[None], [TESTS["ad"]], ["mle"], exact=True).item()
    if ad > HOPELESS_AD:
        return False
    return _body_differs(tail, upper.n)


def _body_differs(tail: Tail, n_above: int) -> bool:
    """Whether each half of the body, and the rest, call for shapes of their own."""
    cut, spacings = tail.n - n_above, spacings_of(tail.residuals)
    pieces = [piece for piece in np.split(spacings, [cut // 2, cut]) if len(piece)]
    with np.errstate(divide="ignore"):
        gain = sum(len(piece) * np.log(spacings.mean() / piece.mean()) for piece in pieces)
    return bool(gain > 2 * CLEAR_GAIN)  # The pieces have two parameters more.


def _straightens(tail: Tail, upper: Tail, fitting: list[Law]) -> bool:
    """Whether Pareto beats, above the new threshold, the bends that were fitted from lower down.

    Any smooth law passes above a high enough threshold, for want of power. So Pareto must beat
    the rivals that fit the whole tail. In a short tail it must also beat the thinning laws as
    fitted to twice as many values.
    """
    logs = upper.residuals
    start = np.log(upper.scale) - np.log(tail.scale)
    # Each law, with where the upper tail begins on its scale of logs.
    bends = [(law, start) for law in fitting]
    if upper.n < max(SHORT_TAIL, tail.n / SHORT_RATIO):
        cut = max(tail.n - 2 * upper.n, 0)
        base = tail.residuals[cut - 1] if cut else 0.0
        wider = tail.residuals[cut:] - base
        bends += [(best_fit(key, wider), start - base) for key in RIVALS if key != "gpd"]
    pareto = Pareto.fit(logs).log_density(logs).sum()
    with np.errstate(all="ignore"):
        rivals = [np.sum(law.log_density(logs + at) + law.hazard(at)) for law, at in bends]
    return not any(rival > pareto - CLEAR_GAIN for rival in rivals)
