from contextlib import suppress
from fractions import Fraction as Q

import numpy as np
import pytest
from flint import arb, ctx

from lemmacheck.evaluate.batch import Batch, TooLarge
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.scores import assess
from lemmacheck.settings.examples import examples
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reals import Unsettled

ZERO = "(sqrt(2)^2 - 2)"  # a ball around zero


@pytest.fixture
def read(statement):
    def read(show, given=(), let=(), x=Q(0)):
        claim = statement(show, given, let, x="real", n="int", a="real[1..n]")
        return judge(claim, {"x": x, "n": 3, "a": (Q(2), Q(0), Q(-1))})[0]

    return read


@pytest.mark.parametrize(
    "term",
    [
        "1/x",
        "0/x",
        "0*(1/x)",
        "(1/x)^0",
        "log(x)",
        "log(-1)",
        "sqrt(-1e-900)",
        "x^-1",
        "x^-0.5",
        "x^-pi",
        "(-8)^(1/3)",
        "(-2)^pi",
        "a[0]",
        "a[4]",
        "a[1.5]",
        "a[pi]",
        "a[1e5000]",
        "min(i=1..0,1)",
        "max(i=3..1,1)",
        "max(1,1/x)",
        "prod(i=1..n,a[i]/a[i])",
        "sum(i=1..2.5,1)",
        "1/sin(x)",
        "1/log(1)",
        "1/(0*pi)",
        "1/(sqrt(4)-2)",
        "sqrt(3-pi)",
    ],
)
def test_what_has_no_value(read, term):
    reading = read(f"{term} = 7")
    assert (reading.finding, reading.admitted) == ("undefined", True)


@pytest.mark.parametrize(
    "identity",
    [
        "x^2=0",
        "x^3=0",
        "x^0.5=0",
        "x^pi=0",
        "sqrt(x)=0",
        "(-1)^2=1",
        "(-1)^-3=-1",
        "(-2)^-2=0.25",
        "(-2)^(6/2)=-8",
        "pi^0=1",
        "1^pi=1",
        "8^(2/3)=4",
        "(4/9)^-0.5=1.5",
        "0.1+0.2=0.3",
        "exp(x)=1",
        "cos(x)=1",
        "floor(-0.5)=-1",
        "ceil(-0.5)=0",
        "floor(-pi)=-4",
        "ceil(pi)=4",
        "a[4/2]=0",
        "sum(i=1..0,1/x)=0",
        "sum(i=5..2,i)=0",
        "prod(i=5..2,i)=1",
        "sum(i=-2..2,i^2)=10",
        "max(1,pi,4)=4",
        "min(pi,3)=3",
        "(-1)^(10^100+1)=-1",
        "sum(i=1..n,sum(i=1..i,i))=10",
        "sum(i=1..n,sum(j=i..n,a[j]))=-1",
    ],
)
def test_exact_identities(read, identity):
    assert read(identity).finding == "satisfied"
    assert read("!=".join(identity.rsplit("=", 1))).finding == "violated"


@pytest.mark.parametrize("relation", ["<", "<=", "=", "!=", ">=", ">"])
@pytest.mark.parametrize("zero", [ZERO, "sin(pi)", "log(exp(1)) - 1", f"{ZERO}^2", f"abs({ZERO})", f"max(0, {ZERO})"])
def test_an_irrational_tie_is_unsettled(read, zero, relation):
    assert read(f"{zero} {relation} 0").finding == "unsettled"
    as_hypothesis = read("1 < 0", given=[f"{zero} {relation} 0"])
    assert (as_hypothesis.finding, as_hypothesis.admitted) == ("unsettled", False)


@pytest.mark.parametrize(
    "term",
    ["1/Z", "(1/Z)^0", "Z^-1", "sqrt(Z)", "log(Z)", "floor(Z)", "a[1 + Z]", "(-1)^Z", "0^Z", "max(1, 1/Z)", "0/Z"],
)
def test_doubt_about_a_domain_is_not_a_violation(read, term):
    assert read(f"{term.replace('Z', ZERO)} = 7").finding == "unsettled"


def test_the_power_of_a_ball_around_zero_is_small(read):
    assert read(f"{ZERO}^3 < 1e-100").finding == "satisfied"


def test_only_finite_exact_numbers_are_accepted():
    with pytest.raises(Unsettled):
        Exact(64).accept(arb.nan())
    with pytest.raises(TypeError):
        Exact(64).accept(0.1)


def test_the_precision_is_restored(read):
    before = ctx.prec
    read(f"{ZERO} = 0")
    assert ctx.prec == before


@pytest.mark.parametrize("x", [Q(1, 2**40), Q(1, 2**100), Q(1, 10**1000), Q(-1, 10**1000)], ids=range(4))
def test_tiny_margins(read, x):
    assert read("exp(x) > 1 + x", x=x).finding == "satisfied"
    assert read("log(1 + x) >= x", x=x).finding == "violated"


@pytest.mark.parametrize(
    "term", ["9^9^9^(9 + x)", "2^(2^(40 + x))", "(-3)^(10^(400 + x))", "exp(exp(exp(25)))", "sum(i=1..1e30*n, i)"]
)
def test_huge_numbers_give_no_wrong_finding(read, term):
    assert read(f"{term} > 1").finding in ("satisfied", "unsettled")
    assert read(f"sin({term}) <= 2").finding in ("satisfied", "unsettled")
    assert read(f"floor({term}) > 0").finding in ("satisfied", "unsettled")


