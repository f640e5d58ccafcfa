"""An integral or a series, cut into pieces until each is known well enough or the work runs out.

A finite piece is bounded by Taylor coefficients, and one that reaches infinity or a singular end by an expansion. Every
piece is enclosed, so where to cut and when to stop bear only on the width of the result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly

from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.exact import ONE, ZERO, Real
from lemmacheck.trusted.judge.limits import rules
from lemmacheck.trusted.judge.limits.expansions import Expansions
from lemmacheck.trusted.judge.limits.jets import Jets, X, series
from lemmacheck.trusted.judge.reals import NoValue, Unsettled

_BLOCK = 64  # terms that are simply added
_PIECES = 10  # the most pieces, and octaves, for each bit of the goal
_MAX_CALLS = 40_000


class Integrand(NamedTuple):
    """One function, in each kind of number. The terms of a series count as one."""

    is_sum: bool
    at_point: Callable[[Real], Real]
    on_ball: Callable[[arb], Real]
    jets: Jets
    on_jet: Callable[[Any], Any]
    expansions: Expansions
    on_expansion: Callable[[Any], Any]


@dataclass(frozen=True)
class Stretch:
    """The variable is origin + step*u, for start <= u < stop. The integral over u counts `weight` times."""

    origin: Real
    step: Real
    weight: Real
    start: Any = ZERO
    stop: Any = None  # infinity
    far_end: Real | None = None  # where u is 1, if that is an end too


@dataclass
class Piece:
    stretch: Stretch
    value: Real | None = None  # an enclosure
    errors: dict[int, arb] = field(default_factory=dict)  # of the rule of each degree; at 0, of the value itself

    @property
    def error(self) -> arb:
        return min(self.errors.values(), default=arb("inf"))


def enclose(f: Integrand, stretches: list[Stretch], goal: int, calls: Iterator[int]) -> Real:
    """It aims for `goal` bits of the integral of the absolute value. `calls` counts the work, also of inner ones."""
    heap: list[tuple[arb, int, Piece]] = []
    enclosed = heap.copy()  # the last cutting in which every piece had a bound
    order, tolerance, allowance = count(), arb(0), min(4 * goal**2, _MAX_CALLS)
    last_call = next(calls) + allowance
    while True:
        for piece in (_bound(f, stretch) for stretch in stretches):
            tolerance = max(tolerance, (_magnitude(f, piece) / 2**goal).abs_lower())
            heappush(heap, (-piece.error, -next(order), piece))
        if (error := heap[0][2].error).is_finite():
            enclosed = heap.copy()
        worst = heappop(heap)[2].stretch
        octaves = (worst.start if worst.stop is None else worst.stop).height_bits()
        if error <= tolerance or max(len(heap), octaves) > _PIECES * goal or next(calls) > last_call:
            break
        stretches = _cut(worst, f.is_sum)
    if not enclosed:
        raise Unsettled("no bound on it was found")
    tolerance, last_call = max(tolerance, enclosed[0][2].error / 100), last_call + 10 * allowance
    return sum(_value(f, piece, tolerance) if next(calls) < last_call else piece.value for _, _, piece in enclosed)


def _magnitude(f: Integrand, piece: Piece) -> arb:
    """A guess, which errs towards 0."""
    if piece.value is None or abs(piece.value) > 0 or len(piece.errors) == 1:
        return arb(0 if piece.value is None else piece.value)
    with suppress(NoValue):
        centre, _, mass = _extent(f, piece.stretch)
        return max(arb(0), (abs(mass * arb(f.at_point(centre))) - piece.error).lower())
    return arb(0)


def _cut(stretch: Stretch, is_sum: bool) -> list[Stretch]:
    """Towards an end, by ever more octaves at once. The last of the parts is looked at first."""
    start, stop = stretch.start, stretch.stop
    if stretch.far_end is not None:
        half = replace(stretch, stop=ONE / 2, far_end=None)
        return [half, replace(half, origin=stretch.far_end, step=-stretch.step)]
    if stop is None:
        middle = start * 2 ** (2 + start.height_bits() // 3) if start > 0 else fmpq(_BLOCK if is_sum else 1)
    elif start == 0:
        middle = stop / 2 ** (1 + stop.height_bits() // 3)
    else:
        middle = start * 2 ** ((stop / start).height_bits() // 2) if stop > 2 * start else (start + stop) / 2
    parts = [replace(stretch, stop=middle), replace(stretch, start=middle)]
    return parts if stop is None else parts[::-1]


def _bound(f: Integrand, stretch: Stretch) -> Piece:
    check_time()
    if f.is_sum and stretch.stop is not None and stretch.stop - stretch.start <= _BLOCK:
        terms = (f.at_point(stretch.origin + u) for u in range(int(stretch.start), int(stretch.stop)))
        return Piece(stretch, sum(map(arb, terms)), {0: arb(0)})
    piece = Piece(stretch) if stretch.stop is None else _by_taylor(f, stretch)
    if stretch.stop is None or (stretch.start == 0 and len(piece.errors) <= 1):
        with suppress(Unsettled):
            return min(piece, _enclosed(stretch, _by_expansion(f, stretch)), key=lambda each: each.error)
    return piece


def _enclosed(stretch: Stretch, value: arb) -> Piece:
    return Piece(stretch, value, {0: value.rad()}) if value.is_finite() else Piece(stretch)


def _by_taylor(f: Integrand, stretch: Stretch) -> Piece:
    (centre, radius, mass), operations = _extent(f, stretch), f.jets.operations
    try:
        variable = operations["+"](centre, operations["*"](radius, X))
        jet, is_smooth = f.jets.enclose(lambda: f.on_jet(variable))
    except NoValue:
        with suppress(Unsettled):  # if it is undefined, then all over the piece
            return _enclosed(stretch, mass * arb(f.on_ball(centre + radius * arb(0, 1))))
        return Piece(stretch)
    if is_smooth and type(jet) in (fmpq, fmpq_poly) and not f.is_sum:
        primitive = fmpq_poly(jet).integral()
        return Piece(stretch, mass * (primitive(1) - primitive(-1)) / 2, {0: arb(0)})
    jet = series(jet)
    piece = _enclosed(stretch, mass * jet[0])
    errors = {d: (mass * jet[d] * 4 / 2**d).abs_upper() for d in (2, *range(4, jet.prec, 4)) if is_smooth}
    piece.errors |= {d: error for d, error in errors.items() if error.is_finite() and piece.value is not None}
    return piece


def _by_expansion(f: Integrand, stretch: Stretch) -> Real:
    plus, times, over = (f.expansions.operations[sign] for sign in "+*/")
    origin, step = stretch.origin, stretch.step

    def towards_origin(t: Any) -> Any:  # u is 1/t
        return over(f.on_expansion(plus(origin, over(step, t))), times(t, t))

    if stretch.stop is not None:
        return stretch.weight * f.expansions.total(towards_origin, 1 / stretch.stop)
    # Here the step is 1 or -1.
    return stretch.weight * f.expansions.total(lambda t: f.on_expansion(times(step, t)), origin * step + stretch.start)


def _extent(f: Integrand, stretch: Stretch) -> tuple[Real, Real, Real]:
    """The centre and the radius of the variable, and what the mean of the function must be multiplied by."""
    length = stretch.stop - stretch.start
    middle = stretch.start + (length - int(f.is_sum)) / 2
    return stretch.origin + stretch.step * middle, stretch.step * length / 2, stretch.weight * length


def _value(f: Integrand, piece: Piece, tolerance: arb) -> Real:
    """By the lowest degree that will do."""
    degree = next(d for d, error in piece.errors.items() if error <= max(tolerance, piece.error))
    if degree == 0:
        return piece.value
    stretch, (centre, radius, mass) = piece.stretch, _extent(f, piece.stretch)
    points = int(stretch.stop - stretch.start) if f.is_sum else None
    rule = rules.over_points(points, degree, ctx.prec) if points else rules.over_interval(degree, ctx.prec)
    try:
        mean = sum(weight * f.at_point(centre + radius * node) for node, weight in rule)
    except NoValue:
        check_time()
        return piece.value
    return mass * mean + arb(0, piece.errors[degree])
