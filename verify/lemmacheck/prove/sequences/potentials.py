"""Guesses at a potential: what the bound has to spare after k steps, and what the later steps draw on.

Most are the bound's own terms, with the present point in place of the first. The others come from the terms of a sum.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import chain

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Element, Expr, Kind, Name, Range, Reduce, call, number, walk
from lemmacheck.prove.analysis.primitives import difference, primitive
from lemmacheck.prove.kernel import Attempt
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.sequences.quantities import Quantities, added, alone, spelled
from lemmacheck.prove.sequences.recurrences import definition, instance_for, moved, offset, recurrences, tidy
from lemmacheck.prove.steps import replaced
from lemmacheck.prove.terms import ONE, ZERO, constant, gap, relate, shifted, surface, term_at

TWO = number(2)


@dataclass(frozen=True)
class Run:
    """An inequality about a length, and an index `k` for its prefixes."""

    link: Link
    length: Name
    over: Range
    scope: Scope
    attempt: Attempt

    def invariants(self) -> Iterator[tuple[Link, Expr]]:
        """Relations at `k`, each with its potential. At the length, each is meant to imply the inequality."""
        smaller, larger = self._now(self.link.smaller), self._now(self.link.larger)
        for potential in self.of_the_start:
            if self.is_tuned:
                yield from self._shared_out(potential)
                continue
            if self.is_geometric:
                yield relate(start := self._at(potential, ZERO), "<=", larger), start
            yield relate(call("+", smaller, now := self._now(potential)), "<=", larger), now
            if not self.is_geometric and (share := self._share(potential)):
                yield relate(call("+", call("*", share, smaller), now), "<=", larger), now
        guesses = chain(
            self._from_differences(), self._from_primitives(), self._from_the_other_sum(), self._from_last_terms()
        )
        for potential in map(self._like_the_claim, guesses) if not self.is_tuned else ():
            yield relate(call("+", smaller, potential), "<=", larger), potential

    @cached_property
    def of_the_start(self) -> list[Expr]:
        """The potentials that the first point suggests. They still speak of the length, where the bound does."""
        return list(map(self._like_the_claim, dict.fromkeys(list(self._from_the_bound()) or self._from_step_sizes())))

    @cached_property
    def is_geometric(self) -> bool:
        return any(map(self._quantities.grows, surface(self.link.larger)))

    @cached_property
    def is_bounded(self) -> bool:
        """A sum grows, and its bound does not."""
        return bool(self._sums) and self.length.name not in self.link.larger.free

    @cached_property
    def is_tuned(self) -> bool:
        """The run itself depends on the length, as it does with the step size 1/sqrt(T)."""
        given = (link for link in self.scope.links if link.relation == "=" and self.length.name in link.right.free)
        return any(link.left.kind is not Kind.INT and not isinstance(link.right, Reduce) for link in given)

    @cached_property
    def k(self) -> Name:
        return Name(self.over.index, kind=Kind.INT)

    @cached_property
    def _quantities(self) -> Quantities:
        return Quantities(self.scope, self.attempt, frozenset([self.length.name]))

    @cached_property
    def _inside(self) -> Scope:
        return self.scope.enter(Link((self.over,), ZERO, "=", ZERO))[0]

    @cached_property
    def _sums(self) -> list[tuple[Reduce, Expr]]:
        """Those that are to be bounded, with their weights."""
        terms = ((alone(product), c) for product, c in self._quantities.of(self.link.smaller).items())
        return [(s, c) for s, c in terms if isinstance(s, Reduce) and self.length.name in s.over.hi.free]

    def _at(self, node: Expr, index: Expr) -> Expr:
        return moved(node, self.length, index, self.attempt)

    def _now(self, node: Expr) -> Expr:
        return self._at(node, self.k)

    def _like_the_claim(self, potential: Expr) -> Expr:
        """In a claim about means, its mean."""
        if self.scope.is_fixed(potential) or not self.scope.is_fixed(*self.link.expressions):
            return potential
        return self._quantities.written(self._quantities.of(Call("E", (potential,))))

    def _share(self, potential: Expr) -> Expr | None:
        """A bound such as C/(T + 4) owes its 4 to the end, and the steps give only k/(k + 4) of what it bounds."""
        simplest = self._quantities.simplest
        for c in list(self._quantities.of(potential).values())[: not self._sums]:
            start = simplest(self._at(simplest(call("/", ONE, c)), ZERO))
            if start != ZERO and self.length.name in c.free and not any(isinstance(n, Element) for n in walk(c)):
                return simplest(call("-", ONE, call("*", start, self._now(c))))
        return None

    def _from_the_bound(self) -> Iterator[Expr]:
        for first, names in self._starts():
            point = self._present(first)
            for present in (*self._extrapolated(first, point), point):
                values = {name: replaced(value, first, point) for name, value in names.items()}
                if potential := _part(self.link.larger, values, self.length.name):
                    yield _in_norms(potential, point, present)

    def _starts(self) -> Iterator[tuple[Element, dict[Expr, Expr]]]:
        """The first element of a sequence; and what stands for it in the bound, or for a function of it."""
        equations = [
            (replace(left, index=fact.link.ranges[0].lo) if fact.link.ranges else left, fact.link.right)
            for left, fact in recurrences(self.scope)
            if len(left.indices) == 1 and all(over.lo == over.hi for over in fact.link.ranges)
        ]
        plain = [link for link in self.scope.links if link.is_inequality and not link.ranges]
        named = walk(self.link.larger, *(link.smaller for link in plain))
        firsts = [*(left for left, _ in equations), *(node for node in named if isinstance(node, Element))]
        steering = frozenset().union(*(fact.link.right.free for _, fact in recurrences(self.scope)))
        firsts = sorted(dict.fromkeys(firsts), key=lambda first: first.sequence not in self.link.free)
        for first in [first for first in firsts if constant(first.index) is not None][:2]:
            names: dict[Expr, Expr] = {value: first for left, value in equations if left == first and value.free}
            for link in plain:
                inner = reduce(lambda node, pair: replaced(node, *pair), names.items(), link.smaller)
                if first in walk(inner) and link.larger.free and link.larger.free.isdisjoint(steering):
                    names[link.larger] = inner
            yield first, names | {first: first}

    def _present(self, first: Element) -> Expr:
        """The element after as many steps as there are terms. Beyond the last one, that is its formula."""
        own = [n for n in surface(self.link.smaller) if isinstance(n, Element) and n.sequence == first.sequence]
        index: Expr = own[0].index if own else self.length
        for total, _ in self._sums[:1]:
            index = call("+", first.index, call("-", shifted(total.over.hi, 1), total.over.lo))
        element, inside = replace(first, index=self._now(index)), self._inside
        if (offset(element.index, self.k, self.attempt) or 0) <= 0 or definition(element, inside, self.attempt):
            return element
        for left, fact in recurrences(self.scope, first.sequence):
            if any(over.lo != over.hi for over in fact.link.ranges):
                return found[0].shows.right if (found := instance_for(element, left, fact, self.attempt)) else element
        return element

    def _extrapolated(self, first: Element, point: Expr) -> Iterator[Expr]:
        """With momentum, distances are taken from the point ahead that only a gradient moves."""
        if first.kind is not Kind.VECTOR or not isinstance(point, Element):
            return
        before = replace(point, index=tidy(shifted(point.index, -1), self.attempt))
        for left, fact in recurrences(self.scope):
            pair = [n for n in walk(fact.link.right) if isinstance(n, Element) and n.sequence == first.sequence]
            for each in pair if len(pair) == 2 and left.sequence != first.sequence else ():
                found = instance_for(point, each, fact, self.attempt)
                if found and (c := self._quantities.of(found[0].shows.right).get(frozenset([(before, 1)]))):
                    yield call("+", point, call("*", self._ahead(c), call("-", point, before)))

    def _ahead(self, coefficient: Expr) -> Expr:
        """For the momentum p/q, the sum of all that it will yet carry a step forward is p/(q - the next p).

        A linear rate uses up half of that.
        """
        beta = self._quantities.simplest(call("neg", coefficient))
        top, bottom = beta.args if isinstance(beta, Call) and beta.function == "/" else (beta, ONE)
        total = call("/", top, call("-", bottom, moved(top, self.k, shifted(self.k, 1), self.attempt)))
        return self._quantities.simplest(call("*", TWO, total) if self.is_geometric else total)

    def _from_step_sizes(self) -> Iterator[Expr]:
        """The squared distance to a point of the claim, over twice the step size."""
        if not self._sums:
            return
        weight, names = self._sums[0][1], surface(term_at(self._sums[0][0], self.k), self.link.smaller)
        targets = [
            n for n in walk(*names) if isinstance(n, Name) and n.kind is Kind.VECTOR and n.name in self.link.free
        ]
        for first, _ in self._starts():
            if first.kind is Kind.VECTOR:
                point = self._present(first)
                step = definition(point, self._inside, self.attempt) if isinstance(point, Element) else None
                for size in self._step_sizes(step.shows.right if step else point):
                    c = self._quantities.simplest(call("/", weight, call("*", TWO, size)))
                    yield from (call("*", c, call("^", Call("norm", (call("-", point, u),)), TWO)) for u in targets[:1])

    def _step_sizes(self, body: Expr) -> list[Expr]:
        moves = (n for n in walk(body) if isinstance(n, Call) and n.function == "-" and n.kind is Kind.VECTOR)
        return [c for move in moves for c in self._quantities.of(move.args[1]).values()][:1]

    def _shared_out(self, potential: Expr) -> Iterator[tuple[Link, Expr]]:
        """Only the sums are cut short. What the bound leaves for them is shared evenly among the steps."""
        terms = self._quantities.of_gap(self.link)
        sums = {p: s for p in terms if isinstance(s := alone(p), Reduce) and self.length.name in s.over.hi.free}
        for own in list(sums.values())[:1]:
            count = call("-", shifted(own.over.hi, 1), own.over.lo)
            empty = tidy(call("-", self.length, count), self.attempt)
            start = self._at_the_start(potential, empty)
            cut = (
                call("*", terms[p], replace(s, over=replace(s.over, hi=self._now(s.over.hi)))) for p, s in sums.items()
            )
            rest = call("-", added(spelled(p, c) for p, c in terms.items() if p not in sums), start)
            share = call("*", call("/", self._now(count), tidy(count, self.attempt)), rest)
            yield (
                self._quantities.relation(self._quantities.of(call("-", added([*cut, start, share]), potential))),
                potential,
            )

    def _at_the_start(self, potential: Expr, empty: Expr) -> Expr:
        for first, _ in self._starts():
            potential = replaced(potential, self._present(first), first)
        return moved(potential, self.k, empty, self.attempt)

    def _from_differences(self) -> Iterator[Expr]:
        """In w[t]*(r[t] - r[t+1]), what is taken away comes back in the next term."""
        for total, weight in self._sums[:1]:
            term = self._now(term_at(total, total.over.hi))
            if (taken := _taken_away(term)) and self.k.name in taken.free:
                yield taken if weight == ONE else call("*", self._now(weight), taken)

    def _from_primitives(self) -> Iterator[Expr]:
        """What the rest of the sum would come to: exactly, or as an integral in the index or in a running total."""
        for total, weight in self._sums[: self.is_bounded]:
            term, x = self._now(call("*", weight, term_at(total, total.over.hi))), Name("'x")
            for variable, gain in self._running(term):
                f = self._quantities.simplest(call("/", replaced(term, variable, x), gain))
                if self.k.name in f.free or any(isinstance(node, Element | Reduce) for node in walk(f)):
                    continue
                if variable == self.k and (whole := primitive(f, x.name, difference)):
                    yield call("neg", moved(whole, x, shifted(self.k, 1), self.attempt))
                elif whole := primitive(f, x.name):
                    yield call("neg", replaced(whole, x, variable))

    def _running(self, term: Expr) -> Iterator[tuple[Expr, Expr]]:
        """What grows from step to step, each with its last gain."""
        yield self.k, ONE
        for node in surface(term):
            if isinstance(node, Reduce) and node.function == "sum" and node.over.hi == self.k:
                yield node, term_at(node, self.k)
            elif isinstance(node, Element) and (step := definition(node, self._inside, self.attempt)):
                before = replace(node, index=tidy(shifted(node.index, -1), self.attempt))
                yield node, call("-", step.shows.right, before)

    def _from_last_terms(self) -> Iterator[Expr]:
        """The tail of a sum is about its last term, times a number if they fall geometrically, or else times k."""
        for total, weight in self._sums[:1]:
            if any(isinstance(n, Call) and n.function in (APPLY, "dot", "norm") for n in walk(total)):
                return
            term, spare = (
                self._now(call("*", weight, term_at(total, total.over.hi))),
                self._at(gap(self.link), self.over.lo),
            )
            for shape in (call("*", self.k, term), term):
                tight = self._quantities.simplest(call("/", spare, moved(shape, self.k, self.over.lo, self.attempt)))
                plain = [tight] * self._quantities.is_coefficient(tight)
                for c in (*plain, *self._memories(), TWO, ONE, number(Fraction(1, 2))):
                    yield self._quantities.written(self._quantities.of(call("*", c, shape)))

    def _from_the_other_sum(self) -> Iterator[Expr]:
        """Where a term speaks of two neighbours, half of the last term of the bound is kept for the next."""
        terms = ((alone(product), c) for product, c in self._quantities.of(self.link.larger).items() if self._sums)
        for total, c in terms:
            if isinstance(total, Reduce) and total.over.hi != self._sums[0][0].over.hi:
                yield self._now(call("/", call("*", c, term_at(total, total.over.hi)), TWO))

    def _memories(self) -> Iterator[Expr]:
        """r + r^2 + ..., where a recurrence keeps r times the element before."""
        for left, fact in recurrences(self.scope):
            for product, r in self._quantities.of(fact.link.right).items():
                own = alone(product)
                if isinstance(own, Element) and own.sequence == left.sequence and r.free and r.free <= self.scope.names:
                    yield call("/", r, call("-", ONE, r))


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
