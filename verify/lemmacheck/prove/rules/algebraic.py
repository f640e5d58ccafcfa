"""What pins down quotients, roots, rounding, `abs`, `min` and `max`; and that equal arguments give equal values."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Lambda, Name, Range, Reduce, map_children, number
from lemmacheck.prove.algebra.powers import is_modest
from lemmacheck.prove.kernel import Site
from lemmacheck.prove.laws import law, laws
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step, as_truth, evident
from lemmacheck.prove.terms import ONE, RELATIONS, ZERO, constant, head, is_expectation, negated, relate


def meaning(term: Expr, site: Site) -> Iterator[Fact]:
    def in_domain(link: Link, reason: str) -> list[Fact]:
        is_idle = site.attempt.is_asked or site.algebra.truth(link, site.scope)
        return [] if is_idle else [Fact(Step("domain", link, (term,), reason=reason))]

    match term:
        case Call("/", (_, divisor)):
            yield from in_domain(relate(divisor, "!="), "a divisor is not zero")
        case Call("log", (a,)):
            yield from in_domain(relate(a, ">"), "what stands under a logarithm is positive")
        case Call("floor" | "ceil" as function, (a,)):
            yield from laws(function, a=a)
        case Call("abs", (a,)):
            yield from (fact for id in ("abs-bounds", "abs-above-zero", "abs-below-zero") for fact in laws(id, a=a))
        case Call("min" | "max" as function, args):
            yield from _extreme(term, "<=" if function == "min" else ">=", args)
        case Call("if", (Call(relation, (left, right)), a, b)) if relation in RELATIONS and left.kind.is_scalar:
            holds = relate(left, relation, right)
            for value, which, when in ((a, ONE, holds), (b, ZERO, negated(holds))):
                yield Fact(Step("branch", relate(term, "=", value), (term, which), reason="the branch taken"), (when,))
    if found := _power(term):
        base, exponent = found
        if exponent.denominator > 1:
            yield from in_domain(relate(base, ">="), "what stands under a root is not negative")
        if exponent < 0:
            yield from in_domain(relate(base, "!="), "a divisor is not zero")
        if exponent.denominator > 1 and not site.algebra.truth(relate(term, ">"), site.scope):
            yield law("power-is-positive", a=base, p=number(exponent))


def ordered_powers(first: Expr, second: Expr, _site: Site) -> Iterator[Fact]:
    if (one := _power(first)) and (other := _power(second)) and one[1] == other[1] < 1:
        (a, exponent), (b, _) = one, other
        if exponent > 0:
            yield replace(law("power-increases", a=a, b=b, p=number(exponent)), when=(relate(a, "<=", b),))
        elif a.children and b.children:
            yield law("power-decreases", a=a, b=b, p=number(exponent))


def congruence(first: Expr, second: Expr, site: Site) -> Iterator[Fact]:
    pairs: list[tuple[Expr, Expr]] = []
    if _power(first) is None and _alike(first, second, pairs) and pairs and first.kind.is_scalar:
        if isinstance(first, Call) and first.function in ("/", "abs", "min", "max", "log", "exp"):
            return  # other rules say as much
        if sorted(site.algebra.form(first)) > sorted(site.algebra.form(second)):
            return  # once for each pair
        when = tuple(dict.fromkeys(relate(a, "=", b) for a, b in pairs if a != b))
        step, hole = evident(relate(first, "=", first)), Name("'hole")
        for place, (a, b) in enumerate(pairs):
            if a != b:
                values = [b for _, b in pairs[:place]] + [hole] + [a for a, _ in pairs[place + 1 :]]
                template = Lambda(hole, as_truth(relate(first, "=", _with_numbers(first, iter(values)))))
                step = Step("congruence", relate(first, "=", template.at(b).children[1]), (template, a, b), (step,))
        yield Fact(replace(step, reason="equal arguments"), when)


def _with_numbers(node: Expr, values: Iterator[Expr], top: bool = True) -> Expr:
    """With these in the places that `_alike` pairs up."""
    if not top and node.kind.is_scalar and head(node) != (Call, ","):
        return next(values)
    if isinstance(node, Reduce):
        return replace(node, over=Range(node.over.index, next(values), next(values)))
    is_open = isinstance(node, Element | Call) and not is_expectation(node)
    return map_children(node, lambda child: _with_numbers(child, values, top=False)) if is_open else node


def _alike(a: Expr, b: Expr, pairs: list[tuple[Expr, Expr]], top: bool = True) -> bool:
    """Whether the two are one function of the numbers in them, which are paired up."""
    if not top and a.kind.is_scalar and b.kind.is_scalar and head(a) != (Call, ","):
        pairs.append((a, b))
        return True
    match a, b:
        case Element(), Element() if a.sequence == b.sequence:
            pass
        case Call(), Call() if (
            (a.function, len(a.args)) == (b.function, len(b.args)) and not is_expectation(a) and a.function != "if"
        ):
            pass  # two quantities that are equal on this run need not have equal expectations
        case Reduce(), Reduce() if (a.function, a.over.index, a.body) == (b.function, b.over.index, b.body):
            pairs += [(a.over.lo, b.over.lo), (a.over.hi, b.over.hi)]
            return True
        case _:
            return a == b and not isinstance(a, Call)
    return all(_alike(x, y, pairs, top=False) for x, y in zip(a.children, b.children, strict=True))


def _extreme(term: Expr, relation: str, args: tuple[Expr, ...]) -> Iterator[Fact]:
    for arg in args:
        yield Fact(evident(relate(term, relation, arg), "one of the arguments"))
        wins = tuple(relate(arg, relation, other) for other in args if other != arg)
        yield Fact(evident(relate(term, "=", arg), "the argument that wins"), wins)


def _power(term: Expr) -> tuple[Expr, Fraction] | None:
    match term:
        case Call("sqrt", (a,)):
            return a, Fraction(1, 2)
        case Call("^", (a, b)) if (exponent := constant(b)) and is_modest(exponent):
            return a, exponent
    return None
