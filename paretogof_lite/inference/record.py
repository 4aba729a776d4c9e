"""Doubts about the record itself: codes for missing values, and how long was observed."""

import re
import warnings

import numpy as np

from ..checks import ParetoWarning, option
from ..models.observations import Observations
from ..models.tail import Tail

FAR_BEYOND = 4  # Times the record. A longer return period gets a warning.


def missing_codes(data: Observations) -> list[float]:
    """Extremes like −999 that are repeated, and far from all the other values."""
    codes = []
    for code in (data.values.min(), data.values.max()):
        nines = re.fullmatch(r"-99+(\.9+)?|999+(\.9+)?", f"{code:.12g}")
        if (nines or code < 0) and data.weights[data.values == code].sum() >= 3:
            gaps = np.unique(np.abs(data.values - code))[1:3]
            lonely = len(gaps) == 2 and gaps[0] > 5 * (gaps[1] - gaps[0])
            codes += [float(code)] if lonely and (nines or gaps[0] >= -code / 2) else []
    return codes


def data_notes(tail: Tail) -> list[str]:
    """Warnings that do not bear on the test's level: of the input, and of the fit."""
    data = tail.data
    piles = [
        f"{data.weights[data.values == code].sum():,} values equal {code:.12g}, far from all the "
        "others. If that is a code for a missing value, remove them: they count among all the "
        "values, and so distort every quantile, layer and return level."
        for code in missing_codes(data)
    ]
    return [*data.notes, *tail.notes, *piles]


def warn_of_record(tail: Tail, years: float) -> None:
    observed, whole = tail.n / tail.rate(), tail.data.calendar.span or 0
    if years > FAR_BEYOND * observed:
        warnings.warn(
            f"A period of {years:,g} years lies far beyond the record of {observed:.3g} years. Its "
            "level rests on the law alone, and on nothing changing meanwhile.",
            ParetoWarning,
            stacklevel=3,
        )
    if observed < 0.75 * whole:
        warnings.warn(
            f"The rows cover only {observed / whole:.0%} of their time, and the level takes the "
            "gaps to be like the rest. If nothing in them counts, as in a record of one season, "
            f"give {option('per_year')} in place of {option('times')}, and any run in rows: there are "
            f"about {tail.data.size / whole:.3g} rows a year.",
            ParetoWarning,
            stacklevel=3,
        )
