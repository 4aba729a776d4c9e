"""Seeds and fingerprints: what makes a cell's numbers its own, on any machine."""

import hashlib
import inspect
import json
from functools import partial
from typing import Any

import numpy as np

from ..calibration import statistics_of
from ..checks import Floats
from ..distributions import Distribution, KnownDistribution
from ..resampling import BLOCK, pareto_logs
from ..statistics import Statistic
from .design import Design


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def seed_for(design: Design, n: int, role: str, law: Distribution | None = None) -> Any:
    """A stream named by its use, so that the other cells of a design cannot shift it."""
    name = None if law is None else [law.key, law.parameter and float(law.parameter)]
    return np.random.SeedSequence(int(digest([design.seed, n, role, name]), 16))


def fingerprint(design: Design) -> str:
    """Tells designs apart, also where a function changed and its name did not.

    It runs every sampler and statistic once, so a faulty one is refused before the work starts.
    """
    n = min(design.sizes)
    behaviour = []
    for law in design.distributions:
        first, again = (law.sample_logs((8, n), np.random.default_rng(0)) for _ in range(2))
        if not np.array_equal(first, again):
            raise ValueError(f"The sampler of {law.key!r} must draw from the rng it is given.")
        behaviour.append(_rounded(first))
    probe = pareto_logs(np.random.default_rng(0), 8, n, shape=3.0)
    for exact in (False, True):
        behaviour.append(
            _rounded(statistics_of(probe, design.statistics, design.estimators, exact=exact))
        )
    own = [law.sampler for law in design.distributions if not isinstance(law, KnownDistribution)]
    own += [test.function for test in design.tests if isinstance(test, Statistic)]
    return digest([design.describe(), design.sides, BLOCK, behaviour, [_outline(f) for f in own]])


def _rounded(values: Floats) -> list[str]:
    return [f"{value:.6g}" for value in values.ravel()]  # Machines differ in the last digits.


def _outline(thing: Any, depth: int = 4) -> Any:
    """A function's code and the constants it refers to, which a trial run may not reach."""
    if isinstance(thing, int | float | str | np.number):
        return str(thing)
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        return hashlib.sha256(thing.tobytes()).hexdigest()
    parts: Any = []
    if isinstance(thing, tuple | list):
        parts = thing
    elif isinstance(thing, dict):
        parts = list(thing.values())
    elif isinstance(thing, partial):
        parts = [thing.func, thing.args, thing.keywords]
    elif inspect.iscode(thing):
        parts = [thing.co_code.hex(), thing.co_names, thing.co_consts]
    elif inspect.isfunction(thing):
        used = inspect.getclosurevars(thing)
        parts = [thing.__code__, thing.__defaults__, dict(used.nonlocals), dict(used.globals)]
    return [_outline(part, depth - 1) for part in parts] if depth else []
