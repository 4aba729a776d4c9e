"""The power explorer: stored rates and a small script, with a plain table where scripts are off."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ..display import LABELS, show_html
from ..studies.summaries import by_law, labelled
from .study_plots import CALIBRATION_LABELS, MOSTLY

# The menus open on the test that gof_test runs by default, and on Pareto's classic rival.
DEFAULT_TEST = {"estimator": "mle", "calibration": "exact", "test": "combined"}
FIRST_ALTERNATIVE = "Lognormal(0)"


def explorer(power: pd.DataFrame, level: pd.DataFrame) -> None:
    """Show menus that chart any test's power, and its false alarms on the laws of ``level``."""
    data = {
        "sizes": sorted(power["n"].unique().tolist()),
        "shapes": sorted(level["parameter"].unique().tolist()),
        "rates": _rates_by_size(pd.concat([power, level])),
        "choices": _choices(power),
        "opening": {"alternative": FIRST_ALTERNATIVE, **DEFAULT_TEST},
    }
    script = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    argument = json.dumps(data, separators=(",", ":"))
    show_html(
        f'<div id="explorer">{_plain_table(power)}</div>'
        f"<script>(function (data) {{\n{script}}})({argument});</script>"
    )


def _rates_by_size(cells: pd.DataFrame) -> dict[str, list[Any]]:
    """Under keys like "Gamma(1)|mle|exact|ad", the rates from the smallest sample up."""
    cells = labelled(cells).sort_values("n", kind="stable")
    # Where most samples get no p-value, a rate near 0 would pass for a verdict.
    answered = 1 - cells["undefined"] > MOSTLY
    cells["rate"] = cells["rate"].round(3).astype(object).where(answered, None)
    series = cells.groupby(["law", "estimator", "calibration", "test"])["rate"]
    return {"|".join(key): rates.tolist() for key, rates in series}


def _choices(power: pd.DataFrame) -> dict[str, dict[str, str]]:
    """For each menu, its values and their printed names."""
    return {
        "Alternative": {law: law for law in labelled(power)["law"]},
        "Estimator": {key: LABELS[key] for key in power["estimator"]},
        "Calibration": {key: CALIBRATION_LABELS[key] for key in power["calibration"]},
        "Test": {key: LABELS.get(key, key) for key in power["test"]},
    }


def _plain_table(power: pd.DataFrame) -> str:
    rates = by_law(power, "n", **DEFAULT_TEST).rename_axis(None)
    return (
        '<div class="explorer-table"><p>Power of the combined test (MLE, exact calibration, '
        "size 5%) by sample size n. With scripts on, this is a chart of any test.</p>"
        f"{rates.to_html(float_format='{:.2f}'.format, border=0)}</div>"
    )
