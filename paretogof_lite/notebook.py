"""What a notebook of the book imports, beside ``paretogof_lite`` itself.

Readers keep their notebooks, so every name here must work in all later releases. What one chapter
alone needs is written in that chapter.

Importing this module gives plain Matplotlib and seaborn figures the book's look.
"""

from .chapters import figures, studies
from .chapters.answers import hand_in
from .chapters.display import (
    listed,
    literal,
    number,
    outcome,
    p_equals,
    rate_table,
    say,
    share,
    show,
    table,
)
from .chapters.figures.style import use_style as _use_style
from .chapters.selfcheck import check
from .checks import quietly
from .datasets import LOSSALAE
from .reading.recorded import read_observations
from .rivals.laws import LAWS

__all__ = [
    "LAWS",
    "LOSSALAE",
    "check",
    "figures",
    "hand_in",
    "listed",
    "literal",
    "number",
    "outcome",
    "p_equals",
    "quietly",
    "rate_table",
    "read_observations",
    "say",
    "share",
    "show",
    "studies",
    "table",
]

_use_style()
