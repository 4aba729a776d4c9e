"""Refusals and fallbacks that ordinary data never reach."""

import numpy as np
import pytest
from scipy import stats

import paretogof_lite as pg
from paretogof_lite import paper
from paretogof_lite.inference.assumptions import caveats_of
from paretogof_lite.inference.groups import each_group
from paretogof_lite.inference.method import Method
from paretogof_lite.inference.record import missing_codes
from paretogof_lite.inference.remedies import advice, rounding
from paretogof_lite.models.selection import select_tail
from paretogof_lite.paper import pvalues
from paretogof_lite.paper.distributions import Distribution

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")

X = stats.pareto.ppf((np.arange(40) + 0.5) / 40, 2)


def tail_of(x, threshold=None, inclusive=False, **recording):
    return select_tail(pg.Observations(x, **recording), threshold, inclusive)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pg.scan_thresholds(X, []), "non-empty list"),
        (lambda: pg.scan_thresholds(X, [1, np.nan]), "non-empty list"),
        (lambda: pg.Observations(X, resolution=1, coarsen=5), "True or False"),
        (lambda: select_tail(pg.Observations([1, 2], resolution=1), resolution=2), "already"),
        (lambda: tail_of(X, inclusive=True, limit=5), "needs a threshold"),
        (lambda: tail_of(X, 1, True, deductible=X), "equals its deductible"),
        (lambda: tail_of([2, 3, 4], 1, resolution=1, deductible=[1.5, 2.5, 3.5]), "finer step"),
        (lambda: tail_of([2, 3, 11, 12, 15], 10, deductible=[1, 1, 5, 5, 5]).share(), "unknown"),
        (lambda: Distribution("own", np.ones, [1, 2]), "one number"),
    ],
)
def test_a_refusal_names_its_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("spoilt", ["statistics_of", "simulate_null"])
def test_one_overflow_is_enough_to_refuse_a_pvalue(spoilt, monkeypatch):
    values = {"statistics_of": np.ones(1), "simulate_null": np.arange(9.0)}
    values[spoilt][0] = np.nan
    monkeypatch.setattr(pvalues, "statistics_of", lambda *_, **__: values["statistics_of"])
    monkeypatch.setattr(pvalues, "simulate_null", lambda *_, **__: values["simulate_null"])
    with pytest.raises(ValueError, match="overflows"):
        paper.pvalue(X, n_resamples=9)


def groups(x, labels, threshold):
    options = {"threshold": threshold, "inclusive": False, "model": "pareto"}
    return each_group(pg.Observations(x), np.array(labels), Method(n_resamples=39), 1, **options)


@pytest.mark.parametrize(("threshold", "above"), [(None, 2), ("50%", 1), (1.1, 2), (1.2, 1)])
def test_a_group_too_small_to_test_still_has_its_count(threshold, above):
    large, small = groups([*X, 1.1, 1.2, 1.3], ["a"] * 40 + ["b"] * 3, threshold)
    assert (small.n, small.n_censored, small.n_resamples) == (above, 0, 0)
    assert np.isnan(small.pvalue_holm)
    assert large.pvalue_holm == large.pvalue  # The small one is not counted as a test.


def test_with_no_group_to_test_the_first_gives_its_reason():
    with pytest.raises(ValueError, match=r"In 'a': Too few values above the threshold: 2,"):
        groups([2, 3, 0.5, 4], ["a", "a", "b", "b"], 1)


def test_a_step_of_the_other_kind_replaces_the_declared_one():
    tail = tail_of(np.round(X, 1), 1, resolution=0.1)
    words = advice(rounding(tail, log_resolution=0.2))
    assert words == "Observations(x, log_resolution=0.2), without resolution"
    assert rounding(tail, resolution=1) == {"resolution": 1, "coarsen": True}


def test_a_pile_of_nines_is_no_code_if_it_is_flagged_or_a_limit():
    x = np.append(X, [999] * 5)
    assert missing_codes(pg.Observations(x)) == [999]
    assert missing_codes(pg.Observations(x, censored=x == 999)) == []
    assert missing_codes(pg.Observations(x, limit=999)) == []


def test_a_scan_of_the_generalised_law_prints_xi_and_not_the_shape():
    scan = pg.scan_thresholds(X, [1, 1.2], model="gpd", n_resamples=99, rng=1)
    header = repr(scan).splitlines()[-3].split()
    assert "xi" in header
    assert "shape" not in header


def test_under_a_limit_the_rivals_pareto_prices_a_layer_by_its_closed_form():
    seen = np.minimum(X, 4)
    shape = np.sum(X < 4) / np.log(seen).sum()
    comparison = pg.compare_tails(pg.Observations(seen, limit=4), threshold=1, n_resamples=9, rng=1)
    area = (2 ** (1 - shape) - 5 ** (1 - shape)) / (shape - 1)
    assert comparison.layer(2, 3)["pareto"] == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize(("n_above", "codes"), [(9, [99]), (10, [])])
def test_a_code_is_held_against_the_side_on_which_most_values_lie(n_above, codes):
    x = [*range(1, 11), *[99] * 5, *range(100, 100 + n_above)]
    assert missing_codes(pg.Observations(x)) == codes


def test_the_caveat_of_a_code_names_it():
    caveats = caveats_of(tail_of(np.append(X, [999] * 5), 1), Method())
    (sign,) = [caveat.sign for caveat in caveats if caveat.key == "missing"]
    assert "pile at 999," in sign
    assert "limit=999" in sign
