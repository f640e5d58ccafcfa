"""Which claims recorded numbers can speak of, and what the judge's work on vectors and matrices comes to."""

from lemmacheck.language.kinds import FORMS
from lemmacheck.language.statement import Piece, Statement, Variable
from lemmacheck.language.tree import COORDINATE, Call, Expr, Kind, walk
from lemmacheck.monitor.engine.axes import RANKS

_SPECTRAL = ("inverse", "det", "eigmin", "eigmax", "sqrt", "norm", "<", "<=", ">=", ">")
_ON_NUMBERS = ("dot", "norm", "vector", "outer", "transpose", "trace", *_SPECTRAL)
_TO_LOG = {
    Kind.FUNCTION: "Log its values instead: {0}(x[t]) as a sequence of reals, and its gradients as one of vectors.",
    Kind.OPERATOR: "Log its values instead: {0}(x[t]) as a sequence of vectors.",
    Kind.SET: "Log the projections as a sequence of vectors, or write the set as an inequality, as norm(x[t]) <= R.",
}


def refusal(statement: Statement) -> tuple[str, str] | None:
    """Why no data can settle it, and the way out."""
    if statement.setting:
        return "is about a setting, which makes its own runs", "Declare its sequences under `vars`."
    for variable in statement.variables:
        if variable.is_random:
            advice = "One run is one path. Declare it without `random`, and log any mean as a sequence of its own."
            return f"has the random `{variable.name}`, whose distribution cannot come from data", advice
        if variable.kind in _TO_LOG:
            cause = f"has the {variable.kind} `{variable.name}`, which cannot come from data"
            return cause, _TO_LOG[variable.kind].format(variable.name)
    for name in sorted(statement.functions.intersection((*FORMS, "forall")).difference(_ON_NUMBERS)):
        what = "a `forall` over all vectors or reals" if name == "forall" else f"`{name}`"
        return f"has {what}, which is not checked on data", "Leave it out, or log the values that it speaks of."
    return None


def has_axes(statement: Statement) -> bool:
    """Some value is more than a number, or has two indices."""
    families: tuple[Variable | Piece, ...] = (*statement.variables, *statement.pieces)
    return statement.has_vectors or any(family.across for family in families)


def cubic_form(statement: Statement) -> str | None:
    """A form that only the judge knows, at a cost that grows with the cube of the dimension, or faster."""
    links = (*statement.links, *statement.hypotheses)
    relations = (Call(link.relation, (link.left, link.right)) for link in links)
    for node in walk(*statement.expressions, *relations):
        if isinstance(node, Call) and node.function in _SPECTRAL and node.args[0].kind is Kind.MATRIX:
            return f"`{node.function}` on matrices"
    return None


def operations(node: Expr, dim: int) -> int:
    """On numbers, roughly, once the operands are known. Those on long rationals count as several."""
    if not isinstance(node, Call) or node.function == COORDINATE:
        return 1
    ranks = [RANKS.get(part.kind, 0) for part in (node, *node.args)]
    if ranks[1:2] == [2] and (node.function in (*_SPECTRAL, "^") or (node.function, ranks[2:]) == ("*", [2])):
        return (30 if node.function == "sqrt" else 4) * dim**3
    return (2 if max(ranks) > ranks[0] else 1) * int(dim ** max(ranks))
