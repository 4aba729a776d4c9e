"""The report, part by part. A part that the data do not allow says so, and why."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd

from ..checks import quietly
from ..inference.cautious import CautiousAmounts
from ..inference.console import as_html
from ..inference.gof import Results, as_table, headline
from ..inference.method import LARGE_TAIL, LEVEL, label_of
from ..inference.plots import default_rarities
from ..inference.prices import TWO_RANGES, Asked, price_caution, prices_of, with_notes
from ..inference.result import GofResult
from ..inference.scan import scan_thresholds
from ..models.observations import MAX_TAIL
from ..models.tail import Tail
from ..reading.recorded import Recorded
from ..rivals.causes import Causes
from ..rivals.comparison import TailComparison, compare_tails
from ..rivals.explain import follow_up
from ..rivals.laws import LAWS
from .account import account_of
from .display import listed, literal, number, say, show, show_html, table
from .figures import data_plots
from .figures.style import figure

USUAL_RESAMPLES = 999  # A report that was asked for fewer uses as few in its further parts.
LONGEST_HILL = MAX_TAIL / 10  # Of more values, the Hill plot shows only those of the tail.


def show_report(source: Recorded, name: str, results: Results, asked: Asked, seed: int) -> None:
    result, causes = follow_up(headline(results), seed)
    sign, read, notes = account_of(source)
    say("## The answer")
    rows = result.answer(prices_of(result, asked).rows)
    show_html(as_html(rows + [("Sign", text) for text in sign]))
    if result.pvalue <= LEVEL:
        say("## Why is the p-value small?")
        _list_causes(causes)
    say("## The data and the test")
    say(literal(f"The source is {name}, and the seed is {seed}. {read}"))
    say("\n".join(f"- {literal(note)}" for note in notes))
    show_html(as_html(result.details()))
    say("## The fit in pictures")
    show(
        data_plots.survival_and_qq(result.tail),
        "If the law holds, the points follow the line in both plots. The residuals are the values "
        "on a scale that makes them exponential. If they bend below the line at the right, the "
        "tail is lighter than fitted, and if above it, heavier.",
    )
    show_excess_and_hill(result.tail)
    say("## Other thresholds")
    say(
        "The scan repeats the test at many thresholds. It can suggest one, but it cannot show that "
        "the law holds: nearly any smooth law passes once the tail is short enough."
    )
    show_scan(result, seed)
    say("## Large amounts")
    _show_large_amounts(result)
    say("## Other laws")
    show_rivals(result, seed, asked)
    say("## The single tests")
    _show_tests(results, result)


def _show_large_amounts(result: GofResult) -> None:
    tail = result.tail
    if caution := price_caution(result):
        say(f"**{caution}**")
    else:
        say("These hold only if the law does.")
    if tail.episodes and (usual := Asked().or_usual(tail)).periods:
        show_html(as_html(prices_of(result, usual).rows))
    else:
        show_quantiles(tail)
    if tail.data.times is not None or tail.data.calendar.years:
        _show_return_levels(result)


@contextmanager
def _or_left_out(part: str) -> Iterator[None]:
    try:
        with quietly():
            yield
    except ValueError as problem:
        say(f"**Left out: {part}.** {literal(str(problem))}")


def show_causes(result: GofResult, seed: int) -> None:
    _list_causes(follow_up(result, seed)[1])


def _list_causes(causes: Causes | str) -> None:
    if isinstance(causes, str):
        say(f"**Left out: the causes.** {literal(causes)}")
    else:
        say("\n".join([literal(causes.summary), "", *(f"1. {literal(c.text)}" for c in causes)]))


def _show_tests(results: Results, verdict: GofResult) -> None:
    say(
        "Each test looks for another kind of departure from the law. They are for diagnosis only: "
        "among so many p-values, one is often small by chance."
    )
    labels = {key: label_of(verdict.tail, key, verdict.calibration) for key in results}
    tests = as_table(results).rename(index=labels)
    names = {"pvalue": "p-value", "pvalue_error": "its simulation error"}
    table(tests.drop(columns="reason").dropna().rename(columns=names), ".3g")
    for reason, keys in tests[tests["reason"] != ""].groupby("reason").groups.items():
        say(f"{listed(keys)}. {literal(reason)}")


def show_excess_and_hill(tail: Tail) -> None:
    with _or_left_out("the mean excess plot"):
        data = tail.data
        values = None
        if data.is_partial:
            raise ValueError("It needs values with no limits, censoring or deductibles.")
        caption = f"The fitted law, {tail.law}, has no mean, and so no line for the mean excess."
        if np.isfinite(tail.mean_excess(tail.values[:1])).all():
            caption = (
                f"If the fitted law, {tail.law}, holds, the mean excess follows the line, except "
                "for its noisy last points."
            )
        if tail.model == "pareto" and not tail.episodes:  # Hill's estimate is of no other fit.
            lowest = 0 if data.size <= LONGEST_HILL else tail.scale
            values = data.values[data.each(data.values > lowest)]
            caption += (
                " The Hill plot is the shape estimated from the largest values, with a 95% band and "
                "no allowance for rounding. It should be flat to the left of the vertical line, "
                "the threshold."
            )
        show(data_plots.excess_and_hill(values, tail), caption)


def show_scan(result: GofResult, seed: int) -> None:
    with _or_left_out("the scan"):
        few = result.n_resamples < USUAL_RESAMPLES
        scan = scan_thresholds(
            result.tail.data,
            model=result.model,
            n_resamples=result.n_resamples if few else "auto",
            rng=seed,
        )
        show(
            data_plots.scan(scan.table, result.threshold, scan.parameter),
            f"The fitted {scan.parameter} with its 95% interval, and the p-value, by threshold. "
            "The vertical line is the threshold of the verdict.",
        )
        say("\n\n".join(literal(text) for text in [scan.verdict, *scan.notes]))


def high_quantiles(
    tail: Tail, rarities: Sequence[float] | None = None, *, cautious: bool = False
) -> pd.DataFrame:
    if rarities is None:
        rarities = default_rarities(tail)
    fit = CautiousAmounts(tail) if cautious else tail
    rows = [fit.quantile(1 - 1 / rarity) for rarity in rarities]
    index = pd.Index([f"1 in {rarity:,.0f}" for rarity in rarities], name="exceeded by")
    return pd.DataFrame(rows, index=index, columns=["estimate", "low", "high"])


def show_quantiles(tail: Tail) -> None:
    with _or_left_out("the quantiles"):
        plain = high_quantiles(tail).map(number)
        cautious, notes = with_notes(lambda: high_quantiles(tail, cautious=True).map(number))
        columns = {
            "estimate": plain["estimate"],
            "95% interval": _ranges(plain),
            "cautious range": _ranges(cautious),
        }
        table(pd.DataFrame(columns))
        meaning = f"These are the amounts that are exceeded by one in so many of {tail.population}."
        say(literal(" ".join([meaning, TWO_RANGES, *notes])))


def _ranges(ends: pd.DataFrame) -> pd.Series:
    """For counts both ends can be the same number, which is then said once."""
    both = ends["low"] + " to " + ends["high"]
    return both.where(ends["low"] != ends["high"], ends["low"])


def _show_return_levels(result: GofResult) -> None:
    with _or_left_out("the return levels"):
        result.tail.rate()
        made, axes = figure("The return level against the return period, with the data.")
        result.plot_return_levels(axes)
        show(made, "The amount that is exceeded once in so many years, by the fit and in the data.")


def show_rivals(result: GofResult, seed: int, asked: Asked | None = None) -> None:
    with _or_left_out("the rival laws"):
        tail = result.tail
        if result.model == "zeta":
            raise ValueError("They are laws for measurements, and counts are not supported.")
        if tail.threshold <= 0:
            raise ValueError("They need a positive threshold.")
        few = result.n_resamples < USUAL_RESAMPLES and tail.n < LARGE_TAIL
        rivals = compare_tails(
            tail.data,
            threshold=tail.threshold,
            inclusive=tail.holds_threshold,
            n_resamples=result.n_resamples if few else "auto",
            rng=seed,
        )
        _show_fits(rivals)
        for note in rivals.notes:
            if note not in result.notes:
                say(literal(note))
        made, axes = figure("The survival function of the tail, with six fitted laws.", height=3.8)
        rivals.plot(axes)
        show(made, "The tail with all six fits. They part where the data run out.")
        _show_amounts(rivals, (asked or Asked()).or_usual(tail))


def _labels(rivals: TailComparison) -> dict[str, str]:
    labels = {key: law.label for key, law in LAWS.items()}
    for key in rivals.rejected:
        labels[key] += " (small p-value)" if rivals.caveats else " (rejected)"
    return labels


def _show_fits(rivals: TailComparison) -> None:
    say(
        "Pareto and five rivals are fitted above the same threshold. The AIC weighs a law's "
        "likelihood against its number of parameters: the lowest is the best. "
        + literal(rivals.verdict)
    )
    names = {"aic": "AIC", "pvalue": "p, Pareto against it", "fit_pvalue": "p, its own fit"}
    shown = rivals.table[list(names)].dropna(axis=1, how="all")
    table(shown.rename(index=_labels(rivals), columns=names), {"AIC": ",.1f"})


def _show_amounts(rivals: TailComparison, asked: Asked) -> None:
    columns = [answer.value for answer in asked.of(rivals)]
    if not columns:
        return
    table(pd.concat(columns, axis=1).map(number).rename(index=_labels(rivals)))
    words = "These are the amounts under each law, without their sampling error."
    kept = columns[-1].drop(rivals.rejected)
    if len(kept) and number(kept.min()) != number(kept.max()):
        ends = f"{number(kept.min())} to {number(kept.max())}"
        words += f" Among the laws with no mark, the last column runs from {ends}."
    if rivals.rejected:
        words += " Do not rely on a marked law."
    say(words)
