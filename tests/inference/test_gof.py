import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.datasets import load_paper_pvalues
from paretogof_lite.inference.gof import TEST_KEYS, Method, run_tests
from paretogof_lite.models.selection import select_tail
from paretogof_lite.paper import resampling
from paretogof_lite.paper.pvalues import NullLaw

X = np.random.default_rng(0).pareto(3, 40) + 1


@pytest.mark.parametrize(
    ("shape", "threshold", "estimator"),
    [
        (0.3, 7.0, "mle"),
        pytest.param(50, None, "mle", marks=pytest.mark.slow),
        pytest.param(1, None, "mme", marks=pytest.mark.slow),
    ],
)
def test_exact_pvalues_are_uniform(shape, threshold, estimator, rng):
    method, pvalues = Method(estimator=estimator, n_resamples=39), []
    for _ in range(800):
        tail = select_tail(7 * (rng.pareto(shape, 20) + 1), threshold)
        pvalues.append([r.pvalue for r in run_tests(tail, TEST_KEYS, method, rng).values()])
    for level in (0.05, 0.5):
        for key, count in zip(TEST_KEYS, np.sum(np.array(pvalues) <= level, axis=0), strict=True):
            assert stats.binomtest(int(count), 800, level).pvalue > 1e-4, (key, level)


@pytest.mark.parametrize("estimator", ["mle", "mme"])
@pytest.mark.parametrize(("unit", "power"), [(1e-9, 1), (1e15, 7.5), (3, 0.06), (1, 1e-6)])
def test_exact_ignores_unit_and_shape(unit, power, estimator):
    options = {"estimator": estimator, "n_resamples": 199, "rng": 1}
    for known in (True, False):
        plain = pg.gof_table(X, threshold=1 if known else None, **options)
        changed = pg.gof_table(unit * X**power, threshold=unit if known else None, **options)
        pd.testing.assert_frame_equal(plain, changed, rtol=1e-5)


def test_combined_follows_its_definition():
    parts = {k: pg.gof_test(X, k, n_resamples=99, rng=2) for k in ("delta", "ad", "za", "zb")}
    scores = 0
    for key, result in parts.items():
        pool = np.array([result.statistic, *result.null_distribution])
        upper, lower = (pool >= pool[:, None]).mean(1), (pool <= pool[:, None]).mean(1)
        p = np.minimum(1, 2 * np.minimum(upper, lower)) if key == "delta" else upper
        assert result.pvalue == pytest.approx(p[0])
        scores += np.log(p)
    combined = pg.gof_test(X, n_resamples=99, rng=2)
    assert (combined.test, combined.statistic) == ("combined", pytest.approx(scores[0]))
    assert combined.pvalue == pytest.approx(np.mean(scores <= scores[0]))
    assert pg.gof_table(X, n_resamples=99, rng=2).loc["combined", "pvalue"] == combined.pvalue


def test_rules_for_delta():
    absolute = pg.gof_test(X, "delta", rule="absolute", rng=1)
    beyond = np.sum(np.abs(absolute.null_distribution) >= abs(absolute.statistic))
    assert absolute.pvalue == (beyond + 1) / 10_000
    assert pg.gof_test(X, "delta").rule == "equal-tailed"
    assert pg.gof_test(X, "delta", calibration="bootstrap", estimator="mme").rule == "absolute"


def test_agrees_with_scipys_monte_carlo_test():
    known = {"loc": 0, "scale": 1}
    theirs = stats.goodness_of_fit(stats.pareto, X, known_params=known, statistic="ad", rng=1)
    ours = pg.gof_test(X, "ad", threshold=1, rng=1)
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=6 * ours.pvalue_error)


def test_shape_interval_is_the_chi_square_one():
    expected = stats.chi2.ppf([0.025, 0.975], 80) / (2 * np.log(X).sum())
    assert pg.gof_test(X, threshold=1).shape_interval == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "threshold", "n", "shapes"),
    [("danish", 13.5, 72, (1.759, 1.792)), ("delhi", 252.52, 26, (4.760, 4.964))],
)
def test_the_papers_data_analysis(name, threshold, n, shapes, request):
    x, published = request.getfixturevalue(name), load_paper_pvalues()
    options = {"threshold": threshold, "inclusive": True, "calibration": "bootstrap", "rng": 1}
    published = published.set_index(["dataset", "estimator", "test"])["pvalue"]
    for estimator, shape in zip(["mle", "mme"], shapes, strict=True):
        for test in ("ks", "cvm", "g_i", "i_n2"):
            result = pg.gof_test(x, test, estimator=estimator, **options)
            assert (result.n, round(result.shape, 3)) == (n, shape)
            assert result.pvalue == pytest.approx(published[name, estimator, test], abs=0.03)


def test_asymptotic(danish):
    result = pg.gof_test(X, "delta", threshold=1, calibration="asymptotic")
    z = np.sqrt(40 / pg.null_variance(result.shape)) * pg.statistic(X)
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(z)))
    with pytest.raises(ValueError, match="at most 2"):
        pg.gof_test(danish, "delta", threshold=13.5, calibration="asymptotic")
    table = pg.gof_table(X, threshold=1, calibration="asymptotic")
    assert table["pvalue"].dropna().index.tolist() == ["delta"]


