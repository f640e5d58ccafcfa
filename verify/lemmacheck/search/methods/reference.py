"""The 50-digit solver on the catalogue of problems, with the claim checked at every step and every prefix."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random

from lemmacheck.evaluate.batch import TooLarge
from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.statement import Input, Statement, Value
from lemmacheck.language.tree import Kind
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.exact import resize, settle
from lemmacheck.search.inputs.genes import Genome
from lemmacheck.search.meter import timely
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.examples import DEPTH, STEPS, examples
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.reading import Example, Finding, Reading

DIGITS = 50
_REALS = Rounded(DIGITS)
_SHARE = 0.4  # of a budget in seconds, by which the catalogue must have ended
_ROUNDING = 1e-30  # A smaller excess is not worth the judge's time. The other searches look for thin margins.


@dataclass
class Reference:
    hunt: Hunt
    runs: int = 0
    suspicions: dict[int, Example] = field(default_factory=dict)  # by link

    def check_catalogue(self) -> None:
        meter = self.hunt.meter
        for seed, entry in enumerate(examples() if self.hunt.statement.setting else ()):
            if meter.timed and meter.spent > _SHARE * meter.allowance:
                return
            any(self.check(input) for input in _completions(self.hunt, entry, Random(seed)))

    def check_adversarial(self) -> None:
        records = self.hunt.ledger.records if self.hunt.statement.setting else ()
        for example in [record.violation or record.tightest for record in records]:
            if example:
                self.check(example.input)

    def check(self, input: Input) -> bool:
        """Whether the hypotheses hold at some prefix. The worst prefix goes to the judge if it looks wrong."""
        statement, ledger = self.hunt.statement, self.hunt.ledger
        prefixes = list(_prefixes(statement, input))
        self.runs += bool(prefixes)
        for sizes, _ in prefixes:
            ledger.see({**input, **sizes})
        for link in self.hunt.open if prefixes else ():
            sizes, readings = max(prefixes, key=lambda prefix: _alarm(prefix[1][link]))
            alarm = _alarm(readings[link])
            if alarm > _ROUNDING or ledger.records[link].tightest is None:
                cut = resize(statement, input, sizes)
                if ledger.submit(cut, tries=4)[link].finding is Finding.UNSETTLED and alarm > _ROUNDING:
                    self._compare_precisions(link, cut)
        return bool(prefixes)

    def _compare_precisions(self, link: int, input: Input) -> None:
        """A violation that shrinks as the precision grows is rounding at a tie."""
        low, high = (Examination(self.hunt.statement, input, Rounded(k * DIGITS)).readings()[link] for k in (1, 2))
        if low.finding is high.finding is Finding.VIOLATED and abs(_alarm(low) - _alarm(high)) < _alarm(low) / 100:
            self.suspicions.setdefault(link, Example(input, high))


def _alarm(reading: Reading) -> float:
    if reading.finding is Finding.UNDEFINED:
        return 1.0
    return abs(reading.slack or 0) if reading.finding is Finding.VIOLATED else 0.0


def _prefixes(statement: Statement, input: Input) -> Iterator[tuple[dict[str, int], tuple[Reading, ...]]]:
    examination, horizon = Examination(statement, input, _REALS), statement.horizon
    last = examination.evaluation.integers.get(horizon or "", 1)
    examination.evaluation.faults()  # the definitions are computed at full length
    for length in timely(range(last, 0, -1)):
        sizes = {horizon: length} if horizon else {}
        examination.evaluation.integers.update(sizes)
        if (readings := examination.readings())[0].admitted:
            yield sizes, readings


def _completions(hunt: Hunt, entry: Input, random: Random) -> Iterator[Input]:
    """The entry, with one guess after another for the claim's own variables."""
    statement, supplied = hunt.statement, VOCABULARIES[hunt.statement.setting or ""].context.vars
    own = [variable for variable in statement.variables if variable.name not in supplied]
    integers = [variable.name for variable in own if variable.kind is Kind.INT]
    for guess in random.sample(range(STEPS + 2), STEPS + 2 if integers else 3 if own else 1):
        input: dict[str, Value] = {name: entry[name] for name in supplied}
        input |= {name: random.randint(0, STEPS) if k else guess for k, name in enumerate(integers)}
        if "E" in statement.functions and "T" in supplied:
            input["T"] = random.choice([1, 1, DEPTH])  # each step multiplies the runs by four
        sizes = hunt.plan.sizes_of(input)
        if not hunt.sizes.allows(sizes, hunt.meter.work):
            continue
        try:
            spans = Genome(hunt.plan, sizes).spans
        except TooLarge:
            return
        for variable in own:
            values = tuple(Fraction(random.randint(-20, 20), 10) for _ in spans.get(variable.name, ()))
            input.setdefault(variable.name, values if variable.bounds or not values else values[0])
        yield settle(hunt.plan, resize(statement, input, sizes))
