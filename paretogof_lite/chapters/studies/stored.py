"""The book's stored studies: reading them, and computing them again."""

import os
from collections.abc import Sequence
from io import StringIO
from pathlib import Path
from typing import Any

import pandas as pd

from ...checks import check_choice
from ...datasets import load_paper_rates
from ...locations import RESULTS, SHARED_CHECKPOINTS, locked
from ...study.checkpoints import discard
from ...study.design import Design
from ...study.engine import clocks, simulate
from ...study.result_files import as_csv, difference, read_results, save_results
from ...study.trials import Trials, run_trials
from .catalogue import NAMES, STUDIES, TRIALS

CELL = ["estimator", "distribution", "parameter", "n", "test"]


def load_results(study: str | Path, *, recompute: bool = False) -> pd.DataFrame:
    """Read stored rejection rates.

    :param study: the name of one of the book's studies, such as ``"paper_protocol"``,
        ``"level_study"`` or ``"fair_study"``; or the path of a CSV that ``paretogof simulate``
        wrote.
    :param recompute: simulate the named study again instead, which takes minutes.
    """
    if recompute:
        return _recomputed(study)
    path = RESULTS / f"{study}.csv" if study in NAMES else Path(study)
    if not path.is_file():
        raise ValueError(f"There is no file {path}. The stored studies are: {', '.join(NAMES)}.")
    return read_results(path)


def _recomputed(study: str | Path) -> pd.DataFrame:
    check_choice("study", study, NAMES)
    name = str(study)
    if shared := os.environ.get(SHARED_CHECKPOINTS):
        with locked(Path(shared, name), wait=True):  # One notebook computes it for all.
            table = run_study(name, Path(shared), progress=False)
    else:
        table = run_study(name, progress=False)
    return _as_stored(table) if name in TRIALS else table


def _as_stored(table: pd.DataFrame) -> pd.DataFrame:
    """Through text, so that the columns get the digits and the types of a stored table."""
    return read_results(StringIO(as_csv(table)))


def _parts_of(name: str) -> Sequence[Design | Trials]:
    return [TRIALS[name]] if name in TRIALS else STUDIES[name]


def _checkpoint_of(name: str, part: int, checkpoint: Path | None) -> Path | None:
    return checkpoint / f"{name}-{part}" if checkpoint else None


def run_study(name: str, checkpoint: Path | None = None, **options: Any) -> pd.DataFrame:
    if name in TRIALS:
        return run_trials(TRIALS[name], checkpoint=_checkpoint_of(name, 0, checkpoint), **options)
    tables = [
        simulate(design, checkpoint=_checkpoint_of(name, part, checkpoint), **options)
        for part, design in enumerate(STUDIES[name])
    ]
    table = pd.concat(tables, ignore_index=True)
    if name == "paper_protocol":
        table = load_paper_rates()[["table", *CELL]].merge(table, on=CELL, validate="1:1")
    return table


def reproduce(name: str, folder: Path, checkpoint: Path | None = None, **options: Any) -> str:
    """Replace a stored study, and then remove its checkpoints, but not those of other studies.

    Gives how it differs from the book's table; empty if it does not.
    """
    started = clocks()
    table = run_study(name, checkpoint, **options)
    try:
        change = difference(load_results(name), _as_stored(table))
    except ValueError:
        change = "there was no table to compare with"
    parts = _parts_of(name)
    save_results(table, parts, folder / f"{name}.csv", clocks() - started)
    for part in range(len(parts)):
        if finished := _checkpoint_of(name, part, checkpoint):
            discard(finished)
    if checkpoint:
        discard(checkpoint)
    return change
