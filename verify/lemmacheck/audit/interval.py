"""Certificates on both sides of a constant's best value: a counterexample just short of it, and a proof beyond it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from lemmacheck.audit.pinning import pinned
from lemmacheck.audit.proving import prove_links
from lemmacheck.language.algebra import affine
from lemmacheck.language.claim import Claim
from lemmacheck.language.statement import Input, Statement
from lemmacheck.language.tree import Name, call
from lemmacheck.prove.proof import Proof
from lemmacheck.results import LinkResult, Result, Verdict
from lemmacheck.search.inputs.simple import rounded
from lemmacheck.search.meter import Meter
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding


@dataclass(frozen=True)
class End:
    """The claim with its constant at this value."""

    value: Fraction
    result: Result


@dataclass(frozen=True)
class Interval:
    fails: End
    holds: End | None = None
    is_met: bool = False  # one input fails for every value short of the one that is proved


def is_linear_in(statement: Statement, name: str) -> bool:
    """The constant stands only in the one link, whose gap is linear in it."""
    link, *others = statement.links
    elsewhere = replace(statement, links=()).expressions
    is_alone = not (others or link.ranges or any(name in node.free for node in elsewhere))
    return is_alone and link.is_inequality and affine(call("-", link.left, link.right), Name(name)) is not None


def interval(
    claim: Claim, statement: Statement, name: str, edge: Fraction, way: int, inputs: list[Input], meter: Meter
) -> Interval | None:
    """In the statement the constant is a variable. The first input violates it; the others may be worst cases."""
    short = inputs[0][name]
    if (fails := _refuted(claim, name, short, inputs[0])) is None:
        return None
    if (holds := _proved(claim, name, _beyond(edge, way, 3), inputs[0], meter)) is None:
        return Interval(fails)
    closer = (_proved(claim, name, value, inputs[0], meter) for value in _near(edge, way))
    holds = next(filter(None, closer), holds)
    equation = replace(statement, links=(replace(statement.links[0], relation="="),))
    for input in inputs if is_linear_in(statement, name) else ():
        is_tie = judge(equation, {**input, name: holds.value})[0].finding is Finding.SATISFIED
        if is_tie and (tight := _refuted(claim, name, short, input)):
            return Interval(tight, holds, is_met=True)
    return Interval(fails, holds)


def _near(edge: Fraction, way: int) -> Iterator[Fraction]:
    simple = edge.limit_denominator(2_000)
    if abs(simple - edge) <= min(abs(edge) / 10**7, Fraction(1, 1_000 * simple.denominator**2)):  # and not by chance
        yield simple
    yield from (_beyond(edge, way, digits) for digits in (6, 5))


def _beyond(edge: Fraction, way: int, digits: int) -> Fraction:
    return rounded(edge + way * (abs(edge) or 1) / 10**digits, digits + 1, way)


def _at(claim: Claim, name: str, value: Fraction, input: Input, label: str) -> tuple[Claim, Iterable[Example]]:
    fixed = pinned(claim, name, value)
    fixed = replace(fixed, draft=replace(fixed.draft, id=f"{claim.id}-{label}", uses=()))
    rest = {own: each for own, each in input.items() if own != name}
    return fixed, (Example(rest, reading) for reading in judge(fixed.statement, rest))


def _refuted(claim: Claim, name: str, value: Fraction, input: Input) -> End | None:
    fixed, examples = _at(claim, name, value, input, "fails")
    links = tuple(
        LinkResult(Verdict.REFUTED, each) if each.reading.finding is Finding.VIOLATED else LinkResult(Verdict.UNDECIDED)
        for each in examples
    )
    return End(value, result) if (result := Result(fixed, links)).verdict is Verdict.REFUTED else None


def _proved(claim: Claim, name: str, value: Fraction, input: Input, meter: Meter) -> End | None:
    """The input shows that the hypotheses can hold."""
    fixed, examples = _at(claim, name, value, input, "holds")
    allowed = next((each for each in examples if each.reading.finding is Finding.SATISFIED), None)
    if allowed is None or (meter.timed and meter.left <= 0):
        return None
    proofs = prove_links(fixed.statement, fixed.statement.links, (), meter)
    links = tuple(LinkResult(Verdict.PROVED, None, allowed, proof) for proof in proofs if isinstance(proof, Proof))
    return End(value, Result(fixed, links)) if len(links) == len(proofs) else None
