"""An inequality about a length, read for what a potential must make up for."""

from dataclasses import dataclass
from functools import cached_property

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Name, Range, Reduce
from lemmacheck.prove.kernel import Attempt
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.sequences.quantities import Quantities, alone
from lemmacheck.prove.sequences.recurrences import moved
from lemmacheck.prove.terms import ZERO, surface


@dataclass(frozen=True)
class Run:
    """The index of `over` is `k`, which runs through the prefixes of the length."""

    link: Link
    length: Name
    over: Range
    scope: Scope
    attempt: Attempt

    @cached_property
    def k(self) -> Name:
        return Name(self.over.index, kind=Kind.INT)

    @cached_property
    def is_geometric(self) -> bool:
        return any(map(self.quantities.grows, surface(self.link.larger)))

    @cached_property
    def is_bounded(self) -> bool:
        """A sum grows, and its bound does not."""
        return bool(self.sums) and self.length.name not in self.link.larger.free

    @cached_property
    def is_tuned(self) -> bool:
        """The run itself depends on the length, as it does with the step size 1/sqrt(T)."""
        given = (link for link in self.scope.links if link.relation == "=" and self.length.name in link.right.free)
        return any(link.left.kind is not Kind.INT and not isinstance(link.right, Reduce) for link in given)

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(self.scope, self.attempt, frozenset([self.length.name]))

    @cached_property
    def inside(self) -> Scope:
        return self.scope.enter(Link((self.over,), ZERO, "=", ZERO))[0]

    @cached_property
    def sums(self) -> list[tuple[Reduce, Expr]]:
        """Those that are to be bounded, with their weights."""
        terms = ((alone(product), c) for product, c in self.quantities.of(self.link.smaller).items())
        return [(s, c) for s, c in terms if isinstance(s, Reduce) and self.length.name in s.over.hi.free]

    def at(self, node: Expr, index: Expr) -> Expr:
        return moved(node, self.length, index, self.attempt)

    def now(self, node: Expr) -> Expr:
        return self.at(node, self.k)

    def like_the_claim(self, potential: Expr) -> Expr:
        """In a claim about means, its mean."""
        if self.scope.is_fixed(potential) or not self.scope.is_fixed(*self.link.expressions):
            return potential
        return self.quantities.written(self.quantities.of(Call("E", (potential,))))
