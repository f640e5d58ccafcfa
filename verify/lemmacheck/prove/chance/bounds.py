"""Facts about one mean, for a goal that is more than linear in its means, or that sums them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

from lemmacheck.language.tree import Call, Expr, call
from lemmacheck.prove.chance.moments import in_the_mean, moments, times, totals, weighed
from lemmacheck.prove.chance.past import Past, Time
from lemmacheck.prove.chance.rewriting import settled
from lemmacheck.prove.kernel import Goal, Reach, Site
from lemmacheck.prove.laws import law
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import ONE, RELATIONS, ZERO, gap, has_expectation, head, is_numeric, mean, relate


def facts(term: Expr, site: Site) -> Iterator[Step]:
    if site.when or site.algebra.normal(term) != term:
        return
    past = Past(site.scope, site.attempt)
    if equation := settled(term, past):
        yield replace(equation, reason="work out the mean")
    yield from (replace(each.step, reason="by the bounds on the terms") for each in totals(past, [term]))
    match term:
        case Call("dot", (Call("E", (u,)) as left, right)) if left == right:
            yield law("jensen-for-the-norm", X=u).step
        case Call("E", (Call("if", (Call(relation, sides), *values)) as flag, *time)) if values == [ONE, ZERO]:
            yield from _markov(flag, sides, tuple(time), past) if site.is_own and relation in RELATIONS else ()
        case Call("E", (body, *time)):
            yield from _given(body, tuple(time), past)
            yield from _confined(body, tuple(time), past)
            if site.is_own or head(body) == (Call, "sqrt"):
                yield from _cauchy_schwarz(body, tuple(time), past)


def _given(body: Expr, time: Time, past: Past) -> Iterator[Step]:
    """A bound on a conditional mean is one on each earlier mean."""
    for each in moments(past, [body]):
        if each.term.kind.is_scalar and each.time and past.is_by(time, each.time):
            yield replace(weighed(each, times(ONE), time, past), reason="by the tower rule")


def _confined(body: Expr, time: Time, past: Past) -> Iterator[Step]:
    """What is given of every run, and the products of two such bounds, if they speak of this term."""
    facts = (fact for link, fact in past.scope.links.items() if is_numeric(link) and link.relation != "!=")
    facts = (fact for fact in facts if not (fact.defines or has_expectation(fact.link)) and fact.link.free & body.free)
    steps = [
        step for fact in facts for step in past.instances(fact.step, [body]) if not past.scope.is_fixed(gap(step.shows))
    ]
    for a, b in combinations([step for step in steps if step.shows.is_inequality][:4], 2):
        steps.append(evident(relate(call("*", gap(a.shows), gap(b.shows)), ">="), "a product of signs", a, b))
    for step in steps:
        if past.algebra.form(body).keys() <= past.algebra.difference(step.shows).keys():
            yield replace(in_the_mean(step, time), reason="it holds on every run")


def _markov(flag: Expr, sides: Sequence[Expr], time: Time, past: Past) -> Iterator[Step]:
    """A term, or its square, is at least its threshold wherever it passes it."""
    for (term, level), event in product((sides, sides[::-1]), (flag, call("-", ONE, flag))):
        if past.scope.is_fixed(level) and level.kind.is_scalar:
            for a, b in ((level, term), (_square(level), _square(term))):
                if step := past.attempt.show(
                    Goal(past.scope, relate(call("*", a, event), "<=", b), 2, reach=Reach.FAR)
                ):
                    yield replace(in_the_mean(step, time), reason="Markov's inequality")


def _cauchy_schwarz(body: Expr, time: Time, past: Past) -> Iterator[Step]:
    algebra, ((monomial, _),) = past.algebra, past.algebra.form(body).items()
    pairs: list[Sequence[Expr]] = [(body, ONE)]
    if isinstance(body, Call) and body.function == "dot" and body.args[0] != body.args[1]:
        pairs.append(body.args)
    elif len(monomial) == 2:
        pairs.append([algebra.atoms.factor(*item) for item in monomial])
    pairs += [[call("-", each, mean(each, *time)) for each in pair] for pair in pairs[1:] if not time]
    for a, b in pairs:
        M, X, Y = call("*" if a.kind.is_scalar else "dot", a, b), _square(a), _square(b)
        id = "cauchy-schwarz-for-" + "conditional-" * bool(time) + "means"
        yield law(id, M=M, X=X, Y=Y, **dict(zip("t", time, strict=False))).step


def _square(node: Expr) -> Expr:
    node = node.children[0] if head(node) == (Call, "abs") else node
    return call("*" if node.kind.is_scalar else "dot", node, node)
