"""What a method carries from one step to the next, and the quantities that a potential can make of it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
from flint import fmpq

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Element, Expr, Kind, Name, call, walk
from lemmacheck.prove.domain import defined
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.ratios import MAX_CONSTANTS, UNIT, Coefficient, combined
from lemmacheck.prove.gram.engine.region import evaluated
from lemmacheck.prove.gram.shapes import applied
from lemmacheck.prove.gram.spelling import Atoms, inner, norm, squared
from lemmacheck.prove.kernel import Goal
from lemmacheck.prove.lyapunov.bound import value_gaps
from lemmacheck.prove.sequences.recurrences import moved, offset, recurrences
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.steps import replaced
from lemmacheck.prove.terms import ZERO, gap, relate, shifted, surface

MAX_VECTORS = 5


class State:
    """After k steps, the run has the elements that it would have if k were its length."""

    def __init__(self, run: Run, inside: Goal) -> None:
        self._run, self._inside = run, inside
        self._own = moved(gap(run.link), run.length, run.k, run.attempt)
        rules = (fact.link for left, fact in recurrences(run.scope) if left.kind is Kind.VECTOR)
        self._rules = [r for r in rules if len(r.ranges) == 1 and run.length.name in r.ranges[0].hi.free]
        self._last = {e.sequence: e for rule in self._rules if isinstance(e := self._at(rule, rule.left, 0), Element)}
        said = (link.left for link in run.scope.links if not link.ranges)
        self._minimisers = [each.args for each in said if isinstance(each, Call) and each.function == "minimises"]

    def choices(self) -> Iterator[list[Expr]]:
        """First from what the coming steps read; then with the start of an implicit step, which gives a subgradient."""
        calls = (node for rule in self._rules for node in walk(rule.right) if isinstance(node, Call))
        is_implicit = any(node.function in ("prox", "resolvent", "project") for node in calls)
        tried: list[list[Expr]] = []
        for steps in ((1, 2), (1, 2, 0))[: 1 + is_implicit]:
            read = [self._own, *(self._at(rule, rule.right, ahead) for ahead in steps for rule in self._rules)]
            points = [node for node in surface(*read) if self._is_at_hand(node)]
            # With an implicit step a gradient need not vanish at the solution, nor a value be above the least.
            answers = [] if is_implicit else self._answers(read, points)
            vectors = self._independent([*self._measured(), *answers, *self._offsets(read, points)])
            points = [p for p in points if p.free <= self._own.free or not is_implicit]
            products = (inner(u, v) for u, v in combinations_with_replacement(vectors, 2))
            if (found := [*self._values(points), *products]) not in tried and 0 < len(vectors) <= MAX_VECTORS:
                tried.append(found)
                yield found

    def _at(self, rule: Link, side: Expr, ahead: int) -> Expr:
        run, over = self._run, rule.ranges[0]
        index = shifted(moved(over.hi, run.length, run.k, run.attempt), ahead)
        return moved(side, Name(over.index), index, run.attempt)

    def _is_at_hand(self, node: Expr) -> bool:
        run = self._run
        if not (isinstance(node, Element) and node.sequence in self._last and run.k.name in node.free):
            return False
        lead = offset(node.index, self._last[node.sequence].index, run.attempt)
        has_value = Link((run.over,), norm(node), ">=", ZERO)
        return lead is not None and lead <= 0 and bool(defined(run.scope, has_value, run.attempt))

    def _measured(self) -> list[Expr]:
        norms = (node for node in surface(self._own) if isinstance(node, Call) and node.function == "norm")
        return [v for node in norms for v in node.args if v.kind is Kind.VECTOR and self._run.k.name in v.free]

    def _answers(self, read: list[Expr], points: list[Expr]) -> list[Expr]:
        """Gradients, and values of operators."""
        calls = (node for node in surface(*read) if isinstance(node, Call) and node.function in (APPLY, "grad"))
        asked = (node for node in calls if node.kind is Kind.VECTOR and node.args[1] in points)
        measured = set(walk(*self._measured()))
        return [node for node in asked if self._run.k.name not in node.args[0].free and node not in measured]

    def _offsets(self, read: list[Expr], points: list[Expr]) -> list[Expr]:
        """Of the first point from a solution, of the others from that point, and of it from what steers the run."""
        starts = [fact.link.right for _, fact in recurrences(self._run.scope) if fact.link not in self._rules]
        named = [*(x for x, *_ in self._minimisers), *walk(self._own)]
        solutions = [node for node in named if _is_name(node) and node not in starts][:1]
        anchors = [node for node in walk(*read[1:]) if _is_name(node)]
        return [call("-", first, p) for first in points[:1] for p in (*solutions, *points[1:], *anchors)]

    def _independent(self, vectors: list[Expr]) -> list[Expr]:
        reader = Desk(replace(self._inside, link=relate(ZERO, "<=")), self._run.attempt, also=vectors).reader
        rows, sample = [reader.vector(v) for v in vectors], np.random.default_rng(0).uniform(1, 2, (MAX_CONSTANTS, 1))
        matrix = np.zeros((len(rows), len(reader.vectors)))
        for i, row in enumerate(rows):
            matrix[i, list(row)] = np.nan_to_num([evaluated(c, sample)[0] for c in row.values()])
        ranks = [0, *(np.linalg.matrix_rank(matrix[: i + 1]) for i in range(len(rows)))]
        return [v for i, v in enumerate(vectors) if ranks[i + 1] > ranks[i]]

    def _values(self, points: list[Expr]) -> list[Expr]:
        """Each against what the bound measures it against; or else against the least value."""
        gaps = [
            [replaced(each, p, q) for q in points] for each in value_gaps(self._own) for p in points if p in walk(each)
        ]
        gaps += [[call("-", applied(f, q), applied(f, x)) for q in points] for x, f, *_ in self._minimisers]
        return gaps[0] if gaps else []


def in_few_terms(terms: dict[Expr, Coefficient], atoms: Atoms) -> Expr:
    """A combination of the quantities, with a square completed if that makes it shorter."""
    vectors = [q.children[0].children[0] for q in terms if isinstance(q, Call) and q.function == "^"]

    def between(u: Expr, v: Expr) -> Expr:
        return inner(v, u) if inner(v, u) in terms else inner(u, v)

    def total(multiples: dict[Expr, Coefficient]) -> Expr:
        own = Atoms()
        own.constants = atoms.constants
        return own.written_vector({own.vectors.number(q, q): c for q, c in multiples.items()}) if multiples else ZERO

    choices = [terms]
    for u in (u for u in vectors if isinstance(terms[inner(u, u)], fmpq)):
        c = terms[inner(u, u)]
        root = {u: UNIT} | {v: terms[between(u, v)] / (2 * c) for v in vectors if v != u and between(u, v) in terms}
        square = ((-c * root[v] * root[w], {between(v, w): UNIT}) for v, w in product(root, root))
        choices.append(combined([(UNIT, terms), *square, (c, {squared(norm(total(root))): UNIT})]))
    return total(min(choices, key=len))


def _is_name(node: Expr) -> bool:
    return isinstance(node, Name) and node.kind is Kind.VECTOR
