"""Signs, remainders, factorials, binomial coefficients and the Gamma function."""

from collections.abc import Iterator
from functools import reduce

from lemmacheck.language.tree import Call, Expr, call, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.terms import ONE, relate, shifted

MAX_STEP = 8


def values(term: Expr, _site: Site) -> Iterator[Fact]:
    match term:
        case Call("sign", (a,)):
            for relation, value in (("<", -1), ("=", 0), (">", 1)):
                yield Fact("the sign of a number", relate(term, "=", number(value)), (relate(a, relation),))
        case Call("mod", (_, b)):
            yield Fact("the range of a remainder", relate(term, ">="))
            yield Fact("the range of a remainder", relate(term, "<", b))
        case Call("factorial", (n,)):
            yield Fact("a factorial is at least its last factor", relate(term, ">=", n))
            yield Fact("0! = 1! = 1", relate(term, "=", ONE), (relate(n, "<=", ONE),))
        case Call("binomial", (n, k)):
            below = call("*", call("factorial", k), call("factorial", call("-", n, k)))
            ratio = relate(term, "=", call("/", call("factorial", n), below))
            yield Fact("a binomial coefficient", ratio, (relate(k, ">="), relate(k, "<=", n)))
            for outside in (relate(k, "<"), relate(k, ">", n)):
                yield Fact("there is no way to choose so many", relate(term, "="), (outside,))
        case Call("Gamma", (a,)):
            yield Fact("Gamma of a positive number", relate(term, ">"), (relate(a, ">"),))


def recurrence(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    match first, second:
        case Call("factorial" | "Gamma" as function, (a,)), Call(_, (b,)):
            step = polynomial.value_of(site.algebra.form(call("-", b, a)))
            if step is not None and step.denominator == 1 and 0 < step <= MAX_STEP:
                factors = (shifted(a, k + (function == "factorial")) for k in range(int(step)))
                product = reduce(lambda p, q: call("*", p, q), factors, first)
                yield Fact(f"the recurrence of {function}", relate(second, "=", product))
            elif function == "factorial":
                yield Fact("factorials increase", relate(first, "<=", second), (relate(a, "<=", b),))
