import pickle
from dataclasses import replace

import pytest

from lemmacheck.prove import prover
from lemmacheck.prove.proof import Proof, Unproved
from lemmacheck.prove.prover import contradiction, prove
from lemmacheck.typeset.text import link_text

POSITIVE = "forall(i=1..n, a[i] > 0)"
NON_NEGATIVE = "forall(i=1..n, a[i] >= 0)"
RUNNING_SUM = ["S[0] = x", "S[i=1..n] = S[i-1] + a[i]"]
STEPS = {"T": "int", "L": "real", **dict.fromkeys(("p", "q", "eta", "Z"), "real[1..T]")}
VECTORS = {"u": "vector", "v": "vector", "w": "vector", "c": "real"}


def first_proof(statement, seconds=None):
    return prove(statement, statement.links[:1], seconds=seconds)[0]


def claim(show, *given, **rest):
    return pytest.param({"show": show, "given": given, **rest}, id=show)


IDENTITIES = [
    claim("(x + y)^2 = x^2 + 2*x*y + y^2"),
    claim("x*y = z/2*x^2 + y^2/(2*z)", "x > 0", "y > 0", "z = y/x"),
    claim("x^2/(2*s) + s/2*y = x*sqrt(y)", "x > 0", "y > 0", let=["s = x/sqrt(y)"]),
    claim("sum(i=1..n, x*a[i] + b[i]) = x*sum(j=1..n, a[j]) + sum(k=1..n, b[k])"),
    claim("sum(i=1..3, i^2) + sum(i=5..2, i) + prod(i=5..2, i) = 15"),
    claim("sqrt(x)/x + sqrt(1 + x)^3 = 1/sqrt(x) + (1 + x)*sqrt(1 + x)", "x > 0"),
    claim("log(x^2*y/3) = 2*log(x) + log(y) - log(3)", "x > 0", "y > 0"),
    claim(
        "forall(t=1..T, dot(g[t], x[t] - u)"
        " = dot(g[t] - M[t], x[t] - y[t]) + dot(M[t], x[t] - y[t]) + dot(g[t], y[t] - u))",
        vars={"u": "point"},
        about="optimistic-ogd",
    ),
    claim("norm(u - c*v) + dot(u, w/2) = norm(v*c - u) + dot(w, u)/2", vars=VECTORS, about="geometry"),
    claim(
        "forall(t=1..T, norm(x[t] - y[t])^2 + norm(y[t-1] - x[t])^2 = 5*eta[t]^2*W[t]^2)",
        let=["W[t=1..T] = sqrt((norm(x[t] - y[t])^2 + norm(x[t] - y[t-1])^2)/(5*eta[t]^2))"],
        about="optimistic-ogd",
    ),
]

