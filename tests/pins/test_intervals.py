"""Both ends of every interval, against SciPy's laws and numerical integration.

For the Pareto and zeta laws the shape has a gamma law, the share in the tail Jeffreys' beta law,
and the yearly rate a gamma law. An interval is the middle 95% of what those give. For the
generalised Pareto law it is the range over the region of the profile likelihood.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import paretogof_lite as pg

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")

ENDS = (0.025, 0.975)
Z = stats.norm.ppf(0.975)
ROWS, YEARS = 400, 20
LOSSES = 1 + np.random.default_rng(1).pareto(1.8, ROWS)
# The package stands 400 equal steps for each law, which puts an end within this share of itself.
STEPS = 3e-3


class Case(NamedTuple):
    """Data with their fit, and the same model written down from its definition."""

    result: pg.GofResult
    sf: Callable[[Any, Any], Any]  # (x, shape), for a value of the tail.
    log_likelihood: Callable[[float], float]
    share: tuple[float, float]  # In the tail, and the number of values that it rests on.


def fit(x, threshold, model="pareto", **recording):
    data = pg.Observations(x, years=YEARS, **recording)
    return pg.gof_test(data, "ks", threshold=threshold, model=model, n_resamples=19, rng=1)


def pareto_sf(scale):
    return lambda x, shape: (x / scale) ** -shape


def product_limit(entries, exits, events, end):
    """Kaplan and Meier's curve up to ``end``: each time, the survival after it, and Greenwood's term."""
    survival = 1.0
    for time in np.unique(exits[events & (exits <= end)]):
        at_risk = np.sum((entries < time) & (exits >= time))
        deaths = np.sum(events & (exits == time))
        survival *= 1 - deaths / at_risk
        yield time, survival, deaths / at_risk / (at_risk - deaths)


def product_limit_share(entries, exits, events, end):
    """With the size of a plain sample whose binomial variance would be Greenwood's."""
    _, survival, terms = np.transpose(list(product_limit(entries, exits, events, end)))
    share = survival[-1]
    return share, share * (1 - share) / (share**2 * terms.sum())


def exactly_known(result, x, threshold):
    tail = x[x > threshold]

    def log_likelihood(shape):
        return np.sum(np.log(shape / tail) - shape * np.log(tail / threshold))

    return Case(result, pareto_sf(threshold), log_likelihood, (len(tail) / ROWS, ROWS))


def plain():
    return exactly_known(fit(LOSSES, 2), LOSSES, 2)


