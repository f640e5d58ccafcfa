"""A tree as a journal would print it. Brackets go only where they matter; nothing else is dropped or reordered."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import cast

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import (
    AND,
    APPLY,
    COORDINATE,
    Call,
    Definition,
    Element,
    Expr,
    Formula,
    Kind,
    Lambda,
    Name,
    Number,
    Range,
    Reduce,
    element,
)
from lemmacheck.typeset.boxes import (
    QUAD,
    THIN,
    Box,
    Fence,
    Glyph,
    Grid,
    Limits,
    Role,
    Scripts,
    Stack,
    commas,
    fence,
    items,
    operator,
    row,
    through,
    upright,
    words,
)
from lemmacheck.typeset.forms import application, cases
from lemmacheck.typeset.scope import DEFAULTS, LOEWNER, Scope, order
from lemmacheck.typeset.spacing import MINUS, operand, product
from lemmacheck.typeset.symbols import lowered, numeral, raised, symbol
from lemmacheck.typeset.text import ROWS, THROUGH, readable, text

_AS_THEY_ARE = ("<", ">", "=", "∈", *LOEWNER.values())
RELATIONS = {"<=": "≤", ">=": "≥", "!=": "≠", "in": "∈"} | {sign: sign for sign in _AS_THEY_ARE}
REALS = upright("ℝ")
SPACE = Scripts(REALS, above=symbol("dim"))

_BIG = {"sum": "∑", "prod": "∏"}
_WIDEST_LIST = 100  # characters; a line cannot break inside brackets, so a longer list is set as a column
_INFINITY = upright("∞")


def expression(node: Expr) -> Box:
    """Of a checked tree, or of typed text that has been through its `Scope`."""
    match node := readable(node):
        case Number():
            return numeral(node)
        case Call("inf", ()):
            return _INFINITY
        case Call("kink", ()):
            return words("undefined")
        case Name(name) | Call(name, ()):
            return symbol(name)
        case Element(sequence, _):
            return _element(sequence, node.indices)
        case Lambda(parameter, body):
            return fence(row(expression(parameter), operator("↦"), expression(body)))
        case Reduce(function, over, body):
            return _reduction(function, over, body)
        case Call("+" | "-", _):
            return _sum(node)
        case Call("*", _):
            return product([expression(factor) for factor in _factors(node)])
        case Call("neg", (inner,)):
            return row(MINUS, operand(expression(inner)))
        case Call("/", (Call("neg", (Number() as top,)), Number() as bottom)):
            return row(MINUS, Stack(numeral(top), numeral(bottom)))
        case Call("/", (top, bottom)):
            return Stack(expression(top), expression(bottom))
        case Call("^", (base, exponent)):
            box = expression(base)
            return raised(box if _takes_exponent(base, box) else fence(box), _script(exponent))
    assert isinstance(node, Call)
    return _form(node) or application(_name(node), [expression(arg) for arg in node.args])


def formula(typed: Formula, scope: Scope = DEFAULTS) -> Box:
    return row(*chained(scope.formula(typed)))


def chained(chain: Formula) -> list[Box]:
    """The first line opens with the first term, and the last closes with the quantifiers."""
    if not chain.relations:
        return [_quantified(chain.terms[0], chain.ranges)]
    first, *terms = map(expression, chain.terms)
    terms[-1] = _at_the_end(terms[-1])
    lines = [row(operator(RELATIONS[sign]), term) for sign, term in zip(chain.relations, terms, strict=True)]
    lines[0] = row(first, lines[0])
    lines[-1] = row(lines[-1], *map(_for_each, chain.ranges))
    return lines


def link(relation: Link) -> Box:
    left, right = relation.left, relation.right
    if left.kind is Kind.TRUTH:
        return _quantified(left, relation.ranges)
    return row(*chained(Formula(relation.ranges, (left, right), (order(relation.relation, left, right),))))


def definition(let: Definition, scope: Scope = DEFAULTS) -> Box:
    places = [place for place in (let.across, let.at) if place is not None]
    head: Expr = Call(APPLY, (Name(let.name), *map(Name, let.parameters))) if let.parameters else Name(let.name)
    if places:
        head = element(let.name, *(Name(place.index) if isinstance(place, Range) else place for place in places))
    ranges = tuple(place for place in places if isinstance(place, Range))
    return row(*chained(Formula(ranges, (head, scope.definition(let).body), ("=",))))


def says_nothing(let: Box) -> bool:
    """Its sides print alike, as those of `x[0] = x0` do."""
    parts = items(let)
    return len(parts) == 3 and parts[0] == parts[2] and isinstance(parts[0], Scripts)


def _name(node: Call) -> str:
    return "P" if node.function == "E" and node.args[0].kind is Kind.TRUTH else node.function


def _form(node: Call) -> Box | None:
    """The calls that are more than an arrangement of their arguments."""
    match node.function, tuple(readable(arg) if isinstance(arg, Lambda) else arg for arg in node.args):
        case sign, (left, right) if sign in RELATIONS:
            return row(*chained(Formula((), (left, right), (order(sign, left, right),))))
        case function, parts if function == AND:
            return _conjunction(parts)
        case "forall", (Lambda(), *_):
            return _quantified(node, ())
        case "if", (_, _, _):
            return _cases(node)
        case "vector", (_, Lambda(j, body)) | (Name() as j, body):
            first = row(expression(j), operator("="), Glyph("1", Role.NUMBER))
            return Scripts(fence(expression(body)), first, SPACE.above)
        case "integral", (lo, hi, Lambda(Name(s), body)):
            return _reduction("integral", Range(s, lo, hi), body)
        case "series", (lo, Lambda(Name(k), body)):
            return _reduction("sum", Range(k, lo, Call("inf", ())), body)
        case "norm", (body, power):
            return application("norm", [expression(body), _script(power)])
        case function, (Name(name), *indices) if function == COORDINATE:
            return _element(name, indices)
        case "max" | "min" as word, (_, _, _, *_) as pieces if len(text(node)) > _WIDEST_LIST:
            return row(upright(word), fence(Grid(tuple((expression(piece),) for piece in pieces)), "{}"))
        case function, rows if function == ROWS:
            return fence(Grid(tuple(tuple(map(expression, each.children)) for each in rows)))
    return None


def _element(name: str, indices: Sequence[Expr]) -> Box:
    if isinstance(last := indices[-1], Call) and last.function == THROUGH:
        lo, hi = last.args
        are_neighbours = isinstance(lo, Number) and hi == Number(lo.value + 1)
        return (commas if are_neighbours else through)(*(_element(name, [*indices[:-1], end]) for end in (lo, hi)))
    return lowered(symbol(name), commas(*map(_script, indices)))


def _reduction(function: str, over: Range, body: Expr) -> Box:
    if function == "forall" or body.kind is Kind.TRUTH:
        return _quantified(body, (over,))
    term = operand(expression(body))
    if function == "integral":
        sign = Limits(operator("∫"), _script(over.lo), _script(over.hi))
        return row(sign, term, THIN, upright("d"), symbol(over.index))
    return row(_limits(function, over), term)


def _conjunction(parts: Sequence[Expr]) -> Box:
    """Relations that share their middle terms are a chain."""
    boxes = [expression(parts[0])]
    for before, after in pairwise(parts):
        match before, after:
            case Call(a, (_, middle)), Call(b, (left, right)) if middle == left and {a, b} <= RELATIONS.keys():
                boxes += [operator(RELATIONS[order(b, left, right)]), expression(right)]
            case _:
                boxes += [words(" and "), expression(after)]
    return row(*boxes)


def _cases(node: Expr) -> Box:
    branches = []
    while isinstance(node, Call) and node.function == "if":
        condition, value, node = node.args
        branches.append((expression(condition), expression(value)))
    return cases(branches, expression(node))


def _at_the_end(box: Box) -> Box:
    """Cases need no closing brace where nothing follows them."""
    is_cases = isinstance(box, Fence) and isinstance(box.body, Grid) and box.body.is_cases
    return replace(box, right="") if is_cases and isinstance(box, Fence) else box


def _quantified(truth: Expr, ranges: Sequence[Range]) -> Box:
    """All its quantifiers follow it, outermost first. Neighbours that range over one set share theirs."""
    bound: list[tuple[Box | None, Box]] = [(None, _for_each(over)) for over in ranges]
    while True:
        match truth:
            case Reduce(_, over, truth):
                bound.append((None, _for_each(over)))
            case Call("forall", (Lambda() as each, *within)):
                plain = cast(Lambda, readable(each))
                u, truth = plain.parameter, plain.body
                domain = expression(within[0]) if within else SPACE if u.kind is Kind.VECTOR else REALS
                bound.append((domain, expression(u)))
            case _:
                break
    parts = [expression(truth)]
    for members, group in groupby(bound, lambda pair: pair[0]):
        boxes = [box for _, box in group]
        parts += [_for_all(commas(*boxes), "∈", members)] if members else boxes
    return row(*parts)


def _for_each(over: Range) -> Box:
    return _for_all(symbol(over.index), "=", through(expression(over.lo), expression(over.hi)))


def _for_all(names: Box, sign: str, values: Box) -> Box:
    return row(QUAD, Glyph("∀", Role.PREFIX), THIN, names, operator(sign), values)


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
        tail[:0] = [operator("+" if node.function == "+" else "−"), operand(expression(node.args[1]))]
        node = node.args[0]
    return row(expression(node), *tail)


def _factors(node: Expr) -> list[Expr]:
    if isinstance(node, Call) and node.function == "*":
        return _factors(node.args[0]) + _factors(node.args[1])
    return [node]


def _takes_exponent(base: Expr, box: Box) -> bool:
    if isinstance(box, Scripts):
        return box.above is None
    return isinstance(box, Glyph | Fence) or isinstance(base, Name)