INEQUALITIES = [
    claim("forall(i=1..n, a[i] <= a[1])", "forall(i=2..n, a[i] <= a[i-1])"),
    claim(
        "1/2*sum(t=1..T, (L - 1/eta[t])*(p[t]^2 + q[t]^2)) = 5/2*sum(t=1..T, (L - 1/eta[t])*eta[t]^2*Z[t]^2)",
        "forall(t=1..T, eta[t] > 0)",
        "forall(t=1..T, Z[t]^2 = (p[t]^2 + q[t]^2)/(5*eta[t]^2))",
        vars=STEPS,
    ),
    claim("x*y <= z/2*x^2 + y^2/(2*z)", "z > 0"),
    claim("diff(sqrt(z - x) + x/sqrt(z - x), x) >= 0", "0 <= x < z"),
    claim("sqrt(x + y) <= sqrt(x) + sqrt(y)", "x >= 0", "y >= 0"),
    claim("abs(x + y) <= 2*max(abs(x), abs(y))"),
    claim("floor(x) + floor(y) <= floor(x + y)"),
    claim("n^2 >= n"),
    claim("x^(1/3) <= 2", "0 <= x <= 8"),
    claim("1/x > 0", "sqrt(x) > 1", "x >= 0"),
    claim("log(1 + x) <= log(2 + x)*(1 + exp(y))", "x >= 0"),
    claim("x^n <= 1", "0 < x < 1", "n >= 0"),
    claim("(1 + x)^n = (1 + x)^n", "n >= 1"),
    claim("sqrt(x) >= 0", "n >= 1", "forall(i=1..n, 0 <= a[i] <= x)"),
    claim("a[1] + a[n] > 0", "n >= 1", POSITIVE),
    claim("a[m] = a[1]", "m = 1", "n >= 1"),
    claim("forall(i=2..n, a[i-1]/a[i] > 0)", POSITIVE),
    claim("sqrt(x + sum(i=1..n, a[i])) >= sqrt(x)", "x >= 0", NON_NEGATIVE),
    claim("sum(i=1..n, a[i]/sqrt(x + sum(j=1..i-1, a[j]))) >= 0", "x > 0", NON_NEGATIVE),
    claim("sum(i=1..n, a[i]*b[i]) <= sum(i=1..n, a[i]^2)/2 + sum(i=1..n, b[i]^2)/2"),
    claim("sqrt(sum(i=1..n, a[i]^2)) <= sqrt(sum(i=1..n, a[i]^2 + b[i]^2))"),
    claim("1/prod(i=1..n, a[i]) > 0", POSITIVE),
    claim("min(i=1..n, a[i]) <= max(i=1..n, a[i])", "n >= 1"),
    claim("sum(i=1..n, a[i]/S[i-1]) >= 0", "x > 0", NON_NEGATIVE, let=RUNNING_SUM),
    claim("t[n] > 0", "n >= 1", let=["t[1] = 1", "t[k=2..n] = t[k-1] + 1/t[k-1]"]),
    claim("sum(t=1..T, dual(g[t])/eta[t]) >= 0", about="optimistic-ogd"),
    claim("E(dual(Z[n])) + dual(Z[1]) >= E(dual(-Z[n]))", about="martingale"),
    claim("0*E(1/(G + Z[1])) <= 0", about="noisy-mirror-prox"),
    claim("E(sqrt(1 + sum(t=1..T, Z[t]^2))) <= D + E(sqrt(1 + sum(t=1..T, Z[t]^2)))", about="noisy-mirror-prox"),
]

BY_METHOD = {
    "induction": [
        claim("sum(k=1..n, k) = n*(n + 1)/2", "n >= 0"),
        claim("sum(k=1..n, 1/k) <= 1 + log(n)", "n >= 1"),
        claim("sum(k=1..n, 1/sqrt(k)) <= 2*sqrt(n)", "n >= 0"),
        claim("sum(k=0..n, x^k)*(1 - x) = 1 - x^(n + 1)", "n >= 0", "x != 0"),
        claim("sum(i=2..n, a[i] - a[i-1]) = a[n] - a[1]", "n >= 1"),
        claim("prod(i=1..n, 1 + a[i]) >= 1 + sum(i=1..n, a[i])", "n >= 0", NON_NEGATIVE),
        claim("S[n] <= 2", "n >= 0", let=["S[0] = 0", "S[i=1..n] = sqrt(2 + S[i-1])"]),
    ],
    "mean value theorem": [
        claim("exp(x) >= 1 + x + x^2/2", "x >= 0"),
        claim("cos(x) >= 1 - x^2/2"),
        claim("sin(x) <= x - x^3/6 + x^5/120", "x >= 0"),
        claim("atan(x) + atan(1/x) = pi/2", "x > 0"),
        claim("log(x) >= 2*(x - 1)/(x + 1)", "x >= 1"),
    ],
    "bisection": [
        claim("sin(x) + cos(2*x) <= 1.126", "0 <= x <= 7"),
        claim("sin(x*y) + cos(x) < 1.95 + y/10", "0 <= x <= 2", "0 <= y <= 1"),
        claim("log(1 + x) >= x - x^2", "x >= -0.68"),
        claim("log(1 + 1/x) > 2/(2*x + 1)", "x > 0"),
    ],
    "Cauchy-Schwarz": [claim("sum(i=1..n, a[i]*b[i])^2 <= sum(i=1..n, a[i]^2)*sum(i=1..n, b[i]^2)")],
}

