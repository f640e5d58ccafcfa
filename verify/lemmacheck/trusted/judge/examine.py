"""What a statement says at one input: its hypotheses first, then its definitions, then each link."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from lemmacheck.language.statement import PATH, PROBABILITIES, Input, Link, Statement, is_random
from lemmacheck.language.tree import Range, number
from lemmacheck.language.values import number_text
from lemmacheck.trusted.judge import measures
from lemmacheck.trusted.judge.admission import flaw
from lemmacheck.trusted.judge.following import evaluation_of
from lemmacheck.trusted.judge.objects import ObjectEvaluation
from lemmacheck.trusted.judge.reading import Finding, Reading
from lemmacheck.trusted.judge.reals import NoValue, Reals, Undefined
from lemmacheck.typeset.text import link_text


class _Instance(NamedTuple):
    """A relation at one value of its indices. Without `sides`, one of them has no value."""

    finding: Finding
    at: tuple[tuple[str, int], ...] = ()
    sides: tuple[Any, Any] | None = None
    cause: str = ""
    ratio: float | None = None
    slack: float | None = None


def _doubt(instance: _Instance) -> tuple[float, ...]:
    """Which instance speaks for a hypothesis. A false one wins, so one that may be false comes next."""
    return ((Finding.SATISFIED, Finding.UNDEFINED, Finding.UNSETTLED, Finding.VIOLATED).index(instance.finding),)


def _concern(instance: _Instance) -> tuple[float, ...]:
    """Which instance speaks for a link. It is violated only if it has a value at every instance."""
    if instance.sides is None:
        return (3, instance.finding is Finding.UNDEFINED)
    if instance.finding is Finding.VIOLATED:
        return (2,)
    if instance.slack is None:
        return (1,)
    return (0, -inf if instance.ratio is None else instance.ratio, -instance.slack)


class Examination:
    """Use it inside `reals.arithmetic.working()`."""

    def __init__(self, statement: Statement, input: Input, reals: Reals) -> None:
        self.statement, self.reals = statement, reals
        self.evaluation = evaluation_of(statement, input, reals)
        self._relations: dict[tuple[Link, bool], Callable[[], _Instance | None]] = {}

    def readings(self) -> tuple[Reading, ...]:
        if obstacle := self._misshapen or self.obstacle() or self._undefined_definition():
            return (obstacle,) * len(self.statement.links)
        return tuple(map(self.read, self.statement.links))

    def obstacle(self) -> Reading | None:
        """Why the input is not known to be an allowed one."""
        doubts = []
        for hypothesis in self.statement.hypotheses:
            instance = self._instance(hypothesis, measured=False)
            if instance.finding is Finding.VIOLATED:
                return Reading(Finding.OUTSIDE, instance.at, cause=link_text(hypothesis))
            if instance.finding is not Finding.SATISFIED:
                doubts.append(instance._replace(cause=instance.cause or link_text(hypothesis)))
        worst = max(doubts, key=_doubt, default=None)
        return worst and Reading(worst.finding, worst.at, cause=worst.cause)

    def read(self, link: Link) -> Reading:
        """One link, given that the hypotheses hold."""
        finding, at, sides, cause, ratio, slack = self._instance(link, measured=True)
        if link.asymptotic and finding is Finding.VIOLATED:  # it hides a constant, which is not known
            finding = Finding.SATISFIED
        left, right = measures.show(self.reals, link, *sides) if sides else ("", "")
        is_rough = finding is Finding.VIOLATED and None in self._estimates(link, sides) and link.left.kind.is_scalar
        return Reading(finding, at, left, right, ratio, slack, cause, admitted=True, is_rough=is_rough)

    def sides(self, link: Link) -> tuple[Finding, float | None, float | None]:
        instance = self._instance(link, measured=True)
        return instance.finding, *self._estimates(link, instance.sides)

    def _estimates(self, link: Link, sides: tuple[Any, Any] | None) -> tuple[float | None, float | None]:
        if sides is None or not link.left.kind.is_scalar:
            return None, None
        return self.reals.estimate(sides[0]), self.reals.estimate(sides[1])

    @cached_property
    def _misshapen(self) -> Reading | None:
        if isinstance(self.evaluation, ObjectEvaluation):
            return flaw(self.evaluation)
        for variable in self.statement.variables:
            given = self.evaluation.input[variable.name]
            if variable.bounds and isinstance(given, tuple):
                try:
                    lo, hi = (self.evaluation.integer(end)() for end in variable.bounds)
                except NoValue as fault:
                    finding = Finding.OUTSIDE if isinstance(fault, Undefined) else Finding.UNSETTLED
                    return Reading(finding, cause=f"the bounds of {variable.name}: {fault}")
                if len(given) != max(0, hi - lo + 1):
                    return Reading(
                        Finding.OUTSIDE, cause=f"{variable.name} has elements {number_text(lo)}..{number_text(hi)}"
                    )
        return None

    def _undefined_definition(self) -> Reading | None:
        worst = max(map(_no_value, self.evaluation.faults()), key=_concern, default=None)
        return worst and Reading(worst.finding, cause=worst.cause, admitted=True)

    def _instance(self, link: Link, measured: bool) -> _Instance:
        try:
            if (link, measured) not in self._relations:
                self._relations[link, measured] = self._relation(self._on_every_path(link), 0, measured)
            return self._relations[link, measured]() or _Instance(Finding.SATISFIED)
        except NoValue as fault:
            return _no_value(fault)

    def _on_every_path(self, link: Link) -> Link:
        if not any(is_random(node, self.statement.random) for node in link.expressions):
            return link
        paths = Range(PATH, number(1), number(len(self.evaluation.input[PROBABILITIES])))
        return replace(link, ranges=(paths, *link.ranges))

    def _relation(self, link: Link, depth: int, measured: bool) -> Callable[[], _Instance | None]:
        """The link's ranges from this depth inwards; None if they hold no instance."""
        if depth == len(link.ranges):
            return self._comparison(link, measured)
        rank = _concern if measured else _doubt
        free = replace(link, ranges=link.ranges[depth + 1 :]).free
        inner = self._relation(link, depth + 1, measured)

        def term() -> _Instance | None:
            try:
                return inner()
            except NoValue as fault:
                return _no_value(fault, self._indices(link, depth + 1))

        def worse(a: _Instance | None, b: _Instance | None) -> _Instance | None:
            if a is None or b is None:
                return a or b
            chosen = max(a, b, key=rank)
            # The tightest instance may be a settled one, but the whole is satisfied only if every instance is.
            if chosen.finding is Finding.SATISFIED and a.finding is not b.finding:
                return chosen._replace(finding=Finding.UNSETTLED)
            return chosen

        return self.evaluation.fold(link.ranges[depth], free, term, worse)

    def _comparison(self, link: Link, measured: bool) -> Callable[[], _Instance]:
        left, right = self.evaluation.value(link.left), self.evaluation.value(link.right)
        relates, kind = self.evaluation.relates, link.left.kind

        def comparison() -> _Instance:
            sides = left(), right()
            holds = relates(link.relation, kind, *sides)
            finding = Finding.UNSETTLED if holds is None else Finding.SATISFIED if holds else Finding.VIOLATED
            tightness = measures.tightness(self.reals, link, *sides) if measured else ()
            return _Instance(finding, self._indices(link, len(link.ranges)), sides, "", *tightness)

        return comparison

    def _indices(self, link: Link, depth: int) -> tuple[tuple[str, int], ...]:
        return tuple((over.index, self.evaluation.integers[over.index]) for over in link.ranges[:depth])


def _no_value(fault: NoValue, at: tuple[tuple[str, int], ...] = ()) -> _Instance:
    return _Instance(Finding.UNDEFINED if isinstance(fault, Undefined) else Finding.UNSETTLED, at, cause=str(fault))
