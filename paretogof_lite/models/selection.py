"""The table of null models, and the choice of the form that fits how the data were recorded."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from ..checks import MIN_VALUES, check_choice, either, option, typed
from .censoring import fit_censored, fit_rounded_censored
from .gpd import fit_gpd
from .observations import Data, Observations, as_observations
from .pareto import fit_plain
from .rounding import fit_rounded
from .series import Episodes, Run, decluster
from .tail import Tail
from .zeta import fit_zeta

Threshold = float | str | None  # An amount, a percentile like "95%", or None for the minimum.


class Model(NamedTuple):
    fit: Callable[[Observations, float | None, bool], Tail]  # (data, threshold, inclusive)
    allows: tuple[str, ...]  # The options of ``Observations`` that it can allow for.
    floor: float = 0.0  # Only values above it can lie in a tail.
    lead: float = 0.0  # How far below the smallest of them a scan of thresholds begins.


def _fit_pareto(data: Observations, threshold: float | None, inclusive: bool) -> Tail:
    if data.is_partial and data.is_rounded:
        return fit_rounded_censored(data, threshold, inclusive)
    if data.is_partial:
        return fit_censored(data, threshold, inclusive)
    if data.is_rounded:
        return fit_rounded(data, threshold, inclusive)
    return fit_plain(data, threshold, inclusive)


MODELS = {
    "pareto": Model(
        _fit_pareto,
        ("counts", "limit", "censored", "deductible", "resolution", "log_resolution", "run"),
    ),
    "zeta": Model(fit_zeta, ("counts",), lead=1.0),
    "gpd": Model(fit_gpd, ("counts", "resolution", "run"), floor=-inf),
}


def model_for(data: Observations, model: str) -> Model:
    """The entry of a model, if it can allow for the way these data were recorded."""
    check_choice("model", model, MODELS)
    for name in data.features:
        if name not in MODELS[model].allows:
            raise ValueError(
                f"The model {model!r} cannot allow for {option(name)}. Leave that out, or use "
                f"{typed(model='pareto')}, which can."
            )
    return MODELS[model]


def select_tail(
    x: Data,
    threshold: Threshold = None,
    inclusive: bool = False,
    resolution: float | None = None,
    model: str = "pareto",
) -> Tail:
    """The values above the threshold, with the model fitted to them."""
    data = as_observations(x, resolution)
    fit = model_for(data, model).fit
    _check_variation(data)
    if isinstance(threshold, str):
        threshold = threshold_amount(data, threshold)
    tail = fit(data, threshold, inclusive)
    if data.run is None:
        return tail
    episodes = _episodes_of(tail, data.run)
    # Fit again, to the rows below the threshold and the peak of each episode.
    kept = ~episodes.exceeds
    kept[episodes.peaks] = True
    of_peaks = fit(data.take(kept), threshold, inclusive)
    return replace(of_peaks, data=data, episodes=episodes)


def _check_variation(data: Observations) -> None:
    if data.size == 1 and data.values[0] != 0:  # The fit refuses it in better words, as too few.
        return
    if data.values.min() == data.values.max():
        raise ValueError(
            f"{either('x', 'The column')} is constant: every value is {data.values[0]:g}. "
            "A test needs variation."
        )


def _episodes_of(tail: Tail, run: Run) -> Episodes:
    episodes = decluster(tail.data.values, tail.exceeds, tail.data.calendar, run)
    if len(episodes.peaks) < MIN_VALUES:
        raise ValueError(
            f"The {tail.n:,} values above the threshold form only {len(episodes.peaks)} episode(s), "
            f"and a test needs {MIN_VALUES}. Use a threshold that few rows exceed, such as "
            f"{typed(threshold='95%')}, or a shorter {option('run')}."
        )
    return episodes


def threshold_amount(data: Observations, percentile: str) -> float:
    """It is one of the values. Given that one, those above it follow the law exactly."""
    # How many values come before it. The slack keeps a whole number from being rounded down.
    before = _share_of(percentile) * (data.size - 1) + 1e-9
    order = np.argsort(data.capped)
    place = np.cumsum(data.weights[order]).searchsorted(before, "right")
    return float(data.capped[order[place]])


def _share_of(percentile: str) -> float:
    if percentile.endswith("%"):
        with suppress(ValueError):
            share = float(percentile.removesuffix("%")) / 100
            if 0 <= share < 1:
                return share
    raise ValueError(
        f"{option('threshold')} must be a number, or a percentile below 100 like '95%'; "
        f"got {percentile!r}."
    )
