"""Members of a finite set, as in `s[i] in {-1, 1}`. A gene from 0 to 1 picks one by its rank."""

import numpy as np

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.batch import BatchEvaluation
from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.recurrence import stepper
from lemmacheck.search.inputs.bounds import POSITION, Choice
from lemmacheck.search.meter import timely


def choose(evaluation: BatchEvaluation, name: str, choice: Choice, span: range, genes: Array) -> slice:
    """Overwrite the elements that the choice is about, and return their rows."""
    applies = evaluation.span(choice[0].over) if choice[0].over else span
    applies = range(max(span.start, applies.start), min(span.stop, applies.stop))
    if not applies:
        return slice(0)
    table, rows = evaluation.batch.values[name], slice(applies.start - span.start, applies.stop - span.start)
    ranks = (genes[rows] * len(choice)).clip(0, len(choice) - 1).astype(int)
    if not any(name in member.limit.free for member in choice):
        frame = evaluation.at(POSITION.name, applies)
        members = [np.broadcast_to(evaluation.value(member.limit, frame), ranks.shape) for member in choice]
        table[rows] = np.take_along_axis(np.sort(members, axis=0), ranks[None], axis=0)[0]
        evaluation.work.add(cost.CHOICE, ranks.size * len(choice))
        return rows
    evaluation.table(name)
    evaluation.unfinished.add(name)  # a walk: each set depends on the elements before
    steps = [stepper(evaluation, member.limit, POSITION.name, applies) for member in choice]
    for k, row in timely(enumerate(table[rows])):
        for rank, step in enumerate(steps):
            np.copyto(row, step(k), where=ranks[k] == rank)
    evaluation.unfinished.remove(name)
    evaluation.work.add(cost.CHAIN_IN_ORDER, ranks.size, len(applies) * len(choice) / 2)
    return rows
