"""Integrals and series in float64 batches. NaN stands for one that seems not to converge absolutely.

An integral is taken over the logarithm of the distance from its ends, so that every scale gets its share of the nodes.
A series is its first terms and an integral. Arrays here have an axis of nodes before the rows and the columns.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.polynomial import legendre

from lemmacheck.evaluate import cost
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.floats import Array, Frame, constant
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.kinds import INFINITY
from lemmacheck.language.tree import Call, Expr, Lambda, call, walk

Sampled = Callable[[Array], Array]

_NODES, _WEIGHTS = legendre.leggauss(16)
_TOP_DEGREES = legendre.legvander(_NODES, 15)[:, -2:].T * _WEIGHTS * 15  # these coefficients show an unresolved panel
_EDGES = np.array([0, 2, 5, 10, 20, 40, 110, 690.0])  # of the first panels, on either side
_ROUNDS, _SPLITS = 7, 2  # how often the worst panels are cut in four, and how many each time
_RESOLVED, _NEGLIGIBLE = 1e-8, 1e-7  # as shares of the whole
_FIRST_TERMS = 128
_END_CORRECTION = np.array([-367, 4691, -52558, 52558, -4691, 367]) / 967680  # Euler-Maclaurin, in differences


class Evaluating(Protocol):
    work: Work

    def value(self, node: Expr, frame: Frame) -> Array: ...

    def steady(self, node: Expr, frame: Frame) -> Array: ...

    def reserve(self, rows: float) -> None: ...


def is_limit(node: Expr) -> bool:
    return isinstance(node, Call) and node.function in ("integral", "series")


def breadth(*nodes: Expr) -> int:
    """Roughly how many numbers stand for one in the innermost integral or series."""
    return max((100 * breadth(*node.children) for node in walk(*nodes) if is_limit(node)), default=1)


def limit(evaluation: Evaluating, node: Call, frame: Frame, shaken: bool) -> Array:
    """With `shaken` the nodes lie elsewhere, so that the error of the rule counts as rounding noise."""
    *ends, function = node.args
    assert isinstance(function, Lambda)
    outer = {name: at for name, at in frame.indices.items() if name in function.free}
    infinite: dict[Expr, Array] = {INFINITY: constant(np.inf), call("neg", INFINITY): constant(-np.inf)}
    values = [infinite[end] if end in infinite else evaluation.steady(end, frame) for end in ends]
    rows, judging = max(at.shape[-2] for at in (*values, *outer.values())), evaluation.work.judging

    def term(points: Array) -> Array:
        evaluation.reserve(len(points) * rows)
        indices = {name: _flat(at[..., None, :, :], len(points), rows) for name, at in outer.items()}
        indices[function.parameter.name] = _flat(points, len(points), rows)
        found = evaluation.value(function.body, Frame(indices))
        evaluation.work.add(cost.QUADRATURE, len(points) * rows * found.shape[1])
        return np.broadcast_to(found, (len(points) * rows, found.shape[1])).reshape(len(points), rows, -1)

    if node.function == "series":
        total = _series(term, values[0], _jumps(function), shaken)
    else:
        total = _integral(term, values[0], values[1], shaken)
    instances = 1 if rows == 1 else rows / 2
    evaluation.work.judging = judging + cost.JUDGE_LIMIT * function.size * breadth(function) ** 0.7 * instances
    return total


def _flat(at: Array, count: int, rows: int) -> Array:
    front, width = at.shape[:-3], at.shape[-1]
    return np.broadcast_to(at, (*front, count, rows, width)).reshape(*front, count * rows, width)


def _jumps(function: Lambda) -> bool:
    """Its values between the integers would mislead."""
    calls = (node for node in walk(function.body) if isinstance(node, Call) and function.parameter.name in node.free)
    return any(node.function in FUNCTIONS and FUNCTIONS[node.function].jumps for node in calls)


def _integral(f: Sampled, lo: Array, hi: Array, shaken: bool) -> Array:
    a, b = np.minimum(lo, hi), np.maximum(lo, hi)
    if (straddles := (a < 0) & (b > 0)).any():  # peaks and poles are likeliest at 0
        rest = _between(f, constant(0), np.where(straddles, b, 1), shaken)
        total = _between(f, a, np.where(straddles, 0, b), shaken) + np.where(straddles, rest, 0)
    else:
        total = _between(f, a, b, shaken)
    return np.where(lo == hi, 0, np.sign(hi - lo) * total)


def _between(f: Sampled, a: Array, b: Array, shaken: bool) -> Array:
    """At most one end is infinite."""
    near, far = np.where(np.isinf(a), b, a), np.where(np.isinf(a), a, b)
    is_ray = np.isinf(far)
    length = np.where(is_ray, np.sign(far) * np.maximum(np.abs(near), 1), far - near)

    def density(x: Array) -> Array:
        small = np.exp(-np.abs(x))
        share = np.where(is_ray, np.where(x < 0, small, 1 / small), small / (1 + small))
        points = np.where(is_ray | (x < 0), near + length * share, far - length * share)
        return np.asarray(f(points) * np.abs(length * np.where(is_ray, share, share / (1 + small))))

    # Nearer to an end than this, a point would be rounded to it.
    reaches = [np.log(np.abs(length) / (np.abs(end) * 2.0**-46 + 1e-300)) for end in (near, far)]
    reaches[1] = np.where(is_ray, _EDGES[-1] - np.log(np.abs(length)), reaches[1])
    below, above = (np.clip(reach, 16, _EDGES[-1]) for reach in reaches)
    return _over_the_line(density, below, above, shaken)


def _over_the_line(g: Sampled, below: Array, above: Array, shaken: bool, scale: Array | float = 0.0) -> Array:
    """The integral of g from -inf to inf, from its values between -below and above."""
    edges = (_EDGES * (1.13 if shaken else 1))[:, None, None]
    sides = np.array(np.broadcast_arrays(-np.minimum(edges, below), np.minimum(edges, above)))
    starts, stops = (part.reshape(-1, *sides.shape[2:]) for part in (sides[:, :-1], sides[:, 1:]))
    values = _on_panels(g, starts, stops)
    values = np.where((values == 0) & (np.abs(starts) >= _EDGES[-2])[:, None], np.nan, values)  # perhaps x/inf
    halves = [_until_overflow(half.reshape(-1, *values.shape[2:])) for half in np.split(values, 2)]
    values = np.reshape(halves, values.shape)
    panels = _panels(values, starts, stops)
    scale = scale + np.abs(panels[2]).sum(axis=0)
    beyond = _beyond(g, np.array([-sides[0, -1], sides[1, -1]]), scale)
    for _ in range(_ROUNDS):
        if not (panels[3] > _RESOLVED * scale).any():
            break
        panels = _refined(g, panels)
        scale = np.fmax(scale, np.abs(panels[2]).sum(axis=0))
    return np.asarray(panels[2].sum(axis=0) + beyond)


def _on_panels(g: Sampled, starts: Array, stops: Array) -> Array:
    x = (starts + stops)[:, None] / 2 + (stops - starts)[:, None] / 2 * _NODES[:, None, None]
    values = g(x.reshape(-1, *x.shape[2:]))
    return values.reshape(*x.shape[:2], *values.shape[1:])


def _panels(values: Array, starts: Array, stops: Array) -> Array:
    """For each: its two ends, its integral, and a measure of its error."""
    half = np.abs(stops - starts) / 2
    errors = np.abs(np.einsum("dn,pnrc->dprc", _TOP_DEGREES, values)).sum(axis=0)
    return np.array(
        np.broadcast_arrays(starts, stops, half * np.einsum("n,pnrc->prc", _WEIGHTS, values), half * errors)
    )


def _refined(g: Sampled, panels: Array) -> Array:
    worst = np.argpartition(-panels[3], _SPLITS, axis=0)[None, :_SPLITS]
    start, stop, whole, error = np.take_along_axis(panels, worst, axis=1)
    cuts = np.linspace(start, stop, 5)
    starts, stops = (part.reshape(-1, *start.shape[1:]) for part in (cuts[:-1], cuts[1:]))
    parts = _panels(np.nan_to_num(_on_panels(g, starts, stops), posinf=0, neginf=0), starts, stops)
    parts[2] += 0 * np.tile(whole + error, (4, 1, 1))  # a lack of value is never lost
    np.put_along_axis(panels, worst, parts[:, :_SPLITS], axis=1)
    return np.concatenate([panels, parts[:, _SPLITS:]], axis=1)


def _until_overflow(values: Array) -> Array:
    """Far out, inf/inf and 0/0 stand for 0, if the values before them had become negligible. Else they are NaN."""
    if (is_finite := np.isfinite(values)).all():
        return values
    is_sound = np.logical_and.accumulate(is_finite, axis=0)
    sizes = np.where(is_sound, np.abs(values), 0)
    last = np.take_along_axis(sizes, np.maximum(is_sound.sum(axis=0, keepdims=True) - 1, 0), axis=0)
    return np.where(is_sound, values, np.where(is_sound[0] & (last <= _NEGLIGIBLE * sizes.max(axis=0)), 0, np.nan))


def _beyond(g: Sampled, reaches: Array, scale: Array) -> Array:
    """What lies outside the panels, if g goes on falling as it does at their edges."""
    signs = np.array([-1, 1])[:, None, None]
    edge, inside = np.split(g(np.concatenate([signs * reaches, signs * (reaches - 3)])), 2)
    rate = np.log(np.abs(inside / edge)) / 3
    rest = np.where(rate > np.where(reaches > 100, 1e-9, 0.01), edge / rate, np.nan)
    return np.asarray(np.where(np.isfinite(edge) & (np.abs(edge) > 1e-12 * scale), rest, 0).sum(axis=0))


def _series(f: Sampled, lo: Array, jumps: bool, shaken: bool) -> Array:
    count = _FIRST_TERMS + 14 * shaken
    start = np.where(lo % 1 == 0, lo, np.nan) + count
    terms = _until_overflow(f(start + np.arange(-count, 3.0)[:, None, None]))
    is_jagged = jumps | np.isnan(f(start[None] - 0.5)[0])  # such as (-1)^k
    if jumps and not (np.abs(terms[count // 2 :]) > 1e-17 * np.abs(terms).max(axis=0)).any():
        return np.asarray(terms.sum(axis=0))  # which spares the slow factorials
    length = np.maximum(np.abs(start), count)

    def density(x: Array) -> Array:
        k = start - 0.5 + (distance := length * np.exp(x))
        if not is_jagged.any():
            return np.asarray(f(k) * distance)
        # The straight lines between the sums of pairs of terms.
        pairs, part = np.divmod(distance / 2, 1)
        weights = (1 - part, 1 - part, part, part)
        values = (w * f(np.where(is_jagged, start + 2 * pairs + n, k)) for n, w in enumerate(weights))
        return np.asarray(sum(values) / 2 * distance)

    scale = np.abs(terms).sum(axis=0)
    tail = _over_the_line(density, constant(30), _EDGES[-1] - np.log(length), shaken, scale)
    correction = np.where(
        is_jagged, (terms[count] + terms[count + 1]) / 2, np.einsum("n,nrc->rc", _END_CORRECTION, terms[-6:])
    )
    has_vanished = np.isnan(tail) & (np.abs(terms[-2:]).sum(axis=0) <= 1e-17 * scale)
    return np.asarray(terms[:count].sum(axis=0) + correction + np.where(has_vanished, 0, tail))
