"""How limits, deductibles, flags and times are read, on either side of each rule."""

import warnings
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import paretogof_lite as pg
from paretogof_lite.inference.record import missing_codes, warn_of_record
from paretogof_lite.models.selection import select_tail
from paretogof_lite.models.series import extremal_index
from paretogof_lite.models.timing import evenly_repeated, unexplained_gaps
from paretogof_lite.rivals.laws import LAWS

X = np.array([2.0, 3, 4, 5, 7, 9, 12, 20])


def tail_of(x=X, threshold=1, inclusive=False, **recording):
    return select_tail(pg.Observations(x, **recording), threshold, inclusive)


@pytest.mark.parametrize(
    ("name", "taken", "refused", "more"),
    [
        ("limit", 0.5, 0, {}),
        ("limit", 2.01, 2, {"deductible": 2}),
        ("deductible", 0, -0.1, {}),
        ("deductible", 2, 2.001, {}),
        ("deductible", 2.5, 2.501, {"resolution": 1}),
        ("deductible", 2 * 10**0.049, 2 * 10**0.051, {"log_resolution": 0.1}),
        ("counts", [1] + [0] * 7, [0] * 8, {}),
        ("counts", [2] * 8, [-1] + [2] * 7, {}),
        ("counts", [2] * 8, [1.5] + [2] * 7, {}),
        ("censored", [0, 1] * 4, [0, 2] * 4, {}),
        ("run", 1, 0, {}),
        ("run", "1s", "0s", {}),
        ("times", 1e6 - X, 1e6 + X, {}),
    ],
)
def test_the_edge_of_a_description(name, taken, refused, more):
    pg.Observations(X, **{name: taken}, **more)
    with pytest.raises(ValueError):
        pg.Observations(X, **{name: refused}, **more)


def test_the_first_value_at_fault_is_named():
    with pytest.raises(ValueError, match=r"2 value\(s\) lie below .* such as 3 with 3.5"):
        pg.Observations([-1, 3, 4, 5], deductible=[0, 3.5, 6, 1])
    with pytest.raises(ValueError, match=r"one is 0\.5\."):
        pg.Observations([1, 2, 3], counts=[1, 0.5, -1])
    with pytest.raises(ValueError, match=r"one value is 0\.5\."):
        select_tail([1, 0.5, 2.5], model="zeta")
    with pytest.raises(ValueError, match="position 1"):
        pg.Observations([1, 2, 3], times=np.array(["2020-01-01", "NaT", "NaT"], "M8[D]"))


@pytest.mark.parametrize(
    ("index", "counts", "is_table"),
    [
        (pd.Index([0, 1, 2], name="size"), [5, 3, 2], True),
        (pd.Index([0.0, 1, 2]), [5, 3, 2], True),
        (pd.Index([2, 0, 1]), [5, 3, 1], False),
        (pd.Index([1, 4, 9]), [5, 3, 2], False),
        (pd.Index([1, 4, 9]), [5, 3, 1], True),
        (pd.Index([0, 9, 4]), [5, 3, 2], True),
        (pd.Index([1, 1, 4], name="size"), [5, 3, 2], False),
        (pd.Index(list("abc"), name="size"), [5, 3, 2], False),
    ],
)
def test_what_looks_like_the_result_of_value_counts(index, counts, is_table):
    assert bool(pg.Observations(pd.Series(counts, index, name="count")).notes) == is_table


