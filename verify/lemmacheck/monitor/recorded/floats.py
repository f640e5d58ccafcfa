"""The expressions of a claim on recorded data in float64, at every step at once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from flint import arb, fmpq

from lemmacheck.language import algebra
from lemmacheck.language.statement import Piece
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Name,
    Range,
    Reduce,
    call,
    map_children,
    number,
    substitute,
    walk,
)
from lemmacheck.monitor.engine.allowances import Blurred, Rules, joined
from lemmacheck.monitor.engine.program import Offsets, Program, Unsupported, inner_free, offset, whole
from lemmacheck.monitor.engine.stream import Stream, first_step
from lemmacheck.monitor.engine.weights import forwards, weighted
from lemmacheck.monitor.recorded.cells import Cells, Rows
from lemmacheck.monitor.recorded.exactly import Reader, Widened
from lemmacheck.trusted.judge.evaluation import MAX_TERMS
from lemmacheck.trusted.judge.reals import NoValue

_BLOCK, _HELD = 2**14, 2**22  # steps at a time, and numbers in all the series of one block

Table = tuple[range, Callable[[Rows], Blurred]]
"""The indices of a sequence, and its elements at some positions."""


class _LogProgram(Program):
    """Any element can be looked up, and the judge works out whatever stays the same."""

    def __init__(self, rules: Rules, defined: frozenset[str]) -> None:
        super().__init__(rules.functions)
        self.defined = defined

    def series(self, node: Expr, offsets: Offsets) -> int:
        if node.free.isdisjoint(offsets) and (isinstance(node, Reduce) or node.free.isdisjoint(self.defined)):
            return self.place("given", detail=node)
        match node:
            case Element(sequence, index):
                return self.place("given", self.series(index, offsets), detail=sequence)
            case Call("/", (a, b)) if b.free.isdisjoint({*offsets, *self.defined}):  # this keeps the denominator
                return self.series(call("*", a, call("/", algebra.ONE, b)), offsets)
        return super().series(node, offsets)

    def reduction(self, node: Reduce, offsets: Offsets) -> int:
        node = forwards(node, frozenset(offsets))
        if node.function != "sum" or inner_free(node).isdisjoint(offsets) or not node.over.lo.free.isdisjoint(offsets):
            return super().reduction(node, offsets)
        end, total = offset(node.over.hi, offsets), self.series(algebra.ZERO, {})
        for factor, ratio, term in weighted(node, frozenset(offsets)):
            if ratio == algebra.ONE:
                part = super().reduction(replace(node, body=term), offsets)
            else:
                args = (self.series(part, {node.over.index: end}) for part in (ratio, term, algebra.ZERO))
                part = self.place("recurrence", *args, detail=whole(node.over.lo) - end)
            total = self.place("+", total, self.place("*", self.series(factor, offsets), part))
        return total

    def definition(self, piece: Piece, first: int) -> int:
        """One that reads the element before it is a recurrence if it is affine in that, or else a running extreme."""
        index, body = piece.over.index, piece.body
        own = [node for node in walk(body) if isinstance(node, Element) and node.sequence == piece.sequence]
        if not own:
            return self.series(body, {index: 0})
        if own[1:] or algebra.offset(own[0].index, index) != -1:
            raise Unsupported
        initial = Element(piece.sequence, number(first - 1))
        match body:
            case Call("min" | "max" as function, args) if sum(piece.sequence in arg.free for arg in args) == 1:
                if own[0] in args:
                    rest = Call(function, tuple(arg for arg in args if arg != own[0]))
                    running = Reduce(function, Range(index, number(first), Name(index)), rest)
                    return self.series(call(function, initial, running), {index: 0})
        if not (line := algebra.affine(body, own[0])):
            raise Unsupported
        parts = line[0], _at_zero(body, own[0]), initial
        return self.place("recurrence", *(self.series(part, {index: 0}) for part in parts), detail=first)


class Floats:
    """The numbers as `reader` has them: as they were printed, or as they may have been meant."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.evaluation, self.is_meant = reader, reader.evaluation, isinstance(reader.reals, Widened)
        self.rules, self.pieces = Rules(is_lenient=self.is_meant), reader.statement.pieces
        self.integers = dict(self.evaluation.integers)
        self.tables: dict[str, Table] = {}

    def along(self, nodes: Sequence[Expr], at: Mapping[str, int], index: str, span: range) -> Iterator[list[Blurred]]:
        """The nodes, a block at a time, as the index runs over the span. `at` changes other integers."""
        program, fixed = self._program(), self._numbers({**self.integers, **at}, index)
        return self._blocks(program, [program.series(substitute(node, fixed), {index: 0}) for node in nodes], span)

    def copies(self, left: Expr, right: Expr, at: Mapping[str, int], index: str, span: range, asked: Any) -> Any:
        """Which of the instances that are `asked` compare two cells of the same text. Both must have values there."""
        found, done = np.zeros(len(span), bool), 0
        if not (asked.any() and isinstance(left, Element) and isinstance(right, Element)):
            return found
        names = left.sequence, right.sequence
        first, second = map(self.evaluation.input.get, names)
        if not (isinstance(first, Cells) and isinstance(second, Cells)):
            return found
        starts = [self.evaluation.given_span(name).start for name in names]
        for block in self.along([left.index, right.index], at, index, span):
            chosen = np.flatnonzero(asked[done : done + len(block[0].size)])
            ours, theirs = (x.value[chosen].astype(np.intp) - start for x, start in zip(block, starts, strict=True))
            found[done + chosen] = first.spelled_like(ours, second, theirs)
            done += len(block[0].size)
        return found

    def _program(self) -> _LogProgram:
        return _LogProgram(self.rules, frozenset(piece.sequence for piece in self.pieces))

    def _numbers(self, integers: Mapping[str, int], index: str) -> dict[str, Expr]:
        return {name: number(value) for name, value in integers.items() if name != index}

    def _blocks(self, program: Program, places: Sequence[int], span: range) -> Iterator[list[Blurred]]:
        first = first_step(program.operations, span.start)
        if max(-first, span.stop) > MAX_TERMS + self.evaluation.rows:
            raise Unsupported
        constants = {
            detail: self._constant(detail) for name, args, detail in program.operations if name == "given" and not args
        }
        stream, length = Stream(program.operations, self.rules), min(_BLOCK, _HELD // len(program.operations) + 1)
        for start in range(first, span.stop, length):
            clock = np.arange(start, min(start + length, span.stop))
            series = stream.advance(clock, lambda key, *at: self._elements(key, *at) if at else constants[key])
            if len(wanted := np.flatnonzero(clock >= span.start)):
                yield [series[place].part(np.minimum(wanted, len(series[place].size) - 1)) for place in places]

    def _constant(self, node: Expr) -> Blurred:
        try:
            return self._from_judge([self.evaluation.value(node)()])
        except NoValue:
            return self._from_judge([None])

    def _from_judge(self, numbers: Sequence[Any]) -> Blurred:
        balls = [arb(x) if isinstance(x, arb | fmpq) else arb.nan() for x in numbers]
        denominator = int(numbers[0].q) if len(numbers) == 1 and isinstance(numbers[0], fmpq) else 0
        radii = np.array([float(ball.rad()) for ball in balls])
        return self.rules.blurred(np.array(list(map(float, balls))), radii * (1 if self.is_meant else 2), denominator)

    def _elements(self, name: str, index: Blurred) -> Blurred:
        span, read = self.tables.get(name) or self._table(name)
        exists = (index.error == 0) & (index.size % 1 == 0) & (span.start <= index.value) & (index.value < span.stop)
        if not exists.any():
            return self._from_judge([None])
        found = read(np.where(exists, index.value, index.value[exists.argmax()]).astype(np.intp) - span.start)
        return found._replace(error=np.where(exists, found.error, np.nan))

    def _table(self, name: str) -> Table:
        cells = self.evaluation.input.get(name)
        if isinstance(cells, Cells):
            self.tables[name] = self.evaluation.given_span(name), lambda at: cells.series(at, self.rules, self.is_meant)
            return self.tables[name]
        try:
            self._define(name)
        except (Unsupported, NoValue):
            self.tables[name] = self._defined_by_judge(name)
        return self.tables[name]

    def _define(self, name: str) -> None:
        """From pieces that follow one another, each of which reads only earlier ones."""
        parts, span = list[Blurred](), range(0)
        self.tables[name] = span, self._from_judge([None]).part
        for piece, *others in (
            stage for stage in self.reader.statement.stages if any(p.sequence == name for p in stage)
        ):
            fixed, program = self._numbers(self.integers, piece.over.index), self._program()
            lo, hi = (whole(substitute(end, fixed)) for end in (piece.over.lo, piece.over.hi))
            if others or (parts and lo != span.stop):
                raise Unsupported
            if lo <= hi:
                place = program.definition(replace(piece, body=substitute(piece.body, fixed)), lo)
                span = range(span.start if parts else lo, hi + 1)
                parts += [block[0] for block in self._blocks(program, [place], range(lo, hi + 1))]
                self.tables[name] = span, joined(*parts).part

    def _defined_by_judge(self, name: str) -> Table:
        try:
            table = dict(self.evaluation.defined(name))
        except NoValue:
            table = {}
        span = range(min(table, default=0), max(table, default=0) + 1)
        span = span[: 2 * len(table) + 1]  # pieces may lie far apart
        return span, self._from_judge([table.get(at) for at in span]).part


def _at_zero(node: Expr, unknown: Expr) -> Expr:
    """Nothing is simplified, so what has no value still has none."""
    return algebra.ZERO if node == unknown else map_children(node, lambda child: _at_zero(child, unknown))
