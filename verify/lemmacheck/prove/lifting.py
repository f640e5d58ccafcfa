"""Facts about sums, from facts about what stands under them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Reduce, call
from lemmacheck.prove.evidence import Evidence
from lemmacheck.prove.factors import opaque
from lemmacheck.prove.laws import summed_up
from lemmacheck.prove.products import products
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import evident, for_any
from lemmacheck.prove.terms import WEAKENED, ZERO, relate, term_at

MAX_RANGES = 2
MAX_LIFTED = 120
LIFT_WORK = 1_500


def lifted(evidence: Evidence) -> list[Fact]:
    return list(_summed(evidence))


def _summed(evidence: Evidence) -> Iterator[Fact]:
    sums: dict[tuple[Expr, Expr], list[Reduce]] = defaultdict(list)
    for term in everywhere(evidence):
        if isinstance(term, Reduce) and term.function == "sum" and evidence.algebra.normal(term) == term:
            sums[term.over.lo, term.over.hi].append(term)
    for alike in list(sums.values())[:MAX_RANGES]:
        yield from _summed_like(alike, evidence)


def _summed_like(sums: list[Reduce], evidence: Evidence) -> Iterator[Fact]:
    over = replace(sums[0].over, index="k")
    inside, _ = evidence.goal.scope.enter(Link((over,), ZERO, "=", ZERO))
    index = inside.indices[-1]
    for fact in below(evidence, inside, [term_at(term, index) for term in sums], lambda link: index.name in link.free):
        weak = evident(replace(fact.link, relation=WEAKENED[fact.link.relation]), "", replace(fact.step, reason=""))
        step = summed_up(for_any([replace(over, index=index.name)], weak))
        yield Fact(replace(step, reason=f"{fact.step.reason}, summed"), is_cited=fact.is_cited)


def everywhere(evidence: Evidence) -> list[Expr]:
    return [term for term, conditions in evidence.terms.items() if () in conditions and term.kind.is_scalar]


def below(outer: Evidence, scope: Scope, bodies: Sequence[Expr], varies: Callable[[Link], bool]) -> Iterator[Fact]:
    """Facts without conditions that hold throughout `scope`, where the bodies have values."""
    attempt, whole = outer.attempt, bodies[0]
    for body in bodies[1:]:
        whole = call("+", whole, body)
    fixed = [term for term in opaque(outer.goal.link, attempt) if scope.is_fixed(term)]
    evidence = Evidence(outer.goal.then(relate(whole, ">="), scope), attempt, seeds=[*bodies, *fixed])
    multiples = next(products(evidence, evidence.facts, evidence.goal.link))
    facts = [f for f in dict.fromkeys((*evidence.facts, *multiples)) if f.link.relation != "!=" and varies(f.link)]
    for fact in [fact for fact in facts if not fact.when][:MAX_LIFTED]:
        attempt.solver.budget.charge(LIFT_WORK)
        yield fact
