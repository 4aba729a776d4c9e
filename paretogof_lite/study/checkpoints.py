"""Finished cells on disk: a folder with a manifest, and one checksummed file for each cell."""

import json
import warnings
from pathlib import Path
from typing import Any

from ..checks import ParetoWarning
from ..locations import write_atomically
from .cells import Job, Rows
from .identity import digest

FORMAT_VERSION = 1


class Checkpoint:
    def __init__(self, folder: Path, job: Job) -> None:
        """Claim ``folder`` for this design, or check that it is this design's already."""
        self.folder, self.fingerprint = folder, job.fingerprint
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"The checkpoint {folder} is a file. Name a folder instead.")
        manifest = folder / "checkpoint.json"
        if not manifest.exists() or self._load(manifest) is None:
            self._store(manifest, job.design.describe())

    def read(self, index: int) -> Rows | None:
        path = self._path(index)
        return self._load(path) if path.exists() else None

    def write(self, index: int, rows: Rows) -> None:
        self._store(self._path(index), rows)

    def _path(self, index: int) -> Path:
        return self.folder / f"cell-{index:05}.json"

    def _store(self, path: Path, content: Any) -> None:
        record = {
            "format_version": FORMAT_VERSION,
            "fingerprint": self.fingerprint,
            "content": content,
            "checksum": digest([path.name, self.fingerprint, content]),
        }
        write_atomically(path, json.dumps(record))

    def _load(self, path: Path) -> Any:
        """The content, or None if the file is damaged."""
        try:
            record = json.loads(path.read_bytes())
            newer = record["format_version"] > FORMAT_VERSION
            whole = newer or record["checksum"] == digest(
                [path.name, record["fingerprint"], record["content"]]
            )
        except (ValueError, KeyError, TypeError):
            newer = whole = False
        if newer:
            raise ValueError(f"{path} has a newer format. Upgrade paretogof-lite to resume it.")
        if not whole:
            warnings.warn(f"{path} is damaged, and is made anew.", ParetoWarning, stacklevel=2)
            return None
        if record["fingerprint"] != self.fingerprint:
            raise ValueError(
                f"The checkpoint {path} belongs to another design, or to other code. "
                "Name a new folder, or delete that one to start over."
            )
        return record["content"]
