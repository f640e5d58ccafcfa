"""The gradient of an expression in a vector, as a tree: the sum and chain rules, from the outside in."""

from dataclasses import dataclass
from functools import reduce

from lemmacheck.language import laws
from lemmacheck.language.errors import FormulaError, Span
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import INFINITY, coordinate, new_index, vector, zero
from lemmacheck.language.statement import DIM
from lemmacheck.language.tree import (
    AND,
    APPLY,
    COORDINATE,
    RELATIONS,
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
    walk,
)

KINK = Call("kink", (), kind=Kind.VECTOR)
"""It has no value."""

_ZERO, _ONE, _TWO, _NONE = number(0), number(1), number(2), zero(Kind.VECTOR)


def gradient(body: Expr, u: Name, *, span: Span | None = None, kinks: bool = True) -> Expr:
    """It has no value where `body` has none. Without `kinks`, it is that of the branch which `body` takes."""
    slope = _Rules(u, span, kinks).pulled(body, _ONE)
    is_partial = any(_is_partial(node) for node in walk(body))
    return _if(_is("=", call("sign", call("*", _ZERO, body)), _ZERO), slope, KINK) if is_partial else slope


def _is_partial(node: Expr) -> bool:
    match node:
        case Call("/" | "^", (_, Number(k))):
            return k <= 0 or k.denominator > 1
    return isinstance(node, Call) and (node.function in "/^" or bool((f := laws.built_in(node)) and f.domain))


def _is(relation: str, a: Expr, b: Expr) -> Expr:
    return Call(relation, (a, b), kind=Kind.TRUTH)


def _if(condition: Expr, a: Expr, b: Expr) -> Expr:
    return Call("if", (condition, a, b), kind=a.kind if a.kind is b.kind else Kind.REAL)


def _dot(a: Expr, b: Expr) -> Expr:
    return Call("dot", (a, b))


def _times(weight: Expr, other: Expr) -> Expr:
    return other if weight == _ONE else call("*", weight, other)


def _plus(a: Expr, b: Expr) -> Expr:
    return b if a == _NONE else a if b == _NONE else call("+", a, b)


