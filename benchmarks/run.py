"""Times each piece of work beside its yardstick, and writes the table of the book's speed page."""

import argparse
import platform
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import baseline
import numpy as np
import pandas as pd
import scipy
from scipy import stats
from threadpoolctl import threadpool_limits

import paretogof_lite as pg
from paretogof_lite.chapters.display import number
from paretogof_lite.chapters.studies.catalogue import STUDIES
from paretogof_lite.checks import quietly
from paretogof_lite.datasets import DANISH
from paretogof_lite.inference.cautious import CautiousAmounts
from paretogof_lite.locations import ROOT, write_atomically
from paretogof_lite.models.selection import select_tail
from paretogof_lite.paper.resampling import usable_cores
from paretogof_lite.paper.statistics import PAPER_TESTS

COMMAND = [sys.executable, "-m", "paretogof_lite"]
SLICE = 500  # Replications of the baseline that are timed, of 10,000.
PRINT_PEAK = """
import resource
from pathlib import Path
status = Path("/proc/self/status")  # On Linux, ru_maxrss would count the parent's memory.
if status.exists():
    print(1024 * int(status.read_text().split("VmHWM:")[1].split()[0]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
MEASURED_COMMAND = "from paretogof_lite.cli import main; assert main() == 0" + PRINT_PEAK
LARGE_TEST = (
    """
import time
import numpy as np, paretogof_lite as pg
x = np.random.default_rng(0).pareto(2, {n}) + 1
pg.gof_test(x[:100], n_resamples=99)
times = []
for _ in range({repeats}):
    started = time.perf_counter()
    pg.gof_test(x, threshold=1, n_resamples=999)
    times.append(time.perf_counter() - started)
