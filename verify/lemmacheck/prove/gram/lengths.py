"""Facts about norms that are not squared: their squares, their products, Cauchy-Schwarz and the triangle inequality."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from lemmacheck.language.tree import Call, Kind, call, number
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.engine.forms import NUMBER, Form, Vector, along, dot, numbers_in
from lemmacheck.prove.gram.engine.ratios import UNIT, Coefficient, combined
from lemmacheck.prove.gram.reading import Reader
from lemmacheck.prove.gram.spelling import ORIGIN, norm, squared
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import FALSE, ONE, ZERO, relate

MAX_LENGTHS = 7

_TWO = number(2)


def lengths_in(forms: Iterable[Form], reader: Reader) -> list[int]:
    return [k for k in numbers_in(forms) if k in reader.lengths]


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


def distance(fact: Step) -> Step:
    """Vectors that differ are some way apart. Any other fact stays as it is."""
    u, v = fact.shows.left, fact.shows.right
    if u.kind is not Kind.VECTOR or fact.shows.relation != "!=":
        return fact
    absurd = Step("absurd", FALSE, needs=(fact, Step("law", relate(u, "=", v), (u, v), name="no-distance")))
    return Step("contradiction", relate(ZERO, "<", squared(norm(call("-", u, v)))), needs=(absurd,))


def vanishing(fact: Step, desk: Desk) -> Step | None:
    """v = 0, if the fact says that a multiple of the square of its norm is at most 0."""
    reader, form = desk.reader, desk.reader.gap(fact.shows)
    if not form or not all(len(m) == 1 and m[0][0] not in (NUMBER, *reader.deviations) for m in form):
        return None
    weight, slope, _ = along(form, first := min(form)[0][0])
    v = combined([(UNIT, {first: UNIT}), (UNIT / (2 * weight), slope)]) if weight else {}
    if len(form) != len(v) * (len(v) + 1) // 2 or combined([(weight, dot(v, v))]) != form:
        return None
    if not desk.show(relate(reader.written(-weight), ">" if fact.shows.is_inequality else "!=")):
        return None
    vector = reader.written_vector(v)
    null = desk.combination(relate(squared(norm(vector)), "<="), [(reader.written(-UNIT / weight), fact)])
    return Step("law", relate(vector, "=", ORIGIN), (vector, ORIGIN), (null,), "no-distance", "its norm is 0")


def signs(forms: Iterable[Form], desk: Desk) -> Iterator[Step]:
    """What is plain of each unknown number by itself."""
    for k in numbers_in(forms):
        node = desk.reader.numbers[k]
        if k in desk.reader.lengths or desk.sign(node) > 0:
            yield Step("evident", relate(ZERO, "<=", node))
        if isinstance(node, Call) and node.function in ("abs", "max", "min"):
            for arg in (*node.args, call("neg", node.args[0])) if node.function == "abs" else node.args:
                if step := desk.show(relate(node, "<=" if node.function == "min" else ">=", arg)):
                    yield step


def geometry(chosen: list[int], reader: Reader) -> list[Step]:
    """Cauchy-Schwarz and the triangle inequality, among these lengths and those that are taken for constants."""
    pairs = combinations(_vectors(chosen, reader), 2)
    return [*(step for u, v in pairs for step in schwarz(u, v, reader)), *triangles(chosen, reader)]


def _vectors(chosen: list[int], reader: Reader) -> list[Vector]:
    unknown = [v for k in chosen if (v := reader.lengths[k].of)]
    return [*unknown, *(v for v in reader.directions.values() if v not in unknown)]


def between(chosen: list[int], facts: Iterable[Step], desk: Desk) -> Iterator[Step]:
    """The products of these lengths with each other, and with the facts that are linear in them."""
    reader = desk.reader
    yield from geometry(chosen, reader)
    for fact in facts:
        form = reader.gap(link := fact.shows)
        if is_linear(form, reader) and set(lengths_in([form], reader)) <= set(chosen):
            for n in (reader.numbers[k] for k in chosen):
                relation = "<=" if link.is_inequality else "="
                times = relate(call("*", link.smaller, n), relation, call("*", link.larger, n))
                yield Step("combine", times, (n,), (fact,), reason="times a norm" if fact.reason else "")


def triangles(chosen: list[int], reader: Reader) -> Iterator[Step]:
    vectors = _vectors(chosen, reader)
    for w, (u, v) in product(vectors, combinations(vectors, 2)):
        if w is not u and w is not v and (weights := _in_terms_of(w, u, v)):
            yield triangle(combined([(weights[0], u)]), combined([(weights[1], v)]), reader)


def triangle(u: Vector, v: Vector, reader: Reader) -> Step:
    a, b = reader.written_vector(u), reader.written_vector(v)
    link = relate(norm(call("+", a, b)), "<=", call("+", norm(a), norm(b)))
    return Step("law", link, (a, b), name="triangle-inequality", reason="the triangle inequality")


def schwarz(u: Vector, v: Vector, reader: Reader) -> Iterator[Step]:
    for sign in (UNIT, -UNIT):
        a, b = reader.written_vector(u), reader.written_vector(combined([(sign, v)]))
        link = relate(Call("dot", (a, b)), "<=", call("*", norm(a), norm(b)))
        yield Step("law", link, (a, b), name="inner-product", reason="Cauchy-Schwarz")


def _in_terms_of(w: Vector, u: Vector, v: Vector) -> tuple[Coefficient, Coefficient] | None:
    for i, j in combinations(sorted({*u, *v}), 2) if w.keys() <= {*u, *v} else ():
        (a, b), (c, d), (x, y) = ((each.get(i, 0), each.get(j, 0)) for each in (u, v, w))
        if determinant := a * d - b * c:
            s, t = (x * d - y * c) / determinant, (a * y - b * x) / determinant
            return (s, t) if s and t and combined([(s, u), (t, v)]) == w else None
    return None
