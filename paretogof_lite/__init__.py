"""Is this tail Pareto? Goodness-of-fit tests whose level is exact.

The names in ``__all__`` are the public interface. Each is imported on first use, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .checks import ParetoWarning
    from .datasets import load_danish, load_delhi
    from .distributions import Distribution, distribution
    from .gof import gof_table, gof_test
    from .result import GofResult
    from .sample import estimate_shape
    from .scan import ThresholdScan, scan_thresholds
    from .statistics import Statistic, statistic
    from .study.design import Design
    from .study.engine import simulate
    from .study.stored import load_results
    from .theory import null_variance

__version__ = "1.0.0"

__all__ = [
    "Design",
    "Distribution",
    "GofResult",
    "ParetoWarning",
    "Statistic",
    "ThresholdScan",
    "distribution",
    "estimate_shape",
    "gof_table",
    "gof_test",
    "load_danish",
    "load_delhi",
    "load_results",
    "null_variance",
    "scan_thresholds",
    "simulate",
    "statistic",
]

_HOMES = {
    "checks": ("ParetoWarning",),
    "datasets": ("load_danish", "load_delhi"),
    "distributions": ("Distribution", "distribution"),
    "gof": ("gof_table", "gof_test"),
    "result": ("GofResult",),
    "sample": ("estimate_shape",),
    "scan": ("ThresholdScan", "scan_thresholds"),
    "statistics": ("Statistic", "statistic"),
    "study.design": ("Design",),
    "study.engine": ("simulate",),
    "study.stored": ("load_results",),
    "theory": ("null_variance",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
