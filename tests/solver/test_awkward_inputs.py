"""What users bring: other array types, other precisions, roomy or lopsided sets, and a wish to save the result."""

import copy
import pickle
from fractions import Fraction
from itertools import islice

import mpmath
import numpy as np
import pytest
from flint import arb
from scipy import sparse

from mirrorprox import (
    FLOAT64,
    Ball,
    Balls,
    Box,
    Entropy,
    Game,
    Multiprecision,
    Noisy,
    Product,
    Quadratic,
    solve,
    solve_game,
    universal_mirror_prox,
)
from mirrorprox.solving import payoffs

pytestmark = pytest.mark.filterwarnings("error")

SEVENTH = np.array([[3, -2], [-1, 1]])
TYPES = {
    **{kind.__name__: kind for kind in (sparse.csr_matrix, sparse.coo_array, sparse.dok_array, np.ma.array)},
    **{name: lambda A, name=name: A.astype(name) for name in ("longdouble", "float16", "float32", "int8", ">f8", "O")},
    "lists of long doubles": lambda A: list(map(list, A.astype(np.longdouble))),
}


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("digits", [None, 20])
def test_a_game_in_any_type_of_array(kind, digits):
    assert solve_game(TYPES[kind](SEVENTH), digits=digits, steps=30) == solve_game(SEVENTH, digits=digits, steps=30)
    K = Product(Entropy(2), Entropy(2))
    assert Game(K, TYPES[kind](SEVENTH)).matrix.tolist() == SEVENTH.tolist()


@pytest.mark.parametrize(
    ("kind", "factor", "offset"),
    [
        (np.longdouble, 1, 2 ** np.finfo(np.longdouble).nmant),
        (np.uint64, 1, 2**64 - 9),
        (np.int64, 1, -(2**63) + 9),
        (np.float64, 1, 2**52),
        (np.float64, 2**1022, 0),
        (np.float64, Fraction(1, 2**1074), 0),
    ],
)
def test_the_last_bit_of_a_payoff_counts(kind, factor, offset):
    found = solve_game((SEVENTH.astype(object) * factor + offset).astype(kind))
    assert found.lower <= Fraction(factor) / 7 + offset <= found.upper <= found.lower + Fraction(factor) / 1000


@pytest.mark.parametrize(
    "change",
    [np.float32, lambda A: A + 100, lambda A: A * 1e-40, np.ndarray.tolist, np.longdouble, lambda A: A > 0],
)
def test_a_large_game_is_not_turned_into_fractions(change):
    assert payoffs.Payoffs.of(change(np.random.default_rng(0).normal(size=(30, 30)))).exact.dtype.kind == "f"


@pytest.mark.parametrize("bad", [[[mpmath.inf, 1]], [["1/0"]], np.float32([[np.nan]]), np.array([[1j]]), [[None]]])
def test_a_payoff_that_is_no_finite_number(bad):
    with pytest.raises(ValueError, match="every payoff"):
        solve_game(bad)


def test_a_masked_payoff_is_not_read():
    with pytest.raises(ValueError, match="masked"):
        solve_game(np.ma.masked_less(SEVENTH, 0))


