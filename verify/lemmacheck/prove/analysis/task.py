"""One thing to show in a search, and the steps that lead back to it from others."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr
from lemmacheck.prove.analysis.place import Place
from lemmacheck.prove.analysis.region import Positive, Region
from lemmacheck.prove.analysis.solving import negative
from lemmacheck.prove.steps import Step, by_cases, supposing
from lemmacheck.prove.terms import MIRRORED, ONE, negated, relate
from lemmacheck.typeset.text import link_text

Move = Callable[["Task"], Step | None]


@dataclass(frozen=True)
class Task:
    """To show f >= 0, or f > 0."""

    f: Expr
    is_strict: bool
    place: Place
    search: Move  # for an f that is simplified
    stop: int  # the work in the budget at which the search gives up
    after: tuple[str, ...] = ()  # the moves that led here

    @property
    def link(self) -> Link:
        return self.place.link(Positive(self.f, self.is_strict))

    @property
    def region(self) -> Region:
        return self.place.region

    @property
    def is_late(self) -> bool:
        budget = self.place.attempt.solver.budget
        budget.fell_short |= budget.used >= self.stop
        return budget.used >= self.stop or budget.is_spent

    def about(self, f: Expr, is_strict: bool) -> Task:
        return replace(self, f=f, is_strict=is_strict)

    def within(self, place: Place) -> Task:
        return replace(self, place=place)

    def by(self, move: str) -> Task:
        return replace(self, after=(*self.after, move))

    def solve(self) -> Step | None:
        return self.search(self)

    def then(self, f: Expr, is_strict: bool) -> Step | None:
        return self.about(f, is_strict).solve()

    def follows(self, *parts: tuple[Expr, Step], reason: str = "", method: str = "") -> Step:
        """As a sum of multiples of what the parts show."""
        multipliers = tuple(self.place.term(multiplier) for multiplier, _ in parts)
        return Step("combine", self.link, multipliers, tuple(step for _, step in parts), reason=reason, method=method)

    def restates(self, step: Step | None, positives: Iterable[Expr] = (), reason: str = "") -> Step | None:
        """From a step that says the same, by identities that may rest on these being positive."""
        if step is None:
            return None
        whole = self.follows((ONE, step), reason=reason)
        return self.knowing(whole, positives)

    def knowing(self, step: Step, positives: Iterable[Expr]) -> Step | None:
        """The step, with normal forms that may use the signs in its scope, and that these are positive."""
        facts = []
        for each in dict.fromkeys(positives):
            if each.free and not (isinstance(each, Call) and each.function == "exp"):
                if (sign := self.then(each, True)) is None:
                    return None
                facts.append(quiet(sign))
        step = Step("unfold", step.shows, needs=(step,), name="afresh")
        return supposing(step, *facts) if facts else step

    def sides(self, gap: Expr) -> tuple[Task, Task]:
        """Where gap >= 0, and where gap < 0."""
        first, second = (self.place.where(fact) for fact in (Positive(gap), Positive(negative(gap), True)))
        return self.within(first), self.within(second)

    def joined(self, gap: Expr, first: Step, second: Step) -> Step:
        """From a step for each of its `sides`."""
        relation = self.place.link(Positive(gap))
        shown = _plainly(relation)
        branches = _headed(first, f"if {link_text(shown)}"), _headed(second, f"if {link_text(negated(shown))}")
        return by_cases(self.link, relation, *branches, reason="by cases")

    def split(self, gap: Expr) -> Step | None:
        above, below = self.sides(gap)
        return (first := above.solve()) and (second := below.solve()) and self.joined(gap, first, second)


def _headed(step: Step, case: str) -> Step:
    return replace(step, reason=f"{case}, {step.reason}" if step.reason else case)


def _plainly(link: Link) -> Link:
    """a - b >= 0 is a >= b."""
    match link.left:
        case Call("-", (a, b)):
            return relate(a, link.relation, b) if a.free else relate(b, MIRRORED[link.relation], a)
        case Call("neg", (a,)):
            return relate(a, MIRRORED[link.relation])
    return link


def quiet(step: Step) -> Step:
    """For what a reader takes for granted."""
    return replace(step, needs=tuple(map(quiet, step.needs)), reason="")