@pytest.mark.parametrize(
    ("pile", "count", "others", "is_code"),
    [
        (-999, 3, [1, 2], True),
        (-999, 2, [1, 2], False),
        (9999, 3, [1, 2], True),
        (5000, 3, [1, 2], False),
        (-8, 3, [-4, -3.9], True),
        (-8, 3, [-4.1, -4], False),
        (-999, 3, [-900, -899], True),
        (-10, 3, [0, 0.99], True),
        (-10, 3, [0, 1], False),
        (-10, 3, [0, 0.1, 0.2, 0.3, 0.4, 4, 900], True),  # Judged by five spaces,
        (-10, 3, [0, 0.1, 0.2, 0.3, 0.4, 6, 7], False),
        (-10, 6, [0, 0.1, 0.2, 0.3, 0.4, 4, 900], False),  # or by as many as the pile holds.
        (9.9, 3, [0.1, 0.2], True),
        (9, 3, [0.1, 0.2], False),
        (999.9999, 3, [1, 2], True),
        (999.99999, 3, [1, 2], False),
        (999_999_999_999, 3, [1, 2], True),
        (99, 3, [2], False),
        (0, 3, [100, 101], False),
    ],
)
def test_a_code_is_repeated_and_far_from_the_rest(pile, count, others, is_code):
    assert missing_codes(pg.Observations([pile] * count + others)) == [pile] * is_code


@pytest.mark.parametrize(("flags", "warned"), [(12, False), (13, True)])
def test_over_three_quarters_flagged_may_be_the_wrong_way_round(flags, warned):
    tail = tail_of(np.arange(2.0, 18), censored=np.arange(16) < flags)
    assert any(f"{flags} of the 16" in note for note in tail.notes) == warned


@pytest.mark.parametrize(("threshold", "inclusive", "n"), [(2, False, 7), (2, True, 8)])
def test_a_loss_on_its_start_is_kept_only_if_inclusive(threshold, inclusive, n):
    tail = tail_of(X, threshold, inclusive, limit=12)
    assert (tail.n, tail.n_censored) == (n, 2)
    assert tail.shape == pytest.approx((n - 2) / np.log(np.minimum(X, 12) / 2).sum())


@pytest.mark.parametrize(
    ("recording", "known"),
    [
        ({"deductible": [0, 0, 0, 0, 0, 0, 0, 3]}, True),
        ({"deductible": [0, 0, 0, 0, 0, 0, 0, 3.01]}, False),
        ({"censored": X == 4}, True),
        ({"censored": X == 2}, False),
    ],
)
def test_a_rate_needs_every_loss_above_the_threshold(recording, known):
    tail = tail_of(X, 3, years=4, **recording)
    if known:
        assert tail.rate() == 6 / 4
    else:
        with pytest.raises(ValueError, match="count of all losses"):
            tail.rate()


def test_rounded_limits_and_deductibles_move_inwards_to_whole_cells():
    """The deductible 0.7 becomes 1.5, and 3.2 becomes 3.5. The limit 12.2 becomes 11.5."""
    x, deductibles = np.append(X, [1, 6]), [0, 0.7, 3.2, 3.2, 0, 0, 0, 0, 0.7, 0]
    tail = tail_of(x, 0.5, resolution=1, deductible=deductibles, limit=12.2, censored=x == 6)
    starts = np.array([0.5, 1.5, 3.5, 3.5, 0.5, 0.5, 0.5, 0.5, 0.5])
    lower = np.array([1.5, 2.5, 3.5, 4.5, 6.5, 8.5, 11.5, 11.5, 6])
    upper = np.append(lower[:6] + 1, [np.inf] * 3)
    assert 0.5 * np.exp(tail.log_bounds()) == pytest.approx(np.array([starts, lower, upper]))

    def loss(shape):
        return -np.log((lower**-shape - upper**-shape) / starts**-shape).sum()

    best = optimize.minimize_scalar(loss, bounds=(0.1, 5), options={"xatol": 1e-9}).x
    assert (tail.shape, tail.n, tail.n_censored) == (pytest.approx(best), 9, 3)


def test_the_null_of_capped_cells_has_the_law_of_the_data(rng):
    def capped():
        x = np.round(1.5 * (1 + rng.pareto(1.5, 150)))
        return tail_of(np.minimum(x, 9), 1.5, resolution=1, limit=9)

    def bend(residuals):
        return np.std(residuals, axis=-1) / np.mean(residuals, axis=-1)

    tail = capped()
    of_data = [bend(capped().residuals) for _ in range(150)]
    assert stats.ks_2samp(of_data, bend(tail.simulate(rng, 999, tail.shape))).pvalue > 0.01