UNDEFINED = [
    claim("0*(1/x) = 0"),
    claim("x/x = 1"),
    claim("1/x - 1/x = 0"),
    claim("sqrt(x)^2 = x"),
    claim("sqrt(x) >= 0"),
    claim("exp(log(x)) > 0"),
    claim("0*log(x) = 0", "x >= 0"),
    claim("1/(1 + 1/x) = x/(x + 1)", "x >= 0"),
    claim("x^n = x^n", "n >= -1"),
    claim("x^y >= 0", "x >= 0", "y > -1"),
    claim("tan(x) = tan(x)"),
    claim("tan(x)^2 + 1 > 0", "1 <= x <= 2"),
    claim("Gamma(x)^2 + 1 > 0", "-3/2 <= x <= -1/3"),
    claim("factorial(x) > 0", "1 <= x <= 2"),
    claim("0*factorial(1/2) = 0"),
    claim("mod(n, m) >= 0", "m >= 0"),
    claim("binomial(n, m) >= 0"),
    claim("0^-2 = 0"),
    claim("0^n = 0", "n >= 0"),
    claim("x^y >= 0", "x >= 0"),
    claim("(-8)^(1/3) = -2"),
    claim("x^y = x^y", "x < 0"),
    claim("sum(k=-300..300, 1/k - 1/(k + 1)) = -601/90300"),
    claim("sum(k=-3..3, 0/k) = 0"),
    claim("sum(k=1..n/2, 0) = 0"),
    claim("forall(k=1..x, k >= 1)"),
    claim("forall(i=1..n, forall(j=1..i/2, j >= 1))"),
    claim("a[n+1] = a[n+1]", "n >= 1"),
    claim("a[1] > 0", POSITIVE),
    claim("a[n/2] = a[n/2]", "n >= 2"),
    claim("min(i=1..n, a[i]) = min(i=1..n, a[i])", "n >= 0"),
    claim("x >= 0", "sqrt(x) >= 0"),
    claim("x != 0", "1/x > 0"),
    claim("x > 0", "log(x) > 0*sqrt(y)", "sqrt(y) > 0*log(x)"),
    claim("n >= 1", "a[1] > 0"),
    claim("sqrt(x) >= 0", "forall(i=1..n, 0 <= a[i] <= x)"),
    claim("1 > 0", let=["c = 1/x"]),
    claim("1 > 0", let=["S[i=1..n] = 1/a[i]"]),
    claim("1 > 0", let=["S[i=1..n] = S[i] + 1"]),
    claim("1 > 0", let=["S[i=1..n] = S[i-1]"]),
    claim("1 > 0", "n >= 1", let=["S[n] = 1", "S[i=0..n-1] = S[i+1]"]),
    claim("1 > 0", let=["S[i=1..n] = U[i]", "U[i=1..n] = 1"]),
    claim("1 > 0", let=["S[1] = 1", "S[i=1..n] = 2"]),
    claim("1 > 0", let=["S[0] = 3", "S[i=1..n] = S[i-1] - 1 + 0/S[i-1]"]),
    claim("S[n] = S[n]", let=RUNNING_SUM),
    claim("diff(log(x), x) = 1/x", "x != 0"),
    claim("norm(x[T+1]) >= 0", about="optimistic-ogd"),
    claim("0*E(1/Z[1]) = 0", "Z[1] > 0", about="noisy-mirror-prox"),
    claim("0*E(1/coins[1]) = 0", "coins[1] > 0", about="noisy-mirror-prox"),
    claim("sum(k=1..2^n, 0) = 0"),
    claim("0*E(W[1]) = 0", "Z[1] > 0", let=["W[1] = 1/Z[1]"], about="noisy-mirror-prox"),
]

