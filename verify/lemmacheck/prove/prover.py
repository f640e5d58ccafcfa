"""The prover's entry points. Call them in a process that can be killed: Z3 does not always keep to its limits.

The replayer leads. It admits the hypotheses, and checks each proof as soon as it is found; whatever it does not find
evident on the way, it asks for.
"""

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

from lemmacheck.files.proofs import derivation_json
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.language.tree import Call
from lemmacheck.prove import context, telling
from lemmacheck.prove.instances import equation
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.lemmas import lemmas_from
from lemmacheck.prove.proof import Line, Premise, Proof, Unproved, grounded
from lemmacheck.prove.samples import Samples
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.solver import NLSAT_WORK, Budget, Solver
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import FALSE, ZERO
from lemmacheck.prove.toolbox import TOOLBOX
from lemmacheck.prove.words import confirm
from lemmacheck.trusted.replay import scope as replayer
from lemmacheck.trusted.replay.citing import entries, known
from lemmacheck.trusted.replay.replay import Open, Replay
from lemmacheck.trusted.replay.steps import Derivation, Rejected
from lemmacheck.trusted.replay.terms import Term, stated, written
from lemmacheck.typeset.text import link_text, text

EFFORTS = (1, 8, 64, 512, 4096)

Outcome = Proof | Unproved


def prove(
    statement: Statement,
    links: Sequence[Link],
    premises: Sequence[Premise] = (),
    samples: Sequence[Input] = (),
    seconds: float | None = None,
) -> list[Outcome]:
    """For each of these links of the statement, prove that wherever no hypothesis is false, everything has a value and
    the link is true. Without `seconds` the work is counted, so the result repeats.
    """
    return _persist(statement, links, premises, Samples(statement, samples), seconds)


def contradiction(statement: Statement, seconds: float | None = None) -> Proof | None:
    """Prove that on every input some hypothesis is false. One that merely has no value does not count."""
    result = _persist(statement, [None], (), None, seconds)[0] if statement.hypotheses else None
    return result if isinstance(result, Proof) else None


