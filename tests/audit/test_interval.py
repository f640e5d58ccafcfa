"""`--sharpest` with a certificate at each end."""

from fractions import Fraction

import pytest

from lemmacheck.audit.sharpest import sharpest
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.results import Budget

OBJECTS = {"f": "function", "x0": "vector", "xs": "vector"}
SMOOTH = ("smooth(f, 1)", "minimises(xs, f)")


def interval(show, given, *let):
    return sharpest(check(Draft("method", show, Context(OBJECTS, given, ("c = 1", *let))), {}), "c", Budget()).interval


def test_the_ends_meet_at_a_rational_worst_case():
    run = "x[0] = x0", "x[t=1..2] = x[t-1] - grad(f, x[t-1])"
    found = interval("f(x[2]) - f(xs) <= c*norm(x0 - xs)^2", ("convex(f)", *SMOOTH), *run)
    assert (found.holds.value, found.is_met) == (Fraction(1, 10), True)
    assert (found.fails.result.verdict, found.holds.result.verdict) == ("refuted", "proved")


def test_they_do_not_meet_at_an_irrational_one():
    found = interval("sqrt(2)*c*norm(grad(f, x0))^2 <= f(x0) - f(xs)", ("convex(f)", *SMOOTH))
    assert not found.is_met
    assert found.holds.value < 8**-0.5 < found.fails.value == pytest.approx(found.holds.value, rel=1e-3)


def test_both_ends_are_saved_and_replay(lemmacheck):
    run = lemmacheck("check", "x <= c*(1 + x^2)", "--sharpest", "c", "--certificates", "ends")
    assert "It is exactly 1/2" in run.stdout
    replayed = lemmacheck("recheck", "ends")
    assert replayed.returncode == 0
    assert [line.split()[3].rstrip(":") for line in replayed.stdout.splitlines()] == ["refuted", "proved"]
