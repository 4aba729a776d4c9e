"""What a study simulates. A design is checked whole when it is made."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..checks import (
    MAX_RESAMPLES,
    MIN_VALUES,
    check_choice,
    check_count,
    check_positive,
    check_probability,
)
from ..paper.distributions import Distribution, KnownDistribution, distribution
from ..paper.pvalues import CALIBRATIONS, COMBINED, COMBINED_PARTS, RULES, rejection_side
from ..paper.sample import ESTIMATORS
from ..paper.statistics import TESTS, Statistic, Test

STUDY_CALIBRATIONS = (*CALIBRATIONS, "nested_bootstrap", "fixed", "true_shape")
_BUILT_IN = (*TESTS, COMBINED)


@dataclass(frozen=True)
class Design:
    """The cells of a study: every distribution, size, estimator and test, crossed.

    :param distributions: each a text like ``"gamma:1.2"``, a pair like ``("gamma", 1.2)``, or
        a :class:`Distribution`. The scale is 1, and known.
    :param sizes: the sample sizes.
    :param estimators: ``"mle"``, ``"mme"`` or both.
    :param tests: keys of :func:`gof_test`, or :class:`Statistic` objects.
    :param calibration: ``"exact"``; ``"bootstrap"``, interpolated between null laws simulated
        on a grid of shapes; ``"nested_bootstrap"``, a fresh bootstrap for each sample;
        ``"asymptotic"``, for ``delta`` only; ``"fixed"``, critical values simulated at
        ``critical_shape``; or ``"true_shape"``, simulated at each Pareto law's own shape.
    :param level: a test rejects when its p-value is at most this.
    :param replications: samples for each cell.
    :param seed: fixes every draw.
    :param n_resamples: samples for each simulated null law.
    :param rule: for Δ̂, as in :func:`gof_test`.
    :param critical_shape: for the ``"fixed"`` calibration.
    """

    distributions: Sequence[Any]
    sizes: Sequence[int]
    estimators: Sequence[str] = ("mle",)
    tests: Sequence[str | Statistic] = _BUILT_IN
    calibration: str = "exact"
    level: float = 0.05
    replications: int = 10_000
    seed: int = 0
    n_resamples: int = 9999
    rule: str | None = None
    critical_shape: float = 2.0

    def __post_init__(self) -> None:
        self._normalise()
        self._check_lists()
        self._check_calibration()

    def _normalise(self) -> None:
        """Check each field alone, and store it in one form: lists as tuples, and laws as objects."""
        sizes = _listed("sizes", self.sizes)
        checked = {
            "distributions": tuple(map(_law, _listed("distributions", self.distributions))),
            "sizes": tuple(check_count("Each of sizes", n, MIN_VALUES) for n in sizes),
            "estimators": _listed("estimators", self.estimators),
            "tests": _listed("tests", self.tests),
            "level": check_probability("level", self.level),
            "replications": check_count("replications", self.replications, 1),
            "seed": check_count("seed", self.seed, 0),
            "n_resamples": check_count("n_resamples", self.n_resamples, 1, MAX_RESAMPLES),
            "critical_shape": check_positive("critical_shape", self.critical_shape),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _check_lists(self) -> None:
        for estimator in self.estimators:
            check_choice("estimator", estimator, ESTIMATORS)
        for test in self.tests:
            if not isinstance(test, Statistic):
                check_choice("test", test, _BUILT_IN)
            elif test.key in _BUILT_IN:
                raise ValueError(f"{test.key!r} is a built-in test. Give yours another key.")
        _check_distinct("distributions", [(d.key, d.parameter) for d in self.distributions])
        _check_distinct("sizes", self.sizes)
        _check_distinct("estimators", self.estimators)
        _check_distinct("tests", self.keys)

    def _check_calibration(self) -> None:
        check_choice("calibration", self.calibration, STUDY_CALIBRATIONS)
        if self.rule is not None:
            check_choice("rule", self.rule, RULES)
        if self.calibration == "asymptotic":
            if self.keys != ["delta"]:
                raise ValueError("The asymptotic calibration is for tests=['delta'] only.")
        elif 2 / (self.n_resamples + 1) > self.level:
            raise ValueError(
                f"With n_resamples={self.n_resamples}, an equal-tailed p-value cannot reach "
                f"the level {self.level:g}. Use more resamples."
            )
        if self.calibration == "true_shape":
            self._check_all_pareto()

    def _check_all_pareto(self) -> None:
        for law in self.distributions:
            if law.key != "pareto" or not isinstance(law, KnownDistribution):
                raise ValueError(f"{law.label} has no true Pareto shape. Use 'fixed' or 'exact'.")

    @property
    def keys(self) -> list[str]:
        return [test if isinstance(test, str) else test.key for test in self.tests]

    @property
    def statistics(self) -> list[Test]:
        """What has to be computed: the single tests, and the parts of ``combined``."""
        wanted = [test for test in self.tests if test != COMBINED]
        if COMBINED in self.tests:
            wanted += COMBINED_PARTS
        tests = [TESTS[test] if isinstance(test, str) else test.as_test() for test in wanted]
        return list({test.key: test for test in tests}.values())

    @property
    def sides(self) -> dict[str, str]:
        sides = {t.key: rejection_side(t, self.calibration, self.rule) for t in self.statistics}
        return sides | {COMBINED: "lower"}

    def describe(self) -> dict[str, Any]:
        """Plain data, from which ``Design(**description)`` remakes a design of built-in parts."""
        description = {field.name: getattr(self, field.name) for field in fields(self)}
        return description | {
            "distributions": [
                law.key if law.parameter is None else f"{law.key}:{law.parameter}"
                for law in self.distributions
            ],
            "sizes": list(self.sizes),
            "estimators": list(self.estimators),
            "tests": self.keys,
        }


def design_from(settings: dict[str, Any], file: Path | None = None) -> Design:
    """A design from a JSON file of its fields, if there is one, and ``settings`` over that."""
    if file is not None:
        try:
            settings = json.loads(file.read_bytes()) | settings
        except (ValueError, TypeError) as error:
            raise ValueError(f"{file} must hold one JSON object, the design: {error}") from None
    for name in settings:
        check_choice("design field", name, [field.name for field in fields(Design)])
    if not {"distributions", "sizes"} <= settings.keys():
        raise ValueError("A design needs distributions and sizes, as in -d gamma:1.2 -n 50.")
    return Design(**settings)


def _listed(name: str, items: Any) -> tuple[Any, ...]:
    is_list = isinstance(items, Iterable) and not isinstance(items, str)
    listed = tuple(items) if is_list else ()
    if not listed:
        raise ValueError(f"{name} must be a non-empty list; got {items!r}.")
    return listed


def _check_distinct(name: str, items: Sequence[Any]) -> None:
    for item in items:
        if items.count(item) > 1:
            raise ValueError(f"{name} lists {item!r} twice. List each once.")


def _law(entry: Any) -> Distribution:
    if isinstance(entry, Distribution):
        return entry
    try:
        key, parameter = entry.split(":") if isinstance(entry, str) else entry
        parameter = float(parameter)
    except (TypeError, ValueError):
        raise ValueError(
            f"Cannot read the distribution {entry!r}. Give a name and a parameter, as 'gamma:1.2'."
        ) from None
    return distribution(key, parameter)
