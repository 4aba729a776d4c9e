"""The grid of a scan, and the limits of a method, against their descriptions."""

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.inference.grid import default_thresholds, fitting_part, short_threshold
from paretogof_lite.inference.method import Method
from paretogof_lite.inference.scan import forward_stop
from paretogof_lite.models.selection import select_tail

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")


def ideal(n):
    return stats.pareto.ppf((np.arange(n) + 0.5) / n, 1.5)


def sizes(longest, shortest):
    return sorted(set(np.round(np.geomspace(longest, shortest, 20))), reverse=True)


@pytest.mark.parametrize(("n", "shortest"), [(4, 3), (7, 3), (9, 4), (49, 24), (52, 25), (900, 25)])
def test_the_tail_shrinks_geometrically_to_25_or_to_half(n, shortest):
    x = ideal(n)
    assert [np.sum(x > u) for u in default_thresholds([0, -1, *x])] == sizes(n - 1, shortest)


def test_the_grid_counts_uncensored_values():
    x = ideal(300)
    for recording in ({"limit": x[200]}, {"censored": x >= x[200]}):
        assert list(default_thresholds(pg.Observations(x, **recording))) == list(
            default_thresholds(x[:200])
        )


def test_with_a_run_the_grid_goes_from_the_top_fifth_to_ten_episodes():
    x = ideal(600)
    apart = x.reshape(6, 100).T.ravel()  # The largest values never follow one another.
    grid = default_thresholds(pg.Observations(np.append(apart, np.zeros(400)), run=1))
    assert [np.sum(x > u) for u in grid] == sizes(200, 25)
    in_threes = np.hstack([x.reshape(200, 3), np.zeros((200, 2))]).ravel()
    grid = default_thresholds(pg.Observations(in_threes, run=1))
    assert [np.sum(x > u) for u in grid] == [n for n in sizes(200, 25) if n > 27]


def test_a_huge_table_is_scanned_from_a_million_values():
    x = ideal(1000)
    for each, above in ((20_000, 999), (25_000, 40)):
        grid = default_thresholds(pg.Observations(x, counts=np.full(1000, each)))
        assert np.sum(x > grid[0]) == above
        assert np.sum(x > grid[-1]) >= 2


@pytest.mark.parametrize("x", [[1, 2, 3], [1, 1, 2, 2, 2], [0, 1, 2, 3]])
def test_too_little_to_scan(x):
    with pytest.raises(ValueError, match="needs at least 4"):
        default_thresholds(x)
    assert list(default_thresholds([1, 2, 2, 3])) == [1]


def test_thresholds_that_leave_too_little_are_dropped_from_our_grid_and_refused_in_the_users():
    x = np.arange(1.0, 11)
    assert list(fitting_part(pg.Observations(x), x[5:9], "pareto")) == [6, 7]
    assert list(fitting_part(pg.Observations(x), x[7:9], "pareto")) == [8]
    with pytest.raises(ValueError, match="Too few"):
        pg.scan_thresholds(x, [1, 8])


@pytest.mark.parametrize(
    ("threshold", "next_value", "short"),
    [
        (1.234567, 9, 1.234567),
        (1.2345678, 9, 1.235),
        (123456789, 9e9, 123456789),
        (1.2345678, 1.2390, 1.235),
        (1.2345678, 1.2388, 1.2346),
        (1.2345678, 1.2345678, 1.2345678),
    ],
)
def test_a_short_threshold_moves_a_tenth_of_the_way_to_the_next_value(threshold, next_value, short):
    assert (
        short_threshold(np.array([1, threshold, next_value, 2 * next_value - threshold]), threshold)
        == short
    )


def test_a_row_of_a_scan_is_the_test_at_its_threshold():
    x = ideal(100)
    scan = pg.scan_thresholds(x, [2, 1], test="ks", model="gpd", n_resamples=39, rng=1)
    result = pg.gof_test(x, "ks", threshold=1, model="gpd", n_resamples=39, rng=1)
    row = scan.table.iloc[0]
    assert (row["n"], row["pvalue"], row["xi"]) == (100, result.pvalue, result.parameters["xi"])
    assert (row["shape_low"], row["shape_high"]) == result.shape_interval
    assert (row["xi_low"], row["xi_high"]) == result.tail.stable_interval()
    assert "ForwardStop at 5% picks the threshold 1.0, with 100 values above it" in scan.verdict


def test_forward_stop_needs_a_pvalue_that_can_reach_its_level():
    """−log(1 − 1/20) is above 0.05, and −log(1 − 1/21) is below."""
    assert forward_stop(np.array([1 / 21, 1 / 19]), 0.05)[1] == 1
    pg.scan_thresholds(ideal(30), [1], n_resamples=20)
    with pytest.raises(ValueError, match="no p-value is small enough"):
        pg.scan_thresholds(ideal(30), [1], n_resamples=19)


@pytest.mark.parametrize(
    ("n", "resamples"), [(3, 9999), (10_000, 9999), (10_001, 9799), (250_000, 399), (10**7, 199)]
)
def test_auto_draws_at_most_a_hundred_million_values(n, resamples):
    assert Method(n_resamples="auto").resamples(n) == resamples


@pytest.mark.parametrize(("test", "enough"), [("ad", 19), ("delta", 39), ("combined", 19)])
def test_too_few_resamples_for_5_percent_get_a_warning(test, enough):
    for resamples in (enough - 1, enough):
        notes = pg.gof_test(ideal(30), test, threshold=1, n_resamples=resamples).notes
        assert bool(notes) == (resamples < enough)


@pytest.mark.parametrize(
    ("key", "longest"), [("t_normal", 1000), ("t_laplace", 1000), ("g_m", 10_000)]
)
def test_the_longest_tail_whose_table_has_a_costly_test(key, longest):
    def obstacle(n, in_table):
        return Method(n_resamples="auto").obstacle(
            select_tail(ideal(n), 1), key, 2, in_table=in_table
        )

    assert obstacle(longest + 1, True).startswith("Left out")
    assert obstacle(longest, True) == obstacle(longest + 1, False) == ""
