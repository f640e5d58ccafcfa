"""A claim about objects, as one about plain numbers.

Each variable that is not plain becomes a sequence, defined from a list of numbers in a way that meets the hypotheses.
So every search that works on numbers works on it. The definitions use a few forms of their own, named here. Whatever
they make is only a proposal, which the judge reads against the claim as it was written.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from lemmacheck.evaluate.objects.models.model import Traits
from lemmacheck.language.statement import Link, Statement, Variable
from lemmacheck.language.tree import Call, Expr, Name

COUNT = "#count"  # (list, sizes...): how many numbers the list has
RAW = "#raw"  # (list, indices...): those that make one element
OBJECT = "#object"  # (positions, numbers, centre, tilt, level, limits...): a function, an operator or a set
MOVED = "#moved"  # (object, tilt, level): the same, with these added
INSIDE = "#inside"  # (set, vector): its projection, or a rational point of the set near that
BELOW = "#below"  # (number): a rational that is no larger
LEAST = "#least"  # (number) or (number, time): its least value on the paths that look alike

# Sizes that choose a model and a tree, with the values that a search draws. No typed name has a space.
FORM, PIECES, LEVEL = "the form", "the pieces", "the level"
BRANCHES, TREE, ODDS = "the branches", "the tree", "the odds"
CODES = {
    FORM: (0, 0, 0, 1, 1, 2, 2),
    PIECES: (0, 1, 1, 1, 2, 2, 3),
    LEVEL: (0,) * 6 + (1,),
    BRANCHES: (2, 2, 2, 3, 3, 4),
    ODDS: (0, 1, 1, 2, 2),
    TREE: (0, 0, 1, 1, 2, 3, 4),
}
CHANCES, DIGITS = "the chances", "the digits"  # a list; and an integer that only an exact input has


def listed(node: Call) -> str:
    """The list of a RAW or a COUNT. The second names it by a call, since it does not depend on its numbers."""
    first = node.args[0]
    return first.name if isinstance(first, Name) else first.function if isinstance(first, Call) else ""


@dataclass(frozen=True)
class Source:
    """A list of numbers for a variable. `part` is a kind, the genes of a model, or the sides of its coins."""

    variable: Variable
    part: str


@dataclass(frozen=True, kw_only=True)
class Recipe(Statement):
    claim: Statement
    sources: Mapping[str, Source] = field(compare=False)
    traits: Mapping[str, Traits] = field(compare=False)  # by variable
    built_in: frozenset[Link]  # hypotheses that the definitions aim to meet, and that are only checked
    following: Mapping[str, tuple[Expr, ...]] = field(
        compare=False
    )  # by variable: whether an equation gives an element
    sizes: frozenset[str]  # the integers on which the lengths of the lists depend
    is_causal: bool  # no element depends on later ones

    @cached_property
    def has_objects(self) -> bool:
        return True

    @cached_property
    def horizon(self) -> str | None:
        return self.claim.horizon if self.is_causal else None

    @cached_property
    def random(self) -> frozenset[str]:
        return self.claim.random | {name for name, source in self.sources.items() if source.variable.is_random}

    @cached_property
    def recursive(self) -> frozenset[str]:
        """The sequences that depend on themselves."""
        return frozenset(name for name, reach in self._reach.items() if name in reach)

    @cached_property
    def by_chance(self) -> frozenset[str]:
        """Whatever needs the paths, even if it is the same on all."""
        return self.random | {name for name, reach in self._reach.items() if reach & self.random}

    def after(self, name: str) -> frozenset[str]:
        """The sequences that depend on this name."""
        return frozenset(other for other, reach in self._reach.items() if name in reach)

    @cached_property
    def _reach(self) -> dict[str, frozenset[str]]:
        reach = {piece.sequence: frozenset[str]() for piece in self.pieces}
        for _ in reach:
            for piece in self.pieces:
                reach[piece.sequence] = reach[piece.sequence].union(piece.free, *(reach.get(n, ()) for n in piece.free))
        return reach
