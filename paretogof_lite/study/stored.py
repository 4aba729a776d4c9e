"""Results on disk: a CSV of rates, and beside it a JSON file that says what made them."""

import json
import os
import platform
import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ..checks import check_choice
from ..datasets import load_paper_rates
from ..locations import RESULTS, SHARED_CHECKPOINTS, write_atomically
from .catalogue import STUDIES
from .design import Design
from .engine import simulate

FORMAT_VERSION = 1
CELL = ["estimator", "distribution", "parameter", "n", "test"]


def load_results(study: str | Path, *, recompute: bool = False) -> pd.DataFrame:
    """Read stored rejection rates.

    :param study: ``"paper_protocol"``, ``"level_study"``, ``"fair_study"`` or
        ``"bootstrap_check"``; or the path of a CSV that ``paretogof simulate`` wrote.
    :param recompute: simulate the named study again instead, which takes minutes.
    """
    if recompute:
        check_choice("study", study, STUDIES)
        folder = os.environ.get(SHARED_CHECKPOINTS)
        return run_study(str(study), Path(folder) if folder else None, progress=False)
    path = RESULTS / f"{study}.csv" if study in STUDIES else Path(study)
    if not path.is_file():
        raise ValueError(f"There is no file {path}. The stored studies are: {', '.join(STUDIES)}.")
    table = pd.read_csv(
        path,
        keep_default_na=False,
        na_values={"parameter": [""]},
        dtype={"distribution": str, "test": str, "parameter": float},
    )
    if "format_version" not in table or (table["format_version"] != FORMAT_VERSION).any():
        raise ValueError(
            f"{path} is not a whole results file of format {FORMAT_VERSION}. If a newer "
            "paretogof-lite wrote it, upgrade."
        )
    return table.drop(columns="format_version")


def run_study(name: str, checkpoint: Path | None = None, **options: Any) -> pd.DataFrame:
    tables = [
        simulate(design, checkpoint=checkpoint and checkpoint / f"{name}-{index}", **options)
        for index, design in enumerate(STUDIES[name])
    ]
    table = pd.concat(tables, ignore_index=True)
    if name == "paper_protocol":
        table = load_paper_rates()[["table", *CELL]].merge(table, on=CELL, validate="1:1")
    return table


def reproduce(name: str, folder: Path, **options: Any) -> None:
    started = time.perf_counter()
    table = run_study(name, **options)
    save_results(table, STUDIES[name], folder / f"{name}.csv", time.perf_counter() - started)


def as_csv(table: pd.DataFrame) -> str:
    rounded = table.round({"se": 7, "calibration_se": 7})
    return str(
        rounded.assign(format_version=FORMAT_VERSION).to_csv(index=False, lineterminator="\n")
    )


def record_path(path: Path) -> Path:
    return path.with_suffix(".meta.json")


def save_results(
    table: pd.DataFrame, designs: Sequence[Design], path: Path, seconds: float
) -> None:
    libraries = {name: version(name) for name in ("paretogof-lite", "numpy", "scipy")}
    record = {
        "format_version": FORMAT_VERSION,
        "designs": [design.describe() for design in designs],
        "versions": {"python": platform.python_version(), **libraries},
        "seconds": round(seconds, 1),
    }
    texts = {path: as_csv(table), record_path(path): json.dumps(record, indent=1) + "\n"}
    for target, text in texts.items():
        write_atomically(target, text)
