"""Moves by the mean value theorem: what holds at one point holds at another, if it only improves on the way."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from lemmacheck.language.derivative import derivative
from lemmacheck.language.tree import Expr, Name, call, number, substitute, walk
from lemmacheck.prove.analysis.bisection import vanishes
from lemmacheck.prove.analysis.forms import is_power, is_transcendental, times
from lemmacheck.prove.analysis.quotients import quotient, simplified
from lemmacheck.prove.analysis.region import FEWEST, at
from lemmacheck.prove.analysis.signs import in_boxes
from lemmacheck.prove.analysis.slopes import Slope, anchors, changing, on_the_way, slopes
from lemmacheck.prove.analysis.solving import contacts, short_number
from lemmacheck.prove.analysis.task import Task, quiet
from lemmacheck.prove.analysis.written import as_written
from lemmacheck.prove.steps import Step
from lemmacheck.prove.terms import ONE, ZERO, relate
from lemmacheck.typeset.text import text

MAX_DETOURS = 2
METHOD = "the sign of a derivative"


def on_a_line(task: Task) -> Step | None:
    """Derivatives near each point at which f vanishes, and boxes elsewhere."""
    (x,), region = task.f.free, task.region
    ends = {side: end for side in (-1, 1) if (end := region.limit(x, side)) is not None}
    low, high = (region.values(ends[side])[0] if side in ends else side * np.inf for side in (-1, 1))
    if inner := contacts(task.f, x, low, high):
        return task.by("contact").split(simplified(call("-", Name(x), inner[0])))
    if not (touching := {side: end for side, end in ends.items() if vanishes(task.f, x, end)}):
        return in_boxes(task)
    plans = ((slope, end, -side) for slope in slopes(task.f, region) for side, end in touching.items())
    for slope, end, way in plans:
        # The sine and the cosine would hand the goal to and fro.
        goes_round = slope.gain <= 0 and way in ends and vanishes(slope.rate, x, ends[way])
        if not goes_round and _way(task, slope, end, way):
            return _rising(task, slope, end, way) or near_contact(task) or in_boxes(task)
    return near_contact(task) or in_boxes(task)


def near_contact(task: Task) -> Step | None:
    """Cut off a stretch beside a zero at an end, on which the derivative keeps its sign."""
    region, is_again = task.region, task.after[-1:] == ("near",)
    for slope in slopes(task.f, region) if not is_again or len(task.f.free) == 1 else ():
        x = Name(slope.x)
        for side in (-1, 1):
            if (end := region.limit(x.name, side)) is not None and _is_zero_at(task, slope, end):
                distances = abs(region.values(call("-", x, end)))
                wrong = distances[region.signs(slope.rate) == side]
                if (len(wrong) or not (is_again or distances.max() < 1)) and (reach := min([*wrong, 2])) > 1e-2:
                    cut = short_number(*sorted(region.values(end)[0] - side * share * reach for share in (0.3, 0.6)))
                    return task.by("near").split(simplified(times(number(side), call("-", x, cut))))
    return None


def by_slope(task: Task) -> Step | None:
    """Through a derivative that is simpler than f."""
    return _from_any(task, (slope for slope in slopes(task.f, task.region) if slope.gain > 0))


def by_detour(task: Task) -> Step | None:
    if task.after.count("detour") >= MAX_DETOURS + (not is_transcendental(task.f)):
        return None
    return _from_any(task.by("detour"), (slope for slope in slopes(task.f, task.region) if slope.gain <= 0))


def by_turning(task: Task) -> Step | None:
    """What rises and then falls, as a concave function does, is least at an end. The sign of f' says at which."""
    region = task.region
    for slope in slopes(task.f, region)[:3] if "turning" not in task.after else ():
        if len(turning := changing(slope.rate, region)) == 1 and turning[0].free <= task.f.free:
            is_monotone = any(region.sign(s.rate) for s in slopes(turning[0], region) if s.x == slope.x)
            if is_monotone and (step := task.by("turning").split(turning[0])):
                return step
    return None


