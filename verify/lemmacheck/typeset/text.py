"""A tree as text that parses back to the same tree."""

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Name, Number, Range, Reduce

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)

_LEVELS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "neg": SIGNED, "^": POWER}


def precedence(node: Expr) -> int:
    """How tightly `node` binds when written on one line."""
    if isinstance(node, Number) and not node.text:
        return PRODUCT if node.value.denominator > 1 else SIGNED if node.value < 0 else ATOM
    return _LEVELS.get(node.function, ATOM) if isinstance(node, Call) else ATOM


def text(node: Expr, at_least: int = SUM) -> str:
    return _bare(node) if precedence(node) >= at_least else f"({_bare(node)})"


def link_text(link: Link) -> str:
    written = f"{text(link.left)} {link.relation} {text(link.right)}"
    for over in reversed(link.ranges):
        written = f"forall({_range(over)}, {written})"
    return written


def _bare(node: Expr) -> str:
    match node:
        case Number(value):
            return node.text or str(value)
        case Name(name) | Call(name, ()):
            return name
        case Element(sequence, index):
            return f"{sequence}[{text(index)}]"
        case Reduce(function, over, body):
            return f"{function}({_range(over)}, {text(body)})"
        case Call("neg", (operand,)):
            return f"-{text(operand, SIGNED)}"
        case Call("^", (base, exponent)):
            return f"{text(base, ATOM)}^{text(exponent, POWER)}"
        case Call("+" | "-" as sign, (left, right)):
            return f"{text(left)} {sign} {text(right, PRODUCT)}"
        case Call("*" | "/" as sign, (left, right)):
            return f"{text(left, PRODUCT)}{sign}{text(right, POWER)}"
    return f"{node.function}({', '.join(map(text, node.args))})"


def _range(over: Range) -> str:
    return f"{over.index}={text(over.lo)}..{text(over.hi)}"
