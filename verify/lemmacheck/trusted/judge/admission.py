"""Whether the objects of an input exist: each table extends, and each formula is what its type promises."""

from lemmacheck.language.objects import Expression, FunctionTable, OperatorTable
from lemmacheck.language.tree import Call, Element, Kind, Name
from lemmacheck.trusted.judge.families import Key
from lemmacheck.trusted.judge.forms import pieces_of
from lemmacheck.trusted.judge.objects import ObjectEvaluation
from lemmacheck.trusted.judge.reading import Finding, Reading
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.judge.shapes import tables
from lemmacheck.trusted.judge.wellformed import misshapen


def flaw(evaluation: ObjectEvaluation) -> Reading | None:
    if shape := misshapen(evaluation):
        return shape
    may_have_kinks = _given_as_convex(evaluation)
    for variable in evaluation.statement.variables:
        for key, value in evaluation.table(variable.name).items():
            name = variable.name + (f"[{', '.join(map(str, key))}]" if key else "")
            if isinstance(value, NoValue):
                return Reading(Finding.UNSETTLED, cause=str(value))
            if isinstance(value, FunctionTable | OperatorTable) and (objection := tables.objection(value)):
                return Reading(Finding.UNSETTLED, cause=f"no theorem extends the table of {name}: {objection}")
            try:
                is_smooth = _is_smooth(value, evaluation.dim) if isinstance(value, Expression | FunctionTable) else True
            except NoValue as fault:
                return Reading(Finding.UNSETTLED, cause=f"the formula of {name}: {fault}")
            if variable.kind is Kind.FUNCTION and not is_smooth and (variable.name, key) not in may_have_kinks:
                return Reading(Finding.OUTSIDE, cause=f"differentiable({name})")
    return None


def _is_smooth(f: Expression | FunctionTable, dim: int) -> bool:
    if isinstance(f, FunctionTable):
        return f.L is not None
    landscape, field = pieces_of(f, dim)
    return field.is_continuous and (landscape is None or landscape.is_continuous)


def _given_as_convex(evaluation: ObjectEvaluation) -> set[tuple[str, Key]]:
    """If such a hypothesis turns out false, the input is outside anyway."""
    found: set[tuple[str, Key]] = set()
    for link in evaluation.statement.hypotheses:
        match link.left:
            case Call("convex" | "strongly_convex", (Name(name) | Element(name, _) as f, *_)):
                try:
                    key = evaluation.key(f)
                    found |= {(name, key()) for _ in evaluation.instances((evaluation.every_path, *link.ranges))}
                except NoValue:
                    continue
    return found
