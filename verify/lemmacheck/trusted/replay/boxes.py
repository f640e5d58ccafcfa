"""The sign of an expression all over a box, by Arb. The arithmetic is the judge's, which checks every domain."""

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from flint import arb, arb_series, ctx

from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import Call, Expr, Number, walk
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.exact import ZERO, Exact, Real
from lemmacheck.trusted.judge.limits.expansions import Expansions
from lemmacheck.trusted.judge.limits.jets import Jets, series
from lemmacheck.trusted.judge.reals import Unsettled
from lemmacheck.trusted.replay.terms import ARITHMETIC

BITS, ORDER = 128, 7
EXACT = Exact(BITS)
_JETS, _EXPANSIONS = Jets(EXACT, ignores_points=False), Expansions(EXACT, is_sum=False)

Box = Mapping[Expr, tuple[Real, ...]]  # an end at infinity is None


@contextmanager
def working() -> Iterator[None]:
    before = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = BITS, ORDER + 1
    try:
        yield
    finally:
        ctx.prec, ctx.cap = before


def open_ends(f: Expr, ranges: Mapping[Expr, tuple[Expr, Expr]], cuts: str, signs: Container[int]) -> set[int]:
    """f has one of the signs all over the box, but for the ends that are returned; or this raises `NoValue`.

    Each mark of `cuts` deals with the next piece. A digit halves it in that variable, and the lower half is next.
    At `.` it is settled as it is, and at `<` or `>` by an expansion at an end of the whole range.
    """
    with working():
        whole, left_out = box_of(ranges), set[int]()
        waiting = [whole]
        for mark in cuts or ".":
            box = waiting.pop()
            if mark.isdigit():
                waiting += reversed(halves(box, list(box)[int(mark)]))
            elif (sign_within(f, box) if mark == "." else sign_towards(f, box, "<>".index(mark))) not in signs:
                raise Unsettled("the sign on a piece is not seen")
            elif mark != ".":
                ((x, ends),), side = box.items(), "<>".index(mark)
                if ends[side] is not whole[x][side]:
                    raise Unsettled("a point between two pieces is left out")
                left_out.add(side)
    if waiting:
        raise Unsettled("a piece is left out")
    return left_out


def box_of(ranges: Mapping[Expr, tuple[Expr, Expr]]) -> Box:
    """`inf` at either end says that it is open that way."""
    return {x: tuple(None if end == INFINITY else value(end, {}) for end in ends) for x, ends in ranges.items()}


def value(node: Expr, at: Mapping[Expr, Any], reals: Any = EXACT) -> Any:
    known = dict(at)

    def visit(node: Expr) -> Any:
        if node not in known:
            if isinstance(node, Number):
                return reals.number(node.value)
            if isinstance(node, Call) and node.function in ("integral", "series") and _is_closed(node):
                return Evaluation(Statement((), (), (), (), ()), {}, EXACT).value(node)()
            if not (isinstance(node, Call) and node.function in ARITHMETIC):
                raise Unsettled("it is not an elementary function of the variables")
            known[node] = reals.operations[node.function](*map(visit, node.args))
        return known[node]

    return visit(node)


def halves(box: Box, x: Expr) -> tuple[Box, Box]:
    lo, hi = box[x]
    if lo is None:
        middle = ZERO if hi is None else hi - abs(hi) - 1
    else:
        middle = lo + abs(lo) + 1 if hi is None else (lo + hi) / 2
    return {**box, x: (lo, middle)}, {**box, x: (middle, hi)}


def sign_within(f: Expr, box: Box) -> int | None:
    """Taylor's theorem, of the best order, takes one variable after another to the middle of its range."""
    if any(end is None for ends in box.values() for end in ends):
        raise Unsettled("the box is not bounded")
    at, spread = {x: arb(lo).union(arb(hi)) for x, (lo, hi) in box.items()}, arb(0)
    for x, whole in at.items():
        wide, is_smooth = _jet(f, {**at, x: arb_series([whole, whole.rad()])})
        if (sign := EXACT.compare(wide[0] + spread, ZERO)) is not None or not is_smooth:
            return sign
        at[x] = whole.mid()
        middle, _ = _jet(f, {**at, x: arb_series([at[x], whole.rad()])})
        bounds = (sum(abs(middle[k]) for k in range(1, n)) + abs(wide[n]) for n in range(1, ORDER + 1))
        spread += arb(0, 1) * min((b.abs_upper() for b in bounds if b.is_finite()), default=arb("inf"))
    return EXACT.compare(value(f, at) + spread, ZERO)


def sign_towards(f: Expr, box: Box, side: int) -> int | None:
    """In one variable, by a bounded expansion at its lower (0) or upper (1) end. That end itself is left out."""
    ((x, ends),) = box.items()
    end, other, way, operations = ends[side], ends[1 - side], EXACT.number(2 * side - 1), _EXPANSIONS.operations
    if other is None:
        raise Unsettled("the range has no start")
    if end is None:
        variable = operations["*"](way, _EXPANSIONS.variable(arb(way * other).lower()))
    else:
        start = arb(EXACT.operations["/"](way, end - other)).lower()
        variable = operations["-"](end, operations["/"](way, _EXPANSIONS.variable(start)))
    return _EXPANSIONS.compare(value(f, {x: variable}, _EXPANSIONS), ZERO)


def _is_closed(node: Call) -> bool:
    functions = {part.function for part in walk(node) if isinstance(part, Call)}
    return not node.free and functions <= {*ARITHMETIC, "integral", "series", "inf"}


def _jet(f: Expr, at: Mapping[Expr, Any]) -> tuple[Any, bool]:
    jet, is_smooth = _JETS.enclose(lambda: value(f, at, _JETS))
    return series(jet), is_smooth
