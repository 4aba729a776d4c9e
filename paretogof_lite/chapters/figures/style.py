"""The one style of all figures."""

from typing import Any

import seaborn as sns
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from ...inference.plots import DASHES
from ...inference.plots import log_axis as log_axis
from ...paper.statistics import TESTS

_palette = sns.color_palette("colorblind")
BLUE, ORANGE, GREEN, RED, PURPLE = _palette[:5]
COLOURS = [BLUE, ORANGE, GREEN, RED, PURPLE, _palette[9]]
# Lines differ in dash and marker too, so that nothing rests on colour alone.
MARKERS = "osD^vP"
GREY = "0.35"
WIDTH, HEIGHT = 7.4, 3.3  # Inches. That width fills the book's column.

TEST_LABELS = {key: test.label for key, test in TESTS.items()} | {
    "delta": r"$\hat\Delta$",
    "g_i": "$G_I$",
    "g_m": "$G_M$",
    "i_n2": "$I_{n,2}$",
    "combined": "combined",
}


def use_style() -> None:
    """Give every later Matplotlib figure the book's colours, fonts and size."""
    settings = {
        "figure.figsize": (WIDTH, HEIGHT),
        "figure.autolayout": True,
        "font.family": "DejaVu Sans",
        "grid.color": "0.92",
        "legend.fontsize": 9,
    }
    sns.set_theme(style="whitegrid", palette=COLOURS, font_scale=0.9, rc=settings)


def figure(
    alt: str, columns: int = 1, rows: int = 1, height: float = HEIGHT, **options: Any
) -> Any:
    """A figure and its axes. ``alt`` describes it to a reader who cannot see it."""
    use_style()
    size = (WIDTH, height)
    made, axes = plt.subplots(rows, columns, figsize=size, layout="constrained", **options)
    made.set_label(alt)
    return made, axes


def line(index: int, marked: bool = False) -> dict[str, Any]:
    """The look of the line with this index."""
    index %= len(COLOURS)
    look = {"color": COLOURS[index], "linestyle": DASHES[index]}
    if marked:
        look |= {"marker": MARKERS[index], "markersize": 4}
    return look


def guide(axes: Any, height: float, label: str | None = None) -> None:
    axes.axhline(height, color=GREY, linewidth=1, linestyle="--", label=label)


def legend_below(made: Figure, axes: Any, columns: int = 4) -> None:
    handles, labels = axes.get_legend_handles_labels()
    made.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
