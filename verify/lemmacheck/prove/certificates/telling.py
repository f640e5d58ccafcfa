"""What a reader is told of a derivation of signs: the identities that have squares, or that cases were ordered."""

from collections.abc import Iterator

from lemmacheck.language.tree import Expr, call, number
from lemmacheck.prove.algebra.atoms import product_of
from lemmacheck.prove.certificates.known import Known
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import FALSE, ZERO, relate

MAX_IDENTITIES = 3
MAX_SIZE = 400  # of one, in nodes


def explained(absurd: Known, step: Step) -> Step:
    knowns = _all(absurd)
    clashes = [known for known in knowns if known.rule == "both" and not known.sign]
    squares = [known for known in clashes if any(map(_has_square, known.needs))]
    identities = [relate(_written(a), "=", _written(b)) for a, b in (known.needs for known in squares[:MAX_IDENTITIES])]
    shown = (evident(link, "multiplied out") for link in identities if link.left.size + link.right.size <= MAX_SIZE)
    if any(known.frame.is_ordered for known in knowns):
        reason, method = "take each order of the variables, and write everything in their differences", "ordering"
    elif squares:
        reason, method = "it comes down to a sum of squares", "sum of squares"
    else:
        reason, method = "", "real arithmetic"
    return Step("evident", FALSE, needs=(*shown, step), reason=reason, method=method)


def _all(known: Known) -> list[Known]:
    found, seen = [known], {known}
    for each in found:
        found += (new := [need for need in dict.fromkeys(each.needs) if need not in seen])
        seen.update(new)
    return found


def _has_square(known: Known) -> bool:
    if known.rule == "product":
        return any(k % 2 == 0 and len(need.p) > 1 for need, k in _factors(known))
    return known.rule == "sum" and any(need.rule == "product" and _has_square(need) for need in known.needs)


def _factors(known: Known) -> Iterator[tuple[Known, int]]:
    if known.rule != "product":
        yield known, 1
        return
    for need, power in zip(known.needs, known.weights, strict=True):
        yield from ((factor, k * power) for factor, k in _factors(need)) if power == 1 else [(need, power)]


def _written(known: Known) -> Expr:
    """As a sum of products, where it was derived as one."""
    frame = known.frame
    if known.rule == "sum" and any(need.rule == "product" for need in known.needs):
        terms = [(frame.ring.constant(1) * w, need) for w, need in zip(known.weights, known.needs, strict=True)]
    else:
        terms = [(frame.ring.constant(1), known)]
    total: Expr = ZERO
    for weight, need in terms:
        is_negative = weight.leading_coefficient() < 0
        powers = [(-weight if is_negative else weight, 1), *((factor.p, k) for factor, k in _factors(need))]
        trees = [frame.tree(p) if k == 1 else call("^", frame.tree(p), number(k)) for p, k in powers if not p.is_one()]
        term = product_of(trees)
        total = (
            call("-" if is_negative else "+", total, term)
            if total != ZERO
            else call("neg", term)
            if is_negative
            else term
        )
    return total
