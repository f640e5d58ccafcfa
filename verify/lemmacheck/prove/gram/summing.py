"""The laws and hypotheses at each term of a sum in the goal, added up."""

from collections.abc import Iterator
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Range, Reduce, call, signed_terms
from lemmacheck.prove.gram.desk import Desk
from lemmacheck.prove.gram.equations import exposed
from lemmacheck.prove.gram.instances import Instances, Tier
from lemmacheck.prove.gram.lengths import square_of
from lemmacheck.prove.gram.properties import Properties
from lemmacheck.prove.gram.shapes import has_vectors, weighted
from lemmacheck.prove.laws import summed_up
from lemmacheck.prove.steps import Step, for_any, multiplied
from lemmacheck.prove.terms import ONE, ZERO, relate, term_at

MAX_SUMMED = 48


def summed_laws(link: Link, desk: Desk) -> Iterator[Step]:
    sums = [node for node in exposed(link.left, link.right) if isinstance(node, Reduce) and node.function == "sum"]
    if not (first := next(filter(has_vectors, sums), None)):
        return
    inside, _ = desk.goal.scope.enter(Link((first.over,), ZERO, "=", ZERO))
    index = inside.indices[-1]
    over = Range(index.name, first.over.lo, first.over.hi)
    bodies = [term_at(each, index) for each in sums if (each.over.lo, each.over.hi) == (over.lo, over.hi)]
    within = Desk(desk.goal.beside(link, inside), desk.attempt, also=bodies)
    weight = weighted(signed_terms(term_at(first, index))[0][1])[0]
    weight = weight if index.name in weight.free and within.sign(weight) > 0 else ONE
    found = [*within.facts, *Instances(Properties(within)).at(Tier.SHARP)]
    facts = [step for step in found if _is_summable(step.shows, index.name)]
    for step in [*filter(None, (square_of(step, within) for step in facts)), *facts][:MAX_SUMMED]:
        if weight != ONE:
            scaled = (call("*", weight, side) for side in (step.shows.smaller, step.shows.larger))
            step = multiplied(relate(next(scaled), "<=", next(scaled)), weight, step)
        yield replace(summed_up(for_any([over], step)), reason="summed")


def _is_summable(link: Link, index: str) -> bool:
    return (
        link.is_inequality
        and link.left.kind.is_scalar
        and index in link.free
        and any(map(has_vectors, link.expressions))
    )
