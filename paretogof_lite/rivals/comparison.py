"""Pareto beside five rival laws: which fit, and what each says of quantiles and layers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..checks import ParetoWarning, Seed, as_generator
from ..inference.assumptions import caveats_of, in_words
from ..inference.console import wrapped
from ..inference.method import LEVEL, Method, Resamples, on_threshold
from ..inference.plots import default_rarities, draw_survival
from ..inference.record import data_notes, warn_of_record
from ..inference.result import warn_if_rough
from ..models.observations import Data
from ..models.selection import Threshold, select_tail
from ..models.tail import Tail
from .bootstrap import LONG_TAIL, Bootstrap
from .laws import LAWS, RIVALS, Law, Pareto, best_fit
from .recorded_fit import fit_as_recorded, likelihood_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["loglik", "aic", "pvalue", "fit_pvalue"]
LEGEND = (
    "pvalue: Pareto against this rival; if small, the rival fits better. fit_pvalue: this law's "
    "own fit; if small, the law is rejected. The lowest aic is the best fit."
)


@dataclass(frozen=True, repr=False, eq=False)
class TailComparison:
    """What :func:`compare_tails` found. Print it for a summary.

    :ivar table: a row for each of ``pareto gpd lognormal weibull truncated tapered``, with
        ``loglik`` (of the tail's values, in their own unit), ``aic``, ``pvalue`` (of Pareto
        against this rival; NaN for Pareto) and ``fit_pvalue`` (of this law's own fit). With
        limits, open claims or deductibles only Pareto's ``fit_pvalue`` is known; the rest are NaN.
    :ivar n_resamples: how many null samples each p-value rests on.
    :ivar notes: the warnings that the comparison gave.
    :ivar caveats: those of :class:`GofResult`.
    """

    table: pd.DataFrame
    n_resamples: int
    notes: tuple[str, ...]
    tail: Tail
    laws: dict[str, Law]
    caveats: tuple[str, ...] = ()

    @property
    def threshold(self) -> float:
        return self.tail.threshold

    @property
    def n(self) -> int:
        return self.tail.n

    @property
    def parameters(self) -> dict[str, dict[str, float]]:
        """For each law. One whose best fit is Pareto itself has only Pareto's ``shape``."""
        return {key: law.parameters(self.tail.scale) for key, law in self.laws.items()}

    @property
    def rejected(self) -> list[str]:
        """The laws whose own fit is rejected at the 5% level."""
        return list(self.table.index[self.table["fit_pvalue"] <= LEVEL])

    @property
    def verdict(self) -> str:
        """The conclusion at the 5% level, in plain words."""
        if self.caveats and (self.table[["pvalue", "fit_pvalue"]] <= LEVEL).any(axis=None):
            causes = in_words(self.caveats)
            return f"No verdict yet: {causes} can make these p-values small. See the warning."
        if self.table["pvalue"].isna().all():
            aic, own = self.table["aic"], self.table["fit_pvalue"]["pareto"]
            words = f"By AIC the best law is {aic.idxmin()}"
            words += f", {aic['pareto'] - aic.min():.1f} ahead of Pareto" * (
                aic.idxmin() != "pareto"
            )
            fits = f"is {'' if own <= LEVEL else 'not '}rejected at the 5% level (p = {own:.3g})"
            return f"{words}. The rivals are not tested." + f" Pareto itself {fits}." * bool(
                own > 0
            )
        better = self.table.index[self.table["pvalue"] <= LEVEL]
        words = "No rival fits significantly better than Pareto."
        if len(better):
            words = (
                f"Better than Pareto at the 5% level: {', '.join(better)}. These are five tests, "
                "so one small p-value among them says less than it would alone."
            )
        if self.table["fit_pvalue"].isna().all():
            return words
        if len(self.rejected) == len(self.laws):
            return f"{words} Every law is rejected, so trust none of their quantiles."
        return f"{words} Rejected on their own fit: {', '.join(self.rejected) or 'none'}."

    def quantile(self, p: float) -> pd.Series:
        """Under each law, the amount that the share ``p`` of all the values do not exceed."""
        self.tail.quantile(p)  # Refuses a quantile below the threshold.
        return self._amounts(self.tail.share()[0] / (1 - float(p)), f"quantile {float(p):.12g}")

    def return_level(self, years: float) -> pd.Series:
        """Under each law, the amount that is exceeded once in so many years on average."""
        self.tail.return_level(years)  # Refuses a level below the threshold.
        warn_of_record(self.tail, years)
        return self._amounts(self.tail.rate() * float(years), f"{years:g}-year level")

    def _amounts(self, rarity: float, name: str) -> pd.Series:
        """What one in so many values of the tail exceeds."""
        with np.errstate(over="ignore"):
            logs = [law.inverse(np.log(rarity)).item() for law in self.laws.values()]
            return pd.Series(self.tail.scale * np.exp(logs), self.table.index, name=name)

    def quantiles(self, ps: Sequence[float] = ()) -> pd.DataFrame:
        """A column for each ``p``. By default, three powers of ten that lie inside the tail."""
        if not len(ps):
            ps = [1 - 1 / rarity for rarity in default_rarities(self.tail)]
        return pd.DataFrame({p: self.quantile(p) for p in ps}).rename_axis(columns="p")

    def layer(self, attachment: float, width: float = np.inf) -> pd.Series:
        """Under each law, E min((X − attachment)₊, width), for each one of all the values.

        Any part of the layer that lies below the threshold is priced on the data themselves.
        An unlimited layer costs ``inf`` under a law that has no mean.
        """
        share, scale = self.tail.share()[0], self.tail.scale
        paid, start, rest = self.tail.split_layer(attachment, width)
        warn_if_rough(self.tail, attachment)
        prices = np.full(len(self.laws), self.tail.marginal()[1] @ paid)
        if rest:
            prices += [
                share * scale * law.layer(start / scale, rest / scale) for law in self.laws.values()
            ]
        return pd.Series(prices, self.table.index, name=f"layer {width:.12g} xs {attachment:.12g}")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The data and every fit's survival function, on logarithmic axes."""
        # A little beyond the data, where the laws part; a truncated law falls just before its end.
        top, floor = self.tail.log_bounds()[1].max(), 0.1 / self.n
        t = np.union1d(np.linspace(0, 1.3 * top, 400), top * (1 - np.geomspace(1e-9, 0.01, 30)))
        t = t[t + np.log(self.tail.scale) < 690]
        curves = [
            (
                LAWS[key].label + " (= Pareto)" * (key in RIVALS and isinstance(law, Pareto)),
                np.exp(t + np.log(self.tail.scale)),
                np.maximum(np.exp(-law.hazard(t)), floor / 10),
            )
            for key, law in self.laws.items()
        ]
        ax = draw_survival(self.tail, ax, curves)
        ax.set_ylim(floor, 1.5)
        return ax

    def __repr__(self) -> str:
        shown = self.table.rename_axis(None).to_string(
            formatters=dict.fromkeys(["loglik", "aic"], "{:.2f}".format),
            float_format="{:.3g}".format,
            na_rep="-",
        )
        fits = [f"  {key:<10} {describe(key, law, self.tail)}" for key, law in self.laws.items()]
        words = [self.verdict, *(f"Warning: {note}" for note in self.notes)]
        title = (
            f"Six laws for the {self.n:,} {'peaks' if self.tail.episodes else 'values'} above "
            f"{self.threshold:.12g} ({self.n_resamples:,} resamples)"
        )
        parts = [title, shown, wrapped(LEGEND), "\n".join(["Fits:", *fits])]
        return "\n\n".join([*map(wrapped, words), *parts])


def describe(key: str, law: Law, tail: Tail) -> str:
    text = ", ".join(f"{name} {value:.4g}" for name, value in law.parameters(tail.scale).items())
    return f"Pareto itself, with {text}" if key in RIVALS and isinstance(law, Pareto) else text


def compare_tails(
    x: Data,
    *,
    threshold: Threshold = None,
    inclusive: bool = False,
    resolution: float | None = None,
    n_resamples: Resamples = "auto",
    rng: Seed = None,
    progress: bool = False,
) -> TailComparison:
    """Fit Pareto and five rivals above one threshold, and test Pareto against each.

    The rivals are the generalised Pareto, lognormal, Weibull, truncated and tapered laws. Each
    holds Pareto as a limit, so none fits worse. The arguments are those of :func:`gof_test`.

    :param x: values, or :class:`Observations` recorded in any way. The laws are for
        measurements: counts are not supported.
    :param n_resamples: ``"auto"`` is 1,999 up to 1,000 tail values, and never under 399.
    """
    tail = select_tail(x, threshold, inclusive, resolution)
    comparison = compare_tail(tail, n_resamples, rng, progress)
    for note in comparison.notes:
        warnings.warn(note, ParetoWarning, stacklevel=2)
    return comparison


def compare_tail(
    tail: Tail, n_resamples: Resamples = "auto", rng: Seed = None, progress: bool = False
) -> TailComparison:
    """:func:`compare_tails` for a tail that is already selected. It gives no warning."""
    method = Method(n_resamples=n_resamples)
    count, budget = (1999, 2e6) if n_resamples == "auto" else (n_resamples, np.inf)
    bootstrap, logs = Bootstrap(as_generator(rng), int(count), budget, progress), tail.residuals
    late, low, high = tail.log_bounds()
    plain = not late.any() and (low == high).all()
    laws = {key: best_fit(key, logs) if plain else fit_as_recorded(key, tail) for key in LAWS}
    table = pd.DataFrame(np.nan, pd.Index(list(LAWS), name="law"), COLUMNS)
    log_likelihood = likelihood_of(tail)
    table["loglik"] = [log_likelihood(law) for law in laws.values()]
    table["aic"] = [2 * law.n_parameters for law in LAWS.values()] - 2 * table["loglik"]
    # First, so that one seed gives Pareto the p-value that it has in gof_test.
    own = bootstrap.fit_of_null(tail)
    tested = not tail.data.is_partial or not (late.any() or tail.approximation)
    if logs[0] > 0:
        for key, law in laws.items():
            if isinstance(law, Pareto):
                table.loc[key, "fit_pvalue"] = own
            elif tested:
                table.loc[key, "fit_pvalue"] = bootstrap.fit_of(tail, law)
    if tested:
        table["pvalue"] = pd.Series(bootstrap.against(tail, list(RIVALS)))
    used, caveats = bootstrap.resamples(tail.n), caveats_of(tail, method, any_model=False)
    notes = (*data_notes(tail), *(c.text for c in caveats), *_cautions(tail, laws, used, tested))
    return TailComparison(table, used, notes, tail, laws, tuple(c.key for c in caveats))


def _cautions(tail: Tail, laws: dict[str, Law], n_resamples: int, tested: bool) -> list[str]:
    cautions = []
    if not tested:
        cautions.append(
            "The rivals have no p-values: their null samples would have to be censored and "
            "truncated as the data were, and no such samples are drawn here. Judge them by AIC."
        )
    elif tail.data.is_rounded:
        cautions.append(
            "The fits allow for the rounding. The p-values are approximate: for them, the values "
            "and the null samples alike were spread over their cells by the Pareto fit."
        )
    if tail.n > LONG_TAIL:
        cautions.append(
            f"Above {LONG_TAIL:,} values the null samples are shorter than the tail, so the "
            "p-values are approximate."
        )
    if tail.residuals[0] == 0:
        cautions.append(f"No fit_pvalue: {on_threshold()}")
    if laws["gpd"].parameters(tail.scale).get("xi", 0) < -0.9999:
        cautions.append(
            "The generalised Pareto likelihood has no maximum with ξ > −1, as happens in short or "
            "bounded tails. Its row shows the limit ξ = −1, a uniform law."
        )
    if 1 / (n_resamples + 1) > LEVEL:
        cautions.append("With so few resamples no p-value can reach 5%. Use at least 999.")
    return cautions
