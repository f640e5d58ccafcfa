"""The judge's numbers, with one ball for each computation.

Two balls never compare equal. But the same operation on the same numbers gives the same number, and here the same
object. So a recurrence holds exactly, and a matrix is symmetric, even where the entries are irrational.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from flint import arb

from lemmacheck.trusted.judge.exact import Exact, Real


def identity(value: Any) -> Hashable:
    """Equal for the same number, vector or matrix; and for two balls, different unless they are one object."""
    return tuple(map(identity, value)) if type(value) is tuple else ("ball", id(value)) if type(value) is arb else value


@dataclass(frozen=True)
class Sharing(Exact):
    """It keeps every ball, so use it for one input."""

    _known: dict[Hashable, tuple[Any, tuple[Any, ...]]] = field(default_factory=dict, compare=False)

    @cached_property
    def operations(self) -> Mapping[str, Callable[..., Real]]:
        return {name: self._shared(name, operation) for name, operation in self._operations().items()}

    def compare(self, a: Real, b: Real) -> int | None:
        return 0 if a is b else -1 if a < b else 1 if a > b else 0 if a == b else None

    def _shared(self, name: str, operation: Callable[..., Any]) -> Callable[..., Any]:
        gather = frozenset if name in ("+", "*") else tuple

        def shared(*args: Any) -> Any:
            if type(result := operation(*args)) not in (arb, tuple):
                return result
            # The arguments are kept too, or a later ball could take the identity of one.
            return self._known.setdefault((name, gather(map(identity, args))), (result, args))[0]

        return shared
