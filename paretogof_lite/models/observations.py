"""Values together with how they were recorded: frequencies, limits, deductibles, rounding, time."""

import copy
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Floats, as_one_sample, check_positive, option
from .series import Calendar, Run, as_run, as_times

Mask = NDArray[np.bool_]
Counts = NDArray[np.int64]

MAX_TAIL = 20_000_000  # The most values that a table of frequencies is expanded to.
_FLOAT_ERROR = 1e-15  # Relative: a few units in the last place of a double.
_MAX_EXACT_COUNT = 2**53  # Doubles hold every whole number below it.
_BY_ROW = ("values", "counts", "limit", "censored", "deductible", "times")
_FEATURES = ("counts", "limit", "censored", "deductible", "resolution", "log_resolution", "run")
_OPTIONS = (*_FEATURES, "coarsen", "times", "per_year", "years")
_TABLE_OF_COUNTS = (
    "These look like the result of value_counts(), so the frequencies were tested and not the "
    "values. To test the values, pass Observations(table.index, counts=table)."
)


class Observations:
    """Values, and how they were recorded. It is accepted wherever a test takes ``x``.

    :param values: losses from the ground up, or any other measurements; or SciPy's
        right-censored ``CensoredData``; or other ``Observations``, whose options stay unless they
        are given anew.
    :param counts: how often each value occurred.
    :param limit: one amount, or one for each value, with ``inf`` for none. A value at or above
        its limit is censored there.
    :param censored: True where the loss is only known to be at least the value.
    :param deductible: one amount, or one for each value. Smaller losses were never recorded.
    :param resolution: the unit that the values were rounded to (to the nearest).
    :param log_resolution: the same, for log₁₀ of the values.
    :param coarsen: round every value to that unit first, if only some are round.
    :param times: a date, or a year as a number, for each row. By default a Series' date index.
    :param per_year: or, in place of ``times``, how many rows make a year.
    :param years: how long was observed, in place of ``per_year``. It overrides what ``times``
        imply, and they still order the rows and part the episodes.
    :param run: keep one peak an episode. An episode ends where the next value above the threshold
        is further away than this: a number of rows, a duration like ``"48h"`` or ``"2d"``, or
        ``"auto"`` to choose it from the data.
    """

    def __init__(
        self,
        values: "ArrayLike | Observations",
        *,
        counts: ArrayLike | None = None,
        limit: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        deductible: ArrayLike | None = None,
        resolution: float | None = None,
        log_resolution: float | None = None,
        coarsen: bool = False,
        times: ArrayLike | None = None,
        per_year: float | None = None,
        years: float | None = None,
        run: Run | None = None,
    ) -> None:
        self.notes: tuple[str, ...] = ()
        self.negated: bool = False  # Whether a file holds the values with the opposite sign.
        if isinstance(values, Observations):
            earlier = values
            values, self.notes, self.negated = earlier.values, earlier.notes, earlier.negated
            counts = _newer(counts, earlier.counts)
            limit = _newer(limit, earlier.limit)
            censored = _newer(censored, earlier.censored)
            deductible = _newer(deductible, earlier.deductible)
            resolution = _newer(resolution, earlier.resolution)
            log_resolution = _newer(log_resolution, earlier.log_resolution)
            coarsen = coarsen or earlier.coarsen
            times = _newer(times, earlier.times)
            per_year = _newer(per_year, earlier.per_year)
            years = _newer(years, earlier.years)
            run = _newer(run, earlier.run)
        elif type(values).__name__ == "CensoredData":  # Importing scipy.stats takes half a second.
            _refuse_by_row(censored, counts, limit, deductible, times)
            values, censored = _from_scipy(values)
        _check_indexes(
            values,
            counts=counts,
            limit=limit,
            censored=censored,
            deductible=deductible,
            times=times,
        )
        if times is None and per_year is None:
            times = _date_index(values)
        if counts is None and _is_table_of_counts(values):
            self.notes = (_TABLE_OF_COUNTS,)
        self.values: Floats = as_one_sample(values)
        rows = len(self.values)
        self.counts: Counts | None = _frequencies(counts, rows)
        self.limit: Floats | None = _amounts("limit", limit, rows)
        self.censored: Mask | None = _flags(censored, rows)
        self.deductible: Floats | None = _amounts("deductible", deductible, rows)
        self.resolution: float | None = _positive("resolution", resolution)
        self.log_resolution: float | None = _positive("log_resolution", log_resolution)
        self.coarsen: bool = coarsen
        self.times: NDArray[Any] | None = _times(times, rows)
        self.per_year: float | None = _positive("per_year", per_year)
        self.years: float | None = _positive("years", years)
        self.run: Run | None = None if run is None else as_run(run)
        self._check_together()
        if self.counts is not None and not self.counts.all():  # Such a value never occurred.
            self._keep(self.counts > 0)
        self._check_deductibles()

    def _check_together(self) -> None:
        if self.resolution and self.log_resolution:
            raise ValueError(
                f"Give {option('resolution')} or {option('log_resolution')}: values are rounded on "
                "one scale."
            )
        for name in ("times", "years"):
            if self.per_year and getattr(self, name) is not None:
                raise ValueError(
                    f"Give {option(name)} or {option('per_year')}: each says how long was observed."
                )
        if self.run and (self.is_partial or self.counts is not None):
            raise ValueError(
                f"{option('run')} cannot be combined with {option(self.features[0])}: the peak of "
                "an episode needs each of its values, known in full. Leave one of them out."
            )
        if not isinstance(self.coarsen, bool | np.bool_):
            raise ValueError("coarsen is True or False. The unit to round to is the resolution.")
        if self.coarsen and not self.is_rounded:
            raise ValueError(
                f"{option('coarsen')} needs the unit to round to. Give {option('resolution')} or "
                f"{option('log_resolution')} too."
            )
        if self.limit is not None and self.limit.min() <= 0:
            raise ValueError(
                f"A limit must be positive, but one is {self.limit.min():g}. Where a loss has no "
                "limit, write inf, or leave a file's cell empty."
            )

    def _check_deductibles(self) -> None:
        if self.deductible is None:
            return
        if self.deductible.min() < 0 or self.deductible.max() == np.inf:
            raise ValueError("A deductible must be finite and not negative. Use 0 for none.")
        if self.limit is not None and (self.limit <= self.deductible).any():
            raise ValueError(
                "A limit is not above its deductible. Both are amounts of the loss from the ground "
                "up: if the limit caps the payment, add the deductible to it."
            )
        # Rounding may have moved a loss below its deductible, by up to half a step.
        largest = self.values + (self.resolution or 0) / 2
        largest *= 10 ** ((self.log_resolution or 0) / 2)
        is_below = largest < self.deductible * (1 - _FLOAT_ERROR)
        below = np.flatnonzero(is_below & (self.deductible > 0))
        if below.size:
            raise ValueError(
                f"{below.size:,} value(s) lie below their deductible, such as "
                f"{self.values[below[0]]:.12g} with {self.deductible[below[0]]:.12g}. Values must "
                "be losses from the ground up: if these are payments, add the deductible back."
            )

    @property
    def size(self) -> int:
        """How many observations there are, with their frequencies."""
        return len(self.values) if self.counts is None else int(self.counts.sum())

    @property
    def features(self) -> list[str]:
        """The names of the options that are in use."""
        return [name for name in _FEATURES if getattr(self, name) is not None]

    @property
    def is_partial(self) -> bool:
        """Whether some losses may be cut short or missing."""
        return not {"limit", "censored", "deductible"}.isdisjoint(self.features)

    @property
    def is_rounded(self) -> bool:
        return bool(self.resolution or self.log_resolution)

    @property
    def weights(self) -> Counts:
        return np.ones(len(self.values), np.int64) if self.counts is None else self.counts

    @property
    def capped(self) -> Floats:
        """The values, none above its limit."""
        return self.values if self.limit is None else np.minimum(self.values, self.limit)

    @cached_property
    def calendar(self) -> Calendar:
        years = self.size / self.per_year if self.per_year else self.years
        return Calendar(len(self.values), self.times, years)

    def replace(self, **changes: Any) -> "Observations":
        """The same values, with other options."""
        options = {name: getattr(self, name) for name in _OPTIONS}
        other = Observations(self.values, **(options | changes))
        other.notes, other.negated = self.notes, self.negated
        return other

    def take(self, rows: Mask | NDArray[np.intp]) -> "Observations":
        """Some of the rows, recorded in the same way, and for as many ``years``."""
        part = copy.copy(self)
        part._keep(rows)
        return part

    def _keep(self, rows: Mask | NDArray[np.intp]) -> None:
        for name in _BY_ROW:
            if (column := getattr(self, name)) is not None:
                setattr(self, name, column[rows])
        vars(self).pop("calendar", None)  # The cached one is that of all the rows.

    def each(self, rows: Mask) -> NDArray[np.intp]:
        """The positions of these rows, each as often as its value occurred."""
        positions = np.flatnonzero(rows)
        if self.counts is None:
            return positions
        if (size := self.counts[positions].sum()) > MAX_TAIL:
            raise ValueError(
                f"The tail holds {size:,} values, and at most {MAX_TAIL:,} can be tested. "
                "Raise the threshold."
            )
        return np.repeat(positions, self.counts[positions])

    def __repr__(self) -> str:
        recorded = f", with {', '.join(self.features)}" if self.features else ""
        return f"<Observations: {self.size:,} values{recorded}>"