@pytest.mark.parametrize(("flags", "warned"), [(3, False), (4, True)])
def test_coarse_flags_matter_from_half_a_standard_error(flags, warned):
    losses = np.repeat([1.0, 2, 3], [60, 10, 4])
    x = np.append(losses, np.ones(flags))
    tail = tail_of(x, 0.5, resolution=1, censored=np.arange(len(x)) >= len(losses))
    # Each flagged 1 may have been 0.5. The whole time on test is about losses/shape.
    doubt = flags * np.log(2) / (len(losses) / tail.shape)
    assert (doubt > 0.5 / np.sqrt(len(losses))) == warned
    assert bool(tail.notes) == warned


def calendar(days):
    times = np.datetime64("2001-01-01", "s") + np.round(np.array(days) * 86400).astype("m8[s]")
    return pg.Observations(np.ones(len(times)), times=times).calendar


def with_gaps(*runs):
    return np.cumsum([0, *(gap for gap, count in runs for _ in range(count))])


@pytest.mark.parametrize(
    ("days", "regular"),
    [
        (with_gaps((1, 40), (2, 30), (3, 30)), True),
        (with_gaps((1, 39), (2, 31), (3, 30)), False),
        (with_gaps((10, 30), (11, 30), (20, 40)), True),
        (with_gaps((10, 30), (11.2, 30), (20, 40)), False),
        (with_gaps((1, 90), (0, 10)), True),
        (with_gaps((1, 89), (0, 11)), False),
        (with_gaps((1, 30), (300, 4)), True),
        (with_gaps((1, 30), (300, 5)), False),
        (with_gaps((1, 190), (300, 10)), True),
        (with_gaps((1, 189), (300, 11)), False),
        (with_gaps((1, 90), (20, 10)), True),
        (with_gaps((1, 90), (22, 10)), False),
    ],
)
def test_a_series_or_a_list_of_events(days, regular):
    assert calendar(days).regular == regular
    assert ("as events" in calendar(days).describe()) != regular


@pytest.mark.parametrize(
    ("days", "observed", "words"),
    [
        (np.arange(100), 100, "step of 1 day(s)."),
        (np.arange(100) / 24, 100 / 24, "step of 1 hour(s)."),
        (with_gaps((1, 50), (101, 1), (1, 48)), 100, f"rest of its {200 / 365.25:.4g} years."),
        ([day for day in range(70) if day % 7 < 5], 68, "step of 1 day(s)."),
        ([day for day in range(67) if day % 7 < 5], 49, f"rest of its {67 / 365.25:.4g} years."),
        ([0, 2, 30, 37, 100], 102, "between them observed."),
    ],
)
def test_the_days_that_were_observed(days, observed, words):
    assert calendar(days).years == pytest.approx(observed / 365.25)
    assert calendar(days).describe().endswith(words)


@pytest.mark.parametrize("text", ["604800s", "10080min", "168 hours", "7d", "1w"])
def test_the_units_of_a_run(text):
    assert pg.Observations(X, run=text).run == timedelta(weeks=1)


@pytest.mark.parametrize(
    ("waits", "index"),
    [
        ([1, 2, 1], 1),
        ([1, 1, 1, 9], 2 * 8**2 / (4 * 8 * 7)),
        ([0, 1, 1, 1, 1, 3], 2 * 2**2 / (6 * 2)),
    ],
)
def test_the_extremal_index_by_ferro_and_segers_formula(waits, index):
    assert extremal_index(np.array(waits, float)) == pytest.approx(index)


def test_an_automatic_run_leaves_as_many_episodes_as_the_index_implies():
    waits = np.array([1, 1, 1, 90, 1, 2, 1, 1, 50, 3, 1, 1, 70, 1, 4])
    x = np.zeros(waits.sum() + 1)
    x[np.cumsum([0, *waits])] = np.arange(2, 18)
    index = 2 * np.sum(waits - 1) ** 2 / (15 * np.sum((waits - 1) * (waits - 2)))
    tail = tail_of(x, run="auto")
    assert tail.n == int(index * 16) + 1 == 7
    assert tail.episodes.run == "gaps of more than 1 row(s)"


