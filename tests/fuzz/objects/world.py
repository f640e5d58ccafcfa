"""The expressions of a claim with objects, at a witness as it is written. It imports nothing of lemmacheck."""

import ast
import warnings
from dataclasses import replace
from fractions import Fraction
from functools import cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import quad

from ..arithmetic import MP, Missing, Unclear, is_exact, order, require, rounded, whole
from ..plain import STEP, Written, parse
from . import linear
from .families import Families, indices
from .linear import ONE, ZERO, array, dot, minus, over, plus, product, same, square, times, total
from .shapes import Map

MAX_WORK = 400_000  # nodes, of which one with a long vector counts as several

_OF_MATRICES = {
    "transpose": np.transpose,
    "inverse": linear.inverse,
    "det": linear.det,
    "trace": lambda A: total(A.diagonal()),
    "eigmin": lambda A: linear.eigenvalue(A, 0),
    "eigmax": lambda A: linear.eigenvalue(A, -1),
}
_OPERATORS = {ast.Add: plus, ast.Sub: minus, ast.Mult: product, ast.Div: over}


class Moving(NamedTuple):
    """The argument of a function whose gradient is being found."""

    point: Any


class World(Families):
    """A subclass says what `truth` and `may_have` are."""

    def _formula(self, word, **parts):
        return replace(formula(type(self), word, self.dim, **parts))  # a copy, as two functions may share a formula

    def value(self, node, local):
        self.work, self.terms = self.work + 1 + self.dim // 4, 0
        if self.work > MAX_WORK:
            raise Unclear
        match node:
            case ast.Name(name) if isinstance(local.get(name), Moving):
                return local[name].point if self.shift is None else plus(local[name].point, self.shift)
            case ast.Name() | ast.Subscript() if place := self.place(node, local):
                return self.element(*place)
            case ast.Name(name) if name in self.macros and name not in local:
                return self.defined(*self.macros[name])
            case ast.Name("identity"):
                return linear.identity(self.dim)
            case ast.Subscript(whole_value):
                at = [whole(self.value(index, local)) - 1 for index in indices(node)]
                found = self.spread(self.value(whole_value, local), len(at))
                require(all(0 <= j < self.dim for j in at))
                return found[tuple(at)]
            case ast.BinOp(ast.Call(ast.Name("norm"), [v]), ast.Pow(), ast.Constant(2)):
                return square(u) if np.ndim(u := self.value(v, local)) < 2 else linear.norm(u) ** 2
            case ast.BinOp(left, ast.Pow(), right):
                a, b = self.value(left, local), self.value(right, local)
                return linear.power(a, b) if np.ndim(a) else super().value(_POWER, {"a": a, "b": b})
            case ast.BinOp(left, operator, right):
                return _OPERATORS[type(operator)](self.value(left, local), self.value(right, local))
            case ast.Call(function, [u]) if self._is_object(function, local):
                return self._applied(self.value(function, local), u, local)
        return super().value(node, local)

    def _is_object(self, node, local):
        return not isinstance(node, ast.Name) or node.id in self.families

    def spread(self, x, axes=1):
        return x if np.ndim(x) else np.full((self.dim,) * axes, x, dtype=object)

    def vector(self, node, local):
        u = self.spread(self.value(node, local))
        if self.shift is None and is_exact(*u):
            self.visited[tuple(u)] = u
        return u

    def _applied(self, f, argument, local):
        """Under `grad`, a declared function is its tangent, as the chain rule has it."""
        with self.changed(shift=None):
            value = f.value(u := self.vector(argument, local))
        if self.shift is None or same(moved := minus(self.vector(argument, local), u), ZERO):
            return value
        return plus(value, dot(f.field(u), moved))

    def defined(self, parameters, body, at_kinks=False):
        def value(u):
            return self.value(body, {parameters[0]: u})

        def field(u):
            return found if np.ndim(found := value(u)) else self._gradient(lambda: value(Moving(u)), at_kinks)

        return Map(value, field, is_declared=False)

    def _gradient(self, value, at_kinks):
        """By central differences, with each branch held. They are exact for a quadratic."""

        def quotient(step, direction):
            ends = []
            for way in (step, -step):
                with self.changed(shift=direction * way):
                    ends.append(value())
            return over(minus(*ends), 2 * step)

        def slope(direction):
            fine = quotient(STEP, direction)
            return fine if is_exact(fine) and (at_kinks or fine == quotient(2 * STEP, direction)) else rounded(fine)

        with self.changed(is_smooth=True):
            try:
                slopes = array([slope(e) for e in linear.identity(self.dim)])
            except Missing:
                raise Unclear from None
            if not (self.is_smooth or at_kinks):
                raise Unclear
        return slopes

    def _call(self, name, args, local):
        if name in ("sum", "integral") and isinstance(args[0], ast.Set):
            return self._accumulated(name, args, local)
        if name in ("abs", "max", "min") and self.shift is not None:
            return self._held(name, args, local)
        if name in self.macros:
            return super()._call(name, args, local)
        match name, args:
            case "if_", [condition, a, b]:
                with self.changed(shift=None):
                    taken = self.truth(condition, local)
                return self.value(a if taken else b, local)
            case "vector", [ast.Name(j), body]:
                return array([self.value(body, {**local, j: Fraction(k + 1)}) for k in range(self.dim)])
            case "E" | "P", [body, *time]:
                paths = self.alike(whole(self.value(time[0], local))) if time else self.paths
                return self._mean(self.value if name == "E" else self.truth, body, local, paths)
            case "norm", [v, *p]:
                if _may_be_kink(u := self.value(v, local), bool(p)) and self.shift is not None:
                    raise Unclear
                return linear.norm(u, *(None if _is_infinite(each) else self.value(each, local) for each in p))
            case "grad" | "project" | "lmo" | "prox" | "resolvent", [subject, u, *step]:
                return self._form(name, self.value(subject, local), self.vector(u, local), step, local)
            case "dot" | "outer", [u, v]:
                u, v = self.spread(self.value(u, local)), self.spread(self.value(v, local))
                return dot(u, v) if name == "dot" else times(u[:, None], v)
            case "sqrt", [body]:
                x = self.value(body, local)
                return linear.matrix_root(x) if np.ndim(x) else super()._call(name, [_POWER.left], {"a": x})
            case _, [A] if name in _OF_MATRICES:
                return _OF_MATRICES[name](self.spread(self.value(A, local), 2))
        return super()._call(name, args, local)

    def _form(self, name, subject, u, step, local):
        if not step:
            with self.changed(shift=None):
                return getattr(subject, name.replace("grad", "field"))(u)
        require(order(s := self.value(step[0], local)) > 0)
        require(self.may_have(subject, "convex" if name == "prox" else "monotone"))
        self.is_presuming = True
        try:
            return subject.resolvent(u, s)
        except Missing:
            raise Unclear from None

    def _held(self, name, args, local):
        """The branch that is taken before the shift: the first at a tie."""

        def options():
            if isinstance(args[0], ast.Set):
                return [self.value(args[3], each) for each in self.instances(args, local)]
            values = [self.value(arg, local) for arg in args]
            return [values[0], -values[0]] if name == "abs" else values

        def best(values):
            require(values)
            way = -1 if name == "min" else 1
            return reduce(lambda k, j: j if order(values[j], values[k]) == way else k, range(len(values)))

        with self.changed(shift=None):
            k = best(still := options())
        if sum(x == still[k] for x in still) > 1:
            self.is_smooth = False
            if isinstance(args[0], ast.Set):
                raise Unclear
        return options()[k]

    def _mean(self, read, body, local, paths):
        terms = []
        for path in paths:
            with self.changed(path=path):
                terms.append(times(self.probabilities[path], read(body, local) * ONE))
        return over(total(terms), sum(self.probabilities[path] for path in paths))

    def _accumulated(self, name, args, local):
        """A series or an integral is found to a few digits, and is never known to lack a value."""
        if name == "sum" and not _is_infinite(args[2]):
            return total(self.value(args[3], each) for each in self.instances(args, local))

        def term(x):
            return self.value(args[3], {**local, args[0].elts[0].id: Fraction(x)})

        self.is_rough = True
        if name == "sum":
            first = whole(self.value(args[1], local))
            head, tail = (list(map(term, range(first + k, first + k + 20))) for k in (0, 20))
            if any(abs(x) > 1e-8 for each in tail[10:] for x in np.ravel(each)):
                raise Unclear
            return times(total(head + tail), MP.one)
        lo, hi = (
            _is_infinite(end) * np.inf if _is_infinite(end) else float(self.value(end, local)) for end in args[1:3]
        )
        try:
            with warnings.catch_warnings(action="error"):
                size, value = (quad(lambda x, f=f: float(f(term(x))), lo, hi, limit=20)[0] for f in (abs, _itself))
        except (Missing, Warning, OverflowError):
            raise Unclear from None
        if not 1e-4 < size < 1e4 or lo > hi:  # the nodes may have missed a peak
            raise Unclear
        return MP.mpf(value)


_POWER = parse("a^b")


def _may_be_kink(u, has_order):
    sizes = sorted([ZERO, *np.abs(np.ravel(u))], key=rounded)
    return any(abs(minus(a, b)) < 1e-9 for a, b in (pairwise(sizes) if has_order else [(ZERO, sizes[-1])]))


def _itself(x):
    return x


def _is_infinite(node):
    return {"inf": 1, "-inf": -1}.get(ast.unparse(node), 0)


@cache
def formula(kind_of_world, word, dim, formula, grad=None):
    """Without `grad`, the gradient is that of the branch which the formula takes."""
    space = kind_of_world(Written(""), {"dim": dim})

    def remembered(compute):
        @cache
        def at(point):
            space.work = 0
            return compute(array(point))

        return lambda u: at(tuple(u))

    own = space.defined(["u"], parse(formula), at_kinks=True)
    if word == "function" and grad is None:
        return Map(remembered(own.value), remembered(own.field))
    slope = space.defined(["u"], parse(grad or formula))
    field = remembered(lambda u: space.spread(slope.value(u)))
    return Map(remembered(own.value) if word == "function" else field, field)
