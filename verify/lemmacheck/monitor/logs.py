"""Claims checked on a program's own numbers. The scan says where to look; only the judge refutes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import isnan
from pathlib import Path
from types import MappingProxyType
from typing import Any

from lemmacheck.files.columns import Data, from_arrays, from_log
from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import note
from lemmacheck.language.statement import Input, Value
from lemmacheck.monitor.binding import COUNTERS, Binding, Prefixes, bind
from lemmacheck.monitor.scan import MEANT, PRINTED, Outcome, Reader, Scan, Track, scan
from lemmacheck.monitor.tracks import profile, trace
from lemmacheck.results import Effort, LinkResult, Result, Verdict
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding

_CERTIFIED = {
    Finding.VIOLATED: (Outcome.VIOLATED, Verdict.REFUTED),
    Finding.UNDEFINED: (Outcome.UNDEFINED, Verdict.UNDEFINED),
}
_OFFERED = 4  # instances to the judge, since the shortest prefixes may lack an element that the claim names


@dataclass(frozen=True, kw_only=True)
class DataLinkResult(LinkResult):
    """A link on recorded data, with the outcome that decides its verdict."""

    outcome: Outcome
    row: int | None  # counted from 1: the last row of the first instance with that outcome; None if it is satisfied
    counts: Mapping[Outcome, int]  # of the prefixes, or of the rows


def bound(
    claims: Sequence[Claim],
    source: Path | Mapping[str, Any],
    aliases: Mapping[str, str] = MappingProxyType({}),
    progress: Callable[[float], None] | None = None,
) -> list["Inspection"]:
    """Every claim is bound before any is checked, so that a missing column is reported at once."""
    names = _names(claims)
    data = (
        from_log(source, names, aliases, progress) if isinstance(source, Path) else from_arrays(source, names, aliases)
    )
    related = [claim for claim in claims if _is_about(claim, data)] or claims
    if others := [claim.id for claim in claims if claim not in related]:
        note(f"{data.name}: has nothing for these claims, which were not checked: {', '.join(others)}.")
    return [Inspection(claim, data, bind(claim, data)) for claim in related]


def _names(claims: Sequence[Claim]) -> Collection[str]:
    statements = [claim.statement for claim in claims]
    return {
        *COUNTERS,
        *(v.name for s in statements for v in s.variables),
        *(r.index for s in statements for r in s.ranges),
    }


def _is_about(claim: Claim, data: Data) -> bool:
    """A paper also has lemmas on a few plain numbers, and claims about a setting."""
    statement = claim.statement
    return not statement.setting and any(v.bounds or v.name in data.columns for v in statement.variables)


@dataclass(frozen=True)
class Inspection:
    claim: Claim
    data: Data
    binding: Binding

    def result(self) -> Result:
        found = scan(self.binding)
        links = tuple(self._link(found, position) for position in range(len(found.tracks)))
        allowed = [point.step for point in found.tracks[0].points]
        sizes = {self.binding.index: allowed[-1]} if allowed else {}
        result = Result(self.claim, links, Effort(found.checked, len(allowed), found.checked, sizes=sizes))
        # `expect` speaks of all inputs, so one run on which the claim holds cannot contradict it.
        unrecorded = replace(self.claim, draft=replace(self.claim.draft, expect=None))
        return replace(result, claim=unrecorded) if result.verdict is Verdict.HELD else result

    def _link(self, found: Scan, position: int) -> DataLinkResult:
        track, link = found.tracks[position], self.claim.statement.links[position]
        outcome, step = self._decisive(track)
        verdict = Verdict.HELD if outcome is Outcome.SATISFIED and not link.asymptotic else Verdict.UNDECIDED
        witness = None
        if outcome in (Outcome.VIOLATED, Outcome.UNDEFINED):
            if certified := self._certify(track.steps[outcome], position):
                step, witness = certified
                outcome, verdict = _CERTIFIED[witness.reading.finding]
            else:
                verdict, witness = Verdict.SUSPECT, self._example(step, position)
        remarks = [self._finding(outcome, verdict, step, track), *self._caveats(found, outcome, track)]
        if link.asymptotic:
            remarks[0] = "O(...) hides a constant, so one run neither confirms nor refutes it. See its tightness."
        return DataLinkResult(
            verdict,
            witness,
            self._tightest(track, position),
            trace=trace(self.binding, link, track, step if outcome is Outcome.VIOLATED else None),
            profile=profile(self.binding.index, track.points),
            remark=" ".join(remarks),
            outcome=outcome,
            row=None if outcome is Outcome.SATISFIED else self.binding.row(step) + 1,
            counts={kind: len(steps) for kind, steps in track.steps.items() if steps},
        )

    def _decisive(self, track: Track) -> tuple[Outcome, int]:
        """A prefix may be too short for the hypotheses. They count as broken if the data as a whole break them."""
        steps, outside = dict(track.steps), track.steps[Outcome.OUTSIDE]
        if isinstance(self.binding, Prefixes):
            is_broken = outside and outside[-1] == self.binding.steps[-1]
            allowed = track.points[-1].step if track.points else self.binding.steps.start - 1
            steps[Outcome.OUTSIDE] = [step for step in outside if step > allowed] if is_broken else []
        return next((outcome, steps[outcome][0]) for outcome in Outcome if steps.get(outcome))

    def _certify(self, steps: Sequence[int], position: int) -> tuple[int, Example] | None:
        """A prefix was read inside the whole. Cut off from it, it may turn out to have no value."""
        undefined = None
        for step in dict.fromkeys([*steps[:_OFFERED], steps[-1]]):
            input = _plain(self.binding.input(step))
            reading = judge(self.claim.statement, input)[position]
            if reading.finding is Finding.VIOLATED:
                return step, Example(input, reading)
            if reading.finding is Finding.UNDEFINED and reading.admitted:
                undefined = undefined or (step, Example(input, reading))
        return undefined

    def _tightest(self, track: Track, position: int) -> Example | None:
        points = [point for point in track.points if not isnan(point.ratio)]
        if points:
            return self._example(max(points, key=lambda point: point.ratio).step, position)
        points = [point for point in track.points if not isnan(point.left - point.right)]
        return self._example(min(points, key=lambda p: abs(p.left - p.right)).step, position) if points else None

    def _example(self, step: int, position: int) -> Example | None:
        statement, input = self.claim.statement, _plain(self.binding.input(step))
        with PRINTED.arithmetic.working():
            reading = Reader(statement, input, PRINTED, step).read(statement.links[position])
        return Example(input, reading) if reading.left else None

    def _finding(self, outcome: Outcome, verdict: Verdict, step: int, track: Track) -> str:
        where, count = self._where(step), self._share(len(track.steps[outcome]))
        uncertified = " The judge could not certify that from the printed numbers." * (verdict is Verdict.SUSPECT)
        match outcome:
            case Outcome.VIOLATED:
                return f"Violated at {where}, by more than rounding explains; in all, on {count}.{uncertified}"
            case Outcome.UNDEFINED:
                return f"It has no value at {where}.{uncertified}"
            case Outcome.WITHIN_ROUNDING:
                return (
                    f"It fails at {where}, but within the rounding of the data; in all, on {count}. Record more digits."
                )
            case Outcome.OUTSIDE:
                return self._broken(step)
            case Outcome.UNSETTLED:
                advice = "The sides may tie, or a nested sum may be too long: write it as a recurrence under `let`."
                return f"It could not be settled at {where}. {advice}"
        return f"It holds on {count}. That says nothing of other runs."

    def _broken(self, step: int) -> str:
        """The cause is read from the whole, since an early prefix may only be too short."""
        binding = self.binding
        at = binding.steps[-1] if isinstance(binding, Prefixes) else step
        with MEANT.arithmetic.working():
            obstacle = Reader(binding.statement, binding.input(at), MEANT, at).obstacle()
        cause = f": {obstacle.cause}" + "".join(f", at {name} = {k}" for name, k in obstacle.at) if obstacle else ""
        return f"A hypothesis is broken from {self._where(step)}{cause}. The claim says nothing there."

    def _caveats(self, found: Scan, outcome: Outcome, track: Track) -> list[str]:
        binding, caveats = self.binding, []
        if outcome is not Outcome.SATISFIED and (held := len(track.steps[Outcome.SATISFIED])):
            caveats.append(f"It holds on {self._share(held)}.")
        if outcome is not Outcome.OUTSIDE and (outside := len(track.steps[Outcome.OUTSIDE])):
            caveats.append(f"The hypotheses exclude {self._share(outside)}.")
        if found.blurred:
            caveats.append(f"From {self._where(min(found.blurred))}, the hypotheses hold only to within rounding.")
        if found.checked < len(binding.steps):
            caveats.append(f"Only {found.checked:,} were checked, since each changes the terms of a sum or a forall.")
        if isinstance(binding, Prefixes) and len(binding.steps) == 1 and binding.last_row:
            caveats.append("Only the whole was checked, since a prefix is not an instance of this claim.")
        return caveats

    def _where(self, step: int) -> str:
        place = self.data.place(self.binding.row(step))
        return f"{self.binding.index} = {step} ({place})" if isinstance(self.binding, Prefixes) else place

    def _share(self, count: int) -> str:
        return (
            f"{count:,} of {len(self.binding.steps):,} {'prefixes' if isinstance(self.binding, Prefixes) else 'rows'}"
        )


def _plain(input: Input) -> Input:
    def plain(value: Value) -> Value:
        return (
            tuple(map(Fraction, value))
            if isinstance(value, tuple)
            else value
            if type(value) is int
            else Fraction(value)
        )

    return {name: plain(value) for name, value in input.items()}
