"""Claims as one program of operations on series, each of which has a value at every horizon T.

An index is always the newest step plus a fixed offset. So an element is a series of the run, delayed; a sum is a
running total; and a `forall` is its newest instance. What several claims share is computed once.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

from lemmacheck.language.claim import Draft, check
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Number, Reduce, call, number, substitute
from lemmacheck.settings.catalogue import VOCABULARIES

Offsets = Mapping[str, int]

_NOW = {"T": 0}
_SEQUENCES = ("x", "y", "g", "M", "eta", "Z")
# What holds for every point or vector is tried on one.
_SPECIMENS = {Kind.POINT: "a vertex", Kind.INNER: "centre", Kind.VECTOR: "a loss"}


class Unsupported(Exception):
    """The claim needs something that a run does not give, or that constant memory cannot hold."""


class Operation(NamedTuple):
    name: str
    args: tuple[int, ...] = ()  # places in the program
    detail: Any = None


@dataclass(frozen=True)
class Comparison:
    """A link. It has an instance from horizon `start` on, wherever every series in `conditions` is positive."""

    link: Link
    left: int
    right: int
    start: int
    conditions: tuple[int, ...]


class Program:
    """`known` holds the names and functions that have values."""

    def __init__(self, known: Container[str]) -> None:
        self.known = known
        self.operations: dict[Operation, int] = {}

    def add(self, statement: Statement) -> list[Comparison]:
        """If this raises `Unsupported`, the program is as it was."""
        length = len(self.operations)
        try:
            values, hypotheses = self._bindings(statement)
            conditions = tuple(self._condition(_substituted(link, values)) for link in hypotheses)
            return [self._comparison(_substituted(link, values), conditions) for link in statement.links]
        except Unsupported:
            while len(self.operations) > length:
                self.operations.popitem()
            raise

    def _bindings(self, statement: Statement) -> tuple[dict[str, Expr], list[Link]]:
        """A value for each of the claim's own variables, and the hypotheses that are left to test."""
        setting = _bare(statement.setting)
        values: dict[str, Expr] = {} if "G" in self.known else {"G": _largest_value()}
        hypotheses = [link for link in statement.hypotheses if link not in setting.hypotheses]
        if statement.stages or ("L" in VOCABULARIES[statement.setting or ""].computed and "L" not in self.known):
            raise Unsupported
        for variable in statement.variables:
            if variable.kind in _SPECIMENS:
                values[variable.name] = Name(_SPECIMENS[variable.kind])
            elif variable not in setting.variables:
                bound, factor = next(_lower_bounds(Name(variable.name), hypotheses), (None, None))
                if bound is None or factor is None or variable.kind is not Kind.REAL:
                    raise Unsupported
                least = call("/", _over_all("max", bound, bound.smaller), factor)
                values[variable.name] = substitute(least, values)
                hypotheses[hypotheses.index(bound)] = Link((), factor, ">", number(0))
        return values, hypotheses

    def _comparison(self, link: Link, conditions: tuple[int, ...]) -> Comparison:
        if link.asymptotic or link.relation == "!=" or len(link.ranges) > 1:
            raise Unsupported
        offsets, start = dict(_NOW), 1
        for over in link.ranges:
            offsets[over.index] = offset = _offset(over.hi, _NOW)
            start = _start(over.lo, offset)
        return Comparison(link, self._series(link.left, offsets), self._series(link.right, offsets), start, conditions)

    def _condition(self, link: Link) -> int:
        if not link.is_inequality:
            raise Unsupported
        return self._series(_over_all("min", link, call("-", link.larger, link.smaller)), _NOW)

    def _series(self, node: Expr, offsets: Offsets) -> int:
        match node:
            case Number(value):
                return self._place("number", detail=value)
            case Name(name) if name in offsets:
                return self._delayed(self._place("given", detail="T"), offsets[name])
            case Name(name) if name in self.known and name != "T":
                return self._place("given", detail=name)
            case Element("y", Number(value)) if value == 0:
                return self._place("given", detail="centre")
            case Element(sequence, Number(value)) if value == 1:
                return self._place("first", self._sequence(sequence))
            case Element(sequence, index):
                return self._delayed(self._sequence(sequence), _offset(index, offsets))
            case Reduce("sum" | "min" | "max" as function, over, body):
                offset = _offset(over.hi, offsets)
                terms = self._series(body, {over.index: offset})
                return self._place("running", terms, detail=(function, _start(over.lo, offset)))
            case Call("^", (base, Number(value))) if value in range(1, 9):
                return reduce(lambda a, b: self._place("*", a, b), [self._series(base, offsets)] * int(value))
            case Call("min" | "max" as function, args):
                return reduce(lambda a, b: self._place(function, a, b), [self._series(arg, offsets) for arg in args])
            case Call(function, args) if function in self.known:
                return self._place(function, *(self._series(arg, offsets) for arg in args))
        raise Unsupported

    def _sequence(self, name: str) -> int:
        if name == "average":
            total = self._place("running", self._sequence("x"), detail=("sum", 1))
            return self._place("/", total, self._place("given", detail="T"))
        if name not in _SEQUENCES:
            raise Unsupported
        return self._place("given", detail=name)

    def _delayed(self, series: int, offset: int) -> int:
        if not -8 <= offset <= 0:
            raise Unsupported
        for _ in range(-offset):
            series = self._place("previous", series)
        return series

    def _place(self, name: str, *args: int, detail: Any = None) -> int:
        return self.operations.setdefault(Operation(name, args, detail), len(self.operations))


def _offset(index: Expr, offsets: Offsets) -> int:
    """How far this index lies from the newest step."""
    match index:
        case Name(name) if name in offsets:
            return offsets[name]
        case Call("+" | "-" as sign, (base, Number(value))) if value.denominator == 1:
            return _offset(base, offsets) + int(value if sign == "+" else -value)
    raise Unsupported


def _start(lo: Expr, offset: int) -> int:
    """The first horizon at which a range that ends at this offset is not empty. No term may come before T = 1."""
    start = lo.value - offset if isinstance(lo, Number) else Fraction(0)
    if start < 1 or start.denominator != 1:
        raise Unsupported
    return int(start)


def _lower_bounds(variable: Name, hypotheses: list[Link]) -> Iterator[tuple[Link, Expr]]:
    """The hypotheses `forall(..., a <= variable*factor)`, with their factors. The least value gives the best bound."""
    for link in hypotheses:
        factors = link.larger.args if isinstance(link.larger, Call) and link.larger.function == "*" else (link.larger,)
        if link.ranges and link.relation in ("<=", ">=") and variable in factors:
            factor = next((other for other in factors if other is not factors[factors.index(variable)]), number(1))
            if variable.name not in link.smaller.free and not factor.free & {variable.name, link.ranges[0].index}:
                yield link, factor


def _over_all(function: str, link: Link, body: Expr) -> Expr:
    return reduce(lambda inner, over: Reduce(function, over, inner), reversed(link.ranges), body)


def _substituted(link: Link, values: Mapping[str, Expr]) -> Link:
    return replace(link, left=substitute(link.left, values), right=substitute(link.right, values))


@cache
def _bare(setting: str | None) -> Statement:
    """The inputs and hypotheses of the setting itself, for which the run stands."""
    return check(Draft("setting", "0 = 0", about=setting), VOCABULARIES).statement


@cache
def _largest_value() -> Expr:
    """G as optimistic OGD defines it: the largest dual norm so far."""
    return check(Draft("G", "G >= 0", about="optimistic-ogd"), VOCABULARIES).statement.links[0].left
