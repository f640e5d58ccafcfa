"""A recipe for the objects of a claim. A hypothesis that cannot be built in is left for the search to meet."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from lemmacheck.evaluate.objects.recipe import (
    BRANCHES,
    CHANCES,
    CODES,
    COUNT,
    FORM,
    LEVEL,
    ODDS,
    PIECES,
    TREE,
    Recipe,
    Source,
)
from lemmacheck.language.algebra import ONE, ZERO, factors
from lemmacheck.language.statement import DIM, Link, Statement, Variable, is_random
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Range, call, number, substitute, walk
from lemmacheck.search.objects.making import aligned, on_sides
from lemmacheck.search.objects.shaping import NOTHING, Shaping, optimality, uses
from lemmacheck.search.objects.sketch import Sketch

_NOW = Name("#now", kind=Kind.INT)


def recipe(claim: Statement) -> Recipe:
    sketch = Sketch(claim)
    links = [on_sides(link, sketch.indexed) for link in claim.hypotheses if not _is_about_the_tree(link)]
    links = [link for link in links if not any(shaping.take(link) for shaping in sketch.shapings.values())]
    links = [_as_a_step(link, claim) for link in links]
    is_sure = {link: _build_in(sketch, link) for link in sorted(links, key=_urgency)}
    left = [link for link in is_sure if not is_sure[link]]
    left += [link for shaping in sketch.shapings.values() for link in shaping.consequences()]
    pieces, codes = tuple(sketch.pieces()), _codes(sketch)
    sources = {name: source for name, source in sketch.sources.items() if any(name in piece.free for piece in pieces)}
    sizes = [*_sizes(claim), *codes]
    lists = [_list(name, sizes) for name in [CHANCES] * bool(claim.random) + [*sources]]
    plain = [v for v in claim.variables if v.name not in sketch.makings and v.name not in sketch.shapings]
    is_solved = bool(claim.functions & {"prox", "resolvent", "project"})
    return Recipe(
        (*plain, *(Variable(code, Kind.INT) for code in codes), *lists),
        (*dict.fromkeys(left), *_bounds(codes, lists, sources)),
        (pieces,),
        tuple(map(sketch.indexed, claim.constants)),
        tuple(on_sides(link, sketch.indexed) for link in claim.links),
        claim=claim,
        sources=sources,
        traits={name: shaping.traits(is_solved) for name, shaping in sketch.shapings.items()},
        built_in=frozenset(link for link in is_sure if is_sure[link] is False),
        following=sketch.following,
        sizes=frozenset(sizes),
        is_causal=sketch.is_causal,
    )


def _as_a_step(link: Link, claim: Statement) -> Link:
    """In a claim about x[t..t+1], a hypothesis at t is a recurrence of one step."""
    starts = frozenset[str]().union(*(v.shape[-1][0].free for v in claim.variables if v.shape and not v.is_plain))
    times = sorted(starts & link.free)
    if link.ranges or len(times) != 1 or link.left.kind is Kind.TRUTH:
        return link
    stepped = on_sides(link, lambda side: substitute(side, {times[0]: _NOW}))
    return replace(stepped, ranges=(Range(_NOW.name, *[_integer(times[0])] * 2),))


def _urgency(link: Link) -> int:
    """A later repair keeps what an earlier one achieved, as far as it can."""
    if isinstance(link.left, Call) and link.left.kind is Kind.TRUTH:
        found = optimality(link.left)
        return int(bool(found[2])) if found else 2 if link.left.function == "in" else 6
    if link.relation == "=":
        return -1 if len(factors(link.left, link.right)) > 1 else 3
    if [over.hi for over in link.ranges] == [DIM] and link.smaller == ZERO:
        return 2  # the signs of coordinates, which a rescaling keeps
    return 4 if link.left.kind is Kind.MATRIX and not isinstance(link.smaller, Element) else 5


def _build_in(sketch: Sketch, link: Link) -> bool | None:
    """True if it is now sure to hold, False if it is likely to, and None if nothing was done about it."""
    if found := optimality(link.left):
        return _make_optimal(sketch, link, *found)
    if link.relation == "=" and link.left.kind is not Kind.TRUTH:
        return True if sketch.assign(link) else False if _move(sketch, link) else sketch.repair(link) or None
    if sketch.repair(link):
        return False
    _centre_on(sketch, link)
    return None


def _make_optimal(sketch: Sketch, link: Link, x: Expr, slope: Expr, K: Expr | None) -> bool | None:
    """Without a set, the slope at x is made 0. A set is instead given x on its border, and that slope for a normal."""
    is_placed = False
    match link.left:
        case Call("minimises", (_, Element() as f, *_)):
            is_placed = _place(sketch, link, f, x, None if K else NOTHING)
        case Call("forall", _):
            is_placed = True  # it says no more than that of the slope
    if isinstance(K, Element):
        for f, at in uses(slope):
            _place(sketch, link, f, at, None, is_least=False)
        return is_placed if _place(sketch, link, K, x, call("neg", slope)) else None
    equation = Link(link.ranges, slope, "=", NOTHING)
    return is_placed or (False if _move(sketch, equation) or sketch.repair(equation) else None)


def _place(sketch: Sketch, link: Link, f: Element, centre: Expr, tilt: Expr | None, is_least: bool = True) -> bool:
    if (shaping := sketch.shapings.get(f.sequence)) is None:
        return False
    found = aligned(Link(link.ranges, centre, "=", tilt or NOTHING), f, shaping.making.variable)
    if found is None or found[0].ranges or is_random(both := call("-", centre, tilt or NOTHING), sketch.claim.random):
        return False
    if sketch.depends(both, f.sequence) or not shaping.anchor(found[0].left, tilt and found[0].right):
        return False
    shaping.is_least = is_least
    return True


def _move(sketch: Sketch, link: Link) -> bool:
    """Its functions are centred where it evaluates them. One with a limit on its slope is the last to be tilted."""
    used = [(sketch.shapings[f.sequence], at) for f, at in uses(link.left, link.right) if f.sequence in sketch.shapings]
    is_fixed = not link.ranges and not is_random(call("-", link.left, link.right), sketch.claim.random)
    if not is_fixed or any(sketch.depends(at, shaping.name) for shaping, at in used):
        return False
    if not any(shaping.move(link) for shaping, _ in sorted(used, key=lambda use: "G" in use[0].limits)):
        return False
    for shaping, at in used:
        if link.left.kind is Kind.VECTOR and at.free <= link.free:
            shaping.anchor(at)
    return True


def _centre_on(sketch: Sketch, link: Link) -> None:
    """A condition for all u is usually about growth from a stationary point: one that it names, or else 0."""
    if not (isinstance(link.left, Call) and link.left.function == "forall"):
        return
    named = [node for node in walk(link.left) if isinstance(node, Element) and node.kind is Kind.VECTOR]
    points = [point for point in named if point.sequence in sketch.single - sketch.claim.random]
    shapings: list[Shaping] = [sketch.shapings[f.sequence] for f, _ in uses(link.left) if f.sequence in sketch.shapings]
    for shaping in shapings:
        origin, flat = (call("*", _integer(LEVEL), part) for part in (shaping.centre, shaping.tilt))
        centre = next((point for point in points if not sketch.depends(point, shaping.name)), origin)
        shaping.is_star |= shaping.anchor(centre, flat)


def _integer(name: str) -> Name:
    return Name(name, kind=Kind.INT)


def _is_about_the_tree(link: Link) -> bool:
    return isinstance(link.left, Call) and link.left.function in ("uniform", "independent")


def _codes(sketch: Sketch) -> list[str]:
    kinds = {shaping.making.variable.kind for shaping in sketch.shapings.values()}
    shapes = [FORM, PIECES] * bool(kinds) + [LEVEL] * bool(kinds - {Kind.SET})
    return shapes + [BRANCHES, TREE, ODDS] * bool(sketch.claim.random)


def _sizes(claim: Statement) -> list[str]:
    shaping = [end for over in claim.ranges for end in (over.lo, over.hi)] + [DIM] * claim.has_vectors
    shaping += [link.left for link in claim.hypotheses if _is_about_the_tree(link)]
    names = frozenset().union(*(node.free for node in shaping))
    return [v.name for v in claim.variables if v.kind is Kind.INT and v.is_plain and v.name in names]


def _list(name: str, sizes: list[str]) -> Variable:
    return Variable(name, Kind.REAL, (ONE, Call(COUNT, (Call(name, ()), *map(_integer, sizes)), kind=Kind.INT)))


def _bounds(codes: list[str], lists: list[Variable], sources: Mapping[str, Source]) -> Iterator[Link]:
    for code in codes:
        yield Link((), number(min(CODES[code])), "<=", _integer(code))
        yield Link((), _integer(code), "<=", number(max(CODES[code])))
    for each in lists:
        if each.name == CHANCES or sources[each.name].part == "positions":
            above = Link(
                (Range("#k", *each.shape[0]),),
                ZERO,
                "<" if each.name == CHANCES else "<=",
                Element(each.name, _integer("#k")),
            )
            yield from (above, replace(above, left=above.right, right=ONE))
