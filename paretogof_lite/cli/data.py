"""What the commands for a reader's own data share: the options of a test, and the output."""

import json
from typing import TYPE_CHECKING, Any

import click

from .options import SEED, Command, together

if TYPE_CHECKING:
    from ..reading.recorded import Recorded

FORMAT_VERSION = 1  # Of the JSON.
DATA, TEST, RECORDING, PRICES, OUTPUT, FILES = SECTIONS = (
    "The data",
    "The test",
    "How the values were recorded",
    "Amounts to estimate; each is repeatable",
    "Output",
    "Unusual files",
)


class Sectioned(click.Option):
    def __init__(self, *names: Any, section: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.section = section


class DataCommand(Command):
    """Its help lists the options by section."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for section in SECTIONS:
            options = [p for p in self.get_params(ctx) if getattr(p, "section", OUTPUT) == section]
            records = [o.get_help_record(ctx) for o in options if isinstance(o, click.Option)]
            if not records:
                continue
            with formatter.section(section):
                formatter.write_dl([record for record in records if record])


def option(section: str, *names: str, **settings: Any) -> Any:
    return click.option(*names, cls=Sectioned, section=section, **settings)


class ThresholdType(click.ParamType):
    name = "amount|percent%"

    def convert(self, value: Any, param: Any, ctx: Any) -> float | str:
        try:
            number = float(str(value).removesuffix("%"))
        except ValueError:
            self.fail(f"{value!r} is neither an amount nor a percentile like 95%.", param, ctx)
        return value if str(value).endswith("%") else number


class ModelChoice(click.Choice):
    """The names in ``MODELS``. They are fetched when needed, since the models import NumPy."""

    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        from ..models.selection import MODELS

        return tuple(MODELS)


threshold_option = option(
    DATA,
    "--threshold",
    type=ThresholdType(),
    help="Test the values above this amount or percentile. Default: the minimum.",
)
price_options = together(
    option(
        PRICES,
        "--quantile",
        "quantiles",
        type=float,
        multiple=True,
        metavar="P",
        help="The amount that this share of all the values does not exceed, like 0.999.",
    ),
    option(
        PRICES,
        "--layer",
        "layers",
        type=(float, float),
        multiple=True,
        metavar="ATTACHMENT WIDTH",
        help="The expected payment of this layer. The width may be inf.",
    ),
    option(
        PRICES,
        "--return-period",
        "periods",
        type=float,
        multiple=True,
        metavar="YEARS",
        help="The amount that is exceeded once in so many years.",
    ),
)
inclusive_option = option(
    DATA, "--inclusive", is_flag=True, help="Keep values equal to the threshold."
)
model_option = option(
    TEST,
    "--model",
    type=ModelChoice(),
    default="pareto",
    help="Pareto (the default), the power law for counts, or the generalised Pareto.",
)
json_option = option(OUTPUT, "--json", "as_json", is_flag=True, help="Write only JSON.")


def _resamples(context: click.Context, _: click.Parameter, text: str) -> int | str:
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither a whole number nor auto.") from None


def simulation_options(n_resamples: int | str) -> Any:
    return together(
        option(
            TEST,
            "--n-resamples",
            metavar="B|auto",
            default=str(n_resamples),
            callback=_resamples,
            show_default=True,
            help="Null samples to simulate. auto takes fewer for a huge tail.",
        ),
        option(TEST, "--seed", type=SEED, metavar="S", help="Makes the p-values repeatable."),
    )


def threshold_or_example(threshold: Any, example: str | None) -> Any:
    from ..datasets import DANISH_THRESHOLD

    return DANISH_THRESHOLD if example and threshold is None else threshold


def write(
    source: "Recorded", as_json: bool, record: dict[str, Any], answer: str, detail: str = ""
) -> None:
    """The ``answer``, an account of what was read, and the ``detail``; or all that as JSON."""
    from ..chapters.account import account_of
    from ..inference.console import wrapped

    sign, read, notes = account_of(source)
    if as_json:
        _write_json(source, record, [*sign, *notes, *record["notes"]])
        return
    account = "\n".join([read, *(f"Note: {note}" for note in notes)])
    parts = [answer, *map(wrapped, sign), account, detail]
    click.echo("\n\n".join(part for part in parts if part))


def _write_json(source: "Recorded", record: dict[str, Any], notes: list[str]) -> None:
    about = {
        "column": source.table.name,
        "n_read": source.data.size,
        "n_missing": source.table.n_missing,
        "negated": source.negated,
        "notes": notes,
        "format_version": FORMAT_VERSION,
    }
    # Through text and back, so that NaN and infinity become JSON's null.
    plain = json.loads(json.dumps(record | about), parse_constant=lambda _: None)
    click.echo(json.dumps(plain, indent=2))
    for note in notes:
        click.echo(f"Note: {note}", err=True)
