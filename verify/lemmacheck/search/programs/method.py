"""The search by programs. Short runs come first; at each length it climbs on the worst case over the constants."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import count
from math import inf
from typing import TYPE_CHECKING

from lemmacheck.evaluate import cost
from lemmacheck.language.statement import DIM, Input, Link, Statement
from lemmacheck.language.values import number_text, numbers_in
from lemmacheck.programs.forms import NotLinear, TooLarge
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.realisation import Written
from lemmacheck.search.programs.parameters import Parameters, squares
from lemmacheck.search.programs.posing import cases, posed
from lemmacheck.trusted.judge.deadline import check_time
from lemmacheck.trusted.judge.reading import Finding, Reading

if TYPE_CHECKING:
    from lemmacheck.search.programs.worst import Worst

_LENGTHS = (1, 2, 3, 4, 6, 8, 9, 12, 16, 24, 36, 49)  # at some of them, sqrt(T) or sqrt(T + 1) is rational
_AT_FIRST = 0.06  # seconds for each length; they double with each round
_AT_MOST = 8.0  # nominal seconds by which the one program of a claim at fixed parameters may exceed a counted budget
_FOR_TIGHTNESS = 0.3  # likewise, for an input near the worst case
_CHEAP = 18  # unknown vectors
_PATIENCE = 9  # programs that could not be posed, or whose violation came to nothing
_JUDGING = 100_000  # terms

_UNEXTENDED = "where the hypotheses are asked only at the points of the run. That is no counterexample."
_IRRATIONAL = "but only with rounded constants. With rational steps, a table could serve as a counterexample."


def may_be_a_program(statement: Statement, link: Link) -> bool:
    is_plain = statement.has_vectors and not (statement.setting or statement.has_matrices)
    return is_plain and link.is_inequality and link.left.kind.is_scalar and not link.asymptotic


class _TooDear(NotLinear):
    pass


class Programs:
    def __init__(self, hunt: Hunt) -> None:
        self.hunt, self.claim = hunt, hunt.ledger.claim
        self.remarks: dict[int, str] = {}
        self._links = [k for k, link in enumerate(self.claim.links) if may_be_a_program(self.claim, link)]
        self._tightest: dict[int, Worst] = {}
        self._failures = dict.fromkeys(self._links, 0)
        self._margins: dict[tuple[object, ...], float] = {}
        self._credit, self._is_too_long = 0.0, False

    def steps(self) -> Steps:
        climbs = {link: self._explore(link) for link in self._links}
        while climbs:
            for link, climb in list(climbs.items()):
                is_wanted = link in self.hunt.unproved and self._failures[link] < _PATIENCE
                if not is_wanted or next(climb, False) is False:
                    del climbs[link]
                yield

    def finish(self) -> None:
        """Where the other methods found no allowed input, or none as tight as a program allows, add one."""
        ledger = self.hunt.ledger
        for link in filter(self.hunt.open.__contains__, self._links):
            self._credit = (_FOR_TIGHTNESS if ledger.admitted else _AT_MOST) - min(self.hunt.meter.left, 0)
            with suppress(NotLinear):
                worst = self._tightest.get(link) if ledger.admitted else None
                worst = worst or self._at_the_start(link)
                if worst and not (ledger.admitted and (self._failures[link] or self._is_as_tight(link, worst))):
                    self._approach(link, worst)

    def _approach(self, link: int, worst: Worst) -> None:
        for tried, input in enumerate(worst.tight_inputs(or_any=not self.hunt.ledger.admitted)):
            if self._submit(input, link).admitted and self._is_as_tight(link, worst, 1e-3 if tried < 6 else 0.02):
                return

    def _is_as_tight(self, link: int, worst: Worst | None = None, within: float = 1e-3) -> bool:
        known = (tightest := self.hunt.ledger.records[link].tightest) and tightest.reading.ratio
        return (known or 0) >= ((worst.ratio or 0) if worst else 1) * (1 - within)

    def _at_the_start(self, link: int) -> Worst | None:
        parameters, is_needed = Parameters(self.claim, self.hunt.rng), not self.hunt.ledger.admitted
        if not is_needed and (parameters.ones or self._failures[link] or self._is_as_tight(link)):
            return None
        starts = (parameters.allowed(parameters.afar(parameters.ones) if k else parameters.ones) for k in range(20))
        fixed = next((each for each in starts if each is not None), None)
        if fixed is None or not (is_needed or self._is_small(link)):
            return None
        return next(self._posed(link, fixed), None)

    def _is_small(self, link: int) -> bool:
        """Without loading the solver."""
        programs = (posed(self.claim, case, {})[0] for case in cases(self.claim, self.claim.links[link], {})[:1])
        return any(len(program.reader.vectors) <= _CHEAP for program in programs)

    def _explore(self, link: int) -> Steps:
        parameters = Parameters(self.claim, self.hunt.rng)
        self._credit = 0.0 if parameters.ones else _AT_MOST
        for turn in count() if parameters.reals or parameters.integers[1:] else range(1):
            best = parameters.ones
            for length in _LENGTHS if parameters.integers else _LENGTHS[:1]:
                start = parameters.lengthened(best, length, turn)
                best = yield from self._climb(link, parameters, start, _AT_FIRST * 2 ** min(turn, 10))
                if self._is_too_long:
                    break

    def _climb(self, link: int, parameters: Parameters, best: Input, seconds: float) -> Generator[None, None, Input]:
        """Over the reals. Where rounded constants spoil a violation, the next try is at squares."""
        meter, wanted, least, failures = self.hunt.meter, best, inf, self._failures[link]
        self._is_too_long = False
        while seconds > 0 and not self._is_too_long and self._failures[link] < failures + 2:
            started, before = meter.spent, self._failures[link]
            meter.work.add(cost.PARAMETERS, parts=len(best))
            if (fixed := parameters.allowed(wanted)) is not None:
                if (key := (link, *fixed.values())) not in self._margins:
                    self._margins[key] = self._margin(link, fixed)
                best, least = (fixed, self._margins[key]) if self._margins[key] < least - 1e-6 else (best, least)
            seconds -= meter.spent - started
            yield
            if not parameters.reals:
                break
            wanted = squares(fixed) if fixed and self._failures[link] > before else parameters.varied(best)
        return best

    def _margin(self, link: int, fixed: Input) -> float:
        """The least of its cases. A violation goes to the judge."""
        least = inf
        try:
            for worst in self._posed(link, fixed):
                least = min(least, worst.margin)
                if worst.is_violated:
                    return self._pursue(link, worst, fixed)
                if link not in self._tightest or worst.margin < self._tightest[link].margin - 1e-3:
                    self._tightest[link] = worst
        except NotLinear as refusal:
            if isinstance(refusal, TooLarge) and not fixed:
                self.remarks[link] = f"Its semidefinite program has {refusal}, so only the other methods were tried."
            self._is_too_long = isinstance(refusal, _TooDear)
            self._failures[link] += not self._is_too_long and link not in self._tightest
        return least

    def _posed(self, link: int, fixed: Input) -> Iterator[Worst]:
        from lemmacheck.search.programs.worst import Worst  # the solver is slow to load

        for case in cases(self.claim, self.claim.links[link], fixed):
            yield Worst(self.claim, case, fixed, self._spend)

    def _pursue(self, link: int, worst: Worst, fixed: Input) -> float:
        findings = set()
        for input in worst.violations():
            findings.add(self._submit(input, link).finding)
            if Finding.VIOLATED in findings:
                return worst.margin
        if Finding.UNSETTLED in findings and all(each.free == {DIM.name} for each in worst.program.left_out):
            at = ", ".join(f"{name} = {number_text(x)}" for name, x in fixed.items() if not isinstance(x, tuple))
            cause = _IRRATIONAL if worst.program.is_exact and not worst.program.reader.is_exact else _UNEXTENDED
            self.remarks.setdefault(link, f"A semidefinite program finds it violated{f' at {at}' * bool(at)}, {cause}")
        self._failures[link] += bool(findings)
        return inf

    def _submit(self, input: Input, link: int) -> Reading:
        self._spend(1_000 + 20 * len([*numbers_in(tuple(input.values()))]))
        with self.hunt.at_most(_JUDGING):
            return self.hunt.ledger.submit(Written(input))[link]
        return Reading(Finding.OUTSIDE)

    def _spend(self, work: int) -> None:
        check_time()
        meter = self.hunt.meter
        if work * cost.PROGRAM > meter.left + (0 if meter.timed else self._credit):
            raise _TooDear
        meter.work.seconds += work * cost.PROGRAM
