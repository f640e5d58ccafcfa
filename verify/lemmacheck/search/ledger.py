"""What the judge has confirmed so far. Every input that any search proposes comes through here."""

from dataclasses import dataclass, field
from itertools import islice
from math import isclose

from lemmacheck.evaluate.objects.layout import layout
from lemmacheck.evaluate.objects.recipe import CODES, DIGITS, Recipe
from lemmacheck.evaluate.scores import is_strict
from lemmacheck.language.statement import Input, Statement
from lemmacheck.search.inputs.realisation import realised
from lemmacheck.search.inputs.simple import complexity, get, slots
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding, Reading
from lemmacheck.trusted.judge.reals import NoValue


@dataclass
class Record:
    """For one link."""

    violation: Example | None = None
    undefined: Example | None = None
    tightest: Example | None = None
    satisfied: int = 0
    ties: int = 0  # allowed inputs at which the sides agree as far as the judge can tell

    def enter(self, example: Example) -> None:
        reading = example.reading
        if reading.finding is Finding.VIOLATED:
            self.violation = _simpler(self.violation, example)
        elif reading.finding is Finding.UNDEFINED:
            self.undefined = _simpler(self.undefined, example)
        self.satisfied += reading.finding is Finding.SATISFIED
        self.ties += is_tie(reading)
        if reading.slack is not None and (self.tightest is None or _is_better(example, self.tightest)):
            self.tightest = example


@dataclass
class Ledger:
    statement: Statement
    records: list[Record] = field(init=False)
    judged: int = 0
    admitted: int = 0
    sizes: dict[str, int] = field(default_factory=dict)
    seen: dict[str, set[int]] = field(default_factory=dict)  # the values of a setting's integers in valid inputs
    families: dict[str, None] = field(default_factory=dict)  # likewise the kinds of function, operator and set

    def __post_init__(self) -> None:
        self.records = [Record() for _ in self.statement.links]

    @property
    def claim(self) -> Statement:
        """As it was written. The inputs on record are those of the search's own statement, which may be a recipe."""
        return self.statement.claim if isinstance(self.statement, Recipe) else self.statement

    def read(self, input: Input, tries: int, claim: Statement | None = None) -> tuple[Reading, ...]:
        try:
            return judge(claim or self.claim, realised(self.statement, input), tries)
        except NoValue as fault:
            return (Reading(Finding.UNSETTLED, cause=str(fault)),) * len((claim or self.claim).links)

    def shown(self, example: Example) -> Example:
        """With the claim's own input."""
        return Example(realised(self.statement, example.input), example.reading)

    def submit(self, input: Input, tries: int = 2) -> tuple[Reading, ...]:
        readings = self.read(input, tries)
        # A strict relation is in doubt at a tie. But far out, 1 + exp(-x) > 1 looks like one at any precision.
        each = zip(self.statement.links, readings, self.records, strict=True)
        doubts = [is_strict(link) and is_tie(reading) and not record.ties for link, reading, record in each]
        if telling := any(doubts) and _is_moderate(input):
            readings = self.read(input, max(tries, 4))
        self.judged += 1
        if readings[0].admitted:
            self.admitted += 1
            self.reach({name: value for name, value in input.items() if isinstance(value, int)})
        for record, reading, doubt in zip(self.records, readings, doubts, strict=True):
            if telling or not doubt:
                record.enter(Example(input, reading))
        return readings

    def see(self, input: Input) -> None:
        for name in VOCABULARIES[self.statement.setting].context.vars if self.statement.setting else ():
            if isinstance(value := input.get(name), int):
                self.seen.setdefault(name, set()).add(value)

    def reach(self, integers: dict[str, int]) -> None:
        self.see(integers)
        if isinstance(self.statement, Recipe) and self.statement.traits and self.statement.sizes <= integers.keys():
            models = layout(self.statement, {name: integers[name] for name in self.statement.sizes}).models
            self.families |= dict.fromkeys(model.description for model in models.values())
        for name, value in integers.items():
            if abs(value) < 10**15 and name not in (*CODES, DIGITS):
                self.sizes[name] = max(value, self.sizes.get(name, value))


def is_tie(reading: Reading) -> bool:
    return reading.finding is Finding.UNSETTLED and reading.slack is not None


def _is_moderate(input: Input) -> bool:
    numbers = [get(input, slot) for slot in islice(slots(input), 101)]
    return len(numbers) <= 100 and all(not x or 1e-3 < max(x, -x) < 1e3 for x in numbers)


def _simpler(old: Example | None, new: Example) -> Example:
    return new if old is None or complexity(new.input) < complexity(old.input) else old


def _is_better(new: Example, old: Example) -> bool:
    """The tighter one; but 1 - 1e-300 is not worth its digits."""
    a, b = new.reading, old.reading
    alike = (a.finding is Finding.VIOLATED) == (b.finding is Finding.VIOLATED)
    if alike and a.ratio is not None and b.ratio is not None and isclose(a.ratio, b.ratio, rel_tol=1e-8, abs_tol=1e-12):
        return complexity(new.input) < complexity(old.input)
    return _tighter(a, b)


def _tighter(new: Reading, old: Reading) -> bool:
    if new.ratio is None or old.ratio is None:
        return old.ratio is None and (new.ratio is not None or (new.slack or 0) < (old.slack or 0))
    return new.ratio > old.ratio
