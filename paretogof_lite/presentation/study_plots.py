"""Figures of simulated rejection rates."""

from collections.abc import Sequence

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..study.summaries import labelled, select
from .style import BLUE, GREY, ORANGE, TEST_LABELS, figure, guide, legend_below, line, log_axis

CALIBRATION_LABELS = {
    "fixed": "Critical values from P(2)",
    "bootstrap": "Bootstrap",
    "asymptotic": "Normal limit",
    "exact": "Exact",
}


def level_by_shape(rates: pd.DataFrame, n: int, test: str = "delta") -> Figure:
    """The book's central figure: a panel for each calibration, all on one scale."""
    chosen = select(rates, n=n, test=test)
    calibrations = [key for key in CALIBRATION_LABELS if key in set(chosen["calibration"])]
    alt = (
        "The share of true Pareto samples rejected, against the true shape, for each calibration. "
        "Only the exact calibration stays on the 5% line."
    )
    made, axes = figure(alt, 2, 2, height=5.6, sharex=True, sharey=True)
    for panel, calibration in zip(axes.flat, calibrations, strict=False):
        panel.axhspan(0.05, 1.05, color=ORANGE, alpha=0.07, linewidth=0)
        for index, estimator in enumerate(["mle", "mme"]):
            rows = select(chosen, calibration=calibration, estimator=estimator)
            look = line(3 * index, marked=True) | {"label": estimator.upper()}
            panel.plot(rows["parameter"], rows["rate"], **look)
        guide(panel, 0.05, "the promised 5%")
        # A square-root scale shows 5% and 100% in one picture.
        panel.set_yscale("function", functions=(lambda y: abs(y) ** 0.5, lambda y: y**2))
        panel.set(ylim=(0, 1.05), yticks=[0, 0.01, 0.05, 0.25, 0.5, 1])
        panel.set_title(CALIBRATION_LABELS[calibration], fontweight="bold")
        panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        log_axis(panel, "x")
    axes[1, 1].text(0.55, 0.75, "shaded: too many false alarms", color=GREY, fontsize=9)
    for panel in axes[1]:
        panel.set_xlabel("true Pareto shape α")
    made.supylabel("true Pareto samples rejected", fontsize=11)
    legend_below(made, axes[0, 0])
    return made


def ours_against_paper(both: pd.DataFrame) -> Figure:
    alt = "Scatter plot of our rejection rates against the paper's, and a histogram of the gaps."
    made, (scatter, gaps) = figure(alt, 2)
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


def power_by_size(rates: pd.DataFrame, laws: Sequence[str], tests: Sequence[str]) -> Figure:
    rows = -(-len(laws) // 3)
    alt = "Power against sample size for several tests, with a panel for each alternative."
    made, axes = figure(alt, 3, rows, height=2.1 * rows + 0.7, sharex=True, sharey=True)
    for panel, law in zip(axes.flat, laws, strict=False):
        for index, test in enumerate(tests):
            cells = select(labelled(rates), law=law, test=test)
            panel.plot(cells["n"], cells["rate"], label=TEST_LABELS[test], **line(index, True))
        panel.set(title=law, ylim=(0, 1.03))
    for panel in axes.flat[-3:]:
        panel.set_xlabel("n")
    made.supylabel("power", fontsize=11)
    legend_below(made, axes.flat[0], len(tests))
    return made


def dot_plot(power: pd.DataFrame) -> Figure:
    """A row for each law, and a mark for each column."""
    alt = "Dot plot of power, with a row for each alternative and a mark for each calibration."
    made, axes = figure(alt, height=0.21 * len(power) + 1.1)
    for index, name in enumerate(power):
        look = line(index, marked=True) | {"linestyle": "", "markersize": 6, "alpha": 0.85}
        axes.plot(power[name], power.index, label=CALIBRATION_LABELS.get(name, name), **look)
    axes.axvline(0.05, color=GREY, linewidth=1, linestyle="--")
    axes.set(xlabel="share of samples rejected", ylim=(len(power) - 0.4, -0.6), xlim=(-0.02, 1.02))
    axes.tick_params(labelsize=9)
    legend_below(made, axes)
    return made
