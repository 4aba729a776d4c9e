"""Module paths of earlier releases, which readers' notebooks and programs still import."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType


def _same(old: str, new: str, names: str) -> dict[str, str]:
    """Modules that went from the package ``old`` to the package ``new``, under the same names."""
    return {f"{old}.{name}".lstrip("."): f"{new}.{name}" for name in names.split()}


_GPD, _FIGURES, _STUDIES = "models.gpd", "chapters.figures", "chapters.studies"
_DIAGNOSTICS = "_retired.simulations chapters.findings inference.plots"
_EXPERIMENTS = f"_retired.simulations {_STUDIES}.threshold_study {_STUDIES}.table_8"
_CAVEATS = "inference.clusters inference.remedies inference.assumptions"
_SCAN = "inference.grid inference.scan"
_OLD_FIGURES = "_retired.old_figures"
_RECORDING_PLOTS = f"{_OLD_FIGURES} {_FIGURES}.claim_plots"
_PLOTS = ("data", "law", "price", "study")
_TOPICS = ("capped", "counts", "danish", "gpd", "rivals", "rounding")

# Each old module, and the modules that hold its names now. Where two have a name, the last counts.
MOVED = {
    # From the commit 9a8e111.
    **_same("", "paper", "distributions kernels pvalues sample statistics theory"),
    "result": "inference.result",
    "scan": _SCAN,
    "calibration": "paper.pvalues",
    "diagnostics": _DIAGNOSTICS,
    "experiments": _EXPERIMENTS,
    "gof": "inference.method inference.gof",
    "resampling": "paper.resampling",
    "rounding": "models.rounding",
    "tail": f"{_CAVEATS} models.tail models.selection",
    # From the commit 780e0cc.
    "cli.studies": "cli.simulate",
    "formulas": "",
    **_same("formulas", "paper", "distributions kernels sample statistics theory"),
    "formulas.exposure": "models.censoring",
    "formulas.gpd": f"{_GPD}.likelihood",
    "formulas.gpd_grouped": f"{_GPD}.grouped",
    "formulas.gpd_region": f"{_GPD}.region",
    "formulas.rivals": "rivals.laws",
    "formulas.zeta": "models.zeta",
    **_same("inference", "rivals", "causes explain"),
    "inference.contests": "rivals.bootstrap",
    "inference.diagnostics": _DIAGNOSTICS,
    "inference.doubts": f"{_CAVEATS} inference.record",
    "inference.other_laws": "rivals.misspecification",
    "inference.outcomes": "inference.gof",
    "inference.repairs": "rivals.artefacts",
    "inference.rivals": "rivals.comparison",
    "inference.thresholds": _SCAN,
    "models.counts": "models.zeta",
    "models.steps": "models.rounding",
    "montecarlo": "",
    **_same("montecarlo", "paper", "pvalues resampling"),
    "montecarlo.calibration": "paper.pvalues",
    "presentation": "",
    **_same("presentation", "chapters", "answers display findings selfcheck"),
    **_same("presentation", _FIGURES, "claim_plots gpd_plots style"),
    **{f"presentation.{name}_plots": f"{_OLD_FIGURES} {_FIGURES}.{name}_plots" for name in _PLOTS},
    "presentation.recording_plots": _RECORDING_PLOTS,
    "presentation.paper_tables": f"_retired.sentences {_FIGURES}.paper_tables",
    "presentation.explorer": f"{_FIGURES}.power_explorer",
    **_same("publishing", "course", "assignments handouts"),
    "publishing.course": "course",
    **_same("publishing.course", "course", "class_list gradebook kit marking scheme submissions"),
    "publishing.course.tables": "course.tables",
    "publishing.kernels": "publishing.jupyter",
    "reading.cells": "reading.cell_text",
    "reading.looks": "reading.row_labels",
    "reading.summaries": "reading.totals",
    **_same("study", _STUDIES, "catalogue challengers summaries"),
    "study.experiments": _EXPERIMENTS,
    "study.stored": f"study.result_files {_STUDIES}.stored",
    "study.topics": "",
    **{f"study.topics.{name}": f"{_STUDIES}.{name}_study" for name in _TOPICS},
    "study.topics.thresholds": f"{_STUDIES}.threshold_study",
    # From the commit af059c0.
    f"{_FIGURES}.recording_plots": _RECORDING_PLOTS,
}
# Each old name, in the module that has it under a new one.
RENAMED = {
    "rate_table": "published_table",
    "HAIR": "NEAR_THRESHOLD",
    "Judge": "Bootstrap",
    "Look": "Isolation",
    "Looks": "RowLabels",
    "other_laws": "misspecifications",
    "recording_faults": "artefacts",
}
# What ``notebook.figures`` still offers, though no chapter calls it.
RETIRED_FIGURES = (
    "convergence count_frequencies curves linearization normal_qq null_laws ours_against_paper "
    "picked_fits ranked_claims seasons spliced_scan survival_curves two_fits"
)


def retired_figure(name: str) -> object:
    """The ``__getattr__`` of the modules that had these figures."""
    if name not in RETIRED_FIGURES.split():
        raise AttributeError(f"The book's figures have no {name!r}.")
    return getattr(import_module(f".{_OLD_FIGURES}", __package__), name)


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(key.startswith(f"{old}.") for key in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        old_path = module.__name__.partition(".")[2]
        for home in MOVED[old_path].split():
            names = vars(import_module(f".{home}", __package__))
            for name, value in names.items():
                if not name.startswith("__"):
                    setattr(module, name, value)
            for old, new in RENAMED.items():
                if new in names:
                    setattr(module, old, names[new])


def install() -> None:
    # First, or a file that an old installation left behind would be found instead.
    sys.meta_path.insert(0, _OldPaths())
