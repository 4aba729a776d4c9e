"""The bootstrap of the rivals, and the search for causes in the law, on either side of each rule."""

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.models.selection import select_tail
from paretogof_lite.rivals import misspecification
from paretogof_lite.rivals.bootstrap import Bootstrap
from paretogof_lite.rivals.laws import RIVALS, Truncated, best_fit
from paretogof_lite.rivals.misspecification import _body_differs, misspecifications


def ideal(n):
    """Standard exponential values with no noise in them."""
    return stats.expon.ppf((np.arange(n) + 0.5) / n)


def tail_of(logs, **recording):
    return select_tail(pg.Observations(np.exp(logs), **recording), 1)


@pytest.mark.parametrize(
    ("n", "budget", "resamples"),
    [
        (100, np.inf, 999),
        (100, 80_000, 799),
        (100, 79_999, 599),
        (100, 10, 199),
        (5_000, 2e6, 399),
        (1_000_000, 2e6, 399),  # Null samples are no longer than 5,000.
    ],
)
def test_resamples_are_whole_batches_within_the_budget(n, budget, resamples, rng):
    assert Bootstrap(rng, 999, budget).resamples(n) == resamples


LONG = 6_000


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (0, stats.expon.ppf(0.05) / LONG),
        (-1, np.log(LONG) + stats.gumbel_r.ppf(0.975)),
        (-1, np.log(LONG) + stats.gumbel_r.ppf(0.025)),
    ],
    ids=["smallest too small", "largest too large", "largest too small"],
)
def test_a_long_tail_is_judged_by_the_limit_laws_of_its_extremes(place, value, rng):
    """One of three nearly independent p-values is 0.05, and the others are large."""
    logs = ideal(LONG)
    logs[place] = value
    if place == -1:
        logs = np.minimum(logs, value)
    pvalue = Bootstrap(rng, 3999).fit_of_null(tail_of(logs / 2))
    assert pvalue == pytest.approx(1 - 0.95**3, abs=0.03)


def test_a_long_tail_is_rejected_for_a_large_ad_and_not_for_a_gap_at_the_threshold(rng):
    bootstrap, logs = Bootstrap(rng, 199), ideal(LONG)
    assert bootstrap.fit_of_null(tail_of(np.maximum(logs, 8 / LONG))) > 0.5
    assert bootstrap.fit_of_null(tail_of(logs + 0.15 * np.sin(np.minimum(logs, np.pi)) ** 4)) < 0.03


def test_a_law_that_gives_a_value_no_chance_gets_the_smallest_pvalue(rng):
    logs = ideal(50)
    logs[-2] = logs[-1]  # A second value on the end of the law.
    tail = tail_of(logs)
    assert Bootstrap(rng, 199).fit_of(tail, Truncated.fit(tail.residuals)) == 1 / 200


@pytest.mark.parametrize("n", [300, LONG])
def test_a_rival_passes_on_its_own_quantiles_and_fails_on_anothers(n, rng):
    tail, bootstrap = tail_of(stats.halfnorm.isf(np.exp(-ideal(n)))), Bootstrap(rng, 199)
    assert bootstrap.fit_of(tail, best_fit("lognormal", tail.residuals)) > 0.5
    assert bootstrap.fit_of(tail, best_fit("pareto", tail.residuals)) < 0.05


class Scripted:
    """Stands in for the simulations, and notes which were asked for."""

    def __init__(self, own=None, against=0.05, upper=0.05):
        self.own, self.pvalue_against, self.upper = own or {}, against, upper
        self.contested, self.checked, self.sizes = [], [], []

    def against(self, tail, keys):
        self.contested += keys
        return dict.fromkeys(keys, self.pvalue_against)

    def fit_of(self, tail, law):
        key = next(key for key, family in RIVALS.items() if isinstance(law, family))
        self.checked.append(key)
        return self.own.get(key, 0.0)

    def fit_of_null(self, tail):
        self.sizes.append(tail.n)
        return self.upper


def half_normal(n, **recording):
    return tail_of(stats.halfnorm.isf(np.exp(-ideal(n))), **recording)


def gains_of(tail):
    gains = {key: best_fit(key, tail.residuals).gain(tail.residuals).item() for key in RIVALS}
    return dict(sorted(gains.items(), key=lambda item: -item[1]))


@pytest.mark.parametrize("n", [60, 230, 260, 280, 500, 900])
def test_rivals_within_5_of_the_best_are_checked_and_a_gain_of_12_needs_no_test(n):
    tail, script = half_normal(n), Scripted()
    gains = gains_of(tail)
    close = [key for key, gain in gains.items() if gain > max(max(gains.values()) - 5, 0)]
    assert misspecifications(tail, script) == []
    assert script.checked == close
    assert script.contested == [key for key in close if gains[key] < 12]


