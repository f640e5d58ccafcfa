"""Facts multiplied through, so that linear arithmetic can reach a goal that is not linear.

Where a term of a fact divides a term that is wanted, the whole fact is multiplied by the quotient.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Element, Name, call
from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.polynomial import Monomial
from lemmacheck.prove.algebra.signs import NON_NEGATIVE, POSITIVE
from lemmacheck.prove.evidence import Evidence
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import multiplied
from lemmacheck.prove.terms import WEAKENED, map_sides, relate
from lemmacheck.typeset.text import text

ROUNDS = 4
MAX_PRODUCTS = 70  # in one round
PRODUCT_WORK = 200


def products(evidence: Evidence, facts: Sequence[Fact], goal: Link) -> Iterator[list[Fact]]:
    """Round by round. Each round wants the terms that the last one brought in."""
    algebra = evidence.algebra
    by_atom: dict[int, list[tuple[Monomial, Fact]]] = {}
    for fact in facts:
        for monomial in algebra.difference(fact.link) if fact.link.relation != "!=" and fact.link.free else ():
            for atom, _ in monomial[-1:]:
                by_atom.setdefault(atom, []).append((monomial, fact))
    wanted, done = list(algebra.difference(goal)), set[tuple[Fact, Monomial]]()
    seen = set(wanted)
    for _ in range(ROUNDS):
        found: list[Fact] = []
        pairs = [(target, *pair) for target in wanted for atom, _ in target for pair in by_atom.get(atom, ())]
        for target, monomial, fact in sorted(pairs, key=lambda pair: _priority(pair[1], pair[2], evidence)):
            if len(found) >= MAX_PRODUCTS or not _divides(monomial, target, evidence):
                continue
            if (fact, factor := polynomial.times(target, polynomial.raised(monomial, -1))) not in done:
                done.add((fact, factor))
                found += _multiplied(fact, factor, evidence) if factor else [fact]
        evidence.attempt.solver.budget.charge(PRODUCT_WORK * len(found))
        yield found
        links = (link for fact in found for link in (fact.link, *fact.when))
        wanted = [m for m in dict.fromkeys(m for link in links for m in algebra.difference(link)) if m not in seen]
        seen.update(wanted)
        if not wanted:
            return


def _priority(monomial: Monomial, fact: Fact, evidence: Evidence) -> tuple[bool, bool, int]:
    """Opaque terms say more than variables, and premises more than rules."""
    trees = evidence.algebra.atoms.trees
    is_plain = not any(trees[atom].children and trees[atom].free for atom, _ in monomial)
    return is_plain, not (fact.is_assumed or fact.is_cited), len(fact.when)


def _divides(monomial: Monomial, target: Monomial, evidence: Evidence) -> bool:
    """The target has each factor of `monomial`; or it has an opaque one, and lacks only variables and elements."""
    exponents, trees = dict(target), evidence.algebra.atoms.trees
    missing = [atom for atom, exponent in monomial if exponents.get(atom, 0) / exponent < 1]
    has_opaque = any(trees[atom].children and trees[atom].free for atom, _ in monomial if atom not in missing)
    inner = evidence.algebra.atoms.inner
    return not missing or (has_opaque and all(a in inner or isinstance(trees[a], Name | Element) for a in missing))


def _multiplied(fact: Fact, factor: Monomial, evidence: Evidence) -> list[Fact]:
    algebra, link = evidence.algebra, fact.link
    when = list(fact.when)
    for atom, exponent in factor:
        tree, sign = algebra.atoms.trees[atom], algebra.signs.of_atom(atom)
        # The atom must have a value, either where the fact has one or under conditions that are then added.
        if atom not in polynomial.atoms_of(algebra.difference(link)):
            if tree not in evidence.terms:
                return []
            when += evidence.terms[tree][-1]
        is_free = exponent.denominator == 1 and (link.relation == "=" or exponent % 2 == 0)
        if exponent < 0 and sign != POSITIVE:
            when.append(relate(tree, "!=" if is_free else ">"))
        elif not (is_free or sign <= NON_NEGATIVE):
            when.append(relate(tree, ">="))
    relation = link.relation if algebra.signs.of_term(factor) == POSITIVE else WEAKENED[link.relation]
    multiplier = algebra.atoms.tree({factor: polynomial.constant(1)[()]})
    product = replace(map_sides(link, lambda side: call("*", multiplier, side)), relation=relation)
    written = evidence.attempt.once((text, multiplier), lambda: text(multiplier))
    step = multiplied(product, multiplier, replace(fact.step, reason=""), f"{fact.step.reason}, times {written}")
    return [Fact(step, tuple(dict.fromkeys(when)), is_cited=fact.is_cited)]
