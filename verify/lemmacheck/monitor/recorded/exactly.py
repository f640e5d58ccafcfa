"""The judge on a long log: it reads only what is asked of it, and gives up early on what would take too long."""

from collections.abc import Callable, Container, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from math import prod
from typing import Any

from flint import arb

from lemmacheck.files.columns import Printed
from lemmacheck.language.statement import Input, Link, Piece, Stage, Statement
from lemmacheck.language.tree import Call, Expr, Kind, Name, Reduce, walk
from lemmacheck.monitor.recorded.cells import Cells, Rows
from lemmacheck.monitor.recorded.reach import has_axes, operations
from lemmacheck.trusted.judge.evaluation import MAX_TERMS, Evaluation, Table, Thunk
from lemmacheck.trusted.judge.exact import ZERO, Exact, Real
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.linear import Linear, Matrix, transpose
from lemmacheck.trusted.judge.objects import ObjectEvaluation
from lemmacheck.trusted.judge.reading import Finding, Reading
from lemmacheck.trusted.judge.reals import Unsettled

TERMS_PER_ROW = 50
SHORT = 500  # rows, on which the judge can afford any sum for each row
MAX_OPERATIONS = 20_000_000  # by one reader, beside the terms of its sums

_BLOCK = 32  # cells that are worked out together
_REMEMBERED = 2**20  # numbers of one array
_PER_CALL = 50  # operations, for one value of an integrand
_LONG_SUM = 100
_PATIENCE = 200_000  # terms in long sums, before the work on the rest is foreseen


class Widened(Exact):
    """Each recorded number widened by its rounding. What is settled here is so for whatever the program meant."""

    def number(self, value: int | Fraction) -> Real:
        exact = super().number(value)
        if isinstance(value, Printed) and value.rounding:
            return exact + arb(0, 1) * super().number(value.rounding)
        return exact

    @cached_property
    def operations(self) -> Mapping[str, Callable[..., Real]]:
        exact = Exact(self.bits).operations

        def power(base: Real, exponent: Real) -> Real:
            """A root of what was printed as 0.000 is small. Left without a value, it would blur the whole sum."""
            if self.compare(base, ZERO) is None and exponent > 0 and not arb(exponent).contains_integer():
                return arb(0).union(arb(exact["^"](base.upper(), exponent)))
            return exact["^"](base, exponent)

        return {**exact, "^": power, "sqrt": lambda base: power(base, self.number(Fraction(1, 2)))}


class _OnDemand(dict[Any, Any]):
    """A table whose elements in `span` are worked out when they are read."""

    def __init__(self, known: Table, span: Container[Any], compute: Callable[[Any], Any]) -> None:
        super().__init__(known)
        self.span, self.compute = span, compute

    def get(self, at: Any, default: Any = None) -> Any:
        return self.compute(at) if at in self.span else super().get(at)


class _Frugal(Evaluation):
    def __init__(self, statement: Statement, input: Input, reals: Exact, rows: int) -> None:
        super().__init__(statement, input, reals)
        self.rows, self.spent, self.operations, self.is_given_up = rows, 0, 0, False
        self.long_sums, self.patience = list[int](), _PATIENCE
        self.leap = 0  # by which a running sum may have to catch up
        self.limit = self.allowance = MAX_TERMS + TERMS_PER_ROW * rows
        self._at_full_length = dict(self.integers)

    def given_spans(self, name: str) -> tuple[range, ...]:
        """One for each index. A sequence has as many elements as its input, whichever prefix is being read."""
        firsts, cells = [self.integer(lo)() for lo, _ in self._variables[name].shape], self.input[name]
        lengths = cells.rows.shape if isinstance(cells, Cells) else (len(cells),)
        return tuple(range(first, first + length) for first, length in zip(firsts, lengths, strict=False))

    def numbers(self, cells: Cells, rows: Rows) -> list[Real]:
        if isinstance(self.reals, Widened):
            return list(map(self.reals.number, Cells(cells.column, rows, cells.fixed)))
        return cells.rationals(rows)

    def defined(self, name: str) -> Table:
        """Without the elements that are left until they are read."""
        return self._table(name)

    def _work(self, count: int) -> None:
        """On coordinates, integrals and series, where a single term may be dear."""
        self.operations += count
        if self.is_exhausted:
            self.is_given_up = True
            raise Unsettled("too many operations")

    @property
    def is_exhausted(self) -> bool:
        return self.operations > MAX_OPERATIONS

    def _limit(self, node: Call) -> Thunk:
        limit = super()._limit(node)

        def counted() -> Any:
            self._work(0)
            before = next(self.calls)
            try:
                return limit()
            finally:
                self.operations += (next(self.calls) - before - 1) * _PER_CALL

        return counted

    def _spend(self, terms: int) -> None:
        """More long sums than there are ranges must have been begun afresh, and would be again at every row."""
        if terms > _LONG_SUM + self.leap and terms * self.rows > 2 * self.allowance and not self.is_given_up:
            self.long_sums.append(terms)
            self.is_given_up = (
                len(self.long_sums) > 2 * len(self.statement.ranges) and sum(self.long_sums) > self.patience
            )
        if self.is_given_up or self.spent + terms > self.limit:
            raise Unsettled("too many terms")
        self.spent += terms

    def _given(self, name: str) -> Table:
        if not isinstance(cells := self.input[name], Cells):
            return super()._given(name)
        (span,) = self.given_spans(name)

        @lru_cache(2**12)
        def block(start: int) -> list[Real]:
            return self.numbers(cells, cells.rows[start : start + _BLOCK])

        return _OnDemand({}, span, lambda at: block((at - span.start) & -_BLOCK)[(at - span.start) % _BLOCK])

    def _define(self, stage: Stage) -> None:
        """At full length, whichever prefix is being read. A sum for each element is left until that is read."""
        current, piece, spent = dict(self.integers), stage[0], self.spent
        self.integers |= self._at_full_length
        try:
            span, known = self.span(piece.over.lo, piece.over.hi), self._tables.get(piece.sequence, {})
            if len(stage) == 1 and self._can_wait(piece) and not any(at in span for at in known):
                self._tables[piece.sequence] = _OnDemand(known, span, self._element_of(piece))
            else:
                super()._define(stage)
        finally:
            self.integers |= current
            self.spent = spent

    def _can_wait(self, piece: Piece) -> bool:
        is_last = not any(other.sequence == piece.sequence for stage in self._pending for other in stage)
        has_sum = any(isinstance(node, Reduce) for node in walk(piece.body))
        return self.rows > SHORT and is_last and has_sum and piece.sequence not in piece.free

    def _element_of(self, piece: Piece) -> Callable[[int], Any]:
        body, integers, index = self.value(piece.body), self.integers, piece.over.index

        @lru_cache(2**16)
        def element(at: int) -> Any:
            outer, integers[index] = integers.get(index, 0), at
            try:
                return body()
            finally:
                integers[index] = outer

        return element


