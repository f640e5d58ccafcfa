"""The replayer: it meets the demands of each step, and last of all those of the claim's own text."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from lemmacheck.language.statement import Link, Statement
from lemmacheck.trusted.replay import calculus, citing, context, expectation, quadratic, rules, words
from lemmacheck.trusted.replay.scope import Demands, Grants, HasValue, Holds, Rests, Scope, surface
from lemmacheck.trusted.replay.signs import domains, is_evident, is_numeric, is_same
from lemmacheck.trusted.replay.steps import Derivation, Rejected, Step
from lemmacheck.trusted.replay.terms import FALSE, Term, typed
from lemmacheck.trusted.replay.values import value
from lemmacheck.trusted.replay.work import counted, spend

Rule = Callable[[Scope, Term, Step], Demands]
RULES: dict[str, Rule] = {
    "evident": rules.evident,
    "have": rules.have,
    "combine": rules.combine,
    "contradiction": rules.contradiction,
    "absurd": rules.absurd,
    "cases": rules.cases,
    "squeeze": rules.squeeze,
    "congruence": rules.congruence,
    "every run": rules.every_run,
    "domain": rules.domain,
    "any": rules.any_value,
    "specialise": rules.specialise,
    "induction": rules.induction,
    "branch": rules.branch,
    "split": rules.split,
    "reindex": rules.reindex,
    "attained": rules.attained,
    "rewrite": quadratic.rewrite,
    "semidefinite": quadratic.semidefinite,
    "known": expectation.known,
    "uniform": expectation.uniform,
    "independent": expectation.independent,
    "unfold": context.unfold,
    "differentiable": citing.differentiable,
    "boxes": calculus.boxes,
    "slope": calculus.slope,
    "integrable": calculus.integrable,
    "antiderivative": calculus.antiderivative,
    "tail": calculus.tail,
    "limit": calculus.limit,
    "solver": words.solver,
}
CITING = ("law", "premise", "fact")


@dataclass(frozen=True)
class Grounds:
    """All that an accepted proof rests on. It stands only if no formula among the `words` has a solution."""

    laws: tuple[str, ...]
    premises: tuple[str, ...]
    facts: tuple[str, ...]
    words: Mapping[str, Step]


class Open(Rejected):
    """A side condition is neither evident nor proved."""

    def __init__(self, formula: Term, within: Term | None = None) -> None:
        super().__init__("a side condition has no proof")
        self.formula, self.within = formula, within  # the term that needs it, to have a value


class Replay:
    """Of proofs about one statement. Each premise must be true.

    While a proof is being built, `ask` is called for the side conditions that it lacks. Its steps are checked too.
    """

    @counted()
    def __init__(
        self,
        statement: Statement,
        premises: Mapping[str, Statement],
        sides: Iterable[Step] = (),
        ask: Callable[[Scope, Term], Step | None] = lambda _scope, _formula: None,
    ) -> None:
        self._rules = RULES | dict.fromkeys(CITING, partial(citing.cite, premises))
        self._ask, self._pending = ask, set[tuple[Term, int]]()
        self._sides: dict[Term, list[Step]] = defaultdict(list)
        self._done: dict[Term | Step, list[Scope]] = defaultdict(list)  # where each has a value, or was accepted
        self._rests: dict[Rests, None] = {}
        self.sides: dict[Step, None] = {}  # those that have served the context and the latest proof
        self._learn(sides)
        self.scope, self.failure = context.admit(statement, self._meet)
        self._shared = dict(self._rests), dict(self.sides)

    @counted()
    def accept(self, proof: Derivation, link: Link | None) -> Grounds:
        """Wherever no hypothesis is false, everything has a value and the link holds; or this raises `Rejected`.

        With no link, there is no such input. An O(...) is proved with the constant 1.
        """
        if link and self.failure:
            raise self.failure
        self._rests, self.sides = dict(self._shared[0]), dict(self._shared[1])
        self._learn(proof.sides)
        scope, goal = self.scope.child(), typed(link) if link else FALSE
        self._meet([HasValue(scope, goal), Holds(scope, goal, (proof.last,))])
        laws, premises, facts = (tuple(r.what for r in self._rests if r.ground == ground) for ground in CITING)
        return Grounds(laws, premises, facts, {r.what: r.step for r in self._rests if r.step})

    @counted()
    def require_value(self, link: Link) -> None:
        """A first part of `accept`, for whoever is about to look for a proof."""
        if self.failure:
            raise self.failure
        self._rests, self.sides = dict(self._shared[0]), dict(self._shared[1])
        self._meet([HasValue(self.scope.child(), typed(link))])

    def _learn(self, sides: Iterable[Step]) -> None:
        for step in sides:
            self._sides[typed(step.shows)].append(step)

    def _meet(self, demands: Iterable[Holds | HasValue | Grants | Rests]) -> None:
        try:
            for demand in demands:
                spend(10)
                match demand:
                    case Holds(scope, formula, hints):
                        self._holds(scope, formula, hints)
                    case HasValue(scope, term):
                        self._has_value(scope, term)
                    case Grants(scope, term):
                        for part in surface(term):
                            self._done[part].append(scope)
                    case Rests():
                        self._rests[demand] = None
        except (ValueError, IndexError, ArithmeticError):
            raise Rejected("the step does not have the shape of its rule") from None

    def _has_value(self, scope: Scope, term: Term) -> None:
        if term not in scope.granted and scope.lineage.isdisjoint(self._done[term]):
            rules.require(term.free <= scope.names, "a name is not in scope")
            try:
                self._meet(value(scope, term))
            except Open as failure:
                raise Open(failure.formula, failure.within or term) from None
            self._done[term].append(scope)

    def _holds(self, scope: Scope, formula: Term, hints: Iterable[Step]) -> None:
        offered = [(hint, typed(hint.shows)) for hint in hints]
        exact = (hint for hint, shows in offered if shows is formula)
        if hint := next(exact, None) or next((h for h, shows in offered if is_same(scope, shows, formula)), None):
            self._check(scope, hint)
            return self._has_value(scope, formula)
        self._has_value(scope, formula)
        if not (
            is_evident(scope, formula)
            or (is_numeric(formula) and is_evident(self._in_domains(scope, formula), formula))
        ):
            self._side(scope, formula)
        return None

    def _in_domains(self, scope: Scope, formula: Term) -> Scope:
        checked = (
            t for t, places in self._done.items() if isinstance(t, Term) and not scope.lineage.isdisjoint(places)
        )
        near = sorted(
            (t for t in {*scope.granted, *checked} if not t.free.isdisjoint(formula.free)), key=lambda t: t.rank
        )
        return replace(
            scope,
            facts=(*scope.facts, *dict.fromkeys(domains(scope, near))),
            parent=scope,
            wider=scope.every_run,
            memory={},
        )

    def _side(self, scope: Scope, formula: Term) -> None:
        for step in self._candidates(scope, formula):
            if (formula, id(step)) not in self._pending:
                self._pending.add((formula, id(step)))
                try:
                    self._check(scope, step)
                    self.sides[step] = None
                    return
                except Rejected:
                    continue
                finally:
                    self._pending.remove((formula, id(step)))
        raise Open(formula)

    def _candidates(self, scope: Scope, formula: Term) -> Iterable[Step]:
        yield from list(self._sides[formula])
        is_circular = any(pending is formula for pending, _ in self._pending)
        if not is_circular and (step := self._ask(scope, formula)) and typed(step.shows) is formula:
            self._sides[formula].append(step)
            yield step

    def _check(self, scope: Scope, step: Step) -> None:
        if scope.lineage.isdisjoint(self._done[step]):
            rules.require(step.rule in self._rules, f"there is no rule `{step.rule}`")
            try:
                self._meet(self._rules[step.rule](scope, goal := typed(step.shows), step))
            except Rejected as failure:
                failure.step = failure.step or step
                raise
            self._has_value(scope, goal)
            self._done[step].append(scope)
