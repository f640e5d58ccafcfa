"""Extremes beyond float64: exact inputs at scales from 1e-1000 to 1e1000, and exact steps around near-equalities."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np
from numpy.random import Generator

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.scores import remoteness
from lemmacheck.language.statement import Input
from lemmacheck.search.cells import Cell
from lemmacheck.search.hunt import Hunt, Steps
from lemmacheck.search.inputs.exact import settle
from lemmacheck.search.inputs.shapes import log_uniform
from lemmacheck.search.inputs.simple import Slot, changed, get, height, rounded, slots
from lemmacheck.trusted.judge.reading import Reading

Move = Callable[[Generator, Input, list[Slot], Fraction], dict[Slot, Fraction]]
"""New values for some slots, given a tiny number."""

_LONGEST = 60
_NEWTON_SLOTS = 14
_FRESH_CURVATURE = 6  # with more numbers than this, it is measured only once
_MAX_BITS = 12_000


def probe_extremes(hunt: Hunt) -> Steps:
    refined: set[tuple[int, int, float]] = set()
    while hunt.refutable:
        link = int(hunt.rng.choice(hunt.refutable))
        cells = [c for c in hunt.cells.values() if link in c.nearest and 0 < c.genome.length <= _LONGEST]
        cells = sorted((c for c in cells if 30 * c.judging < hunt.meter.allowance), key=lambda c: c.genome.length)
        hunt.meter.work.add(cost.PROBING)
        yield
        if not cells:
            continue
        cell = cells[int(len(cells) * hunt.rng.random() ** 3)]
        score, point = cell.nearest[link]
        way = float(remoteness(min(score, 0)))
        if way < 1e-5 and (key := (link, id(cell), round(np.log10(way + 1e-300)))) not in refined:
            refined.add(key)
            yield from _refine(hunt, link, cell, hunt.exact(point))
        if hunt.ties[link] and hunt.rng.random() < 0.4:
            point = hunt.ties[link][hunt.rng.integers(len(hunt.ties[link]))]
        starts = list(hunt.nearby(point))
        tightest = hunt.ledger.records[link].tightest  # an earlier walk may have left float64 behind
        if tightest and hunt.rng.random() < 0.25 and len(_free_slots(hunt, tightest.input)) <= cell.genome.length:
            starts = [tightest.input]
        hunt.meter.work.seconds += cell.judging
        yield from _wander(hunt, link, cell, starts[hunt.rng.integers(len(starts))])


def _wander(hunt: Hunt, link: int, cell: Cell, input: Input) -> Steps:
    """A short walk that keeps each move which comes nearer to a violation."""
    rng, best = hunt.rng, _nearness(hunt.submit(input, cell)[link])
    for _ in range(8):
        free = _free_slots(hunt, input)
        if not free or link not in hunt.open:
            return
        name = free[rng.integers(len(free))][0]
        groups = [[free[rng.integers(len(free))]], [slot for slot in free if slot[0] == name], free]
        groups.append([slot for slot in free if rng.random() < 0.5] or free)
        power = int(log_uniform(rng, 2, 1500).clip(max=1000))
        tiny = Fraction(1, 10**power)
        moved = changed(input, MOVES[rng.integers(len(MOVES))](rng, input, groups[rng.integers(4)], tiny))
        moved = settle(hunt.plan, moved, margin=tiny * (rng.random() < 0.8) or tiny**2)
        if max(height(get(moved, slot)) for slot in free) > _MAX_BITS:
            return
        nearness = _nearness(hunt.submit(moved, cell, tries=3)[link])
        hunt.meter.work.seconds += cell.judging * power / 100
        if nearness > best and power < 400:
            input, best = moved, nearness
        yield


def _to_the_ends(rng: Generator, input: Input, chosen: list[Slot], tiny: Fraction) -> dict[Slot, Fraction]:
    """Far out; where there is a bound, settling brings that back to a tiny distance from it."""
    signs = rng.choice([-1, 1], len(chosen)) if rng.random() < 0.5 else [rng.choice([-1, 1])] * len(chosen)
    return {slot: int(sign) / tiny for slot, sign in zip(chosen, signs, strict=True)}


def _rescale(rng: Generator, input: Input, chosen: list[Slot], tiny: Fraction) -> dict[Slot, Fraction]:
    powers = rng.integers(-2, 3, len(chosen)) if rng.random() < 0.3 else [rng.choice([-1, 1])] * len(chosen)
    return {slot: (get(input, slot) or 1) * tiny ** int(power) for slot, power in zip(chosen, powers, strict=True)}


def _graded(rng: Generator, input: Input, chosen: list[Slot], tiny: Fraction) -> dict[Slot, Fraction]:
    """Each on a scale of its own, so that it dwarfs the next."""
    way = int(rng.choice([-1, 1]))
    return {slot: (get(input, slot) or 1) * tiny ** (way * k) for k, slot in enumerate(chosen[:12])}


def _nudge(rng: Generator, input: Input, chosen: list[Slot], tiny: Fraction) -> dict[Slot, Fraction]:
    steps = {slot: int(rng.choice([-3, -2, -1, -1, 1, 1, 2, 3])) for slot in chosen}
    return {s: get(input, s) + k * (Fraction(1) if isinstance(get(input, s), int) else tiny) for s, k in steps.items()}


def _onward(rng: Generator, input: Input, chosen: list[Slot], tiny: Fraction) -> dict[Slot, Fraction]:
    """Further along the ray, in logarithms, on which the end of float64's range stopped the climb."""
    exponents = {s: abs(x.numerator).bit_length() - x.denominator.bit_length() for s in chosen if (x := get(input, s))}
    stretch = 0.3 * float(log_uniform(rng, 0.2, 10))
    steps = {slot: int(np.clip(stretch * exponent, -1000, 1000)) for slot, exponent in exponents.items()}
    return {slot: get(input, slot) * Fraction(10) ** step for slot, step in steps.items()}


