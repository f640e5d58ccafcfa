"""A recipe for the objects of a claim. A hypothesis that cannot be built in is left for the search to meet."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from lemmacheck.evaluate.objects.recipe import (
    BRANCHES,
    CHANCES,
    CODES,
    COUNT,
    FORM,
    LEVEL,
    ODDS,
    PIECES,
    RAW,
    TREE,
    Recipe,
    Source,
)
from lemmacheck.language.algebra import ONE, ZERO, affine, factors
from lemmacheck.language.statement import DIM, TRUE, Link, Piece, Statement, Variable, is_random
from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Number, Range, call, number, walk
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
from lemmacheck.search.objects.shaping import NOTHING, Shaping, optimality, uses

_SHAPES = (Kind.FUNCTION, Kind.OPERATOR, Kind.SET)
_RATIONAL = ("+", "-", "*", "/", "neg")


def recipe(claim: Statement) -> Recipe:
    return _Builder(claim).recipe()


class _Builder:
    def __init__(self, claim: Statement) -> None:
        self.claim, self.sources, self.bounds = claim, dict[str, Source](), list[Link]()
        made = [v for v in claim.variables if not v.is_plain or _is_defined(v, claim)]
        self.single = {v.name for v in made if not v.shape}
        self.makings = {v.name: Making(v, self._raw(v, v.kind)) for v in made if v.kind not in _SHAPES}
        self.shapings = {v.name: self._shaping(v) for v in made if v.kind in _SHAPES}
        self.own_pieces = [replace(piece, body=self._indexed(piece.body)) for piece in claim.pieces]
        self.built_in: list[Link] = []
        self.following: dict[str, tuple[Expr, ...]] = {}
        self.sizes: list[str] = []
        self.is_causal = True

    def recipe(self) -> Recipe:
        claim = self.claim
        links = [on_sides(link, self._indexed) for link in claim.hypotheses if not _is_about_the_tree(link)]
        links = [link for link in links if not any(shaping.take(link) for shaping in self.shapings.values())]
        links += [each for link in links for each in _memberships(link)]
        left = [link for link in sorted(links, key=_urgency) if not self._build_in(link)]
        left += [link for shaping in self.shapings.values() for link in shaping.consequences()]
        is_solved = bool(claim.functions & {"prox", "resolvent", "project"})
        codes = self._codes()
        lists = self._lists(codes)
        plain = [v for v in claim.variables if v.name not in self.makings and v.name not in self.shapings]
        return Recipe(
            (*plain, *(Variable(code, Kind.INT) for code in codes), *lists),
            (*dict.fromkeys(left), *self.built_in, *self.bounds),
            (tuple(self._pieces()),),
            tuple(map(self._indexed, claim.constants)),
            tuple(on_sides(link, self._indexed) for link in claim.links),
            claim=claim,
            sources=self.sources,
            traits={name: shaping.traits(is_solved) for name, shaping in self.shapings.items()},
            built_in=frozenset(self.built_in),
            following=self.following,
            sizes=frozenset(self.sizes),
            is_causal=self.is_causal,
        )

    def _indexed(self, node: Expr) -> Expr:
        def change(each: Expr) -> Expr | None:
            if isinstance(each, Call) and each.function == "independent":
                return each
            return (
                Element(each.name, ZERO, kind=each.kind)
                if isinstance(each, Name) and each.name in self.single
                else None
            )

        return rewritten(node, change)

    def _raw(self, variable: Variable, kind: Kind, part: str = "") -> Expr:
        name = f"the {part or 'values'} of {variable.name}"
        self.sources[name] = Source(variable, part if part in ("positions", "numbers", "sides") else kind)
        raw = Call(RAW, (Name(name), *indices_of(variable)), kind=Kind.REAL if kind is Kind.INT else kind)
        return call("floor", raw) if kind is Kind.INT else raw

    def _shaping(self, v: Variable) -> Shaping:
        positions, numbers, centre = (self._raw(v, Kind.VECTOR, part) for part in ("positions", "numbers", "centre"))
        tilt = NOTHING if v.kind is Kind.SET else self._raw(v, Kind.VECTOR, "tilt")
        level = call("*", _code(LEVEL), self._raw(v, Kind.REAL, "level")) if v.kind is Kind.FUNCTION else ZERO
        return Shaping(Making(v, positions), numbers, centre, tilt, level)

    def _pieces(self) -> list[Piece]:
        shaped = (piece for shaping in self.shapings.values() for piece in shaping.pieces())
        return [*(making.piece() for making in self.makings.values()), *shaped, *self.own_pieces]

    def _depends(self, node: Expr, name: str) -> bool:
        return lateness(node, name, self._pieces(), 0) > -inf

    def _build_in(self, link: Link) -> bool:
        """An equation that is built in holds by construction. Anything else is still checked."""
        if link.left.kind is Kind.TRUTH and (is_sure := self._optimise(link)) is not None:
            self.built_in += [link] * (not is_sure)
            return True
        if link.relation == "=" and link.left.kind is not Kind.TRUTH:
            if self._repair(link, is_direct=True):
                return True
            is_moved = self._move(link)
            self.built_in += [link] * is_moved  # in F(x) = F(y), the tilt cancels
            return is_moved or self._repair(link)
        if self._repair(link):
            self.built_in.append(link)
            return True
        self._centre_on(link)
        return False

    def _repair(self, link: Link, is_direct: bool = False) -> bool:
        """The random, the untouched and the latest elements are changed by preference."""
        nodes = (link.left, link.right) if is_direct else tuple(walk(link.left, link.right))
        targets = [node for node in nodes if isinstance(node, Element) and node.sequence in self.makings]

        def preference(target: Element) -> tuple[bool, int]:
            making = self.makings[target.sequence]
            return not making.variable.is_random, making.changes

        ranked = sorted(targets, key=preference)
        if any(self._repair_element(link, target) for target in ranked):
            return True
        return not (is_direct or link.ranges) and any(self._repair_family(link, target.sequence) for target in ranked)

    def _repair_element(self, link: Link, target: Element) -> bool:
        making = self.makings[target.sequence]
        if is_random(target.index, self.claim.random) or not target.index.free <= link.free | {
            r.index for r in link.ranges
        }:
            return False
        if (found := aligned(link, target, making.variable)) is None:
            return False
        (moved, place, conditions), own = found, unknown(making.variable)
        marked = on_sides(moved, lambda side: rewritten(side, lambda node: own if node == place else None))
        fixed = place.indices[-1].value if isinstance(place.indices[-1], Number) else inf
        if any(lateness(side, target.sequence, self._pieces(), fixed) >= 0 for side in (marked.left, marked.right)):
            return False
        if members := _members(marked, own):
            making.body, making.is_chosen = either(conditions, self._one_of(members, making), making.body), True
            return True
        if making.is_chosen:
            return False
        is_done = self._change(making, marked, conditions)
        if (
            is_done
            and link.relation == "="
            and {marked.left, marked.right} & {own}
            and UNKNOWN not in marked.left.free & marked.right.free
        ):
            self.following[target.sequence] = (*self.following.get(target.sequence, ()), either(conditions, ONE, ZERO))
        return is_done

    def _one_of(self, members: list[Expr], making: Making) -> Expr:
        """A random element takes the member that its coin shows."""
        variable = making.variable
        draw = (
            self._raw(variable, Kind.REAL, "sides") if variable.is_random else call("floor", call("abs", making.body))
        )
        chosen = members[0]
        for k, member in enumerate(members[1:], 1):
            chosen = either([relation("=", call("mod", draw, number(len(members))), number(k))], member, chosen)
        return chosen

    def _repair_family(self, link: Link, name: str) -> bool:
        def marked(node: Expr) -> Expr | None:
            return replace(node, sequence=UNKNOWN) if isinstance(node, Element) and node.sequence == name else None

        whole = on_sides(link, lambda side: rewritten(side, marked))
        if self.makings[name].is_chosen or any(self._depends(side, name) for side in (whole.left, whole.right)):
            return False
        is_done = self._change(self.makings[name], whole, [])
        self.is_causal &= not is_done
        return is_done

    def _change(self, making: Making, link: Link, conditions: list[Expr]) -> bool:
        attempt = replace(making)
        if (body := repaired(link, attempt)) is None:
            return False
        if is_random(body, self.claim.random) and not making.variable.is_random:
            return False
        vars(making).update(vars(attempt), body=either(conditions, body, making.body), changes=making.changes + 1)
        return True

    def _optimise(self, link: Link) -> bool | None:
        """Whether a minimiser, or the like, is now sure to be one; None if nothing was done."""
        making = (each for each in self.makings.values() if each.normal and not each.variable.shape)
        normals = {
            self._indexed(Name(m.variable.name, kind=Kind.VECTOR)): m.at(_FIRST, m.normal) for m in making if m.normal
        }
        if (found := optimality(link.left, normals)) is None:
            return None
        for K in (node for node in walk(link.left) if isinstance(node, Element) and node.kind is Kind.SET):
            if K.sequence in self.shapings:
                self.shapings[K.sequence].is_least = True
        x, equation = found[0], replace(found[1], ranges=link.ranges)
        match link.left:
            case Call("minimises", (_, Element(name, _) as f, *_)) if name in self.shapings:
                shaping, at = (
                    self.shapings[name],
                    aligned(Link(link.ranges, x, "=", equation.right), f, self.shapings[name].making.variable),
                )
                if at and not (at[0].ranges or self._depends(x, name)) and shaping.anchor(at[0].left, at[0].right):
                    shaping.is_least = True
                    return True
        return False if self._move(equation) or self._repair(equation) else None

    def _move(self, link: Link) -> bool:
        """Its functions are centred where it evaluates them. One with a limit on its slope is the last to be tilted."""
        used = [(self.shapings[f.sequence], at) for f, at in uses(link.left, link.right) if f.sequence in self.shapings]
        free = [(shaping, at) for shaping, at in used if not self._depends(at, shaping.name)]
        if link.ranges or len(free) < len(used) or is_random(call("-", link.left, link.right), self.claim.random):
            return False
        if not any(shaping.move(link) for shaping, _ in sorted(free, key=lambda use: "G" in use[0].limits)):
            return False
        for shaping, at in free if link.left.kind is Kind.VECTOR else ():
            if at.free <= link.free:
                shaping.anchor(at)
        return True

    def _centre_on(self, link: Link) -> None:
        """A condition for all u is usually about growth from a stationary point, which it may name."""
        if not (isinstance(link.left, Call) and link.left.function == "forall"):
            return
        points = [
            n for n in walk(link.left) if isinstance(n, Element) and n.kind is Kind.VECTOR and n.sequence in self.single
        ]
        for shaping in (self.shapings[f.sequence] for f, _ in uses(link.left) if f.sequence in self.shapings):
            free = (p for p in points if p.sequence not in self.claim.random and not self._depends(p, shaping.name))
            shaping.anchor(next(free, shaping.centre), call("*", _code(LEVEL), shaping.tilt))

    def _codes(self) -> list[str]:
        kinds = {shaping.making.variable.kind for shaping in self.shapings.values()}
        codes = (
            [FORM, PIECES] * bool(kinds)
            + [LEVEL] * bool(kinds - {Kind.SET})
            + [BRANCHES, TREE, ODDS] * bool(self.claim.random)
        )
        for code in codes:
            self.bounds += [
                Link((), number(min(CODES[code])), "<=", _code(code)),
                Link((), _code(code), "<=", number(max(CODES[code]))),
            ]
        return codes

    def _lists(self, codes: list[str]) -> list[Variable]:
        """Those that the definitions read. Each one's length depends on every size."""
        claim, read = self.claim, frozenset().union(*(piece.free for piece in self._pieces()))
        self.sources = {name: source for name, source in self.sources.items() if name in read}
        shaping = [end for over in claim.ranges for end in (over.lo, over.hi)] + [DIM] * claim.has_vectors
        shaping += [link.left for link in claim.hypotheses if _is_about_the_tree(link)]
        names = frozenset().union(*(node.free for node in shaping))
        self.sizes = [v.name for v in claim.variables if v.kind is Kind.INT and v.is_plain and v.name in names] + codes
        lists = []
        for name in [CHANCES] * bool(claim.random) + list(self.sources):
            count = Call(COUNT, (Call(name, ()), *map(_code, self.sizes)), kind=Kind.INT)
            lists.append(Variable(name, Kind.REAL, (ONE, count)))
            if name == CHANCES or self.sources[name].part == "positions":
                sign, over, each = (
                    "<" if name == CHANCES else "<=",
                    (Range("#k", ONE, count),),
                    Element(name, _code("#k")),
                )
                self.bounds += [Link(over, ZERO, sign, each), Link(over, each, sign, ONE)]
        return lists


