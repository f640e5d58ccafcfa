"""The bounds of undeclared families, wide enough for every element that is read; and likewise the dimension."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache

from lemmacheck.files.inline.reach import COORDINATES, HIGH, LOW, Axis, Order, Read, draws, reach, reads, shifted
from lemmacheck.files.inline.typed import Typed
from lemmacheck.language.algebra import ONE, offset
from lemmacheck.language.errors import InputError
from lemmacheck.language.statement import DIM, Bounds
from lemmacheck.language.tree import Call, Element, Expr, Name, walk
from lemmacheck.typeset.text import text

_RUNNING = ("i", "j", "k", "t")  # the letters that stand for any index, even where no range has them


class Extents:
    """`formulas` are the claim and its hypotheses, with a `forall` round each that is meant for every element.

    `shapes` are the declared bounds. An index on one of `arrays` picks a coordinate.
    """

    def __init__(
        self,
        formulas: Sequence[Typed],
        defaults: Collection[str],
        shapes: Mapping[str, Sequence[Bounds]],
        arrays: Collection[str],
    ) -> None:
        self._hypotheses, self._claim, self._defaults = formulas[1:], formulas[0], defaults
        self._order, self._drawn = Order(formulas[1:]), draws(formulas)
        self._reads = cache(lambda typed: list(reads(typed, arrays)))
        self._declared = {(name, k): ends for name, shape in shapes.items() for k, ends in enumerate(shape)}
        self._declared[COORDINATES] = (ONE, DIM)
        loose = {typed: indices for typed in formulas[1:] if (indices := self._loose_indices(typed))}
        self.formulas = [typed for typed in formulas if typed not in loose]
        closed: dict[Typed, Typed] = {}
        while waiting := [typed for typed in loose if typed not in closed]:
            # One that ties sequences together may widen them, so it goes before those that bound each.
            typed = max(waiting, key=lambda t: (all(self._shifts(t, i) for i in loose[t]), len({*t.elements})))
            closed[typed] = typed
            for index in reversed(loose[typed]):
                closed[typed] = self._for_all(closed[typed], index)
            self.formulas.append(closed[typed])
        self.formulas = [closed.get(typed, typed) for typed in formulas]
        self.guessed = [f"`{typed.text}` is meant as `{closed[typed].text}`" for typed in loose]
        for typed in self._hypotheses:
            fixed = self._indices(typed).intersection(_RUNNING).difference(loose.get(typed, ()), self._drawn)
            self.guessed += [f"`{typed.text}` is about the claim's one {name}, not about all" for name in sorted(fixed)]

    def bounds(self, unfit: Collection[str]) -> dict[str, str]:
        """Of each family, as they stand between the brackets of its type. They may not depend on `unfit` names."""
        axes: dict[str, dict[Axis, str]] = {}
        for typed, read in self._all_reads():
            if read.axis != COORDINATES and read.axis not in axes.setdefault(read.axis[0], {}):
                ends = self._ends(read.axis)
                if read.axis[1] > 1:
                    raise typed.error("too many indices", read.span, "A family has at most two, as in x[i, t].")
                for name in sorted((ends[0].free | ends[1].free).intersection(unfit)):
                    cause = f"the length of `{read.axis[0]}` would depend on `{name}`, which is not a fixed integer"
                    raise _unclear(typed, read, cause)
                axes[read.axis[0]][read.axis] = "..".join(map(text, ends))
        return {name: ", ".join(each.values()) for name, each in axes.items()}

    def dimension(self) -> Iterator[tuple[str, str]]:
        """Hypotheses under which every coordinate that is read exists, each with its reason."""
        runs = []
        for typed, read in self._all_reads():
            lo, hi = (reach(side, read, self._drawn) if read.axis == COORDINATES else None for side in (LOW, HIGH))
            if lo is None or hi is None or any(isinstance(node, Element) for node in walk(lo, hi)):
                continue
            if not lo.free and not self._order.is_beyond(HIGH, lo, ONE):
                advice = "If a sequence is meant, give its bounds, as in --given 'x: vector[0..T]'."
                raise typed.error("coordinates are numbered from 1", read.span, advice)
            if not self._order.is_beyond(HIGH, lo, ONE):
                yield f"{text(lo)} >= 1", "so that every coordinate exists"
            if lo != hi and DIM.name not in hi.free and not any(DIM.name in each.names for each in self.formulas):
                runs.append((typed, read, hi))
            elif hi != ONE and not self._order.is_beyond(HIGH, DIM, hi):
                yield f"dim >= {text(hi)}", "so that every coordinate exists"
        if runs:
            last = self._order.extreme(HIGH, (hi for _, _, hi in runs))
            if isinstance(last, Call) and last.function == "max":
                advice = "All vectors have `dim` coordinates. Say what it is, as in --given 'dim = n'."
                raise runs[-1][0].error("the dimension is not clear", runs[-1][1].span, advice)
            yield f"dim = {text(last)}", "since the coordinates run that far"

    def _all_reads(self) -> Iterator[tuple[Typed, Read]]:
        return ((typed, read) for typed in self.formulas for read in self._reads(typed))

    def _indices(self, typed: Typed) -> frozenset[str]:
        return typed.names.intersection(name for read in self._reads(typed) for name in read.at.free)

    def _loose_indices(self, hypothesis: Typed) -> list[str]:
        """The `i` of `x[i] >= 0`, where the claim is about no one i; or both of `x[i, t] >= 0`."""
        found, formulas, claimed = self._reads(hypothesis), (self._claim, *self._hypotheses), self._claim.names
        indices = self._indices(hypothesis)
        running = {over.index for typed in formulas for over in typed.ranges}
        ends = {name for over in hypothesis.ranges for name in over.lo.free | over.hi.free} & hypothesis.names
        lengths = {name for typed in formulas for over in typed.ranges for name in over.lo.free | over.hi.free}
        lengths.update(name for bounds in self._declared.values() for end in bounds for name in end.free - {"dim"})
        drawn = self._drawn.keys() - {name for typed in formulas for name in typed.indexed}
        loose = indices - claimed - set(self._defaults) - (lengths - running) - drawn
        others = {name for typed in self._hypotheses if not typed.indexed for name in typed.names}
        is_unusual = any(name not in running and name not in _RUNNING for name in loose)
        is_shared = (indices & running & claimed) - drawn or (ends & running) - loose - claimed
        is_one_each = all(len(loose & read.at.free) < 2 for read in found) and any(
            loose <= node.free for node in hypothesis.nodes if _has_two_indices(node)
        )
        if (len(loose) > 1 and not is_one_each) or loose & others or is_unusual or is_shared:
            advice = "For every element, write forall(i=1..n, x[i] >= 0). For one, use an index that the claim names."
            raise hypothesis.error(
                "this may be about one element or about all", found[0].span if found else None, advice
            )
        return sorted(loose)

    def _for_all(self, hypothesis: Typed, index: str) -> Typed:
        """Over the range that the claim gives the index; or else so as to reach each element read elsewhere."""
        shifts, order = self._shifts(hypothesis, index), self._order
        lo, hi = (self._stop(side, shifts) if shifts else None for side in (LOW, HIGH))
        own, rivals = self._spans(shifts, index)
        # Beside `sum(i=1..m, x[i])` and `sum(j=m+1..n, x[j])`, a hypothesis on x[i] may be about the first part only.
        if lo is None or hi is None or order.is_beyond(HIGH, shifted(lo, -1), hi) or (own and rivals - own):
            cause = f"the range of `{index}` is not clear"
            raise hypothesis.error(cause, None, f"Write forall({index}=1..n, {hypothesis.text}).")
        if own and min(map(min, shifts.values())) > 0:  # x[t+1] <= 1/t is not meant for a t before the claim's first
            lo = order.extreme(HIGH, [lo, order.extreme(LOW, (start for start, _ in own))])
        return Typed("given", f"forall({index}={text(lo)}..{text(hi)}, {hypothesis.text})")

    def _spans(self, axes: Collection[Axis], index: str) -> tuple[set[Bounds], set[Bounds]]:
        """The outermost ranges along which the claim reads these axes: with this index, and with any."""
        ranges = []
        for read in self._reads(self._claim):
            is_single = read.axis != COORDINATES and not any(
                r.axis == (read.axis[0], 1) for r in self._reads(self._claim)
            )
            if read.axis in axes:
                ranges += [over for over in read.around if is_single or over.index in read.at.free][:1]
        return {(r.lo, r.hi) for r in ranges if r.index == index}, {(r.lo, r.hi) for r in ranges}

    def _stop(self, side: int, shifts: Mapping[Axis, list[int]]) -> Expr:
        """Guessed bounds widen to suit the hypothesis, and declared ones confine it."""
        outermost = min if side == LOW else max
        stops = {axis: shifted(self._ends(axis)[side == HIGH], -outermost(by)) for axis, by in shifts.items()}
        walls = [stop for axis, stop in stops.items() if axis in self._declared]
        return self._order.extreme(-side, walls) if walls else self._order.extreme(side, stops.values())

    def _shifts(self, hypothesis: Typed, index: str) -> dict[Axis, list[int]]:
        """How far from the index it reads each axis that is declared or read elsewhere."""
        shifts: dict[Axis, list[int]] = {}
        known = {*self._declared, *(read.axis for _, read in self._all_reads())}
        for read in self._reads(hypothesis):
            if read.axis in known and (shift := offset(read.at, index)) is not None:
                shifts.setdefault(read.axis, []).append(shift)
        return shifts

    def _ends(self, axis: Axis) -> Bounds:
        if axis in self._declared:
            return self._declared[axis]
        uses = [(typed, read) for typed, read in self._all_reads() if read.axis == axis]
        lo, hi = (self._order.extreme(side, (self._reach(side, *use) for use in uses)) for side in (LOW, HIGH))
        return lo, hi

    def _reach(self, side: int, typed: Typed, read: Read) -> Expr:
        if (index := reach(side, read, self._drawn)) is None:
            raise _unclear(typed, read, f"the bounds of `{read.axis[0]}` are not clear")
        if any(isinstance(node, Element) for node in walk(index)):
            raise _unclear(typed, read, f"the bounds of `{read.axis[0]}` would depend on a sequence")
        if "inf" in self._defaults and Name("inf") in walk(index):
            raise typed.error("a sequence has a last element", read.span, "End the range at a variable n.")
        return index


def _has_two_indices(node: Expr) -> bool:
    return len(node.indices) > 1 if isinstance(node, Element) else getattr(node, "function", "") == COORDINATES[0]


def _unclear(typed: Typed, read: Read, cause: str) -> InputError:
    return typed.error(cause, read.span, f"Give its type and bounds, as in --given '{read.axis[0]}: real[1..n]'.")
