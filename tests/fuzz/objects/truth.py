"""What a claim with objects may say at a witness. A property or a `forall` is tried on a sample, so it is only ever
known to be false."""

import ast
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, pairwise, permutations, product
from random import Random

import numpy as np

from ..arithmetic import Missing, Unclear, is_exact, order, rounded, whole
from ..plain import ORDERS, parse
from .families import PROBABILITIES, Later
from .linear import ZERO, array, is_symmetric, least_minor, minus, same
from .shapes import PROPERTIES, TINY, Map, Set, Table, Unlisted, margins, numbers
from .world import World

PRESUMED = "true on the sample"
_SHORT = Fraction(1, 3)
_GRID = [
    Fraction(text)
    for text in (0, 0, 0, 1, 1, -1, -1, 2, -2, "1/2", "-1/2", "3/2", "-3/2", 3, -3, "1/3", "-1/4", 40, -40)
]


class Trier(World):
    """`effort` is the size of a sample. `shown` has the values of the variables that `show` adds."""

    def __init__(self, claim, witness, effort=12):
        super().__init__(claim, witness)
        added = witness.keys() - claim.vars.keys() - {"dim", PROBABILITIES}
        self.shown, self.effort = [numbers(witness[name]) for name in sorted(added)], effort
        self.is_showing, self.is_doubtful, self.known, self.draws, self.convex = False, False, {}, set(), set()
        for node, local in (leaf for text in claim.given for leaf in self._readable(parse(text))):
            with suppress(Missing, Unclear):
                self._note(node, local)

    def _readable(self, node):
        for _ in self._each_path():
            with suppress(Missing, Unclear):
                yield from self.leaves(node, {})

    def _each_path(self):
        for path in self.paths:
            with self.changed(path=path):
                yield path

    def _note(self, node, local):
        match node:
            case ast.Call(ast.Name("uniform"), [draw, *_]) if place := self.place(draw, local):
                self.draws.add((place[0], place[1][1:]))
            case ast.Call(ast.Name("convex" | "strongly_convex"), [f, *_]):
                self.convex.add(self.value(f, local))
            case ast.Compare(left, [ast.Eq()], [right]):
                for target, source in ((left, right), (right, left)):
                    if (place := self.place(target, local)) and self.families[place[0]].get(place[1]) is ...:
                        self.families[place[0]][place[1]] = Later(source, local)
                        return

    def leaves(self, node, local):
        """The single relations and properties, at each value of the indices around them."""
        match node:
            case ast.Call(ast.Name("forall"), [*over, body]):
                for each in self.instances(over, local):
                    yield from self.leaves(body, each)
            case ast.Compare(left, relations, rest) if len(relations) > 1:
                for (a, b), relation in zip(pairwise([left, *rest]), relations, strict=True):
                    yield ast.Compare(a, [relation], [b]), local
            case _:
                yield node, local

    def outcomes(self, text):
        """On every path: True, False, None for no value, PRESUMED, or the class of what stood in the way."""
        found = set()
        for _ in self._each_path():
            try:
                found |= {self._outcome(*leaf) for leaf in self.leaves(parse(text), {})}
            except (Missing, Unclear) as fault:
                found.add(None if isinstance(fault, Missing) else Unclear)
        return found

    def _outcome(self, node, local):
        try:
            return self.tried(node, local)
        except (Missing, Unclear) as fault:
            return None if isinstance(fault, Missing) else type(fault)

    def truth(self, node, local):
        found = [self.tried(*leaf) for leaf in self.leaves(node, local)]
        if PRESUMED in found and False not in found:
            raise Unclear
        return False not in found

    def tried(self, node, local):
        match node:
            case ast.Compare(left, [ast.In()], [K]):
                return same(self.value(K, local).project(u := self.vector(left, local)), u)
            case ast.Compare(left, [relation], [right]):
                is_moving = any(isinstance(local.get(getattr(part, "id", 0)), tuple) for part in ast.walk(node))
                return self._relates(
                    ORDERS[type(relation)], self.value(left, local), self.value(right, local), is_moving
                )
            case ast.Call(ast.Name("every"), [ast.List(names), domain, body]):
                return self._everywhere([name.id for name in names], domain, body, local)
            case ast.Call(ast.Name("uniform"), [draw, lo, hi]):
                return self._is_uniform(draw, whole(self.value(lo, local)), whole(self.value(hi, local)), local)
            case ast.Call(ast.Name("independent"), [ast.Name(name)]):
                return self._are_independent([[column] for (own, _), column in self._columns().items() if own == name])
            case ast.Call(ast.Name("minimises"), [x, f, *K]):
                return self._minimises(self.vector(x, local), *(self.value(each, local) for each in (f, *K)))
        subject, *constants = (self.value(arg, local) for arg in node.args)
        if node.func.id == "diameter":
            return subject.has_diameter(*constants)
        assert node.func.id in PROPERTIES
        return self.may_have(subject, node.func.id, *constants)

    def _relates(self, orders, a, b, is_moving):
        gaps = np.ravel(minus(a, b))
        scale = 1 + max(abs(rounded(x)) for x in (*np.ravel(a), *np.ravel(b)))
        if self.is_rough and all(abs(rounded(x)) < 1e-5 * scale for x in gaps):
            raise Unclear
        self.is_smooth &= not is_moving or any(abs(x) > 1e-9 for x in gaps)
        if not (np.ndim(a) or np.ndim(b)):
            return order(a, b) in orders
        if orders in ([0], [-1, 1]):
            return same(a, b) == (orders == [0])
        smaller, larger = (self.spread(each, 2) for each in ((b, a) if 1 in orders else (a, b)))
        return (
            is_symmetric(smaller) and is_symmetric(larger) and least_minor(minus(larger, smaller)) >= (0 not in orders)
        )

    def _points(self, random):
        """Those that the claim has met, and then a grid on which borders with small coefficients lie."""
        yield from (self.spread(ZERO), *list(self.visited.values())[:8])
        while True:
            yield array(random.choices(_GRID, k=self.dim))

    def _pairs(self):
        yield from permutations([u for u in self.shown if np.ndim(u)], 2)
        yield from pairwise(list(self.visited.values())[:8])
        random, across = Random(0), array([Fraction((-1) ** j, j + 3) for j in range(self.dim)])
        yield from ((across * (k - 1), across * (k + 1)) for k in range(-7, 8))  # a kink may lie anywhere
        for point in islice(self._points(random), self.effort):
            step = array([Fraction(random.randint(-4, 4)) for _ in point]) * random.choice([TINY, TINY, _SHORT, 9])
            yield from ((point - step, point + step), (point, point + step))

    def _survives(self, checks):
        """A check that is unclear, as at a tie, is passed over. But a table says nothing of what it does not list."""
        for check in checks:
            try:
                if not check():
                    return False
            except Unlisted:
                if not self.is_showing:
                    raise
            except Unclear:
                self.is_doubtful |= self.is_showing
        return PRESUMED

    def may_have(self, f, name, *constants):
        if isinstance(f, Table) and not (self.is_showing and name != "differentiable" and self.shown):
            return f.has(name, *constants) and PRESUMED
        if (key := (f, name, constants)) not in self.known:
            checks = (
                lambda pair=pair: all(order(x) >= 0 for x in margins(f, name, *pair, *constants))
                for pair in self._pairs()
            )
            self.known[key] = self._survives(checks)
        return self.known[key]

    def _sample(self, K, count):
        """Tuples of so many points of a set, of vectors if K is "vector", or of reals."""
        random, own = Random(0), [u for u in self.shown if np.ndim(u) == (K != "real")]
        points = _GRID if K == "real" else [*getattr(K, "vertices", ()), *islice(self._points(random), self.effort)]
        drawn = (random.choices(points, k=count) for _ in range(self.effort * (count > 1)))
        for chosen in chain(product(own, repeat=count), ([u] * count for u in points), drawn):
            with suppress(Unclear):
                yield [K.project(u) for u in chosen] if isinstance(K, Set) else chosen

    def _everywhere(self, names, domain, body, local):
        K = domain.id if getattr(domain, "id", "") in ("vector", "real") else self.value(domain, local)
        places = ({**local, **dict(zip(names, points, strict=True))} for points in self._sample(K, len(names)))
        return self._survives(
            lambda leaf=leaf: self.tried(*leaf) for each in places for leaf in self.leaves(body, each)
        )

    def _minimises(self, x, f, K="vector"):
        is_inside = not isinstance(K, Set) or same(K.project(x), x)
        if not (is_inside or self.is_showing):
            return False
        if isinstance(f, Table) and not self.is_showing:
            return f.is_least_at(x)
        near = (u for step in (TINY, _SHORT) for (v,) in self._sample(K, 1) for u in [x + step * minus(v, x)])
        points = chain((u for (u,) in self._sample(K, 1)), near if is_exact(*x) else ())
        survives = self._survives(lambda u=u: order(f.value(x), f.value(u)) <= 0 for u in points)
        return is_inside and survives

    def has_flaw(self):
        """Some object does not exist."""
        for name, kind in self.claim.vars.items():
            for each in self.families[name].values():
                if (isinstance(each, Set) and each.is_empty()) or (isinstance(each, Table) and not each.extends()):
                    return True
                needs_slope = kind.startswith("function") and isinstance(each, Map | Table) and each not in self.convex
                if needs_slope and not self.may_have(each, "differentiable"):
                    return True
        return sum(self.probabilities) != 1 or min(self.probabilities) <= 0

    def definitions(self):
        """The outcome of each."""
        defined = [(name, key) for name in self.families.keys() - self.claim.vars.keys() for key in self.families[name]]
        for name, key in sorted(defined, key=lambda place: place[1][::-1]):
            yield _exists(self.element, name, key)
        for _ in self._each_path():
            yield from (_exists(self.value, constant, {}) for constant in self.constants)


