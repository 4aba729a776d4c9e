"""Builds the book: execute the notebooks, stage the pages, run Jupyter Book, swap the site in."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from ..locations import NOTEBOOKS, PACKAGE, ROOT
from . import notebooks, profiles, runs
from .colophon import build_record
from .execution import require_book_extra
from .notebooks import Notebook
from .pages import as_page, flatten_links

PROSE = ROOT / "book"
STAMP = ".paretogof-build"


def build_book(
    out: Path,
    profile: str = "default",
    overrides: Sequence[str] = (),
    report: Callable[[str], None] = print,
) -> Path:
    """Build into ``out/html``, and return the front page. A failed build leaves the old site."""
    require_book_extra()
    site = out / "html"
    if any(out.resolve().is_relative_to(folder) for folder in (NOTEBOOKS, PROSE, PACKAGE)):
        raise ValueError(f"{out} is among the book's sources. Build into another folder.")
    if site.exists() and any(site.iterdir()) and not (site / STAMP).exists():
        raise ValueError(f"{site} holds files that this command did not write. Use another --out.")
    sources = {name: notebooks.read(path) for name, path in notebooks.sources().items()}
    values = profiles.resolve(sources, profile, overrides)
    executed = runs.run_all(sources, values, out / "executed", report)
    record, config = build_record(executed, profile), _config()
    files = [path for path in PROSE.rglob("*") if path.is_file()] + [ROOT / "_toc.yml"]
    stamp = runs.digest_of(files, executed, record, config)
    if (site / "index.html").exists() and (site / STAMP).read_text() == stamp:
        report("site: up to date")
        return site / "index.html"
    with tempfile.TemporaryDirectory(prefix=".building-", dir=out) as scratch:
        stage = Path(scratch) / "pages"
        _stage(stage, executed, record, config)
        built = _run_jupyter_book(stage)
        for name, notebook in executed.items():  # Downloads must run in plain Jupyter.
            download = notebooks.dumps(notebooks.standalone(notebook))
            (built / "_sources" / f"{name}.ipynb").write_text(download, encoding="utf-8")
        (built / STAMP).write_text(stamp)
        if site.exists():
            site.rename(Path(scratch) / "previous")
        built.rename(site)
    return site / "index.html"


def _config() -> dict[str, Any]:
    """``_config.yml``, with repository and launch links if a repository is known."""
    import yaml

    config: dict[str, Any] = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    repository = config["repository"]
    if not repository["url"] and os.environ.get("GITHUB_REPOSITORY"):
        server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
        repository["url"] = f"{server}/{os.environ['GITHUB_REPOSITORY']}"
    if repository["url"]:
        config["html"]["use_repository_button"] = True
        config["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
    return config


def _stage(stage: Path, executed: dict[str, Notebook], record: str, config: dict[str, Any]) -> None:
    import yaml

    shutil.copytree(PROSE, stage, copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "_toc.yml", stage / "_toc.yml")
    texts = {page.name: flatten_links(page.read_text("utf-8")) for page in PROSE.glob("*.md")}
    texts["build.md"] += f"\n{record}"
    texts["_config.yml"] = yaml.safe_dump(config)
    for name, notebook in executed.items():
        texts[f"{name}.ipynb"] = notebooks.dumps(as_page(name, notebook, stage))
    for name, text in texts.items():
        (stage / name).write_text(text, encoding="utf-8")


def _run_jupyter_book(stage: Path) -> Path:
    program = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", program, "build", str(stage), "-q", "-W", "-n", "--keep-going"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        lines = click.unstyle(done.stderr).replace(f"{stage.resolve()}{os.sep}", "").splitlines()
        faults = [line for line in lines if "WARNING" in line or "ERROR" in line] or lines[-15:]
        raise ValueError("\n".join(["Jupyter Book stopped; warnings count as errors.", *faults]))
    return stage / "_build" / "html"
