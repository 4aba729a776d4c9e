"""The commands that run simulation studies."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from .options import (
    EXISTING_FILE,
    FILE,
    FOLDER,
    SEED,
    Command,
    force,
    is_stream,
    output_to,
    together,
)

back_end = together(
    click.option("--workers", type=int, help="Processes on this machine. Default: one a core."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
)


@click.command(cls=Command)
@click.argument("design_file", type=EXISTING_FILE, required=False)
@click.option("-d", "--distribution", "distributions", multiple=True, help="Like gamma:1.2.")
@click.option("-n", "--size", "sizes", type=int, multiple=True, help="A sample size.")
@click.option("--estimator", "estimators", multiple=True, help="mle (the default) or mme.")
@click.option("--test", "tests", multiple=True, help="Default: all.")
@click.option(
    "--calibration",
    help="exact (the default), bootstrap, nested_bootstrap, asymptotic, fixed or true_shape.",
)
@click.option("--rule", help="For delta: absolute or equal-tailed.")
@click.option("--critical-shape", type=float, help="For the fixed calibration. Default: 2.")
@click.option("--level", type=float, help="Default: 0.05.")
@click.option("--replications", type=int, help="Samples for each cell. Default: 10000.")
@click.option("--n-resamples", type=int, help="Samples for each null law. Default: 9999.")
@click.option("--seed", type=SEED, help="Default: 0.")
@click.option("-o", "--output", type=FILE, help="The CSV to write. Default: standard output.")
@force
@click.option("--checkpoint", type=FOLDER, help="For finished cells. Default: OUTPUT.checkpoint.")
@back_end
def simulate(
    design_file: Path | None,
    output: Path | None,
    force: bool,
    checkpoint: Path | None,
    workers: int | None,
    scheduler: str | None,
    **fields: Any,
) -> None:
    """Estimate rejection rates by simulation.

    The design comes from the options, from a JSON DESIGN_FILE, or from both. Repeat -d, -n,
    --estimator and --test for several. Run the same command again to resume.
    """
    from ..study import checkpoints, engine, result_files
    from ..study.design import design_from

    given = {name: value for name, value in fields.items() if value not in (None, ())}
    design = design_from(given, design_file)
    output = output or Path("-")
    back_end: dict[str, Any] = {"workers": workers, "scheduler": scheduler}
    with output_to(output, force) as write:
        if is_stream(output):
            write(result_files.as_csv(engine.simulate(design, checkpoint=checkpoint, **back_end)))
            return
        with output_to(result_files.record_path(output), force):
            folder = checkpoint or output.with_name(f"{output.name}.checkpoint")
            started = engine.clocks()
            table = engine.simulate(design, checkpoint=folder, **back_end)
            result_files.save_results(table, [design], output, engine.clocks() - started)
            if not checkpoint:
                checkpoints.discard(folder)
    click.echo(f"Wrote {len(table):,} rates to {output}")


@click.command(cls=Command)
@click.argument("studies", nargs=-1)
@click.option("--out", type=FOLDER, help="Default: data/results of the checkout.")
@back_end
def reproduce(studies: tuple[str, ...], out: Path | None, **back_end: Any) -> None:
    """Recompute and replace the book's stored STUDIES (default: all)."""
    from ..chapters.studies import stored
    from ..chapters.studies.catalogue import NAMES
    from ..checks import check_choice
    from ..locations import IS_CHECKOUT, RESULTS
    from ..study import engine, result_files

    for name in studies:
        check_choice("study", name, NAMES)
    if out is None and not IS_CHECKOUT:
        raise ValueError("Outside a checkout, name a folder for the results with --out.")
    folder = out or RESULTS
    paths = {name: folder / f"{name}.csv" for name in studies or NAMES}
    started = engine.clocks()
    changes = {}
    with ExitStack() as claims:
        for path in [*paths.values(), *map(result_files.record_path, paths.values())]:
            claims.enter_context(output_to(path, replace=True))
        for name, path in paths.items():
            changes[name] = stored.reproduce(
                name, folder, checkpoint=folder / ".checkpoint", **back_end
            )
            click.echo(f"Wrote {path}")
    wall, processor = (engine.clocks() - started) / 60
    click.echo(f"\nThat took {wall:.1f} minutes, and {processor:.1f} minutes of processor time.")
    _report(changes)


def _report(changes: dict[str, str]) -> None:
    """``changes`` says how each table changed, and is empty for one that did not."""
    changed = [f"  {name}: {change}" for name, change in changes.items() if change]
    click.echo(f"{len(changed)} of {len(changes)} table(s) changed{':' if changed else '.'}")
    for line in changed:
        click.echo(line)
