"""A tree as LaTeX for mathematics mode, using only amsmath and amssymb."""

import re

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.spelling import GREEK
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Formula
from lemmacheck.typeset import notation
from lemmacheck.typeset.boxes import (
    QUAD,
    THIN,
    Accent,
    Box,
    Fence,
    Glyph,
    Grid,
    Limits,
    Role,
    Root,
    Row,
    Scripts,
    Stack,
)

_SIGNS = "≤≥≠∈∀⋅∗′…∂∑∏⟨⟩⌊⌋⌈⌉{}ε𝒟𝔼ℝℤℙℱ∞∇⊤∫↦→×⊆∼∣≺⪯⪰≻≈"
_SIGN_NAMES = (
    "leq geq neq in forall cdot ast prime dots partial sum prod langle rangle lfloor rfloor lceil rceil lbrace rbrace "
    "varepsilon mathcal{D} mathbb{E} mathbb{R} mathbb{Z} mathbb{P} mathcal{F} infty nabla top int mapsto to "
    "times subseteq sim mid prec preceq succeq succ approx"
)
_COMMANDS = {
    **{letter: rf"\{name}" for name, letter in GREEK.items()},
    **{sign: rf"\{name}" for sign, name in zip(_SIGNS, _SIGN_NAMES.split(), strict=True)},
    "−": "-",
    "_": r"\_",
    " ": r"\ ",
    THIN.text: r"\,",
    QUAD.text: r"\quad",
}
# A name in backticks may hold any character. Each sign there gets braces, so that none is read as Markdown or HTML.
_IN_A_HEADING = {"\\": r"\backslash", "^": r"\wedge", "~": r"\sim", "|": r"\vert", **{c: rf"\{c}" for c in "#$%&"}}
# A bare | would end a cell of a Markdown table.
_BARS = {"|": "vert", "‖": "Vert"}
_OPERATOR_NAMES = ("min", "max", *(name for name in FUNCTIONS if FUNCTIONS[name].notation == rf"\{name}"))


def latex(node: Expr) -> str:
    return box_latex(notation.expression(node))


def link_latex(link: Link) -> str:
    return box_latex(notation.link(link))


def formula_latex(chain: Formula) -> str:
    return box_latex(notation.formula(chain))


def box_latex(box: Box) -> str:
    match box:
        case Glyph():
            return _glyph(box)
        case Row(items):
            return " ".join(map(box_latex, items))
        case Fence(body=Stack(top, bottom, barred=False)):
            return rf"\binom{{{box_latex(top)}}}{{{box_latex(bottom)}}}"
        case Stack(top, bottom):
            return rf"\frac{{{box_latex(top)}}}{{{box_latex(bottom)}}}"
        case Grid(rows, is_cases):
            cells = r" \\ ".join(" & ".join(map(box_latex, each)) for each in rows)
            return rf"\begin{{array}}{{{('l' if is_cases else 'c') * len(rows[0])}}} {cells} \end{{array}}"
        case Root(body):
            return rf"\sqrt{{{box_latex(body)}}}"
        case Accent(base, name):
            return rf"\{name}{{{box_latex(base)}}}"
        case Scripts(base, below, above) | Limits(base, below, above):
            lower = f"_{{{box_latex(below)}}}" if below else ""
            upper = f"^{{{box_latex(above)}}}" if above else ""
            return box_latex(base) + lower + upper
        case Fence(left, body, right, tall):
            opening, closing = _bracket(left, "l"), _bracket(right, "r")
            return (
                rf"\left{opening} {box_latex(body)} \right{closing}"
                if tall
                else f"{opening} {box_latex(body)} {closing}"
            )


def _bracket(sign: str, side: str) -> str:
    return rf"\{side}{_BARS[sign]}" if sign in _BARS else _COMMANDS.get(sign, sign or ".")


def _glyph(glyph: Glyph) -> str:
    if glyph.role is Role.TEXT:
        return rf"\text{{{glyph.text}}}"
    if glyph.text in _OPERATOR_NAMES:
        return rf"\{glyph.text}"
    if glyph.role is Role.WORD and not re.fullmatch(r"[A-Za-z0-9_]*|′+|[^\\^~|#$%&]", glyph.text):
        spelling = _COMMANDS | _IN_A_HEADING
        written = re.sub("[^A-Za-z0-9]", lambda sign: f"{{{spelling.get(sign[0], sign[0])}}}", glyph.text)
    else:
        written = "".join(_COMMANDS.get(character, character) for character in glyph.text)
    return rf"\mathrm{{{written}}}" if glyph.role is Role.WORD and re.search("[A-Za-z]", glyph.text) else written
