"""What the names in typed text stand for, as far as notation cares. A parse tree does not say.

A claim's own `norm` or `inf` is not the built-in one, and `<=` between matrices is another order.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

from lemmacheck.language.claim import Context
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import FORMS, INFINITY
from lemmacheck.language.parser import parse_declaration, parse_definition
from lemmacheck.language.tree import (
    APPLY,
    GIVEN,
    Call,
    Definition,
    Element,
    Expr,
    Formula,
    Kind,
    Lambda,
    Name,
    Range,
    Reduce,
)

LOEWNER = {"<": "≺", "<=": "⪯", ">=": "⪰", ">": "≻"}

_NOTATED = frozenset({*FORMS, *FUNCTIONS, "if", "inf", "identity", "I", "dual", "breg"})
_RESULTS = {
    **dict.fromkeys(("outer", "transpose", "inverse"), Kind.MATRIX),
    **dict.fromkeys(("vector", "grad", "prox", "resolvent", "project", "lmo"), Kind.VECTOR),
}


@dataclass(frozen=True)
class _Family:
    kind: Kind


@dataclass(frozen=True, eq=False)
class Scope:
    """Of the kinds, only those that tell a matrix from what is none are exact."""

    names: Mapping[str, Kind | _Family | Definition] = field(default_factory=dict)

    def formula(self, typed: Formula) -> Formula:
        inside, ranges = self, []
        for over in typed.ranges:
            ranges.append(inside._range(over))
            inside = inside._with({over.index: Kind.INT})
        terms = tuple(map(inside.expression, typed.terms))
        signs = (order(sign, *sides) for sign, sides in zip(typed.relations, pairwise(terms), strict=True))
        return Formula(tuple(ranges), terms, tuple(signs))

    def definition(self, let: Definition) -> Definition:
        indices = [over.index for over in (let.across, let.at) if isinstance(over, Range)]
        inside = self._with(dict.fromkeys((*indices, *let.parameters), Kind.REAL))
        return replace(let, body=inside.expression(let.body))

    def expression(self, node: Expr) -> Expr:
        """With its kinds, with the built-in constants as calls, and with the claim's own functions as applied."""
        match node:
            case Name("inf") if "inf" not in self.names:
                return INFINITY
            case Name("identity") if "identity" not in self.names:
                return Call("Id" if "I" in self.names else "I", (), kind=Kind.MATRIX)
            case Name(name):
                return Name(name, kind=kind if isinstance(kind := self.names.get(name), Kind) else Kind.REAL)
            case Element(name, index):
                family = self.names.get(name)
                kind = family.kind if isinstance(family, _Family) else Kind.REAL
                return Element(name, self.expression(index), kind=kind)
            case Reduce(function, over, body):
                return Reduce(function, self._range(over), self._with({over.index: Kind.INT}).expression(body))
            case Lambda(parameter, body):
                return Lambda(parameter, self._with({parameter.name: parameter.kind}).expression(body))
            case Call(function, args):
                return self._call(function, tuple(map(self.expression, args)))
        return node

    def _call(self, function: str, args: tuple[Expr, ...]) -> Expr:
        match self.names.get(function):
            case Definition(_, body, _, parameters):
                inside = self._with({function: Kind.REAL} | {p: a.kind for p, a in zip(parameters, args, strict=False)})
                return Call(APPLY, (Name(function), *args), kind=inside.expression(body).kind)
            case Kind() as kind:
                return self._call(APPLY, (Name(function, kind=kind), *args))
        kinds = {arg.kind for arg in args}
        if function == APPLY:
            return Call(function, args, kind=Kind.VECTOR if args[0].kind is Kind.OPERATOR else Kind.REAL)
        if function in ("E", GIVEN, "if", ","):
            return Call(function, args, kind=next((k for k in (Kind.MATRIX, Kind.VECTOR) if k in kinds), Kind.REAL))
        return Call(function, args, kind=_RESULTS.get(function, Kind.REAL))

    def _range(self, over: Range) -> Range:
        return Range(over.index, self.expression(over.lo), self.expression(over.hi))

    def _with(self, names: Mapping[str, Kind | _Family | Definition]) -> Scope:
        return Scope({**self.names, **names})


DEFAULTS = Scope()


def order(relation: str, left: Expr, right: Expr) -> str:
    return LOEWNER.get(relation, relation) if Kind.MATRIX in (left.kind, right.kind) else relation


def scope_of(context: Context, show: str = "") -> Scope:
    """Of text that has been checked. Most claims get the same one, so that what they share is typeset once."""
    own = {*context.vars, *(parse_definition(text).name for text in context.let)}
    texts = " ".join((*context.vars.values(), *context.let, *context.given, show))
    if own.isdisjoint(_NOTATED) and not re.search("matrix|outer|identity", texts):
        return DEFAULTS
    return _scope(tuple(context.vars.items()), context.let)


@lru_cache(maxsize=256)
def _scope(variables: tuple[tuple[str, str], ...], let: tuple[str, ...]) -> Scope:
    definitions = list(map(parse_definition, let))
    names: dict[str, Kind | _Family | Definition] = {d.name: d if d.parameters else Kind.REAL for d in definitions}
    for name, text in variables:
        words, shape = parse_declaration(text)
        kind = Kind(words.removeprefix("random "))
        names[name] = _Family(kind) if shape else kind
    scope = Scope(names)
    for definition in [d for d in definitions if not d.parameters] * 3:  # a recurrence may name a later sequence
        if not (kind := scope.definition(definition).body.kind).is_scalar:
            names[definition.name] = kind if definition.at is None else _Family(kind)
    return scope
