"""Facts about norms that are not squared: their squares, their products, Cauchy-Schwarz and the triangle inequality."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, product

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, call, number
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Vector
from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, combined
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.gram.spelling import norm, squared
from lemmacheck.prove.laws import law
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate

MAX_LENGTHS = 7

_TWO = number(2)


def lengths_in(forms: Iterable[Form], reader: Reader) -> list[int]:
    numbers = (k for form in forms for monomial in form for kind, k in monomial if kind == NUMBER)
    return [k for k in dict.fromkeys(numbers) if k in reader.lengths]


def is_linear(form: Form, reader: Reader) -> bool:
    """In lengths, of which it has some, and in other numbers."""
    return all(len(m) <= 1 and (not m or m[0][0] == NUMBER) for m in form) and bool(lengths_in([form], reader))


def square_of(fact: Step, desk: Desk) -> Step | None:
    """a^2 <= b^2, from 0 <= a <= b; or the same of an equation."""
    link, reader = fact.shows, desk.reader
    a, b = link.smaller, link.larger
    if not is_linear(reader.gap(link), reader):
        return None
    if link.relation == "=":
        return Step("combine", relate(squared(a), "=", squared(b)), (call("+", a, b),), (fact,), reason="squared")
    if desk.sign(a) <= 0 or not lengths_in([reader.form(a)], reader):
        return None
    excess = Step("evident", relate(ZERO, "<=", squared(call("-", b, a))))
    shows = relate(squared(a), "<=", squared(b))
    return Step("combine", shows, (call("*", _TWO, a), ONE), (fact, excess), reason="squared")


def root_of(a: Expr, b: Expr, squares: Step) -> Step:
    """a <= b, from a^2 <= b^2, where b >= 0."""
    return replace(law("squares", squares, a=a, b=b).step, reason="square both sides")


def signs(forms: Iterable[Form], desk: Desk) -> Iterator[Step]:
    """What is plain of each unknown number by itself."""
    for k in dict.fromkeys(k for form in forms for monomial in form for kind, k in monomial if kind == NUMBER):
        node = desk.reader.numbers[k]
        if k in desk.reader.lengths or desk.sign(node) > 0:
            yield Step("evident", relate(ZERO, "<=", node))
        if isinstance(node, Call) and node.function in ("abs", "max", "min"):
            for arg in (*node.args, call("neg", node.args[0])) if node.function == "abs" else node.args:
                if step := desk.show(relate(node, "<=" if node.function == "min" else ">=", arg)):
                    yield step


def between(chosen: list[int], facts: Iterable[Step], desk: Desk) -> Iterator[Step]:
    """The products of these lengths with each other, and with the facts that are linear in them."""
    reader = desk.reader
    vectors = {k: v for k in chosen if (v := reader.lengths[k].of)}
    for u, v in combinations(vectors.values(), 2):
        for sign in (UNIT, -UNIT):
            a, b = reader.written_vector(u), reader.written_vector(combined([(sign, v)]))
            link = relate(Call("dot", (a, b)), "<=", call("*", norm(a), norm(b)))
            yield Step("law", link, (a, b), name="inner-product", reason="Cauchy-Schwarz")
    yield from _triangles(list(vectors.values()), desk)
    for fact in facts:
        form = reader.gap(link := fact.shows)
        if is_linear(form, reader) and set(lengths_in([form], reader)) <= set(chosen):
            for n in (reader.numbers[k] for k in chosen):
                relation = "<=" if link.is_inequality else "="
                times = relate(call("*", link.smaller, n), relation, call("*", link.larger, n))
                yield Step("combine", times, (n,), (fact,), reason="times a norm" if fact.reason else "")


def _triangles(vectors: list[Vector], desk: Desk) -> Iterator[Step]:
    reader = desk.reader
    for w, (u, v) in product(vectors, combinations(vectors, 2)):
        if w is not u and w is not v and (weights := _in_terms_of(w, u, v)):
            a, b = (reader.written_vector(combined([pair])) for pair in zip(weights, (u, v), strict=True))
            link = relate(norm(call("+", a, b)), "<=", call("+", norm(a), norm(b)))
            yield Step("law", link, (a, b), name="triangle-inequality", reason="the triangle inequality")


def _in_terms_of(w: Vector, u: Vector, v: Vector) -> tuple[Coefficient, Coefficient] | None:
    for i, j in combinations(sorted({*u, *v}), 2) if w.keys() <= {*u, *v} else ():
        (a, b), (c, d), (x, y) = ((each.get(i, 0), each.get(j, 0)) for each in (u, v, w))
        if determinant := a * d - b * c:
            s, t = (x * d - y * c) / determinant, (a * y - b * x) / determinant
            return (s, t) if s and t and combined([(s, u), (t, v)]) == w else None
    return None


def sides(link: Link, desk: Desk) -> tuple[Expr, Expr] | None:
    """a and b, where the link says a <= b, and a is a sum of lengths. As written, if they are so written."""
    reader = desk.reader
    if not is_linear(gap := reader.gap(link), reader):
        return None
    taken = {m: -c for m, c in gap.items() if m and m[0][1] in reader.lengths and desk.sign(reader.written(c)) < 0}
    if not taken:
        return None
    if reader.form(link.smaller) == taken:
        return link.smaller, link.larger
    return reader.written_form(taken), reader.written_form({m: c for m, c in gap.items() if m not in taken})