Data = ArrayLike | Observations


def as_observations(x: Data, resolution: float | None = None) -> Observations:
    """``x``, with the ``resolution`` that a function was given beside it."""
    if not isinstance(x, Observations):
        return Observations(x, resolution=resolution)
    if resolution is None or resolution == x.resolution:
        return x
    if x.is_rounded:
        raise ValueError("The Observations state their rounding already. Leave out resolution=.")
    return x.replace(resolution=resolution)


def _newer(given: Any, earlier: Any) -> Any:
    return earlier if given is None else given


def _refuse_by_row(censored: Any, *columns: Any) -> None:
    if censored is not None or any(np.ndim(column) > 0 for column in columns):
        raise ValueError(
            "CensoredData does not keep the order of its values, so nothing can be given "
            "row by row beside it. Pass plain values, and censored= for the flags."
        )


def _from_scipy(data: Any) -> tuple[Floats, Mask]:
    # CensoredData has no public way to read its values.
    if len(data._left) or len(data._interval):
        raise ValueError(
            "Left- and interval-censored values are not supported, only right-censored ones. "
            "Raise the threshold above them and leave them out, or give a resolution."
        )
    values = np.concatenate([data._uncensored, data._right])
    return values, np.arange(len(values)) >= len(data._uncensored)


def _check_indexes(values: Any, **columns: Any) -> None:
    """Rows are paired by position, where pandas would pair them by label."""
    labelled = {
        name: column.index
        for name, column in ({"values": values} | columns).items()
        if hasattr(getattr(column, "index", None), "equals")
    }
    for (first, one), (name, other) in pairwise(labelled.items()):
        if len(one) == len(other) and not one.equals(other):
            raise ValueError(
                f"{first} and {name} have different indexes, so their rows may not belong "
                "together. Take them from one table, or pass arrays to pair them by position."
            )


