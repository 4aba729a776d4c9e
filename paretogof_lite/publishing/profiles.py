"""Which parameters each notebook is run with: a profile, and overrides on top of it."""

import ast
import tomllib
from collections.abc import Sequence
from typing import Any

from ..checks import check_choice
from ..locations import ROOT
from .execution import check_parameters
from .notebooks import Notebook, parameters_of

Setting = tuple[str, str, Any]  # A notebook, or "" for all; a parameter; and its value.


def resolve(
    notebooks: dict[str, Notebook], profile: str, overrides: Sequence[str]
) -> dict[str, dict[str, Any]]:
    """An override is ``NOTEBOOK.NAME=VALUE``, or ``NAME=VALUE`` for all that have ``NAME``."""
    values: dict[str, dict[str, Any]] = {name: {} for name in notebooks}
    for target, parameter, value in [*_settings(profile), *map(_parse, overrides)]:
        for name in _targets(notebooks, target, parameter):
            check_parameters(name, notebooks[name], {parameter: value})
            values[name][parameter] = value
    return values


def example_for(name: str) -> dict[str, Any]:
    """The parameters in the papermill command that a notebook's page shows."""
    settings = _settings("example")
    return {key: value for target, key, value in settings if target == _unnumbered(name)}


def _settings(profile: str) -> list[Setting]:
    profiles = tomllib.loads((ROOT / "profiles.toml").read_text(encoding="utf-8"))
    check_choice("profile", profile, profiles)
    settings = []
    for key, entry in profiles[profile].items():
        if isinstance(entry, dict):
            settings += [(key, name, value) for name, value in entry.items()]
        else:
            settings.append(("", key, entry))
    return settings


def _unnumbered(name: str) -> str:
    return name.lstrip("0123456789_")


def _targets(notebooks: dict[str, Notebook], target: str, parameter: str) -> list[str]:
    """The notebooks that a setting applies to."""
    if target:
        full_names = {_unnumbered(name): name for name in notebooks}
        name = full_names.get(target, target)
        check_choice("notebook", name, notebooks)
        return [name]
    parameters = {name: parameters_of(notebook) for name, notebook in notebooks.items()}
    holders = [name for name in notebooks if parameter in parameters[name]]
    if not holders:
        known = ", ".join(sorted(set().union(*parameters.values())))
        raise ValueError(f"No notebook has a parameter {parameter!r}. They have: {known}.")
    return holders


def _parse(override: str) -> Setting:
    key, equals, text = override.partition("=")
    if not equals:
        raise ValueError(f"Write the parameter {override!r} as NOTEBOOK.NAME=VALUE or NAME=VALUE.")
    target, _, parameter = key.strip().rpartition(".")
    if text in ("true", "false"):  # As profiles.toml spells them.
        return target, parameter, text == "true"
    try:
        return target, parameter, ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return target, parameter, text
