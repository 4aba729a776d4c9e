"""Each sign of a caveat or a cause, on data that lie just to either side of its rule."""

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.inference import clusters
from paretogof_lite.inference.assumptions import caveats_of, diagnose, edge_values
from paretogof_lite.inference.method import Method
from paretogof_lite.inference.ties import Ties
from paretogof_lite.models.selection import select_tail
from paretogof_lite.rivals.artefacts import artefacts


def ideal(n, shape=1.5):
    """Pareto values above 1, sorted, with no noise and no ties."""
    return stats.pareto.ppf((np.arange(n) + 0.5) / n, shape)


def tail_of(x, threshold=1, model="pareto", **recording):
    return select_tail(pg.Observations(x, **recording), threshold, model=model)


def ties_of(values, counts, threshold=0.5, **recording):
    return Ties(tail_of(np.repeat(values, counts), threshold, **recording))


def remedies(x, threshold=1, **recording):
    return [(c.key, c.remedy) for c in caveats_of(tail_of(x, threshold, **recording), Method())]


def heaped(n, heaps):
    return np.sort(np.append(ideal(n), np.repeat(list(heaps), list(heaps.values()))))


@pytest.mark.parametrize(
    ("values", "counts", "expected"),
    [
        ([1, 2, 3, 5], 10, True),
        ([1, 2, 3, 5], 9, False),
        ([1, 2, 3, 4.85], 10, False),
        ([1, 2, 3, 5], [10, 10, 10, 9], False),  # The wide gap may be chance.
        ([1, 2, 4], [10, 10, 10], True),
        ([1, 2, 4], [9, 10, 10], False),
        ([1, 2, 4, 8, 16, 32], 10, False),  # Rounded on a log scale.
        ([*range(1, 30), 31], 10, True),
        ([*range(1, 31), 32], 10, False),
    ],
)
def test_size_classes(values, counts, expected):
    assert ties_of(values, counts).are_classes == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 20, 21, 40], True),
        ([1, 20, 22, 40], True),
        ([0, 21, 22, 40], False),
        ([-1, 2, 3, 4], False),
        ([1, 2, 3, 4.5], False),
        ([2, 4, 6, 8], False),
        ([1, 2, 3, 2.0**53], False),
        ([1, 2, 3, 2.0**53 - 1], True),
    ],
)
def test_what_could_be_counts(values, expected):
    assert ties_of(values, 1).could_be_counts == expected


@pytest.mark.parametrize(("ratio", "explained"), [(0.98, False), (1.02, True)])
def test_cells_explain_ties_if_they_would_give_a_tenth_of_them(ratio, explained):
    x = np.repeat(ideal(100), 2)
    ties = Ties(tail_of(x))
    tied_pairs_per_width = 200 * stats.pareto.pdf(x, ties.tail.shape).sum() / 2
    assert ties.explained_by(ratio * 100 / 10 / tied_pairs_per_width) == explained


@pytest.mark.parametrize(
    ("counts", "is_heap"),
    [
        ([1, 1, 1, 1, 1, 1, 2], False),
        ([1, 1, 1, 1, 1, 1, 3], True),
        ([2, 2, 2, 2, 2, 2, 4], False),
        ([2, 2, 2, 2, 2, 2, 5], True),
        ([1, 3, 3, 1, 1, 3, 5], False),  # Only the five below it count.
        ([9, 1, 1, 9, 9, 1, 3], True),
    ],
)
def test_a_heap_at_the_top_has_three_values_and_over_twice_the_usual(counts, is_heap):
    assert ties_of(ideal(7), counts).heaps()[-1] == is_heap


