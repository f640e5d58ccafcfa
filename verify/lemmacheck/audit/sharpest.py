"""An estimate of the best value of a constant in a claim.

Each round fixes the constant and climbs to the worst input there. The judge then finds the furthest value at which
that input still violates the claim. For a constant factor this is Dinkelbach's iteration, and one round is enough.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from lemmacheck.audit.interval import Interval, interval, is_linear_in
from lemmacheck.audit.proving import warm_up
from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.evaluate.turning import turning_point
from lemmacheck.language.claim import Claim, Context, check
from lemmacheck.language.errors import InputError, suggest
from lemmacheck.language.parser import parse_definition
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.language.tree import Kind, Name, number
from lemmacheck.results import Budget
from lemmacheck.search.inputs.simple import mapped, rounded
from lemmacheck.search.meter import Meter
from lemmacheck.search.portfolio import Search
from lemmacheck.search.programs.method import may_be_a_program
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.deadline import OutOfTime, check_time, deadline, is_late
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding
from lemmacheck.trusted.judge.reals import NoValue

WORK = 3.0
"""The default budget, in nominal seconds."""

_SEARCHING = 0.8  # its share of a budget in seconds; the prover has the rest
_ROUNDS = 12
_DIGITS = 9
_POWERS = (-6, -3, -1, 0, 1, 2, 4, 6, 9, 12)  # of ten: the relative distances at which an edge is sought
_HUGE = 10**9  # times the starting value


@dataclass(frozen=True)
class Sharpest:
    """The judge has confirmed that the claim fails just short of `value`. Only the interval may say that it holds."""

    claim: Claim
    name: str
    value: Fraction | None = None
    at_least: bool = True  # or else at most
    forced_by: Example | None = None  # a violation, with the constant among its variables
    settled: bool = False  # the last search, just beyond the value, found no violation
    interval: Interval | None = None


def has_constant(claim: Claim, name: str) -> bool:
    return name in {*_definitions(claim), *claim.draft.inherited.vars, *claim.draft.own.vars}


def sharpest(claim: Claim, name: str, budget: Budget) -> Sharpest:
    statement, start, bounds = _freed(claim, name)
    meter = Meter(budget.seconds or WORK, timed=budget.seconds is not None)
    warm_up()
    solved = None
    with meter.enforced():
        solved = _by_a_program(claim, statement, name)
    found, worst = solved or (_by_search(claim, statement, name, start, bounds, budget), [])
    if found.value is None or found.forced_by is None:
        return found
    inputs, way = [found.forced_by.input, *worst], 1 if found.at_least else -1
    with meter.enforced():
        return replace(found, interval=interval(claim, statement, name, found.value, way, inputs, meter))
    return found


def _by_a_program(claim: Claim, statement: Statement, name: str) -> tuple[Sharpest, list[Input]] | None:
    """With guesses at the exact worst case."""
    if not (is_linear_in(statement, name) and may_be_a_program(statement, statement.links[0])):
        return None
    from lemmacheck.search.programs.edge import edge
    from lemmacheck.search.programs.worst import counterexample

    if (found := edge(statement, name)) is None:
        return None
    value = rounded(found.value, _DIGITS)
    for digits in (5, 4, 3, 2):
        short = rounded(value - found.way * (abs(value) or 1) / 10**digits, digits + 1, -found.way)
        if example := counterexample(statement, 0, {name: short}):
            return Sharpest(claim, name, value, found.way > 0, example, settled=True), found.worst
    return None


def _by_search(
    claim: Claim, statement: Statement, name: str, start: Fraction, bounds: tuple[Link, ...], budget: Budget
) -> Sharpest:
    rounds = _Rounds(statement, name, replace(budget, seconds=budget.seconds and _SEARCHING * budget.seconds))
    with deadline(rounds.clock.is_overdue):
        edge = rounds.first_edge(start, bounds)
        if edge is None:
            return Sharpest(claim, name)
        edge, settled = _furthest(rounds, edge, start)
        return Sharpest(claim, name, edge.value, edge.way > 0, rounds.simplified(edge), settled)


def _furthest(rounds: "_Rounds", edge: "_Edge", start: Fraction) -> tuple["_Edge", bool]:
    held, step, settled = None, Fraction(0), False
    while rounds.goes_on() and not settled and abs(edge.value) < _HUGE * (abs(start) or 1):
        # Where the worst input moves with the constant, an edge gains little. So leap ahead in every other round.
        leap = 4 * step if held is None else abs(held - edge.value) / 2
        near = edge.value + edge.way * abs(edge.value) / 10**6
        trial = rounded(near + edge.way * leap, _DIGITS) if rounds.left % 2 and leap else near
        further = max([edge, *rounds.edges(trial, edge.way)], key=lambda found: found.way * found.value)
        if edge.way * (further.value - trial) <= 0:
            held, settled = trial, trial == near and rounds.is_thorough
        elif held is not None and edge.way * (further.value - held) > 0:
            held = None
        step, edge = abs(further.value - edge.value), further
    return edge, settled


@dataclass(frozen=True)
class _Edge:
    """The first value, going one way, at which an input no longer violates the claim."""

    value: Fraction
    way: int
    violation: Example  # just short of it


class _Rounds:
    def __init__(self, statement: Statement, name: str, budget: Budget) -> None:
        self.statement, self.name, self.budget, self.left = statement, name, budget, _ROUNDS
        self.clock = Meter(budget.seconds or WORK * (1 + statement.has_objects), timed=budget.seconds is not None)
        self.is_thorough = False  # the last round was not cut short

    def goes_on(self) -> bool:
        return self.left > 0 and not (self.clock.timed and self.clock.left <= 0)

    def first_edge(self, start: Fraction, bounds: tuple[Link, ...]) -> _Edge | None:
        """The edge nearest to the starting value, within the bounds if one is. It tells which way is the safe one."""
        bounded = replace(self.statement, hypotheses=(*bounds, *self.statement.hypotheses))

        def is_within(edge: _Edge) -> bool:
            return not bounds or any(
                r.finding is Finding.VIOLATED for r in judge(bounded, edge.violation.input, tries=2)
            )

        edges = [*self.edges(start, 1, -1)]
        with suppress(OutOfTime):
            if bounds and not any(map(is_within, edges)) and not is_late():
                edges += self.edges(None, 1, -1, within=bounds)
            edges = [*filter(is_within, edges)] or edges
        if not edges and not is_late():
            edges += self.edges(None, 1, -1)
        return min(edges, key=lambda edge: abs(edge.value - start), default=None)

    def edges(self, value: Fraction | None, *ways: int, within: tuple[Link, ...] = ()) -> Iterator[_Edge]:
        """Search with the constant at this value, or free."""
        pin = within if value is None else (Link((), Name(self.name), "=", number(value)),)
        pinned = replace(self.statement, hypotheses=(*pin, *self.statement.hypotheses))
        meter = Meter(max(0.8 * self.clock.left / min(self.left, 4), 0.01), self.clock.timed)
        search = Search(pinned, self.budget.seed + self.left, meter, stops=value is None)
        with suppress(OutOfTime):
            search.run(until=meter.allowance)
            search.finish()
        self.clock.work.seconds += meter.work.seconds
        self.left -= 1
        for record in search.hunt.ledger.records:
            for example in {id(found): found for found in (record.tightest, record.violation) if found}.values():
                yield from self._edges_of(search.hunt.ledger.shown(example), ways)
        self.is_thorough = search.hunt.ledger.admitted > 0 and not is_late()

    def simplified(self, edge: _Edge) -> Example:
        """The same violation in fewer digits, at a value that gives up very little."""
        near = rounded(edge.value - edge.way * (abs(edge.value) or 1) / 10**5, 6, -edge.way)
        inputs = (mapped(edge.violation.input, lambda x, d=d: rounded(x, d)) for d in (1, 2, 3, 6))  # type: ignore[misc]
        with suppress(OutOfTime):
            return next(filter(_is_violation, (self._at(input, near) for input in inputs)), edge.violation)
        return edge.violation

    def _edges_of(self, example: Example, ways: Sequence[int]) -> Iterator[_Edge]:
        value = self._value(example.input)
        with suppress(OutOfTime):
            here = example if len(self.statement.links) == 1 else self._at(example.input, value)
            guess = turning_point(self.statement, here.input, self.name)
            rising = guess is None or (guess > value) == _is_violation(here)
            yield from filter(None, (self._edge(here, way, guess) for way in sorted(ways, reverse=rising)))

    def _edge(self, here: Example, way: int, guess: Fraction | None) -> _Edge | None:
        """Outwards until the finding changes. A good guess saves the judge all but a few inputs."""
        value, outward = self._value(here.input), way if _is_violation(here) else -way
        stops = [value + outward * (abs(value) or 1) * Fraction(9, 10) * Fraction(10) ** power for power in _POWERS]
        is_expected = guess is not None and outward * (guess - value) > 0
        if guess is not None and is_expected:
            around = [rounded(guess + side * abs(guess) / 10**11, _DIGITS, side) for side in (-way, way)]
            stops = around + [stop for stop in stops if outward * (stop - guess) > 0]
        for stop in (stop for stop in stops if outward * (stop - value) > 0):
            try:
                there = self._at(here.input, stop)
            except OutOfTime:
                return _Edge(self._value(here.input), way, here) if is_expected and _is_violation(here) else None
            if _is_violation(there) != _is_violation(here):
                return self._bisect(here, stop, way) if _is_violation(here) else self._bisect(there, value, way)
            here, value = there, stop
        return None

    def _bisect(self, violation: Example, safe: Fraction, way: int) -> _Edge:
        for _ in range(60):
            unsafe = self._value(violation.input)
            middle = rounded((unsafe + safe) / 2, _DIGITS) if unsafe * safe >= 0 else Fraction(0)
            if not min(unsafe, safe) < middle < max(unsafe, safe):
                break
            try:
                found = self._at(violation.input, middle)
            except OutOfTime:
                return _Edge(unsafe, way, violation)
            violation, safe = (found, safe) if _is_violation(found) else (violation, middle)
        return _Edge(safe, way, violation)

    def _value(self, input: Input) -> Fraction:
        value = input[self.name]
        assert isinstance(value, Fraction)
        return value

    def _at(self, input: Input, value: Fraction) -> Example:
        """With the first link that is violated, if there is one."""
        check_time()
        input = {**input, self.name: value}
        examples = [Example(input, reading) for reading in judge(self.statement, input, tries=2)]
        if violation := next(filter(_is_violation, examples), None):
            return violation
        check_time()  # what the judge could not finish must not pass for safe
        return examples[0]


def _is_violation(example: Example) -> bool:
    return example.reading.finding is Finding.VIOLATED


def _definitions(claim: Claim) -> dict[str, str]:
    return {parse_definition(text).name: text for text in (*claim.draft.inherited.let, *claim.draft.own.let)}


def _freed(claim: Claim, name: str) -> tuple[Statement, Fraction, tuple[Link, ...]]:
    """The statement with the constant as its first variable, bounded by nothing; a value to start from; its bounds."""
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
    if variables[0].kind is not Kind.REAL or variables[0].bounds or variables[0].is_random:
        raise InputError(f"--sharpest: in {draft.place}, `{name}` is not a single real number")
    bounds = tuple(link for link in statement.hypotheses if link.free == {name})
    hypotheses = tuple(link for link in statement.hypotheses if link not in bounds)
    statement = replace(statement, variables=tuple(variables), hypotheses=hypotheses)
    if not any(name in node.free for node in statement.expressions):
        raise InputError(f"--sharpest: {draft.place} does not use `{name}`")
    return statement, start, bounds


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
