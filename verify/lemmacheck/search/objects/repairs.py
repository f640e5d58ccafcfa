"""Changes to a vector, a matrix or a number that make one hypothesis hold. Each leaves alone what meets it already.

The hypothesis is written in terms of an unknown, and a repair gives the variable's new body, or None if it cannot.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from lemmacheck.evaluate.objects.recipe import BELOW, INSIDE, LEAST
from lemmacheck.language.algebra import ONE, ZERO
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient
from lemmacheck.language.kinds import INFINITY, coordinate, new_index, vector, zero
from lemmacheck.language.statement import DIM, Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, Number, Range, Reduce, call, number, substitute, walk
from lemmacheck.search.objects.making import (
    UNKNOWN,
    Making,
    divided,
    either,
    is_unknown,
    on_sides,
    relation,
    rewritten,
    unknown,
    weight,
)

Repair = Callable[[Link, Making], Expr | None]

_NEARLY = number(1 - Fraction(1, 10**6))  # for a strict relation
_TWO = number(2)
_POINT = Name("#point", kind=Kind.VECTOR)


def repaired(link: Link, making: Making) -> Expr | None:
    match link.smaller:
        case Call("norm", (v, order)) if order == INFINITY and link.is_inequality and not link.ranges:
            j = new_index(v, link.larger)
            each = Link((Range(j.name, ONE, DIM),), call("abs", coordinate(v, j)), "<=", link.larger)
            return _in_each_coordinate(each, making) or _retreat(link, making)
    if link.ranges:
        return _in_each_coordinate(link, making)
    return next(filter(None, (repair(link, making) for repair in _repairs(link))), None)


def _repairs(link: Link) -> tuple[Repair, ...]:
    if link.left.kind is Kind.TRUTH:
        return (_into_set,)
    if link.relation == "=":
        return (_assigned, _shifted, _rescaled, _across, _onto_sphere, _symmetrised)
    if link.relation == "!=":
        return ()
    return (_ordered, _symmetrised) if link.left.kind is Kind.MATRIX else (_clipped, _retreat, _across)


def _excess(link: Link) -> Expr:
    return call("-", link.smaller, link.larger)


def _overshoot(link: Link, making: Making) -> Expr:
    """What to take away. A strict relation is met by a reflection, or among integers by one more."""
    excess = making.plugged(_excess(link))
    if link.relation in ("<", ">") and making.variable.kind is Kind.INT:
        return call("max", call("+", excess, ONE), ZERO)
    over = call("max", excess, ZERO) if link.is_inequality else excess
    return call("*", _TWO, over) if link.relation in ("<", ">") else over


def _assigned(link: Link, making: Making) -> Expr | None:
    """Also its own mean, which says that it is known by then."""
    own = unknown(making.variable)
    for a, b in ((link.left, link.right), (link.right, link.left)):
        if a == own and (UNKNOWN not in b.free or (isinstance(b, Call) and b.function == "E" and b.args[0] == own)):
            return making.plugged(b)
    return None


def _shifted(link: Link, making: Making) -> Expr | None:
    """All elements, or all paths that look alike, move together."""
    slope = weight(_excess(link))
    if slope is None or making.mean or link.left.kind.is_scalar != making.variable.kind.is_scalar:
        return None
    if not link.left.kind.is_scalar and link.left.kind is not making.variable.kind:
        return None
    body = call("-", making.body, divided(_overshoot(link, making), slope))
    means = (node for node in walk(*link.expressions) if isinstance(node, Call) and node.function == "E")
    if link.relation == "=" and (mean := next((node for node in means if UNKNOWN in node.free), None)):
        making.mean = Call("E", (body, *mean.args[1:]), kind=body.kind)
    return body


def _rescaled(link: Link, making: Making) -> Expr | None:
    """For weights, which have been given their signs and must now add up."""
    is_weights = making.floor == ZERO and making.variable.kind is Kind.VECTOR and link.left.kind.is_scalar
    if not is_weights or UNKNOWN in link.right.free or _degree(link.left) != 1:
        return None
    return call("*", link.right, divided(making.body, making.plugged(link.left)))


def _clipped(link: Link, making: Making) -> Expr | None:
    """A mean is not lowered by a shift, where that would cross a floor."""
    own = unknown(making.variable)
    if not own.kind.is_scalar or (making.floor and own != link.smaller and UNKNOWN in link.smaller.free):
        return None
    if link.larger == own and UNKNOWN not in link.smaller.free:
        making.floor = link.smaller
    return _shifted(link, making)


def _across(link: Link, making: Making) -> Expr | None:
    """Straight onto a hyperplane."""
    own = unknown(making.variable)
    excess = rewritten(_excess(link), lambda node: _POINT if node == own else None)
    if (
        own.kind is not Kind.VECTOR
        or not link.left.kind.is_scalar
        or making.mean
        or making.changes
        or UNKNOWN in excess.free
    ):
        return None
    try:
        normal = gradient(excess, _POINT, kinks=False)
    except FormulaError:
        return None
    if _POINT.name in normal.free:
        return None
    square = Call("dot", (normal, normal))
    step = either([relation("=", square, ZERO)], ZERO, call("/", _overshoot(link, making), square))
    return call("-", making.body, call("*", step, normal))


def _centre(node: Expr, making: Making) -> Expr | None:
    """The value of the unknown at which the first norm or square that it stands in is 0."""
    for each in walk(node):
        match each:
            case Call("norm" | "abs", (inner, *_)) | Call("^", (inner, Number(2))) | Call("dot", (inner, _)):
                is_square = each.function != "dot" or inner == each.args[1]
                nothing = ZERO if inner.kind.is_scalar else zero(inner.kind)
                is_alike = inner.kind is making.body.kind or (inner.kind.is_scalar and making.body.kind.is_scalar)
                if is_square and is_alike and UNKNOWN in inner.free and (slope := weight(inner)):
                    rest = making.plugged(inner, nothing)
                    is_own = rest.free <= node.free | {DIM.name}  # or else it depends on the index of a sum
                    return divided(call("neg", rest), slope) if is_own and slope.free <= node.free else nothing
    return None if making.body.kind.is_scalar or _degree(node) in (None, 1) else zero(making.body.kind)


def _degree(node: Expr) -> Fraction | None:
    """How it scales with the unknown's distance from the centre."""
    if is_unknown(node) or UNKNOWN not in node.free:
        return Fraction(is_unknown(node))
    degrees = list(map(_degree, node.children))
    known = [degree for degree in degrees if degree is not None]
    match node:
        case _ if None in degrees:
            return None
        case Call("^", (_, Number(power))):
            return known[0] * power
        case Call("*" | "dot" | "outer", _):
            return sum(known, Fraction(0))
        case Call("sqrt", _):
            return known[0] / 2
        case Call("/", _) if known[1]:
            return None
    is_even = isinstance(node, Reduce) or getattr(node, "function", "") in _KEEP_DEGREE
    return max(known) if is_even else None


