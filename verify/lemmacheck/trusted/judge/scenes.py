"""An evaluation in a setting: its computed names, its vectors, which are arrays, and its expectation over coins."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np

from lemmacheck.language.statement import Input, Stage, Statement, Value
from lemmacheck.language.tree import Call, Expr, Kind, Name, Reduce, walk
from lemmacheck.settings.catalogue import SETTINGS, place_vectors
from lemmacheck.settings.scene import MAX_COINS, Numbers, Scene
from lemmacheck.trusted.judge.evaluation import Evaluation, Table, Thunk, applied_to
from lemmacheck.trusted.judge.reals import RING, Reals, Unsettled


class SceneEvaluation(Evaluation):
    """There is one more for each way in which the coins can fall. They share the indices, and the count of terms."""

    def __init__(self, statement: Statement, input: Input, reals: Reals, root: SceneEvaluation | None = None) -> None:
        super().__init__(statement, input, reals)
        self._root, self.integers = root, root.integers if root else self.integers
        self._setting = SETTINGS[statement.setting or ""]

    @cached_property
    def scene(self) -> Scene:
        inputs = tuple((name, self.input[name]) for name in self._setting.vocabulary.context.vars)
        own = {v.name: self.input[v.name] for v in self.statement.variables if not v.kind.is_scalar}
        scene = _scenes(type(self.reals))(self.statement.setting, inputs, self.reals)
        return place_vectors(self.statement, Numbers.of(own, self.reals.arithmetic), scene)

    def _spend(self, terms: int) -> None:
        Evaluation._spend(self._root or self, terms)

    def _compile(self, node: Expr) -> Thunk:
        match node:
            case Name(name) if name in self._setting.vocabulary.computed or not node.kind.is_scalar:
                found = self._accept(self.scene.values[name])
                return lambda: found
            case Call("E", (body,)):
                return self._remembered(node, self._expectation(body))
            case Call(name, args) if name in self._setting.vocabulary.computed:
                function, operands = self.scene.functions[name], list(map(self.value, args))
                return self._remembered(node, applied_to(lambda *a: self._accept(function(*a)), operands, node))
            case Reduce(_, over, body) if node.kind is Kind.VECTOR:
                folded = self.fold(over, body.free, self.value(body), operator.add)
                return lambda: self._nothing() if (total := folded()) is None else total
        return super()._compile(node)

    def _nothing(self) -> Any:
        return self.scene.values["centre"] * self.reals.number(0)

    def _operation(self, node: Call) -> Callable[..., Any]:
        if node.kind.is_scalar:
            return super()._operation(node)
        # The array goes on the left, so that NumPy and not the number's own type does the work.
        if node.function == "*":
            return (lambda a, v: v * a) if node.args[0].kind.is_scalar else operator.mul
        if node.function == "/":
            return lambda v, a: v * self.reals.operations["/"](self.reals.number(1), a)
        return RING[node.function]

    def _expectation(self, body: Expr) -> Thunk:
        ways = (self._root or self)._outcomes
        terms = [(self.reals.accept(way.scene.probability), way.value(body)) for way in ways]
        return lambda: self.reals.accept(sum(probability * term() for probability, term in terms))

    @cached_property
    def _outcomes(self) -> list[SceneEvaluation]:
        if len(coins := self.input["coins"]) > MAX_COINS:
            raise Unsettled(f"an expectation over more than {MAX_COINS} coins")
        ways = product((Fraction(0), Fraction(1)), repeat=len(coins))
        return [SceneEvaluation(self.statement, {**self.input, "coins": way}, self.reals, self) for way in ways]

    def _given(self, name: str) -> Table:
        if name in self._variables:
            return super()._given(name)
        first, elements = self.scene.sequences[name]
        return dict(enumerate(map(self._accept, elements), first))

    def _define(self, stage: Stage) -> None:
        if _averages_itself(stage):
            raise Unsettled("a recurrence takes the expectation of its own elements")
        super()._define(stage)

    def _accept(self, computed: Any) -> Any:
        if not isinstance(computed, np.ndarray):
            return self.reals.accept(computed)
        for coordinate in computed:
            self.reals.accept(coordinate)
        return computed


def _averages_itself(stage: Stage) -> bool:
    """Each outcome fills in its sequences by itself, and so cannot read the others' unfinished ones."""
    nodes = walk(*(expression for piece in stage for expression in piece.expressions))
    averaged = (node.free for node in nodes if isinstance(node, Call) and node.function == "E")
    return any(piece.sequence in free for free in averaged for piece in stage)


@cache
def _scenes(_arithmetic: type) -> Callable[..., Scene]:
    """Many claims are checked on the same runs. The judge's are seldom the same, and must not crowd out the others."""
    return lru_cache(maxsize=1024)(_scene)


def _scene(setting: str, inputs: tuple[tuple[str, Value], ...], reals: Reals) -> Scene:
    try:
        return SETTINGS[setting].build(Numbers.of(dict(inputs), reals.arithmetic))
    except ValueError as refusal:
        raise Unsettled(f"the solver refuses this input: {refusal}") from None
