"""Which parameters each notebook is run with: a profile, and overrides on top of it."""

import ast
import tomllib
from collections.abc import Sequence
from typing import Any

from ..checks import check_choice
from ..locations import ROOT
from .execution import check_parameters
from .notebooks import Notebook, parameters_of


def resolve(
    notebooks: dict[str, Notebook], profile: str, overrides: Sequence[str]
) -> dict[str, dict[str, Any]]:
    """An override is ``NOTEBOOK.NAME=VALUE``, or ``NAME=VALUE`` for all that have ``NAME``."""
    profiles = tomllib.loads((ROOT / "profiles.toml").read_text(encoding="utf-8"))
    check_choice("profile", profile, profiles)
    settings = []
    for key, entry in profiles[profile].items():
        if isinstance(entry, dict):
            settings += [(key, name, value) for name, value in entry.items()]
        else:
            settings.append(("", key, entry))
    values: dict[str, dict[str, Any]] = {name: {} for name in notebooks}
    for target, parameter, value in [*settings, *map(_parse, overrides)]:
        for name in _targets(notebooks, target, parameter):
            check_parameters(name, notebooks[name], {parameter: value})
            values[name][parameter] = value
    return values


def _targets(notebooks: dict[str, Notebook], target: str, parameter: str) -> list[str]:
    if target:
        unnumbered = {name.lstrip("0123456789_"): name for name in notebooks}
        name = unnumbered.get(target, target)
        check_choice("notebook", name, notebooks)
        return [name]
    holders = [name for name, notebook in notebooks.items() if parameter in parameters_of(notebook)]
    if not holders:
        known = sorted(
            {name for notebook in notebooks.values() for name in parameters_of(notebook)}
        )
        raise ValueError(
            f"No notebook has a parameter {parameter!r}. They have: {', '.join(known)}."
        )
    return holders


def _parse(override: str) -> tuple[str, str, Any]:
    key, equals, text = override.partition("=")
    if not equals:
        raise ValueError(f"Write the parameter {override!r} as NOTEBOOK.NAME=VALUE or NAME=VALUE.")
    target, _, parameter = key.strip().rpartition(".")
    try:
        value = ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        value = text
    return target, parameter, value
