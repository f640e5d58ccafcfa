"""What is known when: the random elements that a term reads, and the hypotheses that speak of them."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from lemmacheck.language.algebra import offset
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Range, Reduce, call, substitute, walk
from lemmacheck.prove.algebra.polynomial import Rational
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.methods.arithmetic import indices
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ZERO, instance, is_expectation, relate, shifted, short_range, term_at

MAX_INSTANCES = 8  # of one `forall`

Time = tuple[Expr, ...]
"""What follows the bar of a mean. With none, nothing random is known."""

_NOW = Name("'t", kind=Kind.INT)


class Read(NamedTuple):
    """A random variable, element or conditional mean, and a time by which it is known, if it ever is."""

    leaf: Expr
    time: Expr | None


class Past:
    def __init__(self, scope: Scope, attempt: Attempt) -> None:
        self.scope, self.attempt, self.algebra = scope.on_every_run, attempt, attempt.algebra
        self._clocks: dict[str, list[Expr | None]] = attempt.once(Past, dict)
        if not self._clocks:
            self._set_clocks()

    def within(self, total: Reduce, over: Range) -> tuple["Past", Range, Expr]:
        """At a new index in the range: what is known there, the range under that name, and the term of the sum."""
        link = Link((replace(over, index="k"),), ZERO, "=", ZERO)
        scope = self.attempt.once((Past, self.scope, link), lambda: self.scope.enter(link)[0])
        return Past(scope, self.attempt), replace(over, index=scope.indices[-1].name), term_at(total, scope.indices[-1])

    def holds(self, link: Link) -> bool:
        """Of indices."""
        truth = self.algebra.truth(link, self.scope)
        if truth is None:
            return self.attempt.once((self.scope, link), lambda: bool(indices(Goal(self.scope, link), self.attempt)))
        return truth

    def is_by(self, early: Time, late: Time) -> bool:
        return not early or (bool(late) and self.holds(relate(early[0], "<=", late[0])))

    def is_known(self, node: Expr, time: Time) -> bool:
        return all(read.time and self.is_by((read.time,), time) for read in self.reads(node))

    def reads(self, node: Expr) -> Iterator[Read]:
        if self.scope.is_fixed(node):
            return
        if is_expectation(node):
            yield Read(node, node.children[1])
        elif isinstance(node, Reduce):
            last = {node.over.index: node.over.hi}
            yield from (Read(leaf, time and substitute(time, last)) for leaf, time in self.reads(node.body))
        else:
            yield from (read for child in node.children for read in self.reads(child))
        if isinstance(node, Name):
            yield Read(node, None)
        elif isinstance(node, Element) and node.sequence in self.scope.random:
            for time in self._clocks.get(node.sequence, [_NOW]):
                yield Read(node, time and substitute(time, {_NOW.name: node.indices[-1]}))

    def sources(self, node: Expr) -> list[str]:
        """The random names on which it depends, also through definitions."""
        found = sorted(node.free & self.scope.random)
        for name in found:
            bodies = (piece.body for piece in self.scope.statement.pieces if piece.sequence == name)
            found += sorted(frozenset().union(*(body.free for body in bodies)) & self.scope.random - {*found})
        return found

    def clocks(self, node: Expr) -> Iterator[Expr]:
        """As the replayer's rules take them."""
        for name in self.sources(node):
            if name in self._clocks and None not in self._clocks[name]:
                first, *others = [time for time in self._clocks[name] if time] or [ZERO]
                yield from (Name(name), Lambda(_NOW, call("max", first, *others) if others else first))

    def _set_clocks(self) -> None:
        """An element of a `let` sequence is known by the latest of the times that its definition reads."""
        pieces = [piece for piece in self.scope.statement.pieces if piece.sequence in self.scope.random]
        self._clocks.update((piece.sequence, []) for piece in pieces)
        for piece in pieces * min(len(pieces), 3):
            over, body = piece.over, Reduce("sum", piece.across, piece.body) if piece.across else piece.body
            times = [time and substitute(time, {over.index: _NOW}) for _, time in self.reads(body)]
            if over.lo == over.hi:
                times = [
                    time and call("+", substitute(time, {_NOW.name: over.lo}), call("-", _NOW, over.lo))
                    for time in times
                ]
            self._clocks[piece.sequence] = self._latest([*self._clocks[piece.sequence], *times])

    def _latest(self, times: Iterable[Expr | None]) -> list[Expr | None]:
        """Of those that differ by a number, the last."""
        latest: dict[Hashable, tuple[Rational, Expr]] = {}
        for time in times:
            if time is None:
                return [None]
            varying = dict(self.algebra.form(time))
            lead = varying.pop((), 0)
            if (key := frozenset(varying.items())) not in latest or latest[key][0] < lead:
                latest[key] = lead, self.algebra.normal(time)
        return [time for _, time in latest.values()]

    def instances(self, fact: Step, terms: Iterable[Expr]) -> Iterator[Step]:
        """A `forall`, wherever one of its random elements becomes one among these terms."""
        link = fact.shows
        if not link.ranges:
            yield fact
            return
        means = [node.children[0] for node in walk(link.left, link.right) if is_expectation(node)]
        own = [
            node
            for node in walk(*means or [link.left])
            if isinstance(node, Element) and node.sequence in self.scope.random
        ]
        own = [node for node in own if node.sequence not in self._clocks] or own
        met = [node for node in walk(*terms) if isinstance(node, Element) and node.free <= self.scope.names]
        places = [
            pair
            for a, b in product(own, met)
            if a.sequence == b.sequence
            for pair in zip(a.indices, b.indices, strict=True)
        ]
        choices = []
        for over in link.ranges:
            values = [shifted(b, -lead) for a, b in places if (lead := offset(a, over.index)) is not None]
            values = [self.algebra.normal(value) for value in values if self.scope.is_fixed(value)]
            choices.append(dict.fromkeys(values or (short_range(over) or []) * bool(places)))
        for at in islice(product(*choices), MAX_INSTANCES):
            conditions, relation = instance(link, at)
            if all(map(self.holds, conditions)):
                yield Step("specialise", relation, at, (replace(fact, reason=""),), reason=fact.reason)

    def draw(self, leaf: Expr) -> Step | None:
        """The instance of a hypothesis by which this is uniform."""
        for fact in self.given("uniform"):
            for step in self.instances(fact, [leaf]):
                if self.algebra.normal(step.shows.left.children[0]) == self.algebra.normal(leaf):
                    return step
        return None

    def given(self, function: str) -> list[Step]:
        facts = (fact for link, fact in self.attempt.base.links.items() if isinstance(link.left, Call))
        return [fact.step for fact in facts if isinstance(said := fact.link.left, Call) and said.function == function]

    def are_apart(self, a: Expr, b: Expr) -> bool:
        """They are different variables or elements."""
        if not (isinstance(a, Element) and isinstance(b, Element) and a.sequence == b.sequence):
            return a != b
        pairs = [pair for pair in zip(a.indices, b.indices, strict=True) if pair[0].free <= self.scope.names]
        return any(self.holds(relate(i, "!=", j)) for i, j in pairs)
