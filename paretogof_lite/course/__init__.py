"""What a lecturer needs: handouts, an assignment for each student, and its marking."""

import warnings
from pathlib import Path

from ..checks import ParetoWarning

TEXTS = Path(__file__).parent / "texts"


def warn(text: str) -> None:
    warnings.warn(text, ParetoWarning, stacklevel=2)
