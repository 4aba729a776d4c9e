"""The result of one test, and the amounts that follow from its fit."""

import warnings
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Floats, ParetoWarning
from ..models.series import extremal_index
from ..models.tail import Quantile, Tail
from . import summary
from .assumptions import Diagnosis
from .cautious import CautiousAmounts
from .console import Rows, as_html, as_lines
from .method import LEVEL
from .method import SMALL_TAIL as SMALL_TAIL
from .plots import draw_return_levels, draw_survival
from .record import warn_of_record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class GofResult:
    """What :func:`gof_test` found. Print it for a summary.

    :ivar statistic: signed. Under the exact calibration it is that of Y = X^(α̂/5), so that it
        is comparable with ``null_distribution``. For ``combined`` it is a sum of log p-values.
    :ivar pvalue: (b + 1)/(B + 1), where b of the B null samples are at least as extreme; twice
        the smaller tail for the equal-tailed rule.
    :ivar pvalue_error: the Monte Carlo standard error of ``pvalue``; 0 if asymptotic.
    :ivar shape: the estimate of α in P(X > x) = (x/scale)^(−α). It is the survival exponent for
        every model: s − 1 for ``zeta``; for ``gpd`` 1/ξ, or infinity if ξ ≤ 0.
    :ivar parameters: ``{"shape": …}``, or for ``gpd`` ``{"xi": …, "sigma": …}``.
    :ivar shape_interval: the 95% interval for α, from the MLE whichever the estimator.
    :ivar threshold: as given, or else the minimum.
    :ivar scale: the threshold; with a ``resolution``, the lower edge of the first cell used;
        for ``zeta`` the first count; and never below the smallest deductible.
    :ivar n: how many values were tested, the censored ones too; with a run, how many peaks.
    :ivar n_censored: how many of them are censored.
    :ivar n_left_out: how many were not tested.
    :ivar null_distribution: the simulated statistics; None if asymptotic.
    :ivar notes: the warnings that the test gave.
    :ivar caveats: what could make data that follow the law fail, among ``ties``, ``cap``,
        ``missing``, ``clustering`` and ``near_threshold``. With any of them, a small p-value is
        no verdict.
    :ivar remedy: the options that allow for the caveats, as they are typed; empty if none do.
    :ivar remedy_pvalue: the p-value with those options, where a command has tried them.
    """

    test: str
    estimator: str
    calibration: str
    rule: str
    statistic: float
    pvalue: float
    pvalue_error: float
    shape: float
    shape_interval: tuple[float, float]
    threshold: float
    scale: float
    resolution: float | None
    n: int
    n_left_out: int
    null_distribution: Floats | None
    notes: tuple[str, ...]
    model: str = "pareto"
    parameters: dict[str, float] = field(default_factory=dict)
    n_censored: int = 0
    caveats: tuple[str, ...] = ()
    remedy: str = ""
    remedy_pvalue: float | None = None
    # These two are no fields, so that ``asdict`` gives plain numbers.
    fit: InitVar[Tail | None] = None
    diagnosed: InitVar[Diagnosis | None] = None

    def __post_init__(self, fit: Tail | None, diagnosed: Diagnosis | None) -> None:
        vars(self).update(fit=fit, diagnosed=diagnosed)

    @property
    def tail(self) -> Tail:
        tail: Tail = vars(self)["fit"]
        return tail

    @property
    def diagnosis(self) -> Diagnosis:
        """The caveats and their remedy as options, where the fields have them as text."""
        return vars(self)["diagnosed"] or Diagnosis((), {})

    @cached_property
    def _cautious(self) -> CautiousAmounts:
        return CautiousAmounts(self.tail)

    def quantile(self, p: float, *, cautious: bool = False) -> Quantile:
        """The amount that the share ``p`` of all the values do not exceed, if the law holds.

        :param p: such as 0.995. It refers to all the values, not only those of the tail. With
            deductibles it refers to the losses above the smallest one, reported or not.
        :param cautious: give the cautious range in place of the interval. It also spans the
            intervals of the same model fitted to the top half, quarter and eighth of the tail,
            but never to fewer than 10 values. Quote it if the threshold was chosen from the data. Where
            there can be no such fit, it is the interval, with a warning.
        :returns: a named tuple ``(estimate, low, high)``, from the MLE. The approximate 95%
            interval allows for the error of the fit and of the share in the tail, but not for a
            law that is only nearly right.
        """
        amounts = self._cautious if cautious else self.tail
        return amounts.quantile(p)

    def layer(
        self, attachment: float, width: float = np.inf, *, cautious: bool = False
    ) -> Quantile:
        """E min((X − attachment)₊, width), for each one of all the values, if the law holds.

        X is the loss from the ground up. Where deductibles vary, the price is the mean over the
        rows, each of which is a loss above its own deductible. Any part of the layer that lies
        below the threshold is priced on the data themselves.

        :returns: ``(estimate, low, high)``, as :meth:`quantile` does, also with ``cautious``. An
            unlimited layer whose interval for the shape reaches 1 has ``high=inf``, with a warning.
        """
        amounts = self._cautious if cautious else self.tail
        price = amounts.layer(attachment, width)
        warn_if_rough(self.tail, attachment)
        if price.high == np.inf:
            text = (
                f"The unlimited layer above {attachment:.12g} has no upper end: an interval of the "
                "shape reaches 1, where the mean is infinite. A finite width has a finite price."
            )
            warnings.warn(text, ParetoWarning, stacklevel=2)
        return price

    def return_level(self, years: float, *, cautious: bool = False) -> Quantile:
        """The amount that is exceeded once in so many years on average, if the law holds.

        It needs ``times``, ``years`` or ``per_year`` in the :class:`Observations`. With a run, an
        episode counts once.

        :returns: ``(estimate, low, high)``, as :meth:`quantile` does, also with ``cautious``.
        """
        amounts = self._cautious if cautious else self.tail
        level = amounts.return_level(years)
        warn_of_record(self.tail, years)
        return level

    @property
    def episodes(self) -> "pd.DataFrame | None":
        """The ``start``, ``end`` and ``peak`` of each episode; None without a run.

        The first two are times, or else positions from 0.
        """
        import pandas as pd

        found = self.tail.episodes
        if found is None:
            return None
        data = self.tail.data
        times = np.arange(len(data.values)) if data.times is None else data.times
        return pd.DataFrame(
            {
                "start": times[found.starts],
                "end": times[found.ends],
                "peak": data.values[found.peaks],
            }
        )

    @property
    def extremal_index(self) -> float:
        """Of all the values above the threshold: about 1 over the mean size of their clusters.

        It is Ferro and Segers' estimate, or NaN for a table of frequencies, which has no order.
        """
        data = self.tail.data
        if data.counts is not None:
            return np.nan
        return extremal_index(data.calendar.waits(self.tail.exceeds))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the survival function of the tail and of its fit, on logarithmic axes.

        With censored values or deductibles, the points are Kaplan and Meier's estimate.

        :param ax: the Matplotlib axes to draw on; by default those of a new figure.
        :returns: the axes.
        """
        return draw_survival(self.tail, ax)

    def plot_return_levels(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the return level against its period, with its 95% interval and the data."""
        return draw_return_levels(self.tail, ax)

    @property
    def undecided(self) -> bool:
        """Whether the p-value is at most 5%, but a caveat could be the cause."""
        persists = self.remedy_pvalue is not None and self.remedy_pvalue <= LEVEL
        return self.pvalue <= LEVEL and bool(self.caveats) and not persists

    @property
    def verdict(self) -> str:
        """The conclusion at the 5% level, in plain words."""
        if self.undecided:
            return f"{summary.finding(self)} {summary.next_step(self)}"
        return summary.finding(self)

    @property
    def n_resamples(self) -> int:
        """How many null samples were simulated."""
        return 0 if self.null_distribution is None else len(self.null_distribution)

    @property
    def density_exponent(self) -> float:
        """The shape plus one: the exponent that power-law software reports."""
        return self.shape + 1

    @property
    def exact(self) -> bool:
        """Whether the test rejects a true null at exactly its level, and not only nearly so."""
        if self.caveats or summary.approximation(self):
            return False
        return self.calibration == "exact"

    def answer(self, prices: Sequence[tuple[str, str]] = ()) -> Rows:
        """The first rows of the summary: the verdict, the fit, what to do next, and warnings."""
        return [
            ("Verdict", summary.finding(self)),
            *summary.fit_rows(self),
            ("Next", summary.next_step(self, priced=bool(prices))),
            *prices,
            *(("Warning", note) for note in self.notes),
        ]

    def details(self) -> Rows:
        return summary.detail_rows(self)

    def __repr__(self) -> str:
        return as_lines([*self.answer(), *self.details()])

    def _repr_html_(self) -> str:
        return as_html([*self.answer(), *self.details()])


def warn_if_rough(tail: Tail, attachment: float) -> None:
    if attachment < tail.scale and tail.data.is_rounded:
        text = (
            f"The part of the layer below {tail.scale:.12g} is priced on rounded values, which is "
            "rough if the layer is only a few steps wide."
        )
        warnings.warn(text, ParetoWarning, stacklevel=3)
