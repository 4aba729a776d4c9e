"""The package as a wheel, for the book's readers and for a class.

It is packed here from the running package, since whoever installed that has no checkout to build
from, and perhaps no network.
"""

import base64
import hashlib
import io
import tomllib
import zipfile
from pathlib import Path
from typing import Any

from .. import __version__
from ..datasets import DELHI_NAME
from ..locations import DATA, PACKAGE, ROOT

WHEEL_NAME = f"{PACKAGE.name}-{__version__}-py3-none-any.whl"
INFO = f"{PACKAGE.name}-{__version__}.dist-info"
# Students get nothing that makes or marks the assignment, and no notebook with its solutions.
WITHHELD = ("_sources/", "course/")
DATA_GIVEN = ("README.md", "raw/", "paper/", "results/")
READABLE_FILE = 0o100644 << 16  # A zip entry holds the Unix mode in its upper 16 bits.


def pack_wheel() -> bytes:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    files = _code_and_data() | _description(project)
    files[f"{INFO}/RECORD"] = _record(files)
    return as_zip(files)


def as_zip(files: dict[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # It has a fixed date.
            entry.external_attr = READABLE_FILE
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def files_in(folder: Path) -> dict[str, Path]:
    """Every file by its relative name, in order, without hidden files and Python's caches."""
    files = {}
    for path in folder.rglob("*"):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
            files[name.as_posix()] = path
    return dict(sorted(files.items()))


def _code_and_data() -> dict[str, bytes]:
    files = {}
    for name, path in files_in(PACKAGE).items():
        if not name.startswith(WITHHELD):
            files[f"{PACKAGE.name}/{name}"] = path.read_bytes()
    for name, path in files_in(DATA).items():
        if name.startswith(DATA_GIVEN) and path.name != DELHI_NAME:
            files[f"{PACKAGE.name}/_sources/data/{name}"] = path.read_bytes()
    return files


def _description(project: dict[str, Any]) -> dict[str, bytes]:
    """The files that tell pip what the wheel is, from the table ``project`` of pyproject.toml."""
    found = sorted(path for pattern in project["license-files"] for path in ROOT.glob(pattern))
    licences = [path.relative_to(ROOT).as_posix() for path in found]
    files = {f"{INFO}/licenses/{name}": (ROOT / name).read_bytes() for name in licences}
    scripts = [f"{command} = {function}" for command, function in project["scripts"].items()]
    tags = ["Wheel-Version: 1.0", "Root-Is-Purelib: true", "Tag: py3-none-any"]
    files[f"{INFO}/METADATA"] = _as_file(_metadata(project, licences))
    files[f"{INFO}/WHEEL"] = _as_file(tags)
    files[f"{INFO}/entry_points.txt"] = _as_file(["[console_scripts]", *scripts])
    return files


def _metadata(project: dict[str, Any], licences: list[str]) -> list[str]:
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {project['name']}",
        f"Version: {__version__}",
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
        f"License-Expression: {project['license']}",
        *(f"License-File: {name}" for name in licences),
        *(f"Requires-Dist: {need}" for need in project["dependencies"]),
    ]
    for extra, needs in project["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f"Requires-Dist: {need}; extra == '{extra}'" for need in needs]
    return lines


def _record(files: dict[str, bytes]) -> bytes:
    """The wheel's list of its files, each with its hash and size."""
    lines = []
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        lines.append(f"{name},sha256={digest},{len(content)}")
    return _as_file([*lines, f"{INFO}/RECORD,,"])


def _as_file(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
