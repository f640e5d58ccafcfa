"""An elementary expression as a quotient of polynomials in its variables, roots, logarithms and the like.

That is what makes a derivative short, and lets it be factored. Bases of powers are taken to be positive.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from math import gcd, lcm
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from lemmacheck.language import laws
from lemmacheck.language.tree import Call, Expr, Name, Number, call, number
from lemmacheck.prove.analysis.forms import (
    ARITHMETIC,
    EULER,
    MAX_DEGREE,
    MAX_ROOT,
    factors_of,
    is_modest,
    is_transcendental,
    over,
    power_product,
    times,
    total_of,
)
from lemmacheck.prove.terms import ONE, ZERO, constant
from lemmacheck.typeset.text import text

MAX_TERMS = 300


Polynomial = Any
Power = tuple[Expr, Expr]  # a base and an exponent. One rational power of it is an indeterminate
Powers = tuple[tuple[Power, Fraction], ...]


class Unwieldy(ArithmeticError):
    """The expression has no value, or is too long to work with."""


class Quotient:
    def __init__(self, node: Expr) -> None:
        self._units: dict[Power, Fraction] = {}
        self._collect(node)
        self.powers = sorted(self._units, key=_order)
        self._keys = [(*power, *self._units[power].as_integer_ratio()) for power in self.powers]
        self.indeterminates = [self._monomial([(i, 1)]) for i in range(len(self.powers))]
        self._ring = fmpq_mpoly_ctx.get(("x", len(self.powers) + 1), "deglex")
        self._read: dict[Expr, tuple[Polynomial, Polynomial]] = {}
        self._groups: dict[tuple[bool, ...], Mapping[Expr, Expr]] = {}
        self.top, self.bottom = self._lowest(*self._without_roots(*self._quotient(node)))

    @cached_property
    def sides(self) -> tuple[Expr, Expr]:
        return self.written(self.top), self.written(self.bottom)

    @cached_property
    def factors(self) -> tuple[Fraction, list[tuple[Expr, int]]]:
        """A number, and irreducible factors with their exponents."""
        (above, tops), (below, bottoms) = self.top.factor(), self.bottom.factor()
        found = [(self.written(p), sign * int(k)) for sign, some in ((1, tops), (-1, bottoms)) for p, k in some]
        return _fraction(above / below), found

    def terms(self, p: Polynomial) -> Iterator[tuple[Fraction, Expr]]:
        for exponents, c in p.terms():
            yield _fraction(c), self._monomial(enumerate(exponents))

    def grouped(self, is_chosen: Callable[[Expr], bool]) -> Mapping[Expr, Expr]:
        """The numerator, as the coefficient of each monomial in some of the indeterminates. The highest comes first."""
        if (key := tuple(map(is_chosen, self.indeterminates))) not in self._groups:
            self._groups[key] = {m: self.written(p) for m, p in self._collected(self.top, is_chosen).items()}
        return self._groups[key]

    def _collected(self, p: Polynomial, is_chosen: Callable[[Expr], bool]) -> dict[Expr, Polynomial]:
        chosen = [i for i, each in enumerate(self.indeterminates) if is_chosen(each)]
        groups = defaultdict[tuple[int, ...], dict[Any, Any]](dict)
        for exponents, c in p.terms():
            rest = tuple(0 if i in chosen else k for i, k in enumerate(exponents))
            groups[tuple(exponents[i] for i in chosen)][rest] = c
        ordered = sorted(groups.items(), reverse=True)
        return {self._monomial(zip(chosen, ks, strict=True)): self._ring.from_dict(group) for ks, group in ordered}

    def written(self, p: Polynomial) -> Expr:
        """Each function of the variables stands once, times its coefficient; and what is added comes first."""
        terms: dict[Expr, Fraction] = {}
        for monomial, coefficient in self._collected(p, is_transcendental).items():
            if len(coefficient) == 1 or monomial == ONE:
                terms |= {times(*factors_of(rest), *factors_of(monomial)): c for c, rest in self.terms(coefficient)}
            else:
                sign = 1 if coefficient.leading_coefficient() > 0 else -1
                terms[times(self.written(sign * coefficient), monomial)] = Fraction(sign)
        return total_of(terms)

    def _monomial(self, exponents: Iterable[tuple[int, int]]) -> Expr:
        return power_product(tuple((self._keys[i], int(k)) for i, k in exponents if k))

    def _collect(self, node: Expr) -> None:
        for (base, exponent), k in (found for leaf in _leaves(node) for found in _powers(leaf)):
            if exponent == ONE and _is_compound(base):
                self._collect(base)
                if k.denominator == 1:
                    continue
            unit = self._units.get((base, exponent), Fraction(1) if exponent == ONE else abs(k))
            self._units[base, exponent] = _common_measure([unit, k])

    def _quotient(self, node: Expr) -> tuple[Polynomial, Polynomial]:
        if node not in self._read:
            self._read[node] = self._lowest(*self._combined(node))
        return self._read[node]

    def _combined(self, node: Expr) -> tuple[Polynomial, Polynomial]:
        one = self._ring.constant(1)
        if isinstance(node, Number):
            return one * fmpq(*node.value.as_integer_ratio()), one
        if not (isinstance(node, Call) and node.function in ARITHMETIC):
            parts = [self._power(power, k) for power, k in _powers(node)]
            return reduce(lambda p, q: (p[0] * q[0], p[1] * q[1]), parts, (one, one))
        (a, b), (c, d) = self._quotient(node.args[0]), self._quotient(node.args[-1])
        if node.function in "+-":
            return a * d + c * b if node.function == "+" else a * d - c * b, b * d
        return {"*": (a * c, b * d), "/": (a * d, b * c), "neg": (-a, b)}[node.function]

    def _power(self, power: Power, k: Fraction) -> tuple[Polynomial, Polynomial]:
        if power[1] == ONE and _is_compound(power[0]) and k.denominator == 1:
            (a, b), n = self._quotient(power[0]), int(k)
        else:
            a, b, n = self._ring.gen(self.powers.index(power)), self._ring.constant(1), int(k / self._units[power])
        if abs(n) > MAX_DEGREE * MAX_ROOT or max(len(a), len(b)) ** min(abs(n), 4) > MAX_TERMS**2:
            raise Unwieldy
        return (a**n, b**n) if n >= 0 else (b**-n, a**-n)

    def _without_roots(self, top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
        """The square of the root of a sum is that sum."""
        for i, (base, exponent) in reversed(list(enumerate(self.powers))):
            degree = self._units[base, exponent].denominator
            if (
                exponent == ONE
                and _is_compound(base)
                and (most := max(top.degrees()[i], bottom.degrees()[i]) // degree)
            ):
                (a, b), root = self._quotient(base), self._ring.gen(i) ** degree
                top, bottom = (_replaced(p, root, a, b, int(most)) for p in (top, bottom))
        return top, bottom

    def _lowest(self, top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
        if bottom.is_zero() or len(top) + len(bottom) > MAX_TERMS:
            raise Unwieldy
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return top / common, bottom / common


@lru_cache(4096)
def quotient(node: Expr) -> Quotient:
    return Quotient(node)


@lru_cache(4096)
def simplified(node: Expr) -> Expr:
    return node if isinstance(node, Name | Number) else over(*quotient(node).sides)


def _is_compound(node: Expr) -> bool:
    return isinstance(node, Number) or (isinstance(node, Call) and node.function in (*ARITHMETIC, "^"))


def _leaves(node: Expr) -> Iterator[Expr]:
    seen, waiting = set[Expr](), [node]
    while waiting:
        if (node := waiting.pop()) not in seen and not isinstance(node, Number):
            seen.add(node)
            if isinstance(node, Call) and node.function in ARITHMETIC:
                waiting += node.args
            else:
                yield node


@lru_cache(4096)
def _powers(node: Expr) -> Powers:
    """Powers whose product is the node."""
    if not isinstance(node, Call):
        return (((node, ONE), Fraction(1)),)
    node = Call(node.function, tuple(map(simplified, node.args)))
    if (value := constant(node)) is not None:
        return _raised(number(value), ONE)
    match node:
        case Call("^", (base, exponent)):
            return _raised(base, exponent)
        case Call("sqrt", (base,)):
            return _raised(base, number(Fraction(1, 2)))
        case Call("exp", (exponent,)):
            return _raised(EULER, exponent)
        case Call("log", (a,)) if (parts := _logarithm(a)) != node:
            return _raised(simplified(parts), ONE)
        case _ if laws.built_in(node) and (meaning := laws.meaning(node)):
            return _raised(simplified(meaning), ONE)
    return (((node, ONE), Fraction(1)),)


def _logarithm(node: Expr) -> Expr:
    """Of a product of a number and exponentials, as a sum."""
    match node:
        case Number(value) if value <= 0:
            raise Unwieldy
        case Number(value) if max(value.as_integer_ratio()) < 2**40:
            wholes = zip(value.as_integer_ratio(), (1, -1), strict=True)
            logs = {call("log", number(int(p))): Fraction(way * k) for n, way in wholes for p, k in fmpz(n).factor()}
            return total_of(logs)
        case Call("exp", (a,)):
            return a
        case Call("*" | "/" as sign, (a, b)) if _is_exponential(node):
            return call("+" if sign == "*" else "-", _logarithm(a), _logarithm(b))
    return call("log", node)


def _is_exponential(node: Expr) -> bool:
    if isinstance(node, Call) and node.function in "*/":
        return all(map(_is_exponential, node.args))
    return node.value > 0 if isinstance(node, Number) else isinstance(node, Call) and node.function == "exp"


def _raised(base: Expr, exponent: Expr) -> Powers:
    match base:
        case Number(1):
            return ()
        case Number(0) if exponent.free:
            return _raised(ZERO, ONE)
        case _ if base != EULER and not isinstance(base, Number) and _is_exponential(base):
            return _raised(EULER, simplified(times(_logarithm(base), exponent)))
        case Call("sqrt", (inner,)):
            return _raised(inner, simplified(over(exponent, number(2))))
        case Call("^", (inner, first)) if (k := constant(first)) is None or k % 2:
            return _raised(inner, simplified(times(first, exponent)))
    found: list[tuple[Power, Fraction]] = []
    for c, term in _summands(exponent):
        if base == EULER and isinstance(term, Call) and term.function == "log":
            found += _raised(term.args[0], number(c))
        else:
            found.append(((base, term), c) if is_modest(c) else ((base, times(number(abs(c)), term)), c / abs(c)))
    return tuple(found)


def _summands(node: Expr) -> Iterator[tuple[Fraction, Expr]]:
    if isinstance(node, Number):
        return iter([(node.value, ONE)] if node.value else [])
    q = quotient(node)
    whole, rest = divmod(q.top, q.bottom)
    return iter([*q.terms(whole), *((c, simplified(over(term, q.sides[1]))) for c, term in q.terms(rest))])


def _replaced(p: Polynomial, power: Polynomial, a: Polynomial, b: Polynomial, most: int) -> Polynomial:
    """b^most times p, with a/b put for a power of one indeterminate."""
    total = 0 * p
    for k in range(most + 1):
        p, rest = divmod(p, power)
        total += rest * a**k * b ** (most - k)
    return total


def _common_measure(values: list[Fraction]) -> Fraction:
    return Fraction(gcd(*(v.numerator for v in values)), lcm(*(v.denominator for v in values)))


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


@lru_cache(4096)
def _order(power: Power) -> tuple[bool, int, str, str]:
    base, exponent = power
    return bool(base.free or exponent.free), base.size + exponent.size, text(base), text(exponent)
