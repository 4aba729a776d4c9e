"""Which values form a tail, and which cells they stand for, against cases worked by hand."""

import numpy as np
import pytest
from scipy import optimize, stats

import paretogof_lite as pg
from paretogof_lite.models import rounding
from paretogof_lite.models.gpd import grouped, likelihood
from paretogof_lite.models.selection import select_tail

X = np.array([2.0, 2, 3, 5, 8, 13])


@pytest.mark.parametrize("model", ["pareto", "gpd"])
@pytest.mark.parametrize(
    ("threshold", "inclusive", "kept"),
    [(None, False, X[2:]), (None, True, X[1:]), (2, False, X[2:]), (2, True, X)],
)
def test_one_copy_of_the_minimum_is_spent_on_the_threshold(threshold, inclusive, kept, model):
    tail = select_tail(X[::-1], threshold, inclusive, model=model)
    assert (list(tail.values), tail.threshold, tail.n_left_out) == (list(kept), 2, 6 - len(kept))


@pytest.mark.parametrize("percent", [0, 10, 29, 57, 58.5, 95])
def test_a_percentile_is_the_lower_of_numpys(percent, rng):
    x = np.sort(1 + rng.pareto(2, 101))
    assert select_tail(rng.permutation(x), f"{percent}%").threshold == x[int(percent)]


@pytest.mark.parametrize("text", ["100%", "-1%", "50", "half%"])
def test_other_texts_are_no_percentile(text):
    with pytest.raises(ValueError, match="percentile below 100"):
        select_tail(X, text)


@pytest.mark.parametrize(
    ("x", "words"), [([0], "constant"), ([2, 2], "every value is 2"), ([1], "Too few")]
)
def test_constant_values(x, words):
    with pytest.raises(ValueError, match=words):
        select_tail(x)


def test_a_test_needs_three_episodes():
    def series(episodes):
        x = np.zeros(40)
        x[[1, 2, 3, 11, 21][: episodes + 2]] = [2, 3, 4, 5, 6][: episodes + 2]
        return pg.Observations(x, run=3)

    assert list(select_tail(series(3), 1).values) == [4, 5, 6]
    with pytest.raises(ValueError, match=r"The 4 values above the threshold form only 2 episode"):
        select_tail(series(2), 1)


@pytest.mark.parametrize(
    ("low", "recording", "negate", "gpd"),
    [
        ([0, -1], {}, False, True),
        ([-2, -1], {}, True, True),
        ([-2, -1], {"limit": 50}, False, False),
        ([-2, -1], {"log_resolution": 0.1, "coarsen": True}, True, False),
    ],
)
def test_the_cures_for_a_minimum_that_is_no_scale(low, recording, negate, gpd):
    with pytest.raises(ValueError, match=r"^2 value\(s\) are zero or negative") as refusal:
        select_tail(pg.Observations([*low, 0.5, *range(1, 8)], **recording))
    assert ("pass -x" in str(refusal.value), "gpd" in str(refusal.value)) == (negate, gpd)


def test_a_minimum_may_be_small_but_not_zero():
    assert select_tail(X / 10).scale == 0.2
    for threshold, words in ((None, "zero or negative"), (0, "The threshold is 0,")):
        with pytest.raises(ValueError, match=words):
            select_tail([0, *X], threshold)


@pytest.mark.parametrize("model", ["pareto", "gpd"])
@pytest.mark.parametrize(
    ("more", "threshold", "inclusive", "scale", "n", "note"),
    [
        ([], 2, False, 2.5, 4, ""),
        ([], 1.5, False, 1.5, 6, ""),
        ([], 1.6, False, 2.5, 4, ""),
        ([], 1.5, True, 1.5, 6, ""),
        ([], 1.55, True, 1.55, 6, "begin at 1.55."),
        ([], 2, True, 2, 6, "begin at 2."),  # The data were cut at the threshold.
        ([1], 2, True, 1.5, 6, "begin at 1.5."),  # They were not.
        ([], None, True, 2.5, 4, "lowest cell was left out"),
    ],
)
def test_where_a_rounded_law_begins(more, threshold, inclusive, scale, n, note, model):
    tail = select_tail([*more, *X], threshold, inclusive, resolution=1, model=model)
    assert (tail.scale, tail.n) == (scale, n)
    notes = [text for text in tail.notes if "lowest cell" in text]
    assert len(notes) == bool(note) and note in "".join(notes)


def test_zeros_show_that_data_were_not_cut_only_if_the_law_can_hold_them():
    x = [0, *X]
    assert select_tail(x, 2, True, 1).scale == 2
    assert select_tail(x, 2, True, 1, "gpd").scale == 1.5
    assert select_tail(x, 0.0005, True, 1).scale == 0.0005  # Its cell would begin below zero.


