from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from mirrorprox import (
    FLOAT64,
    Ball,
    Balls,
    Box,
    Entropy,
    Game,
    Noisy,
    Polyhedral,
    Product,
    Quadratic,
    Saddle,
    Simplex,
    average,
    universal_mirror_prox,
)
from mirrorprox.arrays import dot
from mirrorprox.problems import Hinge

ROUNDING = 1e-10
SEEDS = list(range(20))


@pytest.fixture
def sample(build, points):
    problem = build(FLOAT64, SEEDS)
    return problem, points(problem.geometry, 500, len(SEEDS)), points(problem.geometry, 500, len(SEEDS))


def test_G_is_true_and_not_far_off(sample):
    problem, x, _ = sample
    seen = problem.geometry.dual_norm(problem.operator(x)).max(axis=0)
    assert (seen <= problem.G + ROUNDING).all()
    assert np.median(seen / problem.G) > 0.6


def test_L_is_true(sample):
    problem, x, y = sample
    K = problem.geometry
    if isinstance(problem, Polyhedral | Hinge):
        assert problem.L is None
    else:
        assert (K.dual_norm(problem.operator(x) - problem.operator(y)) <= problem.L * K.norm(x - y) + ROUNDING).all()


def test_the_operator_is_monotone_and_delta_is_compatible(sample):
    problem, x, y = sample
    assert (dot(problem.operator(x) - problem.operator(y), x - y) >= -ROUNDING).all()
    assert (problem.delta(x, y) <= dot(problem.operator(x), x - y) + ROUNDING).all()


def test_the_gap_is_attained_and_never_exceeded(sample):
    problem, x, y = sample
    K, gap, rival = problem.geometry, problem.gap(x), problem.rival(x)
    assert_allclose(K.project(rival), rival, atol=ROUNDING)
    assert_allclose(problem.delta(x, rival), gap, atol=ROUNDING)
    for weight in 1, 0.01:
        assert (problem.delta(x, rival + weight * (y - rival)) <= gap + ROUNDING).all()


def test_an_optimum_on_the_boundary_has_a_gradient():
    problem = Quadratic(Ball(2, arithmetic=FLOAT64), np.eye(2), [3, 4], 1)
    assert_allclose(problem.optimum, [0.6, 0.8])
    assert_allclose(problem.operator(problem.optimum), [-2.4, -3.2])
    assert problem.gap(problem.optimum) == 0


def test_a_flat_saddle_has_an_exact_gap_at_a_tie():
    K = Product(Simplex(2, arithmetic=Balls()), Box(1, arithmetic=Balls()))
    assert Saddle(K, [[1], [-1]], [0, 0], [0], 0, 0).gap(K.start) == 0


@pytest.mark.parametrize("simplex", [Simplex, Entropy])
@pytest.mark.parametrize("shape", [(2, 2), (3, 5), (8, 6)])
def test_game_values_agree_with_linear_programming(simplex, shape):
    (m, n), A = shape, np.random.default_rng(3).uniform(-1, 1, shape)
    bounds = [(0, None)] * m + [(None, None)]
    lp = linprog([0] * m + [1], np.c_[A.T, -np.ones(n)], np.zeros(n), [[1] * m + [0]], [1], bounds)
    K = Product(simplex(m, arithmetic=FLOAT64), simplex(n, arithmetic=FLOAT64))
    game = Game(K, A)
    x = average(islice(universal_mirror_prox(K, game.operator, game.G), 1500))
    assert abs(game.value(*K.split(x)) - lp.fun) <= game.gap(x) < 5e-3


def test_noise_is_exactly_unbiased_with_the_stated_variance():
    balls = Balls()
    K = Entropy(2, arithmetic=balls)
    noisy = Noisy(Quadratic(K, [[1, 2]], [1, 0], 0), [5, -1], Fraction(1, 5))
    x, p = K.point(K.start), noisy.probability
    heads, tails = (noisy.estimate(x, coin) - noisy.operator(x) for coin in (1, 0))
    assert list(heads * p + tails * (1 - p)) == [0, 0]
    assert K.dual_norm(heads) ** 2 * p + K.dual_norm(tails) ** 2 * (1 - p) == noisy.sigma**2 == 4


def test_G_bounds_every_estimate(sample):
    problem, x, _ = sample
    K, rng = problem.geometry, np.random.default_rng(4)
    noisy = Noisy(problem, rng.normal(size=(K.dimension, 1, len(SEEDS))) * 9, rng.uniform(size=(1, len(SEEDS))))
    assert (K.dual_norm(noisy.estimate(x, rng.integers(0, 2, x.shape[1:]))) <= noisy.G + ROUNDING).all()


def test_the_oracle_is_seeded_and_tosses_the_stated_coin():
    K = Ball(1, arithmetic=FLOAT64)
    noisy = Noisy(Quadratic(K, [[1]], [0], 0), [1], 0.25)
    first, again, other = ([oracle(K.start)[0] for _ in range(2000)] for oracle in map(noisy.oracle, (1, 1, 2)))
    assert first == again != other
    assert set(first) == {0.75, -0.25}
    assert abs(np.mean(first)) < 0.03


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Quadratic(Ball(1), [[1]], [0], -1), "slope"),
        (lambda: Quadratic(Ball(2), [[1, 2]], [0], 1), "target has shape"),
        (lambda: Game(Product(Ball(1), Ball(2)), [[1], [2]]), "matrix has shape"),
        (lambda: Saddle(Product(Ball(1), Ball(1)), [[1]], [0], [0], 1, -1), "curvature"),
        (lambda: Noisy(Quadratic(Ball(1), [[1]], [0], 0), [1], 2), "probability"),
    ],
)
def test_bad_problems_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
