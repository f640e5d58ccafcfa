"""The catalogue of problems on which the reference solver checks every claim about a setting.

Each entry gives every input of every setting; a setting takes those that it declares.
"""

from collections.abc import Iterator
from fractions import Fraction
from random import Random

from lemmacheck.language.statement import Input, Value
from lemmacheck.settings.operators import GAME, HINGE, HUBER, HUBER_GAME, POLYHEDRAL, QUADRATIC, SADDLE
from lemmacheck.settings.space import BALL, BOX, ENTROPY, SIMPLEX

STEPS = 12
DEPTH = 2
_FEW_STEPS = 3  # a run on ramps costs more, and what it adds shows at once


# The problem, the two factors of K with their dimensions, and G0.
_ENTRIES = (
    (QUADRATIC, (BALL, 1), (0, 0), Fraction(1)),
    (QUADRATIC, (BALL, 2), (0, 0), Fraction(1, 4)),
    (QUADRATIC, (BOX, 2), (0, 0), Fraction(8)),
    (QUADRATIC, (SIMPLEX, 3), (0, 0), Fraction(1)),
    (QUADRATIC, (ENTROPY, 3), (0, 0), Fraction(2)),
    (POLYHEDRAL, (BALL, 2), (0, 0), Fraction(2)),
    (POLYHEDRAL, (BOX, 1), (0, 0), Fraction(1, 2)),
    (POLYHEDRAL, (SIMPLEX, 2), (0, 0), Fraction(1)),
    (POLYHEDRAL, (ENTROPY, 2), (0, 0), Fraction(3)),
    (GAME, (ENTROPY, 3), (ENTROPY, 2), Fraction(1)),
    (GAME, (SIMPLEX, 2), (SIMPLEX, 2), Fraction(1, 2)),
    (SADDLE, (BALL, 2), (BOX, 1), Fraction(2)),
    (SADDLE, (BOX, 1), (ENTROPY, 2), Fraction(1)),
    (HUBER, (BOX, 2), (0, 0), Fraction(1)),
    (HINGE, (BALL, 1), (0, 0), Fraction(1, 2)),
    (HUBER_GAME, (BOX, 1), (ENTROPY, 2), Fraction(2)),
)


def examples() -> Iterator[Input]:
    for seed, (problem, first, second, G0) in enumerate(_ENTRIES):
        yield {"problem": problem, "G0": G0, **_entry(Random(seed), problem, first, second)}


def _matrix_length(problem: int, first: int, second: int) -> int:
    if problem >= GAME:
        return 9 if problem == HUBER_GAME else first * second
    return (first + second) ** 2 if problem >= QUADRATIC else (first + second + 1) ** 2 + 1


def _entry(random: Random, problem: int, first: tuple[int, int], second: tuple[int, int]) -> dict[str, Value]:
    def tenths(count: int, lo: int = -20, hi: int = 20) -> tuple[Fraction, ...]:
        return tuple(Fraction(random.randint(lo, hi), 10) for _ in range(count))

    steps = STEPS if QUADRATIC <= problem <= SADDLE else _FEW_STEPS
    dim, leaves = first[1] + second[1], 2**DEPTH
    return {
        **dict(zip(("geometry", "dimension", "geometry2", "dimension2"), (*first, *second), strict=True)),
        "radius": Fraction(1),
        # The offset often lies outside K; the optimum is then on the boundary, with a non-zero gradient.
        "matrix": tenths(_matrix_length(problem, first[1], second[1])),
        "offset": tenths(dim),
        "weights": tenths(2, 1, 10),
        "G_excess": Fraction(0),
        "L_excess": Fraction(0),
        "D": Fraction(3),
        "T": steps,
        "eta": tuple(Fraction(4, t + 1) for t in range(1, steps + 1)),
        "hints": tenths(dim * steps),
        "losses": tenths(dim * steps),
        "noise": tenths(dim, 1, 10),
        "chance": tenths(1, 2, 8)[0],
        "coins": tuple(Fraction(random.randint(0, 1)) for _ in range(2 * steps)),
        "n": DEPTH,
        "chances": tenths(leaves - 1, 2, 8),
        "directions": tenths(dim * (leaves - 1)),
        "leaves": tenths(dim * leaves),
    }
