"""The last value that each argument takes, and the first that it refuses."""

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite import paper
from paretogof_lite.inference.groups import holm
from paretogof_lite.paper.pvalues import NullLaw, monte_carlo_error
from paretogof_lite.paper.theory import null_influence

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")

X = [1.5, 2, 6]


@pytest.mark.parametrize(
    ("call", "taken", "refused"),
    [
        (lambda b: pg.gof_test(X, threshold=1, n_resamples=b), 1, 0),
        (lambda b: paper.pvalue(X, n_resamples=b), 1, 0),
        (lambda n: paper.pvalue(X[:n], n_resamples=9), 3, 2),
        (lambda n: pg.gof_test(X[:n], threshold=1, n_resamples=9), 3, 2),
        (lambda n: pg.statistic(X[:n]), 2, 1),
        (lambda n: pg.statistic(X[:n], "g_m"), 3, 2),
        (lambda n: pg.estimate_shape(X[:n]), 1, 0),
        (lambda least: pg.statistic([least, *X]), 1, 0.999),
        (lambda least: pg.statistic([least, *X], "ad"), 1.001, 1),
        (lambda least: pg.statistic([least, *X], "za"), 1.001, 1),
        (lambda least: pg.statistic([least, *X], "zb"), 1.001, 1),
        (lambda top: pg.estimate_shape([X, [1, 1, top]]), 1.001, 1),
        (lambda shape: pg.null_variance([3, shape]), 2.001, 2),
        (lambda test: paper.pvalue([1.1, 1.2, 1.3], test, calibration="asymptotic"), "delta", "ks"),
        (lambda p: pg.distribution("tilted_pareto", p), -0.99, -1),
        (lambda p: pg.distribution("dhillon", p), -0.99, -1),
        (lambda p: pg.distribution("log_weibull", p), -0.99, -1),
        (lambda p: pg.distribution("lomax", p), -0.99, -1),
        (lambda p: pg.distribution("truncated_pareto", p), 1.01, 1),
        (lambda p: pg.distribution("contaminated_pareto", p), 0.99, 1),
        (lambda shape: paper.departure(pg.distribution("pareto", shape)), 1.1, 1),
        (lambda shape: paper.asymptotic_variance(pg.distribution("pareto", shape)), 2.1, 2),
        (lambda least: pg.gof_test([least, 1, 2, 5], model="zeta", n_resamples=9), 0, -1),
        (lambda u: pg.gof_test([1, 2, 5], threshold=u, model="zeta", n_resamples=9), 0, -0.5),
    ],
)
def test_the_edge_of_an_argument(call, taken, refused):
    call(taken)
    with pytest.raises(ValueError):
        call(refused)


@pytest.mark.parametrize(
    ("side", "observed", "expected"),
    [
        ("upper", 2, 4 / 10),
        ("lower", 2, 8 / 10),
        ("lower", -3 * (1 + 1e-13), 3 / 10),  # A tie that a rounding error hides.
        ("upper", 2 * (1 + 1e-13), 4 / 10),
        ("upper", 2 * (1 + 1e-10), 3 / 10),
        ("absolute", -2, 7 / 10),
        ("equal-tailed", 3, 6 / 10),
        ("equal-tailed", -5, 2 / 10),
        ("equal-tailed", 0, 1),
    ],
)
def test_a_simulated_pvalue_by_counting(side, observed, expected):
    assert NullLaw(np.arange(-4.0, 5), side).pvalue(np.array([observed])) == pytest.approx(expected)


def test_the_error_of_a_pvalue_is_binomial():
    assert monte_carlo_error(0.2, 999, "upper") == pytest.approx(stats.binom.std(999, 0.2) / 999)
    twice = 2 * stats.binom.std(999, 0.1) / 999
    assert monte_carlo_error(0.2, 999, "equal-tailed") == pytest.approx(twice)


def test_holms_adjustment_never_falls_as_the_pvalues_rise():
    """Times 4, 3, 2 and 1 they are 0.04, 0.033, 1.2 and 0.7."""
    assert holm(np.array([0.7, 0.011, 0.6, 0.01])) == pytest.approx([1, 0.04, 1, 0.04])


@pytest.mark.parametrize("estimator", ["mle", "mme"])
def test_the_influence_has_mean_zero_and_the_null_variance(estimator):
    law = stats.pareto(4.5)
    assert law.expect(lambda x: null_influence(x, 4.5, estimator)) == pytest.approx(0, abs=1e-7)
    square = law.expect(lambda x: null_influence(x, 4.5, estimator) ** 2)
    assert square == pytest.approx(pg.null_variance(4.5, estimator))
