"""Premises, declared facts and `forall` hypotheses in one shape, and the substitution that gives their instances."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import is_

from lemmacheck.language.scope import BUILT_IN
from lemmacheck.language.statement import Link, Statement, Variable
from lemmacheck.language.tree import (
    Call,
    Element,
    Expr,
    Kind,
    Lambda,
    Name,
    Range,
    Reduce,
    element,
    fresh,
    map_children,
    substitute,
    walk,
)
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import Head, has_expectation, head, relate
from lemmacheck.settings import transfer
from lemmacheck.trusted.replay import citing
from lemmacheck.trusted.replay.replay import CITING

HOLE, ROW = Name("#0", kind=Kind.INT), Name("#00", kind=Kind.INT)

Binding = Mapping[str, Expr]
"""A value for each variable and index. That of a sequence is its element at the index `HOLE`, or `ROW, HOLE`."""


@dataclass(frozen=True, eq=False)
class Lemma:
    """For all values of the variables that meet the hypotheses, the fact has a value and holds."""

    fact: Fact
    variables: tuple[Variable, ...] = ()
    hypotheses: tuple[Link, ...] = ()
    definitions: tuple[Link, ...] = ()  # of the variables that were `let` sequences; these hold on every run
    meanings: tuple[tuple[str, Expr], ...] = ()  # for names of its setting that mean something else in ours
    cited: bool = False  # the claim `uses` it, so it is likely to matter

    @cached_property
    def unknowns(self) -> dict[str, Kind]:
        """All that a binding must give, with the kind that each must have."""
        kinds = {variable.name: variable.kind for variable in self.variables}
        return kinds | {over.index: Kind.INT for over in self.fact.link.ranges}

    @cached_property
    def sequences(self) -> frozenset[str]:
        return frozenset(v.name for v in self.variables if v.bounds)

    @cached_property
    def heads(self) -> frozenset[Head]:
        """The functions and sequences of a setting that it speaks of."""
        heads = filter(None, map(head, walk(self.fact.link.left, self.fact.link.right)))
        return frozenset(
            (kind, name) for kind, name in heads if name.isidentifier() and name not in (*BUILT_IN, *self.sequences)
        )

    @cached_property
    def has_expectation(self) -> bool:
        return has_expectation(self.fact.link, *self.demands)

    @cached_property
    def demands(self) -> tuple[Link, ...]:
        return (*self.hypotheses, *self.definitions)

    @cached_property
    def borrowed(self) -> frozenset[str]:
        """The names that it takes from the scope."""
        return self.fact.link.free.union(*(link.free for link in self.demands)) - self.unknowns.keys()

    def hole(self, name: str) -> str:
        """The name that may be free in the value of this unknown, beside those of the scope."""
        return HOLE.name if name in self.sequences else ""

    def conclusion(self, binding: Binding, taken: frozenset[str]) -> tuple[tuple[Link, ...], Link]:
        """The conditions that the indices are in range, and the relation there."""
        put, link = _Substitution({**dict(self.meanings), **binding}, self.sequences, taken), self.fact.link
        ends = ((put(over.lo), binding[over.index], put(over.hi)) for over in link.ranges)
        conditions = tuple(part for lo, i, hi in ends for part in (relate(lo, "<=", i), relate(i, "<=", hi)))
        return conditions, relate(put(link.left), link.relation, put(link.right))

    def cited_at(self, binding: Binding, taken: frozenset[str], needs: Iterable[Step] = ()) -> Step:
        """The whole link, `forall` and all, at these values of the variables."""
        own = {variable.name: binding[variable.name] for variable in self.variables}
        if self.fact.step.rule not in CITING:
            return self.fact.step
        shows = _Substitution({**dict(self.meanings), **own}, self.sequences, taken).link(self.fact.link)
        terms = (
            reduce(lambda body, index: Lambda(index, body), (HOLE, ROW)[: len(v.shape)], own[v.name])
            for v in self.variables
        )
        return replace(self.fact.step, shows=shows, terms=tuple(terms), needs=tuple(needs))

    def obligations(self, binding: Binding, taken: frozenset[str]) -> tuple[list[Link], list[Link]]:
        """Links that must have values, so that the variables have; and the `demands`."""
        own = {variable.name: binding[variable.name] for variable in self.variables}
        put = _Substitution({**dict(self.meanings), **own}, self.sequences, taken)
        values = []
        for variable in self.variables:
            if variable.bounds and not variable.across:
                one = Element(variable.name, Name("i'", kind=Kind.INT), kind=variable.kind)
                values.append(put.link(Link((Range("i'", *variable.bounds),), one, "=", one)))
            elif not variable.bounds:
                values.append(relate(own[variable.name], "=", own[variable.name]))
        return values, list(map(put.link, self.demands))


def lemmas_from(
    rule: str, id: str, statement: Statement, reason: str, setting: str | None, names: frozenset[str]
) -> Iterator[Lemma]:
    """One for each link of a law, a premise or a declared fact, if it carries over to a goal in this setting."""
    carried, variables = transfer.carry(statement, setting), citing.unknowns(statement, setting)
    if carried is None or variables is None:
        return
    definitions = []
    for piece in statement.pieces:
        indices = (Name(over.index, kind=Kind.INT) for over in piece.ranges)
        kind = Kind.REAL if piece.body.kind.is_scalar else piece.body.kind
        definitions.append(Link(piece.ranges, element(piece.sequence, *indices, kind=kind), "=", piece.body))
    for link in statement.links:
        # An O(...) is proved only with the constant 1, so its link holds as it stands.
        fact = Fact(Step(rule, apart(link, names), name=id, reason=reason), is_cited=rule == "premise")
        yield Lemma(fact, variables, carried.hypotheses, tuple(definitions), carried.meanings, rule == "premise")


def apart(link: Link, names: frozenset[str]) -> Link:
    """With indices that hide none of these names."""
    return _Substitution({}, frozenset(), names | link.free).link(link)


@dataclass(frozen=True)
class _Substitution:
    """Simultaneous, with every index renamed so that it captures nothing."""

    values: Binding
    sequences: frozenset[str]
    taken: frozenset[str]

    def __call__(self, node: Expr) -> Expr:
        match node:
            case Name(name):
                return self.values.get(name, node)
            case Element(sequence) if sequence in self.sequences:
                indices = zip((HOLE.name, ROW.name), map(self, reversed(node.indices)), strict=False)
                return substitute(self.values[sequence], dict(indices))
            case Lambda(parameter, body):
                renamed, inside = self._enter(Range(parameter.name, HOLE, HOLE), body.free, parameter.kind)
                return Lambda(Name(renamed.index, kind=parameter.kind), inside(body))
            case Reduce(_, over, body):
                renamed, inside = self._enter(over, body.free)
                return replace(node, over=renamed, body=inside(body))
            case Call(_, args):  # what does not change stays the same object, which every cache then finds at once
                new = tuple(map(self, args))
                return node if all(map(is_, new, args)) else Call(node.function, new, kind=node.kind)
        return map_children(node, self)

    def link(self, link: Link) -> Link:
        inside, ranges = self, []
        for over in link.ranges:
            renamed, inside = inside._enter(over, link.free)
            ranges.append(renamed)
        return Link(tuple(ranges), inside(link.left), link.relation, inside(link.right))

    def _enter(self, over: Range, free: frozenset[str], kind: Kind = Kind.INT) -> tuple[Range, _Substitution]:
        taken = self.taken.union(free - {over.index}, *(value.free for value in self.values.values()))
        index = Name(fresh(over.index, taken), kind=kind)
        inside = _Substitution({**self.values, over.index: index}, self.sequences - {over.index}, self.taken)
        return Range(index.name, self(over.lo), self(over.hi)), inside
