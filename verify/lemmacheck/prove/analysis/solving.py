"""Where an expression vanishes, and other ways to write it, as far as the samples of a region suggest."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache

import numpy as np

from lemmacheck.language.tree import Call, Expr, Name, Number, call, map_children, number
from lemmacheck.prove.analysis.bisection import vanishes
from lemmacheck.prove.analysis.forms import over, times
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.analysis.region import Floats, Positive, Region, solved
from lemmacheck.prove.terms import ZERO

MAX_CONTACTS = 12

Factors = list[tuple[Expr, int]]


def signed_factors(node: Expr, region: Region) -> tuple[Fraction, Factors]:
    """A number and factors, none of which is always negative."""
    c, factors = quotient(node).factors[0], list(quotient(node).factors[1])
    for position, (f, k) in enumerate(factors):
        if region.sign(f) == -1:
            c, factors[position] = c * (-1) ** (k % 2), (negative(f), k)
    return c, factors


def negative(node: Expr) -> Expr:
    return simplified(call("neg", node))


def root(f: Expr, x: str, region: Region, depth: int = 3) -> Expr | None:
    """The x at which f vanishes, if undoing one function after another gives it."""
    if line := solved(f, x):
        return line[1]
    if not depth or len(parts := quotient(f).grouped(lambda each: x in each.free)) != 2:
        return None
    (first, a), (second, b) = parts.items()
    target = simplified(call("neg", over(b, a)))
    match first, second:
        case Call("log", (inner,)), Number():
            return root(call("-", inner, call("exp", target)), x, region, depth - 1)
    sides = [logarithm(side, region, []) for side in (over(first, second), target)]
    return None if sides[0] is None or sides[1] is None else root(call("-", sides[0], sides[1]), x, region, depth - 1)


def with_ends(region: Region, facts: list[Positive]) -> Region:
    """With the bounds that these facts put on a variable without being linear in it, as x^2 <= 4 does."""
    for gap, is_strict in facts:
        with suppress(Unwieldy):
            if len(gap.free) == 1 and len(region) and not solved(gap, x := min(gap.free)):
                roots = (point for f, _ in quotient(gap).factors[1] if (point := root(f, x, region)) is not None)
                for end in (each for point in list(roots) for each in (point, negative(point))):
                    if side := region.sign(beyond := simplified(call("-", Name(x), end))):
                        region = region.drawn(
                            x, Positive(beyond if side > 0 else negative(beyond), is_strict and vanishes(gap, x, end))
                        )
    return region


def logarithm(node: Expr, region: Region, used: list[Expr]) -> Expr | None:
    """Of a product of positive factors, as a sum. The factors are added to `used`."""
    c, factors = signed_factors(node, region)
    if c <= 0 or any(region.sign(f) != 1 or not region.is_nonzero(f) for f, _ in factors):
        return None
    total: Expr = call("log", number(c))
    for f, k in factors:
        match f:
            case Call("^" | "sqrt", (base, *power)) if (inner := logarithm(base, region, used)) is not None:
                own = times(inner, power[0] if power else number(Fraction(1, 2)))
            case _:
                own = call("log", f)
                used.append(f)
        total = call("+", total, times(number(k), own))
    return simplified(total)


def unfolded(node: Expr, region: Region, used: list[Expr], is_wanted: Callable[[Expr], bool] = bool) -> Expr:
    """With logarithms and powers of products taken factor by factor, where each is positive."""
    node = map_children(node, lambda child: unfolded(child, region, used, is_wanted))
    match node if is_wanted(node) else None:
        case Call("log", (a,)) if a.free:
            return logarithm(a, region, used) or node
        case Call("sqrt" | "^", (a, *power)) if a.free and not (power and _is_whole(power[0])):
            c, factors = signed_factors(a, region)
            if c > 0 and all(region.sign(f) == 1 and region.is_nonzero(f) for f, _ in factors):
                used += [f for f, _ in factors]
                exponent = power[0] if power else number(Fraction(1, 2))
                return times(*(call("^", f, times(number(k), exponent)) for f, k in [(number(c), 1), *factors]))
    return node


def contacts(f: Expr, x: str, low: float, high: float) -> list[Expr]:
    """The round numbers strictly between the ends at which f, a function of x alone, vanishes."""
    points, floats = _round_numbers()
    inside = (floats > low + 1e-12) & (floats < high - 1e-12)
    suspects = np.flatnonzero(inside & (Region((), {x: floats}).signs(f) == 0))
    return [points[i] for i in suspects[:MAX_CONTACTS] if vanishes(f, x, points[i])]


def short_number(low: float, high: float) -> Expr:
    """A fraction with a small power of 2 below it, strictly between the two."""
    step = Fraction(2) ** int(np.floor(np.log2(high - low)) - 1)
    candidates = (step * (int(Fraction(low) // step) + k) for k in (1, 2))
    return number(min(candidates, key=lambda c: (c.denominator, abs(c))))


def _is_whole(node: Expr) -> bool:
    return isinstance(node, Number) and node.value.denominator == 1


@cache
def _round_numbers() -> tuple[list[Expr], Floats]:
    def fractions(most: int, largest: int) -> list[Fraction]:
        return list(dict.fromkeys(Fraction(p, q) for q in range(1, most + 1) for p in range(1, largest * q + 1)))

    points: list[Expr] = [ZERO, *map(number, fractions(10, 4) + fractions(2, 16))]
    points += [times(number(r), call("pi")) for r in fractions(6, 2)]
    points += [call(name, number(r)) for r in fractions(4, 4) for name in ("log", "sqrt")]
    points += [call("exp", number(way * r)) for r in fractions(3, 3) for way in (1, -1)]
    points += [
        over(call("+", call("sqrt", number(d)), number(p)), number(q))
        for d in (2, 3, 5)
        for p in (-3, -2, -1, 1)
        for q in (1, 2)
    ]
    distinct, nowhere = dict[float, Expr](), Region((), {"": np.zeros(1)})
    for point in (each for size in points for each in (size, call("neg", size))):
        distinct.setdefault(float(nowhere.values(point)[0]), point)
    return list(distinct.values()), np.array(list(distinct))
