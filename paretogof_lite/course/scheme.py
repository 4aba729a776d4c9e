"""The marking scheme: the right answers, their tolerances, and the usual mistakes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import gammaincinv

from ..checks import MIN_VALUES, Floats
from ..study.design import Design
from ..study.engine import simulate

# Each task's answers and their points. The written parts are in texts/rubric.md.
TASKS = {
    1: {"n_tail": 1, "shape": 1, "shape_low": 1, "shape_high": 1},
    2: {"mean_excess": 2},
    3: {"pvalue": 1, "rejected": 1},
    4: {"one_in_200": 2},
    5: {"power": 2},
}
TASK_OF = {name: task for task, names in TASKS.items() for name in names}

# What the assignment sets.
N_CLAIMS = 400
FEWEST_IN_TAIL, MOST_IN_TAIL = 120, 180
RANK = 20  # Task 2 looks above the claim of this rank, so that ≥ and > always differ.
LEVEL = 0.05  # Of the test in task 3,
RESAMPLES = 9999  # and its resamples.
RARITY = 200  # Task 4 asks for the amount that one in so many claims exceeds.
SAMPLES = 2000  # The fewest from which task 5 estimates the power.
COMMON_Z = 0.5  # Under keys of format 1 and 2, task 5 has this lognormal law for everyone.

STANDARD_ERRORS = 4  # A right simulation lies further out about once in 16,000.
MOST_PRINTED = 60  # More numbers than this in a task's output could hold an answer by chance.
_FIVE_DIGITS = 5e-5
_CONCEIVABLE_SHAPES = (0.1, 100)  # With others, the formulas of the later tasks may overflow.
_FROM_THE_SHAPE = ("shape_low", "shape_high", "one_in_200")
AT_LEAST = "you used ≥ for >, and so counted a claim on the boundary as above it"
DENSITY = "you used the density exponent, α + 1, for the survival exponent α"
CARRIED = " Your method is right here: the slip was carried from your {}."
Answers = Mapping[str, float | None]


class Mark(NamedTuple):
    points: int
    comment: str


def closed_forms(
    claims: Floats,
    threshold: float,
    *,
    inclusive: bool = False,
    shape: float | None = None,
    n: float | None = None,
) -> dict[str, float]:
    """The answers that need no simulation. The options give those of a student who slipped."""
    above = np.greater_equal if inclusive else np.greater
    tail = claims[above(claims, threshold)]
    n = n or len(tail)
    shape = shape or float(n / np.log(tail / threshold).sum())
    high = np.sort(claims)[-RANK]
    mean_excess = float(claims[above(claims, high)].mean() - high)
    return _from_fit(n, shape, threshold, len(claims)) | {"mean_excess": mean_excess}


def _from_fit(n: float, shape: float, threshold: float, n_claims: int) -> dict[str, float]:
    return {
        "n_tail": n,
        "shape": shape,
        "shape_low": float(shape * gammaincinv(n, 0.025) / n),
        "shape_high": float(shape * gammaincinv(n, 0.975) / n),
        "one_in_200": threshold * (RARITY * n / n_claims) ** (1 / shape),
    }


def own_z(checksum: str) -> float:
    """Task 5's law follows from the student's data, so that no one power suits a class.

    The powers run from about 0.1 to 0.99. They fall fastest at small z, hence the crowding there.
    """
    share = int(checksum[-6:], 16) / 16**6
    return round(2 * share + share**10, 2)


@cache
def _powers(z: float, *sizes: int) -> list[float]:
    design = Design(
        [("lognormal", z)], sizes, tests=["combined"], replications=20_000, n_resamples=19_999
    )
    return list(simulate(design, workers=1, progress=False)["rate"])


def power_at(n: int, z: float = COMMON_Z) -> float:
    if z != COMMON_Z:
        return round(_powers(z, n)[0], 3)
    # Power is smooth in n, so three simulations serve a whole class.
    sizes = FEWEST_IN_TAIL, (FEWEST_IN_TAIL + MOST_IN_TAIL) // 2, MOST_IN_TAIL
    parabola = np.polynomial.Polynomial.fit(sizes, _powers(z, *sizes), deg=2)
    return round(float(parabola(n)), 3)


def _rounding(right: float) -> float:
    """Half a unit in the third significant digit, and a hair more, so that a tie passes."""
    if right <= 0:
        return 0
    unit = 10 ** (np.floor(np.log10(right)) - 2)
    return 0.5000001 * unit


def tolerance(name: str, right: float) -> float:
    """Half a unit in the third significant digit, plus the error of two simulations."""
    if name == "n_tail":
        return 0
    if name == "pvalue":
        # Two runs. The binomial variance is too small near 0, and for `combined` near 1.
        variance = 2 * max(right * (1 - right), right / 10, 2e-4) / RESAMPLES
    elif name == "power":
        # The student's samples, with as much again from the simulated null law and from the key.
        variance = 2 * right * (1 - right) / SAMPLES
    else:
        variance = 0
    return float(_rounding(right) + STANDARD_ERRORS * variance**0.5)


def is_close(name: str, answer: float | None, right: float | None) -> bool:
    if answer is None or right is None:
        return False
    return abs(answer - right) <= tolerance(name, right)


def printed_answers(printed: Mapping[int, str], right: dict[str, float]) -> dict[str, float]:
    """The right answers that each task's output shows, for a notebook that did not record them."""
    answers: dict[str, float] = {}
    for name, value in right.items():
        numbers = _numbers_in(printed.get(TASK_OF[name], ""))
        if not 0 < len(numbers) <= MOST_PRINTED:
            continue
        nearest = min(numbers, key=lambda number: abs(number - value))
        # With rng=1 the p-value is the key's. Its tolerance would let a printed 0.05 pass.
        room = _rounding(value) if name == "pvalue" else tolerance(name, value)
        if abs(nearest - value) <= room:
            answers[name] = nearest
    verdict = _verdict_in(printed.get(TASK_OF["rejected"], ""))
    if verdict is not None:
        answers["rejected"] = verdict
    return answers


