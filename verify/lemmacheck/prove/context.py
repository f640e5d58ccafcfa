"""The replayer says what is known at each place. This puts that in the prover's terms."""

from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import Element, Name, Range
from lemmacheck.prove.chance.runs import draws_in_range
from lemmacheck.prove.lemmas import apart
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import evident
from lemmacheck.prove.terms import ZERO
from lemmacheck.settings import catalogue
from lemmacheck.trusted.replay import scope as replayer
from lemmacheck.trusted.replay.terms import Term, stated, typed, written


def scope_of(place: replayer.Scope) -> Scope:
    """Everything that is known there."""
    statement, sure = place.statement, place.every_run
    leaves = {name.datum: _leaf(name) for name in sorted(place.names, key=lambda name: name.datum)}
    domains = [(family, domain) for family, own in sure.domains.items() for domain in own]
    elements = tuple(Range(family.datum, *map(written, domain.args[:2])) for family, domain in domains)
    as_written, names, definitions = _as_written(statement), frozenset(leaves), {domain for _, domain in domains}
    own = {v.name for v in statement.variables}
    indices = tuple(
        leaf
        for name in sorted(_local(place), key=lambda n: n.datum)
        if isinstance(leaf := leaves[name.datum], Name) and leaf.kind == "int" and leaf.name not in own
    )

    def fact(formula: Term) -> Fact:
        reason, link = as_written.get(formula) or ("by definition" if formula in definitions else "known here", None)
        link = apart(link or stated(formula), names)
        narrows = reason == "given" or (
            not link.ranges and any(k.name in link.left.free | link.right.free for k in indices)
        )
        return Fact(evident(link, reason), defines=formula in definitions, is_assumed=narrows)

    scope = Scope(statement, leaves, place.ring.chance.random, tuple(map(fact, sure.facts)), elements, indices)
    scope = scope.learn(*draws_in_range(scope))
    return scope.assume("given", *(fact(formula).link for formula in place.facts if formula not in sure.facts))


def within(base: Scope, outer: replayer.Scope, place: replayer.Scope) -> Scope:
    """A place inside `outer`, as a part of `base`, which is the scope of that."""
    scope = base if set(outer.facts) <= set(place.facts) else base.on_every_run
    for name in sorted(place.names - outer.names, key=lambda name: name.datum):
        scope = scope.introduce(name.datum, name.kind)[0]
    sure = set(place.every_run.facts)
    for formula in (formula for formula in place.facts if formula not in outer.facts):
        link = apart(stated(formula), scope.names)
        scope = scope.assume("known here", link, on_every_run=formula in sure)
    return scope


def _local(place: replayer.Scope) -> frozenset[Term]:
    root = place
    while root.parent:
        root = root.parent
    return place.names - root.names


def _leaf(name: Term) -> Name | Element:
    return Element(name.datum, ZERO, kind=name.kind) if name.op == "family" else Name(name.datum, kind=name.kind)


def _as_written(statement: Statement) -> dict[Term, tuple[str, Link]]:
    construction = catalogue.facts(statement.setting) if statement.setting else ()
    found = {typed(link): ("true in this setting by construction", link) for link in construction}
    return found | {typed(link): ("given", link) for link in statement.hypotheses}
