"""Where the book's sources are, and how files are written safely."""

import os
import uuid
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the sources inside the package; a checkout has them beside it.
IS_CHECKOUT = not (PACKAGE / "_sources").is_dir()
ROOT = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "_sources"
DATA = ROOT / "data"
RESULTS = DATA / "results"
NOTEBOOKS = ROOT / "notebooks"
# Through this environment variable, the notebooks of one build share the studies they recompute.
SHARED_CHECKPOINTS = "PARETOGOF_SHARED_CHECKPOINTS"


def write_atomically(path: Path, text: str) -> None:
    """A reader, or a crash, finds the old file or the new one and never half of either."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
