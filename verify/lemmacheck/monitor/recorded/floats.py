"""The expressions of a claim on recorded data in float64, at every step at once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from typing import Any

import numpy as np
from flint import arb, fmpq

from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import Element, Expr, Kind, Name, Range, Reduce, number, substitute, walk
from lemmacheck.monitor.engine.allowances import Blurred, joined
from lemmacheck.monitor.engine.axes import RANKS, AxisProgram, AxisRules, on_axes
from lemmacheck.monitor.engine.program import Unsupported, whole
from lemmacheck.monitor.engine.stream import Stream, first_step
from lemmacheck.monitor.recorded.cells import Cells, Rows
from lemmacheck.monitor.recorded.exactly import Reader, Widened
from lemmacheck.monitor.recorded.programs import ArrayProgram, LogProgram
from lemmacheck.monitor.recorded.reach import has_axes
from lemmacheck.trusted.judge.evaluation import MAX_TERMS
from lemmacheck.trusted.judge.linear import entries
from lemmacheck.trusted.judge.reals import NoValue

_BLOCK, _HELD = 2**14, 2**22  # steps at a time, and numbers in all the series of one block
_LONGEST = 300_000_000  # numbers in one series, over all steps

Table = tuple[tuple[range, ...], Callable[[Rows], Blurred]]
"""The values of each index of a family, and its elements at some positions, counted row after row."""


class Floats:
    """The numbers as `reader` has them: as they were printed, or as they may have been meant."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.evaluation, self.is_meant = reader, reader.evaluation, isinstance(reader.reals, Widened)
        self.pieces, self.has_axes = reader.statement.pieces, has_axes(reader.statement)
        self.dim = self.evaluation.integers[DIM.name] if reader.statement.has_vectors else 1
        self.rules = AxisRules(self.is_meant, self.dim)
        self.integers = dict(self.evaluation.integers)
        self.tables: dict[str, Table] = {}

    def along(
        self, nodes: Sequence[Expr], at: Mapping[str, int], index: str, span: range, ranges: Sequence[Range] = ()
    ) -> Iterator[list[Blurred]]:
        """The nodes, a block at a time, as the index runs over the span. `at` changes other integers.

        Each of the `ranges` is a further axis of the blocks.
        """
        program, fixed = self._program(), self._numbers({**self.integers, **at}, index)
        for over in ranges:
            if not isinstance(program, AxisProgram):
                raise Unsupported
            ends = Range(over.index, substitute(over.lo, fixed), substitute(over.hi, fixed))
            fixed[over.index] = program.index(ends, *fixed.values())
        return self._blocks(program, [program.series(substitute(node, fixed), {index: 0}) for node in nodes], span)

    def copies(self, left: Expr, right: Expr, at: Mapping[str, int], index: str, span: range, asked: Any) -> Any:
        """Which of the instances that are `asked` compare two cells of the same text. Both must have values there."""
        found, done = np.zeros(len(span), bool), 0
        if self.has_axes or not (asked.any() and isinstance(left, Element) and isinstance(right, Element)):
            return found
        names = left.sequence, right.sequence
        first, second = map(self.evaluation.input.get, names)
        if not (isinstance(first, Cells) and isinstance(second, Cells)):
            return found
        starts = [self.evaluation.given_spans(name)[0].start for name in names]
        for block in self.along([left.index, right.index], at, index, span):
            chosen = np.flatnonzero(asked[done : done + len(block[0].size)])
            ours, theirs = (x.value[chosen].astype(np.intp) - start for x, start in zip(block, starts, strict=True))
            found[done + chosen] = first.spelled_like(ours, second, theirs)
            done += len(block[0].size)
        return found

    def _program(self) -> LogProgram:
        defined = frozenset(piece.sequence for piece in self.pieces)
        return ArrayProgram(self.rules, defined) if self.has_axes else LogProgram(self.rules, defined)

    def _numbers(self, integers: Mapping[str, int], index: str) -> dict[str, Expr]:
        return {name: number(value) for name, value in integers.items() if name != index}

    def _blocks(self, program: LogProgram, places: Sequence[int], span: range) -> Iterator[list[Blurred]]:
        first = first_step(program.operations, span.start)
        if max(-first, span.stop) > MAX_TERMS + self.evaluation.rows or (span.stop - first) * program.width > _LONGEST:
            raise Unsupported
        constants = {
            detail: self._constant(detail) for name, args, detail in program.operations if name == "given" and not args
        }
        stream = Stream(program.operations, self.rules)
        length = min(_BLOCK, _HELD // (len(program.operations) * program.width) + 1)
        for start in range(first, span.stop, length):
            clock = np.arange(start, min(start + length, span.stop))
            series = stream.advance(clock, lambda key, *at: self._elements(key, *at) if at else constants[key])
            if len(wanted := np.flatnonzero(clock >= span.start)):
                yield [series[place].part(np.minimum(wanted, series[place].steps - 1)) for place in places]

    def _constant(self, node: Expr) -> Blurred:
        """The judge's value, unless that takes work on arrays which floats can do."""
        if self.has_axes and any(not part.kind.is_scalar or isinstance(part, Reduce) for part in walk(node)):
            with suppress(Unsupported):
                return self._in_floats(node)
        try:
            return self._from_judge([self.evaluation.value(node)()], node.kind)
        except NoValue:
            return self._from_judge([None])

    def _in_floats(self, node: Expr) -> Blurred:
        program, step = self._program(), "a step"  # no name has a space
        match node:
            case Name(name):
                cells = self.evaluation.input[name]
                return cells.series(cells.rows[..., None], self.rules, self.is_meant)  # type: ignore[no-any-return]
            case Reduce(_, over, _) if whole(over.lo) <= (last := whole(over.hi)):
                running = replace(node, over=replace(over, hi=Name(step, kind=Kind.INT)))
                return next(self.along([running], {}, step, range(last, last + 1)))[0]
        return next(self._blocks(program, [program.opened(node, {})], range(1)))[0]

    def _from_judge(self, values: Sequence[Any], kind: Kind = Kind.REAL) -> Blurred:
        """Anything but a value of this kind counts as missing."""
        shape = (self.dim,) * RANKS.get(kind, 0)
        numbers = [x for value in values for x in (entries(value) if type(value) is tuple else [value] * prod(shape))]
        balls = [arb(x) if isinstance(x, arb | fmpq) else arb.nan() for x in numbers]
        denominator = int(numbers[0].q) if len(numbers) == 1 and isinstance(numbers[0], fmpq) else 0
        radii = np.array([float(ball.rad()) for ball in balls])
        found = self.rules.blurred(np.array(list(map(float, balls))), radii * (1 if self.is_meant else 2), denominator)
        return found.arranged(lambda x: np.moveaxis(x.reshape(len(values), *shape), 0, -1))

    def _elements(self, name: str, *indices: Blurred) -> Blurred:
        spans, read = self.tables.get(name) or self._table(name)
        exists: Any = True
        position: Any = 0
        for index, span in zip(indices, spans, strict=True):
            exists = exists & (index.error == 0) & (index.size % 1 == 0)
            exists = exists & (span.start <= index.value) & (index.value < span.stop)
            position = position * len(span) + (index.value - span.start)
        if not exists.any():
            return self._from_judge([None])
        found = read(np.where(exists, position, position.flat[exists.argmax()]).astype(np.intp).ravel())
        return (found.arranged(partial(on_axes, exists.shape)) if exists.ndim > 1 else found).given(exists)

    def _table(self, name: str) -> Table:
        cells = self.evaluation.input.get(name)
        if isinstance(cells, Cells):
            spans = self.evaluation.given_spans(name)
            rows = np.moveaxis(cells.rows.reshape(prod(map(len, spans)), *cells.rows.shape[len(spans) :]), 0, -1)
            self.tables[name] = spans, lambda at: cells.series(rows[..., at], self.rules, self.is_meant)
            return self.tables[name]
        try:
            self._define(name)
        except (Unsupported, NoValue):
            self.tables[name] = self._defined_by_judge(name)
        return self.tables[name]

    def _define(self, name: str) -> None:
        """From pieces that follow one another, each of which reads only earlier ones."""
        parts, span = list[Blurred](), range(0)
        self.tables[name] = (span,), self._from_judge([None]).part
        for piece, *others in (
            stage for stage in self.reader.statement.stages if any(p.sequence == name for p in stage)
        ):
            fixed, program = self._numbers(self.integers, piece.over.index), self._program()
            lo, hi = (whole(substitute(end, fixed)) for end in (piece.over.lo, piece.over.hi))
            if others or piece.across or (parts and lo != span.stop):
                raise Unsupported
            if lo <= hi:
                place = program.definition(replace(piece, body=substitute(piece.body, fixed)), lo)
                span = range(span.start if parts else lo, hi + 1)
                blocks = self._blocks(program, [place], range(lo, hi + 1))
                parts += [_as_element(block, RANKS.get(piece.body.kind, 0)) for (block,) in blocks]
                self.tables[name] = (span,), joined(*parts).part

    def _defined_by_judge(self, name: str) -> Table:
        piece = next(piece for piece in self.pieces if piece.sequence == name)
        try:
            table = {at if self.has_axes else (at,): x for at, x in self.evaluation.defined(name).items()}
        except NoValue:
            table = {}
        keys = zip(*table or [(0,) * len(piece.ranges)], strict=True)
        spans = tuple(range(min(at), max(at) + 1)[: 2 * len(set(at)) + 1] for at in keys)  # pieces may lie far apart
        return spans, self._from_judge([table.get(at) for at in product(*spans)], piece.body.kind).part


def _as_element(block: Blurred, rank: int) -> Blurred:
    """With no axes but those of its kind."""
    return block.arranged(lambda x: x.reshape(x.shape[-1 - rank :]))
