"""Zero-sum matrix games. Rounded arithmetic finds the strategies, and exact arithmetic says what they secure."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from mirrorprox.algorithm import Oracle
from mirrorprox.arithmetic import Arithmetic
from mirrorprox.arrays import Vector
from mirrorprox.problems import Game
from mirrorprox.solving.averages import Scale
from mirrorprox.solving.driver import (
    DEFAULT_GAP,
    DEFAULT_STEPS,
    FEWEST_DIGITS,
    Driver,
    Method,
    Reason,
    Run,
    Watcher,
    check_options,
)
from mirrorprox.solving.payoffs import Payoffs, Strategy, exactly, typical_difference
from mirrorprox.solving.strategies import strategies

# These keep the numbers of a run, and the square of G0, within float64.
_LEAST_G0, _LARGEST_GAP = Fraction(1, 10**150), Fraction(10**200)


@dataclass(frozen=True)
class GameSolution:
    """`row` wins at least `lower` against every column, and `column` loses at most `upper` against every row."""

    row: Strategy
    column: Strategy
    lower: Fraction
    upper: Fraction
    steps: int
    reason: Reason
    target: Fraction | None  # the gap that was aimed at

    @property
    def gap(self) -> Fraction:
        return self.upper - self.lower

    @property
    def value(self) -> Fraction:
        """Within half the gap of the game's value."""
        return (self.lower + self.upper) / 2


def solve_game(
    payoffs: Any,
    *,
    gap: Any = None,
    steps: int | None = None,
    method: Method = "default",
    digits: int | None = None,
    watch: Watcher | None = None,
) -> GameSolution:
    """The row player maximises. The options are those of `solve`, with `gap` in the units of the payoffs."""
    arithmetic = check_options(gap, steps, method, digits)
    table = Payoffs.of(payoffs)
    scale = Fraction(typical_difference(table.rough))
    target = exactly(gap) if gap is not None else None if steps else scale * table.unit * Fraction(str(DEFAULT_GAP))
    pure = _pure(table, target)
    wants_a_run = watch or method == "paper" or target is None
    if min(table.exact.shape) == 1 or not scale or (not wants_a_run and pure.gap <= (target or 0)):
        return pure

    K = strategies(len(table.exact), len(table.exact.T), arithmetic)
    game = Game(K, -table.scaled(arithmetic))  # in the paper the first player minimises
    G0 = game.G if method == "paper" else arithmetic.number(max(scale, _LEAST_G0))
    aim = None if target is None else arithmetic.number(min(target / table.unit, _LARGEST_GAP))
    found = Driver(Run(K, G0, game=game), _operator(game), Scale(float(scale)), method, watch).solve(
        aim, steps or DEFAULT_STEPS
    )
    row, column = (_strategy(part, arithmetic, digits) for part in K.split(found.point))
    lower, upper = table.transposed().extreme(row, -1), table.extreme(column, 1)
    mixed = GameSolution(row, column, lower, upper, found.steps, found.reason, target)
    return _judged(mixed if method == "paper" else _improved(mixed, pure))


def _pure(table: Payoffs, target: Fraction | None) -> GameSolution:
    """Each player's safest pure strategy. With one row, one column or one payoff, that is the solution."""
    matrix = table.exact if min(table.exact.shape) == 1 else table.rough
    i, j = matrix.min(axis=1).argmax(), matrix.max(axis=0).argmin()
    lower, upper = exactly(table.exact[i].min()), exactly(table.exact[:, j].max())
    return GameSolution(_vertex(i, len(matrix)), _vertex(j, len(matrix.T)), lower, upper, 0, Reason.GAP, target)


def _vertex(index: int, size: int) -> Strategy:
    return (Fraction(0),) * index + (Fraction(1),) + (Fraction(0),) * (size - index - 1)


def _improved(solution: GameSolution, other: GameSolution) -> GameSolution:
    """Each player takes the other strategy if it secures more."""
    if other.lower > solution.lower:
        solution = replace(solution, row=other.row, lower=other.lower)
    return replace(solution, column=other.column, upper=other.upper) if other.upper < solution.upper else solution


def _judged(solution: GameSolution) -> GameSolution:
    """The exact gap has the last word on whether the target was reached."""
    if solution.target is None or solution.reason is Reason.INTERRUPTED:
        return solution
    if solution.gap <= solution.target:
        return replace(solution, reason=Reason.GAP)
    return replace(solution, reason=Reason.ROUNDING) if solution.reason is Reason.GAP else solution


def _operator(game: Game) -> Oracle:
    """`game.operator`, prepared for many calls."""
    linear, rows = game.geometry.arithmetic.linear, len(game.matrix)
    of_rows, of_columns = linear(game.matrix), linear(game.matrix.T)
    return lambda x: np.concatenate((of_rows(x[rows:]), -of_columns(x[:rows])))


def _strategy(point: Vector, arithmetic: Arithmetic, digits: int | None) -> Strategy:
    """Probabilities that sum to exactly 1, and that can be written as float64, or as decimals, without loss."""
    whole = 2**53 if digits is None else 10 ** max(digits, FEWEST_DIGITS)
    shares = [int(share + 0.5) for share in point * arithmetic.number(whole)]
    shares[np.argmax(point)] += whole - sum(shares)
    return tuple(Fraction(share, whole) for share in shares)
