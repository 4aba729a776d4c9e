"""Figures that the chapters now draw in the open, or do without."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray
from scipy.special import ndtri

from ..chapters.figures.data_plots import scan
from ..chapters.figures.study_plots import CALIBRATION_LABELS, _narrow
from ..chapters.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    TEST_LABELS,
    figure,
    guide,
    legend_below,
    line,
    log_axis,
)
from ..checks import Floats
from ..inference.plots import DOTS
from ..inference.result import GofResult
from ..paper.distributions import KnownDistribution
from ..paper.theory import null_influence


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


def influence(shape: float) -> Figure:
    x = np.linspace(1, 1000 ** (1 / shape), 200)
    lines = {e.upper(): null_influence(x, shape, e) for e in ("mle", "mme")}
    return curves(pd.DataFrame(lines, index=pd.Index(x, name="x")), "influence ψ(x)", level=0)


def spliced_scan(table: pd.DataFrame, picked: float | None, splice: float, shape: float) -> Figure:
    """A scan of data whose tail is known."""
    made = scan(table, None)
    for panel in made.axes:
        panel.axvline(splice, color="0.1", label="where the tail begins")
        if picked is not None:
            panel.axvline(picked, color=RED, linestyle="--", label="threshold picked")
    made.axes[0].axhline(shape, color=GREY, linestyle=":", label="true shape")
    legend_below(made, made.axes[0])
    return made


def picked_fits(picks: pd.DataFrame, splice: float, shape: float) -> Figure:
    alt = "The shape fitted at each picked threshold, with its 95% interval, beside the truth."
    made, axes = figure(alt, height=2.8)
    reach = [picks["shape"] - picks["shape_low"], picks["shape_high"] - picks["shape"]]
    axes.errorbar(picks["threshold"], picks["shape"], reach, fmt="o", color=BLUE, capsize=3)
    axes.axvline(splice, color=GREY, linewidth=1, linestyle="--")
    guide(axes, shape)
    axes.set(xlabel="threshold picked", ylabel="shape")
    return made


def seasons(days: pd.DataFrame, threshold: float) -> Figure:
    """``days`` has the columns ``date`` and ``pm25``."""
    years = days.groupby(days["date"].dt.year)
    alt = "Daily PM2.5 in each year's season, with the days above the threshold marked."
    made, axes = figure(alt, years.ngroups, height=2.7, sharey=True, squeeze=False)
    for panel, (year, rows) in zip(axes[0], years, strict=True):
        readings = rows["pm25"].reset_index(drop=True)
        panel.plot(readings, color=GREY, linewidth=1)
        panel.plot(readings[readings >= threshold], **DOTS | {"color": RED})
        guide(panel, threshold)
        panel.set(title=str(year), xlabel="day of season")
    axes[0, 0].set_ylabel("PM2.5")
    return made


def picked_thresholds(picks: pd.DataFrame, splice: float, shape: float) -> Figure:
    alt = "Histograms of the threshold that the scan picked and of the shape fitted there."
    made, axes = figure(alt, 2, height=2.8)
    for panel, column, truth in zip(axes, ["threshold", "shape"], [splice, shape], strict=True):
        sns.histplot(picks[column].dropna(), ax=panel, color=ORANGE, bins=20)
        panel.axvline(truth, color="0.1", linestyle="--")
        panel.set(xlabel=f"picked {column}", ylabel="samples")
    return made


def ranked_claims(amounts: Floats, capped: NDArray[np.bool_]) -> Figure:
    made, axes = figure("The sorted claims, with arrows on those that reached their limit.")
    rank = np.arange(1, len(amounts) + 1)
    axes.plot(rank[~capped], amounts[~capped], label="known loss", **DOTS)
    axes.plot(rank[capped], amounts[capped], "^", color=RED, label="capped at its limit")
    axes.set(xlabel="rank", ylabel="claim, in dollars")
    log_axis(axes, "y")
    axes.legend()
    return made


def two_fits(result: GofResult, other: GofResult | None, name: str = "") -> Figure:
    """The plot of ``result``, and beside its fit that of ``other``."""
    made, axes = figure("The observed survival function and the fitted law, on logarithmic axes.")
    result.plot(axes)
    if other is not None:
        ends = np.array([other.scale, result.tail.values[-1]])
        label = f"{name}, shape {other.shape:.3g}"
        axes.plot(ends, other.tail.survival(ends), label=label, **line(1))
        axes.legend()
    return made


def count_frequencies(counts: NDArray[np.int64]) -> Figure:
    alt = "The frequency of each count, and the share of counts at least as large, on log axes."
    made, (exactly, at_least) = figure(alt, 2)
    k, frequencies = np.unique(counts, return_counts=True)
    exactly.plot(k, frequencies, **DOTS)
    at_least.plot(k, np.cumsum(frequencies[::-1])[::-1] / len(counts), **DOTS)
    exactly.set(xlabel="k", ylabel="words that occur k times")
    at_least.set(xlabel="k", ylabel="share that occur at least k times")
    for panel in (exactly, at_least):
        log_axis(panel, "x")
        log_axis(panel, "y")
    return made


def ours_against_paper(both: pd.DataFrame) -> Figure:
    alt = "Scatter plot of our rejection rates against the paper's, and a histogram of the gaps."
    made, (scatter, gaps) = _narrow(alt, 2, height=2.8)
    scatter.scatter(both["paper"], both["rate"], s=5, color=BLUE, alpha=0.4, linewidths=0)
    scatter.axline((0, 0), slope=1, color=GREY, linewidth=1)
    scatter.set(xlabel="the paper's rate", ylabel="our rate")
    sns.histplot(both["gap"], ax=gaps, color=BLUE, binwidth=0.005)
    gaps.set(xlabel="ours minus the paper's", ylabel="cells")
    gaps.locator_params("x", nbins=5)
    return made


def heat_map(power: pd.DataFrame) -> Figure:
    """Power in percent, with the best of each row in bold."""
    alt = "Heat map of power, with a row for each alternative and a column for each test."
    made, axes = figure(alt, height=0.25 * len(power) + 1.1)
    percent = 100 * power.rename(columns=TEST_LABELS)
    look = {"ax": axes, "cmap": "cividis", "vmin": 0, "vmax": 100, "cbar": False, "fmt": ".0f"}
    best = percent.round().eq(percent.round().max(axis=1), axis=0)
    for hidden, weight in ((best, "normal"), (~best, "bold")):
        sns.heatmap(
            percent, mask=hidden, annot=True, annot_kws={"size": 8, "weight": weight}, **look
        )
    axes.set(xlabel="", ylabel="")
    axes.grid(False)
    axes.xaxis.tick_top()
    axes.tick_params(length=0, labelsize=9)
    axes.tick_params("x", labelrotation=40)
    return made


def dot_plot(power: pd.DataFrame) -> Figure:
    """A row for each law, and a mark for each column."""
    alt = "Dot plot of power, with a row for each alternative and a mark for each way of testing."
    made, axes = _narrow(alt, height=0.2 * len(power) + 1.1)
    for index, name in enumerate(power):
        look = line(index, marked=True) | {"linestyle": "", "markersize": 6, "alpha": 0.85}
        axes.plot(power[name], power.index, label=CALIBRATION_LABELS.get(name, name), **look)
    axes.axvline(0.05, color=GREY, linewidth=1, linestyle="--")
    axes.set(xlabel="share of samples rejected", ylim=(len(power) - 0.4, -0.6), xlim=(-0.02, 1.02))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend_below(made, axes)
    return made
