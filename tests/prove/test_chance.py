"""Lines about expectation and probability."""

import re

import pytest

from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import prove

KINDS = {
    **dict.fromkeys(("a", "b", "s", "L", "eta"), "real"),
    **dict.fromkeys(("x", "y"), "vector"),
    **dict.fromkeys(("X", "Y"), "random real"),
    "n": "int",
    "g": "random vector",
    "f": "function",
    "h": "function[1..n]",
    "v": "vector[1..n]",
    "Z": "random real[1..n]",
    "xi": "random vector[1..n]",
    "i": "random int[1..n]",
}
NOISE = "n >= 1; forall(t=1..n, E(xi[t] | t - 1) = 0); forall(t=1..n, E(norm(xi[t])^2 | t - 1) <= s^2)"
RUN = "p[0] = x; p[t=1..n] = p[t-1] - (grad(f, p[t-1]) + xi[t])/L"
DRAWS = "n >= 1; forall(t=1..n, uniform(i[t], 1, n))"
MEAN = "m = sum(j=1..n, v[j])/n"

# What is given, what is defined, and the claim; then, where failing is quick, a change that makes it false.
LINES = {
    "a variance": ("a <= X <= b", "", "E(X^2) <= (a + b)*E(X) - a*b", "a <= X <= b => a <= X"),
    "a tangent": ("X > 0", "", "1/E(X) <= E(1/X)", "1/E => 2/E"),
    "a tangent at a given mean": ("E(X) = 0", "", "1 <= E(exp(a*X))", "= 0 => = 1"),
    "Jensen": ("convex(f)", "", "f(E(g)) <= E(f(g))", "convex(f) => smooth(f, 1)"),
    "Jensen, given the past": ("n >= 2; convex(f)", "", "f(E(xi[2] | 1)) <= E(f(xi[2]) | 1)", "E(xi[2] | 1) => xi[2]"),
    "Cauchy-Schwarz": ("", "", "E(X*Y)^2 <= E(X^2)*E(Y^2)", "E(Y^2) => E(Y)^2"),
    "the norm of a mean": ("s >= 0; E(norm(g)^2) <= s^2", "", "norm(E(g)) <= s", "<= s^2 => <= 2*s^2"),
    "Chebyshev": ("a > 0; E(X) = b; E((X - b)^2) <= s^2", "", "P(abs(X - b) >= a) <= s^2/a^2", "/a^2 => /a^3"),
    "Markov": ("a > 0; b > 0; X >= 0; E(X) <= b", "", "P(X <= b/a) >= 1 - a", "X >= 0; => "),
    "a coin": ("P(X > 0) = a", "", "E(norm(if(X > 0, x, y))^2) = a*norm(x)^2 + (1 - a)*norm(y)^2", "x, y => y, x"),
    "the tower rule": ("n >= 3", "", "E(Z[1]*E(Z[3] | 2)) = E(Z[1]*Z[3])", "| 2 => | 0"),
    "a projection": ("n >= 2", "m = E(Z[2] | 1)", "E((Z[2] - m)^2) = E(Z[2]^2) - E(m^2)", "E(m^2) => E(m)^2"),
    "a step from the past": (
        f"{NOISE}; L > 0; smooth(f, L)",
        RUN,
        "forall(t=1..n, E(f(p[t]) | t - 1) <= f(p[t-1]) - norm(grad(f, p[t-1]))^2/(2*L) + s^2/(2*L))",
    ),
    "a cross term": (f"{NOISE}; L > 0", RUN, "E(sum(t=1..n, dot(xi[t], p[t-1]))) = 0", "p[t-1]))) => p[t])))"),
    "a variable that is never known": ("n >= 1; E(Z[1] | 0) = 0", "", "E(E(X)*Z[1]) = 0", "E(X) => X"),
    "a martingale": (NOISE, "", "E(norm(sum(t=1..n, xi[t]))^2) <= n*s^2"),
    "independent terms": (
        "n >= 1; independent(Z); forall(t=1..n, E(Z[t]) = 0)",
        "",
        "E(sum(t=1..n, Z[t])^2) = sum(t=1..n, E(Z[t]^2))",
    ),
    "an unbiased batch": (DRAWS, MEAN, "E(sum(t=1..n, v[i[t]])/n) = m", "E(sum(t=1..n, v[i[t]])/n) => E(v[i[1]] | 1)"),
    "a batch": (DRAWS, MEAN, "E(norm(sum(t=1..n, v[i[t]])/n - m)^2) = sum(j=1..n, norm(v[j] - m)^2)/n^2"),
    "a table": (DRAWS, "", "E(sum(j=1..n, if(j = i[1], 0, norm(v[j])^2))) = (1 - 1/n)*sum(j=1..n, norm(v[j])^2)"),
    "a control variate": (DRAWS, MEAN, "E(norm(v[i[1]] - m + x)^2) = E(norm(v[i[1]] - m)^2) + norm(x)^2"),
    "a step with a batch": (
        f"{NOISE}; L > 0; smooth(f, L)",
        "m = sum(t=1..n, xi[t])/n",
        "E(f(x - (grad(f, x) + m)/L)) <= f(x) - norm(grad(f, x))^2/(2*L) + s^2/(2*L*n)",
    ),
    "a bounded variable": ("a <= X <= b", "", "E(X^2) - E(X)^2 <= (b - a)^2/4", "/4 => /5"),
    "a random coordinate": (
        "n >= 1; uniform(i[1], 1, dim)",
        "",
        "E(norm(vector(j, if(j = i[1], x[j], 0)))^2) = norm(x)^2/dim",
    ),
    "a draw of the past": (
        "n >= 2; uniform(i[n], 1, n - 1)",
        "",
        "E(Z[i[n]]) = sum(t=1..n - 1, E(Z[t]))/(n - 1)",
        "i[n] => i[1]",
    ),
    "a finite sum": (
        f"{DRAWS}; L > 0; forall(j=1..n, convex(h[j])); forall(j=1..n, smooth(h[j], L)); grad(F, y) = 0",
        "F(u) = sum(j=1..n, h[j](u))/n",
        "E(norm(grad(h[i[1]], x) - grad(h[i[1]], y))^2) <= 2*L*(F(x) - F(y))",
    ),
}


def is_proved(stated, given, let, show):
    named = {"n", *re.findall(r"\w+", f"{given} {let} {show}")}
    given, let = ([part for part in text.split("; ") if part] for text in (given, let))
    statement = stated(show, given, let, {name: kind for name, kind in KINDS.items() if name in named})
    return isinstance(prove(statement, statement.links)[0], Proof)


@pytest.mark.parametrize("line", LINES)
def test_a_true_line_is_proved(stated, line):
    assert is_proved(stated, *LINES[line][:3])


@pytest.mark.parametrize("line", [line for line, texts in LINES.items() if len(texts) > 3])
def test_its_false_neighbour_is_not(stated, line):
    *texts, change = LINES[line]
    changed = [text.replace(*change.split(" => ")) for text in texts]
    assert changed != texts
    assert not is_proved(stated, *changed)
