"""A result in words: its verdict, what to do next, and its details."""

from typing import TYPE_CHECKING

from ..checks import either, option, typed
from ..models.selection import MODELS
from ..paper.pvalues import COMBINED
from .assumptions import no_verdict
from .console import Rows
from .method import LEVEL, SMALL_TAIL

if TYPE_CHECKING:
    from .result import GofResult


def finding(result: "GofResult") -> str:
    """Whether the law is rejected at the 5% level."""
    p = f"p = {result.pvalue:.3g}"
    if result.undecided:
        return no_verdict(result.caveats, p)
    law = result.tail.law
    subject = law[0].upper() + law[1:]
    if result.pvalue > LEVEL:
        words = f"{subject} is not rejected at the 5% level ({p}). {_no_proof(result)}"
    elif result.caveats:
        words = (
            f"{subject} is rejected at the 5% level: it still fails with {result.remedy} "
            f"(p = {result.remedy_pvalue:.3g}), so the data are evidence against it."
        )
    else:
        words = f"{subject} is rejected at the 5% level ({p}): the data are evidence against it."
    if abs(result.pvalue - LEVEL) < 2 * result.pvalue_error:
        words += " The p-value is within simulation error of 5%: use more resamples."
    return words


def _no_proof(result: "GofResult") -> str:
    words = f"That is not proof of a {result.tail.law.removeprefix('the ')} tail"
    if result.n - result.n_censored < SMALL_TAIL:
        return f"{words}, and so few values can rule out little."
    return f"{words}."


def next_step(result: "GofResult", priced: bool = False) -> str:
    """``priced`` says that the summary holds amounts already."""
    if "missing" in result.caveats:
        return "Say what that code means, as the warning explains, and test again."
    if result.undecided and not result.remedy:
        return "No option allows for that here: see the warning."
    if result.undecided or (result.remedy and result.pvalue > LEVEL):
        return f"Test again with {result.remedy} to allow for the warning."
    if result.pvalue <= LEVEL:
        return _after_rejection(result)
    if priced:
        return _further_check(result)
    return f"For an amount with its error, use {_amounts_to_ask(result)}. {_further_check(result)}"


def _scan() -> str:
    return either("scan_thresholds", "`paretogof scan`")


def _compare() -> str:
    return either("compare_tails", "`paretogof compare`")


def _peaks_need_gpd(result: "GofResult") -> bool:
    """The largest value of an episode is not Pareto, even if each value is."""
    if not result.tail.episodes or result.model != "pareto":
        return False
    return set(result.tail.data.features) <= set(MODELS["gpd"].allows)


def _after_rejection(result: "GofResult") -> str:
    if _peaks_need_gpd(result):
        return (
            "Do not rely on this fit. The peaks of episodes need not be Pareto, even if each value "
            f"is: test again with {typed(model='gpd')}."
        )
    words = f"Do not rely on this fit. {_scan()} looks for a higher threshold"
    if result.model == "pareto":
        return f"{words}, and {_compare()} fits other laws."
    return f"{words}."


def _amounts_to_ask(result: "GofResult") -> str:
    if not result.tail.episodes:
        in_python = "quantile(p) or layer(attachment, width), with cautious=True"
        return either(in_python, "--quantile P or --layer A W")
    words = either("return_level(years, cautious=True)", "--return-period YEARS")
    if result.tail.data.calendar.years is None:
        return f"{words}, and give {option('years')} or {typed(times=...)}"
    return words


def _further_check(result: "GofResult") -> str:
    if _peaks_need_gpd(result):
        return (
            f"Take the level from {typed(model='gpd')}, which suits the peaks of episodes better."
        )
    if result.model == "pareto":
        return f"{_compare()} shows how much other laws would change the amounts."
    return f"{_scan()} shows how much the fit depends on the threshold."


def approximation(result: "GofResult") -> str:
    """Why the level is approximate, whatever the calibration; empty if nothing makes it so."""
    if result.tail.approximation:
        return result.tail.approximation
    if result.tail.episodes:
        return "the peaks of episodes are only nearly independent"
    return ""


def fit_rows(result: "GofResult") -> Rows:
    kind = "approximate" if approximation(result) or result.caveats else "exact"
    return result.tail.describe_fit(result.shape, result.estimator, kind)


def detail_rows(result: "GofResult") -> Rows:
    return [
        ("Values", _values_used(result)),
        *_record_rows(result),
        ("Null", result.tail.hypothesis),
        ("Alternative", "they follow another law"),
        ("Test", _method(result)),
        ("Statistic", _statistic(result)),
        ("p-value", _pvalue(result)),
        ("Level", _level(result)),
    ]


def _values_used(result: "GofResult") -> str:
    tail = result.tail
    why = "below the threshold" if tail.holds_threshold else "not above the threshold"
    if "deductible" in tail.data.features:
        why += " or their deductible"
    if tail.episodes:
        why += ", or no peak"
    left_out = f"{result.n_left_out:,} left out ({why})"
    if result.n_censored:
        return f"{result.n:,} used, of which {result.n_censored:,} censored; {left_out}"
    return f"{result.n:,} used, {left_out}"


def _record_rows(result: "GofResult") -> Rows:
    episodes = result.tail.episodes
    calendar = result.tail.data.calendar
    rows = []
    if episodes:
        text = (
            f"the {episodes.exceeds.sum():,} values above the threshold form {result.n:,} "
            f"episodes, parted by {episodes.run}; extremal index {result.extremal_index:.3g}"
        )
        rows.append(("Episodes", text))
    if calendar.years:
        kind = "episodes" if episodes else "values above the threshold"
        rate = result.n / calendar.years
        text = f"{calendar.years:,.4g} years observed, with {rate:.3g} {kind} a year"
        rows.append(("Record", f"{text}. {calendar.describe()}".strip()))
    return rows


def _method(result: "GofResult") -> str:
    if result.exact:
        method = "exact calibration"
    elif result.calibration == "exact":
        method = "simulated"
    else:
        method = f"{result.calibration} calibration"
    if result.tail.allowances:
        method += f" with {' and '.join(result.tail.allowances)}"
    if result.test == "delta":
        method += f", {result.rule}"
    return f"{result.test} test ({method})"


def _statistic(result: "GofResult") -> str:
    if result.test != COMBINED:
        return f"{result.statistic:.4g}"
    parts = ", ".join(result.tail.combined_parts)
    return f"{result.statistic:.4g}, the sum of the log p-values of {parts}"


def _pvalue(result: "GofResult") -> str:
    if not result.n_resamples:
        return f"{result.pvalue:.4g} (normal limit)"
    error = f"Monte Carlo error {result.pvalue_error:.2g}"
    return f"{result.pvalue:.4g} ({error}, {result.n_resamples:,} resamples)"


def _level(result: "GofResult") -> str:
    if result.caveats:
        return "approximate at best: see the warning"
    if result.exact:
        return "exact, at every shape"
    since = approximation(result) or f"the {result.calibration} calibration uses the fitted shape"
    return f"approximate, since {since}"
