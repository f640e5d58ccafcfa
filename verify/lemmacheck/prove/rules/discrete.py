"""Signs, remainders, monotone sequences, factorials, binomial coefficients and the Gamma function."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Range, call, fresh, number, walk
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.lemmas import HOLE
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.terms import ONE, head, relate, shifted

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


def monotone(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    """Two elements that are far apart, of a sequence that moves one way."""
    if not (isinstance(first, Element) and isinstance(second, Element)) or site.scope.statement.setting:
        return
    lo, hi = first.index, second.index
    if (
        len(first.indices) > 1
        or site.goal.aside
        or polynomial.value_of(site.algebra.form(call("-", hi, lo))) is not None
    ):
        return
    if _may_be_monotone(first.sequence, site.scope) and site.algebra.truth(relate(lo, "<=", hi), site.scope):
        i = Name(fresh("i", site.scope.names), kind=Kind.INT)
        for sign in (ONE, number(-1)):
            now, after, each = (call("*", sign, replace(first, index=k)) for k in (i, shifted(i, 1), HOLE))
            if steps := site.attempt.show(
                site.goal.beside(Link((Range(i.name, lo, shifted(hi, -1)),), now, "<=", after), site.scope)
            ):
                yield law("never-falls", steps, lo=lo, hi=hi, a=each)
                return


def _may_be_monotone(sequence: str, scope: Scope) -> bool:
    """Something is said of two of its elements at once."""
    said = (walk(link.left, link.right) for link in scope.links if link.ranges and sequence in link.free)
    return any(sum(head(node) == (Element, sequence) for node in nodes) > 1 for nodes in said)


def recurrence(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    match first, second:
        case Call("factorial" | "Gamma" as function, (a,)), Call(_, (b,)):
            step = polynomial.value_of(site.algebra.form(call("-", b, a)))
            if step is not None and step.denominator == 1 and 0 < step <= MAX_STEP:
                for at in (shifted(a, k) for k in range(int(step))):
                    yield law("factorial-step", n=at) if function == "factorial" else law("gamma-step", a=at)
            elif function == "factorial":
                yield law("factorials-increase", m=a, n=b)