COPIES = [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


@pytest.mark.parametrize("arithmetic", [FLOAT64, Multiprecision(30), Balls()], ids=lambda kind: type(kind).__name__)
def test_a_copy_of_a_problem_takes_the_same_step(build, arithmetic):
    def first_step(problem):
        step = next(universal_mirror_prox(problem.geometry, problem.oracle(0), problem.G))
        return [float(number) for number in (*step.y, step.Z)]

    with arithmetic.working():
        problem = build(arithmetic, 1)
        problem = Noisy(problem, [1] * problem.geometry.dimension, 0.5)
        expected = first_step(problem)
        for twin in (duplicate(problem) for duplicate in COPIES):
            assert twin.geometry.arithmetic == arithmetic
            assert first_step(twin) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("duplicate", COPIES)
def test_a_copy_of_a_result_keeps_its_digits(duplicate):
    found, seen = solve(lambda x: 3 * x - 1, Ball(2), digits=30, steps=9), []
    twin = duplicate(found)
    assert (list(twin.point / 7), twin.gap, twin.reason) == (list(found.point / 7), found.gap, found.reason)
    game = solve_game(SEVENTH, digits=30, steps=1, watch=lambda *pair: seen.append(pair))
    run, step = duplicate(seen[0])
    (again,) = islice(universal_mirror_prox(run.geometry, run.game.operator, run.G0), 1)
    assert (duplicate(game), abs(again.x - step.x).max() < 1e-29) == (game, True)
    with Balls().working():
        root = arb(2).sqrt()
    assert (duplicate(root).contains(root), duplicate(root).rad() < 1e-55) == (True, True)
    assert not duplicate(arb.nan()).is_finite()


def in_five_digits(x):
    with mpmath.workdps(5):
        return [mpmath.mpf(x[0]) - mpmath.mpf(1) / 3]


@pytest.mark.parametrize(
    ("operator", "digits", "reach"),
    [
        (lambda x: [mpmath.mpf(x[0]) - mpmath.mpf(1) / 3], 5, 1e-13),
        (in_five_digits, 30, 1e-4),
        (in_five_digits, None, 1e-4),
        (lambda x: x.astype(float) - 1 / 3, 40, 1e-14),
        (lambda x: np.float32(x) - np.float32(1 / 3), None, 1e-5),
        (lambda x: np.float64(np.float32(x) - np.float32(1 / 3)), None, 1e-5),
        (lambda x: np.float16(x) - np.float16(1 / 3), None, 1e-1),
        (lambda x: np.longdouble([str(x[0])]) - np.longdouble(1) / 3, 30, 1e-14),
    ],
)
def test_the_gap_allows_for_an_operator_that_is_less_precise_than_the_run(operator, digits, reach):
    found = solve(operator, Box(1), digits=digits, gap=1e-28, steps=1000)
    x, third = payoffs.exactly(found.point[0]), Fraction(1, 3)
    # The certificate claims F(x).(x - u) <= gap at the point itself only for "last"; F(u).(x - u) always.
    worst = abs(x - third) if found.average == "last" else (x - third) ** 2 / 4
    assert worst <= payoffs.exactly(found.gap) <= reach
    assert found.reason == "rounding"


@pytest.mark.parametrize("operator", [lambda x: np.array([0.1, -0.7]), lambda x: 100_001 * np.sign(x - 2)])
def test_an_exact_operator_with_short_values_is_not_taken_for_a_rounded_one(operator):
    assert solve(operator, Box(2), digits=40, gap=1e-30, steps=100).reason == "gap"


@pytest.mark.parametrize("K", [Ball(20, 10), Ball(20, 1e6), Ball(20, 1e14), Box(20, lower=-1e9, upper=1e9)])
def test_the_default_gap_gives_an_accurate_point_in_a_roomy_set(K):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(60, 20)), rng.normal(size=60)
    found, best = solve(lambda x: A.T @ (A @ x - b), K), np.linalg.lstsq(A, b)[0]
    assert found.reason == "gap"
    assert np.linalg.norm(found.point - best) <= 2e-3 * np.linalg.norm(best)


def test_a_start_that_solves_the_problem_but_for_rounding():
    found = solve(lambda x: x - 1 / 3 + [0.1 + 0.2, 0.3, 0.3], Entropy(3))
    assert (found.reason, found.steps) == ("gap", 1)


@pytest.mark.parametrize("shift", [0, -7, 10**9])
def test_a_box_with_bounds(shift):
    lower, upper, target = (np.array(row) + shift for row in ([0, -3, 1], [1, -1, 1], [2, -1.25, 0]))
    found = solve(lambda x: x - target, Box(lower=lower, upper=upper), gap=0)
    assert found.point - shift == pytest.approx([1, -1.25, 1], abs=1e-4)
    x, goal = (np.array(list(map(Fraction, row))) for row in (found.point, target))
    assert 0 <= sum((x - goal) ** 2) / 2 - 1 <= found.gap < 1e-3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Box(1, radius=np.inf), "radius must be finite"),
        (lambda: Ball(1, np.nan, arithmetic=FLOAT64), "radius must be finite"),
        (lambda: Ball(1, np.inf, arithmetic=Balls()), "radius must be finite"),
        (lambda: Ball(1, "wide"), "radius must be finite and real, not 'wide'"),
        (lambda: Ball(2.5), "dimension must be a whole number"),
        (lambda: Box(2, lower=0, upper=np.inf), "upper must be finite"),
        (lambda: Box(2, lower=0), "both lower and upper"),
        (lambda: Box(2, 1, lower=0, upper=1), "not both"),
        (lambda: Box(lower=0, upper=1), "dimension"),
        (lambda: Box(lower=[0, 2], upper=1), "above upper"),
        (lambda: Box(3, lower=[0, 0], upper=1), "lower has shape"),
        (lambda: Quadratic(Ball(1), [[np.nan]], [0], 0), "factor must be finite"),
        (lambda: Multiprecision(0), "digits"),
        (lambda: Balls(2.5), "bits"),
        (lambda: solve(lambda x: x, Ball(1, 1e200)), "too large"),
    ],
)
def test_a_bad_parameter_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
