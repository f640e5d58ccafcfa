"""Signs, remainders, factorials, binomial coefficients and the Gamma function."""

from collections.abc import Iterator

from lemmacheck.language.tree import Call, Expr, call
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.terms import shifted

MAX_STEP = 8


def values(term: Expr, _site: Site) -> Iterator[Fact]:
    match term:
        case Call("sign", (a,)):
            yield from (law(id, a=a) for id in ("sign-above-zero", "sign-of-zero", "sign-below-zero"))
        case Call("mod", (a, b)):
            yield from laws("remainder", a=a, b=b)
        case Call("factorial", (n,)):
            yield from (law(id, n=n) for id in ("factorial-bound", "factorial-start"))
        case Call("binomial", (n, k)):
            yield from (law(id, n=n, k=k) for id in ("binomial", "binomial-below", "binomial-above"))
        case Call("Gamma", (a,)):
            yield law("gamma-sign", a=a)


def recurrence(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    match first, second:
        case Call("factorial" | "Gamma" as function, (a,)), Call(_, (b,)):
            step = polynomial.value_of(site.algebra.form(call("-", b, a)))
            if step is not None and step.denominator == 1 and 0 < step <= MAX_STEP:
                for at in (shifted(a, k) for k in range(int(step))):
                    yield law("factorial-step", n=at) if function == "factorial" else law("gamma-step", a=at)
            elif function == "factorial":
                yield law("factorials-increase", m=a, n=b)
