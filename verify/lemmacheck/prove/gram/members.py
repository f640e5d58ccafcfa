"""The points that are known to lie in a set."""

from collections.abc import Hashable
from itertools import combinations

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Element, Expr, Kind, Name, Range, call, element
from lemmacheck.prove.gram.engine.ratios import combined
from lemmacheck.prove.gram.equations import congruence
from lemmacheck.prove.gram.means import member
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.shapes import has
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import instance, relate, shifted


class Members:
    """Each point is added to the known properties, so that a law can cite it."""

    def __init__(self, properties: Properties, K: Expr) -> None:
        self._properties, self._desk, self._set = properties, properties.desk, K
        self._points: dict[Hashable, Expr] = {}
        for fact in properties.of("in"):
            if properties.is_same(fact.args[1], K):
                self._add(properties.known[fact])
        for values in properties.matches("minimiser-member", {"K": K}):
            self._add(properties.instance("minimiser-member", values))
        for term in self._desk.calls("project", "lmo"):
            if term.function == "project" and properties.is_same(term.args[0], K):
                self._add(properties.instance("projection-member", {"K": K, "u": term.args[1]}))
            elif properties.is_same(term.args[0], K):
                for values in properties.matches("lmo-member", {"K": K, "g": term.args[1]})[:1]:
                    self._add(properties.instance("lmo-member", values))

    @property
    def points(self) -> list[Expr]:
        return list(self._points.values())

    def _add(self, step: Step | None) -> None:
        if step:
            self._properties.known.setdefault(step.shows.left, step)
            point = step.shows.left.children[0]
            self._points.setdefault(self._desk.reader.value(point), point)

    def admit(self, point: Expr) -> Step | None:
        """It is one of them, or lies between two, or is an element of a sequence that never leaves the set."""
        key, link = self._desk.reader.value(point), has("in", point, self._set)
        if key not in self._points:
            self._add(self._between(point))
        if key not in self._points:
            self._add(member(point, self._set, self._desk.show))
        if key not in self._points and isinstance(point, Element):
            self._add(self._element(point))
        if (other := self._points.get(key)) is None:
            return None
        step = self._properties.known.get(has("in", other, self._set).left)
        if step is None or other == point:
            return step
        return congruence(link, point, other, (self._desk.equations.same(other, point), step))

    def _between(self, point: Expr) -> Step | None:
        reader = self._desk.reader
        for u, v in combinations(self.points, 2):
            part, whole = reader.vector(call("-", point, u)), reader.vector(call("-", v, u))
            if part and part.keys() == whole.keys():
                theta = part[min(part)] / whole[min(part)]
                if combined([(theta, whole)]) == part:
                    values = {"K": self._set, "u": u, "v": v, "theta": reader.written(theta)}
                    return self._properties.instance("segment", values, "between two points of the set")
        return None

    def _element(self, point: Element) -> Step | None:
        attempt, goal = self._desk.attempt, self._desk.goal
        if len(point.indices) > 1 or "members" in goal.after or not goal.scope.is_within(attempt.base):
            return None
        key = "stays", point.sequence, self._set
        if self._set.free - attempt.base.names or not (fact := attempt.once(key, lambda: _stays(*key[1:], attempt))):
            return None
        conditions, link = instance(fact.shows, point.indices)
        return Step("specialise", link, point.indices, (fact,)) if all(map(self._desk.show, conditions)) else None


def _stays(sequence: str, K: Expr, attempt: Attempt) -> Step | None:
    """Every element of a sequence lies in the set, by induction."""
    scope = attempt.base
    pieces = [piece.over for piece in scope.statement.pieces if piece.sequence == sequence]
    pieces += [Range("", *v.bounds) for v in scope.statement.variables if v.name == sequence and v.bounds]
    if not pieces:
        return None
    (lo, hi), (inside, k) = (pieces[0].lo, pieces[-1].hi), scope.introduce("k", Kind.INT)

    def claim(index: Expr) -> Link:
        return has("in", element(sequence, index, kind=Kind.VECTOR), K)

    start = Goal(scope.assume("the range of the index", relate(lo, "<=", hi)), claim(lo), after=("members",))
    inside = inside.assume("the range of the index", relate(shifted(lo, 1), "<=", k), relate(k, "<=", hi))
    later = Goal(inside.assume("the induction hypothesis", claim(shifted(k, -1))), claim(k), after=("members",))
    if not (steps := attempt.show_all([start, later])):
        return None
    each = claim(Name("'k", kind=Kind.INT))
    whole = Link((Range("'k", lo, hi),), each.left, each.relation, each.right)
    return Step("induction", whole, (k,), tuple(steps), reason="by induction, the sequence stays in the set")