def _numbers_in(text: str) -> list[float]:
    ungrouped = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
    found = re.findall(r"(?<![\w.])(\d+(?:\.\d+)?(?:e[-+]?\d+)?)(%?)", ungrouped)
    return [float(digits) / 100 if percent else float(digits) for digits, percent in found]


def _verdict_in(text: str) -> bool | None:
    for words in ("True|False", "not rejected|rejected"):
        if verdicts := re.findall(rf"\b({words})\b", text):
            return verdicts[-1] in ("True", "rejected")
    return None


def _mistakes(claims: Floats, threshold: float, power: float) -> list[tuple[str, dict[str, float]]]:
    """Each usual slip, and the answers that it leads to."""
    right = closed_forms(claims, threshold)
    n, shape = right["n_tail"], right["shape"]
    tail = claims[claims > threshold]
    half_width = 1.96 * shape / n**0.5
    return [
        (AT_LEAST, closed_forms(claims, threshold, inclusive=True)),
        (DENSITY, closed_forms(claims, threshold, shape=shape + 1)),
        (DENSITY, {name: right[name] + 1 for name in ("shape_low", "shape_high")}),
        ("you counted all the claims", {"n_tail": len(claims)}),
        ("this is 1/α, the extreme value index", {"shape": 1 / shape}),
        ("this is the unbiased estimate, with n − 1 for n", {"shape": shape * (n - 1) / n}),
        ("this is the moment estimate", {"shape": tail.mean() / (tail.mean() - threshold)}),
        (
            "this is the normal approximation, and not the exact interval",
            {"shape_low": shape - half_width, "shape_high": shape + half_width},
        ),
        (
            "this is the mean of those claims, and not of their excess",
            {"mean_excess": right["mean_excess"] + np.sort(claims)[-RANK]},
        ),
        (
            "this is the quantile of the tail, and not of all the claims",
            {"one_in_200": threshold * RARITY ** (1 / shape)},
        ),
        (
            "this is the sample's quantile, and not the fitted law's",
            {"one_in_200": float(np.quantile(claims, 1 - 1 / RARITY))},
        ),
        ("this is the rate of not rejecting, one minus the power", {"power": 1 - power}),
    ]


