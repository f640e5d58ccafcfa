"""A checked claim, in the form that is evaluated and proved.

Names defined by `let` are written out, functions are applied and derivatives are taken. Only sequences keep their
names, since a recurrence cannot be written out.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from lemmacheck.language.tree import Call, Element, Expr, Kind, Lambda, Name, Number, Range, Reduce, walk

Value = int | Fraction | tuple[Fraction, ...]
Input = Mapping[str, Any]
"""An exact value for every variable. A sequence runs from its lower bound to its upper bound.

Numbers and their sequences are a `Value`. Further indices and coordinates nest more tuples, a random variable has a
value for each path, and `objects.py` has the rest.
"""

Bounds = tuple[Expr, Expr]

DIM = Name("dim", kind=Kind.INT)
TRUE = Number(Fraction(1), kind=Kind.INT)
PATH, PROBABILITIES = "path number", "path probabilities"  # no variable has a space in its name


@dataclass(frozen=True)
class Variable:
    """With `bounds`, it is a family. So is a vector in a setting, which is given by that many numbers."""

    name: str
    kind: Kind
    bounds: Bounds | None = None
    across: Bounds | None = None  # of the first of two indices
    is_random: bool = False

    @property
    def shape(self) -> tuple[Bounds, ...]:
        return tuple(bounds for bounds in (self.across, self.bounds) if bounds)

    @property
    def is_plain(self) -> bool:
        """It is a number, or a sequence of reals."""
        return not (self.across or self.is_random) and self.kind in ((Kind.REAL,) if self.bounds else ("int", "real"))


@dataclass(frozen=True)
class Link:
    """One relation, claimed for all values of the indices in `ranges`, outermost first, and on every path.

    A property, or a `forall` over vectors or reals, is a truth on the left that equals `TRUE`.
    """

    ranges: tuple[Range, ...]
    left: Expr
    relation: str
    right: Expr
    asymptotic: bool = False  # the larger side stood in O(...): it holds up to a constant factor, which is not given

    @property
    def smaller(self) -> Expr:
        """The side claimed smaller; the left side of `=` and `!=`."""
        return self.right if self.relation in (">", ">=") else self.left

    @property
    def larger(self) -> Expr:
        return self.left if self.relation in (">", ">=") else self.right

    @property
    def is_inequality(self) -> bool:
        return self.relation not in ("=", "!=")

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (self.left, self.right, *(end for over in self.ranges for end in (over.lo, over.hi)))

    def only_at(self, at: Mapping[str, int]) -> Link:
        """Those of its instances in which these indices have these values."""

        def narrowed(over: Range) -> Range:
            k = Number(Fraction(at[over.index]), kind=Kind.INT)
            return Range(over.index, Call("max", (over.lo, k)), Call("min", (over.hi, k)))

        return replace(self, ranges=tuple(narrowed(over) if over.index in at else over for over in self.ranges))

    @cached_property
    def free(self) -> frozenset[str]:
        return frozenset().union(*(e.free for e in self.expressions)) - {over.index for over in self.ranges}


@dataclass(frozen=True)
class Piece:
    """`sequence[index] = body` for each index in a range."""

    sequence: str
    over: Range
    body: Expr
    across: Range | None = None  # the first of two indices; the ends of `over` may depend on it

    @property
    def ranges(self) -> tuple[Range, ...]:
        return (self.across, self.over) if self.across else (self.over,)

    @property
    def expressions(self) -> tuple[Expr, ...]:
        return (*(end for over in self.ranges for end in (over.lo, over.hi)), self.body)

    @cached_property
    def free(self) -> frozenset[str]:
        inner = Reduce("sum", self.over, self.body)
        return (Reduce("sum", self.across, inner) if self.across else inner).free


Stage = tuple[Piece, ...]
"""Pieces that refer to one another. They are computed together: by rising index, then in the order written."""


@dataclass(frozen=True)
class Statement:
    """For all `variables` that satisfy the `hypotheses`: every definition has a value, and every link is true."""

    variables: tuple[Variable, ...]
    hypotheses: tuple[Link, ...]
    stages: tuple[Stage, ...]
    constants: tuple[Expr, ...]  # the claim's own `let` names that are not sequences
    links: tuple[Link, ...]
    setting: str | None = None
    shorthands: Mapping[str, Expr] = field(default_factory=dict, compare=False)  # what each `let` name stands for

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(piece for stage in self.stages for piece in stage)

    @cached_property
    def expressions(self) -> tuple[Expr, ...]:
        parts: tuple[Link | Piece, ...] = (*self.links, *self.hypotheses, *self.pieces)
        return (*(e for part in parts for e in part.expressions), *self.constants)

    @cached_property
    def functions(self) -> frozenset[str]:
        return frozenset(node.function for node in walk(*self.expressions) if isinstance(node, Call))

    @cached_property
    def has_objects(self) -> bool:
        """It is about more than numbers and their sequences, and no setting supplies that."""
        if self.setting:
            return False
        if not all(variable.is_plain for variable in self.variables) or any(piece.across for piece in self.pieces):
            return True
        return self.has_vectors or bool(self.functions & {"E", "forall", "uniform", "independent"})

    @cached_property
    def has_vectors(self) -> bool:
        """So `dim` is their dimension. Matrices, functions, operators and sets count too."""
        return not self._kinds <= {Kind.INT, Kind.REAL, Kind.TRUTH}

    @cached_property
    def has_matrices(self) -> bool:
        return Kind.MATRIX in self._kinds

    @cached_property
    def _kinds(self) -> set[Kind]:
        nodes = (node.parameter if isinstance(node, Lambda) else node for node in walk(*self.expressions))
        return {node.kind for node in nodes} | {variable.kind for variable in self.variables}

    @cached_property
    def random(self) -> frozenset[str]:
        """The variables and sequences that may differ from path to path."""
        names = frozenset(variable.name for variable in self.variables if variable.is_random)
        while more := {piece.sequence for piece in self.pieces if is_random(piece.body, names)} - names:
            names |= more
        return names

    @cached_property
    def ranges(self) -> tuple[Range, ...]:
        """Every range in the statement, the bounds of its sequences included."""
        return (
            *(Range(v.name, *bounds) for v in self.variables for bounds in v.shape),
            *(over for piece in self.pieces for over in piece.ranges),
            *(over for link in (*self.links, *self.hypotheses) for over in link.ranges),
            *(node.over for node in walk(*self.expressions) if isinstance(node, Reduce)),
        )

    @cached_property
    def horizon(self) -> str | None:
        """The integer `n` or `T`, if any, such that lowering it only cuts the sequences short.

        One input then holds an instance of the claim for each of its prefixes.
        """
        if self.random:  # a conditional mean knows the later elements too
            return None
        ends = frozenset().union(*(over.hi.free for over in self.ranges))
        starts = [v.bounds[0] for v in self.variables if v.bounds] + [piece.over.lo for piece in self.pieces]
        starts += [end for v in self.variables for end in v.across or ()] + [DIM] * self.has_objects
        starts += [end for piece in self.pieces if piece.across for end in (piece.across.lo, piece.across.hi)]
        shaping = frozenset().union(
            *(start.free for start in starts), *(piece.body.free - {piece.over.index} for piece in self.pieces)
        )
        lengths = [v.name for v in self.variables if v.kind is Kind.INT and v.name in ends - shaping]
        if self.setting:
            lengths = [name for name in lengths if name == "T"]
        return lengths[0] if lengths else None


def is_random(node: Expr, names: frozenset[str]) -> bool:
    """It reads one of the random names, and not only for its distribution."""
    match node:
        case _ if names.isdisjoint(node.free):
            return False
        case Call("E", (_,)) | Call("uniform" | "independent", _):
            return False
    if isinstance(node, Name) or (isinstance(node, Element) and node.sequence in names):
        return True
    return any(is_random(child, names) for child in node.children)
