"""Short ways to write the steps that every method needs. `trusted/replay/rules.py` says what each rule asks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Name, Range, Reduce, fresh, map_children
from lemmacheck.prove.terms import MIRRORED, map_sides, relate
from lemmacheck.trusted.replay.steps import Step as Step


def evident(link: Link, reason: str = "", *needs: Step) -> Step:
    """A fact of the scope, or plain from the needs. If the replayer does not see it, it asks for a proof."""
    return Step("evident", link, needs=needs, reason=reason)


def told(step: Step, reason: str, method: str = "") -> Step:
    """The same, under a heading."""
    return Step("evident", step.shows, needs=(step,), reason=reason, method=method)


def supposing(step: Step, *known: Step) -> Step:
    """The step, where it may take for evident what the others show."""
    return Step("have", step.shows, needs=(*known, step))


def multiplied(link: Link, multiplier: Expr, step: Step, reason: str = "") -> Step:
    """The gap of the link is that multiple of the gap of what the step shows."""
    return Step("combine", link, (multiplier,), (step,), reason=reason)


def for_any(ranges: Sequence[Range], step: Step, reason: str = "") -> Step:
    """The step was found for new names, which are the indices of these ranges."""
    names = tuple(Name(over.index, kind=Kind.INT) for over in ranges)
    return Step("any", replace(step.shows, ranges=(*ranges, *step.shows.ranges)), names, (step,), reason=reason)


def by_cases(link: Link, relation: Link, where_true: Step, where_false: Step, reason: str = "") -> Step:
    return Step("cases", link, (as_truth(relation),), (where_true, where_false), reason=reason)


def as_truth(link: Link) -> Expr:
    whole = link.left if link.left.kind is Kind.TRUTH else Call(link.relation, (link.left, link.right), kind=Kind.TRUTH)
    for over in reversed(link.ranges):
        whole = Reduce("prod", over, whole)
    return whole


def turned(equation: Step) -> Step:
    link = equation.shows
    return evident(relate(link.right, MIRRORED[link.relation], link.left), "", equation)


def replaced(node: Expr, old: Expr, new: Expr) -> Expr:
    """Wherever `old` stands, unless it names an index that is bound there."""
    if node == old:
        return new
    bound = node.over.index if isinstance(node, Reduce) else node.parameter.name if isinstance(node, Lambda) else None
    if not old.free <= node.free or bound in old.free or bound in new.free:
        return node
    return map_children(node, lambda child: replaced(child, old, new))


def rewritten(link: Link, *equations: Step) -> tuple[Link, Callable[[Step], Step]]:
    """The link with the left side of each equation replaced by the right; and the way back, for a proof of that."""
    history = []
    for equation in equations:
        old, new = equation.shows.left, equation.shows.right
        hole = Name(fresh(f"'{old.kind}", link.free), kind=old.kind)
        if (template := map_sides(link, lambda side: replaced(side, old, hole))) != link:  # noqa: B023
            history.append((link, (Lambda(hole, as_truth(template)), new, old), equation))
            link = map_sides(link, lambda side: replaced(side, old, new))  # noqa: B023

    def back(step: Step) -> Step:
        for before, terms, equation in reversed(history):
            step = Step("congruence", before, terms, (turned(equation), step))
        return step

    return link, back
