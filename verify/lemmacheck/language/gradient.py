"""The gradient of an expression in a vector, as a tree: the sum and chain rules, from the outside in."""

from dataclasses import dataclass, field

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
_MAX_SIZE = 50_000
_ADVICE = "Declare the function under `vars`, and state its properties."
_TOTAL = ("+", "-", "*", "neg", "dot", "max", "min", "if", APPLY, AND, *RELATIONS)


def gradient(body: Expr, u: Name, *, span: Span | None = None, kinks: bool = True) -> Expr:
    """It has no value where `body` has none, and at a kink of a part to which `body` responds to first order.

    Without `kinks`, it is that of the branch which `body` takes.
    """
    slope = _Rules(u, span, kinks).pulled(body, _ONE)
    is_partial = kinks and not all(map(_is_total, walk(body)))
    return _if(_is("=", call("sign", call("*", _ZERO, body)), _ZERO), slope, KINK) if is_partial else slope


def _is_total(node: Expr) -> bool:
    """It has a value wherever its parts have."""
    match node:
        case Call("/" | "^", (_, Number(k))):
            return k > 0 and k.denominator == 1
        case Call(function, args):
            known = laws.built_in(node)
            return not known.domain if known else function in _TOTAL or (function == "norm" and len(args) == 1)
    return isinstance(node, Number | Name)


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
    _known: dict[tuple[Expr, Expr], Expr] = field(default_factory=dict)

    def pulled(self, node: Expr, weight: Expr) -> Expr:
        """The gradient of weight*node, or of dot(weight, node), with the weight held still."""
        if self.u.name not in node.free:
            return _NONE
        if (node, weight) not in self._known:
            self._known[node, weight] = self._of_any(node, weight)
        if self._known[node, weight].size > _MAX_SIZE:
            raise FormulaError("this gradient is too long to write out", self.span, _ADVICE)
        return self._known[node, weight]

    def _of_any(self, node: Expr, weight: Expr) -> Expr:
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
                return _summed(Range(i.name, over.lo, over.hi), inner)
            case Call("vector", (_, Lambda() as entry)):
                j = new_index(node, weight)
                return _summed(_all(j), self.pulled(entry.at(j), coordinate(weight, j)))
            case Call("if", (condition, a, b)):
                return self._cases(condition, a, b, weight)
            case Call(function, (v, j)) if function == COORDINATE and self.u.name not in j.free:
                k = new_index(weight, j)
                return self.pulled(v, vector(k, _if(_is("=", k, j), weight, _ZERO)))
        if node.kind.is_scalar and (slope := self._of_number(node, weight)) is not None:
            return slope
        name = node.function if isinstance(node, Call | Reduce) else "an index"
        name = "an operator" if name == APPLY else "a matrix" if name in "*/^" + COORDINATE else f"`{name}`"
        raise FormulaError(f"`grad` cannot follow the chain rule through {name}", self.span, _ADVICE)

    def _of_number(self, node: Expr, weight: Expr) -> Expr | None:
        match node:
            case Call("dot", (a, b)):
                return _plus(self.pulled(a, _times(weight, b)), self.pulled(b, _times(weight, a)))
            case Call("^", (Call("norm", (v,)), Number(2))) if v.kind is Kind.VECTOR:
                return self.pulled(v, call("*", _times(weight, _TWO), v))
            case Call("^", (Call("norm" | "abs", (v,)) as size, Number(k))) if k > 1 and v.kind is not Kind.MATRIX:
                factor = call("*", _times(weight, number(k)), call("^", size, number(k - 2)))
                return self.pulled(v, call("*", _if(_is("=", size, _ZERO), _ZERO, factor), v))
            case Call("^", (a, b)) if self.u.name not in b.free:
                lower = number(b.value - 1) if isinstance(b, Number) else call("-", b, _ONE)
                factor = call("*", _times(weight, b), call("^", a, lower))
                is_fixed = isinstance(b, Number) and b != _ZERO
                return self.pulled(a, factor if is_fixed else _if(_is("=", b, _ZERO), _ZERO, factor))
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
        """At the origin, every norm has a kink exactly if the 1-norm has."""
        j = new_index(v, order)
        size, over = call("abs", coordinate(v, j)), _all(j)
        if order in (_ONE, INFINITY):
            return self.pulled(Reduce("sum" if order == _ONE else "max", over, size), weight)
        if order == _TWO:
            slope = self.pulled(v, call("*", call("/", weight, node), v))
        else:
            slope = self.pulled(call("^", Reduce("sum", over, call("^", size, order)), call("/", _ONE, order)), weight)
        return _if(_is("=", node, _ZERO), self._norm(node, v, _ONE, weight), slope)

    def _cases(self, condition: Expr, a: Expr, b: Expr, weight: Expr) -> Expr:
        """Where the condition is about to change, there is a kink unless the branches agree to first order."""
        first, second = self.pulled(a, weight), self.pulled(b, weight)
        slope = _if(condition, first, second)
        if not self.kinks or self.u.name not in condition.free:
            return slope
        agree = Call(AND, (_is("=", a, b), _is("=", first, second)), kind=Kind.TRUTH)
        at_edge = _if(agree, first, KINK)
        for left, right in self._edges(condition):
            slope = _if(_is("=", left, right), at_edge, slope)
            slope = _plus(slope, _plus(self._unbroken(left), self._unbroken(right)))
        return slope

    def _unbroken(self, side: Expr) -> Expr:
        """Zero, with no value where the side jumps: a comparison can change there without its sides meeting."""
        if not self.kinks:
            return _NONE
        still = self.pulled(side, _ZERO if side.kind.is_scalar else _NONE)  # it refuses `floor` and the like
        cases = (node for node in walk(side) if isinstance(node, Call) and node.function == "if")
        return still if any(self.u.name in node.args[0].free for node in cases) else _NONE

    def _edges(self, condition: Expr) -> list[tuple[Expr, Expr]]:
        match condition:
            case Call(function, parts) if function == AND:
                return [edge for part in parts if self.u.name in part.free for edge in self._edges(part)]
            case Call(relation, (a, b)) if relation in RELATIONS and a.kind is not Kind.MATRIX:
                return [(a, b)]
        raise FormulaError("`grad` cannot follow the chain rule through this condition", self.span)

    def _extreme(self, node: Reduce, weight: Expr) -> Expr:
        """The gradient that the terms which attain it share. Without `kinks`, the mean of theirs."""
        i = new_index(node, weight)
        body, over = substitute(node.body, {node.over.index: i}), Range(i.name, node.over.lo, node.over.hi)
        attains, own = _is("=", body, node), self.pulled(body, weight)
        count = Reduce("sum", over, _if(attains, _ONE, _ZERO))
        total = Reduce("sum", over, _if(attains, own, self._unbroken(body)))
        mean = call("/", total, count)
        others = Reduce("sum", over, _if(attains, _if(_is("=", own, mean), _ZERO, _ONE), _ZERO))
        return _if(_is("=", count, _ONE), total, _if(_is("=", others, _ZERO), mean, KINK)) if self.kinks else mean


def _all(j: Name) -> Range:
    return Range(j.name, _ONE, DIM)


def _summed(over: Range, term: Expr) -> Expr:
    """Vectors that are 0 but for their j-th coordinate make one vector, without the work of adding them."""
    j = Name(over.index, kind=Kind.INT)
    entry = _only_coordinate(term, j) if over == _all(j) else None
    return Reduce("sum", over, term) if entry is None else vector(j, entry)


def _only_coordinate(node: Expr, j: Name) -> Expr | None:
    match node:
        case Call("vector", (_, Lambda(k, Call("if", (Call("=", pair), entry, Number(0)))))):
            return entry if pair == (k, j) and k != j and k.name not in entry.free else None
        case Call("0 vector" | "kink", _):
            return coordinate(node, j)
        case Call("+" | "if" as function, (*condition, a, b)):
            first, second = _only_coordinate(a, j), _only_coordinate(b, j)
            return Call(function, (*condition, first, second)) if first and second else None
    return None


def _factor(weight: Expr, other: Expr, own: Expr) -> Expr:
    """The weight of one factor of a product."""
    return _dot(weight, other) if own.kind.is_scalar and not other.kind.is_scalar else _times(weight, other)
