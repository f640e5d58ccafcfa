"""Where the variables of a goal range: what is known of them, and float samples on which a plan is tried first."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import Call, Expr, Name, Number, call, substitute
from lemmacheck.prove.analysis.forms import over
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.terms import ONE, ZERO

SAMPLES = 400
FEWEST = 8
ROUNDING, UNDERFLOW = 4e-15, 1e-300

Floats = Any

_OPERATIONS: dict[str, Any] = {
    **{name: function.floats for name, function in FUNCTIONS.items()},
    "pi": lambda: np.float64(np.pi),
    "^": np.power,
    "min": lambda *args: reduce(np.minimum, args),
    "max": lambda *args: reduce(np.maximum, args),
}


class Positive(NamedTuple):
    """`gap > 0`, or `gap >= 0`."""

    gap: Expr
    is_strict: bool = False


class Region:
    def __init__(self, facts: tuple[Positive, ...], points: Mapping[str, Floats]) -> None:
        self.facts, self.points = facts, points
        self._size = min(map(len, points.values()), default=SAMPLES)
        self._measures: dict[Expr, tuple[Floats, Floats]] = {}
        self._signs: dict[Expr, int | None] = {}
        self._bounds: dict[tuple[str, int], list[Expr]] = {}
        self._limits: dict[tuple[str, int], Expr | None] = {}

    def __len__(self) -> int:
        return self._size

    def values(self, node: Expr) -> Floats:
        return self._spread(self._measured(node)[0])

    def signs(self, node: Expr) -> Floats:
        """At each sample 1 or -1; 0 where it is lost in rounding; NaN where there is no value."""
        value, error = self._measured(node)
        return self._spread(np.sign(value) * (abs(value) > error) + 0 * error)

    def sign(self, node: Expr) -> int | None:
        """0 if it seems to vanish throughout, and None if it takes both signs or seldom has a value."""
        if node not in self._signs:
            signs = self.signs(node)
            above, below = bool((signs > 0).any()), bool((signs < 0).any())
            self._signs[node] = None if (above and below) or 2 * np.isnan(signs).sum() > len(self) else above - below
        return self._signs[node]

    def is_nonzero(self, node: Expr) -> bool:
        """Whether no sample is a zero. Away from the edges, it is more likely to be merely tiny."""
        if isinstance(node, Call) and node.function in ("exp", "^", "/", "*", "neg"):  # these may underflow
            return all(map(self.is_nonzero, node.args[: {"exp": 0, "*": 2}.get(node.function, 1)]))
        vanishes = self.signs(node) == 0
        return not (vanishes.any() and (vanishes.all() or (vanishes & self._edges).any()))

    def bounds(self, x: str, side: int) -> list[Expr]:
        """What the facts put above x, or with a side of -1 below it."""
        if (x, side) not in self._bounds:
            lines = (solved(gap, x) for gap, _ in self.facts if gap.free - {x} <= self.points.keys())
            fitting = (line for line in lines if line and line[0].free <= self.points.keys())
            self._bounds[x, side] = list(dict.fromkeys(end for rate, end in fitting if self.sign(rate) == -side))
        return self._bounds[x, side]

    def limit(self, x: str, side: int) -> Expr | None:
        """The nearest constant that seems to bound x."""
        if (x, side) not in self._limits:
            self._limits[x, side] = None
            extremes = (c for bound in self.bounds(x, side) for c in self._corners(bound))
            fitting = (c for c in (*extremes, ZERO) if self.sign(call("-", c, Name(x))) in (side, 0))
            self._limits[x, side] = min(fitting, key=lambda c: side * self.values(c)[0], default=None)
        return self._limits[x, side]

    def drawn(self, x: str, *facts: Positive) -> Region:
        """With these facts too, and x drawn afresh between its bounds."""
        kept = np.arange(SAMPLES) % len(self) if len(self) else np.arange(0)
        others = Region(self.facts + facts, {name: values[kept] for name, values in self.points.items() if name != x})
        dice = np.random.default_rng([len(others.facts), *x.encode()]).random((3, len(others)))
        low, high = (others._nearest(x, side) for side in (-1, 1))
        return others.having(x, _between(low, high, *dice)).filtered()

    def given(self, fact: Positive) -> Region:
        narrower = Region((*self.facts, fact), self.points).filtered()
        free = [x for x in sorted(fact.gap.free) if solved(fact.gap, x)] if 2 * len(narrower) < SAMPLES else []
        return max((narrower, *(self.drawn(x, fact) for x in free[-2:])), key=len)

    def having(self, x: str, values: Floats, *facts: Positive) -> Region:
        return Region(self.facts + facts, {**self.points, x: values})

    def filtered(self) -> Region:
        kept = np.ones(len(self), bool)
        for gap, is_strict in self.facts:
            if gap.free <= self.points.keys():
                kept &= self.signs(gap) >= is_strict
        return self if kept.all() else Region(self.facts, {x: values[kept] for x, values in self.points.items()})

    @cached_property
    def _edges(self) -> Floats:
        tight = (self.signs(fact.gap) == 0 for fact in self.facts if not fact.is_strict)
        return reduce(np.logical_or, (each for each in tight if not each.all()), np.False_)

    def _spread(self, values: Floats) -> Floats:
        return values if values.ndim else np.full(len(self), values)

    def _nearest(self, x: str, side: int) -> Floats:
        ends = (side * self.values(bound) for bound in self.bounds(x, side))
        return side * reduce(np.fmin, ends, np.full(len(self), np.inf))

    def _corners(self, node: Expr) -> Iterator[Expr]:
        """Its values where each variable is at a limit."""
        if not node.free:
            yield node
        for side in (-1, 1) if 0 < len(node.free) <= 2 else ():
            with suppress(Unwieldy):
                if (end := self.limit(x := min(node.free), side)) is not None:
                    yield from self._corners(at(node, x, end))

    def _measured(self, node: Expr) -> tuple[Floats, Floats]:
        """Values, and roughly how far rounding may have moved them."""
        if (found := self._measures.get(node)) is None:
            if isinstance(node, Call):
                value, error = _applied(node.function, [self._measured(arg) for arg in node.args])
            else:
                value, error = _float(node) if isinstance(node, Number) else self.points[min(node.free)], 0.0
            found = self._measures[node] = value, error + ROUNDING * abs(value) + UNDERFLOW
        return found


def at(node: Expr, x: str, point: Expr) -> Expr:
    return simplified(substitute(node, {x: point}))


@lru_cache(4096)
def solved(gap: Expr, x: str) -> tuple[Expr, Expr] | None:
    """(a, b), if the gap is a*(x - b)."""
    if x not in gap.free:
        return None
    parts, bottom = quotient(gap).grouped(lambda each: x in each.free), quotient(gap).sides[1]
    if Name(x) not in parts or not parts.keys() <= {Name(x), ONE}:
        return None
    return over(parts[Name(x)], bottom), simplified(over(call("neg", parts.get(ONE, ZERO)), parts[Name(x)]))


def _between(low: Floats, high: Floats, kind: Floats, place: Floats, side: Floats) -> Floats:
    """Evenly, or by order of magnitude near an end, or at an end."""
    share = np.where(kind < 0.5, place / 2, 10 ** (-4 * place) / 2) * (kind < 0.9)
    distance = np.where(kind < 0.5, 6 * place, 10 ** (6 * place - 3)) * (kind < 0.95)
    inside = np.where(side < 0.5, low + share * (high - low), high - share * (high - low))
    anywhere = np.where(side < 0.5, distance, -distance)
    above = np.where(np.isfinite(high), inside, low + distance)
    return np.where(np.isfinite(low), above, np.where(np.isfinite(high), high - distance, anywhere))


def _float(node: Number) -> Floats:
    if abs(node.value) > 1e300:
        raise Unwieldy
    return np.float64(node.value)


def _applied(function: str, args: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    match function, args:
        case "+" | "-", [(a, e), (b, f)]:
            return a + b if function == "+" else a - b, e + f
        case "neg", [(a, e)]:
            return -a, e
        case "*", [(a, e), (b, f)]:
            return a * b, abs(a) * f + (abs(b) + f) * e
        case "/", [(a, e), (b, f)]:
            value = a / np.where(abs(b) > f, b, np.nan)
            return value, (e + abs(value) * f) / abs(b)
    operation, values = _OPERATIONS[function], [a for a, _ in args]
    value = operation(*values)
    loose = args[:1] if function == "^" and not values[1].ndim else args  # a whole exponent must stay one
    moved = (operation(*values[:i], a + e, *values[i + 1 :]) for i, (a, e) in enumerate(loose))
    return value, sum(np.fmax(abs(other - value), 0) for other in moved)
