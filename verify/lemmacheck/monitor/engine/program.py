"""Expressions as one program of operations on series, each of which has a value at every step of a clock.

An index is always the clock plus a fixed offset. So a sum from a fixed start is a running total, and one over a window
is made of delayed copies of its terms. What several expressions share is computed once.
"""

from collections.abc import Container, Mapping
from functools import lru_cache, reduce
from typing import Any, NamedTuple

from lemmacheck.language.algebra import linear, never_negative
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.laws import domain, meaning
from lemmacheck.language.tree import AND, RELATIONS, Call, Expr, Name, Number, Reduce, call, number

Offsets = Mapping[str, int]
"""How far each index in scope lies from the clock."""

_SIGNS = {"sum": "+", "prod": "*", "min": "min", "max": "max"}
_WIDEST = 2**20  # window
_WRITTEN_OUT = 256  # terms of a window, where they depend on its place

_linear = lru_cache(256)(linear)


class Unsupported(Exception):
    """The expression is not a series that a stream can compute."""


class Operation(NamedTuple):
    name: str
    args: tuple[int, ...] = ()  # places in the program
    detail: Any = None


class Program:
    """A source of numbers extends `series` to its own names and elements."""

    def __init__(self, functions: Container[str]) -> None:
        self.functions = functions
        self.operations: dict[Operation, int] = {}
        self.width = 1  # the most numbers in one step of one series

    def series(self, node: Expr, offsets: Offsets) -> int:
        """The place of the node's series. That has a value only where the node has one."""
        match node:
            case Number(value):
                return self.place("number", detail=value)
            case Name(name) if name in offsets:
                return self.place("clock", detail=offsets[name])
            case Reduce():
                return self.reduction(node, offsets)
            case Call("^", (base, Number(value))) if value in range(1, 9):
                return self._combined("*", [self.series(base, offsets)] * int(value))
            case Call("*", (Number(value), factor)) if value == 0:  # as `grad` asks whether a function has a value
                return self.place("0 times", self.series(factor, offsets))
            case Call("min" | "max" as function, args):
                return self._combined(function, [self.series(arg, offsets) for arg in args])
            case Call(relation, (a, b)) if relation in RELATIONS and a.kind.is_scalar:
                return self.place(f"{relation} 0", self.series(call("-", a, b), offsets))
            case Call(function, truths) if function == AND:
                return self._combined("min", [self.series(truth, offsets) for truth in truths])
            case Call(function) if function in self.functions:
                return self._call(node, offsets)
        raise Unsupported

    def reduction(self, node: Reduce, offsets: Offsets) -> int:
        lo, end = node.over.lo, offset(node.over.hi, offsets)
        if lo.free.isdisjoint(offsets):
            return self._running(node, lo, end, offsets)
        match lo:
            case Call("max", (_, _) as bounds):
                fixed, moving = sorted(bounds, key=lambda bound: not bound.free.isdisjoint(offsets))
                start = offset(moving, offsets)
                is_plain = inner_free(node).isdisjoint(offsets)
                early = self._running(node, fixed, end, offsets) if is_plain else self.place("missing")
                return self.place("until", early, self._window(node, start, end, offsets), detail=whole(fixed) - start)
        return self._window(node, offset(lo, offsets), end, offsets)

    def place(self, name: str, *args: int, detail: Any = None) -> int:
        return self.operations.setdefault(Operation(name, args, detail), len(self.operations))

    def _call(self, node: Call, offsets: Offsets) -> int:
        function = FUNCTIONS.get(node.function)
        if function and not function.slope and (simpler := meaning(node)):
            place = self.series(simpler, offsets)
        else:
            place = self.place(node.function, *(self.series(arg, offsets) for arg in node.args))
        for link in domain(node) if function else ():
            condition = link.left if link.right == number(0) else call("-", link.left, link.right)
            if not (link.relation == ">=" and never_negative(condition)):
                place = self.place("provided", place, self.series(condition, offsets), detail=link.relation)
        return place

    def _running(self, node: Reduce, lo: Expr, end: int, offsets: Offsets) -> int:
        terms, start = self._terms(node, end, offsets), whole(lo) - end
        if node.function == "prod":
            zero, one = (self.series(number(value), {}) for value in (0, 1))
            return self.place("recurrence", terms, zero, one, detail=start)
        return self.place(f"running {node.function}", terms, detail=start)

    def _window(self, node: Reduce, start: int, end: int, offsets: Offsets) -> int:
        """A window is two of half its width, so the work grows with the logarithm of that, and nothing cancels."""
        sign, width = _SIGNS[node.function], end + 1 - start
        if not 0 < width <= _WIDEST:
            raise Unsupported
        if width <= _WRITTEN_OUT and not inner_free(node).isdisjoint(offsets):
            scopes = ({**offsets, node.over.index: at} for at in range(start, end + 1))
            return self._combined(sign, [self.series(node.body, scope) for scope in scopes])
        window = terms = self._terms(node, end, offsets)
        for shift in reversed(range(width.bit_length() - 1)):
            window = self.place(sign, window, self.place("delayed", window, detail=width >> (shift + 1)))
            if width >> shift & 1:
                window = self.place(sign, terms, self.place("delayed", window, detail=1))
        return window

    def _terms(self, node: Reduce, end: int, offsets: Offsets) -> int:
        if not inner_free(node).isdisjoint(offsets):
            raise Unsupported
        return self.series(node.body, {node.over.index: end})

    def _combined(self, function: str, places: list[int]) -> int:
        return reduce(lambda a, b: self.place(function, a, b), places)


def inner_free(node: Reduce) -> frozenset[str]:
    """What the terms depend on, besides their own index."""
    return node.body.free - {node.over.index}


def offset(index: Expr, offsets: Offsets) -> int:
    """How far this index lies from the clock."""
    if isinstance(index, Name) and index.name in offsets:
        return offsets[index.name]
    terms, constant = _linear(index)
    match list(terms.items()):
        case [(Name(name), 1)] if name in offsets and index.free == {name} and constant.denominator == 1:
            return offsets[name] + int(constant)
    raise Unsupported


def whole(node: Expr) -> int:
    terms, constant = _linear(node)
    if terms or node.free or constant.denominator != 1:
        raise Unsupported
    return int(constant)
