"""Clusters get a caveat, with a remedy that runs. Busy seasons and trends get none."""

import re

import numpy as np
import pytest

import paretogof_lite as pg
from paretogof_lite.chapters.studies.series_study import draw_days
from paretogof_lite.inference.assumptions import caveats_of
from paretogof_lite.inference.method import Method
from paretogof_lite.models.selection import select_tail

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
DAYS = np.arange(20 * 365)
SEASON = np.sin(2 * np.pi * DAYS / 365)
INDEPENDENT = {
    "seasons": lambda rng: (1 + rng.pareto(3, DAYS.size)) * (1 + 0.8 * SEASON),
    "a trend": lambda rng: (1 + rng.pareto(3, DAYS.size)) * (1 + 3 * DAYS / DAYS.size),
    "lognormal seasons": lambda rng: rng.lognormal(SEASON),
}
STORMY = draw_days(np.random.default_rng(1), DAYS.size, "autoregression", 0.9)


def warned(draw, threshold, rng):
    tails = (select_tail(draw(rng), threshold) for _ in range(60))
    return np.mean([bool(caveats_of(tail, Method())) for tail in tails])


@pytest.mark.parametrize("threshold", ["60%", "90%"])
@pytest.mark.parametrize("kind", INDEPENDENT)
def test_seasons_and_trends_seldom_get_the_caveat(kind, threshold, rng):
    assert warned(INDEPENDENT[kind], threshold, rng) <= 0.1


@pytest.mark.parametrize("threshold", ["60%", "90%", "95%"])
def test_an_autoregression_gets_it(threshold, rng):
    assert warned(lambda rng: draw_days(rng, DAYS.size, "autoregression", 0.9), threshold, rng) == 1


def test_a_scan_keeps_a_caveat_that_many_thresholds_show(rng):
    scan = pg.scan_thresholds(STORMY, n_resamples=39, rng=rng)
    assert scan.caveats == ("clustering",) and 'model="gpd"' in scan.notes[0]


@pytest.mark.usefixtures("as_command")
@pytest.mark.parametrize(
    ("data", "model", "remedy"),
    [
        (STORMY, "pareto", "--run auto --model gpd"),
        (STORMY, "gpd", "--run auto"),
        (pg.Observations(STORMY, log_resolution=0.01, coarsen=True), "pareto", "--run auto"),
        (np.floor(100 * STORMY), "zeta", "--run auto --model gpd"),
    ],
)
def test_the_remedy_has_the_generalised_law_where_that_runs(data, model, remedy):
    assert pg.gof_test(data, model=model, threshold="90%", n_resamples=9).remedy == remedy


@pytest.mark.parametrize(("recording", "advised"), [({}, True), ({"log_resolution": 0.01}, False)])
def test_peaks_that_reject_pareto_are_sent_to_the_generalised_law(recording, advised, rng):
    peaks = pg.Observations(INDEPENDENT["seasons"](rng), run=30, coarsen=not advised, **recording)
    result = pg.gof_test(peaks, threshold="90%", n_resamples=99, rng=1)
    assert result.pvalue <= 0.05
    assert ('model="gpd"' in dict(result.answer())["Next"]) == advised


def test_a_scan_advises_no_step_that_only_its_highest_values_share():
    """The top of these values is whole by design, and the rest is rounded to a tenth."""
    x = np.round(10 * (1 + np.random.default_rng(1).pareto(4, 2000)), 1)
    x = np.where(x > 25, np.round(x), x)
    notes = " ".join(pg.scan_thresholds(x, n_resamples=39, rng=1).notes)
    (remedy,) = set(re.findall(r"Use (.+?) to allow", notes))
    assert "coarsen=True" in remedy or remedy == "resolution=0.1"