def _exists(compute, *args):
    try:
        compute(*args)
    except (Missing, Unclear) as fault:
        return None if isinstance(fault, Missing) else Unclear
    return True


def possible(claim, witness, effort=12):
    """What the judge may find of a link: some of outside, undefined, violated and satisfied."""
    trier = Trier(claim, witness, effort)
    defined = set(trier.definitions())
    with trier.changed(is_showing=True):
        shown = trier.outcomes(claim.show)
    trier.known.clear()
    given = set().union(*map(trier.outcomes, claim.given))
    if False in given or trier.has_flaw():
        return {"outside"}
    found = {"outside"} if given - {True, None} or any("function" in kind for kind in claim.vars.values()) else set()
    if Unlisted in given:  # then the table is no evidence
        return found
    if None in given | defined:
        return found | {"undefined"}
    if Unclear in given | defined or trier.is_presuming:
        found.add("undefined")
    return found | _of_links(shown, trier)


def _of_links(shown, trier):
    is_one = isinstance(node := parse(trier.claim.show), ast.Compare) and len(node.ops) == 1
    if shown & {Unclear, Unlisted} or trier.is_doubtful or (PRESUMED in shown and not trier.shown):
        return {"undefined", "violated", "satisfied"}
    if None in shown:
        return {"undefined"} if is_one else {"undefined", "violated", "satisfied"}
    if False in shown:
        return {"violated"} if is_one else {"violated", "satisfied"}
    return {"satisfied"}
