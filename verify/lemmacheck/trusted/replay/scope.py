"""What is known at one place in a proof, and what a rule may ask of such a place."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from typing import Any, NamedTuple

from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import Kind
from lemmacheck.trusted.replay.normal import Ring
from lemmacheck.trusted.replay.steps import Rejected, Step
from lemmacheck.trusted.replay.terms import ONE, Term, make, name, opened


@dataclass(frozen=True, eq=False)
class Scope:
    """A set of inputs, runs and values of names: those at which every fact has a value and is true."""

    statement: Statement
    ring: Ring
    names: frozenset[Term]
    facts: tuple[Term, ...] = ()
    domains: Mapping[Term, tuple[Term, ...]] = field(default_factory=dict)  # of a family: each an `every`
    parent: Scope | None = None
    wider: Scope | None = None  # the same without the facts that hold on this run only, if it has such
    memory: dict[Any, Any] = field(default_factory=dict)

    @property
    def every_run(self) -> Scope:
        return self.wider or self

    @cached_property
    def lineage(self) -> frozenset[Scope]:
        """The scopes that include this one, so that what holds there holds here."""
        return frozenset([self]).union(*(scope.lineage for scope in (self.parent, self.wider) if scope))

    @cached_property
    def granted(self) -> frozenset[Term]:
        """The terms that have values because a fact has one."""
        new = self.facts[len(self.parent.facts) :] if self.parent else self.facts
        return (self.parent.granted if self.parent else frozenset()).union(*map(surface, new))

    def child(self, **changes: Any) -> Scope:
        """With changes that hold on every run."""
        wider = self.wider and self.wider.child(**changes)
        more = {"facts": self.facts + changes["facts"]} if "facts" in changes else {}
        return replace(self, **changes | more, parent=self, wider=wider, memory={})

    def assume(self, *formulas: Term) -> Scope:
        """Each must have a value where those before it hold. A random one is about this run only."""
        scope = self
        for formula in formulas:
            if ("assume", formula) not in scope.memory:
                if self.ring.chance.is_fixed(formula):
                    inner = scope.child(facts=(formula,))
                else:
                    inner = replace(
                        scope, facts=(*scope.facts, formula), parent=scope, wider=scope.every_run, memory={}
                    )
                scope.memory["assume", formula] = inner
            scope = scope.memory["assume", formula]
        return scope

    def fix(self, new: Term) -> Scope:
        """With an arbitrary number or vector, the same on every run."""
        if new.op != "name" or new.datum.startswith("#") or new.datum in self.spellings:
            raise Rejected("a new name is expected")
        if ("fix", new) not in self.memory:
            self.memory["fix", new] = self.child(names=self.names | {new})
        inner: Scope = self.memory["fix", new]
        return inner

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(each.datum for each in self.names) | self.ring.chance.random

    def new(self, kind: Kind) -> Term:
        spellings = chain("kijlm" if kind is Kind.INT else "uvw", (f"{kind[0]}{k}" for k in count(1)))
        return name(next(each for each in spellings if each not in self.spellings), kind)

    def enter(self, binder: Term, new: Term | None = None) -> tuple[Scope, Term]:
        """The scope of the body of a λ, of a `forall`, or of a form with a range; and that body."""
        function = binder if binder.op == "λ" else next((a for a in binder.args if a.op == "λ"), None)
        if function is None or (new := new or self.new(function.datum)).kind is not function.datum:
            raise Rejected("there is no such variable to fix")
        return self.fix(new).assume(*bounds(binder, new)), opened(function, new)


def bounds(binder: Term, value: Term) -> tuple[Term, ...]:
    """What says that a value is among those that a binder ranges over."""
    match binder.op, binder.args:
        case "forall", (_, K):
            return (make("in", value, K, kind=Kind.TRUTH),)
        case "vector", (dim, _):
            return make("<=", ONE, value), make("<=", value, dim)
        case _, (lo, hi, _):
            return make("<=", lo, value), make("<=", value, hi)
    return ()


def surface(term: Term) -> Iterator[Term]:
    """The parts that have a value wherever the whole has one."""
    seen, waiting = {term}, [term]
    while waiting:
        yield (part := waiting.pop())
        inner = () if part.op in ("λ", "integral", "converges") else part.args[:1] if part.op == "if" else part.args
        waiting += (new := [a for a in inner if a not in seen and a.op not in ("λ", "inf")])
        seen.update(new)


class Holds(NamedTuple):
    """The formula has a value and is true throughout the scope. A hint that shows as much is the proof."""

    scope: Scope
    formula: Term
    hints: tuple[Step, ...] = ()


class HasValue(NamedTuple):
    scope: Scope
    term: Term


class Grants(NamedTuple):
    """Not a demand: from what has been met so far, the term has a value throughout the scope."""

    scope: Scope
    term: Term


class Rests(NamedTuple):
    """Nor is this: the proof rests on a law, a premise, a declared fact or a solver's word."""

    ground: str
    what: str
    step: Step | None = None  # of a word


Demand = Holds | HasValue | Grants | Rests
Demands = Iterator[Demand]
"""They are met in turn, so each may rely on those before it."""
