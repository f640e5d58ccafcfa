"""Monotone problems whose duality gap is exact and whose constants G and L are true."""

from mirrorprox.problems.base import Problem
from mirrorprox.problems.convex import Convex, Polyhedral, Quadratic
from mirrorprox.problems.games import Game, Saddle, ZeroSum
from mirrorprox.problems.noise import Noisy
from mirrorprox.problems.ramps import Hinge, Huber, HuberGame, Player

__all__ = [
    "Convex",
    "Game",
    "Hinge",
    "Huber",
    "HuberGame",
    "Noisy",
    "Player",
    "Polyhedral",
    "Problem",
    "Quadratic",
    "Saddle",
    "ZeroSum",
]
