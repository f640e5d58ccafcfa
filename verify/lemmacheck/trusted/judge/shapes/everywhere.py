"""A relation for all vectors or reals, or all points of a set: decided on every piece, not on a sample."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq_mat

from lemmacheck.language.objects import Ball, Halfspace, Hull, Set
from lemmacheck.trusted.judge.linear import Linear, Matrix, Vector, entries
from lemmacheck.trusted.judge.reals import Unsettled
from lemmacheck.trusted.judge.shapes.arrangement import Cell
from lemmacheck.trusted.judge.shapes.pieces import EXACT
from lemmacheck.trusted.judge.shapes.sets import as_interval
from lemmacheck.trusted.judge.shapes.symbolic import Symbolic

Domain = tuple[int, Set | None]
"""A dimension, and a set if it is not all of space."""


def unknowns(domain: Domain) -> int:
    K = _simplified(domain[1])
    return len(K.hull) - 1 if isinstance(K, Hull) else domain[0]


def _simplified(K: Set | None) -> Set | None:
    K = K and as_interval(K)
    if not isinstance(K, Hull):
        return K
    return Hull(tuple(dict.fromkeys((min(K.hull), max(K.hull)) if len(K.hull[0]) == 1 else K.hull)))


def holds_everywhere(
    symbolic: Symbolic, domains: Sequence[Domain], relation: str, sides: Callable[[list[Vector]], tuple[Any, Any]]
) -> bool:
    """A ball has no flat borders, so a relation is confirmed on one only if it holds outside too."""
    linear, rest, points, limits = Linear(symbolic), symbolic.unknowns, [], list[Any]()  # type: ignore[arg-type]
    for domain in domains:
        own, rest = rest[: unknowns(domain)], rest[unknowns(domain) :]
        points.append(_point(linear, _simplified(domain[1]), own, limits))

    def excesses() -> list[Matrix]:
        if any(linear.sign(limit) < 0 for limit in limits):
            return []
        smaller, larger = sides(points)[:: -1 if relation in (">", ">=") else 1]
        return [
            symbolic.quadratic(symbolic.excess(*pair)) for pair in zip(entries(larger), entries(smaller), strict=True)
        ]

    holds = all(_holds(cell, relation, forms) for cell, forms in symbolic.explore(excesses).items() if forms)
    if not holds and any(isinstance(_simplified(K), Ball) for _, K in domains):
        raise Unsettled("it cannot be decided on a ball")
    return holds


def _point(linear: Linear, K: Set | None, own: Vector, limits: list[Any]) -> Any:
    """A point that ranges over the set while the limits, to which it adds, are not negative."""
    if isinstance(K, Hull):
        weights = (*own, linear.minus(linear.one, linear.dot((linear.zero, *own), (linear.one,) * (len(own) + 1))))
        limits += weights
        return linear.combine(weights, linear.of(K.hull))
    if isinstance(K, Halfspace):
        limits.append(linear.minus(linear.of(K.offset), linear.dot(linear.of(K.normal), own)))
    return own


def _holds(cell: Cell, relation: str, forms: list[Matrix]) -> bool:
    if relation == "=":
        return all(x == 0 for form in forms for x in entries(cell.restricted(form, EXACT)))
    if relation in ("<=", ">="):
        return cell.is_nonnegative(forms[0], EXACT)
    if relation != "!=":
        return _is_positive(cell, forms[0])
    if any(_is_positive(cell, EXACT.scale(sign, form)) for form in forms for sign in (EXACT.one, -EXACT.one)):
        return True
    if len(forms) > 1:
        raise Unsettled("it cannot be decided whether two vectors ever meet")
    return False


def _is_positive(cell: Cell, form: Matrix) -> bool:
    """A form that is not negative on a cell, and vanishes inside it, is semidefinite and vanishes on its kernel."""
    if not cell.is_nonnegative(form, EXACT):
        return False
    restricted = cell.restricted(form, EXACT)
    if EXACT.inertia(restricted)[0]:
        return True
    rank, basis = fmpq_mat(restricted).rank(), EXACT.of(cell.basis)
    walls = [EXACT.image(basis, EXACT.of(plane)) for plane, sign in zip(cell.planes, cell.signs, strict=True) if sign]
    if any(fmpq_mat([*restricted, wall]).rank() == rank for wall in walls):
        return True  # the kernel lies in a wall, and so outside the cell
    if len(walls) > 1 and rank:
        raise Unsettled("it cannot be decided whether the sides ever meet")
    return False