FALSE = [
    claim("sum(k=1..n, k) = n*(n + 1)/2"),
    claim("sum(k=1..n, k) = (n + 1/2)^2/2", "n >= 1"),
    claim("sum(k=1..n, 1/k) <= 20", "n >= 1"),
    claim("sum(i=1..n, a[i]) = 1", "n >= 1", "a[1] = 1", "forall(i=2..n-1, a[i] = 0)"),
    claim("sum(i=1..n, 1/n) >= n", "n >= 1"),
    claim("sum(i=m..n, i) = sum(i=1..n, i) - sum(i=1..m-1, i)", "m >= 1", "n >= 1"),
    claim("2^n > n^2", "n >= 1"),
    claim("exp(x) > 1 + x"),
    claim("exp(x) >= 1 + x + x^2/2"),
    claim("1/x + exp(0*x) <= 2", "x != 0", "x^2 >= 1/4"),
    claim("log(x^2) >= 0", "x^2 > 0", "x <= -1/2"),
    claim("log(1 + x) >= x - x^2", "x >= -0.6839"),
    claim("sin(x) + cos(x) <= 1.414213562", "0 <= x <= 7"),
    claim("log(x) <= 100", "x > 0"),
    claim("exp(-x) >= 1e-40", "x >= 0"),
    claim("x*log(x) + 1e-30 <= 0", "0 < x <= 1/2"),
    claim("sin(pi*n) <= 1/2 - abs(sin(pi*x))", "0 <= x <= 1", "0 <= n <= 1"),
    claim("sqrt(x*y) = sqrt(abs(x))*sqrt(abs(y))*x/abs(x)", "x*y > 0"),
    claim("x <= sqrt(y)", "y >= 0", "x^2 >= y"),
    claim("x*exp(y) > 0", "x >= 0"),
    claim("sum(i=1..n, a[i]*b[i])^2 <= sum(i=1..n, a[i])*sum(i=1..n, a[i]*b[i]^2)"),
    claim("E(Z[1]^2) <= E(Z[1])^2", about="noisy-mirror-prox"),
    claim(
        "sum(t=k..k, E(t)) = E(k)",
        let=["k = floor(Z[1])"],
        about="noisy-mirror-prox",
    ),
    claim("E(Z[1]) <= 1", "Z[1] <= 1", about="noisy-mirror-prox"),
    claim("E(dot(Z[1], X)) = 0", about="martingale"),
    claim("E(dot(g[1] - F(x[1]), y[1])) = 0", about="noisy-mirror-prox"),
    claim("dual(g[1] - F(x[1])) = 0", about="noisy-mirror-prox"),
    claim("R(x[1]) - R(centre) <= D^2", about="mirror-prox-any-D"),
    claim("farthest(centre) <= extent", about="geometry"),
    claim("x*y <= z/2*x^2 + y^2/(2*z)", "z != 0"),
    claim("sqrt(x^2) = x"),
    claim("(x^2)^(1/2) = x"),
    claim("x^2 >= x"),
    claim("x > 1/2", "x > 0"),
    claim("2^n >= 1"),
    claim("x^n >= 0", "x != 0"),
    claim("1/2 = 0"),
    claim("n/2 = floor(n/2)"),
    claim("floor(-7/-2) = 4"),
    claim("1/3 = 0.3333333333333333"),
    claim("log(1 + 1e-30) = 0"),
    claim("exp(2^-40) <= 1 + 2^-40"),
    claim("sin(x) >= 0", "7 <= x <= 12"),
    claim("sin(x) <= x - x^3/6 + x^5/120"),
    claim("log(1 + exp(x)) = x"),
    claim("exp(x) = 1 + x"),
    claim("sum(k=5..2, k) = -7"),
    claim("prod(k=5..2, k) = 1/12"),
    claim("sum(k=1..n, 1) = n"),
    claim("sum(k=1..n, x) = n*x"),
    claim("f(m) = 14", let=["f(u) = sum(m=1..3, u*m)"]),
    claim("sum(i=1..n, sum(j=1..n, a[i]*b[j])) = sum(i=1..n, sum(j=1..n, a[i]*b[i]))"),
    claim("sum(i=1..n, a[i]) > 0", POSITIVE),
    claim("sum(i=1..n, a[i]) < sum(i=1..n, a[i] + 1)"),
    claim("sum(i=1..n, a[i]) <= sum(i=1..n-1, a[i])"),
    claim("prod(i=1..n, a[i]) <= 0", "forall(i=1..n, a[i] < 0)"),
    claim("x > 0", "forall(i=1..n, x > i)"),
    claim("x > 0", "forall(i=1..n, a[i]^2 < x)"),
    claim("x + 0*sum(i=1..n, sqrt(x)) >= 0", "forall(i=1..n, x >= 0)"),
    claim("x^2 + 0*sum(i=1..n, 1/x) > 0", "forall(i=1..n, x != 0)"),
    claim("S[n] > 0", "n >= 0", "x >= 0", NON_NEGATIVE, let=RUNNING_SUM),
    claim("S[n] >= 0", "n >= 0", NON_NEGATIVE, let=RUNNING_SUM),
    claim("norm(u + v) = norm(u - v)", vars=VECTORS, about="geometry"),
    claim("norm(u) = dual(u)", vars=VECTORS, about="geometry"),
    claim("norm(u)^2 = dot(u, u)", vars=VECTORS, about="geometry"),
    claim("breg(u, v) = breg(v, u)", vars={"u": "inner point", "v": "inner point"}, about="geometry"),
    claim("E(Z[1]) = E(Z[T])", "Z[1] = Z[T]", about="noisy-mirror-prox"),
    claim("E(Z[1]) = Z[1]", about="noisy-mirror-prox"),
]

