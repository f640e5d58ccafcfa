"""The syntax tree. One tree is displayed, searched, evaluated, certified and proved."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from enum import StrEnum
from fractions import Fraction
from typing import Any, Generic, TypeVar

from lemmacheck.language.errors import Span
from lemmacheck.language.functions import FUNCTIONS

_T = TypeVar("_T")
_CLOSED_ON_INTEGERS = frozenset({"+", "-", "*", "neg", "min", "max"})
_OPERATORS = _CLOSED_ON_INTEGERS | {"/", "^"}

# The functions that are written without a name: f[i](u), u[j], a conjunction, and E's bar.
APPLY, COORDINATE, AND, GIVEN = "(.)", "[.]", "&", "|"
RELATIONS = ("<", "<=", "=", "!=", ">=", ">")


class _cached(Generic[_T]):
    """`functools.cached_property` without its lock, which in Python 3.11 costs more than most of these take."""

    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self._compute, self._name = compute, compute.__name__

    def __get__(self, node: Any, _owner: type) -> _T:
        value = node.__dict__[self._name] = self._compute(node)
        return value


class Kind(StrEnum):
    """What a name or an expression stands for. An inner point is a point, and a point is a vector."""

    INT = "int"
    REAL = "real"
    VECTOR = "vector"
    POINT = "point"  # of the feasible set K
    INNER = "inner point"  # of K, at which the regulariser has a gradient
    MATRIX = "matrix"
    FUNCTION = "function"
    OPERATOR = "operator"
    SET = "set"
    TRUTH = "truth"  # of a relation or a property; its value is 1 or 0

    @property
    def is_scalar(self) -> bool:
        return self in ("int", "real")

    def fits(self, wanted: Kind) -> bool:
        widening = (Kind.INT, Kind.REAL) if self.is_scalar else (Kind.INNER, Kind.POINT, Kind.VECTOR)
        return wanted in widening[widening.index(self) :] if self in widening else wanted is self


_SCALARS = frozenset({Kind.INT, Kind.REAL})


@dataclass(frozen=True, eq=False)
class Node:
    """An expression. Two nodes are equal when they read the same; `kind` and `span` only annotate.

    Equal nodes stand in for one another in every cache, so their kinds must agree. That is why arithmetic and
    reductions work out their own, however they are built. Only leaves and a setting's functions are told theirs.
    """

    _: KW_ONLY
    kind: Kind = Kind.REAL
    span: Span | None = None

    @property
    def children(self) -> tuple[Expr, ...]:
        return ()

    @_cached
    def free(self) -> frozenset[str]:
        """The variables, sequences and indices on which the value depends."""
        return frozenset().union(*(child.free for child in self.children))

    @_cached
    def size(self) -> int:
        return 1 + sum(child.size for child in self.children)

    @_cached
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    @_cached
    def _content(self) -> tuple[Any, ...]:
        return (type(self), *map(self.__dict__.get, self.__match_args__))

    @_cached
    def _hash(self) -> int:
        return hash(self._content)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, Node):
            return self is other
        if self._content is not other._content:
            if self._hash != other._hash or self._content != other._content:
                return False
            other.__dict__["_content"] = self._content  # so the next comparison need not descend
        return True

    def __getstate__(self) -> dict[str, Any]:
        # The hash of a string differs between processes, so what is cached must not travel.
        return {f.name: getattr(self, f.name) for f in fields(self)}


@dataclass(frozen=True, eq=False)
class Number(Node):
    value: Fraction
    _: KW_ONLY
    text: str = ""  # as it was typed


@dataclass(frozen=True, eq=False)
class Name(Node):
    name: str

    @_cached
    def free(self) -> frozenset[str]:
        return frozenset([self.name])


@dataclass(frozen=True, eq=False)
class Element(Node):
    """`sequence[index]`. Two indices are the arguments of a call of `,`."""

    sequence: str
    index: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.index,)

    @_cached
    def free(self) -> frozenset[str]:
        return self.index.free | {self.sequence}

    @property
    def indices(self) -> tuple[Expr, ...]:
        return self.index.args if isinstance(self.index, Call) and self.index.function == "," else (self.index,)


@dataclass(frozen=True, eq=False)
class Call(Node):
    """A function or an operator: `+ - * / ^`, `neg` for a leading minus, and `pi` with no arguments."""

    function: str
    args: tuple[Expr, ...]

    def __post_init__(self) -> None:
        if self.function in _OPERATORS or self.function in FUNCTIONS:
            self.__dict__["kind"] = _result(self.function, {arg.kind for arg in self.args})

    @property
    def children(self) -> tuple[Expr, ...]:
        return self.args


@dataclass(frozen=True)
class Range:
    """`index=lo..hi`, both ends included."""

    index: str
    lo: Expr
    hi: Expr


@dataclass(frozen=True, eq=False)
class Reduce(Node):
    """`sum`, `prod`, `min` or `max` of `body` over a range. The prover also has `argmin` and `argmax`.

    A `forall` over a range, inside an expression, is the `prod` of a truth.
    """

    function: str
    over: Range
    body: Expr

    def __post_init__(self) -> None:
        kind = Kind.VECTOR if self.body.kind.fits(Kind.VECTOR) else self.body.kind
        self.__dict__["kind"] = Kind.INT if self.function in ("argmin", "argmax") else kind

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.over.lo, self.over.hi, self.body)

    @_cached
    def free(self) -> frozenset[str]:
        return self.over.lo.free | self.over.hi.free | (self.body.free - {self.over.index})


@dataclass(frozen=True, eq=False)
class Lambda(Node):
    """A function of one parameter: a `let` function as an object, or the body of a form that binds a name.

    Those forms are `vector(dim, L)`, `integral(lo, hi, L)`, `series(lo, L)`, `forall(L)` and `forall(L, set)`.
    """

    parameter: Name
    body: Expr

    def __post_init__(self) -> None:
        self.__dict__["kind"] = Kind.OPERATOR if self.body.kind is Kind.VECTOR else Kind.FUNCTION

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.body,)

    @_cached
    def free(self) -> frozenset[str]:
        return self.body.free - {self.parameter.name}

    def at(self, argument: Expr) -> Expr:
        return substitute(self.body, {self.parameter.name: argument})


Expr = Number | Name | Element | Call | Reduce | Lambda


@dataclass(frozen=True)
class Formula:
    """A chain `terms[0] relations[0] terms[1] ...` under any number of `forall` ranges, outermost first.

    In a shorthand, the first term may be a call of `,`; and after `in` stands a call of a pair of brackets, or a
    set. A property, and a `forall` over vectors or reals, is one term without relations.
    """

    ranges: tuple[Range, ...]
    terms: tuple[Expr, ...]
    relations: tuple[str, ...]


@dataclass(frozen=True)
class Definition:
    """A `let`: `name = body`, `name[at] = body` for one index or a range, or `name(parameters) = body`."""

    name: str
    body: Expr
    at: Expr | Range | None = None
    parameters: tuple[str, ...] = ()
    across: Expr | Range | None = None  # the first of two indices


def number(value: int | Fraction) -> Number:
    return Number(Fraction(value), kind=Kind.INT if value.denominator == 1 else Kind.REAL)


def call(function: str, *args: Expr) -> Call:
    return Call(function, args)


def element(sequence: str, *indices: Expr, kind: Kind = Kind.REAL) -> Element:
    return Element(sequence, indices[0] if len(indices) == 1 else Call(",", indices), kind=kind)


def _result(function: str, kinds: set[Kind]) -> Kind:
    if not kinds <= _SCALARS:
        return Kind.MATRIX if kinds <= {*_SCALARS, Kind.MATRIX} else Kind.VECTOR
    whole = "on integers" if function in _CLOSED_ON_INTEGERS else function in FUNCTIONS and FUNCTIONS[function].whole
    return Kind.INT if whole == "always" or (whole == "on integers" and Kind.REAL not in kinds) else Kind.REAL


def walk(*roots: Expr) -> Iterator[Expr]:
    """Each distinct sub-expression once, a parent before its children."""
    seen: set[Expr] = set()
    stack = list(reversed(roots))
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            yield node
            stack.extend(reversed(node.children))


def fresh(name: str, taken: Container[str]) -> str:
    """`name`, primed until it is new. No typed name has a prime."""
    while name in taken:
        name += "'"
    return name


def map_children(node: Expr, change: Callable[[Expr], Expr]) -> Expr:
    match node:
        case Element():
            return Element(node.sequence, change(node.index), kind=node.kind, span=node.span)
        case Call():
            return Call(node.function, tuple(map(change, node.args)), kind=node.kind, span=node.span)
        case Reduce(_, over, body):
            return replace(node, over=Range(over.index, change(over.lo), change(over.hi)), body=change(body))
        case Lambda(parameter, body):
            return Lambda(parameter, change(body))
    return node


def substitute(node: Expr, values: Mapping[str, Expr]) -> Expr:
    """Replace free names. An index is renamed where it would capture a name in one of the values."""
    values = {name: value for name, value in values.items() if name in node.free}
    if not values:
        return node
    match node:
        case Name(name):
            return values[name]
        case Reduce(_, over, body):
            incoming = frozenset().union(*(value.free for value in values.values()))
            index = fresh(over.index, incoming | (body.free - {over.index}))
            renamed = Range(index, substitute(over.lo, values), substitute(over.hi, values))
            return replace(
                node, over=renamed, body=substitute(body, {**values, over.index: Name(index, kind=Kind.INT)})
            )
        case Lambda(parameter, body):
            incoming = frozenset().union(*(value.free for value in values.values()))
            own = Name(fresh(parameter.name, incoming | node.free), kind=parameter.kind)
            return Lambda(own, substitute(body, {**values, parameter.name: own}))
    return map_children(node, lambda child: substitute(child, values))


def signed_terms(node: Expr, sign: int = 1) -> list[tuple[int, Expr]]:
    """The summands of `node`, each with its sign."""
    match node:
        case Call("+", (a, b)):
            return signed_terms(a, sign) + signed_terms(b, sign)
        case Call("-", (a, b)):
            return signed_terms(a, sign) + signed_terms(b, -sign)
        case Call("neg", (a,)):
            return signed_terms(a, -sign)
    return [(sign, node)]
