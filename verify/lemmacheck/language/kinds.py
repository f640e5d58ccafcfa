"""The check of kinds: which operands each operator and form takes, and what it gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lemmacheck.language.advice import MISMATCHES, NOT_A_NUMBER, usage
from lemmacheck.language.errors import FormulaError, Span
from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import APPLY, COORDINATE, Call, Expr, Kind, Lambda, Name, Number, call, fresh

INFINITY = Call("inf", ())

_SIGNATURES = {
    APPLY: "function, vector -> real; operator, vector -> vector",
    COORDINATE: "vector, real -> real; matrix, real, real -> real",
    "dot": "vector, vector -> real",
    "norm": "vector -> real; vector, real -> real; matrix -> real",
    "vector": "int, real -> vector",
    "grad": "function, vector -> vector",
    "prox": "function, vector, real -> vector",
    "resolvent": "operator, vector, real -> vector",
    "project": "set, vector -> vector",
    "lmo": "set, vector -> vector",
    "outer": "vector, vector -> matrix",
    **dict.fromkeys(("transpose", "inverse"), "matrix -> matrix"),
    **dict.fromkeys(("trace", "det", "eigmin", "eigmax"), "matrix -> real"),
    "E": "; ".join(f"{kind}{time} -> {kind}" for kind in ("real", "vector", "matrix") for time in ("", ", real")),
    "P": "truth -> real; truth, real -> real",
    **dict.fromkeys(("convex", "differentiable"), "function -> truth"),
    **dict.fromkeys(("strongly_convex", "smooth"), "function, real -> truth"),
    "lipschitz": "function, real -> truth; operator, real -> truth",
    "monotone": "operator -> truth",
    **dict.fromkeys(("strongly_monotone", "cocoercive"), "operator, real -> truth"),
    "minimises": "vector, function -> truth; vector, function, set -> truth",
    "diameter": "set, real -> truth",
    "uniform": "real, real, real -> truth",
    "independent": "real -> truth; vector -> truth; matrix -> truth",
    "in": "vector, set -> truth",
}


class Overload(NamedTuple):
    parameters: tuple[Kind, ...]
    result: Kind


def _overload(text: str) -> Overload:
    parameters, result = text.split(" -> ")
    return Overload(tuple(map(Kind, parameters.split(", "))), Kind(result))


OVERLOADS = {name: tuple(map(_overload, text.split("; "))) for name, text in _SIGNATURES.items()}
FORMS = tuple(name for name in OVERLOADS if name.isidentifier() and name != "in")
"""The forms for vectors, matrices, functions, operators, sets and chance. Each name is a default."""


class Operand(NamedTuple):
    """A checked expression, and where it was written."""

    node: Expr
    span: Span | None


def zero(kind: Kind) -> Expr:
    return Call(f"0 {kind}", (DIM,), kind=kind)


def coordinate(vector: Expr, j: Expr) -> Expr:
    return Call(COORDINATE, (vector, j))


def new_index(*beside: Expr) -> Name:
    """An index that captures nothing in these expressions. No name that is typed, or renamed, starts with a prime."""
    return Name(fresh("'j", frozenset().union(*(node.free for node in beside))), kind=Kind.INT)


def vector(j: Name, body: Expr) -> Expr:
    return Call("vector", (DIM, Lambda(j, body)), kind=Kind.VECTOR)


@dataclass(frozen=True)
class Kinds:
    dim: Name | None = None  # if the claim may have vectors of its own
    in_setting: bool = False
    is_lenient: bool = False  # while the kinds of sequences are being found, any number may turn out to be more

    def require(self, kind: Kind, span: Span | None) -> None:
        if self.in_setting:
            advice = "It has only numbers, their sequences with one index, and what its setting supplies."
            raise FormulaError("a claim with `about` cannot have this", span, advice)
        if self.dim is None and not kind.is_scalar:
            raise FormulaError(
                "vectors need `dim` for their dimension", span, "Rename your `dim`, or make it an `int`."
            )

    def identity(self, span: Span | None) -> Expr:
        self.require(Kind.MATRIX, span)
        return Call("identity", (DIM,), kind=Kind.MATRIX)

    def vector(self, j: Name, body: Expr, span: Span | None) -> Expr:
        self.require(Kind.VECTOR, span)
        return vector(j, body)

    def has_coordinates(self, node: Expr) -> bool:
        return self.dim is not None and (self.is_lenient or node.kind in (Kind.VECTOR, Kind.MATRIX))

    def expect(self, operand: Operand, wanted: Kind, advice: str = "") -> Expr:
        if (fitted := self._fitted(operand.node, wanted)) is not None:
            return fitted
        found = Kind.REAL if operand.node.kind.is_scalar else operand.node.kind
        advice = advice or MISMATCHES.get((found, wanted), "")
        if self.in_setting and Kind.TRUTH not in (found, wanted):
            advice = "Use norm(...), dual(...) or dot(..., ...) to make a number." if wanted.is_scalar else ""
        raise FormulaError(f"expected {described(wanted)}, but this is {described(found)}", operand.span, advice)

    def _fitted(self, node: Expr, wanted: Kind) -> Expr | None:
        if node.kind.fits(wanted):
            return node
        is_zero = isinstance(node, Number) and node.value == 0
        is_unsure = self.is_lenient and node.kind in (Kind.INT, Kind.REAL, Kind.MATRIX)
        return zero(wanted) if self.dim and wanted in (Kind.VECTOR, Kind.MATRIX) and (is_zero or is_unsure) else None

    def _alike(self, first: Operand, second: Operand) -> tuple[Expr, Expr]:
        """Two numbers, two vectors or two matrices."""
        for leader in (first, second):
            kind = _widest(self.summand(leader).kind)
            a, b = self._fitted(first.node, kind), self._fitted(second.node, kind)
            if a is not None and b is not None:
                return a, b
        return first.node, self.expect(second, _widest(first.node.kind))

    def summand(self, operand: Operand) -> Expr:
        is_linear = _widest(operand.node.kind) in (Kind.REAL, Kind.VECTOR, Kind.MATRIX)
        return operand.node if is_linear else self.expect(operand, Kind.REAL)

    def arithmetic(self, sign: str, operands: Sequence[Operand]) -> Expr:
        first, last = self.summand(operands[0]), operands[-1]
        if sign in "+-":
            return call(sign, *self._alike(*operands))
        if sign == "neg":
            return call(sign, first)
        if sign == "*" and first.kind is Kind.VECTOR and last.node.kind is Kind.VECTOR and not self.in_setting:
            raise FormulaError("a product of two vectors", last.span, "Write dot(u, v), or vector(j, u[j]*v[j]).")
        if sign == "*" and (first.kind.is_scalar or first.kind is Kind.MATRIX):
            return call(sign, first, self.summand(last))
        if sign in ("^", "sqrt") and first.kind is not Kind.MATRIX:
            self._number(sign, operands[0])
        return (
            call(sign, first) if sign == "sqrt" else call(sign, first, self._number("" if sign == "^" else sign, last))
        )

    def _number(self, sign: str, operand: Operand) -> Expr:
        return self.expect(operand, Kind.REAL, NOT_A_NUMBER.get((sign, operand.node.kind), ""))

    def relation(self, relation: str, left: Operand, right: Operand) -> Call:
        is_vector = Kind.VECTOR in (left.node.kind, right.node.kind)
        if self.in_setting or (is_vector and relation not in ("=", "!=")):
            return Call(relation, (self._number("<", left), self._number("<", right)), kind=Kind.TRUTH)
        return Call(relation, self._alike(left, right), kind=Kind.TRUTH)

    def choice(self, operands: Sequence[Operand], span: Span | None) -> Expr:
        if len(operands) != 3:
            raise FormulaError("wrong arguments for `if`", span, usage("if"))
        condition, (a, b) = self.expect(operands[0], Kind.TRUTH), self._alike(*operands[1:])
        if self.in_setting:
            self.expect(operands[1], Kind.REAL)
        return Call("if", (condition, a, b), kind=a.kind if a.kind is b.kind else Kind.REAL)

    def series(self, lo: Expr, k: Name, term: Operand) -> Expr:
        """A series of vectors is a vector of series."""
        if term.node.kind is Kind.VECTOR and self.dim:
            return vector(j := new_index(lo, term.node), Call("series", (lo, Lambda(k, coordinate(term.node, j)))))
        return Call("series", (lo, Lambda(k, self.expect(term, Kind.REAL))))

    def form(self, name: str, operands: Sequence[Operand], span: Span | None) -> Expr:
        if name == APPLY and operands[0].node.kind not in (Kind.FUNCTION, Kind.OPERATOR):
            raise FormulaError(
                "this is not a function", operands[0].span, "Is a `*` missing? Products are written out."
            )
        if self.in_setting:
            self.require(Kind.VECTOR, span)
        overloads = [o for o in OVERLOADS[name] if len(o.parameters) == len(operands)]
        if not overloads:
            raise FormulaError(f"wrong arguments for `{_spoken(name)}`", span, usage(name))

        def merit(overload: Overload) -> int:
            return sum(
                operand.node.kind.fits(kind) for operand, kind in zip(operands, overload.parameters, strict=True)
            )

        parameters, result = max(overloads, key=merit)
        arguments = []
        for operand, wanted in zip(operands, parameters, strict=True):
            is_confused = {operand.node.kind, wanted} == {Kind.FUNCTION, Kind.OPERATOR}
            arguments.append(self.expect(operand, wanted, "" if is_confused else usage(name)))
        return Call("E" if name == "P" else name, tuple(arguments), kind=result)


def _widest(kind: Kind) -> Kind:
    return Kind.REAL if kind.is_scalar else Kind.VECTOR if kind.fits(Kind.VECTOR) else kind


def described(kind: Kind) -> str:
    word = "number" if kind.is_scalar else "relation" if kind is Kind.TRUTH else kind
    return f"{'an' if word[0] in 'io' else 'a'} {word}"


def _spoken(name: str) -> str:
    return {APPLY: "f(...)", COORDINATE: "[...]"}.get(name, name)
