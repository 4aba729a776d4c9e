"""Seeds and fingerprints: what makes a cell's numbers its own, on any machine."""

import hashlib
import inspect
import json
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..checks import Floats
from ..paper.distributions import Distribution, KnownDistribution
from ..paper.pvalues import statistics_of
from ..paper.resampling import BLOCK, pareto_logs
from ..paper.statistics import Statistic, Test
from .design import Design

TRIAL = 200_000  # Values on which a reader's own function is tried: enough to meet rare branches.
# The numbers below, and the layout of what is digested, are part of every stored fingerprint.
SMALL_TRIAL = 8  # Rows on which the built-in laws and tests are tried.
SUMMED_PARTS = 200


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def seed_for(design: Design, n: int, role: str, law: Distribution | None = None) -> Any:
    """A stream named by its use, so that the other cells of a design cannot shift it."""
    name = None if law is None else [law.key, law.parameter]
    return np.random.SeedSequence(int(digest([design.seed, n, role, name]), 16))


def fingerprint(design: Design) -> str:
    """Tells designs apart, also where a function changed and its name did not.

    It runs every sampler and statistic, so a faulty one is refused before the work starts.
    """
    laws = [_trial_of_law(law, design.sizes) for law in design.distributions]
    tests = [_trial_of_tests(design.statistics, design.estimators, min(design.sizes), SMALL_TRIAL)]
    own = [test for test in design.tests if isinstance(test, Statistic)]
    if own:
        own_tests = [test.as_test() for test in own]
        for n in design.sizes:
            tests.append(_trial_of_tests(own_tests, design.estimators, n, _trial_rows(n)))
    outlines = [outline(test.function) for test in own]
    return digest([design.describe(), design.sides, BLOCK, laws, tests, outlines])


def _trial_rows(n: int) -> int:
    return max(2, TRIAL // n)


def _trial_of_law(law: Distribution, sizes: Sequence[int]) -> Any:
    def draw(rows: int, n: int) -> Floats:
        return law.sample_logs((rows, n), np.random.default_rng(0))

    if isinstance(law, KnownDistribution):
        return _summary(draw(SMALL_TRIAL, SMALL_TRIAL))
    if not np.array_equal(draw(2, sizes[0]), draw(2, sizes[0])):
        raise ValueError(f"The sampler of {law.key!r} must draw from the rng it is given.")
    return [outline(law.sampler), *(_summary(draw(_trial_rows(n), n)) for n in sizes)]


def _trial_of_tests(tests: Sequence[Test], estimators: Sequence[str], n: int, rows: int) -> Any:
    logs = pareto_logs(np.random.default_rng(0), rows, n, shape=2.0)
    return [_summary(statistics_of(logs, tests, estimators, exact=e)) for e in (False, True)]


def _summary(values: Floats) -> list[str]:
    """Sums of parts, rounded because machines differ in the last digits."""
    return [f"{part.sum():.7g}" for part in np.array_split(values.ravel(), SUMMED_PARTS)]


def outline(thing: Any, depth: int = 4) -> Any:
    """A function's code and the constants it refers to, which a trial run may not reach.

    Lists and other objects are left to the trial: they may hold a log or a counter.

    A function of this package that a reader's function calls by a bare name, such as
    ``statistic``, is outlined too, with those that it calls. To rewrite one of them is therefore
    to refuse that reader's checkpoints.
    """
    if isinstance(thing, int | float | str | np.number):
        return str(thing)
    if depth == 0:
        return []
    return [outline(part, depth - 1) for part in _parts_of(thing)]


def _parts_of(thing: Any) -> Sequence[Any]:
    """What ``outline`` looks at next. Bytecode differs between versions of Python."""
    if isinstance(thing, tuple):
        return thing
    if isinstance(thing, partial):
        return [thing.func, *thing.args, *thing.keywords.values()]
    if inspect.iscode(thing):
        return [thing.co_code.hex(), thing.co_names, thing.co_consts]
    if inspect.isfunction(thing):
        used = inspect.getclosurevars(thing)
        named = {**used.globals, **used.nonlocals, **(thing.__kwdefaults__ or {})}
        return [thing.__code__, thing.__defaults__, *(named[name] for name in sorted(named))]
    return []
