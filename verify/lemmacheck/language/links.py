"""A formula as links: the single relations and properties that it stands for, each under its ranges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

from lemmacheck.language.asymptotic import without_big_o
from lemmacheck.language.kinds import Kinds
from lemmacheck.language.names import Names
from lemmacheck.language.parser import as_expression, parse_formula
from lemmacheck.language.shorthands import membership
from lemmacheck.language.statement import DIM, TRUE, Link, Variable
from lemmacheck.language.tree import AND, RELATIONS, Call, Expr, Formula, Kind, Lambda, Name, Range, Reduce

# What a property says for all u and v, in terms of its arguments a, b and c. Convexity and the smoothness of a `let`
# function are stated by midpoints, which need no gradient.
_MEANINGS = {
    "convex": ["a((u + v)/2) <= (a(u) + a(v))/2"],
    "strongly_convex": ["a((u + v)/2) + b/8*norm(u - v)^2 <= (a(u) + a(v))/2"],
    "smooth": ["norm(grad(a, u) - grad(a, v)) <= b*norm(u - v)"],
    "smooth by let": ["abs(a(u) + a(v) - 2*a((u + v)/2)) <= b/4*norm(u - v)^2"],
    "lipschitz function": ["abs(a(u) - a(v)) <= b*norm(u - v)"],
    "lipschitz": ["norm(a(u) - a(v)) <= b*norm(u - v)"],
    "monotone": ["0 <= dot(a(u) - a(v), u - v)"],
    "strongly_monotone": ["b*norm(u - v)^2 <= dot(a(u) - a(v), u - v)"],
    "cocoercive": ["b*norm(a(u) - a(v))^2 <= dot(a(u) - a(v), u - v)"],
    "minimises": ["b(a) <= b(u)"],
    "minimises within": ["a = project(c, a)", "b(a) <= b(project(c, u))"],
    "diameter": ["norm(project(a, u) - project(a, v)) <= b"],
    "in": ["a = project(b, a)"],
}


def assumptions(names: Names, formula: Formula) -> tuple[Link, ...]:
    """Each `forall` over a range moves outside those over vectors and reals, and each conjunction outside both."""
    return tuple(_separated(names.expect(as_expression(formula), Kind.TRUTH), ()))


def _separated(truth: Expr, ranges: tuple[Range, ...]) -> Iterator[Link]:
    match truth:
        case Call(function, parts) if function == AND:
            yield from (link for part in parts for link in _separated(part, ranges))
        case Reduce(_, over, body):
            yield from _separated(body, (*ranges, over))
        case Call(relation, (left, right)) if relation in RELATIONS:
            yield Link(ranges, left, relation, right)
        case Call("forall", (Lambda(u, body), *within)):
            inner = list(_separated(body, ()))
            if any(u.name in over.lo.free | over.hi.free for link in inner for over in link.ranges):
                yield Link(ranges, truth, "=", TRUE)
                return
            for link in inner:
                each = Call("forall", (Lambda(u, truth_of(link)), *within), kind=Kind.TRUTH)
                yield Link(ranges + link.ranges, each, "=", TRUE)
        case _:
            yield Link(ranges, truth, "=", TRUE)


def truth_of(link: Link) -> Expr:
    """Of one instance."""
    return link.left if link.left.kind is Kind.TRUTH else Call(link.relation, (link.left, link.right), kind=Kind.TRUTH)


def conclusions(names: Names, formula: Formula, variables: list[Variable]) -> tuple[Link, ...]:
    """What is claimed for all vectors or reals is claimed for new variables, which a witness then gives."""
    return tuple(_Conclusions(variables).of(names, as_expression(formula), ()))


@dataclass(frozen=True)
class _Conclusions:
    variables: list[Variable]

    def of(self, names: Names, written: Expr, ranges: tuple[Range, ...]) -> Iterator[Link]:
        match written:
            case Call(function, parts) if function == AND:
                yield from (link for part in parts for link in self.of(names, part, ranges))
            case Reduce(_, over, body):
                over, inside = names.enter(over)
                yield from self.of(inside, body, (*ranges, over))
            case Call("forall", (Lambda(u, body), *within)):
                names.kinds.require(u.kind, written.span)
                value: Expr = self._new(names, u.name, u.kind)
                for K in within:
                    value = Call("project", (names.set(K).node, value), kind=Kind.VECTOR)
                yield from self.of(names.meaning(u.name, value), body, ranges)
            case Call(relation, (Call(",", subjects), right)):
                yield from self.of(names, Call(AND, tuple(Call(relation, (s, right)) for s in subjects)), ranges)
            case Call("∈", (subject, Call() as members)):
                for left, relation, right in membership(subject, members, names.is_default("inf")):
                    yield from self.of(names, Call(relation, (left, right)), ranges)
            case Call(relation, (left, right)) if relation in RELATIONS:
                link = Link(ranges, left, relation, right)
                link = link if "O" in names.meanings else without_big_o(link)
                left, right = names.kinds.relation(
                    link.relation, names.operand(link.left), names.operand(link.right)
                ).args
                if link.asymptotic:
                    names.scalar(link.left), names.scalar(link.right)
                yield replace(link, left=left, right=right)
            case _:
                yield from self._property(names, names.expect(written, Kind.TRUTH), ranges)

    def _property(self, names: Names, truth: Expr, ranges: tuple[Range, ...]) -> Iterator[Link]:
        assert isinstance(truth, Call)
        if (meanings := _MEANINGS.get(_variant(truth))) is None:
            yield Link(ranges, truth, "=", TRUE)
            return
        formulas = [as_expression(parse_formula(text)) for text in meanings]
        points = {u: self._new(names, u, Kind.VECTOR) for u in "uv" if any(u in each.free for each in formulas)}
        inside = replace(names, meanings={**dict(zip("abc", truth.args, strict=False)), **points}, own=frozenset())
        yield from (link for formula in formulas for link in self.of(inside, formula, ranges))

    def _new(self, names: Names, name: str, kind: Kind) -> Name:
        spellings = (f"{name}{k or ''}" for k in count())
        name = next(each for each in spellings if each not in names.taken and each not in names.bound)
        names.bound[name] = None  # so that nothing else is bound under this name
        self.variables.append(Variable(name, kind))
        return Name(name, kind=kind)


@lru_cache(maxsize=256)
def spelled_out(truth: Expr) -> tuple[Expr, ...]:
    """What a property says, as relations for all u and v; nothing if it is not of that sort."""
    assert isinstance(truth, Call)
    names = Names(dict(zip("abc", truth.args, strict=False)), truth.free, kinds=Kinds(DIM))
    texts = _MEANINGS.get(_variant(truth), ())
    bound = (", ".join(u for u in "uv" if u in as_expression(parse_formula(text)).free) for text in texts)
    closed = (f"forall({u}: vector, {text})" if u else text for u, text in zip(bound, texts, strict=True))
    return tuple(names.check(as_expression(parse_formula(text))) for text in closed)


def _variant(truth: Call) -> str:
    match truth.function, truth.args:
        case "smooth", (Lambda(), _):
            return "smooth by let"
        case "lipschitz", (f, _) if f.kind is Kind.FUNCTION:
            return "lipschitz function"
        case "minimises", (_, _, _):
            return "minimises within"
    return truth.function
