"""The three recipes of book/building.md, followed to the letter in a copy of the package.

The copy gets one test, one law and one null model, each by the edits that the page names and no
others. One program then uses them from Python, from the command and in a study.
"""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from paretogof_lite.locations import PACKAGE, ROOT

pytestmark = pytest.mark.slow

TEST = '''
def largest(s: Sample) -> Floats:
    """The largest log over the mean log."""
    return s.logs[:, -1] / s.mean_log


'''
TEST_ENTRY = '"largest": Test("largest", "Max", largest, "equal-tailed"),'

LAW_ENTRY = """"log_half_normal": Family(
    "Log-half-normal",
    lambda t, p: -LOG2 - log_ndtr(-t / p),
    lambda rng, size, p: p * np.abs(rng.standard_normal(size)),
),"""

MODEL = '''"""The exponential tail, whose residuals are the excesses over the threshold."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from ..paper.resampling import pareto_logs
from ..paper.statistics import TESTS, Test
from .tail import EQUAL_STEPS, Tail, payment_range, values_above


def greenwood(s):
    return (s.logs**2).mean(axis=-1) / s.mean_log**2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExponentialTail(Tail):
    sigma: float

    model = "exponential"
    law = "exponential"
    tests = TESTS | {"greenwood": Test("greenwood", "Greenwood", greenwood, "equal-tailed")}
    stable_parameter = "sigma"

    @property
    def shape(self):
        return np.inf

    @property
    def parameters(self):
        return {"sigma": self.sigma}

    def _sigmas(self, probabilities):
        return self.sigma * self.n / gammaincinv(self.n, probabilities)

    def shape_quantiles(self, probabilities):
        return np.full(np.shape(probabilities), np.inf)

    def stable_interval(self):
        return tuple(self._sigmas([0.975, 0.025]).tolist())

    def simulate(self, rng, rows, shape):
        return pareto_logs(rng, rows, self.n)

    def survival(self, x):
        return np.exp(-np.maximum(np.subtract(x, self.scale), 0) / self.sigma)

    def inverse_survival(self, survival):
        return self.scale - self.sigma * np.log(survival)

    def quantile_interval(self, survivals):
        low, high = payment_range(self._sigmas(EQUAL_STEPS), -np.log(survivals))
        return self.scale + low, self.scale + high

    def _payments(self, start, width, sigma):
        return sigma * np.exp((self.scale - start) / sigma) * -np.expm1(-width / sigma)

    def expected_payment(self, start, width):
        return float(self._payments(start, width, self.sigma))

    def payment_interval(self, start, width, sure, shares):
        return payment_range(sure + self._payments(start, width, self._sigmas(EQUAL_STEPS)), shares)

    def mean_excess(self, t):
        return np.full(len(t), self.sigma)


def fit_exponential(data, threshold, inclusive):
    edge = float(data.values.min()) if threshold is None else threshold
    values = values_above(data, edge, inclusive, spent=threshold is None)
    return ExponentialTail(
        data=data,
        values=values,
        residuals=values - edge,
        threshold=edge,
        scale=edge,
        sigma=float(np.mean(values - edge)),
    )
'''
MODEL_ENTRY = '"exponential": Model(fit_exponential, ("counts", "run")),'

USER = """
import contextlib, json, traceback
from pathlib import Path
import numpy as np
import paretogof_lite as pg
from paretogof_lite.chapters.studies.catalogue import STUDIES
from paretogof_lite.cli import main
from paretogof_lite.study.trials import Trials, run_trials

x = np.loadtxt("x.txt")
FEW = {"threshold": 1, "n_resamples": 199, "rng": 1}
SMALL = {"sizes": [100], "replications": 400, "n_resamples": 999}
ON_FILE = "x.txt --threshold 1 --n-resamples 199 --seed 1"


def command(line):
    with open("out.txt", "w", encoding="utf-8") as out, contextlib.redirect_stdout(out):
        assert main(line.split()) == 0
    return Path("out.txt").read_text(encoding="utf-8")


def rates(design):
    return pg.simulate(design, workers=1)["rate"].tolist()


def trial(rng, k):
    result = pg.gof_test(1 + rng.gamma(k, size=50), model="exponential", **FEW | {"rng": rng})
    return {"rejected": result.pvalue <= 0.05}


STEPS = {
    "test": lambda: pg.gof_test(x, "largest", **FEW).statistic,
    "test command": lambda: json.loads(command(f"test {ON_FILE} --json"))["tests"]["largest"],
    "test study": lambda: rates(pg.Design(["pareto:2", "gamma:3"], tests=["largest"], **SMALL)),
    "stored tests": lambda: sorted({k for ds in STUDIES.values() for d in ds for k in d.keys}),
    "law": lambda: float(pg.distribution("log_half_normal", 2).survival(3)),
    "law test": lambda: pg.gof_test(pg.distribution("log_half_normal", 2).sample(500, 1), **FEW).pvalue,
    "law study": lambda: rates(pg.Design(["log_half_normal:2"], tests=["ad"], **SMALL)),
    "both command": lambda: command(
        "simulate -d log_half_normal:2 -n 30 --test largest --replications 50 --workers 1"
    ),
    "model": lambda: pg.gof_test(x, model="exponential", **FEW).parameters,
    "model test": lambda: pg.gof_test(x, "greenwood", model="exponential", **FEW).statistic,
    "model command": lambda: json.loads(
        command(f"test {ON_FILE} --model exponential --quantile 0.99 --json")
    ),
    "model scan": lambda: json.loads(command(f"scan {ON_FILE} --model exponential --json")),
    "model report": lambda: command(f"report {ON_FILE} --model exponential -o -"),
    "model study": lambda: run_trials(Trials(trial, [{"k": 1}, {"k": 3}], 60, 1), workers=1)[
        "rate"
    ].tolist(),
}
found = {}
for name, step in STEPS.items():
    try:
        found[name] = {"value": step()}
    except Exception:
        found[name] = {"error": traceback.format_exc()}
print(json.dumps(found))
"""