def by_bounds(task: Task) -> Step | None:
    """f is monotone in a variable that has two bounds, and which of them is the nearer varies."""
    region = task.region
    for slope in slopes(task.f, region) if "bounds" not in task.after else ():
        if slope.scale == ONE and (way := region.sign(slope.rate)):
            for a, b in combinations(region.bounds(slope.x, -way), 2):
                if region.sign(gap := simplified(call("-", a, b))) is None and a.free and b.free:
                    return task.by("bounds").split(gap)
    return None


def _is_zero_at(task: Task, slope: Slope, point: Expr) -> bool:
    there = task.region.having(slope.x, task.region.values(point))
    return there.sign(slope.g) == 0 and there.sign(slope.scale) == 1


def _from_any(task: Task, options: Iterable[Slope]) -> Step | None:
    return next(filter(None, (_from(task, slope, z) for slope in options for z in anchors(slope, task.region))), None)


def _from(task: Task, slope: Slope, anchor: Expr) -> Step | None:
    gap = simplified(call("-", Name(slope.x), anchor))
    if (way := task.region.sign(gap)) is not None:
        return _rising(task, slope, anchor, way) if way else None
    above, below = task.sides(gap)
    if not (_way(above, slope, anchor, 1) and _way(below, slope, anchor, -1) and _start(task, slope, anchor)):
        return None
    first = _rising(above, slope, anchor, 1)
    return first and (second := _rising(below, slope, anchor, -1)) and task.joined(gap, first, second)


def _start(task: Task, slope: Slope, anchor: Expr) -> Step | None:
    start = substitute(slope.g, {slope.x: anchor})
    return as_written(task.by("start").about(start, task.is_strict and task.region.is_nonzero(start)))


def _way(task: Task, slope: Slope, anchor: Expr, way: int) -> tuple[Task, Name] | None:
    """The task at a point between the anchor and x, which is above it if `way` is 1; unless g falls at a sample."""
    place, point = task.place.with_point()
    region = on_the_way(place.region, slope.x, anchor, way, point)
    there = region.having(slope.x, region.values(point))
    if len(region) < FEWEST or there.sign(slope.rate) not in (0, way) or there.sign(slope.scale) != 1:
        return None
    bases = (n.children[0] for n in walk(slope.g) if is_power(n) and slope.x in n.children[-1].free and n.children[1:])
    needed = (quotient(anchor).sides[1], *(at(each, slope.x, anchor) for each in (slope.scale, *bases)))
    if not all(task.region.sign(each) and task.region.is_nonzero(each) for each in needed):
        return None
    low, high = (anchor, Name(slope.x))[::way]
    between = (relate(place.term(a), "<", place.term(b)) for a, b in ((low, point), (point, high)))
    return task.within(place.assuming("a point on the way", region, *between)).by("slope"), point


def _rising(task: Task, slope: Slope, anchor: Expr, way: int) -> Step | None:
    """g is not negative at the anchor, and rises from there to x."""
    if (found := _way(task, slope, anchor, way)) is None:
        return None
    (inside, point), place, start = found, task.place, substitute(slope.g, {slope.x: anchor})
    order = "<" if task.is_strict and not task.region.is_nonzero(start) else "<="
    low, high = (place.term(end) for end in (anchor, Name(slope.x))[::way])
    g = slope.g if way > 0 else call("neg", slope.g)
    rate = inside.about(derivative(substitute(g, {slope.x: point}), point.name), order == "<")
    if not (
        (ordered := place.ask(relate(low, order, high)))
        and (scale := task.then(slope.scale, True))
        and (first := _start(task, slope, anchor))
        and (sign := as_written(rate))
    ):
        return None
    terms = place.function(g, slope.x), low, high, inside.place.term(point)
    rise = Step("slope", relate(place.term(start), order, place.term(slope.g)), terms, (quiet(ordered), sign))
    x, z = (text(place.term(each)) for each in (Name(slope.x), anchor))
    reason = f"by the mean value theorem, as {x} {'rises' if way > 0 else 'falls'} from {z}"
    first = quiet(first) if simplified(start) == ZERO else first
    whole = task.about(slope.g, task.is_strict).follows((ONE, rise), (ONE, first), reason=reason, method=METHOD)
    if slope.scale == ONE and slope.g == task.f:
        return whole
    product = replace(task.link, left=place.term(times(slope.scale, slope.g)))
    return task.follows((ONE, Step("evident", product, needs=(quiet(scale), whole))))