_KEEP_DEGREE = ("+", "-", "neg", "/", "norm", "abs", "max", "E", "[.]", "trace")


def _retreat(link: Link, making: Making) -> Expr | None:
    """Towards the mean if there is one to keep, or else the centre or the floor; and only as far as is needed.

    On the way the excess is convex, so the secant is far enough. It is exact for a power of the distance.
    """
    floor = making.floor if making.variable.kind.is_scalar else None
    centre = making.mean or (_centre(link.smaller, making) or floor if UNKNOWN not in link.larger.free else None)
    if centre is None or making.variable.kind is Kind.INT:
        return None
    outer, inner = (making.plugged(_excess(link), at) for at in (making.body, centre))
    is_moment = any(
        isinstance(node, Call) and node.function == "E" and UNKNOWN in node.free for node in walk(link.smaller)
    )
    degree = _degree(link.smaller) if is_moment or not making.mean else None
    share: Expr = call("max", call("/", inner, call("-", inner, outer)), ZERO)
    share = call("^", share, number(1 / degree)) if degree and degree > 1 else share
    share = Call(BELOW, (call("*", _NEARLY, share) if link.relation in ("<", ">") else share,))
    share = either([relation("<", inner, ZERO)], share, ZERO)
    share = either([relation("<" if link.relation in ("<", ">") else "<=", outer, ZERO)], ONE, share)
    share = Call(LEAST, (share, *making.mean.args[1:])) if making.mean else share
    return call("+", centre, call("*", share, call("-", making.body, centre)))


