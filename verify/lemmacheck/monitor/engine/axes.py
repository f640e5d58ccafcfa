"""Series with more axes than time: the coordinates of vectors and matrices, and indices over fixed ranges.

Counted from the end, the axes are time, a vector's coordinate or a matrix's column, a matrix's row, and then one for
each nested index. An axis along which nothing changes may have length 1, or be missing.
"""

from collections.abc import Container
from functools import partial
from math import prod
from typing import Any

import numpy as np

from lemmacheck.language.kinds import INFINITY, coordinate, new_index
from lemmacheck.language.tree import (
    COORDINATE,
    Call,
    Expr,
    Kind,
    Lambda,
    Name,
    Number,
    Range,
    Reduce,
    call,
    number,
    substitute,
)
from lemmacheck.monitor.engine.allowances import EPSILON, UNDERFLOW, Blurred, Rules
from lemmacheck.monitor.engine.program import Offsets, Program, Unsupported, whole

RANKS = {Kind.VECTOR: 1, Kind.MATRIX: 2}

_COLUMN, _ROW, _FIRST_INDEX = -2, -3, -4
_WIDEST = 2**22  # numbers in one step of one series
_HIGHEST_POWER = 64


class AxisRules(Rules):
    """In float64."""

    def __init__(self, is_lenient: bool, dim: int) -> None:
        super().__init__(is_lenient)
        self.dim = dim
        self.functions |= {
            "an index": lambda axis, lo, hi: self.exact(np.arange(lo, hi + 1).reshape(-1, *[1] * (-axis - 1))),
            "along sum": self._sum,
            "along max": partial(_extreme, 1),
            "along min": partial(_extreme, -1),
            "as a vector": _as_vector,
            "a coordinate": self._coordinate,
            "most unequal": lambda gap: _most_unequal(self._padded(gap, _ROW)),
            "largest entry": lambda gap: _extreme(1, _extreme(1, self.functions["abs"](gap), _COLUMN, 1), _ROW, 1),
            "dot": lambda u, v: self._sum(self.functions["*"](u, v), _COLUMN, dim),
            "outer": lambda u, v: self.functions["*"](self._transpose(u), v),
            "transpose": self._transpose,
            "A*B": self._product,
            "A*u": lambda A, u: self._transpose(self._product(A, self._transpose(u), columns=1)),
            "identity": lambda _: self.exact(np.eye(dim)[..., None]),
            **dict.fromkeys(("0 vector", "0 matrix"), lambda _: self.exact([0])),
        }

    def _padded(self, series: Blurred, axis: int) -> Blurred:
        return series.spread(*[1] * -axis)

    def _transpose(self, series: Blurred) -> Blurred:
        return self._padded(series, _ROW).arranged(lambda x: x.swapaxes(_ROW, _COLUMN))

    def _sum(self, terms: Blurred, axis: int, count: int) -> Blurred:
        value, size, error, _ = _along(terms, axis, count).arranged(lambda x: x.sum(axis, keepdims=True))
        return self.blurred(value, error + size * (count * EPSILON), terms.denominator)

    def _coordinate(self, series: Blurred, j: Blurred, axis: int) -> Blurred:
        exists = (j.error == 0) & (j.size % 1 == 0) & (j.value >= 1) & (j.value <= self.dim)
        series = self._padded(_along(series, axis, self.dim), -j.size.ndim)
        at = np.where(exists, j.value - 1, 0).astype(np.intp)[(None,) * (series.size.ndim - j.size.ndim)]
        is_whole = np.isfinite(series.error).all(axis, keepdims=True)
        return series.arranged(lambda x: np.take_along_axis(x, at, axis)).given(exists & is_whole)

    def _product(self, a: Blurred, b: Blurred, columns: int | None = None) -> Blurred:
        a = a.spread(self.dim, self.dim, 1).arranged(lambda x: np.moveaxis(x, -1, -3))
        b = b.spread(self.dim, columns or self.dim, 1).arranged(lambda x: np.moveaxis(x, -1, -3))
        error = _times(a.size, b.error + b.size * (self.dim * EPSILON)) + _times(a.error, b.size + b.error)
        product = self.blurred(_times(a.value, b.value), error + self.dim * UNDERFLOW, a.denominator * b.denominator)
        is_whole = [np.isfinite(factor.error).all((-2, -1), keepdims=True) for factor in (a, b)]
        return product.given(is_whole[0] & is_whole[1]).arranged(lambda x: np.moveaxis(x, -3, -1))


