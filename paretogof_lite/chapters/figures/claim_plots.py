"""Figures of a portfolio of claims."""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.dates import DateFormatter, YearLocator
from matplotlib.figure import Figure

from ...checks import Floats
from .style import BLUE, figure, legend_below, line, log_axis


def over_time(dates: pd.Series, portfolios: Mapping[str, Floats]) -> Figure:
    alt = "Each loss as a vertical line at its date, with a panel for each portfolio on one scale."
    made, axes = figure(alt, len(portfolios), squeeze=False, sharey=True)
    for panel, (title, losses) in zip(axes[0], portfolios.items(), strict=True):
        panel.vlines(dates, 0, losses, color=BLUE, linewidth=1)
        panel.set(title=title, ylim=(0, None))
        panel.xaxis.set(major_locator=YearLocator(5), major_formatter=DateFormatter("%Y"))
    axes[0, 0].set_ylabel("loss (million kroner)")
    return made


def shares_above(losses: Floats, survival: Callable[[Floats], Floats], label: str) -> Figure:
    """The share of the losses that reach each amount, beside a fitted survival function."""
    alt = "The share of losses that reach each amount, and a fit, on linear and logarithmic axes."
    made, (plain, logs) = figure(alt, 2)
    ordered = np.sort(losses)
    shares = np.arange(len(ordered), 0, -1) / len(ordered)
    amounts = np.geomspace(ordered[0], ordered[-1], 200)
    for panel, title in ((plain, "Linear axes"), (logs, "Logarithmic axes")):
        panel.plot(ordered, shares, "o", color=BLUE, markersize=3, label="losses")
        panel.plot(amounts, survival(amounts), label=label, **line(1))
        panel.set(title=title, xlabel="x (million kroner)")
    plain.set_ylabel("share of losses that reach x")
    logs.set_ylim(shares[-1] / 20, 1.5)
    log_axis(logs, "x")
    log_axis(logs, "y")
    legend_below(made, plain)
    return made


def time_at_risk() -> Figure:
    alt = (
        "Five claims as lines over their time at risk. Two start late, at a deductible, and two "
        "end in an arrow. The three known losses cut the time into four bands."
    )
    made, axes = figure(alt, height=2.6)
    claims = [  # A name, where it enters and leaves, and whether its loss is known.
        ("plain", 0, 0.5, True),
        ("open", 0, 0.8, False),
        ("deductible", 0.3, 1.2, True),
        ("plain ", 0, 1.7, True),  # The space gives it a row of its own.
        ("deductible, capped", 0.7, 2.0, False),
    ]
    for name, start, end, known in claims:
        marker = "o" if known else ">"
        axes.plot([start, end], [name, name], color="0.15", marker=marker, markevery=[1])
    known_ends = [end for _, _, end, known in claims if known]
    last_end = max(end for _, _, end, _ in claims)
    for band, (left, right) in enumerate(pairwise([0, *known_ends, last_end]), 1):
        shade = 0.2 if band % 2 else 0.07
        axes.axvspan(left, right, color=BLUE, alpha=shade, linewidth=0)
        axes.text((left + right) / 2, -0.55, f"$s_{band}$", ha="center", size=12)
    axes.set(xlabel="t = log(loss / threshold)", ylim=(4.5, -1.2))
    axes.grid(False)
    return made