def test_a_cell_of_magnitudes_is_whole():
    data = pg.Observations(10 ** (X / 10), log_resolution=0.1)
    assert select_tail(data, 10**0.2, inclusive=True).scale == pytest.approx(10**0.15)


@pytest.mark.parametrize("model", ["pareto", "gpd"])
@pytest.mark.parametrize("start", [1.5, 1.8])
def test_residuals_are_the_fitted_hazards_at_the_mid_quantiles_of_each_cell(model, start, rng):
    x = np.sort(np.round(start * (1 + rng.pareto(2, 60))))
    tail = select_tail(x, start, inclusive=True, resolution=1, model=model)

    def law_at(point):
        if model == "pareto":
            return stats.pareto(point[0], scale=start)
        return stats.genpareto(point[0], start, point[1])

    def loss(point):
        law = law_at(point)
        return -np.log(law.sf(x - 0.5) - law.sf(x + 0.5)).sum()

    fitted = list(tail.parameters.values())
    assert optimize.approx_fprime(fitted, loss) == pytest.approx(0, abs=1e-3)
    law = law_at(fitted)
    place = np.array([(i - np.sum(x < v) + 0.5) / np.sum(x == v) for i, v in enumerate(x)])
    hazards = -np.log((1 - place) * law.sf(x - 0.5) + place * law.sf(x + 0.5))
    assert tail.residuals * (tail.shape if model == "pareto" else 1) == pytest.approx(hazards)


def test_residuals_of_counts_are_the_same_for_their_steps(rng):
    x = np.sort(rng.zipf(2.2, 200))
    tail = select_tail(x, 2, inclusive=True, model="zeta")
    x, law = x[x > 1], stats.zipf(tail.shape + 1)
    place = np.array([(i - np.sum(x < v) + 0.5) / np.sum(x == v) for i, v in enumerate(x)])
    assert tail.residuals == pytest.approx(
        -np.log((law.sf(x - 1) - place * law.pmf(x)) / law.sf(1))
    )
    assert tail.survival([0, 2, 7.5]) == pytest.approx(law.sf([1, 2, 7]) / law.sf(1))
    amounts, shares = tail.observed_survival()
    assert shares == pytest.approx([np.mean(x >= amount) for amount in amounts])


@pytest.mark.parametrize(
    ("model", "resolution", "inclusive"),
    [
        ("pareto", 1, False),
        ("pareto", 1, True),
        ("gpd", 1, False),
        ("gpd", 1, True),
        ("zeta", None, True),
    ],
)
def test_a_null_sample_is_treated_as_data_from_the_fitted_law_would_be(
    model, resolution, inclusive, rng
):
    def fitted(x):
        return select_tail(x, 2, inclusive, resolution, model)

    tail = fitted(np.round(2 + 2 * rng.pareto(2, 300)))
    sums = np.cumsum(
        np.random.default_rng(5).standard_exponential(tail.n) / np.arange(tail.n, 0, -1)
    )
    as_data = fitted(np.round(tail.inverse_survival(np.exp(-sums))))
    null = tail.simulate(np.random.default_rng(5), 1, tail.shape)
    assert null[0] == pytest.approx(as_data.residuals)


@pytest.mark.parametrize(
    ("x", "model", "resolution"),
    [([1] * 9 + [2], "pareto", 1), ([1] * 9 + [2], "zeta", None), ([1] * 9 + [2, 3], "gpd", 1)],
)
def test_the_null_holds_no_sample_that_would_be_refused(x, model, resolution, rng):
    tail = select_tail(x, 0.5, resolution=resolution, model=model)
    null = tail.simulate(rng, 200, tail.shape)
    assert np.isfinite(null).all()
    # These data are as poor in cells as is allowed, so many null samples are just like them.
    assert np.isclose(null, tail.residuals).all(axis=1).mean() > 0.04


@pytest.mark.parametrize("step", [0.1, 1 / 7, 25, 0.003])
@pytest.mark.parametrize("multiples", [[3, 4, 9], [-7, 0, 5, 18], [1000, 1099, 2000, 70_001]])
def test_the_step_that_is_guessed_is_the_greatest_common_divisor(step, multiples):
    assert rounding.guess_resolution(step * np.array(multiples)) == pytest.approx(step, rel=1e-5)


def test_no_step_is_guessed_with_over_100_to_the_smallest_gap():
    assert rounding.guess_resolution(np.array([1000.0, 1100, 1301])) == 1
    assert rounding.guess_resolution(np.array([1000.0, 1101, 1300])) is None


@pytest.mark.parametrize("unit", [1, 3.7, 0.001])
@pytest.mark.parametrize("step", [0.1, 0.25, np.log10(2)])
def test_a_logarithmic_step_is_guessed_from_five_values_in_any_unit(step, unit):
    values = unit * 10 ** (step * np.array([1, 2, 4, 7, 11]))
    assert rounding.guess_log_resolution(values) == pytest.approx(step, rel=0.005)
    assert rounding.guess_log_resolution(values[:4]) is None
    assert rounding.guess_log_resolution(np.append(0, values)) is None


