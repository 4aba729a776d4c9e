"""The tables of the page that says how this build was made."""

import json

from ..locations import RESULTS
from .notebooks import Notebook, parameters_of
from .runs import versions


def build_record(executed: dict[str, Notebook], profile: str) -> str:
    return "\n".join([*_notebooks(executed, profile), *_stored_studies(), *_versions()])


def _table(headings: list[str], rows: list[list[str]]) -> list[str]:
    """The lines of a Markdown table, and an empty one after them."""
    lines = [headings, ["---"] * len(headings), *rows]
    return [*(f"| {' | '.join(cells)} |" for cells in lines), ""]


def _notebooks(executed: dict[str, Notebook], profile: str) -> list[str]:
    rows = []
    for name, notebook in executed.items():
        record = notebook["metadata"]["paretogof"]
        took = "stored copy" if record.get("stored") else f"{record['seconds']} s"
        values = ", ".join(f"`{key} = {value}`" for key, value in parameters_of(notebook).items())
        rows.append([f"[{name}]({name}.ipynb)", took, values.replace("|", "&#124;")])
    table = _table(["Notebook", "Run time", "Parameters"], rows)
    return ["## Notebooks", "", f"This build used the profile `{profile}`.", "", *table]


def _stored_studies() -> list[str]:
    rows = []
    all_clock = all_processor = 0.0
    for path in sorted(RESULTS.glob("*.meta.json")):
        name = path.name.removesuffix(".meta.json")
        record = json.loads(path.read_bytes())
        processor = record.get("processor_seconds", record["seconds"])
        all_clock += record["seconds"]
        all_processor += processor
        design = record["designs"][0]
        replications, seed = f"{design['replications']:,}", str(design["seed"])
        made_with = ", ".join(f"{key} {number}" for key, number in record["versions"].items())
        rows.append([f"`{name}`", replications, seed, f"{processor:.0f} s", made_with])
    table = _table(["Study", "Replications", "Seed", "Processor time", "Made with"], rows)
    total = (
        f"Together they took {all_processor / 60:.0f} minutes of processor time, and "
        f"{all_clock / 60:.0f} on the clock. A study that was resumed from a checkpoint counts "
        "only its last part."
    )
    return ["## Stored studies", "", *table, total, ""]


def _versions() -> list[str]:
    rows = [[name, number] for name, number in versions("jupyter-book", "sphinx").items()]
    return ["## Versions", "", *_table(["Software", "Version"], rows)]
