"""Moves that change the variables, so that all of them are not negative and more and more terms have one sign."""

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import combinations, pairwise
from math import comb

from lemmacheck.prove.algebra.signs import NON_NEGATIVE, NULL
from lemmacheck.prove.certificates.known import Frame, Known
from lemmacheck.prove.certificates.shapes import Poly, power_of, rational, times
from lemmacheck.prove.certificates.system import MAX_TERMS, Fork, Stuck, System


def power_as_variable(system: System, x: int, stride: int, knowns: Sequence[Known] | None = None) -> System:
    """The relations that have x, or those given in their stead, have only powers of x^stride."""
    old, variable = system.about(x), system.frame.gens[x]
    frame = system.frame.renamed({x: variable**stride})
    strides = [stride if y == x else 1 for y in range(len(frame.gens))]
    new = [known for known in knowns or old if known.shape.variable is None]
    new.append(system.frame.product([(system.sign(variable), stride)]))
    return system.changed(old, [frame.restated(known, known.p.deflate(strides)) for known in new], frame)


def squared(system: System, odd: Sequence[Known], x: int) -> System:
    """Times its conjugate, a + b x has x only as a square."""
    frame, own = system.frame, system.sign(system.frame.gens[x])
    even = [known for known in system.about(x) if known not in odd]
    for known in odd:
        a, b = known.shape.coefficients(x)
        fixed, moving = system.sided(a), frame.product([(system.sided(b), 1), (own, 1)])
        if not (fixed.is_strict or moving.is_strict or (fixed := system.settled(a)).is_strict):
            moving = frame.product([(system.settled(b), 1), (system.settled(own.p), 1)])
        if len((whole := frame.sum((1, fixed), (1, moving))).sign) == 1:
            return system.changed([known], [] if whole.sign <= known.sign else [frame.both(known, whole)])
        even.append(frame.product([(known, 1), (frame.sum((1, fixed), (-1, moving)), 1)]))
    return power_as_variable(system, x, 2, even)


def from_bounds(system: System, bounds: Sequence[Known], x: int) -> System:
    """Keep the tightest bound on each side, and take the distances to them for variables."""
    for a, b in combinations(sorted(bounds, key=lambda known: (known.is_strict, len(known.p))), 2):
        if system.side(a, x) == system.side(b, x):
            lead = system.weighted(a, b, x).p - system.weighted(b, a, x).p
            is_looser = system.sided(lead).sign <= NON_NEGATIVE
            if is_looser or a.is_strict == b.is_strict or system.settled(lead).is_strict:
                return system.changed([a if is_looser else b], [])
    first, *others = map(system.frame.upright, sorted(bounds, key=lambda known: -system.side(known, x)))
    if others:
        return _between(system, x, bounds, first, others[0])
    (constant, slope), frame = first.shape.coefficients(x), system.frame.renamed({x: first.p})
    new = _substituted(system, frame, x, system.about(x), system.settled(slope), frame.gens[x] - constant, slope)
    return system.changed(system.about(x), new, frame)


def _between(system: System, x: int, bounds: Sequence[Known], lower: Known, upper: Known) -> System:
    """In the distances to the two ends of an interval, each polynomial can be made homogeneous."""
    (b, a), (d, c), about = lower.shape.coefficients(x), upper.shape.coefficients(x), system.about(x)
    below, above = system.weighted(lower, upper, x), system.weighted(upper, lower, x)
    width = system.frame.sum((1, below), (1, above))
    if not system.sign(width.p).sign <= width.sign:
        return system.changed([], [width])
    if (width := system.settled(width.p)).sign == NULL:
        return system.changed(bounds, [system.frame.both(system.frame.sum((1, width), (-1, above)), below)])
    frame = system.frame.renamed({x: lower.p, (z := _spare(system)): upper.p})
    near, far, others = frame.gens[x], frame.gens[z], [known for known in about if known not in bounds]
    new = _substituted(system, frame, x, others, width, d * near - b * far, a * far - c * near)
    if not any(known.is_strict for known in about):  # nothing else says that the distances are not both 0
        new.append(frame.restated(width, a * far - c * near))
    return system.changed(about, [frame.restated(lower, near), frame.restated(upper, far), *new], frame)


def _substituted(
    system: System, frame: Frame, x: int, knowns: Sequence[Known], scale: Known, top: Poly, bottom: Poly
) -> list[Known]:
    """In the new frame, `bottom` is the number `scale`, and `top` is x times that."""
    new = []
    for known in knowns:
        p = frame.ring.constant(0)
        for k, coefficient in enumerate(reversed(known.shape.coefficients(x))):
            p = times(p, top) + times(coefficient, power_of(bottom, k))
            system.work.spend(len(p) // 8)
        new.append(frame.restated(system.frame.product([(known, 1), (scale, known.degree(x))]), p))
    return new


def ordered(system: System) -> System:
    """Cases by the order of the variables. A sign of its own, and the number 1, come first."""
    for x in system.variables:
        system.sided(system.frame.gens[x])
    if not all(known.shape.is_homogeneous for known in system.relations):
        return _homogeneous(system)
    count, degree = len(system.variables), max((int(known.p.total_degree()) for known in system.relations), default=0)
    if count < 2 or comb(degree + count - 1, degree) > MAX_TERMS:
        raise Stuck
    return _in_differences(system)


def _homogeneous(system: System) -> System:
    ring, z = system.frame.ring, _spare(system)
    frame = system.frame.renamed({z: ring.constant(1)})
    new = [frame.restated(system.sign(ring.constant(1)), frame.gens[z])]
    for known in system.relations:
        degree = int(known.p.total_degree())
        terms = {(*m[:z], degree - sum(m), *m[z + 1 :]): rational(c) for m, c in known.shape.terms.items()}
        new.append(frame.restated(known, ring.from_dict(terms)))
    return system.changed(system.relations, new, frame)


def _in_differences(system: System) -> System:
    gens = system.frame.gens

    def compare(x: int, y: int) -> int:
        return system.sided(gens[x] - gens[y]).direction

    try:
        rising = sorted(system.variables, key=cmp_to_key(compare))
        gaps = {y: system.sided(gens[y] - gens[x]) for x, y in pairwise(rising)}
    except Fork as fork:
        fork.then = _in_differences
        raise
    frame, sums = system.frame.renamed({y: gap.p for y, gap in gaps.items()}), list(gens)
    frame.is_ordered = True
    for x, y in pairwise(rising):
        sums[y] = sums[x] + gens[y]
    system.work.spend(sum(len(known.p) * len(gaps) for known in system.relations) // 4)
    old = [*system.relations, *(system.signs[y] for y in gaps if y in system.signs)]
    return system.changed(old, [frame.restated(k, k.p.compose(*sums)) for k in (*old, *gaps.values())], frame)


def _spare(system: System) -> int:
    if not (unused := set(range(len(system.frame.gens))).difference(system.variables, system.signs)):
        raise Stuck
    return max(unused)
