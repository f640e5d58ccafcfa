"""An evaluation with vectors, matrices, functions, operators and sets."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from typing import Any, Self

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient
from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.objects import Expression, FunctionTable, OperatorTable
from lemmacheck.language.statement import DIM, Statement, Variable
from lemmacheck.language.tree import APPLY, COORDINATE, Call, Expr, Kind, Lambda, Name, Number, Reduce, walk
from lemmacheck.trusted.judge.evaluation import Thunk, applied_to
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.families import FamilyEvaluation
from lemmacheck.trusted.judge.linear import Linear, Vector, entrywise, transpose
from lemmacheck.trusted.judge.reals import Undefined, Unsettled
from lemmacheck.trusted.judge.shapes import sets, tables
from lemmacheck.trusted.judge.shapes.pieces import EXACT, Field, Landscape
from lemmacheck.trusted.judge.shapes.symbolic import Symbolic

_SPACE = Statement((Variable(DIM.name, Kind.INT),), (), (), (), ())  # all that the formula of a witness may read

Shape = Expression | Lambda | FunctionTable | OperatorTable


class FormEvaluation(FamilyEvaluation):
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
            case Call(_, args) if operation := self._operation_on_objects(node):
                return self._remembered(node, applied_to(operation, list(map(self.value, args)), node))
        return super()._compile(node)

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
    def _formulas(self) -> FormEvaluation:
        return FormEvaluation(_SPACE, {DIM.name: self.dim}, self.reals)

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
        return _explored(self, f, self._by_the_rules(f))

    def _by_the_rules(self, f: Lambda) -> Lambda | None:
        """What `grad` gives. Where kinks of declared parts cancel, a sum of their subgradients need not be one."""
        if f.kind is Kind.FUNCTION and "grad" in self.statement.functions:
            with suppress(FormulaError):
                slope = gradient(f.body, f.parameter, kinks=False)
                if any(isinstance(node, Call) and node.function == "grad" for node in walk(slope)):
                    return Lambda(f.parameter, slope)
        return None


def _kink() -> None:
    raise Undefined("the function has a kink there")


def _explored(evaluation: FormEvaluation, f: Lambda, gradient: Lambda | None = None) -> tuple[Landscape | None, Field]:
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
    if gradient and landscape.gradient.is_continuous and not field.is_continuous:
        raise Unsettled("`grad` is not the gradient where kinks cancel")
    return landscape, field if gradient else landscape.gradient


@lru_cache(maxsize=512)
def pieces_of(formula: Expression, dim: int) -> tuple[Landscape | None, Field]:
    return _explored(FormEvaluation(_SPACE, {DIM.name: dim}, EXACT.reals), formula.value, formula.gradient)
