"""Products, quotients, powers and sums, written as a person would; and what sort of function a tree is."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from lemmacheck.language.tree import Call, Expr, call, number, walk
from lemmacheck.prove.terms import ONE, ZERO, constant

MAX_DEGREE = 32  # a higher power, or a finer root, is an exponential in disguise
MAX_ROOT = 12

EULER = call("exp", ONE)
ARITHMETIC = ("+", "-", "*", "/", "neg")


@lru_cache(4096)
def times(*factors: Expr) -> Expr:
    kept = [factor for factor in factors if factor != ONE]
    return reduce(lambda a, b: call("*", a, b), kept) if kept else ONE


def over(top: Expr, bottom: Expr) -> Expr:
    return top if bottom == ONE else call("/", top, bottom)


def raised(base: Expr, exponent: Expr) -> Expr:
    if base == EULER:
        return call("exp", exponent)
    return base if exponent == ONE else call("sqrt", base) if constant(exponent) == 0.5 else call("^", base, exponent)


@lru_cache(4096)
def is_transcendental(node: Expr) -> bool:
    """Whether it varies, and not as a quotient of polynomials and roots does."""
    return any(
        isinstance(n, Call)
        and bool(n.free)
        and n.function not in (*ARITHMETIC, "sqrt")
        and not (n.function == "^" and is_modest(constant(n.args[1])))
        for n in walk(node)
    )


def is_power(node: Expr) -> bool:
    """Whether it is an exponential that varies, or a power that is no mere root."""
    if not (isinstance(node, Call) and node.free):
        return False
    return node.function == "exp" or (node.function == "^" and not is_modest(constant(node.args[1])))


def is_modest(exponent: Fraction | None) -> bool:
    return exponent is not None and exponent.denominator <= MAX_ROOT and abs(exponent) <= MAX_DEGREE


@lru_cache(4096)
def power_product(powers: tuple[tuple[tuple[Expr, Expr, int, int], int], ...]) -> Expr:
    used = [(base, exponent, Fraction(k * p, q)) for (base, exponent, p, q), k in powers]
    merged = {exponent: k for base, exponent, k in used if base == EULER}
    others = (raised(base, total_of({exponent: k})) for base, exponent, k in used if base != EULER)
    return times(*others, *[call("exp", total_of(merged))] * bool(merged))


@lru_cache(4096)
def _multiple(term: Expr, p: int, q: int) -> Expr:
    return number(Fraction(p, q)) if term == ONE else over(times(number(p), *factors_of(term)), number(q))


def factors_of(node: Expr) -> list[Expr]:
    return [*factors_of(node.args[0]), node.args[1]] if isinstance(node, Call) and node.function == "*" else [node]


def total_of(terms: Mapping[Any, Fraction]) -> Expr:
    total: Expr = ZERO
    for term, c in sorted(terms.items(), key=lambda item: item[1] < 0):
        size = _multiple(term, abs(c.numerator), c.denominator)
        if total != ZERO:
            total = call("+" if c > 0 else "-", total, size)
        else:
            total = size if c > 0 else number(c) if term == ONE else call("neg", size)
    return total
