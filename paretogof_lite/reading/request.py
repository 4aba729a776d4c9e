"""What was asked of the reader, and what it has settled so far. Every step takes one."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..checks import option
from .missing import Missing

Place = tuple[int, int]  # row and column, from 0


@dataclass
class Markup:
    """What a sheet says beyond its cells' values."""

    texts: dict[Place, str] = field(default_factory=dict)  # STORED in one stands for the value
    formats: dict[Place, str] = field(default_factory=dict)  # the units shown, in the first rows
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # opposite corners


@dataclass
class Request:
    asked: Sequence[str] = ()  # the columns; none of them need hold numbers unless it is `numeric`
    numeric: bool = True
    sheet: str | int | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    skip_lines: Collection[int] = ()
    keep_lines: Collection[int] = ()
    missing: Missing = field(default_factory=Missing)
    notes: list[str] = field(default_factory=list, init=False)
    cautions: list[str] = field(default_factory=list, init=False)  # a verdict may hang on these
    markup: Markup = field(default_factory=Markup, init=False)
    may_be_garbled: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"{option('decimal')} takes . or , and not {self.decimal!r}.")
        lines = [*self.skip_lines, *self.keep_lines]
        if (self.header_line or 0) < 0 or any(line < 1 for line in lines):
            names = map(option, ["header_line", "skip_lines", "keep_lines"])
            raise ValueError(f"Lines count from 1 in {', '.join(names)}.")

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Name the two causes that any step can meet, and that none can see."""
        try:
            yield
        except MemoryError:
            raise ValueError("The file is too large for memory. Save fewer columns.") from None
        except ValueError as error:
            if str(error).isascii() or not self.may_be_garbled:
                raise
            hint = f"If that looks garbled, name the file's {option('encoding')}, such as cp1251."
            raise ValueError(f"{error} {hint}") from None