@pytest.mark.parametrize("usual", [2, 3, 6, 11, 30])
@pytest.mark.parametrize("place", [1, 10])
def test_a_heap_within_is_one_that_poisson_neighbours_would_not_give(usual, place):
    """At twice their mean, and at the level 1% shared among the 20 values."""
    repeats = next(k for k in range(2, 200) if stats.poisson.sf(k - 1, 2 * (usual - 1)) < 0.01 / 20)
    for count, is_heap in ((repeats, False), (repeats + 1, place == 10)):
        counts = np.full(20, usual)
        counts[place] = count
        # The second value borrows its neighbours from above, itself among them.
        assert list(np.flatnonzero(ties_of(ideal(20), counts).heaps())) == [place] * is_heap


def test_a_heap_on_the_threshold_is_none():
    assert not ties_of(ideal(20), [30, *[1] * 19]).heaps().any()


@pytest.mark.parametrize(
    ("heaps", "step"),
    [
        ({2: 9, 3: 9, 4: 9}, 1),
        ({2: 9, 3: 9, 4: 2}, 1),
        ({2: 9, 3: 9, 5: 9}, None),
        ({3: 9, 4: 9, 5: 9}, None),
        ({2: 9, 3: 9}, None),
        ({2: 9, 3: 9, 4: 9, 5: 9, 500: 9}, None),  # Five policy limits.
        ({2: 9, 3: 9, 4: 9, 5: 9, 6: 9, 500: 9}, 1),
    ],
)
def test_favoured_amounts_lie_on_the_three_lowest_multiples(heaps, step):
    ties = Ties(tail_of(heaped(200, heaps)))
    assert ties.favoured_step(ties.heaps()) == step


def test_favoured_amounts_leave_room_for_a_cap_at_the_top():
    x = heaped(200, {2: 9, 3: 9, 4: 9, 5: 9, 6: 9, 500: 9})
    assert remedies(x) == [("ties", {"resolution": 1, "coarsen": True}), ("cap", {"limit": 500})]


@pytest.mark.parametrize(
    ("n", "amount", "count", "is_limit"),
    [
        (200, 5.25, 3, True),
        (200, 5.25, 2, False),
        (200, 5.251, 4, False),
        (200, 5.251, 5, True),
        (2500, 4, 10, True),  # 313 others lie above it, so it stops 3.1% of those that reach it.
        (2500, 4, 9, False),
    ],
)
def test_a_limit_stops_3_percent_and_is_round_if_it_stops_few(n, amount, count, is_limit):
    x = heaped(n, {amount: count})
    found = remedies(x)
    assert [key for key, _ in found] == ["cap"] * is_limit
    if is_limit:
        assert list(found[0][1]["limit"]) == list(np.where(x == amount, x, np.inf))


@pytest.mark.parametrize(
    ("heaps", "named"),
    [
        ({3: 9, 5: 10, 7: 11, 9: 12, 11: 13}, "55 values are heaped at 3, 5, 7, 9, 11, as"),
        (
            {3: 9, 5: 10, 7: 11, 9: 12, 11: 13, 13: 14},
            "69 values are heaped at 5, 7, 9, 11, 13, ...,",
        ),
    ],
)
def test_the_five_largest_heaps_are_named(heaps, named):
    (caveat,) = caveats_of(tail_of(heaped(200, heaps)), Method())
    assert named in caveat.text


@pytest.mark.parametrize(
    ("heaps", "recording", "key"),
    [
        ({5: 9, 10: 9}, {}, "cap"),
        ({5: 9, 10: 9}, {"limit": 900}, "ties"),
        ({5: 9, 10: 9}, {"censored": np.zeros(218, bool)}, "ties"),
        ({5: 9, 500: 9}, {"limit": 900}, "cap"),
        ({999: 9}, {}, "missing"),
    ],
)
def test_what_heaps_are_taken_for(heaps, recording, key):
    assert [found for found, _ in remedies(heaped(200, heaps), **recording)] == [key]


@pytest.mark.parametrize(
    ("n", "repeats", "heavy"), [(100, 10, True), (100, 9, False), (12, 3, True), (12, 2, False)]
)
def test_ties_are_heavy_from_three_and_a_tenth_of_the_values(n, repeats, heavy):
    x = ideal(n - repeats)
    assert remedies(np.sort([*x, *x[:repeats]])) == [("ties", {})] * heavy