def _date_index(values: Any) -> Any:
    """A Series' index, if it holds a date for every row: NumPy's, Arrow's or Python's."""
    index: Any = getattr(values, "index", None)
    if not hasattr(index, "inferred_type"):
        return None
    dated = index.dtype.kind == "M" or index.inferred_type in ("date", "datetime", "period")
    return index if dated and not index.hasnans else None


def _is_table_of_counts(values: Any) -> bool:
    """Whether it is what pandas' ``value_counts`` gives for numbers: its index holds the values."""
    if getattr(values, "name", None) not in ("count", "proportion") or not hasattr(values, "index"):
        return False
    index = values.index
    if index.dtype.kind not in "iuf" or not index.is_unique:
        return False
    if index.name is not None or index.dtype.kind == "f":
        return True
    # Whole numbers with no name may number the rows of a table, or of a selection from it.
    all_rows = index.min() == 0 and index.max() == len(index) - 1
    some_rows = index.is_monotonic_increasing and values.min() > 1
    return not (all_rows or some_rows)


def _positive(name: str, number: float | None) -> float | None:
    return None if number is None else check_positive(option(name), number)


def _times(times: ArrayLike | None, rows: int) -> NDArray[Any] | None:
    return None if times is None else _one_a_row("times", as_times(times), rows)


def _one_a_row(name: str, column: NDArray[Any], rows: int) -> NDArray[Any]:
    if column.shape != (rows,):
        raise ValueError(
            f"{name} has length {column.size:,}, but there are {rows:,} values. Give one for each."
        )
    return column


def _amounts(name: str, amounts: Any, rows: int) -> Floats | None:
    if amounts is None:
        return None
    try:
        if np.ndim(amounts) == 0:
            return np.broadcast_to(as_one_sample([amounts], name, infinite=True), rows)
        column = as_one_sample(amounts, name, infinite=True)
    except ValueError as error:
        none = "inf" if name == "limit" else "0"
        raise ValueError(f"{error} Write {none} where there is no {name}.") from None
    return _one_a_row(name, column, rows)


def _frequencies(counts: ArrayLike | None, rows: int) -> Counts | None:
    if counts is None:
        return None
    column = _one_a_row("counts", as_one_sample(counts, "counts"), rows)
    strays = column[(column < 0) | (column != np.round(column))]
    if strays.size:
        raise ValueError(
            f"{option('counts')} must be whole numbers and not negative, but one is "
            f"{strays[0]:g}. They say how often each value occurred: shares and weights will not do."
        )
    if not 0 < column.sum() < _MAX_EXACT_COUNT:
        raise ValueError(f"The counts add up to {column.sum():g}. Check that column.")
    return column.astype(np.int64)


def _flags(censored: ArrayLike | None, rows: int) -> Mask | None:
    if censored is None:
        return None
    column = _one_a_row("censored", np.asarray(censored), rows)
    try:
        valid = column.dtype.kind in "biufO" and ((column == 0) | (column == 1)).all()
    except TypeError:  # pandas' NA is neither true nor false.
        valid = False
    if not valid:
        raise ValueError(
            "censored must hold True or False (or 1 and 0) for each value, with none missing. "
            "Compare a column of text first, as in status == 'open'."
        )
    return column.astype(bool)
