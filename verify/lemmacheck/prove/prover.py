"""The prover's entry points. Call them in a process that can be killed: Z3 does not always keep to its limits."""

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from lemmacheck.files.facts import declared_facts
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.language.tree import Call
from lemmacheck.prove.admission import Admission, admit, start
from lemmacheck.prove.domain import defined
from lemmacheck.prove.instances import equation
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.lemmas import lemmas_of
from lemmacheck.prove.proof import Premise, Proof, Unproved, conclude, in_turn
from lemmacheck.prove.samples import Samples
from lemmacheck.prove.solver import Budget, Solver
from lemmacheck.prove.terms import FALSE, ZERO, has_expectation
from lemmacheck.prove.toolbox import TOOLBOX
from lemmacheck.typeset.text import link_text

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

    def run(link: Link, admission: Admission, attempt: Attempt) -> Outcome:
        if admission.open:
            return admission.open
        if isinstance(sides := defined(admission.scope, link, attempt), Unproved):
            return sides
        if (proof := _show(link, attempt)) is None:
            return Unproved(link_text(link))
        facts = (*proof.facts, *["expectation"] * has_expectation(link))
        return _after((*admission.proofs, *sides), attempt, replace(proof, facts=facts))

    return _persist(run, statement, links, premises, Samples(statement, samples), seconds)


def contradiction(statement: Statement, seconds: float | None = None) -> Proof | None:
    """Prove that on every input some hypothesis is false. One that merely has no value does not count."""

    def run(link: Link, admission: Admission, attempt: Attempt) -> Outcome:
        if (proof := _show(link, attempt)) is None:
            return Unproved(link_text(link))
        whole = conclude(proof.method, "the hypotheses contradict each other", None, [proof])
        return _after(admission.proofs, attempt, whole)

    result = _persist(run, statement, [FALSE], (), None, seconds)[0] if statement.hypotheses else None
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
    run: Callable[[Link, Admission, Attempt], Outcome],
    statement: Statement,
    links: Sequence[Link],
    premises: Sequence[Premise],
    samples: Samples | None,
    seconds: float | None,
) -> list[Outcome]:
    """One attempt; or, given time, attempts of growing effort for as long as effort is what they lack."""
    deadline = None if seconds is None else time.monotonic() + seconds
    outcomes: dict[Link, Outcome] = {}
    waiting = list(links)
    for effort in EFFORTS:
        solver = Solver(Budget(effort, deadline))
        try:
            admission, attempt = _prepare(statement, premises, samples, solver)
            for link in list(waiting):
                solver.budget = budget = Budget(effort, deadline)
                outcome = run(link, admission, attempt)
                # An attempt that the clock cut short stopped at an arbitrary place, which says nothing of the claim.
                if isinstance(outcome, Proof) or budget.seconds_left != 0 or link not in outcomes:
                    outcomes[link] = outcome
                if isinstance(outcome, Proof) or not (budget.seconds_left and (budget.fell_short or admission.open)):
                    waiting.remove(link)
            attempt.close()
        except RecursionError:
            break
        if not waiting:
            break
    return [outcomes.get(link, Unproved("the claim is nested too deeply for the prover")) for link in links]


def _prepare(
    statement: Statement, premises: Sequence[Premise], samples: Samples | None, solver: Solver
) -> tuple[Admission, Attempt]:
    scope = start(statement)
    lemmas = [lemma for premise in premises for lemma in lemmas_of(premise, scope)]
    for fact in declared_facts() if statement.setting else ():
        lemmas += lemmas_of(Premise(fact.id, fact.statement), scope, declared=True)
    admission = admit(scope, partial(Attempt, TOOLBOX, solver))
    attempt = Attempt(TOOLBOX, solver, admission.scope, () if admission.open else lemmas, samples=samples)
    equations = [found for lemma in attempt.lemmas if (found := equation(lemma, attempt))]
    return admission, replace(attempt, equations=equations) if equations else attempt


def _show(link: Link, attempt: Attempt) -> Proof | None:
    if link.asymptotic:
        return _with_constant_one(replace(link, asymptotic=False), attempt)
    return _reaching(link, attempt, Reach.ALL if attempt.base.statement.setting else Reach.FAR)


def _with_constant_one(link: Link, attempt: Attempt) -> Proof | None:
    """An O(...) seldom holds so, and little is spent on it. But a chain may only be carrying it along."""
    match link.left:
        case Call("abs", (excess,)):
            nothing = replace(link, left=excess, relation="=", right=ZERO)
        case _:
            nothing = replace(link, relation="<=", right=ZERO)
    if (rest := _show(nothing, attempt)) and (sign := _show(replace(link, left=ZERO), attempt)):
        return conclude(rest.method, "the O(...) has nothing to cover", link, [rest, sign])
    return _reaching(link, attempt, Reach.NEAR)


def _reaching(link: Link, attempt: Attempt, furthest: Reach) -> Proof | None:
    for reach in list(Reach)[: furthest + 1]:
        attempt.solver.budget.used = 0
        if proof := attempt.show(Goal(attempt.base, link, reach=reach)):
            return proof
    return None


def _after(side_conditions: Sequence[Proof], attempt: Attempt, proof: Proof) -> Proof:
    values = in_turn("", side_conditions)
    if values.steps:
        values = conclude("", "everything in the claim has a value", None, [values])
    written_out = [
        replace(fact, reason=f"written out {fact.reason}").cited() for fact in attempt.algebra.unfolded if fact.proof
    ]
    return in_turn(proof.method, [values, *written_out, proof])
