"""One goal, with the facts of its scope laid out: each `forall` over a range taken at the indices that matter."""

from collections.abc import Iterable, Iterator
from itertools import islice, product

from flint import fmpq

from lemmacheck.language.algebra import offset
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Element, Expr, Kind, Lambda, Range, Reduce, call, walk
from lemmacheck.prove.gram.engine.ratios import Coefficient
from lemmacheck.prove.gram.equations import Equations, exposed
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.gram.shapes import gap_of, has_vectors
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, instance, is_expectation, relate, shifted, short_range

METHOD = "inner products"
MAX_UNFOLDED = 40
MAX_INSTANCES = 30  # of one `forall`


class GiveUp(Exception):
    """The budget has run out, or another method will do better."""


class Desk:
    """A recurrence is unfolded back to the earliest index that the goal or a hypothesis names, and `further` steps."""

    def __init__(self, goal: Goal, attempt: Attempt, further: int = 0, also: Iterable[Expr] = ()) -> None:
        self.goal, self.attempt, self._further = goal, attempt, further
        self.reader = Reader(attempt.algebra.normal, self.sign)
        self.equations = Equations(self.reader, self.show)
        self.could_go_further = False
        self.terms: dict[Expr, None] = {}
        self.arguments: dict[Expr, None] = {}  # of the functions within sums, unless they vary with the index
        given = [fact.step for fact in goal.scope.facts if not fact.when]
        ranged, plain = [s for s in given if s.shows.ranges], [s for s in given if not s.shows.ranges]
        self.note(goal.link, *(relate(term, "=") for term in also))
        self.note(*(step.shows for step in plain if _is_about_objects(step.shows)))
        definitions = self._unfolded([step for step in ranged if _is_definition(step.shows)])
        others = [each for step in ranged if not _is_definition(step.shows) for each in self._instances(step)]
        self.note(*(step.shows for step in others))
        self.facts = self._without_equations([*plain, *reversed(definitions), *others])

    def sign(self, node: Expr) -> int:
        truth, scope = self.attempt.algebra.truth, self.goal.scope
        return 1 if truth(relate(node, ">="), scope) else -1 if truth(relate(node, "<="), scope) else 0

    def show(self, link: Link, scope: Scope | None = None) -> Step | None:
        """A side condition."""
        goal = self.goal.beside(link, scope)
        if not link.ranges and (is_true := self.attempt.algebra.truth(link, goal.scope)) is not None:
            return Step("evident", link) if is_true else None
        return self.attempt.show(goal)

    def afresh(self, case: Goal) -> Step | None:
        return self.attempt.show(case)

    def combination(self, link: Link, parts: Iterable[tuple[Expr, Step]], reason: str = "") -> Step:
        """As the reader reads them, the multiples of these facts add up to the link."""
        parts = list(parts)
        total: Expr = ZERO
        for weight, fact in parts:
            total = call("+", total, call("*", weight, gap_of(fact.shows)))
        if (same := self.equations.same(gap_of(link), total)).needs:
            parts.append((ONE, same))
        weights, needs = tuple(weight for weight, _ in parts), tuple(fact for _, fact in parts)
        return Step("combine", link, weights, needs, reason=reason, method=METHOD)

    def charge(self, work: int) -> None:
        self.attempt.solver.budget.charge(work)
        if self.attempt.solver.budget.is_spent:
            raise GiveUp

    def note(self, *links: Link) -> None:
        """Keep their terms, but for those that depend on a bound name."""
        for link in links:
            self._note(self.equations.opened(link.left), frozenset())
            self._note(self.equations.opened(link.right), frozenset())

    def _note(self, node: Expr, bound: frozenset[str]) -> None:
        if isinstance(node, Reduce):
            uses = (part for part in exposed(node.body) if isinstance(part, Call) and part.function in (APPLY, "grad"))
            self.arguments |= {use.args[1]: None for use in uses if not use.args[1].free & {*bound, node.over.index}}
        if node in self.terms or is_expectation(node) or isinstance(node, Reduce):
            return
        if bound.isdisjoint(node.free):
            self.terms[node] = None
        bound = bound | {node.parameter.name} if isinstance(node, Lambda) else bound
        for child in node.children[: 1 if isinstance(node, Call) and node.function == "if" else None]:
            self._note(child, bound)

    def calls(self, *functions: str) -> list[Call]:
        return [term for term in self.terms if isinstance(term, Call) and term.function in functions]

    def _elements(self) -> list[Element]:
        return [term for term in self.terms if isinstance(term, Element)]

    def _unfolded(self, definitions: list[Step]) -> list[Step]:
        """Each before those of the elements that it refers to."""
        named = [self.reader.coefficient(e.indices[-1]) for e in self._elements() if e.kind is Kind.VECTOR]
        found, done = list[Step](), set[object]()
        while len(found) < MAX_UNFOLDED and (
            element := next((e for e in self._elements() if self.reader.key(e) not in done), None)
        ):
            done.add(self.reader.key(element))
            for definition in definitions:
                indices = _matched(definition.shows, definition.shows.left, element)
                if len(indices) == len(definition.shows.ranges):
                    at = tuple(indices[over.index] for over in definition.shows.ranges)
                    if self._is_near(instance(definition.shows, at)[1], named) and (step := self._at(definition, at)):
                        self.note(step.shows)
                        found.append(step)
                        break
        return found

    def _is_near(self, definition: Link, named: list[Coefficient]) -> bool:
        assert isinstance(definition.left, Element)
        now = self.reader.coefficient(definition.left.indices[-1])
        if isinstance(now, fmpq) or not any(isinstance(now - index, fmpq) for index in named):
            return isinstance(now, fmpq) or not named
        earliest = max(gap for index in named if isinstance(gap := now - index, fmpq))
        kinds = (Kind.VECTOR, definition.left.kind)
        used = (part for part in walk(definition.right) if isinstance(part, Element) and part.kind in kinds)
        lags = [lag for part in used if isinstance(lag := now - self.reader.coefficient(part.indices[-1]), fmpq)]
        is_near = all(lag <= 0 or lag <= earliest + self._further for lag in lags)
        self.could_go_further |= not is_near and definition.left.kind is Kind.VECTOR
        return bool(is_near)

    def _instances(self, fact: Step) -> Iterator[Step]:
        link, elements = fact.shows, self._elements()
        patterns = [node for node in walk(link.left, link.right) if isinstance(node, Element)]
        matches = [found for pattern in patterns for each in elements if (found := _matched(link, pattern, each))]

        def extended(at: tuple[Expr, ...]) -> Iterator[tuple[Expr, ...]]:
            if len(at) == len(link.ranges):
                yield at
                return
            over = link.ranges[len(at)]
            ends = instance(Link(link.ranges[: len(at)], over.lo, "<=", over.hi), at)[1]
            values = [found[over.index] for found in matches if over.index in found]
            values += short_range(Range(over.index, ends.left, ends.right)) or ()
            for value in {self.reader.value(value): value for value in values}.values():
                yield from extended((*at, value))

        return filter(None, (self._at(fact, at) for at in islice(extended(()), MAX_INSTANCES)))

    def _at(self, fact: Step, indices: tuple[Expr, ...]) -> Step | None:
        conditions, link = instance(fact.shows, indices)
        if not all(map(self.show, conditions)):
            return None
        if fact.needs or fact.rule != "evident":
            return Step("specialise", link, indices, (fact,))
        return Step("specialise", link, indices, (Step("evident", fact.shows),), reason=fact.reason)

    def _without_equations(self, facts: Iterable[Step]) -> list[Step]:
        """Those that define a name or an element come first, since they change the arguments of the others."""
        facts = list(facts)
        equations = [step for step in facts if step.shows.relation == "=" and _is_value(step.shows.left)]
        equations.sort(key=lambda step: (not step.shows.left.kind.is_scalar, isinstance(step.shows.left, Call)))
        used = [step for step in equations if self.equations.add(step)]
        return [step for step in facts if step not in used]


def _is_about_objects(link: Link) -> bool:
    return link.left.kind is Kind.TRUTH or any(map(has_vectors, link.expressions))


def _is_value(node: Expr) -> bool:
    return node.kind.is_scalar or node.kind is Kind.VECTOR


def _is_definition(link: Link) -> bool:
    return link.relation == "=" and isinstance(link.left, Element) and _is_value(link.left)


def _matched(link: Link, pattern: Expr, element: Element) -> dict[str, Expr]:
    """The values of the link's indices that make the pattern this element."""
    if not isinstance(pattern, Element) or pattern.sequence != element.sequence:
        return {}
    places = product(link.ranges, zip(pattern.indices, element.indices, strict=True))
    shifts = ((over.index, offset(own, over.index), value) for over, (own, value) in places)
    return {index: _shifted(value, -shift) for index, shift, value in shifts if shift is not None}


def _shifted(index: Expr, by: int) -> Expr:
    """t + 1 - 1 is t."""
    for name in (node for node in walk(index) if not node.children and node.free):
        if (own := offset(index, min(name.free))) is not None:
            return shifted(name, own + by)
    return shifted(index, by)
