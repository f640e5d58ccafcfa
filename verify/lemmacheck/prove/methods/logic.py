"""Goals that are evident, goals under `forall`, and proofs by cases."""

from functools import partial

from lemmacheck.language.tree import Call, Expr, Reduce, call, map_children
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.proof import Proof, conclude
from lemmacheck.prove.terms import instance, is_expectation, map_sides, relate, short_range, surface
from lemmacheck.typeset.text import link_text

MAX_CASES = 3  # splits within one another


def evident(goal: Goal, attempt: Attempt) -> Proof | None:
    if fact := goal.scope.links.get(goal.link):
        return conclude("a hypothesis", fact.reason, goal.link)
    if not goal.link.ranges and attempt.algebra.truth(goal.link, goal.scope):
        return conclude("normal form", "by the signs of the terms, and what is given", goal.link)
    return None


def arbitrary_index(goal: Goal, attempt: Attempt) -> Proof | None:
    if not goal.link.ranges:
        return None
    inside, relation = goal.scope.enter(goal.link)
    proof = attempt.show(goal.then(relation, inside))
    return proof and conclude(proof.method, "take any index in the range", goal.link, [proof])


def every_index(goal: Goal, attempt: Attempt) -> Proof | None:
    link = goal.link
    if len(link.ranges) != 1 or goal.aside or not (indices := short_range(link.ranges[0])):
        return None
    proofs = attempt.show_all(goal.then(instance(link, (index,))[1]) for index in indices)
    return conclude(proofs[-1].method, "take each index in turn", link, proofs) if proofs else None


def cases(goal: Goal, attempt: Attempt) -> Proof | None:
    """Put for the innermost `min`, `max` or `abs` each of its arguments in turn."""
    link = goal.link
    if link.ranges or not goal.reach or goal.after.count("cases") >= MAX_CASES:
        return None
    terms = (t for t in surface(link.left, link.right) if isinstance(t, Call) and t.function in ("min", "max", "abs"))
    if (term := min(terms, key=lambda term: term.size, default=None)) is None:
        return None
    args = (*term.args, call("neg", term.args[0])) if term.function == "abs" else term.args
    proofs = []
    for position, arg in enumerate(args):
        wins = [
            relate(arg, "<=" if term.function == "min" else ">=", b) for b in args[:position] + args[position + 1 :]
        ]
        simpler = map_sides(link, partial(_replaced, old=term, new=arg))
        if (proof := attempt.show(goal.then(simpler, goal.scope.assume("this case", *wins), by="cases"))) is None:
            return None
        proofs.append(conclude(proof.method, f"if {' and '.join(map(link_text, wins))}", None, [proof]))
    return conclude(proofs[-1].method, "by cases", link, proofs)


def _replaced(node: Expr, old: Expr, new: Expr) -> Expr:
    if node == old:
        return new
    is_opaque = isinstance(node, Reduce) or is_expectation(node)
    return node if is_opaque else map_children(node, lambda child: _replaced(child, old, new))
