"""Functions of t for all t >= start, as short sums of monomials.

These are bounds, and not only asymptotic: at each such t, the function equals the sum for some choice of numbers from
its balls. So a remainder is one more term, whose coefficient is a wide ball.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cmp_to_key, partial, reduce
from typing import Any

from flint import arb, arb_series, fmpq

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.trusted.judge.exact import ONE, ZERO, Exact, Real
from lemmacheck.trusted.judge.limits import monomials
from lemmacheck.trusted.judge.limits.monomials import LINEAR, LOG, LOG_LOG, Monomial, monomial, over, times, trend
from lemmacheck.trusted.judge.limits.wide import Wide, varies
from lemmacheck.trusted.judge.reals import SAFE_ROOT, NoValue, Undefined, Unsettled, within_domain

Term = tuple[Real, Monomial]

_ORDER = 6  # terms that are kept apart
_MAX_TERMS = 24


@dataclass(frozen=True)
class Expansion:
    terms: tuple[Term, ...]  # as far as can be told, the largest first


class Expansions(Wide):
    """With `is_sum`, t is an integer."""

    def __init__(self, base: Exact, is_sum: bool) -> None:
        own: dict[str, Callable[..., Any]] = {
            "+": self._plus,
            "-": self._minus,
            "*": self._times,
            "neg": partial(self._times, -ONE),
            "/": lambda a, b: self._times(a, self.operations["^"](b, -ONE)),
            "^": self._power,
            "sqrt": lambda a: self._power(a, ONE / 2),
            SAFE_ROOT: lambda a: self._power(a, ONE / 2, is_never_negative=True),
            "abs": self._abs,
            "sign": lambda a: self._tidied(arb(self._collapsed(a)[0]).sgn()),
            "floor": self._floor,
            "exp": self._exp,
            "log": self._log,
            "atan": self._atan,
            "Gamma": self._gamma,
            **{name: partial(self._wave, name) for name in ("sin", "cos")},
            "factorial": within_domain(FUNCTIONS["factorial"], self._factorial, self),
            "binomial": within_domain(FUNCTIONS["binomial"], self._binomial, self),
        }
        super().__init__(base, own, self._larger)
        self._is_sum, self._start = is_sum, arb(monomials.LEAST_START)

    def variable(self, start: Real) -> Expansion:
        """t itself. What follows holds from this start on."""
        if not start >= monomials.LEAST_START:
            raise Unsettled("it is too early to bound the rest")
        self._start = arb(start)
        return Expansion(((ONE, monomial(ONE)),))

    def total(self, compute: Callable[[Expansion], Any], start: Real) -> arb:
        """The integral or the sum, from the start on, of what is computed from t."""
        t = self.variable(start)
        try:
            function = compute(t)
        except Undefined as fault:  # it may rest on a single choice from a ball
            raise Unsettled(*fault.args) from None
        with suppress(Unsettled):
            size, rate = self._collapsed(function)
            if abs(size) > 0 and trend(times(rate, monomial(ONE, ONE))) in (0, 1):
                raise Undefined("it does not converge absolutely")
        parts = (c * monomials.total(m, self._start, self._is_sum) for c, m in _terms(function))
        return self.base.accept(sum(parts, arb(0)))  # type: ignore[no-any-return]

    def mean(self, compute: Callable[[], Any]) -> Any:
        """The values that one term can take at some t form an interval."""
        return self._sum([self._collapsed(compute())])

    def _sum(self, terms: Iterable[Term]) -> Any:
        """Like terms are joined, and the smallest go into the coefficient of a larger one."""
        rates, sizes = list[Monomial](), list[Real]()
        for c, m in terms:
            if m in rates:
                sizes[rates.index(m)] += c
            else:
                rates.append(m)
                sizes.append(c)
        joined = [(self.base.accept(c), m) for c, m in zip(sizes, rates, strict=True) if not c == 0]  # noqa: SIM201
        joined.sort(key=cmp_to_key(_by_growth))
        kept: list[Term] = joined[:_ORDER]
        for c, m in joined[_ORDER:]:
            try:
                kept[-1] = kept[-1][0] + c * monomials.span(over(m, kept[-1][1]), self._start), kept[-1][1]
            except Unsettled:
                kept.append((c, m))
        if len(kept) > _MAX_TERMS:
            raise Unsettled("it has too many rates of growth")
        return Expansion(tuple(kept)) if any(m for _, m in kept) else sum((c for c, _ in kept), ZERO)

    def _plus(self, *parts: Any) -> Any:
        return self._sum(term for part in parts for term in _terms(part))

    def _minus(self, a: Any, b: Any) -> Any:
        return self._sum([*_terms(a), *((-c, m) for c, m in _terms(b))])

    def _times(self, a: Any, b: Any) -> Any:
        return self._sum((c * d, times(m, n)) for c, m in _terms(a) for d, n in _terms(b))

    def _tidied(self, ball: Real) -> Real:
        """As a rational, if it is one, so that terms can cancel exactly."""
        is_exact = type(self.base.accept(ball)) is type(ball) is arb and ball.is_exact()
        return ball.fmpq() if is_exact and abs(ball.man_exp()[1]) < 10_000 else ball

    def _span(self, a: Any) -> Real:
        return sum((c * monomials.span(m, self._start) for c, m in _terms(a)), ZERO)

    def _collapsed(self, a: Any) -> Term:
        rate = _terms(a)[0][1] if _terms(a) else ()
        return self._span(Expansion(tuple((c, over(m, rate)) for c, m in _terms(a)))), rate

    def _sign(self, value: Any) -> int | None:
        with suppress(Unsettled):
            return self.base.compare(self._collapsed(value)[0], ZERO)
        return None

    def _factored(self, a: Any) -> tuple[Real, Monomial, Any]:
        """As c * m * (1 + small), where the last factor is positive."""
        if not self._sign(a):
            raise Unsettled("its sign is not known")
        (c, rate), *rest = _terms(a)
        return c, rate, self._sum((self.base.operations["/"](d, c), over(m, rate)) for d, m in rest)

    def _near(self, f: Callable[[Any], Any], centre: Real, small: Any) -> Any:
        """f(centre + small), by Taylor's theorem with its remainder."""
        if not _terms(small):
            return self._tidied(f(arb_series([centre], prec=1))[0])
        at, around = (f(arb_series([centre + x, 1], prec=_ORDER + 1)) for x in (0, arb(self._span(small)).union(0)))
        self.base.accept(arb(around[0]))  # or else f has no value somewhere between
        total = self._tidied(around[_ORDER])
        for n in reversed(range(_ORDER)):
            total = self._plus(self._times(total, small), self._tidied(at[n]))
        return total

    def _power(self, base: Any, exponent: Any, is_never_negative: bool = False) -> Any:
        if varies(exponent):
            return self._rising_power(base, exponent)
        if type(exponent) is fmpq and exponent.q == 1 and 0 <= exponent <= _ORDER:
            return reduce(self._times, [base] * int(exponent.p), ONE)
        if is_never_negative and not self._sign(base):
            c, rate = self._collapsed(base)
            return self._sum([(self.base.operations[SAFE_ROOT](c), monomials.raised(rate, exponent))])
        c, rate, small = self._factored(base)
        lead = self._sum([(self.base.operations["^"](c, exponent), monomials.raised(rate, exponent))])
        return self._times(lead, self._near(partial(_power_series, exponent), ONE, small))

    def _rising_power(self, base: Any, exponent: Any) -> Any:
        if varies(base) or base > 0 or self._sign(exponent) != 1:
            return self._exp(self._times(exponent, self._log(base)))
        if base == 0:
            return ZERO
        if not all(map(self._is_whole, _terms(exponent))):
            raise Unsettled("the base of a power may be negative")
        return self._times(arb(0, 1), self._rising_power(arb(base).abs_upper(), exponent))

    def _log(self, a: Any) -> Any:
        c, rate, small = self._factored(a)
        share = (self._start.log().log() / self._start.log()).union(0)  # of log(log(t)) in log(t)
        terms = [(e * share, monomial(*LOG)) if scale == LOG_LOG else (e, monomial(*scale)) for scale, e in rate]
        return self._plus(self._sum(terms), self.base.operations["log"](c), self._near(arb_series.log, ONE, small))

    def _exp(self, a: Any) -> Any:
        centre, small, lead = ZERO, list[Term](), list[Term]([(ONE, ())])
        for c, m in _terms(a):
            if trend(m) == 1:
                lead.append(self._exponential(c, m))
            elif m:
                small.append((c, m))
            else:
                centre = c
        lead[0] = self.base.operations["exp"](centre), ()
        return reduce(self._times, (Expansion((t,)) for t in lead), self._near(arb_series.exp, ZERO, self._sum(small)))

    def _exponential(self, c: Real, m: Monomial) -> Term:
        if (scale := monomials.powers(m)) and all(type(x) is fmpq for x in scale) and scale >= LOG:
            return ONE, ((scale, c),)
        if not c < 0:
            raise Unsettled("it grows too fast")
        # Faster decay than any scale's is at least exponential.
        return arb(0).union(1), ((LINEAR, c / arb(monomials.span(over(monomial(ONE), m), self._start)).upper()),)

    def _bounded(self, name: str, a: Any) -> Any:
        centre = next((c for c, m in _terms(a) if not m), ZERO)
        return self._near(getattr(arb_series, name), centre, self._sum(term for term in _terms(a) if term[1]))

    def _wave(self, name: str, a: Any) -> Any:
        with suppress(Unsettled):
            return self._bounded(name, a)
        return arb(0, 1)

    def _atan(self, a: Any) -> Any:
        with suppress(Unsettled):
            return self._bounded("atan", a)
        rest = self._bounded("atan", self._power(a, -ONE))
        return self._minus(arb.pi() / 2 * (self._sign(a) or arb(0, 1)), rest)

    def _abs(self, a: Any) -> Any:
        if sign := self._sign(a):
            return self._times(fmpq(sign), a)
        c, rate = self._collapsed(a)
        return self._sum([(arb(c).abs_upper().union(0), rate)])

    def _larger(self, a: Any, b: Any) -> Any:
        if (order := self.compare(a, b)) is not None:
            return a if order >= 0 else b
        return self._times(ONE / 2, self._plus(a, b, self._abs(self._minus(a, b))))

    def _is_whole(self, term: Term) -> bool:
        p, q = monomials.powers(term[1]) or (-ONE, ZERO)
        return self._is_sum and all(type(x) is fmpq and x.q == 1 for x in (term[0], p)) and p >= 0 and q == 0

    def _floor(self, a: Any) -> Any:
        whole = list(filter(self._is_whole, _terms(a)))
        rest = self._sum(term for term in _terms(a) if not self._is_whole(term))
        with suppress(NoValue):
            return self._plus(self._sum(whole), self.base.operations["floor"](self._span(rest)))
        return self._plus(a, arb(-1).union(0))

    def _gamma(self, a: Any) -> Any:
        """By Stirling's formula, whose remainder lies between 0 and 1/(12a) for a > 0."""
        with suppress(Unsettled):
            return self._bounded("gamma", a)
        main = self._minus(self._times(self._minus(a, ONE / 2), self._log(a)), a)
        remainder = self._times(arb(0).union(ONE / 12), self._power(a, -ONE))
        return self._exp(self._plus(main, (2 * arb.pi()).log() / 2, remainder))

    def _factorial(self, n: Any) -> Any:
        return self.operations["Gamma"](self._plus(n, ONE))

    def _binomial(self, n: Any, k: Any) -> Any:
        top, left, right = map(self.operations["factorial"], (n, k, self._minus(n, k)))
        return self.operations["/"](top, self._times(left, right))


def _terms(a: Any) -> tuple[Term, ...]:
    return a.terms if type(a) is Expansion else () if a == 0 else ((a, ()),)


def _by_growth(a: Term, b: Term) -> int:
    return trend(over(b[1], a[1])) or 0


def _power_series(exponent: Real, x: Any) -> Any:
    """By the binomial theorem, which keeps exact what is exact at 1."""
    if not x[0] > 0:
        raise Unsettled("the base of a power may be negative")
    factors = [ONE]
    for n in range(_ORDER):
        factors.append(factors[-1] * (exponent - n) / (n + 1))
    return [c if x[0] == 1 else c * x[0] ** arb(exponent - n) for n, c in enumerate(factors)]