@pytest.mark.parametrize(("threshold", "counts"), [(999, True), (1000, False)])
def test_whole_numbers_from_1000_up_are_amounts(threshold, counts):
    x = np.append(1, np.ceil(threshold * ideal(300, 30)))
    (caveat,) = caveats_of(tail_of(x, threshold), Method())
    assert caveat.remedy == {"resolution": 1}
    assert ('model="zeta" fits them' in caveat.text) == counts


def test_a_remedy_brings_the_estimator_and_the_calibration_that_it_needs():
    tail = tail_of(np.minimum(ideal(200), 5))
    found = diagnose(tail, Method("mme", "asymptotic")).remedy
    assert found == {"limit": 5, "estimator": "mle", "calibration": "exact"}


def from_spacings(spacings):
    return tail_of(np.exp(np.cumsum(spacings / np.arange(len(spacings), 0, -1))))


@pytest.mark.parametrize(
    ("first", "size"),
    [([0.045], 1), ([0.055], 0), ([0.055, 0.01, 0.01], 3), ([1e-4] * 60, 51)],
)
def test_values_near_the_threshold_have_a_twentieth_of_the_usual_gaps(first, size):
    spacings = np.append(first, np.ones(100 - len(first)))
    tail = from_spacings(spacings)
    edge = edge_values(tail)
    assert edge.size == size
    if size:
        # The values near the threshold are nearly a Poisson process.
        expected = 100 * tail.shape * np.log(tail.values[size - 1])
        assert edge.chance == pytest.approx(stats.poisson.sf(size - 1, expected), rel=1e-6, abs=0)
        assert edge.top == tail.values[size - 1]


class Passing:
    """Stands in for the bootstrap, with these p-values in turn."""

    def __init__(self, *pvalues):
        self.pvalues, self.tails = list(pvalues), []

    def fit_of_null(self, tail):
        self.tails.append(tail)
        return self.pvalues.pop(0)


def causes(tail, script):
    return artefacts(tail, diagnose(tail, Method()), script)


@pytest.mark.parametrize(
    ("chance", "pvalue", "named"),
    [(0.0095, 0.051, True), (0.0095, 0.05, False), (0.0105, 1, False)],
)
def test_an_outlier_has_a_last_spacing_beyond_the_1_percent_point(chance, pvalue, named):
    share = stats.beta(1, 19).isf(chance)
    tail, script = from_spacings(np.append(np.ones(19), 19 * share / (1 - share))), Passing(pvalue)
    found = causes(tail, script)
    assert [cause.key for cause in found] == ["outlier"] * named
    if named:
        assert list(script.tails[0].values) == list(tail.values[:-1])
        assert (
            f"{tail.values[-1]:.12g}, lies too far above the next, {tail.values[-2]:.12g}"
            in found[0].text
        )


def test_values_on_the_edge_are_counted_and_left_out():
    tail, script = from_spacings(np.append([0.01, 0.01], np.ones(98))), Passing(0.5)
    (cause,) = causes(tail, script)
    assert cause.text.startswith("2 value(s) lie only just above") and script.tails[0].n == 98


@pytest.mark.parametrize(
    ("pvalues", "keys"),
    [
        ((0.5, 0.05), ["cap"]),
        ((0.05, 0.5), ["rounding"]),
        ((0.05, 0.05, 0.051), ["cap", "rounding"]),
        ((0.05, 0.05, 0.05), []),
    ],
)
def test_two_remedies_are_tried_together_only_if_neither_passes_alone(pvalues, keys):
    tail, script = tail_of(np.minimum(np.round(ideal(300), 1), 6), 1.05), Passing(*pvalues)
    assert [cause.key for cause in causes(tail, script)] == keys
    assert script.pvalues == []


