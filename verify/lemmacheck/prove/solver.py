"""Z3, within a budget. Only the answer `unsat` is ever acted on."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import z3

from lemmacheck.language.statement import Link
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import TooLarge
from lemmacheck.prove.encoding import Linear, Nonlinear
from lemmacheck.prove.scope import Fact

# In Z3's own units of work, of which about a million take a second.
LINK_WORK = 2_000_000
SMT_WORK = 60_000
NLSAT_WORK = 100_000
QUERY_WORK = 2_000  # charged for posing a query, and FACT_WORK for each fact in it
FACT_WORK = 200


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


class Solver:
    """Each method returns facts from which the goal follows, or None. No link here has a `forall`."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._counted = 0

    @cached_property
    def _context(self) -> z3.Context:
        """Making one takes longer than a proof that needs none."""
        return z3.Context()

    def linear(self, algebra: Algebra, facts: Sequence[Fact], goal: Link) -> list[Fact] | None:
        return self._entails(z3.SimpleSolver(ctx=self._context), Linear(algebra), facts, goal, SMT_WORK)

    def nonlinear(self, algebra: Algebra, facts: Sequence[Fact], goal: Link) -> list[Fact] | None:
        links = [goal, *(link for fact in facts for link in (*fact.when, fact.link))]

        def entails(tracked: bool) -> list[Fact] | None:
            solver = z3.Tactic("qfnra-nlsat", self._context).solver()
            solver.set(unsat_core=tracked)
            return self._entails(solver, Nonlinear(algebra, links), facts, goal, NLSAT_WORK, tracked)

        # Keeping track of the facts that are used makes a problem harder, so it is tried only to shorten a proof.
        if (needed := entails(tracked=False)) is None or len(needed) <= 1:
            return needed
        return needed if (fewer := entails(tracked=True)) is None else fewer

    def _entails(
        self, solver: z3.Solver, encoding: Linear, facts: Sequence[Fact], goal: Link, work: int, tracked: bool = True
    ) -> list[Fact] | None:
        self.budget.charge(QUERY_WORK + FACT_WORK * len(facts))
        try:
            denial = f"(assert (not {encoding.relation(goal)}))"
            formulas = [encoding.implication(fact.when, fact.link) for fact in facts]
        except TooLarge:
            return None
        wording = "(declare-const f{0} Bool)(assert (=> f{0} {1}))" if tracked else "(assert {1})"
        solver.from_string(encoding.preamble + "".join(map(wording.format, range(len(facts)), formulas)) + denial)
        labels = [z3.Bool(f"f{k}", self._context) for k in range(len(facts) if tracked else 0)]
        if self._check(solver, work, labels) != z3.unsat:
            return None
        needed = (int(label.decl().name()[1:]) for label in solver.unsat_core()) if tracked else range(len(facts))
        return [facts[k] for k in sorted(needed)]

    def _check(self, solver: z3.Solver, work: int, assumptions: list[z3.BoolRef]) -> z3.CheckSatResult:
        budget = self.budget
        solver.set("rlimit", min(work * budget.effort, 2**31))
        if (seconds := budget.seconds_left) is not None:
            solver.set("timeout", min(1 + int(1000 * seconds), 2**31))
        try:
            answer = solver.check(*assumptions)
            counted = int(solver.statistics().get_key_value("rlimit count"))  # over the life of the context
        except z3.Z3Exception:
            answer, counted = z3.unknown, self._counted + work * budget.effort
        budget.charge(max(0, counted - self._counted))
        budget.fell_short |= answer == z3.unknown
        self._counted = counted
        return answer
