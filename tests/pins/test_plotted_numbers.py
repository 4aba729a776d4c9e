"""What the plots draw, against the definitions."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.inference import plots
from paretogof_lite.models.selection import select_tail

X = np.array([2.0, 2, 3, 5, 5, 5, 8, 13, 21, 40])
DISTINCT = np.unique(X)
AT_OR_ABOVE = np.array([np.mean(amount <= X) for amount in DISTINCT])


def axes(columns=1):
    return Figure().subplots(1, columns)


def band(ax, x):
    """The lower and upper edge of the shaded band at each x."""
    corners = ax.collections[0].get_paths()[0].vertices
    heights = [corners[corners[:, 0] == place, 1] for place in x]
    return np.array([(min(some), max(some)) for some in heights])


@pytest.mark.parametrize(
    ("recording", "edges"),
    [
        ({}, DISTINCT),
        ({"resolution": 1}, DISTINCT - 0.5),
        ({"resolution": 1, "limit": 100}, [*DISTINCT - 0.5]),
        ({"limit": 100}, DISTINCT),
    ],
)
def test_the_points_are_the_shares_at_or_above_each_edge(recording, edges):
    tail = select_tail(pg.Observations(X, **recording), 1.5)
    ax = plots.draw_survival(tail, axes())
    points, fit = ax.lines
    assert points.get_xydata() == pytest.approx(np.transpose([edges, AT_OR_ABOVE]))
    assert ("Kaplan" in points.get_label()) == ("limit" in recording)
    x, y = fit.get_data()
    assert (x[0], x[-1]) == (1.5, edges[-1])
    assert y == pytest.approx(stats.pareto.sf(x, tail.shape, scale=1.5))


def test_a_cell_of_logarithms_is_drawn_at_its_lower_edge():
    tail = select_tail(pg.Observations(10 ** (X / 10), log_resolution=0.1), 1)
    assert tail.observed_survival()[0] == pytest.approx(10 ** ((DISTINCT - 0.5) / 10))


def test_the_fit_to_counts_includes_each_count():
    tail = select_tail(X, model="zeta")
    x, y = plots.draw_survival(tail, axes()).lines[1].get_data()
    law = stats.zipf(tail.shape + 1)
    assert y == pytest.approx(law.sf(x - 1) / law.sf(1))


@pytest.mark.parametrize(("threshold", "scale"), [(0.5, "log"), (0, "linear")])
def test_amounts_are_on_a_log_axis_if_they_are_positive(threshold, scale):
    ax = plots.draw_survival(select_tail(X, threshold, model="gpd"), axes())
    assert (ax.get_xscale(), ax.get_yscale()) == (scale, "log")


@pytest.mark.parametrize(("power", "years", "scale"), [(1, 5, "log"), (0.1, 50, "linear")])
def test_return_levels(power, years, scale):
    tail = select_tail(pg.Observations(X**power, per_year=10 / years), 1)
    ax = plots.draw_return_levels(tail, axes())
    points, fit = ax.lines
    # Weibull's plotting position: the k-th largest of n is exceeded with the chance k/(n + 1).
    periods = years / 10 / (10 * AT_OR_ABOVE / 11)
    assert points.get_xydata() == pytest.approx(np.transpose([periods, DISTINCT**power]))
    x, y = fit.get_data()
    assert (x[0], x[-1]) == pytest.approx((1.01 * years / 10, max(100, 4 * years)))
    assert y == pytest.approx((x * 10 / years) ** (1 / tail.shape))
    assert band(ax, x[:1])[0] == pytest.approx(tail.return_level(x[0])[1:])
    assert ax.get_yscale() == scale


@pytest.mark.parametrize(
    ("thresholds", "marked", "scale"),
    [([2, 8], None, "linear"), ([0.2, 0.9], 0.2, "log"), ([0, 8], 0.0, "linear")],
)
def test_a_scan(thresholds, marked, scale):
    columns = {"xi": [1, 2], "xi_low": [0, 1], "xi_high": [3, 5], "pvalue": [0.01, 0.5]}
    table, panels = pd.DataFrame({"threshold": thresholds} | columns), axes(2)
    plots.draw_scan(panels, table, "xi", marked, 0.1)
    assert band(panels[0], thresholds).tolist() == [[0, 3], [1, 5]]
    assert [list(line.get_ydata()) for line in panels[1].lines[:2]] == [[0.01, 0.5], [0.1, 0.1]]
    assert [line.get_xdata()[0] for line in panels[0].lines[1:]] == (
        [] if marked is None else [marked]
    )
    assert panels[1].get_ylim() == pytest.approx((0, 1), abs=0.05)
    assert panels[0].get_xscale() == scale


@pytest.mark.parametrize(
    ("limits", "labels"),
    [
        ((20, 59), "20 30 40 50"),
        ((20, 61), "20 50"),
        ((0.2, 59), "0.2 0.5 1 2 5 10 20 50"),
        ((0.2, 61), "1 10"),
        ((900, 2e6), "1000 10k 100k 1M"),
        ((9e7, 2e12), "100M 1G 10G 100G 1e+12"),
    ],
)
def test_a_log_axis_has_plain_numbers(limits, labels):
    ax = axes()
    ax.set_xlim(limits)
    plots.log_axis(ax, "x")
    ticks = [tick for tick in ax.get_xticks() if limits[0] <= tick <= limits[1]]
    assert ax.xaxis.get_major_formatter().format_ticks(ticks) == labels.split()


def test_thinning_keeps_both_ends_and_all_the_largest_points():
    assert list(plots.thinned(1500)) == list(range(1500))
    kept = plots.thinned(100_000)
    assert kept[0] == 0 and 700 < len(kept) <= 1500
    assert list(kept[-100:]) == list(range(99_900, 100_000))


def test_hills_estimates_skip_ties_and_values_that_are_not_positive():
    k, shapes = plots.hill_estimates(np.array([-1, 0, 0.5, *X]))
    above = [X[u < X] / u for u in [*DISTINCT[-2::-1], 0.5]]
    assert list(k) == [len(ratios) for ratios in above]
    assert shapes == pytest.approx([1 / np.log(ratios).mean() for ratios in above])


@pytest.mark.parametrize(("rows", "first"), [(45, 10), (55, 100)])
def test_the_usual_quantiles_begin_in_the_upper_half_of_the_tail(rows, first):
    tail = select_tail([*X, *np.ones(rows - 10)], 1)
    assert plots.default_rarities(tail) == [first, 10 * first, 100 * first]
