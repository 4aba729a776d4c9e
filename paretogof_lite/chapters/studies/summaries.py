"""Views of a table of rejection rates."""

from typing import Any

import numpy as np
import pandas as pd

from ...datasets import load_paper_rates
from ...paper.distributions import label_of
from .stored import CELL

# The paper's ways of testing and ours, each as a test, a calibration and an estimator.
PROCEDURES = {
    "Paper: P(2), MLE": ("delta", "fixed", "mle"),
    "Paper: bootstrap, MLE": ("delta", "bootstrap", "mle"),
    "Paper: bootstrap, MME": ("delta", "bootstrap", "mme"),
    "Ours: Δ̂(Y)": ("delta", "exact", "mle"),
    "Ours: combined": ("combined", "exact", "mle"),
}


def select(rates: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns have the wanted values, or one of a list of them."""
    for column, values in wanted.items():
        for value in np.atleast_1d(values):
            if not (rates[column] == value).any():
                held = ", ".join(map(str, rates[column].unique()))
                raise ValueError(f"The results have no {column} = {value}. They hold: {held}.")
        rates = rates[rates[column].isin(np.atleast_1d(values))]
    return rates


def labelled(rates: pd.DataFrame) -> pd.DataFrame:
    """With a column ``law``, like "Gamma(1.2)"."""
    return rates.assign(law=list(map(label_of, rates["distribution"], rates["parameter"])))


def by_law(rates: pd.DataFrame, columns: str = "test", **wanted: Any) -> pd.DataFrame:
    """Rates with a row for each law, in the order of the study."""
    chosen = labelled(select(rates, **wanted))
    wide = chosen.pivot(index="law", columns=columns, values="rate")
    return wide.loc[chosen["law"].unique(), chosen[columns].unique()]


def by_procedure(rates: pd.DataFrame, n: int) -> pd.DataFrame:
    """Rates with a row for each law, and a column for each of ``PROCEDURES``."""
    columns = {
        name: by_law(rates, n=n, test=test, calibration=calibration, estimator=estimator)[test]
        for name, (test, calibration, estimator) in PROCEDURES.items()
    }
    return pd.DataFrame(columns)


def trade(sizes: pd.DataFrame, powers: pd.DataFrame, n: int) -> pd.DataFrame:
    """For each of ``PROCEDURES``: its size at two shapes, and its mean power."""
    size = by_procedure(sizes, n)
    columns = {f"size at shape {shape}": size.loc[f"Pareto({shape})"] for shape in (1.1, 2)}
    return pd.DataFrame(columns | {"mean power": by_procedure(powers, n).mean()})


def ranking(power: pd.DataFrame) -> pd.DataFrame:
    """For each test: its mean power, and how far it falls behind the best test at worst."""
    shortfall = power.rsub(power.max(axis=1), axis=0)
    columns = {
        "mean power": power.mean(),
        "worst shortfall": shortfall.max(),
        "worst against": shortfall.idxmax(),
    }
    return pd.DataFrame(columns).sort_values("mean power", ascending=False)


def beside_paper(rates: pd.DataFrame) -> pd.DataFrame:
    """Our rates with the columns ``paper`` and ``gap``, ours minus theirs."""
    paper = load_paper_rates().rename(columns={"rate": "paper"})
    both = paper.merge(rates.drop(columns="table", errors="ignore"), on=CELL, validate="1:1")
    return both.assign(gap=both["rate"] - both["paper"])


def compare(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """The common cells of two studies, with their ``gap`` and its size ``z`` in standard errors."""
    both = first.merge(second, on=CELL, suffixes=("", "_other"), validate="1:1")
    n_first, n_second = both["replications"], both["replications_other"]
    rejections = both["rate"] * n_first + both["rate_other"] * n_second
    # Two more of each outcome keep it off 0 and 1, where the plain estimate of the error vanishes.
    pooled = (rejections + 2) / (n_first + n_second + 4)
    variance = pooled * (1 - pooled) * (1 / n_first + 1 / n_second)
    variance += both["calibration_se"] ** 2 + both["calibration_se_other"] ** 2
    gap = both["rate"] - both["rate_other"]
    return both.assign(gap=gap, z=gap / np.sqrt(variance))
