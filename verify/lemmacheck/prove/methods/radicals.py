"""A sum of several square roots, tight where all the variables are equal: each root gives way to a quotient.

For any g > 0, 2 r^2 g/(r^2 + g^2) <= r <= (r^2 + g^2)/(2 g), with equality where g = r. The guesses for g are made in
floating point.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from math import prod

from gmpy2 import mpq

from lemmacheck.language.tree import Expr, Name, call, number
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import product_of
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial
from lemmacheck.prove.algebra.signs import POSITIVE
from lemmacheck.prove.certificates.linear import signed
from lemmacheck.prove.factors import unknowns
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step, evident, supposing
from lemmacheck.prove.terms import ONE, relate

MIN_ROOTS = 3  # fewer can be squared away
NOISE = 1e-9
NUDGE = 1e-6

_TWO = number(2)
_Point = Mapping[Expr, float]
_Sizes = Mapping[Monomial, tuple[Polynomial, int]]  # the coefficient of each root, and its sign


def rationalised(goal: Goal, attempt: Attempt) -> Step | None:
    link, algebra = goal.link, attempt.algebra
    if link.ranges or goal.aside or link.relation not in ("<=", ">="):
        return None
    gap = signed(algebra.difference(link), link.relation).gap
    if len((groups := _by_root(gap)).keys() - {()}) < MIN_ROOTS or any(2 * k != 1 for root in groups for _, k in root):
        return None
    names = unknowns(link, attempt)
    if len(names) < 2 or not all(isinstance(name, Name) and algebra.sign(name) == POSITIVE for name in names):
        return None
    for centre in (dict.fromkeys(names, value) for value in (1.0, 1 / len(names))):
        try:
            scale, sizes, guesses = _about(algebra, gap, centre)
        except ArithmeticError:
            continue
        tries = (_bounded(goal, attempt, scale, sizes, each) for each in zip(*guesses, strict=False))
        return next(filter(None, tries), None)
    return None


def _about(algebra: Algebra, gap: Polynomial, centre: _Point) -> tuple[Expr, _Sizes, list[list[Expr]]]:
    """The gap is multiplied by the root that stands alone on its side. Then come the guesses for each other."""
    terms = {root: _value(algebra, polynomial.scaled(p, 1, root), centre) for root, p in _by_root(gap).items()}
    if abs(sum(terms.values())) > NOISE:
        raise ArithmeticError("the goal is not tight there")
    lone = max(terms, key=lambda root: abs(terms[root]))
    groups = _by_root(algebra.atoms.expanded(polynomial.scaled(gap, 1, lone)))
    sizes = {root: (p, 1 if _value(algebra, p, centre) > 0 else -1) for root, p in groups.items()}
    return _tree(algebra, lone), sizes, [list(_guesses(algebra, root, centre)) for root in groups if root]


def _bounded(goal: Goal, attempt: Attempt, scale: Expr, sizes: _Sizes, guesses: Sequence[Expr]) -> Step | None:
    algebra, tree = attempt.algebra, attempt.algebra.atoms.tree
    total, weights, bounds, signs = tree(sizes[()][0] if () in sizes else {}), [], [], [relate(scale, ">")]
    for root, g in zip(filter(None, sizes), guesses, strict=True):
        p, side = sizes[root]
        bounds.append(_bound(algebra, _tree(algebra, root), g, is_lower=side > 0))
        weights.append(size := tree(polynomial.scaled(p, side)))
        signs += [relate(size, ">="), relate(g, ">")]
        total = call("+" if side > 0 else "-", total, product_of([*[size] * (size != ONE), bounds[-1].shows.right]))
    if not (
        (known := attempt.show_all(map(goal.beside, signs))) and (rest := attempt.show(goal.then(relate(total, ">="))))
    ):
        return None
    whole = Step("combine", goal.link, tuple(call("/", weight, scale) for weight in (*weights, ONE)), (*bounds, rest))
    return replace(
        supposing(whole, *(replace(step, reason="") for step in known)),
        reason="bound each root by a quotient",
        method="sum of squares",
    )


def _bound(algebra: Algebra, root: Expr, g: Expr, is_lower: bool) -> Step:
    square = algebra.normal(call("^", root, _TWO))
    both, twice = call("+", square, call("^", g, _TWO)), call("*", _TWO, g)
    link = (
        relate(root, ">=", call("/", call("*", twice, square), both))
        if is_lower
        else relate(root, "<=", call("/", both, twice))
    )
    weight = call("/", root, both) if is_lower else call("/", ONE, twice)
    why = evident(relate(call("^", call("-", root, g), _TWO), ">="), "a square")
    return Step("combine", link, (weight,), (why,), reason="rearranged")


def _guesses(algebra: Algebra, root: Monomial, centre: _Point) -> Iterator[Expr]:
    """Of the same degree as the root, and equal to it at the centre; the second has its slopes too."""
    value = _value(algebra, {root: 1}, centre)
    nudged = (_value(algebra, {root: 1}, {**centre, name: at * (1 + NUDGE)}) for name, at in centre.items())
    slopes = [_near((each / value - 1) / NUDGE) for each in nudged]
    if abs(_near(value) - value) > NOISE:
        return
    shares = [call("/", name, number(_near(at))) for name, at in centre.items()]
    for weights in ([Fraction(0)] * len(shares), slopes):
        evenly = [weight + Fraction(1 - sum(weights)) / len(shares) for weight in weights]
        mean, own = (_combination(each, shares) for each in ([Fraction(1, len(shares))] * len(shares), evenly))
        yield algebra.normal(
            call("*", call("*", number(_near(value)), own), call("^", mean, number(round(sum(slopes)) - 1)))
        )


def _combination(weights: Sequence[Fraction], terms: Sequence[Expr]) -> Expr:
    products: list[Expr] = [call("*", number(weight), term) for weight, term in zip(weights, terms, strict=True)]
    return reduce(lambda a, b: call("+", a, b), products)


def _by_root(p: Polynomial) -> dict[Monomial, Polynomial]:
    """The coefficient of each product of roots."""
    groups: dict[Monomial, Polynomial] = {}
    for monomial, c in p.items():
        whole = tuple((atom, k // 1) for atom, k in monomial if k // 1)
        groups.setdefault(tuple((atom, k % 1) for atom, k in monomial if k % 1), {})[whole] = c
    return groups


def _value(algebra: Algebra, p: Polynomial, point: _Point) -> float:
    atoms = algebra.atoms

    def power(atom: int, exponent: float) -> float:
        base = _value(algebra, atoms.inner[atom], point) if atom in atoms.inner else point[atoms.trees[atom]]
        if not NOISE < base < 1 / NOISE:
            raise ArithmeticError("a root or a quotient may have no value there")
        return float(base**exponent)

    return sum(float(c) * prod(power(atom, float(k)) for atom, k in monomial) for monomial, c in p.items())


def _near(value: float) -> Fraction:
    return Fraction(value).limit_denominator(200)


def _tree(algebra: Algebra, monomial: Monomial) -> Expr:
    return algebra.atoms.tree({monomial: mpq(1)})
