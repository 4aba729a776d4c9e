"""The book's figures and folded tables, and the style in which a chapter draws one of its own."""

from ..._moved import retired_figure
from .claim_plots import over_time, shares_above, time_at_risk
from .data_plots import box_plot, paper_figure, scan, survival_and_qq
from .gpd_plots import mean_excess_lines, residual_life
from .law_plots import against_null, cancellation, hazards, residual_lives, variance_ratios
from .paper_tables import folded_power, published_table
from .power_explorer import explorer
from .price_plots import fitted_tails, price_intervals
from .study_plots import level_by_shape, power_by_size
from .style import figure, guide, legend_below, line, log_axis

__all__ = [
    "against_null",
    "box_plot",
    "cancellation",
    "explorer",
    "figure",
    "fitted_tails",
    "folded_power",
    "guide",
    "hazards",
    "legend_below",
    "level_by_shape",
    "line",
    "log_axis",
    "mean_excess_lines",
    "over_time",
    "paper_figure",
    "power_by_size",
    "price_intervals",
    "published_table",
    "residual_life",
    "residual_lives",
    "scan",
    "shares_above",
    "survival_and_qq",
    "time_at_risk",
    "variance_ratios",
]

__getattr__ = retired_figure  # Python asks it for any name that is not found here.
