"""Identities, confirmed by SymPy. It sees only symbols, rationals and the four operations."""

from math import lcm
from typing import Any

from lemmacheck.language.tree import Call, Expr, call
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Polynomial, TooLarge
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import MAX_EXPONENT, constant

MAX_SIZE = 400


def identity(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if (
        link.ranges
        or link.relation != "="
        or goal.aside
        or Goal.ASKED in goal.after
        or link.left.size + link.right.size > MAX_SIZE
    ):
        return None
    if _cancels(attempt.algebra.difference(link), attempt.algebra) and _Field(attempt.algebra).is_zero(
        call("-", link.left, link.right)
    ):
        return Step("evident", link, reason="both sides have the same normal form", method="SymPy normal form")
    return None


def _cancels(p: Polynomial, algebra: Algebra) -> bool:
    """Whether `p` vanishes once its denominators are cleared. This is quick, and keeps hard cases from SymPy."""
    try:
        while below := tuple((atom, -k) for atom, k in polynomial.content(p) if k < 0):
            p = algebra.atoms.expanded(polynomial.scaled(p, 1, below))
    except TooLarge:
        return False
    return not p


class _Field:
    """Rational functions of the atoms and of their roots."""

    def __init__(self, algebra: Algebra) -> None:
        import sympy  # it takes longer to import than most proofs take to find

        self.sympy, self.algebra = sympy, algebra
        self.roots: dict[int, dict[int, Any]] = {}

    def is_zero(self, node: Expr) -> bool:
        sympy, value = self.sympy, self.tree(node)
        # An atom holds only older atoms, so each root is removed for good, from the newest down.
        for atom in range(len(self.algebra.atoms.trees) - 1, -1, -1):
            if atom in self.roots:
                order, root = lcm(*self.roots[atom]), sympy.Dummy()
                value = value.subs({symbol: root ** (order // k) for k, symbol in self.roots[atom].items()})
                inner = self.algebra.atoms.inner.get(atom)
                if inner is not None:
                    terms = sympy.Poly(sympy.numer(sympy.together(value)), root).terms()
                    value = sum(c * root ** (n % order) * self.form(inner) ** (n // order) for (n,), c in terms)
        return bool(sympy.expand(sympy.numer(sympy.together(value))) == 0)

    def tree(self, node: Expr) -> Any:
        match node:
            case _ if not all(child.kind.is_scalar for child in node.children):
                pass
            case Call("+", (a, b)):
                return self.tree(a) + self.tree(b)
            case Call("-", (a, b)):
                return self.tree(a) - self.tree(b)
            case Call("*", (a, b)):
                return self.tree(a) * self.tree(b)
            case Call("/", (a, b)):
                return self.tree(a) / self.tree(b)
            case Call("^", (a, b)) if (k := constant(b)) and k.denominator == 1 and abs(k) <= MAX_EXPONENT:
                return self.tree(a) ** k.numerator
        return self.form(self.algebra.form(node))

    def form(self, p: Polynomial) -> Any:
        total = self.sympy.Integer(0)
        for monomial, coefficient in p.items():
            term = self.sympy.Rational(int(coefficient.numerator), int(coefficient.denominator))
            for atom, exponent in monomial:
                root = self.roots.setdefault(atom, {}).setdefault(int(exponent.denominator), self.sympy.Dummy())
                term *= root ** int(exponent.numerator)
            total += term
        return total
