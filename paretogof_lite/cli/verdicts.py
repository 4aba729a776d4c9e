"""The output of ``paretogof test``: a record for JSON, and text for people."""

import dataclasses
import math
import sys
import unicodedata
from collections.abc import Sequence
from typing import Any

from ..inference.assumptions import no_verdict
from ..inference.console import as_lines, wrapped
from ..inference.gof import Results, headline
from ..inference.groups import Group
from ..inference.method import LEVEL, label_of
from ..inference.prices import TWO_RANGES, Asked, Prices, prices_of
from ..inference.record import doubts_of_groups
from ..inference.result import GofResult
from ..models.observations import Observations
from ..rivals.causes import Causes
from ..rivals.explain import follow_up

Output = tuple[dict[str, Any], str, str]  # The record, the answer and the detail.

NUMBERS = ("statistic", "pvalue", "pvalue_error")


def of_tests(results: Results, asked: Asked, seed: int | None) -> Output:
    verdict, causes = follow_up(headline(results), seed)
    prices = prices_of(verdict, asked)
    answer = as_lines(verdict.answer(prices.rows))
    if verdict.pvalue <= LEVEL:
        why = wrapped(causes) if isinstance(causes, str) else str(causes)
        answer += f"\n\n{why}"
    detail = f"{as_lines(verdict.details())}\n\n{_table_of_tests(results, verdict)}"
    return _record(verdict, results, prices, causes), answer, detail


def _record(
    verdict: GofResult, results: Results, prices: Prices, causes: Causes | str
) -> dict[str, Any]:
    record: dict[str, Any] = dataclasses.asdict(verdict) | prices.record | _series(verdict)
    del record["null_distribution"]
    record["notes"] = [*verdict.notes, *prices.notes]
    if isinstance(causes, str):
        record["causes"] = []
        record["causes_summary"] = causes
    else:
        record["causes"] = [dataclasses.asdict(cause) for cause in causes]
        record["causes_summary"] = causes.summary
    for name in ("verdict", "exact", "n_resamples", "density_exponent"):
        record[name] = getattr(verdict, name)
    record["tests"] = {key: _record_of_test(result) for key, result in results.items()}
    return record


def _record_of_test(result: GofResult | str) -> dict[str, Any]:
    if isinstance(result, str):
        return {name: math.nan for name in NUMBERS} | {"reason": result}
    return {name: getattr(result, name) for name in NUMBERS} | {"reason": ""}


def _table_of_tests(results: Results, verdict: GofResult) -> str:
    rows = [["test", "key", "statistic", "p-value", "its error"]]
    left_out: dict[str, list[str]] = {}
    for key, result in results.items():
        label = _printable(label_of(verdict.tail, key, verdict.calibration), key)
        if isinstance(result, str):
            left_out.setdefault(result, []).append(label)
            continue
        numbers = [f"{result.statistic:.4g}", f"{result.pvalue:.4g}", f"{result.pvalue_error:.2g}"]
        rows.append([label, key, *numbers])
    introduction = wrapped(
        "Each test below looks for another kind of departure from the law. They are for "
        f"diagnosis only: the verdict is that of {verdict.test!r}. Do not pick the smallest "
        "p-value, since among so many one is often small by chance."
    )
    reasons = [wrapped(f"{', '.join(labels)}: {reason}") for reason, labels in left_out.items()]
    return "\n".join([introduction, _aligned(rows, left=2), *reasons])


def _series(result: GofResult) -> dict[str, float | None]:
    years = result.tail.data.calendar.years
    return {
        "extremal_index": result.extremal_index,
        "years_observed": years,
        "events_per_year": result.n / years if years else None,
    }


def of_groups(
    groups: Sequence[Group], data: Observations, asked: Asked, by: str, model: str
) -> Output:
    tested = [group for group in groups if not group.reason]
    verdict = _verdict_on(tested, model)
    lines = [wrapped(verdict), "", _table_of_groups(tested, by)]
    for group in groups:
        if group.reason:
            lines.append(wrapped(f"{_name(group)}, n = {group.n}: {group.reason}", "Not tested: "))
    notes = [f"{_name(group)}: {note}" for group in groups for note in group.notes]
    lines += [wrapped(note, "Warning: ") for note in notes]
    records = []
    for group in groups:
        record = group._asdict()
        if result := record.pop("result"):
            prices = _prices_of_group(result, group.pvalue_holm, asked)
            record |= prices.record | _series(result) | {"notes": [*group.notes, *prices.notes]}
            if rows := [*prices.amounts, *prices.cautions]:
                lines.append(f"\n{by} {_name(group)}:\n{as_lines(rows)}")
        records.append(record)
    doubts = doubts_of_groups(data) if asked.periods else []
    if any(asked):
        lines += ["", as_lines([("Ranges", TWO_RANGES), *(("Caution", text) for text in doubts)])]
    notes += doubts
    record = {"by": by, "model": model, "verdict": verdict, "notes": notes, "groups": records}
    return record, "\n".join(lines), ""


def _prices_of_group(result: GofResult, adjusted_pvalue: float, asked: Asked) -> Prices:
    # Whether its law is rejected is for the adjusted p-value to say.
    result = dataclasses.replace(result, pvalue=adjusted_pvalue)
    try:
        return prices_of(result, asked)
    except ValueError as problem:  # Such as a quantile below this group's threshold.
        return prices_of(result, Asked())._replace(notes=[f"No amounts. {problem}"])


def _table_of_groups(groups: Sequence[Group], by: str) -> str:
    fitted = ", ".join(groups[0].parameters or {})
    rows = [[by, "n", "censored", "threshold", fitted, "resamples", "p-value", "Holm"]]
    for group in groups:
        parameters = (group.parameters or {}).values()
        row = [
            _name(group),
            f"{group.n:,}",
            f"{group.n_censored:,}",
            f"{group.threshold:.12g}",
            ", ".join(f"{value:.4g}" for value in parameters),
            f"{group.n_resamples:,}",
            f"{group.pvalue:.4g}",
            f"{group.pvalue_holm:.4g}",
        ]
        rows.append(row)
    return _aligned(rows, left=1)


def _verdict_on(groups: Sequence[Group], model: str) -> str:
    small = [group for group in groups if group.pvalue_holm <= LEVEL]
    rejected = ", ".join(_name(group) for group in small if not group.caveats)
    undecided = ", ".join(_name(group) for group in small if group.caveats)
    if not rejected:
        rejected = "no other group" if undecided else "no group"
    verdict = (
        f"After Holm's adjustment for {len(groups)} test(s), the model {model!r} is rejected at "
        f"the 5% level in {rejected}. Judge by the adjusted p-values: among many groups, some "
        "plain ones are small by chance."
    )
    if not undecided:
        return verdict
    caveats = [key for group in small for key in group.caveats]
    doubt = no_verdict(caveats, "a small p-value", scope=f" for {undecided}")
    return f"{doubt} See the warnings. {verdict}"


def _name(group: Group) -> str:
    return group.group or "(empty)"


def _printable(label: str, otherwise: str) -> str:
    try:
        label.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return otherwise
    return label


def _aligned(rows: list[list[str]], left: int) -> str:
    """The first ``left`` columns are text. The hat of Δ̂ takes no room."""

    def width(cell: str) -> int:
        return sum(not unicodedata.combining(letter) for letter in cell)

    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]

    def padded(place: int, cell: str) -> str:
        room = " " * (widths[place] - width(cell))
        return cell + room if place < left else room + cell

    return "\n".join("  " + "  ".join(map(padded, range(len(row)), row)) for row in rows)