def _onto_sphere(link: Link, making: Making) -> Expr | None:
    """The mirror image of an axis has rational coordinates."""
    match link.left:
        case Call("norm", (v,)) | Call("^", (Call("norm", (v,)), Number(2))) if v == unknown(making.variable):
            radius = link.right if link.left.function == "norm" else call("sqrt", link.right)
        case _:
            return None
    if v.kind is not Kind.VECTOR or UNKNOWN in radius.free:
        return None
    j, u = new_index(), making.body
    axis, first = vector(j, either([relation("=", j, ONE)], ONE, ZERO)), coordinate(u, ONE)
    mirrored = call("-", call("*", call("/", call("*", _TWO, first), Call("dot", (u, u))), u), axis)
    return call("*", radius, either([relation("=", first, ZERO)], axis, call("*", call("sign", first), mirrored)))


def _into_set(link: Link, making: Making) -> Expr | None:
    match link.left:
        case Call("in", (point, K)) if point == unknown(making.variable) and not making.mean:
            return Call(INSIDE, (K, making.body), kind=Kind.VECTOR)
    return None


def _transposed(matrix: Expr) -> Expr:
    return Call("transpose", (matrix,), kind=Kind.MATRIX)


def _ordered(link: Link, making: Making) -> Expr | None:
    own, square = unknown(making.variable), call("*", making.body, _transposed(making.body))
    if link.larger == own and UNKNOWN not in link.smaller.free and not making.changes:
        making.floor = link.smaller
        return call("+", link.smaller, square)
    if link.smaller != own or UNKNOWN in link.larger.free:
        return None
    if making.floor is None:
        return None if making.changes else call("-", link.larger, square)
    rise = call("-", making.body, making.floor)
    room, top = Call("eigmin", (call("-", link.larger, making.floor),)), Call("eigmax", (rise,))
    room = call("*", _NEARLY, room) if link.relation in ("<", ">") else room
    share = either([relation("<=", top, room)], ONE, Call(BELOW, (call("/", room, top),)))
    return call("+", making.floor, call("*", share, rise))


def _symmetrised(link: Link, making: Making) -> Expr | None:
    """For a relation that needs it, and that may then hold."""
    own = unknown(making.variable)
    is_bare = all(getattr(node, "function", "") != "transpose" for node in walk(link.left, link.right))
    is_wanted = is_bare if link.is_inequality else {link.left, link.right} == {own, _transposed(own)}
    if own.kind is not Kind.MATRIX or making.changes or not is_wanted:
        return None
    return call("/", call("+", making.body, _transposed(making.body)), _TWO)


def _in_each_coordinate(link: Link, making: Making) -> Expr | None:
    """The same repairs, for a number."""
    (over, *others), own = link.ranges, unknown(making.variable)
    j, number_of = Name(over.index, kind=Kind.INT), replace(own, kind=Kind.REAL)
    if others or (over.lo, over.hi) != (ONE, DIM) or own.kind is not Kind.VECTOR:
        return None
    placeholder = Name("#coordinate")
    marked = on_sides(
        replace(link, ranges=()), lambda e: rewritten(e, lambda n: placeholder if n == coordinate(own, j) else None)
    )
    if UNKNOWN in marked.free:
        return None
    mean = making.mean and Call("E", (coordinate(making.body, j), *making.mean.args[1:]))
    one = Making(replace(making.variable, kind=Kind.REAL), coordinate(making.body, j), mean)
    body = repaired(on_sides(marked, lambda e: substitute(e, {placeholder.name: number_of})), one)
    making.floor = ZERO if one.floor == ZERO else making.floor
    return body and vector(j, body)