@pytest.mark.parametrize(
    "given",
    [
        ["1/x > 0", "x > 0"],
        ["x > 0", "1/x > 0"],
        [f"{ZERO} > 0", "x > 0"],
        ["forall(i=2..n, 1/a[i] > 0)"],
        ["1/x > 0 > 1"],
    ],
)
def test_a_false_hypothesis_wins(read, given):
    assert read("1/x < 0", given, let=["c = log(x)", "S[i=1..n] = 1/x"]).finding == "outside"


def test_a_hypothesis_without_a_value_admits_nothing(read):
    reading = read("1 < 0", ["1/x > 0"])
    assert (reading.finding, reading.admitted, reading.cause) == ("undefined", False, "1/x: a division by zero")


def test_a_sequence_of_the_wrong_length_is_outside(statement):
    claim = statement("1 < 0", n="int", a="real[1..n]")
    assert [judge(claim, {"n": n, "a": (Q(1),)})[0].finding for n in (0, 1, 2)] == ["outside", "violated", "outside"]
    assert judge(claim, {"n": 10**5000, "a": ()})[0].finding == "outside"


def test_forall_names_the_first_violation(read):
    assert read("forall(i=1..n, forall(j=i..n, a[i] <= a[j]))").at == (("i", 1), ("j", 2))
    assert read("forall(i=3..1, 1/x < 0)").finding == "satisfied"
    assert read("forall(i=1..n, 1/a[i] > 5)").finding == "undefined"


def test_a_satisfied_instance_does_not_hide_an_unsettled_one(read):
    assert read(f"forall(i=0..1, 1 + i*{ZERO} <= 1)").finding == "unsettled"
    assert read("forall(i=0..1, (1 - i) + i*exp(x) <= (1 - i)*2 + i*(1 + x))", x=Q(1, 2**200)).finding == "violated"
    assert read("forall(i=0..1, i*(exp(x) - 1 - x) <= 1 - i)", x=Q(1, 2**200)).finding == "violated"


@pytest.mark.parametrize(
    ("let", "show", "finding"),
    [
        (["S[0] = 0", "S[1] = 1", "S[i=2..10] = S[i-1] + S[i-2]"], "S[10] = 55", "satisfied"),
        (["P[0] = 1", "S[i=1..n] = 2*P[i-1]", "P[i=1..n] = S[i] + 1"], "P[n] = 15", "satisfied"),
        (["S[i=1..n] = 1 + sum(j=1..i-1, S[j])"], "S[n] = 4", "satisfied"),
        (["S[i=1..n] = i", "S[2] = 2"], "1 < 0", "undefined"),
        (["S[i=1..n] = P[i]", "P[i=1..n] = i"], "1 < 0", "undefined"),
        (["S[n] = 0", "S[i=1..n-1] = S[i+1]"], "1 < 0", "undefined"),
        (["S[i=1..n] = S[i]"], "1 < 0", "undefined"),
        (["S[i=1..S[1]] = 1"], "1 < 0", "undefined"),
        (["S[i=1..n] = S[0.5 + 0.5]"], "1 < 0", "undefined"),
        (["S[1.5] = 1"], "1 < 0", "undefined"),
        (["c = 1/x"], "1 < 0", "undefined"),
        ([f"c = 1/{ZERO}"], "1 < 0", "unsettled"),
    ],
)
def test_definitions(read, let, show, finding):
    assert read(show, let=let).finding == finding


@pytest.mark.parametrize("let", ["S[i=1..S[1]] = 1", "S[i=1..n] = S[0.5 + 0.5]", "S[i=1..n] = S[i+1]"])
def test_a_batch_survives_a_circular_definition(statement, let):
    claim = statement("1 < 0", let=[let], n="int")
    with suppress(TooLarge):
        assert assess(claim, claim.links, Batch({"n": 3}, {}, 1), Work()).score[0, 0] == -np.inf


def test_an_expectation_inside_its_own_recurrence_is_not_called_undefined(statement):
    claim = statement("W[n] = 1", let=["W[0] = 1", "W[i=1..n] = E(W[i-1])"], about="martingale")
    entry = {**next(examples()), "coins": (Q(0), Q(1))}
    assert judge(claim, {v.name: entry[v.name] for v in claim.variables})[0].finding in ("satisfied", "unsettled")


@pytest.mark.parametrize("square", [f"({ZERO})^2", f"sum(i=1..n, 2*abs({ZERO}))", f"max(0, {ZERO})/3"])
def test_a_root_near_zero_has_a_value_if_its_argument_cannot_be_negative(read, square):
    assert read(f"sqrt({square}) < 1e-9").finding == "satisfied"
    assert read(f"sqrt({square}) > 0").finding == "unsettled"


@pytest.mark.parametrize("term", [f"({ZERO})^3", f"min(0, {ZERO})", f"({ZERO})^2 - 1e-9000", f"-2*abs({ZERO})"])
def test_any_other_root_near_zero_is_in_doubt(read, term):
    assert read(f"sqrt({term}) < 1").finding in ("unsettled", "undefined")
