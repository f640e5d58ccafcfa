"""From what holds on every run, less some multiples of what is given, to the goal about means."""

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Lambda
from lemmacheck.prove.chance.moments import MINUS_ONE, Moment, as_mean, in_the_mean, weighed
from lemmacheck.prove.chance.past import Past
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, gap

METHOD = "expectation"

Multiple = tuple[Moment, Lambda]


def concluded(link: Link, pathwise: Step, multiples: list[Multiple], past: Past, is_tidy: bool = False) -> Step:
    """The step shows, on every run, what is left of the link's gap once the multiples are taken away."""
    _, time, equations = as_mean(gap(link), past, is_tidy) or (ZERO, (), [])
    whole = in_the_mean(pathwise, time)
    needs = [whole, *(weighed(*each, time, past) for each in multiples)]
    weights = (ONE,) * len(needs) + (MINUS_ONE,) * len(equations)
    return Step(
        "combine", link, weights, (*needs, *equations), reason="take the mean of what holds on every run", method=METHOD
    )
