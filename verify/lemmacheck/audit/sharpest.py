"""An estimate of the best value of a constant in a claim.

Each round fixes the constant and climbs to the worst input there. The judge then finds the furthest value at which
that input still violates the claim. For a constant factor this is Dinkelbach's iteration, and one round is enough.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.claim import Claim, Context, check
from lemmacheck.language.errors import InputError, suggest
from lemmacheck.language.parser import parse_definition
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.language.tree import Kind, Name, number
from lemmacheck.results import Budget
from lemmacheck.search.inputs.simple import mapped, rounded
from lemmacheck.search.meter import Meter
from lemmacheck.search.portfolio import Search
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding
from lemmacheck.trusted.judge.reals import NoValue

WORK = 3.0
"""The default budget, in nominal seconds."""

_ROUNDS = 12
_DIGITS = 9
_HUGE = 10**9  # times the starting value


@dataclass(frozen=True)
class Sharpest:
    """The judge has confirmed that the claim fails just short of `value`. That it holds from there on is a guess."""

    claim: Claim
    name: str
    value: Fraction | None = None
    at_least: bool = True  # or else at most
    forced_by: Example | None = None  # a violation, with the constant among its variables
    settled: bool = False  # the last search, just beyond the value, found no violation


def has_constant(claim: Claim, name: str) -> bool:
    return name in {*_definitions(claim), *claim.draft.inherited.vars, *claim.draft.own.vars}


def sharpest(claim: Claim, name: str, budget: Budget) -> Sharpest:
    statement, start = _freed(claim, name)
    rounds = _Rounds(statement, name, budget)
    edge = rounds.first_edge(start)
    if edge is None:
        return Sharpest(claim, name)
    held, step, settled = None, Fraction(0), False
    while rounds.left and not settled and abs(edge.value) < _HUGE * (abs(start) or 1):
        # Where the worst input moves with the constant, an edge gains little. So leap ahead in every other round.
        leap = 4 * step if held is None else abs(held - edge.value) / 2
        near = edge.value + edge.way * abs(edge.value) / 10**6
        trial = rounded(near + edge.way * leap, _DIGITS) if rounds.left % 2 and leap else near
        further = max([edge, *rounds.edges(trial, edge.way)], key=lambda found: found.way * found.value)
        if edge.way * (further.value - trial) <= 0:
            held, settled = trial, trial == near
        elif held is not None and edge.way * (further.value - held) > 0:
            held = None
        step, edge = abs(further.value - edge.value), further
    return Sharpest(claim, name, edge.value, edge.way > 0, rounds.simplified(edge), settled)


@dataclass(frozen=True)
class _Edge:
    """The first value, going one way, at which an input no longer violates the claim."""

    value: Fraction
    way: int
    violation: Example  # just short of it


class _Rounds:
    def __init__(self, statement: Statement, name: str, budget: Budget) -> None:
        self.statement, self.name, self.budget, self.left = statement, name, budget, _ROUNDS
        self._clock = Meter(budget.seconds or WORK, timed=budget.seconds is not None)

    def first_edge(self, start: Fraction) -> _Edge | None:
        """The edge nearest to the starting value. It tells which way is the safe one."""
        for value in (start, None):
            if edges := [*self.edges(value, 1, -1)]:
                return min(edges, key=lambda edge: abs(edge.value - start))
        return None

    def edges(self, value: Fraction | None, *ways: int) -> Iterator[_Edge]:
        """Search with the constant at this value, or free."""
        pin = () if value is None else (Link((), Name(self.name), "=", number(value)),)
        pinned = replace(self.statement, hypotheses=(*pin, *self.statement.hypotheses))
        meter = Meter(max(0.8 * self._clock.left / min(self.left, 4), 0.01), self._clock.timed)
        search = Search(pinned, self.budget.seed + self.left, meter, stops=value is None)
        search.run(until=meter.allowance)
        search.finish()
        self._clock.work.seconds += meter.work.seconds
        self.left -= 1
        for record in search.hunt.ledger.records:
            for example in filter(None, (record.tightest, record.violation)):
                yield from filter(None, (self._edge(example.input, way) for way in ways))

    def simplified(self, edge: _Edge) -> Example:
        """The same violation in fewer digits, at a value that gives up very little."""
        near = rounded(edge.value - edge.way * (abs(edge.value) or 1) / 10**5, 6, -edge.way)
        inputs = (mapped(edge.violation.input, lambda x, d=d: rounded(x, d)) for d in (1, 2, 3, 6))  # type: ignore[misc]
        return next(filter(None, (self._violation(input, near) for input in inputs)), edge.violation)

    def _edge(self, input: Input, way: int) -> _Edge | None:
        here = input[self.name]
        assert isinstance(here, Fraction)
        violated = self._violation(input, here)
        outward = way if violated else -way
        for distance in (Fraction(10) ** power for power in (-6, -3, -1, 0, 1, 2, 4, 6, 9, 12)):
            there = here + outward * distance * (abs(here) or 1) * Fraction(9, 10)
            found = self._violation(input, there)
            if violated and not found:
                return self._bisect(violated, there, way)
            if found and not violated:
                return self._bisect(found, here, way)
        return None

    def _bisect(self, violation: Example, safe: Fraction, way: int) -> _Edge:
        for _ in range(60):
            unsafe = violation.input[self.name]
            assert isinstance(unsafe, Fraction)
            middle = rounded((unsafe + safe) / 2, _DIGITS) if unsafe * safe >= 0 else Fraction(0)
            if not min(unsafe, safe) < middle < max(unsafe, safe):
                break
            found = self._violation(violation.input, middle)
            violation, safe = (found, safe) if found else (violation, middle)
        return _Edge(safe, way, violation)

    def _violation(self, input: Input, value: Fraction) -> Example | None:
        input = {**input, self.name: value}
        readings = judge(self.statement, input, tries=2)
        return next((Example(input, reading) for reading in readings if reading.finding is Finding.VIOLATED), None)


def _definitions(claim: Claim) -> dict[str, str]:
    return {parse_definition(text).name: text for text in (*claim.draft.inherited.let, *claim.draft.own.let)}


def _freed(claim: Claim, name: str) -> tuple[Statement, Fraction]:
    """The statement with the constant as its first variable, bounded by nothing; and a value to start from."""
    draft, lets = claim.draft, _definitions(claim)
    if not has_constant(claim, name):
        advice = suggest(name, [*lets, *draft.own.vars], "give the constant a name, under `let` or `vars`.")
        raise InputError(f"--sharpest: {draft.place} has no constant or variable `{name}`\n    {advice}")
    start = _stated(claim, name, lets[name]) if name in lets else Fraction(1)
    if name in lets:
        own, inherited = (
            replace(context, let=tuple(text for text in context.let if text != lets[name]))
            for context in (draft.own, draft.inherited)
        )
        draft = replace(draft, own=own + Context({name: "real"}), inherited=inherited, witness=None)
    statement = check(draft, VOCABULARIES).statement
    variables = sorted(statement.variables, key=lambda variable: variable.name != name)
    if variables[0].kind is not Kind.REAL or variables[0].bounds:
        raise InputError(f"--sharpest: in {draft.place}, `{name}` is not a single real number")
    hypotheses = tuple(link for link in statement.hypotheses if link.free != {name})
    statement = replace(statement, variables=tuple(variables), hypotheses=hypotheses)
    if not any(name in node.free for node in statement.expressions):
        raise InputError(f"--sharpest: {draft.place} does not use `{name}`")
    return statement, start


def _stated(claim: Claim, name: str, text: str) -> Fraction:
    definition = parse_definition(text)
    if definition.at is not None or definition.parameters:
        raise InputError(f"--sharpest: in {claim.draft.place}, `{name}` is not a single real number")
    if definition.body.free:
        return Fraction(1)
    try:
        return rounded(
            float(Evaluation(Statement((), (), (), (), ()), {}, Rounded()).value(definition.body)()), _DIGITS
        )
    except NoValue:
        return Fraction(1)
