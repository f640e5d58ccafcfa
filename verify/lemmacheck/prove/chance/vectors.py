"""Goals about the means of inner products and function values, by the certificates of `prove/gram/`.

The goal is proved on a run, where a term whose mean is 0, or at least 0, may be used as if it were so itself. Such
uses are then taken out of the proof, and accounted for in the mean.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Expr, Kind, Lambda, Reduce, call
from lemmacheck.prove.chance.concluding import METHOD, Multiple, concluded
from lemmacheck.prove.chance.identities import centred
from lemmacheck.prove.chance.moments import Moment, as_mean, hole, moment, moments, totals
from lemmacheck.prove.chance.past import Past, Time
from lemmacheck.prove.chance.rewriting import settled
from lemmacheck.prove.gram.desk import Desk, GiveUp
from lemmacheck.prove.gram.engine.ratios import TooLarge
from lemmacheck.prove.gram.instances import Tier
from lemmacheck.prove.gram.problem import Problem
from lemmacheck.prove.gram.shapes import has_vectors
from lemmacheck.prove.kernel import Goal
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import gap, has_expectation, head, is_expectation, mean, relate, shifted, surface, term_at

IN_THE_MEAN = "in the mean"  # no rule of the replayer


def prove(goal: Goal, past: Past) -> Step | None:
    if not (found := as_mean(gap(goal.link), past)) or not has_vectors(found[0]):
        return None
    term, time, _ = found
    link, allowed = relate(term, ">="), dict[Link, Multiple]()
    if isinstance(term, Call) and term.function == "-":
        link = relate(term.args[1], "<=", term.args[0])
    with suppress(GiveUp, TooLarge, ZeroDivisionError):
        step = _Noisy(goal.then(link, past.scope), time, past, allowed).prove(link)
        return step and _in_the_mean(goal.link, step, allowed, past)
    return None


class _Desk(Desk):
    anew: Callable[[Goal], Problem]

    def afresh(self, case: Goal) -> Step | None:
        return self.anew(case).prove(case.link) if case.scope.before_chance is None else None

    def _without_equations(self, facts: Iterable[Step]) -> list[Step]:
        """An equation between means is used as a term whose mean is 0."""
        return super()._without_equations(f for f in facts if f.shows.relation != "=" or not has_expectation(f.shows))


class _Noisy(Problem):
    def __init__(self, goal: Goal, time: Time, past: Past, allowed: dict[Link, Multiple]) -> None:
        self._time, self._past, self._allowed = time, past, allowed
        terms = [gap(goal.link), *Desk(goal, past.attempt).terms]
        given = (*moments(past, terms), *totals(past, terms))
        self._moments = [each for each in given if past.is_by(time, each.time) and each.term.kind is not Kind.MATRIX]
        desk = _Desk(goal, past.attempt, also=[*(each.term for each in self._moments), *_at_draws(goal, past)])
        desk.anew = partial(_Noisy, time=time, past=past, allowed=allowed)
        super().__init__(desk)

    def facts(self, tier: Tier) -> list[Step]:
        facts, reader = super().facts(tier), self.desk.reader
        for link in (self.desk.goal.link, *(fact.shows for fact in facts)):
            reader.gap(link)
        for each in [*self._moments, *self._centres()]:
            reader.value(each.term)
            some = hole(each.term)
            beside = [u for u in reader.vectors if _is_named(u, self._past) and self._past.is_known(u, each.time)]
            for use in [some] if each.term.kind.is_scalar else [Call("dot", (u, some)) for u in beside]:
                link = relate((factor := Lambda(some, use)).at(each.term), each.relation)
                self._allowed[link] = each, factor
                facts.append(Step(IN_THE_MEAN, link))
        return facts

    def _centres(self) -> Iterator[Moment]:
        """Of the means that the goal names, and of what depends on a uniform draw or an independent element."""
        past, reader = self._past, self.desk.reader
        for atom in list(reader.vectors):
            if is_expectation(atom) and past.is_by(self._time, atom.children[1:]):
                yield centred(atom, past)
        vectors = [u for u in reader.vectors if _is_named(u, past) and not past.is_known(u, self._time)]
        if not (past.given("uniform") or past.given("independent")):
            vectors, numbers = [u for u in vectors if isinstance(u, Reduce)], []
        else:
            numbers = [a for a in reader.numbers if _is_named(a, past) and head(a) != (Call, "norm")]
        pairs = [*combinations_with_replacement(vectors, 2)]
        pairs += (
            (u, v)
            for u in vectors
            if head(u) in ((Reduce, "sum"), (Call, "vector"))
            for v in reader.vectors
            if _is_named(v, past)
        )
        yield from filter(None, map(self._centre, [*vectors, *numbers, *(Call("dot", pair) for pair in pairs)]))

    def _centre(self, term: Expr) -> Moment | None:
        """Just before the term is known, or else at the goal's own time."""
        past, ends = self._past, [time for _, time in self._past.reads(term) if time]
        before = [(past.algebra.normal(shifted(end, -1)),) for end in ends if past.is_known(term, (end,))]
        for time in dict.fromkeys([*before[: not any(isinstance(part, Reduce) for part in term.children)], self._time]):
            if past.is_by(self._time, time) and (equation := settled(mean(term, *time), past)):
                return moment(equation, past)
        return None


