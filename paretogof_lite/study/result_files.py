"""Results on disk: a CSV of rates, and beside it a JSON file that says what made them."""

import json
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from io import StringIO
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..locations import write_atomically
from .design import Design
from .trials import Trials

FORMAT_VERSION = 1
_MEASURED = ("replications", "rate", "se", "calibration_se", "undefined")
_ROUNDING_ERROR = 1e-9  # A rate that moves by a smaller share of itself has not moved.


def read_results(source: Path | StringIO) -> pd.DataFrame:
    table = pd.read_csv(
        source,
        keep_default_na=False,
        na_values=[""],
        dtype={"distribution": str, "test": str, "outcome": str},
    )
    if "format_version" not in table or (table["format_version"] != FORMAT_VERSION).any():
        raise ValueError(
            f"{source} is not a whole results file of format {FORMAT_VERSION}. If a newer "
            "paretogof-lite wrote it, upgrade."
        )
    if "parameter" in table and "outcome" not in table:
        table = table.astype({"parameter": float})
    return table.drop(columns="format_version")


def as_csv(table: pd.DataFrame) -> str:
    rounded = table.round({"se": 7, "calibration_se": 7})
    if "outcome" in table:  # The last digits of a mean vary with the processor.
        rounded["rate"] = table["rate"].map("{:.10g}".format).astype(float)
    return str(
        rounded.assign(format_version=FORMAT_VERSION).to_csv(index=False, lineterminator="\n")
    )


def record_path(path: Path) -> Path:
    return path.with_suffix(".meta.json")


def save_results(
    table: pd.DataFrame, designs: Sequence[Design | Trials], path: Path, seconds: Iterable[float]
) -> None:
    """``seconds`` are those on the wall, and those of processor time."""
    wall, processor = seconds
    versions = {
        "python": platform.python_version(),
        "paretogof-lite": __version__,
        "numpy": version("numpy"),
        "scipy": version("scipy"),
    }
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "designs": [design.describe() for design in designs],
        "versions": versions,
        "seconds": round(wall, 1),
        "processor_seconds": round(processor, 1),
    }
    if isinstance(trials := designs[0], Trials):
        record |= {"fingerprint": trials.fingerprint, "first_outcomes": trials.first}
    texts = {path: as_csv(table), record_path(path): json.dumps(record, indent=1) + "\n"}
    for target, text in texts.items():
        write_atomically(target, text)


def difference(old: pd.DataFrame, new: pd.DataFrame) -> str:
    """How a table of rates has changed, in words; empty if it has not."""
    if old.equals(new):
        return ""
    keys = [name for name in new if name in old and name not in _MEASURED]
    both = old.merge(new, on=keys, suffixes=("_old", ""))
    change = (both["rate"] - both["rate_old"]).abs()
    moved = both[change > _ROUNDING_ERROR * both["rate"].abs()]
    words = []
    if len(moved):
        errors = change[moved.index] / moved[["se", "se_old"]].max(axis=1)
        words.append(
            f"{len(moved):,} of {len(both):,} rates moved, by at most {errors.max():.2g} standard errors"
        )
    if not len(old) == len(both) == len(new):
        words.append(
            f"{len(new) - len(both):,} rows are new, and {len(old) - len(both):,} are gone"
        )
    return "; ".join(words) or "no rate moved beyond its last digits"
