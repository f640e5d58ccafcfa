"""A goal as a function of a few real variables. Each variable stands for a term that is not looked into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    Call,
    Expr,
    Kind,
    Lambda,
    Name,
    Number,
    call,
    fresh,
    map_children,
    number,
    substitute,
)
from lemmacheck.prove.algebra.signs import NON_NEGATIVE, negated
from lemmacheck.prove.analysis.forms import is_transcendental
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.analysis.region import FEWEST, Positive, Region
from lemmacheck.prove.analysis.solving import with_ends
from lemmacheck.prove.evidence import gather
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate

MAX_VARIABLES = 5  # in the goal
MAX_DRAWN = 10  # with those that the hypotheses tie to them
MARK = "analysis"

_ELEMENTARY = frozenset({"+", "-", "*", "/", "^", "neg", "min", "max", *FUNCTIONS}) - {
    "floor",
    "ceil",
    "mod",
    "factorial",
    "binomial",
}


@dataclass(frozen=True)
class Place:
    attempt: Attempt
    goal: Goal  # for its scope, and what led to it
    terms: Mapping[str, Expr]  # what each variable stands for
    region: Region

    def term(self, node: Expr) -> Expr:
        return substitute(node, self.terms)

    def link(self, claim: Positive) -> Link:
        return relate(self.term(claim.gap), ">" if claim.is_strict else ">=")

    def function(self, node: Expr, x: str) -> Lambda:
        parameter = Name(fresh("z", self.goal.scope.names))
        return Lambda(parameter, substitute(node, {**self.terms, x: parameter}))

    def is_evident(self, link: Link) -> bool:
        return link in self.goal.scope.links or bool(self.attempt.algebra.truth(link, self.goal.scope))

    def ask(self, link: Link) -> Step | None:
        """Leave it to the other methods."""
        return self.attempt.show(Goal(self.goal.scope, link, self.goal.aside, (*self.goal.after, MARK), Reach.NEAR))

    def where(self, fact: Positive) -> Place:
        return self.assuming("this case", with_ends(self.region.given(fact), [fact]), self.link(fact))

    def assuming(self, reason: str, region: Region, *links: Link) -> Place:
        return replace(self, goal=replace(self.goal, scope=self.goal.scope.assume(reason, *links)), region=region)

    def naming(self, term: Expr) -> tuple[Place, Name]:
        """With a new variable for the term. The region does not have it yet."""
        new = Name(f"v{len(self.terms)}")
        return replace(self, terms={**self.terms, new.name: term}), new

    def with_point(self) -> tuple[Place, Name]:
        """With a new variable for an arbitrary real."""
        spellings = (f"ξ{k or ''}" for k in count())
        scope, point = self.goal.scope.introduce(
            next(s for s in spellings if s not in self.goal.scope.names), Kind.REAL
        )
        return replace(self, goal=replace(self.goal, scope=scope)).naming(point)


def generalised(node: Expr, variables: dict[Expr, Name]) -> Expr:
    """With a variable for each term that is not an elementary function. New ones are added to `variables`."""
    if isinstance(node, Number):
        return number(node.value)
    if isinstance(node, Call) and node.function in _ELEMENTARY and all(a.kind.is_scalar for a in node.args):
        return map_children(node, lambda child: generalised(child, variables))
    return variables.setdefault(node, Name(f"v{len(variables)}"))


def place_of(goal: Goal, attempt: Attempt, variables: dict[Expr, Name]) -> Place | None:
    """Where the variables range. None if no samples are found."""
    facts = list(dict.fromkeys(_facts(goal, attempt, variables)))
    names = [x.name for x in variables.values()]
    for order in (names, names[::-1]):
        region = Region(tuple(facts), {})
        for x in order:
            region = region.drawn(x)
        for x in order if len(order) > 1 else ():  # the first were drawn without regard to the last
            region = region.drawn(x)
        if len(region) >= FEWEST:
            return Place(attempt, goal, {x.name: term for term, x in variables.items()}, with_ends(region, facts))
    return None


def _facts(goal: Goal, attempt: Attempt, variables: dict[Expr, Name]) -> Iterator[Positive]:
    links = (link for link in goal.scope.links if not link.ranges and link.left.kind.is_scalar)
    waiting = {link: _terms(link) for link in chain(links, *map(_rounding, variables))}
    for _ in range(MAX_DRAWN):
        for link, own in list(waiting.items()):
            if not own.isdisjoint(variables) and len(own.union(variables)) <= MAX_DRAWN:
                del waiting[link]
                yield from _positives(link, variables)
    for term, x in variables.items():
        sign = attempt.algebra.sign(term)
        if sign <= NON_NEGATIVE or negated(sign) <= NON_NEGATIVE:
            gap: Expr = x if sign <= NON_NEGATIVE else call("neg", x)
            yield _rounded(Positive(gap, 0 not in sign), term.kind is Kind.INT)
    if not all(isinstance(term, Name) for term in variables):
        for fact in (fact for fact in gather(goal, attempt).facts if not fact.when):
            if _terms(fact.link) <= variables.keys():
                yield from (each for each in _positives(fact.link, variables) if not is_transcendental(each.gap))


def _rounding(term: Expr) -> tuple[Link, ...]:
    match term:
        case Call("floor", (a,)):
            return relate(term, "<=", a), relate(a, "<", call("+", term, ONE))
        case Call("ceil", (a,)):
            return relate(a, "<=", term), relate(term, "<", call("+", a, ONE))
    return ()


def _terms(link: Link) -> set[Expr]:
    own: dict[Expr, Name] = {}
    generalised(call("-", link.left, link.right), own)
    return set(own)


def _positives(link: Link, variables: dict[Expr, Name]) -> Iterator[Positive]:
    with suppress(Unwieldy):
        gap = simplified(generalised(written := call("-", link.larger, link.smaller), variables))
        if gap == ZERO:
            return
        if link.is_inequality and isinstance(size := link.smaller, Call) and size.function == "abs":
            for side in (size.args[0], call("neg", size.args[0])):
                yield from _positives(relate(side, link.relation.replace(">", "<"), link.larger), variables)
        elif link.is_inequality:
            yield _rounded(Positive(gap, link.relation in "<>"), written.kind is Kind.INT)
        elif link.relation == "=":
            top = quotient(gap).sides[0]
            yield from (Positive(top), Positive(simplified(call("neg", top))))
        else:
            yield Positive(call("^", gap, number(2)), True)


def _rounded(fact: Positive, is_whole: bool) -> Positive:
    return Positive(simplified(call("-", fact.gap, ONE))) if is_whole and fact.is_strict else fact
