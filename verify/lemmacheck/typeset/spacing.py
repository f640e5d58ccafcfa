"""Boxes side by side: where a bracket, a dot or a space must keep them apart."""

from itertools import pairwise

from lemmacheck.typeset.boxes import (
    THIN,
    Box,
    Fence,
    Glyph,
    Limits,
    Role,
    Root,
    Scripts,
    Stack,
    fence,
    items,
    operator,
    row,
)

MINUS = Glyph("−", Role.PREFIX)
DOT = operator("⋅")


def product(factors: list[Box]) -> Box:
    factors = [fence(factors[0]) if _is_sum(factors[0]) else factors[0], *map(operand, factors[1:])]
    # A big operator reaches to the end of the product, so it would take in the factors after it.
    factors[:-1] = [fence(box) if any(isinstance(i, Limits) for i in items(box)) else box for box in factors[:-1]]
    return row(factors[0], *(row(_times(left, right), right) for left, right in pairwise(factors)))


def _times(left: Box, right: Box) -> Box:
    """A dot wherever two factors side by side could be read as one number, one word or a function's value."""
    before, after = _nucleus(items(left)[-1]), _nucleus(items(right)[0])
    if _has(after, Role.NUMBER) or (isinstance(after, Stack) and _has(before, Role.NUMBER)):
        return DOT
    if _is_word(before) or (_is_word(after) and len(items(right)) == 1):
        return DOT
    is_spaced = _is_word(after) or isinstance(after, Stack) or isinstance(before, Root | Stack | Fence)
    return THIN if is_spaced else row()


def operand(box: Box) -> Box:
    """`box` as it must stand after a sign or a factor."""
    return fence(box) if _is_sum(box) or items(box)[0] == MINUS else box


def _is_sum(box: Box) -> bool:
    return any(item in (operator("+"), operator("−")) for item in items(box) if isinstance(item, Glyph))


def _is_word(box: Box) -> bool:
    return isinstance(box, Glyph) and box.role is Role.WORD and len(box.text) > 1


def _has(box: Box, role: Role) -> bool:
    return isinstance(box, Glyph) and box.role is role


def _nucleus(box: Box) -> Box:
    return box.base if isinstance(box, Scripts) else box
