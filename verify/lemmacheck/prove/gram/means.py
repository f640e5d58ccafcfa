"""Weighted sums of vectors over a range: their norms, Jensen's inequality, and that a mean stays in a set."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Number, Range, Reduce, call
from lemmacheck.prove.gram.equations import exposed
from lemmacheck.prove.gram.shapes import has, weighted
from lemmacheck.prove.laws import families, law
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate, summed

Show = Callable[[Link], Step | None]


class Mean(NamedTuple):
    """The sum of w*x over a range."""

    over: Range
    w: Expr
    x: Expr

    def signs(self, show: Show) -> Step | None:
        return show(Link((self.over,), self.w, ">=", ZERO))

    def conditions(self, show: Show) -> list[Step] | None:
        total = show(relate(summed(self.over, self.w), "=", ONE))
        signs = total and self.signs(show)
        return [total, signs] if total and signs else None

    def cite(self, id: str, *needs: Step, **values: Expr) -> Step:
        return law(id, *needs, **families(self.over, w=self.w, x=self.x), **values).step


def mean(point: Expr) -> Mean | None:
    outer, total = weighted(point)
    if not isinstance(total, Reduce) or total.over.index in outer.free:
        return None
    inner, x = weighted(total.body)
    return Mean(total.over, inner if outer == ONE else outer if inner == ONE else call("*", outer, inner), x)


def jensen(term: Expr, show: Show) -> Step | None:
    """If the term is a convex function at a mean."""
    match term:
        case Call(function, (f, point)) if function == APPLY and f.kind is Kind.FUNCTION and (found := mean(point)):
            if (convex := show(has("convex", f))) and (needs := found.conditions(show)):
                step = found.cite("jensen-sum", convex, *needs, f=f)
                return replace(step, shows=replace(step.shows, left=term))
    return None


def member(point: Expr, K: Expr, show: Show) -> Step | None:
    if not (found := mean(point)) or not (needs := found.conditions(show)):
        return None
    each = show(replace(has("in", found.x, K), ranges=(found.over,)))
    return each and replace(found.cite("mean-member", each, *needs, K=K), shows=has("in", point, K))


def norms(link: Link, show: Show) -> Iterator[Step]:
    """Between the sums of vectors and the sums of norms that the link has."""
    for total in (node for node in exposed(link.left, link.right) if isinstance(node, Reduce)):
        w, core = weighted(total.body)
        match total.function, core:
            case "sum", Call("^", (Call("norm", (x,)), Number(2))) if x.kind is Kind.VECTOR:
                found = [Mean(total.over, w, x)]
                if w != ONE and show(Link((total.over,), w, ">", ZERO)):
                    found.append(Mean(total.over, call("/", ONE, w), call("*", w, x)))
            case "sum", _ if core.kind is Kind.VECTOR:
                yield law("norm-of-a-sum", **families(total.over, x=total.body)).step
                found = list(dict.fromkeys([Mean(total.over, w, core), Mean(total.over, ONE, total.body)]))
            case _:
                found = []
        yield from (each.cite("squared-norm-of-a-sum", signs) for each in found if (signs := each.signs(show)))
