"""The exact simplex, and the linear certificates that it finds."""

from random import Random

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.optimize import linprog

from lemmacheck.prove.algebra import polynomial
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.certificates.linear import farkas
from lemmacheck.prove.certificates.simplex import combination
from lemmacheck.prove.context import scope_of
from lemmacheck.prove.steps import evident
from lemmacheck.trusted.replay.replay import Replay
from lemmacheck.trusted.replay.steps import Derivation


@pytest.mark.parametrize("seed", range(3))
def test_the_simplex_agrees_with_highs(seed):
    random, solved = Random(seed), 0
    for _ in range(60):
        height, width = random.randint(1, 7), random.randint(1, 14)
        matrix = np.array([[random.choice([0, 0, 0, 1, -1, 2, -3]) for _ in range(width + 1)] for _ in range(height)])
        *columns, target = ({k: int(entry) for k, entry in enumerate(column)} for column in matrix.T)
        free = [k for k in range(width) if random.random() < 0.15]
        bounds = [(None if k in free else 0, None) for k in range(width)]
        weights = combination(columns, target, free)
        assert (weights is not None) == linprog([0] * width, None, None, matrix[:, :-1], matrix[:, -1], bounds).success
        if weights:
            solved += 1
            assert all(weight > 0 or k in free for k, weight in weights.items())
            assert all(sum(w * columns[k][row] for k, w in weights.items()) == target[row] for row in target)
            assert np.linalg.matrix_rank(matrix[:, list(weights)]) == len(weights)
    assert solved > 10


def test_the_simplex_stops_when_its_work_is_spent():
    columns = [{row: mpq(1, 1 + row + k) * (-1) ** k for row in range(6)} for k in range(6)]
    target = polynomial.total(columns)
    assert combination(columns, target) == dict.fromkeys(range(6), 1)
    assert combination(columns, target, max_work=10) is None


@pytest.mark.parametrize(
    ("given", "used"),
    [
        (["x < y", "z >= 5", "y <= 2*x", "x <= 0"], {0, 2, 3}),
        (["x = 2*y", "y = z + 1", "x <= 2*z"], {0, 1, 2}),
        (["x^2 + exp(y) + z <= 0", "z >= 0", "x != 1"], {0, 1}),
        (["x <= y", "y <= x"], None),
        (["x^2 + z <= 0", "z >= 0"], None),
        (["x*y < 0", "x != y"], None),
    ],
)
def test_farkas(stated, given, used):
    statement, algebra = stated("x <= x", given), Algebra(scope_of(Replay(stated("x <= x"), {}).scope))
    known = list(map(evident, statement.hypotheses))
    step = farkas(algebra, known)
    assert (step and {k for k, each in enumerate(known) if each in step.needs}) == used
    assert step is None or not Replay(statement, {}).accept(Derivation(step), None).words
