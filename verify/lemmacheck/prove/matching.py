"""Guesses at the instances of a lemma that bear on some terms. Nothing here is trusted: any instance is true."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice, product

from lemmacheck.language.algebra import offset
from lemmacheck.language.tree import Call, Element, Expr, Kind, Name, Number, Reduce, call, substitute, walk
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.lemmas import HOLE, Binding, Lemma
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.terms import ONE, Head, head, shifted, short_range

MAX_CANDIDATES = 10  # for one variable
MAX_NODES = 1_200  # in all the instances of one lemma that are looked at

_ODD = ("norm", "dual")  # their arguments are known only up to sign

Matches = dict[tuple[Expr, Expr], list[tuple[str, Expr]]]
"""For a part of a lemma and a term, the values of unknowns that give the one the shape of the other."""


class Pool:
    """The terms that have been met, with all their parts. The earlier one was met, the more it counts."""

    def __init__(self, scope: Scope, algebra: Algebra) -> None:
        self.scope, self.algebra = scope, algebra
        self.weights: dict[Expr, float] = {}
        self.by_head: dict[Head | None, list[Expr]] = defaultdict(list)

    def add(self, roots: Iterable[Expr], weight: float) -> None:
        for node in walk(*(root for root in roots if root not in self.weights)):
            if node not in self.weights:
                self.weights[node] = weight
                self.by_head[head(node)].append(node)

    def has_most(self, heads: frozenset[Head]) -> bool:
        return 2 * sum(bool(self.by_head[each]) for each in heads) >= len(heads)

    def is_closed(self, node: Expr) -> bool:
        return node.free <= self.scope.names


def bindings(lemma: Lemma, pool: Pool, matches: Matches) -> Iterator[Binding]:
    """The likeliest first. `matches` may be kept for this lemma, wherever the scope has the same names."""
    votes = _Votes(lemma, pool, matches)
    choices = [votes.candidates(name, kind) for name, kind in lemma.unknowns.items()]
    ranks = sorted(islice(product(*(range(len(choice)) for choice in choices)), 2_000), key=sum)
    link = lemma.fact.link
    for rank in ranks[: max(8, MAX_NODES // (link.left.size + link.right.size))]:
        yield {name: choice[k] for name, choice, k in zip(lemma.unknowns, choices, rank, strict=True)}


class _Votes:
    """Wherever a part of the lemma has the shape of a term, the values that it would take get that many votes."""

    def __init__(self, lemma: Lemma, pool: Pool, matches: Matches) -> None:
        self.lemma, self.pool, self.unknowns, self.matches = lemma, pool, lemma.unknowns, matches
        self.votes: dict[str, dict[Expr, float]] = defaultdict(dict)
        link = lemma.fact.link
        for pattern in walk(link.left) if lemma.fact.defines else walk(link.left, link.right):
            if not pattern.free.isdisjoint(self.unknowns) and not isinstance(pattern, Name):
                self._poll(pattern)
        for hypothesis, given in product(lemma.demands, pool.scope.links):
            if (hypothesis.relation, len(hypothesis.ranges)) == (given.relation, len(given.ranges)) and given.ranges:
                bound = {ours.index: theirs.index for ours, theirs in zip(hypothesis.ranges, given.ranges, strict=True)}
                self._vote(call("-", hypothesis.left, hypothesis.right), call("-", given.left, given.right), bound, 1)

    @cached_property
    def _shares_names(self) -> bool:
        """Two claims about a setting mean one number by one name; so do two that agree in all their names."""
        if self.lemma.sequences:
            return False
        return bool(self.lemma.heads) or (
            len(self.unknowns) > 2 and all(any(self._namesakes(n)) for n in self.unknowns)
        )

    def candidates(self, name: str, kind: Kind) -> list[Expr]:
        voted = sorted(self.votes[name], key=lambda value: -self.votes[name][value])
        found: dict[Expr, Expr] = {}
        if kind.is_scalar and self._shares_names and (same := list(self._namesakes(name))):
            return [value for value in same if value.kind.fits(kind)]
        for value in (*self._namesakes(name), *voted, *self._fallbacks(name, kind)):
            if value.kind.fits(kind) and self.pool.scope.has_term(value, self.lemma.hole(name)):
                found.setdefault(self.pool.algebra.normal(value), value)
        is_listed = any(over.index == name and short_range(over) for over in self.lemma.fact.link.ranges)
        return list(found.values())[: None if is_listed else MAX_CANDIDATES]

    def _namesakes(self, name: str) -> Iterator[Expr]:
        statement, leaf = self.pool.scope.statement, self.pool.scope.leaves.get(name)
        if name in self.lemma.sequences:
            yield from [replace(leaf, index=HOLE)] if isinstance(leaf, Element) else []
        elif any(variable.name == name for variable in self.lemma.variables):
            if isinstance(leaf, Name) and (
                leaf in self.pool.weights or any(v.name == name for v in statement.variables)
            ):
                yield leaf
            yield from [statement.shorthands[name]] if name in statement.shorthands else []

    def _fallbacks(self, name: str, kind: Kind) -> Iterator[Expr]:
        for over in self.lemma.fact.link.ranges:
            if over.index == name:
                yield from () if self.lemma.fact.defines else (*self.pool.scope.indices, over.hi, over.lo)
                yield from short_range(over) or ()
                return
        if name not in self.lemma.fact.link.free:  # any value will do, if the hypotheses let it
            yield ONE if kind.is_scalar else Name("centre", kind=Kind.INNER)
        if kind is Kind.INT:
            yield from (term.over.hi for term in self.pool.weights if isinstance(term, Reduce))
        elif kind in (Kind.POINT, Kind.INNER):
            yield from (term for term in self.pool.weights if not term.kind.is_scalar)

    def _poll(self, pattern: Expr) -> None:
        is_arithmetic = isinstance(pattern, Call) and not pattern.function.isalpha()
        if is_arithmetic and pattern.size <= 3 and pattern.kind is not Kind.REAL:
            return
        for term in self.pool.by_head[head(pattern)]:
            self._vote(pattern, term, {}, self.pool.weights[term])

    def _vote(self, pattern: Expr, term: Expr, bound: Mapping[str, str], weight: float) -> None:
        if (found := self.matches.get((pattern, term))) is None or bound:
            found = []
            found = found if self._match(pattern, term, bound, found) else []
            if not bound:
                self.matches[pattern, term] = found
        for name, value in found:
            self.votes[name][value] = self.votes[name].get(value, 0) + weight * pattern.size

    def _match(self, pattern: Expr, term: Expr, bound: Mapping[str, str], found: list[tuple[str, Expr]]) -> bool:
        match pattern, term:
            case _ if pattern.kind is Kind.INT and not isinstance(pattern, Number):
                for name in pattern.free & self.unknowns.keys():
                    if term.kind is Kind.INT and (shift := offset(pattern, name)) is not None:
                        found.append((name, self.pool.algebra.normal(shifted(term, -shift))))
                return term.kind is Kind.INT
            case Name(name), _ if name in self.unknowns:
                found.append((name, term))
                return term.kind.fits(self.unknowns[name]) and self.pool.is_closed(term)
            case Element(name, Name(index)), _ if name in self.lemma.sequences and index in bound:
                found.append((name, substitute(term, {bound[index]: HOLE})))
                return term.kind.is_scalar
            case Element(name), _ if name in self.lemma.sequences:
                return term.kind.is_scalar and self._match_element(pattern, term, found)
            case Reduce(), Reduce() if head(pattern) == head(term):
                self._match(pattern.over.lo, term.over.lo, bound, found)
                self._match(pattern.over.hi, term.over.hi, bound, found)
                return self._match(pattern.body, term.body, {**bound, pattern.over.index: term.over.index}, found)
            case Call(function, (Name(name),)), Call(other, (value,)) if function == other in _ODD:
                found += [(name, value), (name, call("neg", value))] if name in self.unknowns else []
                return True
            case _ if head(pattern) and head(pattern) == head(term) and len(pattern.children) == len(term.children):
                return all(
                    self._match(a, b, bound, found) for a, b in zip(pattern.children, term.children, strict=True)
                )
        return pattern == term

    def _match_element(self, pattern: Element, term: Expr, found: list[tuple[str, Expr]]) -> bool:
        if isinstance(term, Element):
            found.append((pattern.sequence, Element(term.sequence, HOLE)))
            self._match(pattern.index, term.index, {}, found)
        return True
