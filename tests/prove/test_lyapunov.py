from fractions import Fraction

import numpy as np
import pytest

from lemmacheck.prove.lyapunov.fitting import Fit, block
from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import prove

POINTS = {"T": "int", "x0": "vector", "z": "vector"}
FUNCTION = POINTS | {"s": "real", "f": "function"}
CONVEX = ["T >= 1", "s > 0", "convex(f)", "minimises(z, f)"]
MOMENTUM = {
    "vars": FUNCTION,
    "given": [*CONVEX, "smooth(f, 1/s)"],
    "let": [
        "x[0] = x0",
        "y[0] = x0",
        "x[t=1..T] = y[t-1] - s*grad(f, y[t-1])",
        "y[t=1..T] = x[t] + (t - 1)/(t + 4)*(x[t] - x[t-1])",
    ],
}
IMPLICIT = {"vars": FUNCTION, "given": CONVEX, "let": ["x[0] = x0", "x[t=1..T] = prox(f, x[t-1], s)"]}
ANCHORED = {
    "vars": POINTS | {"F": "operator"},
    "given": ["T >= 1", "cocoercive(F, 1)", "F(z) = 0"],
    "let": ["x[0] = x0", "x[t=1..T] = x0/(t + 1) + t/(t + 1)*(x[t-1] - 2*F(x[t-1]))"],
}


def outcome(statement):
    return prove(statement, statement.links)[0]


@pytest.mark.parametrize(
    ("show", "context", "part"),
    [
        ("f(x[T]) - f(z) <= 8*norm(x0 - z)^2/(s*(T + 3)^2)", MOMENTUM, "norm(x[k] - z - (4 + k)/4*(x[k] - y[k]))^2"),
        ("f(x[T]) - f(z) <= norm(x0 - z)^2/(4*s*T)", IMPLICIT, "k^2*norm(x[k] - x[k - 1])^2"),
        ("norm(F(x[T])) <= norm(x0 - z)/(T + 1)", ANCHORED, "F(x[k])"),
    ],
    ids=["momentum", "implicit", "anchored"],
)
def test_the_proof_shows_a_potential_that_varies_with_the_index(stated, show, context, part):
    found = outcome(stated(show, **context))
    assert isinstance(found, Proof)
    assert any(line.reason.startswith("with the potential") and part in line.reason for line in found.steps)


def test_a_bound_just_below_the_worst_case_is_not_proved(stated):
    assert not isinstance(outcome(stated("f(x[T]) - f(z) <= norm(x0 - z)^2/(4.001*s*T)", **IMPLICIT)), Proof)


def semidefinite(*entries):
    """That a*u^2 + b*u*v + c*v^2 is never negative, where each entry lists its multiples of 1 and of the unknowns."""
    rows = np.array(entries, float)
    return block(rows, rows.shape[1], {0: (0, 0), 1: (0, 1), 2: (1, 1)}, None)


def test_the_only_solution_is_found_as_a_fraction():
    fit = Fit([semidefinite([1, 0], [-3, 7], [0, 0])], lambda _: None)
    assert fit.fractions(np.ones(1)) == {0: Fraction(3, 7)}


def test_a_solution_on_a_curved_edge_is_rounded_inwards():
    found = Fit([semidefinite([0, 1, 0], [3, 0, 0], [0, 0, 1])], lambda _: None).fractions(np.array([1.0, 2.0]))
    assert 4 * found[0] * found[1] >= 9


def test_no_fractions_are_given_where_there_is_no_solution():
    assert Fit([semidefinite([0, 1], [1, 0], [0, -1])], lambda _: None).fractions(np.ones(1)) is None
