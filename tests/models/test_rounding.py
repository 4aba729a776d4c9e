import warnings

import numpy as np
import pytest
from paretogof_lite.experiments import repeat_test
from scipy import optimize, stats

import paretogof_lite as pg


def rounded(shape, n, step, scale=10):
    return lambda rng: np.round(scale * (rng.pareto(shape, n) + 1) / step) * step


@pytest.mark.parametrize(
    ("shape", "n", "step", "options"),
    [
        (1.5, 100, 1, {"threshold": 10}),
        (3, 70, 2, {"threshold": 10}),
        (1.5, 50, 2, {"threshold": 10, "inclusive": True}),
        (0.4, 50, 1, {}),
    ],
)
@pytest.mark.slow
def test_level_with_a_resolution(shape, n, step, options):
    results = repeat_test(rounded(shape, n, step), 1000, 1, resolution=step, **options)
    assert 0.03 <= np.mean(results["pvalue"] <= 0.05) <= 0.07


def test_without_it_pareto_is_rejected_and_with_it_lognormal_still_is():
    assert (repeat_test(rounded(1.5, 100, 1), 30, 1, threshold=10)["pvalue"] <= 0.05).mean() > 0.8

    def lognormal(rng):
        return np.round(10 * rng.lognormal(size=1000))

    assert (repeat_test(lognormal, 10, 1, threshold=10, resolution=1)["pvalue"] <= 0.05).all()


def test_shape_maximizes_the_grouped_likelihood(rng):
    x = rounded(2.5, 20_000, 2)(rng)
    kept = x[x > 10]

    def loss(shape):
        law = stats.pareto(shape, scale=11)
        return -np.log(law.sf(kept - 1) - law.sf(kept + 1)).sum()

    result = pg.gof_test(x, threshold=10, resolution=2, n_resamples=39)
    assert result.shape == pytest.approx(optimize.minimize_scalar(loss, bounds=(1, 5)).x, rel=1e-4)
    assert result.shape == pytest.approx(2.5, abs=4 * 2.5 / np.sqrt(len(kept)))


def test_a_cell_that_straddles_the_threshold_is_left_out(rng):
    x = rounded(1.5, 200, 1)(rng)
    result = pg.gof_test(x, threshold=10.7, resolution=1, n_resamples=39)
    assert (result.n, result.scale) == (np.sum(x >= 12), 11.5)


@pytest.mark.parametrize("unit", [1, 0.01, 250, 1e-7, 1e14])
def test_heavy_ties_suggest_the_resolution_in_any_unit(unit, rng):
    x = rounded(1.5, 200, 1)(rng)
    with pytest.warns(pg.ParetoWarning, match="Heavy ties") as caught:
        pg.gof_test(x * unit, threshold=10 * unit, n_resamples=39)
    assert f"resolution={unit:.12g} " in str(caught[0].message)
    scaled = pg.gof_test(x * unit, threshold=10 * unit, resolution=unit, n_resamples=99, rng=1)
    plain = pg.gof_test(x.astype(int), threshold=10, resolution=1, n_resamples=99, rng=1)
    assert (scaled.pvalue, scaled.shape) == pytest.approx((plain.pvalue, plain.shape))


def test_ties_that_rounding_cannot_explain_get_no_suggestion(danish):
    with pytest.warns(pg.ParetoWarning, match="No common rounding step"):
        pg.gof_test(danish, n_resamples=39)


@pytest.mark.parametrize("resolution", [None, 0.001])
def test_a_cap_looks_censored(resolution, rng):
    x = np.round(10 * (rng.pareto(1.5, 200) + 1), 3)
    with pytest.warns(pg.ParetoWarning, match="censored"):
        pg.gof_test(np.minimum(x, 60), threshold=10, resolution=resolution, n_resamples=39)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert pg.gof_test(x, threshold=10, resolution=resolution, n_resamples=39).notes == ()


def test_too_fine_a_resolution_still_brings_the_warning(rng):
    x = rounded(2, 500, 1000, scale=10_000)(rng)
    with pytest.warns(pg.ParetoWarning, match="resolution=1000, coarsen=True"):
        pg.gof_test(x, threshold=10_000, resolution=1, n_resamples=39)


@pytest.mark.parametrize(("extra", "scale"), [(0, 10), (7, 9.5)])
def test_the_guess_about_the_thresholds_own_cell_is_reported(extra, scale, rng):
    x = [extra, *rounded(2, 100, 1)(rng)]
    with pytest.warns(pg.ParetoWarning, match=f"begin at {scale}. "):
        pg.gof_test(x, threshold=10, inclusive=True, resolution=1, n_resamples=39)
