"""Why a relation of a program holds, as a step for the replayer. Few are ever wanted, so each is made on demand."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from lemmacheck.language.statement import TRUE, Link
from lemmacheck.language.tree import RELATIONS, Call, Expr, Kind, Lambda, Name, Range, number, substitute
from lemmacheck.programs.forms import NotLinear
from lemmacheck.trusted.replay.citing import entries, known, unknowns
from lemmacheck.trusted.replay.steps import Step

MAX_INSTANCES = 2_000

Why = Callable[[], Step]


class Fact(NamedTuple):
    link: Link
    why: Why


def of(step: Step) -> Fact:
    return Fact(step.shows, lambda: step)


def put(link: Link, values: dict[str, Expr]) -> Link:
    ranges = tuple(Range(r.index, substitute(r.lo, values), substitute(r.hi, values)) for r in link.ranges)
    return Link(ranges, substitute(link.left, values), link.relation, substitute(link.right, values))


def says(law: str) -> Link:
    return known("law", law).links[0]


def cited(law: str, needs: tuple[Fact, ...], values: dict[str, Expr], shows: Link | None = None) -> Step:
    terms = tuple(values[variable.name] for variable in unknowns(known("law", law), None) or ())
    whys = tuple(need.why() for need in needs)
    return Step("law", shows or put(says(law), values), terms, whys, law, entries("law")[law]["where"])


def law(id: str, /, *needs: Fact, **values: Expr) -> Fact:
    return Fact(put(says(id), values), cache(lambda: cited(id, needs, values)))


def instances(fact: Fact, span: Callable[[Range], range]) -> Iterator[Fact]:
    """Of a `forall` over ranges, one for each value of its indices."""

    def grounded(link: Link, at: tuple[Expr, ...]) -> Iterator[Fact]:
        if not link.ranges:
            yield specialised(fact, link, at) if at else fact
            return
        over, inner = link.ranges[0], Link(link.ranges[1:], link.left, link.relation, link.right)
        if len(indices := span(over)) > MAX_INSTANCES:
            raise NotLinear("a range is too long")
        for k in map(number, indices):
            yield from grounded(put(inner, {over.index: k}), (*at, k))

    return grounded(fact.link, ())


def specialised(fact: Fact, link: Link, at: tuple[Expr, ...], *needs: Fact) -> Fact:
    def why() -> Step:
        whole = fact.why()
        hidden = Step(whole.rule, whole.shows, whole.terms, whole.needs, whole.name)
        return Step("specialise", link, at, (hidden, *(need.why() for need in needs)), reason=whole.reason)

    return Fact(link, cache(why))


def at_points(fact: Fact, points: Callable[[Expr | None], list[tuple[Expr, Any]]]) -> Iterator[Fact]:
    """Of a `forall` over vectors. `points` gives those of a set, each with why it is a member; or all of them."""
    body, names, choices = fact.link.left, list[Name](), []
    while isinstance(body, Call) and body.function == "forall" and isinstance(claim := body.args[0], Lambda):
        names.append(claim.parameter)
        choices.append(points(body.args[1] if body.args[1:] else None) if names[-1].kind is Kind.VECTOR else [])
        body = claim.body
    is_relation = isinstance(body, Call) and body.function in RELATIONS
    link = (
        Link((), body.children[0], body.function, body.children[1])
        if is_relation and isinstance(body, Call)
        else Link((), body, "=", TRUE)
    )
    for choice in product(*choices):
        at = tuple(point for point, _ in choice)
        values = {name.name: point for name, point in zip(names, at, strict=True)}
        yield specialised(fact, put(link, values), at, *(member for _, member in choice if member))
