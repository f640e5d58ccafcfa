"""The test for whether a goal is a bound on a whole run. The rest of the package is loaded only if it is."""

from lemmacheck.language.tree import Element, Kind, Name, Range, Reduce, fresh, number, walk
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.sequences.recurrences import recurrences
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.sequences.stepping import INDUCTION
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import relate


def last_iterate(goal: Goal, attempt: Attempt) -> Step | None:
    """A sum or a linear rate mostly needs only the bound's own terms, so for those `whole_run` is tried first."""
    return _fitted(goal, attempt, is_early=True)


def any_run(goal: Goal, attempt: Attempt) -> Step | None:
    return _fitted(goal, attempt, is_early=False)


def _fitted(goal: Goal, attempt: Attempt, is_early: bool) -> Step | None:
    link, scope, statement = goal.link, goal.scope, goal.scope.statement
    if goal.aside or not statement.has_vectors or link.ranges or link.relation not in ("<=", ">="):
        return None
    if statement.random or statement.has_matrices or {INDUCTION, Goal.ASKED, "cases"} & {*goal.after}:
        return None
    ends = (
        fact.link.ranges[0].hi
        for left, fact in recurrences(scope)
        if left.kind is Kind.VECTOR and len(fact.link.ranges) == 1 == len(left.indices) and left.sequence in link.free
    )
    lengths = [node for node in walk(*ends) if isinstance(node, Name) and node.name in link.free]
    if len(lengths) != 1 or not any(isinstance(node, Element) for node in walk(link.left, link.right)):
        return None
    firsts = (lo for lo in map(number, (3, 2, 1, 0)) if attempt.algebra.truth(relate(lo, "<=", lengths[0]), scope))
    if (first := next(firsts, None)) is None:
        return None
    if (run := Run(link, lengths[0], Range(fresh("k", scope.names), first, lengths[0]), scope, attempt)).is_tuned:
        return None
    if is_early and (run.is_geometric or any(isinstance(node, Reduce) for node in walk(link.left, link.right))):
        return None
    from lemmacheck.prove.lyapunov.proving import prove

    return attempt.once((_fitted, scope, link), lambda: prove(run, goal))
