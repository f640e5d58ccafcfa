"""A few inputs that meet the hypotheses, on which a goal is tried before any work goes into it.

Most of the goals that a search for a proof raises are false. Nothing here is trusted: it can only make one fail.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.prove.algebra.signs import SIGNS
from lemmacheck.prove.scope import Scope
from lemmacheck.prove.terms import is_numeric
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.following import evaluation_of
from lemmacheck.trusted.judge.reals import NoValue

DIGITS = 40
NOISE = 1e-18  # relative; a smaller difference counts as a tie
INDICES = (2, 3, 1)
MAX_INDICES = 3

_REALS = Rounded(DIGITS)


class Samples:
    def __init__(self, statement: Statement, inputs: Sequence[Input]) -> None:
        self._evaluations = [evaluation_of(statement, input, _REALS) for input in inputs]
        for evaluation in self._evaluations:
            evaluation.faults()  # this computes the sequences now, which would later disturb the indices
        self._given = set(statement.hypotheses)
        self._found: dict[tuple[Link, Scope], bool] = {}

    def contradict(self, link: Link, scope: Scope) -> bool:
        if not is_numeric(link):
            return False
        if (link, scope) not in self._found:
            self._found[link, scope] = any(self._contradicts(each, link, scope) for each in self._evaluations)
        return self._found[link, scope]

    def _contradicts(self, evaluation: Evaluation, link: Link, scope: Scope) -> bool:
        assumed = [fact.link for fact in scope.facts if fact.is_assumed and fact.link not in self._given]
        for values in product(INDICES, repeat=len(scope.indices)) if len(scope.indices) <= MAX_INDICES else ():
            evaluation.integers.update(zip((index.name for index in scope.indices), values, strict=True))
            # The prover has terms of its own, such as a point between two others, which no input gives a value.
            with suppress(NoValue, KeyError, AssertionError):
                is_inside = all(all(_truths(evaluation, each, at_a_tie=False)) for each in assumed)
                if is_inside and not all(_truths(evaluation, link, at_a_tie=True)):
                    return True
        return False


def _truths(evaluation: Evaluation, link: Link, at_a_tie: bool) -> Iterator[bool]:
    if link.ranges:
        over, *inner = link.ranges
        for index in range(lo := evaluation.integer(over.lo)(), min(evaluation.integer(over.hi)(), lo + 8) + 1):
            outer, evaluation.integers[over.index] = evaluation.integers.get(over.index, 0), index
            found = all(_truths(evaluation, Link(tuple(inner), link.left, link.relation, link.right), at_a_tie))
            evaluation.integers[over.index] = outer
            yield found
        return
    left, right = evaluation.value(link.left)(), evaluation.value(link.right)()
    if left == right:
        yield 0 in SIGNS[link.relation]
    elif abs(left - right) > NOISE * (1 + abs(left) + abs(right)):
        yield (1 if left > right else -1) in SIGNS[link.relation]
    else:
        yield at_a_tie
