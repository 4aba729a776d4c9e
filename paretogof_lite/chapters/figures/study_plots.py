"""Figures of simulated rejection rates."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..._moved import retired_figure
from ..studies.summaries import labelled, select
from .style import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    TEST_LABELS,
    figure,
    guide,
    legend_below,
    line,
    log_axis,
)

CALIBRATION_LABELS = {
    "fixed": "Critical values from P(2)",
    "bootstrap": "Bootstrap",
    "asymptotic": "Normal limit",
    "exact": "Exact",
}
DELTA_OF_Y = r"$\hat\Delta(Y)$"  # What the exact calibration makes of the paper's statistic.
NARROW = 5.6  # Inches. Text of 10 points in a figure this wide can still be read on a phone.
DISTINCT = (BLUE, ORANGE, GREEN, "black", PURPLE)  # The palette's red is too near its orange.
MOSTLY = 0.5  # A test that answers fewer samples than this share has no size worth drawing.


def _narrow(alt: str, columns: int = 1, rows: int = 1, **options: Any) -> Any:
    made, axes = figure(alt, columns, rows, **options)
    made.set_figwidth(NARROW)
    return made, axes


def level_by_shape(rates: pd.DataFrame, n: int, test: str = "delta") -> Figure:
    """Size within the paper's null hypothesis, with a panel for each calibration.

    It is the share rejected of the samples that get an answer, and is drawn only where most do.
    """
    chosen = select(rates[rates["parameter"] > 1], n=n, test=test).sort_values("parameter")
    answered = 1 - chosen["undefined"]
    chosen = chosen.assign(rate=chosen["rate"] / answered.where(answered >= MOSTLY))
    calibrations = [key for key in CALIBRATION_LABELS if key in set(chosen["calibration"])]
    alt = (
        "The share of true Pareto samples rejected, against true shapes from 1 to 10, for each "
        "calibration. The exact one follows the 5% line; the bootstrap lies under it, except "
        "with the MME near shape 1."
    )
    titles = dict(CALIBRATION_LABELS)
    if test == "delta":
        titles["exact"] = f"Exact, with {DELTA_OF_Y}"
    made, axes = _narrow(alt, 2, 2, height=5.0, sharex=True, sharey=True)
    for panel, calibration in zip(axes.flat, calibrations, strict=False):
        _draw_sizes(select(chosen, calibration=calibration), panel)
        panel.set_title(titles[calibration], fontsize=11)
    for panel in axes[1]:
        panel.set_xlabel("true Pareto shape α")
    made.supylabel("true Pareto samples rejected", fontsize=11)
    legend_below(made, axes[0, 0])
    return made


def _draw_sizes(cells: pd.DataFrame, panel: Any) -> None:
    """One calibration's size against the shape, with a line for each estimator."""
    for index, estimator in enumerate(["mle", "mme"]):
        rows = select(cells, estimator=estimator)
        look = line(index, marked=True) | {"label": estimator.upper(), "markersize": 3}
        panel.plot(rows["parameter"], rows["rate"], **look)
    guide(panel, 0.05, "the level, 5%")
    if cells["rate"].isna().any():
        first_answered = cells.dropna(subset="rate")["parameter"].min()
        middle = first_answered**0.5  # Of the shaded shapes, on the logarithmic axis.
        panel.axvspan(1, first_answered, color="0.88", linewidth=0)
        panel.text(middle, 0.36, "mostly\nno\nanswer", ha="center", va="center", size=10)
    # A square-root scale shows 5% and 100% in one picture.
    panel.set_yscale("function", functions=(lambda y: abs(y) ** 0.5, lambda y: y**2))
    panel.set(ylim=(0, 1.05), yticks=[0, 0.01, 0.05, 0.25, 0.5, 1])
    panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    log_axis(panel, "x")
    panel.set_xticks([1, 1.5, 2, 3, 5, 10])


def power_by_size(rates: pd.DataFrame, laws: Sequence[str], tests: Sequence[str]) -> Figure:
    rows = math.ceil(len(laws) / 2)
    alt = "Power against sample size for several tests, with a panel for each alternative."
    made, axes = _narrow(alt, 2, rows, height=1.8 * rows + 0.8, sharex=True, sharey=True)
    names = TEST_LABELS | {"delta": DELTA_OF_Y}
    rates = labelled(rates)
    for panel, law in zip(axes.flat, laws, strict=False):
        for index, test in enumerate(tests):
            cells = select(rates, law=law, test=test)
            look = line(index, marked=True) | {"color": DISTINCT[index % len(DISTINCT)]}
            panel.plot(cells["n"], cells["rate"], label=names[test], **look)
        panel.set(title=law, ylim=(0, 1.03))
        panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for panel in axes.flat[-2:]:
        panel.set_xlabel("number of values")
    made.supylabel("power", fontsize=11)
    legend_below(made, axes.flat[0], len(tests))
    return made


__getattr__ = retired_figure  # Some of the retired figures were in this module.