class AxisProgram(Program):
    """A source of numbers sets `dim`, tells `counted` of every node, and sends fixed ranges `along_axis`."""

    dim: int

    def __init__(self, functions: Container[str]) -> None:
        super().__init__(functions)
        self.axes: dict[str, tuple[int, int, int]] = {}  # for each index, its axis and its ends

    def series(self, node: Expr, offsets: Offsets) -> int:
        match node:
            case Name(name) if name in self.axes:
                return self.place("an index", detail=self.axes[name])
            case Call("vector", (_, Lambda(j, body))):
                index = self.index(self._coordinates(j), node)
                entries = self.series(substitute(body, {j.name: index}), offsets)
                return self.place("as a vector", entries, detail=(self.axes[index.name][0],))
            case Call(function, (part, *indices)) if function == COORDINATE:
                place = self.series(part, offsets)
                for axis, at in zip((_COLUMN, _ROW), reversed(indices), strict=False):
                    place = self.place("a coordinate", place, self.series(at, offsets), detail=(axis,))
                return place
            case Call("=" | "!=" as relation, (a, b)) if not a.kind.is_scalar:
                return self.place(f"{relation} 0", self.place("most unequal", self.series(call("-", a, b), offsets)))
            case Call("*", (a, b)) if a.kind is Kind.MATRIX and not b.kind.is_scalar:
                name = "A*u" if b.kind is Kind.VECTOR else "A*B"
                return self.place(name, self.series(a, offsets), self.series(b, offsets))
            case Call("^", (A, Number(k))) if A.kind is Kind.MATRIX and k in range(1, _HIGHEST_POWER + 1):
                return self._combined("A*B", [self.series(A, offsets)] * int(k))
            case Call("^" | "sqrt" | "norm", (A, *_)) if A.kind is Kind.MATRIX:
                raise Unsupported
            case Call("^", (Call("norm", (v,)), Number(2))) if v.kind is Kind.VECTOR:
                return self.series(Call("dot", (v, v)), offsets)
            case Call("norm", (v,)):
                return self.place("sqrt", self.series(Call("dot", (v, v)), offsets))
            case Call("norm", (v, order)):
                return self._norm(v, order, offsets)
            case Call("trace", (A,)):
                j = new_index(A)
                return self.series(Reduce("sum", self._coordinates(j), Call(COORDINATE, (A, j, j))), offsets)
        return super().series(node, offsets)

    def along_axis(self, node: Reduce, offsets: Offsets) -> int:
        if node.function == "prod" and node.kind is not Kind.TRUTH:
            raise Unsupported
        index = self.index(node.over, node)
        terms, (axis, lo, hi) = (
            self.series(substitute(node.body, {node.over.index: index}), offsets),
            self.axes[index.name],
        )
        return self.place(f"along {node.function.replace('prod', 'min')}", terms, detail=(axis, hi + 1 - lo))

    def index(self, over: Range, *within: Expr) -> Name:
        """On the first axis beyond those that these nodes read."""
        lo, hi = whole(over.lo), whole(over.hi)
        taken = [self.axes[name][0] for node in within for name in node.free & self.axes.keys()]
        axis = min(taken, default=_FIRST_INDEX + 1) - 1
        if not 0 <= hi - lo < _WIDEST or max(-lo, hi) > 2**40 or axis < -20:
            raise Unsupported
        self.axes[name := f"axis {axis}, {lo}..{hi}"] = axis, lo, hi
        return Name(name, kind=Kind.INT)

    def counted(self, node: Expr, offsets: Offsets) -> None:
        lengths = (hi + 1 - lo for _, lo, hi in map(self.axes.__getitem__, node.free & self.axes.keys()))
        width = prod(lengths) * self.dim ** RANKS.get(node.kind, 0)
        if width > _WIDEST:
            raise Unsupported
        self.width = self.width if node.free.isdisjoint(offsets) else max(self.width, width)

    def _coordinates(self, j: Name) -> Range:
        return Range(j.name, number(1), number(self.dim))

    def _norm(self, v: Expr, order: Expr, offsets: Offsets) -> int:
        j = new_index(v, order)
        size, over = call("abs", coordinate(v, j)), self._coordinates(j)
        if order in (INFINITY, number(1)):
            return self.series(Reduce("max" if order == INFINITY else "sum", over, size), offsets)
        norm = call("^", Reduce("sum", over, call("^", size, order)), call("/", number(1), order))
        excess = self.series(call("-", order, number(1)), offsets)
        return self.place("provided", self.series(norm, offsets), excess, detail=">=")


def _most_unequal(gap: Blurred) -> Blurred:
    """The entry that is most certainly not 0. It is exactly 0 only if all are, and has a value only if all have."""
    certainty = np.where(gap.size + gap.error == 0, -1, gap.size / gap.error)
    certainty = np.where(np.isfinite(gap.error), certainty, np.nan)  # which `argmax` takes first
    for axis in (_ROW, _COLUMN):
        at = certainty.argmax(axis, keepdims=True)
        gap = gap.arranged(partial(np.take_along_axis, indices=at, axis=axis))
        certainty = np.take_along_axis(certainty, at, axis)
    return gap


def on_axes(shape: tuple[int, ...], elements: Any) -> Any:
    """Elements that were looked up one after another, arranged like their indices, which had this shape."""
    own, shape = elements.shape[:-1], (1,) * (-_ROW - len(shape)) + shape
    grid = elements.reshape((1,) * (2 - len(own)) + own + shape[:_ROW] + shape[-1:])
    return np.moveaxis(grid, (0, 1), (_ROW, _COLUMN))


def _along(series: Blurred, axis: int, count: int) -> Blurred:
    return series.spread(count, *[1] * (-axis - 1))


def _extreme(sign: int, terms: Blurred, axis: int, count: int) -> Blurred:
    """The error of a term that loses counts only by as much as it could win."""
    terms = _along(terms, axis, count)
    value = sign * (sign * terms.value).max(axis, keepdims=True)
    error = (terms.error - abs(value - terms.value)).max(axis, keepdims=True)
    return Blurred(value, abs(value), error, terms.denominator)


def _as_vector(entries: Blurred, axis: int) -> Blurred:
    return _along(entries, axis, 1).arranged(lambda x: x.swapaxes(axis, _COLUMN))


def _times(a: Any, b: Any) -> Any:
    """Matrices at each step. One that serves all steps multiplies their columns at once, which is far quicker."""
    if a.shape[-3] == 1 and b.shape[-1] == 1:
        return (a @ b.swapaxes(-1, -3)).swapaxes(-1, -3)
    return np.ascontiguousarray(a) @ np.ascontiguousarray(b)
