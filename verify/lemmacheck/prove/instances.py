"""From a lemma and a guess at its variables to a fact. All that the instance needs is proved here."""

from dataclasses import replace
from itertools import chain

from lemmacheck.language.statement import Link
from lemmacheck.prove.domain import conditions, defined, link_conditions, meet
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.lemmas import Binding, Lemma
from lemmacheck.prove.proof import Unproved, in_turn, unspoken
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.terms import ZERO, has_expectation, relate


def instantiate(lemma: Lemma, binding: Binding, goal: Goal, attempt: Attempt) -> Fact | None:
    scope = goal.scope
    if not _is_allowed(lemma, binding, scope):
        return None
    in_range, link = lemma.conclusion(binding, scope.names)
    if any(attempt.algebra.truth(condition, scope) is False for condition in in_range):
        return None
    values, hypotheses = lemma.obligations(binding, scope.names) if lemma.variables or lemma.hypotheses else ([], [])
    indices = [binding[over.index] for over in lemma.fact.link.ranges]
    needed = chain(conditions(scope, *indices), *(link_conditions(scope, value) for value in values))
    if isinstance(valued := meet(needed, attempt, goal.aside + 1), Unproved):
        return None
    proofs, left_open = [unspoken(proof) for proof in valued], list[Link]()
    for position, hypothesis in enumerate(hypotheses):
        # Under E, a `let` sequence takes the values of every run, and so must whatever stands for it.
        everywhere = lemma.has_expectation and position >= len(lemma.hypotheses)
        inside = scope.assume("the case at hand", *left_open)
        inside = inside.on_every_run if everywhere else inside
        if hypothesis in inside.links:
            continue
        inside = inside if left_open else _widest(hypothesis, inside, attempt)
        if isinstance(sides := defined(inside, hypothesis, attempt, goal.aside + 1), Unproved):
            return None
        proofs += map(unspoken, sides)
        if proof := attempt.show(goal.beside(hypothesis, inside)):
            proofs.append(unspoken(proof) if len(proof.steps) == 1 else proof)
        elif hypothesis.ranges:
            return None
        else:
            left_open.append(hypothesis)
    proof = in_turn("", [*filter(None, [lemma.fact.proof]), *proofs])
    return replace(lemma.fact, link=link, when=(*left_open, *in_range), proof=proof)


def _is_allowed(lemma: Lemma, binding: Binding, scope: Scope) -> bool:
    """Each value is a term of this scope and of the right kind, and none changes its meaning under an E."""
    for name, kind in lemma.unknowns.items():
        if not (binding[name].kind.fits(kind) and scope.has_term(binding[name], lemma.hole(name))):
            return False
    if has_expectation(*(relate(binding[name], "=") for name in lemma.sequences)):
        # The lemma's indices go under that E, where they must not depend on the run.
        return scope.is_fixed(*binding.values()) and scope.random.isdisjoint(lemma.borrowed)
    return not lemma.has_expectation or scope.is_fixed(*binding.values())


def equation(lemma: Lemma, attempt: Attempt) -> Fact | None:
    """A premise with no variables of its own that says `=`, as it stands, if it applies on every run."""
    if lemma.variables or lemma.meanings or lemma.fact.link.relation != "=" or not lemma.cited:
        return None
    whole = replace(lemma, fact=replace(lemma.fact, link=relate(ZERO, "=")))
    found = instantiate(whole, {}, Goal(attempt.base.on_every_run, lemma.fact.link), attempt)
    return replace(found, link=lemma.fact.link) if found and not found.when else None


def _widest(link: Link, scope: Scope, attempt: Attempt) -> Scope:
    """A hypothesis about the claim's own names is proved once, for all the goals of an attempt."""
    wider = (base for base in (attempt.base, attempt.base.on_every_run) if scope.is_within(base))
    return next(wider, scope) if link.free <= attempt.base.names else scope
