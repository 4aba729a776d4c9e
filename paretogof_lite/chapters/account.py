"""What was read from a file, in the words that the commands and the report share."""

import numpy as np

from ..inference.record import missing_codes
from ..models.pareto import MANY_NEGATIVE
from ..reading.recorded import Recorded

_NEGATED = (
    "The values were negated. Every amount here, the threshold too, is minus the amount in the "
    "file: 5 here stands for -5 there, and 'above' means further below."
)


def account_of(source: Recorded) -> tuple[list[str], str, list[str]]:
    """What a change of sign means, if there was one; a line on what was read; and notes."""
    table, data, notes = source.table, source.data, list(source.notes)
    sign = [_NEGATED] if source.negated else []
    negative = np.mean((data.values < 0) & ~np.isin(data.values, missing_codes(data)))
    if negative >= MANY_NEGATIVE and not (source.negated or data.is_partial):
        notes.append(
            f"{negative:.0%} of the values are negative, and the upper tail was tested. For the "
            "low extremes, such as losses or frosts, add --negate."
        )
    rows = "" if data.counts is None else f", in {len(table.values):,} rows with counts"
    read = (
        f"Read {data.size:,} values from '{table.name}'{rows}; "
        f"{table.n_missing:,} empty or NA cell(s) skipped."
    )
    return sign, read, notes