print(np.median(times))
"""
    + PRINT_PEAK
)


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(ours, theirs, repeats):
    """Medians of alternating runs, so that a busy moment costs both alike."""
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(repeats)]
    return [median(times) for times in zip(*pairs, strict=True)]


def call(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def row(work, against, ours, theirs, *, faster=None, at_most=None, digits=2):
    ratio = theirs / ours if faster else ours / theirs
    words = "faster" if faster else "as long"
    met = ratio >= faster if faster else ratio <= at_most
    target = (
        f"{faster} times faster".removeprefix("1 times ") if faster else f"at most {at_most} times"
    )
    result = f"{number(ratio, digits)} times {words}"
    return [work, against, result, f"{ours:.3g} s and {theirs:.3g} s; target: {target}", met]


def memory_row(peak):
    return ["Its peak memory", "", f"{number(peak / 1e6, 2)} MB", "target: under 1 GB", peak < 1e9]


def single_tests():
    known = {"loc": 0, "scale": 1}
    for n, target, repeats in [(72, 15, 15), (1000, 6, 5)]:
        x = np.random.default_rng(0).pareto(2, n) + 1
        for test in ("ks", "ad", "cvm"):
            ours = partial(pg.gof_test, x, test, threshold=1)
            theirs = partial(
                stats.goodness_of_fit, stats.pareto, x, known_params=known, statistic=test
            )
            times = side_by_side(ours, theirs, repeats)
            yield row(f"{PAPER_TESTS[test].label}, n = {n:,}", "SciPy", *times, faster=target)
    draw = partial(np.random.default_rng(0).standard_exponential, (9999, 1000))
    times = side_by_side(partial(pg.gof_test, x, "delta", threshold=1), draw, 9)
    yield row("Δ̂, n = 1,000", "the draws alone", *times, at_most=2.5)


def paper():
    x = np.sort(np.random.default_rng(0).pareto(2, (5, 30)) + 1)
    plain = baseline.statistics(x, pg.estimate_shape(x)[:, None])
    np.testing.assert_allclose(plain, [pg.statistic(x, test) for test in PAPER_TESTS], atol=1e-9)
    sizes, powers = STUDIES["paper_protocol"]
    laws = [*sizes.distributions * 2, *powers.distributions]  # The Pareto laws give the nulls too.
    with threadpool_limits(1):
        theirs = seconds(partial(baseline.simulate, laws, sizes.sizes, SLICE))
    with tempfile.TemporaryDirectory() as out:
        ours = seconds(partial(call, *COMMAND, "reproduce", "paper_protocol", "--out", out))
    theirs *= powers.replications / SLICE
    yield row("The paper's 2,090 cells", "plain NumPy", ours, theirs, faster=6)


def large_samples():
    measured = {
        n: [*map(float, call(sys.executable, "-c", LARGE_TEST.format(n=n, repeats=k)).split())]
        for n, k in [(10**4, 9), (10**5, 5), (10**6, 3)]
    }
    for n in (10**5, 10**6):
        times = measured[n][0], measured[n // 10][0]
        yield row(f"`combined`, n = {n:,}", f"n = {n // 10:,}", *times, at_most=13)
    peak = max(memory for _, memory in measured.values())
    yield memory_row(peak)


def models():
    rng, n = np.random.default_rng(0), 1000
    x = rng.pareto(1.5, n) + 1
    plain = partial(pg.gof_test, x, threshold=1)
    capped = partial(pg.gof_test, pg.Observations(x, limit=5), threshold=1)
    yield row("With a limit, n = 1,000", "plain", *side_by_side(capped, plain, 7), at_most=1.5)
    rounded = partial(pg.gof_test, np.round(10 * x), threshold=9.5, resolution=1)
    counts = partial(pg.gof_test, rng.zipf(2.5, n), model="zeta")
    yield row("Counts, n = 1,000", "rounded", *side_by_side(counts, rounded, 3), at_most=5)
    losses = pg.load_danish()["loss"].to_numpy()
    ours = partial(pg.gof_test, losses, model="gpd", threshold=10, n_resamples=999)
    theirs = partial(
        stats.goodness_of_fit,
        stats.genpareto,
        losses[losses > 10] - 10,
        known_params={"loc": 0},
        n_mc_samples=999,
    )
    with quietly():
        fast, slow = side_by_side(ours, theirs, 3)
    yield row("Generalised Pareto, n = 109", "SciPy", fast, slow, faster=200)


def files():
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "claims.csv"
        for name, logs in [
            ("A file of a million, Pareto", rng.exponential(0.5, 10**6)),
            ("The same, rejected and explained", np.abs(rng.normal(0, 0.6, 10**6))),
        ]:
            np.savetxt(path, np.exp(logs), "%.12g", header="Amount", comments="")
            ours, peak = measured("test", path, "--threshold", "1")
            draws = median(seconds(partial(rng.standard_exponential, 10**6)) for _ in range(51))
            yield row(name, "a million draws", ours, draws, at_most=3000)
            yield memory_row(peak)
        amounts = np.round(1000 * (rng.pareto(2, 10**5) + 1), 2)
        claims = pd.DataFrame({"Claim": [f"C{i}" for i in range(10**5)], "Amount": amounts})
        claims.to_csv(path, index=False)
        claims.to_excel(path.with_suffix(".xlsx"), index=False, engine="xlsxwriter")
        # A high threshold, so that reading and not testing is what is timed.
        workbook, text = (
            partial(call, *COMMAND, "test", path.with_suffix(kind), "--threshold", "30000")
            for kind in (".xlsx", ".csv")
        )
        times = side_by_side(workbook, text, 3)
    yield row("A workbook of 100,000 rows", "the same CSV", *times, at_most=2.5)


def measured(*arguments):
    """The seconds and the peak memory of a command."""
    started = time.perf_counter()
    peak = float(call(sys.executable, "-c", MEASURED_COMMAND, *arguments).split()[-1])
    return time.perf_counter() - started, peak


def series():
    from pyextremes import EVA

    rain = pg.load_rainfall()["rainfall"]
    rain.index = pd.date_range("1914-01-01", periods=len(rain))  # pyextremes needs dates.

    def ours():
        peaks = pg.Observations(rain, run="24h")
        return pg.gof_test(peaks, model="gpd", threshold=30, n_resamples=999).return_level(100)[0]

    def theirs():
        model = EVA(rain)
        model.get_extremes("POT", threshold=30, r="24h")
        model.fit_model(distribution="genpareto")
        return model.get_return_value(100, alpha=0.95, n_samples=1000)[0]

    with quietly():
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-3)
        times = side_by_side(ours, theirs, 3)
    yield row("The rainfall's 100-year level", "pyextremes", *times, faster=100)
    hours = pd.date_range("1900-01-01", periods=10**6, freq="h").astype(str)
    values = np.round(1 + np.random.default_rng(0).pareto(3, 10**6), 6)
    with tempfile.TemporaryDirectory() as scratch:
        dated, bare = Path(scratch) / "dated.csv", Path(scratch) / "bare.csv"
        pd.DataFrame({"Time": hours, "Height": values}).to_csv(dated, index=False)
        pd.DataFrame({"Height": values}).to_csv(bare, index=False)
        test = ["test", "--threshold", "10", "--run", "auto", "--return-period", "100"]
        runs = [
            measured(*test, dated, "--time", "Time") + measured(*test, bare, "--per-year", "8766")
            for _ in range(3)
        ]
    took, peak, bare_took, bare_peak = np.median(runs, axis=0)
    yield row("A million hours with dates", "the values alone", took, bare_took, at_most=2)
    ratio = peak / bare_peak
    result = f"{number(ratio, 2)} times as much"
    yield ["Its peak memory", "the values alone", result, "target: at most 2 times", ratio <= 2]


def cautious_range():
    """What the ranges of a quantile and a layer add to the command that prints them."""
    with tempfile.TemporaryDirectory() as scratch:
        million = Path(scratch) / "million.csv"
        values = 1 + np.random.default_rng(0).pareto(2, 10**6)
        np.savetxt(million, values, "%.12g", header="loss", comments="")
        for name, path, column, model, threshold in [
            ("Pareto", DANISH, "loss", "pareto", 13.5),
            ("generalised Pareto", DANISH, "loss", "gpd", 10),
            ("counts", ROOT / "data/raw/moby_dick_words.csv", "count", "zeta", 6),
            ("a million values", million, "loss", "pareto", 1),
        ]:
            options = f"--column {column} --model {model} --threshold {threshold}"
            amounts = "--quantile 0.9999 --layer 100 100"
            command = partial(call, *COMMAND, "test", path, *options.split(), *amounts.split())
            tail = select_tail(pg.read_column(path, column).values, threshold, model=model)
            whole, ranges = side_by_side(command, partial(cautious_amounts, tail), 3)
            work = f"`test` with cautious ranges, {name}"
            yield row(work, "without them", whole, whole - ranges, at_most=1.1, digits=3)


def cautious_amounts(tail):
    amounts = CautiousAmounts(tail)
    return amounts.quantile(0.9999), amounts.layer(100, 100)


def commands():
    with tempfile.TemporaryDirectory() as out:
        first, again = (seconds(partial(call, *COMMAND, "book", "--out", out)) for _ in range(2))
    print(f"A first build took {first:.0f} s; target: under 180 s", "" if first < 180 else "MISSED")
    yield row("The book, nothing changed", "a first build", again, first, faster=10)
    scipy_import = partial(call, sys.executable, "-c", "import scipy.stats")
    times = side_by_side(partial(call, *COMMAND, "--help"), scipy_import, 5)
    yield row("`paretogof --help`", "importing `scipy.stats`", *times, faster=1)


def two_core_gain():
    """How much two busy processes get done, relative to one. A shared host can give less than 2."""
    spin = [sys.executable, "-c", "sum(range(10**8))"]

    def busy(count):
        for process in [subprocess.Popen(spin) for _ in range(count)]:
            process.wait()

    one, two = side_by_side(partial(busy, 1), partial(busy, 2), 2)
    return 2 * one / two


def hardware(gains):
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"Measured on {usable_cores()} cores of {model[1] if model else platform.processor()} "
        f"({platform.system()}, {platform.machine()}), with Python {platform.python_version()}, "
        f"NumPy {np.__version__} and SciPy {scipy.__version__}. During the run, two busy processes "
        f"did {min(gains):.1f} to {max(gains):.1f} times the work of one."
    )


def main():
    parts = {
        part.__name__: part
        for part in (
            single_tests,
            models,
            series,
            paper,
            large_samples,
            files,
            cautious_range,
            commands,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="time one part, and leave the book alone")
    only = parser.parse_args().only
    lines = ["| Work | Against | Ratio |", "|---|---|---|"]
    gains = []
    for name in [only] if only else parts:
        gains.append(two_core_gain())
        for *cells, target, met in parts[name]():
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], target, "" if met else "MISSED", flush=True)
    print(hardware(gains))
    if not only:
        write_atomically(
            ROOT / "book" / "_speed_table.md", "\n".join([*lines, "", hardware(gains), ""])
        )


if __name__ == "__main__":
    main()
