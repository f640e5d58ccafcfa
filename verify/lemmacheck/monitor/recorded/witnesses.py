"""Instances in recorded data, as examples. A refutation is always the judge's."""

from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np

from lemmacheck.language.statement import Input, Link, Statement, Value
from lemmacheck.monitor.recorded.cells import Cells
from lemmacheck.monitor.recorded.exactly import SHORT, Reader
from lemmacheck.monitor.recorded.grades import PRINTED
from lemmacheck.monitor.recorded.scan import Outcome, Scan
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Example, Finding, Reading

_OFFERED = 4  # instances to the judge, since the shortest prefixes may lack an element that the claim names
_LONG = 10_000  # rows, beyond which an example that proves nothing is not worked out again
_PLAIN = 20_000  # numbers, up to which a report computes with an input


class Witnesses:
    """For the link at this position."""

    def __init__(self, scan: Scan, position: int) -> None:
        self.scan, self.binding, self.position, self.track = scan, scan.binding, position, scan.tracks[position]
        self.statement = scan.binding.claim.statement
        self.link = (self.statement if self.binding.is_rowwise else scan.grader.statement).links[position]

    def certified(self, outcome: Outcome) -> tuple[int, Example] | None:
        """A prefix was read inside the whole. Cut off from it, it may turn out to have no value."""
        undefined, steps = None, self.track.steps[outcome]
        steps = steps[~np.isin(steps, self.scan.blurred)].tolist()
        for step in dict.fromkeys([*steps[:_OFFERED], *steps[-1:]]):
            input, reading = self._input(step), self._judged(step)
            if reading.finding is Finding.VIOLATED:
                return step, Example(input, reading)
            if reading.finding is Finding.UNDEFINED and reading.admitted:
                undefined = undefined or (step, Example(input, reading))
            if self._length(step) > SHORT:
                break
        return undefined

    def tightest(self) -> Example | None:
        at, left, right, ratio = self.track.points
        for closeness in (ratio, -abs(left - right)):
            if not np.isnan(closeness).all():
                return self.example(int(at[np.nanargmax(closeness)]))
        return None

    def example(self, step: int) -> Example | None:
        input, length = self._input(step), self._length(step)
        if length > _LONG:
            return self._in_floats(step)
        with PRINTED.arithmetic.working():
            reading = Reader(self.statement, input, PRINTED, length).read(self._narrowed(step))
        return Example(input, reading) if reading.left else self._in_floats(step) if length > SHORT else None

    def speaker(self, step: int) -> int | None:
        """The index of the instance of the `forall` that fails first, or else is tightest."""
        speakers = self.track.speakers
        at = np.nan if speakers is None else speakers[self.track.points.at.searchsorted(step)]
        return None if np.isnan(at) else int(at)

    def _judged(self, step: int) -> Reading:
        if self._length(step) <= SHORT:
            return self._judged_in_full(self._input(step, inf), self.speaker(step))
        statement: Statement = replace(self.statement, links=(self._narrowed(step),))
        with PRINTED.arithmetic.working():
            return Reader(statement, self._input(step), PRINTED, self._length(step)).readings()[0]

    def _judged_in_full(self, input: Input, speaker: int | None) -> Reading:
        """The judge names the first instance that fails as printed, but rounding may explain that one."""
        reading = judge(self.statement, input)[self.position]
        at = {} if speaker is None else {self.link.ranges[0].index: speaker}
        if reading.finding is not Finding.VIOLATED or at.items() <= dict(reading.at).items():
            return reading
        (own,) = judge(replace(self.statement, links=(self.link.only_at(at),)), input)
        return own if own.finding is Finding.VIOLATED else reading

    def _narrowed(self, step: int) -> Link:
        """In a long prefix the judge reads just the instance that matters, since each may have a sum of its own."""
        if self._length(step) <= SHORT or (at := self.speaker(step)) is None:
            return self.link
        return self.link.only_at({self.link.ranges[0].index: at})

    def _in_floats(self, step: int) -> Example | None:
        point = self.track.points.part(self.track.points.at.searchsorted(step))
        if np.isnan(slack := (point.right - point.left) * (-1 if self.link.relation in (">", ">=") else 1)):
            return None
        at = () if (index := self.speaker(step)) is None else ((self.link.ranges[0].index, index),)
        finding = Finding.SATISFIED if step in self.track.steps[Outcome.SATISFIED] else Finding.UNSETTLED
        sides, ratio = (
            (f"{point.left:.10g}", f"{point.right:.10g}"),
            None if np.isnan(point.ratio) else float(point.ratio),
        )
        return Example(self._input(step), Reading(finding, at, *sides, ratio, float(slack), admitted=True))

    def _length(self, step: int) -> int:
        """In rows of a few numbers."""
        binding = self.binding
        return binding.width * (1 if binding.is_rowwise else len(binding.rows) - (binding.steps[-1] - step))

    def _input(self, step: int, most: float = _PLAIN) -> Input:
        """An array of more than `most` numbers is worked out only where it is read."""

        def plain(value: Cells | int | Fraction) -> Value:
            if isinstance(value, Cells):
                return value if value.rows.size > most else value.plain()
            return value if type(value) is int else Fraction(value)

        return {name: plain(value) for name, value in self.binding.input(step).items()}
