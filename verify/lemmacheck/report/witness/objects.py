"""A function or an operator as a formula or a table, and a set in words."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from lemmacheck.language.objects import Ball, Expression, FunctionTable, Halfspace, Hull, Object, OperatorTable
from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Lambda, Name, number, walk
from lemmacheck.report.witness.formulas import by_hand, rounded
from lemmacheck.report.witness.phrases import Paragraph, Phrase, Table, ends, listed, value_text
from lemmacheck.trusted.judge.forms import pieces_of
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.judge.shapes.sets import as_interval

_ROWS, _VERTICES = 16, 10
LARGEST_FORMULA = 600  # nodes
_AT_A_KINK = {
    "max": "the first piece that attains a max",
    "min": "the first piece that attains a min",
    "abs": "abs(s) for s at s = 0",
    "if": "the branch whose condition holds",
}


def argument(statement: Statement) -> Name:
    """`u`, unless the claim has a `u` of its own."""
    own = {*(v.name for v in statement.variables), *statement.shorthands, *(p.sequence for p in statement.pieces)}
    return Name(next((name for name in "uwzvpq" if name not in own), "u'"), kind=Kind.VECTOR)


def told(subject: Expr, value: Object, statement: Statement, dim: int) -> Iterator[Paragraph]:
    u = argument(statement)
    at, slope = Call(APPLY, (subject, u)), Call("grad", (subject, u))
    match value:
        case Expression():
            yield Paragraph(_equation(at, value.value, u, dim))
            if _is_differentiated(subject, statement) and _has_a_kink(value, dim):
                yield Paragraph(_subgradient(slope, value, u, dim))
        case FunctionTable(points, values, gradients):
            rows = list(zip(points, values, gradients, strict=False))
            yield _through(subject, f"a function that is {_function_class(value)}", [u, at, slope], rows)
        case OperatorTable(points, images):
            pairs = list(zip(points, images, strict=False))
            yield _through(subject, f"an operator that is {_operator_class(value)}", [u, at], pairs)
        case Ball() | Hull() | Halfspace():
            yield Paragraph((subject, " is ", *_set(as_interval(value), u)))


def _equation(left: Expr, formula: Lambda, u: Name, dim: int) -> Phrase:
    if formula.size > 5 * LARGEST_FORMULA or (right := by_hand(formula, u, dim)).size > LARGEST_FORMULA:
        return left, " is a formula too long to print, which --json gives"
    if (short := rounded(right)) != right:
        return left, " ≈ ", short
    return (Call("=", (left, right), kind=Kind.TRUTH),)


def _is_differentiated(subject: Expr, statement: Statement) -> bool:
    slopes = (node for node in walk(*statement.expressions) if isinstance(node, Call) and node.function == "grad")
    return any(subject.free <= node.args[0].free for node in slopes)


def _has_a_kink(f: Expression, dim: int) -> bool:
    with suppress(NoValue):
        return not pieces_of(f, dim)[1].is_continuous
    return True


def _subgradient(slope: Expr, f: Expression, u: Name, dim: int) -> Phrase:
    if f.grad is not None and f.gradient:
        return _equation(slope, f.gradient, u, dim)
    used = {getattr(node, "function", "") for node in walk(f.value)}
    used |= {"abs", "max"} if "norm" in used and used.isdisjoint(_AT_A_KINK) else set()
    return "at a kink, ", slope, " takes " + ", and ".join(rule for name, rule in _AT_A_KINK.items() if name in used)


def _through(subject: Expr, kind: str, head: list[Expr], rows: Sequence[tuple[object, ...]]) -> Paragraph:
    cells = [["…"] * len(head) if row is None else list(map(value_text, row)) for row in ends(rows, _ROWS)]
    repeats = "; of two rows at one point, the first counts outside prox and resolvent"
    note = repeats * (len({row[0] for row in rows}) < len(rows))
    return Paragraph((subject, f" is {kind}, through these rows{note}:"), Table([(each,) for each in head], cells))


def _function_class(table: FunctionTable) -> str:
    mu = value_text(table.mu)
    lower = "convex" if table.mu == 0 else f"{mu}-strongly convex" if table.mu > 0 else f"of curvature at least {mu}"
    parts = [lower] * (-table.mu != table.L)
    parts += [f"{value_text(c)}-{word}" for c, word in ((table.L, "smooth"), (table.G, "Lipschitz")) if c is not None]
    return " and ".join(parts)


def _operator_class(table: OperatorTable) -> str:
    known = {"Lipschitz": table.lipschitz, "cocoercive": table.cocoercive, "strongly monotone": table.strongly_monotone}
    named = " and ".join(f"{value_text(c)}-{word}" for word, c in known.items() if c is not None)
    return "monotone" if table.strongly_monotone == 0 else named


def _set(K: Ball | Hull | Halfspace, u: Name) -> Phrase:
    match K:
        case Ball(centre, radius):
            noun = "disc" if len(centre) == 2 else "ball"
            return (f"the {noun} of radius {value_text(radius)} about {value_text(centre)}",)
        case Halfspace(normal, _) if not any(normal):
            return ("the whole space",)
        case Halfspace((normal,), offset):
            end = value_text(offset / normal)
            return (f"the half-line (-∞, {end}]" if normal > 0 else f"the half-line [{end}, ∞)",)
        case Halfspace(normal, offset):
            side = Call("dot", (Call("()", tuple(map(number, normal))), u))
            return "the half-space where ", Call("<=", (side, number(offset)), kind=Kind.TRUTH)
    points = list(dict.fromkeys(K.hull))
    if len(points) == 1:
        return (f"the single point {value_text(points[0])}",)
    if len(points[0]) == 1:
        return (f"the interval [{value_text(min(points))}, {value_text(max(points))}]",)
    return (f"the convex hull of {listed(points, _VERTICES, value_text)}",)
