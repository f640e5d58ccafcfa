"""Families of long runs, along which a bound is followed: as T grows, and as the problem changes with it.

As in the catalogue, each member gives every input of every run of Algorithm 1, except the coins.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product

from lemmacheck.language.statement import Input, Value
from lemmacheck.settings.operators import GAME, POLYHEDRAL, QUADRATIC
from lemmacheck.settings.space import BALL, BOX, ENTROPY

LENGTHS = (8, 32, 128, 512)


@dataclass(frozen=True, eq=False)
class Member:
    T: int
    input: Input


@dataclass(frozen=True)
class Family:
    name: str
    members: tuple[Member, ...]


@cache
def families() -> tuple[Family, ...]:
    fixed = {
        "a smooth problem with its optimum on the boundary": _run(
            QUADRATIC, [(BALL, 2)], "2 1 0 1", "2 1", "1/2 1/2", 8
        ),
        "a non-smooth problem": _run(POLYHEDRAL, [(BOX, 2)], "1 1/2 -1/2 1", "1/3 -1/5", "1/2 1/2", 2),
        "a matrix game under entropy": _run(GAME, [(ENTROPY, 2)] * 2, "1 -1 -1/2 1", "0 0 0 0", "1/2 0 0 1/2", 1),
    }
    return (
        *(Family(name, tuple(Member(T, input) for T in LENGTHS)) for name, input in fixed.items()),
        Family("pure noise, with G0 = 10^(-T/4)", tuple(_hasty())),
        Family("games under entropy that turn slowly, with δ = 6/T", tuple(_stalling())),
    )


def slow_game(delta: Fraction) -> list[list[Fraction]]:
    """Two 2 × 2 games, played at once, which turn after about 1/δ and 4/δ steps.

    Meanwhile a weight falls exponentially. The turns shorten the step, so it then recovers more slowly than it fell.
    """
    half, pairs = Fraction(1, 2), list(product((0, 1), repeat=2))
    return [[delta * j + i * (half - j) + delta / 4 * l + k * (half - l) for j, l in pairs] for i, k in pairs]


def _stalling() -> Iterator[Member]:
    """G, L, D and G0 are the same throughout. A G0 below G shows the stall within a few hundred steps."""
    for turn in (4, 16, 64, 256):
        matrix = " ".join(str(entry) for row in slow_game(Fraction(1, turn)) for entry in row)
        yield Member(6 * turn, _run(GAME, [(ENTROPY, 4)] * 2, matrix, "0 " * 8, "0 " * 8, Fraction(1, 5)))


def _hasty() -> Iterator[Member]:
    """G0 is so small that the iterates jump from end to end of K throughout the run."""
    for T in LENGTHS:
        yield Member(T, _run(QUADRATIC, [(BOX, 1)], "1/10", "0", "1", Fraction(1, 10 ** (T // 4))))


def _run(
    problem: int, factors: list[tuple[int, int]], matrix: str, offset: str, noise: str, G0: Fraction | int
) -> dict[str, Value]:
    lists = {"matrix": matrix, "offset": offset, "noise": noise, "weights": "1 1"}
    first, second, *_ = (*factors, (0, 0))
    return {
        **dict(zip(("geometry", "dimension", "geometry2", "dimension2"), (*first, *second), strict=True)),
        **{name: tuple(map(Fraction, text.split())) for name, text in lists.items()},
        "problem": problem,
        "radius": Fraction(1),
        "G0": Fraction(G0),
        "D": Fraction(3, 2),
        "G_excess": Fraction(0),
        "L_excess": Fraction(0),
        "chance": Fraction(1, 2),
    }