def test_a_rival_that_does_not_beat_pareto_is_not_checked():
    script = Scripted(against=0.051)
    misspecifications(half_normal(60), script)
    assert script.contested and not script.checked


def test_the_search_ends_with_three_rivals_that_fit():
    tail, script = half_normal(60), Scripted(dict.fromkeys(RIVALS, 0.051))
    assert [cause.key for cause in misspecifications(tail, script)] == list(gains_of(tail))[:3]
    assert len(script.checked) == 3


@pytest.mark.parametrize(
    ("pvalue", "named", "narrowly"),
    [(0.01, False, False), (0.011, True, True), (0.05, True, True), (0.051, True, False)],
)
def test_only_the_best_rival_may_pass_narrowly(pvalue, named, narrowly):
    tail = half_normal(60)
    best, second, third, *_ = gains_of(tail)
    causes = misspecifications(tail, Scripted({best: pvalue, second: 0.05, third: 0.5}))
    assert [cause.key for cause in causes] == ([best, third] if named else [third])
    assert ("narrowly" in causes[0].text) == narrowly


@pytest.mark.parametrize(
    ("recording", "offered"),
    [({}, True), ({"log_resolution": 0.001, "coarsen": True}, False)],
)
def test_the_gpd_is_offered_as_a_model_where_it_takes_the_data(recording, offered):
    x = 1 + stats.genpareto(0.2).isf(np.exp(-ideal(300)))
    tail = select_tail(pg.Observations(x, **recording), 1)
    (cause,) = misspecifications(tail, Scripted({"gpd": 0.5}))
    assert ('model="gpd"' in cause.text) == offered


def broken(n):
    """Half of the values lie below e, with the shape log 2, and the rest have the shape 3."""
    hazards = ideal(n)
    return tail_of(np.minimum(hazards / np.log(2), 1 + (hazards - np.log(2)) / 3))


def test_the_threshold_that_is_named_is_the_first_of_its_grid_near_the_break():
    tail, script = broken(2000), Scripted(upper=0.051)
    (cause,) = misspecifications(tail, script)
    sizes = np.geomspace(1999, 25, 24).astype(int)
    assert script.sizes == [sizes[sizes < 1100][0]]
    assert f"The {script.sizes[0]:,} values above" in cause.text and "shape 3)" in cause.text


def test_every_higher_threshold_is_tried_down_to_25_values():
    tail, script = broken(2000), Scripted(upper=0.05)
    assert misspecifications(tail, script) == []
    sizes = np.geomspace(1999, 25, 24).astype(int)
    assert script.sizes == list(sizes[sizes < 1100])


@pytest.mark.parametrize(("gain", "differs"), [(3.9, False), (4.1, True)])
def test_the_body_differs_if_two_more_shapes_gain_4(gain, differs):
    """Spacings of 1 − d and 1 + d in the halves of the body, and of 1 above it."""
    d = np.sqrt(1 - np.exp(-gain / 20))
    spacings = np.repeat([1 - d, 1 + d, 1], [20, 20, 60])
    tail = tail_of(np.cumsum(spacings / np.arange(100, 0, -1)))
    assert _body_differs(tail, 60) == differs


@pytest.mark.parametrize("n", [400, 3000])
def test_a_smooth_law_gets_no_threshold_though_every_upper_tail_passes(n):
    script = Scripted({"lognormal": 0.5}, upper=0.9)
    assert [cause.key for cause in misspecifications(half_normal(n), script)] == ["lognormal"]
    assert len(script.sizes) == 1


@pytest.mark.parametrize(("n", "named"), [(150, False), (900, True)])
def test_a_short_upper_tail_must_beat_the_laws_fitted_to_twice_its_values(n, named):
    assert bool(misspecifications(broken(n), Scripted(upper=0.9))) == named


def test_a_rival_with_any_gain_at_all_is_contested():
    tail, script = tail_of(ideal(60) ** 0.95), Scripted(against=1)
    gains = gains_of(tail)
    assert all(0 < gain < 1 for gain in gains.values())
    misspecifications(tail, script)
    assert script.contested == list(gains)


@pytest.mark.parametrize(
    ("n", "n_upper", "refitted"),
    [(1200, 499, True), (1200, 500, False), (30_000, 599, True), (30_000, 600, False)],
)
def test_an_upper_tail_is_short_below_500_values_or_a_fiftieth(n, n_upper, refitted, monkeypatch):
    fitted_to = []

    def record(key, logs):
        fitted_to.append(len(logs))
        return best_fit(key, logs)

    monkeypatch.setattr(misspecification, "best_fit", record)
    tail = tail_of(ideal(n))
    upper = select_tail(tail.data, tail.values[-n_upper - 1])
    misspecification._straightens(tail, upper, [])
    assert set(fitted_to) == ({2 * n_upper} if refitted else set())
