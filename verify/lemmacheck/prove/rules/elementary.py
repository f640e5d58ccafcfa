"""Bounds on exp, log, powers, sin and cos: by their tangents, and for constants by Arb."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, call, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.powers import is_modest
from lemmacheck.prove.enclosure import enclose, ends
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.terms import ONE, ZERO, constant, relate

DIGITS = 9


def bounds(term: Expr, _site: Site) -> Iterator[Fact]:
    match term:
        case _ if not term.free:
            return
        case Call("exp", (a,)):
            yield Fact("exp lies above its tangent at 0", relate(term, ">=", call("+", ONE, a)))
            yield Fact("exp lies above its tangent at 0", relate(call("*", term, call("-", ONE, a)), "<=", ONE))
        case Call("log", (a,)):
            yield Fact("what stands under a logarithm is positive", relate(a, ">"))
            yield Fact("log lies below its tangent at 1", relate(term, "<=", call("-", a, ONE)))
            yield Fact("log lies below its tangents", relate(term, ">=", call("-", ONE, call("/", ONE, a))))
            yield Fact("log increases through log(1) = 0", relate(term, ">"), (relate(a, ">", ONE),))
            for larger in a.args if isinstance(a, Call) and a.function == "min" else ():
                yield Fact("log increases", relate(term, "<=", call("log", larger)))
        case Call("sin" | "cos" as function, (a,)):
            yield Fact(f"the range of {function}", relate(term, "<=", ONE))
            yield Fact(f"the range of {function}", relate(term, ">=", number(-1)))
            if function == "sin":
                yield Fact("a chord is shorter than its arc", relate(call("abs", term), "<=", call("abs", a)))
            squares = (call("^", call(name, a), number(2)) for name in ("sin", "cos"))
            yield Fact("Pythagoras", relate(call("+", *squares), "=", ONE))
        case Call("atan", (a,)):
            yield Fact("the range of atan", relate(call("*", number(2), call("abs", term)), "<", call("pi")))
            yield Fact("atan has a slope of at most 1", relate(call("abs", term), "<=", call("abs", a)))
            yield from _ordered_alike("atan increases through atan(0) = 0", (a, ZERO), (term, ZERO))
        case Call("^", (a, b)) if _is_opaque(b):
            yield from _power(term, a, b)


def digits(term: Expr, _site: Site) -> Iterator[Fact]:
    if not term.free and (value := enclose(term, {})) is not None and (found := ends(value)):
        scale = 10**DIGITS
        yield Fact("by Arb", relate(term, ">=", number(Fraction(floor(found[0] * scale), scale))))
        yield Fact("by Arb", relate(term, "<=", number(Fraction(ceil(found[1] * scale), scale))))


def tangents(first: Expr, second: Expr, _site: Site) -> Iterator[Fact]:
    match first, second:
        case _ if not (first.free or second.free):
            return
        case Call("log", (a,)), Call("log", (b,)):
            yield Fact("log increases", relate(first, "<=", second), (relate(a, "<=", b),))
            rise = call("-", call("/", a, b), ONE)
            if a.free & b.free:
                yield Fact("log lies below its tangents", relate(call("-", first, second), "<=", rise))
        case Call("exp", (a,)), Call("exp", (b,)):
            yield Fact("exp increases", relate(first, "<=", second), (relate(a, "<=", b),))
            tangent = call("*", second, call("+", ONE, call("-", a, b)))
            yield Fact("exp lies above its tangents", relate(first, ">=", tangent))
        case Call("atan", (a,)), Call("atan", (b,)):
            yield Fact("atan increases", relate(first, "<", second), (relate(a, "<", b),))


def powers(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    match first, second:
        case Call("^", (a, p)), Call("^", (b, q)) if _is_opaque(p) and _is_opaque(q):
            algebra, less = site.algebra, relate(first, "<", second)
            if algebra.form(p) == algebra.form(q):
                yield Fact("a positive power increases", less, (relate(p, ">"), relate(a, ">="), relate(a, "<", b)))
                yield Fact("a negative power decreases", less, (relate(p, "<"), relate(b, ">"), relate(b, "<", a)))
            elif algebra.form(a) == algebra.form(b):
                step = polynomial.value_of(algebra.form(call("-", q, p)))
                if step is not None and step.denominator == 1 and 0 < step <= 8:
                    yield Fact("exponents add", relate(second, "=", call("*", first, call("^", a, number(int(step))))))
                elif step is None:
                    yield Fact("powers of a base above 1 increase", less, (relate(a, ">", ONE), relate(p, "<", q)))
                    small = (relate(a, ">"), relate(a, "<", ONE))
                    yield Fact("powers of a base below 1 decrease", less, (*small, relate(q, "<", p)))


def _power(term: Expr, a: Expr, b: Expr) -> Iterator[Fact]:
    positive, tangent = relate(a, ">"), call("+", ONE, call("*", b, call("-", a, ONE)))
    yield Fact("a power of a positive number", relate(term, ">"), (positive,))
    yield Fact("a power of 0", relate(term, "="), (relate(a, "="), relate(b, ">")))
    yield Fact("a power with exponent 0", relate(term, "=", ONE), (relate(b, "="),))
    yield Fact("a first power", relate(term, "=", a), (relate(b, "=", ONE),))
    yield from _ordered_alike("a power against 1", (call("*", call("-", a, ONE), b), ZERO), (term, ONE), positive)
    yield Fact("Bernoulli's inequality", relate(term, ">=", tangent), (relate(a, ">="), relate(b, ">=", ONE)))
    concave = (relate(a, ">="), relate(b, ">="), relate(b, "<=", ONE))
    yield Fact("Bernoulli's inequality", relate(term, "<=", tangent), concave)
    if b.kind is Kind.INT:
        small = (relate(a, ">=", number(-1)), relate(a, "<=", ONE), relate(b, ">="))
        yield Fact("a power of a small number", relate(term, ">=", number(-1)), small)
        yield Fact("a power of a small number", relate(term, "<=", ONE), small)


def _is_opaque(exponent: Expr) -> bool:
    return (value := constant(exponent)) is None or not is_modest(value)


def _ordered_alike(reason: str, given: tuple[Expr, Expr], then: tuple[Expr, Expr], *when: Link) -> Iterator[Fact]:
    for relation in ("<", "=", ">"):
        yield Fact(reason, relate(then[0], relation, then[1]), (*when, relate(given[0], relation, given[1])))
