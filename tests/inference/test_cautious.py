"""The cautious range against its definition, for every model and way of recording."""

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.chapters.studies.series_study import draw_days

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
RNG = np.random.default_rng(4)
X = 10 * (1 + RNG.pareto(1.5, 3000))
OPEN_AT = 10 * (1 + RNG.pareto(0.4, 3000))
DEDUCTIBLES = RNG.choice([5.0, 8.0, 10.0], 3000)
RECORDINGS = {
    "plain": (X, {}, "pareto"),
    "rounded": (np.round(X), {"resolution": 1}, "pareto"),
    "coarsened": (X, {"resolution": 5, "coarsen": True}, "pareto"),
    "log rounded": (10 ** np.round(np.log10(X), 1), {"log_resolution": 0.1}, "pareto"),
    "limit": (np.minimum(X, 500), {"limit": 500}, "pareto"),
    "rounded limit": (np.minimum(np.round(X), 500), {"limit": 500, "resolution": 1}, "pareto"),
    "deductibles": (X * DEDUCTIBLES / 10, {"deductible": DEDUCTIBLES}, "pareto"),
    "frequencies": (X, {"counts": np.resize([1, 2], 3000)}, "pareto"),
    "gpd": (X, {}, "gpd"),
    "rounded gpd": (np.round(X), {"resolution": 1}, "gpd"),
    "zeta": (np.floor(X), {}, "zeta"),
}


def fit(x, threshold, **options):
    return pg.gof_test(x, threshold=threshold, n_resamples=9, rng=1, **options)


def spanned(intervals):
    return min(low for _, low, _ in intervals), max(high for _, _, high in intervals)


def test_the_ends_are_those_of_four_hill_estimates():
    """From the pivot and Jeffreys' law, by SciPy's random draws."""
    ordered = np.sort(X)[::-1]
    ends = []
    for k in (400, 200, 100, 50):
        total = np.log(ordered[:k] / ordered[k]).sum()
        shapes = stats.gamma(k).rvs(200_000, 1) / total
        shares = stats.beta(k + 0.5, 3000 - k + 0.5).rvs(200_000, 2)
        ends.append(np.quantile(ordered[k] * (shares / 1e-4) ** (1 / shapes), [0.025, 0.975]))
    result = fit(X, ordered[400])
    estimate, low, high = result.quantile(0.9999, cautious=True)
    assert estimate == result.quantile(0.9999).estimate
    assert (low, high) == pytest.approx((np.min(ends), np.max(ends)), rel=0.015)


@pytest.mark.parametrize("name", RECORDINGS)
def test_it_spans_the_fits_that_a_user_would_make_by_hand(name):
    values, recording, model = RECORDINGS[name]
    data = pg.Observations(values, per_year=300, **recording)
    fits = [fit(data, 25, model=model)]
    for _ in range(3):
        largest_first = fits[-1].tail.values[::-1]
        fits.append(fit(data, largest_first[len(largest_first) // 2], model=model))
    for method, asked in [("quantile", [0.9995]), ("layer", [150, 300]), ("return_level", [20])]:
        by_hand = [getattr(one, method)(*asked) for one in fits]
        estimate, *ends = getattr(fits[0], method)(*asked, cautious=True)
        assert estimate == by_hand[0].estimate
        assert ends == pytest.approx(spanned(by_hand), rel=0.01)
        assert ends[1] - ends[0] > by_hand[0].high - by_hand[0].low


@pytest.mark.parametrize("model", ["pareto", "gpd"])
def test_episodes_keep_their_peaks(model):
    days = draw_days(np.random.default_rng(1), 365 * 40, "autoregression", 0.9)
    result = fit(pg.Observations(days, per_year=365, run=3), 2.2, model=model)
    peaks = np.sort(result.episodes["peak"])[::-1]
    alone = pg.Observations(peaks, per_year=len(peaks) / 40)
    thresholds = [2.2, *(peaks[len(peaks) // part] for part in (2, 4, 8))]
    by_hand = [fit(alone, u, model=model).return_level(50) for u in thresholds]
    assert result.return_level(50, cautious=True)[1:] == pytest.approx(spanned(by_hand))


def test_open_claims_between_the_thresholds_leave_a_return_level_its_range():
    open_at = np.maximum(OPEN_AT, 30)
    data = pg.Observations(np.minimum(X, open_at), censored=open_at < X, per_year=300)
    result = fit(data, 25)
    same_rarity = result.quantile(1 - 1 / 6000, cautious=True)
    assert result.return_level(20, cautious=True) == pytest.approx(same_rarity, rel=0.01)
    assert same_rarity.high > 1.1 * result.return_level(20).high


@pytest.mark.parametrize(
    ("n", "sizes"),
    [(19, []), (20, [10]), (30, [15, 10]), (71, [35, 17, 10]), (1000, [500, 250, 125])],
)
def test_it_halves_the_tail_down_to_ten_values(n, sizes):
    assert [refit.n for refit in fit(X[:n], 10)._cautious.refits] == sizes


def test_under_a_low_limit_each_refit_keeps_a_third_of_the_uncensored_values():
    limit = np.sort(X[:400])[90]
    refits = fit(pg.Observations(X[:400], limit=limit), 10)._cautious.refits
    assert [refit.n - refit.n_censored for refit in refits] == [30, 10, 5]


def test_a_tail_too_short_to_refit_says_so():
    result = fit(X[:19], 10)
    with pytest.warns(pg.ParetoWarning, match="too short to refit"):
        assert result.quantile(0.99, cautious=True) == result.quantile(0.99)


def test_an_amount_below_the_top_half_says_so():
    result = fit(X, 10)
    with pytest.warns(pg.ParetoWarning, match="lower half"):
        assert result.quantile(0.3, cautious=True) == result.quantile(0.3)


def test_what_the_fit_refuses_the_range_refuses():
    with pytest.raises(ValueError, match="below the threshold"):
        fit(X, 100).quantile(0.5, cautious=True)


def test_the_scan_says_which_range_to_quote():
    assert "cautious=True" in pg.scan_thresholds(X[:200], n_resamples=99, rng=1).verdict
