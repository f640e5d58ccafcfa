"""The tree of paths, as a row of coins, the earliest first.

A path says how each coin fell. A random element has a value for each way in which the coins that it sees can fall.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from math import inf, log, prod
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.objects.models.model import quotient
from lemmacheck.evaluate.objects.recipe import BRANCHES, ODDS, TREE
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Call, Element, Kind, Name
from lemmacheck.trusted.judge.families import FamilyEvaluation, Key

FORGETFUL, LAST_TIMES, FIRST_TIMES, FIRST_TIME, LAST_TIME = range(5)
"""The values of TREE: whether an element sees earlier coins, and which times branch if not all can."""

FAIR, ALIKE, ANY = range(3)  # the values of ODDS

MOST_PATHS = 1_024
_CHOSEN_PATHS = {FORGETFUL: 256, LAST_TIMES: 64, FIRST_TIMES: 64, FIRST_TIME: 1, LAST_TIME: 1}

Place = tuple[str, Key]


class Coin(NamedTuple):
    time: float
    sides: int
    owner: Place | None = None  # the one element that it decides
    first: int | None = None  # the least outcome, if it is a uniform draw


class Coins:
    def __init__(self, integers: FamilyEvaluation, sizes: Mapping[str, int], places: Iterable[Place]) -> None:
        """The places are the elements that need a coin."""
        self._tree, self._odds = sizes.get(TREE, FORGETFUL), sizes.get(ODDS, FAIR)
        self._independent = {name for _, name in _subjects(integers.statement, "independent")}
        self.draws = _draws(integers)
        if (paths := prod(coin.sides for coin in self.draws.values())) > MOST_PATHS or len(self.draws) > 30:
            raise TooLarge
        sides = sizes.get(BRANCHES, 2)
        owned = (
            (place, place if place[0] in self._independent else None) for place in places if place not in self.draws
        )
        free = sorted({Coin(_time(place), sides, owner): 0 for place, owner in owned}, key=lambda coin: coin.time)
        most = max(1, int(log(_CHOSEN_PATHS[self._tree] / paths, sides) + 1e-9))
        kept = free[:most] if self._tree in (FIRST_TIME, FIRST_TIMES) else free[-most:]
        self._coins = sorted([*self.draws.values(), *kept], key=lambda coin: coin.time)
        self.paths = prod(coin.sides for coin in self._coins)
        self._falls = np.indices([coin.sides for coin in self._coins]).reshape(len(self._coins), self.paths)

    @property
    def signature(self) -> Hashable:
        return tuple(self._coins), self.genes

    def alike(self, time: float) -> int:
        """How many neighbouring paths look the same at this time."""
        return prod(coin.sides for coin in self._coins if coin.time > time)

    def nodes(self, place: Place, is_forgetful: bool = False) -> tuple[np.ndarray, int]:
        """For each path, which of an element's values it has; and how many there are."""
        if place in self.draws or place[0] in self._independent:
            return self._nodes(lambda coin: coin.owner == place)
        if is_forgetful or self._tree == FORGETFUL:
            return self._nodes(lambda coin: coin.time == _time(place))
        return self._nodes(lambda coin: coin.time <= _time(place))

    def _nodes(self, is_seen: Callable[[Coin], bool]) -> tuple[np.ndarray, int]:
        nodes, count = np.zeros(self.paths, int), 1
        for coin, falls in zip(self._coins, self._falls, strict=True):
            if is_seen(coin):
                nodes, count = nodes * coin.sides + falls, count * coin.sides
        return nodes, count

    @property
    def genes(self) -> int:
        counts = [self._thrown(coin)[1] for coin in self._coins]
        return sum(counts) if self._odds == ANY else max(counts, default=0)

    def probabilities(self, genes: Any) -> Any:
        """Of each path. Each side of a coin takes its gene's share of what the earlier sides have left."""
        total, start = np.ones((self.paths, *genes.shape[1:]), genes.dtype), 0
        for coin, falls in zip(self._coins, self._falls, strict=True):
            nodes, count = self._thrown(coin)
            if not count:
                total = quotient(total, coin.sides)
                continue
            shares = genes[start : start + count].reshape(-1, coin.sides - 1, *genes.shape[1:])
            start += count * (self._odds == ANY)
            whole = 1 + 0 * shares[:, :1]
            left = np.cumprod(np.concatenate([whole, 1 - shares], axis=1), axis=1)
            total = total * (left * np.concatenate([shares, whole], axis=1))[nodes, falls]
        return total

    def _thrown(self, coin: Coin) -> tuple[np.ndarray, int]:
        """The node of each path at which it is thrown, and how many genes all its nodes have."""
        is_adapted = self._odds == ANY and self._tree != FORGETFUL and not self._independent
        nodes, count = self._nodes(lambda other: is_adapted and other.time < coin.time)
        return nodes, count * (coin.sides - 1) * (coin.first is None and self._odds != FAIR)


def _subjects(claim: Statement, name: str) -> list[tuple[Link, str]]:
    found = []
    for link in claim.hypotheses:
        match link.left:
            case Call(function, (Name(subject) | Element(subject, _), *_)) if function == name:
                found += [(link, subject)] * (subject in claim.random)
    return found


def _draws(integers: FamilyEvaluation) -> dict[Place, Coin]:
    """One whose ends the integers do not fix gets an ordinary coin, and the judge sees whether it is uniform."""
    draws, claim = {}, integers.statement
    unknown = {v.name for v in claim.variables if v.kind is not Kind.INT or v.shape or v.is_random}
    while more := {piece.sequence for piece in claim.pieces if piece.free & unknown} - unknown:
        unknown |= more
    for link, name in _subjects(claim, "uniform"):
        draw, lo, hi = link.left.children
        assert isinstance(draw, Name | Element)
        if any(node.free & unknown for node in (lo, hi, *draw.children)):
            continue
        for _ in integers.instances(link.ranges):
            place, outcomes = (name, integers.key(draw)()[1:]), integers.span(lo, hi)
            draws[place] = Coin(_time(place), max(1, outcomes.stop - outcomes.start), place, outcomes.start)
    return draws


def _time(place: Place) -> float:
    """An element without an index is never known."""
    return place[1][-1] if place[1] else inf
