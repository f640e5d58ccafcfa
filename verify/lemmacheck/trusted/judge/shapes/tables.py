"""Functions and operators that are known at a few points. One theorem extends each table with all its properties.

- Curvature between mu and L; or convex, with a slope of at most G: Taylor, Hendrickx and Glineur (2017).
- Where mu = -L, an extension whose least value is the least of f - norm(g)^2/(2*L): Drori and Shamir (2020).
- Lipschitz, and through u - 2*beta*F(u) cocoercive: Kirszbraun. Strongly monotone: Debrunner and Flor.

The table stands for that one extension. What the theorem does not say of it is unsettled.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import permutations
from operator import mul, sub
from typing import Any

from lemmacheck.language.objects import FunctionTable, OperatorTable, Point
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.linear import Linear, Vector
from lemmacheck.trusted.judge.reals import Unsettled

Table = FunctionTable | OperatorTable


def _dot(u: Point, v: Point) -> Fraction:
    return sum(map(mul, u, v), Fraction(0))


def _minus(u: Point, v: Point) -> Point:
    return tuple(map(sub, u, v))


def slopes(table: Table) -> tuple[Point, ...]:
    return table.gradients if isinstance(table, FunctionTable) else table.values


@lru_cache(maxsize=256)
def objection(table: Table) -> str:
    """Why no theorem extends it, if none does."""
    if not len(table.points) == len(table.values) == len(slopes(table)) > 0:
        return "its lists are empty or differ in length"
    if isinstance(table, FunctionTable):
        if table.L is not None and not (-table.L <= table.mu < table.L):
            return "it needs -L <= mu < L"
        if table.G is not None and (table.mu or table.G < 0 or any(_dot(g, g) > table.G**2 for g in table.gradients)):
            return "G needs mu = 0, and no longer gradient"
    else:
        given = [c for c in (table.lipschitz, table.cocoercive, table.strongly_monotone) if c is not None]
        if len(given) != 1 or given[0] < 0 or table.cocoercive == 0:
            return "it needs exactly one property, with a constant that is not negative, nor 0 for `cocoercive`"
    for i, j in permutations(range(len(table.points)), 2):
        check_time()
        if not _agree(table, i, j):
            return f"rows {i + 1} and {j + 1} do not agree"
    return ""


def _agree(table: Table, i: int, j: int) -> bool:
    dx, dg = _minus(table.points[i], table.points[j]), _minus(slopes(table)[i], slopes(table)[j])
    if isinstance(table, FunctionTable):
        rest = _minus(dg, tuple(table.mu * x for x in dx))
        bend = table.mu / 2 * _dot(dx, dx) + (0 if table.L is None else _dot(rest, rest) / (2 * (table.L - table.mu)))
        return table.values[i] >= table.values[j] + _dot(table.gradients[j], dx) + bend
    if table.lipschitz is not None:
        return _dot(dg, dg) <= table.lipschitz**2 * _dot(dx, dx)
    return _dot(dg, dx) >= (table.cocoercive or 0) * _dot(dg, dg) + (table.strongly_monotone or 0) * _dot(dx, dx)


def row(table: Table, linear: Linear, u: Vector) -> int:
    """The first at this point."""
    for k, point in enumerate(table.points):
        if linear.are_equal(linear.of(point), u):
            return k
    raise Unsettled("the table does not list this point")


def resolvent(table: Table, linear: Linear, u: Vector, s: Any) -> Any:
    confirm(table, linear, "convex" if isinstance(table, FunctionTable) else "monotone")
    for point, slope in zip(linear.of(table.points), linear.of(slopes(table)), strict=True):
        if linear.are_equal(linear.add(point, linear.scale(s, slope)), u):
            return point
    raise Unsettled("the table does not list this point")


def confirm(table: Table, linear: Linear, name: str, constant: Any = None) -> bool:
    """It is true or unsettled, and never false."""
    way, known = _constants(table).get(name, (0, None))
    if known is None or way * linear.sign(linear.zero if constant is None else constant, linear.of(known)) < 0:
        raise Unsettled("the class of the table does not show this")
    return True


def _constants(table: Table) -> dict[str, tuple[int, Fraction | None]]:
    """For each property, whether larger or smaller constants are weaker, and the best that is known."""
    if isinstance(table, FunctionTable):
        lower = dict.fromkeys(("convex", "strongly_convex"), (-1, table.mu))
        return {**lower, "smooth": (1, table.L), "differentiable": (0, table.L), "lipschitz": (1, table.G)}
    beta = table.cocoercive
    rising = dict.fromkeys(("monotone", "strongly_monotone"), (-1, Fraction(0) if beta else table.strongly_monotone))
    return {**rising, "cocoercive": (-1, beta), "lipschitz": (1, 1 / beta if beta else table.lipschitz)}


def confirm_minimiser(table: FunctionTable, linear: Linear, x: Vector) -> bool:
    rows = zip(table.points, table.values, table.gradients, strict=True)
    least = next((f for point, f, g in rows if not any(g) and linear.are_equal(linear.of(point), x)), None)
    if least is not None and table.mu >= 0:
        return True
    floors = (f - _dot(g, g) / (-2 * table.mu) for f, g in zip(table.values, table.gradients, strict=True))
    if least is None or -table.mu != table.L or min(floors) < least:
        raise Unsettled("the table does not show that this is a minimiser")
    return True