_FIRST = Element(UNKNOWN, ZERO)


def _code(name: str) -> Name:
    return Name(name, kind=Kind.INT)


def _is_about_the_tree(link: Link) -> bool:
    return isinstance(link.left, Call) and link.left.function in ("uniform", "independent")


def _is_defined(variable: Variable, claim: Statement) -> bool:
    """An equation gives it a value that may be irrational."""
    for link in claim.hypotheses if variable.kind is Kind.REAL else ():
        for own, other in ((link.left, link.right), (link.right, link.left)) if link.relation == "=" else ():
            is_own = variable.name == getattr(own, "name", getattr(own, "sequence", None))
            if is_own and any(
                isinstance(node, Call | Lambda) and getattr(node, "function", "") not in _RATIONAL
                for node in walk(other)
            ):
                return True
    return False


def _memberships(link: Link) -> list[Link]:
    match link.left:
        case Call("minimises", (x, _, K)):
            return [Link(link.ranges, Call("in", (x, K), kind=Kind.TRUTH), "=", TRUE)]
    return []


def _urgency(link: Link) -> int:
    """A later repair keeps what an earlier one achieved, as far as it can."""
    if link.left.kind is Kind.TRUTH:
        return {"in": 0, "minimises": 1}.get(getattr(link.left, "function", ""), 6)
    if link.relation == "=":
        return -1 if len(factors(link.left, link.right)) > 1 else 2
    return 3 if link.left.kind is Kind.MATRIX and not isinstance(link.smaller, Element) else 4


def _members(link: Link, own: Element) -> list[Expr]:
    """The values that a product of affine factors leaves to the unknown, as `s in {-1, 1}` does."""
    parts = [affine(factor, own) for factor in factors(link.left, link.right)]
    found: list[Expr] = [
        call("/", call("neg", b), a) for a, b in filter(None, parts) if isinstance(a, Number) and a.value
    ]
    return (
        found
        if link.relation == "=" and own.kind.is_scalar and not link.ranges and 1 < len(found) == len(parts)
        else []
    )
