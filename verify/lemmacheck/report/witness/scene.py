"""What there is to draw of an input in dimension 1 or 2, in floats."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import nan
from typing import Any

from lemmacheck.language.objects import Ball, Expression, FunctionTable, Halfspace, Hull, OperatorTable, Set
from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import APPLY, Call, Element, Expr, Kind, Name, signed_terms, walk
from lemmacheck.report.scales import is_drawable
from lemmacheck.report.witness.account import label, subject
from lemmacheck.report.witness.objects import LARGEST_FORMULA
from lemmacheck.report.witness.values import Run, Values
from lemmacheck.typeset.text import text

Point = tuple[float, ...]

_MAPS, _SETS, _NAMED, _TRAILS, _PATHS, _STEPS = 4, 3, 8, 4, 3, 300  # the most that are drawn
_TAKES_A_POINT = {APPLY: 1, "grad": 1, "prox": 1, "resolvent": 1, "project": 1, "minimises": 0, "in": 0}


@dataclass(frozen=True)
class Spot:
    name: Expr
    at: Point
    exact: tuple[Any, ...]  # a table has a value only at the very point


@dataclass(frozen=True)
class Trail:
    label: str
    spots: list[Spot]


@dataclass(frozen=True)
class Map:
    """A function or an operator. Its value is a point with one coordinate or more, NaN where it is not known."""

    name: Expr
    given: Expression | FunctionTable | OperatorTable
    at: Callable[[tuple[Any, ...]], Point]

    @property
    def rows(self) -> list[tuple[Point, Point]]:
        """Each point of its table, with the gradient or the value there."""
        if isinstance(self.given, Expression):
            return []
        slopes = self.given.gradients if isinstance(self.given, FunctionTable) else self.given.values
        return list(zip(map(floats, self.given.points), map(floats, slopes), strict=True))

    @property
    def heights(self) -> list[Point]:
        """Each point of its table, followed by the value there."""
        if isinstance(self.given, Expression):
            return []
        return [floats(x) + floats(y) for x, y in zip(self.given.points, self.given.values, strict=True)]

    def near(self, point: Point) -> Point:
        return self.at(tuple(map(Fraction, point)))


@dataclass(frozen=True)
class Scene:
    maps: list[Map]
    sets: list[tuple[Expr, Set]]
    points: list[Spot]
    directions: list[Spot]  # the vectors at which nothing is evaluated, such as gradients and noise
    trails: list[Trail]

    @property
    def places(self) -> list[Point]:
        spots = (*self.points, *(spot for trail in self.trails for spot in trail.spots))
        return [*(spot.at for spot in spots), *(point for each in self.maps for point, _ in each.rows)]


def scene(values: Values, deciding: int | None) -> Scene:
    """Of what is random it has a few paths, and first the one that decides."""
    members = [(subject(run, k), run.paths[0][k]) for run in values.given for k in range(min(len(run), _MAPS))]
    maps = [Map(f, x, _floating(values.function(f))) for f, x in members if _is_a_map(x)]
    sets = [(K, x) for K, x in members if isinstance(x, Ball | Hull | Halfspace)]
    vectors = [run for run in (*values.given, *values.computed) if run.kind is Kind.VECTOR and len(run)]
    sequences = {run.name for run in vectors if len(run) > 1}
    places = _places(values.statement) if maps or sets else sequences - values.input.keys() or sequences
    paths = list(dict.fromkeys([deciding or 1, *range(1, len(values.probabilities) + 1)]))[:_PATHS]
    single = [(run.name, spot) for run in vectors if len(run) == 1 for spot in _distinct(run, paths)]
    trails = [trail for run in vectors if len(run) > 1 and run.name in places for trail in _trails(run, paths)]
    return Scene(
        maps[:_MAPS],
        sets[:_SETS],
        [spot for name, spot in single if name in places][:_NAMED],
        [spot for name, spot in single if name not in places][:_NAMED],
        [trail for trail in trails if trail.spots][:_TRAILS],
    )


def floats(value: Any) -> Point:
    return tuple(map(_float, value if isinstance(value, tuple) else (value,)))


def _float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return nan


def _is_a_map(value: Any) -> bool:
    """A long formula is too slow to be evaluated on a grid."""
    is_short = isinstance(value, Expression) and value.value.size <= LARGEST_FORMULA
    return is_short or isinstance(value, FunctionTable | OperatorTable)


def _floating(function: Callable[[tuple[Any, ...]], Any]) -> Callable[[tuple[Any, ...]], Point]:
    return lambda point: floats(function(point))


def _spots(run: Run, path: int) -> list[Spot]:
    elements = run.paths[path - 1 if run.is_random else 0][:_STEPS]
    spots = (Spot(subject(run, k), floats(x), x) for k, x in enumerate(elements))
    return [spot for spot in spots if all(map(is_drawable, spot.at))]


def _distinct(run: Run, paths: Sequence[int]) -> list[Spot]:
    return list({spot.at: spot for path in paths for spot in _spots(run, path)}.values())


def _trails(run: Run, paths: Sequence[int]) -> Iterator[Trail]:
    name = text(label(run)).replace("..", "…") + f", the first {_STEPS}" * (len(run) > _STEPS)
    for path in paths if run.is_random else paths[:1]:
        yield Trail(name + f" on path {path}" * run.is_random, _spots(run, path))


def _places(statement: Statement) -> set[str]:
    """The names of the vectors at which something is evaluated, and of those whose distance from one is taken."""
    defined: dict[Expr, str] = {node: name for name, node in statement.shorthands.items() if not isinstance(node, Name)}

    def names(node: Expr) -> set[str]:
        terms = [node, *(term for sign, term in signed_terms(node) if sign > 0)]
        own = (
            term.name if isinstance(term, Name) else term.sequence for term in terms if isinstance(term, Name | Element)
        )
        return {*own, *(defined[term] for term in terms if term in defined)}

    calls = [node for node in walk(*statement.expressions) if isinstance(node, Call)]
    found = set[str]().union(
        *(names(c.args[_TAKES_A_POINT[c.function]]) for c in calls if c.function in _TAKES_A_POINT)
    )
    found |= {name for node, name in defined.items() if _gives_a_point(node)}
    found |= {piece.sequence for piece in statement.pieces if _gives_a_point(piece.body)}
    for node in calls:
        match node:
            case Call("norm", (Call("-", (a, b)), *_)) if not found.isdisjoint(pair := names(a) | names(b)):
                found |= pair
    starts = (piece.body for piece in statement.pieces if piece.sequence in found)
    return found.union(*(names(body) for body in starts if isinstance(body, Name | Element)))


def _gives_a_point(node: Expr) -> bool:
    return isinstance(node, Call) and node.function in ("prox", "resolvent", "project", "lmo")
