"""The hypotheses that give a type: `n in Z`, `x, y: vector`, `g: random vector[1..T]`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from lemmacheck.files.inline.letters import is_capital
from lemmacheck.files.inline.typed import Typed
from lemmacheck.language.claim import read_type
from lemmacheck.language.errors import FormulaError, InputError, located
from lemmacheck.language.parser import parse_expression
from lemmacheck.language.spelling import plain_name, plain_signs
from lemmacheck.language.statement import Bounds
from lemmacheck.language.tree import Kind, Name

_MEMBERSHIP = re.compile(r"\s*(\w+(?:\s*,\s*\w+)*)\s*(?:\sin\s|∈)\s*(Z|ℤ|int|R|ℝ|real)\s*")
_NAME = r"(?:\w+|`[^`]+`)"
_TYPED = re.compile(rf"\s*({_NAME}(?:\s*,\s*{_NAME})*)\s*:(?!=)(.*)", re.DOTALL)
_PLACE = "the inequality, given"


@dataclass(frozen=True)
class Declared:
    """What is left out is guessed: the kind after a bare `random`, and the bounds of a family."""

    kind: Kind | None
    shape: tuple[Bounds, ...] = ()
    is_random: bool = False
    is_membership: bool = False  # `n in Z` speaks only of a plain name, and need not be used
    is_recorded: bool = False  # the data shows its kind; if it has an index, it is a family


def declarations(given: Iterable[str]) -> tuple[dict[str, Declared], list[str]]:
    """The types, and the other hypotheses."""
    declared, hypotheses = dict[str, Declared](), []
    for text in given:
        if found := _MEMBERSHIP.fullmatch(text):
            kind = Kind.INT if found[2] in ("Z", "ℤ", "int") else Kind.REAL
            new = {plain_name(name.strip()): Declared(kind, is_membership=True) for name in found[1].split(",")}
        elif found := _TYPED.fullmatch(plain_signs(text)):
            with located(_PLACE, text):
                new = dict.fromkeys(map(_name, re.findall(_NAME, found[1])), _type(found[2], found.start(2)))
        else:
            hypotheses.append(text)
            continue
        for name in new.keys() & declared.keys():
            if new[name] != declared[name] and not (new[name].is_membership and declared[name].is_membership):
                raise InputError(f"{_PLACE}: `{name}` is given two types\n    {text}\n    Keep one.")
        declared |= new
    return declared, hypotheses


def recorded(formulas: Sequence[Typed], axes: Mapping[str, int]) -> dict[str, Declared]:
    """An array with more axes than its name has indices holds vectors or matrices.

    Without an index, one of two axes is a matrix if it has a capital, and else a vector in each row.
    """
    if any(typed.calls("E", "P") for typed in formulas):  # what is random is guessed as ever, and then refused
        return {}
    plain = [name for typed in formulas for name in typed.names if axes.get(name, 0) > 1]
    spare = {name: axes[name] - (axes[name] > 2 or not is_capital(name)) for name in plain}
    spare = {e.sequence: axes.get(e.sequence, 0) - len(e.indices) for typed in formulas for e in typed.elements} | spare
    kinds = {1: Kind.VECTOR, 2: Kind.MATRIX}
    return {name: Declared(kinds[count], is_recorded=True) for name, count in spare.items() if count in kinds}


def _name(text: str) -> str:
    if text[0].isdigit() or not isinstance(node := parse_expression(text), Name):
        raise FormulaError(f"`{text}` is not a name", advice="A name starts with a letter.")
    return node.name


def _type(text: str, start: int) -> Declared:
    if text.strip() == "random":
        return Declared(None, is_random=True)
    try:
        return Declared(*read_type(text.strip()))
    except FormulaError as error:
        start += len(text) - len(text.lstrip())
        span = error.span and (error.span[0] + start, error.span[1] + start)
        raise FormulaError(error.cause, span, error.advice) from None
