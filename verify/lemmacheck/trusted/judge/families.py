"""An evaluation with families of one or two indices, elements of any kind, and paths.

The path is one more index, which every random name reads. A table is keyed by a tuple: the path if the name is random,
and then its indices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache
from typing import Any

from lemmacheck.language.objects import FOLLOWS, Object
from lemmacheck.language.statement import PATH, PROBABILITIES, Input, Piece, Stage, Statement, is_random
from lemmacheck.language.tree import Call, Element, Expr, Name, Range, number
from lemmacheck.trusted.judge.chance import Chance, Column
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.evaluation import Evaluation, Table, Thunk, applied_to
from lemmacheck.trusted.judge.linear import Linear
from lemmacheck.trusted.judge.reals import NoValue, Reals, Undefined, Unsettled
from lemmacheck.typeset.text import text

Key = tuple[int, ...]
Known = Mapping[tuple[str, Key], Any]  # the elements that follow from equations


class Pending(Unsettled):
    """An element that is to follow from an equation."""


class FamilyEvaluation(Evaluation):
    def __init__(self, statement: Statement, input: Input, reals: Reals, known: Known | None = None) -> None:
        super().__init__(statement, input, reals)
        self.linear, self.known = Linear(reals), known or {}
        self.chance = Chance(self.linear, input.get(PROBABILITIES, (Fraction(1),)))
        self.every_path = Range(PATH, number(1), number(len(self.chance.paths)))
        self.integers[PATH] = 1
        self._groups_at = cache(self._known_at)

    def table(self, name: str) -> Table:
        return self._table(name)

    def key(self, node: Name | Element) -> Callable[[], Key]:
        name, indices = (node.name, ()) if isinstance(node, Name) else (node.sequence, node.indices)
        path = [lambda: self.integers[PATH]] * (name in self.statement.random)
        parts = [*path, *map(self.integer, indices)]
        return lambda: tuple([part() for part in parts])

    def instances(self, ranges: Sequence[Range]) -> Iterator[Key]:
        """While each is yielded, the indices have its values."""
        if not ranges:
            yield ()
            return
        span = self.span(ranges[0].lo, ranges[0].hi)
        self._spend(max(0, span.stop - span.start))
        with self._keeping(ranges[0].index):
            for at in span:
                check_time()
                self.integers[ranges[0].index] = at
                yield from ((at, *rest) for rest in self.instances(ranges[1:]))

    def revise(self, name: str, at: int, value: Fraction) -> None:
        self._table(name)[at,] = self.reals.number(value)

    @contextmanager
    def _keeping(self, *indices: str) -> Iterator[None]:
        outer = {index: self.integers.get(index, 0) for index in indices}
        try:
            yield
        finally:
            self.integers.update(outer)

    def _moving(self, names: frozenset[str]) -> list[str]:
        return super()._moving(names if names.isdisjoint(self.statement.random) else names | {PATH})

    def faults(self) -> list[NoValue]:
        faults: list[NoValue] = []
        with self._keeping(PATH):
            for path in self.chance.paths:
                self.integers[PATH] = path + 1
                faults += super().faults()
        return faults

    def _compile(self, node: Expr) -> Thunk:
        match node:
            case Name(name) if name in self._variables and name not in self.integers:
                return self._element(node)
            case Call("E", (body, *time)):
                return self._mean(node, body, self.integer(time[0]) if time else None)
            case Call("uniform" | "independent", _):
                check = self._uniformity if node.function == "uniform" else self._independence
                return self._for_any_path(node, applied_to(lambda: self.reals.number(check(*node.args)), [], node))
        return super()._compile(node)

    def _element(self, node: Name | Element) -> Thunk:
        table, key = self._table(node.name if isinstance(node, Name) else node.sequence), self.key(node)

        def element() -> Any:
            found = table.get(at := key())
            if found is None:
                indices = at[-len(node.indices) :] if isinstance(node, Element) else ()
                raise Undefined(f"{text(node)}: there is no element {', '.join(map(str, indices))}")
            if isinstance(found, NoValue):
                raise found.with_traceback(None)
            return found

        return element

    def _given(self, name: str) -> Table:
        variable, table = self._variables[name], {(): self.input[name]}
        firsts = [1] * variable.is_random + [self.integer(lo)() for lo, _ in variable.shape]
        for first in firsts:
            table = {(*key, at): part for key, whole in table.items() for at, part in enumerate(whole, first)}  # type: ignore[misc]
        pending = Pending(f"an element of {name} is left to an equation, and none gives it")
        return {
            key: self.known.get((name, key), pending)
            if value is FOLLOWS or value == FOLLOWS
            else self._converted(value)
            for key, value in table.items()
        }

    def _converted(self, value: Any) -> Any:
        return value if isinstance(value, Object) else self.linear.of(value)

    def _define(self, stage: Stage) -> None:
        for piece in stage:
            self._tables.setdefault(piece.sequence, {})
        for piece in stage:
            self.value(piece.body)
        for piece, at in self._in_order(stage):
            self._fill(piece, at)

    def _in_order(self, pieces: Sequence[Piece]) -> list[tuple[Piece, Key]]:
        """By rising last index, then in the order written, then by the first index."""
        order = sorted((at[-1], k, at) for k, piece in enumerate(pieces) for at in self.instances(piece.ranges))
        return [(pieces[k], at) for _, k, at in order]

    def _fill(self, piece: Piece, at: Key) -> list[Key]:
        """One element, on each path. It gives their keys."""
        table, body, keys = self._tables.setdefault(piece.sequence, {}), self.value(piece.body), []
        with self._keeping(PATH, *(over.index for over in piece.ranges)):
            self.integers.update(zip((over.index for over in piece.ranges), at, strict=True))
            for path in self.instances([self.every_path] * (piece.sequence in self.statement.random)):
                check_time()
                keys.append(key := (*path, *at))
                try:
                    if key in table:
                        raise Undefined(f"{piece.sequence}[{', '.join(map(str, at))}]: it is defined twice")
                    table[key] = body()
                except NoValue as fault:
                    table[key] = fault
        return keys

    def _for_any_path(self, node: Expr, thunk: Thunk) -> Thunk:
        """Remembered, for a value that is the same on all paths."""
        remembered = self._remembered(node, thunk)

        def on_first() -> Any:
            with self._keeping(PATH):
                self.integers[PATH] = 1
                return remembered()

        return on_first

    def _on_paths(self, term: Thunk, paths: Sequence[int]) -> list[Any]:
        with self._keeping(PATH):
            return [term() for self.integers[PATH] in [path + 1 for path in paths]]

    def _mean(self, node: Expr, body: Expr, time: Callable[[], int] | None) -> Thunk:
        term, chance = self.value(body), Chance(self.linear, self.chance.probabilities)
        if not is_random(body, self.statement.random):
            return term if time is None else lambda: (time(), term())[1]

        def group() -> Sequence[int]:
            return self._groups_at(time())[self.integers[PATH] - 1] if time else chance.paths

        mean = self._remembered(node, lambda: chance.mean(paths := group(), self._on_paths(term, paths)))
        return lambda: self._on_paths(mean, group()[:1])[0]

    def _known_at(self, time: int) -> dict[int, list[int]]:
        """For each path, those that look the same until then."""
        columns = [column for (_, key), column in self._random_elements().items() if key and key[-1] <= time]
        return {path: group for group in self.chance.groups(list(map(_settled, columns))) for path in group}

    def _columns(self, name: str) -> dict[tuple[str, Key], Column]:
        table = self._table(name)
        keys = [key[1:] for key in table if key[0] == 1] if name in self.statement.random else []
        return {(name, key): [table[path + 1, *key] for path in self.chance.paths] for key in keys}

    def _random_elements(self) -> dict[tuple[str, Key], Column]:
        return {at: column for name in self._variables for at, column in self._columns(name).items()}

    def _independence(self, family: Expr) -> bool:
        assert isinstance(family, Name)
        return self.chance.are_independent(list(map(_settled, self._columns(family.name).values())))

    def _uniformity(self, draw: Expr, lo: Expr, hi: Expr) -> bool:
        if any(is_random(node, self.statement.random) for node in (lo, hi, *draw.children)):
            raise Unsettled("only one element can be uniform, and between fixed ends")
        own, elements = self._place(draw), self._random_elements()
        declared = set()
        for link in self.statement.hypotheses:
            if isinstance(link.left, Call) and link.left.function == "uniform":
                declared |= {self._place(link.left.args[0]) for _ in self.instances(link.ranges)}
        earlier = {at for at in elements if own[1] and at[1] and at[1][-1] < own[1][-1]}
        others = [_settled(elements[at]) for at in sorted((declared | earlier) & elements.keys() - {own})]
        values, outcomes = self._on_paths(self.value(draw), self.chance.paths), self.span(lo, hi)
        with suppress(Undefined):
            return self.chance.is_uniform(list(map(self.reals.integer, values)), outcomes, others)
        return False

    def _place(self, node: Expr) -> tuple[str, Key]:
        if not isinstance(node, Name | Element):
            return "", ()
        name = node.name if isinstance(node, Name) else node.sequence
        return name, self.key(node)()[name in self.statement.random :]


def _settled(column: Column) -> Column:
    for value in column:
        if isinstance(value, NoValue):
            raise value.with_traceback(None)
    return column
