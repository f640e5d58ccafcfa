"""What a setting is made of, and what it computes from its inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lemmacheck.language.claim import Context, Vocabulary
from lemmacheck.language.parser import parse_declaration
from lemmacheck.language.scope import Meaning, Signature
from lemmacheck.language.scope import Sequence as SequenceOf
from lemmacheck.language.statement import Input, Value
from lemmacheck.language.tree import Kind, Name
from mirrorprox.arithmetic import Arithmetic

MAX_COINS = 8
"""An expectation is an exact sum over every way that the coins can fall, so there can be only a few."""


@dataclass(frozen=True)
class Numbers:
    """A setting's inputs in one arithmetic. Integers are plain; a sequence is an array with its index first."""

    values: Mapping[str, Any]
    arithmetic: Arithmetic
    batch_axes: int = 0

    @staticmethod
    def of(input: Input, arithmetic: Arithmetic) -> Numbers:
        def convert(value: Value) -> Any:
            if isinstance(value, tuple):
                return arithmetic.array(value)
            return value if isinstance(value, int) else arithmetic.number(value)

        return Numbers({name: convert(value) for name, value in input.items()}, arithmetic)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def rows(self, name: str, width: int) -> Any:
        """A sequence, cut into as many vectors of this width as it fills."""
        flat = self.values[name]
        count = len(flat) // width
        return flat[: count * width].reshape(count, width, *flat.shape[1:])

    def coins(self) -> Any:
        """How each coin fell: 1 where its input is positive, and otherwise 0."""
        return self.arithmetic.array((self.values["coins"] > 0).astype(int).tolist())


@dataclass(frozen=True)
class Scene:
    """The values of the names that a setting computes. A sequence is its first index and its elements."""

    values: Mapping[str, Any] = field(default_factory=dict)
    sequences: Mapping[str, tuple[int, Sequence[Any]]] = field(default_factory=dict)
    functions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    probability: Any = None  # that the coins fall as they did

    def __or__(self, other: Scene) -> Scene:
        return Scene(
            {**self.values, **other.values},
            {**self.sequences, **other.sequences},
            {**self.functions, **other.functions},
            other.probability,
        )


@dataclass(frozen=True)
class Setting:
    """Inputs that satisfy the vocabulary's hypotheses give a scene that satisfies the paper's assumptions."""

    vocabulary: Vocabulary
    build: Callable[[Numbers], Scene]


def vocabulary(
    *,
    inputs: Mapping[str, str] | None = None,
    given: Iterable[str] = (),
    let: Iterable[str] = (),
    computed: Mapping[str, str] | None = None,
    facts: Iterable[str] = (),
) -> Vocabulary:
    """A vocabulary from text. A computed name is declared as `real`, `point[0..T]` or `point, point -> real`."""
    meanings: dict[str, Meaning] = {}
    ranges = {}
    for name, declaration in (computed or {}).items():
        parameters, arrow, result = declaration.partition(" -> ")
        if arrow:
            meanings[name] = Signature(tuple(map(Kind, parameters.split(", "))), Kind(result))
        elif "[" in declaration:
            kind, (bounds,) = parse_declaration(declaration)
            meanings[name], ranges[name] = SequenceOf(Kind(kind)), bounds
        else:
            meanings[name] = Name(name, kind=Kind(declaration))
    return Vocabulary(Context(inputs or {}, tuple(given), tuple(let)), meanings, ranges, tuple(facts))
