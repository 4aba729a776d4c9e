"""Pareto beside five rival laws: which fit, and what each says of quantiles and layers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..checks import Floats, ParetoWarning, Seed, as_generator
from ..inference.assumptions import caveats_of, no_verdict
from ..inference.console import wrapped
from ..inference.method import LEVEL, Method, Resamples, on_threshold
from ..inference.plots import default_rarities, draw_survival
from ..inference.record import data_notes, warn_of_record
from ..inference.result import warn_if_rough
from ..models.observations import Data
from ..models.selection import Threshold, select_tail
from ..models.tail import LayerParts, Tail, log_ratio
from .bootstrap import LONG_TAIL, Bootstrap
from .laws import LAWS, RIVALS, Law, Pareto, best_fit
from .recorded_fit import fit_as_recorded, likelihood_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["loglik", "aic", "pvalue", "fit_pvalue"]
AUTO_RESAMPLES = 1999
AUTO_BUDGET = 2e6  # Values drawn for each p-value, which lowers the resamples of a long tail.
LARGEST_LOG = 690  # Of an amount that can be plotted.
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
        any_small = (self.table[["pvalue", "fit_pvalue"]] <= LEVEL).any(axis=None)
        if self.caveats and any_small:
            return f"{no_verdict(self.caveats, 'these small p-values')} See the warning."
        rivals_are_tested = self.table["pvalue"].notna().any()
        if rivals_are_tested:
            sentences = [self._better_rivals(), self._own_fits()]
        else:
            sentences = [self._best_by_aic(), "The rivals are not tested.", self._paretos_fit()]
        return " ".join(sentence for sentence in sentences if sentence)

    def _better_rivals(self) -> str:
        better = self.table.index[self.table["pvalue"] <= LEVEL]
        if better.empty:
            return "No rival fits significantly better than Pareto."
        return (
            f"Better than Pareto at the 5% level: {', '.join(better)}. These are five tests, "
            "so one small p-value among them says less than it would alone."
        )

    def _own_fits(self) -> str:
        if self.table["fit_pvalue"].isna().all():
            return ""
        if len(self.rejected) == len(self.laws):
            return "Every law is rejected, so trust none of their quantiles."
        return f"Rejected on their own fit: {', '.join(self.rejected) or 'none'}."

    def _best_by_aic(self) -> str:
        aic = self.table["aic"]
        best = aic.idxmin()
        if best == "pareto":
            return "By AIC the best law is pareto."
        return f"By AIC the best law is {best}, {aic['pareto'] - aic[best]:.1f} ahead of Pareto."

    def _paretos_fit(self) -> str:
        pvalue = self.table.loc["pareto", "fit_pvalue"]
        if np.isnan(pvalue):
            return ""
        outcome = "rejected" if pvalue <= LEVEL else "not rejected"
        return f"Pareto itself is {outcome} at the 5% level (p = {pvalue:.3g})."

    def quantile(self, p: float) -> pd.Series:
        """Under each law, the amount that the share ``p`` of all the values do not exceed.

        With deductibles the share is one of the losses above the smallest, reported or not.
        """
        self.tail.quantile(p)  # Refuses a quantile below the threshold.
        share, _ = self.tail.share()
        return self._amounts(share / (1 - float(p)), f"quantile {float(p):.12g}")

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

        Where deductibles vary, it is the mean over the rows, as in :meth:`GofResult.layer`. Any
        part of the layer that lies below the threshold is priced on the data themselves.
        An unlimited layer costs ``inf`` under a law that has no mean.
        """
        parts = self.tail.layer_parts(attachment, width)
        warn_if_rough(self.tail, attachment)
        prices = [_price(law, parts, self.tail.scale) for law in self.laws.values()]
        return pd.Series(prices, self.table.index, name=f"layer {width:.12g} xs {attachment:.12g}")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The data and every fit's survival function, on logarithmic axes."""
        logs = self._plotted_logs()
        amounts = np.exp(logs + np.log(self.tail.scale))
        floor = 0.1 / self.n
        curves = []
        for key, law in self.laws.items():
            label = LAWS[key].label
            if _is_paretos_limit(key, law):
                label += " (= Pareto)"
            survival = np.exp(-law.hazard(logs))
            curves.append((label, amounts, np.maximum(survival, floor / 10)))
        ax = draw_survival(self.tail, ax, curves)
        ax.set_ylim(floor, 1.5)
        return ax

    def _plotted_logs(self) -> Floats:
        _, logs, _ = self.tail.log_bounds()
        top = logs.max()
        to_where_laws_part = np.linspace(0, 1.3 * top, 400)
        where_truncation_falls = top * (1 - np.geomspace(1e-9, 0.01, 30))
        plotted = np.union1d(to_where_laws_part, where_truncation_falls)
        return plotted[plotted + np.log(self.tail.scale) < LARGEST_LOG]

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


