"""What is known of the matrices in one goal: which are symmetric, and which orders hold between them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import permutations, product

from lemmacheck.language.kinds import zero
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, call
from lemmacheck.prove.algebra.products import IDENTITY, matrix, times
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.steps import Step, by_cases, evident, turned
from lemmacheck.prove.terms import instance, relate, surface

NULL = zero(Kind.MATRIX)


def relations(scope: Scope, leaves: list[Expr], attempt: Attempt) -> Iterator[Step]:
    """Between matrices. One that holds along a sequence is taken at these elements, which may lie in either piece."""
    facts = [fact.step for link, fact in scope.on_every_run.links.items() if link.left.kind is Kind.MATRIX]
    yield from (fact for fact in facts if not fact.shows.ranges)
    pieces: dict[Link, list[tuple[tuple[Link, ...], Step]]] = {}
    for leaf, fact in product(leaves, facts):
        if (
            isinstance(leaf, Element)
            and leaf.sequence in fact.shows.free
            and len(fact.shows.ranges) == len(leaf.indices)
        ):
            when, link = instance(fact.shows, leaf.indices)
            step = Step("specialise", link, leaf.indices, (evident(fact.shows),), reason=fact.reason)
            pieces.setdefault(link, []).append((when, step))
    for link, ways in pieces.items():
        sure = (step for when, step in ways if all(attempt.algebra.truth(each, scope) for each in when))
        if found := next(sure, None):
            yield found
        elif len(ways) == 2 and all(attempt.algebra.truth(each, scope) for each in (ways[0][0][0], ways[1][0][-1])):
            yield by_cases(link, ways[0][0][-1], ways[0][1], ways[1][1])


def symmetry(leaf: Expr, facts: list[Step]) -> Step | None:
    for fact in facts:
        link, wanted = fact.shows, relate(matrix("transpose", leaf), "=", leaf)
        if link.is_inequality and leaf in (link.left, link.right):
            id = "order-is-symmetric" + "-above" * (leaf == link.larger)
            return law(id, weakened(fact), A=link.smaller, B=link.larger).step
        if link.relation == "=" and {link.left, link.right} == {wanted.left, leaf}:
            return fact if link == wanted else turned(fact)
    return None


def weakened(order: Step) -> Step:
    link = order.shows
    is_strict = link.relation in "<>"
    return replace(law("order-weakens", order, A=link.smaller, B=link.larger).step, reason="") if is_strict else order


class Orders:
    def __init__(self, goal: Goal, attempt: Attempt) -> None:
        self.goal, self.attempt, self.algebra = goal, attempt, attempt.algebra
        plain = [fact.step for link, fact in goal.scope.links.items() if not link.ranges]
        self.given = [step for step in plain if step.shows.left.kind is Kind.MATRIX]
        self.hypotheses = [step.shows for step in plain if step.shows.left.kind.is_scalar]
        self.terms = list(
            surface(*(side for link in (goal.link, *self.hypotheses) for side in (link.left, link.right)))
        )
        self.own = list(surface(goal.link.left, goal.link.right))

    def under(self, *functions: str, anywhere: bool = False) -> list[Expr]:
        """The matrices to which the goal applies these."""
        calls = (t for t in (self.terms if anywhere else self.own) if isinstance(t, Call) and t.function in functions)
        return list(
            {self.algebra.normal(t.args[0]): t.args[0] for t in calls if t.args[0].kind is Kind.MATRIX}.values()
        )

    def show(self, a: Expr, relation: str, b: Expr) -> Step | None:
        return self.attempt.show(self.goal.beside(relate(a, relation, b), self.attempt.base))

    def is_symmetric(self, A: Expr) -> bool:
        return not self.algebra.form(call("-", matrix("transpose", A), A))

    def multiple(self, A: Expr) -> Expr | None:
        """The c of c*identity."""
        atoms, p = self.algebra.atoms, self.algebra.form(A)
        one = atoms.of(IDENTITY)
        is_multiple = all((one, 1) in monomial for monomial in p)
        return atoms.tree({tuple(f for f in m if f[0] != one): c for m, c in p.items()}) if is_multiple else None

    def bounds(self, A: Expr) -> Iterator[tuple[Expr, bool, Step]]:
        """Each c*identity that is known to be below A, or else above it."""
        for order in self.stated:
            small, large = order.shows.smaller, order.shows.larger
            for own, other, is_below in ((large, small, True), (small, large, False)):
                if not self.algebra.form(call("-", own, A)) and (c := self.multiple(other)) is not None:
                    yield c, is_below, order

    @cached_property
    def stated(self) -> list[Step]:
        """The given orders, and those that define the norms and eigenvalues that are named."""
        found = [weakened(step) for step in self.given if step.shows.is_inequality]
        for A in filter(self.is_symmetric, self.under("eigmin", "eigmax", "norm", anywhere=True)):
            found += (fact.step for fact in laws("eigenvalue-bounds", A=A))
        return found

    @cached_property
    def every(self) -> list[Step]:
        found = [*self.stated, *(law("norm-bound", A=A).step for A in self.under("norm", anywhere=True))]
        return found + ([] if self.goal.aside else [weakened(step) for step in self._derived() if step])

    def _derived(self) -> Iterator[Step | None]:
        inverted, roots = self.under("inverse"), self.under("sqrt")
        for A in inverted:
            yield from (self.show(NULL, "<", A), self.show(NULL, "<", matrix("inverse", A)))
        yield from (self.show(NULL, "<=", call("sqrt", A)) for A in roots)
        for A in self.under("trace"):
            yield (sign := self.show(NULL, "<=", A)) and law("trace-bound", sign, A=A).step
        for id, arguments in (("inverse-decreases", inverted), ("root-increases", roots)):
            for A, B in permutations(arguments, 2):
                if (below := self.show(A, "<=", B)) and (above := self.show(NULL, "<" if id[0] == "i" else "<=", A)):
                    yield law(id, below, above, A=A, B=B).step
        for A in (t for t in self.own if t.kind is Kind.MATRIX and t.free and not isinstance(t, Call)):
            # Between two multiples of the identity, the two margins commute.
            for (lo, is_below, _), (hi, is_also_below, _) in permutations(self.bounds(A), 2):
                if is_below and not is_also_below:
                    both = times(call("-", A, times(lo, IDENTITY)), call("-", times(hi, IDENTITY), A))
                    yield self.show(NULL, "<=", times(both, matrix("inverse", A)) if A in inverted else both)
