"""Goals that follow from the facts at hand by the arithmetic of real numbers, which Z3 decides."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, Number, walk
from lemmacheck.prove.certificates.search import Plan
from lemmacheck.prove.deciding import decide, linearly, nonlinearly
from lemmacheck.prove.evidence import Evidence, gather
from lemmacheck.prove.factors import unknowns
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.methods import squares
from lemmacheck.prove.products import products
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import FALSE


def indices(goal: Goal, attempt: Attempt) -> Step | None:
    """Many goals only say that an index is in range, and need nothing but what is known of the integers."""
    if not _about_integers(goal.link):
        return None
    facts = [fact for fact in goal.scope.facts if not fact.when and _about_integers(fact.link)]
    return _by("integer", goal, attempt, attempt.solver.linear(attempt.algebra, facts, goal.link))


def linear(goal: Goal, attempt: Attempt) -> Step | None:
    if goal.link.ranges:
        return None
    evidence = gather(goal, attempt)
    return attempt.once((linear, evidence), lambda: combine(evidence, evidence.facts, rounds=1))


def multiplying(goal: Goal, attempt: Attempt) -> Step | None:
    """Linear arithmetic again, with more of the facts multiplied through."""
    if goal.link.ranges:
        return None
    evidence = gather(goal, attempt)
    return attempt.once((multiplying, evidence), lambda: combine(evidence, evidence.facts, skipped=1))


def nonlinear(goal: Goal, attempt: Attempt) -> Step | None:
    if goal.link.ranges or goal.aside > 1:
        return None
    evidence = gather(goal, attempt)
    tries = (_nonlinear(goal, attempt, facts) for facts in _circles(evidence))
    return attempt.once((nonlinear, evidence), lambda: next(filter(None, tries), None))


def _nonlinear(goal: Goal, attempt: Attempt, facts: list[Fact]) -> Step | None:
    used = attempt.solver.nonlinear(attempt.algebra, facts, goal.link)
    if attempt.solver.gave_up and goal.link.is_inequality and not (goal.aside or squares.is_algebraic(goal, attempt)):
        effort = attempt.solver.budget.effort
        return squares.certified(goal, attempt, facts, [Plan(2_000 * effort), Plan(5_000 * effort, degrees=2)])
    return _by("real", goal, attempt, used)


def combine(evidence: Evidence, facts: Sequence[Fact], rounds: int | None = None, skipped: int = 0) -> Step | None:
    goal, attempt, known = evidence.goal, evidence.attempt, dict.fromkeys(facts)
    for position, more in enumerate(islice(products(evidence, facts, goal.link), rounds)):
        before, known = len(known), known | dict.fromkeys(more)
        is_new = position >= skipped and (len(known) > before or not position)
        if is_new and (
            proof := _by("linear", goal, attempt, attempt.solver.linear(attempt.algebra, list(known), goal.link))
        ):
            return proof
    return None


def _circles(evidence: Evidence) -> Iterator[list[Fact]]:
    """Ever wider sets of facts round the goal. Each unknown makes a nonlinear problem much harder."""
    attempt = evidence.attempt
    terms = {fact: {t for link in (*fact.when, fact.link) for t in unknowns(link, attempt)} for fact in evidence.facts}
    own = set(unknowns(evidence.goal.link, attempt))
    near, before = set(own), None
    for _ in range(3):
        facts = _without_loose_ends([fact for fact in terms if terms[fact] <= near or not own], terms, own)
        if facts != before:
            yield (before := facts)
        opaque = {term for term in near if term.children}
        stated = (its for fact, its in terms.items() if fact.is_cited and its & opaque)
        near = near.union(*stated, *(its for its in terms.values() if 2 * len(its & near) >= len(its)))


def _without_loose_ends(facts: list[Fact], terms: dict[Fact, set[Expr]], own: set[Expr]) -> list[Fact]:
    """A fact about a term that nothing else mentions is seldom of use."""
    counts = Counter(term for fact in facts for term in terms[fact])
    kept = [fact for fact in facts if all(counts[t] > 1 or t in own or isinstance(t, Name) for t in terms[fact])]
    return facts if kept == facts else _without_loose_ends(kept, terms, own)


def _by(kind: str, goal: Goal, attempt: Attempt, used: list[Fact] | None) -> Step | None:
    """Z3 has found that these facts suffice."""
    if used is None:
        return None
    algebra, solver = attempt.algebra, attempt.solver
    close = nonlinearly(algebra, solver) if kind == "real" else linearly(algebra)
    choose = partial(solver.nonlinear if kind == "real" else solver.linear, algebra, goal=FALSE)
    spent = solver.budget.used
    if step := decide(algebra, goal.link, used, close, choose):
        solver.budget.used = spent  # the budget is for the search, which this part has ended
    return step and replace(step, reason=f"by {kind} arithmetic", method="linear arithmetic" * (kind != "real"))


def _about_integers(link: Link) -> bool:
    nodes = walk(link.left, link.right)
    return not link.ranges and all(node.kind is Kind.INT and isinstance(node, Name | Number | Call) for node in nodes)
