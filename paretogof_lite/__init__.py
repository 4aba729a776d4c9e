"""Is this tail Pareto? Goodness-of-fit tests whose level is exact.

``__init__.pyi`` lists the public names. Each is imported on first use, so that the command line
starts at once.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from . import _moved

__version__ = "1.2.0"

_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_HOMES = {name: home for home, name in re.findall(r"^from (\S+) import (\w+)", _STUB, re.M)}
__all__ = sorted(_HOMES)

_moved.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _HOMES[name] == ".":
        return import_module(f".{name}", __name__)
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
