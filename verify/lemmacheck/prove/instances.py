"""From a lemma and a guess at its variables to a fact."""

from dataclasses import replace
from itertools import chain

from lemmacheck.language.statement import Link
from lemmacheck.prove.domain import conditions, defined, link_conditions, meet
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.lemmas import Binding, Lemma
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ZERO, has_expectation, is_numeric, relate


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
    if not meet(needed, attempt, goal.aside + 1):
        return None
    proofs, left_open = list[Step](), list[Link]()
    for hypothesis in hypotheses:
        inside = scope.assume("the case at hand", *left_open)
        inside = inside.on_every_run if lemma.has_expectation else inside
        if hypothesis in inside.links:
            continue
        inside = inside if left_open else _widest(hypothesis, inside, attempt)
        if not defined(inside, hypothesis, attempt, goal.aside + 1):
            return None
        if proof := attempt.show(goal.beside(hypothesis, inside)):
            proofs.append(proof if proof.needs else replace(proof, reason=""))
        elif (
            hypothesis.ranges
            or not is_numeric(hypothesis)
            or (lemma.has_expectation and not scope.is_fixed(*hypothesis.expressions))
        ):
            return None
        else:
            left_open.append(hypothesis)
    step = lemma.cited_at(binding, scope.names, proofs)
    if indices:
        step = Step("specialise", link, tuple(indices), (replace(step, reason=""),), reason=step.reason)
    return replace(lemma.fact, step=step, when=(*left_open, *in_range))


def _is_allowed(lemma: Lemma, binding: Binding, scope: Scope) -> bool:
    """Each value is a term of this scope and of the right kind, and none changes its meaning under an E."""
    for name, kind in lemma.unknowns.items():
        if not (binding[name].kind.fits(kind) and scope.has_term(binding[name], lemma.hole(name))):
            return False
    if has_expectation(*(relate(binding[name], "=") for name in lemma.sequences)):
        # The lemma's indices go under that E, where they must not depend on the run.
        return scope.is_fixed(*binding.values()) and scope.random.isdisjoint(lemma.borrowed)
    random = {variable.name for variable in lemma.variables if variable.is_random}
    return not lemma.has_expectation or scope.is_fixed(*(binding[name] for name in binding.keys() - random))


def equation(lemma: Lemma, attempt: Attempt) -> Fact | None:
    """A premise with no variables of its own that says `=`, as it stands, if it applies on every run."""
    if lemma.variables or lemma.meanings or lemma.fact.link.relation != "=" or not lemma.cited:
        return None
    whole = replace(lemma, fact=replace(lemma.fact, step=replace(lemma.fact.step, shows=relate(ZERO, "="))))
    found = instantiate(whole, {}, Goal(attempt.base.on_every_run, lemma.fact.link), attempt)
    return replace(found, step=replace(found.step, shows=lemma.fact.link)) if found and not found.when else None


def _widest(link: Link, scope: Scope, attempt: Attempt) -> Scope:
    """A hypothesis about the claim's own names is proved once, for all the goals of an attempt."""
    wider = (base for base in (attempt.base, attempt.base.on_every_run) if scope.is_within(base))
    return next(wider, scope) if link.free <= attempt.base.names else scope