class _Grid(tuple[range, ...]):
    """The keys of a family."""

    def __contains__(self, key: Any) -> bool:
        return all(at in span for at, span in zip(key, self, strict=True))


class _Lenient(Linear):
    """A matrix that is within its rounding of a symmetric one counts as that."""

    def _symmetric(self, matrix: Matrix) -> Matrix:
        return matrix if self.are_equal(matrix, transpose(matrix)) is None else super()._symmetric(matrix)


class _FrugalObjects(_Frugal, ObjectEvaluation):
    """The work on coordinates has a limit of its own, and only the newest vectors are remembered."""

    def __init__(self, statement: Statement, input: Input, reals: Exact, rows: int) -> None:
        super().__init__(statement, input, reals, rows)
        self.linear = _Lenient(reals) if isinstance(reals, Widened) else self.linear
        self._dim = self.dim if statement.has_vectors else 1
        self.patience //= self._dim
        self._inner = {self._dim, *(len(input[v.name]) for v in statement.variables if v.across)}

    def relates(self, relation: str, kind: Kind, left: Any, right: Any) -> bool | None:
        self._work(1 if kind.is_scalar else operations(Call(relation, (Name("", kind=kind),) * 2), self._dim))
        return super().relates(relation, kind, left, right)

    def _spend(self, terms: int) -> None:
        """A sum over coordinates starts afresh at each row, yet takes linear time."""
        self._work(4 * terms)
        if terms not in self._inner or terms == 1:
            super()._spend(terms)

    def _remembered(self, node: Expr, thunk: Thunk) -> Thunk:
        names, cost = self._moving(node.free), operations(node, self._dim)

        @lru_cache(4)
        def value(*_: int | None) -> Any:
            self._work(cost)
            return thunk()

        return lambda: value(*map(self.integers.get, names))

    def _given(self, name: str) -> Table:
        if not isinstance(cells := self.input[name], Cells):
            return ObjectEvaluation._given(self, name)
        grid = _Grid(self.given_spans(name))

        def nested(rows: Any) -> Any:
            return tuple(map(nested, rows) if rows.ndim > 1 else self.numbers(cells, rows))

        @lru_cache(_REMEMBERED * prod(map(len, grid)) // max(1, cells.rows.size) + 4)
        def element(key: tuple[int, ...]) -> Any:
            rows = cells.rows[tuple(at - span.start for at, span in zip(key, grid, strict=True))]
            self._work(rows.size * (8 if isinstance(self.reals, Widened) else 2))
            return nested(rows) if rows.ndim else nested(rows[None])[0]

        return _OnDemand({}, grid, element)

    def _can_wait(self, piece: Piece) -> bool:
        return False


class Reader(Examination):
    """Use it inside `reals.arithmetic.working()`."""

    evaluation: _Frugal

    def __init__(self, statement: Statement, input: Input, reals: Exact, rows: int) -> None:
        super().__init__(statement, input, reals)
        self.evaluation = (_FrugalObjects if has_axes(statement) else _Frugal)(statement, input, reals, rows)

    @cached_property
    def _misshapen(self) -> Reading | None:
        """The binding has seen to the shapes."""
        return None

    def at(self, integers: Mapping[str, int], link: Link, measured: bool, afresh: bool) -> tuple[Finding, Any]:
        """The finding and the sides of one more instance, which has an allowance of its own.

        Its work is held against it alone if it is read `afresh`, and otherwise against the whole run of instances.
        """
        evaluation = self.evaluation
        if afresh:
            evaluation.long_sums, evaluation.is_given_up = [], False
        evaluation.leap = 0 if afresh else max(at - evaluation.integers.get(name, 0) for name, at in integers.items())
        evaluation.integers |= integers
        evaluation.limit = evaluation.spent + evaluation.allowance
        instance = self._instance(link, measured)
        return instance.finding, instance.sides
