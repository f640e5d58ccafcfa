"""Guesses at a potential: what the bound has to spare after k steps, and what the later steps draw on.

Most are the bound's own terms, with the present point in place of the first.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Reduce, call, number, walk
from lemmacheck.prove.sequences.quantities import added, alone, spelled
from lemmacheck.prove.sequences.recurrences import definition, instance_for, moved, offset, recurrences, tidy
from lemmacheck.prove.sequences.run import Run
from lemmacheck.prove.sequences.tails import of_the_terms
from lemmacheck.prove.steps import replaced
from lemmacheck.prove.terms import ONE, ZERO, constant, relate, shifted, surface, term_at

TWO = number(2)


def invariants(run: Run, starts: list[Expr]) -> Iterator[tuple[Link, Expr]]:
    """Relations at `k`, each with its potential. At the length, each is meant to imply the inequality."""
    smaller, larger = run.now(run.link.smaller), run.now(run.link.larger)
    for potential in starts:
        if run.is_tuned:
            yield from _shared_out(run, potential)
            continue
        if run.is_geometric:
            yield relate(start := run.at(potential, ZERO), "<=", larger), start
        yield relate(call("+", smaller, now := run.now(potential)), "<=", larger), now
        if not run.is_geometric and (share := _share(run, potential)):
            yield relate(call("+", call("*", share, smaller), now), "<=", larger), now
    for potential in of_the_terms(run) if not run.is_tuned else ():
        yield relate(call("+", smaller, potential), "<=", larger), potential


def of_the_start(run: Run) -> list[Expr]:
    """The potentials that the first point suggests. They still speak of the length, where the bound does."""
    return list(map(run.like_the_claim, dict.fromkeys(list(_from_the_bound(run)) or _from_step_sizes(run))))


def _share(run: Run, potential: Expr) -> Expr | None:
    """A bound such as C/(T + 4) owes its 4 to the end, and the steps give only k/(k + 4) of what it bounds."""
    simplest = run.quantities.simplest
    for c in list(run.quantities.of(potential).values())[: not run.sums]:
        start = simplest(run.at(simplest(call("/", ONE, c)), ZERO))
        if start != ZERO and run.length.name in c.free and not any(isinstance(n, Element) for n in walk(c)):
            return simplest(call("-", ONE, call("*", start, run.now(c))))
    return None


def _from_the_bound(run: Run) -> Iterator[Expr]:
    for first, names in _starts(run):
        point = _present(run, first)
        for present in (*_extrapolated(run, first, point), point):
            values = {name: replaced(value, first, point) for name, value in names.items()}
            if potential := _part(run.link.larger, values, run.length.name):
                yield _in_norms(potential, point, present)


def _starts(run: Run) -> Iterator[tuple[Element, dict[Expr, Expr]]]:
    """The first element of a sequence; and what stands for it in the bound, or for a function of it."""
    equations = [
        (replace(left, index=fact.link.ranges[0].lo) if fact.link.ranges else left, fact.link.right)
        for left, fact in recurrences(run.scope)
        if len(left.indices) == 1 and all(over.lo == over.hi for over in fact.link.ranges)
    ]
    plain = [link for link in run.scope.links if link.is_inequality and not link.ranges]
    named = walk(run.link.larger, *(link.smaller for link in plain))
    firsts = [*(left for left, _ in equations), *(node for node in named if isinstance(node, Element))]
    steering = frozenset().union(*(fact.link.right.free for _, fact in recurrences(run.scope)))
    firsts = sorted(dict.fromkeys(firsts), key=lambda first: first.sequence not in run.link.free)
    for first in [first for first in firsts if constant(first.index) is not None][:2]:
        names: dict[Expr, Expr] = {value: first for left, value in equations if left == first and value.free}
        for link in plain:
            inner = reduce(lambda node, pair: replaced(node, *pair), names.items(), link.smaller)
            if first in walk(inner) and link.larger.free and link.larger.free.isdisjoint(steering):
                names[link.larger] = inner
        yield first, names | {first: first}


def _present(run: Run, first: Element) -> Expr:
    """The element after as many steps as there are terms. Beyond the last one, that is its formula."""
    own = [n for n in surface(run.link.smaller) if isinstance(n, Element) and n.sequence == first.sequence]
    index: Expr = own[0].index if own else run.length
    for total, _ in run.sums[:1]:
        index = call("+", first.index, call("-", shifted(total.over.hi, 1), total.over.lo))
    element, inside = replace(first, index=run.now(index)), run.inside
    if (offset(element.index, run.k, run.attempt) or 0) <= 0 or definition(element, inside, run.attempt):
        return element
    for left, fact in recurrences(run.scope, first.sequence):
        if any(over.lo != over.hi for over in fact.link.ranges):
            return found[0].shows.right if (found := instance_for(element, left, fact, run.attempt)) else element
    return element


def _extrapolated(run: Run, first: Element, point: Expr) -> Iterator[Expr]:
    """With momentum, distances are taken from the point ahead that only a gradient moves."""
    if first.kind is not Kind.VECTOR or not isinstance(point, Element):
        return
    before = replace(point, index=tidy(shifted(point.index, -1), run.attempt))
    for left, fact in recurrences(run.scope):
        pair = [n for n in walk(fact.link.right) if isinstance(n, Element) and n.sequence == first.sequence]
        for each in pair if len(pair) == 2 and left.sequence != first.sequence else ():
            found = instance_for(point, each, fact, run.attempt)
            if found and (c := run.quantities.of(found[0].shows.right).get(frozenset([(before, 1)]))):
                yield call("+", point, call("*", _ahead(run, c), call("-", point, before)))


def _ahead(run: Run, coefficient: Expr) -> Expr:
    """For the momentum p/q, the sum of all that it will yet carry a step forward is p/(q - the next p).

    A linear rate uses up half of that.
    """
    beta = run.quantities.simplest(call("neg", coefficient))
    top, bottom = beta.args if isinstance(beta, Call) and beta.function == "/" else (beta, ONE)
    total = call("/", top, call("-", bottom, moved(top, run.k, shifted(run.k, 1), run.attempt)))
    return run.quantities.simplest(call("*", TWO, total) if run.is_geometric else total)


def _from_step_sizes(run: Run) -> Iterator[Expr]:
    """The squared distance to a point of the claim, over twice the step size."""
    if not run.sums:
        return
    weight, names = run.sums[0][1], surface(term_at(run.sums[0][0], run.k), run.link.smaller)
    targets = [n for n in walk(*names) if isinstance(n, Name) and n.kind is Kind.VECTOR and n.name in run.link.free]
    for first, _ in _starts(run):
        if first.kind is Kind.VECTOR:
            point = _present(run, first)
            step = definition(point, run.inside, run.attempt) if isinstance(point, Element) else None
            for size in _step_sizes(run, step.shows.right if step else point):
                c = run.quantities.simplest(call("/", weight, call("*", TWO, size)))
                yield from (call("*", c, call("^", Call("norm", (call("-", point, u),)), TWO)) for u in targets[:1])


def _step_sizes(run: Run, body: Expr) -> list[Expr]:
    moves = (n for n in walk(body) if isinstance(n, Call) and n.function == "-" and n.kind is Kind.VECTOR)
    return [c for move in moves for c in run.quantities.of(move.args[1]).values()][:1]


def _shared_out(run: Run, potential: Expr) -> Iterator[tuple[Link, Expr]]:
    """Only the sums are cut short. What the bound leaves for them is shared evenly among the steps."""
    terms = run.quantities.of_gap(run.link)
    sums = {p: s for p in terms if isinstance(s := alone(p), Reduce) and run.length.name in s.over.hi.free}
    for own in list(sums.values())[:1]:
        count = call("-", shifted(own.over.hi, 1), own.over.lo)
        empty = tidy(call("-", run.length, count), run.attempt)
        start = _at_the_start(run, potential, empty)
        cut = (call("*", terms[p], replace(s, over=replace(s.over, hi=run.now(s.over.hi)))) for p, s in sums.items())
        rest = call("-", added(spelled(p, c) for p, c in terms.items() if p not in sums), start)
        share = call("*", call("/", run.now(count), tidy(count, run.attempt)), rest)
        yield (
            run.quantities.relation(run.quantities.of(call("-", added([*cut, start, share]), potential))),
            potential,
        )


def _at_the_start(run: Run, potential: Expr, empty: Expr) -> Expr:
    for first, _ in _starts(run):
        potential = replaced(potential, _present(run, first), first)
    return moved(potential, run.k, empty, run.attempt)


def _part(node: Expr, values: Mapping[Expr, Expr], length: str) -> Expr | None:
    """The terms that hold one of these, with its value put in. A gap such as f(x0) - f(xs) is kept whole."""
    whole = reduce(lambda each, pair: replaced(each, *pair), sorted(values.items(), key=lambda p: -p[0].size), node)
    match node:
        case _ if whole == node or (isinstance(node, Reduce) and length in node.free):
            return None
        case Call("+" | "-" as sign, (a, b)) if node not in values:
            is_gap = sign == "-" and length not in node.free
            first, second = _part(a, values, length), _part(b, values, length)
            return whole if is_gap else call(sign, first or ZERO, second) if second else first
        case Call("*" | "/" as sign, (a, b)) if node not in values:
            first, second = _part(a, values, length), _part(b, values, length)
            return call(sign, first or a, second or b) if sign == "*" or not second else whole
    return whole


def _in_norms(node: Expr, old: Expr, new: Expr) -> Expr:
    norms = (part for part in walk(node) if isinstance(part, Call) and part.function == "norm")
    return reduce(lambda whole, part: replaced(whole, part, replaced(part, old, new)), norms, node)
