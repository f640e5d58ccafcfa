"""Sums, products, minima and maxima, from what is known of their terms."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Name,
    Range,
    Reduce,
    call,
    fresh,
    number,
    substitute,
    walk,
)
from lemmacheck.prove.algebra.signs import NON_NEGATIVE, POSITIVE
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.laws import families, law, summed_up, terms_of
from lemmacheck.prove.lemmas import HOLE, ROW
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, evident, multiplied, replaced, rewritten
from lemmacheck.prove.terms import ZERO, has_expectation, relate, shifted, surface, term_at, within

_SIGNS = {"sum": "+", "prod": "*"}
_COMPARE = {"sum": "sums-compare", "min": "minima-compare", "max": "maxima-compare"}


def short(term: Expr, site: Site) -> Iterator[Fact]:
    if isinstance(term, Reduce) and _is_atom(term, site) and term.function in _SIGNS:
        yield law("empty-sum" if term.function == "sum" else "empty-product", **terms_of(term))


def sign(term: Expr, site: Site) -> Iterator[Fact]:
    if not (isinstance(term, Reduce) and _is_atom(term, site) and term.function in _SIGNS):
        return
    is_plain, values = site.algebra.sign(term.body) <= NON_NEGATIVE, terms_of(term)
    each = Link((term.over,), term.body, ">=", ZERO)
    if (weak := evident(each) if is_plain else site.show(each)) is None:
        return
    if not is_plain:
        step = summed_up(weak) if term.function == "sum" else law("product-is-not-negative", weak, **values).step
        yield Fact(replace(step, shows=relate(term, ">="), reason="no term is negative"))
    if term.function == "sum" and site.is_own and (site.goal.reach or site.goal.link.right == ZERO):
        yield from (law("one-term", weak, k=index, **values) for index in _indices(term, site))
    if not is_plain and (strict := site.show(replace(each, relation=">"))):
        if term.function == "sum":
            yield law("sums-compare-strictly", strict, **terms_of(term, "b"), a=ZERO)
        else:
            yield law("product-is-positive", strict, **values)


def extreme(term: Expr, site: Site) -> Iterator[Fact]:
    if isinstance(term, Reduce) and term.function in ("min", "max") and _is_atom(term, site):
        id = "min-is-below" if term.function == "min" else "max-is-above"
        yield from (law(id, k=index, **terms_of(term)) for index in _indices(term, site))
        if has_expectation(relate(term, "=")) and not site.scope.is_fixed(term):
            return  # the index below depends on the run, and so cannot stand under E
        first = replace(term, function=f"arg{term.function}")  # the first index that attains it
        for link in (*within(first, term.over), relate(term, "=", term_at(term, first))):
            yield Fact(Step("attained", link, (term,), reason="some term attains it"))


def reordered(term: Expr, site: Site) -> Iterator[Fact]:
    """The same from the other end or in a shifted index, so that its elements read a[i]; or summed the other way."""
    if not (isinstance(term, Reduce) and site.is_own and _is_atom(term, site)) or site.scope.statement.setting:
        return
    (lo, hi, body), i = term.children, Name(term.over.index, kind=Kind.INT)
    places = {node.indices[-1] for node in walk(body) if isinstance(node, Element) and i.name in node.index.free}
    for place, sign in product(places if len(places) == 1 else (), "+-"):
        c = site.algebra.normal(call("-", i, place) if sign == "+" else call("+", i, place))
        if i.name not in c.free and (sign == "-" or c != ZERO):
            ends = (call("-", lo, c), call("-", hi, c)) if sign == "+" else (call("-", c, hi), call("-", c, lo))
            link = relate(term, "=", replace(_over(term, *ends), body=term_at(term, call(sign, c, i))))
            yield Fact(Step("reindex", link, (term, c, number(1 if sign == "+" else -1)), reason="change the index"))
    match term:
        case Reduce("sum", _, Reduce("sum", inner) as row) if i.name not in inner.lo.free | inner.hi.free:
            yield law(
                "sums-commute", lo=lo, hi=hi, m=inner.lo, n=inner.hi, a=substitute(term_at(row, HOLE), {i.name: ROW})
            )


def mean_of_factors(term: Expr, site: Site) -> Iterator[Fact]:
    is_wanted = isinstance(term, Reduce) and term.function == "prod" and not (site.goal.aside or site.goal.after)
    if is_wanted and isinstance(term, Reduce) and (signs := site.show(Link((term.over,), term.body, ">=", ZERO))):
        yield from (law(id, signs, **terms_of(term)) for id in ("am-gm", "geometric-mean"))


def power_tangent(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    """Bernoulli's inequality at a/b, where b is a mean."""
    match first, second:
        case Call("^", (a, p)), Call("^", (b, q)) if p == q and p.free and any(isinstance(n, Reduce) for n in walk(b)):
            if site.algebra.sign(a) == site.algebra.sign(b) == POSITIVE:
                line = call("+", second, call("*", call("*", p, call("-", a, b)), call("^", b, shifted(p, -1))))
                for id, relation in (("bernoulli", ">="), ("bernoulli-reversed", "<=")):
                    fact = law(id, a=call("/", a, b), p=p)
                    yield replace(fact, step=multiplied(relate(first, relation, line), second, fact.step))


