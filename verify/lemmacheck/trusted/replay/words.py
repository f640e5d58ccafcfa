"""A solver's word: a step that the replayer cannot check, and hands back as a formula that must have no solution.

The formula is SMT-LIB over the reals, with + and * alone, and has none of the user's names.
"""

from math import lcm

from lemmacheck.trusted.replay.polynomials import Polynomial, Rational, atom
from lemmacheck.trusted.replay.powers import NOT_NEGATIVE, Sign
from lemmacheck.trusted.replay.rules import require, shown
from lemmacheck.trusted.replay.scope import Demands, Rests, Scope
from lemmacheck.trusted.replay.signs import WANTED, is_numeric, signs_in
from lemmacheck.trusted.replay.steps import Step
from lemmacheck.trusted.replay.terms import FALSE, Term, gap, typed

MAX_DEGREE = 256


def solver(scope: Scope, goal: Term, step: Step) -> Demands:
    """The needs contradict each other, as relations between real numbers."""
    facts = [typed(need.shows) for need in step.needs]
    require(goal is FALSE and all(map(is_numeric, facts)))
    yield from shown(scope, step.needs)
    gaps = [scope.ring.form(gap(fact)) for fact in facts]
    formula = _Formula(scope, gaps)
    for p, fact in zip(gaps, facts, strict=True):
        formula.say(formula.signed(p), WANTED[fact.op])
    yield Rests("word", "".join(formula.lines), step)


class _Formula:
    """An atom is a power of one unknown, the finest of its roots that occurs."""

    def __init__(self, scope: Scope, gaps: list[Polynomial]) -> None:
        self.scope, self.lines = scope, list[str]()
        self.orders: dict[Term, int] = {}
        self.unknowns: dict[Term, str] = {}
        for p in (waiting := list(gaps)):
            for term, k in (factor for monomial in p for factor in sorted(monomial, key=lambda f: f[0].rank)):
                waiting += [scope.ring.inside[term]] if term.op == "()" and term not in self.orders else []
                self.orders[term] = lcm(self.orders.get(term, 1), int(k.denominator))

    def say(self, number: str, sign: Sign) -> None:
        options = (f"({relation} {number} 0.0)" for s, relation in ((-1, "<"), (0, "="), (1, ">")) if s in sign)
        self.lines += [f"(assert (or false {' '.join(options)}))"] * (len(sign) < 3)

    def signed(self, p: Polynomial) -> str:
        """A number with the sign of `p`: its product with something positive that clears its denominators."""
        return self._total(p, self._denominator(p))

    def _denominator(self, p: Polynomial) -> dict[Term, Rational]:
        lowest = {term: min(dict(monomial).get(term, 0) for monomial in p) for term in self.orders if p}
        below = {term: -k for term, k in lowest.items() if k < 0}
        for term in below:
            self.say(self._unknown(term), WANTED["!="])
        return {term: k if self._sign(term) <= NOT_NEGATIVE else k + k % 2 for term, k in below.items()}

    def _sign(self, term: Term) -> Sign:
        sign = signs_in(self.scope).of_polynomial(atom(term))
        return sign & NOT_NEGATIVE if self.orders[term] > 1 else sign

    def _total(self, p: Polynomial, times: dict[Term, Rational]) -> str:
        products = []
        for monomial, c in p.items():
            exponents = {
                term: (dict(monomial).get(term, 0) + times.get(term, 0)) * n for term, n in self.orders.items()
            }
            require(sum(exponents.values()) <= MAX_DEGREE, "the degree is too high for a solver")
            factors = (self._unknown(term) for term, k in exponents.items() for _ in range(int(k)))
            size = f"(/ {abs(c.numerator)}.0 {c.denominator}.0)"
            products.append(f"(* 1.0 {size if c > 0 else f'(- {size})'} {' '.join(factors)})")
        return f"(+ 0.0 0.0 {' '.join(products)})"

    def _unknown(self, term: Term) -> str:
        if term not in self.unknowns:
            self.unknowns[term] = u = f"u{len(self.unknowns)}"
            self.lines.append(f"(declare-const {u} Real)")
            self.say(u, self._sign(term))
            if term.op == "()":
                below = self._denominator(inside := self.scope.ring.inside[term])
                self.lines.append(f"(assert (= {self._total(atom(term), below)} {self._total(inside, below)}))")
        return self.unknowns[term]
