"""Sums compared term by term."""

from collections import defaultdict
from dataclasses import replace
from functools import reduce

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Range, Reduce, call, fresh, walk
from lemmacheck.prove.algebra.signs import POSITIVE
from lemmacheck.prove.deciding import follows
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.laws import families, law, summed_up, terms_of
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import (
    ONE,
    WEAKENED,
    ZERO,
    head,
    map_sides,
    relate,
    shifted,
    short_range,
    surface,
    term_at,
)

Multiple = tuple[Expr, Reduce]  # a factor, and the sum that it multiplies


def termwise(goal: Goal, attempt: Attempt) -> Step | None:
    """Write each side as multiples of sums plus a rest. Compare the terms for each range, and then the rests."""
    link, normal = goal.link, attempt.algebra.normal
    if link.ranges or link.relation == "!=":
        return None
    sums = [node for side in (link.left, link.right) for _, node in _split(side)[0]]
    written = link if sums and not any(short_range(node.over) for node in sums) else map_sides(link, normal)
    (left_sums, left_rest), (right_sums, right_rest) = _split(written.left), _split(written.right)
    groups: dict[tuple[Expr, Expr], tuple[list[Multiple], list[Multiple]]] = defaultdict(lambda: ([], []))
    for side, multiples in enumerate((left_sums, right_sums)):
        for factor, node in multiples:
            groups[normal(node.over.lo), normal(node.over.hi)][side].append((factor, node))
    if not groups:
        return None
    count = normal(shifted(call("-", *reversed(next(iter(groups)))), 1))
    # A range may be empty, so strictness has to come from the rests.
    parts, weak = [relate(left_rest, link.relation, right_rest)], WEAKENED[link.relation]
    can_share = len(groups) == 1 and attempt.algebra.sign(count) == POSITIVE and weak == link.relation
    for left, right in groups.values():
        over = (left or right)[0][1].over
        index = Name(fresh(over.index, goal.scope.names | link.free), kind=Kind.INT)
        parts.append(Link((Range(index.name, over.lo, over.hi),), _terms(left, index), weak, _terms(right, index)))
    ways = [parts[1:] if left_rest == right_rest == ZERO and weak == link.relation else parts]
    share = normal(call("/", call("-", right_rest, left_rest), count)) if can_share else ZERO
    if share != ZERO and share.free.isdisjoint(count.free):  # the rest is so much for each term
        ways.insert(0, [replace(parts[1], right=call("+", parts[1].right, share))])
    elif share != ZERO and _may_share(share, goal):
        ways.append([replace(parts[1], right=call("+", parts[1].right, share))])
    for way in ways:
        if proofs := attempt.show_all(goal.then(part, by="termwise") for part in way):
            steps = [replace(summed_up(proof), reason="") if proof.shows.ranges else proof for proof in proofs]
            moved = (law("factor-in-a-sum", c=c, **terms_of(node)) for c, node in left_sums + right_sums if c.free)
            steps += (replace(fact.step, reason="") for fact in moved)
            return follows(attempt.algebra, link, steps, "term by term", "term by term")
    return None


def strictly(goal: Goal, attempt: Attempt) -> Step | None:
    """A sum that has terms, each above the like term of the other side."""
    link = goal.link
    if link.ranges or link.relation not in ("<", ">", "!=") or goal.scope.statement.setting:
        return None
    (below, rest), (above, other) = map(_split, (link.right, link.left) if link.relation != "<" else link.expressions)
    overs = [node.over for _, node in (*below, *above)]
    if not overs or len({(over.lo, over.hi) for over in overs}) > 1 or not rest == other == ZERO:
        return None
    index = Name(fresh("k", goal.scope.names | link.free), kind=Kind.INT)
    over, a, b = replace(overs[0], index=index.name), _terms(below, index), _terms(above, index)
    needed = relate(over.lo, "<=", over.hi), Link((over,), a, "<", b)
    if not (proofs := attempt.show_all(goal.then(part, by="termwise") for part in needed)):
        return None
    step = law("sums-compare-strictly", *proofs, **families(over, a=a, b=b)).step
    return follows(attempt.algebra, link, [step], method="term by term")


def _may_share(share: Expr, goal: Goal) -> bool:
    """A share that depends on the count is a long shot, worth taking only where samples can rule it out."""
    statement, has_sum = goal.scope.statement, any(head(node) == (Reduce, "sum") for node in walk(share))
    has_element = any(isinstance(node, Element) for node in surface(share))
    return not (goal.aside or has_sum or has_element or statement.setting or statement.has_objects)


def _split(node: Expr) -> tuple[list[Multiple], Expr]:
    match node:
        case Reduce("sum"):
            return [(ONE, node)], ZERO
        case Call("neg", (a,)):
            return _split(call("-", ZERO, a))
        case Call("+" | "-" as sign, (a, b)):
            (first, rest), (second, other) = _split(a), _split(b)
            second = second if sign == "+" else [(call("neg", factor), total) for factor, total in second]
            return first + second, rest if other == ZERO else call(sign, rest, other)
        case Call("*" | "/" as sign, (a, b)):
            for inner, outer in [(a, b), (b, a)] if sign == "*" else [(a, b)]:
                multiples, rest = _split(inner)
                if multiples:
                    scaled = [(outer if (f, sign) == (ONE, "*") else call(sign, f, outer), s) for f, s in multiples]
                    return list(scaled), ZERO if rest == ZERO else call(sign, rest, outer)
    return [], node


def _terms(multiples: list[Multiple], index: Name) -> Expr:
    terms = [term_at(s, index) if factor == ONE else call("*", factor, term_at(s, index)) for factor, s in multiples]
    return reduce(lambda a, b: call("+", a, b), terms) if terms else ZERO
