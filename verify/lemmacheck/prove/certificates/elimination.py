"""Moves that rid a system of a variable, or of a relation."""

from itertools import combinations

from lemmacheck.prove.algebra.signs import ANY, NULL
from lemmacheck.prove.certificates.known import Known
from lemmacheck.prove.certificates.shapes import power_of, rational, shape, times
from lemmacheck.prove.certificates.system import Stuck, System


def by_factors(system: System, known: Known) -> System:
    """Once the sign of each is settled, the product says nothing more."""
    for factor, _ in sorted(known.shape.factored[1], key=lambda power: len(power[0].p)):
        system.settled(factor.p)
    raise Stuck


def by_variables(system: System, known: Known) -> System:
    """Terms of one sign add up to 0, so each has a variable that is 0."""
    for x in known.shape.degrees:
        system.settled(system.frame.gens[x])
    raise Stuck


def without_top(system: System, known: Known, x: int) -> System:
    """The coefficient of the highest power of x is 0."""
    frame = system.frame
    return system.changed([known], [frame.sum((1, known), (-(frame.gens[x] ** known.degree(x)), system.top(known, x)))])


def solved(system: System, equation: Known, x: int) -> System:
    """Each other relation gives way to its remainder by the equation. If that is linear, x is gone."""
    top, degree = system.top(equation, x), equation.degree(x)
    top = top if top.is_strict else system.settled(top.p)
    old = [known for known in system.about(x) if known is not equation and known.degree(x) >= degree]
    new = [_remainder(system, known, equation, top, x) for known in old]
    return system.changed([*old, *[equation] * (degree == 1)], new)


def _remainder(system: System, known: Known, equation: Known, top: Known, x: int) -> Known:
    frame, count = system.frame, known.degree(x) - equation.degree(x) + 1
    power = 0 if top.p.is_constant() else count + count % 2 * (not top.direction)
    scaled = frame.product([(known, 1), (top, power)])
    quotient, rest = frame.ring.constant(0), list(shape(scaled.p).coefficients(x))
    for k in reversed(range(count)):
        factor = rest[k + equation.degree(x)] / top.p
        quotient = quotient + factor * frame.gens[x] ** k
        for j, coefficient in enumerate(equation.shape.coefficients(x)):
            rest[k + j] = rest[k + j] - times(factor, coefficient)
    return frame.sum((1, scaled), (-quotient, equation))


def scaled_freely(system: System, equation: Known, degree: int) -> System:
    """With h = 1 the rest is made homogeneous, and then only h > 0 matters. This keeps any symmetry."""
    frame, ring = system.frame, system.frame.ring
    constant = rational(equation.shape.terms[(0,) * len(frame.gens)])
    unit = frame.sum((1, system.sign(ring.constant(1))), (-1 / constant, equation))
    new = [unit]
    for known in (known for known in system.relations if known is not equation):
        top = int(known.p.total_degree())
        terms = (ring.term(c, m) * power_of(unit.p, (top - int(sum(m))) // degree) for m, c in known.p.terms())
        new.append(frame.sum((1, known), ((sum(terms) - known.p) / equation.p, equation)))
    return system.changed(system.relations, new)


def paired(system: System, x: int) -> System:
    """Fourier and Motzkin: each lower bound is below each upper bound."""
    about = system.about(x)
    sides = {known: system.side(known, x) for known in about if known.direction}
    pairs = [(a, b) for a, b in combinations(sides, 2) if sides[a] != sides[b]]
    if any(not (a.is_strict or b.is_strict) for a, b in pairs):  # they may leave one value, which a `!=` excludes
        for known in (known for known in about if not known.direction):
            system.sided(known.p)
    new = [system.frame.sum((1, system.weighted(a, b, x)), (1, system.weighted(b, a, x))) for a, b in pairs]
    return system.changed(about, new)


def quadratic(system: System, known: Known, x: int) -> System:
    """a x^2 + b x + c is the only relation that has x. Its extreme is at x = 0, or where the discriminant tells."""
    frame, variable = system.frame, system.frame.gens[x]
    _, b, a = known.shape.coefficients(x)
    top, own = system.settled(a), system.sign(variable)
    if top.direction == known.direction or known.sign == ANY - NULL:
        return system.changed([known], [])
    if own.direction and (middle := system.sided(b)).direction * own.direction != -top.direction:
        rising = frame.product([(top, 1), (own, 2)]), frame.product([(middle, 1), (own, 1)])
        return system.changed([known], [frame.sum((1, known), *((-1, term) for term in rising))])
    square = frame.product([(frame.anything(2 * a * variable + b), 2)])
    return system.changed([known], [frame.sum((4, frame.product([(top, 1), (known, 1)])), (-1, square))])
