"""Computed sentences, where the chapters now have plain text."""

import pandas as pd

from ..chapters.display import LABELS, listed, say, table

NOISE = 3  # Gaps within this many standard errors count as simulation error.


def pvalue_table(both: pd.DataFrame) -> None:
    """One half of Table 8, and which tests agree with it."""
    wide = pd.concat({key: both.loc[key] for key in ("mle", "mme")}, axis=1).rename_axis(None)
    table(wide.drop(columns="z", level=1))
    agreement(both)


def agreement(both: pd.DataFrame) -> None:
    worst = both["z"].abs().groupby("test", sort=False).max()
    gaps = (both["ours"] - both["paper"]).abs().groupby("test").max()
    apart = [f"{LABELS[test]} (by up to {gaps[test]:.3f})" for test in worst.index[worst > NOISE]]
    groups = {
        f"Within {NOISE} standard errors, for both estimators": list(worst.index[worst <= NOISE]),
        "Further apart": apart,
        "Undefined here": list(worst.index[worst.isna()]),
    }
    say("\n".join(f"- **{name}:** {listed(tests)}." for name, tests in groups.items() if tests))
