"""Figures of laws and of the sampling distributions of statistics."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..._moved import retired_figure
from ...checks import Floats
from ...paper.distributions import KnownDistribution
from ...paper.theory import mean_residual_life
from .style import BLUE, ORANGE, figure, guide, legend_below, line, log_axis

HIGHEST_SHAPE = 8  # A light tail's local shape soars, and would flatten the rest of its panel.


def residual_lives(laws: Sequence[KnownDistribution]) -> Figure:
    alt = (
        "The mean residual life m(t) of several laws, and m(t)/t. For a Pareto law alone the "
        "first is a line through the origin, and the second is flat."
    )
    made, (plain, ratio) = figure(alt, 2)
    t = np.linspace(1, 10, 19)
    for index, law in enumerate(laws):
        life = mean_residual_life(law, t)
        plain.plot(t, life, label=law.label, **line(index))
        ratio.plot(t, life / t, **line(index))
    plain.set(xlabel="t", ylabel="m(t)", xlim=(0, None), ylim=(0, None))
    ratio.set(xlabel="t", ylabel="m(t) / t", ylim=(0, None))
    legend_below(made, plain)
    return made


def hazards(laws: Sequence[KnownDistribution]) -> Figure:
    """A panel for each family: the hazard of log X, up to the law's 99th percentile."""
    families = list(dict.fromkeys(law.key for law in laws))
    rows = math.ceil(len(families) / 3)
    alt = (
        "The local shape against x, with a panel for each family of alternatives. A Pareto law "
        "would be flat. A rising curve is a tail that thins faster, and a falling one slower."
    )
    made, axes = figure(alt, 3, rows, height=1.55 * rows + 0.3, squeeze=False)
    made.set_figwidth(5.4)  # Narrow, so that its text is still legible on a phone.
    for key, panel in zip(families, axes.flat, strict=False):
        _draw_local_shapes([law for law in laws if law.key == key], panel)
    for spare in axes.flat[len(families) :]:
        spare.remove()
    made.supxlabel("x", fontsize=10)
    made.supylabel("local shape (hazard of log X)", fontsize=10)
    return made


def _draw_local_shapes(family: Sequence[KnownDistribution], panel: Any) -> None:
    logs, step = np.linspace(0, 5, 1001, retstep=True)
    for index, law in enumerate(family):
        cumulative = law.cumulative_hazard(logs)
        shown = cumulative < np.log(100)  # One value in 100 lies beyond.
        local_shapes = np.diff(cumulative[shown]) / step
        panel.plot(np.exp(logs[shown][1:]), local_shapes, label=f"{law.parameter:g}", **line(index))
    panel.set_title(family[0].label.partition("(")[0], fontsize=9)
    panel.set_ylim(0, min(HIGHEST_SHAPE, 1.15 * panel.get_ylim()[1]))
    panel.set_xscale("log")
    panel.set_xticks([1, 10, 100], ["1", "10", "100"])
    panel.legend(handlelength=1.2, fontsize=9)


def cancellation(t: Floats, probabilities: Floats, discrepancy: Floats) -> Figure:
    """D(t) against t, and against F(t), where its area is the departure."""
    alt = "The discrepancy against t, and against F(t) with its positive and negative areas shaded."
    made, (plain, weighted) = figure(alt, 2, sharey=True)
    for panel, x in ((plain, t), (weighted, probabilities)):
        panel.plot(x, discrepancy, **line(0))
        guide(panel, 0)
    weighted.fill_between(probabilities, discrepancy.clip(min=0), color=BLUE, alpha=0.3)
    weighted.fill_between(probabilities, discrepancy.clip(max=0), color=ORANGE, alpha=0.3)
    plain.set(title="The discrepancy", xlabel="t", ylabel="D(t)")
    weighted.set(title="Weighted by the density", xlabel="F(t)")
    return made


def variance_ratios(estimates: pd.DataFrame) -> Figure:
    """``estimates`` is indexed by estimator and n, and is already divided by the limit."""
    alt = (
        "For each estimator, the simulated variance over its limit against the sample size, with "
        "error bars. Where the limit holds, the points lie on the dashed line at 1."
    )
    made, axes = figure(alt, 2, sharey=True)
    for panel, (estimator, rows) in zip(axes, estimates.groupby(level=0), strict=True):
        sizes = rows.index.get_level_values(1).to_numpy()
        for index, (kind, label) in enumerate(
            [("variance", "sample variance"), ("robust", "from the interquartile range")]
        ):
            look = line(index, marked=True) | {"capsize": 3, "label": label}
            panel.errorbar(sizes * 1.08**index, rows[kind], 2 * rows[f"{kind} se"], **look)
        guide(panel, 1)
        panel.set(title=estimator.upper(), xlabel="n")
        log_axis(panel, "x")
    axes[0].set_ylabel("simulated variance / limit")
    legend_below(made, axes[0])
    return made


def against_null(panels: Mapping[str, tuple[float, Floats]], xlabel: str) -> Figure:
    """For each title, an observed statistic on the histogram of its null values."""
    alt = (
        "Histograms of a statistic in null samples. The further out the line at the observed "
        "value stands, the smaller is the p-value."
    )
    made, axes = figure(alt, len(panels), height=2.8, squeeze=False)
    for panel, (title, (observed, null)) in zip(axes[0], panels.items(), strict=True):
        span = np.quantile(null, [0, 0.998])  # The last few would squash the histogram.
        panel.hist(
            null, bins=40, range=span, color=BLUE, alpha=0.6, linewidth=0, label="null samples"
        )
        panel.axvline(observed, color=ORANGE, linewidth=2, label="observed")
        panel.set(title=title, xlabel=xlabel, yticks=[])
        panel.locator_params("x", nbins=5)
    legend_below(made, axes[0, 0])
    return made


__getattr__ = retired_figure  # Some of the retired figures were in this module.
