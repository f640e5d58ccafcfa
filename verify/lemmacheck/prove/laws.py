"""Instances of the replayer's laws, as facts."""

from functools import cache

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr, Name, Range, Reduce, substitute
from lemmacheck.prove.lemmas import HOLE, Lemma, lemmas_from
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import term_at
from lemmacheck.trusted.replay.citing import entries, known


def laws(id: str, /, *needs: Step, **values: Expr) -> list[Fact]:
    """One fact for each link. The value of a family is its element at `HOLE`.

    The `needs` prove hypotheses. Any other hypothesis is a condition of the fact; or, if it is a `forall`, a property
    or about every run, it is left to the replayer, which will ask for a proof of it.
    """
    facts, shown = [], {need.shows for need in needs}
    for lemma in _lemmas(id):
        when = () if lemma.has_expectation else lemma.obligations(values, frozenset())[1]
        conditions = tuple(link for link in when if link.left.kind.is_scalar and not link.ranges and link not in shown)
        facts.append(Fact(lemma.cited_at(values, frozenset(), needs), conditions))
    return facts


def law(id: str, /, *needs: Step, **values: Expr) -> Fact:
    """Of a law with one link."""
    (fact,) = laws(id, *needs, **values)
    return fact


def terms_of(node: Reduce, name: str = "a") -> dict[str, Expr]:
    """The values that make the `lo`, `hi` and a family of a law those of this sum, product, minimum or maximum."""
    return {"lo": node.over.lo, "hi": node.over.hi, name: term_at(node, HOLE)}


def families(over: Range, **bodies: Expr) -> dict[str, Expr]:
    """Likewise, for terms in the index of a range."""
    return {"lo": over.lo, "hi": over.hi} | {n: substitute(body, {over.index: HOLE}) for n, body in bodies.items()}


def summed_up(each: Step) -> Step:
    """From forall(i=lo..hi, a <= b) or `=`, the same of the sums. What is strict is weakened."""
    (over,), link = each.shows.ranges, each.shows
    if link.relation in "<>":
        each = _weakened(each)
    id = "sums-agree" if link.relation == "=" else "sums-compare"
    return law(id, each, **families(over, a=link.smaller, b=link.larger)).step


def averaged(pathwise: Step) -> Step:
    """From a relation on every run, the same of the means."""
    link = pathwise.shows
    id = "means-agree" if link.relation == "=" else "means-compare" + "-strictly" * (link.relation in "<>")
    return law(id, pathwise, X=link.smaller, Y=link.larger).step


def _weakened(each: Step) -> Step:
    (over,), link = each.shows.ranges, each.shows
    index = Name(over.index, kind=HOLE.kind)
    one = Step("specialise", Link((), link.smaller, "<=", link.larger), (index,), (each,))
    return Step("any", Link((over,), link.smaller, "<=", link.larger), (index,), (one,))


@cache
def _lemmas(id: str) -> list[Lemma]:
    return list(lemmas_from("law", id, known("law", id), entries("law")[id]["where"], None, frozenset()))
