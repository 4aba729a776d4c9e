"""A graded assignment: a data set of their own for each student, the key, and the solution."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..chapters.answers import checksum_of
from ..checks import Floats
from ..inference.gof import gof_test
from ..locations import NOTEBOOKS
from ..paper.distributions import Distribution, distribution
from ..publishing.notebooks import Notebook, dumps, markdown_cell, read, standalone, tagged
from . import TEXTS
from .scheme import (
    COMMON_Z,
    FEWEST_IN_TAIL,
    LEVEL,
    MOST_IN_TAIL,
    N_CLAIMS,
    closed_forms,
    own_z,
    power_at,
)

KEY_VERSION = 3  # Version 2 lacks lognormal_z; version 1 also id, mean_excess, power and checksum.
RIVALS = (("lognormal", 0.0), ("weibull", 0.5), ("burr", 1.0), ("pareto_mixture", 4.0))
PARETO_SHAPES = (1.2, 3.0)  # Above 1, so that the mean excess of task 2 exists.
THRESHOLDS = (100, 200, 250, 500)
SMALLEST_CLAIM = 0.2  # As a share of the threshold.
HASH_DIGITS = 6  # At the end of a file's name.
_MOST_LETTERS = 50  # Of a name in a file's name: at four bytes each, they still fit in 255.


def file_name(name: str) -> str:
    """Letters and digits of the name, and a short hash that keeps similar names apart."""
    letters = re.sub(r"[\W_]+", "_", name).strip("_")[:_MOST_LETTERS] or "student"
    return f"{letters}-{_hash(name)[:HASH_DIGITS]}.ipynb"


def file_names(names: Iterable[str]) -> list[str]:
    """All different, even where case does not count. Later names never change earlier ones."""
    files = []
    seen = Counter[str]()
    for file in map(file_name, names):
        seen[file.casefold()] += 1
        count = seen[file.casefold()]
        files.append(file if count == 1 else file.replace("-", f"-{count}-"))
    return files


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def template() -> Notebook:
    source = standalone(read(NOTEBOOKS / "assignment.ipynb"))
    return source | {"cells": [cell for cell in source["cells"] if not tagged(cell, "book-only")]}


def assignment_for(
    name: str, seed: int, student_id: str = "", *, common_z: bool = False
) -> tuple[str, dict[str, Any]]:
    """The student's notebook, which holds their data but not its law, and their row of the key."""
    rng = np.random.default_rng(int(_hash(f"{seed} {name}"), 16))
    law = _draw_law(rng)
    threshold = int(rng.choice(THRESHOLDS))
    claims = _draw_claims(law, threshold, rng)
    checksum = checksum_of(threshold, claims)
    z = COMMON_Z if common_z else own_z(checksum)

    notebook = _notebook_with(
        student=name, checksum=checksum, lognormal_z=z, threshold=threshold, claims=claims.tolist()
    )
    row = {
        "student": name,
        "id": student_id,
        "file": file_name(name),
        "true_law": law.label,
        "threshold": threshold,
        **_right_answers(claims, threshold, z),
        "checksum": checksum,
        "format_version": KEY_VERSION,
    }
    return dumps(notebook), row


def _draw_law(rng: np.random.Generator) -> Distribution:
    """Pareto for half the students. A rival is drawn for all, or a seed would give other data."""
    family, parameter = RIVALS[rng.integers(len(RIVALS))]
    if rng.random() < 0.5:
        family, parameter = "pareto", round(rng.uniform(*PARETO_SHAPES), 2)
    return distribution(family, parameter)


def _draw_claims(law: Distribution, threshold: int, rng: np.random.Generator) -> Floats:
    n_tail = int(rng.integers(FEWEST_IN_TAIL, MOST_IN_TAIL + 1))
    large = threshold * law.sample(n_tail, rng)
    small = threshold * rng.uniform(SMALLEST_CLAIM, 1, N_CLAIMS - n_tail)
    return rng.permutation(np.concatenate([small, large])).round(3)


def _notebook_with(**parameters: object) -> Notebook:
    notebook = template()
    (cell,) = (cell for cell in notebook["cells"] if tagged(cell, "parameters"))
    cell["metadata"] |= {"editable": False, "deletable": False}
    cell["source"] = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
    return notebook


def _right_answers(claims: Floats, threshold: int, z: float) -> dict[str, Any]:
    """As the key's columns."""
    right = closed_forms(claims, threshold)
    pvalue = gof_test(claims, threshold=threshold, rng=1).pvalue
    return {
        "n": right["n_tail"],
        **{name: round(right[name], 4) for name in ("shape", "shape_low", "shape_high")},
        "mean_excess": round(right["mean_excess"], 2),
        "pvalue": round(pvalue, 4),
        "rejected": "yes" if pvalue <= LEVEL else "no",
        "one_in_200": round(right["one_in_200"], 1),
        "lognormal_z": z,
        "power": power_at(int(right["n_tail"]), z),
    }


def worked_solution() -> Notebook:
    """The template, with the code and the written part of each task filled in."""
    text = (TEXTS / "solution.md").read_text(encoding="utf-8")
    opening, *tasks = re.split(r"## Task \d", text)
    cells = template()["cells"]
    code_cells = [cell for cell in cells if tagged(cell, "answer")]
    written_cells = [cell for cell in cells if tagged(cell, "written")]
    for task, code_cell, written_cell in zip(tasks, code_cells, written_cells, strict=True):
        _, code, written = re.split("```(?:python)?", task)
        code_cell["source"] = code.strip()
        code_cell["metadata"]["tags"] = ["answer"]  # Here an error should stop the run.
        written_cell["source"] = written.strip()
    return template() | {"cells": [markdown_cell(opening.strip()), *cells[1:]]}
