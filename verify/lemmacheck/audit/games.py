"""Solving a game that was read from a file."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from lemmacheck.files.games import Game
from mirrorprox import GameSolution, solve_game
from mirrorprox.solving.payoffs import typical_difference

_LARGE = 10_000  # entries


def solve_table(game: Game, gap: Fraction | None, digits: int | None, **options: Any) -> GameSolution:
    """The exact payoffs of a large game take far longer to make than the game takes to solve.

    So where their rounding to float64 is negligible, the rounded game is solved, and its bounds are widened.
    """
    rounding = Fraction(abs(game.floats).max()) / 2**53 + Fraction(1, 2**1074)
    finest = Fraction(typical_difference(game.floats)) if gap is None else gap
    if digits or game.floats.size <= _LARGE or rounding * 10**9 > finest:
        return solve_game(game.payoffs, gap=gap, digits=digits, **options)
    found = solve_game(game.floats, gap=gap and gap - 2 * rounding, **options)
    target = found.target and found.target + 2 * rounding
    return replace(found, lower=found.lower - rounding, upper=found.upper + rounding, target=target)