X = 1 + np.random.default_rng(1).exponential(3, 200)


def insert(path, new, *, before="", after=""):
    text, anchor = path.read_text(encoding="utf-8"), before or after
    assert text.count(anchor) == 1
    path.write_text(text.replace(anchor, after + new + before), encoding="utf-8")


@pytest.fixture(scope="module")
def result_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    package = shutil.copytree(PACKAGE, folder / "paretogof_lite")
    (folder / "data").symlink_to(ROOT / "data")
    (folder / "book").symlink_to(ROOT / "book")

    insert(package / "paper/statistics.py", TEST, before="def curvature(")
    insert(package / "paper/statistics.py", TEST_ENTRY, after="\nTESTS = {")
    insert(package / "paper/distributions.py", LAW_ENTRY, after="\nFAMILIES = {")
    (package / "models/exponential.py").write_text(MODEL, encoding="utf-8")
    selection = package / "models/selection.py"
    insert(selection, "from .exponential import fit_exponential\n", before="from .gpd import")
    insert(selection, MODEL_ENTRY, after="\nMODELS = {")

    np.savetxt(folder / "x.txt", X)
    done = subprocess.run(
        [sys.executable, "-c", USER],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)

    def result_of(step):
        assert "error" not in found[step], found[step]["error"] + done.stderr
        return found[step]["value"]

    return result_of


def test_a_new_test_reaches_python_and_the_command(result_of):
    expected = np.log(X).max() / np.log(X).mean()
    assert result_of("test") == pytest.approx(expected)
    assert result_of("test command")["statistic"] == pytest.approx(expected)


def test_a_new_test_reaches_a_study(result_of):
    level, power = result_of("test study")
    assert 0.01 < level < 0.1 and power > 0.9


def test_a_new_test_leaves_the_stored_studies_as_they_are(result_of):
    assert "delta" in result_of("stored tests")
    assert "largest" not in result_of("stored tests")


def test_a_new_law_reaches_python_and_a_study(result_of):
    assert result_of("law") == pytest.approx(stats.halfnorm(scale=2).sf(np.log(3)))
    assert result_of("law test") <= 0.05
    assert result_of("law study")[0] > 0.3


def test_a_new_law_and_a_new_test_reach_the_command(result_of):
    assert "\nlog_half_normal,2.0,30,mle,largest," in result_of("both command")


def test_a_new_model_reaches_python_and_a_study(result_of):
    assert result_of("model") == pytest.approx({"sigma": np.mean(X - 1)})
    level, power = result_of("model study")
    assert level < 0.15 and power > 0.9


def test_a_test_of_one_model_reaches_python_and_the_command(result_of):
    expected = np.mean((X - 1) ** 2) / np.mean(X - 1) ** 2
    assert result_of("model test") == pytest.approx(expected)
    assert result_of("model command")["tests"]["greenwood"]["statistic"] == pytest.approx(expected)


def test_a_new_model_reaches_the_commands(result_of):
    record = result_of("model command")
    assert record["model"] == "exponential"
    expected = stats.expon(1, np.mean(X - 1)).ppf(0.99)
    assert record["quantiles"][0]["estimate"] == pytest.approx(expected)
    assert result_of("model scan")["table"][0]["sigma"] == pytest.approx(np.mean(X - 1))
    assert "Exponential is not rejected" in result_of("model report")
