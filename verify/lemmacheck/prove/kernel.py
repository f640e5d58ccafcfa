"""One attempt at a proof: it hands goals to methods, and knows no mathematics itself.

The prover grows in two ways, each a small module and a line in `toolbox.py`.

- A *method* proves a goal, perhaps from smaller goals that it passes to `Attempt.show`.
- A *rule* states facts about a term, or about two terms of one kind, for the solver to combine.

Neither is trusted. Whatever is handed over is taken to have a value throughout its scope, and the replayer rejects a
proof in which something has none. Where that is in doubt, `domain.defined` finds out first.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from traceback import extract_tb
from typing import Any, ClassVar, TypeVar

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import TooLarge
from lemmacheck.prove.lemmas import Lemma
from lemmacheck.prove.samples import Samples
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.solver import Solver
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import is_numeric

MAX_NESTING = 16

_Value = TypeVar("_Value")


class Reach(IntEnum):
    """How much is tried. A link is attempted at each reach in turn, since most need little."""

    NEAR = 0  # the hypotheses and the cited claims
    FAR = 1  # also facts summed over a range, induction and calculus
    ALL = 2  # also the declared facts


@dataclass(frozen=True)
class Goal:
    scope: Scope
    link: Link
    aside: int = 0  # how many rules are waiting on this goal; the further aside, the less it is worth
    after: tuple[str, ...] = ()  # the methods that led here, so that one need not repeat itself
    reach: Reach = Reach.NEAR

    ASKED: ClassVar[str] = "asked"  # in `after`: the replayer wants a proof of it, and does not find it evident

    def then(self, link: Link, scope: Scope | None = None, by: str = "") -> Goal:
        return Goal(scope or self.scope, link, self.aside, (*self.after, by) if by else self.after, self.reach)

    def beside(self, link: Link, scope: Scope | None = None) -> Goal:
        """A side condition."""
        return Goal(scope or self.scope, link, self.aside + 1)


@dataclass(frozen=True)
class Site:
    """Where a rule is applied. Its terms have values wherever the conditions in `when` hold."""

    attempt: Attempt
    goal: Goal
    when: tuple[Link, ...]
    is_own: bool  # the term is in the goal itself
    may_prove: bool

    @property
    def algebra(self) -> Algebra:
        return self.attempt.algebra

    @property
    def scope(self) -> Scope:
        scope, when = self.goal.scope, self.when
        return self.attempt.once((scope, when), lambda: scope.assume("the case at hand", *when))

    def show(self, link: Link) -> Step | None:
        return self.attempt.show(self.goal.beside(link, self.scope)) if self.may_prove else None


Method = Callable[[Goal, "Attempt"], Step | None]
Rule = Callable[[Expr, Site], Iterable[Fact]]
PairRule = Callable[[Expr, Expr, Site], Iterable[Fact]]


@dataclass(frozen=True)
class Toolbox:
    methods: tuple[Method, ...]  # tried in order, on relations between numbers
    others: tuple[Method, ...]  # likewise on properties, and on relations between vectors or matrices
    rules: tuple[Rule, ...]
    pair_rules: tuple[PairRule, ...]  # given two uses of one function, once in each order


@dataclass
class Attempt:
    """The state of one attempt. All its goals lie within `base`, or within the other runs on the same inputs."""

    toolbox: Toolbox
    solver: Solver
    base: Scope
    lemmas: Sequence[Lemma] = ()
    equations: Sequence[Fact] = ()  # from the premises; they hold on every run
    samples: Samples | None = None
    is_asked: bool = False  # for side conditions, whose proofs must not assume that the terms about them have values

    def __post_init__(self) -> None:
        self._results: dict[Goal, Step | None] = {}
        self._kept: dict[Hashable, Any] = {}
        self._nesting = 0

    @cached_property
    def algebra(self) -> Algebra:
        return Algebra(self.base, self.equations)

    def show(self, goal: Goal) -> Step | None:
        """A proof that the link holds throughout the scope, or None, which means nothing."""
        if goal not in self._results and self._nesting < MAX_NESTING:
            self._results[goal] = None  # a goal that comes back while it is open fails
            if self.is_false(goal.link, goal.scope):
                return None
            self._nesting += 1
            methods = self.toolbox.methods if is_numeric(goal.link) else self.toolbox.others
            proofs = (self._by(method, goal) for method in methods if not self.solver.budget.is_spent)
            self._results[goal] = next(filter(None, proofs), None)
            self._nesting -= 1
            if self._results[goal] is None and self.solver.budget.is_spent:
                del self._results[goal]
        return self._results.get(goal)

    def _by(self, method: Method, goal: Goal) -> Step | None:
        """A fault in one method does not keep the others from their turn. It is reported if they fail too."""
        nesting = self._nesting
        try:
            return method(goal, self)
        except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError, TooLarge) as error:
            place, self._nesting = extract_tb(error.__traceback__)[-1], nesting
            if not isinstance(error, TooLarge):
                self.solver.mishap = f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}"
            return None

    @cached_property
    def for_side_conditions(self) -> Attempt:
        twin = replace(self, is_asked=True)
        twin.__dict__["algebra"] = self.algebra
        return twin

    def is_false(self, link: Link, scope: Scope) -> bool:
        """Whether a sample shows that there is no point in trying."""
        return self.samples is not None and self.samples.contradict(link, scope)

    def show_all(self, goals: Iterable[Goal]) -> list[Step] | None:
        goals, proofs = list(goals), []
        if any(self.is_false(goal.link, goal.scope) for goal in goals):
            return None
        for goal in goals:
            if (proof := self.show(goal)) is None:
                return None
            proofs.append(proof)
        return proofs

    def close(self) -> None:
        """What it has kept points back to it. To free that at once takes less work than to leave it to `gc`."""
        self._kept.clear()
        self._results.clear()

    def once(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        if key not in self._kept:
            self._kept[key] = compute()
        value: _Value = self._kept[key]
        return value
