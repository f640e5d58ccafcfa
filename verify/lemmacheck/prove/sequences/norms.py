"""The inequalities of Cauchy and Schwarz and of Hölder. A factor that is no sum is met by a sum that it bounds."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, Range, Reduce, call, fresh, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.laws import families, law
from lemmacheck.prove.sequences.quantities import Quantities
from lemmacheck.prove.steps import Step, supposing
from lemmacheck.prove.terms import ONE, ZERO, head, relate, summed, term_at

TWO = number(2)


def cauchy_schwarz(goal: Goal, attempt: Attempt) -> Step | None:
    """(sum of m)^2 <= K*(sum of p) follows from m^2 <= p*q and (sum of q) <= K."""
    link, algebra = goal.link, attempt.algebra
    if (
        link.ranges
        or link.relation not in ("<=", ">=")
        or goal.aside
        or len(smaller := algebra.form(link.smaller)) != 1
    ):
        return None
    ((square, coefficient),), larger, trees = smaller.items(), algebra.form(link.larger), algebra.atoms.trees
    for first, second in ((a, b) for a, k in square if k == 2 for b, j in polynomial.content(larger) if j == 1):
        m, p = trees[first], trees[second]
        m = m.children[0] if head(m) == (Call, "abs") else m
        if isinstance(m, Reduce) and isinstance(p, Reduce) and _are_alike(m, p):
            outside = algebra.atoms.tree(polynomial.scaled({square: coefficient}, 1, ((first, -2),)))
            bound = algebra.atoms.tree(polynomial.scaled(larger, 1, ((second, -1),)))
            if step := _squared(m, p, outside, bound, goal, attempt):
                return step
    return None


def _squared(m: Reduce, p: Reduce, outside: Expr, bound: Expr, goal: Goal, attempt: Attempt) -> Step | None:
    over = Range(fresh("k", goal.scope.names | m.free | p.free), m.over.lo, m.over.hi)
    index = Name(over.index, kind=Kind.INT)
    root, known = term_at(m, index), term_at(p, index)
    guesses = [term_at(q, index) for q, _ in _powers(bound) if isinstance(q, Reduce) and _are_alike(q, m)]
    for other in guesses or [attempt.algebra.normal(call("/", call("^", root, TWO), known))]:
        needed = [
            Link((over,), call("^", root, TWO), "<=", call("*", known, other)),
            *(Link((over,), term, ">=", ZERO) for term in (known, other)),
            relate(outside, ">="),
            relate(call("*", outside, summed(over, other)), "<=", bound),
        ]
        goals = (Goal(goal.scope, part, reach=Reach.FAR) for part in needed)
        if defined(goal.scope, needed[2], attempt) and (proofs := attempt.show_all(goals)):
            steps = law("cauchy-schwarz", *proofs[:3], **families(over, m=root, p=known, q=other)).step, proofs[-1]
            positive = replace(law("sums-compare", proofs[1], **families(over, a=ZERO, b=known)).step, reason="")
            whole = supposing(Step("combine", goal.link, (outside, p), steps), proofs[3], positive)
            return replace(whole, reason="by the Cauchy-Schwarz inequality", method="Cauchy-Schwarz")
    return None


def holder(goal: Goal, attempt: Attempt) -> Step | None:
    """The larger side is a product of powers of two sums, with exponents that add up to 1."""
    link = goal.link
    if link.ranges or goal.aside or link.relation not in ("<=", ">=") or len(powers := list(_powers(link.larger))) != 2:
        return None
    for (P, s), (Q, t) in permutations(powers):
        if isinstance(P, Reduce) and isinstance(Q, Reduce) and _are_alike(P, Q) and s != t:
            simplest = Quantities(goal.scope, attempt).simplest
            if simplest(call("+", s, t)) != ONE:
                return None
            over = Range(fresh("k", goal.scope.names | link.free), P.over.lo, P.over.hi)
            p, q = (simplest(call("/", ONE, each)) for each in (s, t))
            u, v = (_root(term_at(S, Name(over.index, kind=Kind.INT)), r) for S, r in ((P, s), (Q, t)))
            needed = [relate(link.smaller, "<=", summed(over, call("*", u, v))), relate(p, ">", ONE)]
            needed += [Link((over,), each, ">=", ZERO) for each in (u, v)]
            if not (proofs := attempt.show_all(goal.then(part, by="termwise") for part in needed)):
                return None
            step = law("holder", *proofs[1:], p=p, q=q, **families(over, u=u, v=v)).step
            return Step("combine", link, (ONE, ONE), (proofs[0], step), reason="add up these", method="Hölder")
    return None


def _root(term: Expr, exponent: Expr) -> Expr:
    is_power = isinstance(term, Call) and term.function == "^"
    return term.children[0] if is_power else call("^", term, exponent)


def _powers(node: Expr) -> Iterator[tuple[Expr, Expr]]:
    match node:
        case Call("*", factors):
            yield from (power for factor in factors for power in _powers(factor))
        case Call("^", (base, exponent)):
            yield base, exponent
        case Call("sqrt", (base,)):
            yield base, number(Fraction(1, 2))
        case _:
            yield node, ONE


def _are_alike(a: Reduce, b: Reduce) -> bool:
    return a.function == b.function == "sum" and a.children[:2] == b.children[:2]
