"""Means worked out as far as they go, also under sums."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from lemmacheck.language.tree import (
    COORDINATE,
    Call,
    Element,
    Expr,
    Kind,
    Range,
    Reduce,
    call,
    walk,
)
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.chance.identities import event_of, is_choice, put, worked_out
from lemmacheck.prove.chance.past import Past, Time
from lemmacheck.prove.laws import families, law, terms_of
from lemmacheck.prove.steps import Step, evident, for_any
from lemmacheck.prove.terms import (
    ONE,
    ZERO,
    head,
    is_expectation,
    mean,
    negated,
    relate,
    shifted,
    summed,
    surface,
    within,
)

MAX_ROUNDS = 8
MAX_SIZE = 4_000
REWRITE_WORK = 300


def settled(node: Expr, past: Past) -> Step | None:
    """An equation from the node to something simpler."""
    return past.attempt.once((settled, past.scope, node), lambda: _settled(node, past))


def _settled(node: Expr, past: Past) -> Step | None:
    step = evident(relate(node, "=", past.algebra.normal(node)))
    for _ in range(MAX_ROUNDS):
        found = [equation for term in surface(step.shows.right) if (equation := _equation(term, past))]
        if not found or step.shows.right.size > MAX_SIZE:
            break
        step = reduce(put, found, step)
        step = replace(step, shows=relate(node, "=", past.algebra.normal(step.shows.right)))
    return step if step.needs else None


def _equation(term: Expr, past: Past) -> Step | None:
    def first() -> Step | None:
        past.attempt.solver.budget.charge(REWRITE_WORK)
        if is_choice(term):
            return _branch(term, past)
        if past.algebra.normal(term) != term:  # as it may be in a condition
            return None
        if not is_expectation(term):
            return _inside(term, past) or _gathered(term, past) if isinstance(term, Reduce) else _masked(term, past)
        body, time = term.children[0], term.children[1:]
        return worked_out(body, time, past) or _spread(body, time, past)

    is_open = head(term) in ((Call, "E"), (Call, "if"), (Call, "dot"), (Reduce, "sum"))
    is_open &= not past.attempt.solver.budget.is_spent
    return past.attempt.once((_equation, past.scope, term), first) if is_open else None


def _further(step: Step, past: Past) -> Step | None:
    """An equation that is worth having only if its right side becomes simpler."""
    if not (rest := settled(step.shows.right, past)):
        return None
    return Step("combine", relate(step.shows.left, "=", rest.shows.right), (ONE, ONE), (replace(step, reason=""), rest))


def _masked(product: Expr, past: Past) -> Step | None:
    """An inner product with a vector whose coordinates are chosen one by one."""
    u, v = product.children
    is_masked = any(head(side) == (Call, "vector") and any(map(is_choice, walk(side))) for side in (u, v))
    return _further(law("inner-product-by-coordinates", u=u, v=v).step, past) if is_masked else None


def _gathered(total: Reduce, past: Past) -> Step | None:
    """An average over the coordinates may be an inner product."""
    vectors = [node.children[0] for node in surface(total.body) if head(node) == (Call, COORDINATE)]
    is_plain = all(u.kind is Kind.VECTOR and total.over.index not in u.free for u in vectors)
    if not (vectors and is_plain) or (Call, "vector") in map(head, vectors):
        return None
    step = law("inner-product-by-coordinates", u=vectors[0], v=vectors[-1]).step
    product, spread = map(past.algebra.normal, step.shows.expressions)
    return evident(relate(total, "=", product), "", step) if spread == total != product else None


def _spread(body: Expr, time: Time, past: Past) -> Step | None:
    """A sum with a random factor is taken term by term, if the means of its terms can be worked out."""
    ((monomial, _),), atoms = past.algebra.form(body).items(), past.algebra.atoms
    for atom, power in monomial if body.kind.is_scalar else ():
        if isinstance(total := atoms.trees[atom], Reduce) and total.function == "sum" and power in (1, 2):
            c = atoms.tree(polynomial.scaled(past.algebra.form(body), 1, ((atom, -1),)))
            id = "conditional-" * bool(time) + "mean-of-a-multiple-of-a-sum"
            step = law(id, c=c, **terms_of(total), **dict(zip("t", time, strict=False))).step
            if found := _further(replace(step, shows=replace(step.shows, left=mean(body, *time))), past):
                return found
    return None


def _branch(term: Expr, past: Past) -> Step | None:
    condition, *values = term.children
    if not (link := event_of(condition)):
        return None
    for each, value, which in zip((link, negated(link)), values, (ONE, ZERO), strict=True):
        if past.algebra.truth(each, past.scope):
            return Step("branch", relate(term, "=", value), (term, which))
    return None


def _inside(total: Reduce, past: Past) -> Step | None:
    """Term by term; or else all terms but one, such as those off the diagonal of a double sum."""
    if not total.kind.is_scalar or not any(is_expectation(part) or is_choice(part) for part in walk(total.body)):
        return None
    if each := _each(total, total.over, past):
        over, link = each.shows.ranges[0], each.shows
        step = law("sums-agree", each, **families(over, a=link.left, b=link.right)).step
        return replace(step, shows=relate(total, "=", summed(over, link.right)), reason="")
    for k in _exceptions(total, past):
        below = _each(total, replace(total.over, hi=shifted(k, -1)), past)
        above = below and _each(total, replace(total.over, lo=shifted(k, 1)), past)
        if below and above and not past.algebra.form(call("-", below.shows.right, above.shows.right)):
            over, link = replace(total.over, index=below.shows.ranges[0].index), below.shows
            step = law("all-but-one-term", below, above, k=k, **families(over, a=link.left, b=link.right)).step
            return replace(step, shows=replace(step.shows, left=total))
    return None


def _each(total: Reduce, over: Range, past: Past) -> Step | None:
    inside, over, body = past.within(total, over)
    step = settled(body, inside)
    return step and for_any([over], step)


def _exceptions(total: Reduce, past: Past) -> Iterator[Expr]:
    """The indices in range at which the term may be unlike the others."""
    parts = list(walk(total.body))
    found = [side for part in parts if is_choice(part) for side in part.children[0].children]
    found += (
        k for part in parts if isinstance(part, Element) and part.sequence in past.scope.random for k in part.indices
    )
    for k in dict.fromkeys(found):
        if k.kind is Kind.INT and k.free <= past.scope.names - {total.over.index} and past.scope.is_fixed(k):
            yield from [k] if all(map(past.holds, within(k, total.over))) else ()
