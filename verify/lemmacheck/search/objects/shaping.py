"""What the hypotheses ask of a function, an operator or a set: its limits, its centre, and its tilt there."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from lemmacheck.evaluate.objects.models.model import Traits
from lemmacheck.evaluate.objects.recipe import BELOW, MOVED, OBJECT
from lemmacheck.language.algebra import ONE, ZERO, linear
from lemmacheck.language.errors import FormulaError
from lemmacheck.language.gradient import gradient
from lemmacheck.language.kinds import zero
from lemmacheck.language.statement import Link, Piece
from lemmacheck.language.tree import APPLY, Call, Element, Expr, Kind, Lambda, Name, Number, call, walk
from lemmacheck.search.objects.making import Making, aligned, divided, rewritten, weight

NOTHING = zero(Kind.VECTOR)

_LIMITS = {
    **dict.fromkeys(("convex", "strongly_convex", "monotone", "strongly_monotone"), "mu"),
    "smooth": "L",
    "cocoercive": "beta",
    "diameter": "D",
}


@dataclass
class Shaping:
    """The body of its `making` is its genes that are positions."""

    making: Making
    numbers: Expr
    centre: Expr
    tilt: Expr
    level: Expr
    limits: dict[str, Expr] = field(default_factory=dict)
    is_smooth: bool = False
    is_anchored: bool = False
    is_least: bool = False
    is_star: bool = False
    moves: dict[Kind, Expr] = field(default_factory=dict)  # of its tilt and its level, by their kinds

    @property
    def name(self) -> str:
        return self.making.variable.name

    def take(self, link: Link) -> bool:
        """Whether this is a property that its models have by construction."""
        match link.left:
            case Call("differentiable", (Element(self.name, _),)):
                self.is_smooth = True
                return True
        if (found := _limit(link.left)) is None or found[0].sequence != self.name or self.name in found[2].free:
            return False
        (subject, key, constant), variable = found, self.making.variable
        if (moved := aligned(Link(link.ranges, constant, "=", ZERO), subject, variable)) is None or moved[0].ranges:
            return False
        is_floor, constant = key in ("mu", "beta"), moved[0].left
        inward = call("neg", Call(BELOW, (call("neg", constant),))) if is_floor else Call(BELOW, (constant,))
        self.limits[key] = (
            call("max" if is_floor else "min", self.limits[key], inward) if key in self.limits else inward
        )
        return True

    def anchor(self, at: Expr, tilt: Expr | None = None) -> bool:
        """Only the first anchor counts."""
        if self.is_anchored:
            return False
        self.centre, self.tilt, self.is_anchored = at, tilt or self.tilt, True
        return True

    def move(self, link: Link) -> bool:
        """Make an equation in its values or gradients hold, by adding to the tilt or the level of every element."""
        kind, excess = Kind.REAL if link.left.kind.is_scalar else link.left.kind, call("-", link.left, link.right)

        def is_target(node: Expr) -> bool:
            is_use = isinstance(node, Call) and node.function in (APPLY, "grad") and node.kind is kind
            return is_use and getattr(node.children[0], "sequence", "") == self.name

        slope = weight(excess, is_target)
        if slope is None or not any(linear(slope)) or kind in self.moves or (self.is_least and kind is Kind.VECTOR):
            return False
        before = rewritten(excess, lambda n: self._before(kind, n) if getattr(n, "sequence", "") == self.name else None)
        self.moves[kind] = divided(call("neg", before), slope)
        return True

    def _before(self, kind: Kind, node: Expr) -> Expr:
        assert isinstance(node, Element)
        return Element(f"{self.name} before its {kind} is moved", node.index, kind=node.kind)

    def traits(self, is_solved: bool) -> Traits:
        kind, limits = self.making.variable.kind, self.limits
        is_free = not (self.is_smooth or "L" in limits or "beta" in limits)
        kinks = is_free and (kind is Kind.OPERATOR or "mu" in limits)
        return Traits(kind, tuple(limits), kinks, self.is_least, self.is_star, is_solved)

    def pieces(self) -> Iterator[Piece]:
        kind, own = self.making.variable.kind, self.making.piece()
        body: Expr = Call(
            OBJECT,
            (self.making.body, self.numbers, self.centre, self.tilt, self.level, *self.limits.values()),
            kind=kind,
        )
        for part, move in self.moves.items():
            index = self.making.indices
            before = self._before(
                part, Element(own.sequence, index[0] if len(index) == 1 else Call(",", index), kind=kind)
            )
            yield self.making.piece(getattr(before, "sequence", ""), body)
            body = Call(MOVED, (before, *((move, ZERO) if part is Kind.VECTOR else (NOTHING, move))), kind=kind)
        yield self.making.piece(body=body)

    def consequences(self) -> Iterator[Link]:
        """What its limits must satisfy for there to be such an object."""
        limits = {key: _bare(value) for key, value in self.limits.items()}
        pairs: list[tuple[Expr, Expr]] = [(ZERO, limits[key]) for key in ("L", "G", "D") if key in limits]
        pairs += [(limits["mu"], limits["L"])] if {"mu", "L"} <= limits.keys() else []
        pairs += [(call("*", limits["mu"], limits["beta"]), ONE)] if {"mu", "beta"} <= limits.keys() else []
        pairs += [(limits["mu"], ZERO)] if {"mu", "G"} <= limits.keys() else []
        links = (Link((), a, "<=", b) for a, b in pairs)
        return (link for link in links if link.free.isdisjoint(i.name for i in self.making.indices))


def _bare(node: Expr) -> Expr:
    return rewritten(
        node, lambda each: _bare(each.args[0]) if isinstance(each, Call) and each.function == BELOW else None
    )


def _limit(truth: Expr) -> tuple[Element, str, Expr] | None:
    """The object, the name of the limit, and its value."""
    match truth:
        case Call("lipschitz", (Element() as f, constant)):
            return f, "G" if f.kind is Kind.FUNCTION else "L", constant
        case Call(name, (Element() as f, *constant)) if name in _LIMITS:
            return f, _LIMITS[name], constant[0] if constant else ZERO
        case Call("forall", (Lambda(u, Call("<=", (size, bound))), *_)) if u.name not in bound.free:
            match size:
                case Call("^", (inner, Number(2))):
                    size, bound = inner, call("sqrt", bound)
            match size:
                case Call("norm", (Call(_, (Element() as f, at)) as slope,)) if at == u and slope.function in (
                    APPLY,
                    "grad",
                ):
                    return f, "G", bound
    return None


def optimality(truth: Expr) -> tuple[Expr, Expr, Expr | None] | None:
    """The point, the slope there and the set, for a minimiser or the solution of a variational inequality."""
    match truth:
        case Call("minimises", (x, Lambda(u, body), *within)):
            with suppress(FormulaError):
                return x, Lambda(u, gradient(body, u, kinks=False)).at(x), next(iter(within), None)
        case Call("minimises", (x, f, *within)):
            return x, Call("grad", (f, x), kind=Kind.VECTOR), next(iter(within), None)
        case Call("forall", (Lambda(u, Call(">=" | "<=" as sign, sides)), K)) if ZERO in sides:
            larger, smaller = sides[:: 1 if sign == ">=" else -1]
            if found := _variation(larger if smaller == ZERO else smaller, u):
                slope, x, way = found
                return x, slope if way == (smaller == ZERO) else call("neg", slope), K
    return None


def _variation(node: Expr, u: Name) -> tuple[Expr, Expr, bool] | None:
    """g and x in dot(g, u - x), and whether it is that and not its opposite."""
    for g, step in (node.args, node.args[::-1]) if isinstance(node, Call) and node.function == "dot" else ():
        match step:
            case Call("-", (a, b)) if u in (a, b) and u.name not in g.free:
                return g, b if a == u else a, a == u
    return None


def uses(*roots: Expr) -> Iterator[tuple[Element, Expr]]:
    """Each function or operator that is evaluated, and where."""
    for node in walk(*roots):
        match node:
            case Call(name, (Element() as f, at)) if name in (APPLY, "grad"):
                yield f, at
