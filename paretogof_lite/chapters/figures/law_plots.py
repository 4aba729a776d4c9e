"""Figures of laws and of the sampling distributions of statistics."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from ...checks import Floats
from ...paper.distributions import KnownDistribution
from ...paper.theory import mean_residual_life
from .style import BLUE, GREY, ORANGE, figure, guide, legend_below, line, log_axis

HIGHEST_SHAPE = 8  # A light tail's local shape soars, and would flatten the rest of its panel.


def survival_curves(laws: Sequence[KnownDistribution]) -> Figure:
    made, (plain, logs) = figure("Survival functions on linear and on logarithmic axes.", 2)
    near, far = np.linspace(1, 6, 200), np.geomspace(1, 100, 300)
    for index, law in enumerate(laws):
        plain.plot(near, law.survival(near), label=law.label, **line(index))
        logs.plot(far, law.survival(far), **line(index))
    plain.set(xlabel="x", ylabel="P(X > x)", title="Linear axes")
    logs.set(xlabel="x", title="Logarithmic axes", ylim=(1e-5, 1.5))
    log_axis(logs, "x")
    log_axis(logs, "y")
    legend_below(made, plain)
    return made


def residual_lives(laws: Sequence[KnownDistribution]) -> Figure:
    made, (plain, ratio) = figure("Mean residual life m(t), and m(t)/t, against t.", 2)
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
    alt = "The hazard of log X against x, with a panel for each family of alternatives."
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


def curves(frame: pd.DataFrame, ylabel: str, level: float | None = None, log: str = "") -> Figure:
    """A line for each column against the index, a guide at ``level``, and log axes for ``log``."""
    made, axes = figure(f"Line chart of {ylabel} against {frame.index.name}.")
    for index, name in enumerate(frame):
        axes.plot(frame[name], label=name, **line(index, marked=len(frame) < 20))
    if level is not None:
        guide(axes, level)
    axes.set(xlabel=frame.index.name, ylabel=ylabel)
    for which in log:
        log_axis(axes, which)
    legend_below(made, axes)
    return made


def convergence(draws: Mapping[str, Mapping[int, Floats]], limits: Sequence[float]) -> Figure:
    alt = "The median and the middle 90% of the statistic against sample size, with its limit."
    made, axes = figure(alt, len(draws), squeeze=False, sharey=True)
    for panel, (title, by_size), limit in zip(axes[0], draws.items(), limits, strict=True):
        low, middle, high = np.quantile(list(by_size.values()), [0.05, 0.5, 0.95], axis=1)
        panel.fill_between(list(by_size), low, high, color=BLUE, alpha=0.2, label="middle 90%")
        panel.plot(list(by_size), middle, label="median", **line(0, marked=True))
        guide(panel, limit, "Δ(F)")
        panel.set(title=title, xlabel="n")
        log_axis(panel, "x")
    axes[0, 0].set_ylabel(r"$\hat\Delta$")
    legend_below(made, axes[0, 0])
    return made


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


def linearization(influences: pd.DataFrame, averages: Floats, statistics: Floats) -> Figure:
    """Influence functions against x, and each sample's statistic against its mean influence."""
    alt = "The influence function, and a scatter plot of the statistic against its average."
    made, (functions, scatter) = figure(alt, 2)
    for index, name in enumerate(influences):
        functions.plot(influences[name], label=name, **line(index))
    guide(functions, 0)
    functions.set(xlabel="x", ylabel="influence ψ(x)")
    functions.legend()
    scatter.axline((0, 0), slope=1, color=GREY, linewidth=1)
    scatter.plot(averages, statistics, "o", color=BLUE, markersize=3, alpha=0.6)
    scatter.set(xlabel="average of ψ", ylabel=r"$\hat\Delta$")
    scatter.locator_params(nbins=4)
    return made


def variance_ratios(estimates: pd.DataFrame) -> Figure:
    """``estimates`` is indexed by estimator and n, and is already divided by the limit."""
    alt = "Simulated variance over its limit against sample size, with error bars."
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


def normal_qq(panels: Mapping[str, Mapping[str, Floats]]) -> Figure:
    alt = "Quantiles of the standardized statistic against those of the standard normal law."
    made, axes = figure(alt, len(panels), squeeze=False, sharey=True)
    probabilities = np.linspace(0.005, 0.995, 199)
    for panel, (title, samples) in zip(axes[0], panels.items(), strict=True):
        panel.axline((0, 0), slope=1, color=GREY, linewidth=1)
        for index, (label, values) in enumerate(samples.items()):
            quantiles = np.quantile(values, probabilities)
            panel.plot(ndtri(probabilities), quantiles, label=label, **line(index))
        panel.set(title=title, xlabel="normal quantile")
    axes[0, 0].set_ylabel("simulated quantile")
    legend_below(made, axes[0, 0])
    return made


def null_laws(panels: Mapping[str, Mapping[str, Floats]]) -> Figure:
    alt = "Simulated distribution functions of a statistic, one curve for each Pareto shape."
    made, axes = figure(alt, len(panels), squeeze=False, sharey=True)
    probabilities = np.linspace(0.002, 0.998, 300)
    for panel, (title, samples) in zip(axes[0], panels.items(), strict=True):
        for index, (label, values) in enumerate(samples.items()):
            panel.plot(
                np.quantile(values, probabilities), probabilities, label=label, **line(index)
            )
        low, high = np.quantile(np.concatenate(list(samples.values())), [0.02, 0.98])
        panel.set(title=title, xlabel="value of the statistic", xlim=(low, high))
        panel.locator_params("x", nbins=5)
    axes[0, 0].set_ylabel("distribution function")
    legend_below(made, axes[0, 0])
    return made


def against_null(panels: Mapping[str, tuple[float, Floats]], xlabel: str) -> Figure:
    """For each title, an observed statistic on the histogram of its null values."""
    alt = "Histograms of a statistic in null samples, with a line at the observed value."
    made, axes = figure(alt, len(panels), height=2.8, squeeze=False)
    for panel, (title, (observed, null)) in zip(axes[0], panels.items(), strict=True):
        span = np.quantile(null, [0, 0.998])
        panel.hist(
            null, bins=40, range=span, color=BLUE, alpha=0.6, linewidth=0, label="null samples"
        )
        panel.axvline(observed, color=ORANGE, linewidth=2, label="observed")
        panel.set(title=title, xlabel=xlabel, yticks=[])
        panel.locator_params("x", nbins=5)
    legend_below(made, axes[0, 0])
    return made
