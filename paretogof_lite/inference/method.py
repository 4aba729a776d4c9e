"""How a tail is tested: the options, and which tests they leave possible."""

from dataclasses import dataclass
from typing import Literal

from ..checks import MAX_RESAMPLES, check_choice, check_count, either, option, typed
from ..models.tail import Tail
from ..paper.pvalues import CALIBRATIONS, COMBINED, RULES, rejection_side
from ..paper.sample import ESTIMATORS
from ..paper.statistics import ALL_TESTS, Test

Resamples = int | Literal["auto"]

LEVEL = 0.05
SMALL_TAIL = 25  # Fewer values can rule out little.
QUADRATIC_LIMIT = 1_000  # The largest tail for which a table includes the T tests.
LARGE_TAIL = 10_000  # Beyond it, "auto" holds the number of simulated values constant.
AUTO_STEP = 200  # One less than a multiple of it makes 5% and 1% attainable.
AUTO_STEPS = 50  # At most, which gives 9,999 resamples.
COSTLY = ("g_i", "g_m", "i_n2")  # Together several times the cost of the other linear tests.


def keys_of(tail: Tail) -> tuple[str, ...]:
    return (*tail.tests, COMBINED)


def entry_of(tail: Tail, key: str) -> Test:
    """One of the model's own tests, or else one that any model runs on request."""
    return tail.tests[key] if key in tail.tests else ALL_TESTS[key]


def parts_of(tail: Tail, key: str) -> list[Test]:
    if key == COMBINED:
        return [entry_of(tail, part) for part in tail.combined_parts]
    return [entry_of(tail, key)]


def label_of(tail: Tail, key: str, calibration: str) -> str:
    """A test's printed name. The exact calibration applies the paper's Δ̂ to Y, and not to X."""
    if key == COMBINED:
        return key
    label = entry_of(tail, key).label
    if key == "delta" and calibration == "exact":
        return f"{label}(Y)"
    return label


def on_threshold() -> str:
    return (
        f"a value lies on the threshold, where log F is infinite. Leave out {option('inclusive')}, "
        f"or give {option('resolution')} if the values are rounded."
    )


@dataclass(frozen=True)
class Method:
    """The checked options of :func:`gof_test` that say how a tail is tested."""

    estimator: str = "mle"
    calibration: str = "exact"
    rule: str | None = None
    n_resamples: Resamples = 9999
    progress: bool = False

    def __post_init__(self) -> None:
        check_choice("estimator", self.estimator, ESTIMATORS)
        check_choice("calibration", self.calibration, CALIBRATIONS)
        if self.rule is not None:
            check_choice("rule", self.rule, RULES)
        if isinstance(self.n_resamples, str):
            if self.n_resamples != "auto":
                raise ValueError(
                    f"{option('n_resamples')} must be a whole number or 'auto'; got {self.n_resamples!r}."
                )
        else:
            check_count(option("n_resamples"), self.n_resamples, 1, MAX_RESAMPLES)

    def resamples(self, n: int) -> int:
        """For a tail of ``n``."""
        if self.n_resamples != "auto":
            return self.n_resamples
        affordable = AUTO_STEPS * LARGE_TAIL // n
        return AUTO_STEP * min(AUTO_STEPS, max(1, affordable)) - 1

    def side(self, tail: Tail, key: str) -> str:
        if key == COMBINED:
            return "lower"
        return rejection_side(entry_of(tail, key), self.calibration, self.rule)

    def smallest_pvalue(self, tail: Tail, key: str) -> float:
        tails = 2 if self.side(tail, key) == "equal-tailed" else 1
        return tails / (self.resamples(tail.n) + 1)

    def check(self, tail: Tail, keys: tuple[str, ...]) -> None:
        """Refuse by name what this model does not offer."""
        for key in keys:
            # The curvature suits any residuals, so it runs on request where no table has it.
            check_choice("test", key, dict.fromkeys([*keys_of(tail), "curvature"]))
        setting = " and ".join(tail.allowances) or f"the model {tail.model!r}"
        for kind, chosen, offered in (
            ("estimator", self.estimator, tail.estimators),
            ("calibration", self.calibration, tail.calibrations),
        ):
            if chosen not in offered:
                raise ValueError(
                    f"The {chosen} {kind} cannot allow for {setting}. Use {typed(**{kind: offered[0]})}."
                )

    def obstacle(self, tail: Tail, key: str, shape: float, *, in_table: bool) -> str:
        """Why this test has no result here; empty if it has one."""
        parts = parts_of(tail, key)
        if self.calibration == "asymptotic" and key != "delta":
            return "The asymptotic calibration is for test 'delta' only. Use the exact calibration."
        if self.calibration == "asymptotic" and shape <= 2:
            return (
                f"The fitted shape, {shape:.4g}, is at most 2: the variance is infinite and the "
                "normal limit does not hold. Use the exact calibration."
            )
        if tail.residuals[0] == 0 and any(test.needs_interior for test in parts):
            return f"Undefined: {on_threshold()}"
        if in_table and tail.n > QUADRATIC_LIMIT and any(test.quadratic for test in parts):
            return (
                f"Left out: the T tests are quadratic, and slow above {QUADRATIC_LIMIT:,} values. "
                f"{either('gof_test', 'In Python, gof_test')} runs one on request."
            )
        if in_table and tail.n > LARGE_TAIL and key in COSTLY and self.n_resamples == "auto":
            return (
                f"Left out: costly above {LARGE_TAIL:,} values. Give {option('n_resamples')} "
                "as a number to run them."
            )
        return ""

    def cautions(self, tail: Tail, key: str) -> list[str]:
        cautions = []
        if (key, self.calibration, self.estimator) == ("delta", "bootstrap", "mle"):
            cautions.append(
                "Under the paper's absolute rule, the bootstrap of delta with the MLE has almost "
                "no power against a tail that thins: a large p-value says little. Use the exact "
                "calibration."
            )
        if self.calibration != "asymptotic" and self.smallest_pvalue(tail, key) > LEVEL:
            cautions.append("With so few resamples the p-value cannot reach 5%. Use at least 999.")
        return cautions
