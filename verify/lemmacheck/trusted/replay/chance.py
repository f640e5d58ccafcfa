"""What may differ from run to run. A mean looks at all runs, so only what is the same on each may be put under it."""

from lemmacheck.trusted.replay.steps import Rejected
from lemmacheck.trusted.replay.terms import Term, local, opened, parts
from lemmacheck.trusted.replay.work import spend

ACROSS_RUNS = ("E", "uniform", "independent")


class Chance:
    def __init__(self, random: frozenset[str]) -> None:
        self.random = random

    def is_fixed(self, term: Term) -> bool:
        """It has the same value on every run."""
        if all(each.datum not in self.random for each in term.free):
            return True
        spend()
        is_averaged = term.op in ACROSS_RUNS and not (term.op == "E" and len(term.args) > 1)
        return is_averaged or (bool(term.args) and all(map(self.is_fixed, term.args)))

    def may_put(self, function: Term, value: Term) -> bool:
        if self.is_fixed(value):
            return True
        variable = local(function)
        return not any(part.op in ACROSS_RUNS and variable in part.free for part in parts(opened(function, variable)))

    def at(self, function: Term, value: Term) -> Term:
        body = opened(function, value)
        if not self.may_put(function, value):
            raise Rejected("a random term cannot be put under a mean")
        return body
