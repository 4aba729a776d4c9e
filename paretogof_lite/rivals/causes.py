"""A possible reason for a rejection, and a list of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from ..checks import either
from ..inference.console import wrapped
from ..inference.method import LEVEL

CAVEAT = "These are suggestions drawn from the same data, and no new tests."


@dataclass(frozen=True)
class Cause:
    """One possible reason for a rejection.

    :ivar key: ``near_threshold outlier cap rounding clustering threshold_too_low``, or a rival
        law: ``gpd lognormal weibull truncated tapered``.
    :ivar text: the signs of it, and what to try next.
    """

    key: str
    text: str


class Causes(list[Cause]):
    """A list of at most three causes. Printed, an empty one says why it is empty.

    :ivar rejected: whether Pareto was rejected at the 5% level.
    :ivar pvalue: that of the ``combined`` test.
    """

    def __init__(self, causes: Iterable[Cause], pvalue: float) -> None:
        super().__init__(causes)
        self.pvalue = pvalue
        self.rejected = pvalue <= LEVEL

    @property
    def summary(self) -> str:
        """The sentence that goes before the list."""
        if not self.rejected:
            return f"The law is not rejected (p = {self.pvalue:.3g}): there is nothing to explain."
        if self:
            return f"Possible causes of the small p-value. {CAVEAT}"
        return (
            "The p-value is small, and none of the usual causes explains it: the edge of the "
            "threshold, an outlier, a cap, rounding, clusters, too low a threshold or a rival law. "
            "Even a true cause fails its check once in twenty. Or several may act at once, or the values "
            f"may be a mixture. Look at {either('the plot of the result', 'the plots of a report')}, "
            f"or test each group{either('', ' with `paretogof test --by COLUMN`')}."
        )

    def __repr__(self) -> str:
        items = [wrapped(f"{c.key}: {c.text}", f"  {place}. ") for place, c in enumerate(self, 1)]
        return "\n".join([wrapped(self.summary), *items])

    def _repr_html_(self) -> str:
        html = f"<p>{escape(self.summary)}</p>"
        if not self:
            return html
        items = "".join(f"<li><b>{cause.key}</b>: {escape(cause.text)}</li>" for cause in self)
        return f"{html}<ol>{items}</ol>"
