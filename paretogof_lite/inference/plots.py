"""The plots of a tail and of a scan. Matplotlib is imported when one is drawn, and not before."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats
from ..models.tail import Tail
from .record import FAR_BEYOND

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

WIDE_RANGE = 30  # Times. On a linear axis, a range this wide would flatten its lower end.
DOTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 3, "color": "0.2"}
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 1, "linestyle": "--"}
MOST_POINTS = 1500
DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (6, 3))]
Curve = tuple[str, Floats, Floats]  # A label, amounts and shares.


def new_axes(columns: int = 1, **options: Any) -> Any:
    from matplotlib import pyplot as plt

    return plt.subplots(1, columns, layout="constrained", **options)[1]


def thinned(count: int) -> Any:
    """Positions of at most 1,500 of ``count`` sorted points, densest among the largest."""
    if count <= MOST_POINTS:
        return np.arange(count)
    ranks_from_top = np.geomspace(1, count, MOST_POINTS).round().astype(int)
    return np.unique(count - ranks_from_top)


def log_axis(axes: Any, which: str) -> None:
    """A logarithmic axis with plain numbers. Call it after plotting."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    # A short span holds too few powers of ten to label the axis.
    if high < 3 * low:
        axis.set_major_locator(LogLocator(subs="all"))
    elif high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if max(size, 1e4) <= value < 1e3 * size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


def _observed_points(tail: Tail) -> tuple[Floats, Floats]:
    amounts, shares = tail.observed_survival()
    shown = thinned(len(amounts))
    return amounts[shown], shares[shown]


def _fitted_curve(tail: Tail, amounts: Floats) -> Curve:
    along = np.union1d(amounts, tail.scale)
    # Just below each amount, since the points are shares at or above it.
    shares = tail.survival(np.nextafter(along, -np.inf))
    fitted = ", ".join(f"{name} {value:.3g}" for name, value in tail.parameters.items())
    return f"fit, {fitted}", along[shares > 0], shares[shares > 0]


def draw_survival(tail: Tail, ax: "Axes | None", curves: Sequence[Curve] = ()) -> "Axes":
    """The data, with these curves or else with their own fit."""
    ax = ax or new_axes()
    amounts, shares = _observed_points(tail)
    label = "data (Kaplan–Meier)" if tail.data.is_partial else "data"
    ax.plot(amounts, shares, label=label, **DOTS)
    curves = curves or [_fitted_curve(tail, amounts)]
    for (label, along, curve), dashes in zip(curves, DASHES, strict=False):
        ax.plot(along, curve, linestyle=dashes, label=label)
    ax.set(xlabel="value", ylabel="share of the tail at or above it")
    if tail.scale > 0:
        log_axis(ax, "x")
    log_axis(ax, "y")
    ax.legend()
    return ax


def draw_return_levels(tail: Tail, ax: "Axes | None") -> "Axes":
    """The level for each return period, with its interval, over the values that were observed."""
    rate = tail.rate()
    ax = ax or new_axes()
    amounts, shares = _observed_points(tail)
    # By Weibull's plotting position, the largest of n values is exceeded with the chance 1/(n + 1).
    observed_periods = (1 + 1 / tail.n) / (rate * shares)
    ax.plot(observed_periods, amounts, label="data", **DOTS)
    shortest = 1.01 / rate  # Just above the threshold's own.
    years_observed = tail.n / rate
    longest = max(FAR_BEYOND * years_observed, 100)
    periods = np.geomspace(shortest, longest, 30)
    level, low, high = np.transpose([tail.return_level(period) for period in periods])
    (line,) = ax.plot(periods, level, label=f"{tail.law.removeprefix('the ')} fit")
    ax.fill_between(periods, low, high, color=line.get_color(), alpha=0.15, label="95% interval")
    ax.set(xlabel="return period, in years", ylabel="return level")
    log_axis(ax, "x")
    if level[0] > 0 and high[-1] > WIDE_RANGE * level[0]:
        log_axis(ax, "y")
    ax.legend(loc="upper left")
    return ax


def draw_scan(
    panels: Any, table: "pd.DataFrame", parameter: str, marked: float | None, level: float
) -> None:
    estimate, pvalue = panels
    u = table["threshold"]
    (line,) = estimate.plot(u, table[parameter], marker="o", markersize=4)
    band = table[f"{parameter}_low"], table[f"{parameter}_high"]
    estimate.fill_between(u, *band, color=line.get_color(), alpha=0.15)
    pvalue.plot(u, table["pvalue"], marker="o", markersize=4)
    pvalue.axhline(level, **GUIDE)
    estimate.set(xlabel="threshold", ylabel=f"{parameter}, with its 95% interval")
    pvalue.set(xlabel="threshold", ylabel="p-value", ylim=(-0.03, 1.03))
    for panel in panels:
        if marked is not None:
            panel.axvline(marked, color="C3", linestyle="--")
        if u.max() > 4 * u.min() > 0:
            log_axis(panel, "x")


def mean_excess(values: Floats) -> tuple[Floats, Floats]:
    """Each distinct value but the largest, and the mean excess of the values above it."""
    distinct, counts = np.unique(values, return_counts=True)
    sum_from = np.cumsum((distinct * counts)[::-1])[::-1]
    count_from = np.cumsum(counts[::-1])[::-1]
    mean_above = sum_from[1:] / count_from[1:]
    return distinct[:-1], mean_above - distinct[:-1]


def hill_estimates(values: Floats) -> tuple[Floats, Floats]:
    """k, and the MLE of the shape from the k largest values with the next as their threshold."""
    logs = np.log(np.sort(values[values > 0])[::-1])
    k = np.arange(1.0, len(logs))
    gaps = logs[:-1] - logs[1:]
    total_excess = np.cumsum(k * gaps)
    # Only between distinct values is "the k largest" the same as "those above a threshold".
    distinct = gaps > 0
    return k[distinct], k[distinct] / total_excess[distinct]


def default_rarities(tail: Tail) -> list[float]:
    """Three powers of ten, from the first that lies in the top half of the tail."""
    share, _ = tail.share()
    first = np.ceil(np.log10(2 / share))
    return [10 ** (first + more) for more in range(3)]
