"""The object that a solver calls after each step."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from lemmacheck.files.claims import claim_files, read_drafts
from lemmacheck.files.papers import bundled_paper
from lemmacheck.language.claim import Claim, Draft, check
from lemmacheck.language.errors import InputError, note, suggest
from lemmacheck.monitor.engine.program import Unsupported
from lemmacheck.monitor.engine.stream import Stream
from lemmacheck.monitor.live.claims import RunProgram
from lemmacheck.monitor.live.mpfr import Mpfr
from lemmacheck.monitor.live.outcomes import Outcome, Tally, traced_among
from lemmacheck.monitor.live.vectors import RunRules
from lemmacheck.results import Verdict
from lemmacheck.settings.catalogue import VOCABULARIES
from mirrorprox import FLOAT64, Multiprecision, Run, Step
from mirrorprox.solving.driver import stack

_FINEST = 1e-100  # allowances are kept in float64, and their squares must fit
_ON_RECORD_AS_FAULTY = [verdict for verdict in Verdict if verdict.is_fault]


class Watch:
    """Pass one as `watch=` to a solve, and then ask for its `outcomes()`.

    `G` and `L` are true bounds on the operator, if any are known. Without `G` the largest dual norm so far stands in
    for it, and without `L` the smooth claims are left out. `files` hold the claims; by default, the bundled paper's.
    """

    def __init__(
        self, *, G: Any = None, L: Any = None, files: Iterable[Path | str] | None = None, only: Collection[str] = ()
    ) -> None:
        self._bounds = {name: bound for name, bound in (("G", G), ("L", L)) if bound is not None}
        for name, bound in self._bounds.items():
            if not 0 < bound < inf:
                raise ValueError(f"{name} must be a positive number, not {bound}")
        self._drafts, claims = _bundled() if files is None else _read(map(Path, files))
        for id in (id for id in only or self._drafts if files is not None and _has_own_objects(self._drafts.get(id))):
            message = f'Watch: claim "{id}" has vectors or other objects of its own, which a solve does not supply'
            advice = "Record your run in arrays, and give them to lemmacheck.check as `data`."
            if only:
                raise InputError(f"{message}\n    {advice}")
            note(f"{message}. It is not checked. {advice}")
        for id in only:
            if id not in claims:
                raise InputError(f'--only: no claim "{id}" is about a run\n    {suggest(id, claims, "check its id.")}')
        self._claims = [claim for id, claim in claims.items() if not only or id in only]
        self._checker: _Checker | None = None
        self._waiting: list[Step] = []

    def __call__(self, run: Run, step: Step) -> None:
        if self._checker is None:
            self._checker = _Checker(run, self._claims, self._bounds)
        if run.geometry is not self._checker.run.geometry:
            raise ValueError("a Watch follows one solve; make a new one for each")
        if step.t == 1 or len(self._waiting) >= self._checker.block:
            self._catch_up()
        self._checker.run = run
        self._waiting.append(step)

    def outcomes(self) -> list[Outcome]:
        """One for each claim that applied at some step, in the order of the files."""
        self._catch_up()
        outcomes = [
            Outcome(claim, tuple(tally.outcome() for tally in tallies), _known_fault(self._drafts, claim.id))
            for claim, tallies in (self._checker.applying() if self._checker else ())
        ]
        return [outcome for outcome in outcomes if any(link.compared or link.unsettled for link in outcome.links)]

    def _catch_up(self) -> None:
        # Emptied first, so that no step is added twice to the totals after Ctrl-C.
        steps, self._waiting = self._waiting, []
        if steps and self._checker:
            self._checker.add(stack(steps))


class _Checker:
    """The claims that can be followed, compiled for one problem."""

    def __init__(self, run: Run, claims: Iterable[Claim], bounds: Mapping[str, Any]) -> None:
        self.run, self.steps, own = run, 0, run.geometry.arithmetic
        self.arithmetic = Mpfr(own.context.prec) if isinstance(own, Multiprecision) else FLOAT64
        self.block = max(4, min(1024, (2**15 if own == FLOAT64 else 2**12) // run.geometry.dimension))
        with self.arithmetic.working(), np.errstate(all="ignore"):
            K = run.geometry.using(self.arithmetic)
            self.rules = RunRules(K, run.game, max(float(own.epsilon), _FINEST))
            self.constants = {"D": self.arithmetic.sqrt(K.range), "range": K.range, "centre": K.point(K.start)}
            self.constants |= {"G": self.rules.game.G, "L": self.rules.game.L} if run.game else {}
            self.constants |= {name: self.arithmetic.number(bound) / run.unit for name, bound in bounds.items()}
        program = RunProgram(self.rules.functions, {*self.constants, "G0", "a vertex", "a loss"})
        self.followed: list[tuple[Claim, list[Tally]]] = []
        for claim in claims:
            try:
                self.followed.append((claim, list(map(Tally, program.add(claim.statement)))))
            except Unsupported:
                if claim.statement.functions & {"integral", "series"}:
                    note(f'Watch: claim "{claim.id}" has an integral or a series, so it is not checked along the run.')
        self.operations = list(program.operations)

    def add(self, steps: Step) -> None:
        horizons = np.asarray(steps.t)
        numbers = self.steps + 1 + np.arange(len(horizons))
        self.steps, traced = numbers[-1], traced_among(numbers)
        with self.arithmetic.working(), np.errstate(all="ignore"):
            if horizons[0] == 1:
                loss = self.arithmetic.array(steps.g[:, 0])
                of_run = {"G0": self.run.G0, "a loss": loss, "a vertex": self.rules.K.maximiser(-loss)}
                self.stream = Stream(self.operations, self.rules)
                self.given = {name: self.rules.constant(value) for name, value in (self.constants | of_run).items()}
            self.given |= self.rules.given(steps, self.given.get("y", self.given["centre"]).size[:, -1].max())
            series = self.stream.advance(horizons, self.given.__getitem__)
            for _, tallies in self.applying():
                for tally in tallies:
                    tally.add(series, horizons, numbers, traced)

    def applying(self) -> list[tuple[Claim, list[Tally]]]:
        """Noise may come to light in mid-run, and then the claims about an exact operator are dropped."""
        return [pair for pair in self.followed if not (self.run.noisy and _needs_exact_operator(pair[0]))]


def _needs_exact_operator(claim: Claim) -> bool:
    names = VOCABULARIES[claim.statement.setting or ""].computed
    return "F" in names and "sigma" not in names


def _has_own_objects(draft: Draft | None) -> bool:
    with suppress(InputError):  # a claim that is not about a run need not be sound to be passed over
        return draft is not None and not draft.about and check(draft, VOCABULARIES).statement.has_objects
    return False


def _known_fault(drafts: Mapping[str, Draft], id: str) -> str | None:
    reached = [id]
    for draft in (drafts[cited] for cited in reached if cited in drafts):
        if draft.expect in _ON_RECORD_AS_FAULTY:
            return draft.id
        reached += [cited for cited in draft.uses if cited not in reached]
    return None


def _read(files: Iterable[Path]) -> tuple[dict[str, Draft], dict[str, Claim]]:
    """Every draft, and the claims that are about a run."""
    drafts = {draft.id: draft for draft in read_drafts(files)}
    elsewhere = [name for name, vocabulary in VOCABULARIES.items() if "M" not in vocabulary.computed]
    return drafts, {id: check(d, VOCABULARIES) for id, d in drafts.items() if d.about not in (None, *elsewhere)}


@cache
def _bundled() -> tuple[dict[str, Draft], dict[str, Claim]]:
    return _read(claim_files(bundled_paper()))
