"""Checks on arguments, with messages that name the cause and the cure."""

import warnings
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.Generator | np.random.SeedSequence | None

MIN_VALUES = 3  # G_M averages over triples.
MAX_RESAMPLES = 1_000_000


class ParetoWarning(UserWarning):
    """The result was computed, but something about the data or the method undermines it."""


def quietly() -> warnings.catch_warnings:
    """A context that mutes ``ParetoWarning``, for callers that show a result's notes themselves."""
    return warnings.catch_warnings(action="ignore", category=ParetoWarning)


def check_choice(name: str, value: object, valid: Collection[str]) -> None:
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"Unknown {name} {value!r}. Choose from: {', '.join(valid)}.")


def check_named_function(kind: str, key: object, function: object, call: str) -> None:
    if not isinstance(key, str) or not callable(function):
        raise ValueError(f"A {kind} takes a name, and then a function to be called as {call}.")


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < np.inf


def check_positive(name: str, value: Any) -> float:
    if not is_number(value) or value <= 0:
        raise ValueError(f"{name} must be a positive, finite number; got {value!r}.")
    return float(str(value) if isinstance(value, np.float32) else value)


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


def as_floats(x: ArrayLike) -> Floats:
    """``x`` as a finite, non-empty array. It may share memory with ``x``: never write to it."""
    if np.ma.is_masked(x):
        raise ValueError("x has masked values. Remove them first, with x.compressed().")
    try:
        raw = np.asarray(x)
        if raw.dtype.kind not in "iufO":
            raise TypeError(f"its type is {raw.dtype}")
        values = raw.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"x must hold real numbers, with no text or missing (NaN) values: {error}."
        ) from None
    if values.ndim == 0:
        raise ValueError("x is a single value. Pass a list, array or Series of values.")
    if values.size == 0:
        raise ValueError("x is empty. Pass the values to test.")
    if not np.isfinite(values).all():
        missing = int(np.isnan(values).sum())
        found = f"{missing} NaN (missing)" if missing else f"{np.isinf(values).sum()} infinite"
        raise ValueError(f"x holds {found} value(s). Remove or correct them first.")
    return values


def as_one_sample(x: ArrayLike) -> Floats:
    values = as_floats(x)
    if values.ndim != 1:
        raise ValueError(
            f"x must be one-dimensional, but has shape {values.shape}. Pass a single column."
        )
    if getattr(getattr(x, "dtype", None), "type", None) is np.float32:
        # As the decimals that they print as, or 1.1 would lie just above a threshold of 1.1.
        return values.astype(np.float32).astype(str).astype(float)
    return values
