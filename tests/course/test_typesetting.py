import re
from html import escape, unescape

import pytest

from paretogof_lite.course import typesetting
from paretogof_lite.course.formula_bounds import formulas_in
from paretogof_lite.course.typesetting import typeset


def drawn(text):
    return [unescape(label) for label in re.findall('aria-label="(.*?)"', typeset(text), re.DOTALL)]


def outline(text):
    (steps,) = re.findall(' d="(.*?)"', typeset(text))
    return steps


# What JupyterLab 4.7 takes out of each text as mathematics.
@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("$a = 1.8 $ and so $p<0.05$", ["$a = 1.8 $", "$p<0.05$"]),
        (r"the 250$ deductible changes $\alpha$", ["$ deductible changes $"]),
        ("one $a\n\nb$ two $c$", ["$ two $"]),
        ("$a\nb$ and $$c$$", ["$a\nb$", "$$c$$"]),
        (r"\$5, `$x$` and $y$", ["$y$"]),
        ("```\n$x$\n```\n$y$", ["$y$"]),
        (r"$\text{if $x$} y$", [r"$\text{if $x$} y$"]),
        ("$a{$ and more", ["$a{$"]),
        (r"\\(u\\), \(v\), \\[w\\]", [r"\\(u\\)", r"\\[w\\]"]),
        (r"\begin{align}a\end{align}", [r"\begin{align}a\end{align}"]),
    ],
)
def test_dollars_pair_as_in_jupyter(text, formulas):
    assert [text[one.start : one.end] for one in formulas_in(text)] == formulas


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("$a = 1.8 $ and so $p<0.05$", ["a = 1.8", "p<0.05"]),
        (r"$p\le0.05$", [r"p\le0.05"]),
        (r"$\hat\alpha \le \frac12$ and $ p \ge 5\% $", [r"\hat\alpha \le \frac12", r"p \ge 5\%"]),
        (r"$$\displaystyle \mathbb E\big[X\big]$$", [r"\displaystyle \mathbb E\big[X\big]"]),
        (
            r"$$\begin{aligned}a&=1\\b&=\text{one more}\end{aligned}$$",
            ["a =1", r"b =\text{one more}"],
        ),
        (r"$\text{<script>alert(1)</script>}$", [r"\text{<script>alert(1)</script>}"]),
    ],
)
def test_formulas_are_drawn(text, formulas):
    assert drawn(text) == formulas and "$" not in typeset(text)
    assert set(re.findall(r"<(\w+)", typeset(text))) == {"svg", "path"}


@pytest.mark.parametrize(
    ("negated", "symbol", "opposite"),
    [(r"\not\sim", r"\nsim", r"\sim"), (r"\not=", r"\neq", "="), (r"\not \in", r"\notin", r"\in")],
)
def test_a_negation_strikes_its_relation(negated, symbol, opposite):
    assert outline(f"$X {negated} P$") == outline(f"$X {symbol} P$") != outline(f"$X {opposite} P$")


def test_every_listed_command_can_be_drawn_and_has_its_glyph(caplog):
    for name in typesetting._KNOWN_COMMANDS - {"left", "right"}:
        assert drawn(f"$a \\{name}{{x}}{{y}}$"), name
    assert not caplog.records


@pytest.mark.parametrize(
    "text",
    [
        "from $5 to $10",
        "from 5$ to 10$",
        "$5-$10",
        r"the 250$ deductible changes $\alpha$",
        r"in $ the claims exceed $u$",
        "in $ or $ alike",
        "$a\n\nb$",
        r"$X \not\approx P$ and $X ~ P$",
        r"$\text{尾}$, $\text{if $x$}$ and $\text{\alpha}$",
        r"the interval \[1.2, 1.8\]",
        r"$$\begin{matrix} a & b \\ c & d \end{matrix}$$",
        r"`$x$` and \$x\$",
        "<b>bold</b> **bold** [link](page) ![figure](file.png)",
        r"$\href{page}{x}$ $\unknown$ $x^$",
        "$" + "{" * 200 + "$",
        r"$$ $$ $\,$ $$\\$$",
    ],
)
def test_all_else_stays_text(text):
    assert typeset(text) == escape(text)


def test_no_text_becomes_markup_and_none_is_lost(rng):
    pieces = ["$", "$", "$$", "x", " ", "<b>", '"', "&", "{", "}", r"\text{", "`", "\n", "'", "\\"]
    svg = r'<svg role="img" class="\w+" aria-label="[^"<>]*"[^<>]*><path [^<>]*/></svg>'
    for _ in range(300):
        text = "".join(rng.choice(pieces, 12))
        between = re.split(svg, typeset(text))
        assert not re.search('[<>"]', "".join(between))
        assert re.fullmatch(
            ".*".join(re.escape(unescape(part)) for part in between), text, re.DOTALL
        )
