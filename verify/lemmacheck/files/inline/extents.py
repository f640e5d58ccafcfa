"""The bounds of undeclared sequences: wide enough for every element that is read."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from lemmacheck.files.inline.typed import Typed
from lemmacheck.files.inline.wholes import constant_bounds
from lemmacheck.language.algebra import from_linear, linear, offset
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.tree import Call, Element, Expr, Name, Range, number, walk
from lemmacheck.typeset.text import text

_DECLARE = 'Write the claim in a file, where a sequence is declared as in vars = { n = "int", x = "real[1..n]" }.'
_LOW, _HIGH = -1, 1
_RUNNING = ("i", "j", "k", "t")  # the letters that stand for any index, even where no range has them

Ends = tuple[Expr, Expr]


class Extents:
    """`formulas` are the claim and its hypotheses, with a `forall` round each that is meant for every element."""

    def __init__(self, formulas: Sequence[Typed], defaults: Collection[str]) -> None:
        self._hypotheses, self._claim = formulas[1:], formulas[0]
        loose = {typed: index for typed in formulas[1:] if (index := self._loose_index(typed, defaults))}
        self.formulas = [typed for typed in formulas if typed not in loose]
        closed: dict[Typed, Typed] = {}
        while waiting := [typed for typed in loose if typed not in closed]:
            # One that ties sequences together may widen them, so it goes before those that bound each.
            typed = max(waiting, key=lambda t: (bool(self._shifts(t, loose[t])), len({*_elements(t)})))
            closed[typed] = self._for_all(typed, loose[typed])
            self.formulas.append(closed[typed])
        self.formulas = [closed.get(typed, typed) for typed in formulas]
        self.guessed = [f"`{typed.text}` is meant as `{closed[typed].text}`" for typed in loose]
        for typed in self._hypotheses:
            if fixed := typed.numbers & {name for element, _ in _elements(typed) for name in element.index.free}:
                single = [name for name in sorted(fixed) if name in _RUNNING and name != loose.get(typed)]
                self.guessed += [f"`{typed.text}` is about the claim's one {name}, not about all" for name in single]

    def bounds(self, types: Mapping[str, str]) -> dict[str, str]:
        for typed in self.formulas:
            for element, _ in _elements(typed):
                if any(types.get(name) == "real" for end in self._ends(element.sequence) for name in end.free):
                    cause = f"the length of `{element.sequence}` would depend on a real number"
                    raise typed.error(FormulaError(cause, element.span, _DECLARE))
        names = dict.fromkeys(element.sequence for typed in self.formulas for element, _ in _elements(typed))
        return {name: "..".join(map(text, self._ends(name))) for name in names}

    def _loose_index(self, hypothesis: Typed, defaults: Collection[str]) -> str | None:
        """The `i` of `x[i] >= 0`, where the claim is about no one i."""
        elements, formulas = [element for element, _ in _elements(hypothesis)], (self._claim, *self._hypotheses)
        indices = hypothesis.numbers.intersection(name for element in elements for name in element.index.free)
        running = {over.index for typed in formulas for over in typed.ranges}
        ends = {name for over in hypothesis.ranges for name in over.lo.free | over.hi.free} & hypothesis.numbers
        lengths = {name for typed in formulas for over in typed.ranges for name in over.lo.free | over.hi.free}
        loose = indices - self._claim.numbers - set(defaults) - (lengths - running)
        others = {name for typed in self._hypotheses if not typed.sequences for name in typed.numbers}
        is_unusual = any(name not in running and name not in _RUNNING for name in loose)
        is_shared = (indices & running & self._claim.numbers) or (ends & running) - loose - self._claim.numbers
        if len(loose) > 1 or loose & others or is_unusual or is_shared:
            advice = "For every element, write forall(i=1..n, x[i] >= 0). For one, use an index that the claim names."
            span = elements[0].span if elements else None
            raise hypothesis.error(FormulaError("this may be about one element or about all", span, advice))
        return next(iter(loose), None)

    def _for_all(self, hypothesis: Typed, index: str) -> Typed:
        """Over the range that the claim gives the index; or else so as to reach each element read elsewhere."""
        shifts = self._shifts(hypothesis, index)
        lo, hi = (self._stop(side, shifts) if shifts else None for side in (_LOW, _HIGH))
        own, rivals = self._spans(shifts, index)
        # Beside `sum(i=1..m, x[i])` and `sum(j=m+1..n, x[j])`, a hypothesis on x[i] may be about the first part only.
        if lo is None or hi is None or self._is_beyond(_HIGH, _shifted(lo, -1), hi) or (own and rivals - own):
            cause = f"the range of `{index}` is not clear"
            raise hypothesis.error(FormulaError(cause, None, f"Write forall({index}=1..n, {hypothesis.text})."))
        if own and min(map(min, shifts.values())) > 0:  # x[t+1] <= 1/t is not meant for a t before the claim's first
            lo = self._extreme(_HIGH, [lo, self._extreme(_LOW, (start for start, _ in own))])
        return Typed("given", f"forall({index}={text(lo)}..{text(hi)}, {hypothesis.text})")

    def _spans(self, sequences: Collection[str], index: str) -> tuple[set[Ends], set[Ends]]:
        """The outermost ranges along which the claim reads these sequences: with this index, and with any."""
        ranges = [around[0] for element, around in _elements(self._claim) if around and element.sequence in sequences]
        return {(r.lo, r.hi) for r in ranges if r.index == index}, {(r.lo, r.hi) for r in ranges}

    def _stop(self, side: int, shifts: Mapping[str, list[int]]) -> Expr:
        outermost = min if side == _LOW else max
        return self._extreme(
            side, (_shifted(self._ends(name)[side == _HIGH], -outermost(by)) for name, by in shifts.items())
        )

    def _shifts(self, hypothesis: Typed, index: str) -> dict[str, list[int]]:
        """How far from the index it reads each sequence that is read elsewhere."""
        shifts: dict[str, list[int]] = {}
        for element, _ in _elements(hypothesis):
            is_read = any(element.sequence in typed.sequences for typed in self.formulas)
            if is_read and (shift := offset(element.index, index)) is not None:
                shifts.setdefault(element.sequence, []).append(shift)
        return shifts

    def _ends(self, name: str) -> tuple[Expr, Expr]:
        uses = [(t, *found) for t in self.formulas for found in _elements(t) if found[0].sequence == name]
        lo, hi = (self._extreme(side, (_reach(side, *use) for use in uses)) for side in (_LOW, _HIGH))
        return lo, hi

    def _extreme(self, side: int, ends: Iterable[Expr]) -> Expr:
        """The least or the greatest, without those that the hypotheses show to be neither."""
        kept: list[Expr] = []
        for end in ends:
            if not any(self._is_beyond(side, other, end) for other in kept):
                kept = [*(other for other in kept if not self._is_beyond(side, end, other)), end]
        return Call("max" if side == _HIGH else "min", tuple(kept)) if kept[1:] else kept[0]

    def _is_beyond(self, side: int, a: Expr, b: Expr) -> bool:
        excess = Call("-", (a, b) if side == _HIGH else (b, a))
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


def _elements(typed: Typed) -> Iterator[tuple[Element, tuple[Range, ...]]]:
    return ((node, around) for node, around in typed.occurrences if isinstance(node, Element))


def _reach(side: int, typed: Typed, element: Element, around: Sequence[Range]) -> Expr:
    """The lowest or the highest index that `element` reads, as its ranges run."""
    index = element.index
    for over in reversed(around):
        if (farthest := _farthest(side, index, over)) is None:
            raise typed.error(FormulaError(f"the bounds of `{element.sequence}` are not clear", element.span, _DECLARE))
        index = farthest
    if any(isinstance(node, Element) for node in walk(index)):
        raise typed.error(FormulaError("an index cannot be read from a sequence here", element.span, _DECLARE))
    return from_linear(*linear(index))


def _farthest(side: int, node: Expr, over: Range) -> Expr | None:
    """A bound on `node` over the range, if it is built from the index by sums, multiples, min and max."""
    terms, constant = linear(node)
    total: Expr = number(constant)
    for term, slope in terms.items():
        towards = side if slope > 0 else -side
        if term == Name(over.index):
            term = over.hi if towards == _HIGH else over.lo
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


def _shifted(end: Expr, by: int) -> Expr:
    return from_linear(*linear(Call("+", (end, number(by)))))
