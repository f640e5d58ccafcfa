"""An induction that the bound holds with something to spare, first posed with unknown coefficients and then proved."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import fmpq

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Reduce, call, number, walk
from lemmacheck.prove.gram import goals
from lemmacheck.prove.gram.desk import GiveUp
from lemmacheck.prove.gram.engine.ratios import TooLarge, combined
from lemmacheck.prove.kernel import Goal
from lemmacheck.prove.laws import law
from lemmacheck.prove.lyapunov.bound import Bound, scaled
from lemmacheck.prove.lyapunov.conditions import LATER, Condition, Term
from lemmacheck.prove.lyapunov.fitting import Fit
from lemmacheck.prove.lyapunov.state import State, in_few_terms
from lemmacheck.prove.lyapunov.units import Units
from lemmacheck.prove.sequences.quantities import Quantities
from lemmacheck.prove.sequences.recurrences import Back, Unfolding, moved, tidy
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.sequences.stepping import INDUCTION, remainder
from lemmacheck.prove.steps import Step, evident, told
from lemmacheck.prove.terms import ONE, ZERO, constant, map_sides, relate, shifted
from lemmacheck.typeset.text import text

DEGREE = 2  # in the index
MAX_TERMS = 150


def prove(run: Run, goal: Goal) -> Step | None:
    with suppress(GiveUp, TooLarge, ZeroDivisionError, np.linalg.LinAlgError):
        if bound := scaled(run):
            induction = _Induction(bound, goal)
            spares = map(induction.fitted, State(run, induction.within(run.over.lo)).choices())
            return induction.proof(spare) if (spare := next(filter(None, spares), None)) else None
    return None


class _Induction:
    def __init__(self, bound: Bound, goal: Goal) -> None:
        self.bound, self.run, self.goal, self.attempt = bound, bound.run, goal, bound.run.attempt
        self.k, self.lo = self.run.k, self.run.over.lo
        self.later = self.within(tidy(shifted(self.lo, 1), self.attempt))

    def within(self, lo: Expr) -> Goal:
        """At any index from this one on."""
        scope, link = self.goal.scope.enter(Link((replace(self.run.over, lo=lo),), ZERO, "<=", ZERO))
        return self.goal.then(link, scope, by=INDUCTION)

    def fitted(self, quantities: Sequence[Expr]) -> Expr | None:
        """What the bound has to spare after k steps, as a combination of these."""
        bare, minus, k = self.bound.invariant(ZERO), number(-1), self.k
        shares = [(minus, k), (self.bound.rate, shifted(k, -1))]
        step = Condition(self._step(bare)[0], self.attempt, shares, quantities, k)
        units, powers = Units(step), range(1 + DEGREE * (self.bound.rate == ONE))
        products = [(c, j) for j, form in enumerate(step.parts[0][2]) for c in units.products(form)]
        if not 0 < len(terms := [Term(c, power, j) for power in powers for c, j in products]) <= MAX_TERMS:
            return None
        first = Condition(self._first(bare), self.attempt, [(minus, self.lo)], quantities, k)
        end = Condition(self._end(ZERO), self.attempt, [(ONE, self.run.length)], quantities, k)
        count, least = len(LATER) if len(products) > len(quantities) else 7, int(constant(self.lo) or 0)
        blocks = [*step.blocks(terms, least + 1, count), *end.blocks(terms, least, count)]
        blocks += first.blocks(terms, least, count // 3)
        costs = np.array([1 + term.power + term.constants.size / 10 + term.quantity / 20 for term in terms])
        if (found := Fit(blocks, step.desk.charge).fractions(costs)) is None:
            return None
        parts = ((fmpq(c.numerator, c.denominator), terms[j]) for j, c in found.items())
        read = step.desk.reader.coefficient
        own = ((c * read(t.constants), {quantities[t.quantity]: read(k) ** t.power}) for c, t in parts)
        return in_few_terms(combined(own), step.desk.reader)

    def proof(self, spare: Expr) -> Step | None:
        bound, run, invariant = self.bound, self.run, self.bound.invariant(spare)
        (later, back), weight = self._step(invariant), moved(bound.weight, self.k, run.length, self.attempt)
        cases = {"one step": later, "the first case": self._first(invariant), "at the end": self._end(spare)}
        steps = []
        for reason, case in cases.items():
            found = goals.prove(case, self.attempt)
            if not found:
                return None
            steps.append(told(found, reason))
        if not self.attempt.show(self.goal.beside(relate(weight, ">"))):
            return None
        every, needs = replace(invariant, ranges=(run.over,)), (steps[1], back(steps[0]))
        whole = Step("induction", every, (self.k,), needs, reason="by induction")
        last, share = (
            Step("specialise", self._at(invariant, run.length), (run.length,), (whole,)),
            call("/", ONE, weight),
        )
        step = Step("combine", bound.link, (share, share), (last, steps[2]))
        if bound.link != run.link:
            step = replace(law("squares", step, a=run.link.smaller, b=run.link.larger).step, shows=run.link, reason="")
        return told(step, f"with the potential {text(invariant.left)}", "a potential")

    def _first(self, invariant: Link) -> Goal:
        return self.goal.then(self._at(invariant, self.lo), by=INDUCTION)

    def _step(self, invariant: Link) -> tuple[Goal, Back]:
        """That the potential does not grow; and from a proof of that, the invariant at k."""
        scope, k, rate = self.later.scope, self.k, self.bound.rate
        ends = tuple(n.over.hi for n in walk(*invariant.expressions) if isinstance(n, Reduce) and k.name in n.free)
        now, back = Unfolding(self.attempt, scope, None, k, ends).of(invariant)
        before = self._at(invariant, shifted(k, -1))
        rest = remainder(now, before, rate, Quantities(scope, self.attempt, frozenset([k.name])))
        return self.later.then(rest), lambda step: back(Step("combine", now, (ONE, rate), (step, evident(before))))

    def _end(self, spare: Expr) -> Goal:
        return self.goal.then(self._at(relate(ZERO, "<=", spare), self.run.length), by=INDUCTION)

    def _at(self, link: Link, index: Expr) -> Link:
        return map_sides(link, lambda side: moved(side, self.k, index, self.attempt))