@pytest.mark.parametrize(
    ("places", "too_few"),
    [
        (range(8), False),  # As in a sorted file.
        (range(32, 40), False),
        (range(1, 9), True),
        (range(31, 39), True),
        ([0, 1, 2, 3, 5, 6, 7, 8], True),
        ([1, 2, 3, 10, 11, 12, 20, 21], True),  # The chance of at most three runs is 0.0015,
        ([1, 2, 10, 11, 20, 21, 30, 31], False),  # and that of at most four is 0.02.
    ],
)
def test_too_few_runs(places, too_few):
    assert clusters._too_few_runs(np.array(places), 40) == too_few


def test_neighbours_are_alike_if_their_rank_correlation_leads_that_of_distant_values(rng):
    """Short series, whose leads fall on both sides of the one-sided 2.5% point."""
    outcomes = []
    for _ in range(150):
        episodes, length = rng.integers(5, 12), 3
        sizes = rng.normal(size=(episodes, length)) + rng.normal(size=(episodes, 1))
        sizes = np.round(sizes + rng.choice([0, 0.3]) * np.arange(episodes)[:, None], 1)
        x = np.hstack([20 + sizes, np.zeros((episodes, 60))]).ravel()
        data = pg.Observations(x)
        if select_tail(pg.Observations(x, run="auto"), 1).n != episodes:
            continue
        ranks = stats.rankdata(sizes)
        table = ranks.reshape(sizes.shape)
        near = np.corrcoef(table[:, :-1].ravel(), table[:, 1:].ravel())[0, 1]
        distant = np.mean([np.corrcoef(ranks[:-k], ranks[k:])[0, 1] for k in range(5, 11)])
        z = (np.arctanh(near) - np.arctanh(max(distant, 0))) * np.sqrt(2 * episodes - 3)
        assert clusters._neighbours_are_alike(data, x > 1) == (z > 1.96)
        outcomes.append(z > 1.96)
    assert 20 < sum(outcomes) < len(outcomes) - 20


@pytest.mark.parametrize(("below", "usual"), [([9, 2, 2], 2), ([2, 9, 9], 9), ([2, 5, 9], 5)])
def test_a_heap_is_held_against_the_median_of_the_three_values_below_it(below, usual):
    repeats = next(k for k in range(2, 200) if stats.poisson.sf(k - 1, 2 * (usual - 1)) < 0.01 / 20)
    for count, is_heap in ((repeats, False), (repeats + 1, True)):
        counts = [*[30] * 7, *below, count, *[1] * 9]
        assert ties_of(ideal(20), counts).heaps()[10] == is_heap


@pytest.mark.parametrize(
    ("recording", "any_model", "offered"),
    [
        ({}, True, True),
        ({"counts": np.full(200, 2)}, True, True),
        ({"limit": 1000}, True, False),
        ({}, False, False),
    ],
)
def test_the_law_for_counts_is_offered_where_it_takes_the_data(recording, any_model, offered):
    tail = tail_of(np.floor(ideal(200)), 0.5, **recording)
    (caveat,) = [c for c in caveats_of(tail, Method(), any_model=any_model) if c.key == "ties"]
    assert ("fits them" in caveat.sign) == offered


@pytest.mark.parametrize("n_open", [0, 3])
def test_a_verdict_that_hangs_on_the_threshold_counts_every_value_left_out(n_open):
    near = 1 + 1e-9 * np.arange(1, 5 + n_open)
    x = np.random.default_rng(1).permutation(np.append(near, ideal(100)))
    data = pg.Observations(x, censored=np.isin(x, near[:n_open]))
    words = f"verdict hangs on the threshold: {len(near)} value"
    with pytest.warns(pg.ParetoWarning, match=words):
        pg.gof_test(data, threshold=1, n_resamples=199, rng=1)
    with pytest.warns(pg.ParetoWarning, match=words):
        pg.gof_table(data, threshold=1, n_resamples=199, rng=1)
