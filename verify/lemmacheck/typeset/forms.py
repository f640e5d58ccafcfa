"""How each built-in function, form and property is written, given its arguments as boxes."""

from collections.abc import Sequence

from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import APPLY, COORDINATE, GIVEN
from lemmacheck.typeset.boxes import (
    Accent,
    Box,
    Fence,
    Glyph,
    Grid,
    Role,
    Root,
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
from lemmacheck.typeset.spacing import MINUS, operand, product
from lemmacheck.typeset.symbols import lowered, raised, symbol
from lemmacheck.typeset.text import BRACKETS

_NOTATIONS = {name: function.notation or name for name, function in FUNCTIONS.items()} | {"norm": "‖‖"}
_ONE, _INVERSE = Glyph("1", Role.NUMBER), row(MINUS, Glyph("1", Role.NUMBER))
_ADJECTIVES = {
    **{word: word for word in ("convex", "differentiable", "monotone")},
    **{word: word.replace("_", " ") for word in ("smooth", "strongly_convex", "strongly_monotone", "cocoercive")},
    "lipschitz": "Lipschitz",
}


def application(function: str, args: Sequence[Box]) -> Box:
    """A setting has functions of the same names as some forms, but with fewer arguments."""
    for table in (_of_numbers, _of_vectors, _of_chance, _property):
        if (box := table(_NOTATIONS.get(function, function), args)) is not None:
            return box
    return row(symbol(function), fence(commas(*args)))


def cases(branches: Sequence[tuple[Box, Box]], otherwise: Box) -> Box:
    rows = [(value, row(words("if "), condition)) for condition, value in branches]
    return fence(Grid((*rows, (otherwise, words("otherwise"))), is_cases=True), "{}")


def _of_numbers(notation: str, args: Sequence[Box]) -> Box | None:
    match notation, args:
        case "√", [body]:
            return Root(body)
        case "||" | "‖‖" | "⌊⌋" | "⌈⌉" as brackets, [body]:
            return fence(body, brackets)
        case "!", [body]:
            return row(body if isinstance(body, Glyph | Scripts) else fence(body), upright("!"))
        case "\\binom", [top, bottom]:
            return fence(Stack(top, bottom, barred=False))
        case ",", _:
            return commas(*args)
        case brackets, _ if brackets in BRACKETS:
            return fence(commas(*args), brackets)
        case "min" | "max", _:
            return row(upright(notation), fence(commas(*args), "{}"))
        case "diff", [body, variable]:
            return row(Stack(upright("∂"), row(upright("∂"), variable)), fence(body, "[]"))
    return None


def _of_vectors(function: str, args: Sequence[Box]) -> Box | None:
    match function, args:
        case _, [f, *at] if function == APPLY:
            return row(f, fence(commas(*at)))
        case _, [whole, *indices] if function == COORDINATE:
            return lowered(whole if isinstance(whole, Glyph | Accent) else _closed(whole), commas(*indices))
        case "‖‖", [body, order]:
            return Scripts(fence(body, "‖‖"), below=order)
        case "dual", [body]:
            return Scripts(fence(body, "‖‖"), below=upright("∗"))
        case "dot", [_, _]:
            return fence(commas(*args), "⟨⟩")
        case "breg", [_, _]:
            return row(Scripts(upright("𝒟"), below=symbol("R")), fence(commas(*args)))
        case "grad", [f, u]:
            return row(upright("∇"), f, fence(u))
        case "prox", [f, u, step]:
            return row(Scripts(upright("prox"), below=_scaled(step, f)), fence(u))
        case "resolvent", [F, u, step]:
            shifted = fence(row(upright("Id"), operator("+"), operand(_scaled(step, F))))
            return row(Scripts(shifted, above=_INVERSE), fence(u))
        case "project" | "lmo", [K, u]:
            return row(Scripts(upright("Π" if function == "project" else function), below=K), fence(u))
        case "outer", [u, v]:
            return product([u, _marked(v, upright("⊤"))])
        case "transpose" | "inverse", [A]:
            return _marked(A, _INVERSE if function == "inverse" else upright("⊤"))
        case "trace", [A]:
            return row(upright("tr"), fence(A))
        case "eigmin" | "eigmax", [A]:
            return row(Scripts(symbol("lambda"), below=upright(function[3:])), fence(A))
        case "identity", [_]:
            return upright("Id")
        case "0 vector" | "0 matrix", [_]:
            return Glyph("0", Role.NUMBER)
    return None


def _of_chance(function: str, args: Sequence[Box]) -> Box | None:
    match function, args:
        case _, [body, time] if function == GIVEN:
            return row(body, operator("∣"), Scripts(upright("ℱ"), below=time))
        case "E" | "P", [_, _]:
            return _of_chance(function, [application(GIVEN, args)])
        case "E", [body]:
            return row(upright("𝔼"), fence(body, "[]"))
        case "P", [event]:
            return row(upright("ℙ"), fence(event))
        case "uniform", [draw, lo, hi]:
            return row(draw, operator("∼"), upright("Unif"), fence(through(lo, hi), "{}"))
        case "independent", [family]:
            return row(words("the elements of "), family, words(" are independent"))
    return None


def _property(function: str, args: Sequence[Box]) -> Box | None:
    match function, args:
        case _, [f] if function in _ADJECTIVES:
            return row(f, words(f" is {_ADJECTIVES[function]}"))
        case _, [f, constant] if function in _ADJECTIVES:
            constant = constant if len(items(constant)) == 1 else fence(constant)
            return row(f, words(" is "), constant, words(f"-{_ADJECTIVES[function]}"))
        case "minimises", [x, f, *within]:
            return row(x, words(" minimises "), f, *(row(words(" over "), K) for K in within))
        case "diameter", [K, D]:
            return row(upright("diam"), fence(K), operator("≤"), D)
    return None


def _scaled(step: Box, f: Box) -> Box:
    return f if step == _ONE else product([step, f])


def _closed(box: Box) -> Box:
    return box if isinstance(box, Fence) else fence(box)


def _marked(base: Box, mark: Box) -> Box:
    is_bare = isinstance(base, Glyph | Accent) or (isinstance(base, Scripts) and base.above is None)
    return raised(base if is_bare else _closed(base), mark)
