"""The commands for a reader's own data: test, scan and report."""

from pathlib import Path
from typing import Any

import click

from .data import (
    DATA,
    TEST,
    DataCommand,
    ThresholdType,
    inclusive_option,
    json_option,
    model_option,
    option,
    price_options,
    simulation_options,
    threshold_option,
    threshold_or_example,
    write,
)
from .file_options import data_options, read
from .options import FILE, force, is_stream, output_to

REPORT_SEED = 11  # A report states its seed, so that it can be made again.


@click.command(cls=DataCommand)
@data_options
@threshold_option
@inclusive_option
@option(DATA, "--by", metavar="COLUMN", help="Test each group that this column names.")
@model_option
@option(TEST, "--estimator", type=click.Choice(["mle", "mme"]), default="mle", help="Of the shape.")
@option(
    TEST,
    "--calibration",
    type=click.Choice(["exact", "bootstrap", "asymptotic"]),
    default="exact",
    help="The last two are the paper's.",
)
@simulation_options("auto")
@price_options
@json_option
def test(
    threshold: float | str | None,
    inclusive: bool,
    model: str,
    estimator: str,
    calibration: str,
    n_resamples: Any,
    seed: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Test whether a column of FILE has a Pareto tail.

    FILE is a table as text, a workbook or a bare list of numbers; - reads standard input.
    """
    from ..inference.gof import run_tests
    from ..inference.groups import each_group
    from ..inference.method import Method, keys_of
    from ..inference.prices import Asked
    from ..models.selection import select_tail
    from .verdicts import of_groups, of_tests

    method = Method(estimator, calibration, n_resamples=n_resamples, progress=True)
    asked = Asked.from_options(options)
    source = read(**options)
    threshold = threshold_or_example(threshold, options["example"])
    choice: dict[str, Any] = {"threshold": threshold, "inclusive": inclusive, "model": model}
    if source.groups is None:
        tail = select_tail(source.data, **choice)
        asked.check(tail)
        results = run_tests(tail, keys_of(tail), method, seed)
        record, answer, detail = of_tests(results, asked, seed)
    else:
        groups = each_group(source.data, source.groups, method, seed, **choice)
        record, answer, detail = of_groups(groups, source.data, asked, options["by"], model)
    write(source, as_json, record | {"seed": seed}, answer, detail)


@click.command(cls=DataCommand)
@data_options
@option(
    DATA, "--threshold", "grid", type=ThresholdType(), multiple=True, help="One to try; repeatable."
)
@model_option
@simulation_options(999)
@json_option
def scan(
    grid: tuple[Any, ...],
    model: str,
    n_resamples: Any,
    seed: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Test over a grid of thresholds, and suggest one."""
    from ..checks import quietly
    from ..inference.scan import scan_thresholds

    source = read(**options)
    with quietly():
        found = scan_thresholds(
            source.data, grid or None, model=model, n_resamples=n_resamples, rng=seed, progress=True
        )
    record = {name: getattr(found, name) for name in ("threshold", "verdict", "notes", "caveats")}
    table = found.table.to_dict("records")
    write(source, as_json, record | {"model": model, "table": table}, str(found))


@click.command(cls=DataCommand)
@data_options
@threshold_option
@inclusive_option
@model_option
@simulation_options("auto")
@price_options
@click.option(
    "-o",
    "--output",
    type=FILE,
    default="report.html",
    show_default=True,
    help="The page to write; - for standard output.",
)
@force
def report(
    file: str | None,
    example: str | None,
    threshold: float | str | None,
    inclusive: bool,
    model: str,
    n_resamples: Any,
    seed: int | None,
    output: Path,
    force: bool,
    **options: Any,
) -> None:
    """Write a one-page HTML report on a column of FILE."""
    from ..chapters.findings import show_report
    from ..inference.gof import run_tests
    from ..inference.method import Method, keys_of
    from ..inference.prices import Asked
    from ..models.selection import select_tail
    from ..publishing.report import as_page

    method = Method(n_resamples=n_resamples, progress=True)
    asked = Asked.from_options(options)
    if seed is None:
        seed = REPORT_SEED
    if file and _is_same_file(Path(file), output):
        raise ValueError("The report would replace the data. Name another file with -o.")
    with output_to(output, force) as save:
        source = read(file, example, **options)
        threshold = threshold_or_example(threshold, example)
        tail = select_tail(source.data, threshold, inclusive, model=model)
        asked.check(tail)
        results = run_tests(tail, keys_of(tail), method, seed)
        name = "standard input" if file == "-" else Path(file or "the Danish fire losses").name
        save(as_page(lambda: show_report(source, name, results, asked, seed)))
    if not is_stream(output):
        click.echo(f"Wrote {output}")


def _is_same_file(data: Path, output: Path) -> bool:
    if is_stream(output) or not data.is_file() or not output.is_file():
        return False
    return output.samefile(data)
