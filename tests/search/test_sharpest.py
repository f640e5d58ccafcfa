import pytest

from lemmacheck.audit import sharpest as module
from lemmacheck.language.errors import InputError
from lemmacheck.results import Budget


@pytest.fixture
def sharpest(monkeypatch):
    monkeypatch.setattr(module, "WORK", 1.0)
    return lambda claim, name="c": module.sharpest(claim, name, Budget(0))


def test_proposition_b1_needs_one_in_place_of_a_half(paper, sharpest):
    estimate = sharpest(paper["proposition-b.1"])
    assert (estimate.value, estimate.at_least) == (pytest.approx(1, abs=1e-3), True)
    assert estimate.forced_by.reading.finding == "violated"
    assert 0.99 < estimate.forced_by.input["c"] < 1


def test_a_constant_that_must_be_small(claim, sharpest):
    estimate = sharpest(claim("x + 9/x >= c", "x", "x > 0", let=["c = 2"]))
    assert (estimate.value, estimate.at_least, estimate.settled) == (pytest.approx(6, rel=1e-5), False, True)


def test_a_constant_whose_worst_input_moves_with_it(claim, sharpest):
    assert sharpest(claim("exp(x) >= c*x", "x c", "x >= 0")).value == pytest.approx(2.71828, rel=1e-4)


def test_no_value_is_enough(claim, sharpest):
    assert not sharpest(claim("x^2 <= c*x", "x c", "x >= 0")).settled


@pytest.mark.parametrize(("name", "message"), [("k", "no constant or variable `k`"), ("n", "not a single real")])
def test_the_name_must_be_that_of_a_real(claim, sharpest, name, message):
    with pytest.raises(InputError, match=message):
        sharpest(claim("n <= c*n^2", "n:int c"), name)
