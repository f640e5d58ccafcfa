"""The search for a way to cut a box, so that Arb sees a sign on every piece."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import product

from flint import arb

from lemmacheck.language.tree import Expr, Name
from lemmacheck.prove.solver import Budget
from lemmacheck.trusted.judge.exact import Real
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.replay.boxes import Box, box_of, halves, sign_towards, sign_within, value, working

MAX_PIECES = 500
MAX_DEPTH = 48  # for each variable
PIECE_WORK = 30  # for each node and variable


def bisection(f: Expr, ranges: Mapping[Expr, tuple[Expr, Expr]], budget: Budget) -> str | None:
    """The cuts after which f > 0 on each piece, as the rule `boxes` reads them."""
    with working(), suppress(NoValue):
        whole = box_of(ranges)
        names, marks, waiting = list(whole), list[str](), [(whole, 0)]
        if len(whole) == 1 and not all(_can_finish(f, whole, side, budget) for side in (0, 1)):
            return None
        for _ in range(MAX_PIECES * budget.effort):
            if not waiting:
                return "".join(marks)
            box, depth = waiting.pop()
            budget.charge(PIECE_WORK * f.size * len(box))
            if mark := _mark(f, box, whole):
                marks.append(mark)
            elif depth >= MAX_DEPTH * len(box) or budget.is_spent or _is_hopeless(f, box):
                return None
            else:
                marks.append(str(depth % len(names)))
                waiting += [(half, depth + 1) for half in reversed(halves(box, names[depth % len(names)]))]
        budget.fell_short = True
    return None


@lru_cache(256)
def enclosure(node: Expr) -> tuple[Fraction, Fraction] | None:
    """Exact bounds on a constant, unless they would be too long to write."""
    with working(), suppress(NoValue):
        ball = arb(value(node, {}))
        ends = [end.man_exp() for end in (ball.lower(), ball.upper())]
        if all(abs(exponent) < 10_000 for _, exponent in ends):
            low, high = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in ends)
            return low, high
    return None


def vanishes(f: Expr, x: str, point: Expr) -> bool:
    with working(), suppress(NoValue):
        return bool(abs(arb(value(f, {Name(x): value(point, {})}))) < 1e-28)
    return False


def _mark(f: Expr, box: Box, whole: Box) -> str:
    with suppress(NoValue):
        if sign_within(f, box) == 1:
            return "."
    for (x, ends), side in product(box.items(), (0, 1)) if len(box) == 1 else ():
        with suppress(NoValue):
            if ends[side] is whole[x][side] and _is_awkward(f, x, ends[side]) and sign_towards(f, box, side) == 1:
                return "<>"[side]
    return ""


def _is_awkward(f: Expr, x: Expr, end: Real | None) -> bool:
    """Whether only an expansion can deal with this end."""
    with suppress(NoValue):
        return end is None or sign_within(f, {x: (end, end)}) != 1
    return True


def _can_finish(f: Expr, whole: Box, side: int, budget: Budget) -> bool:
    """An end is where it usually fails, which is best found out first."""
    ((x, ends),), box = whole.items(), whole
    for depth in range(MAX_DEPTH) if _is_awkward(f, x, ends[side]) else ():
        box = halves(box, x)[side]
        with suppress(NoValue):
            if depth in (7, MAX_DEPTH - 1):
                budget.charge(3 * PIECE_WORK * f.size)
                if sign_towards(f, box, side) == 1:
                    return True
    return box is whole


def _is_hopeless(f: Expr, box: Box) -> bool:
    with suppress(NoValue):
        return not value(f, {x: halves(box, x)[0][x][1] for x in box}) > 0
    return True
