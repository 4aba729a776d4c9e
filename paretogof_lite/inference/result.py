"""The result of one test, and its summary for terminals and notebooks."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Floats, ParetoWarning, either, typed
from ..models.series import extremal_index
from ..models.tail import Quantile, Tail
from ..paper.pvalues import COMBINED
from .assumptions import in_words
from .console import wrapped
from .method import LEVEL
from .plots import draw_return_levels, draw_survival
from .record import warn_of_record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

SMALL_TAIL = 25
_CODE = r"<code>\1</code>"

Rows = list[tuple[str, str]]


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
        ``clustering`` and ``near_threshold``. With any of them, a small p-value is no verdict.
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
    fit: InitVar[Tail | None] = None  # No field, so that ``asdict`` gives plain numbers.

    def __post_init__(self, fit: Tail | None) -> None:
        vars(self)["fit"] = fit

    @property
    def tail(self) -> Tail:
        tail: Tail = vars(self)["fit"]
        return tail

    def quantile(self, p: float) -> Quantile:
        """The amount that the share ``p`` of all the values do not exceed, if the law holds.

        :param p: such as 0.995. It refers to all the values, not only those of the tail; with
            deductibles, to the losses above the smallest one.
        :returns: a named tuple ``(estimate, low, high)``, from the MLE. The approximate 95%
            interval allows for the error of the fit and of the share in the tail, but not for a
            wrong model.
        """
        return self.tail.quantile(p)

    def layer(self, attachment: float, width: float = np.inf) -> Quantile:
        """E min((X − attachment)₊, width), for each one of all the values, if the law holds.

        Any part of the layer that lies below the threshold is priced on the data themselves.

        :returns: ``(estimate, low, high)``, as :meth:`quantile` does. An unlimited layer whose
            interval for the shape reaches 1 has ``high=inf``, with a warning.
        """
        price = self.tail.layer(attachment, width)
        warn_if_rough(self.tail, attachment)
        if price.high == np.inf:
            _warn(
                f"The unlimited layer above {attachment:.12g} has no upper end: the interval of the "
                "shape reaches 1, where the mean is infinite. A finite width has a finite price."
            )
        return price

    def return_level(self, years: float) -> Quantile:
        """The amount that is exceeded once in so many years on average, if the law holds.

        It needs ``times`` or ``per_year`` in the :class:`Observations`. With a run, an episode
        counts once.

        :returns: ``(estimate, low, high)``, as :meth:`quantile` does.
        """
        level = self.tail.return_level(years)
        warn_of_record(self.tail, years)
        return level

    @property
    def episodes(self) -> "pd.DataFrame | None":
        """The ``start``, ``end`` and ``peak`` of each episode; None without a run.

        The first two are times, or else positions from 0.
        """
        import pandas as pd

        if (found := self.tail.episodes) is None:
            return None
        values, times = self.tail.data.values, self.tail.data.times
        times = np.arange(len(values)) if times is None else times
        columns = times[found.starts], times[found.ends], values[found.peaks]
        return pd.DataFrame(dict(zip(("start", "end", "peak"), columns, strict=True)))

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
        return self._finding() + f" {self._next_step()}" * self.undecided

    def _finding(self) -> str:
        law = self.tail.law
        subject, p = law[0].upper() + law[1:], f"p = {self.pvalue:.3g}"
        if self.undecided:
            causes = in_words(self.caveats)
            return f"No verdict yet: {p}, but {causes} can make it small even where the law holds."
        if self.pvalue > LEVEL:
            name = law.removeprefix("the ")
            words = f"{subject} is not rejected at the 5% level ({p}). That is not proof of a {name} tail"
            few = self.n - self.n_censored < SMALL_TAIL
            words += ", and so few values can rule out little." if few else "."
        elif self.caveats:
            words = (
                f"{subject} is rejected at the 5% level: it still fails with {self.remedy} "
                f"(p = {self.remedy_pvalue:.3g}), so the data are evidence against it."
            )
        else:
            words = (
                f"{subject} is rejected at the 5% level ({p}): the data are evidence against it."
            )
        if abs(self.pvalue - LEVEL) < 2 * self.pvalue_error:
            words += " The p-value is within simulation error of 5%: use more resamples."
        return words

    def _next_step(self, priced: bool = False) -> str:
        compare = either("compare_tails", "`paretogof compare`")
        if self.undecided and not self.remedy:
            return "No option allows for that here: see the warning."
        if self.undecided or (self.remedy and self.pvalue > LEVEL):
            return f"Test again with {self.remedy} to allow for the warning."
        scan, is_pareto = either("scan_thresholds", "`paretogof scan`"), self.model == "pareto"
        if self.pvalue <= LEVEL:
            others = f", and {compare} fits other laws" * is_pareto
            return f"Do not rely on this fit. {scan} looks for a higher threshold{others}."
        asks = either("quantile(p) or layer(attachment, width)", "--quantile P or --layer A W")
        if self.tail.episodes:
            asks = either("return_level(years)", "--return-period YEARS")
            asks += f", and give {typed(times=...)}" * (self.tail.data.calendar.years is None)
        check = f"{compare} shows how much other laws would change the amounts."
        if not is_pareto:
            check = f"{scan} shows how much the fit depends on the threshold."
        return f"For an amount with its error, use {asks}. " * (not priced) + check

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
        return self.calibration == "exact" and not self._approximation and not self.caveats

    @property
    def _approximation(self) -> str:
        peaks = "the peaks of episodes are only nearly independent" * bool(self.tail.episodes)
        return self.tail.approximation or peaks

    def _method(self) -> str:
        method = "simulated" if self.calibration == "exact" else f"{self.calibration} calibration"
        if self.exact:
            method = "exact calibration"
        if self.tail.allowances:
            method += f" with {' and '.join(self.tail.allowances)}"
        rule = f", {self.rule}" if self.test == "delta" else ""
        return f"{self.test} test ({method}{rule})"

    def answer(self, prices: Sequence[tuple[str, str]] = ()) -> Rows:
        """The first rows of the summary: the verdict, the fit, what to do next, and warnings."""
        kind = "approximate" if self._approximation or self.caveats else "exact"
        fit = self.tail.describe_fit(self.shape, self.estimator, kind)
        warned = (("Warning", note) for note in self.notes)
        return [
            ("Verdict", self._finding()),
            *fit,
            ("Next", self._next_step(bool(prices))),
            *prices,
            *warned,
        ]

    def details(self) -> Rows:
        source = "normal limit"
        if self.n_resamples:
            source = f"Monte Carlo error {self.pvalue_error:.2g}, {self.n_resamples:,} resamples"
        censored = f", of which {self.n_censored:,} censored;" if self.n_censored else ","
        why = "below the threshold" if self.tail.holds_threshold else "not above the threshold"
        why += " or their deductible" * ("deductible" in self.tail.data.features)
        why += ", or no peak" * bool(self.tail.episodes)
        since = self._approximation or f"the {self.calibration} calibration uses the fitted shape"
        parts = f", the sum of the log p-values of {', '.join(self.tail.combined_parts)}"
        level = "exact, at every shape" if self.exact else f"approximate, since {since}"
        return [
            ("Values", f"{self.n:,} used{censored} {self.n_left_out:,} left out ({why})"),
            *self._record(),
            ("Null", self.tail.hypothesis),
            ("Alternative", "they follow another law"),
            ("Test", self._method()),
            ("Statistic", f"{self.statistic:.4g}" + parts * (self.test == COMBINED)),
            ("p-value", f"{self.pvalue:.4g} ({source})"),
            ("Level", "approximate at best: see the warning" if self.caveats else level),
        ]

    def _record(self) -> Rows:
        data, episodes, rows = self.tail.data, self.tail.episodes, []
        if episodes:
            text = (
                f"the {episodes.exceeds.sum():,} values above the threshold form {self.n:,} "
                f"episodes, parted by {episodes.run}; extremal index "
                f"{self.extremal_index:.3g}"
            )
            rows.append(("Episodes", text))
        if years := data.calendar.years:
            kind = "episodes" if episodes else "values above the threshold"
            text = f"{years:,.4g} years observed, with {self.n / years:.3g} {kind} a year"
            rows.append(("Record", f"{text}. {data.calendar.describe()}".strip()))
        return rows

    def __repr__(self) -> str:
        return as_lines([*self.answer(), *self.details()])

    def _repr_html_(self) -> str:
        return as_html([*self.answer(), *self.details()])


def as_lines(rows: Sequence[tuple[str, str]]) -> str:
    return "\n".join(wrapped(text, f"{name:<13}") for name, text in rows)


def as_html(rows: Sequence[tuple[str, str]]) -> str:
    left = 'style="text-align:left;vertical-align:top"'
    cells = "".join(
        f"<tr><th {left}>{name}</th><td {left}>{re.sub('`(.+?)`', _CODE, escape(text))}</td></tr>"
        for name, text in rows
    )
    return f'<table class="summary">{cells}</table>'


def _warn(text: str, depth: int = 3) -> None:
    warnings.warn(text, ParetoWarning, stacklevel=depth)


def warn_if_rough(tail: Tail, attachment: float) -> None:
    if attachment < tail.scale and tail.data.is_rounded:
        _warn(
            f"The part of the layer below {tail.scale:.12g} is priced on rounded values, which is "
            "rough if the layer is only a few steps wide.",
            depth=4,
        )
