"""The zeta law, and the test for counts."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import paretogof_lite as pg
from paretogof_lite.models.zeta import count_at, scaled_zeta

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
ZETA = {"model": "zeta", "n_resamples": 39, "rng": 1}


def test_the_scaled_function_is_scipys():
    s, k = np.meshgrid([1.01, 1.5, 2.5, 6, 30], [1, 2, 7, 20, 23, 50, 170, 1e4, 1e7])
    np.testing.assert_allclose(scaled_zeta(s, k), special.zeta(s, k) * k**s, rtol=1e-9)


@pytest.mark.parametrize(("s", "first"), [(1.3, 1), (2.5, 1), (2, 7), (3, 5000)])
def test_the_sampler_inverts_the_survival_function(s, first):
    k = first + np.array([0, 1, 5, 1023, 1024, 1025, 3000, 20_000])
    middles = -np.log((special.zeta(s, k) - 0.5 * k ** -float(s)) / special.zeta(s, first))
    assert count_at(middles, s, first).tolist() == k.tolist()


@pytest.mark.parametrize("s", [1.4, 2, 4.5])
def test_the_fit_maximises_scipys_likelihood(s, rng):
    k = rng.zipf(s, 500)
    best = optimize.minimize_scalar(lambda a: stats.zipf.nnlf((a, 0), k), bounds=(1.01, 9)).x
    result = pg.gof_test(np.append(k, [0, 0]), **ZETA)
    assert (result.n, result.n_left_out) == (500, 2)
    assert result.parameters == {"shape": pytest.approx(best - 1, abs=1e-4)}
    quantile, s = result.quantile(1 - 0.01 * 500 / 502).estimate, result.density_exponent
    assert special.zeta(s, quantile + 1) <= 0.01 * special.zeta(s) <= special.zeta(s, quantile)


@pytest.mark.parametrize("start", [{"threshold": 6}, {"threshold": 7, "inclusive": True}])
def test_moby_dick_as_igraph_fits_it(start):
    result = pg.gof_test(pg.load_moby_dick(), **ZETA, **start)
    assert (result.n, result.density_exponent) == (2958, pytest.approx(1.952728, abs=1e-6))
    assert "s = 1.953" in str(result)


def test_light_tails_are_rejected(rng):
    for counts in (rng.geometric(0.4, 300), rng.poisson(3, 300)):
        assert pg.gof_test(counts, **ZETA).pvalue <= 0.05


def test_a_scan_begins_with_all_the_counts(rng):
    table = pg.scan_thresholds(rng.zipf(2, 300), **ZETA).table
    assert (table["threshold"][0], table["n"][0]) == (0, 300)


@pytest.mark.parametrize("values", [[1, 2, 3.5, 9], [-1, 2, 3, 9]])
def test_only_counts_are_taken(values):
    with pytest.raises(ValueError, match="whole numbers"):
        pg.gof_test(values, **ZETA)


@pytest.mark.parametrize("count", [10, 5_000, 20_000])
def test_a_count_begins_where_hurwitzs_zeta_puts_it(count):
    """Beyond the table the edge of k is off by k s/(24 TABLE²), here under a hundredth of a step."""
    edges = np.array([count - 0.01, count + 0.01])
    hazards = np.log(special.zeta(2.5, 1) / special.zeta(2.5, edges))
    assert list(count_at(hazards, 2.5, 1)) == [count - 1, count]
