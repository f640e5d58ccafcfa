"""The judge on a long log: it reads only what is asked of it, and gives up early on what would take too long."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, cast

from flint import arb

from lemmacheck.files.columns import Printed
from lemmacheck.language.statement import Input, Link, Piece, Stage, Statement
from lemmacheck.language.tree import Reduce, walk
from lemmacheck.monitor.recorded.cells import Cells
from lemmacheck.trusted.judge.evaluation import MAX_TERMS, Evaluation, Table
from lemmacheck.trusted.judge.exact import ZERO, Exact, Real
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.trusted.judge.reals import Unsettled

TERMS_PER_ROW = 50
SHORT = 500  # rows, on which the judge can afford any sum for each row

_BLOCK = 32  # cells that are worked out together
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


class _OnDemand(dict[int, Any]):
    """A table whose elements in `span` are worked out when they are read."""

    def __init__(self, known: Table, span: range, compute: Callable[[int], Any]) -> None:
        super().__init__(known)
        self.span, self.compute = span, compute

    def get(self, at: int, default: Any = None) -> Any:
        return self.compute(at) if at in self.span else super().get(at)


class _Frugal(Evaluation):
    def __init__(self, statement: Statement, input: Input, reals: Exact, rows: int) -> None:
        super().__init__(statement, input, reals)
        self.rows, self.spent, self.is_given_up = rows, 0, False
        self.long_sums: list[int] = []
        self.leap = 0  # by which a running sum may have to catch up
        self.limit = self.allowance = MAX_TERMS + TERMS_PER_ROW * rows
        self._at_full_length = dict(self.integers)

    def given_span(self, name: str) -> range:
        bounds = self._variables[name].bounds
        assert bounds is not None
        first = self.integer(bounds[0])()
        return range(first, first + len(cast(Sequence[Fraction], self.input[name])))

    def defined(self, name: str) -> Table:
        """Without the elements that are left until they are read."""
        return self._table(name)

    def _spend(self, terms: int) -> None:
        """More long sums than there are ranges must have been begun afresh, and would be again at every row."""
        if terms > _LONG_SUM + self.leap and terms * self.rows > 2 * self.allowance and not self.is_given_up:
            self.long_sums.append(terms)
            self.is_given_up = len(self.long_sums) > 2 * len(self.statement.ranges) and sum(self.long_sums) > _PATIENCE
        if self.is_given_up or self.spent + terms > self.limit:
            raise Unsettled("too many terms")
        self.spent += terms

    def _given(self, name: str) -> Table:
        span, cells = self.given_span(name), self.input[name]
        if not isinstance(cells, Cells):
            return super()._given(name)

        @lru_cache(2**12)
        def block(start: int) -> list[Real]:
            part = slice(start, start + _BLOCK)
            return [*map(self.reals.number, cells[part])] if isinstance(self.reals, Widened) else cells.rationals(part)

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


class Reader(Examination):
    """Use it inside `reals.arithmetic.working()`."""

    evaluation: _Frugal

    def __init__(self, statement: Statement, input: Input, reals: Exact, rows: int) -> None:
        super().__init__(statement, input, reals)
        self.evaluation = _Frugal(statement, input, reals, rows)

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
