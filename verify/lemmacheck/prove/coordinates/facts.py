"""What the facts about vectors say of their coordinates, and what the laws say of the norms in a goal."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, permutations

from lemmacheck.language.kinds import INFINITY, coordinate
from lemmacheck.language.statement import DIM, Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, Range, call, fresh, number
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.lemmas import apart
from lemmacheck.prove.rereading import closed, opened
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step, evident, rewritten
from lemmacheck.prove.terms import ONE, constant, relate, surface

MAX_NORMS = 6
TWO = number(2)

Norm = tuple[Expr, Expr]  # a vector and an order


def of_coordinates(scope: Scope) -> Iterator[tuple[Step, Fact]]:
    """From each equation of vectors and each bound on a norm, a `forall` over the coordinates; and its source."""
    for fact in scope.on_every_run.links.values():
        link = apart(fact.link, scope.names)
        relation = opened(evident(link))
        j = Name(fresh("j", scope.names | {over.index for over in link.ranges}), kind=Kind.INT)
        if link.relation == "=" and link.left.kind is Kind.VECTOR:
            same, back = rewritten(relate(coordinate(link.left, j), "=", coordinate(link.right, j)), relation)
            each = back(evident(same))
        elif link.is_inequality and (found := _bounded(link.smaller)):
            u, p = found
            size = relate(call("abs", coordinate(u, j)), "<=", Call("norm", (u, INFINITY)))
            chain = [Step("specialise", size, (j,), (law("coordinate-bound", u=u).step,)), relation]
            chain += [laws("norms-compare-with-max", u=u, p=p)[0].step] if p != INFINITY else []
            each = Step("combine", replace(size, right=link.larger), (ONE,) * len(chain), tuple(map(_quiet, chain)))
        else:
            continue
        yield closed((*link.ranges, Range(j.name, ONE, DIM)), each, fact.step.reason), fact


def of_norms(goal: Goal, attempt: Attempt) -> Iterator[Step]:
    """Comparisons, and the inequalities of Hölder and Minkowski, among the norms that the goal and its scope name."""
    links = (goal.link, *(link for link in goal.scope.links if not link.ranges))
    found = filter(None, map(_bounded, surface(*(side for link in links for side in (link.left, link.right)))))
    norms = list({tuple(map(attempt.algebra.normal, each)): each for each in found}.values())[:MAX_NORMS]
    if all(p == TWO for _, p in norms):
        return
    orders = dict.fromkeys(p for _, p in norms)
    for fact in (*_among_pairs(norms, attempt), *_among_triples(norms, attempt), *_with_duals(norms, list(orders))):
        if all(attempt.algebra.truth(each, goal.scope) or _holds(each, goal, attempt) for each in fact.when):
            yield fact.step


def _holds(condition: Link, goal: Goal, attempt: Attempt) -> bool:
    return bool(condition.free and attempt.show(goal.beside(condition)))


def _among_pairs(norms: list[Norm], attempt: Attempt) -> Iterator[Fact]:
    for (u, p), (v, q) in permutations(norms, 2):
        if p != INFINITY and _are_alike(u, v, attempt):
            yield from laws("norms-compare" + "-with-max" * (q == INFINITY), u=u, p=p, q=q)


def _with_duals(norms: list[Norm], orders: list[Expr]) -> Iterator[Fact]:
    for (u, p), (v, q) in ((a, b) for a in norms for b in norms):
        if (p, q) == (ONE, INFINITY):
            yield from laws("hoelder-with-max", u=u, v=v)
        elif INFINITY not in (p, q) and orders.index(p) <= orders.index(q) and (u, p) != (v, q):
            yield from laws("hoelder", u=u, v=v, p=p, q=q)


def _among_triples(norms: list[Norm], attempt: Attempt) -> Iterator[Fact]:
    for (u, p), (v, q), (w, r) in permutations(norms, 3):
        if all(map(constant, (p, q, r))) and _are_alike(u, v, attempt) and _are_alike(u, w, attempt):
            yield law("norms-interpolate", u=u, p=p, q=q, r=r)
    for (u, p), (v, q) in combinations(norms, 2):
        for other in (v, call("neg", v)) if p == q else ():
            if any(r == p and _are_alike(w, call("+", u, other), attempt) for w, r in norms):
                yield law("minkowski" + "-with-max" * (p == INFINITY), u=u, v=other, p=p)


def _are_alike(u: Expr, v: Expr, attempt: Attempt) -> bool:
    return not (attempt.algebra.form(call("-", u, v)) and attempt.algebra.form(call("+", u, v)))


def _bounded(node: Expr) -> Norm | None:
    match node:
        case Call("norm", (u, *order)) if u.kind is Kind.VECTOR:
            return u, order[0] if order else TWO
    return None


def _quiet(step: Step) -> Step:
    return replace(step, reason="")
