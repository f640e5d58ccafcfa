"""Induction along the index of a `forall`. Where the step fails at first, the first cases are taken one by one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import COORDINATE, Element, Expr, Kind, Lambda, Name, Reduce, call, walk
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.sequences.quantities import CONSTANT, Product, Quantities, alone
from lemmacheck.prove.sequences.recurrences import Unfolding, definition, moved, offset, recurrences, tidy
from lemmacheck.prove.steps import Step, as_truth, by_cases, evident, rewritten, supposing, told, turned
from lemmacheck.prove.terms import ONE, gap, instance, is_numeric, map_sides, relate, shifted, term_at
from lemmacheck.typeset.text import link_text

INDUCTION = "induction"
MAX_SINGLE = 6
MAX_LAG = 2
FAR_OFF = (9, 14, 40)  # where a step is tried, if it is about the index alone


def along(link: Link, goal: Goal, attempt: Attempt, may_assume: bool = True) -> Step | None:
    """Unless it `may_assume` the case before, the step must be that case times a multiple, plus something true."""
    induction = attempt.once((along, link, goal), lambda: _Induction(link, goal, attempt))
    step = induction.by_a_multiple() if is_numeric(link) and link.relation != "!=" else None
    return step or (induction.by_assuming() if may_assume else None)


def remainder(link: Link, known: Link, multiple: Expr, quantities: Quantities) -> Link:
    """What is left to show of the link, once a multiple of the known relation is taken away."""
    relation = "=" if link.relation == "=" else "<" if link.relation in "<>" and known.relation not in "<>" else "<="
    return quantities.relation(quantities.of(call("-", gap(link), call("*", multiple, gap(known)))), relation)


def singly(
    beyond: Step, k: Name, indices: Sequence[Expr], scope: Scope, show: Callable[[Expr, Scope], Step | None]
) -> Step | None:
    """From a step that serves beyond the first values of `k`, and a proof at each of those."""
    link, step = beyond.shows, beyond
    for index in reversed(indices):
        known = relate(k, "<=", index)
        if not (single := show(index, scope.assume("this case", relate(index, "<=", k), known))):
            return None
        there = Step("congruence", link, (Lambda(k, as_truth(link)), index, k), (single,))
        step = by_cases(link, known, told(there, f"if {link_text(relate(k, '=', index))}"), step)
    return step


class _Induction:
    def __init__(self, link: Link, goal: Goal, attempt: Attempt) -> None:
        self.link, self.goal, self.attempt, (self.over,) = link, goal, attempt, link.ranges
        self.inside = goal.scope.enter(replace(link, ranges=(replace(self.over, lo=self._later(1)),)))[0]
        self.k = self.inside.indices[-1]
        self.now, self.before = self._at(self.k), self._at(shifted(self.k, -1))
        self.terms = list(walk(self.now.left, self.now.right))
        self.lag = max((self._lag(term) for term in self.terms if isinstance(term, Element)), default=0)

    def by_a_multiple(self) -> Step | None:
        unfolding = self._unfolding(self.lag, _needs_elements(self.goal.scope))
        now, back = unfolding.of(self.now)
        quantities = Quantities(unfolding.scope, self.attempt, frozenset([self.k.name]))
        if (multiple := self._multiple(now, quantities)) is None:
            return None
        rest, unfold = rewritten(remainder(now, self.before, multiple, quantities), *self._folds(unfolding))
        if (singles := self._singles(rest)) is None:
            return None
        is_strict = now.relation in "<>"
        is_plain = now.relation == "=" or (quantities.sign(multiple) > 0 and not is_strict)
        signs = [] if is_plain else [relate(multiple, ">" if is_strict else ">=")]
        goals = (self.goal.then(each, self._beyond(singles), by=INDUCTION) for each in (*signs, rest))
        if self.attempt.is_false(rest, self._beyond(singles)) or not (
            self._first() and (steps := self.attempt.show_all(goals))
        ):
            return None
        step = Step("combine", now, (ONE, multiple), (told(unfold(steps[-1]), "one step"), evident(self.before)))
        return self._whole(back(supposing(step, *(sign for sign in steps[:-1] if sign.needs))), singles)

    def by_assuming(self) -> Step | None:
        indices = [shifted(self.k, -1 - lag) for lag in range(self.lag + 1)]
        every = evident(replace(self.link, ranges=(replace(self.over, hi=indices[0]),)))
        earlier = [Step("specialise", self._at(index), (index,), (every,)) for index in indices[1:]]
        known, is_sure = (self.before, *(step.shows for step in earlier)), not self.inside.before_chance
        scope = self._beyond(self.lag).assume("the induction hypothesis", *known, on_every_run=is_sure)
        ways = (True, False) if _needs_elements(scope) else (False,)
        for now, back in dict(self._unfolding(self.lag, way).of(self.now) for way in ways).items():
            if self._first() and (step := self.attempt.show(self.goal.then(now, scope, by=INDUCTION))):
                return self._whole(told(back(supposing(step, *earlier)), "the step"), self.lag)
        return None

    def _multiple(self, now: Link, quantities: Quantities) -> Expr | None:
        """One that cancels what the whole run has a part in: a sum, a power, the start, or the element before."""
        new, old = quantities.of_gap(now), quantities.of_gap(self.before)
        has_vectors = self.inside.statement.has_vectors

        def rank(product: Product) -> int | None:
            moving = [quantity for quantity, _ in product if self.k.name in quantity.free]
            if moving and (isinstance(alone(product), Reduce) or any(map(quantities.grows, moving))):
                return len(product) > 1
            if has_vectors:
                return None if moving or self.k.name not in old[product].free else 2 + (product == CONSTANT)
            return None if product == CONSTANT else 2 + bool(moving)

        for term in self.terms:
            if isinstance(term, Reduce) and term.function == "prod" and self.k.name in term.over.hi.free:
                return tidy(term_at(term, term.over.hi), self.attempt)
        ranks = {product: own for product in old if product in new and (own := rank(product)) is not None}
        if (best := min(ranks, key=ranks.__getitem__, default=None)) is None:
            return ONE if has_vectors else None
        return quantities.simplest(call("/", new[best], old[best]))

    def _singles(self, step: Link) -> int | None:
        """How many cases come before the step is true, as far as the samples tell."""
        if self.over.hi.free & step.free or any(isinstance(node, Element) for node in walk(*step.expressions)):
            return self.lag

        def fails(count: int) -> bool:
            there = map_sides(step, lambda side: moved(side, self.k, self._later(count), self.attempt))
            return self.attempt.is_false(there, self.goal.scope)

        if any(map(fails, (*FAR_OFF, MAX_SINGLE + 1))):
            return None
        return max([self.lag, *filter(fails, range(1, MAX_SINGLE + 1))])

    def _beyond(self, singles: int) -> Scope:
        later = [relate(self._later(singles), "<", self.k)] * bool(singles)
        return self.attempt.once((self.inside, singles), lambda: self.inside.assume("a later case", *later))

    def _unfolding(self, singles: int, has_elements: bool) -> Unfolding:
        ends = (term.over.hi for term in self.terms if isinstance(term, Reduce) and self.k.name in term.over.hi.free)
        return Unfolding(self.attempt, self._beyond(singles), self.k if has_elements else None, self.k, (self.k, *ends))

    def _folds(self, unfolding: Unfolding) -> Iterator[Step]:
        """A potential may speak of the next point by its formula. One step on, that point has a name."""
        for left, _ in recurrences(unfolding.scope) if not unfolding.since else ():
            if left.kind is Kind.VECTOR and len(left.indices) == 1:
                step = definition(replace(left, index=self.k), unfolding.scope, self.attempt)
                yield from [turned(replace(step, reason=""))] if step and step.shows.right.size > 3 else ()

    def _lag(self, element: Element) -> int:
        """How many cases after the first its recurrence does not yet cover, or reaches back beyond the first."""
        is_moving = self.k.name in element.index.free and any(recurrences(self.inside, element.sequence))
        for count in range(MAX_LAG + 1) if is_moving else ():
            if step := definition(element, self._beyond(count), self.attempt):
                used = (n for n in walk(step.shows.right) if isinstance(n, Element) and n.sequence == element.sequence)
                back = (offset(element.indices[-1], each.indices[-1], self.attempt) or 0 for each in used)
                return min(max([count, *(steps - 1 for steps in back)]), MAX_LAG)
        return 0

    def _whole(self, step: Step, singles: int) -> Step | None:
        if not (first := self._first()):
            return None
        indices = [self._later(count + 1) for count in range(singles)]
        if not (later := singly(step, self.k, indices, self.inside, self._single)):
            return None
        needs = told(first, "the first case"), later
        return Step("induction", self.link, (self.k,), needs, reason="by induction", method=INDUCTION)

    def _first(self) -> Step | None:
        return self.attempt.once((self, "first"), lambda: self._single(self.over.lo, self.goal.scope))

    def _single(self, index: Expr, scope: Scope) -> Step | None:
        scope = scope.assume("the range of the index", relate(index, "<=", self.over.hi))
        since = shifted(self.over.lo, -MAX_LAG) if _needs_elements(scope) else None
        simpler, back = Unfolding(self.attempt, scope, since).of(self._at(index))
        step = self.attempt.show(self.goal.then(simpler, scope, by=INDUCTION))
        return step and back(step)

    def _later(self, count: int) -> Expr:
        return tidy(shifted(self.over.lo, count), self.attempt)

    def _at(self, index: Expr) -> Link:
        return map_sides(instance(self.link, (index,))[1], lambda side: tidy(side, self.attempt))


def _needs_elements(scope: Scope) -> bool:
    """The method for inner products writes out recurrences itself, but not under a mean, a sum or a coordinate."""
    statement = scope.statement
    if statement.random or statement.has_matrices or not statement.has_vectors:
        return True
    return any(piece.across for piece in statement.pieces) or bool({COORDINATE, "vector"} & statement.functions)
