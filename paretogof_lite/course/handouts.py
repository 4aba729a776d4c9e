"""Student and instructor copies of the chapters, written without harm to anyone's edits."""

import copy
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..locations import locked, write_atomically
from ..publishing import notebooks
from ..publishing.notebooks import Cell, Notebook, code_cell, markdown_cell, tagged
from . import TEXTS, warn
from .assignments import assignment_for, file_names, worked_solution
from .class_list import read_class
from .kit import student_kit
from .tables import to_csv

FORMAT_VERSION = 2  # Version 1 lacks common_z.
DEFAULT_SEED = 2026
MANIFEST = "instructor/handouts.json"
FIRST_SHOWN = 5  # Students whose names are printed, for the lecturer to check.


def student_copy(notebook: Notebook) -> Notebook:
    """Solutions give way to an answer cell; the self-check stays."""
    cells: list[Cell] = []
    for cell in notebook["cells"]:
        if tagged(cell, "exercise"):
            cells += [cell, markdown_cell("*Your answer:*"), code_cell("# Your code", "answer")]
        elif tagged(cell, "self-check"):
            cells[-1]["source"] += "\nanswer = None"
            cells.append(code_cell(cell["source"]))
        elif not tagged(cell, "solution"):
            cells.append(cell)
    return notebook | {"cells": cells}


def write_handouts(
    folder: Path,
    students: Path | None = None,
    seed: int | None = None,
    encoding: str | None = None,
    *,
    say: Callable[[str], None] = lambda text: None,
    **layout: Any,
) -> tuple[list[str], list[str]]:
    """Returns the files that are now current, and those kept because someone changed them.

    ``layout`` is for reading the class list, and ``say`` is told who was found in it.
    """
    manifest = _manifest(folder / MANIFEST)
    before = copy.deepcopy(manifest)
    if seed is not None and manifest.setdefault("seed", seed) != seed:
        raise ValueError(
            "This folder was made with another seed, and its key must match its assignments. "
            "Leave out --seed, or use a new folder."
        )
    files = _for_every_class()
    if students is not None:
        known = _earlier_students(folder, manifest)
        listed = read_class(students, known, encoding, **layout)
        say(_found(listed, earlier=len(known.keys() - listed.keys())))
        files |= _assignments(known | listed, manifest)
    with locked(folder, folder=True):
        if _manifest(folder / MANIFEST) != before:
            raise ValueError(f"Another run has just written to {folder}. Run this one again.")
        kept = _write(folder, files, manifest)
    return [name for name in files if name not in kept], kept


def _for_every_class() -> dict[str, bytes]:
    files = {f"student/{name}": content for name, content in student_kit().items()}
    files["instructor/solution.ipynb"] = notebooks.dumps(worked_solution()).encode()
    files["instructor/rubric.md"] = (TEXTS / "rubric.md").read_bytes()
    chapters = _chapters()
    for name, notebook in chapters.items():
        whole = notebooks.standalone(notebook, chapters)
        files[f"instructor/{name}.ipynb"] = notebooks.dumps(whole).encode()
        files[f"student/{name}.ipynb"] = notebooks.dumps(student_copy(whole)).encode()
    return files


def _chapters() -> dict[str, Notebook]:
    """The notebooks that have exercises."""
    sources = {name: notebooks.read(path) for name, path in notebooks.sources().items()}
    return {
        name: notebook
        for name, notebook in sources.items()
        if any(tagged(cell, "exercise") for cell in notebook["cells"])
    }


def _earlier_students(folder: Path, manifest: dict[str, Any]) -> dict[str, str]:
    """With their IDs. They keep their rows of the key."""
    if "students" not in manifest and any(folder.glob("assignments/*.ipynb")):
        raise ValueError(
            f"{folder} holds assignments but no record of their seed, so a new key would be "
            "wrong. Put its 'instructor' folder back, or use a new folder."
        )
    return dict.fromkeys(manifest.get("students", ()), "") | manifest.get("ids", {})


def _write(folder: Path, files: dict[str, bytes], manifest: dict[str, Any]) -> list[str]:
    """Returns the files that were kept."""
    kept = []
    for name, content in files.items():
        path = folder / name
        unedited = (_hash(content), manifest["files"].get(name))
        if path.exists() and _hash(path.read_bytes()) not in unedited:
            kept.append(name)
            continue
        write_atomically(path, content)
        manifest["files"][name] = _hash(content)
    write_atomically(folder / MANIFEST, json.dumps(manifest, indent=1))
    return kept


def _found(students: dict[str, str], earlier: int) -> str:
    """The count, the first few and the last: titles and totals stand at the ends of a list."""
    names = list(students)
    if len(names) == 1:
        lines = [f"Found 1 student, {names[0]!r}."]
    else:
        lines = [
            f"Found {len(names)} students. The first is {names[0]!r}, and the last {names[-1]!r}."
        ]
    for name in names[:FIRST_SHOWN]:
        lines.append(f"  {name}, ID {students[name]}" if students[name] else f"  {name}")
    if len(names) > FIRST_SHOWN:
        lines.append(f"  and {len(names) - FIRST_SHOWN} more")
    if earlier:
        lines.append(f"The key also keeps {earlier} from earlier runs.")
    return "\n".join(lines)


def _assignments(students: dict[str, str], manifest: dict[str, Any]) -> dict[str, bytes]:
    """Each student's notebook, and the key. The students go into the manifest."""
    manifest["students"] = list(students)
    manifest["ids"] = {name: id_ for name, id_ in students.items() if id_}
    seed = manifest.setdefault("seed", DEFAULT_SEED)
    common_z = manifest["common_z"]
    _warn_of_guessable_answers(seed, common_z)

    files = {}
    key = []
    for (name, id_), file in zip(students.items(), file_names(students), strict=True):
        notebook, row = assignment_for(name, seed, id_, common_z=common_z)
        files[f"assignments/{file}"] = notebook.encode()
        key.append(row | {"file": file})
    files["instructor/key.csv"] = to_csv(key).encode()
    return files


def _warn_of_guessable_answers(seed: int, common_z: bool) -> None:
    if seed == DEFAULT_SEED:
        warn(
            "These assignments use the default seed, which is public: anyone can make their key. "
            "For graded work use a new folder and a private --seed, drawn with: "
            'python -c "import secrets; print(secrets.randbits(64))"'
        )
    if common_z:
        warn(
            "This folder's assignments set the same law in task 5 for every student. They keep it, "
            "so that its key stays right. Use a new folder for a new class."
        )


def _manifest(path: Path) -> dict[str, Any]:
    """The hash of each file as it was written, which tells an edited file from an old one."""
    if not path.exists():
        return {"format_version": FORMAT_VERSION, "common_z": False, "files": {}}
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        if 0 < manifest["format_version"] <= FORMAT_VERSION and isinstance(manifest["files"], dict):
            manifest.setdefault("common_z", "students" in manifest)
            return manifest | {"format_version": FORMAT_VERSION}
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(f"{path} is damaged or from a newer version. Use a new folder.")


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
