"""The programs of claims on recorded data, where any element can be looked up."""

from dataclasses import replace

from lemmacheck.language import algebra
from lemmacheck.language.kinds import zero
from lemmacheck.language.statement import Piece
from lemmacheck.language.tree import Call, Element, Expr, Name, Range, Reduce, call, map_children, number, walk
from lemmacheck.monitor.engine.axes import AxisProgram, AxisRules
from lemmacheck.monitor.engine.program import Offsets, Program, Unsupported, inner_free, offset, whole
from lemmacheck.monitor.engine.weights import forwards, weighted


class LogProgram(Program):
    """Whatever stays the same is worked out apart, and is given."""

    def __init__(self, rules: AxisRules, defined: frozenset[str]) -> None:
        super().__init__(rules.functions)
        self.defined = defined

    def series(self, node: Expr, offsets: Offsets) -> int:
        return self.place("given", detail=node) if self._stays(node, offsets) else self.opened(node, offsets)

    def _stays(self, node: Expr, offsets: Offsets) -> bool:
        return node.free.isdisjoint(offsets) and (isinstance(node, Reduce) or node.free.isdisjoint(self.defined))

    def opened(self, node: Expr, offsets: Offsets) -> int:
        """From its parts, even if it stays the same."""
        match node:
            case Element(sequence):
                return self.place("given", *(self.series(index, offsets) for index in node.indices), detail=sequence)
            case Call("/", (a, b)) if a != algebra.ONE and self._stays(b, offsets):  # this keeps the denominator
                return self.series(call("*", a, call("/", algebra.ONE, b)), offsets)
        return super().series(node, offsets)

    def reduction(self, node: Reduce, offsets: Offsets) -> int:
        node = forwards(node, frozenset(offsets))
        if node.function != "sum" or inner_free(node).isdisjoint(offsets) or not node.over.lo.free.isdisjoint(offsets):
            return super().reduction(node, offsets)
        end, total = offset(node.over.hi, offsets), self.series(algebra.ZERO, {})
        for factor, ratio, term in weighted(node, frozenset(offsets)):
            if ratio == algebra.ONE:
                part = super().reduction(replace(node, body=term), offsets)
            else:
                args = (self.series(part, {node.over.index: end}) for part in (ratio, term, algebra.ZERO))
                part = self.place("recurrence", *args, detail=whole(node.over.lo) - end)
            total = self.place("+", total, self.place("*", self.series(factor, offsets), part))
        return total

    def definition(self, piece: Piece, first: int) -> int:
        """One that reads the element before it is a recurrence if it is affine in that, or else a running extreme."""
        index, body = piece.over.index, piece.body
        own = [node for node in walk(body) if isinstance(node, Element) and node.sequence == piece.sequence]
        if not own:
            return self.series(body, {index: 0})
        if own[1:] or algebra.offset(own[0].index, index) != -1:
            raise Unsupported
        initial = Element(piece.sequence, number(first - 1), kind=own[0].kind)
        match body:
            case Call("min" | "max" as function, args) if sum(piece.sequence in arg.free for arg in args) == 1:
                if own[0] in args:
                    rest = Call(function, tuple(arg for arg in args if arg != own[0]))
                    running = Reduce(function, Range(index, number(first), Name(index)), rest)
                    return self.series(call(function, initial, running), {index: 0})
        if not (line := algebra.affine(body, own[0])) or not line[0].kind.is_scalar:
            raise Unsupported
        parts = line[0], _at_zero(body, own[0]), initial
        return self.place("recurrence", *(self.series(part, {index: 0}) for part in parts), detail=first)


class ArrayProgram(LogProgram, AxisProgram):
    """With vectors, matrices or families of two indices."""

    def __init__(self, rules: AxisRules, defined: frozenset[str]) -> None:
        super().__init__(rules, defined)
        self.dim = rules.dim

    def series(self, node: Expr, offsets: Offsets) -> int:
        self.counted(node, offsets)
        return super().series(node, offsets)

    def reduction(self, node: Reduce, offsets: Offsets) -> int:
        is_fixed = not (node.over.lo.free or node.over.hi.free)
        return self.along_axis(node, offsets) if is_fixed else super().reduction(node, offsets)

    def _stays(self, node: Expr, offsets: Offsets) -> bool:
        return node.free.isdisjoint(self.axes) and super()._stays(node, offsets)


def _at_zero(node: Expr, unknown: Expr) -> Expr:
    """Nothing is simplified, so what has no value still has none."""
    if node == unknown:
        return algebra.ZERO if node.kind.is_scalar else zero(node.kind)
    return map_children(node, lambda child: _at_zero(child, unknown))