MOVES: tuple[Move, ...] = (_to_the_ends, _rescale, _graded, _nudge, _to_the_ends, _rescale, _onward)


def _nearness(reading: Reading) -> tuple[float, ...]:
    if reading.slack is None:
        return (0,)
    return (1, -reading.slack) if reading.ratio is None else (2, reading.ratio)


def _free_slots(hunt: Hunt, input: Input) -> list[Slot]:
    drawn = {variable.name for variable in hunt.plan.order}
    return [slot for slot in slots(input) if slot[0] in drawn]


def _refine(hunt: Hunt, link: int, cell: Cell, input: Input) -> Steps:
    """Newton's method on the slack. The judge gives it to full relative precision, however small it is."""
    moving = [s for s in _free_slots(hunt, input) if isinstance(x := get(input, s), Fraction) and x]
    if not 0 < len(moving) <= _NEWTON_SLOTS:
        return
    n, radius, curvature = len(moving), 1e-5, None
    unit = np.eye(n)
    stencil = np.array([0 * unit[0], *unit, *-unit, *(a + b for a, b in combinations(unit, 2))])
    for _ in range(12):
        readings = []
        for step in stencil if curvature is None or n <= _FRESH_CURVATURE else stencil[: 2 * n + 1]:
            readings.append(hunt.submit(_stepped(hunt, input, moving, step, radius), cell)[link].slack)
            hunt.meter.work.add(cost.EXACT_STEP, parts=n)
            yield
        slacks = np.array(readings, dtype=float) / radius**2
        if link not in hunt.open or not slacks.any() or not (np.abs(slacks) < 1e300).all():
            return
        if curvature is None or len(slacks) == len(stencil):
            curvature = _curvature(slacks, n)
        slope = (slacks[1 : n + 1] - slacks[n + 1 : 2 * n + 1]) / 2
        with np.errstate(all="ignore"):
            step = np.nan_to_num(-np.linalg.pinv(curvature, rcond=1e-7, hermitian=True) @ slope).clip(-1e3, 1e3)
        input, length = _stepped(hunt, input, moving, step, radius), float(np.abs(step).max())
        radius *= max(min(length, 30) / 3 if length > 1 else length / 30, 1e-9)
        if not 1e-70 < radius < 1e-2:
            break
    for simple in _roundings(hunt, input):
        hunt.submit(simple, cell)


def _stepped(hunt: Hunt, input: Input, moving: list[Slot], step: np.ndarray, radius: float) -> Input:
    digits = 12 - int(np.log10(radius))
    moves = {s: rounded(get(input, s) * (1 + Fraction(k * radius)), digits) for s, k in zip(moving, step, strict=True)}
    return settle(hunt.plan, changed(input, moves), margin=Fraction(0))


def _curvature(slacks: np.ndarray, n: int) -> np.ndarray:
    """Second differences, from the values at the centre, at each step ahead and behind, and at each pair of steps."""
    centre, ahead, behind, pairs = np.split(slacks, [1, n + 1, 2 * n + 1])
    mixed, (i, j) = np.zeros((n, n)), np.triu_indices(n, 1)
    mixed[i, j] = pairs - ahead[i] - ahead[j] + centre
    return np.asarray(mixed + mixed.T + np.diag(ahead + behind - 2 * centre))


def _roundings(hunt: Hunt, input: Input) -> Iterator[Input]:
    """The minimum may be a rational point, at which a strict inequality fails."""
    yield input
    reals = [slot for slot in _free_slots(hunt, input) if isinstance(get(input, slot), Fraction)]
    for denominator in (10**4, 10**10):
        nearest = {slot: Fraction(get(input, slot)).limit_denominator(denominator) for slot in reals}
        yield settle(hunt.plan, changed(input, nearest))
