"""From facts that are known to entail a goal, a step that shows it: cases on their conditions, and then arithmetic."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Kind
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import exact
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.signs import NON_NEGATIVE
from lemmacheck.prove.certificates.linear import farkas, signed
from lemmacheck.prove.certificates.search import positivstellensatz
from lemmacheck.prove.laws import law
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.solver import Solver
from lemmacheck.prove.steps import Step, by_cases, evident
from lemmacheck.prove.terms import FALSE, negated, relate
from lemmacheck.typeset.text import link_text

MAX_LEAVES = 200

Closer = Callable[[Sequence[Step]], Step | None]
"""Shows FALSE from relations that have no conditions."""

Chooser = Callable[[Sequence[Fact]], Sequence[Fact] | None]
"""Of facts that contradict each other, some that do so too."""


def follows(algebra: Algebra, goal: Link, steps: Sequence[Step], reason: str = "", method: str = "") -> Step | None:
    """By linear arithmetic."""
    found = decide(algebra, goal, [Fact(step) for step in steps], linearly(algebra))
    return found and replace(found, reason=reason, method=method)


def decide(algebra: Algebra, goal: Link, facts: Sequence[Fact], close: Closer, choose: Chooser = list) -> Step | None:
    if goal.relation == "=" and not any(fact.when for fact in facts):
        lower = decide(algebra, replace(goal, relation="<="), facts, close)
        upper = lower and decide(algebra, replace(goal, relation=">="), facts, close)
        return Step("squeeze", goal, needs=(lower, upper)) if lower and upper else None
    known = [fact.step for fact in facts if not fact.when] + [evident(negated(goal))] * (goal != FALSE)
    found = _Cases(algebra, close, choose).refute(known, [fact for fact in facts if fact.when])
    return found if not found or goal == FALSE else Step("contradiction", goal, needs=(found,))


def linearly(algebra: Algebra) -> Closer:
    def close(known: Sequence[Step]) -> Step | None:
        if found := farkas(algebra, known):
            return found
        tighter = [tightened(algebra, step) for step in known]
        return None if tighter == list(known) else farkas(algebra, tighter)

    return close


def nonlinearly(algebra: Algebra, solver: Solver) -> Closer:
    """Z3 tells which cases are worth a search for a certificate. If there is none, its word has to do."""
    plain = linearly(algebra)

    def close(known: Sequence[Step], is_split: frozenset[Expr] = frozenset()) -> Step | None:
        if found := plain(known):
            return found
        if (core := solver.nonlinear(algebra, [Fact(tightened(algebra, step)) for step in known], FALSE)) is None:
            return None
        steps = [fact.step for fact in core]
        if found := positivstellensatz(algebra, steps, solver.budget):
            return found
        # Z3 also knows that no integer lies between 0 and 1.
        atoms = (algebra.atoms.trees[a] for step in steps for a in polynomial.atoms_of(algebra.difference(step.shows)))
        for n in (n for n in atoms if n.kind is Kind.INT and n not in is_split and algebra.sign(n) >= NON_NEGATIVE):
            above, below = (close([*steps, evident(relate(n, side))], is_split | {n}) for side in (">", "<="))
            return above and below and by_cases(FALSE, relate(n, ">"), above, below)
        return Step("solver", FALSE, needs=tuple(steps), method="Z3")

    return close


def tightened(algebra: Algebra, step: Step) -> Step:
    """An inequality between integers, rounded."""
    p, relation = signed(algebra.difference(step.shows), step.shows.relation)
    varying = {monomial: c for monomial, c in p.items() if monomial}
    trees = algebra.atoms.trees
    if ">" not in relation or not varying:
        return step
    if not all(trees[a].kind is Kind.INT and k > 0 and k.denominator == 1 for monomial in varying for a, k in monomial):
        return step
    size = polynomial.numeric_content(varying)
    lowest = -p.get((), 0) / size
    if relation == ">=" and lowest.denominator == 1:
        return step
    m, n = exact(lowest // 1), algebra.atoms.tree(polynomial.scaled(varying, 1 / size))
    return replace(law("integers", evident(relate(m, "<", n), "", step), m=m, n=n).step, reason="")


class _Cases:
    def __init__(self, algebra: Algebra, close: Closer, choose: Chooser = list) -> None:
        self.algebra, self._close, self._choose, self._leaves = algebra, close, choose, 0

    def close(self, known: Sequence[Step]) -> Step | None:
        self._leaves += 1
        return (
            self._close([step for step in known if step.shows.relation != "!="]) if self._leaves <= MAX_LEAVES else None
        )

    def refute(self, known: list[Step], waiting: list[Fact]) -> Step | None:
        """A condition that follows from what is known needs no case of its own."""
        if found := self.close(known):
            return found
        if len(waiting) > 2 and (needed := self._choose([*map(Fact, known), *waiting])):
            waiting = [fact for fact in waiting if fact in needed]
        plain = linearly(self.algebra)
        for fact in waiting:
            condition = fact.when[0]
            if is_met := self._shown(condition, known, plain):
                rest = self.refute(*self._supposing(condition, known, waiting))
                return rest and by_cases(FALSE, condition, rest, is_met)
        for fact in waiting[:1]:
            condition = fact.when[0]
            others = [each for each in waiting if each.when[0] != condition]
            otherwise = self.refute([*known, denial := evident(negated(condition))], others)
            if not (otherwise and _uses(otherwise, denial, known)):
                return otherwise
            rest = self.refute(*self._supposing(condition, known, waiting))
            return rest and by_cases(FALSE, condition, _case(condition, rest), _case(negated(condition), otherwise))
        return next((self._apart(step, known) for step in known if step.shows.relation == "!="), None)

    def _shown(self, condition: Link, known: list[Step], plain: Closer) -> Step | None:
        """FALSE, from the negation of the condition."""
        relations, denial = [step for step in known if step.shows.relation != "!="], evident(negated(condition))
        if condition.relation == "=":
            return _Cases(self.algebra, plain).refute([*relations, denial], [])
        for step in known if condition.relation == "!=" else ():
            if step.shows == condition:
                return Step("absurd", FALSE, needs=(step, denial))
        return plain([*relations, denial])

    def _supposing(self, condition: Link, known: list[Step], waiting: list[Fact]) -> tuple[list[Step], list[Fact]]:
        left = [replace(fact, when=fact.when[1:]) if fact.when[0] == condition else fact for fact in waiting]
        return [*known, evident(condition), *(f.step for f in left if not f.when)], [f for f in left if f.when]

    def _apart(self, step: Step, known: list[Step]) -> Step | None:
        link, others = step.shows, [each for each in known if each is not step]
        below, above = replace(link, relation="<"), replace(link, relation=">")
        first = self.refute([*others, evident(below)], [])
        if not (first and (second := self.refute([*others, evident(above)], []))):
            return None
        equal = Step("absurd", FALSE, needs=(step, Step("squeeze", replace(link, relation="="))))
        return by_cases(FALSE, below, first, by_cases(FALSE, above, second, equal))


def _uses(step: Step, assumption: Step, known: Sequence[Step]) -> bool:
    waiting, seen = [step], {step, *known}
    for each in waiting:
        waiting += (new := [need for need in each.needs if need not in seen])
        seen.update(new)
    return assumption in seen


def _case(condition: Link, step: Step) -> Step:
    return replace(step, reason=f"if {link_text(condition)}")
