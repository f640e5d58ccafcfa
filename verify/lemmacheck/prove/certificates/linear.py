"""Farkas' lemma: relations that contradict each other linearly have a weighted sum that shows it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.atoms import exact
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.polynomial import Monomial, Polynomial, Rational
from lemmacheck.prove.algebra.signs import RELATIONS
from lemmacheck.prove.certificates.simplex import MAX_WORK, combination
from lemmacheck.prove.terms import relate


class Part(NamedTuple):
    """The multiplier, times the gaps of the links at these positions, times the gap of `extra`."""

    multiplier: Expr  # not negative, unless a factor is an equation
    factors: tuple[int, ...]
    extra: Link | None  # evident from the signs in the scope


Refutation = list[Part]  # they add up to a negative number; or to 0, and one of them is positive


class Signed(NamedTuple):
    """A polynomial that is `>`, `>=` or `=` 0."""

    gap: Polynomial
    relation: str


def signed(p: Polynomial, relation: str) -> Signed:
    return Signed(polynomial.scaled(p, -1), relation.replace("<", ">")) if "<" in relation else Signed(p, relation)


def farkas(algebra: Algebra, links: Sequence[Link]) -> Refutation | None:
    """Each monomial is a real unknown, of which only the sign is known. A link with `!=` is ignored."""
    usable = [k for k, link in enumerate(links) if link.relation != "!="]
    known = [signed(algebra.difference(links[k]), links[k].relation) for k in usable]
    signs = signs_of_terms(algebra, (p for p, _ in known))
    if (weights := absurdity([*known, *(signed({m: 1}, relation) for m, relation in signs)])) is None:
        return None
    parts = []
    for position, weight in weights.items():
        if position < len(usable):
            parts.append(Part(exact(weight), (usable[position],), None))
        else:
            monomial, relation = signs[position - len(usable)]
            term = algebra.atoms.tree(polynomial.scaled(polynomial.constant(1), 1, monomial))
            parts.append(Part(exact(weight), (), relate(term, relation)))
    return parts


def signs_of_terms(algebra: Algebra, polynomials: Iterable[Polynomial]) -> list[tuple[Monomial, str]]:
    terms = dict.fromkeys(monomial for p in polynomials for monomial in p if monomial)
    return [(m, relation) for m in terms if (relation := RELATIONS.get(algebra.signs.of_term(m), "!=")) != "!="]


def absurdity(known: Sequence[Signed], max_work: int = MAX_WORK) -> dict[int, Rational] | None:
    """Whole weights under which these add up to a negative number, or to 0 with one that is strict."""
    columns: list[dict[Monomial | None, Rational]] = [
        {None: int(relation == ">"), **gap}  # type: ignore[dict-item]
        for gap, relation in (*known, Signed({(): 1}, ">"))
    ]
    target: dict[Monomial | None, Rational] = {None: 1}
    free = [position for position, (_, relation) in enumerate(known) if relation == "="]
    if (weights := combination(columns, target, free, max_work)) is None:
        return None
    weights.pop(len(known), None)
    size = polynomial.numeric_content(weights)
    return {position: weight / size for position, weight in weights.items()}