def split(part: Expr, whole: Expr, site: Site) -> Iterator[Fact]:
    """A sum or a product against one of the same terms over a wider range."""
    if not (isinstance(part, Reduce) and isinstance(whole, Reduce) and part.function in _SIGNS):
        return
    if (part.over.index, part.body) != (whole.over.index, whole.body) or not _is_atom(part, site):
        return
    (a, b), (c, d), sign = (part.over.lo, part.over.hi), (whole.over.lo, whole.over.hi), _SIGNS[part.function]
    link, cuts = relate(whole, "=", whole), []
    for term, end in [(whole, b)] * (b != d) + [(_over(whole, c, b), shifted(a, -1))] * (a != c):
        pieces = call(sign, _over(term, c, end), _over(term, a if end != b else shifted(b, 1), term.over.hi))
        cuts.append(Step("split", relate(term, "=", pieces), (term, end)))
        link = replace(link, right=replaced(link.right, term, pieces))
    same, back = rewritten(link, *cuts)
    nested = (relate(c, "<=", a), relate(a, "<=", shifted(b, 1)), relate(b, "<=", d))
    yield Fact(replace(cuts[0] if len(cuts) == 1 else back(evident(same)), reason="split the range"), nested)


def compared(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    """Two sums, minima or maxima over one range are ordered as their terms are."""
    if (aligned := _aligned(first, second, site)) and aligned[0] in _COMPARE and not site.goal.aside:
        function, over, a, b = aligned
        if proof := site.show(Link((over,), a, "<=", b)):
            yield law(_COMPARE[function], proof, **families(over, a=a, b=b))


def squares(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    """A sum against the sum of the squares of its terms."""
    if (aligned := _aligned(first, second, site)) and aligned[0] == "sum":
        _, over, a, b = aligned
        if not site.algebra.form(call("-", call("*", a, a), b)):
            yield law("square-of-a-sum", **families(over, a=a))


def _is_atom(term: Reduce, site: Site) -> bool:
    """Any other is a combination of such, or is written out, in its normal form."""
    return site.algebra.normal(term) == term and term.over.index.endswith("'")


def _over(term: Reduce, lo: Expr, hi: Expr) -> Reduce:
    return replace(term, over=Range(term.over.index, lo, hi))


def _indices(term: Reduce, site: Site) -> list[Expr]:
    extremes = (
        n for n in surface(*site.goal.link.expressions) if isinstance(n, Reduce) and n.function in ("min", "max")
    )
    best = (site.algebra.normal(n) for n in extremes if n is not term and site.scope.is_fixed(n))
    found = (replace(n, function=f"arg{n.function}") for n in best if isinstance(n, Reduce) and term.function == "sum")
    return [k for k in dict.fromkeys((term.over.lo, term.over.hi, *site.scope.indices, *found)) if k.kind is Kind.INT]


def _aligned(first: Expr, second: Expr, site: Site) -> tuple[str, Range, Expr, Expr] | None:
    """The function, the range and the two terms, if both reduce one range in the same way."""
    if not (isinstance(first, Reduce) and isinstance(second, Reduce) and _is_atom(first, site)):
        return None
    if (first.over.lo, first.over.hi) != (second.over.lo, second.over.hi) or not _is_atom(second, site):
        return None
    index = Name(fresh("k", site.scope.names | first.free | second.free), kind=Kind.INT)
    return first.function, replace(first.over, index=index.name), term_at(first, index), term_at(second, index)
