"""A run that is written out step by step, and a remainder that is a semidefinite form in its vectors."""

from flint import arb, ctx, fmpq, fmpq_mat

from lemmacheck.trusted.replay.normal import Ring
from lemmacheck.trusted.replay.polynomials import UNIT, Monomial, Polynomial, Rational, combined, order, spelled
from lemmacheck.trusted.replay.powers import NOT_NEGATIVE, POSITIVE
from lemmacheck.trusted.replay.rules import remainder, require, shown
from lemmacheck.trusted.replay.scope import Demands, Holds, Scope
from lemmacheck.trusted.replay.signs import has_sign, signs_in
from lemmacheck.trusted.replay.steps import Step
from lemmacheck.trusted.replay.terms import Term, typed

MAX_VECTORS, BITS = 200, 256


class _WrittenOut(Ring):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope.ring.chance, scope.ring.is_euclidean, signs_in(scope).of, scope.ring.definitions)
        self.values: dict[Monomial, Polynomial] = {}

    def form(self, term: Term) -> Polynomial:
        p = super().form(term)
        return (
            combined((c, self.values[m]) for m, c in p.items()) if len(p) == 1 and p.keys() <= self.values.keys() else p
        )


def rewrite(scope: Scope, goal: Term, step: Step) -> Demands:
    """The first need proves the goal. The others are equations on every run, whose left sides are replaced in turn."""
    yield from shown(scope.every_run, step.needs[1:])
    ring = _WrittenOut(scope.every_run)
    for equation in (typed(need.shows) for need in step.needs[1:]):
        require(equation.op == "=")
        right, left = ring.form(equation.args[1]), ring.form(equation.args[0])
        if len(left) == 1 and UNIT not in left and left != right:
            ring.values |= {monomial: combined([(1 / c, right)]) for monomial, c in left.items()}
    yield Holds(scope.child(ring=ring), goal, step.needs[:1])


def semidefinite(scope: Scope, goal: Term, step: Step) -> Demands:
    """As `combine`, where the remainder is a positive semidefinite form, and a rest of the right sign."""
    require(goal.op in ("<", "<="))
    rows: dict[Term, dict[tuple[Term, Monomial], Rational]] = {}
    rest: Polynomial = {}
    for monomial, c in (yield from remainder(scope, goal, step)).items():
        match [factor for factor in monomial if factor[0].free]:
            case [(product, 1) as factor] if product.op == "dot":
                for u, v in (product.args, product.args[::-1]):
                    row, place = rows.setdefault(u, {}), (v, monomial - {factor})
                    row[place] = row.get(place, 0) + c
            case _:
                rest[monomial] = c
    require(has_sign(scope, spelled(rest), POSITIVE if goal.op == "<" else NOT_NEGATIVE), "the numbers do not cancel")
    require(len(rows) <= MAX_VECTORS and _is_semidefinite(scope.ring, rows), "what remains is not semidefinite")


def _is_semidefinite(ring: Ring, rows: dict[Term, dict[tuple[Term, Monomial], Rational]]) -> bool:
    """An entry is a sum of rational multiples of constants. If those are irrational, there must be room to spare."""
    vectors = sorted(rows, key=lambda u: u.rank)
    constants = sorted({m for row in rows.values() for _, m in row}, key=order)
    parts = [fmpq_mat([[_rational(rows[u].get((v, m), 0)) for v in vectors] for u in vectors]) for m in constants]
    if constants != [UNIT] and parts:
        # A row that is a combination of others, whatever the constants are, adds nothing and would leave no room.
        echelon, rank = fmpq_mat([row for part in parts for row in part.tolist()]).rref()
        kept = [next(j for j in range(len(vectors)) if echelon[i, j] != 0) for i in range(rank)]
        parts = [fmpq_mat([[part[i, j] for j in kept] for i in kept]) for part in parts]
        with ctx.workprec(BITS):
            balls = [_ball(ring, {m: 1}) for m in constants]
        require(all(ball.is_finite() for ball in balls), "a coefficient is not a constant")
        error = sum(
            _exactly(ball.rad()) * sum(map(abs, part.entries())) for ball, part in zip(balls, parts, strict=True)
        )
        parts = [part * _exactly(ball.mid()) for ball, part in zip(balls, parts, strict=True)]
        parts.append(fmpq_mat([[-error * (i == j) for j in kept] for i in kept]))
    # The eigenvalues of a symmetric matrix are real, so those of its negative are at most 0 exactly if this is so.
    return not parts or all(c >= 0 for c in (-sum(parts[1:], parts[0])).charpoly().coeffs())


def _ball(ring: Ring, p: Polynomial) -> arb:
    """Of a constant that is made of roots and quotients."""
    total = arb(0)
    for monomial, c in p.items():
        term = arb(_rational(c))
        for factor, k in monomial:
            base = _ball(ring, ring.inside[factor]) if factor.op == "()" else arb("nan")
            require(
                base.is_finite() and (base > 0 or (base < 0 and k.denominator == 1)), "a coefficient is not a constant"
            )
            term *= base.root(int(k.denominator)) ** int(k.numerator) if base > 0 else base ** int(k)
        total += term
    return total


def _rational(c: Rational) -> fmpq:
    return fmpq(int(c.numerator), int(c.denominator))


def _exactly(point: arb) -> fmpq:
    mantissa, exponent = point.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)
