"""Other scales against which to measure how near a link is to failing.

Against both sides, a bound with a term for noise seems tightest where there is no noise, and every climb ends there.
Against that term alone, nothing is gained by making it small.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import reduce

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Expr, call, number, signed_terms

_MOST = 4
_ROUNDING = number(Fraction(1, 10**10))


def views(link: Link) -> Iterator[Link]:
    """Each is violated only where the link is."""
    if not (link.is_inequality and link.left.kind.is_scalar) or link.asymptotic:
        return
    terms = [term for side in (link.larger, link.smaller) for _, term in signed_terms(side)]
    size = reduce(lambda a, b: call("+", a, b), (call("abs", term) for term in terms))
    excess = call("-", call("-", link.smaller, link.larger), call("*", _ROUNDING, size))
    scales = [term for term in dict.fromkeys(terms) if not _is_value(term)] if len(terms) > 2 else []
    for term in scales[:_MOST]:
        scale = call("+", call("abs", excess), call("abs", term))
        yield replace(link, left=call("+", excess, scale), relation="<=", right=scale)


def _is_value(term: Expr) -> bool:
    """Of a function, which says nothing of any scale."""
    return isinstance(term, Call) and (term.function == APPLY or (term.function == "E" and _is_value(term.args[0])))