FALSE += [
    claim("0^x <= 1/2", "x >= 0"),
    claim("sign(x)^2 = 1"),
    claim("sign(x) + 1/2 > 0", "-1 <= x <= 1"),
    claim("mod(x, 2) <= 1"),
    claim("factorial(n) < factorial(n + 1)", "n >= 0"),
    claim("binomial(n, m) >= 1", "n >= 0", "m >= 0"),
    claim("Gamma(x) > 0", "-1 < x < 0"),
    claim("log2(x) <= x - 1", "x > 0"),
    claim("sign(x) <= 1", let=["sign(u) = u"]),
    claim("factorial[1] > 0", vars={"factorial": "real[1..1]"}),
]
FALSE += [  # a term that is an integer under a range, and none outside it
    claim(f"sum(t=1..n, sum(i=x..x, {term.format('i')})) + floor({term.format('x')}) = {term.format('x')}", "m > 0 > n")
    for term in ("max(j=1..m, {}*j)", "min(j=1..m, {}*j)", "prod(j=1..m, {} + j)", "sum(j=1..m, abs({} - j))")
]
INEQUALITIES += [
    claim("x^0 >= 1"),
    claim("log(1 + exp(x)) - log(1 + exp(-x)) = x"),
    claim("x^y >= 0", "x >= 0", "y >= 0"),
    claim("x^n <= 1", "0 <= x <= 1", "n >= 0"),
    claim("sum(j=0..n, x^j)*(1 - x) <= 1 - x^(n + 1)", "0 <= x < 1", "n >= 0"),
    claim("x*sign(x) >= abs(x)"),
    claim("0 <= mod(x, y)", "y > 0"),
    claim("mod(n, 3) <= 2"),
    claim("atan(x) < pi/2"),
    claim("atan(x) <= x", "x >= 0"),
    claim("tanh(x)^2 < 1"),
    claim("cosh(x)^2 - sinh(x)^2 >= 1"),
    claim("log2(8*x) >= 3 + log2(x)", "x > 0"),
    claim("factorial(n + 1) >= (n + 1)*factorial(n)", "n >= 0"),
    claim("factorial(n) >= 2^(n - 1)", "n >= 1"),
    claim("binomial(n, 1) >= n", "n >= 1"),
    claim("Gamma(x + 1) >= x*Gamma(x)", "x > 0"),
    claim("factorial(5) + binomial(5, 2) + mod(-1, 3) >= 132"),
]


