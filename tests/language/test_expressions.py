import json
from fractions import Fraction
from random import Random

import pytest

from lemmacheck.language.errors import InputError
from lemmacheck.language.parser import parse_expression
from lemmacheck.language.values import input_json, number_text, read_number
from lemmacheck.language.witnesses import read_input
from lemmacheck.typeset.text import text


@pytest.mark.parametrize(
    "identity",
    [
        "2^3^2=512",
        "-x^2=-4",
        "2^-1=0.5",
        "2^-x^2=1/16",
        "1-2-3=-4",
        "8/4/2=1",
        "8/4*2=4",
        "1+2*3=7",
        "2*-3=-6",
        "1--1=2",
        "+x==2",
        "0.1*3=0.3",
        ".5=1/2",
        "1e-400*1E+400=1",
        "sum(i=1..3,i)=6",
        "sum(i=-1..n-1,1)=4",
    ],
)
def test_precedence_and_exact_literals(read, identity):
    assert read(identity).finding == "satisfied"


@pytest.mark.parametrize(
    ("let", "show"),
    [
        (["f(u) = sum(i=1..n, u*a[i])"], "sum(i=1..2, f(i)) = 333"),
        (["c = sum(i=1..n, a[i])"], "sum(i=1..2, c*i) = 333"),
        (["f(u) = u + x"], "sum(x=5..5, f(x)) = 7"),
        (["f(x, y) = x - y"], "f(y, x) = 1"),
        (["f(u) = sum(i=1..2, u*i)"], "f(f(1)) = 9"),
        (["c = n"], "sum(n=1..n + 1, c) = 12"),
        (["S[i=1..n] = sum(i=1..i, a[i])"], "S[2] = 11"),
        ([], "forall(i=2..2, forall(i=i + 1..i + 1, a[i] = 100))"),
    ],
)
def test_no_name_is_captured(read, let, show):
    assert read(show, let).finding == "satisfied"


def test_each_link_of_a_chain_stands_under_the_forall(statement):
    links = statement("forall(i=1..n, 0 <= a[i] < x == y)").links
    assert [(len(link.ranges), link.relation) for link in links] == [(1, "<="), (1, "<"), (1, "=")]


def random_text(random, depth, functions=("sqrt", "exp", "log", "sin", "cos", "-")):
    if depth == 0:
        return random.choice(["x", "x", "y", "2", "0.5", "1"])
    a, b = (random_text(random, random.randrange(depth), functions) for _ in range(2))
    forms = [f"({a}){sign}({b})" for sign in "+-*/^"]
    return random.choice([*forms, f"{random.choice(functions)}({a})", f"sum(i=1..2, i*({a}))"])


def test_text_parses_back_to_the_same_tree():
    for seed in range(500):
        tree = parse_expression(random_text(Random(seed), 5, ("-", "-", "abs")))
        assert parse_expression(text(tree)) == tree


def test_diff_agrees_with_finite_differences(read):
    compared = 0
    for seed in range(150):
        body = random_text(Random(seed), 4)
        show = "abs(diff(f(x), x) - (f(x + 1e-30) - f(x - 1e-30))/2e-30) <= 1e-20*(1 + abs(f(x)))"
        finding = read(show, [f"f(x) = {body}"], x="0.7").finding
        assert finding != "violated", body
        compared += finding == "satisfied"
    assert compared > 120


@pytest.mark.parametrize(
    ("show", "x", "finding"),
    [
        ("diff(log(x), x) = -1", -1, "undefined"),
        ("diff(x + 1/(y - 3), x) = 1", 1, "undefined"),
        ("diff(sqrt(x), x) > 0", 0, "undefined"),
        ("diff(x^2, x) = 0", 0, "satisfied"),
        ("diff(diff(x^2, x), x) = 2", 0, "satisfied"),
        ("diff(diff(diff(x^3, x), x), x) = 6", 0, "satisfied"),
    ],
)
def test_the_domain_of_a_derivative(read, show, x, finding):
    assert read(show, x=x).finding == finding


def test_numbers_survive_as_text():
    random = Random(0)
    for _ in range(1000):
        scale = Fraction(random.choice([2, 3, 5, 10])) ** random.randint(-60, 60)
        number = random.randint(-(10 ** random.randint(0, 40)), 1000) * scale
        assert read_number(number_text(number)) == number == Fraction(number_text(number))
    for number in Fraction(1, 3**10_000), Fraction(10**6000), Fraction(-7, 10**6000), Fraction(0):
        assert read_number(number_text(number)) == number


@pytest.mark.parametrize("written", ["", "1/0", "nan", "inf", "1e999999", "1_0", "0x1", " 1", "1/-2", "١"])
def test_what_is_not_a_number(written):
    assert read_number(written) is None


def test_an_input_survives_as_json(statement):
    claim = statement("x < y")
    input = {"x": Fraction(1, 3), "y": Fraction(1, 10**40), "n": 2, "a": (Fraction(0), Fraction(-5, 2))}
    written = json.loads(json.dumps(input_json(input)))
    assert read_input("witness", claim, written) == input
    for name, bad in [("x", 0.1), ("x", True), ("x", ["1"]), ("n", "1/2"), ("a", "1"), ("a", [None]), ("z", 1)]:
        with pytest.raises(InputError, match="witness"):
            read_input("witness", claim, {**written, name: bad})
