"""Where each number of a recipe's lists belongs, at one choice of sizes.

A list runs through time, so that cutting it short gives a shorter run.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.objects.coins import Coins
from lemmacheck.evaluate.objects.models.choice import model
from lemmacheck.evaluate.objects.models.model import Model, length
from lemmacheck.evaluate.objects.recipe import CHANCES, CODES, FORM, LEVEL, PIECES, RAW, Recipe, listed
from lemmacheck.language.statement import DIM, Variable
from lemmacheck.language.tree import Call, Element, Expr
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.families import FamilyEvaluation, Key
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.judge.wellformed import MAX_MATRIX

MAX_NUMBERS = 20_000  # in one list, on all paths together
MAX_STEPS = 2_000
SHAPED_DIM = 16  # of a function, an operator or a set


class Block(NamedTuple):
    """`positions` has the axes of one element, then the elements with the last index slowest, and then the paths."""

    positions: np.ndarray
    length: int
    stride: int  # numbers for each time
    constants: tuple[int, ...]  # they stand after the list, as if they were part of it


def layout(recipe: Recipe, sizes: Mapping[str, Any]) -> Layout:
    return _layout(_ById(recipe), tuple(sorted(sizes.items())))


@dataclass(frozen=True, eq=False)
class _ById:
    recipe: Recipe

    def __hash__(self) -> int:
        return id(self.recipe)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ById) and other.recipe is self.recipe


@lru_cache(maxsize=512)
def _layout(key: _ById, sizes: tuple[tuple[str, int], ...]) -> Layout:
    try:
        return Layout(key.recipe, dict(sizes))
    except (NoValue, KeyError) as fault:
        raise TooLarge from fault


class Layout:
    def __init__(self, recipe: Recipe, sizes: Mapping[str, int]) -> None:
        claim, self.recipe, self.sizes = recipe.claim, recipe, sizes
        self.dim = sizes.get(DIM.name, 1) if claim.has_vectors else 1
        if not 0 < self.dim <= (SHAPED_DIM if recipe.traits else MAX_MATRIX if claim.has_matrices else MAX_NUMBERS):
            raise TooLarge
        self._integers = FamilyEvaluation(claim, {v.name: sizes.get(v.name) for v in claim.variables}, Exact(64))
        self.spans = {v.name: [self._integers.span(*bounds) for bounds in v.shape] for v in claim.variables}
        if any(span.stop - span.start > MAX_STEPS for spans in self.spans.values() for span in spans):
            raise TooLarge
        codes = sizes.get(FORM, 0), sizes.get(PIECES, 0)
        self.models: dict[str, Model] = {name: model(t, self.dim, *codes) for name, t in recipe.traits.items()}
        random = [v for v in claim.variables if v.is_random]
        branching = [v for v in random if v.name not in recipe.following] or random
        self.coins = Coins(self._integers, sizes, ((v.name, key) for v in branching for key in self._keys(v)))
        self.paths = self.coins.paths
        self.blocks = {name: self._block(source.variable, source.part) for name, source in recipe.sources.items()}

    @cached_property
    def signature(self) -> Hashable:
        """Equal for two choices of the codes that make the same objects."""
        sizes = tuple(size for name, size in sorted(self.sizes.items()) if name not in CODES or name == LEVEL)
        lengths = tuple(block.length for block in self.blocks.values())
        return sizes, tuple(self.models[name] for name in self.recipe.traits), lengths, self.coins.signature

    def model(self, node: Expr) -> Model:
        """Of the variable from which a function, an operator or a set comes."""
        if isinstance(node, Call) and node.function == RAW:
            return self.models[self.recipe.sources[listed(node)].variable.name]
        if isinstance(node, Call):
            return self.model(node.args[0])
        assert isinstance(node, Element)
        if node.sequence not in self.models:
            bodies = (p.body for p in self.recipe.pieces if p.sequence == node.sequence and node.sequence not in p.free)
            if len(models := set(map(self.model, bodies))) != 1:
                raise TooLarge
            self.models[node.sequence] = models.pop()
        return self.models[node.sequence]

    def front(self, name: str, part: str) -> tuple[int, ...]:
        if part in ("positions", "numbers"):
            return (length(self.models[name].genes(part)),)
        return (self.dim,) * {"vector": 1, "matrix": 2}.get(part, 0)

    def count(self, name: str) -> int:
        return self.coins.genes if name == CHANCES else self.blocks[name].length

    def _keys(self, variable: Variable) -> list[Key]:
        return [key[::-1] for key in product(*self.spans[variable.name][::-1])]

    def _block(self, variable: Variable, part: str) -> Block:
        front, spans = self.front(variable.name, part), self.spans[variable.name]
        size, elements = prod(front), prod(map(len, spans))
        if size * elements * (self.paths / 5 if variable.is_random else 1) > MAX_NUMBERS:
            raise TooLarge
        first, count, constants = size * np.arange(elements)[:, None], size * elements, list[int]()
        if variable.is_random:
            first, count = np.zeros((elements, self.paths), int), 0
        for row, key in enumerate(self._keys(variable) if variable.is_random else ()):
            nodes, ways = self.coins.nodes(place := (variable.name, key), is_forgetful=part == "sides")
            if part == "sides" or place in self.coins.draws:
                least = 0 if part == "sides" else self.coins.draws[place].first or 0
                first[row], constants = -1 - len(constants) - nodes, [*constants, *range(least, least + ways)]
            else:
                first[row], count = count + size * nodes, count + size * ways
        positions = np.where(first < 0, count - 1 - first, first + np.arange(size).reshape(*front, 1, 1))
        times = len(spans[-1]) if spans else 1
        return Block(positions, count, count // times if times > 1 and count % times == 0 else 1, tuple(constants))
