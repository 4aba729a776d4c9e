"""Figures of the chapter on the generalised Pareto law."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ...checks import Floats
from ...inference.plots import mean_excess
from ...models.selection import select_tail
from .style import GREY, figure, guide, legend_below, line

FEWEST = 5  # Values behind a plotted mean.
HIGHEST_SHARE = 0.98  # Beyond it, too few residuals are left for a steady mean.


def mean_excess_lines(tails: Mapping[str, tuple[Floats, float]]) -> Figure:
    """For each title, values and a threshold. A law without a mean has no line."""
    made, panels = figure(
        "The mean excess of two tails, each with the lines of a Pareto and a generalised Pareto fit",
        columns=len(tails),
    )
    for panel, (title, (x, u)) in zip(panels, tails.items(), strict=True):
        pareto, general = select_tail(x, u), select_tail(x, u, model="gpd")
        t, means = mean_excess(general.values)
        shown = t <= general.values[-FEWEST - 1]
        panel.plot(t[shown], means[shown], "o", markersize=3, color=GREY, label="data")
        ends = np.array([u, t[shown][-1]])
        panel.plot(ends, general.mean_excess(ends), label="generalised Pareto", **line(0))
        panel.plot(ends, pareto.mean_excess(ends), label="Pareto", **line(1))
        panel.set(title=title, xlabel="t", ylabel="mean excess over t", ylim=(0, None))
    legend_below(made, panels[0])
    return made


def residual_life(samples: Mapping[str, Floats]) -> Figure:
    """The mean excess of each sample of sorted residuals, against the share below."""
    made, panel = figure(
        "The mean excess of the residuals: flat for a generalised Pareto sample, bent for others",
        height=3.0,
    )
    for index, (name, residuals) in enumerate(samples.items()):
        t, means = mean_excess(residuals)
        below = np.searchsorted(residuals, t, "right") / len(residuals)
        shown = below <= HIGHEST_SHARE
        panel.plot(below[shown], means[shown], label=name, **line(index))
    guide(panel, 1)
    panel.set(xlabel="p, the share of residuals below t", ylabel="mean excess over t")
    legend_below(made, panel)
    return made
