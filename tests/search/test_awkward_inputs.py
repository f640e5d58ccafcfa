"""Claims whose inputs are negative in size, beyond float64, or allowed only on a thin set."""

from fractions import Fraction as Q

import pytest
import scipy.optimize

SEQUENCE = "n:int a:real[1..n]"


def test_a_negative_size(claim, search):
    assert search(claim("sum(k=1..n, k) >= 1", "n:int", "n = -5")).violation.input == {"n": -5}


def test_the_only_inputs_cost_more_than_the_budget(claim, search):
    assert search(claim("sum(k=1..30000, x) <= 1", "x"), work=0.05).violation.input["x"] > Q(1, 30000)


def test_indices_that_float64_cannot_tell_apart(claim, search):
    found = search(claim("a[t+1] <= a[t]", "t:int a:real[t..t+1]", "t >= 10^20"), work=0.05).violation.input
    assert found["t"] >= 10**20


def test_a_side_that_always_overflows(claim, search):
    assert search(claim("2^2^2^n <= 10^100000", "n:int"), work=0.05).violation.input == {"n": 5}


def test_a_hypothesis_whose_range_is_drawn(claim, search):
    false = claim("sum(k=1..m, 1) + sum(k=1..n, 1) <= 9", "m:int n:int", "forall(k=1..n, m >= k)")
    assert search(false, work=0.3).violation


def test_a_bound_on_a_number_over_an_empty_range(claim, search):
    assert search(claim("y <= 1", "n:int y", "forall(i=1..n, y <= i)"), work=0.1).violation.input["n"] <= 0


def test_slsqp_never_gets_more_equalities_than_unknowns(claim, search, monkeypatch):
    spare, minimize = [], scipy.optimize.minimize

    def checked(function, start, *args, constraints, **options):
        equalities = constraints[0]
        spare.append(len(start) - len(equalities["fun"](start, *equalities["args"])))
        assert spare[-1] >= 0
        return minimize(function, start, *args, constraints=constraints, **options)

    monkeypatch.setattr(scipy.optimize, "minimize", checked)
    given = "n >= 1", "forall(k=1..n, x^k*y^2 = x*y^2)", "x^4 + x*y + y^4 <= 3"
    assert search(claim("sin(x*y) + cos(x) <= 1.9", "n:int x y", *given), work=0.5).violation is None
    assert spare


@pytest.mark.parametrize(
    ("text", "let"),
    [
        (("sum(k=1..floor(x), 1) >= x", "x", "x >= 0"), ()),
        (("sum(k=1..floor(x), 1/k) <= 7", "x"), ()),
        (("sum(k=1..c*n, 1) >= n", "c n:int", "c > 0", "n >= 1"), ()),
        (("sum(k=1..c*n, 1/k) <= 3", "c n:int", "0 < c < 1/3", "n >= 1"), ()),
        (("sum(k=1..1/h, k*h^2) <= 0.51", "h", "0 < h < 1/37"), ()),
        (("sum(k=1..T/h, h) <= 1.4", "T h", "1/7 < h < 1/6", "T^2 <= 2"), ()),
        (("y[1/h] <= 2.7", "h", "0 < h < 1"), ("y[0] = 1", "y[k=1..1/h] = (1 + h)*y[k-1]")),
    ],
    ids=lambda part: part[0] if part else "",
)
def test_a_range_that_ends_at_a_function_of_reals(claim, search, text, let):
    assert search(claim(*text, let=let), work=0.5).violation


def test_an_end_that_is_not_an_integer_is_reported_if_nothing_is_violated(claim, search):
    record = search(claim("sum(k=1..1/h, h) = 1", "h", "0 < h < 1"), work=0.2)
    assert record.violation is None
    assert record.undefined.input["h"].numerator > 1
    assert record.satisfied > 0


def test_members_of_a_set_at_every_index(claim, search):
    given = "n = 12", "forall(i=1..n, a[i] in {0, 1/3, 2})"
    found = search(claim("sum(i=1..n, a[i]*i^2) != 601", SEQUENCE, *given)).violation.input
    assert set(found["a"]) == {0, Q(1, 3), 2}


def test_members_that_depend_on_the_element_before(claim, search):
    given = "n >= 1", "a[0] = 0", "forall(k=1..n, a[k] - a[k-1] in {-1, 1/2})"
    assert search(claim("a[n] <= 6", "n:int a:real[0..n]", *given), work=0.3).violation.input["n"] >= 13


def test_a_size_that_is_a_member_of_a_set(claim, search):
    assert search(claim("sum(k=1..n, k) <= 20", "n:int", "n in {2, 5, 900}")).violation.input == {"n": 900}


def test_signs_drive_a_recurrence(claim, search):
    let = "y[0] = 0", "y[k=1..n] = tanh(y[k-1]) + 0.9*y[k-1]*a[k]*(-1)^k + binomial(k, 2)/k^2"
    assert search(claim("y[n] <= 13", SEQUENCE, "n >= 1", "forall(i=1..n, a[i] in {-1, 1})", let=let)).violation


@pytest.mark.parametrize("given", ["min(k=1..n, n) > 0", "a[2*y] >= 0"])
def test_a_bound_over_a_range_that_is_not_drawn_yet(claim, search, given):
    assert search(claim("y >= 1", "n:int y a:real[1..n]", given), work=0.2).violation


def test_a_recurrence_that_defines_an_empty_sequence(claim, search):
    given = "T >= 1", "forall(t=0..T-1, x[t+1] = x[1] - sum(s=1..t, g[s]))"
    assert search(claim("sum(t=1..T, x[t]) <= 0", "T:int x:real[1..T] g:real[1..T-1]", *given), work=0.3).violation


@pytest.mark.parametrize("given", ["forall(j=1..1, sum(i=n..j, j) >= a[j])", "forall(i=1..2, a[i] + b[i] <= y)"])
def test_a_bound_on_the_elements_of_an_empty_sequence(claim, search, given):
    assert search(claim("y >= 1", "n:int y a:real[1..n] b:real[0..n]", given), work=0.2).violation
