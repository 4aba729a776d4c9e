"""What the page "This book and the paper" says in words, of its own outputs."""

import math

import pytest
from chapter_runs import default_run

from paretogof_lite.notebook import studies

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def page():
    return default_run("book_and_paper")


def test_each_of_the_five_tables_reproduces(page):
    assert list(page.gaps.mean().index) == [2, 3, 4, 5, 6]
    assert page.gaps.mean().max() < 0.02


def test_the_danish_pvalue_is_the_papers(page):
    assert abs(page.danish.pvalue - page.published) < 3 * page.danish.pvalue_error


def test_the_papers_three_procedures_beside_ours(page):
    alarms, power = page.terms["false alarms at shape 1.1"], page.terms["mean power"]
    assert alarms["Paper: P(2), MLE"] > 0.5
    assert alarms["Paper: bootstrap, MLE"] < 0.05 and power["Paper: bootstrap, MLE"] < 0.15
    assert alarms["Paper: bootstrap, MME"] > 0.15
    assert 0 < power["Paper: bootstrap, MME"] - power["Ours: combined"] < 0.05


def test_the_printed_g_m_misses_zero(page):
    assert page.corrected == pytest.approx(0, abs=1e-3)
    assert page.printed == pytest.approx(2 * (1 - 2) / 3, abs=0.01)


def test_g_m_shrinks_like_one_over_n_and_stays_skewed(page):
    (m_factor, m_skewness), (i_factor, i_skewness) = page.behaviour.loc[["g_m", "g_i"]].values
    assert (m_factor, i_factor) == pytest.approx((16, 4), rel=0.1)
    assert m_skewness > 2 and abs(i_skewness) < 0.2


def test_the_area_under_the_printed_density(page):
    assert page.area == pytest.approx(math.gamma(page.theta + 1) / (1 + page.theta) ** page.theta)


def test_zb_has_about_one_point_less_power(page):
    gaps = studies.select(page.both, table=[3, 4, 5, 6], test="zb")["gap"]
    assert -0.015 < gaps.mean() < -0.005
