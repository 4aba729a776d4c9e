"""Finished cells on disk: a folder with one checksummed file for each cell."""

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..checks import ParetoWarning
from ..locations import write_atomically
from .cells import Rows
from .identity import digest

FORMAT_VERSION = 1
CELLS = "cell-[0-9]*.json"


def finished_cells(folder: Path, fingerprint: str) -> dict[int, Rows]:
    """By index. A damaged cell is passed over with a warning; another design's is refused."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"The checkpoint {folder} is a file. Name a folder instead.")
    finished = {}
    for path in sorted(folder.glob(CELLS)):
        record = _read_cell(path)
        if record is None:
            warnings.warn(f"{path} is damaged, and is made anew.", ParetoWarning, stacklevel=3)
        elif fingerprint not in (record["fingerprint"], _renewed(record["fingerprint"])):
            raise ValueError(
                f"The checkpoint {folder} belongs to another design, or to other code. "
                "Name a new folder, or delete that one to start over."
            )
        else:
            finished[record["index"]] = record["rows"]
    return finished


def _read_cell(path: Path) -> dict[str, Any] | None:
    """None if the file is damaged."""
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] <= FORMAT_VERSION:
            checksum = record.pop("checksum")
            return record if checksum == digest(record) else None
    except (ValueError, KeyError, TypeError):
        return None
    raise ValueError(f"{path} has a newer format. Upgrade paretogof-lite to resume it.")


def _renewed(fingerprint: str) -> str | None:
    """Today's fingerprint for one of version 1.0.0, which hashed a trial's path and bytecode.

    The file lists what that gave under Python 3.11 to 3.13, by today's fingerprint of each study.
    """
    former = json.loads(Path(__file__).with_name("former_fingerprints.json").read_bytes())
    beginning = fingerprint[:16]  # The file keeps no more of each.
    return next((now for now, old in former.items() if beginning in old), None)


def save_cell(folder: Path, fingerprint: str, index: int, rows: Rows) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "fingerprint": fingerprint,
        "index": index,
        "rows": rows,
    }
    text = json.dumps(record | {"checksum": digest(record)})
    write_atomically(folder / f"cell-{index:05}.json", text)


def discard(folder: Path) -> None:
    """Remove the cells, and the folder unless someone keeps other files in it."""
    for path in [*folder.glob(CELLS), *folder.glob(".*.tmp")]:
        path.unlink()
    with suppress(OSError):
        folder.rmdir()
