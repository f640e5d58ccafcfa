"""Lines about matrices, in every dimension."""

import pytest

BETWEEN = "0 < a <= L; a*identity <= A; A <= L*identity"

# What is given, and a claim that holds at c = 1 and fails at c = 0.99.
TIGHT = {
    "a dual norm": ("0 < A", "dot(x, y)^2 <= c*dot(x, A*x)*dot(y, inverse(A)*y)"),
    "one matrix": (BETWEEN, "norm(identity - A/L) <= c*(1 - a/L)"),
    "a root": ("a > 0; a^2*identity <= A", "a*identity <= c*sqrt(A)"),
    "a congruence": ("A <= identity", "transpose(B)*A*B <= c*transpose(B)*B"),
    "an outer product": ("", "outer(x, x) <= c*norm(x)^2*identity"),
    "a trace": ("0 <= A; 0 <= B", "trace(A*B) <= c*eigmax(A)*trace(B)"),
    "a product": ("", "norm(A*B) <= c*norm(A)*norm(B)"),
    "an update": ("0 < A", "det(A + outer(x, x)) = c*det(A)*(1 + dot(x, inverse(A)*x))"),
}
# A claim, what is given, and what it needs beside that.
CONDITIONAL = [
    ("dot(x, A*y) = dot(y, A*x)", "a > 0", "A = transpose(A)"),
    ("0 <= A", "forall(u: vector, dot(u, A*u) >= 0)", "A = transpose(A)"),
    ("0 <= A*A", "a > 0", "A = transpose(A)"),
    ("det(A + outer(x, x)) > 0", "0 <= A", "0 < A"),
    ("trace(A*B) >= 0", "0 <= A; B = transpose(B)", "0 <= B"),
    ("inverse(B) <= inverse(A)", "0 < A; 0 < B", "A <= B"),
]


@pytest.mark.parametrize("name", TIGHT)
def test_a_tight_line_is_proved_and_nothing_beyond_it(is_provable, name):
    given, show = TIGHT[name]
    assert is_provable(given, "", show, c="1")
    assert not is_provable(given, "", show, c="0.99")


@pytest.mark.parametrize(("show", "given", "needed"), CONDITIONAL)
def test_a_line_is_proved_only_with_its_hypothesis(is_provable, show, given, needed):
    assert is_provable(f"{given}; {needed}", "", show)
    assert not is_provable(given, "", show)


def test_the_square_does_not_keep_the_order_as_the_root_does(is_provable):
    assert is_provable("0 <= A; A <= B", "", "sqrt(A) <= sqrt(B)")
    assert not is_provable("0 <= A; A <= B", "", "A*A <= B*B")


def test_a_definite_matrix_stays_regular_along_a_run(is_provable):
    run = "V[0] = c*identity; V[t=1..n] = V[t-1] + outer(v[t], v[t])"
    assert is_provable("n >= 1", run, "dot(x, inverse(V[n])*x) >= 0", c="1")
    assert not is_provable("n >= 1", run, "dot(x, inverse(V[n])*x) >= 0", c="0")
