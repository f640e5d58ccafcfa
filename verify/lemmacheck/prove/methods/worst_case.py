"""A goal at fixed parameters that is linear in inner products and function values: one semidefinite program."""

from collections.abc import Callable
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Range, Reduce, call, number, walk
from lemmacheck.prove.algebra.polynomial import Rational
from lemmacheck.prove.kernel import Attempt, Goal
from lemmacheck.prove.steps import Step, evident, rewritten, told
from lemmacheck.prove.terms import relate, term_at

METHOD = "a semidefinite program"


def semidefinite(goal: Goal, attempt: Attempt) -> Step | None:
    link, statement = goal.link, goal.scope.statement
    if not statement.has_vectors or statement.setting or link.ranges or not link.is_inequality or goal.aside:
        return None
    if all(node.kind.is_scalar for node in walk(link.left, link.right)):
        return None
    return attempt.once((semidefinite, goal.scope, link), lambda: _prove(link, goal, attempt))


def _prove(link: Link, goal: Goal, attempt: Attempt) -> Step | None:
    from lemmacheck.programs.citations import cited, of
    from lemmacheck.programs.forms import UNIT, NotLinear
    from lemmacheck.programs.program import Program, plain_functions
    from lemmacheck.programs.reading import exact, written_out

    facts = [fact.step for fact in goal.scope.on_every_run.facts if not fact.when]
    try:
        program = Program(facts, link, plain=plain_functions(goal.scope.statement))
        if (terms := _largest_of(link, program.reader.span)) is not None:
            return _each(link, terms, goal, attempt)
        from lemmacheck.prove.certificates.multipliers import multipliers

        if (found := multipliers(program, attempt.solver.budget)) is None:
            return None
    except NotLinear:
        return None
    spare = program.goal.numbers.get(UNIT, 0) - sum(c * row.form.numbers.get(UNIT, 0) for row, c in found)
    if link.relation in "<>" and spare <= 0:  # the rows are weak, so only a constant could make it strict
        return None
    smaller, larger = (
        call("^", side, number(2)) if program.is_squared else side for side in (link.smaller, link.larger)
    )
    shows = relate(smaller, link.relation.replace(">", "<"), larger)
    needs = tuple(
        replace(
            step := row.why(),
            reason=f"{step.reason}, times {_brief(c)}",
            needs=tuple(replace(need, reason="") for need in step.needs),
        )
        for row, c in found
    )
    reason = "add up these; what is left is a positive semidefinite form"
    step = Step("semidefinite", shows, tuple(exact(c) for _, c in found), needs, reason=reason, method=METHOD)
    step = written_out(step, program.reader.equations)
    if not program.is_squared:
        return replace(step, shows=link)
    id = "squares" + "-strictly" * (link.relation in "<>")
    return cited(id, (of(step),), {"a": link.smaller, "b": link.larger}, link)


def _largest_of(link: Link, span: Callable[[Range], range]) -> tuple[Expr, ...] | None:
    match link.smaller:
        case Call("max", args):
            return args
        case Reduce("max", over) as node:
            return tuple(term_at(node, number(k)) for k in span(over))
    return None


def _each(link: Link, terms: tuple[Expr, ...], goal: Goal, attempt: Attempt) -> Step | None:
    """The largest term is below a bound if each is."""
    relation, steps = link.relation.replace(">", "<"), []
    for term in terms:
        if (step := _prove(relate(term, relation, link.larger), goal, attempt)) is None:
            return None
        steps.append(step)
    listed, back = rewritten(link, evident(relate(link.smaller, "=", call("max", *terms))))
    return told(back(evident(listed, "", *steps)), "each term in turn")


def _brief(c: Rational) -> str:
    return str(c) if c.denominator < 10**4 else f"{float(c):.6g}"
