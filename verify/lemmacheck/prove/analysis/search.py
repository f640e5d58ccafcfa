"""The search for a proof that an elementary function is positive. Each move is tried on samples first."""

from contextlib import suppress
from fractions import Fraction

from lemmacheck.language.tree import Name
from lemmacheck.prove.analysis import changes, monotone, signs
from lemmacheck.prove.analysis.forms import is_transcendental
from lemmacheck.prove.analysis.quotients import Unwieldy, quotient
from lemmacheck.prove.analysis.region import FEWEST, Positive
from lemmacheck.prove.analysis.solving import signed_factors
from lemmacheck.prove.analysis.task import Move, Task
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import constant

MAX_DEPTH = 16
MAX_SIZE = 400
SMALL = 6  # nodes. So short a goal may be a law
TASK_WORK = 400  # for each node and variable

_ON_A_LINE = (
    signs.by_conjugate,
    monotone.on_a_line,
    changes.by_logarithms,
    changes.by_exponentials,
    changes.at_infinity,
    changes.by_unfolding,
    monotone.by_slope,
)
_ALGEBRAIC = (signs.by_conjugate, signs.by_algebra, signs.in_boxes, changes.by_substitution, monotone.by_detour)
_TRANSCENDENTAL = (
    changes.by_substitution,
    signs.by_conjugate,
    monotone.by_slope,
    changes.by_logarithms,
    changes.by_exponentials,
    signs.in_boxes,
    changes.at_infinity,
    monotone.by_bounds,
    monotone.by_turning,
    monotone.by_detour,
    monotone.near_contact,
)


def positive(task: Task) -> Step | None:
    """What has been shown in a wider scope is not shown again, and what comes back while it is open fails."""
    scope = task.place.goal.scope
    results: dict[Scope, Step | None] = task.place.attempt.once((positive, task.link), dict)
    if (step := next((step for wider, step in results.items() if step and scope.is_within(wider)), None)) is None:
        if scope in results:
            return None
        results[scope] = None
        results[scope] = step = _search(task)
        if step is None and task.is_late:
            del results[scope]
    return step


def _search(task: Task) -> Step | None:
    place = task.place
    if (value := constant(task.f)) is not None:
        return Step("evident", task.link) if value > 0 or (value == 0 and not task.is_strict) else None
    if len(task.after) > MAX_DEPTH or task.f.size > MAX_SIZE or task.is_late:
        return None
    if len(task.region) < FEWEST or Positive(task.f, task.is_strict) in task.region.facts:
        return place.ask(task.link)
    if (sign := task.region.sign(task.f)) not in (0, 1):
        return None
    if (sign == 0 or place.is_evident(task.link)) and (step := place.ask(task.link)):
        return step
    if sign == 0:
        with suppress(Unwieldy):
            return changes.by_unfolding(task) or monotone.by_slope(task) or monotone.by_detour(task)
        return None
    if not task.f.free:
        return signs.in_boxes(task)
    with suppress(Unwieldy):
        if signed_factors(task.f, task.region) != (Fraction(1), [(task.f, 1)]):
            return signs.by_factors(task)
        return signs.by_argument(task) or signs.by_terms(task) or _irreducible(task)
    return None


def _irreducible(task: Task) -> Step | None:
    q, budget = quotient(task.f), task.place.attempt.solver.budget
    if q.top.total_degree() == 1 and all(isinstance(each, Name) for each in q.indeterminates):
        return task.place.ask(task.link) or signs.by_bound(task)
    if task.f.size <= SMALL and is_transcendental(task.f) and (step := task.place.ask(task.link)):
        return step
    budget.charge(TASK_WORK * task.f.size * len(task.f.free))
    moves: tuple[Move, ...] = _TRANSCENDENTAL if is_transcendental(task.f) else _ALGEBRAIC
    for move in _ON_A_LINE if len(task.f.free) == 1 else moves:
        with suppress(Unwieldy):
            if not task.is_late and (step := move(task)):
                return step
    return None
