"""The facts that bear on a goal: what its scope knows, instances of lemmas, and what the rules add.

A fact with conditions mentions terms that may have no value where the conditions fail. So every fact derived from
such a term inherits the conditions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Name, Number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.factors import factors, fingerprint, is_arithmetic
from lemmacheck.prove.kernel import Attempt, Goal, Reach, Site
from lemmacheck.prove.matching import Pool
from lemmacheck.prove.relevance import Chooser
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.terms import head, is_numeric, relate, surface

ROUNDS = 3
MAX_FACTS = 400
MAX_PARTNERS = 6  # of one term, for the rules about pairs
MAX_ASIDE = 3
TERM_WORK = 150

# The rules see the factors of normal forms, and these also as they are written.
_AS_WRITTEN = {(Call, function) for function in ("/", "log", "exp", "^", "mod")}

Conditions = tuple[Link, ...]


def gather(goal: Goal, attempt: Attempt) -> Evidence:
    key = Evidence, goal.scope, goal.link, goal.aside, goal.reach is Reach.ALL
    return attempt.once(key, lambda: Evidence(goal, attempt))


class Evidence:
    """`facts` have no `forall`, and hold throughout the scope of the goal. The seeds must have values there."""

    def __init__(self, goal: Goal, attempt: Attempt, seeds: Iterable[Expr] = ()) -> None:
        self.goal, self.attempt, self.algebra = goal, attempt, attempt.algebra
        self.facts: list[Fact] = []
        self.terms: dict[Expr, list[Conditions]] = {}  # each has a value under any one of its sets of conditions
        self._seen: set[Hashable] = set()
        self._new: list[tuple[Expr, Conditions]] = []
        self._alike: dict[Hashable, list[tuple[Expr, Conditions]]] = defaultdict(list)
        self._pool = Pool(goal.scope, self.algebra)
        self._names: set[str] = set()
        self._weight = 1.0
        for link in (goal.link, *(relate(seed, "=") for seed in seeds)):
            self._notice(link, ())
        self._own = set(self.terms)
        self._run()

    def _run(self) -> None:
        chooser = Chooser(self.goal, self.attempt, self._pool, self.terms)
        for round_ in range(ROUNDS + 1):
            self._weight /= 3
            self._add_connected()
            terms, self._new = self._new, []
            for term, when in terms:
                self._apply_rules(term, when, early=round_ < 2)
            for lemma in chooser.lemmas(round_) if round_ < ROUNDS and (terms or not round_) else ():
                if lemma.variables or self._is_near(lemma.fact.link):
                    self._add(chooser.instances(lemma))

    def _add_connected(self) -> None:
        """Add what the scope knows about the names met so far; or all that it knows, if the goal has no names."""
        waiting = [fact for fact in self.goal.scope.facts if not fact.link.ranges and fact not in self._seen]
        while near := [fact for fact in waiting if self._is_near(fact.link)]:
            self._seen.update(near)
            waiting = [fact for fact in waiting if fact not in self._seen]
            self._add(near)

    def _is_near(self, link: Link) -> bool:
        return not (self.goal.link.free and link.free and link.free.isdisjoint(self._names))

    def _add(self, facts: Iterable[Fact], inherited: Conditions = ()) -> None:
        scope, algebra = self.goal.scope, self.algebra
        for fact in facts:
            if not is_numeric(fact.link):
                continue
            truths = {condition: algebra.truth(condition, scope) for condition in inherited + fact.when}
            when = tuple(condition for condition, truth in truths.items() if not truth)
            if False in truths.values() or len(self.facts) >= MAX_FACTS:
                continue
            key = tuple(fingerprint(link, algebra) for link in (*when, fact.link))
            if key not in self._seen and (fact.is_assumed or algebra.difference(fact.link)):
                self._seen.add(key)
                self.facts.append(replace(fact, when=when))
                for position, link in enumerate((*when, fact.link)):
                    self._notice(link, when[:position])

    def _notice(self, link: Link, when: Conditions) -> None:
        self._pool.add((link.left, link.right), self._weight)
        self._names |= link.free
        written = (term for term in surface(link.left, link.right) if head(term) in _AS_WRITTEN)
        for term in (*factors(link, self.attempt), *written):
            before = self.terms.setdefault(term, [])
            if not any(set(conditions) <= set(when) for conditions in before):
                before.append(when)
                self._new.append((term, when))
                self._pool.add([term], self._weight)
                self._names |= term.free

    def _apply_rules(self, term: Expr, when: Conditions, early: bool) -> None:
        if isinstance(term, Name | Number) or is_arithmetic(term) or not term.kind.is_scalar:
            return
        form, budget = self.algebra.form(term), self.attempt.solver.budget
        if polynomial.value_of(form) is not None or budget.is_spent:
            return
        budget.charge(TERM_WORK)
        toolbox, own = self.attempt.toolbox, term in self._own
        for rule in toolbox.rules:
            self._add(rule(term, self._site(when, own, early)), when)
        if (key := (head(term), when, frozenset(form.items()))) in self._seen:
            return
        self._seen.add(key)
        alike = self._alike[head(term)]
        for other, its in alike[:MAX_PARTNERS] if early else ():
            site = self._site(when + its, own=False, early=own)
            for pair_rule in toolbox.pair_rules:
                self._add((*pair_rule(term, other, site), *pair_rule(other, term, site)), when + its)
        alike.append((term, when))

    def _site(self, when: Conditions, own: bool, early: bool) -> Site:
        # A proof on the side gathers evidence in its turn. To end that, only the goal's own terms go far aside.
        aside = self.goal.aside
        return Site(self.attempt, self.goal, when, own, aside < MAX_ASIDE if own else early and aside == 0)
