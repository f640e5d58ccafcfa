"""Z3, within a budget. Only the answer `unsat` is ever acted on."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import z3

from lemmacheck.language.statement import Link
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import TooLarge
from lemmacheck.prove.encoding import Encoding, Linear, Nonlinear
from lemmacheck.prove.scope import Fact

# In Z3's own units of work, of which about a million take a second.
LINK_WORK = 2_000_000
SMT_WORK = 60_000
NLSAT_WORK = 100_000
QUERY_WORK = 2_000  # charged for posing a query, and FACT_WORK for each fact in it
FACT_WORK = 200
QUERY_SECONDS = 10  # a last resort, for the parts of Z3 that do not count their work


@dataclass
class Budget:
    """Counted work, multiplied by `effort`; and, if time is what is limited, a deadline on the monotonic clock."""

    effort: int = 1
    deadline: float | None = None
    used: int = 0
    fell_short: bool = False  # more effort might have given another result

    @property
    def seconds_left(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    @property
    def is_spent(self) -> bool:
        return self.used >= self.effort * LINK_WORK or self.seconds_left == 0

    def charge(self, work: int) -> None:
        self.used += work
        self.fell_short |= self.is_spent


class _Query(NamedTuple):
    is_linear: bool
    preamble: str
    formulas: tuple[str, ...]
    goal: str
    is_tracked: bool = False

    @property
    def text(self) -> str:
        wording = "(declare-const f{0} Bool)(assert (=> f{0} {1}))" if self.is_tracked else "(assert {1})"
        facts = "".join(map(wording.format, range(len(self.formulas)), self.formulas))
        return f"{self.preamble}{facts}(assert (not {self.goal}))"


class _Answer(NamedTuple):
    needed: Sequence[int] | None  # the positions of formulas from which the goal follows
    is_settled: bool
    work: int


class Solver:
    """Each method returns facts from which the goal follows, or None. No link here has a `forall`."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.gave_up = False  # on the latest goal
        self.mishap = ""  # the latest fault in a method
        self._counted = 0
        self._encodings: dict[Algebra, Linear] = {}
        self._answers: dict[_Query, _Answer] = {}

    @cached_property
    def _context(self) -> z3.Context:
        """Making one takes longer than a proof that needs none."""
        return z3.Context()

    def linear(self, algebra: Algebra, facts: Sequence[Fact], goal: Link) -> list[Fact] | None:
        if algebra not in self._encodings:
            self._encodings[algebra] = Linear(algebra)
        return self._entails(self._encodings[algebra], facts, goal)

    def nonlinear(self, algebra: Algebra, facts: Sequence[Fact], goal: Link) -> list[Fact] | None:
        return self._entails(Nonlinear(algebra, _links(facts, goal)), facts, goal)

    def _entails(self, encoding: Encoding, facts: Sequence[Fact], goal: Link) -> list[Fact] | None:
        self.gave_up = False
        self.budget.charge(QUERY_WORK + FACT_WORK * len(facts))
        try:
            wanted = encoding.relation(goal)
            formulas = tuple(encoding.implication(fact.when, fact.link) for fact in facts)
        except TooLarge:
            return None
        query = _Query(isinstance(encoding, Linear), encoding.preamble(_links(facts, goal)), formulas, wanted)
        if (needed := self._needed(query)) is None:
            self.gave_up = query not in self._answers
            return None
        # Keeping track of the facts that are used makes a problem harder, so it is tried only to shorten a proof.
        fewer = self._needed(query._replace(is_tracked=True)) if needed else None
        return [facts[k] for k in (needed if fewer is None else fewer)]

    def _needed(self, query: _Query) -> Sequence[int] | None:
        """A query that comes again is charged again, or else a search that goes round in circles would never end."""
        answer = self._answers.get(query) or self._ask(query)
        if answer.is_settled:
            self._answers[query] = answer
        self.budget.charge(answer.work)
        self.budget.fell_short |= not answer.is_settled
        return answer.needed

    def _ask(self, query: _Query) -> _Answer:
        context, count = self._context, len(query.formulas)
        solver = z3.SimpleSolver(ctx=context) if query.is_linear else z3.Tactic("qfnra-nlsat", context).solver()
        limit = (SMT_WORK if query.is_linear else NLSAT_WORK) * self.budget.effort
        solver.set(unsat_core=query.is_tracked, rlimit=min(limit, 2**31))
        seconds = QUERY_SECONDS * self.budget.effort if self.budget.deadline is None else self.budget.seconds_left
        solver.set("timeout", min(1 + int(1000 * (seconds or 0)), 2**31))
        solver.from_string(query.text)
        before = self._counted
        try:
            result = solver.check(*(z3.Bool(f"f{k}", context) for k in range(count if query.is_tracked else 0)))
            self._counted = int(solver.statistics().get_key_value("rlimit count"))  # over the life of the context
        except z3.Z3Exception:
            result, self._counted = z3.unknown, before + limit
        work = max(0, self._counted - before)
        if result != z3.unsat:
            return _Answer(None, result == z3.sat, work)
        used = (int(label.decl().name()[1:]) for label in solver.unsat_core()) if query.is_tracked else range(count)
        return _Answer(sorted(used), True, work)


def _links(facts: Sequence[Fact], goal: Link) -> list[Link]:
    return [goal, *(link for fact in facts for link in (*fact.when, fact.link))]
