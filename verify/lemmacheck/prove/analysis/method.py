"""The methods that hand a goal to the search."""

from contextlib import suppress

import numpy as np

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Name, call
from lemmacheck.prove.analysis.forms import is_transcendental
from lemmacheck.prove.analysis.place import MARK, MAX_VARIABLES, generalised, place_of
from lemmacheck.prove.analysis.quotients import Unwieldy
from lemmacheck.prove.analysis.search import positive
from lemmacheck.prove.analysis.task import Task
from lemmacheck.prove.analysis.written import as_written
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.solver import LINK_WORK
from lemmacheck.prove.steps import Step, evident, multiplied
from lemmacheck.prove.terms import ONE, relate

FIRST_WORK = LINK_WORK // 4  # so that the methods in between get their turn
MAX_SIZE = 250
PLACE_WORK = 3_000


def elementary(goal: Goal, attempt: Attempt) -> Step | None:
    """For a transcendental function of a few variables. Algebra alone would spend much on it, and fail."""
    gap, variables = _read(goal)
    is_plain = all(isinstance(term, Name) for term in variables) and (not goal.aside or len(variables) == 1)
    return analysed(goal, attempt, FIRST_WORK) if gap and is_plain and is_transcendental(gap) else None


def in_general(goal: Goal, attempt: Attempt) -> Step | None:
    """Also where sums, elements or norms serve as variables, and for algebra in one or two."""
    gap, variables = _read(goal)
    if gap and not goal.aside and (goal.reach or Goal.ASKED in goal.after):
        return analysed(goal, attempt) if len(variables) <= 2 or is_transcendental(gap) else None
    return None


def is_plausible(goal: Goal, attempt: Attempt) -> bool:
    """False if an inequality in plain variables fails at a sample."""
    gap, variables = _read(goal)
    with suppress(Unwieldy), np.errstate(all="ignore"):
        if gap and all(isinstance(term, Name) for term in variables) and (place := place_of(goal, attempt, variables)):
            return place.region.sign(gap) in (0, 1)
    return True


def _read(goal: Goal) -> tuple[Expr | None, dict[Expr, Name]]:
    link, variables = goal.link, dict[Expr, Name]()
    if link.ranges or goal.aside > 1 or MARK in goal.after or link.left.size + link.right.size > MAX_SIZE:
        return None, variables
    gap = generalised(call("-", link.larger, link.smaller), variables)
    return gap if len(variables) <= MAX_VARIABLES else None, variables


def analysed(goal: Goal, attempt: Attempt, work: int = LINK_WORK) -> Step | None:
    """A search that has failed is repeated only if it ran out of work, and now has more."""
    (gap, variables), budget = _read(goal), attempt.solver.budget
    tried: dict[int, Step | None] = attempt.once((MARK, goal.scope, goal.link), dict)
    if work <= max(tried, default=0):
        return tried[max(tried)]
    budget.charge(PLACE_WORK)
    step, stop = None, budget.used + work * budget.effort
    with suppress(Unwieldy), np.errstate(all="ignore"):
        if gap and (place := place_of(goal, attempt, variables)):
            step = _related(goal.link, Task(gap, goal.link.relation in ("<", ">", "!="), place, positive, stop))
    tried[work if step is None and budget.used >= stop else LINK_WORK] = step
    return step


def _related(link: Link, task: Task) -> Step | None:
    if link.is_inequality:
        return (step := as_written(task)) and multiplied(link, ONE, step, "bring everything to one side")
    opposite, sign = task.about(call("neg", task.f), task.is_strict), task.region.sign(task.f)
    if link.relation == "!=":
        step = as_written(task if sign == 1 else opposite) if sign else None
        return step and evident(link, "one side is the larger", step)
    if sign != 0 or not ((above := as_written(task)) and (below := as_written(opposite))):
        return None
    halves = (
        multiplied(relate(link.left, "<=", link.right), ONE, above),
        multiplied(relate(link.right, "<=", link.left), ONE, below),
    )
    return Step("squeeze", link, needs=halves, reason="each side is at most the other")
