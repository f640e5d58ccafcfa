"""Exact values of a program's unknowns, as inputs of the claim: with tables and hulls, or with formulas."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from lemmacheck.language.errors import InputError
from lemmacheck.language.objects import FOLLOWS, FunctionTable, Hull, Object, OperatorTable, Point
from lemmacheck.language.statement import DIM, PROBABILITIES, Input, Statement, Variable
from lemmacheck.language.tree import APPLY, Kind, Name, Range, element, number
from lemmacheck.language.witnesses import expression
from lemmacheck.programs.forms import Rational, Vector, as_form, plus, times
from lemmacheck.programs.program import Program
from lemmacheck.programs.reading import Path, Thing
from lemmacheck.search.programs.formulas import formula
from lemmacheck.search.programs.rounding import Values
from lemmacheck.trusted.judge.shapes.tables import objection

_SIMPLE, _LONG = 120, 2_000  # characters of a formula


class Writer:
    def __init__(self, statement: Statement, program: Program, values: Values) -> None:
        self.statement, self.reader, self.classes, self.values = statement, program.reader, program.classes, values
        self._listed = cache(self._as_listed)

    def inputs(self) -> Iterator[Input]:
        """Simple formulas; then tables; then any formulas, which serve also at irrational points and for a `forall`."""
        seen = []
        for digits, longest in ((1, _SIMPLE), (2, _SIMPLE), (3, _SIMPLE), (0, 0), (5, _LONG), (12, _LONG)):
            with suppress(InputError):  # a formula is too long to be read
                input = {v.name: self._whole(v, digits, longest) for v in self.statement.variables}
                if self.statement.random:
                    input[PROBABILITIES] = (Fraction(1, len(paths := self.reader.paths())),) * len(paths)
                if input not in seen:
                    seen.append(input)
                    yield input

    def _whole(self, variable: Variable, digits: int, longest: int) -> Any:
        if variable.name == DIM.name:
            return self.values.dim
        spans = [self.reader.span(Range("", *bounds)) for bounds in variable.shape]

        def nested(path: Path, *at: int) -> Any:
            if len(at) < len(spans):
                return tuple(nested(path, *at, k) for k in spans[len(at)])
            kind, name = variable.kind, variable.name
            value = self.reader.on(path, element(name, *map(number, at), kind=kind) if at else Name(name, kind=kind))
            if isinstance(value, Thing):
                return self._object(value, digits, longest)
            if isinstance(value, Vector):
                follows = (name, at) in self.reader.definitions and (longest or not self.reader.is_exact)
                return FOLLOWS if follows else self._point(value)
            return int(value) if kind is Kind.INT else _fraction(self.values.number(as_form(value)))

        return tuple(map(nested, self.reader.paths())) if variable.is_random else nested({})

    def _object(self, thing: Thing, digits: int, longest: int) -> Object:
        listed = self._listed(thing)
        text = formula(listed, digits) if longest and not isinstance(listed, Hull) else None
        return expression(thing.kind, text) if text and len(text) <= longest else listed

    def _point(self, vector: Vector) -> Point:
        return tuple(map(_fraction, self.values.vector(vector)))

    def _constant(self, thing: Thing, name: str) -> Fraction | None:
        return _fraction(found.value) if (found := self.classes.constant(thing, name)) else None

    def _as_listed(self, thing: Thing) -> Hull | FunctionTable | OperatorTable:
        if thing.kind is Kind.SET:
            members = [point.value for point in self.classes.inside(thing)] or [Vector()]
            return Hull(tuple(dict.fromkeys(map(self._point, members))))
        asked = self.classes.queries(thing, "grad" if thing.kind is Kind.FUNCTION else APPLY)
        rows = [(atom.arguments[0], atom.value) for atom in asked]
        for atom in self.classes.queries(thing, "prox", "resolvent"):
            rows.append((atom.value, times(1 / atom.arguments[1], plus(atom.arguments[0], atom.value, -1))))
        rows = list({(x.key, g.key): (x, g) for x, g in rows}.values())
        if not rows:
            rows = [(point.value, Vector()) for point in self.classes.points(thing)] or [(Vector(), Vector())]
        points, slopes = (tuple(map(self._point, column)) for column in zip(*rows, strict=True))
        if thing.kind is Kind.OPERATOR:
            return self._operator(thing, OperatorTable(points, slopes))
        heights = {atom.arguments[0].key: atom.value for atom in self.classes.queries(thing, APPLY)}
        values = tuple(_fraction(self.values.number(as_form(heights.get(x.key, 0)))) for x, _ in rows)
        return self._function(thing, FunctionTable(points, values, slopes))

    def _operator(self, F: Thing, table: OperatorTable) -> OperatorTable:
        """A table has one property. If the claim gives more, the judge accepts only a formula."""
        for name in ("cocoercive", "lipschitz", "strongly_monotone"):
            if (constant := self._constant(F, name)) is not None:
                return replace(table, **{name: constant})  # type: ignore[arg-type]
        return replace(table, lipschitz=Fraction(10**9))

    def _function(self, f: Thing, table: FunctionTable) -> FunctionTable:
        mu, L, G = (self._constant(f, name) for name in ("strongly_convex", "smooth", "lipschitz"))
        table = replace(table, mu=mu or Fraction(0), L=L, G=G)
        if L is not None or not self.classes.has(f, "differentiable"):
            return table
        # Only a smooth table is differentiable, and with a margin in every row some constant will do.
        tables = (replace(table, L=Fraction(100**k), mu=Fraction(-(100**k) if mu is None else mu)) for k in range(7))
        return next((each for each in tables if not objection(each)), table)


def _fraction(c: Rational) -> Fraction:
    return Fraction(int(c.numerator), int(c.denominator))
