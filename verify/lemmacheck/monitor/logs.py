"""Claims checked on a program's own numbers. The scan says where to look; only the judge refutes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from lemmacheck.files.arrays import Arrays, from_arrays, keys, opened, title
from lemmacheck.files.columns import Data, from_log
from lemmacheck.files.npy import UNNAMED
from lemmacheck.language.claim import Claim
from lemmacheck.language.errors import InputError, note
from lemmacheck.monitor.recorded.binding import Binding, columns_read, fault, fixed_values
from lemmacheck.monitor.recorded.exactly import Reader, Widened
from lemmacheck.monitor.recorded.grades import PRINTED, Progress
from lemmacheck.monitor.recorded.numbering import COUNTERS
from lemmacheck.monitor.recorded.plots import profile, trace
from lemmacheck.monitor.recorded.reach import refusal
from lemmacheck.monitor.recorded.scan import Outcome, Scan, Track, parts
from lemmacheck.monitor.recorded.shapes import bind_shapes, needs_arrays
from lemmacheck.monitor.recorded.witnesses import Witnesses
from lemmacheck.results import Effort, LinkResult, Result, Verdict
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.typeset.text import link_text

_CERTIFIED = {
    Finding.VIOLATED: (Outcome.VIOLATED, Verdict.REFUTED),
    Finding.UNDEFINED: (Outcome.UNDEFINED, Verdict.UNDEFINED),
}


@dataclass(frozen=True, kw_only=True)
class DataLinkResult(LinkResult):
    """A link on recorded data, with the outcome that decides its verdict."""

    outcome: Outcome
    row: int | None  # counted from 1: the last row of the first instance with that outcome; None if it is satisfied
    counts: Mapping[Outcome, int]  # of the prefixes, or of the rows


def bound(
    claims: Sequence[Claim],
    source: Any,
    aliases: Mapping[str, str] = MappingProxyType({}),
    progress: Progress | None = None,
) -> list["Inspection"]:
    """Every claim is bound before any is checked, so that a missing column is reported at once.

    `source` is a path, arrays by name, or one array. `progress` is told the share done of the whole job: the reading,
    and then each `result()` in order.
    """
    source, (reading, checking) = opened(source), parts(progress or (lambda share: None), 2)
    claims = _within_reach(claims, str(source) if isinstance(source, Path) else title(source))
    if isinstance(source, Path):
        data = from_log(source, _names(claims), aliases, reading)
    else:
        data = from_arrays(source, _names(claims), aliases or _for_a_lone_array(claims, source))
    related = [claim for claim in claims if _is_about(claim, data)] or claims
    if others := [claim.id for claim in claims if claim not in related]:
        note(f"{data.name}: has nothing for these claims, which were not checked: {', '.join(others)}.")
    return [
        Inspection(data, bind_shapes(c, data), share)
        for c, share in zip(related, parts(checking, len(related)), strict=True)
    ]


def _within_reach(claims: Sequence[Claim], source: str) -> Sequence[Claim]:
    """Among others, a claim that no data can settle is passed over. Those about a setting are named later."""
    refused = {claim.id: fault(source, claim, *why) for claim in claims if (why := refusal(claim.statement))}
    if len(refused) == len(claims):
        raise next(iter(refused.values()))
    for claim in claims:
        if claim.id in refused and not claim.statement.setting:
            note(str(refused[claim.id]).replace("\n   ", ". It was not checked.", 1))
    return [claim for claim in claims if claim.statement.setting or claim.id not in refused]


def _for_a_lone_array(claims: Sequence[Claim], arrays: Arrays) -> dict[str, str]:
    """It is the one variable that can be an array; or else the one real that no hypothesis fixes."""
    if keys(arrays) != (UNNAMED,):
        return {}
    statements = [claim.statement for claim in claims if not claim.statement.setting]
    names = {v.name for s in statements for v in s.variables if v.bounds or needs_arrays(v)}
    names = names or {v.name for s in statements for v in s.variables if v.name not in fixed_values(s)}
    if len(names) != 1:
        saved = ", ".join(f"{name}={name}" for name in sorted(names) or ["x"])
        cause = f"is one array without a name, and the claim has {len(names)} variables that need one"
        raise InputError(f"{title(arrays)}: {cause}\n    Give them by name, as in numpy.savez('run.npz', {saved}).")
    return dict.fromkeys(names, UNNAMED)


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
    if statement.setting or (data.lines is not None and any(map(needs_arrays, statement.variables))):
        return False
    return bool(any(v.bounds for v in statement.variables) or columns_read(statement, data))


@dataclass(frozen=True)
class Inspection:
    data: Data
    binding: Binding
    progress: Progress

    @property
    def claim(self) -> Claim:
        return self.binding.claim

    def result(self) -> Result:
        scan = Scan(self.binding, lambda share: self.progress(0.9 * share))
        links = tuple(self._link(scan, position) for position in range(len(scan.tracks)))
        allowed, checked = scan.tracks[0].points.at, sum(links[0].counts.values())
        sizes = {self.binding.index: int(allowed[-1])} if len(allowed) else {}
        result = Result(self.claim, links, Effort(checked, len(allowed), checked, sizes=sizes))
        self.progress(1)
        # `expect` speaks of all inputs, so one run on which the claim holds cannot contradict it.
        unrecorded = replace(self.claim, draft=replace(self.claim.draft, expect=None))
        return replace(result, claim=unrecorded) if result.verdict is Verdict.HELD else result

    def _link(self, scan: Scan, position: int) -> DataLinkResult:
        track, witnesses = scan.tracks[position], Witnesses(scan, position)
        link = witnesses.link
        outcome, step = self._decisive(track)
        verdict = Verdict.HELD if outcome is Outcome.SATISFIED and not link.asymptotic else Verdict.UNDECIDED
        witness = None
        if outcome in (Outcome.VIOLATED, Outcome.UNDEFINED):
            if certified := witnesses.certified(outcome):
                step, witness = certified
                outcome, verdict = _CERTIFIED[witness.reading.finding]
            else:
                verdict, witness = Verdict.SUSPECT, witnesses.example(step)
        remarks = [self._finding(outcome, verdict, step, track, scan), *self._caveats(scan, outcome, track)]
        if link.asymptotic:
            remarks[0] = "O(...) hides a constant, so one run neither confirms nor refutes it. See its tightness."
        if track.instances is None:
            drawn = trace(self.binding.index, track.points, step if outcome is Outcome.VIOLATED else None)
        else:
            at = dict(witness.reading.at) if witness and outcome is Outcome.VIOLATED else {}
            drawn = trace(link.ranges[0].index, track.instances, at.get(link.ranges[0].index))
        return DataLinkResult(
            verdict,
            witness,
            witnesses.tightest(),
            trace=drawn,
            profile=profile(self.binding.index, track.points),
            remark=" ".join(remarks),
            outcome=outcome,
            row=None if outcome is Outcome.SATISFIED else self.binding.row(step) + 1,
            counts={kind: len(steps) for kind, steps in track.steps.items() if len(steps)},
        )

    def _decisive(self, track: Track) -> tuple[Outcome, int]:
        """Hypotheses select rows, and a prefix may be too short for them. The data as a whole must not break them."""
        steps, allowed, outside = dict(track.steps), track.points.at, track.steps[Outcome.OUTSIDE]
        if self.binding.is_rowwise:
            steps[Outcome.OUTSIDE] = outside[: 0 if len(allowed) else None]
        else:
            is_broken = self.binding.steps[-1] in outside
            steps[Outcome.OUTSIDE] = outside[is_broken & (outside > allowed.max(initial=self.binding.steps.start - 1))]
        return next((outcome, int(steps[outcome][0])) for outcome in Outcome if len(steps[outcome]))

    def _finding(self, outcome: Outcome, verdict: Verdict, step: int, track: Track, scan: Scan) -> str:
        where, count = self._where(step), self._share(len(track.steps[outcome]))
        uncertified = " The judge could not certify that from the printed numbers." * (verdict is Verdict.SUSPECT)
        match outcome:
            case Outcome.VIOLATED:
                return f"Violated at {where}, by more than rounding explains; in all, on {count}.{uncertified}"
            case Outcome.UNDEFINED:
                return f"It has no value at {where}.{uncertified}"
            case Outcome.WITHIN_ROUNDING if self._is_full_precision():
                return f"It fails at {where}, but that is a tie within the rounding of its floats; in all, on {count}."
            case Outcome.WITHIN_ROUNDING:
                cause = "but within the rounding of the data"
                return f"It fails at {where}, {cause}; in all, on {count}. Record more digits."
            case Outcome.OUTSIDE:
                return self._broken(step, scan)
            case Outcome.UNSETTLED:
                advice = "A sum that starts afresh at each row takes too long: write it as a recurrence under `let`."
                advice = "Check fewer rows at a time." if scan.grader.is_exhausted else advice
                return f"It could not be settled at {where}: the sides may tie, or the work was given up. {advice}"
        return f"It holds on {count}. That says nothing of other runs."

    def _is_full_precision(self) -> bool:
        columns = (self.data.columns[name] for name in columns_read(self.claim.statement, self.data))
        return all(column.is_full_precision or not column.rounding.any() for column in columns)

    def _broken(self, step: int, scan: Scan) -> str:
        """The cause is read from the whole, since an early prefix may only be too short."""
        binding = self.binding
        if scan.breach and binding.width > 1 and not binding.is_rowwise:  # the judge would read every coordinate
            text, at = link_text(scan.breach[0]), tuple(scan.breach[1].items())
        else:
            input = binding.input(step if binding.is_rowwise else binding.steps[-1])
            with PRINTED.arithmetic.working():
                obstacle = Reader(self.claim.statement, input, Widened(PRINTED.bits), len(binding.rows)).obstacle()
            text, at = (obstacle.cause, obstacle.at) if obstacle else ("", ())
        cause = f": {text}" * bool(text) + "".join(f", at {name} = {k}" for name, k in at)
        return f"A hypothesis is broken from {self._where(step)}{cause}. The claim says nothing there."

    def _caveats(self, scan: Scan, outcome: Outcome, track: Track) -> Iterator[str]:
        binding, counts = self.binding, {kind: len(steps) for kind, steps in track.steps.items()}
        if outcome is not Outcome.SATISFIED and counts[Outcome.SATISFIED]:
            yield f"It holds on {self._share(counts[Outcome.SATISFIED])}."
        if outcome is not Outcome.OUTSIDE and (outside := counts[Outcome.OUTSIDE]):
            selected = f"select {len(track.points.at):,} and " * binding.is_rowwise
            yield f"The hypotheses {selected}exclude {self._share(outside)}."
        if len(scan.blurred):
            yield f"From {self._where(scan.blurred[0])}, the hypotheses hold only to within rounding."
        if track.has_ties:
            yield "Sides that agree to 600 digits were taken to be equal."
        if track.close:
            yield f"On {self._share(track.close)} the sides agree to within float64, and were not told apart."
        if (checked := sum(counts.values())) < len(binding.steps):
            yield f"Only {checked:,} were checked, since each changes the terms of a sum or a forall."
        if len(binding.steps) < len(binding.rows):
            yield "Only the whole was checked, since a prefix is not an instance of this claim."
        if binding.skipped:
            yield f"{binding.skipped:,} more row{' has' if binding.skipped == 1 else 's have'} no value for it."

    def _where(self, step: int) -> str:
        if self.binding.width > 1 and len(self.binding.steps) < len(self.binding.rows):
            return "full length"
        place = self.data.place(self.binding.row(step))
        return place if self.binding.is_rowwise else f"{self.binding.index} = {step} ({place})"

    def _share(self, count: int) -> str:
        return f"{count:,} of {len(self.binding.steps):,} {'rows' if self.binding.is_rowwise else 'prefixes'}"
