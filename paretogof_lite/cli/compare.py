"""The command that sets Pareto beside its rivals, with their quantiles and the price of a layer."""

from typing import TYPE_CHECKING, Any

import click

from .data import (
    DataCommand,
    inclusive_option,
    json_option,
    price_options,
    simulation_options,
    threshold_option,
    threshold_or_example,
    write,
)
from .file_options import data_options, read

if TYPE_CHECKING:
    from ..inference.prices import Answer
    from ..rivals.comparison import TailComparison

# For each list of the JSON, the name of its amounts.
_FIELDS = {"quantiles": "amounts", "layers": "payments", "return_levels": "amounts"}


@click.command(cls=DataCommand)
@data_options
@threshold_option
@inclusive_option
@simulation_options("auto")
@price_options
@json_option
def compare(
    threshold: float | str | None,
    inclusive: bool,
    n_resamples: Any,
    seed: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit Pareto and five rival laws to a column of FILE, and compare them.

    The laws are for measurements: counts are not supported.
    """
    from ..inference.console import wrapped
    from ..inference.prices import Asked, with_notes
    from ..models.selection import select_tail
    from ..rivals.comparison import compare_tail

    asked = Asked.from_options(options)
    source = read(**options)
    threshold = threshold_or_example(threshold, options["example"])
    tail = select_tail(source.data, threshold, inclusive)
    asked = asked.or_usual(tail)
    asked.check(tail)
    found = compare_tail(tail, n_resamples, seed, progress=True)
    answers, notes = with_notes(lambda: asked.of(found))
    record = _record(found, answers) | {"seed": seed, "notes": [*found.notes, *notes]}
    parts = [str(found), *_tables(found, answers)]
    if answers:
        parts += [wrapped(text) for text in [_caution(found), *notes]]
    write(source, as_json, record, "\n\n".join(parts))


def _record(found: "TailComparison", answers: list["Answer"]) -> dict[str, Any]:
    record = {name: getattr(found, name) for name in ("threshold", "n", "n_resamples", "verdict")}
    record["n_left_out"] = found.tail.n_left_out
    record["caveats"] = found.caveats
    record["laws"] = found.table.to_dict("index")
    for key, parameters in found.parameters.items():
        record["laws"][key]["parameters"] = parameters
    for kind, field in _FIELDS.items():
        chosen = [answer for answer in answers if answer.kind == kind]
        record[kind] = [answer.question | {field: answer.value.to_dict()} for answer in chosen]
    return record


def _tables(found: "TailComparison", answers: list["Answer"]) -> list[str]:
    """For each kind of amount, a row for each law and a column for each question."""
    import pandas as pd

    from ..checks import amount

    rows = "row of the data" if found.tail.deductibles_vary else "one of all the values"
    titles = {
        "quantiles": f"The amount that is not exceeded by this share of {found.tail.population}",
        "layers": f"The expected payment of a layer, for each {rows}",
        "return_levels": "The amount that is exceeded once in so many years",
    }
    marked = {key: f"{key} *" for key in found.rejected}
    tables = []
    for kind, title in titles.items():
        columns = [answer.value for answer in answers if answer.kind == kind]
        if columns:
            frame = pd.concat(columns, axis=1).rename_axis(None).rename(index=marked)
            tables.append(f"{title}\n{frame.to_string(float_format=amount)}")
    return tables


def _caution(found: "TailComparison") -> str:
    caution = (
        "These are estimates, without their sampling error. The truncated law gives no chance to "
        "anything beyond its fitted end, which the data can hardly vouch for."
    )
    if found.rejected:
        return f"* Its own fit has a p-value of at most 5%. {caution}"
    return caution
