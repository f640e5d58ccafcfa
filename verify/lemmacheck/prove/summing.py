"""Arithmetic on facts that are lifted from the terms of a sum, and from the runs of a mean."""

from lemmacheck.prove.chance.runs import averages
from lemmacheck.prove.evidence import gather
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.lifting import lifted
from lemmacheck.prove.methods.arithmetic import combine
from lemmacheck.prove.steps import Step


def summing(goal: Goal, attempt: Attempt) -> Step | None:
    """Linear arithmetic again, with what is known of each term summed, and what is known of each run averaged."""
    if (
        goal.link.ranges
        or not goal.reach
        or {"induction", "cases"} & {*goal.after}
        or not (more := [*lifted(evidence := gather(goal, attempt)), *averages(evidence)])
    ):
        return None
    return combine(evidence, [*evidence.facts, *more])
