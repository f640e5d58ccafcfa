"""Every entry of the table of built-in functions agrees with itself, and with values known by heart."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.errors import InputError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.parser import parse_expression
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.reals import Undefined
from lemmacheck.typeset.latex import latex

POINTS = [Fraction(text) for text in ["-3", "-5/2", "-1", "-1/4", "0", "1/8", "1/2", "1", "2", "7/2", "4", "10"]]


def value(reals, name, args):
    with reals.arithmetic.working():
        try:
            return reals.estimate(reals.operations[name](*map(reals.number, args)))
        except Undefined:
            return np.nan


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arithmetics_agree_on_each_value_and_on_where_there_is_none(name):
    function, reals = FUNCTIONS[name], Exact(192)
    for args in product(POINTS, repeat=len(function.parameters)):
        expected = pytest.approx(judged := value(reals, name, args), rel=1e-12, abs=1e-30, nan_ok=True)
        with np.errstate(all="ignore"):
            assert function.floats(*(np.full((1, 1), float(a)) for a in args)).item() == expected, args
        assert value(Rounded(), name, args) == expected, args
        if not np.isnan(judged):
            with reals.arithmetic.working():
                assert float(function.ball(*(reals.number(a) + 0 * FUNCTIONS["pi"].ball() for a in args))) == expected


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if FUNCTIONS[name].slope])
def test_a_slope_is_the_limit_of_a_quotient(read, name):
    quotient = f"({name}(x + 1e-20) - {name}(x))/1e-20"
    assert read(f"abs(diff({name}(x), x) - {quotient}) < 1e-15", x=Fraction(7, 10)).finding == "satisfied"


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if FUNCTIONS[name].means])
def test_a_function_equals_what_it_means(read, name):
    head = f"({', '.join(FUNCTIONS[name].parameters)})"
    means = FUNCTIONS[name].means.replace("a ", "u ").replace("(a/", "(u/")
    call = "(x, 3/7)" if "," in head else "(x)"
    let = [f"f{head.replace('a', 'u')} = {means}"]
    assert read(f"abs({name}{call} - f{call}) < 1e-40", let, x=Fraction(7, 10)).finding == "satisfied"


@pytest.mark.parametrize(
    "true",
    [
        "sign(0) + sign(-x) + 2*sign(pi) = 1",
        "mod(-1, 3) + mod(7/2, 1) = 5/2",
        "binomial(5, 2) + binomial(2, 3) + binomial(2, -1) + binomial(0, 0) = 11",
        "factorial(0) + factorial(4) + Gamma(5) = 49",
        "log2(1/8) + log10(1e30) + ceil(log2(1024)) = 37",
        "0^0 + (x - 2)^(x - 2) + (sqrt(2)^2 - 2)^0 = 3",
        "2.718 < e",
        "abs(Gamma(1/2)^2 - pi) + abs(4*atan(1) - pi) + abs(e^x - exp(1)^2) < 1e-40",
        "factorial(10^9) > binomial(10^9, 10^8)",
    ],
)
def test_known_values(read, true):
    assert read(true).finding == "satisfied"


@pytest.mark.parametrize(
    "term", ["mod(1, 0)", "mod(1, -2)", "factorial(-1)", "factorial(1/2)", "binomial(-1, 2)", "Gamma(-2)", "log2(0)"]
)
def test_outside_its_domain_a_function_has_no_value(read, term):
    assert read(f"{term} = 7").finding == "undefined"


@pytest.mark.parametrize(
    ("true", "let"),
    [
        ("e + e^2 = 12", ["e = 3"]),
        ("sign(x) + log2(x) = 7", ["sign(u) = 2*u", "log2(u) = u + 1"]),
        ("sum(e=1..2, e) + sum(mod=1..2, mod) = 6", []),
        ("f(2) + Gamma + inf = 9", ["f(e) = e^2", "Gamma = 1", "inf = 4"]),
    ],
)
def test_a_claim_keeps_its_own_names(read, true, let):
    assert read(true, let).finding == "satisfied"


@pytest.mark.parametrize("let", [["c = e", "e = 3"], ["c = sign(x)", "sign(u) = u"]])
def test_a_name_that_is_defined_later_has_no_default(read, let):
    with pytest.raises(InputError, match="unknown"):
        read("c > 0", let)


@pytest.mark.parametrize(("unknown", "meant"), [("log1p", ""), ("asin", ""), ("argmax", ""), ("arctan", "atan")])
def test_another_function_is_not_offered_as_a_correction(read, unknown, meant):
    with pytest.raises(InputError) as refusal:
        read(f"{unknown}(x) > 0")
    assert str(refusal.value).partition("Did you mean `")[2].partition("`")[0] == meant


def test_notation():
    written = latex(parse_expression("factorial(n + 1)*binomial(n, k) + `a$b<i>`"))
    assert written == r"( n + 1 ) ! \binom{n}{k} + \mathrm{a{\$}b{<}i{>}}"


def test_the_sides_of_a_violation_are_shown_with_their_digits(read):
    assert read("sqrt(2) + 1e57 - 1e57 <= 0.1").left.startswith("1.41421356")
