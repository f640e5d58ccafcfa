"""What no single short input can settle: an O(...), and an expectation over a long run.

Both are followed along families of inputs. What is seen there can make a link `suspect`, and never `refuted`.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise, product
from math import isfinite

import numpy as np

from lemmacheck.evaluate.floats import Array
from lemmacheck.evaluate.objects.recipe import CODES, DIGITS
from lemmacheck.evaluate.sampled import Estimate, estimate, has_expectation
from lemmacheck.language.algebra import ZERO
from lemmacheck.language.statement import Input, Link, Statement, Value, Variable
from lemmacheck.language.tree import Kind
from lemmacheck.results import Growth
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.exact import resize, settle
from lemmacheck.search.inputs.realisation import Written
from lemmacheck.search.meter import timely
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.families import Family, Member, families
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.reading import Example, Finding
from lemmacheck.trusted.judge.reals import NoValue

_CONFIDENCE = 2.66  # standard errors in a two-sided 99% interval, by Student's t for 64 paths
_DOUBT = 5  # standard errors by which each of two independent samples must exceed a bound
_NEGLIGIBLE = 1e-3  # a ratio that ends below this may be rising only towards its level, or through rounding
_LENGTHS = (64, 256, 1024, 4096)
_EXPONENTS = (10, 20, 40, 80)
_GUESSES = 24
_ADDED = 200_000  # the most elements that stretching adds to a sequence

Own = Mapping[str, int | Array]


def needs_following(statement: Statement, link: Link) -> bool:
    is_sampled = bool(statement.setting) and link.is_inequality and not link.ranges
    return link.asymptotic or (is_sampled and has_expectation(link))


def follow(hunt: Hunt, position: int, seed: int) -> Iterator[Growth]:
    statement, link = hunt.statement, hunt.statement.links[position]
    if needs_following(statement, link):
        yield from filter(None, (_along(statement, link, f, seed) for f in families() if _suits(statement, f)))
    if (
        link.asymptotic
        and (tightest := hunt.ledger.records[position].tightest)
        and not isinstance(tightest.input, Written)
    ):
        yield from filter(None, _extremes(hunt, position, tightest.input))
        check_time()  # a curve that the judge could not finish looks like one that does not rise


def uncovered(hunt: Hunt, position: int) -> Example | None:
    """A simple input at which an O(...) is exactly 0 and the link fails, so that no constant covers it."""
    link, record = hunt.ledger.claim.links[position], hunt.ledger.records[position]
    if not link.asymptotic or link.ranges or record.tightest is None or isinstance(record.tightest.input, Written):
        return None
    hypotheses = (*hunt.ledger.claim.hypotheses, Link((), link.right, "=", ZERO))
    statement = replace(hunt.ledger.claim, hypotheses=hypotheses, links=(replace(link, asymptotic=False),))
    examples = (
        Example(input, hunt.ledger.read(input, 1, statement)[0]) for input in _simplified(hunt, record.tightest.input)
    )
    return next((example for example in timely(examples) if example.reading.finding is Finding.VIOLATED), None)


def _simplified(hunt: Hunt, start: Input) -> Iterator[Input]:
    """Each variable in turn, and then all at once, at 0, 1 and -1. A setting's own are left, but for its length."""
    statement = hunt.statement
    supplied = VOCABULARIES[statement.setting].context.vars.keys() - {"T"} if statement.setting else set()
    names = [name for name in start if name not in supplied and name not in (*CODES, DIGITS)]
    for chosen, k in product([*([name] for name in names), names], (0, 1, -1)):
        sizes = {name: k for name in chosen if isinstance(start[name], int)}
        flat = {name: _constant(start[name], Fraction(k)) for name in chosen if name not in sizes}
        with suppress(NoValue):
            yield resize(statement, {**start, **flat}, sizes)


def _constant(value: Value, k: Fraction) -> Value:
    return (k,) * len(value) if isinstance(value, tuple) else k


def keeps_rising(ratios: Sequence[float], errors: Sequence[float] = ()) -> bool:
    """Each rise is about as large as the one before, or larger, as a logarithm's is at geometric intervals."""
    rises = [later - earlier for earlier, later in pairwise(ratios)]
    clear = rises[-1] > max(0.02 * ratios[-1], 2 * max(errors, default=0))
    return clear and ratios[-1] > _NEGLIGIBLE and all(0 < 0.95 * a <= b for a, b in pairwise(rises))


def explain(growth: Growth, link: Link) -> str:
    points = zip(growth.at, growth.ratio, growth.error, strict=True)
    seen = "; ".join(
        f"{ratio:.3g}{f' ± {error:.2g}' * (error > 1e-9)} at {growth.index} = {at:g}" for at, ratio, error in points
    )
    if link.asymptotic:
        return f"Against the O(...), the ratio keeps rising on {growth.family}: {seen}."
    return f"By Monte Carlo (99% intervals), the ratio passes 1 on {growth.family}: {seen}."


