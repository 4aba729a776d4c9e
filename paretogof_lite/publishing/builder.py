"""Builds the book: execute the notebooks, stage the pages, run Jupyter Book, swap the site in."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from ..locations import NOTEBOOKS, PACKAGE, ROOT, locked
from ..study.processes import child_command
from . import notebooks, notices, profiles, runs
from .colophon import build_record
from .downloads import files_to_download
from .execution import import_quickly, require_book_extra
from .notebooks import Notebook
from .pages import as_page, flatten_links

PROSE = ROOT / "book"
STAMP = ".paretogof-build"
SCRATCH = ".building-"
LAST_LINES = 15  # Of a failure that is no warning: enough for the end of a traceback.


def build_book(
    out: Path,
    profile: str = "default",
    overrides: Sequence[str] = (),
    report: Callable[[str], None] = print,
) -> Path:
    """Build into ``out/html``, and return the front page. A failed build leaves the old site."""
    sources = {name: notebooks.read(path) for name, path in notebooks.sources().items()}
    if not sources:
        raise ValueError(
            "This copy of the package runs notebooks, but lacks the book's sources. To build the "
            "book, install it from a copy of the repository."
        )
    require_book_extra()
    site = out / "html"
    _check_destination(site)
    values = profiles.resolve(sources, profile, overrides)
    with locked(out, folder=True):
        for abandoned in out.glob(f"{SCRATCH}*"):  # By a build that was killed.
            shutil.rmtree(abandoned, ignore_errors=True)
        executed = runs.run_all(sources, values, out / "executed", report)
        record = build_record(executed, profile)
        for name, source in sources.items():
            executed[name] = notices.with_changes_named(executed[name], source)
        _make_site(site, executed, files_to_download(sources, executed), record, report)
    return site / "index.html"


def _check_destination(site: Path) -> None:
    out = site.parent
    if any(out.resolve().is_relative_to(folder) for folder in (NOTEBOOKS, PROSE, PACKAGE)):
        raise ValueError(f"{out} is among the book's sources. Build into another folder.")
    if site.exists() and any(site.iterdir()) and not (site / STAMP).exists():
        raise ValueError(f"{site} holds files that this command did not write. Use another --out.")


def _make_site(
    site: Path,
    executed: dict[str, Notebook],
    downloads: dict[str, bytes],
    record: str,
    report: Callable[[str], None],
) -> None:
    config = _config()
    stamp = runs.digest_of(
        runs.hashes_in(PROSE),
        (ROOT / "_toc.yml").read_text("utf-8"),
        [hashlib.sha256(content).hexdigest() for content in downloads.values()],
        executed,
        record,
        config,
    )
    if (site / "index.html").exists() and (site / STAMP).read_text() == stamp:
        report("site: up to date")
        return
    with tempfile.TemporaryDirectory(prefix=SCRATCH, dir=site.parent) as scratch:
        stage = Path(scratch) / "pages"
        _stage(stage, executed, record, config)
        built = _run_jupyter_book(stage)
        for name, content in downloads.items():
            (built / name).write_bytes(content)
        (built / STAMP).write_text(stamp)
        if site.exists():
            site.rename(Path(scratch) / "previous")
        built.rename(site)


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
        notebook = notices.with_how_to_run_page(name, notebook, profiles.example_for(name))
        texts[f"{name}.ipynb"] = notebooks.dumps(as_page(name, notebook, stage))
    for name, text in texts.items():
        (stage / name).write_text(text, encoding="utf-8")


def _jupyter_book() -> None:
    import_quickly("jsonschema")
    import_quickly("jupyter_book.cli.main").main()


def _run_jupyter_book(stage: Path) -> Path:
    program = child_command(f"{__name__}:_jupyter_book")
    command = [*program, "build", str(stage), "-q", "-W", "-n", "--keep-going"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        lines = click.unstyle(done.stderr).replace(f"{stage.resolve()}{os.sep}", "").splitlines()
        faults = [line for line in lines if "WARNING" in line or "ERROR" in line]
        shown = faults or lines[-LAST_LINES:]
        raise ValueError("\n".join(["Jupyter Book stopped; warnings count as errors.", *shown]))
    return stage / "_build" / "html"
