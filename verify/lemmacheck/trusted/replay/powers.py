"""Quotients, roots, logarithms and exponentials of polynomials. Each result is right wherever its term has a value."""

from collections.abc import Callable, Iterator
from functools import reduce

from flint import fmpz
from gmpy2 import mpq

from lemmacheck.trusted.replay import polynomials as poly
from lemmacheck.trusted.replay.polynomials import Polynomial, Rational, atom, combined, constant, spelled
from lemmacheck.trusted.replay.steps import Rejected
from lemmacheck.trusted.replay.terms import Term, make

Sign = frozenset[int]  # those of -1, 0 and 1 that are possible
ANY, POSITIVE, NOT_NEGATIVE, NULL = frozenset({-1, 0, 1}), frozenset({1}), frozenset({0, 1}), frozenset({0})
MAX_POWER = 64

Factor = tuple[Polynomial, Rational]


class Opaque(Rejected):
    def __init__(self) -> None:
        super().__init__("a term has no value, or is too large to look into")


class Powers:
    def __init__(self, sign: Callable[[Term], Sign]) -> None:
        self.inside: dict[Term, Polynomial] = {}  # each bracket
        self._sign = sign

    def sign(self, p: Polynomial) -> Sign:
        c = poly.value(p)
        return self._sign(spelled(p)) if c is None else frozenset({(c > 0) - (c < 0)})

    def times(self, *factors: Polynomial) -> Polynomial:
        """The product, with the whole powers of brackets multiplied out."""
        p, parts = reduce(poly.multiplied, factors), []
        if not any(term.op == "()" and self._whole(term, k) for monomial in p for term, k in monomial):
            return p
        for monomial, c in p.items():
            wholes = [(term, n) for term, k in monomial if term.op == "()" and (n := self._whole(term, k))]
            copies = [each for term, n in wholes for each in (atom(term, -n), *self._copies(self.inside[term], n))]
            parts.append((c, self.times({monomial: 1}, *copies) if wholes else {monomial: 1}))
        return combined(parts)

    def _whole(self, bracket: Term, k: Rational) -> int:
        return int(k // 1) if k > 0 or bracket.args[0].op == "number" else 0

    def _copies(self, p: Polynomial, n: int) -> list[Polynomial]:
        if (c := poly.value(p)) is not None and poly.bits(c) * abs(n) <= poly.MAX_BITS:
            return [constant(c**n)]
        if not 0 <= n <= MAX_POWER:
            raise Opaque
        return [p] * n

    def cleared(self, p: Polynomial) -> tuple[Polynomial, list[tuple[Term, Rational]]]:
        """p = q times powers of terms, where q has no denominator and no common factor."""
        outside: list[tuple[Term, Rational]] = []
        while p and (common := poly.content(p)):
            outside += common.items()
            p = self.times(p, {frozenset((term, -k) for term, k in common.items()): 1})
        return p, outside

    def factored(self, p: Polynomial) -> tuple[Rational, list[Factor]]:
        """p = c times powers of polynomials. One under a root is not negative."""
        p, outside = self.cleared(p)
        if not p:
            raise Opaque
        c, factors = poly.irreducible(p) if poly.value(p) is None else (poly.value(p), [])
        exponents: dict[Term, Factor] = {}
        for f, k in (*((self.inside.get(term, atom(term)), k) for term, k in outside), *factors):
            key = spelled(f)
            if k.denominator == 1 and key.kind.is_scalar and self.sign(f) <= {-1, 0}:
                c, f = c * (-1) ** int(k % 2), combined([(-1, f)])
            key = spelled(f)
            exponents[key] = f, k + exponents.get(key, (f, 0))[1]
        return c, [factor for factor in exponents.values() if factor[1]]

    def power(self, p: Polynomial, q: Rational) -> Polynomial:
        if q.denominator == 1 and q >= 0 and len(p) != 1:
            return self.times(constant(1), *self._copies(p, int(q)))
        if q.denominator == 1 and len(p) == 1:
            ((monomial, c),) = p.items()
            raised = frozenset((term, k * q) for term, k in monomial if q)
            return self.times({raised: 1}, *([] if c == 1 else self._copies(constant(c), int(q))))
        if not p and q > 0:
            return {}
        if q.denominator == 1:
            c, factors = self.factored(p)
            return self.times(*self._copies(constant(c), int(q)), *(self.raised(f, k * q) for f, k in factors))
        return self.times(constant(1), *(self.raised(f, k * q) for f, k in self._unsigned(p, strictly=q < 0)))

    def raised(self, p: Polynomial, k: Rational) -> Polynomial:
        """A power that does not look into `p`."""
        term = spelled(p)
        if p == atom(term):
            return self.times(atom(term, k))
        self.inside[bracket := make("()", term)] = p
        return self.times(atom(bracket, k))

    def _unsigned(self, p: Polynomial, strictly: bool) -> Iterator[Factor]:
        """Powers of polynomials that are not negative, whose product is `p` wherever p >= 0; or `strictly` p > 0."""
        c, factors = self.factored(p)
        signs = [self.sign(f) & (ANY if k.denominator == 1 else NOT_NEGATIVE) for f, k in factors]
        is_free = [sign <= NOT_NEGATIVE or k % 2 == 0 for sign, (_, k) in zip(signs, factors, strict=True)]
        rest = constant(1 if c > 0 else -1)
        for (f, k), sign, free in zip(factors, signs, is_free, strict=True):
            # A factor that may be 0 could hide the sign of the others.
            if not (free and (strictly or k < 0 or 0 not in sign or (all(is_free) and c > 0))):
                rest = self.times(rest, self.raised(f, k))
            else:
                yield (f, k) if sign <= NOT_NEGATIVE else (self.times(f, f), mpq(k) / 2)
        if rest == constant(-1):
            raise Opaque
        yield from [(rest, 1)] * (rest != constant(1))
        for whole, direction in ((abs(c.numerator), 1), (c.denominator, -1)):
            primes = fmpz(int(whole)).factor() if whole < 2**50 else [(whole, 1)]
            yield from ((constant(int(prime)), direction * int(k)) for prime, k in primes)

    def absolute(self, c: Rational, factors: list[Factor]) -> Polynomial:
        """|f| is the root of f^2."""
        plain = (k.denominator > 1 or k % 2 == 0 or self.sign(f) <= NOT_NEGATIVE for f, k in factors)
        sizes = (
            self.raised(f, k) if is_plain else self.raised(self.times(f, f), mpq(k) / 2)
            for (f, k), is_plain in zip(factors, plain, strict=True)
        )
        return self.times(constant(abs(c)), *sizes)

    def log(self, p: Polynomial, form: Callable[[Term], Polynomial]) -> Polynomial:
        arguments = ((spelled(f), k) for f, k in self._unsigned(p, strictly=True))
        return combined((k, form(a.args[0]) if a.op == "exp" else atom(make("log", a))) for a, k in arguments)

    def exp(self, p: Polynomial, form: Callable[[Term], Polynomial]) -> Polynomial:
        arguments = ((spelled({monomial: 1}), c) for monomial, c in self._divided(p).items())
        factors = (self.power(form(a.args[0]), c) if a.op == "log" else atom(make("exp", a), c) for a, c in arguments)
        return self.times(constant(1), *factors)

    def _divided(self, p: Polynomial) -> Polynomial:
        """x/(x - 1) is 1 + 1/(x - 1). What is added is 0: a multiple of 1 less a bracket's inside over the bracket."""
        for _ in range(MAX_POWER):
            below = ((m, t) for m in sorted(p, key=poly.order) for t, k in m if t.op == "()" and k == -1)
            leads = ((m, t, max(self.inside[t], key=lambda n: (sum(k for _, k in n), poly.order(n)))) for m, t in below)
            divisible = (
                each for each in leads if each[2] and all(dict(each[0]).get(t, 0) >= k > 0 for t, k in each[2])
            )
            if (found := next(divisible, None)) is None:
                break
            m, t, lead = found
            share = poly.multiplied({m: p[m] / self.inside[t][lead]}, {frozenset((u, -k) for u, k in lead): 1})
            p = combined([(1, p), (1, poly.multiplied(share, atom(t))), (-1, poly.multiplied(share, self.inside[t]))])
        return p
