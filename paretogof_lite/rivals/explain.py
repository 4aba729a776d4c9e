"""Why Pareto was rejected. A cause needs signs in the data, and a pass once it is allowed for."""

from dataclasses import replace

import numpy as np

from ..checks import Seed, as_generator, option
from ..inference.assumptions import Diagnosis, caveats_of, diagnose
from ..inference.gof import run_tests
from ..inference.method import LEVEL, Method, Resamples
from ..inference.remedies import refitted
from ..inference.result import GofResult
from ..models.observations import Data
from ..models.selection import Threshold, select_tail
from ..models.tail import Tail
from ..paper.pvalues import COMBINED
from .artefacts import artefacts
from .bootstrap import Bootstrap
from .causes import Causes
from .misspecification import MOST_CAUSES, misspecifications

BUDGET = 600_000  # Values drawn for each check.
FEWEST_RESAMPLES, MOST_RESAMPLES = 199, 999  # For each check.


def explain(
    x: Data,
    *,
    threshold: Threshold = None,
    inclusive: bool = False,
    resolution: float | None = None,
    n_resamples: Resamples = "auto",
    rng: Seed = None,
    progress: bool = False,
) -> Causes:
    """Suggest why Pareto is rejected: at most three causes, the most specific first.

    A cause is named only if the data show signs of it, and pass once it is allowed for. These
    are suggestions drawn from the same data, and no new tests. The list is empty if Pareto is
    not rejected, or if no cause passes; its ``rejected`` and its printed form say which.

    The arguments are those of :func:`gof_test`, which gives the same verdict for the same seed
    and ``n_resamples``. Limits, censored values and deductibles are refused.
    """
    method = Method(n_resamples=n_resamples, progress=progress)
    generator = as_generator(rng)
    tail = select_tail(x, threshold, inclusive, resolution)
    _require_complete(tail)
    if method.smallest_pvalue(tail, COMBINED) > LEVEL:
        raise ValueError(f"With {n_resamples} resamples nothing can be rejected. Use at least 199.")
    result = run_tests(tail, [COMBINED], method, generator, probe_threshold=False)[COMBINED]
    if isinstance(result, str):
        raise ValueError(result)
    return explain_tail(tail, result.pvalue, generator, result.n_resamples, result.diagnosis)


def explain_tail(
    tail: Tail,
    pvalue: float,
    rng: Seed = None,
    n_resamples: int = MOST_RESAMPLES,
    diagnosis: Diagnosis | None = None,
) -> Causes:
    """:func:`explain` for a tail that has been tested already, and got this p-value."""
    if pvalue > LEVEL:
        return Causes([], pvalue)
    _require_complete(tail)
    n_resamples = int(np.clip(n_resamples, FEWEST_RESAMPLES, MOST_RESAMPLES))
    bootstrap = Bootstrap(as_generator(rng), n_resamples, BUDGET)
    causes = artefacts(tail, diagnosis or diagnose(tail, Method()), bootstrap)
    if not causes:  # A higher threshold or a freer law may hide an artefact, but is not its cure.
        causes = misspecifications(tail, bootstrap)
    return Causes(causes[:MOST_CAUSES], pvalue)


def _require_complete(tail: Tail) -> None:
    if tail.model != "pareto":
        raise ValueError(
            f"The search for causes starts from the Pareto law, and not from the model {tail.model!r}."
        )
    if tail.data.is_partial:
        name = next(name for name in tail.data.features if name != "counts")
        raise ValueError(f"The search for causes cannot allow for {option(name)}.")


def follow_up(result: GofResult, seed: int | None) -> tuple[GofResult, Causes | str]:
    """The result once its remedy has been tried, and its causes or the reason why it has none."""
    causes: Causes | str
    try:
        causes = explain_tail(result.tail, result.pvalue, seed, diagnosis=result.diagnosis)
    except ValueError as refusal:
        causes = str(refusal)
    if not result.undecided or _remedy_passed(result, causes):
        return result, causes
    result = replace(result, remedy_pvalue=_remedy_pvalue(result, seed))
    if result.undecided:
        causes = "Other causes are not sought while the warning stands."
    return result, causes


def _remedy_passed(result: GofResult, causes: Causes | str) -> bool:
    """Whether the search for causes has already found one of the result's caveats to be one."""
    if isinstance(causes, str) or not result.remedy:
        return False
    return any(cause.key in (*result.caveats, "rounding") for cause in causes)


def _remedy_pvalue(result: GofResult, seed: int | None) -> float | None:
    """The p-value with the remedy, or None where trying it would settle nothing."""
    remedy = result.diagnosis.remedy
    if not remedy:
        return None
    if np.ndim(remedy.get("limit", 0)):  # Each value's limit can only be guessed at.
        return None
    if "near_threshold" in result.caveats:  # The data are known to pass without those values.
        return None
    other = refitted(result.tail, **remedy)
    if caveats_of(other, Method(result.estimator, result.calibration)):
        return None
    return Bootstrap(as_generator(seed), MOST_RESAMPLES, BUDGET).fit_of_null(other)
