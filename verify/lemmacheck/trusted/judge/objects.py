"""An evaluation with vectors, matrices, functions, operators and sets, and the truth of their properties."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from typing import Any, Self

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient as gradient_of
from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.objects import Expression, FunctionTable, Hull, OperatorTable
from lemmacheck.language.statement import DIM, TRUE, Statement, Variable
from lemmacheck.language.tree import AND, APPLY, COORDINATE, RELATIONS, Call, Expr, Kind, Lambda, Name, Number, Reduce
from lemmacheck.trusted.judge.evaluation import Thunk, applied_to
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.families import FamilyEvaluation
from lemmacheck.trusted.judge.linear import Linear, Vector, entrywise, transpose
from lemmacheck.trusted.judge.reals import Undefined, Unsettled
from lemmacheck.trusted.judge.shapes import sets, tables
from lemmacheck.trusted.judge.shapes.everywhere import holds_everywhere, unknowns
from lemmacheck.trusted.judge.shapes.pieces import EXACT, Field, Landscape
from lemmacheck.trusted.judge.shapes.symbolic import Symbolic

_SPACE = Statement((Variable(DIM.name, Kind.INT),), (), (), (), ())  # all that the formula of a witness may read
_ANY = Name("'u", kind=Kind.VECTOR)

Shape = Expression | Lambda | FunctionTable | OperatorTable


class ObjectEvaluation(FamilyEvaluation):
    """A vector is a tuple, a matrix a tuple of rows, and a `let` function its own `Lambda`."""

    @property
    def dim(self) -> int:
        return self.integers[DIM.name]

    def lifted(self, reals: Any, *parameters: Name) -> Self:
        wider = super().lifted(reals, *parameters)
        wider.linear = Linear(reals)
        wider.__dict__.pop("_formulas", None)
        return wider

    def relates(self, relation: str, kind: Kind, left: Any, right: Any) -> bool | None:
        if kind not in (Kind.VECTOR, Kind.MATRIX):
            return super().relates(relation, kind, left, right)
        if relation in ("=", "!="):
            equal = self.linear.are_equal(left, right)
            return None if equal is None else equal == (relation == "=")
        smaller, larger = (left, right) if relation in ("<", "<=") else (right, left)
        return self.linear.precedes(smaller, larger, is_strict=relation in ("<", ">"))

    def _compile(self, node: Expr) -> Thunk:
        match node:
            case Lambda():
                return lambda: node
            case Call("vector", (_, Lambda() as entry)):
                at = self.function(entry)
                return self._remembered(node, lambda: tuple([at(j) for j in range(1, self._spent_dim() + 1)]))
            case Call("^", (Call("norm", (v,)), Number(k))) if v.kind is Kind.VECTOR and k > 0 and k % 2 == 0:
                return self.value(Call("^", (Call("dot", (v, v)), Number(k / 2))))  # which needs no root
            case Call("norm", (v, order)) if order == INFINITY:
                return applied_to(self.linear.p_norm, [self.value(v)], node)
            case Call("forall" | "minimises", _) if not isinstance(self.reals, Exact):
                return self._exactly(node)
            case Call("forall", _):
                return self._remembered(node, applied_to(lambda: self.reals.number(self._everywhere(node)), [], node))
            case Call("minimises", args):
                return self._remembered(node, applied_to(lambda: self.reals.number(self._minimises(*args)), [], node))
            case Call(name, args) if node.kind is Kind.TRUTH and name not in _DECIDED_ELSEWHERE:
                if not isinstance(self.reals, (Exact, Symbolic) if name == "in" else Exact):
                    return self._exactly(node)
                operation = lambda *values: self.reals.number(self._has(name, args[0].kind, *values))  # noqa: E731
            case Call() if found := self._operation_on_objects(node):
                operation = found
            case _:
                return super()._compile(node)
        return self._remembered(node, applied_to(operation, list(map(self.value, node.children)), node))

    def _spent_dim(self) -> int:
        self._spend(self.dim)
        return self.dim

    def _reduction(self, node: Reduce) -> Thunk:
        if node.kind not in (Kind.VECTOR, Kind.MATRIX):
            return super()._reduction(node)
        folded = self.fold(node.over, node.body.free, self.value(node.body), self.linear.add)
        return lambda: folded() or self._zero(node.kind)

    def _zero(self, kind: Kind) -> Any:
        return (self.linear.zero if kind is Kind.VECTOR else self._zero(Kind.VECTOR),) * self.dim

    def _operation_on_objects(self, node: Call) -> Callable[..., Any] | None:
        linear, kinds = self.linear, [arg.kind for arg in node.args]
        if node.function in ("+", "-", "neg", "*", "/", "^", "sqrt"):
            return None if node.kind.is_scalar else self._arithmetic(node.function, kinds)
        if node.function == "norm":
            return linear.spectral_norm if Kind.MATRIX in kinds else linear.p_norm if kinds[1:] else linear.norm
        operations: dict[str, Callable[..., Any]] = {
            APPLY: self._apply,
            COORDINATE: lambda whole, *indices: reduce(self._coordinate, indices, whole),
            "0 vector": lambda _: self._zero(Kind.VECTOR),
            "0 matrix": lambda _: self._zero(Kind.MATRIX),
            "identity": lambda _: linear.identity(self.dim),
            "kink": _kink,
            "dot": linear.dot,
            "outer": lambda u, v: tuple(linear.scale(x, v) for x in u),
            "transpose": transpose,
            "inverse": linear.inverse,
            "det": linear.det,
            "trace": lambda A: reduce(linear.plus, (row[k] for k, row in enumerate(A))),
            "eigmin": lambda A: linear.spectrum(A)[0],
            "eigmax": lambda A: linear.spectrum(A)[1],
            "grad": self._gradient,
            "prox": self._resolvent,
            "resolvent": self._resolvent,
            "project": lambda K, u: sets.project(linear, sets.as_interval(K), u),
            "lmo": lambda K, g: sets.lmo(linear, K, g),
        }
        return operations.get(node.function)

    def _arithmetic(self, sign: str, kinds: list[Kind]) -> Callable[..., Any]:
        linear = self.linear
        if sign in ("+", "-", "neg"):
            return lambda *operands: entrywise(linear.operations[sign], *operands)
        if sign == "/":
            return lambda a, b: linear.scale(linear.over(linear.one, b), a)
        if sign != "*":
            return linear.power if sign == "^" else linear.root
        if kinds[0].is_scalar or kinds[1].is_scalar:
            return linear.scale if kinds[0].is_scalar else lambda a, factor: linear.scale(factor, a)
        return linear.image if kinds[1] is Kind.VECTOR else linear.product

    def _coordinate(self, whole: Vector, index: Any) -> Any:
        if not 1 <= (j := self.reals.integer(index)) <= len(whole):
            raise Undefined(f"there is no coordinate {j}" if abs(j) < 10**9 else "there is no such coordinate")
        return whole[j - 1]

    @cached_property
    def _formulas(self) -> ObjectEvaluation:
        return ObjectEvaluation(_SPACE, {DIM.name: self.dim}, self.reals)

    def _apply(self, f: Shape, u: Vector) -> Any:
        if isinstance(f, Lambda | Expression):
            return self.function(f)(u) if isinstance(f, Lambda) else self._formulas.function(f.value)(u)
        return self.linear.of(f.values[tables.row(f, self.linear, u)])

    def _gradient(self, f: Expression | FunctionTable, u: Vector) -> Any:
        if isinstance(f, FunctionTable):
            return self.linear.of(f.gradients[tables.row(f, self.linear, u)])
        assert f.gradient is not None
        return self._formulas.function(f.gradient)(u)

    def _resolvent(self, f: Shape, u: Vector, s: Any) -> Any:
        if self.linear.sign(s) <= 0:
            raise Undefined("its step is not positive")
        if not isinstance(f, Lambda | Expression):
            return tables.resolvent(f, self.linear, u, s)
        landscape, field = self._pieces(f)
        if landscape and not landscape.is_continuous:
            raise Undefined("the function is not convex")
        refusal = "the function is not convex" if landscape else "the operator is not monotone"
        return field.resolvent(self.linear, u, s, refusal)

    def _pieces(self, f: Lambda | Expression) -> tuple[Landscape | None, Field]:
        if isinstance(f, Expression):
            return pieces_of(f, self.dim)
        if not isinstance(self.reals, Exact):
            raise Unsettled("the pieces of a `let` function are found only in exact numbers")
        return _explored(self, f)

    def _has(self, name: str, kind: Kind, subject: Any, *constants: Any) -> bool:
        if kind is Kind.VECTOR:
            return sets.contains(self.linear, sets.as_interval(constants[0]), subject)
        if kind is Kind.SET:
            return sets.has_diameter(self.linear, subject, *constants)
        if not isinstance(subject, Lambda | Expression):
            return tables.confirm(subject, self.linear, name, *constants)
        landscape, field = self._pieces(subject)
        if landscape and not landscape.is_continuous:
            return False
        if name == "lipschitz" and landscape:
            return field.is_bounded(*constants)
        if name in ("lipschitz", "smooth", "cocoercive"):
            return (field.is_cocoercive if name == "cocoercive" else field.is_lipschitz)(*constants)
        return field.is_continuous if name == "differentiable" else field.is_monotone(*constants)

    def _minimises(self, x: Expr, f: Expr, *within: Expr) -> bool:
        if any(self.value(Call("in", (x, K), kind=Kind.TRUTH))() == 0 for K in within):
            return False
        if isinstance(table := self.value(f)(), FunctionTable):
            return tables.confirm_minimiser(table, self.linear, self.value(x)())
        with suppress(Undefined, FormulaError):
            if self._is_stationary(x, f, *within):
                return True
        least = Call("<=", (Call(APPLY, (f, x)), Call(APPLY, (f, _ANY))), kind=Kind.TRUTH)
        return self._everywhere(Call("forall", (Lambda(_ANY, least), *within), kind=Kind.TRUTH))

    def _is_stationary(self, x: Expr, f: Expr, *within: Expr) -> bool:
        """It is convex by its form, and a subgradient at x is 0 or normal to the set. So its pieces are spared."""
        whole = f if isinstance(f, Lambda) else Lambda(_ANY, Call(APPLY, (f, _ANY)))
        if not self._is_convex_sum(whole.body, whole.parameter):
            return False
        step: Expr = Call("-", (x, Lambda(whole.parameter, gradient_of(whole.body, whole.parameter)).at(x)))
        step = Call("project", (within[0], step), kind=Kind.VECTOR) if within else step
        return bool(self.linear.are_equal(self.value(step)(), self.value(x)()))

    def _is_convex_sum(self, node: Expr, u: Name) -> bool:
        match node:
            case Call(name, (f, at)) if name == APPLY and at == u and u.name not in f.free:
                return bool(self.value(Call("convex", (f,), kind=Kind.TRUTH))() == 1)
            case Call("+", parts):
                return all(self._is_convex_sum(part, u) for part in parts)
            case Call("*", (weight, part)) | Call("/", (part, weight)) if u.name not in weight.free:
                return self._is_convex_sum(part, u) and self.linear.sign(self.value(weight)()) > 0
            case Reduce("sum", over, body) if u.name not in over.lo.free | over.hi.free:
                return False not in [self._is_convex_sum(body, u) for _ in self.instances([over])]
        return False

    def _everywhere(self, body: Expr) -> bool:
        parameters, domains = list[Name](), []
        while isinstance(body, Call) and body.function == "forall" and isinstance(inner := body.args[0], Lambda):
            if any(K.free & {p.name for p in parameters} for K in body.args[1:]) or inner.parameter in parameters:
                raise Unsettled("a set depends on what ranges outside it")
            parameters.append(inner.parameter)
            K = self.value(body.args[1])() if body.args[1:] else None
            domains.append((self.dim if inner.parameter.kind is Kind.VECTOR else 1, K))
            body = inner.body
        match body, domains:
            case Call("in", (point, outer)), [(_, Hull(vertices))] if (
                point in parameters and not outer.free & point.free
            ):
                whole = sets.as_interval(self.value(outer)())  # which is convex
                return all(sets.contains(self.linear, whole, vertex) for vertex in self.linear.of(vertices))
        is_plain = isinstance(body, Call) and body.function in RELATIONS and body.args[0].kind is not Kind.MATRIX
        relation, (left, right) = (body.function, body.args) if is_plain else ("=", (body, TRUE))  # type: ignore[union-attr]
        wider = self.lifted(symbolic := Symbolic(self.reals, max(1, sum(map(unknowns, domains)))), *parameters)

        def sides(points: list[Vector]) -> tuple[Any, Any]:
            values = [v if p.kind is Kind.VECTOR else v[0] for p, v in zip(parameters, points, strict=True)]
            with wider.binding(dict(zip(parameters, values, strict=True))):
                return wider.value(left)(), wider.value(right)()

        try:
            return holds_everywhere(symbolic, domains, relation, sides)
        except Undefined as fault:  # it may be false elsewhere, and that would win
            raise Unsettled(*fault.args) from None

    def _exactly(self, node: Expr) -> Thunk:
        """Properties are decided in exact numbers, whatever the others are."""
        truth = self.twin(EXACT.reals, node)
        return self._remembered(node, lambda: self.reals.number(int(truth() != 0)))


_DECIDED_ELSEWHERE = (*RELATIONS, AND, "uniform", "independent")


def _kink() -> None:
    raise Undefined("the function has a kink there")


def _explored(
    evaluation: ObjectEvaluation, f: Lambda, gradient: Lambda | None = None
) -> tuple[Landscape | None, Field]:
    """With `gradient`, the field is that one, once it is seen to be the gradient wherever there is one."""
    symbolic = Symbolic(evaluation.reals, evaluation.dim)
    wider = evaluation.lifted(symbolic, f.parameter)
    functions = [wider.function(each) for each in (f, gradient) if each]
    try:
        found = symbolic.explore(lambda: [function(symbolic.unknowns) for function in functions])
    except Undefined as fault:
        raise Unsettled(*fault.args) from None
    if f.kind is Kind.OPERATOR or gradient:
        field = Field({cell: tuple(map(symbolic.affine, values[-1])) for cell, values in found.items()})
    if f.kind is Kind.OPERATOR:
        return None, field
    landscape = Landscape({cell: symbolic.quadratic(values[0]) for cell, values in found.items()})
    if gradient and not landscape.has_gradient(field):
        raise Unsettled("`grad` is not the gradient of the formula")
    if gradient and landscape.gradient.jumps_upwards and not field.jumps_upwards:
        raise Unsettled("`grad` is not a subgradient at some kink")
    return landscape, field if gradient else landscape.gradient


@lru_cache(maxsize=512)
def pieces_of(formula: Expression, dim: int) -> tuple[Landscape | None, Field]:
    return _explored(ObjectEvaluation(_SPACE, {DIM.name: dim}, EXACT.reals), formula.value, formula.gradient)
