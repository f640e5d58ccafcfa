"""The expressions of a statement about numbers at one input, in any `Reals`.

Each expression is compiled to a closure that reads the current indices. Reductions remember their partial results,
so nested prefix sums, and a statement read at every prefix of its input, cost time linear in the length.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from fractions import Fraction
from functools import cached_property
from heapq import merge
from itertools import count, repeat
from typing import Any, Self, TypeVar

from lemmacheck.language.algebra import never_negative
from lemmacheck.language.statement import Input, Stage, Statement
from lemmacheck.language.tree import AND, Call, Element, Expr, Kind, Lambda, Name, Number, Range, Reduce
from lemmacheck.language.values import number_text
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.limits.forms import compiled_limit
from lemmacheck.trusted.judge.reals import RING, SAFE_ROOT, TRUE_ORDERS, NoValue, Reals, Undefined, Unsettled
from lemmacheck.typeset.text import text

MAX_TERMS = 3_000_000

T = TypeVar("T")
Thunk = Callable[[], Any]
Table = dict[Any, Any]  # a sequence's elements; for one without a value, the reason


class Evaluation:
    """`integers` holds the integer variables and the current indices. Lower the horizon there to read a prefix."""

    def __init__(self, statement: Statement, input: Input, reals: Reals) -> None:
        self.statement, self.input, self.reals = statement, input, reals
        self.integers: dict[str, int] = _integers(statement, input)
        self._variables = {variable.name: variable for variable in statement.variables}
        self._fixed = self._variables.keys() - {statement.horizon}
        self._compiled: dict[Expr, Thunk] = {}
        self._tables: dict[str, Table] = {}
        self._pending = list(statement.stages)
        self._broken: dict[str, NoValue] = {}  # sequences whose very range has no value
        self._terms = 0
        self._bound: dict[str, Any] = {}  # the parameters that are not integers
        self.calls = count()
        self._outer: Self | None = None

    def value(self, node: Expr) -> Thunk:
        if node not in self._compiled:
            outer = self._outer if self._outer and node.free.isdisjoint(self._bound) else None
            self._compiled[node] = outer.value(node) if outer else self._compile(node)
        return self._compiled[node]

    def function(self, node: Lambda) -> Callable[[Any], Any]:
        name, is_index = node.parameter.name, self._is_index(node.parameter)
        if not is_index:
            self._bound.setdefault(name, None)
        body = self.value(node.body)

        def applied(argument: Any) -> Any:
            check_time()
            with self.binding({node.parameter: argument}):
                return body()

        return applied

    @contextmanager
    def binding(self, arguments: Mapping[Name, Any]) -> Iterator[None]:
        """An integer parameter is an index. For any other, `integers` holds the number of the call, to remember by."""
        indices = {p.name: self.integers.get(p.name, 0) for p in arguments}
        others = {p.name: self._bound.get(p.name) for p in arguments if not self._is_index(p)}
        for parameter, argument in arguments.items():
            self.integers[parameter.name] = next(self.calls) if parameter.name in others else argument
            if parameter.name in others:
                self._bound[parameter.name] = argument
        try:
            yield
        finally:
            self.integers.update(indices)
            self._bound.update(others)

    def _is_index(self, parameter: Name) -> bool:
        return parameter.kind is Kind.INT and parameter.name not in self._bound

    def lifted(self, reals: Any, *parameters: Name) -> Self:
        """An evaluation whose functions take wider numbers, such as polynomials. They must mix with this one's.

        An integer parameter takes them only if it is named here.
        """
        wider = copy(self)
        wider.reals, wider._outer, wider._compiled = reals, self, {}
        wider._bound = dict.fromkeys(parameter.name for parameter in parameters)
        return wider

    def relates(self, relation: str, kind: Kind, left: Any, right: Any) -> bool | None:
        """None if it is not certain."""
        order = self.reals.compare(left, right)
        return None if order is None else order in TRUE_ORDERS[relation]

    def integer(self, node: Expr) -> Callable[[], int]:
        if self._outer and node.free.isdisjoint(self._bound):
            return self._outer.integer(node)
        integers = self.integers
        match node:
            case Number(constant) if constant.denominator == 1:
                return lambda: constant.numerator
            case Name(name) if node.kind is Kind.INT and name not in self._bound and name not in self.statement.random:
                return lambda: integers[name]
            case Call(sign, (left, right)) if sign in RING and node.kind is Kind.INT:
                combine, a, b = RING[sign], self.integer(left), self.integer(right)
                return lambda: combine(a(), b())
        return applied_to(self.reals.integer, [self.value(node)], node)

    def span(self, lo: Expr, hi: Expr) -> range:
        return range(self.integer(lo)(), self.integer(hi)() + 1)

    def fold(
        self, over: Range, free: frozenset[str], term: Callable[[], T], combine: Callable[[T, T], T]
    ) -> Callable[[], T | None]:
        """`term`, which reads the names in `free`, combined over a range; None if the range is empty."""
        lo, hi, integers, index = self.integer(over.lo), self.integer(over.hi), self.integers, over.index
        names = self._moving(free - {index})
        backward = bool(self._moving(over.lo.free)) and set(self._moving(over.hi.free)) <= {self.statement.horizon}
        known: tuple[int | None, ...] = ()
        partials: list[T] = []

        def folded() -> T | None:
            nonlocal known
            first, last = lo(), hi()
            if last < first:
                return None
            key = (last if backward else first, *map(integers.get, names))
            if key != known:
                known = key
                partials.clear()
            if len(partials) <= last - first:
                self._spend(last - first + 1 - len(partials))
                outer = integers.get(index, 0)
                try:
                    for k in range(len(partials), last - first + 1):
                        check_time()
                        integers[index] = last - k if backward else first + k
                        new = term()
                        if k:
                            new = combine(new, partials[-1]) if backward else combine(partials[-1], new)
                        partials.append(new)
                finally:
                    integers[index] = outer
            return partials[last - first]

        return folded

    def revise(self, name: str, at: int, value: Fraction) -> None:
        """Change an element of the input that nothing has read yet."""
        self._table(name)[at] = self.reals.number(value)

    def faults(self) -> list[NoValue]:
        """Why some of the claim's definitions have no value."""
        faults = list(self._faulty_elements)
        for constant in self.statement.constants:  # these may depend on the horizon
            try:
                self.value(constant)()
            except NoValue as fault:
                faults.append(fault)
        return [*faults, *self._broken.values()]

    @cached_property
    def _faulty_elements(self) -> list[NoValue]:
        faults: list[NoValue] = []
        for name in dict.fromkeys(piece.sequence for piece in self.statement.pieces):
            with suppress(Unsettled):
                faults += [element for element in self._table(name).values() if isinstance(element, NoValue)]
        return faults

    def _moving(self, names: frozenset[str]) -> list[str]:
        """Those of the names that may be indices, or the horizon."""
        return sorted(names - self._fixed)

    def _spend(self, terms: int) -> None:
        if self._outer:
            self._outer._spend(terms)
        elif self._terms + terms > MAX_TERMS:
            raise Unsettled(f"more than {MAX_TERMS:,} terms")
        else:
            self._terms += terms

    def _compile(self, node: Expr) -> Thunk:
        match node:
            case Number(constant):
                exact = self.reals.number(constant)
                return lambda: exact
            case Name(name) if name in self._bound:
                bound = self._bound
                return lambda: bound[name]
            case Name(name) if node.kind is Kind.INT:
                number, integers = self.reals.number, self.integers
                return lambda: number(integers[name])
            case Name(name):
                found = self._number(name)
                return lambda: found
            case Element():
                return self._element(node)
            case Reduce():
                return self._reduction(node)
            case Call("if", parts):
                condition, a, b = map(self.value, parts)
                return lambda: a() if condition() != 0 else b()
            case Call() if node.kind is Kind.TRUTH:
                return self._truth(node)
            case Call("integral" | "series", _):
                return self._limit(node)
        assert isinstance(node, Call)
        applied = applied_to(self._operation(node), [self.value(arg) for arg in node.args], node)
        return applied if node.free - self._fixed else self._remembered(node, applied)

    def _limit(self, node: Call) -> Thunk:
        """That it has no value is remembered too, since finding that is the most work."""
        compute = applied_to(compiled_limit(self, node), [], node)

        def attempt() -> Any:
            try:
                return compute()
            except NoValue as fault:
                check_time()
                return fault

        def limit() -> Any:
            if isinstance(found := remembered(), NoValue):
                raise found.with_traceback(None)
            return found

        remembered = self._remembered(node, attempt)
        return limit

    def twin(self, reals: Reals, node: Expr) -> Thunk:
        """The node in other numbers, at the present indices."""
        twin = type(self)(self.statement, self.input, reals)

        def value() -> Any:
            if not node.free.isdisjoint(self._bound):
                raise Unsettled("it depends on what ranges outside it")
            twin.integers.update(self.integers)
            return twin.value(node)()

        return value

    def _truth(self, node: Call) -> Thunk:
        def truth(*values: Any) -> Any:
            holds = 0 not in values if node.function == AND else self.relates(node.function, node.args[0].kind, *values)
            if holds is None:
                raise Unsettled("its sides are too close to tell apart")
            return self.reals.number(int(holds))

        return applied_to(truth, list(map(self.value, node.args)), node)

    def _operation(self, node: Call) -> Callable[..., Any]:
        if node.function == "sqrt" and never_negative(node.args[0]):
            return self.reals.operations[SAFE_ROOT]
        return self.reals.operations[node.function]

    def _remembered(self, node: Expr, thunk: Thunk) -> Thunk:
        names, integers = self._moving(node.free), self.integers
        values: dict[tuple[int | None, ...], Any] = {}

        def remembered() -> Any:
            key = tuple(map(integers.get, names))
            if key not in values:
                values[key] = thunk()
            return values[key]

        return remembered

    def _element(self, node: Element) -> Thunk:
        table, index = self._table(node.sequence), self.integer(node.index)

        def element() -> Any:
            found = table.get(at := index())
            if found is None:
                raise Undefined(f"{text(node)}: there is no element {number_text(at)}")
            if isinstance(found, NoValue):
                raise found.with_traceback(None)
            return found

        return element

    def _reduction(self, node: Reduce) -> Thunk:
        sign = {"sum": "+", "prod": "*"}.get(node.function, node.function)
        folded = self.fold(node.over, node.body.free, self.value(node.body), self.reals.operations[sign])

        def reduction() -> Any:
            if (total := folded()) is not None:
                return total
            if node.function in ("min", "max"):
                raise Undefined(f"{text(node)}: the range is empty")
            return self.reals.number(int(node.function == "prod"))

        return reduction

    def _table(self, name: str) -> Table:
        """A defined sequence is computed when it is first needed, so that a false hypothesis can spare the work."""
        if self._outer:
            return self._outer._table(name)
        while stage := next((s for s in self._pending if any(piece.sequence == name for piece in s)), None):
            self._pending.remove(stage)
            try:
                self._define(stage)
            except NoValue as fault:
                self._broken.update({piece.sequence: fault for piece in stage})
        if name in self._broken:
            raise Unsettled(*self._broken[name].args)
        if name not in self._tables:
            self._tables[name] = self._given(name)
        return self._tables[name]

    def _given(self, name: str) -> Table:
        (bounds,) = self._variables[name].shape
        return dict(enumerate(self._number(name), self.integer(bounds[0])()))

    def _define(self, stage: Stage) -> None:
        tables = [self._tables.setdefault(piece.sequence, {}) for piece in stage]
        spans = [self.span(piece.over.lo, piece.over.hi) for piece in stage]
        self._spend(sum(max(0, span.stop - span.start) for span in spans))
        bodies = [self.value(piece.body) for piece in stage]
        for at, position in merge(*(zip(span, repeat(position)) for position, span in enumerate(spans))):
            check_time()
            self.integers[stage[position].over.index] = at
            try:
                if at in tables[position]:
                    raise Undefined(f"{stage[position].sequence}[{number_text(at)}]: it is defined twice")
                tables[position][at] = bodies[position]()
            except NoValue as fault:
                tables[position][at] = fault

    def _number(self, name: str) -> Any:
        given = self.input[name]
        return list(map(self.reals.number, given)) if isinstance(given, tuple) else self.reals.number(given)


def _integers(statement: Statement, input: Input) -> dict[str, int]:
    return {
        v.name: value for v in statement.variables if v.kind is Kind.INT and isinstance(value := input[v.name], int)
    }


def applied_to(function: Callable[..., Any], args: list[Thunk], node: Expr) -> Thunk:
    def applied() -> Any:
        values = [arg() for arg in args]
        try:
            return function(*values)
        except NoValue as fault:
            raise type(fault)(f"{text(node)}: {fault}") from None

    return applied
