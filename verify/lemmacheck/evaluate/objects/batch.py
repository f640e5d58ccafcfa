"""The forms for vectors, matrices, functions, operators and sets, in float64 batches."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from lemmacheck.evaluate import cost, linear
from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.comparison import compared, extent
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import OPERATIONS, REDUCTIONS, Array, Frame, constant
from lemmacheck.evaluate.objects.probes import probes
from lemmacheck.evaluate.objects.recipe import BELOW, INSIDE, MOVED, OBJECT, Recipe
from lemmacheck.evaluate.objects.sequences import SequenceBatch
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient
from lemmacheck.language.links import spelled_out
from lemmacheck.language.means import means
from lemmacheck.language.statement import DIM, TRUE, Link, Statement
from lemmacheck.language.tree import (
    AND,
    APPLY,
    COORDINATE,
    RELATIONS,
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Name,
    Range,
    Reduce,
    map_children,
    walk,
)

_EACH, _INDEX = "#each", "#index"  # every coordinate, and every index of one, on an axis in front
_METHODS = {"grad": "slope", "prox": "resolvent", INSIDE: "project", **{n: n for n in ("resolvent", "project", "lmo")}}
_SWEEPS, _HALVINGS = 5, 44


def batch_evaluation(statement: Statement, batch: Batch, work: Work, shaken: bool = False) -> BatchEvaluation:
    if isinstance(statement, Recipe):
        return ObjectBatch(statement, batch, work, shaken)
    return BatchEvaluation(statement, batch, work, shaken)


class ObjectBatch(SequenceBatch):
    """A function, an operator or a set is the packed parts of its model."""

    def _compute(self, node: Expr, frame: Frame) -> Array:
        found = self._form(node, frame)
        if found.ndim > 2 and node.kind in (Kind.VECTOR, Kind.MATRIX):
            each = self.layout.dim if node.kind is Kind.MATRIX else 1
            self.work.judging += cost.JUDGE_ENTRY * each * found.size / found.shape[-1] * (self._ways or 1)
        return found

    def _form(self, node: Expr, frame: Frame) -> Array:
        dim = self.layout.dim
        match node:
            case Call(name, (first, *rest)) if (on := _TABLES.get(first.kind)) and name in on:
                self.work.add(cost.ON_MATRICES if first.kind is Kind.MATRIX else cost.ON_VECTORS, self.width * dim**2)
                return on[name](
                    self.value(first, frame),
                    *(self.steady(arg, frame) if name == "^" else self.value(arg, frame) for arg in rest),
                )
            case Call(name, (Lambda() as own, u, *s)) if name in (APPLY, "prox", "resolvent"):
                at = self.value(u, frame)
                return (
                    self._at(own, at, frame)
                    if name == APPLY
                    else self._resolvent(own, at, self.value(s[0], frame), frame)
                )
            case Call(name, (f, *args)) if name in _METHODS or name == APPLY:
                return self._by_model(name, f, [self.value(arg, frame) for arg in args], frame)
            case Call(name, (whole, *indices)) if name == COORDINATE:
                found = self.value(whole, frame)
                for index in indices:
                    found = _coordinate(found, self.steady(index, frame))
                return found
            case Call("vector", (_, Lambda() as entry)):
                return self._vector(entry, frame)
            case Reduce(name, Range(j, lo, hi), body) if (lo, hi) == (TRUE, DIM) and _at_once(body, j):
                return np.asarray(REDUCTIONS[name][0].reduce(self._vector(Lambda(Name(j), body), frame)))
            case Reduce("sum", _, _) if not node.kind.is_scalar:
                return super()._compute(node, frame) + np.zeros((*self.layout.front("", node.kind), 1, 1))
            case Call(name, (only,)) if name in (_EACH, BELOW):
                return self.value(only, frame)
            case Call(name, _) if name in (OBJECT, MOVED):
                return self._object(node, frame)
            case Call(name, _) if name in _CONSTANTS:
                return np.asarray(_CONSTANTS[name](dim), float)[..., None, None]
            case Call(name, (first, *_)) if (
                node.kind is Kind.TRUTH and name != AND and not (name in RELATIONS and first.kind.is_scalar)
            ):
                return 1 - np.sign(np.maximum(self.excess(node, frame) - 1e-11, 0))
            case Call("if", (condition, a, b)) if (
                truth := self.value(condition, frame)
            ).size == 1 and truth.item() >= 0:
                return self.value(a if truth.item() else b, frame)
        return super()._compute(node, frame)

    def _vector(self, entry: Lambda, frame: Frame) -> Array:
        if body := _at_once(entry.body, entry.parameter.name):
            found = self.value(body, frame)
            return np.broadcast_to(found, (self.layout.dim, *found.shape[-2:]))
        every = np.arange(1.0, self.layout.dim + 1)[:, None, None]
        return self._for_each(entry.body, {entry.parameter.name: every}, frame, self.value)

    def _for_each(self, body: Expr, arguments: Mapping[str, Array], frame: Frame, evaluate: Any) -> Array:
        """The arguments have an axis of their own before the rows, and so has the result."""
        outer = {name: at[..., None, :, :] for name, at in frame.indices.items() if name in body.free}
        count, rows = np.broadcast_shapes(*(at.shape[-3:-1] for at in (outer | dict(arguments)).values()))
        self.reserve(count * rows)

        def flat(at: Array) -> Array:
            front, width = at.shape[:-3], at.shape[-1]
            return np.broadcast_to(at, (*front, count, rows, width)).reshape(*front, count * rows, width)

        found = evaluate(body, Frame({name: flat(at) for name, at in (outer | dict(arguments)).items()}))
        found = np.broadcast_to(found, (*found.shape[:-2], count * rows, found.shape[-1]))
        return found.reshape(*found.shape[:-2], count, rows, -1)

    def _at(self, function: Lambda, u: Array, frame: Frame) -> Array:
        if self._ways > 1 and u.shape[-1] > 1 and means(function.body):
            return self._holding(function, u, frame)
        return self.value(function.body, Frame({**frame.indices, function.parameter.name: u}))

    def _holding(self, function: Lambda, u: Array, frame: Frame) -> Array:
        """A mean inside does not average over the argument. So the value of each path is tried on all of them."""
        paths = self._ways
        each = np.tile(np.moveaxis(u.reshape(*u.shape[:2], paths, -1), 2, 1), paths)
        found = self._for_each(function.body, {function.parameter.name: each}, frame, self.value)
        own = np.diagonal(found.reshape(*found.shape[:-1], paths, -1), axis1=-4, axis2=-2)
        return own.swapaxes(-1, -2).reshape(*own.shape[:-2], self.width)

    def _resolvent(self, function: Lambda, u: Array, s: Array, frame: Frame) -> Array:
        """By bisection in one coordinate after another. That is rough, and may not converge; the judge is exact."""
        try:
            is_operator = function.kind is Kind.OPERATOR
            field = (
                function
                if is_operator
                else Lambda(function.parameter, gradient(function.body, function.parameter, kinks=False))
            )
        except FormulaError:
            return np.nan * u
        v = u + 0 * s * self._at(field, u, frame)
        for j in list(range(len(u))) * (1 if len(u) == 1 else _SWEEPS):
            step = np.abs(v + s * self._at(field, v, frame) - u)[j]
            for _ in range(_HALVINGS):
                step, v = step / 2, v.copy()
                v[j] -= step * np.sign((v + s * self._at(field, v, frame) - u)[j])
        return np.where(s > 0, v, np.nan)

    def _by_model(self, name: str, f: Expr, args: list[Array], frame: Frame) -> Array:
        model, packed = self.layout.model(f), self.value(f, frame)
        method = _METHODS.get(name) or ("value" if f.kind is Kind.FUNCTION else "slope")
        found: Array = getattr(model, method)(model.parts(packed), *args)
        self.work.add(
            cost.MODEL_SOLVING if method in ("resolvent", "project") else cost.MODEL,
            len(packed) * found.size / len(args[0]),
        )
        self.work.judging += (
            cost.JUDGE_MODEL * found.shape[-2] * (self._ways or 1) * (model.cells if method == "resolvent" else 1)
        )
        return np.where(args[1] > 0, found, np.nan) if args[1:] else found

    def _object(self, node: Call, frame: Frame) -> Array:
        model, (first, *rest) = self.layout.model(node), (self.steady(arg, frame) for arg in node.args)
        if node.function == MOVED:
            return np.asarray(model.moved(first, *rest))
        packed: Array = model.packed(dict(zip(model.given, (first, *rest), strict=True)))
        self.work.add(cost.MODEL_BUILDING, packed.size)
        self.work.judging += cost.JUDGE_CELL * (model.cells + 2) * model.dim * max(1, model.dim / 2) * packed.shape[-2]
        return packed

    def excess(self, truth: Expr, frame: Frame) -> Array:
        """How far it seems from holding, against the size of its terms. What only the judge can tell seems to hold."""
        match truth:
            case Call("forall", _):
                return self._everywhere(truth, frame)
            case Call(name, (left, right)) if name in RELATIONS:
                gap = np.subtract(*compared(self, link := Link((), left, name, right), frame)) / extent(
                    self, link, frame
                )
                return np.asarray(np.abs(gap) if name == "=" else 1.0 * (gap == 0) if name == "!=" else gap)
            case Call(name, _) if name != AND and (meaning := spelled_out(truth)):
                return np.asarray(np.maximum.reduce(np.broadcast_arrays(*(self.excess(m, frame) for m in meaning))))
            case Call("differentiable" | "uniform" | "independent", _):
                return constant(0)
        return 1 - self.value(truth, frame)

    def _everywhere(self, truth: Expr, frame: Frame) -> Array:
        """A second variable is tried at the neighbour of the first."""
        marks, arguments = self._marks(truth), dict[str, Array]()
        while isinstance(truth, Call) and truth.function == "forall" and isinstance(each := truth.args[0], Lambda):
            is_vector = each.parameter.kind is Kind.VECTOR
            points = np.roll(probes(marks * is_vector, self.layout.dim if is_vector else 1), len(arguments), axis=1)
            for K in truth.args[1:]:
                model: Any = self.layout.model(K)
                points = model.project(model.parts(self.value(K, frame)[:, None]), points)
            arguments[each.parameter.name], truth = points if is_vector else points[0], each.body
        most = max(points.shape[-3] for points in arguments.values())
        arguments = {name: points.take(range(most), axis=-3, mode="wrap") for name, points in arguments.items()}
        return np.asarray(np.fmax.reduce(self._for_each(truth, arguments, frame, self.excess)))

    def _marks(self, truth: Expr) -> list[Array]:
        """The claim's own points, and the places at which its functions change their form."""
        marks: list[Array] = []
        for node in walk(truth):
            if (
                isinstance(node, Element)
                and not node.index.free
                and node.kind not in (Kind.INT, Kind.REAL, Kind.MATRIX)
            ):
                found, model = self.value(node, self.top), None if node.kind is Kind.VECTOR else self.layout.model(node)
                marks += model.landmarks(model.parts(found)) if model else [found]
        return marks


