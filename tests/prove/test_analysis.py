"""Each move of the analysis on a claim that needs it, and on a false neighbour of that claim."""

from dataclasses import replace

import numpy as np
import pytest

from lemmacheck.language.tree import Name, call
from lemmacheck.prove.analysis.place import generalised
from lemmacheck.prove.analysis.primitives import difference, primitive
from lemmacheck.prove.analysis.quotients import quotient, simplified
from lemmacheck.prove.analysis.region import Region
from lemmacheck.prove.analysis.slopes import rate_of
from lemmacheck.prove.methods.arithmetic import nonlinear
from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import prove
from lemmacheck.prove.toolbox import TOOLBOX

# The claim and its hypotheses; words from its proof; and a change that makes it false.
CASES = [
    ("log(1 + x) <= x - x^2/2 + x^3/3; x > -1", "as x falls from 0", ("^3/3", "^3/3.001")),
    ("x*exp(-x) <= 1/exp(1)", "as x rises from 1", ("1/exp(1)", "0.36787944")),
    ("x^2*log(x) >= -1/(2*exp(1)); x > 0", "mean value", (">=", ">")),
    ("cos(x) >= 1 - 2*x/pi; 0 <= x <= pi/2", "falls from pi/2", ("<= pi/2", "<= 1.571")),
    ("log(1 - x) + x^2 + x - 1 <= 2*log(x); (sqrt(5) - 1)/2 <= x < 1", "mean value", ("(sqrt(5) - 1)/2", "0.618")),
    ("log(exp(x*y) + exp(z)) > x*y", "take exponentials", ("> x*y", "> x*y + 1e-9")),
    ("3^floor(log(x)) <= x^1.1; x >= 1", "", ("x^1.1", "x^1.09")),
    ("integral(s=0..x, 1/sqrt(s + s^2)) <= 2*sqrt(x); x > 0", "the derivative of", ("2*sqrt", "1.99*sqrt")),
    ("x*log(x) >= -sqrt(x); x > 0", "an expansion at an end", ("-sqrt(x)", "-100*x")),
    ("(1 + 1/x)^(x + 1) > exp(1); x > 0", "take logarithms", ("x + 1)", "x + 0.4999)")),
    ("log(x/y) <= (x - y)/sqrt(x*y); x >= y > 0", "as a function of x/y", ("x >= y > 0", "x > 0; y > 0")),
    ("atan(exp(-x)) > exp(-x) - exp(-3*x)/3", "as a function of exp(-x)", ("/3", "/3.001")),
    ("(1 + x)^y <= exp(x*y); x >= -1; y >= 0", "put -1 for x", ("y >= 0", "y >= -1e-9; x > -1")),
    ("y^x <= 1 - x + x*y; 0 <= x <= 1; y > 0", "", ("x <= 1;", "x <= 1.001;")),
    ("x*y <= x^z/z + y^w/w; x > 0; y > 0; z > 1; 1/z + 1/w = 1; w > 1", "for w", ("1/w = 1", "1/w = 0.999")),
    ("abs(atan(x) - atan(y)) <= abs(x - y)", "mean value", ("abs(x - y)", "0.999*abs(x - y)")),
    ("exp(x) <= 1 + 2*x^2 + x; x^2 <= 4", "mean value", ("x^2 <= 4", "x^2 <= 16")),
    ("sin(pi*n/2) + log(n) >= log(2); n >= 2; n <= 2", "", ("n <= 2", "n <= 3")),
    (
        "log(1 + sum(i=1..n, a[i]^2)) >= 2*sum(i=1..n, a[i]^2)/(2 + sum(i=1..n, a[i]^2))",
        "mean value",
        ("(2 +", "(1.9 +"),
    ),
    ("integral(s=0..x, s*exp(-s)) = 1 - (1 + x)*exp(-x); x >= 0", "in closed form", ("= 1 -", "= 1.001 -")),
    ("integral(s=0..x, cos(s^2)) <= x; x >= 0", "the derivative of", ("x >= 0", "x >= -1")),
    ("integral(s=x..inf, exp(-s^3)) <= exp(-x^3)/(3*x^2); x > 0", "the derivative of", ("3*x^2", "3.001*x^2")),
    ("sum(k=0..inf, (k + 1)*x^k) = 1/(1 - x)^2; 0 < x < 1", "in closed form", ("x < 1", "x < 2; x != 1")),
    ("sum(k=n..inf, 1/k^3) <= 1/(2*(n - 1)^2); n >= 2", "the differences of", ("(n - 1)^2", "n^2")),
    ("sum(k=1..inf, 1/k^3) < 1.20206", "by Arb", ("1.20206", "1.20205")),
]
REALS = dict.fromkeys("xyzw", "real")


def outcome(stated, text):
    show, *given = text.split("; ")
    declared = REALS | ({"n": "int"} if "n" in text.replace("in", "").replace("an", "") else {})
    statement = stated(show, given, vars=declared | ({"a": "real[1..n]"} if "a[" in text else {}))
    return prove(statement, statement.links[:1])[0]


@pytest.mark.parametrize(("text", "words"), [case[:2] for case in CASES])
def test_a_true_claim_is_proved_with_no_word_of_a_solver(stated, text, words):
    proof = outcome(stated, text)
    assert isinstance(proof, Proof)
    assert proof.replayed
    assert any(words in line.reason for line in proof.steps)


@pytest.mark.parametrize("text", [text.replace(*change) for text, _, change in CASES])
def test_its_false_neighbour_is_not(stated, text, monkeypatch):
    """Z3 does not always keep to its limits, and nothing here could kill it."""
    methods = tuple(method for method in TOOLBOX.methods if method is not nonlinear)
    monkeypatch.setattr("lemmacheck.prove.prover.TOOLBOX", replace(TOOLBOX, methods=methods))
    assert not isinstance(outcome(stated, text), Proof)


@pytest.fixture
def read(stated):
    """With v0 for x and v1 for y."""
    return lambda text: generalised(stated(f"{text} = 0").links[0].left, {Name("x"): Name("v0"), Name("y"): Name("v1")})


@pytest.mark.parametrize(
    "text",
    [
        "exp(x*(1 - y))*exp(x*y/2)^2 + exp(-x^2/8)",
        "(x^(1/3) - y^(1/3))^3/(x - y) + sqrt(x + y)^3",
        "(x^(1/(y + 1)))^y*(2*x)^(y - 1) + x^0.005",
        "log(12*exp(x)) + exp(2*log(y)) + tanh(x)*log2(y)",
    ],
)
def test_simplifying_and_factoring_keep_the_value(read, text):
    region = Region((), {"v0": np.linspace(0.1, 2, 9), "v1": np.linspace(3, 2.5, 9)})
    c, factors = quotient(f := read(text)).factors
    assert region.values(simplified(f)) == pytest.approx(region.values(f))
    assert float(c) * np.prod([region.values(g) ** k for g, k in factors], axis=0) == pytest.approx(region.values(f))


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("x^2*exp(-y*x) + cos(2*x)", rate_of),
        ("log(x)/x^3", rate_of),
        ("(1 + 2*x)^y", rate_of),
        ("x^3*y^x", difference),
        ("1/((x + 1)*(x + 2))", difference),
    ],
)
def test_a_primitive_is_found(read, text, change):
    found = primitive(f := read(text), "v0", change)
    assert simplified(call("-", change(found, "v0"), f)) == read("0")
