"""A goal about one coordinate is a goal about numbers.

Each x[t][j] is renamed as the element of a sequence of numbers, so that every method for those serves. The names are
put back in the proof that comes of it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from lemmacheck.language.kinds import coordinate
from lemmacheck.language.statement import DIM, Link, Piece
from lemmacheck.language.tree import (
    COORDINATE,
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Name,
    Range,
    fresh,
    map_children,
    substitute,
    walk,
)
from lemmacheck.prove.kernel import Attempt, Goal, Toolbox
from lemmacheck.prove.lemmas import apart
from lemmacheck.prove.methods.induction import induction
from lemmacheck.prove.rereading import Rereading, closed, indices_of, reread
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import ONE, head, is_numeric, map_sides

Change = Callable[[Expr], Expr]


def only_index(goal: Goal) -> Name | None:
    """The index of all the coordinates in the goal, leaving aside those that a sum runs over."""
    indices = {node.children[1] for node in walk(goal.link.left, goal.link.right) if _is_coordinate(node)}
    own = [j for j in indices if j.free <= goal.scope.names]
    return own[0] if len(own) == 1 and isinstance(own[0], Name) and not goal.scope.random else None


class Coordinate:
    """The scope as it is seen from the index j."""

    def __init__(self, j: Name, scope: Scope, outer: Attempt, toolbox: Toolbox) -> None:
        self._j, self._normal = j, outer.algebra.normal
        vectors = {name: leaf for name, leaf in scope.leaves.items() if leaf.kind is Kind.VECTOR}
        self._names = {name: fresh(f"{name}_{j.name}", scope.names) for name in vectors}
        self._old = {new: name for name, new in self._names.items()}
        self._forth, self._back = cache(self._renamed), cache(self._restored)
        known = [(step, fact) for fact in scope.links.values() if (step := self._at(fact.link, scope, outer))]
        stated = [(step.shows, fact) for step, fact in known] + [(link, fact) for link, fact in scope.links.items()]
        facts = {self.link(link): fact for link, fact in stated if is_numeric(link)}
        inside = Scope(
            replace(scope.statement, variables=(), hypotheses=(), stages=self._stages(scope), constants=(), links=()),
            {**scope.leaves, **{self._names[name]: _named(leaf, self._names[name]) for name, leaf in vectors.items()}},
            facts=tuple(replace(f, step=evident(link, f.step.reason)) for link, f in facts.items() if _is_plain(link)),
            elements=(
                *scope.elements,
                *(replace(o, index=self._names[o.index]) for o in scope.elements if o.index in vectors),
            ),
            indices=tuple(index for index in scope.indices if index != j),
        )
        # The replayer writes out no definition of a single coordinate.
        plain = replace(inside, facts=tuple(fact for fact in inside.facts if not self._could_define(fact)))
        attempt = reread(outer, inside, toolbox, outer.algebra.products.reading, plain)
        self.reading = Rereading(attempt, [step for step, _ in known])

    def link(self, link: Link) -> Link:
        return map_sides(link, self._forth)

    def show(self, goal: Goal) -> Step | None:
        attempt = self.reading.attempt
        inner = replace(goal, scope=attempt.base, link=self.link(goal.link))
        is_run = any(piece.sequence in inner.link.free for piece in attempt.base.statement.pieces)
        is_whole = is_run and not goal.aside and not attempt.algebra.truth(inner.link, inner.scope)
        step = (induction(inner, attempt) if is_whole else None) or attempt.show(inner)
        return step and replace(_mapped(self.reading.outside(step), self._back), shows=goal.link)

    def _at(self, link: Link, scope: Scope, outer: Attempt) -> Step | None:
        """A fact about every coordinate, at this one."""
        link = apart(link, scope.names)
        places = [k for k, over in enumerate(link.ranges) if (over.lo, over.hi) == (ONE, DIM)]
        if not (places and is_numeric(link) and outer.algebra.difference(link)):
            return None
        ranges, at = link.ranges[: places[-1]] + link.ranges[places[-1] + 1 :], {link.ranges[places[-1]].index: self._j}
        there = map_sides(replace(link, ranges=()), lambda side: substitute(side, at))
        terms = tuple(at.get(index.name, index) for index in indices_of(link.ranges))
        return closed(ranges, Step("specialise", there, terms, (evident(link),)), "")

    def _stages(self, scope: Scope) -> tuple[tuple[Piece, ...], ...]:
        def renamed(piece: Piece) -> Piece:
            body = coordinate(piece.body, self._j) if piece.body.kind is Kind.VECTOR else piece.body
            return replace(piece, sequence=self._names.get(piece.sequence, piece.sequence), body=self._forth(body))

        stages = (tuple(map(renamed, stage)) for stage in scope.statement.stages)
        return tuple(stage for stage in stages if all(map(_is_scalar, (piece.body for piece in stage))))

    def _could_define(self, fact: Fact) -> bool:
        return fact.link.relation == "=" and not fact.link.left.free.isdisjoint(self._old)

    def _renamed(self, node: Expr) -> Expr:
        if self._j.name not in node.free:
            return node
        if not (_is_coordinate(node) and node.children[1] == self._j):
            return map_children(node, self._forth)
        match node.children[0], self._normal(node):
            case Call("vector", (_, Lambda() as entry)), _:  # as it is written, which says more than its normal form
                return self._forth(entry.at(self._j))
            case _, Call(_, (Name(name) | Element(name) as u, j)) as normal if _is_coordinate(normal) and j == self._j:
                return _named(u, self._names[name])
            case _, normal:
                return node if normal == node else self._forth(normal)

    def _restored(self, node: Expr) -> Expr:
        if node.free.isdisjoint(self._old):
            return node
        match node := map_children(node, self._back):
            case Name(name) | Element(name) if name in self._old:
                return coordinate(_named(node, self._old[name], Kind.VECTOR), self._j)
        return node


def _named(leaf: Expr, name: str, kind: Kind = Kind.REAL) -> Name | Element:
    return Element(name, leaf.index, kind=kind) if isinstance(leaf, Element) else Name(name, kind=kind)


def _mapped(last: Step, change: Change) -> Step:
    @cache
    def mapped(step: Step) -> Step:
        ranges = tuple(Range(over.index, change(over.lo), change(over.hi)) for over in step.shows.ranges)
        shows = replace(map_sides(step.shows, change), ranges=ranges)
        return replace(step, shows=shows, terms=tuple(map(change, step.terms)), needs=tuple(map(mapped, step.needs)))

    return mapped(last)


def _is_coordinate(node: Expr) -> bool:
    return head(node) == (Call, COORDINATE) and len(node.children) == 2


def _is_scalar(node: Expr) -> bool:
    return all(part.kind.is_scalar or part.kind is Kind.TRUTH for part in walk(node))


def _is_plain(link: Link) -> bool:
    """It is not about every coordinate at once."""
    return not any((over.lo, over.hi) == (ONE, DIM) for over in link.ranges)
