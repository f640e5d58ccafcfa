"""The program of one inequality: forms in unknown vectors and numbers that are at least 0, and one that should be."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from lemmacheck.language.statement import DIM, TRUE, Input, Link, Statement, Variable
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Reduce, call, element, number, walk
from lemmacheck.programs import citations
from lemmacheck.programs.citations import Fact, Why, cited
from lemmacheck.programs.classes import Classes, Instance
from lemmacheck.programs.forms import UNIT, Form, Length, NotLinear, as_form, is_constant, plus, squared
from lemmacheck.programs.reading import Atom, Point, Reader, exact
from lemmacheck.trusted.replay.steps import Step

_TWO = number(2)


@dataclass(frozen=True, eq=False)
class Row:
    form: Form  # it is at least 0
    is_equation: bool  # or else 0
    why: Why


class Program:
    """It raises `NotLinear` for a goal that makes none. A fact that makes no row is left out, and noted."""

    def __init__(
        self, facts: Iterable[Step], goal: Link, reader: Reader | None = None, plain: Iterable[str] = ()
    ) -> None:
        """The `plain` functions are differentiable by their declaration."""
        self.reader = reader = reader or Reader()
        self.classes, self.left_out = Classes(reader), list[Link]()
        self.is_empty = False  # the parameters break a hypothesis
        given = self._ground([citations.of(step) for step in facts])
        properties = [fact for fact in given if fact.link.left.kind is Kind.TRUTH]
        self._has_own_conditions = any(_function(fact.link.left) == "forall" for fact in properties)
        self._learn(properties, frozenset(plain))
        reader.on_query = self._note_step
        for atom in list(reader.atoms.values()):
            self._note_step(atom)
        for fact in (*self.classes.stationary(), *(fact for fact in given if _is_of_vectors(fact.link))):
            self._solve(fact)
        self.goal, self.is_squared = self._gap(goal, None)
        self.rows = list(
            self._rows(fact for fact in given if fact.link.left.kind.is_scalar and not self._is_written_out(fact))
        )
        self.rows += self._rows(self._own_conditions(properties))
        self.rows += self._rows(self.classes.of_minimisers())
        self.rows += self._rows(fact for atom in list(reader.numbers) for fact in _bounds(atom, reader))
        instances = list(self.classes.between_points())
        self.rows += self._rows(each for each in instances if each.distance <= 1)
        self._distant = [each for each in instances if each.distance > 1]

    @cached_property
    def further_rows(self) -> list[Row]:
        """Between points that lie far apart in the run. Most proofs need none of them."""
        return list(self._rows(self._distant))

    @property
    def is_exact(self) -> bool:
        """Every solution of the rows extends to objects with all the properties, as far as the known theorems say."""
        is_whole = all(link.free == {DIM.name} and link.relation == ">=" for link in self.left_out)
        return is_whole and not self._has_own_conditions and self.classes.are_characterised()

    def _ground(self, facts: list[Fact]) -> list[Fact]:
        """With each `forall` over a range written out. What defines a name or an element is noted for later."""
        found = []
        for whole in sorted(facts, key=lambda fact: bool(fact.link.ranges)):
            for fact in citations.instances(whole, self.reader.span):
                link = fact.link
                if link.relation == "=" and isinstance(link.left, Name | Element) and self._may_define(link):
                    self.reader.definitions.setdefault(self.reader.key(link.left), fact)
                elif isinstance(link.left, Call) and link.left.function == "uniform" and self.reader.random:
                    draw, lo, hi = link.left.args
                    assert isinstance(draw, Name | Element)
                    self.reader.draws[self.reader.key(draw)] = range(
                        int(self.reader.constant(lo)), int(self.reader.constant(hi)) + 1
                    )
                    continue
                found.append(fact)
        return found

    def _may_define(self, link: Link) -> bool:
        return link.left.kind is not Kind.MATRIX and not any(
            isinstance(n, Call) and n.function == "E" for n in walk(link.right)
        )

    def _is_written_out(self, fact: Fact) -> bool:
        left = fact.link.left
        return isinstance(left, Name | Element) and self.reader.definitions.get(self.reader.key(left)) is fact

    def _learn(self, properties: list[Fact], plain: frozenset[str]) -> None:
        for fact in properties:
            if _function(fact.link.left) != "forall":
                self._or_leave_out(fact.link, partial(self.classes.learn, fact))
        for f in [f for f in self.classes.properties if f.name in plain]:
            said = Link((), Call("differentiable", (f.term,), kind=Kind.TRUTH), "=", TRUE)
            self.classes.learn(citations.of(Step("differentiable", said)))

    def _solve(self, equation: Fact) -> None:
        def solve() -> None:
            if self._is_written_out(equation) and equation.link.left.free & self.reader.random:
                return
            if not self.reader.solve(equation):
                raise NotLinear("an equation between vectors defines none of them")

        self._or_leave_out(equation.link, solve)

    def _note_step(self, atom: Atom) -> None:
        for fact in self.classes.smooth_step(atom):
            self._solve(fact)

    def _or_leave_out(self, link: Link, read: Callable[[], None]) -> None:
        try:
            read()
        except NotLinear:
            self.left_out.append(link)

    def _own_conditions(self, properties: list[Fact]) -> Iterator[Fact]:
        everywhere = [(point.term, None) for point in self.classes.points()]

        def points(K: Expr | None) -> list[tuple[Expr, Fact | None]]:
            return [(p.term, p.member) for p in self.classes.inside(self.reader.value(K))] if K else list(everywhere)

        for fact in properties:
            if _function(fact.link.left) == "forall":
                yield from citations.at_points(fact, points)

    def _rows(self, sources: Iterable[Fact | Instance]) -> Iterator[Row]:
        for source in sources:
            link = source.link
            try:
                if link.relation == "!=" or not link.left.kind.is_scalar:
                    raise NotLinear("it is no inequality")
                form, is_squared = self._gap(link, source.given if isinstance(source, Instance) else None)
            except NotLinear:
                self.left_out.append(link)
                continue
            if not form.products and form.numbers.keys() <= {UNIT}:
                c = form.numbers.get(UNIT, 0)
                self.is_empty |= c < 0 or (link.relation in "<>" if c == 0 else link.relation == "=")
            else:
                yield Row(form, link.relation == "=", partial(_square, source.why) if is_squared else source.why)

    def _gap(self, link: Link, given: Mapping[str, Point] | None) -> tuple[Form, bool]:
        """Of the sides; or of their squares, where they are norms."""
        sides = (link.larger, link.smaller) if link.is_inequality else (link.left, link.right)
        larger, smaller = (self.reader.value(side, given) for side in sides)
        if is_squared := any(isinstance(side, Length) for side in (larger, smaller)):
            if not link.is_inequality or not all(
                isinstance(s, Length) or (is_constant(s) and s >= 0) for s in (larger, smaller)
            ):
                raise NotLinear("a norm stands unsquared beside other terms")
            larger, smaller = squared(larger), squared(smaller)
        return as_form(plus(larger, smaller, -1)), is_squared


def of_statement(statement: Statement, goal: Link, fixed: Input | None = None) -> Program:
    """With these values for its parameters, and every path of its uniform draws."""
    variables = sorted(statement.variables, key=lambda variable: bool(variable.bounds))
    pins = [pin for v in variables if fixed and v.name in fixed for pin in _pins(v, fixed[v.name])]
    definitions = []
    for piece in statement.pieces:
        indices, kind = (Name(over.index, kind=Kind.INT) for over in piece.ranges), piece.body.kind
        own = element(piece.sequence, *indices, kind=Kind.REAL if kind.is_scalar else kind)
        definitions.append(Link(piece.ranges, own, "=", piece.body))
    facts = [Step("evident", link) for link in (*pins, *definitions, *statement.hypotheses)]
    return Program(facts, goal, Reader(random=statement.random), plain_functions(statement))


def _pins(variable: Variable, value: Any) -> list[Link]:
    if variable.bounds is None:
        return [Link((), Name(variable.name, kind=variable.kind), "=", exact(value))]
    indices = (call("+", variable.bounds[0], number(k)) for k in range(len(value)))
    return [Link((), element(variable.name, index), "=", exact(x)) for index, x in zip(indices, value, strict=True)]


def plain_functions(statement: Statement) -> frozenset[str]:
    """Those that no hypothesis calls convex."""
    said = walk(*(side for link in statement.hypotheses for side in link.expressions))
    convex = frozenset().union(*(node.free for node in said if _function(node) in ("convex", "strongly_convex")))
    return frozenset(v.name for v in statement.variables if v.kind is Kind.FUNCTION) - convex


def _bounds(atom: Atom, reader: Reader) -> Iterator[Fact]:
    """A least term is at most each, and a greatest at least each."""
    match atom.term:
        case Call("min" | "max" as function, args):
            relation = "<=" if function == "min" else ">="
            yield from (
                citations.of(Step("evident", Link((), atom.term, relation, a), reason="one of the arguments"))
                for a in args
            )
        case Reduce(function, over, body):
            id, relation = ("min-is-below", "<=") if function == "min" else ("max-is-above", ">=")
            terms = Lambda(Name(over.index, kind=Kind.INT), body)
            for k in map(number, reader.span(over)):
                link = Link((), atom.term, relation, terms.at(k))
                yield Fact(link, partial(cited, id, (), {"lo": over.lo, "hi": over.hi, "k": k, "a": terms}, link))


def _square(why: Why) -> Step:
    a, b = (step := why()).shows.smaller, step.shows.larger
    squares = cited("power-increases", (citations.of(step),), {"a": a, "b": b, "p": _TWO})
    return replace(squares, needs=(replace(step, reason=""),), reason=f"{step.reason}, squared")


def _is_of_vectors(link: Link) -> bool:
    return link.left.kind is Kind.VECTOR and link.relation == "="


def _function(node: Expr) -> str:
    return node.function if isinstance(node, Call) else ""
