"""What is known at one place in a proof."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from lemmacheck.language.statement import DIM, Link, Statement
from lemmacheck.language.tree import COORDINATE, Call, Element, Expr, Kind, Name, Range, fresh, walk
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import (
    MIRRORED,
    ONE,
    WEAKENED,
    ZERO,
    constant,
    has_expectation,
    instance,
    is_expectation,
    is_numeric,
    relate,
)


@dataclass(frozen=True, eq=False)
class Fact:
    """Wherever the conditions in `when` hold, `link` has a value and is true.

    Each condition must have a value wherever those before it hold. A fact with conditions has no `forall`.
    """

    step: Step  # it may rely on the conditions
    when: tuple[Link, ...] = ()
    defines: bool = False  # the left side is an element, and this is its definition
    is_assumed: bool = False  # it narrows its scope, and does not follow from the facts before it
    is_cited: bool = False  # it comes from a premise

    @property
    def link(self) -> Link:
        return self.step.shows


@dataclass(frozen=True, eq=False)
class Scope:
    """A set of inputs, runs and values of indices, described by the facts that hold throughout it."""

    statement: Statement
    leaves: Mapping[str, Name | Element]  # every name in use, as a term of its own kind; a sequence at any index
    random: frozenset[str] = frozenset()  # the names whose values may differ between the runs on one input
    facts: tuple[Fact, ...] = ()
    elements: tuple[Range, ...] = ()  # where sequences have values; `index` holds the name of the sequence
    indices: tuple[Name, ...] = ()  # arbitrary integers, brought in by `enter`
    before_chance: Scope | None = None  # this scope without the assumptions that hold only on the present run

    @property
    def on_every_run(self) -> Scope:
        """What may be used inside an expectation."""
        return self.before_chance or self

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(self.leaves)

    @cached_property
    def links(self) -> dict[Link, Fact]:
        return {fact.link: fact for fact in self.facts if not fact.when}

    def is_within(self, other: Scope) -> bool:
        return self.facts[: len(other.facts)] == other.facts

    def learn(self, *facts: Fact, elements: tuple[Range, ...] = ()) -> Scope:
        """The same scope, with more that has been shown to hold throughout it."""
        return replace(self, facts=self.facts + facts, elements=self.elements + elements)

    def assume(self, reason: str, *links: Link, on_every_run: bool = False) -> Scope:
        """The part of this scope where the links hold. Each must have a value wherever those before it hold."""
        scope = self
        for link in links:
            fact, sure = Fact(evident(link, reason), is_assumed=True), scope.before_chance
            sure = (
                (sure and sure.learn(fact)) if on_every_run or self.is_fixed(*link.expressions) else scope.on_every_run
            )
            scope = replace(scope.learn(fact), before_chance=sure)
        return scope

    def enter(self, link: Link) -> tuple[Scope, Link]:
        """A `forall` at arbitrary integers in its ranges: the scope that has them, and the relation there."""
        scope, indices = self, list[Expr]()
        for over in link.ranges:
            scope, index = scope.introduce(over.index.replace("#", "k"), Kind.INT)
            indices.append(index)
        conditions, relation = instance(link, tuple(indices))
        return scope.assume("the range of the index", *conditions), relation

    def introduce(self, name: str, kind: Kind) -> tuple[Scope, Name]:
        """An arbitrary number. No name is ever given to numbers of both kinds."""
        new = Name(fresh(name, self.names), kind=kind)
        return self._with(new), new

    def has_term(self, node: Expr, unless: str = "") -> bool:
        """Whether each free name in `node` is known here, and as the same sort of thing. A namesake is not."""
        free = node.free - {unless}
        return free <= self.names and all(
            (type(own := self.leaves[name]), own.kind) == (type(leaf), leaf.kind)
            for leaf in walk(node)
            if isinstance(leaf, Name | Element)
            and (name := leaf.name if isinstance(leaf, Name) else leaf.sequence) in free
        )

    def is_fixed(self, *nodes: Expr) -> bool:
        """Whether these have the same values on all the runs on one input."""
        return all(
            self.random.isdisjoint(node.free)
            or (is_expectation(node) and len(node.children) == 1)
            or (not isinstance(node, Name | Element) and self.is_fixed(*node.children))
            for node in nodes
        )

    def signs_of_sequences(self) -> Iterator[tuple[str, str]]:
        """Sequences whose elements all stand in one relation to 0, and vectors whose coordinates do."""
        said: dict[tuple[str, str], set[tuple[Expr, Expr]]] = defaultdict(set)
        for link in filter(is_numeric, self.links):
            for side in (link, replace(relate(link.right, MIRRORED[link.relation], link.left), ranges=link.ranges)):
                if (subject := _subject(side)) and (bound := constant(side.right)) is not None:
                    is_strict = side.relation in ((">", ">=", "=") if bound > 0 else ("<", "<=", "="))
                    relation = side.relation if bound == 0 else (">" if bound > 0 else "<") * is_strict
                    for each in {relation, WEAKENED.get(relation, "")} - {""}:
                        said[subject[0], each].update(subject[1])
        for (name, relation), places in sorted(said.items(), key=lambda item: item[0]):
            if places >= {(own.lo, own.hi) for own in self.elements if own.index == name}:
                yield name, relation

    def definitions(self, more: Iterable[Fact] = ()) -> dict[str, Fact]:
        """Equations that give a variable, or all of a sequence, in other terms and without a circle."""
        found: dict[str, Fact] = {}
        reaches: dict[str, frozenset[str]] = {}
        for fact in (*self.links.values(), *more):
            link = as_equation(fact.link)
            name = link.left.name if isinstance(link.left, Name) and not link.ranges else self._sequence(link)
            is_equation = link.relation == "=" and link.right.kind.fits(link.left.kind) and not has_expectation(link)
            is_equation &= link.left.kind not in (Kind.FUNCTION, Kind.OPERATOR, Kind.SET)
            if name and name not in found and is_equation:
                needs = link.right.free.union(*(reaches.get(other, ()) for other in link.right.free))
                if name not in needs:
                    found[name] = fact
                    reaches = {other: its | needs if name in its else its for other, its in reaches.items()}
                    reaches[name] = needs
        return found

    def _sequence(self, link: Link) -> str | None:
        """The sequence on the left, if the link is about each of its elements in turn."""
        match link.ranges, link.left:
            case (over,), Element(sequence, Name(index)) if index == over.index:
                statement = self.statement
                ranges = [(own.lo, own.hi) for own in self.elements if own.index == sequence]
                is_whole = sum(piece.sequence == sequence for piece in statement.pieces) <= 1
                return sequence if is_whole and ranges == [(over.lo, over.hi)] else None
        return None

    def _with(self, new: Name) -> Scope:
        sure = self.before_chance and self.before_chance._with(new)
        indices = (*self.indices, new) if new.kind is Kind.INT else self.indices
        return replace(self, leaves={**self.leaves, new.name: new}, indices=indices, before_chance=sure)


def _subject(link: Link) -> tuple[str, list[tuple[Expr, Expr]]] | None:
    """The sequence or vector of whose every element or coordinate the left side speaks; and the ends of its range."""
    match link.ranges, link.left:
        case (*ranges, over), Call(function, (u, Name(j))) if function == COORDINATE and over == Range(j, ONE, DIM):
            return (u.name, []) if isinstance(u, Name) and not ranges else _subject(Link(tuple(ranges), u, "=", u))
        case (over,), Element(sequence, Name(index)) if index == over.index:
            return sequence, [(over.lo, over.hi)]
    return None


def as_equation(link: Link) -> Link:
    """A setting says that two vectors are equal by `norm(u - v) = 0`."""
    for side, other in ((link.left, link.right), (link.right, link.left)):
        match side:
            case Call("norm" | "dual", (Call("-", (u, v)),)) if other == ZERO and link.relation == "=":
                return replace(link, left=u, right=v)
    return link
