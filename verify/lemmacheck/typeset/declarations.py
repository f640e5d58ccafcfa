"""Variables with their types: x ∈ ℝ^dim, f : ℝ^dim → ℝ."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from lemmacheck.language.parser import parse_declaration
from lemmacheck.language.statement import Bounds
from lemmacheck.language.tree import element
from lemmacheck.typeset.boxes import Box, Scripts, commas, operator, row, through, upright, words
from lemmacheck.typeset.notation import REALS, SPACE, expression
from lemmacheck.typeset.symbols import symbol

_DIM = symbol("dim")
_TYPES = {
    "int": row(operator("∈"), upright("ℤ")),
    "real": row(operator("∈"), REALS),
}
_OUTSIDE_SETTINGS = {
    "vector": row(operator("∈"), SPACE),
    "matrix": row(operator("∈"), Scripts(REALS, above=row(_DIM, operator("×"), _DIM))),
    "function": row(operator(":"), SPACE, operator("→"), REALS),
    "operator": row(operator(":"), SPACE, operator("→"), SPACE),
    "set": row(operator("⊆"), SPACE, words(" closed and convex")),
}


def declarations(variables: Mapping[str, str], in_setting: bool) -> list[Box]:
    """Neighbours of one type share a declaration, a few at a time, since a line cannot break inside it."""
    boxes = []
    for text, group in groupby(variables, key=variables.__getitem__):
        names, (type, shape) = list(group), parse_declaration(text)
        step = 1 if shape else 5
        boxes += [_declaration(names[k : k + step], type, shape, in_setting) for k in range(0, len(names), step)]
    return boxes


def _declaration(names: Sequence[str], type: str, shape: Sequence[Bounds], in_setting: bool) -> Box:
    """A family is shown from its first element to its last."""
    members = commas(*(_family(name, shape) if shape else symbol(name) for name in names))
    kind = type.removeprefix("random ")
    known = _TYPES if in_setting else _TYPES | _OUTSIDE_SETTINGS
    written = row(members, known.get(kind) or row(operator(":"), upright(kind)))
    return written if kind == type else row(words("random "), written)


def _family(name: str, shape: Sequence[Bounds]) -> Box:
    return through(*(expression(element(name, *corner)) for corner in zip(*shape, strict=True)))