@contextmanager
def _without_gc() -> Iterator[None]:
    """An attempt keeps nearly all that it makes until it is closed, so a search for garbage would find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_gc()
def _persist(
    statement: Statement,
    links: Sequence[Link | None],
    premises: Sequence[Premise],
    samples: Samples | None,
    seconds: float | None,
) -> list[Outcome]:
    """One attempt; or, given time, attempts of growing effort for as long as effort is what they lack."""
    deadline = None if seconds is None else time.monotonic() + seconds
    outcomes: dict[Link | None, Outcome] = {}
    waiting = list(links)
    for effort in EFFORTS:
        try:
            session = _Search(statement, premises, samples, solver := Solver(Budget(effort, deadline)))
            for link in list(waiting):
                solver.budget = budget = Budget(effort, deadline)
                if isinstance(outcome := session.outcome(link), Unproved) and solver.mishap:
                    outcome = Unproved(f"{outcome.obligation}; a method failed, a bug in lemmacheck: {solver.mishap}")
                # An attempt that the clock cut short stopped at an arbitrary place, which says nothing of the claim.
                if isinstance(outcome, Proof) or budget.seconds_left != 0 or link not in outcomes:
                    outcomes[link] = outcome
                may_improve = budget.seconds_left and (budget.fell_short or session.replay.failure)
                if isinstance(outcome, Proof) or not may_improve:
                    waiting.remove(link)
            session.close()
        except RecursionError:
            break
        if not waiting:
            break
    return [outcomes.get(link, Unproved("the claim is nested too deeply for the prover")) for link in links]


class _Search:
    """For the links of one statement, at one effort."""

    def __init__(
        self, statement: Statement, premises: Sequence[Premise], samples: Samples | None, solver: Solver
    ) -> None:
        self.solver, self.premises, self.attempt = solver, premises, None
        self._places: dict[replayer.Scope, tuple[Attempt, Scope]] = {}
        self.replay = Replay(statement, {premise.id: premise.statement for premise in premises}, ask=self._answer)
        scope = context.scope_of(self.replay.scope)
        sources = [("premise", p.id, p.statement, f"by {p.id}") for p in premises]
        for id in entries("fact") if statement.setting else ():
            sources.append(("fact", id, known("fact", id), f"by the declared fact {id}"))
        usable = () if self.replay.failure else sources
        lemmas = [lemma for source in usable for lemma in lemmas_from(*source, statement.setting, scope.names)]
        attempt = Attempt(TOOLBOX, solver, scope, lemmas, samples=samples)
        equations = [found for lemma in lemmas if (found := equation(lemma, attempt))]
        self.attempt = replace(attempt, equations=equations) if equations else attempt

    def outcome(self, link: Link | None) -> Outcome:
        assert self.attempt
        try:
            if link:
                self.replay.require_value(link)
            values = [step for step in self.replay.sides if step.reason]
            if (step := _show(link or FALSE, self.attempt)) is None:
                return Unproved(link_text(link or FALSE))
            last = _unfolded(
                step if link else replace(step, reason="the hypotheses contradict each other"), self.attempt
            )
            grounds = self.replay.accept(Derivation(last), link)
        except Open as failure:
            return Unproved(_obligation(failure))
        except Rejected as failure:
            return Unproved(f"{link_text(link or FALSE)}; the replayer objects that {failure}")
        if not confirm(grounds.words, self.solver.budget.seconds_left, 8 * NLSAT_WORK * self.solver.budget.effort):
            return Unproved(link_text(link or FALSE))
        heading = [Line("everything in the claim has a value")] * bool(values)
        lines = chain(heading, telling.lines(values, 1), telling.lines((*last.needs[1:], last.needs[0])))
        derivation = derivation_json(Derivation(last, tuple(self.replay.sides)))
        proof = Proof(telling.method(step), tuple(lines), derivation=derivation)
        return grounded(proof, grounds, self.premises, self.replay.scope.statement, link)

    def close(self) -> None:
        for attempt in filter(None, (self.attempt, *(attempt for attempt, _ in self._places.values()))):
            attempt.close()

    def _answer(self, place: replayer.Scope, formula: Term) -> Step | None:
        """A side condition. The replayer does not find it evident, so it is no use to say that it is."""
        if place not in self._places:
            if self.attempt:
                scope = context.within(self.attempt.base, self.replay.scope, place)
                self._places[place] = self.attempt.for_side_conditions, scope
            else:
                self._places[place] = (
                    Attempt(TOOLBOX, self.solver, scope := context.scope_of(place), is_asked=True),
                    scope,
                )
        (attempt, scope), link, budget = self._places[place], stated(formula), self.solver.budget
        budget.used = 0
        if (step := attempt.show(Goal(scope, link, after=(Goal.ASKED,)))) is None:
            return None
        is_routine = link.left.kind == link.right.kind == "int"
        return replace(_unfolded(step, attempt), shows=link, reason="" if is_routine else "a side condition")


def _unfolded(step: Step, attempt: Attempt) -> Step:
    """With the definitions that the normal forms have written out."""
    written_out = (
        replace(fact.step, reason=f"written out {fact.step.reason}" * fact.is_cited)
        for fact in attempt.algebra.unfolded
    )
    return Step("unfold", step.shows, needs=(step, *written_out))


def _obligation(failure: Open) -> str:
    needed = link_text(stated(failure.formula))
    if failure.within is None:
        return needed
    purpose = f"{text(written(failure.within))} has a value"
    return purpose if stated(failure.formula) == FALSE else f"{needed}, so that {purpose}"


def _show(link: Link, attempt: Attempt) -> Step | None:
    if link.asymptotic:
        return _with_constant_one(replace(link, asymptotic=False), attempt)
    return _reaching(link, attempt, Reach.ALL if attempt.base.statement.setting else Reach.FAR)


def _with_constant_one(link: Link, attempt: Attempt) -> Step | None:
    """An O(...) seldom holds so, and little is spent on it. But a chain may only be carrying it along."""
    match link.left:
        case Call("abs", (excess,)):
            nothing = replace(link, left=excess, relation="=", right=ZERO)
        case _:
            nothing = replace(link, relation="<=", right=ZERO)
    if not link.ranges and (rest := _show(nothing, attempt)) and (sign := _show(replace(link, left=ZERO), attempt)):
        return evident(link, "the O(...) has nothing to cover", rest, sign)
    return _reaching(link, attempt, Reach.NEAR)


def _reaching(link: Link, attempt: Attempt, furthest: Reach) -> Step | None:
    for reach in list(Reach)[: furthest + 1]:
        attempt.solver.budget.used = 0
        if step := attempt.show(Goal(attempt.base, link, reach=reach)):
            return step
    return None
