"""Sums, products, minima, maxima and expectations, from what is known of their terms."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, Range, Reduce, call, fresh, number
from lemmacheck.prove.algebra.signs import NON_NEGATIVE
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.lifting import EXPECTATION
from lemmacheck.prove.proof import Proof
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.terms import ONE, ZERO, has_expectation, relate, shifted, term_at, within

_SIGNS = {"sum": "+", "prod": "*"}


def short(term: Expr, site: Site) -> Iterator[Fact]:
    if isinstance(term, Reduce) and _is_atom(term, site) and term.function in _SIGNS:
        empty = ZERO if term.function == "sum" else ONE
        yield Fact("an empty range", relate(term, "=", empty), (relate(term.over.hi, "<", term.over.lo),))


def sign(term: Expr, site: Site) -> Iterator[Fact]:
    if not (isinstance(term, Reduce) and _is_atom(term, site) and term.function in _SIGNS):
        return
    is_plain = site.algebra.sign(term.body) <= NON_NEGATIVE
    weak = Proof("", ()) if is_plain else site.show(Link((term.over,), term.body, ">=", ZERO))
    if weak is None:
        return
    if not is_plain:
        yield Fact("no term is negative", relate(term, ">="), proof=weak)
    if term.function == "sum":
        for when, one in (
            _single_terms(term, site) if site.is_own and (site.goal.reach or site.goal.link.right == ZERO) else ()
        ):
            yield Fact("one of the terms, none of which is negative", relate(term, ">=", one), when, weak)
    if not is_plain and (strict := site.show(Link((term.over,), term.body, ">", ZERO))):
        not_empty = (relate(term.over.lo, "<=", term.over.hi),) if term.function == "sum" else ()
        yield Fact("every term is positive", relate(term, ">"), not_empty, strict)


def extreme(term: Expr, site: Site) -> Iterator[Fact]:
    if isinstance(term, Reduce) and term.function in ("min", "max") and _is_atom(term, site):
        for when, one in _single_terms(term, site):
            yield Fact("one of the terms", relate(term, "<=" if term.function == "min" else ">=", one), when)
        if has_expectation(relate(term, "=")):
            return  # the index below may depend on the run, and so cannot stand under E
        first = replace(term, function=f"arg{term.function}")  # the first index that attains it
        for link in (*within(first, term.over), relate(term, "=", term_at(term, first))):
            yield Fact("some term attains it", link)


def concave_mean(term: Expr, site: Site) -> Iterator[Fact]:
    match term:
        case Call("E", (Call("sqrt" | "log" as function, (a,)),)):
            bound = call(function, Call("E", (a,)))
            yield Fact("Jensen's inequality", relate(term, "<=", bound), proof=EXPECTATION)


def split(part: Expr, whole: Expr, site: Site) -> Iterator[Fact]:
    """A sum or a product against one of the same terms over a wider range."""
    if not (isinstance(part, Reduce) and isinstance(whole, Reduce) and part.function in _SIGNS):
        return
    if (part.over.index, part.body) != (whole.over.index, whole.body) or not _is_atom(part, site):
        return
    (a, b), (c, d) = (part.over.lo, part.over.hi), (whole.over.lo, whole.over.hi)
    pieces = [_over(whole, c, shifted(a, -1))] * (a != c) + [part] + [_over(whole, shifted(b, 1), d)] * (b != d)
    nested = (relate(c, "<=", a), relate(a, "<=", shifted(b, 1)), relate(b, "<=", d))
    joined = reduce(lambda p, q: call(_SIGNS[part.function], p, q), pieces)
    yield Fact("split the range", relate(whole, "=", joined), nested)


def compared(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    """Two sums, minima or maxima over one range are ordered as their terms are."""
    if (aligned := _aligned(first, second, site)) and aligned[0] in ("sum", "min", "max") and not site.goal.aside:
        _, over, a, b = aligned
        if proof := site.show(Link((over,), a, "<=", b)):
            yield Fact("term by term", relate(first, "<=", second), proof=proof)


def squares(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    """A sum against the sum of the squares of its terms."""
    if (aligned := _aligned(first, second, site)) and aligned[0] == "sum":
        _, over, a, b = aligned
        if not site.algebra.form(call("-", call("*", a, a), b)):
            count = shifted(call("-", over.hi, over.lo), 1)
            yield Fact("Cauchy-Schwarz", relate(call("^", first, number(2)), "<=", call("*", count, second)))


def _is_atom(term: Reduce, site: Site) -> bool:
    """Any other is a combination of such, or is written out, in its normal form."""
    return site.algebra.normal(term) == term and term.over.index.endswith("'")


def _over(term: Reduce, lo: Expr, hi: Expr) -> Expr:
    return replace(term, over=Range(term.over.index, lo, hi))


def _single_terms(term: Reduce, site: Site) -> Iterator[tuple[tuple[Link, ...], Expr]]:
    for index in dict.fromkeys((term.over.lo, term.over.hi, *site.scope.indices)):
        if index.kind is Kind.INT:
            yield within(index, term.over), term_at(term, index)


def _aligned(first: Expr, second: Expr, site: Site) -> tuple[str, Range, Expr, Expr] | None:
    """The function, the range and the two terms, if both reduce one range in the same way."""
    if not (isinstance(first, Reduce) and isinstance(second, Reduce) and _is_atom(first, site)):
        return None
    if (first.over.lo, first.over.hi) != (second.over.lo, second.over.hi) or not _is_atom(second, site):
        return None
    index = Name(fresh("k", site.scope.names | first.free | second.free), kind=Kind.INT)
    return first.function, replace(first.over, index=index.name), term_at(first, index), term_at(second, index)
