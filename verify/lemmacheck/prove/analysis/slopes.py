"""Plans for the mean value theorem: what to divide by, in which variable to differentiate, and where to start."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.tree import Call, Expr, Name, call, number, walk
from lemmacheck.prove.analysis.forms import is_power, is_transcendental, over, times
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.analysis.region import Positive, Region, at
from lemmacheck.prove.analysis.solving import negative, root
from lemmacheck.prove.terms import ONE, ZERO


class Slope(NamedTuple):
    """f = scale*g, where scale > 0; and `rate` is the derivative of g in x."""

    x: str
    scale: Expr
    g: Expr
    rate: Expr
    gain: int  # how much simpler the derivative is than f


def slopes(f: Expr, region: Region) -> list[Slope]:
    """The most promising first."""
    found = []
    for x in sorted(f.free):
        for divisor in dict.fromkeys(_divisors(f, x)):
            with suppress(Unwieldy, FormulaError):
                if (sign := region.sign(divisor)) and region.is_nonzero(divisor):
                    scale = divisor if sign > 0 else negative(divisor)
                    rate = rate_of(g := simplified(over(f, scale)), x)
                    is_affine = x not in rate.free and is_transcendental(f)  # so x goes to one of its bounds
                    found.append(Slope(x, scale, g, rate, is_affine + _difficulty(f, x) - _difficulty(rate, x)))
    return sorted(
        found, key=lambda s: (s.gain <= 0, s.gain <= 0 and s.scale != ONE, _difficulty(s.rate, s.x), s.rate.size)
    )


@lru_cache(1024)
def rate_of(g: Expr, x: str) -> Expr:
    return simplified(derivative(g, x))


def anchors(slope: Slope, region: Region) -> Iterator[Expr]:
    """Points at which g is not negative: first those where it vanishes, then its ends and its turning points."""
    x, seen = slope.x, set[Expr]()
    ends = [bound for side in (-1, 1) for bound in region.bounds(x, side)]
    ends = [end for end in ends if not isinstance(end, Name) or end.name in slope.g.free]  # or x is only renamed
    ends += [end for side in (-1, 1) if (end := region.limit(x, side)) is not None]
    guesses = [*ends, ZERO, ONE, *map(Name, sorted(slope.g.free - {x}))]
    for points, signs in ((guesses, (0,)), (ends, (1,)), (_turning_points(slope, region), (0, 1))):
        for point in points:
            with suppress(Unwieldy):
                if point not in seen and region.sign(at(slope.g, x, point)) in signs:
                    seen.add(point)
                    yield point


def on_the_way(region: Region, x: str, start: Expr, way: int, point: Name) -> Region:
    """With a point strictly between the start and x, which is above it if `way` is 1."""
    dice = np.random.default_rng(len(region.points)).random((2, len(region)))
    share = np.where(dice[0] < 0.3, 10 ** (-3 * dice[1]), np.where(dice[0] < 0.6, 1 - dice[1] ** 4 / 2, dice[1]))
    values = region.values(start) + share * (region.values(Name(x)) - region.values(start))
    ends = [(start, -way), (Name(x), way), *((bound, way) for bound in region.bounds(x, way))]
    facts = (Positive(simplified(times(number(side), call("-", end, point))), True) for end, side in ends)
    return region.having(point.name, values, *dict.fromkeys(facts)).filtered()


def changing(rate: Expr, region: Region) -> list[Expr]:
    """The factors that take both signs."""
    return [f for f, k in quotient(rate).factors[1] if k % 2 and region.sign(f) is None]


def _turning_points(slope: Slope, region: Region) -> Iterator[Expr]:
    for f in changing(slope.rate, region):
        with suppress(Unwieldy):
            if (point := root(f, slope.x, region)) is not None:
                yield point


def _divisors(f: Expr, x: str) -> Iterator[Expr]:
    """Each leaves one term with a constant coefficient, which a derivative removes or makes algebraic."""
    yield ONE
    q = quotient(f)
    for chosen in q.indeterminates:
        leading = next(iter(q.grouped(chosen.__eq__).values())) if x in chosen.free else ONE
        if x in leading.free and not (len(f.free) == 1 and is_transcendental(leading)):
            yield leading
    for monomial, coefficient in q.grouped(lambda each: x in each.free and is_power(each)).items():
        yield monomial
        if monomial != ONE and x in coefficient.free:
            yield times(coefficient, monomial)


@lru_cache(1024)
def _difficulty(f: Expr, x: str) -> int:
    """Roughly, how many derivatives stand between the factors of f and algebra."""
    return sum(_length(factor, x) for factor, _ in quotient(f).factors[1])


def _length(f: Expr, x: str) -> int:
    parts = quotient(f).grouped(lambda each: x in each.free and is_transcendental(each))
    if len(parts) == 1:
        return 0
    if len(quotient(f).grouped(lambda each: x in each.free)) == 2 and all(
        x not in k.free or is_power(k) or k == Name(x) for k in quotient(f).indeterminates
    ):
        return 1  # it can be solved
    functions = sum(_is_function(node, x) for node in walk(*quotient(f).indeterminates))
    return 2 * functions + sum(_degree(coefficient, x) + 1 for coefficient in parts.values())


def _is_function(node: Expr, x: str) -> bool:
    return x in node.free and isinstance(node, Call) and node.function not in "+-*/" and is_transcendental(node)


def _degree(p: Expr, x: str) -> int:
    q = quotient(p)
    return int(sum(k for each, k in zip(q.indeterminates, q.top.degrees(), strict=False) if x in each.free))
