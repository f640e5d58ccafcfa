"""Methods and rules for means. The rest of this package is loaded only for a claim that declares chance."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.tree import Call, Expr, Kind, Name, Reduce, call
from lemmacheck.prove.evidence import Evidence
from lemmacheck.prove.kernel import Attempt, Goal, Site
from lemmacheck.prove.laws import averaged, law, laws
from lemmacheck.prove.lifting import below, everywhere
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step, for_any
from lemmacheck.prove.terms import has_expectation, is_expectation, map_sides, relate


def exactly(goal: Goal, attempt: Attempt) -> Step | None:
    if not _is_about_means(goal):
        return None
    from lemmacheck.prove.chance import means

    return means.exactly(goal, attempt)


def by_bounds(goal: Goal, attempt: Attempt) -> Step | None:
    if not _is_about_means(goal):
        return None
    from lemmacheck.prove.chance import means

    return means.by_bounds(goal, attempt)


def _is_about_means(goal: Goal) -> bool:
    link, scope = goal.link, goal.scope
    if not scope.random or scope.statement.setting or link.ranges or link.left.kind is Kind.TRUTH:
        return False
    return (link.relation == "=" or (link.is_inequality and link.left.kind.is_scalar)) and has_expectation(link)


def about_a_mean(term: Expr, site: Site) -> Iterator[Fact]:
    if site.scope.random and not site.scope.statement.setting and has_expectation(relate(term, "=")):
        from lemmacheck.prove.chance.bounds import facts

        yield from map(Fact, facts(term, site))


def pathwise(goal: Goal, attempt: Attempt) -> Step | None:
    """In a setting, where a mean is of a number and is given nothing: what holds on every run holds in the mean."""
    link, scope = goal.link, goal.scope
    if not scope.statement.setting:
        return None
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


def draws_in_range(scope: Scope) -> Iterator[Fact]:
    for link, fact in scope.links.items():
        if isinstance(said := link.left, Call) and said.function == "uniform":
            at = tuple(Name(over.index, kind=Kind.INT) for over in link.ranges)
            one = Step("specialise", replace(link, ranges=()), at, (fact.step,)) if at else fact.step
            for each in laws("draw-in-range", one, **dict(zip(("X", "lo", "hi"), said.args, strict=True))):
                yield Fact(for_any(link.ranges, each.step) if at else each.step)
