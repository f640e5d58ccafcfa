"""Claims about a run, as a program whose clock is the horizon T.

An element is a series of the run, delayed; and a `forall` is its newest instance.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any

from lemmacheck.language.claim import Draft, check
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Number, Reduce, call, number, substitute
from lemmacheck.monitor.engine.program import Offsets, Program, Unsupported, offset, whole
from lemmacheck.monitor.engine.stream import STARTED
from lemmacheck.settings.catalogue import VOCABULARIES

SEQUENCES = ("x", "y", "g", "M", "eta", "Z")

_NOW = {"T": 0}
_LONGEST_DELAY = 8
# What holds for every point or vector is tried on one.
_SPECIMENS = {Kind.POINT: "a vertex", Kind.INNER: "centre", Kind.VECTOR: "a loss"}


@dataclass(frozen=True)
class Comparison:
    """A link. It has an instance from horizon `start` on, wherever every series in `conditions` is positive."""

    link: Link
    left: int
    right: int
    start: int
    conditions: tuple[int, ...]


class RunProgram(Program):
    """`known` holds the names that have values."""

    def __init__(self, functions: Container[str], known: Container[str]) -> None:
        super().__init__(functions)
        self.known = known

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
            offsets[over.index] = offset(over.hi, _NOW)
            start = whole(over.lo) - offsets[over.index]
        if start < 1:
            raise Unsupported
        return Comparison(link, self.series(link.left, offsets), self.series(link.right, offsets), start, conditions)

    def _condition(self, link: Link) -> int:
        if not link.is_inequality:
            raise Unsupported
        return self.series(_over_all("min", link, call("-", link.larger, link.smaller)), _NOW)

    def series(self, node: Expr, offsets: Offsets) -> int:
        match node:
            case Name(name) if name in self.known and name not in offsets:
                return self.place("given", detail=name)
            case Element("y", Number(value)) if value == 0:
                return self.place("given", detail="centre")
            case Element(sequence, Number(value)) if value == 1:
                return self.place("first", self._sequence(sequence))
            case Element(sequence, index):
                return self._delayed(sequence, -offset(index, offsets))
        return super().series(node, offsets)

    def place(self, name: str, *args: int, detail: Any = None) -> int:
        if name in STARTED and detail < 1:  # no term may come before T = 1
            raise Unsupported
        return super().place(name, *args, detail=detail)

    def _sequence(self, name: str) -> int:
        if name == "average":
            return self.place(
                "/", self.place("running sum", self._sequence("x"), detail=1), self.place("clock", detail=0)
            )
        if name not in SEQUENCES:
            raise Unsupported
        return self.place("given", detail=name)

    def _delayed(self, name: str, lag: int) -> int:
        if not 0 <= lag <= _LONGEST_DELAY:
            raise Unsupported
        series = self._sequence(name)
        if name == "y" and lag:
            series, lag = self.place("delayed", series, self.place("given", detail="centre"), detail=1), lag - 1
        return self.place("delayed", series, detail=lag) if lag else series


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