def _suits(statement: Statement, family: Family) -> bool:
    supplied = VOCABULARIES[statement.setting].context.vars.keys() if statement.setting else set()
    sequences = [v for v in statement.variables if v.name not in supplied and v.bounds and v.kind.is_scalar]
    return "T" in supplied and supplied <= {"T", "coins", *family.members[0].input} and not sequences


def _along(statement: Statement, link: Link, family: Family, seed: int) -> Growth | None:
    def at(member: Member, guess: int, sample: int = 0) -> Estimate | None:
        return estimate(statement, link, member, _own_values(statement, member, guess), 2 * seed + sample)

    guesses = range(_GUESSES if _own_values(statement, family.members[0], 0) else 1)
    tried = {guess: found for guess in guesses if (found := at(family.members[1], guess))}
    if not tried:
        return None
    guess = max(tried, key=tried.__getitem__)
    points = [found for member in family.members if (found := at(member, guess))]
    if len(points) < len(family.members):
        return None
    ratios, errors = tuple(p.ratio for p in points), tuple(_CONFIDENCE * p.error for p in points)
    if link.asymptotic:
        alarming = keeps_rising(ratios, errors)
    else:
        alarming = any(_exceeds(p) and _exceeds(at(m, guess, 1)) for m, p in zip(family.members, points, strict=True))
    return Growth(family.name, "T", tuple(member.T for member in family.members), ratios, errors, alarming)


def _exceeds(found: Estimate | None) -> bool:
    return found is not None and found.ratio - _DOUBT * found.error > 1 + _NEGLIGIBLE


def _own_values(statement: Statement, member: Member, guess: int) -> Own:
    """A guess at the claim's own variables, the same all along a family. Long vectors project to corners of K."""
    supplied, random = VOCABULARIES[statement.setting or ""].context.vars, np.random.default_rng(guess)
    offset = member.input["offset"]
    assert isinstance(offset, tuple)

    def value(variable: Variable) -> int | Array:
        if variable.kind is Kind.INT:
            return int(random.choice([1, member.T // 2, member.T]))
        return random.uniform(0, 5, (1, 1)) if variable.kind.is_scalar else random.normal(0, 9, (len(offset), 1))

    return {variable.name: value(variable) for variable in statement.variables if variable.name not in supplied}


def _extremes(hunt: Hunt, position: int, start: Input) -> Iterator[Growth | None]:
    """From one allowed input, each variable in turn is taken to its extremes."""
    statement = hunt.statement
    if "E" in statement.functions and statement.setting:
        return
    for name, value in start.items():
        if not isinstance(value, int):
            for sign, word in ((1, "grows"), (-1, "shrinks")):
                sizes = (Fraction(10) ** (sign * k) for k in _EXPONENTS)
                scaled = {size: {**start, name: _scaled(value, size)} for size in sizes}
                yield _judged(hunt, position, f"one input, rescaled so that {name} {word}", name, scaled)
        elif not statement.setting and name not in (*CODES, DIGITS):
            longer = {
                Fraction(n): resize(statement, _stretched(start, n // max(1, value)), {name: n}) for n in _LENGTHS
            }
            yield _judged(hunt, position, "one input, lengthened", name, longer)


def _scaled(value: Fraction | tuple[Fraction, ...], size: Fraction) -> Value:
    if not isinstance(value, tuple):
        return -size if value < 0 else size
    largest = max(map(abs, value), default=0) or 1
    return tuple(element * size / largest for element in timely(value))


def _stretched(input: Input, factor: int) -> Input:
    def stretched(value: tuple[Fraction, ...]) -> Value:
        return tuple(islice((x for x in value for _ in range(factor + 1)), len(value) + _ADDED))

    return {name: stretched(value) if isinstance(value, tuple) else value for name, value in input.items()}


def _judged(hunt: Hunt, position: int, name: str, index: str, inputs: Mapping[Fraction, Input]) -> Growth | None:
    """A change of scale that shows no rise is not worth a curve, and is given up at the first sign of that."""
    ratios: list[float] = []
    for input in inputs.values():
        ratio = hunt.ledger.read(settle(hunt.plan, input), tries=2)[position].ratio
        if ratio is None or ratio <= 1.001 * max(ratios, default=0):
            return None
        ratios.append(ratio if isfinite(ratio) else 10.0 ** (300 + len(ratios)))
    return Growth(name, index, tuple(map(float, inputs)), tuple(ratios), (0.0,) * len(ratios), keeps_rising(ratios))
