"""What can be done to a system, and at what cost. No move changes whether it has a solution, so none is taken back."""

from collections.abc import Callable, Iterator
from functools import partial
from math import gcd
from typing import NamedTuple

from lemmacheck.prove.algebra.signs import ANY, NULL
from lemmacheck.prove.certificates import elimination, substitution
from lemmacheck.prove.certificates.known import Known
from lemmacheck.prove.certificates.system import System

PLAIN = 5.0  # a move that costs less is always worth making
FORK = 10.0  # the cost of a distinction of cases


class Move(NamedTuple):
    cost: float
    make: Callable[[], System]  # it may raise `Fork`
    is_bold: bool = False  # it may raise the degree a long way


def moves(system: System) -> Iterator[Move]:
    for known in system.relations:
        if not known.shape.is_irreducible:
            yield Move(FORK, partial(elimination.by_factors, system, known))
        elif known.sign == NULL and system.frame.by_terms(known.shape, system.signs).direction:
            yield Move(1.9, partial(elimination.by_variables, system, known))
        elif known.sign == NULL and (degree := _scale_fixed_by(known, system)):
            yield Move(-0.5, partial(elimination.scaled_freely, system, known, degree))
    for x in system.variables:
        yield from _by_equations(system, x)
        rest = [known for known in system.about(x) if known.shape.variable is None]
        if (stride := gcd(*(known.shape.stride(x) for known in rest))) > 1:
            yield Move(2, partial(substitution.power_as_variable, system, x, stride))
        else:
            yield from _by_bounds(system, x)
            yield from _by_squaring(system, x, rest)
    yield Move(4 * FORK, partial(substitution.ordered, system))


def _by_equations(system: System, x: int) -> Iterator[Move]:
    about = system.about(x)
    for known in about:
        degree, top = known.degree(x), system.top(known, x)
        if top.sign == NULL:
            yield Move(-1, partial(elimination.without_top, system, known, x))
        if known.sign != NULL:
            continue
        solve, growth = partial(elimination.solved, system, known, x), _size(about) * len(known.p) / 10
        higher = [other for other in about if other is not known and other.degree(x) >= degree]
        is_root = known.shape.stride(x) == degree and top.p.is_constant() and x in system.signs
        if degree == 1:
            leaves_bound = x in system.signs and len(system.sign(known.shape.coefficients(x)[0]).sign) == len(ANY)
            yield Move(_doubt(top) + (not top.p.is_constant()) + leaves_bound / 2 + min(growth, 0.4), solve)
        elif higher and len(known.shape.degrees) == 1:
            yield Move(1, solve)
        elif is_root and any(other.shape.stride(x) % degree for other in higher):
            yield Move(PLAIN + 1 + growth, solve, is_bold=True)


def _by_bounds(system: System, x: int) -> Iterator[Move]:
    about = system.about(x)
    tops = {known: system.top(known, x) for known in about if known.direction and known.degree(x) == 1}
    plain, size = [known for known, top in tops.items() if not _doubt(top)], _size(about)
    lower = sum(top.direction == known.direction for known, top in tops.items())
    if all(known in tops or known.sign == ANY - NULL for known in about):
        pairs, doubt = lower * (len(tops) - lower), sum(map(_doubt, tops.values()))
        cost = doubt + size + (3 + pairs - len(tops) if pairs else 0)
        yield Move(cost, partial(elimination.paired, system, x), is_bold=doubt > 0)
        if not doubt:
            return
    if any(known.shape.variable is None or known.direction < 0 for known in plain):
        sides = len({system.side(known, x) for known in plain})
        yield Move(4 + size + sides + 2 * len(plain), partial(substitution.from_bounds, system, plain, x))
    elif len(plain) < len(tops):
        yield Move(2 * FORK + size, partial(substitution.from_bounds, system, list(tops), x), is_bold=True)


def _by_squaring(system: System, x: int, rest: list[Known]) -> Iterator[Move]:
    odd, is_sided = [known for known in rest if known.shape.stride(x) % 2], system.sign(system.frame.gens[x]).direction
    if is_sided and len(odd) < len(rest) and all(known.degree(x) == 1 for known in odd):
        doubt = sum(FORK / 2 for known in odd for p in known.shape.coefficients(x) if not system.sign(p).direction)
        yield Move(3 + len(odd) + _size(rest) + doubt, partial(substitution.squared, system, odd, x), is_bold=True)
    if len(rest) == 1 and rest[0].degree(x) == 2:
        _, middle, top = map(system.sign, rest[0].shape.coefficients(x))
        doubt = _doubt(top) + FORK * bool(is_sided and not middle.direction)
        yield Move(9 + doubt + len(rest[0].p) / 4, partial(elimination.quadratic, system, rest[0], x), is_bold=True)


def _scale_fixed_by(equation: Known, system: System) -> int:
    """The degree of h, if the equation is h = 1 for a form h whose powers can make all the rest homogeneous."""
    lowest, *higher = sorted(set(map(sum, equation.shape.terms)))
    if lowest or len(higher) != 1 or len(equation.shape.degrees) < 3:
        return 0
    spreads = ({sum(m) % higher[0] for m in known.shape.terms} for known in system.relations)
    return higher[0] if all(len(spread) == 1 for spread in spreads) else 0


def _size(knowns: list[Known]) -> float:
    """It only settles ties."""
    return min(0.9, sum(len(known.p) for known in knowns) / 100)


def _doubt(known: Known) -> float:
    return FORK * (len(known.sign) - 1)
