"""A derivation as lines that a person reads. Only steps with a reason are shown, each once."""

from collections.abc import Iterable, Iterator

from lemmacheck.prove.proof import Line
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import FALSE


def lines(steps: Iterable[Step], depth: int = 0, seen: set[object] | None = None) -> Iterator[Line]:
    seen = set() if seen is None else seen
    for step in steps:
        is_heading = step.shows == FALSE
        if (key := (step.reason, step.shows) if step.reason and not is_heading else step) not in seen:
            seen.add(key)
            yield from [Line(step.reason, None if is_heading else step.shows, depth)] * bool(step.reason)
            yield from lines(step.needs, depth + bool(step.reason), seen)


def method(step: Step) -> str:
    """That of the first step which names one, from the top down."""
    waiting, seen = [step], {step}
    for each in waiting:
        if each.method:
            return each.method
        waiting += (new := [need for need in each.needs if need not in seen])
        seen.update(new)
    return "normal form"