def _is_named(atom: Expr, past: Past) -> bool:
    return bool(atom.free) and atom.free <= past.scope.names


def _at_draws(goal: Goal, past: Past) -> Iterator[Expr]:
    """Of each sum over the range of a draw, the term that is drawn."""
    least = [fact.shows.left.children for fact in past.given("minimises")]
    roots = [gap(goal.link), *(f.at(x) for x, f, *_ in least if isinstance(f, Lambda))]
    roots += (gap(link) for link in past.scope.links if not link.ranges and link.left.kind is not Kind.TRUTH)
    sums = [node for node in surface(*map(past.algebra.normal, roots)) if isinstance(node, Reduce)]
    for draw in dict.fromkeys(leaf for leaf, _ in past.reads(roots[0]) if leaf.free <= past.scope.names):
        ends = tuple(map(past.algebra.normal, step.shows.left.children[1:])) if (step := past.draw(draw)) else ()
        yield from (term_at(each, draw) for each in sums if (each.over.lo, each.over.hi) == ends)


def _in_the_mean(link: Link, step: Step, allowed: dict[Link, Multiple], past: Past) -> Step | None:
    """From a proof on a run, which may use what is allowed in the sums at its leaves."""
    if not _uses(step):
        return concluded(link, step, [], past)
    if step.rule == "have" or (step.rule == "cases" and past.scope.is_fixed(*step.terms)):
        first = 0 if step.rule == "cases" else len(step.needs) - 1
        inner = [found for need in step.needs[first:] if (found := _in_the_mean(link, need, allowed, past))]
        is_whole = len(inner) == len(step.needs) - first and not any(map(_uses, step.needs[:first]))
        return replace(step, shows=link, needs=(*step.needs[:first], *inner), method=METHOD) if is_whole else None
    if step.rule != "combine":
        return None
    rest, multiples, kept = gap(step.shows), list[Multiple](), list[tuple[Expr, Step]]()
    for weight, need in zip(step.terms, step.needs, strict=True):
        if need.rule == IN_THE_MEAN and past.is_known(weight, allowed[need.shows][0].time):
            each, factor = allowed[need.shows]
            multiples.append((each, Lambda(factor.parameter, call("*", weight, factor.body))))
            rest = call("-", rest, call("*", weight, need.shows.left))
        elif _uses(need):
            return None
        else:
            kept.append((weight, need))
    pathwise = replace(step, shows=relate(rest, ">="), terms=tuple(w for w, _ in kept), needs=tuple(n for _, n in kept))
    return concluded(link, pathwise, multiples, past)


def _uses(step: Step) -> bool:
    return step.rule == IN_THE_MEAN or any(map(_uses, step.needs))
