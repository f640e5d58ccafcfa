"""A function of several sums, by its tangent plane at those very sums. This is how Jensen's inequality is proved.

On the plane the goal is linear in the sums, and so it can be shown term by term. A sum whose value is given enters
with a Lagrange multiplier.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import islice, permutations

from lemmacheck.language.algebra import affine
from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Element, Expr, Kind, Name, Range, Reduce, call, fresh, substitute, walk
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import law, summed_up, terms_of
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.sequences.quantities import Quantities, added
from lemmacheck.prove.sequences.recurrences import recurrences
from lemmacheck.prove.sequences.stepping import INDUCTION
from lemmacheck.prove.steps import Step, for_any, replaced, supposing
from lemmacheck.prove.terms import ONE, ZERO, gap, relate, shifted, short_range, surface, term_at

MAX_SUMS = 4
MAX_TRIED = 3

Multipliers = dict[Fact, Expr]


def by_a_tangent(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if link.ranges or goal.aside or not goal.reach or link.relation not in ("<=", ">=") or goal.scope.statement.setting:
        return None
    sums = [node for node in surface(link.left, link.right) if _is_sum(node) and isinstance(node, Reduce)]
    if not 0 < len(sums) <= MAX_SUMS or short_range(sums[0].over) or {INDUCTION, "termwise"} & {*goal.after}:
        return None
    if any(map(_is_running, sums)) or any(left.sequence in link.free for left, _ in recurrences(goal.scope)):
        return None  # the order of the terms matters, so that this is a case for induction
    with suppress(FormulaError):
        return _Plane([each for each in sums if _is_like(each, sums[0])], goal, attempt).proof()
    return None


def _is_sum(node: Expr) -> bool:
    return isinstance(node, Reduce) and node.function == "sum" and node.kind.is_scalar


def _is_running(total: Reduce) -> bool:
    ends = (end for node in walk(total.body) if isinstance(node, Reduce) for end in node.children[:2])
    return any(total.over.index in end.free for end in ends)


def _is_like(node: Expr, other: Reduce) -> bool:
    return _is_sum(node) and node.children[:2] == other.children[:2]


@dataclass
class _Plane:
    sums: list[Reduce]
    goal: Goal
    attempt: Attempt

    def __post_init__(self) -> None:
        scope, over = self.goal.scope, self.sums[0].over
        self.over = Range(fresh(over.index.rstrip("'#") or "i", scope.names), over.lo, over.hi)
        self.i = Name(self.over.index, kind=Kind.INT)
        self.count = self.attempt.algebra.normal(shifted(call("-", over.hi, over.lo), 1))
        self.quantities = Quantities(scope, self.attempt)
        facts = (fact for link, fact in scope.links.items() if not link.ranges and link.relation in ("=", "<="))
        self.given = [fact for fact in facts if _is_like(fact.link.left, self.sums[0]) and fact.link.right != ZERO]

    def proof(self) -> Step | None:
        goal, attempt = self.goal, self.attempt
        if not attempt.algebra.truth(relate(self.count, ">"), goal.scope):
            return None
        ways = (way for way in self._ways() if not attempt.is_false(way[0], goal.scope))
        for each, scale, multipliers in islice(ways, MAX_TRIED):
            signs = [relate(m, ">=") for fact, m in multipliers.items() if fact.link.is_inequality]
            if not (defined(goal.scope, each, attempt) and all(attempt.show(goal.beside(sign)) for sign in signs)):
                continue
            scope = attempt.once((_Plane, goal.scope, self.over), lambda: goal.scope.learn(*map(Fact, self._parts)))
            if step := attempt.show(goal.then(each, scope, by="termwise")):
                weights = (
                    call("*", scale, m if f.link.is_inequality else call("neg", m)) for f, m in multipliers.items()
                )
                needs = replace(summed_up(supposing(step, *self._parts)), reason=""), *(f.step for f in multipliers)
                reason = "term by term, against the tangent at these sums"
                return Step("combine", goal.link, (scale, *weights), needs, reason=reason, method="a tangent")
        return None

    @cached_property
    def _parts(self) -> list[Step]:
        """Where a sum is given and no term is negative, each is at most the whole."""
        found = []
        for total in (fact.link.left for fact in self.given):
            assert isinstance(total, Reduce)
            if signs := self.attempt.show(self.goal.beside(Link((total.over,), total.body, ">=", ZERO))):
                found.append(
                    for_any([self.over], replace(law("one-term", signs, k=self.i, **terms_of(total)).step, reason=""))
                )
        return found

    def _ways(self) -> Iterator[tuple[Link, Expr, Multipliers]]:
        for scale, term, rest in self._planes():
            for multipliers in self._multipliers(term, rest):
                constraints = (
                    call("*", m, call("-", self._term(fact.link.left), call("/", fact.link.right, self.count)))
                    for fact, m in multipliers.items()
                )
                whole = added([term, call("/", rest, self.count), *constraints])
                yield (
                    replace(self.quantities.relation(self.quantities.of(whole)), ranges=(self.over,)),
                    scale,
                    multipliers,
                )

    def _planes(self) -> Iterator[tuple[Expr, Expr, Expr]]:
        """The gap is a positive scale times: the sum of a term, and a rest. It is solved for one of the sums."""
        names = {Name(f"'s{k}"): total for k, total in enumerate(self.sums)}
        whole = reduce(lambda node, name: replaced(node, names[name], name), names, gap(self.goal.link))
        back = {name.name: total for name, total in names.items()}
        slopes = [found[0] for name in names if (found := affine(whole, name))]
        if len(slopes) == len(names) and all(slope.free.isdisjoint(back) for slope in slopes) and not self.given:
            return  # it is linear already
        for slope in dict.fromkeys(slope if slope.free & back.keys() else ONE for slope in slopes):
            sizes = (each for each in (slope, call("neg", slope)) if self._is_positive(substitute(each, back)))
            for scale in islice(sizes, 1):
                solved = self.quantities.simplest(call("/", whole, scale)) if scale != ONE else whole
                rates = {name: self.quantities.simplest(derivative(solved, name.name)) for name in names}
                rest = self.quantities.simplest(call("-", solved, added(call("*", rates[n], n) for n in names)))
                term = added(call("*", substitute(rates[name], back), self._term(names[name])) for name in names)
                yield substitute(scale, back), term, substitute(rest, back)

    def _multipliers(self, term: Expr, rest: Expr) -> Iterator[Multipliers]:
        """Those that share out the rest by the given weights, and those that make the term flat where all are alike."""
        for fact in self.given:
            yield {fact: call("/", rest, fact.link.right)}
            if slope := self._slope(term, fact, call("/", fact.link.right, self.count)):
                yield {fact: call("neg", slope)}
        for first, second in permutations(self.given, 2):
            if first.link.right == second.link.right and (
                slope := self._slope(term, first, self._term(second.link.left))
            ):
                yield {first: call("neg", slope), second: slope}
        yield {}

    def _slope(self, term: Expr, fact: Fact, point: Expr) -> Expr | None:
        if not isinstance(element := self._term(fact.link.left), Element):
            return None
        rate = substitute(derivative(replaced(term, element, Name("'a")), "'a"), {"'a": point})
        slope = self.quantities.simplest(self.attempt.algebra.normal(rate))
        return None if self.i.name in slope.free else slope

    def _is_positive(self, node: Expr) -> bool:
        return self.attempt.show(self.goal.beside(relate(node, ">"))) is not None

    def _term(self, total: Expr) -> Expr:
        assert isinstance(total, Reduce)
        return term_at(total, self.i)