def test_a_value_on_the_threshold(danish):
    table = pg.gof_table(danish, threshold=13.5, inclusive=True, n_resamples=99)
    undefined = table[table["pvalue"].isna()]
    assert undefined.index.tolist() == ["ad", "za", "zb", "combined"]
    assert undefined["reason"].str.contains("on the threshold").all()
    with pytest.raises(ValueError, match="on the threshold"):
        pg.gof_test(danish, threshold=13.5, inclusive=True)


def test_a_rounding_error_does_not_lift_a_value_off_the_threshold():
    assert pg.gof_test([0.1 + 0.2, *(0.3 * X)], threshold=0.3).n == 40
    for u in (0.3, 0.7):  # One rounds up in single precision, and one down.
        single = pd.Series([u, *(u * X)], dtype="Float32")
        assert pg.gof_test(single, threshold=u).n == 40
        assert pg.gof_test(single.to_numpy(), threshold=np.float32(u)).n == 40
        assert pg.scan_thresholds(single, [u]).table["n"].item() == 40


def test_bootstrap_of_delta_warns():
    with pytest.warns(pg.ParetoWarning, match="almost no power"):
        pg.gof_test(X, "delta", calibration="bootstrap", n_resamples=99)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "empty"),
        ([2, 3, 4], {}, "Too few"),
        (X, {"threshold": 1e6}, "Too few"),
        ([2, 2, 2, 2], {}, "constant"),
        ([0, 2, 2, 2], {"threshold": 1}, "constant"),
        ([*X, np.nan], {}, "NaN"),
        (pd.Series([1, 2, None], dtype="Int64"), {}, "NaN"),
        ([*X, np.inf], {}, "infinite"),
        (["a", "b"], {}, "real numbers"),
        (np.ma.masked_greater(X, 2), {}, "masked"),
        (X.reshape(2, -1), {}, "one-dimensional"),
        ([0, *X], {}, "Give a positive threshold"),
        (X, {"threshold": 0}, "positive"),
        (X, {"test": "KS"}, "delta, ks"),
        (X, {"estimator": "ols"}, "mle, mme"),
        (X, {"calibration": "x"}, "exact, bootstrap"),
        (X, {"rule": "x"}, "absolute, equal-tailed"),
        (X, {"calibration": "asymptotic"}, "'delta' only"),
        (X, {"n_resamples": 10**9}, "1,000,000"),
        (X, {"rng": "seed"}, "rng"),
        (X, {"resolution": 0.5}, "not a multiple"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        pg.gof_test(x, **options)


def test_containers_agree_and_are_untouched():
    frozen = X.copy()
    frozen.flags.writeable = False
    inputs = [frozen, X.tolist(), pd.Series(X, index=range(40, 0, -1))]
    assert len({pg.gof_test(x, n_resamples=99, rng=1).pvalue for x in inputs}) == 1
    assert all(np.array_equal(x, X) for x in inputs)


def test_threads_do_not_change_the_result(monkeypatch):
    threaded = pg.gof_test(X, rng=1).null_distribution
    monkeypatch.setattr(resampling, "MAX_THREADS", 1)
    assert np.array_equal(threaded, pg.gof_test(X, rng=1).null_distribution)
    assert len(np.unique(pg.gof_test(X, "ad", rng=1).null_distribution)) == 9999


def test_grouping_blocks_does_not_change_the_result(monkeypatch):
    grouped = pg.gof_test(X, "ad", rng=1).null_distribution
    monkeypatch.setattr(resampling, "BATCH", resampling.BLOCK)
    assert np.array_equal(grouped, pg.gof_test(X, "ad", rng=1).null_distribution)


def test_summary():
    result = pg.gof_test([-5, 0, *X], threshold=1, rng=1)
    for text in (" ".join(str(result).split()), result._repr_html_()):
        for words in ("40 used, 2 left out", "Monte Carlo", "not proof", "survival exponent"):
            assert words in text
    assert "is rejected" in pg.gof_test(np.linspace(1, 2, 200), rng=1).verdict


def test_large_tables_leave_out_t(rng):
    table = pg.gof_table(rng.pareto(2, 1001) + 1, threshold=1, n_resamples=39)
    assert table.index[table["reason"].str.contains("quadratic")].tolist() == [
        "t_laplace",
        "t_normal",
    ]


def test_the_package_is_light():
    program = (
        "import sys, paretogof_lite as pg; pg.gof_test([1, 2, 3, 5, 9]);"
        "[getattr(pg, name) for name in pg.__all__];"
        "print({'matplotlib', 'seaborn', 'IPython', 'papermill', 'distributed'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


@pytest.mark.parametrize("value", [-3.7, 0.2])
def test_a_tie_that_rounding_hides_still_counts(value):
    null = np.array([value - 1, np.nextafter(value, -9), np.nextafter(value, 9), value + 1])
    for side in ("upper", "lower"):
        assert NullLaw(null, side).pvalue(np.array([value])) == 4 / 5
