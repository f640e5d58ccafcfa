"""Values of the constants that meet the hypotheses: some well inside, some near an edge or a corner, some extreme."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import Call, Kind
from lemmacheck.prove.gram.engine.ratios import MAX_CONSTANTS, Coefficient, constant, constants_of
from lemmacheck.prove.gram.engine.region import Array, Region, evaluated
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.gram.shapes import has_vectors

CROWD = 48
ROUNDS = 40

_OPERATIONS: Mapping[str, Callable[..., Array]] = {
    "^": np.power,
    "min": lambda *args: reduce(np.minimum, args),
    "max": lambda *args: reduce(np.maximum, args),
    "pi": lambda: np.pi,
    **{name: function.floats for name, function in FUNCTIONS.items()},
}


class Bound(NamedTuple):
    """A hypothesis about constants alone: this is at least 0."""

    gap: Coefficient
    is_strict: bool


def region(wanted: Iterable[int], bounds: Sequence[Bound], reader: Reader) -> Region | None:
    """For these constants, and those that the bounds tie to them. None if no values are found."""
    space = _Space(wanted, bounds, reader)
    roots = {k: square for k, square in reader.roots.items() if k in space.derived}
    with np.errstate(all="ignore"):
        if not space.free:
            return Region(space.completed(np.ones((0, 1))), roots=roots)
        if (inside := space.inside()) is None:
            return None
        edges = space.towards_edge(inside, 0.04)
        corners = space.towards_edge(edges, 0.04)
        far = space.moved(space.moved(inside, 2.5), 2.5)
        close = [space.towards_edge(start, 0.001) for start in (corners, far)]
        samples = space.completed(np.hstack([corners, edges, inside, far, *close, space.towards_edge(close[0], 0.001)]))
    positive = [bound.gap for bound in space.bounds if bound.is_strict]
    positive += [constant(k) for k in space.derived if samples[k].min() > 0]
    working = [0, 1, 2, CROWD + 3, CROWD + 4, 2 * CROWD + 5]
    return Region(samples, working, [bound.gap for bound in space.bounds], positive, roots)


class _Space:
    """A point is a column of values of the free constants."""

    def __init__(self, wanted: Iterable[int], bounds: Sequence[Bound], reader: Reader) -> None:
        self._reader, self._random = reader, np.random.default_rng(0)
        self.derived: dict[int, tuple[str, list[Coefficient]]] = {}  # each after its arguments
        self.free: list[int] = []
        self.bounds: list[Bound] = []
        for k in sorted(wanted):
            self._include(k)
        while tied := [b for b in bounds if b not in self.bounds and self._concerns(b.gap)]:
            self.bounds += tied
            for k in sorted(set().union(*(constants_of(bound.gap) for bound in tied))):
                self._include(k)
        nodes = [reader.constants[k] for k in self.free]
        self._signs = np.array([reader.sign(node) for node in nodes])[:, None]
        self._whole = np.array([node.kind is Kind.INT for node in nodes])[:, None]

    def _concerns(self, value: Coefficient) -> bool:
        return any(k in self.free or any(map(self._concerns, self._formula(k)[1])) for k in sorted(constants_of(value)))

    def _formula(self, k: int) -> tuple[str, list[Coefficient]]:
        if k in self._reader.roots:
            return "sqrt", [self._reader.roots[k]]
        node = self._reader.constants[k]
        if isinstance(node, Call) and node.function in _OPERATIONS and not has_vectors(node):
            return node.function, list(map(self._reader.coefficient, node.args))
        return "", []

    def _include(self, k: int) -> None:
        if k not in self.free and k not in self.derived:
            function, args = self._formula(k)
            for inner in sorted(set().union(*map(constants_of, args))):
                self._include(inner)
            if function:
                self.derived[k] = function, args
            else:
                self.free.append(k)

    def completed(self, points: Array) -> Array:
        samples = np.ones((MAX_CONSTANTS, points.shape[1]))
        samples[self.free] = np.where(self._whole, points.round(), points) if self.free else points
        for k, (function, args) in self.derived.items():
            samples[k] = _OPERATIONS[function](*(evaluated(arg, samples) for arg in args))
        return samples

    def _faults(self, points: Array) -> Array:
        """How far each is from meeting the bounds. It should not lie on one, unless an integer has to."""
        samples = self.completed(points)
        faults = 2.0 * (~np.isfinite(samples)).sum(axis=0)
        for bound in self.bounds:
            gap = np.nan_to_num(evaluated(bound.gap, samples), nan=-1)
            faults += np.where(gap <= 0 if bound.is_strict else gap < 0, 1 - np.arctan(gap), 0)
        return faults

    def inside(self) -> Array | None:
        shape = len(self.free), 8 * CROWD
        signs = np.where(self._signs, self._signs, self._random.choice([1, 1, -1], shape))
        points = signs * np.exp(self._random.uniform(-1.5, 1.5, shape) + self._whole)
        faults = self._faults(points)
        for _ in range(ROUNDS):
            if (faults == 0).sum() >= CROWD:
                break
            better = self._faults(other := self._changed(points, 1.0)) <= faults
            faults = self._faults(points := np.where(better, other, points))
        if not len(found := np.flatnonzero(faults == 0)):
            return None
        return points[:, np.resize(found, CROWD)]

    def _changed(self, points: Array, spread: float) -> Array:
        chosen = self._random.random(points.shape) < 0.5
        return points * np.exp(chosen * self._random.normal(0, spread, points.shape))

    def moved(self, points: Array, spread: float) -> Array:
        return np.where(self._faults(other := self._changed(points, spread)) == 0, other, points)

    def towards_edge(self, points: Array, margin: float) -> Array:
        """Each is moved along one axis until it is about to break a bound, if it would."""
        count = points.shape[1]
        steps = np.zeros((len(points), count, 1))
        steps[self._random.integers(len(points), size=count), range(count)] = 1
        moves = np.zeros(count)
        for reach, least in ((3.0, 0.25), (0.25, 0.02), (0.02, 0.001)):
            if reach > margin:
                if reach == 3.0:
                    ways = np.where(self._passed(points, steps, np.full((count, 1), reach)), -1.0, 1.0)
                    steps *= ways[:, None]
                grid = moves[:, None] + np.arange(least, reach + least / 2, least)
                moves += least * self._passed(points, steps, grid)
        moves = np.where(moves >= 3, 0.7, np.maximum(moves - margin, 0))
        return np.where(self._faults(other := points * np.exp(steps[..., 0] * moves)) == 0, other, points)

    def _passed(self, points: Array, steps: Array, grid: Array) -> Array:
        """How many of the moves in its row of the grid each point can make in turn."""
        faults = self._faults((points[..., None] * np.exp(steps * grid)).reshape(len(points), -1))
        return np.cumprod(faults.reshape(grid.shape) == 0, axis=1).sum(axis=1)