@pytest.mark.parametrize(
    ("name", "near", "far"),
    [("resolution", 10.0009, 10.0011), ("log_resolution", 10**1.028, 10**1.2)],
)
def test_a_value_may_lie_only_a_little_off_its_step(name, near, far):
    assert select_tail(pg.Observations([10, 100, 1000, near], **{name: 1}), 1).n == 4
    with pytest.raises(ValueError, match=rf"{far:.12g}\)? is not a multiple of the {name} 1\."):
        select_tail(pg.Observations([10, 100, 1000, far], **{name: 1}), 1)


@pytest.mark.parametrize(
    ("threshold", "inclusive", "first"),
    [(None, False, 2), (2, False, 3), (2, True, 2), (2.5, True, 3), (2.5, False, 3), (0, False, 1)],
)
def test_the_first_count(threshold, inclusive, first):
    tail = select_tail([0, *X], threshold, inclusive, model="zeta")
    assert (tail.scale, tail.n) == (first, np.sum(first <= X))


def test_the_summary_of_counts_gives_both_exponents(rng):
    tail = select_tail(rng.zipf(2.5, 300), model="zeta")
    low, high = tail.stable_interval()
    rows = dict(tail.describe_fit(tail.shape, "mle", "approximate"))
    assert f"s = {tail.shape + 1:.4g}, from {low + 1:.4g} to {high + 1:.4g}." in rows["Exponent"]


@pytest.mark.parametrize("shape", [0.9, 1.1, 3])
@pytest.mark.parametrize("model", ["pareto", "gpd", "zeta"])
def test_the_mean_excess_is_the_area_under_the_survival_function(model, shape):
    x = 20 * ((np.arange(400) + 0.5) / 400) ** (-1 / shape)
    tail = select_tail(np.ceil(x) if model == "zeta" else x, 20, model=model)
    expected = np.inf
    if shape > 1 and model == "zeta":
        s = tail.shape + 1
        expected = stats.zipf(s).mean() - np.arange(1, 31) @ stats.zipf(s).pmf(np.arange(1, 31))
        expected = expected / stats.zipf(s).sf(30) - 30
    elif shape > 1:
        xi, sigma = 1 / tail.shape, tail.parameters.get("sigma", 20 / tail.shape)
        expected = stats.genpareto(xi, scale=sigma + 10 * xi).mean()
    assert tail.mean_excess(np.array([30.0])) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("xi", "n", "kind", "words"),
    [
        (0.3, 300, "approximate", "heavy, with the survival exponent 1/xi = {shape:.4g}"),
        (0.05, 100, "approximate", "not settled"),
        (-0.05, 100, "approximate", "not settled"),
        (-0.45, 300, "approximate", "ends at {end:.6g}"),
        (-0.55, 300, "rough", "ends at {end:.6g}"),
        (-0.7, 20, "rough", "ends at {end:.6g}"),
    ],
)
def test_the_summary_of_a_gpd_says_what_its_interval_settles(xi, n, kind, words):
    tail = select_tail(stats.genpareto(xi, 5, 2).ppf((np.arange(n) + 0.5) / n), 5, model="gpd")
    rows = dict(tail.describe_fit(tail.shape, "mle", "approximate"))
    end = stats.genpareto(tail.xi, 5, tail.sigma).support()[1]
    assert rows["Fitted tail"].startswith(words.format(shape=1 / tail.xi, end=end))
    assert f"(MLE); {kind} 95%" in rows["xi"]
    assert ("-1 or less" in rows["xi"]) == (n == 20)


@pytest.mark.parametrize("phi", [-1.5, -0.01, 0.5, 3])
@pytest.mark.parametrize("in_cells", [False, True])
def test_the_slopes_of_the_search_are_the_derivatives_of_the_profile(in_cells, phi, rng):
    """A wrong second derivative would only slow the search, so no fit would show it."""
    y = np.sort(3 * rng.pareto(3, 80))
    if in_cells:
        cells = grouped.tabulate(np.floor(y)[None], 0.7)
        slope, bend, _ = grouped._slopes(np.array([phi]), *cells)
        heights = grouped.profile(cells, np.expm1(phi + np.array([-1e-3, 0, 1e-3]))).log_likelihood
    else:
        slope, bend, _ = likelihood._slopes(np.array([phi]), y[None] / y[-1])
        theta = np.expm1(phi + np.array([-1e-3, 0, 1e-3]))
        heights = likelihood.profile(y / y[-1], theta).log_likelihood / 80
    assert slope == pytest.approx((heights[2] - heights[0]) / 2e-3, rel=1e-4)
    assert bend == pytest.approx(np.diff(heights, 2) / 1e-6, rel=1e-4)
