"""Bounds on exp, log, powers, sin and cos: by their tangents, and for constants by Arb."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, call, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.powers import is_modest
from lemmacheck.prove.analysis.bisection import enclosure
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, constant, relate

DIGITS = 9

_OF_A_POWER = (
    *("power-is-positive", "power-of-zero", "zeroth-power", "first-power"),
    *("power-above-one", "power-at-one", "power-below-one", "bernoulli", "bernoulli-reversed"),
)


def bounds(term: Expr, _site: Site) -> Iterator[Fact]:
    match term:
        case _ if not term.free:
            return
        case Call("exp", (a,)):
            yield from (law("exp-tangent", a=a, b=ZERO), law("exp-tangent", a=ZERO, b=a))
        case Call("log", (a,)):
            yield from map(_valued, (law("log-tangent", a=a, b=ONE), law("log-tangent", a=ONE, b=a)))
            yield law("log-increases-strictly", a=ONE, b=a)
            for larger in a.args if isinstance(a, Call) and a.function == "min" else ():
                yield _valued(law("log-increases", a=a, b=larger))
        case Call("sin" | "cos" as function, (a,)):
            ids = ("sine", "chord", "pythagoras") if function == "sin" else ("cosine", "pythagoras")
            yield from (fact for id in ids for fact in laws(id, a=a))
        case Call("atan", (a,)):
            yield from (law("atan-range", a=a), law("atan-slope", a=a))
            yield from (law("atan-increases", a=a, b=ZERO), law("atan-increases", a=ZERO, b=a))
        case Call("^", (a, p)) if _is_opaque(p) and a.kind.is_scalar:
            yield from (law(id, a=a, p=p) for id in _OF_A_POWER)
            yield from laws("power-of-a-small-number", a=a, n=p) if p.kind is Kind.INT else ()


def digits(term: Expr, _site: Site) -> Iterator[Fact]:
    if not term.free and (found := enclosure(term)):
        scale = 10**DIGITS
        for relation, end in ((">=", floor(found[0] * scale)), ("<=", ceil(found[1] * scale))):
            yield Fact(Step("boxes", relate(term, relation, number(Fraction(end, scale))), reason="by Arb"))


def tangents(first: Expr, second: Expr, _site: Site) -> Iterator[Fact]:
    match first, second:
        case _ if not (first.free or second.free):
            return
        case Call("log", (a,)), Call("log", (b,)):
            yield _valued(law("log-increases", a=a, b=b), relate(a, "<=", b))
            if a.free & b.free:
                yield _valued(law("log-tangent", a=a, b=b))
        case Call("exp", (a,)), Call("exp", (b,)):
            yield from (law("exp-increases", a=a, b=b), law("exp-tangent", a=a, b=b))
        case Call("atan", (a,)), Call("atan", (b,)):
            yield law("atan-increases", a=a, b=b)


def powers(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    match first, second:
        case Call("^", (a, p)), Call("^", (b, q)) if _is_opaque(p) and _is_opaque(q):
            algebra = site.algebra
            if algebra.form(p) == algebra.form(q):
                yield from (law(id, a=a, b=b, p=p) for id in ("power-increases-strictly", "power-decreases-strictly"))
            elif algebra.form(a) == algebra.form(b):
                step = polynomial.value_of(algebra.form(call("-", q, p)))
                if step is not None and step.denominator == 1 and 0 < step <= 8:
                    yield _exponents_add(a, p, number(int(step)), site)
                elif step is None:
                    yield from (law(id, a=a, p=p, q=q) for id in ("powers-increase", "powers-decrease"))


def _exponents_add(a: Expr, p: Expr, q: Expr, site: Site) -> Fact:
    if site.algebra.truth(relate(a, ">"), site.scope):
        return law("exponents-add-above-zero", a=a, p=p, q=q)
    return law("whole-exponents-add", a=a, m=p, n=q) if p.kind is Kind.INT else law("exponents-add", a=a, p=p, q=q)


def _valued(fact: Fact, *when: Link) -> Fact:
    """Its other conditions hold since its terms have values."""
    return replace(fact, when=when)


def _is_opaque(exponent: Expr) -> bool:
    return (value := constant(exponent)) is None or not is_modest(value)
