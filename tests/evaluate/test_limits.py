"""Integrals and series: the judge's enclosures against closed forms and against plain values, and the quick values."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import arb, ctx, fmpq

from lemmacheck.audit.verdict import audit_claim
from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.cost import Work
from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.witnesses import read_input
from lemmacheck.results import Budget
from lemmacheck.search.ledger import is_tie
from lemmacheck.trusted.judge.deadline import OutOfTime, deadline
from lemmacheck.trusted.judge.evaluation import Evaluation
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.limits import monomials
from lemmacheck.trusted.judge.limits.expansions import Expansion, Expansions
from lemmacheck.trusted.judge.limits.jets import Jets, X, series
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.trusted.judge.reals import NoValue, Undefined, Unsettled

REALS = Exact(192)


def statement_of(show, given=(), **types):
    return check(Draft("claim", show, Context({"x": "real", **types}, given, ())), {}).statement


def sides(show, x, reals=REALS):
    statement = statement_of(show)
    with reals.arithmetic.working():
        evaluation = Evaluation(statement, {"x": Fraction(x)}, reals)
        return [evaluation.value(side)() for side in (statement.links[0].left, statement.links[0].right)]


def quick_sides(show, xs):
    statement = statement_of(show)
    evaluation = BatchEvaluation(statement, Batch({}, {"x": np.array([xs], dtype=float)}, len(xs)), Work())
    with np.errstate(all="ignore"):
        return [evaluation.value(side, evaluation.top) for side in (statement.links[0].left, statement.links[0].right)]


# Each holds for x between the two numbers.
IDENTITIES = [
    ("sum(k=1..inf, k*x^k) = x/(1 - x)^2", 0.99, 0.999999),
    ("sum(k=-2..inf, x^k) = 1/(x^2*(1 - x))", -0.9, -0.1),
    ("sum(k=0..inf, k^2*exp(-x*k)) = exp(-x)*(1 + exp(-x))/(1 - exp(-x))^3", 0.001, 0.1),
    ("sum(k=0..inf, x^k/factorial(k)) = exp(x)", -5, 30),
    ("sum(k=1..inf, 1/(k^2 + x^2)) = (pi*x/tanh(pi*x) - 1)/(2*x^2)", 0.1, 500),
    ("sum(k=1..inf, 1/k^x - 1/(k + 1)^x) = 1", 0.5, 3),
    ("sum(k=1..inf, x*(-1)^k/k^2) = -x*pi^2/12", 1, 2),
    ("sum(k=2..inf, x/(k*log(k)) - x/((k + 1)*log(k + 1))) = x/(2*log(2))", 1, 2),
    ("sum(k=1..inf, log(1 + x^2/k^2)) = log(sinh(pi*x)/(pi*x))", 0.1, 20),
    ("sum(k=0..inf, x^floor(k/2)) = 2/(1 - x)", 0.1, 0.7),
    ("sum(k=1..inf, integral(s=0..x, exp(-k*s))/4^k) = log((4 - exp(-x))/3)", 0.1, 2),
    ("integral(s=0..x, exp(s - x)) = 1 - exp(-x)", 1, 1e7),
    ("integral(s=1..x, 1/s) = log(x)", 1e-9, 1e-3),
    ("integral(s=0..inf, s^(x - 1)*exp(-s)) = Gamma(x)", 0.01, 4),
    ("integral(s=-inf..inf, exp(-(s - x)^2)) = sqrt(pi)", -5, 5),
    ("integral(s=inf..0, 1/(x^2 + s^2)) = -pi/(2*x)", 1e-6, 1e-3),
    ("integral(s=0..-inf, exp(x*s)*cos(s)) = -x/(1 + x^2)", 1, 3),
    ("integral(s=0..1, (s - s^2)^x) = Gamma(x + 1)^2/Gamma(2*x + 2)", -0.6, 1),
    ("integral(s=0..x, log(s)) = x*log(x) - x", 0.1, 2),
    ("integral(s=0..inf, s/(exp(x*s) - 1)) = pi^2/(6*x^2)", 0.1, 9),
    ("integral(s=-1..1, abs(s - x)^1.5) = ((1 + x)^2.5 + (1 - x)^2.5)/2.5", -1, 1),
    ("integral(s=0..x, floor(s)) = 2*x - 3", 2, 3),
    ("integral(s=0..sqrt(x), s*sin(s^2)) = (1 - cos(x))/2", 1, 5),
    ("integral(s=0..x, integral(t=0..s, exp(t - s))) = x - 1 + exp(-x)", 1, 3),
    ("sum(n=1..3, integral(s=0..n, exp(x*s))) = sum(n=1..3, exp(x*n) - 1)/x", 0.1, 2),
]


@pytest.mark.parametrize(("show", "lo", "hi"), IDENTITIES)
def test_closed_forms(show, lo, hi):
    random = Random(show)
    xs = [random.uniform(lo, hi) for _ in range(8)]
    found, expected = sides(show, xs[0])
    assert found.overlaps(arb(expected))
    assert found.rel_accuracy_bits() >= 80
    assert np.allclose(*quick_sides(show, xs), rtol=1e-4, atol=0)


@pytest.mark.parametrize(
    "form",
    [
        "sum(k=1..inf, x/k)",
        "sum(k=1..inf, x^k)",
        "sum(k=1..inf, (k + x)/k^2)",
        "sum(k=1..inf, (-x)^k/k)",
        "sum(k=1..inf, (2*x)^k/k^9)",
        "sum(k=1..inf, 1/(k - 5*x)^2)",
        "sum(k=x/2..inf, 1/k^2)",
        "integral(s=0..x, 1/s)",
        "integral(s=-x..x, 1/s)",
        "integral(s=0..x, 1/(1 - s)^2)",
        "integral(s=x..inf, 1/sqrt(s))",
        "integral(s=0..2*x, sqrt(1 - s))",
    ],
)
def test_what_has_no_value(form):
    with pytest.raises(Undefined):
        sides(f"{form} = 0", 1)
    assert np.isnan(quick_sides(f"{form} = 0", [1])[0]).all()


def test_a_bad_point_inside_is_not_called_undefined():
    with pytest.raises(Unsettled):
        sides("integral(s=0..1, 1/sqrt(abs(s - x))) = 0", "1/3", Exact(64))


def test_an_inner_jump_is_not_taken_for_one_of_its_sides():
    found, expected = sides("integral(s=0..x, integral(t=0..1, if(t < s, 1, -1))^2) = 1/3", 1, Exact(64))
    assert found.contains(arb(expected))


def test_the_integral_of_a_polynomial_is_exact():
    assert sides("integral(s=x..0, 3*s^2) = integral(s=x..x, 1/0)", 2) == [-8, 0]


def test_an_identity_is_a_tie():
    assert is_tie(judge(statement_of("sum(k=1..inf, k*x^k) = x/(1 - x)^2"), {"x": Fraction(998, 1000)}, 2)[0])


def test_mpmath_has_the_values_and_none_for_divergence():
    found, expected = sides("sum(k=0..inf, x^k) = integral(s=0..inf, exp(-s/2))", "1/2", Rounded())
    assert abs(found - 2) + abs(expected - 2) < 1e-25
    with pytest.raises(Undefined):
        sides("sum(k=0..inf, x^k) = -1", 2, Rounded())


def test_a_deadline_stops_it():
    asked = iter(range(10**6))
    with deadline(lambda: next(asked) > 200), pytest.raises(OutOfTime):
        sides("sum(k=1..inf, sin(k)/k^2) = x", 1)
    assert next(asked) < 220


@pytest.mark.parametrize(
    "show",
    [
        "integral(s=0..1, dot(grad(f, u + s*v), v)) = f(u + v) - f(u)",
        "integral(s=0..1, dot(grad(g, u + s*v), v)) = g(u + v) - g(u)",
        "integral(s=0..1, dot(u + s*v, v)/norm(u + s*v)) = norm(u + v) - norm(u)",
        "integral(s=0..1, project(K, s*v)[1]) = 297/100",
        "sum(k=0..inf, (u[1]/u[2])^k) = 1/(1 - u[1]/u[2])",
        "sum(k=1..inf, v/k^2)[2] = v[2]*pi^2/6",
        "sum(k=0..inf, f(u/2^k)) = 2/3",
    ],
)
def test_with_objects(show):
    statement = statement_of(show, ("convex(g)",), u="vector", v="vector", f="function", g="function", K="set")
    huber, hinge = "u[1]^2/2 - max(0, u[1] - 1)^2/2 - max(0, -u[1] - 1)^2/2", "max(u[1], u[2], 0)^2"
    witness = {
        "x": 0,
        "u": [-1, 2],
        "v": [6, -8],
        "f": huber,
        "g": hinge,
        "dim": 2,
        "K": {"centre": [0, 0], "radius": 9},
    }
    reading = judge(statement, read_input("witness", statement, witness), 1)[0]
    assert is_tie(reading) or reading.finding is Finding.SATISFIED


@pytest.mark.parametrize(
    ("show", "verdict"),
    [
        ("sum(k=1..inf, x^k*sqrt(k))*(1 - x)^1.5 <= 0.885", "refuted"),
        ("integral(s=0..1/x, exp(-s^2)) <= 0.886", "refuted"),
        ("sum(k=1..inf, 1/k^(3 - 3*x)) >= 1", "undefined"),
        ("sum(k=1..inf, k*x^k) = x/(1 - x)^2", "proved"),
    ],
)
def test_verdicts(show, verdict):
    claim = check(Draft("claim", show, Context({"x": "real"}, ("0 < x < 1",), ())), {})
    assert audit_claim(claim, (), Budget()).links[0].verdict == verdict


def formula(random, depth):
    """In k, with every built-in function."""
    if depth == 0:
        return random.choice(["k", "k", "(1/k)", "(k/3 - 7)", "2", "(1/3)", "(-1/2)", "pi", "log(k)"])
    a, b = formula(random, depth - 1), formula(random, random.randrange(depth))
    unary = [
        "exp",
        "exp",
        "log",
        "log",
        "sqrt",
        "abs",
        "sin",
        "cos",
        "tan",
        "atan",
        "tanh",
        "sinh",
        "floor",
        "ceil",
        "sign",
        "Gamma",
        "factorial",
        "log2",
        "-",
    ]
    binary = ["({} + {})", "({} - {})", "({} * {})", "({} / {})", "({} ^ {})"] * 3
    binary += ["max({}, {})", "min({}, {})", "mod({}, {})", "binomial({}, {})", "if({0} < {1}, {0}, 5)"]
    binary += ["sqrt(abs({}))*{}"]
    return f"({random.choice(unary)}({a}))" if random.random() < 0.4 else random.choice(binary).format(a, b)


def functions_of(text, reals):
    statement = statement_of(f"sum(k=1..inf, {text}) = 0")
    evaluation, function = Evaluation(statement, {"x": Fraction(0)}, REALS), statement.links[0].left.args[1]
    return [evaluation.lifted(each, function.parameter).function(function) for each in (reals, REALS)]


def plain_values(plain, points):
    """Where a bound was given, it must not be undefined."""
    for point in points:
        try:
            yield point, arb(plain(point))
        except Unsettled:
            continue


def expansion_checks(text, start):
    expansions, found = Expansions(REALS, is_sum=True), []
    wide, plain = functions_of(text, expansions)
    try:
        expansions.total(lambda t: found.append(wide(t)) or fmpq(0), fmpq(start))
    except NoValue:
        return
    terms = found[0].terms if isinstance(found[0], Expansion) else [(found[0], ())]
    for t, value in plain_values(plain, [fmpq(start + step) for step in (0, 1, 7, start, 50 * start, start**4)]):
        bound = sum(c * sum((e * monomials.size(scale, arb(t)) for scale, e in m), arb(0)).exp() for c, m in terms)
        yield value.overlaps(arb(bound))


def jet_checks(text, centre, radius):
    jets = Jets(REALS, ignores_points=False)
    wide, plain = functions_of(text, jets)
    try:
        jet, is_smooth = jets.enclose(lambda: wide(centre + radius * X))
    except NoValue:
        return
    values = dict(plain_values(lambda x: plain(centre + radius * x), [fmpq(n, 2) for n in range(-2, 3)]))
    yield from (value.overlaps(series(jet)[0]) for value in values.values())
    if is_smooth and len(values) == 5:  # a divided difference is a Taylor coefficient somewhere
        yield ((values[fmpq(1)] - 2 * values[fmpq(0)] + values[fmpq(-1)]) / 2).overlaps(series(jet)[2])


def random_checks(seed):
    random = Random(seed)
    text = f"k*0 + {formula(random, random.randint(1, 4))}"
    with ctx.workprec(192):
        yield from expansion_checks(text, random.choice([16, 17, 100, 5000]))
        yield from jet_checks(text, fmpq(random.randint(1, 90), 3), fmpq(1, random.choice([1, 4, 100])))


def test_bounds_hold_the_plain_values_of_random_formulas():
    checks = {seed: list(random_checks(seed)) for seed in range(120)}
    assert [seed for seed, found in checks.items() if not all(found)] == []
    assert sum(map(len, checks.values())) > 500
