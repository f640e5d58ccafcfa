"""A symmetric matrix of rational functions as a weighted sum of squares, by completing them one at a time."""

from collections.abc import Mapping

from lemmacheck.prove.gram.engine.forms import Axis, Cell, Square
from lemmacheck.prove.gram.engine.ratios import Coefficient, factors, size
from lemmacheck.prove.gram.engine.region import Region

Matrix = dict[Axis, dict[Axis, Coefficient]]


def squares(upper: Mapping[Cell, Coefficient], region: Region) -> list[Square] | None:
    """None if a row is left whose diagonal is 0. The weights may have any sign."""
    matrix: Matrix = {}
    for (a, b), value in upper.items():
        matrix.setdefault(a, {})[b] = matrix.setdefault(b, {})[a] = value
    found = []
    while matrix := {a: row for a, row in matrix.items() if row}:
        if any(a not in row for a, row in matrix.items()):
            return None
        choices = [Square(row[a], {b: region.reduced(c / row[a]) for b, c in row.items()}) for a, row in matrix.items()]
        found.append(square := min(choices, key=lambda square: _awkwardness(square, region)))
        for a, x in square.of.items():
            for b, y in square.of.items():
                if b >= a and (value := region.reduced(matrix[a].get(b, 0) - square.weight * x * y)):
                    matrix[a][b] = matrix[b][a] = value
                elif b >= a:
                    matrix[a].pop(b, None)
                    matrix[b].pop(a, None)
    return found


def _awkwardness(square: Square, region: Region) -> tuple[int, int]:
    """Each divisor that may be 0 will need a case of its own."""
    divisors = {p for value in square.of.values() for p, k in factors(value)[1] if k < 0}
    return sum(map(region.may_vanish, divisors)), size(square.weight) + sum(map(size, square.of.values()))
