"""Studies of repeated trials: one function, called many times in each of several settings."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ..checks import check_count, is_number, quietly
from .cells import Rows
from .engine import run_cells
from .identity import digest, outline

Setting = dict[str, Any]
COLUMNS = ("outcome", "replications", "rate", "se", "undefined")
FIRST = 3  # Replications of each setting that are recorded whole, to check later code against.


@dataclass(frozen=True)
class Trials:
    """A study of what ``trial`` gives on average.

    :param trial: a module-level function. ``trial(rng, **setting)`` draws one sample from
        ``rng``, and returns a dict of outcomes: numbers or booleans, and NaN where undefined.
    :param settings: dicts of texts, finite numbers, booleans or None.
    :param replications: trials for each setting.
    :param seed: a setting's draws depend on this and on the setting alone.
    """

    trial: Callable[..., Mapping[str, Any]]
    settings: Sequence[Setting]
    replications: int
    seed: int

    def __post_init__(self) -> None:
        if not inspect.isfunction(self.trial) or "<" in self.trial.__qualname__:
            raise ValueError(f"A trial must be a module-level function; got {self.trial!r}.")
        settings = tuple(map(_plain, self.settings))
        if not settings or any(settings.count(setting) > 1 for setting in settings):
            raise ValueError("settings must list at least one setting, and each only once.")
        object.__setattr__(self, "settings", settings)
        check_count("replications", self.replications, 1)
        check_count("seed", self.seed, 0)

    def outcomes(self, setting: Setting, count: int) -> pd.DataFrame:
        """A row for each of the first ``count`` replications. Each has a stream of its own."""
        entropy = int(digest([self.seed, setting]), 16)
        rows = []
        for index in range(count):
            rng = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(index,)))
            try:
                with quietly():
                    found = self.trial(rng, **setting)
                rows.append({name: _finite_or_nan(name, found[name]) for name in found})
            except ValueError as error:
                raise ValueError(f"Replication {index} of {setting} failed: {error}") from error
        return pd.DataFrame(rows)

    @cached_property
    def first(self) -> list[dict[str, str]]:
        """For each setting, its first outcomes, rounded because machines differ in last digits."""
        count = min(FIRST, self.replications)
        return [_as_texts(self.outcomes(setting, count)) for setting in self.settings]

    @property
    def fingerprint(self) -> str:
        """It runs every setting, so a faulty one is refused before the work starts."""
        if self._is_the_books:  # It must outlast a move of its file, and a tidying of our code.
            return digest([self.describe() | {"trial": None}, self.first])
        return digest([self.describe(), self.first, outline(self.trial)])

    @property
    def _is_the_books(self) -> bool:
        return self.trial.__module__.startswith("paretogof_lite.")

    def describe(self) -> dict[str, Any]:
        module = self.trial.__module__
        if self._is_the_books:
            module = module.rpartition(".")[2]
        return {
            "trial": f"{module}.{self.trial.__name__}",
            "settings": list(self.settings),
            "replications": self.replications,
            "seed": self.seed,
        }


def run_trials(trials: Trials, **options: Any) -> pd.DataFrame:
    """A row for each setting and outcome. The options are those of ``simulate``.

    ``rate`` is the outcome's mean over the ``replications`` in which it was defined, and ``se``
    the standard error of that mean. ``undefined`` is the share of all trials that were not.
    """
    cells = {i: partial(_run_setting, trials, setting) for i, setting in enumerate(trials.settings)}
    names = dict.fromkeys(name for setting in trials.settings for name in setting)
    return pd.DataFrame(run_cells(cells, trials.fingerprint, **options), columns=[*names, *COLUMNS])


def _run_setting(trials: Trials, setting: Setting) -> Rows:
    rows = []
    for name, column in trials.outcomes(setting, trials.replications).items():
        values = column.dropna()
        summary = {
            "outcome": name,
            "replications": len(values),
            "rate": float(values.mean()),
            "se": float(values.var(ddof=0) / max(len(values), 1)) ** 0.5,
            "undefined": float(column.isna().mean()),
        }
        rows.append(setting | summary)
    return rows


def _as_texts(outcomes: pd.DataFrame) -> dict[str, str]:
    return {name: " ".join(f"{value:.6g}" for value in outcomes[name]) for name in outcomes}


def _finite_or_nan(name: str, value: Any) -> float:
    number = np.nan if value is None else float(value)
    if np.isinf(number):
        raise ValueError(f"the outcome {name!r} is infinite. Return NaN where it is undefined.")
    return number


def _plain(setting: Setting) -> Setting:
    plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in setting.items()}
    for name, value in plain.items():
        if name in COLUMNS:
            raise ValueError(f"{name!r} is a column of the results. Rename it in the settings.")
        if not (value is None or isinstance(value, str | bool) or is_number(value)):
            raise ValueError(
                f"The setting {name}={value!r} must be a text, a finite number, a boolean or None."
            )
    return plain
