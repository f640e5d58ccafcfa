"""An expression in unknown numbers, as a polynomial on each cell of an arrangement.

The expression is evaluated as usual, on polynomials. Each comparison must be affine in the unknowns: it is decided at
a point of the cell, and its plane joins the arrangement. When no plane is new, each result holds on its whole cell.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from math import lcm
from operator import mul, sub
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.linear import Matrix, Vector
from lemmacheck.trusted.judge.reals import RING, SAFE_ROOT, Reals, Unsettled
from lemmacheck.trusted.judge.shapes.arrangement import Cell, Integers, cells, reduced, side

MAX_UNKNOWNS = 24
MAX_PLANES = 24

T = TypeVar("T")

_TOO_CURVED = "it is not made of quadratic pieces with rational coefficients and flat borders"


@dataclass(frozen=True)
class Root:
    """The square root of a polynomial that is never negative. It can be scaled, squared and compared."""

    square: Any


class Symbolic:
    """The numbers of `base`, and also polynomials in so many unknowns."""

    def __init__(self, base: Reals, count: int) -> None:
        if count > MAX_UNKNOWNS:
            raise Unsettled(f"it ranges over more than {MAX_UNKNOWNS} numbers")
        self.base, self.unknowns = base, tuple(fmpq_mpoly_ctx.get(("u", count)).gens())
        self._point: Integers = ()
        self._decisions: dict[Integers, int] = {}
        own: Mapping[str, Callable[..., Any]] = {
            **{sign: partial(_ring, operation) for sign, operation in RING.items()},
            "*": self._times,
            "/": lambda a, b: self._times(a, base.operations["/"](fmpq(1), _constant(b))),
            "^": self._power,
            "abs": lambda a: a if isinstance(a, Root) else self._times(a, fmpq(self._sign(a))),
            "sign": lambda a: fmpq(self._sign(a)),
            "max": lambda *args: reduce(lambda a, b: a if self.compare(a, b) != -1 else b, map(_exact, args)),
            "min": lambda *args: reduce(lambda a, b: a if self.compare(a, b) != 1 else b, map(_exact, args)),
            SAFE_ROOT: lambda a: Root(_polynomial(a)),
        }
        self.operations = {name: _either(plain, own.get(name)) for name, plain in base.operations.items()}

    def number(self, value: int | Fraction) -> Any:
        return self.base.number(value)

    def integer(self, value: Any) -> int:
        return self.base.integer(_constant(value))

    def compare(self, a: Any, b: Any) -> int | None:
        return self._sign(self.excess(a, b)) if _varies(a) or _varies(b) else self.base.compare(a, b)

    def excess(self, a: Any, b: Any) -> Any:
        """A polynomial with the sign of a - b."""
        if not (isinstance(a, Root) or isinstance(b, Root)):
            return _ring(sub, a, b)
        for other, sign in ((a, -1), (b, 1)):
            if not isinstance(other, Root) and self._sign(other) < 0:
                return fmpq(sign)
        return _ring(sub, self._power(a, fmpq(2)), self._power(b, fmpq(2)))

    def explore(self, compute: Callable[[], T]) -> dict[Cell, T]:
        planes, runs = [(0,) * len(self.unknowns) + (1,)], list[tuple[dict[Integers, int], T]]()
        while len(planes) <= MAX_PLANES:
            results = {cell: self._at(cell.point, compute, runs) for cell in cells(tuple(planes))}
            if not (new := sorted({plane for decisions, _ in runs for plane in decisions} - set(planes))):
                return results
            planes += new
        raise Unsettled(f"its pieces have more than {MAX_PLANES} borders")

    def _at(self, point: Integers, compute: Callable[[], T], runs: list[tuple[dict[Integers, int], T]]) -> T:
        check_time()
        for decisions, result in runs:
            if all(side(plane, point) == sign for plane, sign in decisions.items()):
                return result
        self._point, self._decisions = point, {}
        result = compute()
        runs.append((self._decisions, result))
        return result

    def affine(self, value: Any) -> Vector:
        """Its coefficients, and last its constant."""
        row = [fmpq(0)] * (len(self.unknowns) + 1)
        for (k,), coefficient in self._terms(value, 1):
            row[k] = coefficient
        return tuple(row)

    def quadratic(self, value: Any) -> Matrix:
        """The symmetric form in homogeneous coordinates."""
        form = [[fmpq(0)] * (len(self.unknowns) + 1) for _ in range(len(self.unknowns) + 1)]
        for (i, j), coefficient in self._terms(value, 2):
            form[i][j] = form[j][i] = coefficient / (1 + (i != j))
        return tuple(map(tuple, form))

    def _terms(self, value: Any, degree: int) -> list[tuple[Sequence[int], Any]]:
        """Each with the unknowns that it multiplies, filled up with the homogeneous one."""
        terms = _polynomial(value).terms() if _varies(value) else [((), _exact(value))]
        factors = [([k for k, power in enumerate(powers) for _ in range(power)], c) for powers, c in terms]
        if any(len(unknowns) > degree for unknowns, _ in factors):
            raise Unsettled(_TOO_CURVED)
        return [(unknowns + [len(self.unknowns)] * (degree - len(unknowns)), c) for unknowns, c in factors]

    def _sign(self, value: Any) -> int:
        if not _varies(value):
            return int(_exact(value) > 0) - int(value < 0)
        row = self.affine(value)
        common, way = lcm(*(int(x.q) for x in row)), 1 if next(x for x in row if x != 0) > 0 else -1
        plane = reduced([int(x * common * way) for x in row])
        self._decisions[plane] = side(plane, self._point)
        return way * self._decisions[plane]

    def _times(self, a: Any, b: Any) -> Any:
        root, other = (a, b) if isinstance(a, Root) else (b, a)
        if not isinstance(root, Root):
            return _ring(mul, a, b)
        if isinstance(other, Root) and other.square == root.square:
            return root.square
        if not isinstance(other, Root) and (_varies(other) or self._sign(other) < 0):
            raise Unsettled(_TOO_CURVED)
        square = _ring(mul, root.square, self._power(other, fmpq(2)))
        return Root(square) if _varies(square) else square

    def _power(self, base: Any, exponent: Any) -> Any:
        if not (type(exponent) is fmpq and exponent.q == 1 and 0 <= exponent <= 8):
            raise Unsettled(_TOO_CURVED)
        return reduce(self._times, [base] * int(exponent), fmpq(1))


def _varies(value: Any) -> bool:
    return type(value) in (fmpq_mpoly, Root) or (type(value) is tuple and any(map(_varies, value)))


def _either(plain: Callable[..., Any], own: Callable[..., Any] | None) -> Callable[..., Any]:
    def operation(*args: Any) -> Any:
        for arg in args:
            if type(arg) is not fmpq and _varies(arg):
                return own(*args) if own else _constant(arg)
        return plain(*args)

    return operation


def _ring(operation: Callable[..., Any], *args: Any) -> Any:
    result = operation(*map(_polynomial, args))
    return fmpq(result.leading_coefficient()) if isinstance(result, fmpq_mpoly) and result.is_constant() else result


def _constant(value: Any) -> Any:
    if _varies(value):
        raise Unsettled(_TOO_CURVED)
    return value


def _exact(value: Any) -> Any:
    return value if isinstance(value, Root) else _polynomial(value)


def _polynomial(value: Any) -> Any:
    if type(value) not in (fmpq, fmpq_mpoly):
        raise Unsettled(_TOO_CURVED)
    return value
