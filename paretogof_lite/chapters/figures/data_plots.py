"""Figures of a data set and its Pareto fit."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from scipy.special import betaincinv, gammaincinv

from ..._moved import retired_figure
from ...checks import Floats
from ...inference.method import LEVEL
from ...inference.plots import DOTS, draw_scan, draw_survival, hill_estimates, mean_excess, thinned
from ...models.tail import Tail
from ...paper.sample import ESTIMATORS, Sample
from .style import BLUE, RED, figure, legend_below, line, log_axis

FEWEST_FOR_HILL = 5  # Fewer values give estimates off the scale.


def box_plot(values: Floats, threshold: float, unit: str) -> Figure:
    alt = (
        f"Box plot of all values on a log scale. The median is {np.median(values):.3g}, and "
        f"{np.mean(values > threshold):.0%} lie beyond the line at the threshold."
    )
    made, axes = figure(alt, height=1.9)
    sns.boxplot(x=values, ax=axes, color=BLUE, fliersize=3, width=0.5, boxprops={"alpha": 0.6})
    axes.axvline(threshold, color=RED, linestyle="--", label=f"threshold {threshold:g}")
    axes.set(xlabel=unit)
    log_axis(axes, "x")
    axes.legend(loc="upper right")
    return made


def paper_figure(tail: Tail) -> Figure:
    """The paper's Figure 1: distribution function and mean excess, with both fits."""
    alt = (
        "Left, the tail's distribution function as steps, beside the curves of two Pareto fits. "
        "Right, its mean excess as points, beside the rising line of each fit that has a mean."
    )
    made, (cdf, excess) = figure(alt, 2)
    x = tail.values / tail.scale
    cdf.ecdf(x, color="0.2", label="data")
    t, means = mean_excess(x)
    excess.plot(t, means, **DOTS)
    grid = np.geomspace(1, x[-1], 200)
    for index, (shape,) in enumerate(Sample(tail.residuals[None], ESTIMATORS).shape):
        label = f"{ESTIMATORS[index].upper()} fit, shape {shape:.3f}"
        cdf.plot(grid, 1 - grid**-shape, label=label, **line(index))
        if shape > 1:
            excess.plot(t, t / (shape - 1), **line(index))
    cdf.set(xlabel="value / threshold", ylabel="distribution function")
    excess.set(xlabel="t, in units of the threshold", ylabel="mean excess over t")
    legend_below(made, cdf)
    return made


def survival_and_qq(tail: Tail) -> Figure:
    alt = (
        "Left, the share of the tail above each amount, as points around the fitted line. Right, "
        "the sorted residuals against exponential quantiles, in the band that the fit allows."
    )
    made, (survival, qq) = figure(alt, 2)
    draw_survival(tail, survival).set(title="Survival")
    _draw_qq(tail.residuals, qq)
    return made


def _draw_qq(residuals: Floats, axes: Any) -> None:
    n = len(residuals)
    shown = thinned(n)
    above = n - shown
    expected = -np.log(above / (n + 1))
    # The survival function at an order statistic follows a beta law.
    low, high = (-np.log(betaincinv(above, shown + 1, p)) for p in (0.975, 0.025))
    axes.plot(expected, residuals[shown] / residuals.mean(), **DOTS)
    axes.plot(expected, expected, **line(0))
    axes.fill_between(expected, low, high, color=BLUE, alpha=0.15, label="95% band, point by point")
    axes.set(xlabel="exponential quantile", ylabel="residual, scaled to mean 1", title="QQ")
    axes.legend(loc="upper left")


def excess_and_hill(values: Floats | None, tail: Tail) -> Figure:
    """The Hill plot is that of ``values``, and is left out without them."""
    alt = "The mean excess over each amount of the tail, as points beside the fitted law's line."
    if values is None:
        made, excess = figure(alt)
    else:
        alt += " Beside it, the shape fitted to the largest values, against their number."
        made, (excess, hill) = figure(alt, 2)
        _draw_hill(values, tail.n, hill)
    _draw_mean_excess(tail, excess)
    return made


def _draw_mean_excess(tail: Tail, axes: Any) -> None:
    t, means = mean_excess(tail.values)
    shown = thinned(len(t))
    t, means = t[shown], means[shown]
    # A rounded value stands for its cell, and those above it begin at the cell's upper edge.
    to_edge = tail.cell_widths(t) / 2 if tail.data.is_rounded else 0.0
    axes.plot(t, means, **DOTS)
    axes.plot(t, tail.mean_excess(t + to_edge) + to_edge, **line(0))
    axes.set(xlabel="t", ylabel="mean excess over t", title="Mean excess")


def _draw_hill(values: Floats, in_tail: int, axes: Any) -> None:
    k, shapes = hill_estimates(values)
    shown = len(k) - 1 - thinned(len(k))  # Densest where k is small.
    shown = shown[k[shown] >= min(FEWEST_FOR_HILL, k[-1] / 2)]
    k, shapes = k[shown], shapes[shown]
    low, high = (shapes * gammaincinv(k, p) / k for p in (0.025, 0.975))
    axes.plot(k, shapes, color="0.2", linewidth=1)
    axes.fill_between(k, low, high, color=BLUE, alpha=0.15)
    axes.axvline(in_tail, color=RED, linestyle="--")
    axes.set(xlabel="number of largest values used", ylabel="shape", title="Hill")
    log_axis(axes, "x")


def scan(table: pd.DataFrame, marked: float | None, parameter: str = "shape") -> Figure:
    rejected = (table["pvalue"] <= LEVEL).sum()
    alt = (
        f"Left, the fitted {parameter} against the threshold, with its 95% interval. It runs from "
        f"{table[parameter].min():.3g} to {table[parameter].max():.3g}. Right, the p-value, which "
        f"is at most 5% at {rejected} of the {len(table)} thresholds."
    )
    made, panels = figure(alt, 2)
    draw_scan(panels, table, parameter, marked, LEVEL)
    return made


__getattr__ = retired_figure  # Some of the retired figures were in this module.
