"""Randomness: finitely many paths with rational probabilities. Means and independence are exact sums over them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import combinations
from math import prod
from typing import Any

from flint import arb

from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.linear import Linear, entries
from lemmacheck.trusted.judge.reals import Unsettled
from lemmacheck.trusted.judge.sharing import identity

MAX_PATHS = 4_096

Column = Sequence[Any]
"""The value of one random element on each path."""


class Chance:
    """Paths count from 0 here."""

    def __init__(self, linear: Linear, probabilities: Sequence[Fraction]) -> None:
        self.linear, self.probabilities = linear, probabilities
        self.paths = range(len(probabilities))

    def groups(self, columns: Sequence[Column]) -> list[list[int]]:
        """The paths that these elements cannot tell apart."""
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for path in self.paths:
            check_time()
            groups[identity(tuple(column[path] for column in columns))].append(path)
        seen = [tuple(column[group[0]] for column in columns) for group in groups.values()]
        if any(type(x) is arb for x in entries(tuple(seen))):
            for a, b in combinations(seen, 2):
                check_time()
                if self.linear.are_equal(a, b) is not False:
                    raise Unsettled("two paths are too close to tell apart")
        return list(groups.values())

    def mass(self, paths: Sequence[int]) -> Fraction:
        return sum((self.probabilities[path] for path in paths), Fraction(0))

    def mean(self, paths: Sequence[int], values: Sequence[Any]) -> Any:
        if all(identity(value) == identity(values[0]) for value in values):
            return values[0]
        mass = self.mass(paths)
        return self.linear.combine([self.linear.of(self.probabilities[path] / mass) for path in paths], values)

    def are_independent(self, columns: Sequence[Column]) -> bool:
        """If the products are right for the joint values that occur, they sum to 1, and so all occur."""
        margins = [{path: mass for g in self.groups([c]) for mass in [self.mass(g)] for path in g} for c in columns]
        return all(self.mass(g) == prod(margin[g[0]] for margin in margins) for g in self.groups(columns))

    def is_uniform(self, draws: Sequence[int], outcomes: range, others: Sequence[Column]) -> bool:
        """Whatever the other elements are."""
        for group in self.groups(others):
            masses: dict[int, Fraction] = defaultdict(Fraction)
            for path in group:
                masses[draws[path]] += self.probabilities[path]
            is_even = len(set(masses.values())) == 1 and len(masses) == outcomes.stop - outcomes.start
            if not (is_even and all(draw in outcomes for draw in masses)):
                return False
        return True
