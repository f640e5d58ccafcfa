"""Farkas' lemma: relations that contradict each other linearly have a weighted sum that shows it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import exact
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Polynomial, Rational
from lemmacheck.prove.algebra.signs import RELATIONS
from lemmacheck.prove.certificates.simplex import combination
from lemmacheck.prove.steps import Step, evident
from lemmacheck.prove.terms import FALSE, relate

_STRICT: Any = None  # the row in which the weights of strict relations add up to 1


class Signed(NamedTuple):
    """A polynomial that is `>`, `>=` or `=` 0."""

    gap: Polynomial
    relation: str


def signed(p: Polynomial, relation: str) -> Signed:
    return Signed(polynomial.scaled(p, -1), relation.replace("<", ">")) if "<" in relation else Signed(p, relation)


def farkas(algebra: Algebra, known: Sequence[Step]) -> Step | None:
    """FALSE. Each monomial is a real unknown, of which only the sign is known. A `!=` is ignored."""
    steps = [step for step in known if step.shows.relation != "!="]
    gaps = [signed(algebra.difference(step.shows), step.shows.relation) for step in steps]
    terms = dict.fromkeys(monomial for p, _ in gaps for monomial in p if monomial)
    signs = [(m, relation) for m in terms if (relation := RELATIONS.get(algebra.signs.of_term(m), "!=")) != "!="]
    if (weights := _absurdity([*gaps, *(signed({m: 1}, relation) for m, relation in signs)])) is None:
        return None
    needs = [steps[k] for k in weights if k < len(steps)]
    for monomial, relation in (signs[k - len(steps)] for k in weights if k >= len(steps)):
        needs.append(evident(relate(algebra.atoms.tree({monomial: mpq(1)}), relation)))
    return Step("combine", FALSE, tuple(map(exact, weights.values())), tuple(needs))


def _absurdity(known: Sequence[Signed]) -> dict[int, Rational] | None:
    """Whole weights under which these add up to a negative number, or to 0 with one that is strict."""
    columns: list[dict[Any, Rational]] = [
        {_STRICT: int(relation == ">")} | gap for gap, relation in (*known, Signed({(): 1}, ">"))
    ]
    free = [position for position, (_, relation) in enumerate(known) if relation == "="]
    if (weights := combination(columns, {_STRICT: 1}, free)) is None:
        return None
    weights.pop(len(known), None)
    size = polynomial.numeric_content(weights)
    return {position: weight / size for position, weight in weights.items()}
