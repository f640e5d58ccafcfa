"""The search for multipliers, on forms alone."""

import numpy as np
import pytest
from flint import fmpq

from lemmacheck.prove.gram.engine.forms import NUMBER, Row, dot, minus
from lemmacheck.prove.gram.engine.guesses import Guesses, simplest
from lemmacheck.prove.gram.engine.ratios import UNIT, combined, constant, factors
from lemmacheck.prove.gram.engine.region import Region
from lemmacheck.prove.gram.engine.search import certificates
from lemmacheck.prove.gram.engine.squares import squares

A, B = constant(0), constant(1)


def region(**more):
    """0 < A < 1, and B > 0."""
    random = np.random.default_rng(0)
    samples = np.array([random.uniform(0.02, 0.98, 60), np.exp(random.normal(size=60))])
    return Region(samples, list(range(6)), positive=[A, B], **more)


def square(v):
    return dot(v, v)


def descent(steps, eta):
    """The last gap, the first distance squared, and what holds of a convex function with L = 1. The minimiser is 0."""
    points = [({}, {}, {}), ({0: UNIT}, {1: UNIT}, {((NUMBER, 0),): UNIT})]
    for t in range(1, steps + 1):
        x, g, _ = points[-1]
        points.append((combined([(UNIT, x), (-eta, g)]), {t + 1: UNIT}, {((NUMBER, t),): UNIT}))
    rows = [
        Row(combined([(UNIT, minus(fy, fx)), (-UNIT, dot(g, minus(y, x))), (-UNIT / 2, square(minus(g, h)))]))
        for x, g, fx in points
        for y, h, fy in points
        if fx != fy
    ]
    return points[-1][2], square({0: UNIT}), rows


def first(goal, rows, space):
    found = next(certificates(goal, rows, space, lambda work: None), None)
    if found:
        parts = [(value, rows[k].form) for k, value in found.multipliers.items()]
        parts += [(weight, square({k: c for (_, k), c in of.items()})) for weight, of in found.squares]
        assert combined(parts) == goal
        assert all(space.sign(value) == 1 for value, _ in parts)
    return found


@pytest.mark.parametrize(("c", "holds"), [(fmpq(1, 14), True), (fmpq(1, 13), True), (fmpq(100, 1401), False)])
def test_constants_that_are_numbers(c, holds):
    gap, start, rows = descent(3, UNIT)
    assert bool(first(combined([(c, start), (-UNIT, gap)]), rows, Region(np.ones((0, 1))))) == holds


@pytest.mark.parametrize("steps", [1, 2])
def test_a_tight_bound_for_every_step_size(steps):
    gap, start, rows = descent(steps, A)
    assert first(combined([(1 / (4 * steps * A + 2), start), (-UNIT, gap)]), rows, region())
    assert not first(combined([(1 / (4 * steps * A + fmpq(21, 10)), start), (-UNIT, gap)]), rows, region())


def test_ratios_are_in_lowest_terms():
    assert (A * A - B * B) / (2 * A - 2 * B) == (A + B) / 2
    assert A / (A + B) + B / (A + B) == 1
    assert factors(3 * A**2 / (1 - B)) == (-3, ((A, 2), (B - 1, -1)))


def test_a_root_is_known_by_its_square():
    assert region(roots={1: A}).reduced(B * B - A) == 0
    assert region(roots={1: 1 + A * A}).reduced((B - A) * (B + A)) == 1


def test_squares_are_completed_without_dividing_by_what_may_vanish():
    x, y = (True, 0), (True, 1)
    found = squares({(x, x): 1 - A, (x, y): (1 - A) * B + A, (y, y): B}, region())
    assert found[0].weight == B
    assert squares({(x, x): A, (x, y): A, (y, y): B}, region())[1].weight == B - A
    assert squares({(x, y): B}, region()) is None


def test_a_formula_is_recognised_from_a_few_digits():
    space, wanted = region(), 3 * (1 - A) / (2 * B**2)
    values = space.values(wanted)[:6]
    assert next(Guesses([A, B, 1 - A], space).within(list(range(6)), values * 0.999, values * 1.001)) == wanted
    assert simplest(-0.34, -0.33) == fmpq(-1, 3)
    assert simplest(np.pi, np.pi + 1e-12) is None
