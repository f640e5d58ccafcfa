"""What holds on every run holds in expectation."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.tree import Call, Expr, Reduce, call
from lemmacheck.prove.evidence import Evidence
from lemmacheck.prove.kernel import Attempt, Goal, Site
from lemmacheck.prove.laws import averaged, law
from lemmacheck.prove.lifting import below, everywhere
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import has_expectation, is_expectation, map_sides


def pathwise(goal: Goal, attempt: Attempt) -> Step | None:
    """What holds on every run holds in expectation."""
    link, scope = goal.link, goal.scope
    if link.ranges or link.relation == "!=" or not (has_expectation(link) and scope.is_fixed(link.left, link.right)):
        return None
    on_a_run = map_sides(link, lambda side: _on_a_run(side, scope))
    proof = attempt.show(goal.then(on_a_run, scope.on_every_run, by="pathwise")) if on_a_run != link else None
    return proof and replace(averaged(proof), shows=link)


def _on_a_run(node: Expr, scope: Scope) -> Expr:
    """An expression whose expectation is `node`, which is the same on every run."""
    match node:
        case Call("E", (body,)) if body.kind.is_scalar:
            return body
        case Call("+" | "-" | "neg" as sign, args):
            return call(sign, *(_on_a_run(arg, scope) for arg in args))
        case Call("*" | "/" as sign, (a, b)) if (inner := _on_a_run(a, scope)) != a:
            return call(sign, inner, b)
        case Call("*", (a, b)):
            return call("*", a, _on_a_run(b, scope))
        case Reduce("sum", _, body):
            return replace(node, body=_on_a_run(body, scope))
    return node


def concave_mean(term: Expr, _site: Site) -> Iterator[Fact]:
    match term:
        case Call("E", (Call("sqrt" | "log" as function, (a,)),)):
            yield law("jensen-for-the-root" if function == "sqrt" else "jensen-for-the-logarithm", X=a)


def averages(evidence: Evidence) -> Iterator[Fact]:
    scope = evidence.goal.scope
    if bodies := [
        term.children[0] for term in everywhere(evidence) if is_expectation(term) and len(term.children) == 1
    ]:
        for fact in below(evidence, scope.on_every_run, bodies, lambda link: not scope.is_fixed(*link.expressions)):
            step = averaged(replace(fact.step, reason=""))
            yield Fact(replace(step, reason=f"{fact.step.reason}, in expectation"), is_cited=fact.is_cited)
