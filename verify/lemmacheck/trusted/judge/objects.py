"""The whole evaluation of a claim about objects: their forms, and the truth of their properties."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient
from lemmacheck.language.objects import Expression, FunctionTable, Hull
from lemmacheck.language.statement import TRUE
from lemmacheck.language.tree import AND, APPLY, RELATIONS, Call, Expr, Kind, Lambda, Name, Reduce
from lemmacheck.trusted.judge.evaluation import Thunk, applied_to
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.forms import FormEvaluation
from lemmacheck.trusted.judge.linear import Vector
from lemmacheck.trusted.judge.reals import Undefined, Unsettled
from lemmacheck.trusted.judge.shapes import sets, tables
from lemmacheck.trusted.judge.shapes.everywhere import holds_everywhere, unknowns
from lemmacheck.trusted.judge.shapes.pieces import EXACT
from lemmacheck.trusted.judge.shapes.symbolic import Symbolic

_ANY = Name("'any", kind=Kind.VECTOR)
_DECIDED_ELSEWHERE = (*RELATIONS, AND, "uniform", "independent")


class ObjectEvaluation(FormEvaluation):
    def _compile(self, node: Expr) -> Thunk:
        if not isinstance(node, Call) or node.kind is not Kind.TRUTH or node.function in _DECIDED_ELSEWHERE:
            return super()._compile(node)
        if not isinstance(self.reals, (Exact, Symbolic) if node.function == "in" else Exact):
            return self._exactly(node)
        return self._remembered(node, applied_to(lambda: self.reals.number(self._holds(node)), [], node))

    def _holds(self, node: Call) -> bool:
        if node.function in ("forall", "minimises"):
            return self._everywhere(node) if node.function == "forall" else self._minimises(*node.args)
        return self._has(node.function, node.args[0].kind, *(self.value(arg)() for arg in node.args))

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
            with suppress(Unsettled):
                if within and self._is_stationary(x, f, *within):
                    return True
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
        step: Expr = Call("-", (x, Lambda(whole.parameter, gradient(whole.body, whole.parameter)).at(x)))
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
