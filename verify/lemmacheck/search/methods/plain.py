"""Plain exact inputs, the last resort where float64 holds nothing: sizes of 10^400, or a side that always overflows."""

from contextlib import suppress
from fractions import Fraction

from lemmacheck.evaluate import cost
from lemmacheck.language.statement import Input, Value
from lemmacheck.language.tree import Kind
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.exact import lengths, settle
from lemmacheck.search.inputs.shapes import picks
from lemmacheck.search.meter import timely
from lemmacheck.trusted.judge.reals import NoValue

_INPUTS = 40
_LONGEST = 1_000
_TERMS = 5_000  # for all the inputs together
_REALS = (0, 1, 1, -1, 2, 1 / 2, 1 / 4, 3, -2, 10)


def try_plain_inputs(hunt: Hunt) -> None:
    if hunt.statement.setting or hunt.statement.has_objects:
        return
    with hunt.at_most(_TERMS):
        for rank in timely(range(_INPUTS)):
            with suppress(NoValue):
                if hunt.open and (input := _plain(hunt, rank)) is not None:
                    hunt.meter.work.seconds += cost.JUDGE_INPUT
                    hunt.ledger.submit(settle(hunt.plan, input), tries=1)


def _plain(hunt: Hunt, rank: int) -> Input | None:
    """The first integer counts 0, 1, -1, 2, ..., and the others stay within its reach."""
    statement, rng, reach = hunt.statement, hunt.rng, (rank + 1) // 2
    names = [variable.name for variable in statement.variables if variable.kind is Kind.INT]
    integers = {name: int(rng.integers(-reach // 2, reach + 1)) for name in names}
    integers |= dict.fromkeys(names[:1], reach if rank % 2 else -reach)
    integers |= hunt.sizes.settled(hunt.plan.sizes_of(integers))
    counts = lengths(statement, integers)
    if sum(counts.values()) > _LONGEST:
        hunt.is_oversized = True
        return None
    input: dict[str, Value] = {}
    for variable in statement.variables:
        reals = tuple(map(Fraction, picks(rng, _REALS, counts.get(variable.name, 1))))
        input[variable.name] = reals if variable.bounds else integers.get(variable.name, reals[0])
    return input
