"""The judge: the one place that decides what an input shows. There is no tolerance; doubt is `UNSETTLED`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from lemmacheck.language.statement import Input, Statement
from lemmacheck.language.values import numbers_in
from lemmacheck.trusted.judge.deadline import is_late
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.reading import Finding, Reading
from lemmacheck.trusted.judge.sharing import Sharing

FIRST_BITS = 192
MAX_BITS = 65_536

_exact = lru_cache(maxsize=16)(Exact)  # its table of operations takes longer to make than most inputs to judge


def judge(statement: Statement, input: Input, tries: int = 3) -> tuple[Reading, ...]:
    """A reading of each link, at rising precision until all are settled or the tries run out."""
    *_, last = attempts(statement, input, tries)
    return last


def attempts(statement: Statement, input: Input, tries: int) -> Iterator[tuple[Reading, ...]]:
    for bits in islice(_precisions(_first_bits(statement, input), input), tries):
        yield (readings := read(statement, input, bits))
        if is_late() or not any(reading.finding is Finding.UNSETTLED or reading.is_rough for reading in readings):
            return


def read(statement: Statement, input: Input, bits: int) -> tuple[Reading, ...]:
    reals = Sharing(bits) if statement.has_objects else _exact(bits)
    with reals.arithmetic.working():
        return tuple(replace(reading, bits=bits) for reading in Examination(statement, input, reals).readings())


def _first_bits(statement: Statement, input: Input) -> int:
    """Balls widen at every step of a run. A bit for each step costs less than a run that comes to nothing."""
    steps = input.get("T") if statement.setting else None
    return min(max(FIRST_BITS, steps), MAX_BITS) if isinstance(steps, int) else FIRST_BITS


def _precisions(first: int, input: Input) -> Iterator[int]:
    yield first
    # To see past 1 + x at x = 1e-1000 takes several times as many bits as x has.
    numbers = numbers_in(tuple(input.values()))
    bits = 3 * (first + max((max(x.numerator.bit_length(), x.denominator.bit_length()) for x in numbers), default=0))
    while bits < MAX_BITS:
        yield bits
        bits *= 4
    yield MAX_BITS
