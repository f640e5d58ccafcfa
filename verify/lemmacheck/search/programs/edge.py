"""The best value of a constant that stands only in a program's goal, and linearly. One solve gives it."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from lemmacheck.language.statement import Input, Statement
from lemmacheck.programs.forms import UNIT, NotLinear, plus, times
from lemmacheck.programs.program import Program, of_statement
from lemmacheck.programs.solving import Solution, solve
from lemmacheck.search.programs.rounding import Values
from lemmacheck.search.programs.writing import Writer

_FAR = 1_000.0  # the solver caps a margin at about this many times the goal


class Edge(NamedTuple):
    value: float
    way: int  # 1 if larger values are the safe ones
    worst: list[Input]  # guesses at an exact input with equality there


def edge(statement: Statement, name: str) -> Edge | None:
    """The constant must enter linearly, which the caller knows from the form of the link."""
    with suppress(NotLinear):
        link = statement.links[0]
        program, doubled = (of_statement(statement, link, {name: Fraction(c)}) for c in (1, 2))
        gain = plus(doubled.goal, program.goal, -1)
        for way in (1, -1):
            found = solve(program, along=times(way, gain))
            if found and abs(found.margin) < _FAR:
                # Where norms are compared by their squares, so is the constant.
                value = max(1 - 3 * way * found.margin, 0) ** 0.5 if program.is_squared else 1 - way * found.margin
                return Edge(value, way, list(_on_a_line(statement, program, found)))
    return None


def _on_a_line(statement: Statement, program: Program, found: Solution) -> Iterator[Input]:
    """Most worst cases lie in dimension 1, and many have small denominators."""
    sizes, axes = np.linalg.eigh(found.gram)
    line = axes[:, -1] * max(sizes[-1], 0) ** 0.5
    scale = found.numbers.get(UNIT, np.abs(line).max() ** 2)
    if scale <= 0 or not line.any():
        return
    least = min((c for k, c in found.numbers.items() if k != UNIT), default=0.0)
    for denominator in (100, 10_000):

        def simple(x: float, denominator: int = denominator) -> mpq:
            return mpq(Fraction(x).limit_denominator(denominator))

        vectors = {k: np.array([simple(x / scale**0.5)], object) for k, x in zip(found.kept, line, strict=True)}
        numbers = {k: simple((c - least) / scale, denominator**2 // 100 * 10) for k, c in found.numbers.items()}
        yield from Writer(statement, program, Values(1, vectors, numbers | {UNIT: mpq(1)})).inputs()
