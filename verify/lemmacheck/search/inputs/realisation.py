"""A recipe followed in exact numbers, which gives an input of the claim itself."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable
from contextvars import copy_context
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.objects.layout import layout
from lemmacheck.evaluate.objects.models.bodies import Ball
from lemmacheck.evaluate.objects.models.model import Model, Parts, Traits, digits
from lemmacheck.evaluate.objects.recipe import (
    BELOW,
    CHANCES,
    COUNT,
    DIGITS,
    INSIDE,
    LEAST,
    MOVED,
    OBJECT,
    RAW,
    Recipe,
    listed,
)
from lemmacheck.language import objects
from lemmacheck.language.errors import InputError
from lemmacheck.language.statement import PATH, PROBABILITIES, Input, Statement, Variable
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Range, number
from lemmacheck.search.inputs.simple import height, rounded
from lemmacheck.trusted.judge.chance import Chance
from lemmacheck.trusted.judge.evaluation import Evaluation, Table, Thunk
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.following import evaluation_of
from lemmacheck.trusted.judge.linear import entries, entrywise
from lemmacheck.trusted.judge.objects import ObjectEvaluation
from lemmacheck.trusted.judge.reals import NoValue, Reals, Unsettled
from lemmacheck.trusted.judge.shapes import sets

_REALS = Exact(512)
_READABLE = 64  # bits; a longer element is left to its equation


class Written(dict[str, Any]):
    """An input of the claim itself, from its file. A search can judge it, but cannot vary it."""


def exact_evaluation(statement: Statement, input: Input, reals: Reals) -> Evaluation:
    return (
        Realisation(statement, input, reals)
        if isinstance(statement, Recipe)
        else evaluation_of(statement, input, reals)
    )


def realised(statement: Statement, input: Input) -> Input:
    """The input of the claim that a search's own input stands for. It raises `NoValue` if there is none."""
    if isinstance(input, Written) or not isinstance(statement, Recipe):
        return input
    context = copy_context()
    context.run(digits.set, max(1, input.get(DIGITS, digits.get())))
    return context.run(_realised, statement, input)


def _realised(statement: Recipe, input: Input) -> Input:
    with _REALS.arithmetic.working():
        realisation = Realisation(statement, input, _REALS)
        found = {v.name: input[v.name] if v.name in input else realisation.whole(v) for v in statement.claim.variables}
    random = [v.name for v in statement.claim.variables if v.is_random]
    paths: dict[tuple[Any, ...], Fraction] = defaultdict(Fraction)  # those that are the same become one
    for values, chance in zip(
        zip(*(found[name] for name in random), strict=True), realisation.chance.probabilities, strict=False
    ):
        paths[values] += chance
    merged = dict(zip(random, zip(*paths, strict=True), strict=True))
    return found | merged | ({PROBABILITIES: tuple(paths.values())} if random else {})


def _fraction(x: Any, way: int = 0) -> Fraction:
    """A ball becomes a decimal near it, or on one side of it."""
    if type(x) is fmpq:
        return Fraction(int(x.p), int(x.q))
    mantissa, exponent = (x.lower() if way < 0 else x.mid()).man_exp()
    if abs(exponent) > 20_000:
        raise Unsettled("a number is out of range")
    return rounded(int(mantissa) * Fraction(2) ** int(exponent), digits.get() if way else 24, way)


def _column(value: Any) -> Any:
    return np.array(entrywise(_fraction, value), dtype=object)[..., None]


