"""Elements that a witness leaves to the equations among the hypotheses, since they are irrational or very long.

Nothing here is trusted but that the balls hold some real numbers: the equations are then checked like any hypothesis.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lemmacheck.language.objects import FOLLOWS
from lemmacheck.language.statement import Input, Statement
from lemmacheck.language.tree import Element, Kind, Name
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.families import Key, Pending
from lemmacheck.trusted.judge.linear import entries
from lemmacheck.trusted.judge.objects import ObjectEvaluation
from lemmacheck.trusted.judge.reals import NoValue, Reals
from lemmacheck.trusted.judge.scenes import SceneEvaluation
from lemmacheck.trusted.judge.wellformed import misshapen


def evaluation_of(statement: Statement, input: Input, reals: Reals) -> Evaluation:
    if not statement.has_objects:
        return (SceneEvaluation if statement.setting else Evaluation)(statement, input, reals)
    open_names = {name for name, value in input.items() if any(x == FOLLOWS for x in entries(value) if type(x) is str)}
    known: dict[tuple[str, Key], Any] = {}
    evaluation = ObjectEvaluation(statement, input, reals)
    if not open_names or misshapen(evaluation):
        return evaluation
    while more := dict(_following(evaluation, open_names)):  # a `let` that lacked one of them is then computed afresh
        known |= more
        evaluation = ObjectEvaluation(statement, input, reals, known)
    return evaluation


def _following(evaluation: ObjectEvaluation, names: set[str]) -> Iterator[tuple[tuple[str, Key], Any]]:
    for link in evaluation.statement.hypotheses:
        for target, source in ((link.left, link.right), (link.right, link.left)) if link.relation == "=" else ():
            name = target.name if isinstance(target, Name) else getattr(target, "sequence", None)
            if name not in names or not isinstance(target, Name | Element) or target.kind is Kind.INT:
                continue
            with suppress(NoValue):
                table, key, value = evaluation.table(name), evaluation.key(target), evaluation.value(source)
                for _ in evaluation.instances((*link.ranges, evaluation.every_path)):
                    with suppress(NoValue):
                        if isinstance(table.get(at := key()), Pending):
                            table[at] = value()
                            yield (name, at), table[at]
