"""Tables of rates, and our numbers set beside the paper's."""

from html import escape

import pandas as pd

from ..display import LABELS, show_html
from ..studies.summaries import labelled

TABLE_OF_SIZES = 2  # The paper's other tables are of power, where the highest rate is the best.
TESTS_ABREAST = 4  # So many columns fit a phone.


def published_table(both: pd.DataFrame, number: int, title: str) -> None:
    """One of Tables 2 to 6 in a fold: our rate over the paper's, the best of a column in bold."""
    cells = labelled(both[both["table"] == number])
    is_power = number != TABLE_OF_SIZES
    blocks = []
    for (estimator, law), block in cells.groupby(["estimator", "law"], sort=False):
        columns = {}
        for n, rows in block.set_index("test").groupby("n"):
            pairs = zip(
                _marked(rows["rate"], is_power), _marked(rows["paper"], is_power), strict=True
            )
            texts = [f"{ours}<br><i>{theirs}</i>" for ours, theirs in pairs]
            columns[n] = pd.Series(texts, rows.index)
        entries = pd.DataFrame(columns).rename_axis("n")
        blocks.append(_html(entries, f"{law}, {LABELS[estimator]}"))
    _fold(f"Table {number}: {title}", blocks)


def folded_power(power: pd.DataFrame, title: str) -> None:
    """Power in percent in a fold, four tests at a time, with the best of each row in bold."""
    percent = (100 * power).round().astype(int)
    texts = percent.astype(str)
    is_best = percent.eq(percent.max(axis=1), axis=0)
    texts = texts.mask(is_best, "<b>" + texts + "</b>")
    starts = range(0, len(texts.columns), TESTS_ABREAST)
    _fold(title, [_html(texts.iloc[:, start : start + TESTS_ABREAST]) for start in starts])


def _name(key: object) -> str:
    return escape(LABELS.get(str(key), str(key)))


def _html(entries: pd.DataFrame, caption: str = "") -> str:
    """Headings may wrap here, so that the table need not scroll sideways."""
    look = "padding:.2rem .3rem;white-space:normal;overflow-wrap:normal"
    titles = [entries.index.name or "", *entries.columns]
    head = "".join(f'<th scope="col" style="{look}">{_name(title)}</th>' for title in titles)
    body = ""
    for name, texts in entries.iterrows():
        heading = f'<th scope="row" style="{look};text-align:left">{_name(name)}</th>'
        cells = "".join(f'<td style="{look}">{text}</td>' for text in texts)
        body += f"<tr>{heading}{cells}</tr>"
    if caption:
        caption = f'<caption style="caption-side:top;color:inherit">{caption}</caption>'
    return (
        f'<table class="dataframe">{caption}<thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table>"
    )


def _fold(title: str, tables: list[str]) -> None:
    show_html(
        f'<details class="fold"><summary>{escape(title)}</summary>'
        f'<div style="display:flex;flex-wrap:wrap;gap:1rem">{"".join(tables)}</div></details>'
    )


def _marked(rates: pd.Series, mark_best: bool) -> list[str]:
    best = f"{rates.max():.3f}" if mark_best else None
    return [f"<b>{text}</b>" if text == best else text for text in rates.map("{:.3f}".format)]