def _price(law: Law, parts: LayerParts, scale: float) -> float:
    reaching = np.exp(-law.hazard(log_ratio(parts.starts, scale)))
    # Every start below the attachment has the same layer above it, which is integrated once.
    layers, index = np.unique([parts.attachments, parts.widths], axis=1, return_inverse=True)
    shares = np.bincount(index.ravel(), parts.shares / reaching)
    price = parts.paid
    for (attachment, width), share in zip(layers.T, shares, strict=True):
        if width:
            price += share * scale * law.layer(attachment / scale, width / scale)
    return price


def _is_paretos_limit(key: str, law: Law) -> bool:
    return key in RIVALS and isinstance(law, Pareto)


def describe(key: str, law: Law, tail: Tail) -> str:
    text = ", ".join(f"{name} {value:.4g}" for name, value in law.parameters(tail.scale).items())
    if _is_paretos_limit(key, law):
        return f"Pareto itself, with {text}"
    return text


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
    generator = as_generator(rng)
    if n_resamples == "auto":
        bootstrap = Bootstrap(generator, AUTO_RESAMPLES, AUTO_BUDGET, progress)
    else:
        bootstrap = Bootstrap(generator, int(n_resamples), progress=progress)
    laws, table = _fits(tail)
    tested = _can_test_rivals(tail)
    # First, so that one seed gives Pareto the p-value that it has in gof_test.
    of_pareto = bootstrap.fit_of_null(tail)
    if tail.residuals[0] > 0:
        for key, law in laws.items():
            if isinstance(law, Pareto):
                table.loc[key, "fit_pvalue"] = of_pareto
            elif tested:
                table.loc[key, "fit_pvalue"] = bootstrap.fit_of(tail, law)
    if tested:
        table["pvalue"] = pd.Series(bootstrap.against(tail, list(RIVALS)))
    used = bootstrap.resamples(tail.n)
    caveats = caveats_of(tail, method, any_model=False)
    notes = (*data_notes(tail), *(c.text for c in caveats), *_cautions(tail, laws, used, tested))
    return TailComparison(table, used, notes, tail, laws, tuple(c.key for c in caveats))


def _fits(tail: Tail) -> tuple[dict[str, Law], pd.DataFrame]:
    """The best member of each family, and the table with their likelihoods."""
    log_likelihood = likelihood_of(tail)
    late, low, high = tail.log_bounds()
    if not late.any() and (low == high).all():
        laws = {key: best_fit(key, tail.residuals) for key in LAWS}
    else:
        laws = {key: fit_as_recorded(key, tail, log_likelihood) for key in LAWS}
    table = pd.DataFrame(np.nan, pd.Index(list(LAWS), name="law"), COLUMNS)
    table["loglik"] = [log_likelihood(law) for law in laws.values()]
    n_parameters = np.array([law.n_parameters for law in LAWS.values()])
    table["aic"] = 2 * n_parameters - 2 * table["loglik"]
    return laws, table


def _can_test_rivals(tail: Tail) -> bool:
    """Not if a limit or a deductible reaches into the tail: no null sample is drawn with them."""
    if not tail.data.is_partial:
        return True
    late, _, _ = tail.log_bounds()
    return not late.any() and not tail.approximation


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
