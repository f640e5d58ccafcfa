"""The ways in which people type one name or one sign. Formulas, claim files and tables all share them."""

import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon eps zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδϵεζηθικλμνξπρστυϕχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))

MINUSES = "−–‐‑‒﹣－"
INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"  # zero-width marks, which come with text that is pasted
QUOTES = "\"'“”„‘’‚«»"

_SIGNS = str.maketrans(
    {
        **dict.fromkeys(MINUSES, "-"),
        **dict.fromkeys("·×⋅∙∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("⩽≦", "≤"),
        **dict.fromkeys("⩾≧", "≥"),
        **dict.fromkeys(INVISIBLE, " "),
    }
)
_QUOTED = re.compile(rf"\s*+[{QUOTES}]([^{QUOTES}]*)[{QUOTES}]\s*")
_LETTERS = {ord(unicodedata.normalize("NFKC", letter)): name for name, letter in GREEK.items() if name != "eps"}
_LETTERS[ord("∞")] = "inf"


def plain_name(name: str) -> str:
    """`η` as `eta`, and `β₁` as `beta1`."""
    return name if name.isascii() or name[0] == "`" else unicodedata.normalize("NFKC", name).translate(_LETTERS)


def plain_signs(formula: str) -> str:
    """The formula with one spelling for each sign, and no quotes around it. Every character keeps its position."""
    if quoted := _QUOTED.fullmatch(formula):
        formula = (" " * quoted.start(1) + quoted[1]).ljust(len(formula))
    return "`".join(part if k % 2 else part.translate(_SIGNS) for k, part in enumerate(formula.split("`")))
