"""An attempt within an attempt, which knows more facts and has other normal forms and methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Kind, Name, Range
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.algebra.products import Reading
from lemmacheck.prove.kernel import Attempt, Toolbox
from lemmacheck.prove.scope import Fact, Scope
from lemmacheck.prove.steps import Step, evident, supposing
from lemmacheck.prove.terms import relate


@dataclass(frozen=True)
class Rereading:
    attempt: Attempt
    known: Sequence[Step]  # what its scope has beyond the outer one
    symmetries: Sequence[Step] = ()

    def outside(self, step: Step) -> Step:
        """The step, for a replayer that is told to read terms in the same way."""
        algebra = self.attempt.algebra
        needs = (replace(each, reason="") for each in (*(fact.step for fact in algebra.unfolded), *self.symmetries))
        name = "coordinates" if algebra.products.reading.has_coordinates else "matrices"
        inner = Step("unfold", step.shows, needs=(step, *needs), name=name)
        return supposing(inner, *(replace(each, reason="") for each in self.known))


def reread(outer: Attempt, scope: Scope, toolbox: Toolbox, reading: Reading, plain: Scope | None = None) -> Attempt:
    """Its normal forms take their signs and definitions from `plain`, or else from the whole scope."""
    attempt = replace(outer, toolbox=toolbox, base=scope, samples=None)
    attempt.__dict__["algebra"] = Algebra(plain or scope, outer.equations, reading)
    return attempt


def cited(step: Step) -> Fact:
    """For a scope in which the replayer has been shown the step already."""
    return Fact(evident(step.shows, step.reason))


def opened(fact: Step) -> Step:
    """A `forall` at the names of its own indices."""
    link = fact.shows
    relation = relate(link.left, link.relation, link.right)
    return Step("specialise", relation, indices_of(link.ranges), (fact,)) if link.ranges else fact


def closed(ranges: Sequence[Range], step: Step, reason: str) -> Step:
    """The way back from `opened`."""
    whole = Link((*ranges, *step.shows.ranges), step.shows.left, step.shows.relation, step.shows.right)
    return Step("any", whole, indices_of(ranges), (step,), reason=reason)


def indices_of(ranges: Sequence[Range]) -> tuple[Name, ...]:
    return tuple(Name(over.index, kind=Kind.INT) for over in ranges)