def tabulated():
    x, counts = LOSSES[: ROWS // 2], np.resize([1, 3], ROWS // 2)
    return exactly_known(fit(x, 2, counts=counts), np.repeat(x, counts), 2)


def one_deductible():
    return exactly_known(fit(LOSSES, 2, deductible=1), LOSSES, 2)


def with_echoes(x):
    """A series in which each value is followed by a smaller one and a calm day."""
    return np.column_stack([x, 0.9 * x, np.zeros(len(x))]).ravel()


def peaks():
    return exactly_known(fit(with_echoes(LOSSES), 2, run=1), LOSSES, 2)


def in_cells(result, lower, upper, scale, n_capped=0, cap=np.inf):
    sf = pareto_sf(scale)

    def log_likelihood(shape):
        capped = n_capped * np.log(sf(cap, shape)) if n_capped else 0
        return np.log(sf(lower, shape) - sf(upper, shape)).sum() + capped

    return Case(result, sf, log_likelihood, ((len(lower) + n_capped) / ROWS, ROWS))


def rounded():
    """So coarsely that the cells hold much less information than the values did."""
    x = 2 * np.round(LOSSES / 2.5)
    tail = x[x > 1]
    return in_cells(fit(x, 1, resolution=2), tail - 1, tail + 1, 1)


def coarsened():
    x = np.round(LOSSES)
    tail = x[x > 1]
    return in_cells(fit(LOSSES, 1.5, resolution=1, coarsen=True), tail - 0.5, tail + 0.5, 1.5)


def rounded_in_logs():
    x = 10 ** (0.4 * np.round(np.log10(LOSSES) / 0.4))
    tail, half = x[x > 2], 10**0.2
    return in_cells(fit(x, half, log_resolution=0.4), tail / half, tail * half, half)


def rounded_and_capped():
    x = np.minimum(np.round(LOSSES), 7)
    tail = x[(x > 1) & (x < 7)]
    result = fit(x, 1.5, resolution=1, limit=7)
    return in_cells(result, tail - 0.5, tail + 0.5, 1.5, np.sum(x == 7), 6.5)


def partly_seen(result, entries, exits, events):
    kept, sf = exits > 2, pareto_sf(2)

    def log_likelihood(shape):
        law = stats.pareto(shape, scale=2)
        ends = np.where(events, law.logpdf(exits), law.logsf(exits))
        return np.sum(ends[kept] - law.logsf(entries[kept]))

    return Case(result, sf, log_likelihood, product_limit_share(entries, exits, events, 2))


def capped():
    x = np.minimum(LOSSES, 5)
    return partly_seen(fit(x, 2, limit=5), np.zeros(ROWS), x, x < 5)


PAID = 1 + np.random.default_rng(2).pareto(0.8, ROWS)  # So far, on claims that may be open.
OPEN, SEEN = PAID < LOSSES, np.minimum(LOSSES, PAID)


def censored():
    return partly_seen(fit(SEEN, 2, censored=OPEN), np.zeros(ROWS), SEEN, ~OPEN)


def truncated():
    deductibles = np.resize([1.0, 1.5, 3.0], ROWS)
    x = LOSSES * deductibles
    return partly_seen(fit(x, 2, deductible=deductibles), deductibles, x, np.full(ROWS, True))


def rounded_and_censored():
    """Each claim is known to the unit, or known to exceed 2.5, 4.5 or a huge amount."""
    known_to = np.resize([2.5, 4.5, 1e6], ROWS)
    is_open, x, sf = known_to < LOSSES, np.round(LOSSES), pareto_sf(1.5)
    closed = x[~is_open & (x > 1)]

    def log_likelihood(shape):
        cells = np.log(sf(closed - 0.5, shape) - sf(closed + 0.5, shape))
        return cells.sum() + np.log(sf(known_to[is_open], shape)).sum()

    seen = np.where(is_open, known_to, LOSSES)
    result = fit(seen, 1.5, resolution=1, coarsen=True, censored=is_open)
    return Case(result, sf, log_likelihood, (np.mean(x > 1), ROWS))


EDGES = np.resize([0.5, 1.5, 3.5], ROWS)  # Deductibles that cut no cell.
ABOVE_EDGES = np.round(LOSSES * EDGES)


def rounded_and_truncated():
    x, sf = ABOVE_EDGES, pareto_sf(2.5)
    tail, starts = x[x > 2], np.maximum(EDGES[x > 2], 2.5)

    def log_likelihood(shape):
        return np.log((sf(tail - 0.5, shape) - sf(tail + 0.5, shape)) / sf(starts, shape)).sum()

    share = product_limit_share(EDGES, x, np.full(ROWS, True), 2.5)
    return Case(fit(x, 2.5, resolution=1, deductible=EDGES), sf, log_likelihood, share)


def zeta():
    x = np.random.default_rng(1).zipf(2.4, ROWS)
    tail = x[x > 1]

    def sf(k, shape):
        return special.zeta(shape + 1, np.floor(k) + 1) / special.zeta(shape + 1, 2)

    def log_likelihood(shape):
        law = stats.zipf(shape + 1)
        return np.sum(law.logpmf(tail) - law.logsf(1))

    return Case(fit(x, 1, "zeta"), sf, log_likelihood, (len(tail) / ROWS, ROWS))


WHOLE = [  # Every loss above the threshold is counted.
    plain,
    tabulated,
    one_deductible,
    rounded,
    coarsened,
    rounded_in_logs,
    rounded_and_capped,
    rounded_and_censored,
    capped,
]
CONTINUOUS = [*WHOLE, censored, truncated, rounded_and_truncated]


@cache
def solved(make):
    """The case, its MLE, and the gamma law whose spread is that of the likelihood."""
    case = make()
    mle = optimize.minimize_scalar(
        lambda shape: -case.log_likelihood(shape), bounds=(0.2, 9), options={"xatol": 1e-9}
    ).x
    h = 1e-3
    below, at, above = (case.log_likelihood(mle + step) for step in (-h, 0, h))
    n = mle**2 * (2 * at - below - above) / h**2
    return case, mle, stats.gamma(n, scale=mle / n)


def jeffreys(share, total):
    return stats.beta(share * total + 0.5, (1 - share) * total + 0.5)


def middle(shape_law, other_law, largest_other):
    """The middle 95% of an amount that is at most c when the other is at most largest_other(c, shape)."""
    shapes = np.linspace(*shape_law.ppf([1e-9, 1 - 1e-9]), 301)
    density = shape_law.pdf(shapes)

    def excess_chance(c, p):
        chances = other_law.cdf(largest_other(c, shapes))
        return integrate.trapezoid(density * chances, shapes) - p

    return [optimize.brentq(excess_chance, 1e-4, 1e4, args=(p,), rtol=1e-6) for p in ENDS]


def root(function):
    return optimize.brentq(function, 1, 1e5)


@pytest.mark.parametrize("make", [*CONTINUOUS, peaks, zeta])
def test_shape(make):
    case, mle, law = solved(make)
    assert case.result.shape == pytest.approx(mle, rel=1e-6)
    assert case.result.shape_interval == pytest.approx(law.ppf(ENDS), rel=1e-5)


@pytest.mark.parametrize("make", CONTINUOUS)
def test_quantile(make):
    case, mle, law = solved(make)
    estimate, *ends = case.result.quantile(0.995)
    assert estimate == pytest.approx(root(lambda x: case.share[0] * case.sf(x, mle) - 0.005), 1e-5)
    expected = middle(law, jeffreys(*case.share), lambda x, shape: 0.005 / case.sf(x, shape))
    assert ends == pytest.approx(expected, rel=STEPS)


@pytest.mark.parametrize("make", [*WHOLE, censored])
def test_layer_above_the_threshold(make):
    case, mle, law = solved(make)
    x = np.linspace(3, 7, 101)

    def payment(shapes):
        return integrate.simpson(case.sf(x, np.asarray(shapes)[..., None]), x=x)

    estimate, *ends = case.result.layer(3, 4)
    assert estimate == pytest.approx(case.share[0] * payment(mle), rel=1e-5)
    expected = middle(law, jeffreys(*case.share), lambda price, shapes: price / payment(shapes))
    assert ends == pytest.approx(expected, rel=STEPS)


@pytest.mark.parametrize("years", [1, 100])  # The count matters most for a short period.
@pytest.mark.parametrize("make", [*WHOLE, peaks])
def test_return_level(make, years):
    case, mle, law = solved(make)
    count = round(case.share[0] * case.share[1])
    estimate, *ends = case.result.return_level(years)
    assert estimate == pytest.approx(
        root(lambda x: count / YEARS * case.sf(x, mle) - 1 / years), 1e-5
    )
    rate = stats.gamma(count + 0.5, scale=1 / YEARS)
    expected = middle(law, rate, lambda x, shape: 1 / (years * case.sf(x, shape)))
    assert ends == pytest.approx(expected, rel=STEPS)


def test_a_tail_of_five_values_has_jeffreys_half_in_its_count_and_its_share():
    """In a long tail the half hardly moves an end."""
    x = np.append(np.full(ROWS - 5, 0.5), [1.2, 1.5, 2, 3, 6])
    result, sf = fit(x, 1), pareto_sf(1)
    law = stats.gamma(5, scale=1 / np.log(x[-5:]).sum())
    rate = stats.gamma(5.5, scale=1 / YEARS)
    ends = middle(law, rate, lambda x, shape: 1 / (10 * sf(x, shape)))
    assert result.return_level(10)[1:] == pytest.approx(ends, rel=2 * STEPS)
    ends = middle(law, jeffreys(5 / ROWS, ROWS), lambda x, shape: 0.005 / sf(x, shape))
    assert result.quantile(0.995)[1:] == pytest.approx(ends, rel=2 * STEPS)


def test_a_rounded_layer_per_row_joins_the_shapes_error_to_that_of_a_mean():
    case, mle, law = solved(rounded_and_truncated)
    x = np.linspace(4, 9, 101)

    def payments(shape):
        beyond = integrate.simpson(case.sf(x, shape), x=x) / case.sf(np.maximum(EDGES, 2.5), shape)
        return np.where(ABOVE_EDGES > 2, beyond, 0)

    estimate, error = payments(mle).mean(), Z * stats.sem(payments(mle), ddof=0)
    shifts = [payments(shape).mean() - estimate for shape in law.ppf(ENDS)[::-1]]
    price = case.result.layer(4, 5)
    assert price.estimate == pytest.approx(estimate, rel=1e-5)
    assert reach(price) == pytest.approx(np.hypot(shifts, error), rel=1e-4)


def test_the_cautious_range_spans_the_intervals_of_the_top_half_quarter_and_eighth():
    largest_first = np.sort(LOSSES)[::-1]
    x = np.linspace(20, 30, 21)
    quantiles, layers, levels = [], [], []
    for count in (160, 80, 40, 20):
        threshold = largest_first[count]
        sf = pareto_sf(threshold)
        law = stats.gamma(count, scale=1 / np.log(largest_first[:count] / threshold).sum())
        share, rate = jeffreys(count / ROWS, ROWS), stats.gamma(count + 0.5, scale=1 / YEARS)

        def payment(shapes, sf=sf):
            return integrate.simpson(sf(x, shapes[:, None]), x=x)

        quantiles += middle(law, share, lambda x, shape, sf=sf: 0.002 / sf(x, shape))
        layers += middle(law, share, lambda price, shapes, payment=payment: price / payment(shapes))
        levels += middle(law, rate, lambda x, shape, sf=sf: 1 / (50 * sf(x, shape)))
    result = fit(LOSSES, largest_first[160])
    for found, ends in [
        (result.quantile(0.998, cautious=True), quantiles),
        (result.layer(20, 10, cautious=True), layers),
        (result.return_level(50, cautious=True), levels),
    ]:
        assert found[1:] == pytest.approx((min(ends), max(ends)), rel=2 * STEPS)


def test_amounts_of_counts():
    case, mle, law = solved(zeta)
    share, count = case.share[0], round(case.share[0] * ROWS)
    rate = stats.gamma(count + 0.5, scale=1 / YEARS)

    def level(other, estimate, chance):
        point = root(lambda k: estimate * case.sf(k, mle) - chance)
        ends = middle(law, other, lambda k, shape: chance / case.sf(k, shape))
        return np.round([point, *ends]).tolist()

    assert list(case.result.quantile(0.99)) == level(jeffreys(*case.share), share, 0.01)
    assert list(case.result.return_level(3)) == level(rate, count / YEARS, 1 / 3)

    def payment(shapes):
        return sum(case.sf(k, shapes) for k in range(3, 12))

    ends = middle(law, jeffreys(*case.share), lambda price, shapes: price / payment(shapes))
    assert case.result.layer(3, 9) == pytest.approx([share * payment(mle), *ends], rel=STEPS)


def test_an_unlimited_layer_of_counts_is_the_rest_of_the_mean():
    result = solved(zeta)[0].result
    law = stats.zipf(result.density_exponent)
    expected = result.n / ROWS * (law.mean() - 1 - law.sf(1)) / law.sf(1)
    assert result.layer(2).estimate == pytest.approx(expected, rel=1e-7)


def reach(price):
    return [price.estimate - price.low, price.high - price.estimate]


def test_a_layer_below_the_threshold_has_the_error_of_a_mean():
    paid = np.clip(LOSSES - 1.2, 0, 1)
    price = fit(LOSSES, 8).layer(1.2, 1)
    assert price.estimate == pytest.approx(paid.mean())
    # The share in the tail is skewed, which moves both ends a little the same way.
    assert reach(price) == pytest.approx([Z * stats.sem(paid, ddof=0)] * 2, rel=0.03)
    assert np.mean(reach(price)) == pytest.approx(Z * stats.sem(paid, ddof=0), rel=0.005)


def test_a_censored_layer_below_the_threshold_has_greenwoods_error():
    times, survival, terms = np.transpose(list(product_limit(0, SEEN, ~OPEN, 1.8)))
    edges = np.clip([*times, 1.8], 1.2, 1.8)
    area_beyond = np.cumsum((survival * np.diff(edges))[::-1])[::-1]
    price = fit(SEEN, 3, censored=OPEN).layer(1.2, 0.6)
    assert price.estimate == pytest.approx(area_beyond[0])
    assert reach(price) == pytest.approx([Z * np.sqrt(terms @ area_beyond**2)] * 2, rel=0.04)
    assert np.mean(reach(price)) == pytest.approx(Z * np.sqrt(terms @ area_beyond**2), rel=0.005)


def test_greenwoods_variance_is_scipys_where_few_are_at_risk():
    """Among hundreds at risk, other estimates of the variance differ too little to be seen."""
    x = np.array([1.1, 1.2, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 3, 4, 5, 7, 9, 12])
    is_open = np.isin(x, [1.3, 1.6, 7])
    curve = stats.ecdf(stats.CensoredData.right_censored(x, is_open)).sf
    with pytest.warns(RuntimeWarning, match="undefined"):  # Where the curve has reached 0.
        high = curve.confidence_interval(0.95, method="linear").high.evaluate(2)
    share = float(curve.evaluate(2))
    variance = ((high - share) / Z) ** 2
    expected = share, share * (1 - share) / variance
    assert fit(x, 2, censored=is_open).tail.share() == pytest.approx(expected)


def test_a_layer_across_the_threshold_is_that_of_the_bayesian_bootstrap(rng):
    case, _, law = solved(plain)
    body, draws = LOSSES[LOSSES <= 2], 20_000
    weights = rng.standard_exponential((draws, len(body)))
    below = weights @ np.clip(body - 1.2, 0, None) / weights.sum(axis=1)
    share, shape = jeffreys(*case.share).rvs(draws, rng), law.rvs(draws, rng)
    above = 2 * (1 - 2 ** (1 - shape)) / (shape - 1)  # ∫ (x/2)^−α from 2 to 4.
    low, high = np.quantile((1 - share) * below + share * (0.8 + above), ENDS)
    price = case.result.layer(1.2, 2.8)
    assert reach(price) == pytest.approx([price.estimate - low, high - price.estimate], rel=0.03)


# The generalised Pareto law.

GPD_CASES = [(0.3, None), (-0.2, None), (0.3, 1.0)]  # ξ, and the resolution.


@cache
def gpd(xi, step):
    """The fit, the count in the tail, and the search for the range of a quantity."""
    x = stats.genpareto(xi, scale=2).rvs(ROWS, np.random.default_rng(1))
    x = np.round(x) if step else x
    y = x[x > 1.5] - 1.5

    def loss(point):
        xi, sigma = point[:2]
        if step:
            chances = np.diff(stats.genpareto.cdf([y - 0.5, y + 0.5], xi, scale=sigma), axis=0)
            return -np.log(np.maximum(chances, 1e-300)).sum()
        return -np.maximum(stats.genpareto.logpdf(y, xi, scale=sigma), -700).sum()

    best = optimize.minimize(loss, [xi, 2], method="Nelder-Mead", tol=1e-8)

    def extent(quantity):
        """Of quantity(ξ, σ, z), where the deviance of ξ and σ, plus z², is at most 1.96²."""
        inside = {"type": "ineq", "fun": lambda v: Z**2 - 2 * (loss(v) - best.fun) - v[2] ** 2}
        start, ends = np.array([*best.x, 0]), []
        for sign in (1, -1):
            found = optimize.minimize(
                lambda v, sign=sign: sign * quantity(*v) / abs(quantity(*start)) / 20,
                start,
                method="SLSQP",
                bounds=[(-0.6, 1), (0.5, 6), (-Z, Z)],
                constraints=inside,
                tol=1e-8,
            )
            assert found.success
            ends.append(quantity(*found.x))
        return ends

    return fit(x, 1.5, "gpd", resolution=step), best.x, len(y), extent


def at_rank(law):
    """The value of ``law`` that is as rare as the standard normal value z."""
    return lambda z: law.ppf(special.ndtr(z))


@pytest.mark.parametrize(("xi", "step"), GPD_CASES)
def test_gpd_xi_and_shape(xi, step):
    result, best, _, extent = gpd(xi, step)
    assert list(result.parameters.values()) == pytest.approx(best, rel=1e-5)
    low, high = extent(lambda xi, sigma, z: xi)
    assert result.tail.stable_interval() == pytest.approx((low, high), abs=1e-3)
    shapes = [1 / end if end > 0 else np.inf for end in (high, low)]
    assert result.shape_interval == pytest.approx(shapes, rel=0.01)


@pytest.mark.parametrize(("xi", "step"), GPD_CASES)
def test_gpd_quantile_and_return_level(xi, step):
    result, best, count, extent = gpd(xi, step)
    share = at_rank(jeffreys(count / ROWS, ROWS))
    rate = at_rank(stats.gamma(count + 0.5, scale=1 / YEARS))

    def level(chance, xi, sigma):
        return stats.genpareto.isf(chance, xi, 1.5, sigma)

    ends = extent(lambda xi, sigma, z: level(0.02 / share(z), xi, sigma))
    assert result.quantile(0.98) == pytest.approx([level(0.02 * ROWS / count, *best), *ends], STEPS)
    ends = extent(lambda xi, sigma, z: level(1 / (2 * rate(z)), xi, sigma))
    assert result.return_level(2) == pytest.approx([level(YEARS / 2 / count, *best), *ends], STEPS)


@pytest.mark.parametrize(("xi", "step"), GPD_CASES)
def test_gpd_layer(xi, step):
    result, best, count, extent = gpd(xi, step)
    share, x = at_rank(jeffreys(count / ROWS, ROWS)), np.linspace(2, 5, 41)

    def payment(xi, sigma):
        return integrate.simpson(stats.genpareto.sf(x, xi, 1.5, sigma), x=x)

    ends = extent(lambda xi, sigma, z: share(z) * payment(xi, sigma))
    assert result.layer(2, 3) == pytest.approx([count / ROWS * payment(*best), *ends], rel=STEPS)


def test_gpd_peaks_have_the_return_level_of_their_own_sample():
    alone, best, count, extent = gpd(*GPD_CASES[0])
    result = fit(with_echoes(alone.tail.data.values), 1.5, "gpd", run=1)
    rate = at_rank(stats.gamma(count + 0.5, scale=1 / YEARS))

    def level(xi, sigma, z):
        return stats.genpareto.isf(1 / (30 * rate(z)), xi, 1.5, sigma)

    estimate = stats.genpareto.isf(YEARS / 30 / count, best[0], 1.5, best[1])
    assert result.return_level(30) == pytest.approx([estimate, *extent(level)], rel=STEPS)
