"""Lines about coordinates and p-norms, in every dimension."""

import pytest

# What is given, what is defined, and a claim that holds at c = 1 and fails at c = 0.99.
TIGHT = {
    "Hölder": ("", "", "dot(x, y) <= c*norm(x, 1)*norm(y, inf)"),
    "Hölder at symbols": ("a > 1; b > 1; 1/a + 1/b = 1", "", "dot(x, y) <= c*norm(x, a)*norm(y, b)"),
    "two norms": ("", "", "norm(x, 1) <= c*sqrt(dim)*norm(x)"),
    "Minkowski": ("", "", "norm(x - y, 3) <= c*norm(x, 3) + norm(y, 3)"),
    "a positive part": ("", "", "norm(vector(j, max(x[j], 0))) <= c*norm(x)"),
    "weights": ("forall(j=1..dim, 0 < y[j] <= a)", "", "norm(x)^2 <= c*a*dot(x, vector(j, x[j]/y[j]))"),
    "the largest coordinate": ("", "", "norm(vector(j, x[j]/(1 + x[j]^2)), inf) <= c/2"),
    "a step by signs": (
        "L > 0; a > 0; smooth(f, L)",
        "g = grad(f, x)",
        "f(x - a*vector(j, sign(g[j]))) <= f(x) - a*norm(g, 1) + c*L*dim*a^2/2",
    ),
    "a run whose roots have values by its sign": (
        "n >= 1; a > 0",
        "S[0] = vector(j, a); S[t=1..n] = vector(j, S[t-1][j] + v[t][j]^2)",
        "dim*sqrt(a) <= c*sum(j=1..dim, sqrt(S[n][j]))",
    ),
}


@pytest.mark.parametrize("name", TIGHT)
def test_a_tight_line_is_proved(is_provable, name):
    assert is_provable(*TIGHT[name], c="1")


@pytest.mark.parametrize("name", ["a positive part", "weights", "the largest coordinate"])
def test_a_line_beyond_that_is_not(is_provable, name):
    assert not is_provable(*TIGHT[name], c="0.99")


def test_vectors_are_equal_if_their_coordinates_are(is_provable):
    assert is_provable("", "", "vector(j, abs(x[j])*sign(x[j])) = x")
    assert not is_provable("", "", "vector(j, abs(x[j])) = x")


def test_sums_over_steps_and_coordinates_are_exchanged(is_provable):
    assert is_provable("", "", "sum(t=1..n, norm(v[t])^2) = sum(j=1..dim, sum(t=1..n, v[t][j]^2))")


def test_a_sign_is_not_carried_along_a_run_that_may_lose_it(is_provable):
    run = "S[0] = vector(j, 1); S[t=1..n] = vector(j, S[t-1][j] + v[t][j]^c)"
    assert is_provable("n >= 1", run, "sqrt(S[n][1]) >= 0", c="2")
    assert not is_provable("n >= 1", run, "sqrt(S[n][1]) >= 0", c="3")
