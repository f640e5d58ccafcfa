"""Where the formulas read families and coordinates, and how far each index runs."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lemmacheck.files.inline.typed import Occurrence, Typed
from lemmacheck.files.inline.wholes import constant_bounds
from lemmacheck.language.algebra import from_linear, linear
from lemmacheck.language.errors import Span
from lemmacheck.language.statement import Bounds
from lemmacheck.language.tree import COORDINATE, Call, Element, Expr, Name, Range, map_children, number

LOW, HIGH = -1, 1

Axis = tuple[str, int]
"""A family, and which of its indices."""

COORDINATES: Axis = (COORDINATE, 0)


class Read(NamedTuple):
    axis: Axis
    at: Expr
    around: tuple[Range, ...]
    span: Span | None


def reads(typed: Typed, arrays: Collection[str]) -> Iterator[Read]:
    for found in typed.occurrences:
        match node := found.node:
            case Element(name) if found.variable and name not in arrays:
                yield from (Read((name, k), at, found.around, node.span) for k, at in enumerate(node.indices))
            case Element():
                yield from (Read(COORDINATES, at, found.around, node.span) for at in node.indices)
            case Call(function, (_, *indices)) if function == COORDINATE:
                yield from (Read(COORDINATES, at, found.around, node.span) for at in indices)


def draws(formulas: Iterable[Typed]) -> dict[str, Bounds]:
    """The values of each name that `uniform` draws."""
    calls = [node.args for typed in formulas for node in typed.calls("uniform") if len(node.args) == 3]
    return {name: (lo, hi) for subject, lo, hi in calls if (name := Occurrence(subject).variable)}


def reach(side: int, read: Read, drawn: Mapping[str, Bounds]) -> Expr | None:
    """The lowest or the highest index that is read, as the ranges run and the draws fall."""
    index, bound = read.at, {over.index for over in read.around}
    falls = [Range(name, *drawn[name]) for name in sorted(index.free & drawn.keys() - bound)]
    index = _without_indices(index, {over.index for over in falls})
    for over in reversed((*read.around, *falls)):
        if (farthest := _farthest(side, index, over)) is None:
            return None
        index = farthest
    return from_linear(*linear(index))


def _without_indices(node: Expr, names: Collection[str]) -> Expr:
    if isinstance(node, Element) and node.sequence in names:
        return Name(node.sequence)
    return map_children(node, lambda child: _without_indices(child, names))


def _farthest(side: int, node: Expr, over: Range) -> Expr | None:
    """A bound on `node` over the range, if it is built from the index by sums, multiples, min and max."""
    terms, constant = linear(node)
    total: Expr = number(constant)
    for term, slope in terms.items():
        towards = side if slope > 0 else -side
        if term == Name(over.index):
            term = over.hi if towards == HIGH else over.lo
        elif over.index in term.free:
            if not (isinstance(term, Call) and term.function in ("min", "max")):
                return None
            args = [found for arg in term.args if (found := _farthest(towards, arg, over)) is not None]
            if len(args) < len(term.args):
                return None
            values = [linear(arg)[1] for arg in args if not linear(arg)[0]]
            is_constant, best = len(values) == len(args), min if term.function == "min" else max
            term = number(best(values)) if is_constant else Call(term.function, tuple(args))
        total = Call("+", (total, Call("*", (number(slope), term))))
    return from_linear(*linear(total))


def shifted(end: Expr, by: int) -> Expr:
    return from_linear(*linear(Call("+", (end, number(by)))))


def _is_call(node: Expr, function: str) -> bool:
    return isinstance(node, Call) and node.function == function


class Order:
    """What the hypotheses show about the order of two indices."""

    def __init__(self, hypotheses: Sequence[Typed]) -> None:
        self._hypotheses = hypotheses

    def extreme(self, side: int, ends: Iterable[Expr]) -> Expr:
        """The least or the greatest, without those that the hypotheses show to be neither."""
        kept: list[Expr] = []
        own = "max" if side == HIGH else "min"
        for end in (part for each in ends for part in (each.children if _is_call(each, own) else [each])):
            if not any(self.is_beyond(side, other, end) for other in kept):
                kept = [*(other for other in kept if not self.is_beyond(side, end, other)), end]
        return Call(own, tuple(kept)) if kept[1:] else kept[0]

    def is_beyond(self, side: int, a: Expr, b: Expr) -> bool:
        excess = Call("-", (a, b) if side == HIGH else (b, a))
        terms, least = linear(excess)
        for typed in self._hypotheses if terms else ():
            for left, relation, right in typed.relations if not typed.formula.ranges else ():
                known, constant = linear(Call("-", (left, right) if ">" in relation else (right, left)))
                if relation != "!=" and known == terms and least >= constant:
                    return True
        for term, slope in terms.items():
            bounds = constant_bounds(term.name, self._hypotheses)[slope < 0] if isinstance(term, Name) else []
            if not bounds:
                return False
            least += max(slope * bound for bound in bounds)
        return least >= 0