@pytest.mark.parametrize("written", IDENTITIES)
def test_identities_are_proved_by_normal_forms(stated, written):
    statement = stated(**written)
    proof = first_proof(statement)
    assert isinstance(proof, Proof)
    assert proof.method.startswith("SymPy")


@pytest.mark.parametrize("written", INEQUALITIES)
def test_true_claims_are_proved(stated, written):
    statement = stated(**written)
    proof = first_proof(statement)
    assert isinstance(proof, Proof)
    assert statement.links[0] in [step.shows for step in proof.steps]


@pytest.mark.parametrize(
    ("method", "written"), [pytest.param(m, *c.values, id=c.id) for m, claims in BY_METHOD.items() for c in claims]
)
def test_each_method_proves_what_it_is_for(stated, method, written):
    proof = first_proof(stated(**written))
    assert isinstance(proof, Proof)
    assert any(method in step.reason for step in proof.steps)


@pytest.mark.parametrize("written", UNDEFINED + FALSE)
def test_undefined_and_false_claims_are_neither_proved_nor_vacuous(stated, written):
    statement = stated(**written)
    assert isinstance(first_proof(statement), Unproved)
    assert contradiction(statement) is None


@pytest.mark.parametrize(
    "written",
    [
        claim("x = 42", "x > 1", "x < 0"),
        claim("x = 43", "1/y > 0", "0 < n < 1"),
        claim("x = 44", "sum(i=1..n, a[i]) < 0", POSITIVE),
        claim("x = 45", "sum(i=1..n, a[i]) = 2", "n*sum(i=1..n, a[i]^2) < 4"),
    ],
)
def test_contradictory_hypotheses_are_recognised(stated, written):
    assert isinstance(contradiction(stated(**written)), Proof)


def test_a_hypothesis_that_never_has_a_value_is_not_a_contradiction(stated):
    assert contradiction(stated("x > 0", ["sqrt(-1 - x^2) > 0"])) is None


@pytest.mark.parametrize(
    ("show", "obligation"),
    [("1/(x - 1) = 1/(x - 1)", "x - 1 != 0, so that 1/(x - 1) has a value"), ("x^2 >= x", "x^2 >= x")],
)
def test_a_failure_names_the_open_obligation(stated, show, obligation):
    statement = stated(show)
    assert first_proof(statement) == Unproved(obligation)


def test_a_proof_shows_its_side_conditions_first_repeats_and_can_be_pickled(stated):
    statement = stated("sqrt(x^2 - x + y^2) >= 0*x", ["x + y >= 2"])
    proof = first_proof(statement)
    shown = [link_text(step.shows) for step in proof.steps if step.shows]
    assert shown.index("x^2 - x + y^2 >= 0") < shown.index("sqrt(x^2 - x + y^2) >= 0*x")
    assert pickle.loads(pickle.dumps(proof)) == proof == first_proof(statement)


def test_running_out_of_time_is_not_a_verdict(stated):
    statement = stated("x^2 >= 0", ["x > 1", "x < 0"])
    assert isinstance(first_proof(statement, seconds=0), Unproved)
    assert contradiction(statement, seconds=0) is None
    assert isinstance(first_proof(statement, seconds=60), Proof)


def test_a_fault_in_one_method_leaves_the_others_their_turn_and_is_reported(stated, monkeypatch):
    def faulty(_goal, _attempt):
        raise KeyError

    monkeypatch.setattr(prover, "TOOLBOX", replace(prover.TOOLBOX, methods=(faulty, *prover.TOOLBOX.methods)))
    assert isinstance(first_proof(stated("x^2 + y^2 >= x*y")), Proof)
    assert "a bug in lemmacheck: KeyError" in first_proof(stated("x^2 >= x")).obligation
