"""Integrals and series: that they have values, their closed forms, and bounds from a function that outgrows them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

from lemmacheck.language.algebra import affine
from lemmacheck.language.derivative import derivative
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, call, number, substitute
from lemmacheck.prove.analysis.forms import over, raised, times
from lemmacheck.prove.analysis.method import analysed, is_plausible
from lemmacheck.prove.analysis.place import generalised
from lemmacheck.prove.analysis.primitives import Change, difference, primitive, stand_ins
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient, simplified
from lemmacheck.prove.analysis.region import at, solved
from lemmacheck.prove.analysis.slopes import rate_of
from lemmacheck.prove.analysis.solving import negative
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step, replaced, rewritten
from lemmacheck.prove.terms import ONE, ZERO, map_sides, relate, surface
from lemmacheck.trusted.replay.terms import typed
from lemmacheck.typeset.text import text

METHOD = "comparison with a primitive"


def converges(goal: Goal, attempt: Attempt) -> Step | None:
    match goal.link.left:
        case Call("converges", (Call() as node,)):
            total = _Total(node, goal, attempt)
            if not total.is_endless and total.has_value_at_the_ends():
                return Step("integrable", goal.link, (total.inside[1],))
            links = (link for link in goal.scope.statement.links if node.free <= link.free)
            uses = ((link, own) for link in links for own in _totals(link) if typed(own) is typed(node))
            aims = (aim[0] for link, own in uses if (aim := _aim(link, own, goal, attempt)) and aim[1] > 0)
            with suppress(Unwieldy, FormulaError):
                steps = (total.bounded(G, 1) for G in total.guesses(next(aims, None), 1))
                if (step := next(filter(None, steps), None)) and not total.is_endless:
                    sign = total.each(ZERO, total.body)
                    return sign and Step("integrable", goal.link, step.terms[:1:-1], (*step.needs, sign))
                return step and replace(step, shows=goal.link)
    return None


def totals(goal: Goal, attempt: Attempt) -> Step | None:
    """Put for an integral or a series its closed form; or else a bound, if that only makes the goal harder."""
    link = goal.link
    if link.ranges or goal.aside or not goal.reach or (node := next(_totals(link), None)) is None:
        return None
    total = _Total(node, goal, attempt)
    with suppress(Unwieldy, FormulaError):
        if (aim := _aim(link, node, goal, attempt)) is None:
            return _by_closed_form(total)
        target, way, weight = aim
        for G in total.guesses(target, way):
            harder = map_sides(link, lambda side: replaced(side, node, total.value(G)))  # noqa: B023
            bound = is_plausible(goal.then(harder), attempt) and total.bounded(G, way)
            if bound and (rest := attempt.show(goal.then(harder))):
                return Step("combine", link, (weight, ONE), (bound, rest), reason="bound it", method=METHOD)
    return None


def _totals(link: Link) -> Iterator[Call]:
    return (n for n in surface(link.left, link.right) if isinstance(n, Call) and n.function in ("integral", "series"))


def _by_closed_form(total: "_Total") -> Step | None:
    if not ((G := total.primitive(total.f)) and (above := total.bounded(G, 1)) and (below := total.bounded(G, -1))):
        return None
    equation = Step("squeeze", relate(total.node, "=", total.value(G)), needs=(above, below), reason="in closed form")
    simpler, back = rewritten(total.goal.link, equation)
    step = total.attempt.show(total.goal.then(simpler))
    return step and replace(back(step), reason="put in its value", method=METHOD)


def _aim(link: Link, node: Call, goal: Goal, attempt: Attempt) -> tuple[Expr, int, Expr] | None:
    """What the link compares the node with; 1 if the node is to be the smaller, or else -1; and its weight."""
    line = affine(call("-", link.larger, link.smaller), node) if link.is_inequality and not link.ranges else None
    for way in (1, -1) if line and line[0] != ZERO else ():
        assert line
        if attempt.show(goal.beside(relate(weight := times(number(-way), line[0]), ">"))):
            return over(line[1], call("neg", line[0])), way, weight
    return None


@dataclass(frozen=True)
class _Total:
    """An integral or a series. Its own expressions, such as f and G, are in the variables of `generalised`."""

    node: Call
    goal: Goal
    attempt: Attempt

    @property
    def is_series(self) -> bool:
        return self.node.function == "series"

    @property
    def is_endless(self) -> bool:
        return self.is_series or self.node.args[1] == INFINITY

    @cached_property
    def inside(self) -> tuple[Goal, Name]:
        scope, s = self.goal.scope.introduce(*(("k", Kind.INT) if self.is_series else ("s", Kind.REAL)))
        ends = [relate(self.node.args[0], "<=" if self.is_endless else "<", s)]
        ends += [] if self.is_endless else [relate(s, "<", self.node.args[1])]
        return Goal(scope.assume("the range", *ends), self.goal.link, reach=self.goal.reach), s

    @cached_property
    def variables(self) -> dict[Expr, Name]:
        return {self.inside[1]: Name(_X)}

    @cached_property
    def body(self) -> Expr:
        function = self.node.args[-1]
        assert isinstance(function, Lambda)
        return function.at(self.inside[1])

    @cached_property
    def f(self) -> Expr:
        f = self._read(self.body)
        if sum(self.inside[1].name in term.free for term in self.variables) > 1:
            raise Unwieldy  # the variable stands in a term that is not looked into
        return f

    @cached_property
    def ends(self) -> list[Expr]:
        return [self._read(end) for end in self.node.args[:-1] if end != INFINITY]

    def has_value_at_the_ends(self) -> bool:
        first, last = (substitute(self.body, {self.inside[1].name: end}) for end in self.node.args[:2])
        return defined(self.goal.scope, relate(first, "=", last), self.attempt)

    def primitive(self, f: Expr) -> Expr | None:
        change: Change = difference if self.is_series else rate_of
        return primitive(f, _X, change)

    def value(self, G: Expr) -> Expr:
        """Of the whole, if G is a primitive that vanishes at infinity."""
        first, *last = (at(G, _X, end) for end in self.ends)
        return self._term(simplified(call("-", *last, first)) if last else negative(first))

    def guesses(self, target: Expr | None, way: int) -> Iterator[Expr]:
        """Primitives of f, or of what may bound it."""
        exact = filter(None, map(self.primitive, [self.f]))
        aimed = self._following(self._read(target)) if target else ()
        others = filter(None, map(self.primitive, stand_ins(self.f, _X, self.ends, self.is_series)))
        seen = set[Expr]()
        for G in chain(exact, aimed, self._integrals(way), others):
            with suppress(Unwieldy):
                if G not in seen and self.value(G):
                    seen.add(G)
                    yield G

    def bounded(self, G: Expr, way: int) -> Step | None:
        """The whole is at most `value(G)`; or with a way of -1, at least that."""
        s, H = self.inside[1], self._term(negative(G) if self.is_endless or way < 0 else G)
        shows = relate(self.node, "<=" if way > 0 else ">=", self.value(G))
        if not self.is_endless:
            rule, terms = "antiderivative", (self.node, number(way), Lambda(s, H), s)
            needs = [self.each(call("*", number(way), self.body), derivative(H, s.name))]
        else:
            rule, terms = "tail" if way > 0 else "limit", (self.node, Lambda(s, H), s)  # type: ignore[assignment]
            after = substitute(H, {s.name: call("+", s, ONE)})
            fall = call("-", H, after) if self.is_series else call("neg", derivative(H, s.name))
            needs = [self.each(*(self.body, fall)[::way])]
            needs += [self.each(ZERO, self.body), self.each(ZERO, H)] if way > 0 and needs[0] else []
        if None in needs or not defined(self.inside[0].scope, relate(H, "<=", shows.right), self.attempt):
            return None
        step = Step(rule, shows, terms, tuple(filter(None, needs)))
        reason = f"compare with the {'differences' if self.is_series else 'derivative'} of {text(self._term(G))}"
        whole = self._vanishing(step, negative(G)) if rule == "limit" else step
        return whole and replace(whole, reason=reason)

    def _vanishing(self, step: Step, H: Expr) -> Step | None:
        """H is at most a multiple of x*f from some point on, so nothing is left of it at infinity."""
        (inside, s), lo = self.inside, self.node.args[0]
        start = lo if self.attempt.show(self.goal.beside(relate(lo, ">"))) else call("+", call("abs", lo), ONE)
        later = replace(inside, scope=inside.scope.assume("far enough out", relate(start, "<=", s)))
        ratio = at(over(H, times(Name(_X), self.f)), _X, self._read(start))
        for C in (self._term(ratio), self._term(times(number(8), ratio))):
            link = relate(self._term(H), "<=", call("*", call("*", C, s), self.body))
            if found := analysed(later.then(link), self.attempt):
                return replace(step, terms=(*step.terms, C, start), needs=(*step.needs, found))
        return None

    def _following(self, target: Expr) -> Iterator[Expr]:
        """The bound that is claimed, with the variable in place of an end. A factor of f may depend on that end."""
        fixed = times(*(raised(g, number(k)) for g, k in quotient(self.f).factors[1] if _X not in g.free))
        for end, sign in zip(self.ends, (-1, 1), strict=False):
            for name in sorted(end.free & target.free):
                with suppress(Unwieldy):
                    if line := solved(simplified(call("-", end, Name(_X))), name):
                        yield simplified(times(number(sign), fixed, at(over(target, fixed), name, line[1])))

    def _integrals(self, way: int) -> Iterator[Expr]:
        """The terms of a series against the integrals beside them."""
        if self.is_series and (F := primitive(self.f, _X)):
            for shift in (1, Fraction(1, 2)) if way > 0 else (0,):
                yield at(F, _X, call("-", Name(_X), number(shift)))
            yield simplified(call("-", F, over(self.f, number(1 if way > 0 else 2))))

    def each(self, smaller: Expr, larger: Expr) -> Step | None:
        goal = self.inside[0].then(relate(smaller, "<=", larger))
        return analysed(goal, self.attempt)

    def _read(self, node: Expr) -> Expr:
        return simplified(generalised(node, self.variables))

    def _term(self, node: Expr) -> Expr:
        return substitute(node, {x.name: term for term, x in self.variables.items()})


_X = "v0"
