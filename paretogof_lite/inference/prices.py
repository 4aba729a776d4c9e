"""The quantiles, layers and return levels that a command was asked for, as numbers and as text."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..checks import ParetoWarning, amount, span
from ..models.tail import Quantile, Tail
from .console import Rows
from .method import LEVEL
from .plots import default_rarities
from .result import GofResult

USUAL_PERIODS = (10, 100)  # Years.
TITLES = {"quantiles": "Quantile", "layers": "Layer", "return_levels": "Return level"}
TWO_RANGES = (
    "The 95% interval takes the law to be exactly right above the threshold, and real tails seldom "
    "are. The cautious range also spans the intervals from the top half, quarter and eighth of the "
    "tail. Quote that range, above all if a scan or a look at the data chose the threshold."
)


class Answer(NamedTuple):
    kind: str  # Its list in the JSON.
    question: dict[str, float]
    value: Any  # A ``Quantile``, or a comparison's amount under each law.


class Asked(NamedTuple):
    quantiles: Sequence[float] = ()
    layers: Sequence[tuple[float, float]] = ()
    periods: Sequence[float] = ()

    @classmethod
    def from_options(cls, options: dict[str, Any]) -> "Asked":
        """Takes them out of a command's options."""
        return cls(options.pop("quantiles"), options.pop("layers"), options.pop("periods"))

    def or_usual(self, tail: Tail) -> "Asked":
        """With three high quantiles if none is asked for; for episodes, two return levels."""
        if not tail.episodes:
            usual = [1 - 1 / rarity for rarity in default_rarities(tail)]
            return self._replace(quantiles=self.quantiles or usual)
        if tail.data.calendar.years is None:
            return self
        usual = [years for years in USUAL_PERIODS if years * tail.rate() > 1]
        return self._replace(periods=self.periods or usual)

    def check(self, tail: Tail) -> None:
        """Refuse what cannot be answered, before any simulation."""
        self.of(tail)

    def of(self, fit: Any, **options: bool) -> list[Answer]:
        """What a tail, a result or a comparison says to each."""
        answers = []
        for p in self.quantiles:
            answers.append(Answer("quantiles", {"p": p}, fit.quantile(p, **options)))
        for attachment, width in self.layers:
            question = {"attachment": attachment, "width": width}
            answers.append(Answer("layers", question, fit.layer(attachment, width, **options)))
        for years in self.periods:
            level = fit.return_level(years, **options)
            answers.append(Answer("return_levels", {"years": years}, level))
        return answers


class Prices(NamedTuple):
    record: dict[str, list[dict[str, float]]]
    amounts: Rows
    notes: list[str]

    @property
    def cautions(self) -> Rows:
        return [("Caution", note) for note in self.notes]

    @property
    def rows(self) -> Rows:
        if not self.amounts:
            return self.cautions
        return [*self.amounts, ("Ranges", TWO_RANGES), *self.cautions]


def prices_of(result: GofResult, asked: Asked) -> Prices:
    record: dict[str, list[dict[str, float]]] = {kind: [] for kind in TITLES}
    rows = []
    ranges, notes = with_notes(lambda: asked.of(result, cautious=True))
    for answer, cautious in zip(asked.of(result.tail), ranges, strict=True):
        wide = cautious.value
        ends = {"cautious_low": wide.low, "cautious_high": wide.high}
        record[answer.kind].append(answer.question | answer.value._asdict() | ends)
        text = f"{_question(answer, result.tail)}: {_with_ranges(answer.value, wide)}"
        rows.append((TITLES[answer.kind], text))
    if rows and (caution := price_caution(result)):
        notes.insert(0, caution)
    return Prices(record, rows, notes)


def _question(answer: Answer, tail: Tail) -> str:
    asked = answer.question
    if answer.kind == "quantiles":
        return f"{asked['p']:.12g} of {tail.population}"
    if answer.kind == "return_levels":
        return f"once in {asked['years']:,g} years"
    width = amount(asked["width"], 12).replace("inf", "all")
    unit = "row of the data" if tail.deductibles_vary else "value"
    return f"{width} above {amount(asked['attachment'], 12)}, per {unit}"


def _with_ranges(plain: Quantile, cautious: Quantile) -> str:
    interval = f"95% interval {span(plain.low, plain.high)}"
    return (
        f"{amount(plain.estimate)} ({interval}); cautious range {span(cautious.low, cautious.high)}"
    )


def price_caution(result: GofResult) -> str:
    """Why amounts from this fit cannot be taken as they stand; empty if they can."""
    if result.pvalue <= LEVEL and not result.undecided:
        return "These amounts come from a law that is rejected. Do not rely on them."
    if result.caveats:
        return "These amounts ignore the warning, so they and their intervals may be wrong."
    return ""


def with_notes(work: Callable[[], Any]) -> tuple[Any, list[str]]:
    """What ``work`` gives, and its warnings, for a caller that prints them in their place."""
    with warnings.catch_warnings(record=True, action="always", category=ParetoWarning) as caught:
        done = work()
    notes = [str(warning.message) for warning in caught if warning.category is ParetoWarning]
    return done, list(dict.fromkeys(notes))