@pytest.mark.parametrize("outages", [1, 2, 5])
def test_a_gap_is_unexplained_beyond_the_f_laws_thousandth(outages):
    """A century of events, with waits whose ranked spacings are all as expected."""
    for factor, found in ((0.6, 0), (1.6, outages)):
        spacings = np.ones(100)
        spacings[outages - 1] = factor * stats.f(2, 40).isf(0.001)
        waits = np.cumsum((spacings / np.arange(1, 101))[::-1])
        places = unexplained_gaps(2000 + np.cumsum([0, *waits]), step=1)
        assert sorted(places) == list(range(100 - found, 100))


@pytest.mark.parametrize(
    ("rows", "even"),
    [
        ([3] * 5, True),
        ([3] * 4, False),
        ([1] * 50, False),
        ([2, 3] * 100, True),  # The dispersion is 1/3,
        ([2, 3] * 5, False),  # which so few dates may show by chance.
        ([5, 7] * 100, True),
        ([3, 5] * 100, False),  # Here it is 2/3.
    ],
)
def test_stations_repeat_their_dates_more_evenly_than_events(rows, even):
    assert evenly_repeated(np.repeat(2000.0 + np.arange(len(rows)), rows)) == even


def doubts(period=1.0, **recording):
    x = 2 + np.arange(float(len(recording["times"])))
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of_record(tail_of(x, **recording), period)
    return " ".join(str(warning.message) for warning in caught)


def dates(days):
    return np.datetime64("2001-01-01") + np.array(days, int)


def seasons(length, every=365):
    return dates(np.add.outer(every * np.arange(10), np.arange(length)).ravel())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"times": np.arange(2000.0, 2010), "period": 40}, ""),
        ({"times": np.arange(2000.0, 2010), "period": 41}, "beyond the record of 10 years"),
        ({"times": seasons(270)}, ""),
        ({"times": seasons(260)}, "cover only 73%"),
        ({"times": seasons(90)}, "whole length: Observations(x, years=10)."),
        ({"times": seasons(90)}, f"the level with Observations(x, years={900 / 365.25:.3g})."),
        ({"times": seasons(90, 730)}, f"length: Observations(x, years={6660 / 365.25:.3g})."),
        ({"times": seasons(90), "years": 10}, ""),
        ({"times": np.arange(3000.0, 3010)}, ""),
        ({"times": np.arange(3001.0, 3011)}, "times like 3001 for years"),
        ({"times": np.arange(3001.0, 3011), "years": 10}, ""),
        ({"times": dates(np.repeat(np.arange(400), 3))}, "about 3 rows for each"),
    ],
)
def test_doubts_about_a_record(options, words):
    found = doubts(**options)
    assert words in found and bool(found) == bool(words)


def test_an_outage_is_named_with_its_dates_and_the_years_without_it(rng):
    days = np.sort(rng.choice(3650, 200, replace=False))
    days[100:] += 2000
    gap, times = days[100] - days[99] - 1, dates(days)
    found = doubts(times=times)
    assert f"gap of {gap / 365.25:.3g} years, from {times[99]} to {times[100]}, which" in found
    assert f"years={(np.ptp(days) + 1 - gap) / 365.25:.3g})" in found


@pytest.mark.parametrize("key", LAWS)
@pytest.mark.parametrize("rate", [0.01, 1.1, 50])
@pytest.mark.parametrize("bend", [1e-6, 0.5, 30])
def test_every_member_that_a_search_may_try_reaches_beyond_the_data(key, rate, bend):
    law = LAWS[key].member(np.array([rate]), np.array([bend]), 2.0)
    hazards = law.hazard(np.array([0, 1, 2.0]))
    assert hazards[0] == pytest.approx(0, abs=1e-9) and np.isfinite(hazards).all()
    assert (np.diff(hazards) >= 0).all()
