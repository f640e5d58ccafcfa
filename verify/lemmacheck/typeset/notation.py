"""A tree as a journal would print it. Brackets go only where they matter; nothing else is dropped or reordered."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.shorthands import relations
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Definition, Element, Expr, Formula, Name, Number, Range, Reduce
from lemmacheck.typeset.boxes import (
    QUAD,
    THIN,
    Box,
    Fence,
    Glyph,
    Limits,
    Role,
    Root,
    Row,
    Scripts,
    Stack,
    commas,
    fence,
    operator,
    row,
)
from lemmacheck.typeset.symbols import lowered, raised, symbol

RELATIONS = {"<=": "≤", ">=": "≥", "!=": "≠", "<": "<", ">": ">", "=": "=", "in": "∈"}

_MINUS = Glyph("−", Role.PREFIX)
_DOT = operator("⋅")
_NOTATIONS = {name: function.notation or name for name, function in FUNCTIONS.items()} | {"norm": "‖‖"}
_BIG = {"sum": "∑", "prod": "∏"}
_SETS = {"int": "ℤ", "real": "ℝ"}


def expression(node: Expr) -> Box:
    match node:
        case Number():
            return _number(node)
        case Name(name) | Call(name, ()):
            return symbol(name)
        case Element(sequence, index):
            return lowered(symbol(sequence), _script(index))
        case Reduce(function, over, body):
            return row(_limits(function, over), _operand(expression(body)))
        case Call("+" | "-", _):
            return _sum(node)
        case Call("*", _):
            return _product([expression(factor) for factor in _factors(node)])
        case Call("neg", (operand,)):
            return row(_MINUS, _operand(expression(operand)))
        case Call("/", (top, bottom)):
            return Stack(expression(top), expression(bottom))
        case Call("^", (base, exponent)):
            box = expression(base)
            return raised(box if _takes_exponent(base, box) else fence(box), _script(exponent))
    assert isinstance(node, Call)
    return _application(node.function, [expression(arg) for arg in node.args])


def formula(chain: Formula) -> Box:
    return row(*_chained(chain))


def formula_lines(chain: Formula) -> list[Box]:
    """A line for each link. A shorthand for several is written out, since each has its own verdict."""
    links = [Link(chain.ranges, *parts) for parts in relations(chain)]
    return _chained(chain) if len(links) == len(chain.relations) else list(map(link, links))


def _chained(chain: Formula) -> list[Box]:
    """The first line opens with the first term, and the last closes with the quantifier."""
    lines = [
        row(operator(RELATIONS[relation]), expression(term))
        for relation, term in zip(chain.relations, chain.terms[1:], strict=True)
    ]
    lines[0] = row(expression(chain.terms[0]), lines[0])
    lines[-1] = row(lines[-1], _for_all(chain.ranges))
    return lines


def link(relation: Link) -> Box:
    return formula(Formula(relation.ranges, (relation.left, relation.right), (relation.relation,)))


def definition(let: Definition) -> Box:
    head: Expr = Call(let.name, tuple(map(Name, let.parameters))) if let.parameters else Name(let.name)
    if let.at is not None:
        head = Element(let.name, Name(let.at.index) if isinstance(let.at, Range) else let.at)
    return formula(Formula((let.at,) if isinstance(let.at, Range) else (), (head, let.body), ("=",)))


def declaration(name: str, kind: str, bounds: tuple[Expr, Expr] | None) -> Box:
    members = _through(*(expression(Element(name, end)) for end in bounds)) if bounds else symbol(name)
    return _of_kind(members, kind)


def declarations(names: Sequence[str], kind: str) -> Box:
    """Several numbers or vectors of one kind."""
    return _of_kind(commas(*map(symbol, names)), kind)


def _of_kind(members: Box, kind: str) -> Box:
    if kind in _SETS:
        return row(members, operator("∈"), Glyph(_SETS[kind], Role.WORD))
    return row(members, operator(":"), Glyph(kind, Role.WORD))


def _for_all(ranges: Sequence[Range]) -> Box:
    parts: list[Box] = []
    for over in ranges:
        values = _through(expression(over.lo), expression(over.hi))
        parts += [QUAD, Glyph("∀", Role.PREFIX), THIN, symbol(over.index), operator("="), values]
    return row(*parts)


def _through(first: Box, last: Box) -> Box:
    return commas(first, Glyph("…", Role.WORD), last)


def _number(node: Number) -> Box:
    if not node.text:
        return _fraction(node.value)
    mantissa, _, exponent = node.text.lower().partition("e")
    if not exponent:
        return Glyph(mantissa, Role.NUMBER)
    power = Scripts(Glyph("10", Role.NUMBER), above=_fraction(Fraction(exponent)))
    return power if mantissa == "1" else row(Glyph(mantissa, Role.NUMBER), _DOT, power)


def _fraction(value: Fraction) -> Box:
    top, bottom = (Glyph(str(abs(part)), Role.NUMBER) for part in value.as_integer_ratio())
    size = top if value.denominator == 1 else Stack(top, bottom)
    return row(_MINUS, size) if value < 0 else size


def _script(node: Expr) -> Box:
    """In small type a simple fraction reads better on one line."""
    box = expression(node)
    if isinstance(box, Stack) and isinstance(box.top, Glyph) and isinstance(box.bottom, Glyph):
        return row(box.top, Glyph("/", Role.WORD), box.bottom)
    return box


def _limits(function: str, over: Range) -> Limits:
    index, lo, hi = symbol(over.index), expression(over.lo), expression(over.hi)
    if function in _BIG:
        return Limits(operator(_BIG[function]), row(index, operator("="), lo), hi)
    return Limits(operator(function), row(lo, operator("≤"), index, operator("≤"), hi))


def _sum(node: Expr) -> Box:
    tail: list[Box] = []
    while isinstance(node, Call) and node.function in ("+", "-"):
        tail[:0] = [operator("+" if node.function == "+" else "−"), _operand(expression(node.args[1]))]
        node = node.args[0]
    return row(expression(node), *tail)


def _factors(node: Expr) -> list[Expr]:
    if isinstance(node, Call) and node.function == "*":
        return _factors(node.args[0]) + _factors(node.args[1])
    return [node]


def _product(factors: list[Box]) -> Box:
    factors = [fence(factors[0]) if _is_sum(factors[0]) else factors[0], *map(_operand, factors[1:])]
    # A big operator reaches to the end of the product, so it would take in the factors after it.
    factors[:-1] = [fence(box) if any(isinstance(i, Limits) for i in _items(box)) else box for box in factors[:-1]]
    return row(factors[0], *(row(_times(left, right), right) for left, right in pairwise(factors)))


def _times(left: Box, right: Box) -> Box:
    """A dot wherever two factors side by side could be read as one number, one word or a function's value."""
    before, after = _nucleus(_items(left)[-1]), _nucleus(_items(right)[0])
    if _has(after, Role.NUMBER) or (isinstance(after, Stack) and _has(before, Role.NUMBER)):
        return _DOT
    if _is_word(before) or (_is_word(after) and len(_items(right)) == 1):
        return _DOT
    is_spaced = _is_word(after) or isinstance(after, Stack) or isinstance(before, Root | Stack | Fence)
    return THIN if is_spaced else row()


