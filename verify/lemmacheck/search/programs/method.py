"""The search by programs. Short runs come first; at each length it climbs on the worst case over the constants."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from math import inf
from typing import TYPE_CHECKING

from lemmacheck.evaluate import cost
from lemmacheck.language.statement import Input, Link, Statement
from lemmacheck.language.values import number_text, numbers_in
from lemmacheck.programs.forms import NotLinear
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.realisation import Written
from lemmacheck.search.programs.parameters import Parameters
from lemmacheck.search.programs.posing import cases
from lemmacheck.trusted.judge.deadline import check_time

if TYPE_CHECKING:
    from lemmacheck.search.programs.worst import Worst

_LENGTHS = (1, 2, 3, 4, 6, 9, 12, 16, 25, 36, 49)  # at a square, a step of 1/sqrt(T) is rational
_AT_FIRST = 0.06  # seconds for each length; they double with each round
_AT_MOST = 8.0  # nominal seconds by which the one program of a claim at fixed parameters may exceed a counted budget
_CHEAP = 16  # unknown vectors
_PATIENCE = 5  # programs that could not be posed, or whose violation came to nothing
_JUDGING = 100_000  # terms


def may_be_a_program(statement: Statement, link: Link) -> bool:
    is_plain = statement.has_vectors and not (statement.setting or statement.has_matrices)
    return is_plain and link.is_inequality and link.left.kind.is_scalar and not link.asymptotic


class _TooDear(NotLinear):
    pass


class Programs:
    def __init__(self, hunt: Hunt) -> None:
        self.hunt, self.claim = hunt, hunt.ledger.claim
        self.proved: set[int] = set()
        self.remarks: dict[int, str] = {}
        self._links = [k for k, link in enumerate(self.claim.links) if may_be_a_program(self.claim, link)]
        self._tightest: dict[int, Worst] = {}
        self._failures = dict.fromkeys(self._links, 0)
        self._credit = 0.0

    def steps(self) -> Steps:
        climbs = {link: self._climb(link) for link in self._links}
        while climbs:
            for link, climb in list(climbs.items()):
                is_wanted = link in self.hunt.open and link not in self.proved and self._failures[link] < _PATIENCE
                if not is_wanted or next(climb, False) is False:
                    del climbs[link]
                yield

    def finish(self) -> None:
        """Where the other methods found no allowed input, or none as tight as a program allows, add one."""
        ledger = self.hunt.ledger
        for link in (link for link in self._links if link in self.hunt.open and not self._failures[link]):
            self._credit = 0.1 if ledger.admitted else _AT_MOST
            with suppress(NotLinear):
                worst = self._tightest.get(link) or self._at_the_start(link)
                if worst and not (ledger.admitted and self._is_as_tight(link, worst)):
                    for input in worst.tight_inputs():
                        if self._submit(input) and (worst.ratio is None or self._is_as_tight(link, worst, 0.02)):
                            break

    def _is_as_tight(self, link: int, worst: Worst | None = None, within: float = 1e-3) -> bool:
        known = (tightest := self.hunt.ledger.records[link].tightest) and tightest.reading.ratio
        return (known or 0) >= ((worst.ratio or 0) if worst else 1) * (1 - within)

    def _at_the_start(self, link: int) -> Worst | None:
        parameters, is_needed = Parameters(self.claim, self.hunt.rng), not self.hunt.ledger.admitted
        if not is_needed and (parameters.ones or self._is_as_tight(link)):
            return None
        starts = (parameters.allowed(parameters.afar(parameters.ones) if k else parameters.ones) for k in range(20))
        fixed = next((each for each in starts if each is not None), None)
        worst = None if fixed is None else next(self._posed(link, fixed), None)
        return worst if worst and (is_needed or len(worst.program.reader.vectors) <= _CHEAP) else None

    def _climb(self, link: int) -> Steps:
        parameters, meter, rng = Parameters(self.claim, self.hunt.rng), self.hunt.meter, self.hunt.rng
        self._credit, seen = 0.0 if parameters.ones else _AT_MOST, dict[str, float]()
        for turn in count() if parameters.reals or parameters.integers[1:] else range(1):
            best = parameters.ones
            for length in _LENGTHS if parameters.integers else _LENGTHS[:1]:
                grown = (
                    self.claim.horizon
                    if turn % 2 == 0 and self.claim.horizon
                    else rng.choice(parameters.integers or [""])
                )
                best = {
                    **best,
                    **{name: length if name == grown else min(length, 2 + turn % 2) for name in parameters.integers},
                }
                wanted: Input = best
                least, spent = inf, 0.0
                while spent < _AT_FIRST * 2**turn:
                    started = meter.spent
                    meter.work.add(cost.PARAMETERS, parts=len(best))
                    if (fixed := parameters.allowed(wanted)) is not None:
                        if (key := repr(fixed)) not in seen:
                            seen[key] = self._margin(link, fixed)
                        best, least = (fixed, seen[key]) if seen[key] < least - 1e-6 else (best, least)
                    spent += meter.spent - started
                    yield
                    if not parameters.reals:
                        break
                    wanted = parameters.near(best) if rng.random() < 0.5 else parameters.afar(best)
                if least == inf and spent > 0.2 * meter.left:
                    break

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
            self._failures[link] += not isinstance(refusal, _TooDear) and link not in self._tightest
        return least

    def _posed(self, link: int, fixed: Input) -> Iterator[Worst]:
        from lemmacheck.search.programs.worst import Worst  # the solver is slow to load

        for case in cases(self.claim, self.claim.links[link], fixed):
            yield Worst(self.claim, case, fixed, self._spend)

    def _pursue(self, link: int, worst: Worst, fixed: Input) -> float:
        for input in worst.violations():
            self._submit(input)
            if self.hunt.ledger.records[link].violation:
                return worst.margin
            at = ", ".join(f"{name} = {number_text(x)}" for name, x in fixed.items() if not isinstance(x, tuple))
            if not worst.program.left_out:
                self.remarks.setdefault(link, _UNEXTENDED.format(f" at {at}" if at else ""))
        self._failures[link] += 1
        return inf

    def _submit(self, input: Input) -> bool:
        """Whether it is allowed."""
        self._spend(1_000 + 20 * len([*numbers_in(tuple(input.values()))]))
        with self.hunt.at_most(_JUDGING):
            return self.hunt.ledger.submit(Written(input))[0].admitted
        return False

    def _spend(self, work: int) -> None:
        check_time()
        meter = self.hunt.meter
        if work * cost.PROGRAM > meter.left + (0 if meter.timed else self._credit):
            raise _TooDear
        meter.work.seconds += work * cost.PROGRAM


_UNEXTENDED = (
    "It fails{} on a table that meets the hypotheses at the points of the run. That is no counterexample: "
    "no function or operator through those points was confirmed to meet them everywhere."
)
