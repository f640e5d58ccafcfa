"""The exact worst case of a method beside the bound that is claimed for it, at each number of steps."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product

from lemmacheck.audit.pinning import pinned
from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import InputError
from lemmacheck.language.parser import parse_definition
from lemmacheck.language.statement import DIM, Input, Link, Statement
from lemmacheck.language.tree import Kind, Range
from lemmacheck.programs.forms import NotLinear, as_form, squared, times
from lemmacheck.programs.program import of_statement

STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 20)
MAX_TRIED = 81
_PLAIN = (Fraction(1), Fraction(1, 10), Fraction(2))
MAX_VECTORS = 26  # beyond which a report would be slow


@dataclass(frozen=True)
class Horizons:
    """Both are in one unit, such as the squared distance at the start. They are computed in floating point."""

    index: str
    at: tuple[int, ...]
    worst: tuple[float, ...]
    claimed: tuple[float, ...]
    constants: dict[str, Fraction]
    is_exact: bool  # the program has all the hypotheses, and its inequalities characterise their classes


def horizons(claim: Claim, position: int, example: Input, keeps_constants: bool) -> Horizons | None:
    """The other constants take plain values if they may, and otherwise those of the example."""
    statement = claim.statement
    if not (statement.has_objects and statement.has_vectors and statement.links[position].is_inequality):
        return None
    if (index := _horizon(claim)) is None:
        return None
    numbers = (v.name for v in statement.variables if v.kind.is_scalar and not (v.shape or v.is_random))
    names = [name for name in numbers if name not in (index, DIM.name)]
    points: list[tuple[int, float, float, bool]] = []
    constants = {name: example[name] for name in names}
    if not all(isinstance(c, int | Fraction) for c in constants.values()):
        return None
    for T in STEPS:
        with suppress(NotLinear, InputError):
            fixed = pinned(claim, index, T).statement
            if not (points or keeps_constants):
                constants = next(_plain_constants(fixed, fixed.links[position], names), constants)
            points += [(T, *found)] if (found := _sides(fixed, fixed.links[position], constants)) else []
    if len(points) < 2:
        return None
    at, worst, claimed, exact = zip(*points, strict=True)
    return Horizons(index, at, worst, claimed, constants, all(exact))


def _horizon(claim: Claim) -> str | None:
    """The one integer on which the ends of the run depend."""
    context = claim.draft.inherited + claim.draft.own
    definitions = list(map(parse_definition, context.let))
    ends = [d.at.hi for d in definitions if isinstance(d.at, Range)]
    ends += (v.bounds[1] for v in claim.statement.variables if v.bounds and v.kind is Kind.VECTOR)
    names = frozenset().union(*(end.free for end in ends))
    return min(names) if len(names) == 1 else None


def _plain_constants(statement: Statement, link: Link, names: list[str]) -> Iterator[dict[str, Fraction]]:
    for values in islice(product(_PLAIN, repeat=len(names)), MAX_TRIED):
        with suppress(NotLinear):
            constants = dict(zip(names, values, strict=True))
            yield from [] if of_statement(statement, link, constants).is_empty else [constants]


def _sides(statement: Statement, link: Link, constants: dict[str, Fraction]) -> tuple[float, float, bool] | None:
    from lemmacheck.programs.solving import solve

    program = of_statement(statement, link, constants)
    larger = program.reader.value(link.larger)
    bound = as_form(squared(larger) if program.is_squared else larger)
    size = next((abs(c) for c in (*(c for c, _, _ in bound.products), *bound.numbers.values())), 0)
    if program.is_empty or not size or len(program.reader.vectors) > MAX_VECTORS:
        return None
    if (found := solve(program, along=times(1 / size, bound))) is None or found.margin > size * (1 + 1e-6):
        return None
    power = 0.5 if program.is_squared else 1
    return max(float(size) - found.margin, 0) ** power, float(size) ** power, program.is_exact
