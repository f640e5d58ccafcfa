"""The definitions of a recipe while they are being drafted, and the choice of what a hypothesis is to change."""

from dataclasses import replace
from math import inf

from lemmacheck.evaluate.objects.recipe import LEVEL, RAW, Source
from lemmacheck.language.algebra import ONE, ZERO, affine, factors, offset
from lemmacheck.language.statement import Link, Piece, Statement, Variable, is_random
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Number, call, number, substitute, walk
from lemmacheck.search.objects.making import (
    UNKNOWN,
    Making,
    aligned,
    either,
    indices_of,
    lateness,
    on_sides,
    relation,
    rewritten,
    unknown,
)
from lemmacheck.search.objects.repairs import repaired
from lemmacheck.search.objects.shaping import NOTHING, Shaping

_SHAPES = (Kind.FUNCTION, Kind.OPERATOR, Kind.SET)
_PARTS = ("positions", "numbers", "sides")
_RATIONAL = ("+", "-", "*", "/", "neg")


class Sketch:
    def __init__(self, claim: Statement) -> None:
        self.claim, self.sources = claim, dict[str, Source]()
        made = [v for v in claim.variables if not v.is_plain or _is_defined(v, claim)]
        self.single = {v.name for v in made if not v.shape}
        self.makings = {v.name: Making(v, self._raw(v, v.kind)) for v in made if v.kind not in _SHAPES}
        self.shapings = {v.name: self._shaping(v) for v in made if v.kind in _SHAPES}
        self.following: dict[str, tuple[Expr, ...]] = {}
        self.is_causal = True
        self._own = [replace(piece, body=self.indexed(piece.body)) for piece in claim.pieces]
        self._steps = {piece.sequence: piece for piece in self._own if piece.over.lo != piece.over.hi}

    def indexed(self, node: Expr) -> Expr:
        """With each variable that has no index as the element 0 of its sequence."""

        def change(each: Expr) -> Expr | None:
            if isinstance(each, Name) and each.name in self.single:
                return Element(each.name, ZERO, kind=each.kind)
            return each if isinstance(each, Call) and each.function == "independent" else None

        return rewritten(node, change)

    def pieces(self) -> list[Piece]:
        shaped = (piece for shaping in self.shapings.values() for piece in shaping.pieces())
        return [*(making.piece() for making in self.makings.values()), *shaped, *self._own]

    def depends(self, node: Expr, name: str) -> bool:
        return lateness(node, name, self.pieces(), 0) > -inf

    def assign(self, link: Link) -> bool:
        """An equation with an element alone on one side."""
        return any(self._repair_element(link, target) for target in self._targets(link, [link.left, link.right]))

    def repair(self, link: Link) -> bool:
        """One element, or else a whole family; or else whatever the latest step of a recurrence is made of."""
        for each in dict.fromkeys((link, self._stepped_back(link))):
            targets = self._targets(each, list(walk(each.left, each.right)))
            if any(self._repair_element(each, target) for target in targets):
                return True
            if not each.ranges and any(self._repair_family(each, target.sequence) for target in targets):
                return True
        return False

    def _raw(self, variable: Variable, kind: Kind, part: str = "values") -> Expr:
        name = f"the {part} of {variable.name}"
        self.sources[name] = Source(variable, part if part in _PARTS else kind)
        raw = Call(RAW, (Name(name), *indices_of(variable)), kind=Kind.REAL if kind is Kind.INT else kind)
        return call("floor", raw) if kind is Kind.INT else raw

    def _shaping(self, v: Variable) -> Shaping:
        positions, numbers, centre = (self._raw(v, Kind.VECTOR, part) for part in ("positions", "numbers", "centre"))
        tilt = NOTHING if v.kind is Kind.SET else self._raw(v, Kind.VECTOR, "tilt")
        level = call("*", Name(LEVEL, kind=Kind.INT), self._raw(v, Kind.REAL, "level"))
        return Shaping(Making(v, positions), numbers, centre, tilt, level if v.kind is Kind.FUNCTION else ZERO)

    def _targets(self, link: Link, nodes: list[Expr]) -> list[Element]:
        """The random and the untouched first. What a recurrence gives cannot be changed."""
        found = [node for node in nodes if isinstance(node, Element) and node.sequence in self.makings]
        free = [
            each for each in found if each.sequence not in self._steps or link.relation == "=" or not each.index.free
        ]
        return sorted(free, key=lambda t: (t.sequence not in self.claim.random, self.makings[t.sequence].changes))

    def _stepped_back(self, link: Link) -> Link:
        """With the latest elements of recurrences written out once."""
        if not link.ranges:
            return link
        elements = [node for node in walk(link.left, link.right) if isinstance(node, Element)]
        times = {
            node: time for node in elements if (time := offset(node.indices[-1], link.ranges[-1].index)) is not None
        }

        def written_out(node: Expr) -> Expr | None:
            if (
                not isinstance(node, Element)
                or node.sequence not in self._steps
                or times.get(node) != max(times.values())
            ):
                return None
            step = self._steps[node.sequence]
            return substitute(step.body, dict(zip((over.index for over in step.ranges), node.indices, strict=True)))

        return on_sides(link, lambda side: rewritten(side, written_out)) if times else link

    def _repair_element(self, link: Link, target: Element) -> bool:
        making, known = self.makings[target.sequence], link.free | {over.index for over in link.ranges}
        if is_random(target.index, self.claim.random) or not target.index.free <= known:
            return False
        if (found := aligned(link, target, making.variable)) is None:
            return False
        (moved, place, conditions), own = found, unknown(making.variable)
        marked = on_sides(moved, lambda side: rewritten(side, lambda node: own if node == place else None))
        sides, fixed = (marked.left, marked.right), getattr(place.indices[-1], "value", inf)
        if making.is_chosen or any(lateness(side, target.sequence, self.pieces(), fixed) >= 0 for side in sides):
            return False
        if members := _members(marked, own):
            making.body, making.is_chosen = either(conditions, self._one_of(members, making), making.body), True
            return True
        if not self._change(making, marked, conditions):
            return False
        if link.relation == "=" and own in sides and (given := [side for side in sides if UNKNOWN not in side.free]):
            self.following[target.sequence] = (*self.following.get(target.sequence, ()), either(conditions, ONE, ZERO))
            self._steps |= {target.sequence: making.piece(body=given[0])} if link.ranges else {}
        return True

    def _one_of(self, members: list[Expr], making: Making) -> Expr:
        """A random element takes the member that its coin shows."""
        variable, chosen = making.variable, members[0]
        draw = (
            self._raw(variable, Kind.REAL, "sides") if variable.is_random else call("floor", call("abs", making.body))
        )
        for k, member in enumerate(members[1:], 1):
            chosen = either([relation("=", call("mod", draw, number(len(members))), number(k))], member, chosen)
        return chosen

    def _repair_family(self, link: Link, name: str) -> bool:
        def marked(node: Expr) -> Expr | None:
            return replace(node, sequence=UNKNOWN) if isinstance(node, Element) and node.sequence == name else None

        whole = on_sides(link, lambda side: rewritten(side, marked))
        if (
            self.makings[name].is_chosen
            or name in self._steps
            or self.depends(call("-", whole.left, whole.right), name)
        ):
            return False
        is_done = self._change(self.makings[name], whole, [])
        self.is_causal &= not is_done
        return is_done

    def _change(self, making: Making, link: Link, conditions: list[Expr]) -> bool:
        attempt = replace(making)
        body = repaired(link, attempt)
        if body is None or (is_random(body, self.claim.random) and not making.variable.is_random):
            return False
        vars(making).update(vars(attempt), body=either(conditions, body, making.body), changes=making.changes + 1)
        return True


def _is_defined(variable: Variable, claim: Statement) -> bool:
    """An equation gives it a value that may be irrational."""
    for link in claim.hypotheses if variable.kind is Kind.REAL else ():
        for own, other in ((link.left, link.right), (link.right, link.left)) if link.relation == "=" else ():
            operations = (getattr(node, "function", "") for node in walk(other) if isinstance(node, Call | Lambda))
            if variable.name == getattr(own, "name", getattr(own, "sequence", None)) and {*operations} - {*_RATIONAL}:
                return True
    return False


def _members(link: Link, own: Element) -> list[Expr]:
    """The values that a product of affine factors leaves to the unknown, as `s in {-1, 1}` does."""
    if link.relation != "=" or not own.kind.is_scalar or link.ranges:
        return []
    parts = [affine(factor, own) for factor in factors(link.left, link.right)]
    found: list[Expr] = [
        call("/", call("neg", b), a) for a, b in filter(None, parts) if isinstance(a, Number) and a.value
    ]
    return found if 1 < len(found) == len(parts) else []
