"""The answer comes first, caveats govern it, and its advice works when it is followed."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from scipy import stats

import paretogof_lite as pg
from paretogof_lite.chapters.figures.data_plots import excess_and_hill
from paretogof_lite.chapters.studies.series_study import draw_days

pytestmark = pytest.mark.filterwarnings("ignore::paretogof_lite.ParetoWarning")
QUICK = ["--n-resamples", "199", "--seed", "1"]
RNG = np.random.default_rng(2)
PARETO = 10 * (1 + RNG.pareto(1.5, 1500))
SPELLS = draw_days(np.random.default_rng(1), 20_000, "moving maxima", 12)
FLAWED = {
    "rounded": (np.round(PARETO), "--threshold 10.5", "ties"),
    "rounded, the normal limit": (
        np.round(PARETO**0.4, 1),
        "--threshold 2.55 --calibration asymptotic",
        "ties",
    ),
    "rounded, gpd": (np.round(PARETO / 10), "--threshold 1.5 --model gpd", "ties"),
    "log rounded, gpd": (10 ** np.round(np.log10(PARETO), 1), "--threshold 12 --model gpd", "ties"),
    "half rounded": (
        np.where(RNG.random(1500) < 0.5, PARETO.round(-1), PARETO),
        "--threshold 10",
        "ties",
    ),
    "capped, mme": (np.minimum(PARETO, 40), "--threshold 10 --estimator mme", "cap"),
    "capped, gpd": (np.minimum(PARETO, 40), "--threshold 10 --model gpd", "cap"),
    "capped and rounded": (np.minimum(np.round(PARETO), 40), "--threshold 10.5", "cap"),
    "on the edge": (
        np.append(PARETO[:100], [10.000001, 10.000002]),
        "--threshold 10",
        "near_threshold",
    ),
    "spells": (SPELLS, "--threshold 3", "clustering"),
    "spells, all of them": (SPELLS[:4000], "", "clustering"),
}


@pytest.fixture
def ask(run, tmp_path):
    """Runs a command on these columns, and gives its JSON, or its text on one line."""

    def ask(command, x, options="", as_json=True, **columns):
        pd.DataFrame({"x": x} | columns).to_csv(tmp_path / "x.csv", index=False)
        flags = [*QUICK, *shlex.split(options), *["--json"] * as_json]
        status, out, err = run(command, tmp_path / "x.csv", "--column", "x", *flags)
        assert status == 0, err
        return json.loads(out) if as_json else " ".join(out.split())

    return ask


@pytest.mark.parametrize("case", FLAWED)
def test_following_the_advice_gives_a_verdict(case, ask):
    x, options, caveat = FLAWED[case]
    first = ask("test", x, options)
    assert caveat in first["caveats"] and not first["exact"]
    assert "evidence against" not in first["verdict"] or first["remedy_pvalue"] <= 0.05
    assert not re.search(r"\w=|Observations", " ".join([first["verdict"], *first["notes"]]))
    second = ask("test", x, f"{options} {first['remedy']}")
    assert second["caveats"] == [] and second["verdict"].split(" at the 5%")[0].endswith("rejected")


@pytest.mark.parametrize("case", [c for c in FLAWED if "," not in c])
def test_in_python_the_advice_is_python(case):
    x, options, _ = FLAWED[case]
    given = {"threshold": float(options.split()[1]), "n_resamples": 199, "rng": 1}
    first = pg.gof_test(x, **given)
    assert "--" not in str(first)
    assert first.verdict.startswith("No verdict yet") and first.remedy in first.verdict
    call = first.remedy if first.remedy.startswith("Observations") else f"x, {first.remedy}"
    test = lambda data, **more: pg.gof_test(data, **given | more)  # noqa: E731
    assert (
        eval(f"test({call})", {"test": test, "x": x, "Observations": pg.Observations}).caveats == ()
    )


def test_a_law_that_still_fails_is_rejected(ask, rng):
    found = ask("test", np.round(rng.lognormal(3, 0.5, 1500)), "--threshold 10.5")
    assert found["caveats"] == ["ties"] and "still fails with --resolution 1" in found["verdict"]


def test_size_classes_get_no_verdict_and_no_advice(ask):
    firms = [2621, 1465, 470, 270, 90, 45, 39]
    text = ask("test", [10, 20, 50, 100, 250, 500, 1000], "--counts n", False, n=firms)
    assert text.startswith("Verdict No verdict yet") and "7 distinct values" in text
    assert "classes" in text and "--resolution" not in text and "exact" not in text


def test_the_order_is_verdict_shape_next_and_detail(ask):
    text = ask("test", PARETO, "--threshold 10 --layer 50 inf", False)
    places = [
        text.index(word) for word in ("Verdict", "Shape", "Next", "Layer", "Read", "Statistic")
    ]
    assert places[0] == 0 and places == sorted(places)


def test_prices_in_json_are_those_of_python(ask):
    options = (
        "--threshold 20 --limit 200 --per-year 100 --quantile .999 --layer 50 70 --return-period 20"
    )
    found = ask("test", PARETO, options)
    result = pg.gof_test(
        pg.Observations(PARETO, limit=200, per_year=100), threshold=20, n_resamples=9
    )
    for kind, method, asked in [
        ("quantiles", result.quantile, {"p": 0.999}),
        ("layers", result.layer, {"attachment": 50, "width": 70}),
        ("return_levels", result.return_level, {"years": 20}),
    ]:
        _, low, high = method(**asked, cautious=True)
        expected = asked | method(**asked)._asdict() | {"cautious_low": low, "cautious_high": high}
        assert found[kind] == [pytest.approx(expected)]


def test_each_interval_has_its_cautious_range_or_the_reason_for_none(ask):
    text = ask("test", PARETO, "--threshold 20 --quantile .999 --layer 50 70", False)
    assert len(re.findall(r"\(95% interval [^)]+\); cautious range \d", text)) == 2
    assert text.count("Quote that range") == 1 and "too short" not in text
    assert "too short to refit" in ask("test", PARETO[:15], "--threshold 10 --quantile .99", False)


def test_under_varying_deductibles_each_amount_says_what_it_refers_to(ask):
    deductibles = np.resize([10.0, 500.0], 1500)
    options = "--deductible d --quantile .999 --layer 1000 1000"
    for command in ("test", "compare"):
        text = ask(command, PARETO * deductibles / 10, options, False, d=deductibles)
        assert "the losses above the smallest deductible (10)" in text
        assert "row of the data" in text and "all the values" not in text


def test_the_table_tells_our_variant_from_the_papers_statistic(ask):
    assert "Δ̂(Y) delta" in ask("test", PARETO[:50], "", False)
    assert "Δ̂ delta" in ask("test", PARETO[:50], "--calibration bootstrap", False)


def test_a_percentile_and_episodes_for_each_group(ask):
    x, site = np.append(SPELLS[:10_000], 7 * SPELLS[10_000:]), np.repeat(["a", "b"], 10_000)
    options = "--by site --threshold 95% --run auto --per-year 365 --return-period 20"
    for group in ask("test", x, options, site=site)["groups"]:
        own = x[site == group["group"]]
        assert group["threshold"] == pytest.approx(np.quantile(own, 0.95, method="lower"))
        assert group["n"] < 100 and group["return_levels"][0]["estimate"] > group["threshold"]
    assert ask("test", SPELLS, "--by site --threshold 3", site=np.ones(20_000))[
        "verdict"
    ].startswith("No verdict")


def test_negation_is_suggested_and_explained(ask, rng):
    returns = rng.standard_t(3, 2000)
    assert "add --negate" in ask("test", returns, "--threshold 2", False)
    assert "minus the amount in the file" in ask("test", returns, "--threshold 2 --negate", False)
    assert ask("test", returns, "--threshold 2 --negate")["n"] == np.sum(returns < -2)


def test_a_code_for_missing_values_and_a_table_of_frequencies_get_warnings(rng):
    def notes(x, **options):
        return " ".join(pg.gof_test(x, n_resamples=99, rng=1, **options).notes)

    gaps = np.concatenate([PARETO[:300], np.full(180, -999), PARETO[300:600]])
    assert re.fullmatch(r"180 values equal -999[^!]*return level\.", notes(gaps, threshold=15))
    assert (
        notes(np.round(rng.normal(0, 3, 2000), 1), threshold=3, resolution=0.1, model="gpd") == ""
    )
    table = pd.Series(np.round(PARETO)).value_counts()
    assert "counts=" in notes(table) and "counts=" in notes(table.sort_index())
    assert "counts=" in notes(pd.Series(rng.zipf(2, 3000)).value_counts(), model="zeta")
    words = pg.load_moby_dick()["count"]
    assert "counts=" not in notes(words[words > 20], model="zeta")


def test_heavy_only_if_the_interval_excludes_zero():
    for xi, heavy in [(0.05, False), (0.8, True)]:
        x = stats.genpareto(xi).ppf((np.arange(200) + 0.5) / 200)
        assert ("heavy" in str(pg.gof_test(x, model="gpd", threshold=0, n_resamples=99))) == heavy


def test_the_mean_excess_line_is_the_fitted_laws(danish):
    result = pg.gof_test(danish, model="gpd", threshold=10, n_resamples=9)
    law = stats.genpareto(result.parameters["xi"], 10, result.parameters["sigma"])
    t, line = excess_and_hill(None, result.tail).axes[0].lines[1].get_data()
    assert line[5] == pytest.approx(law.expect(lb=t[5], conditional=True) - t[5], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("x", "options", "said", "unsaid"),
    [
        (
            RNG.lognormal(3, 0.5, 800),
            "--threshold 10 --layer 50 50",
            "a law that is rejected",
            "xi ",
        ),
        (PARETO, "--threshold 50 --model gpd", "fitted law, generalised Pareto", "Hill"),
        (RNG.zipf(2.5, 800), "--model zeta", "counts are not supported", "Hill"),
        (SPELLS, "--threshold 3 --run auto --per-year 365", "100-year level", "1 in "),
    ],
)
def test_a_report_speaks_of_its_own_model(x, options, said, unsaid, ask):
    soup = BeautifulSoup(ask("report", x, f"{options} -o -", False), "html.parser")
    assert (soup.h2.text, soup.th.text) == ("The answer", "Verdict")
    assert said in soup.text and unsaid not in soup.text
    assert not re.search(r"(?<![\d.,])([\d.,]+) to \1(?![\d.,]\d|\d)", soup.text)


def test_remedies_that_exclude_each_other_are_no_next_step():
    spells = draw_days(np.random.default_rng(1), 7300, "autoregression", 0.9)
    result = pg.gof_test(np.minimum(spells, 5), threshold=2.7, n_resamples=199, rng=1)
    assert (result.caveats, result.remedy) == (("cap", "clustering"), "")
    assert "cannot be combined" in result.notes[-1]


def test_a_group_is_priced_under_its_adjusted_verdict(ask, rng):
    x, group = 1 + rng.pareto(1.5, 3000), np.repeat(np.arange(60), 50)
    groups = ask("test", x, "--by g --threshold 1 --quantile 0.99", g=group)["groups"]
    assert min(g["pvalue"] for g in groups) <= 0.05 < min(g["pvalue_holm"] for g in groups)
    assert not any("is rejected" in note for g in groups for note in g["notes"])