def _application(function: str, args: list[Box]) -> Box:
    match _NOTATIONS.get(function, function), args:
        case "√", [body]:
            return Root(body)
        case "||" | "‖‖" | "⌊⌋" | "⌈⌉" as brackets, [body]:
            return fence(body, brackets)
        case "!", [body]:
            return row(body if isinstance(body, Glyph | Scripts) else fence(body), Glyph("!", Role.WORD))
        case "\\binom", [top, bottom]:
            return fence(Stack(top, bottom, barred=False))
        case ",", _:
            return commas(*args)
        case "[]" | "[)" | "(]" | "()" | "{}" as brackets, _:
            return fence(commas(*args), brackets)
        case "dual", [body]:
            return Scripts(fence(body, "‖‖"), below=Glyph("∗", Role.WORD))
        case "dot", [_, _]:
            return fence(commas(*args), "⟨⟩")
        case "breg", [_, _]:
            return row(Scripts(Glyph("𝒟", Role.WORD), below=symbol("R")), fence(commas(*args)))
        case "E", [body]:
            return row(Glyph("𝔼", Role.WORD), fence(body, "[]"))
        case "min" | "max", _:
            return row(Glyph(function, Role.WORD), fence(commas(*args), "{}"))
        case "diff", [body, variable]:
            return row(Stack(Glyph("∂", Role.WORD), row(Glyph("∂", Role.WORD), variable)), fence(body, "[]"))
    return row(symbol(function), fence(commas(*args)))


def _takes_exponent(base: Expr, box: Box) -> bool:
    if isinstance(box, Scripts):
        return box.above is None
    return isinstance(box, Glyph | Fence) or isinstance(base, Name)


def _operand(box: Box) -> Box:
    """`box` as it must stand after a sign or a factor."""
    return fence(box) if _is_sum(box) or _items(box)[0] == _MINUS else box


def _is_sum(box: Box) -> bool:
    return any(item in (operator("+"), operator("−")) for item in _items(box) if isinstance(item, Glyph))


def _is_word(box: Box) -> bool:
    return isinstance(box, Glyph) and box.role is Role.WORD and len(box.text) > 1


def _has(box: Box, role: Role) -> bool:
    return isinstance(box, Glyph) and box.role is role


def _items(box: Box) -> tuple[Box, ...]:
    return box.items if isinstance(box, Row) else (box,)


def _nucleus(box: Box) -> Box:
    return box.base if isinstance(box, Scripts) else box
