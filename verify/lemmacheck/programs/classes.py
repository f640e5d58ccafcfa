"""What the properties of functions, operators and sets say at its points. Each is an instance of a law."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import permutations, product
from typing import NamedTuple

from lemmacheck.language.kinds import zero
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Lambda, Name, Reduce, number, signed_terms
from lemmacheck.programs.citations import Fact, Why, cited, law, says
from lemmacheck.programs.reading import Atom, Point, Reader, Thing
from lemmacheck.trusted.replay.steps import Step

# From a property, the law that gives another: with the name of its constant, and whether that must be at least 0.
_IMPLIED = (
    ("convex", "convex-curvature", "", False),
    ("smooth", "smooth-curvature", "L", False),
    ("smooth", "smooth-differentiable", "L", False),
    ("strongly_convex", "curvature-convex", "mu", True),
    ("cocoercive", "cocoercive-monotone", "beta", True),
    ("monotone", "monotone-modulus", "", False),
    ("strongly_monotone", "modulus-monotone", "mu", True),
)
_LARGER_IS_STRONGER = ("strongly_convex", "strongly_monotone", "cocoercive")


class Instance(NamedTuple):
    """A law at values, which is not written out unless it is used."""

    link: Link
    given: dict[str, Point]
    why: Why
    distance: int = 0  # between its two points, in the order in which they were met


class Classes:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.properties: dict[Thing, dict[str, Fact]] = defaultdict(dict)  # the strongest of each sort
        self.members: dict[Thing, dict[object, Point]] = defaultdict(dict)
        self.minimisers: list[Fact] = []
        self.anchors: set[object] = set()  # points that every other is compared with from the start

    def learn(self, fact: Fact) -> None:
        said = fact.link.left
        assert isinstance(said, Call)
        if said.function == "minimises":
            self.minimisers.append(fact)
            self.anchors.add(self.reader.value(said.args[0]).key)
            for K in said.args[2:]:
                self.learn(law("minimiser-member", fact, x=said.args[0], f=said.args[1], K=K))
        elif said.function == "in":
            point = Point(said.args[0], self.reader.value(said.args[0]), fact)
            self.members[self.reader.value(said.args[1])].setdefault(point.value.key, point)
        elif _is_thing(said.args[0]) and self._is_stronger(thing := self.reader.value(said.args[0]), said):
            self.properties[thing][said.function] = fact
            for _, id, name, is_signed in (each for each in _IMPLIED if each[0] == said.function):
                if not (is_signed and self.reader.constant(said.args[1]) < 0):
                    values = {"f": thing.term, "F": thing.term} | ({name: said.args[1]} if name else {})
                    self.learn(law(id, fact, **values))

    def _is_stronger(self, thing: Thing, said: Call) -> bool:
        if (known := self.constant(thing, said.function)) is None or len(said.args) == 1:
            return said.function not in self.properties[thing]
        gain = self.reader.constant(said.args[1]) - known.value
        return bool(gain > 0 if said.function in _LARGER_IS_STRONGER else gain < 0)

    def constant(self, thing: Thing, name: str) -> Point | None:
        fact = self.properties[thing].get(name)
        return Point(c, self.reader.constant(c)) if fact and (c := fact.link.left.children[-1]).kind.is_scalar else None

    def has(self, thing: Thing, *names: str) -> bool:
        return all(name in self.properties[thing] for name in names)

    def are_characterised(self) -> bool:
        """No theorem extends a table with two properties of an operator, or with bounded slopes and a curvature."""
        for thing, known in self.properties.items():
            mu = self.constant(thing, "strongly_convex") or self.constant(thing, "strongly_monotone")
            if "lipschitz" in known and (mu is None) != (thing.kind is Kind.OPERATOR):
                return False
            if {"lipschitz", "cocoercive"} & known.keys() and mu and mu.value:
                return False
        return True

    def queries(self, thing: Thing | None, *functions: str) -> list[Atom]:
        atoms = (atom for atom in self.reader.atoms.values() if atom.thing and thing in (None, atom.thing))
        return [atom for atom in atoms if isinstance(atom.term, Call) and atom.term.function in functions]

    def points(self, thing: Thing | None = None) -> list[Point]:
        """At which a function or an operator is asked; or any is."""
        found: dict[object, Point] = {}
        for atom in self.queries(thing, APPLY, "grad", "prox", "resolvent"):
            point = _argument(atom) if _function(atom) in (APPLY, "grad") else Point(atom.term, atom.value)
            found.setdefault(point.value.key, point)
        return list(found.values())

    def inside(self, K: Thing) -> list[Point]:
        found = dict(self.members[K])
        for atom in self.queries(K, "project", "lmo"):
            u, (own,) = atom.term.children[1], [self.properties[K].get("diameter")]
            if _function(atom) == "project":
                found.setdefault(atom.value.key, Point(atom.term, atom.value, law("projection-member", K=K.term, u=u)))
            elif own:
                member = law("lmo-member", own, K=K.term, D=own.link.left.children[1], g=u)
                found.setdefault(atom.value.key, Point(atom.term, atom.value, member))
        return list(found.values())

    def stationary(self) -> Iterator[Fact]:
        """Equations: a gradient is 0 at a minimiser."""
        for fact in self.minimisers:
            match fact.link.left.children:
                case x, Lambda(z, Call("/", (Reduce("sum", over, Call(_, (f, at))), c))) if (
                    at == z and z.name not in f.free | c.free
                ):
                    yield from self._stationary_mean(
                        fact, x, Reduce("sum", over, Call("grad", (f, x), kind=Kind.VECTOR)), c
                    )
                case x, Lambda(z, Reduce("sum", over, Call(_, (f, at)))) if at == z and z.name not in f.free:
                    yield from self._stationary_mean(
                        fact, x, Reduce("sum", over, Call("grad", (f, x), kind=Kind.VECTOR)), number(1)
                    )
                case x, f if not isinstance(f, Lambda) and self.has(thing := self.reader.value(f), "differentiable"):
                    yield law("stationary", fact, self.properties[thing]["differentiable"], f=f, x=x)

    def _stationary_mean(self, fact: Fact, x: Expr, total: Reduce, c: Expr) -> Iterator[Fact]:
        f, index = total.body.children[0], Name(total.over.index, kind=Kind.INT)
        things = (self.reader.value(Lambda(index, f).at(number(k))) for k in self.reader.span(total.over))
        if all(self.has(thing, "differentiable") for thing in things):
            values = {"lo": total.over.lo, "hi": total.over.hi, "c": c, "f": Lambda(index, f), "x": x}
            link = Link((), total, "=", zero(Kind.VECTOR))
            yield Fact(link, partial(cited, "stationary-mean", (fact,), values, link))

    def smooth_step(self, atom: Atom) -> Iterator[Fact]:
        """An equation: where nothing jumps, an implicit step tells the value at its end."""
        if (thing := atom.thing) and _function(atom) in ("prox", "resolvent"):
            (_, u, s), known = atom.term.children, self.properties[thing]
            if self.has(thing, "convex", "differentiable"):
                yield law("prox-gradient", known["convex"], known["differentiable"], f=thing.term, u=u, s=s)
            elif self.has(thing, "monotone") and (L := self.constant(thing, "lipschitz")):
                yield law("resolvent-value", known["monotone"], known["lipschitz"], F=thing.term, L=L.term, u=u, s=s)

    def of_minimisers(self) -> Iterator[Instance]:
        for fact in self.minimisers:
            x, f, *sets = fact.link.left.children
            parts = (
                [term.children[0] for _, term in signed_terms(f.body) if term.children]
                if isinstance(f, Lambda)
                else [f]
            )
            things = [self.reader.value(part) for part in parts if part.kind is Kind.FUNCTION]
            at = {"x": self.point(x), "f": Point(f, things[0] if f in parts else f)}
            if sets and f in parts:
                at["K"] = Point(sets[0], self.reader.value(sets[0]))
                for v in self.inside(at["K"].value):
                    is_smooth = self.has(things[0], "differentiable")
                    yield self._instance(
                        "stationary-within" if is_smooth else "minimum-within", things[0], at | {"v": v}, fact
                    )
            elif f in parts and not sets:
                mu = self.constant(things[0], "strongly_convex")
                for v in self.points(things[0]):
                    yield from self._of_minimum(things[0], at | {"v": v}, mu, fact)
            elif (
                not sets
                and 2 <= len(things) == len(parts) <= 3
                and all(sign > 0 for sign, _ in signed_terms(f.children[0]))
            ):
                yield from self._of_a_sum(
                    fact, at["x"], sorted(things, key=lambda f: not self.has(f, "differentiable"))
                )

    def _of_minimum(self, f: Thing, at: dict[str, Point], mu: Point | None, fact: Fact) -> Iterator[Instance]:
        if not self.has(f, "differentiable", "convex"):
            yield (
                self._instance("growth", f, at | {"mu": mu}, fact)
                if mu and mu.value > 0
                else self._instance("minimum", f, at, fact)
            )
        if not self.has(f, "convex") and (L := self.constant(f, "smooth")):
            yield self._instance("above-the-minimum", f, at | {"L": L}, fact)

    def _of_a_sum(self, fact: Fact, x: Point, things: list[Thing]) -> Iterator[Instance]:
        *smooth, h = things
        if all(self.has(f, "differentiable") for f in smooth) and (mu := self.constant(h, "strongly_convex")):
            at = {name: Point(f.term, f) for name, f in zip("fg", smooth, strict=False)} | {
                "h": Point(h.term, h),
                "x": x,
                "mu": mu,
            }
            needs = (fact, *(self.properties[f]["differentiable"] for f in smooth))
            for v in self.points(h):
                yield self._instance(
                    "stationary-sum" if len(smooth) == 1 else "stationary-three", h, at | {"v": v}, *needs
                )

    def point(self, term: Expr) -> Point:
        return Point(term, self.reader.value(term))

    def between_points(self) -> Iterator[Instance]:
        for thing in dict.fromkeys(
            (*self.properties, *self.members, *(atom.thing for atom in self.queries(None, "project")))
        ):
            assert thing
            own = {name: Point(thing.term, thing) for name in "fFK"}
            sorts = (
                ("strongly_convex", "mu"),
                ("strongly_monotone", "mu"),
                ("smooth", "L"),
                ("cocoercive", "beta"),
                ("diameter", "D"),
            )
            own |= {
                name: c
                for said, name in (*sorts, ("lipschitz", "L" if thing.kind is Kind.OPERATOR else "G"))
                if (c := self.constant(thing, said))
            }
            rows = {Kind.FUNCTION: self._of_function, Kind.OPERATOR: self._of_operator, Kind.SET: self._of_set}
            for id, at, distance in rows[thing.kind](thing, own):
                yield self._instance(id, thing, own | at)._replace(distance=distance)

    def _of_function(self, f: Thing, own: dict[str, Point]) -> Iterator[tuple[str, dict[str, Point], int]]:
        points, steps = self.points(f), [] if self.has(f, "differentiable") else self.queries(f, "prox")
        sloped = {atom.arguments[0].key for atom in self.queries(f, "grad")}
        implicit = {atom.value.key for atom in steps} | (set() if self.has(f, "differentiable") else self.anchors)
        sloped |= {point.value.key for point in points} - implicit
        for u, v, distance in self._pairs(points) if "mu" in own else ():
            if u.value.key in sloped:
                is_exact = "L" in own and own["L"].value > own["mu"].value
                sharp = "interpolation" if own["mu"].value else "smooth-and-convex"
                for id in (sharp,) if is_exact else ("convexity", "descent")[: 1 + ("L" in own)]:
                    yield id, {"u": u, "v": v}, distance
        for atom, v in product(steps, points):
            yield "prox", {"u": _argument(atom), "s": _step(atom), "v": v}, 0
        for u in (point for point in points if point.value.key in sloped) if "G" in own else ():
            yield "bounded-subgradient" if "mu" in own else "bounded-gradient", {"u": u}, 0
        for atom in steps if "G" in own else ():
            yield "prox-length", {"u": _argument(atom), "s": _step(atom)}, 0

    def _of_operator(self, F: Thing, own: dict[str, Point]) -> Iterator[tuple[str, dict[str, Point], int]]:
        points, steps = list(map(_argument, self.queries(F, APPLY))), [] if "L" in own else self.queries(F, "resolvent")
        laws = [
            id
            for id, name in (("monotonicity", "mu"), ("cocoercivity", "beta"), ("lipschitz-operator", "L"))
            if name in own
        ]
        for (u, v, distance), id in product(self._pairs(points, ordered=False), laws):
            yield id, {"u": u, "v": v}, distance
        for k, atom in enumerate(steps):
            at = {"u": _argument(atom), "s": _step(atom)}
            yield from (("resolvent", at | {"v": v}, 0) for v in points)
            yield from (("resolvents", at | {"v": _argument(b), "r": _step(b)}, k - j) for j, b in enumerate(steps[:k]))

    def _of_set(self, K: Thing, own: dict[str, Point]) -> Iterator[tuple[str, dict[str, Point], int]]:
        members = self.inside(K)
        for atom, v in product(self.queries(K, "project", "lmo"), members):
            is_projection = _function(atom) == "project"
            yield "projection" if is_projection else "lmo", {"u" if is_projection else "g": _argument(atom), "v": v}, 0
        for u, v, _ in self._pairs(members, ordered=False) if "D" in own else ():
            yield "diameter", {"u": u, "v": v}, 0

    def _pairs(self, points: list[Point], ordered: bool = True) -> Iterator[tuple[Point, Point, int]]:
        anchors = {0, *(k for k, point in enumerate(points) if point.value.key in self.anchors)}
        for i, j in permutations(range(len(points)), 2):
            if ordered or i < j:
                yield points[i], points[j], 1 if i in anchors or j in anchors else abs(i - j)

    def _instance(self, id: str, thing: Thing, at: dict[str, Point], *more: Fact) -> Instance:
        def why() -> Step:
            needs = (*more, *self.properties[thing].values(), *(point.member for point in at.values() if point.member))
            return cited(id, needs, {name: point.term for name, point in at.items()})

        return Instance(says(id), at, why)


def _is_thing(node: Expr) -> bool:
    return not isinstance(node, Lambda) and node.kind in (Kind.FUNCTION, Kind.OPERATOR, Kind.SET)


def _function(atom: Atom) -> str:
    assert isinstance(atom.term, Call)
    return atom.term.function


def _argument(atom: Atom) -> Point:
    return Point(atom.term.children[1], atom.arguments[0])


def _step(atom: Atom) -> Point:
    return Point(atom.term.children[2], atom.arguments[1])
