"""A tree as text. What can be typed parses back to the same tree."""

from collections.abc import Iterable
from itertools import chain, count

from lemmacheck.language.statement import Link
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
    Number,
    Range,
    Reduce,
    substitute,
)

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)

# Calls that exist only to be printed: the indices in x[0..4], and a matrix as its rows.
THROUGH, ROWS = "..", "(rows)"
BRACKETS = ("[]", "[)", "(]", "()", "{}")

_LEVELS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "neg": SIGNED, "^": POWER}


def precedence(node: Expr) -> int:
    """How tightly `node` binds when written on one line."""
    if isinstance(node, Number) and not node.text:
        return PRODUCT if node.value.denominator > 1 else SIGNED if node.value < 0 else ATOM
    return _LEVELS.get(node.function, ATOM) if isinstance(node, Call) else SUM if isinstance(node, Lambda) else ATOM


def text(node: Expr, at_least: int = SUM) -> str:
    return _bare(node) if precedence(node) >= at_least else f"({_bare(node)})"


def link_text(link: Link) -> str:
    written = text(link.left) + f" {link.relation} {text(link.right)}" * (link.left.kind is not Kind.TRUTH)
    for over in reversed(link.ranges):
        written = f"forall({_range(over)}, {written})"
    return written


def spelling(name: str) -> str:
    """An index that the checker made up starts with a prime, which reads better at the end."""
    return f"{name[1:]}'" if name.startswith("'") else name


def readable(node: Expr) -> Expr:
    """With a plain letter for the name that `node` binds, if the checker made that name up or primed it."""
    match node:
        case Lambda(Name(name) as parameter, _) if "'" in name:
            own = Name(_plain(name, node), kind=parameter.kind)
            return Lambda(own, node.at(own))
        case Reduce(function, Range(name, lo, hi), body) if name.startswith("'"):
            own = Name(_plain(name, node), kind=Kind.INT)
            return Reduce(function, Range(own.name, lo, hi), substitute(body, {name: own}))
    return node


def _plain(name: str, binder: Expr) -> str:
    bare = name.strip("'")
    choices = chain([bare], "klm" * (bare == "j"), (f"{bare}{k}" for k in count(1)))
    return next(choice for choice in choices if choice not in binder.free)


def _bare(node: Expr) -> str:
    match node := readable(node):
        case Number(value):
            return node.text or str(value)
        case Call("kink", ()):
            return "grad"
        case Name(name) | Call(name, ()):
            return spelling(name)
        case Element(sequence, _):
            return f"{sequence}[{_listed(node.indices)}]"
        case Reduce(function, over, body):
            return f"{'forall' if body.kind is Kind.TRUTH else function}({_range(over)}, {text(body)})"
        case Lambda(parameter, body):
            return f"{parameter.name} -> {text(body)}"
        case Call("neg", (operand,)):
            return f"-{text(operand, SIGNED)}"
        case Call("^", (base, exponent)):
            return f"{text(base, ATOM)}^{text(exponent, POWER)}"
        case Call("+" | "-" as sign, (left, right)):
            return f"{text(left)} {sign} {text(right, PRODUCT)}"
        case Call("*" | "/" as sign, (left, right)):
            return f"{text(left, PRODUCT)}{sign}{text(right, POWER)}"
    assert isinstance(node, Call)
    return _form(node) or f"{node.function}({_listed(node.args)})"


def _form(node: Call) -> str | None:
    """The calls that are not written as a name with its arguments."""
    match node.function, tuple(readable(arg) if isinstance(arg, Lambda) else arg for arg in node.args):
        case brackets, members if brackets in (*BRACKETS, ROWS):
            return brackets[0] + _listed(members) + brackets[-1]
        case function, (lo, hi) if function == THROUGH:
            return f"{text(lo)}..{text(hi)}"
        case function, (whole, *rest) if function in (APPLY, COORDINATE):
            return text(whole, ATOM) + function.replace(".", _listed(rest))
        case relation, (left, right) if relation in (*RELATIONS, "in") and node.kind is Kind.TRUTH:
            return f"{text(left)} {relation} {text(right)}"
        case function, parts if function == AND:
            return " and ".join(map(text, parts))
        case "0 vector" | "0 matrix" | "identity" as name, _ if not node.kind.is_scalar:
            return name.split()[0]
        case "E", (body, *time):
            return f"{'P' if body.kind is Kind.TRUTH else 'E'}({' | '.join(map(text, (body, *time)))})"
        case "vector", (_, Lambda(Name(j), body)):
            return f"vector({j}, {text(body)})"
        case "integral", (lo, hi, Lambda(Name(s), body)):
            return f"integral({_range(Range(s, lo, hi))}, {text(body)})"
        case "series", (lo, Lambda(Name(k), body)):
            return f"sum({k}={text(lo)}..inf, {text(body)})"
        case "forall", (Lambda(u, body), *within):
            return f"forall({u.name}{f' in {text(within[0])}' if within else f': {u.kind}'}, {text(body)})"
    return None


def _listed(nodes: Iterable[Expr]) -> str:
    return ", ".join(map(text, nodes))


def _range(over: Range) -> str:
    return f"{over.index}={text(over.lo)}..{text(over.hi)}"
