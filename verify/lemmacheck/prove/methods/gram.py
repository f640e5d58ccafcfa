"""Goals about vectors, functions, operators and sets. `prove/gram/` does the work, and is loaded only for them."""

from lemmacheck.language.tree import Kind, walk
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import FALSE

IMPLIED = "implied by properties"


def inner_products(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if not _applies(goal) or link.left.kind is Kind.MATRIX:
        return None
    if link != FALSE and all(node.kind.is_scalar for node in walk(link.left, link.right)):
        return None
    from lemmacheck.prove.gram.goals import prove

    return prove(goal, attempt)


def constants(goal: Goal, attempt: Attempt) -> Step | None:
    """A goal about constants, with what the facts about vectors say of them, such as mu <= L."""
    if not _applies(goal) or not all(node.kind.is_scalar for node in walk(goal.link.left, goal.link.right)):
        return None
    from lemmacheck.prove.gram.goals import of_constants

    return of_constants(goal, attempt, IMPLIED)


def _applies(goal: Goal) -> bool:
    statement = goal.scope.statement
    return statement.has_vectors and not (statement.setting or goal.link.ranges or IMPLIED in goal.after)