@dataclass(frozen=True)
class _Rules:
    u: Name
    span: Span | None
    kinks: bool

    def pulled(self, node: Expr, weight: Expr) -> Expr:
        """The gradient of weight*node, or of dot(weight, node), with the weight held still."""
        if self.u.name not in node.free:
            return _NONE
        match node:
            case Name():
                return weight
            case Call("+", (a, b)):
                return _plus(self.pulled(a, weight), self.pulled(b, weight))
            case Call("-", (a, b)):
                return _plus(self.pulled(a, weight), self.pulled(b, call("neg", weight)))
            case Call("neg", (a,)):
                return self.pulled(a, call("neg", weight))
            case Call("*", (a, b)) if a.kind is Kind.MATRIX and self.u.name not in a.free:
                return self.pulled(b, call("*", Call("transpose", (a,), kind=Kind.MATRIX), weight))
            case Call("*", (a, b)) if a.kind is not Kind.MATRIX and b.kind is not Kind.MATRIX:
                return _plus(self.pulled(a, _factor(weight, b, a)), self.pulled(b, _factor(weight, a, b)))
            case Call("/", (a, b)) if a.kind is not Kind.MATRIX:
                share = call("/", weight, b)
                return _plus(self.pulled(a, share), self.pulled(b, call("neg", _factor(share, node, b))))
            case Reduce("sum", over, body) if self.u.name not in over.lo.free | over.hi.free:
                i = new_index(node, weight)
                inner = self.pulled(substitute(body, {over.index: i}), weight)
                return Reduce("sum", Range(i.name, over.lo, over.hi), inner)
            case Call("vector", (_, Lambda() as entry)):
                j = new_index(node, weight)
                return Reduce("sum", _all(j), self.pulled(entry.at(j), coordinate(weight, j)))
            case Call("if", (condition, a, b)):
                return self._cases(condition, a, b, weight)
            case Call(function, (v, j)) if function == COORDINATE and self.u.name not in j.free:
                k = new_index(weight, j)
                return self.pulled(v, vector(k, _if(_is("=", k, j), weight, _ZERO)))
        if node.kind.is_scalar and (slope := self._of_number(node, weight)) is not None:
            return slope
        name = node.function if isinstance(node, Call | Reduce) else "an index"
        name = "an operator" if name == APPLY else "a matrix" if name in "*/^" + COORDINATE else f"`{name}`"
        advice = "Declare the function under `vars`, and state its properties."
        raise FormulaError(f"`grad` cannot follow the chain rule through {name}", self.span, advice)

    def _of_number(self, node: Expr, weight: Expr) -> Expr | None:
        match node:
            case Call("dot", (a, b)):
                return _plus(self.pulled(a, _times(weight, b)), self.pulled(b, _times(weight, a)))
            case Call("^", (Call("norm", (v,)), Number(2))) if v.kind is Kind.VECTOR:
                return self.pulled(v, call("*", _times(weight, _TWO), v))
            case Call("^", (Call("norm" | "abs", (v,)) as size, Number(k))) if k > 1 and v.kind is not Kind.MATRIX:
                factor = call("*", _times(weight, number(k)), call("^", size, number(k - 2)))
                return _if(_is("=", size, _ZERO), _NONE, self.pulled(v, call("*", factor, v)))
            case Call("^", (a, b)) if self.u.name not in b.free:
                lower = number(b.value - 1) if isinstance(b, Number) else call("-", b, _ONE)
                return self.pulled(a, call("*", _times(weight, b), call("^", a, lower))) if b != _ZERO else _NONE
            case Call("^", (a, b)):
                return self.pulled(call("*", b, call("log", a)), _times(weight, node))
            case Call("norm", (v, *order)) if v.kind is Kind.VECTOR:
                return self._norm(node, v, order[0] if order else _TWO, weight)
            case Call("abs", (a,)):
                return self._cases(_is(">=", a, _ZERO), a, call("neg", a), weight)
            case Call("max" | "min" as extreme, (*first, last)):
                rest = call(extreme, *first) if len(first) > 1 else first[0]
                return self._cases(_is(">=" if extreme == "max" else "<=", rest, last), rest, last, weight)
            case Reduce("max" | "min", over, body) if self.u.name not in over.lo.free | over.hi.free:
                return self._extreme(node, weight)
            case Call(function, (f, v)) if function == APPLY and self.u.name not in f.free:
                return self.pulled(v, _times(weight, Call("grad", (f, v), kind=Kind.VECTOR)))
            case Call("E", (body, *time)) if body.kind.is_scalar:
                return _times(weight, Call("E", (self.pulled(body, _ONE), *time), kind=Kind.VECTOR))
            case Call(function, (a,)) if function in FUNCTIONS and (outer := laws.slope(node)):
                return self.pulled(a, _times(weight, outer))
        return None

    def _norm(self, node: Expr, v: Expr, order: Expr, weight: Expr) -> Expr:
        if order == _TWO:
            return _if(_is("=", node, _ZERO), KINK, self.pulled(v, call("*", call("/", weight, node), v)))
        j = new_index(v, order)
        size, over = call("abs", coordinate(v, j)), _all(j)
        if order in (_ONE, INFINITY):
            return self.pulled(Reduce("sum" if order == _ONE else "max", over, size), weight)
        return self.pulled(call("^", Reduce("sum", over, call("^", size, order)), call("/", _ONE, order)), weight)

    def _cases(self, condition: Expr, a: Expr, b: Expr, weight: Expr) -> Expr:
        """Where the condition is about to change, there is a kink unless the branches agree to first order."""
        first, second = self.pulled(a, weight), self.pulled(b, weight)
        slope = _if(condition, first, second)
        if not self.kinks or self.u.name not in condition.free:
            return slope
        agree = Call(AND, (_is("=", a, b), _is("=", first, second)), kind=Kind.TRUTH)
        at_edge = _if(agree, first, KINK)
        return reduce(lambda rest, edge: _if(edge, at_edge, rest), self._edges(condition), slope)

    def _edges(self, condition: Expr) -> list[Expr]:
        match condition:
            case Call(function, parts) if function == AND:
                return [edge for part in parts if self.u.name in part.free for edge in self._edges(part)]
            case Call(relation, (a, b)) if relation in RELATIONS and a.kind is not Kind.MATRIX:
                return [_is("=", a, b)]
        raise FormulaError("`grad` cannot follow the chain rule through this condition", self.span)

    def _extreme(self, node: Reduce, weight: Expr) -> Expr:
        """The gradient of the one term that attains it."""
        i = new_index(node, weight)
        body, over = substitute(node.body, {node.over.index: i}), Range(i.name, node.over.lo, node.over.hi)
        count = Reduce("sum", over, _if(_is("=", body, node), _ONE, _ZERO))
        slope = Reduce("sum", over, _if(_is("=", body, node), self.pulled(body, weight), _NONE))
        return _if(_is("=", count, _ONE), slope, KINK)


def _all(j: Name) -> Range:
    return Range(j.name, _ONE, DIM)


def _factor(weight: Expr, other: Expr, own: Expr) -> Expr:
    """The weight of one factor of a product."""
    return _dot(weight, other) if own.kind.is_scalar and not other.kind.is_scalar else _times(weight, other)
