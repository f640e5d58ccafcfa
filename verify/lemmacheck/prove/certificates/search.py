"""The search for a contradiction among relations that are not linear."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import TooLarge
from lemmacheck.prove.algebra.signs import NULL
from lemmacheck.prove.certificates.known import Known
from lemmacheck.prove.certificates.moves import PLAIN, Move, moves
from lemmacheck.prove.certificates.products import Cone
from lemmacheck.prove.certificates.steps import Writer
from lemmacheck.prove.certificates.system import Absurd, Fork, Solved, Stuck, System, Work
from lemmacheck.prove.certificates.telling import explained
from lemmacheck.prove.certificates.translation import Translation
from lemmacheck.prove.solver import Budget
from lemmacheck.prove.steps import Step

MAX_DEPTH = 40


class Plan(NamedTuple):
    work: int
    is_bold: bool = True  # it makes the moves that may raise the degree
    degrees: int = 0  # at how many a sum of squares is sought
    only_guesses: bool = False  # then nothing heavy is imported


def plans(effort: int) -> tuple[Plan, ...]:
    """The quick ones come first, and then those with the shorter proofs."""
    return Plan(2_000), Plan(20_000 * effort, degrees=3), Plan(10_000 * effort, is_bold=False), Plan(4_000 * effort)


def positivstellensatz(
    algebra: Algebra, known: Sequence[Step], budget: Budget, chosen: Sequence[Plan] = ()
) -> Step | None:
    """FALSE, from relations between real numbers."""
    steps = {step.shows: step for step in known}
    with suppress(Solved, TooLarge):
        translation = Translation(algebra, list(steps))
        for plan in chosen or plans(budget.effort):
            start = partial(System, translation.frame, translation.knowns, Work(plan.work, budget))
            with suppress(Stuck, TooLarge):
                absurd = _closed(plan, start, 0, len(translation.frame.gens) + 1)
                return explained(absurd, Writer(steps).step(absurd))
    return None


def _closed(
    plan: Plan, start: Callable[[], System], depth: int, tried: int, then: Callable[[System], System] | None = None
) -> Known:
    """A case that is closed leaves the opposite known. Squares were last `tried` with so many variables."""
    if depth > MAX_DEPTH:
        raise Stuck
    try:
        system = start()
        while True:
            try:
                move = Move(0, partial(then, system)) if then else _cheapest(plan, system)
                if move.cost >= PLAIN and len(system.variables) < tried:
                    _by_squares(plan, system)
                    tried = len(system.variables)
                system, then = move.make(), None
            except Fork as fork:
                assumed, then = system.frame.assumed(fork.p, fork.sign), fork.then
                absurd = _closed(plan, partial(system.changed, [], [assumed]), depth + 1, tried, then)
                system = system.changed([], [system.frame.otherwise(assumed, absurd)])
    except Absurd as closed:
        return closed.known


def _cheapest(plan: Plan, system: System) -> Move:
    if system.is_solved:
        raise Solved
    return min((move for move in moves(system) if plan.is_bold or not move.is_bold), key=lambda move: move.cost)


def _by_squares(plan: Plan, system: System) -> None:
    for extra in range(plan.degrees):
        if not (cone := Cone(system, extra)).is_modest:
            return
        signs = [system.sign(system.frame.gens[x]) for x in cone.variables]
        if extra and cone.is_homogeneous and not any(known.is_strict for known in signs):
            raise Fork(signs[0].p, signs[0].sign - NULL)  # or else no product of this degree would be strict
        if absurd := cone.by_guessing() or (None if plan.only_guesses else cone.by_squares()):
            raise Absurd(absurd)
