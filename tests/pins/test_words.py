"""The verdicts on either side of the level, and the numbers that stand in them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.inference.prices import Asked, price_caution
from paretogof_lite.inference.scan import ThresholdScan
from paretogof_lite.models.selection import select_tail

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")

X = stats.pareto.ppf((np.arange(100) + 0.5) / 100, 3)


def fitted(x=X, test="combined", **options):
    return pg.gof_test(x, test, **{"threshold": 1, "n_resamples": 39, "rng": 1} | options)


def rows(result):
    return dict([*result.answer(), *result.details()])


CAP = {"caveats": ("cap",), "remedy": "limit=5"}


@pytest.mark.parametrize(
    ("fields", "verdict", "step", "caution"),
    [
        ({"pvalue": 0.05}, "Pareto is rejected", "Do not rely", "is rejected"),
        ({"pvalue": 0.0501}, "Pareto is not rejected", "For an amount", ""),
        ({"pvalue": 0.05} | CAP, "No verdict yet", "Test again with limit=5", "ignore the warning"),
        ({"pvalue": 0.0501} | CAP, "Pareto is not rejected", "Test again", "ignore the warning"),
        (
            {"pvalue": 0.05, "caveats": ("cap",)},
            "No verdict yet",
            "No option",
            "ignore the warning",
        ),
        (
            {"pvalue": 0.05, "remedy_pvalue": 0.05} | CAP,
            "still fails",
            "Do not rely",
            "is rejected",
        ),
        ({"pvalue": 0.05, "remedy_pvalue": 0.0501} | CAP, "No verdict", "Test again", "ignore"),
    ],
)
def test_a_pvalue_of_5_percent_rejects(fields, verdict, step, caution):
    result = replace(fitted(), **fields)
    assert verdict in rows(result)["Verdict"] and rows(result)["Next"].startswith(step)
    assert caution in price_caution(result) and bool(caution) == bool(price_caution(result))
    assert (step in result.verdict) == verdict.startswith("No verdict")


@pytest.mark.parametrize(
    ("pvalue", "near"), [(0.029, False), (0.031, True), (0.069, True), (0.071, False)]
)
def test_within_two_simulation_errors_of_the_level(pvalue, near):
    assert ("more resamples" in replace(fitted(), pvalue=pvalue, pvalue_error=0.01).verdict) == near


@pytest.mark.parametrize(("censored", "few"), [(75, False), (76, True)])
def test_fewer_than_25_uncensored_values_rule_out_little(censored, few):
    assert ("so few values" in replace(fitted(), n_censored=censored).verdict) == few


@pytest.mark.parametrize(
    ("recording", "options", "exact", "expected"),
    [
        (
            {},
            {},
            True,
            {
                "Test": "combined test (exact calibration)",
                "Values": "100 used, 0 left out (not above",
                "Statistic": "log p-values of delta, ad",
                "p-value": "39 resamples",
                "Next": "compare_tails",
            },
        ),
        (
            {},
            {"threshold": X[2], "inclusive": True, "test": "ks"},
            True,
            {"Values": "98 used, 2 left out (below"},
        ),
        ({}, {"test": "delta"}, True, {"Test": "(exact calibration, equal-tailed)"}),
        (
            {},
            {"calibration": "bootstrap"},
            False,
            {
                "Test": "(bootstrap calibration)",
                "Level": "uses the fitted shape",
                "Shape": "exact 95%",
            },
        ),
        ({}, {"calibration": "asymptotic", "test": "delta"}, False, {"p-value": "(normal limit)"}),
        (
            {},
            {"model": "gpd"},
            False,
            {"Test": "(simulated)", "Next": "scan_thresholds", "xi": "approximate 95%"},
        ),
        (
            {"limit": X[90]},
            {},
            False,
            {"Values": "of which 10 censored", "Test": "with censoring)"},
        ),
        ({"limit": 99}, {}, False, {"Test": "with censoring)", "Level": "is random"}),
        (
            {"deductible": 1.0},
            {},
            True,
            {"Values": "or their deductible", "Test": "with deductibles)"},
        ),
        ({"resolution": 0.01, "coarsen": True}, {}, False, {"Test": "with rounding to 0.01)"}),
        ({"per_year": 25}, {}, True, {"Record": "4 years observed, with 25 values above"}),
    ],
)
def test_the_details_of_a_result(recording, options, exact, expected):
    result = fitted(pg.Observations(X, **recording), **options)
    assert result.exact == exact
    assert (result.n_resamples, result.pvalue_error == 0) in (
        (39, False),
        (39, result.pvalue == 1),
        (0, True),
    )
    for name, words in expected.items():
        assert words in rows(result)[name]


@pytest.mark.parametrize(("years", "periods"), [(50, [10, 100]), (1000, [100]), (10_000, [])])
def test_the_usual_periods_are_those_above_the_threshold(years, periods):
    x = np.column_stack([X, np.zeros((100, 2))]).ravel()
    tail = select_tail(pg.Observations(x, run=1, years=years), 1)
    assert list(Asked().or_usual(tail).periods) == periods
    assert Asked(periods=[7]).or_usual(tail).periods == [7]


def test_the_usual_quantiles():
    tail = select_tail(X, 1)
    assert Asked().or_usual(tail).quantiles == pytest.approx([0.9, 0.99, 0.999])
    assert Asked([0.5]).or_usual(tail).quantiles == [0.5]


def test_an_amount_on_the_threshold_is_refused_with_the_least_that_can_be_asked():
    result = fitted(pg.Observations([*X, *np.zeros(300)], years=200))
    with pytest.raises(ValueError, match=r"0\.25 are in the tail.* above 0\.75\."):
        result.quantile(0.75)
    with pytest.raises(ValueError, match="exceeded once in 2 year"):
        result.return_level(2)
    assert result.quantile(0.7501).estimate == pytest.approx(1, abs=1e-3)
    assert result.return_level(2.001).estimate == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("pvalues", "words"),
    [
        ([0.01, 0.05, 0.01, 0.05], "rejects every threshold"),
        ([0.06, 0.01, 0.06, 0.06], "the last 2 of 4. The lowest of them is 3.0, with 20 values"),
        (
            [0.01, 0.06, 0.06, 0.05],
            "2 of the 4 thresholds pass, though not the highest. The lowest of them is 2.0, with 30",
        ),
    ],
)
def test_a_scan_that_picks_nothing_says_which_thresholds_pass(pvalues, words):
    table = pd.DataFrame({"threshold": [1.0, 2, 3, 4], "n": [40, 30, 20, 10], "pvalue": pvalues})
    assert words in ThresholdScan(table, None, 0.05, ()).verdict


def test_causes_are_numbered_from_1_and_sought_at_5_percent():
    assert "  1. cap: A cap." in repr(pg.Causes([pg.Cause("cap", "A cap.")], 0.05))
    assert "<li><b>cap</b>" in pg.Causes([pg.Cause("cap", "A cap.")], 0.05)._repr_html_()
    assert "<ol>" not in pg.Causes([], 0.05)._repr_html_()
    assert pg.Causes([], 0.05).rejected and not pg.Causes([], 0.0501).rejected


@pytest.fixture(scope="module")
def comparison():
    x = pg.Observations(2 * np.exp(stats.halfnorm.ppf((np.arange(50) + 0.5) / 50)), years=10)
    return pg.compare_tails(x, threshold=2, n_resamples=19, rng=1)


NONE = [np.nan] * 5


@pytest.mark.parametrize(
    ("against", "own", "words"),
    [
        (
            [0.05, 0.051, 1, 1, 1],
            [0.05, 0.051, 1, 1, 1, 1],
            ["level: gpd. These", "own fit: pareto."],
        ),
        ([0.051] * 5, [0.051] * 6, ["No rival fits", "own fit: none."]),
        ([0.051] * 5, [0.05] * 6, ["Every law is rejected"]),
        (NONE, [0.05, *NONE], ["is lognormal, 3.0 ahead of Pareto.", "itself is rejected"]),
        (NONE, [0.051, *NONE], ["itself is not rejected"]),
    ],
)
def test_the_verdict_of_a_comparison(against, own, words, comparison):
    table = comparison.table.assign(
        pvalue=[np.nan, *against], fit_pvalue=own, aic=[5, 4, 2, 6, 7, 8]
    )
    changed = replace(comparison, table=table)
    assert all(part in changed.verdict for part in words)
    small = 0.05 in [*against, *own]
    assert replace(changed, caveats=("cap",)).verdict.startswith("No verdict yet") == small


def test_the_amounts_and_the_plot_of_a_comparison_are_those_of_its_fits(comparison):
    fit = comparison.parameters["lognormal"]
    law = stats.lognorm(fit["sigma"], scale=np.exp(fit["mu"]))
    assert comparison.return_level(8)["lognormal"] == pytest.approx(law.isf(law.sf(2) / 40))
    assert list(comparison.quantiles()) == pytest.approx([0.9, 0.99, 0.999])
    assert list(comparison.table["aic"] + 2 * comparison.table["loglik"]) == pytest.approx(
        [2, 4, 4, 4, 4, 4]
    )
    ax = comparison.plot(Figure().subplots())
    x, y = next(line for line in ax.lines if line.get_label() == "lognormal").get_data()
    floor, ceiling = ax.get_ylim()
    assert 0 < floor < 0.2 / 50 and 1 < ceiling < 2 and y.min() < floor
    assert y[y > floor] == pytest.approx(law.sf(x[y > floor]) / law.sf(2))
    assert x[0] == pytest.approx(2) and x[-1] > 1.5 * comparison.tail.values[-1]


@pytest.mark.parametrize(
    ("x", "options", "words"),
    [
        (X, {}, None),
        (X, {"n_resamples": 18}, "so few resamples"),
        (X, {"threshold": X[0], "inclusive": True}, "No fit_pvalue"),
        (np.linspace(1.05, 2, 20), {}, "a uniform law"),
    ],
)
def test_the_cautions_of_a_comparison(x, options, words):
    found = pg.compare_tails(x, **{"threshold": 1, "n_resamples": 19, "rng": 1} | options)
    assert [words in note for note in found.notes] == [True] * bool(words)
    assert found.table["fit_pvalue"].isna().all() == ("inclusive" in options)
