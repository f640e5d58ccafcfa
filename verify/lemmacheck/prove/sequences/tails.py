"""Potentials from the terms of a sum: guesses at what its later terms can still come to."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from lemmacheck.language.tree import APPLY, Call, Element, Expr, Name, Reduce, call, number, walk
from lemmacheck.prove.analysis.primitives import difference, primitive
from lemmacheck.prove.sequences.quantities import alone
from lemmacheck.prove.sequences.recurrences import definition, moved, recurrences, tidy
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.steps import replaced
from lemmacheck.prove.terms import ONE, gap, shifted, surface, term_at

TWO = number(2)


def of_the_terms(run: Run) -> Iterator[Expr]:
    sources = (_from_differences, _from_primitives, _from_the_other_sum, _from_last_terms)
    return (run.like_the_claim(potential) for source in sources for potential in source(run))


def _from_differences(run: Run) -> Iterator[Expr]:
    """In w[t]*(r[t] - r[t+1]), what is taken away comes back in the next term."""
    for total, weight in run.sums[:1]:
        term = run.now(term_at(total, total.over.hi))
        if (taken := _taken_away(term)) and run.k.name in taken.free:
            yield taken if weight == ONE else call("*", run.now(weight), taken)


def _from_primitives(run: Run) -> Iterator[Expr]:
    """What the rest of the sum would come to: exactly, or as an integral in the index or in a running total."""
    for total, weight in run.sums[: run.is_bounded]:
        term, x = run.now(call("*", weight, term_at(total, total.over.hi))), Name("'x")
        for variable, gain in _running(run, term):
            f = run.quantities.simplest(call("/", replaced(term, variable, x), gain))
            if run.k.name in f.free or any(isinstance(node, Element | Reduce) for node in walk(f)):
                continue
            if variable == run.k and (whole := primitive(f, x.name, difference)):
                yield call("neg", moved(whole, x, shifted(run.k, 1), run.attempt))
            elif whole := primitive(f, x.name):
                yield call("neg", replaced(whole, x, variable))


def _running(run: Run, term: Expr) -> Iterator[tuple[Expr, Expr]]:
    """What grows from step to step, each with its last gain."""
    yield run.k, ONE
    for node in surface(term):
        if isinstance(node, Reduce) and node.function == "sum" and node.over.hi == run.k:
            yield node, term_at(node, run.k)
        elif isinstance(node, Element) and (step := definition(node, run.inside, run.attempt)):
            before = replace(node, index=tidy(shifted(node.index, -1), run.attempt))
            yield node, call("-", step.shows.right, before)


def _from_the_other_sum(run: Run) -> Iterator[Expr]:
    """Where a term speaks of two neighbours, half of the last term of the bound is kept for the next."""
    terms = ((alone(product), c) for product, c in run.quantities.of(run.link.larger).items() if run.sums)
    for total, c in terms:
        if isinstance(total, Reduce) and total.over.hi != run.sums[0][0].over.hi:
            yield run.now(call("/", call("*", c, term_at(total, total.over.hi)), TWO))


def _from_last_terms(run: Run) -> Iterator[Expr]:
    """The tail of a sum is about its last term, times a number if they fall geometrically, or else times k."""
    for total, weight in run.sums[:1]:
        if any(isinstance(n, Call) and n.function in (APPLY, "dot", "norm") for n in walk(total)):
            return
        term, spare = (
            run.now(call("*", weight, term_at(total, total.over.hi))),
            run.at(gap(run.link), run.over.lo),
        )
        for shape in (call("*", run.k, term), term):
            tight = run.quantities.simplest(call("/", spare, moved(shape, run.k, run.over.lo, run.attempt)))
            plain = [tight] * run.quantities.is_coefficient(tight)
            for c in (*plain, *_memories(run), TWO, ONE, number(Fraction(1, 2))):
                yield run.quantities.written(run.quantities.of(call("*", c, shape)))


def _memories(run: Run) -> Iterator[Expr]:
    """r + r^2 + ..., where a recurrence keeps r times the element before."""
    for left, fact in recurrences(run.scope):
        for product, r in run.quantities.of(fact.link.right).items():
            own = alone(product)
            if isinstance(own, Element) and own.sequence == left.sequence and r.free and r.free <= run.scope.names:
                yield call("/", r, call("-", ONE, r))


def _taken_away(node: Expr) -> Expr | None:
    match node:
        case Call("-", (a, b)) if a.free == b.free and a.children:
            return b
        case Call("+", (a, b)):
            return _taken_away(a) or _taken_away(b)
        case Call("*" | "/" as sign, (a, b)) if taken := _taken_away(a):
            return call(sign, taken, b)
        case Call("*", (a, b)) if taken := _taken_away(b):
            return call("*", a, taken)
        case Reduce("sum", _, body) if taken := _taken_away(body):
            return replace(node, body=taken)
    return None
