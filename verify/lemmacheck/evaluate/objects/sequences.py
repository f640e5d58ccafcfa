"""A recipe's sequences in float64 batches, on all paths. An element is computed when it is first read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import Batch, BatchEvaluation, TooLarge
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array, Frame, constant, take
from lemmacheck.evaluate.objects.layout import MAX_STEPS, Layout, layout
from lemmacheck.evaluate.objects.models.model import length
from lemmacheck.evaluate.objects.recipe import CHANCES, COUNT, LEAST, RAW, Recipe, listed
from lemmacheck.language.algebra import offset
from lemmacheck.language.statement import Piece
from lemmacheck.language.tree import Call, Element, Expr, Kind, walk
from lemmacheck.trusted.judge.deadline import check_time


@dataclass(frozen=True)
class _Step(Frame):
    """Some rows of a larger frame. What does not wait for the recurrence is computed there, for all steps at once."""

    whole: Frame = field(default_factory=Frame)
    rows: slice = field(default_factory=lambda: slice(0))
    waiting: frozenset[str] = frozenset()


@dataclass
class _Table:
    """The last index is the slowest. Rows before the time `done` are filled in, or are being filled in."""

    across: range
    times: range
    values: Array
    done: float
    pieces: list[tuple[Piece, range, range, Frame]]


class SequenceBatch(BatchEvaluation):
    """Whatever needs the paths is left to a second evaluation, in which each input is repeated for each path."""

    statement: Recipe

    def __init__(self, recipe: Recipe, batch: Batch, work: Work, shaken: bool = False) -> None:
        super().__init__(recipe, batch, work, shaken)
        self.layout: Layout = layout(recipe, batch.sizes)
        self._sequences: dict[str, _Table] = {}
        self._pieces = {p.sequence: [q for q in recipe.pieces if q.sequence == p.sequence] for p in recipe.pieces}

    def value(self, node: Expr, frame: Frame) -> Array:
        if type(frame) is _Step and frame.waiting.isdisjoint(node.free):
            found = self.value(node, frame.whole)
            return found if found.shape[-2] == 1 else found[..., frame.rows, :]
        if not (self._ways or self.statement.by_chance.isdisjoint(node.free)):
            found = self._every_way.value(node, self._repeated(frame))
            return found[..., : self.width]
        return super().value(node, frame)

    def worst(self, free: frozenset[str], term: Callable[[BatchEvaluation, Frame], Array], frame: Frame) -> Array:
        if self._ways or self.statement.by_chance.isdisjoint(free):
            return term(self, frame)
        found = term(self._every_way, self._repeated(frame))
        return found if found.shape[-1] == 1 else found.reshape(*found.shape[:-1], -1, self.width).max(axis=-2)

    def reserve(self, rows: float) -> None:
        super().reserve(
            rows * self.layout.dim ** (1 + self.statement.claim.has_matrices) if self.batch.values else rows
        )

    @cached_property
    def _every_way(self) -> Self:
        self.reserve(self.layout.paths)
        batch = Batch(self.batch.sizes, _Repeated(self.batch.values, self.layout.paths), self.width * self.layout.paths)
        every = type(self)(self.statement, batch, self.work, shaken=bool(self._shakes))
        every._ways = self.layout.paths
        return every

    @cached_property
    def _unshaken(self) -> Self:
        plain = type(self)(self.statement, self.batch, self.work)
        plain._ways = self._ways
        return plain

    def _repeated(self, frame: Frame) -> Frame:
        paths = self.layout.paths
        indices = {name: at if at.shape[-1] == 1 else np.tile(at, paths) for name, at in frame.indices.items()}
        return Frame(indices) if indices else self._every_way.top

    def _compute(self, node: Expr, frame: Frame) -> Array:
        match node:
            case Element(name, _) if name in self._pieces:
                return self._element(node, frame)
            case Call(function, (_, *indices)) if function == RAW:
                return self._raw(listed(node), [self.steady(index, frame) for index in indices])
            case Call(function, _) if function == COUNT:
                return constant(self.layout.count(listed(node)))
            case Call(function, (body, *time)) if function in ("E", LEAST):
                times = self.steady(time[0], frame) if time else constant(-np.inf)
                return self._over_paths(self.value(body, frame), times, is_mean=function == "E")
        return super()._compute(node, frame)

    def _raw(self, name: str, indices: list[Array]) -> Array:
        block, variable = self.layout.blocks[name], self.statement.sources[name].variable
        width = self.width // (self._ways or 1)
        numbers = self.batch.values[name][:, :width]
        numbers = np.concatenate([numbers, np.array(block.constants, float)[:, None] + np.zeros(width)])
        table = numbers[block.positions]
        table = np.broadcast_to(table, (*table.shape[:-2], self._ways or 1, width)).reshape(
            *table.shape[:-2], self.width
        )
        spans = self.layout.spans[variable.name]
        return take(table, _position(spans, indices)) if spans else table

    @cached_property
    def _probabilities(self) -> Array:
        return np.asarray(self.layout.coins.probabilities(self.batch.values[CHANCES][:, : self.width // self._ways]))

    def _over_paths(self, values: Array, times: Array, is_mean: bool) -> Array:
        if not self._ways or values.shape[-1] == 1:
            return np.where(times % 1 > 0, np.nan, values)
        result: Array = np.nan * times
        for time in np.unique(times[(times % 1 == 0) | (times == -np.inf)]):
            groups = values.reshape(*values.shape[:-1], -1, self.layout.coins.alike(time), self.width // self._ways)
            weights = self._probabilities.reshape(groups.shape[-3:])
            found = (groups * weights).sum(axis=-2) / weights.sum(axis=-2) if is_mean else groups.min(axis=-2)
            spread = np.broadcast_to(found[..., None, :], groups.shape).reshape(values.shape)
            result = spread if times.size == 1 else np.where(times == time, spread, result)
            self.work.add(cost.OVER_PATHS, values.size)
        return np.broadcast_to(result, np.broadcast_shapes(result.shape, values.shape))

    def _element(self, node: Element, frame: Frame) -> Array:
        table, indices = self._table(node.sequence), [self.steady(index, frame) for index in node.indices]
        if table.done < table.times.stop:
            latest = indices[-1].item() if indices[-1].size == 1 else np.fmax.reduce(indices[-1], None, initial=-np.inf)
            self._fill(node.sequence, table, latest)
        self.work.add(cost.ELEMENT)
        return take(table.values, _position([table.across, table.times][-len(indices) :], indices))

    def _table(self, name: str) -> _Table:
        if name not in self._sequences:
            pieces = [(piece, *self._rows(piece)) for piece in self._pieces[name]]
            across, times = _hull([each[1] for each in pieces]), _hull([each[2] for each in pieces])
            self.reserve(len(across) * len(times))
            values = np.full((*self._front(pieces[0][0]), len(across) * len(times), self.width), np.nan)
            self._sequences[name] = _Table(across, times, values, times.start, pieces)
        return self._sequences[name]

    def _front(self, piece: Piece) -> tuple[int, ...]:
        kind = piece.body.kind
        if kind in (Kind.FUNCTION, Kind.OPERATOR, Kind.SET):
            return (length(self.layout.model(Element(piece.sequence, piece.over.lo)).shapes),)
        return self.layout.front("", kind)

    def _rows(self, piece: Piece) -> tuple[range, range, Frame]:
        """Its two ranges, and a frame with a row for each pair of indices."""
        across = self.span(piece.across) if piece.across else range(1)
        outer = self.at(piece.across.index, across) if piece.across and across else self.top
        times = self.span(piece.over, outer) if across else range(0)
        if len(times) > MAX_STEPS:
            raise TooLarge
        self.reserve(len(across) * len(times))
        indices = {piece.over.index: np.repeat(times, len(across))}
        indices |= {piece.across.index: np.tile(across, len(times))} if piece.across else {}
        return across, times, Frame({name: at[:, None].astype(float) for name, at in indices.items()})

    def _fill(self, name: str, table: _Table, latest: float) -> None:
        if name not in self.statement.recursive:
            table.done = np.inf
            for piece, across, times, frame in table.pieces:
                if across and times:
                    self._write(table, piece, frame)
        waiting = self.statement.recursive.union(*map(self.statement.after, self.statement.recursive))
        while table.done <= min(latest, table.times.stop - 1):
            check_time()
            time, table.done = int(table.done), table.done + 1
            for piece, across, times, frame in table.pieces:
                first, size = (time - times.start) * len(across), 1 if _is_inner_loop(piece) else len(across)
                for start in range(first, first + len(across), size) if time in times else ():
                    rows = slice(start, start + size)
                    self._write(
                        table, piece, _Step({n: at[rows] for n, at in frame.indices.items()}, {}, frame, rows, waiting)
                    )

    def _write(self, table: _Table, piece: Piece, frame: Frame) -> None:
        values, times = self.value(piece.body, frame), frame.indices[piece.over.index]
        first = frame.indices[piece.across.index] - table.across.start if piece.across else 0
        rows = ((times - table.times.start) * len(table.across) + first)[:, 0].astype(int)
        if piece.across and piece.across.index in piece.over.lo.free | piece.over.hi.free:
            is_inside = (self.steady(piece.over.lo, frame) <= times) & (times <= self.steady(piece.over.hi, frame))
            values = np.where(is_inside, values, table.values[..., rows, :])
        table.values[..., rows, :] = values
        self.work.add(cost.ELEMENT)


class _Repeated(dict[str, Array]):
    """The values of a batch that may still be growing, once for each path."""

    def __init__(self, values: Mapping[str, Array], paths: int) -> None:
        self._values, self._paths = values, paths

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __bool__(self) -> bool:
        return True

    def __missing__(self, name: str) -> Array:
        return np.tile(self._values[name], self._paths)


def _hull(spans: list[range]) -> range:
    return range(min((s.start for s in spans if s), default=0), max((s.stop for s in spans if s), default=0))


def _position(spans: list[range], indices: list[Array]) -> Array:
    time = indices[-1] - spans[-1].start
    if len(spans) == 1:
        return time
    first = indices[0] - spans[0].start
    return np.where((first >= 0) & (first < len(spans[0])) & (time % 1 == 0), time * len(spans[0]) + first, np.nan)


def _is_inner_loop(piece: Piece) -> bool:
    """An element reads others of the same time."""
    own = (
        (n for n in walk(piece.body) if isinstance(n, Element) and n.sequence == piece.sequence) if piece.across else ()
    )
    return any(offset(node.indices[-1], piece.over.index) == 0 for node in own)