class Realisation(ObjectEvaluation):
    """As in a batch, an element is computed when it is first read, and the coins say what is known at a time."""

    statement: Recipe

    def __init__(self, recipe: Recipe, input: Input, reals: Reals) -> None:
        super().__init__(recipe, input, reals)
        try:
            self.layout = layout(recipe, {name: k for name, k in input.items() if name in recipe.sizes})
        except TooLarge:
            raise Unsettled("the input is too large") from None
        genes = input.get(CHANCES, ())
        if len(genes) != self.layout.count(CHANCES) or not all(0 < gene < 1 for gene in genes):  # not yet settled
            genes = (Fraction(1, 2),) * self.layout.count(CHANCES)
        self.chance = Chance(self.linear, list(map(Fraction, self.layout.coins.probabilities(np.array(genes, object)))))
        self.every_path = Range(PATH, number(1), number(self.layout.paths))
        self._queues: dict[str, deque[Any]] = {}
        self._packed: dict[objects.Object, Any] = {}

    def whole(self, variable: Variable) -> Any:
        spans = [range(1, self.layout.paths + 1)] * variable.is_random + (self.layout.spans[variable.name] or [])
        self._advance(variable.name, np.inf)

        def nested(key: tuple[int, ...]) -> Any:
            if len(key) < len(spans):
                return tuple(nested((*key, at)) for at in spans[len(key)])
            return self._written(variable, key, self._tables[variable.name][key if variable.shape else (*key, 0)])

        return nested(())

    def _written(self, variable: Variable, key: tuple[int, ...], value: Any) -> Any:
        if isinstance(value, NoValue):
            raise value
        if isinstance(value, objects.Object) or variable.kind is Kind.INT:
            return self.reals.integer(value) if variable.kind is Kind.INT else value
        is_long = any(type(x) is not fmpq or x.height_bits() > _READABLE for x in entries(value))
        return objects.FOLLOWS if is_long and self._follows(variable, key) else entrywise(_fraction, value)

    def _follows(self, variable: Variable, key: tuple[int, ...]) -> bool:
        with self._keeping(PATH, "#across", "#time"):
            self.integers.update(zip(("#time", "#across")[: len(variable.shape)], key[::-1], strict=False))
            return any(self.value(truth)() != 0 for truth in self.statement.following.get(variable.name, ()))

    def _table(self, name: str) -> Table:
        return super()._table(name) if name in self._variables else self._tables.setdefault(name, {})

    def _element(self, node: Name | Element) -> Thunk:
        element, key = super()._element(node), self.key(node)
        if isinstance(node, Name) or node.sequence in self._variables:
            return element

        def lazily() -> Any:
            if (at := key()) not in self._tables[node.sequence]:
                self._advance(node.sequence, at[-1])
            return element()

        return lazily

    def _advance(self, name: str, time: float) -> None:
        pieces = [piece for piece in self.statement.pieces if piece.sequence == name]
        if name not in self._queues:
            self._queues[name] = deque(self._in_order(pieces))
        variable = next((v for v in self.statement.claim.variables if v.name == name), None)
        while self._queues[name] and self._queues[name][0][1][-1] <= time:
            piece, at = self._queues[name].popleft()
            for key in self._fill(piece, at):
                value = self._tables[name][key]
                if variable and not isinstance(value, NoValue | objects.Object) and not self._follows(variable, key):
                    self._tables[name][key] = self.linear.of(entrywise(_fraction, value))

    def _known_at(self, time: int) -> dict[int, list[int]]:
        size = self.layout.coins.alike(time)
        groups = [list(range(start, start + size)) for start in range(0, self.layout.paths, size)]
        return {path: group for group in groups for path in group}

    def _compile(self, node: Expr) -> Thunk:
        match node:
            case Call(name, _) if name == COUNT:
                return lambda: self.reals.number(self.layout.count(listed(node)))
            case Call(name, (_, *indices)) if name == RAW:
                return self._raw(listed(node), list(map(self.integer, indices)))
            case Call(name, (body, *time)) if name == LEAST:
                term, at = self.value(body), self.integer(time[0] if time else number(-(10**9)))
                return self._remembered(node, lambda: self._least(term, at()))
        return super()._compile(node)

    def _least(self, term: Thunk, time: int) -> Any:
        return min(self._on_paths(term, self._groups_at(time)[self.integers[PATH] - 1]))

    def _raw(self, name: str, indices: list[Callable[[], int]]) -> Thunk:
        block, variable = self.layout.blocks[name], self.statement.sources[name].variable
        if len(self.input[name]) != block.length:
            raise Unsettled("the input does not fit its sizes")
        numbers, spans = np.array([*self.input[name], *block.constants], object), self.layout.spans[variable.name]

        def raw() -> Any:
            row = 0
            for index, span in zip(indices[::-1], spans[::-1], strict=False):
                if (at := index()) not in span:
                    raise Unsettled("there is no such element")
                row = row * len(span) + at - span.start
            return self.linear.of(
                _tuples(numbers[block.positions[..., row, self.integers[PATH] - 1 if variable.is_random else 0]])
            )

        return raw

    def _operation_on_objects(self, node: Call) -> Callable[..., Any] | None:
        if node.function in (OBJECT, MOVED):
            model = self.layout.model(node)
            return lambda *args: self._object(model, node.function, args)
        own: dict[str, Callable[..., Any]] = {BELOW: self._below, INSIDE: self._inside}
        return own.get(node.function) or super()._operation_on_objects(node)

    def _below(self, x: Any) -> Any:
        exact = _fraction(x, -1)
        return self.reals.number(exact if height(exact) < 2 * _READABLE else rounded(exact, digits.get(), -1))

    def _inside(self, K: objects.Set, u: Any) -> Any:
        if not isinstance(K, objects.Ball):
            return sets.project(self.linear, K, u)
        parts = Parts(centre=np.array(K.centre, object)[:, None], radius=np.array([K.radius], object))
        return self.linear.of(_tuples(Ball(Traits(Kind.SET), self.dim, 0).project(parts, _column(u))[:, 0]))

    def _object(self, model: Model, function: str, args: tuple[Any, ...]) -> objects.Object:
        first, *rest = args
        if function == MOVED:
            packed = model.moved(self._packed[first], *map(_column, rest))
        else:
            packed = model.packed(dict(zip(model.given, map(_column, args), strict=True)))
        try:
            found = model.exact(Parts(**{name: part[()] for name, part in vars(model.parts(packed[:, 0])).items()}))
        except InputError as error:  # its formula is too long
            raise Unsettled(str(error)) from None
        self._packed[found] = packed
        return found


def _tuples(array: Any) -> Any:
    return tuple(map(_tuples, array)) if isinstance(array, np.ndarray) else array
