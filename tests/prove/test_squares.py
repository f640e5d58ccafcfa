"""Nonlinear arithmetic: the replayer accepts every certificate, and none leans on Z3."""

import json
from random import Random

import pytest
from gmpy2 import mpq

from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.certificates.search import positivstellensatz
from lemmacheck.prove.certificates.semidefinite import semidefinite, squares_of
from lemmacheck.prove.context import scope_of
from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import prove
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.solver import Budget, Solver
from lemmacheck.prove.steps import evident
from lemmacheck.prove.terms import FALSE
from lemmacheck.trusted.replay.replay import Replay
from lemmacheck.trusted.replay.steps import Derivation
from lemmacheck.typeset.text import link_text

REALS = {**dict.fromkeys("wxyz", "real"), "n": "int"}
POSITIVE, NOT_NEGATIVE = ["x > 0", "y > 0", "z > 0"], ["x >= 0", "y >= 0", "z >= 0"]


def outcome(stated, show, given):
    statement = stated(show, given, vars=REALS)
    return prove(statement, statement.links)[0]


@pytest.mark.parametrize(
    ("show", "given"),
    [
        pytest.param("x*y <= z/2*x^2 + y^2/(2*z)", ["z > 0"], id="factors"),
        pytest.param("w/(x + y) <= z/x", ["x > 0", "y >= 0", "0 <= w <= z"], id="linear bounds"),
        pytest.param("(1 - x*w)^2 <= 1 - 2*x*y*z/(y + z)", ["0 < y <= w <= z", "0 < x <= 2/(y + z)"], id="interval"),
        pytest.param("x^8 - x^5 + x^2 - x + 1 > 0", [], id="bisection"),
        pytest.param("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2", [], id="no sum of squares"),
        pytest.param("sqrt(w^2 + x^2) + sqrt(y^2 + z^2) >= sqrt((w + y)^2 + (x + z)^2)", [], id="conjugates"),
        pytest.param("x*y*z <= 1", [*NOT_NEGATIVE, "x + y + z = 3"], id="a fixed scale"),
        pytest.param("x + y + z <= x*y*z + 2", ["x^2 + y^2 + z^2 = 2"], id="multiples of an equation"),
        pytest.param("3*(x^3*y + y^3*z + z^3*x) <= (x^2 + y^2 + z^2)^2", [], id="irrational zeros"),
        pytest.param("x^(1/2)*y^(1/3)*z^(1/6) <= x/2 + y/3 + z/6", POSITIVE, id="weights"),
        pytest.param("x^2*y^2 + y^2*z^2 + z^2*x^2 + w^4 >= 4*w*x*y*z", [], id="a top that may vanish"),
        pytest.param("x^2 + y^2 > 0", ["x*y != 0"], id="an inequation"),
        pytest.param("x^2 = x + 1", ["x = (1 + sqrt(5))/2"], id="an algebraic number"),
        pytest.param("sqrt(x + y*z) + sqrt(y + z*x) + sqrt(z + x*y) <= 2", [*POSITIVE, "x + y + z = 1"], id="roots"),
        pytest.param(
            "x/sqrt(1 - x) + y/sqrt(1 - y) + z/sqrt(1 - z) >= sqrt(3/2)", [*POSITIVE, "x + y + z = 1"], id="roots below"
        ),
        pytest.param("n^2 >= n", [], id="an integer"),
    ],
)
def test_nonlinear_goals_are_proved_without_a_word_of_z3(stated, show, given):
    proof = outcome(stated, show, given)
    assert isinstance(proof, Proof)
    assert '"solver"' not in json.dumps(proof.derivation)


def test_a_reader_is_shown_the_squares(stated):
    proof = outcome(stated, "x^2 + y^2 + z^2 >= x*y + y*z + z*x", [])
    heading, identity = proof.steps
    assert heading.reason == "it comes down to a sum of squares"
    assert link_text(identity.shows).endswith("= 1/2*(z - y)^2 + 1/2*(z - x)^2 + 1/2*(y - x)^2")


def test_a_reader_is_told_of_cases_by_order(stated):
    proof = outcome(stated, "x*(x - y)*(x - z) + y*(y - x)*(y - z) + z*(z - x)*(z - y) >= 0", NOT_NEGATIVE)
    assert proof.steps[0].reason.startswith("take each order of the variables")


@pytest.mark.parametrize(
    ("show", "given"),
    [
        ("x^2 + y^2 + z^2 > x*y + y*z + z*x", []),
        ("3.0000000001*(x^3*y + y^3*z + z^3*x) <= (x^2 + y^2 + z^2)^2", []),
        ("x^3 + y^3 + z^3 >= 3*x*y*z", []),
        ("sqrt(x*y) + sqrt(y*z) + sqrt(z*x) >= x + y + z", POSITIVE),
        ("(x + y + z + w)^30 <= (x^2 + y^2 + z^2 + w^2)^15", []),
    ],
)
def test_near_misses_get_no_certificate(stated, show, given):
    assert outcome(stated, show, given).obligation == link_text(stated(show, vars=REALS).links[0])


def random_relation(random):
    def polynomial(terms):
        monomials = ("*".join(["1", *random.choices("xyz", k=random.randint(0, 2))]) for _ in range(terms))
        return " + ".join(f"({random.choice([-2, -1, 1, 1, 3])})*{monomial}" for monomial in monomials)

    left = random.choice(["{}", "{}", "({})*({})", "({})^2 - ({})"]).format(polynomial(2), polynomial(2))
    return f"{left} {random.choice(['<', '<=', '>', '>=', '>=', '=', '!='])} {polynomial(1)}"


@pytest.mark.parametrize("seed", range(2))
def test_random_systems_are_refuted_as_z3_refutes_them(stated, seed):
    random, refuted, missed = Random(seed), 0, 0
    for _ in range(25):
        statement = stated("x <= x", [random_relation(random) for _ in range(6)], vars=REALS)
        replay, steps = Replay(statement, {}), list(map(evident, statement.hypotheses))
        algebra = Algebra(scope_of(Replay(stated("x <= x", vars=REALS), {}).scope))
        if Solver(Budget()).nonlinear(algebra, list(map(Fact, steps)), FALSE) is not None:
            step = positivstellensatz(algebra, steps, Budget())
            assert step is None or not replay.accept(Derivation(step), None).words
            refuted, missed = refuted + bool(step), missed + (not step)
    assert refuted >= 5 * missed + 5


def test_a_semidefinite_program_with_one_singular_solution_is_solved_exactly():
    """The Gram matrix of (3x - y)^2, in the basis x, y."""
    block = {(0, 0): {"xx": mpq(1)}, (0, 1): {"xy": mpq(1)}, (1, 1): {"yy": mpq(1)}}
    (((weight, vector),),) = semidefinite([block], [], {"xx": 9, "xy": -6, "yy": 1}).squares
    assert (weight * vector[0] ** 2, vector[0] / vector[1]) == (9, -3)
    assert semidefinite([block], [], {"xx": 9, "xy": mpq(-6) - mpq(1, 10**12), "yy": 1}) is None


def test_a_zero_on_the_diagonal_needs_a_row_of_zeros():
    assert squares_of([[mpq(0), mpq(1)], [mpq(1), mpq(5)]]) is None
    assert squares_of([[mpq(0), mpq(0)], [mpq(0), mpq(5)]]) == [(5, {1: 1})]
