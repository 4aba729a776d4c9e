from pathlib import Path

import brute_force
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import paretogof_lite as pg
from paretogof_lite.paper.sample import Sample
from paretogof_lite.paper.statistics import PAPER_TESTS, curvature

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "reference" / "statistics.csv")
SMALL = np.array([1.05, 1.2, 1.31, 1.5, 1.9, 2.4, 3.7, 8.2])
SAMPLES = {
    "random": np.random.default_rng(0).pareto(1.2, 9) + 1,
    "three": [1.1, 7.0, 2.0],
    "ties": [2, 2, 3, 3, 3, 4, 9, 9, 1.5],
    "near 1": 1 + SMALL * 1e-12,
    "up to 1e300": [1.5, 2, 40, 1e10, 1e140, 1e299, 1e300],
}


@pytest.mark.parametrize("sample", ["small", "delhi_strict"])
def test_reference_values(sample, request):
    x = SMALL
    if sample == "delhi_strict":
        readings = request.getfixturevalue("delhi")
        x = readings[readings > 252.52] / 252.52
    rows = REFERENCE[REFERENCE["sample"] == sample]
    assert len(rows) == 24
    for _, estimator, quantity, value in rows.to_numpy():
        is_shape = quantity == "shape"
        ours = pg.estimate_shape(x, estimator) if is_shape else pg.statistic(x, quantity, estimator)
        assert ours == pytest.approx(value, rel=1e-8), (estimator, quantity)


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("estimator", ["mle", "mme"])
@pytest.mark.parametrize("test", PAPER_TESTS)
def test_definition(test, estimator, sample):
    expected = brute_force.statistic(SAMPLES[sample], test, estimator)
    assert pg.statistic(SAMPLES[sample], test, estimator) == pytest.approx(expected, 1e-9, 0)


@pytest.mark.parametrize("test", PAPER_TESTS)
def test_batches_along_the_last_axis_in_any_order(test, rng):
    x = np.round(rng.pareto(4, (2, 3, 60)) + 1.01, 2)
    x[0, 0] **= 9
    one_by_one = [[pg.statistic(rng.permutation(row), test) for row in rows] for rows in x]
    np.testing.assert_allclose(pg.statistic(x, test), one_by_one, rtol=1e-9)


@pytest.mark.parametrize("shape", [0.5, 2, 3, 5, 30])
@pytest.mark.parametrize("n", [17, 100, 700])
def test_t_equals_its_full_kernel_matrix(n, shape, rng):
    x = rng.pareto(shape, n) + 1
    z = np.concatenate([np.sqrt(x), x])
    w = np.concatenate([np.full(n, 0.5), -(x ** -(n / np.log(x).sum()))])
    d = z[:, None] - z
    kernels = {"t_laplace": 1 / (0.25 + d**2), "t_normal": np.sqrt(2 * np.pi) * np.exp(-(d**2) / 2)}
    for test, kernel in kernels.items():
        assert pg.statistic(x, test) == pytest.approx(w @ kernel @ w / n, rel=1e-9, abs=1e-11)


@pytest.mark.parametrize(
    ("test", "weight"), [("t_laplace", lambda t: t), ("t_normal", lambda t: t * t)]
)
def test_t_equals_the_papers_integral(test, weight):
    shape = len(SMALL) / np.log(SMALL).sum()

    def integrand(t):
        terms = np.exp(-1j * t * np.sqrt(SMALL)) / 2 - SMALL**-shape * np.exp(-1j * t * SMALL)
        return abs(terms.sum()) ** 2 / len(SMALL) * np.exp(-weight(t) / 2)

    expected = 2 * integrate.quad(integrand, 0, 70, limit=500)[0]
    assert pg.statistic(SMALL, test) == pytest.approx(expected, rel=1e-7)


def test_agrees_with_scipy(rng):
    x = rng.pareto(2, 500) + 1
    shape = stats.pareto.fit(x, floc=0, fscale=1)[0]
    assert pg.estimate_shape(x) == pytest.approx(shape)
    assert pg.statistic(x, "ks") == pytest.approx(stats.kstest(x, "pareto", (shape,)).statistic)
    expected = stats.cramervonmises(x, "pareto", (shape,)).statistic
    assert pg.statistic(x, "cvm") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.5, 2, 3],), "scale 1"),
        (([1, 1, 1],), "constant"),
        (([1, 2, 3], "za"), "threshold"),
        (([2, 3], "g_m"), "Too few"),
        (([2, 3, 4], "combined"), "gof_test"),
        (([2, 3, 4], "delta", "moments"), "mle, mme"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        pg.statistic(*arguments)


def test_the_curvature_weighs_the_spacings_by_legendres_polynomial(rng):
    logs = np.sort(rng.standard_exponential(9))
    spacings = np.diff(logs, prepend=0) * np.arange(9, 0, -1)
    weights = special.eval_sh_legendre(2, (np.arange(9) + 0.5) / 9)
    assert curvature(Sample(logs[None])) == pytest.approx(weights @ spacings / spacings.sum())
