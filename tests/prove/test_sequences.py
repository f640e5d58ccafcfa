"""Sums, products, recurrences and whole runs. The false neighbour of a claim must not be proved."""

import pytest

from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import prove
from lemmacheck.search.typical import typical_inputs

POSITIVE = ["n >= 1", "forall(i=1..n, a[i] > 0)", "forall(i=1..n, b[i] > 0)"]
RUN = {"T": "int", "s": "real", "L": "real", "f": "function", "x0": "vector", "z": "vector"}
SMOOTH = ["T >= 1", "L > 0", "0 < s <= 1/L", "convex(f)", "smooth(f, L)", "minimises(z, f)"]
DESCENT = {"vars": RUN, "given": SMOOTH, "let": ["x[0] = x0", "x[t=1..T] = x[t-1] - s*grad(f, x[t-1])"]}
ONLINE = {
    "vars": {"T": "int", "D": "real", "K": "set", "x0": "vector", "z": "vector", "g": "vector[1..T]"},
    "given": ["T >= 1", "D > 0", "diameter(K, D)", "x0 in K", "z in K", "forall(t=1..T, norm(g[t]) <= 1)"],
    "let": ["x[1] = x0", "x[t=2..T] = project(K, x[t-1] - D/sqrt(T)*g[t-1])"],
}

# The claim with a place for a constant, one that makes it true, one that makes it false, the method, and the context.
CLAIMS = [
    ("sum(k=1..n, 1/k^3) <= {}", "5/4", "6/5", "a potential", {"given": ["n >= 1"]}),
    ("sum(k=1..n, k/3^k) <= {}", "3/4", "0.74", "a potential", {"given": ["n >= 1"]}),
    ("sum(i=1..n, a[i]/(2 + sum(j=1..i, a[j]))^3) <= {}", "1/8", "1/9", "a potential", {"given": POSITIVE}),
    ("sum(i=1..n, a[i])^4 <= n^{}*sum(i=1..n, a[i]^4)", "3", "2", "a tangent", {"given": POSITIVE}),
    (
        "sum(i=1..n, a[i]*b[i]) <= {}sum(i=1..n, a[i]^4)^(1/4)*sum(i=1..n, b[i]^(4/3))^(3/4)",
        *("", "0.9*", "Hölder", {"given": POSITIVE}),
    ),
    ("sum(i=1..n, a[n + 1 - i]) = {}*sum(i=1..n, a[i])", "1", "2", "linear arithmetic", {"given": ["n >= 1"]}),
    (
        "p[n] <= {}^n",
        *("2", "(3/2)", "induction"),
        {"given": ["n >= 1"], "let": ["p[0] = 1", "p[1] = 1", "p[k=2..n] = p[k-1] + 2*p[k-2]"]},
    ),
    ("f(x[T]) - f(z) <= norm(x0 - z)^2/({}*s*T)", "2", "7", "a potential", DESCENT),
    ("sum(t=1..T, dot(g[t], x[t] - z)) <= {}*D*sqrt(T)", "1", None, "a potential", ONLINE),
]


def outcome(statement):
    samples = [] if statement.has_objects else typical_inputs(statement)
    return prove(statement, statement.links, samples=samples)[0]


@pytest.mark.parametrize(("show", "true", "false", "method", "context"), CLAIMS, ids=[row[0] for row in CLAIMS])
def test_the_claim_is_proved_and_its_false_neighbour_is_not(stated, show, true, false, method, context):
    found = outcome(stated(show.format(true), **context))
    assert isinstance(found, Proof)
    assert found.method == method
    assert not false or not isinstance(outcome(stated(show.format(false), **context)), Proof)


def test_the_proof_names_its_potential(stated):
    found = outcome(stated("min(t=0..T-1, norm(grad(f, x[t]))^2) <= 2*(f(x0) - f(z))/(s*T)", **DESCENT))
    assert any(line.reason.startswith("with the potential") and "f(x[k])" in line.reason for line in found.steps)


def test_a_bound_that_the_recurrence_keeps_is_found(stated):
    let = ["p[0] = 1/3", "p[k=1..n] = p[k-1]^2"]
    found = outcome(stated("p[n] <= p[n-1]/3", given=["n >= 1"], let=let))
    assert isinstance(found, Proof)
