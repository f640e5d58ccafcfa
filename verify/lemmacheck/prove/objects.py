"""Goals about coordinates and about matrices. The packages that do the work are loaded only for them."""

from dataclasses import replace

from lemmacheck.language.statement import Statement
from lemmacheck.language.tree import COORDINATE, Call, Kind, Reduce, walk
from lemmacheck.prove.kernel import Attempt, Goal, Method, Toolbox
from lemmacheck.prove.methods import gram
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import surface


def coordinates(goal: Goal, attempt: Attempt) -> Step | None:
    statement, link = goal.scope.statement, goal.link
    if statement.setting or link.ranges or not attempt.once((coordinates, id(statement)), lambda: _has_some(statement)):
        return None
    if goal.after not in ((), (Goal.ASKED,)):  # whatever led here has been tried in coordinates too
        return None
    if link.left.kind in (Kind.MATRIX, Kind.TRUTH) or not any(n.kind is Kind.VECTOR for n in walk(*link.expressions)):
        return None
    from lemmacheck.prove.coordinates.goals import prove

    return prove(goal, attempt, _without(attempt.toolbox, coordinates, gram.inner_products, gram.constants))


def matrices(goal: Goal, attempt: Attempt) -> Step | None:
    link = goal.link
    if link.ranges or not goal.scope.statement.has_matrices or link.left.kind is Kind.TRUTH:
        return None
    terms = list(surface(link.left, link.right))
    sums = (node for term in terms if isinstance(term, Reduce) and term.kind.is_scalar for node in walk(term))
    if not any(term.kind is Kind.MATRIX for term in terms) or any(node.kind is Kind.MATRIX for node in sums):
        return None
    from lemmacheck.prove.matrices.goals import prove

    return prove(goal, attempt, _without(attempt.toolbox, matrices, coordinates))


def _has_some(statement: Statement) -> bool:
    """It names a coordinate or a p-norm."""
    norms = (node for node in walk(*statement.expressions) if isinstance(node, Call) and node.function == "norm")
    return statement.has_vectors and (
        not statement.functions.isdisjoint((COORDINATE, "vector")) or any(len(norm.args) > 1 for norm in norms)
    )


def _without(toolbox: Toolbox, *methods: Method) -> Toolbox:
    return replace(toolbox, methods=tuple(method for method in toolbox.methods if method not in methods))
