"""The expressions of a statement at many inputs at once, in float64. Fast, and trusted with nothing.

A value has a row for each combination of indices and a column for each input; either axis has length 1 where the
value does not vary along it. A vector has its coordinates on one more axis in front.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import OPERATIONS, REDUCTIONS, Array, Frame, constant, nearest, take
from lemmacheck.evaluate.limits import limit
from lemmacheck.evaluate.recurrence import define
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Number, Range, Reduce
from lemmacheck.settings.catalogue import SETTINGS, place_vectors
from lemmacheck.settings.scene import MAX_COINS, Numbers, Scene
from lemmacheck.trusted.judge.deadline import check_time
from mirrorprox import FLOAT64

Term = Callable[[Frame], Array]

MAX_CELLS = 4_000_000

_RAGGED_CELLS, _RAGGED_TERMS = 200_000, 20_000
_CHUNK = 4_000  # numbers between looks at the clock
_JUMPING = {name for name, function in FUNCTIONS.items() if function.jumps} | {"=", "!="}
_ROUNDED = (Kind.REAL, Kind.VECTOR, Kind.POINT, Kind.INNER, Kind.MATRIX)
_SLOW = {name for name, function in FUNCTIONS.items() if isinstance(function.floats, np.vectorize)}
_SHAKES = 1 + 2.0**-50 * np.random.default_rng(0).choice((-2, -1, 1, 2), 2**14)


class TooLarge(Exception):
    """The batch would need too much memory."""


@dataclass(frozen=True)
class Batch:
    """Inputs that share their `sizes`. Each of the other variables has a row for each element."""

    sizes: Mapping[str, int]
    values: Mapping[str, Array]
    width: int

    def columns(self, chosen: np.ndarray) -> Batch:
        return Batch(self.sizes, {name: value[:, chosen] for name, value in self.values.items()}, len(chosen))

    def replacing(self, name: str, value: Array) -> Batch:
        return Batch(self.sizes, {**self.values, name: value}, self.width)


def real_names(statement: Statement) -> set[str]:
    """The real variables, and the sequences that are defined from them. A range that reads one is ragged."""
    names = {variable.name for variable in statement.variables if variable.kind is not Kind.INT}
    for stage in statement.stages:
        if any(piece.free & names for piece in stage):
            names |= {piece.sequence for piece in stage}
    return names


class BatchEvaluation:
    """Use it inside `np.errstate(all="ignore")`.

    With `shaken`, every result is off by a few more units in its last place. What changes then is rounding noise.
    """

    def __init__(self, statement: Statement, batch: Batch, work: Work, shaken: bool = False) -> None:
        self.statement, self.batch, self.width, self.work = statement, batch, batch.width, work
        self.top = Frame()
        self.tables: dict[str, tuple[int, Array]] = {}
        self.unfinished: set[str] = set()  # sequences that are still being filled in
        self._frames: dict[tuple[str, float, int], Frame] = {}
        self._reals = real_names(statement)
        self._pending = deque(statement.stages)
        self._shakes = int(shaken)  # if not 0, where in the table the next ones lie
        self._ways = 0  # if not 0, the batch repeats each input for this many ways in which the coins can fall

    def value(self, node: Expr, frame: Frame) -> Array:
        if node.free.isdisjoint(frame.indices):
            frame = self.top
        found = frame.cache.get(node)
        if found is None:
            found = self._compute(node, frame)
            if found.size > _CHUNK:
                check_time()
            self.work.add(cost.NODE, found.size)
            rows = 1 if self.statement.horizon in frame.indices else found.shape[-2]  # the judge reads one prefix
            self.work.judging += cost.JUDGE_VALUE * (rows + 8) * (self._ways or 1) * (1 if found.ndim == 2 else 5)
            if self._shakes and node.kind in _ROUNDED:
                self._shakes += self.width + 1
                found = found * _SHAKES.take(np.arange(self._shakes - self.width, self._shakes), mode="wrap")[None]
            if self.unfinished.isdisjoint(node.free):
                frame.cache[node] = found
        return found

    def steady(self, node: Expr, frame: Frame) -> Array:
        """A value that may have to be exactly an integer, and so is never shaken."""
        if not self._shakes or node.kind is Kind.INT:
            return self.value(node, frame)
        return self._unshaken.value(node, Frame(frame.indices))

    def span(self, over: Range, frame: Frame | None = None) -> range:
        """Where a range differs from one input to the next, the least that holds them all."""
        lo, hi = self._ends(over, frame or self.top)
        usable = (lo % 1 == 0) & (hi % 1 == 0)
        if not usable.any():
            if self._is_ragged(over):
                return range(0)
            raise TooLarge("the range has no value")
        first, last = np.where(usable, lo, np.inf).min(), np.where(usable, hi, -np.inf).max()
        self.reserve(last - first + 1)
        return range(int(first), int(last) + 1)

    def _is_ragged(self, over: Range) -> bool:
        return not (self._reals.isdisjoint(over.hi.free) and self._reals.isdisjoint(over.lo.free))

    def _ends(self, over: Range, frame: Frame) -> tuple[Array, Array]:
        """Where they depend on reals, an input whose range is very long gets none, or it would sink the whole batch."""
        lo, hi = self.steady(over.lo, frame), self.steady(over.hi, frame)
        if not self._is_ragged(over):
            return lo, hi
        lo, hi = (np.where(np.abs(end - np.round(end)) < 1e-12 * np.abs(end), np.round(end), end) for end in (lo, hi))
        return lo, np.where(hi - lo < min(_RAGGED_CELLS / self.width, _RAGGED_TERMS), hi, np.nan)

    def reserve(self, rows: float) -> None:
        if rows * self.width > MAX_CELLS:
            raise TooLarge

    def fold(self, function: str, over: Range, free: frozenset[str], term: Term, frame: Frame) -> Array:
        """`term`, which reads the names in `free`, reduced over a range. An empty range gives the identity."""
        lo, hi = self._ends(over, frame)
        outer = {name: at for name, at in frame.indices.items() if name in free and name != over.index}
        if not outer and lo.size == hi.size == 1 and lo.item() <= hi.item() and lo.item() % 1 == hi.item() % 1 == 0:
            return self._fold_once(function, over.index, lo.item(), hi.item(), term)
        whole = (lo % 1 == 0) & (hi % 1 == 0)
        count = np.where(whole, np.maximum(hi - lo + 1, 0), 0)
        self.reserve(count.max())
        steps, judging = np.arange(max(1, count.max()))[:, None], self.work.judging
        if outer or min(lo.size, hi.size) > 1:
            folded = self._fold_each(function, over.index, lo + 0 * count, count, outer, term)
        else:
            inner = self._run(over.index, lo.item(), len(steps)) if lo.size == 1 else Frame({over.index: hi - steps})
            terms = term(inner)
            folded = _running(function, np.broadcast_to(terms, (*terms.shape[:-2], len(steps), terms.shape[-1])), count)
        self.work.add(cost.FOLD, len(steps) * self.width)
        if self._is_ragged(over):  # the longest input says little about the others, which pay as they are judged
            self.work.judging = judging + (self.work.judging - judging) * min(1, 10 / len(steps))
        return folded if whole.all() else np.where(whole, folded, np.nan)

    def worst(self, free: frozenset[str], term: Callable[[BatchEvaluation, Frame], Array], frame: Frame) -> Array:
        """The largest value of `term`, which reads the names in `free`, on any path."""
        return term(self, frame)

    def table(self, name: str) -> tuple[int, Array]:
        while any(piece.sequence == name for stage in self._pending for piece in stage):
            define(self, self._pending.popleft())
        if name not in self.tables:
            self.tables[name] = self._given(name)
        return self.tables[name]

    def at(self, index: str, values: Array | range) -> Frame:
        return Frame({index: np.asarray(values, dtype=float).reshape(-1, 1)})

    def _compute(self, node: Expr, frame: Frame) -> Array:
        match node:
            case Call("^", (base, exponent)):
                return OPERATIONS["^"](self.value(base, frame), self.steady(exponent, frame))
            case Call(function, args) if function in OPERATIONS:
                read = self.steady if function in _JUMPING else self.value
                operation, operands = OPERATIONS[function], [read(arg, frame) for arg in args]
                return self._one_by_one(operation, operands) if function in _SLOW else operation(*operands)
            case Number(exact):
                return constant(nearest(exact.numerator, exact.denominator))
            case Name(name):
                return self._name(name, node.kind, frame)
            case Element(sequence, index):
                first, table = self.table(sequence)
                self.work.add(cost.ELEMENT)
                return take(table, self.steady(index, frame) - first)
            case Reduce(function, over, body):
                folded = self.fold(function, over, body.free, lambda inner: self.value(body, inner), frame)
                if function in ("min", "max"):
                    return np.where(self.steady(over.hi, frame) < self.steady(over.lo, frame), np.nan, folded)
                return folded
            case Call("E", (body,)):
                return self._expectation(body, frame)
            case Call("integral" | "series", _):
                return limit(self, node, frame, shaken=bool(self._shakes))
        assert isinstance(node, Call)
        operands = [self.value(arg, frame) for arg in node.args]
        shape = np.broadcast_shapes(*(operand.shape[-2:] for operand in operands), (1, self.width))
        self.work.add(cost.SETTING_FUNCTION, shape[0] * shape[1] * len(self.scene.values["centre"]))
        found: Array = self.scene.functions[node.function](
            *(np.broadcast_to(v, v.shape[:-2] + shape) for v in operands)
        )
        return found

    def _one_by_one(self, operation: Callable[..., Array], operands: list[Array]) -> Array:
        shape, found = np.broadcast(*operands).shape, []
        flat = np.array([np.broadcast_to(operand, shape).ravel() for operand in operands])
        for chunk in np.array_split(flat, 1 + flat.size // _CHUNK, axis=1):
            check_time()
            found.append(operation(*chunk))
        self.work.add(cost.ONE_BY_ONE, flat.size * len(operands))
        return np.concatenate(found).reshape(shape)

    def _name(self, name: str, kind: Kind, frame: Frame) -> Array:
        if name in frame.indices:
            return frame.indices[name]
        if name in self.batch.sizes:
            return constant(nearest(self.batch.sizes[name], 1))
        if name in self.batch.values and kind.is_scalar:
            return self.batch.values[name]
        return np.atleast_2d(self.scene.values[name])

    def _given(self, name: str) -> tuple[int, Array]:
        for variable in self.statement.variables:
            if variable.name == name and variable.bounds:
                return self.span(Range(name, *variable.bounds)).start, self.batch.values[name]
        first, elements = self.scene.sequences[name]
        return first, np.concatenate(np.broadcast_arrays(*map(np.atleast_2d, elements)), axis=-2)

    def _run(self, index: str, first: float, length: int) -> Frame:
        """Reductions over the same range share what they compute."""
        if (index, first, length) not in self._frames:
            self._frames[index, first, length] = self.at(index, first + np.arange(length, dtype=float))
        return self._frames[index, first, length]

    def _fold_once(self, function: str, index: str, lo: float, hi: float, term: Term) -> Array:
        self.reserve(hi - lo + 1)
        terms = term(self._run(index, lo, int(hi - lo + 1)))
        if terms.shape[-2] == 1:
            terms = np.broadcast_to(terms, (*terms.shape[:-2], int(hi - lo + 1), terms.shape[-1]))
        self.work.add(cost.PLAIN_FOLD, terms.size)
        folded: Array = REDUCTIONS[function][0].reduce(terms, axis=-2, keepdims=True)
        return folded

    def _fold_each(
        self, function: str, index: str, lo: Array, count: Array, outer: Mapping[str, Array], term: Term
    ) -> Array:
        """Reduce a separate run of terms for each row."""
        rows, longest = max(at.shape[-2] for at in (lo, *outer.values())), int(max(1, count.max()))
        self.reserve(rows * longest)
        steps = np.arange(longest)[:, None]
        indices = {
            name: np.repeat(np.broadcast_to(at, (*at.shape[:-2], rows, at.shape[-1])), longest, axis=-2)
            for name, at in outer.items()
        }
        indices[index] = (np.broadcast_to(lo, (rows, lo.shape[1]))[:, None] + steps).reshape(rows * longest, -1)
        terms = term(Frame(indices))
        front, width = terms.shape[:-2], terms.shape[-1]
        terms = np.broadcast_to(terms, (*front, rows * longest, width)).reshape(*front, rows, longest, width)
        combine, identity = REDUCTIONS[function]
        folded: Array = combine.reduce(np.where(steps < count[:, None], terms, identity), axis=-2)
        return folded

    def _expectation(self, body: Expr, frame: Frame) -> Array:
        every = self if self._ways else self._every_way
        repeats = every.batch.width // self.width
        indices = {name: at if at.shape[1] == 1 else np.tile(at, repeats) for name, at in frame.indices.items()}
        weighted = every.value(body, Frame(indices)) * every.scene.probability
        mean: Array = weighted.reshape(len(weighted), every._ways, -1).sum(axis=1)
        return np.tile(mean, self._ways or 1)

    @cached_property
    def _every_way(self) -> BatchEvaluation:
        coins, width = len(self.batch.values["coins"]), self.width
        if coins > MAX_COINS:
            raise TooLarge
        ways = np.array(list(product((0, 1), repeat=coins)), dtype=np.float64).T
        self.reserve(ways.size * 8)
        values = {name: np.tile(value, 2**coins) for name, value in self.batch.values.items()}
        values["coins"] = ways.repeat(width, axis=1)
        batch = Batch(self.batch.sizes, values, width * 2**coins)
        every = BatchEvaluation(self.statement, batch, self.work, shaken=bool(self._shakes))
        every._ways = 2**coins
        return every

    @cached_property
    def _unshaken(self) -> BatchEvaluation:
        return BatchEvaluation(self.statement, self.batch, self.work)

    @cached_property
    def scene(self) -> Scene:
        assert self.statement.setting is not None
        setting, sizes = SETTINGS[self.statement.setting], self.batch.sizes
        lists = {variable.name for variable in self.statement.variables if variable.bounds}
        values = {name: value[:, None] if name in lists else value for name, value in self.batch.values.items()}
        inputs = {name: (sizes if name in sizes else values)[name] for name in setting.vocabulary.context.vars}
        scene = setting.build(Numbers(inputs, FLOAT64, batch_axes=2))
        steps = 2 + max((len(elements) for _, elements in scene.sequences.values()), default=0)
        self.work.add(cost.SETTING_RUN, steps * len(scene.values["centre"]) * self.width, steps)
        self.work.judging += cost.JUDGE_SETTING_STEP * steps * (self._ways or 1)
        return place_vectors(self.statement, Numbers(values, FLOAT64, batch_axes=2), scene)


def _running(function: str, terms: Array, count: Array) -> Array:
    """The reduction of the first `count` terms, for each count."""
    combine, identity = REDUCTIONS[function]
    partials = np.full((*terms.shape[:-2], terms.shape[-2] + 1, terms.shape[-1]), identity)
    combine.accumulate(terms, axis=-2, out=partials[..., 1:, :])
    return take(partials, count)
