"""Checks a numeric answer against a fingerprint, which does not show what the answer is."""

import hashlib
import math

from ..checks import is_number

STEP = 0.006  # Answers within this share always pass, so three significant digits are enough.
CORRECT = "Correct."
_WIDEST_ROUNDING = 1.5  # Rounding to one digit turns 1.5 into 1, and changes no number by more.


def fingerprint(value: float, shift: int = 0) -> str:
    """What an author puts in an exercise for the answer ``value``."""
    sign = int(value > 0) - int(value < 0)
    bucket = round(math.log(abs(value)) / STEP) + shift if value else 0
    return hashlib.sha256(f"{sign} {bucket}".encode()).hexdigest()[:10]


def check(answer: float | None, expected: str) -> None:
    """Say whether ``answer`` is right to about three significant digits, or give a hint."""
    if answer is None:
        print("No answer yet: set `answer` to a number and run this cell again.")
        return
    try:
        value = float(answer)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not is_number(value):
        print("The answer must be one finite number.")
    elif _fits(value, expected):
        print(CORRECT)
    else:
        print(f"Not yet. {_hint(value, expected)}")


def _fits(value: float, expected: str) -> bool:
    """The neighbouring buckets count too, since the answer may lie at the edge of its own."""
    if not math.isfinite(value):
        return False
    return any(fingerprint(value, shift) == expected for shift in (-1, 0, 1))


def _hint(value: float, expected: str) -> str:
    """Undoes each usual slip in turn, and names the first that leads to the answer."""
    if value == 0:
        return "Check your working."
    if _is_rounded_answer(value, expected):
        return "That is close, but too coarse: give at least three significant digits."
    undone = {
        "Check the sign.": -value,
        "That looks like a percentage: give it as a plain fraction.": value / 100,
        "That is a hundred times too small: is a percentage asked for?": value * 100,
        "That is the reciprocal of the answer: is a ratio upside down?": 1 / value,
    }
    for hint, candidate in undone.items():
        if _fits(candidate, expected):
            return hint
    return "Check your working."


def _is_rounded_answer(value: float, expected: str) -> bool:
    """Whether ``value`` is the answer, rounded to one or two significant digits."""
    reach = math.ceil(math.log(_WIDEST_ROUNDING) / STEP)
    nearby = [value * math.exp(steps * STEP) for steps in range(-reach, reach + 1)]
    return any(
        value in (float(f"{number:.1g}"), float(f"{number:.2g}")) and _fits(number, expected)
        for number in nearby
    )
