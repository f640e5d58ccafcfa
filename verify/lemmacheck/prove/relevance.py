"""Which instances of a lemma are worth having. Nothing here is trusted: `instances.py` checks each one."""

from collections.abc import Container, Hashable, Iterator
from functools import partial
from itertools import islice

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Kind, Name, Reduce
from lemmacheck.prove.factors import factors, fingerprint, opaque
from lemmacheck.prove.instances import instantiate
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.lemmas import Binding, Lemma
from lemmacheck.prove.matching import Matches, Pool, bindings
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.terms import is_numeric, relate

MAX_TRIED = 6  # instances of a lemma with variables, in one round
INSTANCE_WORK = 300

_RELEVANT, _LAST_RESORT = 100.0, 1.0


class Chooser:
    """For one goal. `met` holds the terms that the evidence is about so far, and grows with it."""

    def __init__(self, goal: Goal, attempt: Attempt, pool: Pool, met: Container[Expr]) -> None:
        self.goal, self.attempt, self.pool, self.met = goal, attempt, pool, met
        self._taken: set[tuple[Lemma, Hashable]] = set()
        self._used: set[Lemma] = set()

    def lemmas(self, round_: int) -> Iterator[Lemma]:
        """The more there is to guess in a lemma, the sooner its matching stops."""
        goal, attempt = self.goal, self.attempt
        yield from (
            attempt.once(fact, partial(Lemma, fact))
            for fact in goal.scope.facts
            if fact.link.ranges and is_numeric(fact.link)
        )
        for lemma in attempt.lemmas:
            is_in_time = not lemma.variables or (not goal.aside and round_ < (1 if lemma.sequences else 2))
            if (
                is_in_time
                and is_numeric(lemma.fact.link)
                and (lemma.cited or (goal.reach is Reach.ALL and self.pool.has_most(lemma.heads)))
            ):
                yield lemma

    def instances(self, lemma: Lemma) -> Iterator[Fact]:
        goal, distinct = self.goal, dict[Hashable, Binding]()
        matches = self.attempt.once((bindings, lemma, goal.scope.names), Matches)
        for binding in bindings(lemma, self.pool, matches):
            distinct.setdefault(fingerprint(self._conclusion(lemma, binding), self.attempt.algebra), binding)
        fresh = {key: binding for key, binding in distinct.items() if (lemma, key) not in self._taken}
        scores = {key: score for key, binding in fresh.items() if (score := self._score(lemma, binding))}
        ranked = sorted(scores, key=lambda key: -scores[key])
        ranked = [key for key in ranked if scores[key] > _LAST_RESORT] or ranked
        possible = (key for key in ranked if self._is_possible(lemma, fresh[key]))
        for key in islice(possible, MAX_TRIED if lemma.variables else None):
            self._taken.add((lemma, key))
            self._used.add(lemma)
            place = (instantiate, lemma, *fresh[key].values(), goal.scope, goal.aside)
            if fact := self.attempt.once(place, partial(instantiate, lemma, fresh[key], goal, self.attempt)):
                yield fact

    def _conclusion(self, lemma: Lemma, binding: Binding) -> Link:
        def substituted() -> Link:
            self.attempt.solver.budget.charge(INSTANCE_WORK)
            return lemma.conclusion(binding, self.attempt.base.names)[1]

        return self.attempt.once((lemma, *binding.values()), substituted)

    def _score(self, lemma: Lemma, binding: Binding) -> float | None:
        """How much an instance says about the terms already met, less how much it brings in; None if it is idle."""
        goal, link = self.goal, self._conclusion(lemma, binding)
        terms = opaque(relate(link.left, "=") if lemma.fact.defines else link, self.attempt)
        if lemma.fact.link.ranges and not lemma.variables:  # what is in every instance speaks for none
            apart = {name: Name(f"#{k + 1}", kind=Kind.INT) for k, name in enumerate(lemma.unknowns)}
            common = factors(self._conclusion(lemma, apart), self.attempt)
            terms = [term for term in terms if term not in common]
        shared = [term for term in terms if term in self.met]
        if not self.attempt.algebra.difference(link) or not _shares_enough(lemma, shared, terms):
            return None
        is_asked_for = lemma.cited and not lemma.variables and set(binding.values()) <= set(goal.scope.indices)
        if shared or is_asked_for or not goal.link.free:
            return _RELEVANT + sum(self.pool.weights[term] for term in shared) - (len(terms) - len(shared)) / 4
        # From `0 <= a[i] <= c` follows `c >= 0`, though the goal names no element.
        own = factors(goal.link, self.attempt)
        bounds_own = any(isinstance(term, Name) and term in own for term in factors(link, self.attempt))
        return _LAST_RESORT if bounds_own and lemma.fact.is_assumed and lemma not in self._used else None

    def _is_possible(self, lemma: Lemma, binding: Binding) -> bool:
        """No sample goes against a hypothesis under `forall`. Any other can be left as a condition."""
        scope = self.goal.scope
        hypotheses = lemma.obligations(binding, scope.names)[1] if any(h.ranges for h in lemma.demands) else []
        return not any(self.attempt.is_false(hypothesis, scope) for hypothesis in hypotheses if hypothesis.ranges)


def _shares_enough(lemma: Lemma, shared: list[Expr], terms: list[Expr]) -> bool:
    """A lemma about plain numbers or sequences fits almost anywhere, and so more is asked of it."""
    if lemma.sequences:
        largest = max((term.size for term in terms if isinstance(term, Reduce)), default=0)
        return any(term.size >= largest for term in shared)
    return bool(lemma.heads or not lemma.variables or (shared and 2 * len(shared) >= len(terms)))
