"""Induction along the prefixes 1, 2, ... up to a length: of the goal itself, or of something stronger."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Range, Reduce, fresh, number, walk
from lemmacheck.prove.domain import defined
from lemmacheck.prove.kernel import Attempt, Goal, Reach
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.sequences.potentials import invariants, of_the_start
from lemmacheck.prove.sequences.quantities import Quantities
from lemmacheck.prove.sequences.recurrences import moved, recurrences, tidy
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.sequences.stepping import INDUCTION, along, remainder, singly
from lemmacheck.prove.steps import Step, told
from lemmacheck.prove.terms import ONE, constant, is_numeric, map_sides, relate, shifted
from lemmacheck.typeset.text import text

MAX_LATE = 5  # lengths that are too short for an invariant, and are taken one by one
MAX_INVARIANTS = 4  # that the samples do not refute


def whole_run(goal: Goal, attempt: Attempt) -> Step | None:
    """A bound on a run of vectors needs an induction, so that nothing need be spent on other methods first."""
    if goal.aside or not goal.scope.statement.has_vectors or goal.link.ranges:
        return None
    sequences = {left.sequence for left, _ in recurrences(goal.scope) if left.kind is Kind.VECTOR}
    if sequences.isdisjoint(goal.link.free):
        return None
    is_whole = any(length not in goal.scope.indices for length in _lengths(goal.link))
    return induction(replace(goal, reach=Reach.FAR), attempt) if is_whole else None


def induction(goal: Goal, attempt: Attempt) -> Step | None:
    proofs = (proof for length, over in _prefixes(goal, attempt) for proof in _proofs(length, over, goal, attempt))
    return attempt.once((induction, goal), lambda: next(filter(None, proofs), None))


def _proofs(length: Name, over: Range, goal: Goal, attempt: Attempt) -> Iterator[Step | None]:
    link, run = goal.link, Run(goal.link, length, over, goal.scope, attempt)
    every = replace(map_sides(link, lambda side: moved(side, length, run.k, attempt)), ranges=(over,))

    def plain(may_assume: bool) -> Step | None:
        step = _last_case(every, goal, attempt, may_assume)
        return step and replace(step, shows=link)

    may_strengthen = link.is_inequality and is_numeric(link) and not goal.aside and not goal.scope.statement.setting
    potentials = of_the_start(run) if may_strengthen else []
    needs_more = may_strengthen and (run.is_bounded or (goal.scope.statement.has_vectors and potentials))
    yield plain(not needs_more) if not needs_more or run.is_geometric else None
    starts = ((each, _start(each[0], run)) for each in invariants(run, potentials)) if may_strengthen else ()
    for (invariant, potential), late in islice(((each, n) for each, n in starts if n is not None), MAX_INVARIANTS):
        step = _by_invariant(invariant, late, run, goal)
        yield step and told(step, f"with the potential {text(potential)}", "a potential")
    yield plain(True) if needs_more and not run.is_tuned else None


def _start(invariant: Link, run: Run) -> int | None:
    """For how many lengths the invariant fails, as far as the samples tell; None if it fails for good."""
    attempt, scope, lo = run.attempt, run.scope, run.over.lo
    if any(isinstance(node, Element) for node in walk(*invariant.expressions)) or run.is_tuned:
        return None if attempt.is_false(replace(invariant, ranges=(run.over,)), scope) else 0

    def fails(count: int) -> bool:
        return attempt.is_false(
            map_sides(invariant, lambda side: moved(side, run.k, shifted(lo, count), attempt)), scope
        )

    return None if fails(MAX_LATE) else max((count + 1 for count in range(MAX_LATE) if fails(count)), default=0)


def _by_invariant(invariant: Link, late: int, run: Run, goal: Goal) -> Step | None:
    attempt, link, length = run.attempt, goal.link, run.length
    *early, first = (tidy(shifted(run.over.lo, count), attempt) for count in range(late + 1))
    scope = goal.scope.assume("a later case", *(relate(first, "<=", length) for _ in early[:1]))
    last = map_sides(invariant, lambda side: moved(side, run.k, length, attempt))
    rest = goal.then(remainder(link, last, ONE, Quantities(scope, attempt)), scope, by=INDUCTION)
    if attempt.is_false(rest.link, scope):
        return None
    every = replace(invariant, ranges=(replace(run.over, lo=first),))
    if not ((known := _last_case(every, replace(goal, scope=scope), attempt, False)) and (spare := attempt.show(rest))):
        return None

    def single(index: Expr, there: Scope) -> Step | None:
        return attempt.show(
            goal.then(map_sides(link, lambda side: moved(side, length, index, attempt)), there, INDUCTION)
        )

    return singly(
        Step("combine", link, (ONE, ONE), (known, told(spare, "at the end"))), length, early, goal.scope, single
    )


def _last_case(every: Link, goal: Goal, attempt: Attempt, may_assume: bool) -> Step | None:
    """The hypotheses stay as they are, about the whole length."""
    if attempt.is_false(every, goal.scope) or not defined(goal.scope, every, attempt):
        return None
    (over,), proof = every.ranges, along(every, goal, attempt, may_assume)
    last = map_sides(every, lambda side: moved(side, Name(over.index), over.hi, attempt))
    reason = "the last case of what follows"
    return proof and Step("specialise", replace(last, ranges=()), (over.hi,), (proof,), reason=reason)


def _prefixes(goal: Goal, attempt: Attempt) -> Iterator[tuple[Name, Range]]:
    """Each length in the goal, and the range from its least value up to it."""
    link, scope = goal.link, goal.scope
    if link.ranges or {INDUCTION, "termwise", "cases", "squares"} & {*goal.after}:
        return
    if not goal.reach and not _is_asked_of_a_run(goal):
        return
    ranges = [node.over for node in walk(link.left, link.right) if isinstance(node, Reduce)]
    if scope.statement.setting and (goal.after or not ranges):
        return  # what a setting says of one step needs no other
    for length in filter(scope.is_fixed, _lengths(link)):
        given = [each.smaller for each in scope.links if each.larger == length and not each.ranges]
        lows = [tidy(shifted(over.lo, -by), attempt) for over in ranges for by in (0, 1)]
        lows += given * (length in scope.indices)
        firsts = [lo for lo in lows if lo.free and lo.free <= attempt.base.names - {length.name}]
        firsts += map(number, sorted([3, 2, 1, 0, *(int(constant(lo) or 0) for lo in given)], reverse=True))
        firsts = [lo for lo in firsts if lo.kind is Kind.INT and attempt.algebra.truth(relate(lo, "<=", length), scope)]
        yield from ((length, Range(fresh("k", scope.names), first, length)) for first in firsts[:1])


def _is_asked_of_a_run(goal: Goal) -> bool:
    """Such as that a sum of squares, or of outer products, keeps its sign."""
    is_wanted = goal.after == (Goal.ASKED,) or (goal.link.left.kind is Kind.MATRIX and goal.aside <= 1)
    return is_wanted and any(left.sequence in goal.link.free for left, _ in recurrences(goal.scope))


def _lengths(link: Link) -> list[Name]:
    """The integers that stand at the end of a range, in a last index, in an exponent or in a factorial."""
    places: list[Expr] = []
    for node in walk(link.left, link.right):
        match node:
            case Reduce(_, Range(_, _, place)) | Call("^", (_, place)) | Call("factorial", (place,)):
                places.append(place)
            case Element():
                places.append(node.indices[-1])
    return [n for n in walk(*places) if isinstance(n, Name) and n.kind is Kind.INT and n.name in link.free - {"dim"}]