_TABLES = {Kind.VECTOR: linear.ON_VECTORS, Kind.MATRIX: linear.ON_MATRICES}
_CONSTANTS: dict[str, Any] = {
    "0 vector": np.zeros,
    "0 matrix": lambda dim: np.zeros((dim, dim)),
    "identity": np.eye,
    "kink": lambda dim: np.full(dim, np.nan),
    "inf": lambda _: np.inf,
    _INDEX: lambda dim: np.arange(1, dim + 1),
}


def _coordinate(whole: Array, j: Array) -> Array:
    is_there = (j >= 1) & (j <= len(whole)) & (j % 1 == 0)
    at = np.where(is_there, j - 1, 0).astype(int)
    if j.size == 1:
        return np.asarray(whole[at.item()] if is_there.all() else np.nan * whole[0])
    rows, width = np.broadcast_shapes(whole.shape[-2:], j.shape)
    at = np.broadcast_to(at, (1, *whole.shape[1:-2], rows, width))
    return np.where(
        is_there, np.take_along_axis(np.broadcast_to(whole, (*whole.shape[:-2], rows, width)), at, 0)[0], np.nan
    )


@lru_cache(maxsize=1024)
def _at_once(body: Expr, j: str) -> Expr | None:
    """The body for all coordinates j together, if it only combines coordinates of that index."""

    def whole(node: Expr) -> Expr:
        match node:
            case _ if j not in node.free:
                return node
            case Name():
                return Call(_INDEX, (DIM,), kind=Kind.INT)
            case Call(name, (vector, Name(index))) if name == COORDINATE and index == j and j not in vector.free:
                return Call(_EACH, (vector,))
            case Call(name, args) if name in (*OPERATIONS, BELOW) and all(
                arg.kind in (Kind.INT, Kind.REAL, Kind.TRUTH) for arg in args
            ):
                return map_children(node, whole)
        raise LookupError

    try:
        return whole(body) if body.kind in (Kind.INT, Kind.REAL, Kind.TRUTH) else None
    except LookupError:
        return None
