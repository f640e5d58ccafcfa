"""Which undeclared names are integers.

A wrong `int` hides counterexamples, while a wrong `real` shows itself in the witness. So a name is an integer only
where it has to be one, or where it is a customary letter in a place that counts.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from lemmacheck.files.inline.typed import Typed
from lemmacheck.language.algebra import linear
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.tree import COORDINATE, GIVEN, Call, Element, Expr, Name, Number, signed_terms, walk

CUSTOMARY = re.compile(r"[ijkmnKMNT](\d*|_\w+)")


def integers(formulas: Sequence[Typed], bounds: Iterable[Expr] = ()) -> set[str]:
    """`bounds` are those of the declared families."""
    found = {name for end in bounds for name in end.free}
    for typed in formulas:
        indices = {over.index for over in typed.ranges} - typed.names
        for place in _counts(typed):
            found.update(filter(CUSTOMARY.fullmatch, place.free))
            for _, term in signed_terms(place):
                if isinstance(term, Name):
                    found.add(term.name)
                elif len(names := term.free - indices) == 1 and _keeps_integers(term):
                    found.update(name for name in names if not _is_fractional(name, formulas[1:]))
        remainders = (node for node in typed.nodes if isinstance(node, Call) and _counts_if_whole(node))
        found.update(name for node in remainders for name in node.free if CUSTOMARY.fullmatch(name))
    return found


def integer_families(formulas: Sequence[Typed]) -> set[str]:
    """Those whose elements are drawn by `uniform`, or serve as indices."""
    places = [index for typed in formulas for element in typed.elements for index in element.indices]
    places += [node.args[0] for typed in formulas for node in typed.calls("uniform")]
    return {term.sequence for place in places for _, term in signed_terms(place) if isinstance(term, Element)}


def _counts(typed: Typed) -> Iterator[Expr]:
    """The expressions that have no use unless they are integers."""
    for over in typed.ranges:
        yield from (over.lo, over.hi)
    for node in typed.nodes:
        match node:
            case Element():
                yield from node.indices
            case Call("^", (Call("neg", (Number(),)), index)):
                yield index
            case Call(name, args) if name in (COORDINATE, GIVEN, "uniform"):
                yield from args[name != "uniform" :]
            case Call(name, args) if name in FUNCTIONS and FUNCTIONS[name].counts:
                yield from args


def _counts_if_whole(node: Call) -> bool:
    function = FUNCTIONS.get(node.function)
    return function is not None and function.jumps and function.whole == "on integers"


def _keeps_integers(term: Expr) -> bool:
    return all(
        node.function in ("+", "-", "*", "^", "neg", "abs", "min", "max")
        if isinstance(node, Call)
        else not isinstance(node, Number) or node.value.denominator == 1
        for node in walk(term)
    )


def _is_fractional(name: str, hypotheses: Sequence[Typed]) -> bool:
    """The hypotheses compare it with a fraction, or leave it a range of at most 1, as they do a share or a step."""
    lows, highs = constant_bounds(name, hypotheses)
    is_narrow = bool(lows and highs) and 0 < min(highs) - max(lows) <= 1
    return is_narrow or any(bound.denominator > 1 for bound in (*lows, *highs))


def constant_bounds(name: str, hypotheses: Sequence[Typed]) -> tuple[list[Fraction], list[Fraction]]:
    """The numbers that the hypotheses put below it, and above it."""
    lows, highs = [], []
    for left, relation, right in (
        found for typed in hypotheses if not typed.formula.ranges for found in typed.relations
    ):
        terms, constant = linear(Call("-", (left, right)))
        if terms.keys() == {Name(name)}:
            slope = terms[Name(name)]
            if relation in ("=", *((">", ">=") if slope > 0 else ("<", "<="))):
                lows.append(-constant / slope)
            if relation in ("=", *(("<", "<=") if slope > 0 else (">", ">="))):
                highs.append(-constant / slope)
    return lows, highs
