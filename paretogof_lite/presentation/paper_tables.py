"""Our numbers set beside the paper's tables."""

import pandas as pd

from ..study.summaries import labelled
from .display import LABELS, listed, say, show_html, table

NOISE = 3  # Gaps within this many standard errors count as simulation error.


def rate_table(both: pd.DataFrame, number: int, title: str) -> None:
    """One of Tables 2 to 6 in a fold: our rate over the paper's, the best of a row in bold."""
    cells = labelled(both[both["table"] == number])
    head = "".join(f"<th>{LABELS[test]}</th>" for test in cells["test"].unique())
    body = []
    for (estimator, law, n), row in cells.groupby(["estimator", "law", "n"], sort=False):
        is_size = number == 2
        pairs = zip(
            _marked(row["rate"], not is_size), _marked(row["paper"], not is_size), strict=True
        )
        entries = "".join(f"<td>{ours}<br><i>{theirs}</i></td>" for ours, theirs in pairs)
        name = f"{law}, {LABELS[estimator]}" if is_size else law
        body.append(f"<tr><th>{name}</th><th>{n}</th>{entries}</tr>")
    show_html(
        f'<details class="fold"><summary>Table {number}: {title}</summary>'
        f'<div class="scrolls" tabindex="0"><table class="dataframe"><thead><tr><th>law</th>'
        f"<th>n</th>{head}</tr></thead><tbody>{''.join(body)}</tbody></table></div></details>"
    )


def _marked(rates: pd.Series, mark_best: bool) -> list[str]:
    best = f"{rates.max():.3f}" if mark_best else None
    return [f"<b>{text}</b>" if text == best else text for text in rates.map("{:.3f}".format)]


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