@dataclass
class Scheme:
    """The right answers of one student. With the claims, it also names the causes of wrong ones."""

    right: dict[str, float]
    threshold: float
    claims: Floats | None = None
    z: float = COMMON_Z

    @classmethod
    def from_key(cls, n_tail: int, shape: float, threshold: float, rest: dict[str, float]) -> Self:
        """For a notebook that no longer holds its claims as they were issued."""
        return cls(_from_fit(n_tail, shape, threshold, N_CLAIMS) | rest, threshold)

    def mark(self, answers: Answers) -> dict[str, Mark]:
        return {name: self._mark_one(name, answers) for name in TASK_OF}

    def _mark_one(self, name: str, answers: Answers) -> Mark:
        answer = answers.get(name)
        points = TASKS[TASK_OF[name]][name]
        if answer is None:
            return Mark(0, "no answer, or not of the type asked for.")
        if name == "rejected":
            return self._mark_verdict(bool(answer), answers.get("pvalue"), points)
        if name not in self.right:
            return Mark(0, f"{answer:.6g} cannot be checked without the claims as issued.")
        if is_close(name, answer, self.right[name]) or self._from_rounded_shape(name, answer):
            return Mark(points, f"{answer:.6g} is right.")

        causes = [
            cause for cause, led_to in self._slips if is_close(name, answer, led_to.get(name))
        ]
        verdict = f"wrong: {causes[0]}" if causes else "wrong"
        comment = f"{answer:.6g} is {verdict}. The answer is {self.right[name]:.6g}."
        if sources := self._carried_from(name, answer, answers):
            comment += CARRIED.format(f"{' and '.join(sources)} in task 1")
        return Mark(0, comment)

    def _mark_verdict(self, rejected: bool, own_pvalue: float | None, points: int) -> Mark:
        pvalue = self.right["pvalue"]
        follows_own = own_pvalue is not None and rejected == (own_pvalue <= LEVEL)
        # Near the level, two right p-values can lead to opposite verdicts.
        defensible = follows_own and is_close("pvalue", own_pvalue, pvalue)
        if rejected == (pvalue <= LEVEL) or defensible:
            return Mark(points, f"{rejected} is right.")
        comment = f"{rejected} is wrong: a test rejects when its p-value is at most {LEVEL}."
        if follows_own:
            comment += CARRIED.format("`pvalue` in task 3")
        return Mark(0, comment)

    @cached_property
    def _slips(self) -> list[tuple[str, dict[str, float]]]:
        if self.claims is None:
            return []
        return _mistakes(self.claims, self.threshold, self.right["power"])

    def _with_fit(self, n: float, shape: float) -> dict[str, float]:
        n_claims = N_CLAIMS if self.claims is None else len(self.claims)
        return _from_fit(n, shape, self.threshold, n_claims)

    def _from_rounded_shape(self, name: str, answer: float) -> bool:
        """A student may carry a rounded shape into the interval and the quantile."""
        if name not in _FROM_THE_SHAPE:
            return False
        # What equals a mistake to five digits is that mistake, and no effect of rounding.
        mistaken = [led_to[name] for _, led_to in self._slips if name in led_to]
        if any(abs(answer - value) < _FIVE_DIGITS * answer for value in mistaken):
            return False
        shapes = [float(f"{self.right['shape']:.{digits}g}") for digits in (3, 4, 5)]
        fits = [self._with_fit(self.right["n_tail"], shape) for shape in shapes]
        return any(is_close(name, answer, fit[name]) for fit in fits)

    def _carried_from(self, name: str, answer: float, answers: Answers) -> list[str]:
        """The student's wrong answers of task 1, if the right method leads from them to this one."""
        n = answers.get("n_tail") or self.right["n_tail"]
        shape = answers.get("shape") or self.right["shape"]
        sources = []
        if n != self.right["n_tail"]:
            sources.append("`n_tail`")
        if name in _FROM_THE_SHAPE and not is_close("shape", shape, self.right["shape"]):
            sources.append("`shape`")
        if not sources:
            return []

        ends = self._consequences(name, n, shape)
        if not ends:
            return []
        nearest = np.clip(answer, min(ends), max(ends))
        return sources if abs(answer - nearest) <= tolerance(name, ends[0]) else []

    def _consequences(self, name: str, n: float, shape: float) -> list[float]:
        """The ends of the range in which the right method puts an answer, given a count and shape."""
        least, most = _CONCEIVABLE_SHAPES
        if self.claims is None or not (
            MIN_VALUES <= n <= len(self.claims) and least < shape < most
        ):
            return []
        if name == "power":
            return [power_at(int(n), self.z)]
        if name == "shape":
            return [closed_forms(self.claims, self.threshold, n=n)["shape"]]
        if name in _FROM_THE_SHAPE:
            unrounded = shape - _rounding(shape), shape + _rounding(shape)
            return [self._with_fit(n, one)[name] for one in unrounded]
        return []


def mark_answers(
    answers: Answers,
    claims: Floats,
    threshold: float,
    pvalue: float,
    power: float,
    z: float = COMMON_Z,
) -> dict[str, Mark]:
    """``pvalue``, ``power`` and ``z`` are the key's."""
    right = closed_forms(claims, threshold) | {"pvalue": pvalue, "power": power}
    return Scheme(right, threshold, claims, z).mark(answers)
