"""Numerals, and names as symbols: `eta` is η, `G0` has a subscript, `xbar` an accent, and `regret` stays a word."""

import re
from dataclasses import replace
from fractions import Fraction

from lemmacheck.language.spelling import GREEK
from lemmacheck.language.tree import Number
from lemmacheck.typeset.boxes import Accent, Box, Glyph, Role, Scripts, Stack, commas, row
from lemmacheck.typeset.spacing import DOT, MINUS
from lemmacheck.typeset.text import spelling

_RAISED = {"star": "∗", "plus": "+", "minus": "−", "prime": "′"}
_LETTER = "|".join([*GREEK, "[A-Za-z]"])
_NAME = re.compile(
    rf"""(?: (?P<letter>{_LETTER}) (?:_?(?P<accent>bar|tilde|hat))?
             (?:_?(?P<raised>{"|".join(_RAISED)}))? (?P<extreme>max|min|inf|sup)?
           | (?P<word>[A-Za-z]+) )
         (?P<digits>[0-9]+)? (?:_(?P<label>[A-Za-z0-9]+))?""",
    re.VERBOSE,
)


def symbol(name: str) -> Box:
    if name.startswith("`"):
        return Glyph(name.strip("`"), Role.WORD)
    name = spelling(name)
    bare = name.rstrip("'")
    box = _unprimed(bare)
    return box if bare == name else raised(box, Glyph("′" * (len(name) - len(bare)), Role.WORD))


def numeral(node: Number) -> Box:
    if not node.text:
        return _fraction(node.value)
    if node.text.startswith("-"):  # a value of a witness; in typed text the sign is an operation
        return row(MINUS, numeral(replace(node, text=node.text[1:])))
    mantissa, _, exponent = node.text.lower().partition("e")
    if not exponent:
        return Glyph(mantissa, Role.NUMBER)
    power = Scripts(Glyph("10", Role.NUMBER), above=_fraction(Fraction(exponent)))
    return power if mantissa == "1" else row(Glyph(mantissa, Role.NUMBER), DOT, power)


def _fraction(value: Fraction) -> Box:
    top, bottom = (Glyph(str(abs(part)), Role.NUMBER) for part in value.as_integer_ratio())
    size = top if value.denominator == 1 else Stack(top, bottom)
    return row(MINUS, size) if value < 0 else size


def lowered(base: Box, script: Box) -> Scripts:
    """`base` with a subscript, after any that it has."""
    if isinstance(base, Scripts):
        return replace(base, below=commas(base.below, script) if base.below else script)
    return Scripts(base, below=script)


def raised(base: Box, script: Box) -> Scripts:
    """`base` with a superscript, after any that it has."""
    if isinstance(base, Scripts):
        return replace(base, above=row(base.above, script) if base.above else script)
    return Scripts(base, above=script)


def _unprimed(name: str) -> Box:
    if starred := re.fullmatch(r"([A-Za-z][0-9]+)star", name):
        return raised(_unprimed(starred[1]), Glyph(_RAISED["star"], Role.WORD))
    parts = _NAME.fullmatch(name)
    # `step_size` is one word, where `bound_A` has a subscript.
    if parts is None or (parts["word"] and len(parts["label"] or "") > 1):
        return Glyph(name, Role.WORD)
    box: Box = Glyph(parts["word"], Role.WORD) if parts["word"] else _letter(parts["letter"])
    if parts["accent"]:
        box = Accent(box, parts["accent"])
    if parts["raised"]:
        box = raised(box, Glyph(_RAISED[parts["raised"]], Role.WORD))
    for label in filter(None, parts.group("extreme", "digits", "label")):
        # Upright, so that the name `x_t` does not read as the element `x[t]`.
        box = lowered(box, Glyph(GREEK.get(label, label), Role.NUMBER if label.isdigit() else Role.WORD))
    return box


def _letter(name: str) -> Glyph:
    is_capital_greek = name in GREEK and name[0].isupper()
    return Glyph(GREEK.get(name, name), Role.WORD if is_capital_greek else Role.LETTER)
