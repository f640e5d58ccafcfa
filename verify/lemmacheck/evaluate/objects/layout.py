"""Where each number of a recipe's lists belongs, at one choice of sizes; and the tree of paths.

A list runs through time, so that cutting it short gives a shorter run. The tree is a row of coins, the earliest first.
A path says how each fell, and a random element has a value for each way in which the coins that it sees can fall.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.objects.models.choice import model
from lemmacheck.evaluate.objects.models.model import Model, length, quotient
from lemmacheck.evaluate.objects.recipe import BRANCHES, CHANCES, FORM, PIECES, RAW, TREE, Recipe, listed
from lemmacheck.language.statement import DIM, Variable
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.families import FamilyEvaluation, Key
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.judge.wellformed import MAX_MATRIX

MAX_NUMBERS = 20_000  # in one list, on all paths together
MAX_STEPS = 2_000
_FREE_PATHS, _PATHS = 81, 1_024  # from coins that the search chooses; with those that `uniform` demands
_SHAPED_DIM = 16  # of a function, an operator or a set

Place = tuple[str, Key]


class Coin(NamedTuple):
    time: float
    sides: int
    owner: Place | None = None  # the one element that it decides
    first: int | None = None  # the least outcome, if it is a uniform draw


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
        if not 0 < self.dim <= (_SHAPED_DIM if recipe.traits else MAX_MATRIX if claim.has_matrices else MAX_NUMBERS):
            raise TooLarge
        self._integers = FamilyEvaluation(claim, {v.name: sizes.get(v.name) for v in claim.variables}, Exact(64))
        self.spans = {v.name: [self._integers.span(*bounds) for bounds in v.shape] for v in claim.variables}
        if any(span.stop - span.start > MAX_STEPS for spans in self.spans.values() for span in spans):
            raise TooLarge
        codes = sizes.get(FORM, 0), sizes.get(PIECES, 0)
        self.models: dict[str, Model] = {name: model(t, self.dim, *codes) for name, t in recipe.traits.items()}
        self._independent = {name for _, name in self._subjects("independent")}
        self.coins = self._coins() if claim.random else []
        self.paths = prod(coin.sides for coin in self.coins)
        self.falls = np.indices([coin.sides for coin in self.coins]).reshape(len(self.coins), self.paths)
        self.blocks = {name: self._block(source.variable, source.part) for name, source in recipe.sources.items()}

    def model(self, node: Expr) -> Model:
        """Of the variable from which a function, an operator or a set comes."""
        if isinstance(node, Call):
            return (
                self.models[self.recipe.sources[listed(node)].variable.name]
                if node.function == RAW
                else self.model(node.args[0])
            )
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
        return (self.dim,) * {Kind.VECTOR: 1, Kind.MATRIX: 2}.get(Kind(part), 0)

    def count(self, name: str) -> int:
        return sum(self._chances(k)[1] for k in range(len(self.coins))) if name == CHANCES else self.blocks[name].length

    def alike(self, time: float) -> int:
        """How many neighbouring paths look the same at this time."""
        return prod(coin.sides for coin in self.coins if coin.time > time)

    def probabilities(self, genes: Any) -> Any:
        """Of each path. Each side of a coin takes its gene's share of what the earlier sides have left."""
        total, start = np.ones((self.paths, *genes.shape[1:]), genes.dtype), 0
        for k, coin in enumerate(self.coins):
            nodes, count = self._chances(k)
            if not count:
                total = quotient(total, coin.sides)
                continue
            shares = genes[start : (start := start + count)].reshape(-1, coin.sides - 1, *genes.shape[1:])
            whole = 1 + 0 * shares[:, :1]
            left = np.cumprod(np.concatenate([whole, 1 - shares], axis=1), axis=1)
            total = total * (left * np.concatenate([shares, whole], axis=1))[nodes, self.falls[k]]
        return total

    def _chances(self, k: int) -> tuple[np.ndarray, int]:
        """The node of each path at which this coin is thrown, and the genes of all its nodes."""
        seen = [] if self._independent or not self.sizes[TREE] else self._seen(lambda c: c.time < self.coins[k].time)
        nodes, count = self._nodes(seen)
        return nodes, count * (self.coins[k].sides - 1) * (self.coins[k].first is None)

    def keys(self, variable: Variable) -> list[Key]:
        return [key[::-1] for key in product(*self.spans[variable.name][::-1])]

    def _subjects(self, name: str) -> list[tuple[Any, str]]:
        found = []
        for link in self.recipe.claim.hypotheses:
            match link.left:
                case Call(function, (Name(subject) | Element(subject, _), *_)) if function == name:
                    found += [(link, subject)] * (subject in self.recipe.claim.random)
        return found

    @cached_property
    def _draws(self) -> dict[Place, Coin]:
        draws, integers = {}, self._integers
        for link, name in self._subjects("uniform"):
            draw, lo, hi = link.left.args
            for _ in integers.instances(link.ranges):
                key, outcomes = integers.key(draw)()[1:], integers.span(lo, hi)
                draws[name, key] = Coin(_time(key), max(1, outcomes.stop - outcomes.start), (name, key), outcomes.start)
        return draws

    def _coins(self) -> list[Coin]:
        """Where there would be too many paths, only the first or the last times branch."""
        sides, tree, free = self.sizes[BRANCHES], self.sizes[TREE], dict[Coin, None]()
        if (paths := prod(coin.sides for coin in self._draws.values())) > _PATHS or len(self._draws) > 30:
            raise TooLarge
        variables = [v for v in self.recipe.claim.variables if v.is_random]
        for variable in [v for v in variables if v.name not in self.recipe.following] or variables:
            for key in self.keys(variable):
                if (place := (variable.name, key)) not in self._draws:
                    free[Coin(_time(key), sides, place if variable.name in self._independent else None)] = None
        most = 1 if tree > 2 else max(1, int(np.log(_FREE_PATHS / paths) / np.log(sides) + 1e-9))
        kept = sorted(free, key=lambda coin: coin.time)[slice(most) if tree in (2, 3) else slice(-most, None)]
        return sorted([*self._draws.values(), *kept], key=lambda coin: coin.time)

    def _seen(self, is_seen: Any) -> list[int]:
        return [k for k, coin in enumerate(self.coins) if is_seen(coin)]

    def _nodes(self, seen: list[int]) -> tuple[np.ndarray, int]:
        nodes, count = np.zeros(self.paths, int), 1
        for k in seen:
            nodes, count = nodes * self.coins[k].sides + self.falls[k], count * self.coins[k].sides
        return nodes, count

    def _block(self, variable: Variable, part: str) -> Block:
        front, spans = self.front(variable.name, part), self.spans[variable.name]
        size, paths = prod(front), self.paths if variable.is_random else 1
        if size * prod(map(len, spans)) * paths > MAX_NUMBERS * (1 + 4 * variable.is_random):
            raise TooLarge
        starts, count, constants = [np.zeros((0, paths), int)], 0, list[int]()
        for key in self.keys(variable) if variable.is_random else ():
            place, time = (variable.name, key), _time(key)
            if place in self._draws:
                coin = self._draws[place]
                starts.append(-1 - len(constants) - self.falls[self.coins.index(coin)][None])
                constants += range(coin.first or 0, (coin.first or 0) + coin.sides)
                continue
            if variable.name in self._independent:
                nodes, ways = self._nodes(self._seen(lambda coin, place=place: coin.owner == place))
            else:
                nodes, ways = self._nodes(
                    self._seen(lambda c, t=time: c.time <= t if self.sizes[TREE] else c.time == t)
                )
            starts.append(count + size * nodes[None])
            count += size * ways
        first = np.concatenate(starts) if variable.is_random else size * np.arange(prod(map(len, spans)))[:, None]
        count = count if variable.is_random else size * len(first)
        positions = np.where(first < 0, count - 1 - first, first + np.arange(size).reshape(*front, 1, 1))
        times = len(spans[-1]) if spans else 1
        return Block(positions, count, count // times if times > 1 and count % times == 0 else 1, tuple(constants))


def _time(key: Key) -> float:
    """An element without an index is never known."""
    return key[-1] if key else inf
