"""The values that an input gives, and those that follow from it. The work is counted, and what it misses is None."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count, groupby, islice
from typing import Any, cast

from lemmacheck.language.objects import FOLLOWS
from lemmacheck.language.statement import DIM, PATH, PROBABILITIES, Input, Statement, Variable, is_random
from lemmacheck.language.tree import APPLY, Call, Expr, Kind, Lambda, Name
from lemmacheck.language.values import numbers_in
from lemmacheck.trusted.judge.deadline import deadline
from lemmacheck.trusted.judge.families import Key
from lemmacheck.trusted.judge.following import evaluation_of
from lemmacheck.trusted.judge.judge import FIRST_BITS
from lemmacheck.trusted.judge.objects import ObjectEvaluation
from lemmacheck.trusted.judge.reading import Example
from lemmacheck.trusted.judge.reals import NoValue
from lemmacheck.trusted.judge.sharing import Sharing

_LARGEST_INPUT = 20_000  # numbers; nothing is computed from a longer one
_MOST_BITS = 2_400
_POINT = Name("'point", kind=Kind.VECTOR)


@dataclass(frozen=True)
class Run:
    """Elements of one name whose last indices are consecutive. A name without indices is a run of one."""

    name: str
    kind: Kind
    first: Key  # the indices of its first element
    paths: Sequence[Sequence[Any]]  # the elements on each path; one list, if they are not random
    is_random: bool

    def __len__(self) -> int:
        return len(self.paths[0])

    def key(self, position: int) -> Key:
        return (*self.first[:-1], self.first[-1] + position) if self.first else ()


@contextmanager
def values_at(statement: Statement, example: Example, steps: int) -> Iterator["Values"]:
    """A step is a term of a sum, an element of a sequence or a call of a function."""
    reals, taken = Sharing(min(max(FIRST_BITS, example.reading.bits), _MOST_BITS)), count()
    values = Values(statement, example.input, reals)
    with reals.arithmetic.working(), deadline(lambda: next(taken) > steps):
        yield values


class Values:
    def __init__(self, statement: Statement, input: Input, reals: Sharing) -> None:
        self.statement, self.input, self.reals = statement, input, reals
        self.dim: int = input[DIM.name] if statement.has_vectors else 0
        self.probabilities = input.get(PROBABILITIES, ())
        self._is_small = next(islice(numbers_in(tuple(input.values())), _LARGEST_INPUT, None), None) is None

    @cached_property
    def given(self) -> list[Run]:
        return [run for variable in self.statement.variables for run in self._given(variable)]

    @cached_property
    def computed(self) -> list[Run]:
        """The claim's own `let` names that depend on the input, and its sequences: numbers, vectors and matrices."""
        own = {name: node for name, node in self.statement.shorthands.items() if node in self.statement.constants}
        kinds = {piece.sequence: piece.body.kind for piece in self.statement.pieces}
        constants = [self.of(name, node) for name, node in own.items() if node.free]
        runs = [*constants, *(run for name, kind in kinds.items() for run in self._defined(name, kind))]
        return [run for run in runs if run.kind.is_scalar or run.kind in (Kind.VECTOR, Kind.MATRIX)]

    def of(self, name: str, node: Expr) -> Run:
        is_varying = is_random(node, self.statement.random)
        paths = range(1, len(self.probabilities) + 1) if is_varying else (1,)
        return Run(name, node.kind, (), [[self._value(node, path)] for path in paths], is_varying)

    def function(self, f: Expr) -> Callable[[tuple[Any, ...]], Any]:
        """A function or an operator, on points of fractions or of computed numbers."""
        kind = Kind.VECTOR if f.kind is Kind.OPERATOR else Kind.REAL
        applied = None
        with suppress(NoValue):
            applied = self._evaluation.function(Lambda(_POINT, Call(APPLY, (f, _POINT), kind=kind)))

        def value(point: tuple[Any, ...]) -> Any:
            with suppress(NoValue):
                return applied and applied(tuple(self.reals.number(x) if isinstance(x, Fraction) else x for x in point))

        return value

    @cached_property
    def _evaluation(self) -> ObjectEvaluation:
        with suppress(NoValue):
            if self._is_small:
                return cast(ObjectEvaluation, evaluation_of(self.statement, self.input, self.reals))
        return ObjectEvaluation(self.statement, self.input, self.reals)

    def _value(self, node: Expr, path: int) -> Any:
        with suppress(NoValue):
            self._evaluation.integers[PATH] = path
            return self._evaluation.value(node)() if self._is_small else None

    def _table(self, name: str) -> dict[Key, Any]:
        with suppress(NoValue):
            table = self._evaluation.table(name) if self._is_small else {}
            return {key: None if isinstance(value, NoValue) else value for key, value in table.items()}
        return {}

    def _given(self, variable: Variable) -> Iterator[Run]:
        name, whole = variable.name, self.input[variable.name]
        paths = whole if variable.is_random else (whole,)
        first = tuple(map(self._start, variable.shape))
        rows: list[tuple[Key, list[Any]]]
        if variable.across:
            rows = [((first[0] + i, first[1]), [path[i] for path in paths]) for i in range(len(paths[0]))]
        else:
            rows = [(first, list(paths) if first else [(path,) for path in paths])]
        is_open = self._is_small and any(FOLLOWS in path for _, row in rows for path in row)
        followed = self._table(name) if is_open else {}
        for start, row in rows:
            run = Run(name, variable.kind, start, row, variable.is_random)
            yield _filled(run, followed) if is_open else run

    def _start(self, bounds: tuple[Expr, Expr]) -> int:
        with suppress(NoValue):
            return self._evaluation.integer(bounds[0])()
        return 1

    def _defined(self, name: str, kind: Kind) -> Iterator[Run]:
        table, is_varying = self._table(name), name in self.statement.random
        paths = [(path,) for path in range(1, len(self.probabilities) + 1)] if is_varying else [()]
        keys = sorted({key[is_varying:] for key in table})
        for _, group in groupby(enumerate(keys), lambda each: (each[1][:-1], each[1][-1] - each[0])):
            run = [key for _, key in group]
            yield Run(name, kind, run[0], [[table.get(path + key) for key in run] for path in paths], is_varying)


def _filled(run: Run, followed: dict[Key, Any]) -> Run:
    """With the value of each element that is left to an equation."""
    paths = [
        [followed.get((path,) * run.is_random + run.key(k)) if x == FOLLOWS else x for k, x in enumerate(elements)]
        for path, elements in enumerate(run.paths, 1)
    ]
    return replace(run, paths=paths)
