"""Checks on arguments, with messages that name the cause and the cure."""

import shlex
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.Generator | np.random.SeedSequence | None

MIN_VALUES = 3  # G_M averages over triples.
MAX_RESAMPLES = 1_000_000
_LARGEST_IN_FULL = 1e15  # Beyond it, a float no longer holds every digit of a whole number.
_EXTRA_DIGITS = 3  # The most that are added to tell the ends of a range apart.
_SHORT_FLOATS = (np.float32, np.float16)


class ParetoWarning(UserWarning):
    """The result was computed, but something about the data or the method undermines it."""


def quietly() -> warnings.catch_warnings:
    """A context that mutes ``ParetoWarning``, for callers that show a result's notes themselves."""
    return warnings.catch_warnings(action="ignore", category=ParetoWarning)


_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
# The options that Python takes through ``Observations``, and the flags that have other names.
_RECORDING = {"counts", "limit", "censored", "deductible", "log_resolution", "coarsen"}
_RECORDING |= {"times", "per_year", "years", "run"}
_FLAGS = {"times": "time", "rng": "seed", "skip_lines": "skip-line", "keep_lines": "keep-line"}


@contextmanager
def on_command_line() -> Iterator[None]:
    """Messages that are made inside it name flags, and not keywords."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def either(python: str, command: str) -> str:
    """The words for whichever the user is using."""
    return command if _ON_COMMAND_LINE.get() else python


def option(name: str) -> str:
    """``n_resamples`` or ``--n-resamples``."""
    return either(name, "--" + _FLAGS.get(name, name.replace("_", "-")))


def typed(**options: Any) -> str:
    """Options as the user would type them. ``...`` stands for a column of the user's own."""
    if _ON_COMMAND_LINE.get():
        return " ".join(_as_flag(name, value) for name, value in options.items())
    return _as_keywords(options)


def _as_flag(name: str, value: Any) -> str:
    if value is True:
        return option(name)
    return f"{option(name)} {_as_typed(value)}"


def _as_keywords(options: dict[str, Any]) -> str:
    """Those that describe the recording go inside a call of ``Observations``."""
    keywords = {name: f"{name}={_as_typed(value)}" for name, value in options.items()}
    if _RECORDING.isdisjoint(options):
        return ", ".join(keywords.values())
    # A test takes a resolution for plain values only, so here it goes inside too.
    recording = _RECORDING | {"resolution"}
    inside = [text for name, text in keywords.items() if name in recording]
    outside = [text for name, text in keywords.items() if name not in recording]
    return ", ".join([f"Observations(x, {', '.join(inside)})", *outside])


def _as_typed(value: Any) -> str:
    if value is ... or isinstance(value, np.ndarray):
        return either("...", "COLUMN")
    if isinstance(value, str):
        return either(f'"{value}"', shlex.quote(value))
    if isinstance(value, float):
        short = f"{value:.12g}"
        if float(short) == value:
            return short
    return str(value)


def amount(value: float, digits: int = 4) -> str:
    """To so many digits; large amounts in full, with commas."""
    if 10 ** (digits - 1) <= abs(value) < _LARGEST_IN_FULL:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def span(low: float, high: float, digits: int = 4) -> str:
    """'1.2 to 3.4', with the digits that tell the two apart; never from a number to itself."""
    if low == high == np.inf:
        return "infinite"
    if high == np.inf:
        return f"from {amount(low, digits)}, with no upper end"
    for extra in range(_EXTRA_DIGITS + 1):
        start, end = amount(low, digits + extra), amount(high, digits + extra)
        if start != end:
            return f"{start} to {end}"
    return f"just {amount(low, digits)}"


def check_choice(name: str, value: object, valid: Collection[str]) -> None:
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"Unknown {name} {value!r}. Choose from: {', '.join(valid)}.")


def check_named_function(kind: str, key: object, function: object, call: str) -> None:
    if not isinstance(key, str) or not callable(function):
        raise ValueError(f"A {kind} takes a name, and then a function to be called as {call}.")


def is_number(value: Any) -> bool:
    real = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    return real and abs(float(value)) < np.inf


def _as_printed(value: Any) -> float:
    """A short float is the decimal that it prints as, or 1.1 would lie above a threshold of 1.1."""
    return float(str(value) if isinstance(value, _SHORT_FLOATS) else value)


def check_finite(name: str, value: Any) -> float:
    if not is_number(value):
        raise ValueError(f"{name} must be a finite number; got {value!r}.")
    return _as_printed(value)


def check_positive(name: str, value: Any) -> float:
    if not is_number(value) or value <= 0:
        raise ValueError(f"{name} must be a positive, finite number; got {value!r}.")
    return _as_printed(value)


def check_probability(name: str, value: Any) -> float:
    if not is_number(value) or not 0 < value < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, like 0.05; got {value!r}.")
    return float(value)


def check_count(name: str, value: Any, least: int, most: int | None = None) -> int:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise ValueError(f"{name} must be a whole number {span}; got {value!r}.")
    return int(value)


def as_generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a non-negative whole number, a numpy Generator or None; got {rng!r}."
        ) from None


def as_floats(x: ArrayLike, name: str = "x", *, infinite: bool = False) -> Floats:
    """``x`` as a non-empty array with no NaN. It may share memory with ``x``: never write to it."""
    if np.ma.is_masked(x):
        raise ValueError(f"{name} has masked values. Remove them first, with x.compressed().")
    try:
        raw = np.asarray(x)
        if raw.dtype.kind not in "iufO":
            raise TypeError(f"its type is {raw.dtype}")
        values = _widened(x, raw)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must hold real numbers, with no text or missing (NaN) values: {error}."
        ) from None
    if hasattr(x, "columns") and values.shape[1:] == (1,):  # A table's only column is one sample.
        values = values[:, 0]
    if values.ndim == 0:
        raise ValueError(f"{name} is a single value. Pass a list, array or Series of values.")
    if values.size == 0:
        raise ValueError(f"{name} is empty. Pass the values to test.")
    if not np.isfinite(values).all():
        missing = int(np.isnan(values).sum())
        found = f"{missing} NaN (missing)" if missing else f"{np.isinf(values).sum()} infinite"
        if missing or not infinite:
            raise ValueError(f"{name} holds {found} value(s). Remove or correct them first.")
    return values


def _widened(x: Any, raw: NDArray[Any]) -> Floats:
    """As doubles, with short floats taken as they print, whichever container holds them."""
    if raw.dtype.type in _SHORT_FLOATS:
        return raw.astype(str).astype(float)
    items: Any = ()  # The values as they were given, where each can have a type of its own.
    if isinstance(x, list | tuple):
        items = x
    elif raw.dtype.kind == "O":
        items = raw
    if raw.ndim == 1 and not set(map(type, items)).isdisjoint(_SHORT_FLOATS):
        return np.array([_as_printed(item) for item in items])
    return raw.astype(float, copy=False)


def as_one_sample(x: ArrayLike, name: str = "x", *, infinite: bool = False) -> Floats:
    values = as_floats(x, name, infinite=infinite)
    if values.ndim != 1:
        raise ValueError(
            f"{name} must be one-dimensional, but has shape {values.shape}. Pass a single column."
        )
    return values
