"""A layer under varying deductibles is per row: against its definition, and by its coverage."""

import numpy as np
import pytest
from scipy import integrate, stats

import paretogof_lite as pg
from paretogof_lite.models.selection import select_tail
from paretogof_lite.models.spells import Spells, redistributed

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
SHAPE = 1.5
DEDUCTIBLES = [1.0, 5.0, 25.0]
LAYERS = [(50, 100), (3, 10), (0, 2), (10, np.inf)]


def claims(rng, n, open_claims=False, resolution=None):
    deductibles = rng.choice(DEDUCTIBLES, n)
    losses = deductibles * (1 + rng.pareto(SHAPE, n))
    known_to = deductibles * (1 + rng.pareto(0.5, n)) if open_claims else np.full(n, np.inf)
    return pg.Observations(
        np.minimum(losses, known_to),
        deductible=deductibles,
        censored=known_to < losses,
        resolution=resolution,
        coarsen=bool(resolution),
    )


def payment(survival, start, attachment, width):
    """Of a loss that is known to exceed ``start``."""
    sure = np.clip(start - attachment, 0, width)
    begin, end = max(start, attachment), max(start, attachment + width)
    return sure + integrate.quad(survival, begin, end)[0] / survival(start)


def mean_payment(data, threshold, survival, attachment, width):
    paid = np.clip(data.values - attachment, 0, width)
    for deductible in DEDUCTIBLES:
        rows = (data.deductible == deductible) & (data.values > threshold)
        paid[rows] = payment(survival, max(deductible, threshold), attachment, width)
    return paid


@pytest.mark.parametrize("threshold", [1, 8, 30])
@pytest.mark.parametrize("layer", LAYERS)
def test_the_price_is_the_mean_over_the_rows(threshold, layer, rng):
    data = claims(rng, 500)
    tail = select_tail(data, threshold)

    def paid(shape):
        return mean_payment(data, threshold, stats.pareto(shape).sf, *layer)

    shapes = tail.shape * stats.gamma(tail.n).ppf([0.975, 0.025]) / tail.n
    estimate, error = paid(tail.shape).mean(), 1.96 * paid(tail.shape).std() / np.sqrt(500)
    reach = np.hypot([paid(shape).mean() - estimate for shape in shapes], error)
    expected = estimate, estimate - reach[0], estimate + reach[1]
    assert tail.layer(*layer) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("layer", LAYERS[:2])
def test_the_rivals_price_the_same_rows(layer, rng):
    data = claims(rng, 300)
    data = pg.Observations(data.values + 0.5, deductible=data.deductible)  # So that laws bend.
    rivals = pg.compare_tails(data, threshold=2, n_resamples=9, rng=1)
    prices, gpd = rivals.layer(*layer), rivals.parameters["gpd"]
    assert prices["pareto"] == pytest.approx(select_tail(data, 2).layer(*layer).estimate)
    survival = stats.genpareto(gpd["xi"], 2, gpd["sigma"]).sf
    assert prices["gpd"] == pytest.approx(mean_payment(data, 2, survival, *layer).mean())


def test_frequencies_count_as_rows(rng):
    data, counts = claims(rng, 200, open_claims=True), rng.integers(1, 4, 200)
    repeated = data.take(np.repeat(np.arange(200), counts))
    price = select_tail(data.replace(counts=counts), 8).layer(3, 30)
    assert price == pytest.approx(select_tail(repeated, 8).layer(3, 30))


def test_censored_rows_are_shared_as_by_hand(rng):
    """Efron's rule, row by row: a censored weight goes equally to all then at risk."""
    data = claims(rng, 60, open_claims=True)
    entries, exits, events = data.deductible, data.values, ~data.censored
    expected, floating = np.ones(60), 0.0
    for row in np.argsort(exits):
        at_risk = (entries < min(exits[row], 12)) & (exits >= min(exits[row], 12))
        if exits[row] >= 12:
            expected[at_risk] += floating / at_risk.sum()
            break
        if events[row]:
            expected[row] += floating / at_risk.sum()
            floating -= floating / at_risk.sum()
        else:
            expected[row], floating = 0, floating + 1
    found = redistributed(Spells(entries, exits, events, data.weights), 12)
    assert found == pytest.approx(expected) and found.sum() == pytest.approx(60)


def test_a_row_whose_deductible_is_the_threshold_gets_no_share_of_those_censored_below():
    entries, exits = np.array([1.0, 1, 1, 5]), np.array([2.0, 6, 7, 8])
    spells = Spells(entries, exits, exits > 2, np.ones(4, int))
    assert redistributed(spells, 5) == pytest.approx([0, 1.5, 1.5, 1])


def test_an_unlimited_layer_with_no_mean_is_infinite(rng):
    deductibles = rng.choice(DEDUCTIBLES, 300)
    data = pg.Observations(deductibles * (1 + rng.pareto(0.5, 300)), deductible=deductibles)
    assert select_tail(data, 1).layer(10, np.inf) == (np.inf, np.inf, np.inf)


@pytest.mark.slow
@pytest.mark.parametrize("threshold", [1, 8, 30])
@pytest.mark.parametrize("recording", [{}, {"open_claims": True}, {"resolution": 0.5}], ids=str)
def test_the_interval_holds_the_truth(threshold, recording, rng):
    law = stats.pareto(SHAPE).sf
    layers = [(50, 100), (3, 30), (10, np.inf)]
    truths = [np.mean([payment(law, d, *layer) for d in DEDUCTIBLES]) for layer in layers]
    held = []
    for _ in range(500):
        tail = select_tail(claims(rng, 600, **recording), threshold)
        _, low, high = np.transpose([tail.layer(*layer) for layer in layers])
        held.append((low <= truths) & (truths <= high))
    assert np.all((np.mean(held, axis=0) >= 0.9) & (np.mean(held, axis=0) <= 0.99))
