"""From terms to their worth in a program. Each value of a function or an operator at a new point is a new unknown."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

from gmpy2 import mpq

from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import zero
from lemmacheck.language.statement import Link, Statement
from lemmacheck.language.tree import (
    AND,
    APPLY,
    RELATIONS,
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Name,
    Number,
    Range,
    Reduce,
    call,
    element,
    map_children,
    number,
    substitute,
)
from lemmacheck.programs.citations import Fact
from lemmacheck.programs.forms import (
    Form,
    Length,
    NotLinear,
    Rational,
    TooLarge,
    Value,
    Vector,
    as_form,
    dot,
    is_constant,
    plus,
    squared,
    times,
)
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.reals import TRUE_ORDERS, NoValue
from lemmacheck.trusted.replay.steps import Step
from lemmacheck.typeset.text import text

MAX_VECTORS = 125
MAX_PATHS = 64
DIGITS = 40  # of an irrational constant

_QUERIES = (APPLY, "grad", "prox", "resolvent", "project", "lmo")

Key = tuple[str, tuple[int, ...]]  # a name and its indices
Path = dict[Key, int]


class Thing(NamedTuple):
    """A function, an operator or a set."""

    name: str
    indices: tuple[int, ...]
    kind: Kind

    @property
    def term(self) -> Expr:
        own = map(number, self.indices)
        return element(self.name, *own, kind=self.kind) if self.indices else Name(self.name, kind=self.kind)


class Point(NamedTuple):
    term: Expr
    value: Value
    member: Fact | None = None  # of a point of a set: that it is one


@dataclass(eq=False)
class Atom:
    """A term that is not looked into: a variable, an element, a query of a thing, or an extreme of forms."""

    term: Expr
    arguments: tuple[Value, ...]
    value: Value = None
    thing: Thing | None = None


@dataclass
class Reader:
    definitions: dict[Hashable, Fact] = field(default_factory=dict)  # by `key`, of those not yet read
    draws: dict[Key, range] = field(default_factory=dict)  # likewise the uniform ones, where paths are listed
    random: frozenset[str] = frozenset()
    atoms: dict[Hashable, Atom] = field(default_factory=dict)
    vectors: list[Atom] = field(default_factory=list)  # the unknowns, by their numbers
    numbers: list[Atom] = field(default_factory=list)
    equations: list[Fact] = field(default_factory=list)  # those that are written out, each after what it needs
    is_exact: bool = True  # no constant is rounded
    path: Path = field(default_factory=dict)
    on_query: Callable[[Atom], None] = lambda _: None  # of each new one, before anything rests on it
    _relied_on: set[int] = field(default_factory=set)
    _open: set[Hashable] = field(default_factory=set)

    def value(self, node: Expr, given: Mapping[str, Point] | None = None) -> Value:
        """`given` has the values of a law's variables."""
        match node:
            case Number(c):
                return mpq(c.numerator, c.denominator)
            case Name(name) if given and name in given:
                return given[name].value
            case Name() | Element():
                return self._named(node)
            case Call(function, (Lambda() as own, at)) if function == APPLY:
                return self.value(own.at(at), given)
            case Call("if", (condition, a, b)):
                return self.value(a if self.holds(condition) else b, given)
            case Call("E", (body, *time)) if self.draws and (self.path or not time):
                paths = self._alike(self.constant(time[0])) if time else self.paths()
                return times(mpq(1, len(paths)), reduce(plus, (self.on(path, body) for path in paths)))
            case Call(_, args) if node.kind is not Kind.TRUTH and node.function != "E":
                return self._call(
                    node, [] if node.function == "0 vector" else [self.value(a, given) for a in args], given or {}
                )
            case Reduce(function, over, body) if node.kind is not Kind.TRUTH:
                terms = [self.value(substitute(body, {over.index: number(k)}), given) for k in self.span(over)]
                if function in ("min", "max"):
                    return self._extreme(node, function, terms)
                start = Vector() if node.kind is Kind.VECTOR else mpq(function == "prod")
                return reduce(plus if function == "sum" else times, terms, start)
        raise NotLinear(f"it has {text(node)}")

    def constant(self, node: Expr) -> Rational:
        if not is_constant(value := self.value(node)):
            raise NotLinear(f"{text(node)} is not fixed")
        return value

    def span(self, over: Range) -> range:
        return range(int(self.constant(over.lo)), int(self.constant(over.hi)) + 1)

    def holds(self, condition: Expr) -> bool:
        match condition:
            case Call(relation, (a, b)) if relation in RELATIONS and a.kind.is_scalar:
                gap = self.constant(a) - self.constant(b)
                return (gap > 0) - (gap < 0) in TRUE_ORDERS[relation]
            case Call(function, parts) if function == AND:
                return all(map(self.holds, parts))
        raise NotLinear(f"it has {text(condition)}")

    def paths(self) -> list[Path]:
        if reduce(lambda count, values: count * len(values), self.draws.values(), 1) > MAX_PATHS:
            raise TooLarge(f"more than {MAX_PATHS} paths")
        return [dict(zip(self.draws, values, strict=True)) for values in product(*self.draws.values())]

    def _alike(self, time: Rational) -> list[Path]:
        """The paths that the draws up to this time do not tell from the present one."""
        known = [key for key in self.draws if key[1] and key[1][-1] <= time]
        return [path for path in self.paths() if all(path[key] == self.path[key] for key in known)]

    def on(self, path: Path, node: Expr) -> Value:
        before, self.path = self.path, path
        try:
            return self.value(node)
        finally:
            self.path = before

    def key(self, node: Name | Element) -> Key:
        if isinstance(node, Name):
            return node.name, ()
        return node.sequence, tuple(int(self.constant(index)) for index in node.indices)

    def _named(self, node: Name | Element) -> Value:
        key = self.key(node)
        if node.kind in (Kind.FUNCTION, Kind.OPERATOR, Kind.SET):
            return Thing(*key, node.kind)
        if key in self.draws:
            if key not in self.path:
                raise NotLinear(f"{text(node)} is random")
            return mpq(self.path[key])
        place = (key, *self.path.values()) if key[0] in self.random else key
        if place not in self.atoms and key in self.definitions and place not in self._open:
            self._open.add(place)
            value = self.value((definition := self.definitions[key]).link.right)
            if place not in self.atoms:  # or else the equation is implicit, and is left for `solve`
                self.atoms[place] = Atom(definition.link.left, (), self._kept(value))
                self.equations.append(definition)
        return self._atom(place, node, ()).value

    def _atom(self, key: Hashable, term: Expr, arguments: tuple[Value, ...], thing: Thing | None = None) -> Atom:
        if (atom := self.atoms.get(key)) is None:
            if term.kind is Kind.MATRIX or term.kind is Kind.INT:
                raise NotLinear(f"{text(term)} is not fixed")
            if len(self.vectors) > 2 * MAX_VECTORS:
                raise TooLarge(f"more than {MAX_VECTORS} unknown vectors")
            atom = self.atoms[key] = Atom(term, tuple(map(self._kept, arguments)), thing=thing)
            unknowns = self.numbers if term.kind.is_scalar else self.vectors
            atom.value = (Form if term.kind.is_scalar else Vector)({len(unknowns): mpq(1)})
            unknowns.append(atom)
        return atom

    def _kept(self, value: Value) -> Value:
        self._relied_on.update(value.weights if isinstance(value, Vector) else ())
        return value

    def _call(self, node: Call, args: list[Value], given: Mapping[str, Point]) -> Value:
        match node.function, args:
            case "+" | "-", [a, b]:
                return plus(a, b, 1 if node.function == "+" else -1)
            case "neg", [a]:
                return times(-1, a)
            case "*", [a, b]:
                return times(a, b)
            case "/", [a, b] if is_constant(b) and b:
                return times(1 / b, a)
            case "^", [a, 2]:
                return squared(a)
            case "0 vector", _:
                return Vector()
            case "dot", [u, v]:
                return dot(u, v)
            case "norm", [Vector() as u]:
                return Length(dot(u, u))
            case "min" | "max", _:
                return self._extreme(node, node.function, args)
            case function, [Thing() as thing, Vector() as u, *steps] if function in _QUERIES and all(
                map(is_constant, steps)
            ):
                key: Hashable = function, thing, u.key, tuple(steps)
                if key not in self.atoms:
                    terms = {name: point.term for name, point in given.items()}
                    at = (self._plain(substitute(a, terms)) for a in node.args[1:])
                    term = Call(function, (thing.term, *at), kind=node.kind)
                    self.on_query(self._atom(key, term, (u, *steps), thing))
                return self.atoms[key].value
            case function, _ if (function == "^" or function in FUNCTIONS) and all(map(is_constant, args)):
                value, is_exact = _computed(function, *args)
                self.is_exact &= is_exact
                return value
        raise NotLinear(f"it has {text(node)}")

    def _plain(self, node: Expr) -> Expr:
        """With x[3] for x[4 - 1]."""
        if isinstance(node, Element) and not node.index.free:
            return element(node.sequence, *map(number, self.key(node)[1]), kind=node.kind)
        return map_children(node, self._plain) if isinstance(node, Call) else node

    def _extreme(self, node: Expr, function: str, terms: list[Value]) -> Value:
        if terms and all(map(is_constant, terms)):
            return (min if function == "min" else max)(terms)
        return self._atom((node, *self.path.values()), node, tuple(map(as_form, terms))).value

    def solve(self, equation: Fact) -> bool:
        """Write out one unknown vector that nothing rests on yet, by an equation between vectors; if there is one."""
        link = equation.link
        rest = dict(plus(self.value(link.left), self.value(link.right), -1).weights)
        if not (free := rest.keys() - self._relied_on):
            return not rest
        k = next((k for k in free if self.vectors[k].term == link.left), max(free))
        atom, c = self.vectors[k], rest.pop(k)
        atom.value = self._kept(times(-1 / c, Vector(rest)))
        if atom.term == link.left and c == 1:
            self.equations.append(equation)
        else:
            terms = (call("*", exact(d), self.vectors[j].term) for j, d in atom.value.weights.items())
            solved = Link((), atom.term, "=", reduce(lambda a, b: call("+", a, b), terms, zero(Kind.VECTOR)))
            earlier = list(self.equations)
            why = cache(lambda: written_out(Step("combine", solved, (exact(1 / c),), (equation.why(),)), earlier))
            self.equations.append(Fact(solved, why))
        return True


def written_out(step: Step, equations: list[Fact]) -> Step:
    return Step("rewrite", step.shows, needs=(step, *(replace(each.why(), reason="") for each in equations)))


def exact(c: Rational) -> Expr:
    return number(Fraction(int(c.numerator), int(c.denominator)))


@cache
def _computed(function: str, *args: Rational) -> tuple[Rational, bool]:
    """The value, and whether it is exact."""
    if function == "^" and args[1].denominator == 1 and abs(args[1]) <= 1_000 and (args[0] or args[1] >= 0):
        return args[0] ** int(args[1]), True
    try:
        nothing = Evaluation(Statement((), (), (), (), ()), {}, Rounded(DIGITS + 10))
        near = Fraction(str(nothing.value(call(function, *map(exact, args)))()))
    except (NoValue, ValueError) as fault:
        raise NotLinear("a constant has no value") from fault
    simple = near.limit_denominator(10**12)
    is_exact = abs(simple - near) * 10**DIGITS <= abs(near)
    return mpq(simple if is_exact else near.limit_denominator(10 ** (DIGITS // 2))), is_exact
