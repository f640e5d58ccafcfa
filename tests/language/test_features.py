"""Functions that are written out, O(...), and the fields `fault` and `witness`."""

from fractions import Fraction

import pytest

from lemmacheck.language.errors import InputError
from lemmacheck.typeset.text import link_text

CLAIM = '[[claim]]\nid = "c"\nvars = { n = "int", x = "real", a = "real[1..n]" }\nshow = "x <= 1"\n'


def test_a_function_is_differentiated_before_it_gets_its_argument(read):
    assert read("f(y) = y", ["f(u) = diff(u*y, u)"]).finding == "satisfied"
    assert read("f(y) = 2*y", ["f(u) = diff(u*y, u)"]).finding == "violated"


@pytest.mark.parametrize("body", ["f{0}(u) + f{0}(u)", "f{0}(f{0}(u))"])
def test_doubling_definitions_are_refused(statement, body):
    doubling = ["f0(u) = u", *(f"f{k + 1}(u) = {body.format(k)}" for k in range(40))]
    with pytest.raises(InputError, match="once its definitions are written out"):
        statement("f40(x) > 0", doubling)


@pytest.mark.parametrize(
    ("show", "link", "asymptotic"),
    [
        ("x <= O(n)", "x <= n", True),
        ("O(n) >= x", "x <= n", True),
        ("x <= y + O(n) + O(1)", "x - y <= n + 1", True),
        ("x + O(n) <= y + O(n)", "x - y <= n", True),
    ],
)
def test_big_o_bounds_the_excess(statement, show, link, asymptotic):
    (found,) = statement(show).links
    assert (link_text(found), found.asymptotic) == (link, asymptotic)


@pytest.mark.parametrize("show", ["x = O(n)", "O(n) <= x", "x <= 2*O(n)", "x <= y - O(n)"])
def test_big_o_stands_only_on_the_larger_side(statement, show):
    with pytest.raises(InputError, match=r"O\(\.\.\.\)"):
        statement(show)


def test_no_input_violates_big_o(read):
    reading = read("100*x <= O(x)")
    assert (reading.finding, reading.ratio) == ("satisfied", 100)


def test_a_fault_and_a_witness_are_read(load):
    (claim,) = load(CLAIM + 'fault = "constant"\nwitness = { n = 2, x = "3/2", a = [1, "1e-3"] }')
    assert claim.draft.fault == "constant"
    assert claim.witness == {"n": 2, "x": Fraction(3, 2), "a": (1, Fraction(1, 1000))}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('fault = "constants"', "Did you mean `constant`"),
        ("witness = { n = 0 }", "exactly the variables n, x, a"),
        ("witness = { n = 0, x = 1.5, a = [] }", "witness, x: 1.5 should be"),
    ],
)
def test_a_bad_fault_or_witness_is_refused(load, line, message):
    with pytest.raises(InputError, match=message):
        load(CLAIM + line)
