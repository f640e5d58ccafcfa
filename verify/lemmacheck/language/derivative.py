"""`diff(expression, x)`: the derivative of a tree, as a tree."""

from dataclasses import replace

from lemmacheck.language import laws
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import Call, Expr, Name, Number, Reduce, call, number, walk

_PARTIAL = ("/", "^", *(name for name, function in FUNCTIONS.items() if function.domain))


def derivative(node: Expr, x: str) -> Expr:
    """The derivative in the real variable `x`. It has no value where `node` has none."""
    slope = _slope(node, x)
    # The slope of log(x) is 1/x, which has a value at x = -1. Adding 0*log(x) gives it the right domain.
    kept = set(walk(slope))
    partial = [n for n in walk(node) if isinstance(n, Call) and n.function in _PARTIAL]
    plain = all(isinstance(n, Name | Call) or not n.children for n in walk(node))
    return slope if plain and kept.issuperset(partial) else call("+", slope, call("*", number(0), node))


def _slope(node: Expr, x: str) -> Expr:
    if x not in node.free:
        return number(0)
    match node:
        case Name():
            return number(1)
        case Reduce("sum", over, body) if x not in over.lo.free | over.hi.free:
            return replace(node, body=_slope(body, x))
        case Call("+" | "-" | "neg" as sign, args):
            return call(sign, *(_slope(arg, x) for arg in args))
        case Call("*", (a, b)):
            return call("+", call("*", _slope(a, x), b), call("*", a, _slope(b, x)))
        case Call("/", (a, b)):
            return call("/", call("-", _slope(a, x), call("*", node, _slope(b, x))), b)
        case Call("^", (a, Number(0))):
            return call("*", number(0), _slope(a, x))
        case Call("^", (a, Number(1))):
            return _slope(a, x)
        case Call("^", (a, Number(k))):
            # A later derivative then meets a^0, and not a^(1 - 1), whose slope would have no value at 0.
            return call("*", call("*", number(k), call("^", a, number(k - 1))), _slope(a, x))
        case Call("^", (a, b)) if x not in b.free:
            return call("*", call("*", b, call("^", a, call("-", b, number(1)))), _slope(a, x))
        case Call("^", (a, b)):
            return call("*", node, _slope(call("*", b, call("log", a)), x))
        case Call(function, (a,)) if function in FUNCTIONS and (outer := laws.slope(node)):
            return call("*", outer, _slope(a, x))
    advice = f"diff knows + - * / ^, {', '.join(name for name in FUNCTIONS if FUNCTIONS[name].slope)} and sum."
    raise FormulaError(f"`diff` cannot differentiate this in `{x}`", advice=advice)
