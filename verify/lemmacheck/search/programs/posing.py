"""A link at fixed parameters, as a program whose strictly feasible points are inputs of the claim."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient
from lemmacheck.language.kinds import zero
from lemmacheck.language.statement import TRUE, Input, Link, Statement
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Lambda, Name, Reduce, call, map_children, number
from lemmacheck.programs import citations
from lemmacheck.programs.forms import NotLinear
from lemmacheck.programs.program import Program, of_statement
from lemmacheck.trusted.replay.steps import Step

_U, _ZERO, _ONE = Name("'u", kind=Kind.VECTOR), number(0), number(1)


def cases(statement: Statement, link: Link, fixed: Input) -> list[Link]:
    """Plain inequalities, each of which refutes the link if it fails. The last indices come first."""
    extreme = next((side for side, name in _sides(link) if getattr(side, "function", "") == name), None)
    if not link.ranges and extreme is None:
        return [link]
    span = of_statement(statement, Link((), _ZERO, "<=", _ONE), fixed).reader.span
    if link.ranges:
        parts = [fact.link for fact in citations.instances(citations.of(Step("evident", link)), span)]
        return [case for part in parts[::-1] for case in cases(statement, part, fixed)]
    assert extreme is not None
    terms = extreme.children
    if isinstance(extreme, Reduce):
        term = Lambda(Name(extreme.over.index, kind=Kind.INT), extreme.body)
        terms = tuple(term.at(number(k)) for k in span(extreme.over))
    pairs = ((each, link.larger) if extreme is link.smaller else (link.smaller, each) for each in terms[::-1])
    return [Link((), smaller, "<=", larger) for smaller, larger in pairs]


def _sides(link: Link) -> tuple[tuple[Expr, str], ...]:
    return (link.smaller, "max"), (link.larger, "min")


def posed(statement: Statement, case: Link, fixed: Input) -> tuple[Program, Link]:
    """With the goal as it was read. It raises `NotLinear` if there is no program."""
    said = [link.left for link in statement.hypotheses if not link.ranges]
    more = (link for each in said for link in (*_first_order(each), *_above_the_floor(each, said)))
    hypotheses = (*more, *map(_without_roots, statement.hypotheses))
    try:
        return of_statement(replace(statement, hypotheses=hypotheses), case, fixed), case
    except NotLinear:
        # A norm beside function values, as in f(x) - f(xs) <= G*norm(x0 - xs), mostly just sets the scale.
        limits = list[Link]()
        case = Link((), case.smaller, "<=", _at_unit_scale(case.larger, limits))
        if not limits:
            raise
        return of_statement(replace(statement, hypotheses=(*hypotheses, *limits)), case, fixed), case


def _first_order(said: Expr) -> Iterator[Link]:
    """The judge knows a minimiser by the subgradients that `grad` gives. A search may ask for more than a proof."""
    if not (isinstance(said, Call) and said.function == "minimises"):
        return
    x, f, *within = said.args
    whole = f if isinstance(f, Lambda) else Lambda(_U, Call(APPLY, (f, _U)))
    with suppress(FormulaError):
        slope = Lambda(whole.parameter, gradient(whole.body, whole.parameter, kinks=False)).at(x)
        rise = Call("dot", (slope, call("-", _U, x)))
        yield _everywhere(rise, _ZERO, *within) if within else Link((), slope, "=", zero(Kind.VECTOR))


def _above_the_floor(bound: Expr, said: list[Expr]) -> Iterator[Link]:
    """Where a smooth function has a lower bound, a gradient step from any point stays above it."""
    match bound:
        case Call("forall", (Lambda(u, Call(">=", (value, floor)) | Call("<=", (floor, value))),)):
            for f, L in (each.args for each in said if isinstance(each, Call) and each.function == "smooth"):
                if value == Call(APPLY, (f, u)) and u.name not in floor.free:
                    slope, height = Call("grad", (f, _U), kind=Kind.VECTOR), call("-", Call(APPLY, (f, _U)), floor)
                    yield _everywhere(call("*", call("+", L, L), height), Call("dot", (slope, slope)))


def _everywhere(larger: Expr, smaller: Expr, *within: Expr) -> Link:
    claim = Lambda(_U, Call(">=", (larger, smaller), kind=Kind.TRUTH))
    return Link((), Call("forall", (claim, *within), kind=Kind.TRUTH), "=", TRUE)


def _without_roots(link: Link) -> Link:
    if link.relation == "=" and isinstance(link.left, Call) and link.left.function == "norm":
        return replace(link, left=call("^", link.left, number(2)), right=call("^", link.right, number(2)))
    return link


def _at_unit_scale(node: Expr, limits: list[Link]) -> Expr:
    match node:
        case Call("norm", (_,)):
            limits.append(Link((), node, "<=", _ONE))
            return _ONE
        case Call("+" | "*" | "/", _):
            return map_children(node, lambda child: _at_unit_scale(child, limits))
    return node
