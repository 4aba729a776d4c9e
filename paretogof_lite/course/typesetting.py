"""A student's text as HTML: a formula is drawn rightly, or stays as it was typed like all else.

Matplotlib draws them, so the page needs no network and no script, and nothing that a student
wrote becomes markup. It reads some LaTeX otherwise than Jupyter does, and so is given only the
commands and characters that are listed here.
"""

import re
from functools import cache
from html import escape

from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from .formula_bounds import Formula, formulas_in

LONGEST = 600  # Characters in one formula.
EM = 100  # Units of the drawing to the height of the font.
_ENLARGEMENT = 1.15  # This font's letters are small beside the page's.
_END = "(?![A-Za-z])"  # Of a command's name. A digit may follow it at once.

# Common LaTeX that Matplotlib spells otherwise, or can do without.
_SPELLINGS = {
    rf"\\(le|ge|ne){_END}": r"\\\1q ",
    rf"\\lt{_END}": "<",
    rf"\\gt{_END}": ">",
    r"\\not\s*=": r"\\neq ",
    rf"\\not\s*\\sim{_END}": r"\\nsim ",
    rf"\\not\s*\\in{_END}": r"\\notin ",
    rf"\\tfrac{_END}": r"\\frac",
    rf"\\frac{_END}\s*(\w)\s*(\w|\{{[^{{}}]*\}})": r"\\frac{\1}{\2}",
    rf"\\(math[a-z]+|sqrt){_END}\s*(\w)": r"\\\1{\2}",
    rf"\\(textrm|textbf|textit|texttt|mbox){_END}": r"\\text",
    rf"\\implies{_END}": r"\\Rightarrow ",
    rf"\\iff{_END}": r"\\Leftrightarrow ",
    rf"\\[lr]vert{_END}": "|",
    r"(?<!\\)%": r"\\%",
    rf"\\([bB]igg?[lr]?|displaystyle|limits){_END}|\s+": " ",
}
_DRAWN_RIGHTLY = r"""
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi
    pi rho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi
    Omega leq geq neq approx sim nsim simeq equiv propto ll gg in notin subset subseteq mid to
    rightarrow leftarrow Rightarrow Leftarrow Leftrightarrow mapsto cdot times div pm mp cup cap
    infty partial ell forall exists ldots cdots dots sum prod int lim log ln exp min max sup inf
    Pr frac dfrac binom sqrt hat widehat bar overline tilde widetilde text operatorname mathrm
    mathbf mathit mathbb mathcal left right langle rangle lfloor rfloor lceil rceil quad qquad
    , ; : ! { } % _ $
"""
_KNOWN_COMMANDS = {*_DRAWN_RIGHTLY.split(), " "}
_COMMAND = re.compile(r"\\([A-Za-z]+|.)")
# A tilde is drawn as a space, where the student most likely meant "is distributed as".
_UNKNOWN_CHARACTER = re.compile(r"[^ -}α-ωΑ-ΡΣ-Ω≤≥≠≈×±−·∞]|[&#`\"]|(?<!\\)\$")
_TEXT = re.compile(r"\\text\s*\{[^{}]*\}")
_NAMED = re.compile(r"\\(text\w*|mbox|math[a-z]+|operatorname|begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+")
# Words with a space between them, which a formula would run together.
_WORDS = re.compile(r"[^\W\d_]{2}[.,;:]?\s+\w|\w[.,;:]?\s+[^\W\d_]{2}")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{(align(ed)?|equation|gather(ed)?|split)\*?\}")
_SVG_STEPS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def typeset(text: str) -> str:
    parts = []
    done = 0
    for formula in formulas_in(text):
        if drawing := _drawn(formula, text):
            parts += [escape(text[done : formula.start]), drawing]
            done = formula.end
    return "".join([*parts, escape(text[done:])])


def _drawn(formula: Formula, text: str) -> str:
    """Empty if it has to stay as it was typed."""
    if len(formula.source) > LONGEST or _may_be_prose(formula, text):
        return ""
    source = formula.source
    if _ENVIRONMENT.search(source):
        source = re.sub(r"(?<!\\)&", " ", _ENVIRONMENT.sub(" ", source))
    try:
        lines = [line.strip() for line in source.split("\\\\") if line.strip()]
        display = formula.display or len(lines) > 1
        return "".join(_svg(line, display) for line in lines)
    except Exception:  # Matplotlib fails in several ways, and no formula may stop the marking.
        return ""


def _may_be_prose(formula: Formula, text: str) -> bool:
    """Jupyter also pairs the dollars of two prices, as in "$5 to $10" and "5$-10$"."""
    before = text[: formula.start][-1:]
    after = text[formula.end :][:1]
    if not formula.display and (before.isdigit() or after.isdigit()):
        return True
    outside_commands = _NAMED.sub("=", formula.source)
    lone_word = re.fullmatch(r"\W*\s[^\W\d_]{2,}\s\W*", outside_commands)
    return bool(lone_word or _WORDS.search(outside_commands))


def _respelled(formula: str) -> str:
    for old, new in _SPELLINGS.items():
        formula = re.sub(old, new, formula)
    unknown = set(_COMMAND.findall(formula)) - _KNOWN_COMMANDS
    # Within \text, Matplotlib would print a command's name.
    commands_in_text = any("\\" in text[1:] for text in _TEXT.findall(formula))
    if unknown or commands_in_text or _UNKNOWN_CHARACTER.search(formula):
        raise ValueError("Matplotlib may draw this otherwise than Jupyter.")
    return formula


@cache
def _svg(formula: str, display: bool) -> str:
    font = FontProperties(math_fontfamily="stix")
    outline = TextPath((0, 0), f"${_respelled(formula)}$", size=EM, prop=font, usetex=False)
    left, low = outline.vertices.min(axis=0)
    right, high = outline.vertices.max(axis=0)
    steps = "".join(
        _SVG_STEPS[code] + " ".join(f"{number:.0f}" for number in points)
        for points, code in outline.iter_segments(simplify=False)
        if code in _SVG_STEPS
    )
    scale = _ENLARGEMENT / EM
    return (
        f'<svg role="img" class="{"display" if display else "inline"}" '
        f'aria-label="{escape(formula)}" width="{(right - left) * scale:.2f}em" '
        f'viewBox="{left:.0f} {-high:.0f} {right - left:.0f} {high - low:.0f}" '
        f'style="vertical-align:{low * scale:.2f}em"><path transform="scale(1 -1)" d="{steps}"/></svg>'
    )
