"""Lines about vectors, functions, operators and sets, with constants that stay symbols."""

import re

import pytest

from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import contradiction, prove
from lemmacheck.typeset.text import link_text

KINDS = {
    "fs": "function[1..n]",
    **dict.fromkeys(("x", "y", "z", "g", "xs"), "vector"),
    **dict.fromkeys(("mu", "L", "eta", "a", "b", "s", "G", "D"), "real"),
    "f": "function",
    "h": "function",
    "F": "operator",
    "K": "set",
    "n": "int",
    "v": "vector[1..n]",
}
SMOOTH = "L > 0; smooth(f, L)"
CONVEX = f"{SMOOTH}; convex(f)"
STRONG = "0 < mu <= L; strongly_convex(f, mu); smooth(f, L)"
MONOTONE = "L > 0; monotone(F); lipschitz(F, L)"
STEP = "p = x - eta*grad(f, x)"

# What is given, what is defined, and a claim that holds at c = 1 and fails at c = 0.99.
TIGHT = {
    "Young": ("a > 0", "", "2*dot(x, y) <= c*a*norm(x)^2 + norm(y)^2/a"),
    "Cauchy-Schwarz": ("norm(x) <= a; norm(y) <= b", "", "dot(x, y) <= c*a*b"),
    "the triangle": ("", "", "abs(norm(x) - norm(y)) <= c*norm(x - y)"),
    "a fourth power": ("", "", "dot(x, y)^2 <= c*norm(x)^2*norm(y)^2"),
    "a step of unit length": (
        f"{SMOOTH}; norm(grad(f, x)) > 0",
        "p = x - eta*grad(f, x)/norm(grad(f, x))",
        "f(p) <= f(x) - eta*norm(grad(f, x)) + c*L*eta^2/2",
    ),
    "a gradient step away": (f"{SMOOTH}; forall(u: vector, f(u) >= b)", "", "norm(grad(f, x))^2 <= 2*c*L*(f(x) - b)"),
    "a line search": (
        f"{SMOOTH}; forall(r: real, f(y) <= f(x - r*grad(f, x)))",
        "",
        "norm(grad(f, x))^2 <= 2*c*L*(f(x) - f(y))",
    ),
    "a contraction, whose certificate fails at mu = L": (
        f"{STRONG}; minimises(xs, f); 0 < eta <= 1/L",
        STEP,
        "norm(p - xs) <= c*(1 - eta*mu)*norm(x - xs)",
    ),
    "an equation between constants": (
        f"{STRONG}; eta = 2/(L + mu)",
        STEP,
        "norm(grad(f, p)) <= c*(L - mu)/(L + mu)*norm(grad(f, x))",
    ),
    "an inexact step": (
        f"{STRONG}; minimises(xs, f); norm(g - grad(f, x)) <= b",
        "",
        "norm(x - g/L - xs) <= (1 - mu/L)*norm(x - xs) + c*b/L",
    ),
    "momentum, with roots": (
        f"{STRONG}; minimises(xs, f)",
        "q = sqrt(mu/L); m = (x + q*z)/(1 + q); w = (1 - q)*z + q*(m - grad(f, m)/mu)",
        "f(m - grad(f, m)/L) - f(xs) + mu/2*norm(w - xs)^2 <= (1 - q)*(f(x) - f(xs) + mu/2*norm(z - xs)^2) + c - 1",
    ),
    "a composite minimiser": (
        f"{CONVEX}; convex(h); minimises(xs, S)",
        "S(u) = f(u) + h(u)",
        "norm(prox(h, x - grad(f, x)/L, 1/L) - xs) <= c*norm(x - xs)",
    ),
    "a regularised minimiser": (
        "a > 0; convex(f); minimises(y, S)",
        "S(u) = f(u) + a/2*norm(u - z)^2",
        "a/2*norm(x - y)^2 <= c*(S(x) - S(y))",
    ),
    "a conditional gradient step": (
        f"{CONVEX}; diameter(K, D); x in K; y in K; 0 <= a <= 1",
        "p = x + a*(lmo(K, grad(f, x)) - x)",
        "f(p) - f(y) <= (1 - a)*(f(x) - f(y)) + c*a^2*L*D^2/2",
    ),
    "extragradient": (
        f"{MONOTONE}; 0 < eta <= 1/L",
        "p = x - eta*F(x - eta*F(x))",
        "norm(F(p)) <= c*norm(F(x))",
    ),
    "resolvents": (
        "mu > 0; strongly_monotone(F, mu); s > 0",
        "",
        "norm(resolvent(F, x, s) - resolvent(F, y, s)) <= c*norm(x - y)/(1 + s*mu)",
    ),
    "iterates that stay in a set": (
        "n >= 1; diameter(K, D); x in K",
        "w[0] = x; w[t=1..n] = project(K, w[t-1] - v[t])",
        "forall(t=0..n, norm(w[t] - x) <= c*D)",
    ),
    "Jensen": ("n >= 1; convex(f); sum(t=1..n, f(v[t])) <= 1", "", "f(sum(t=1..n, v[t])/n) <= c/n"),
    "the gradient of a let function": (
        f"{SMOOTH}; a > 0; minimises(y, S)",
        "S(u) = f(u) + a/2*norm(u - x)^2",
        "norm(grad(f, y)) <= c*a*norm(y - x)",
    ),
    "the mean of many functions": (
        "n >= 1; L > 0; forall(i=1..n, convex(fs[i])); forall(i=1..n, smooth(fs[i], L)); minimises(xs, S)",
        "S(u) = sum(i=1..n, fs[i](u))/n",
        "sum(i=1..n, norm(grad(fs[i], x) - grad(fs[i], xs))^2)/n <= 2*c*L*(S(x) - S(xs))",
    ),
    "deviations from a mean": (
        "n >= 1",
        "m = sum(i=1..n, v[i])/n",
        "sum(i=1..n, norm(v[i] - m)^2) <= c*sum(i=1..n, norm(v[i] - x)^2)",
    ),
    "a law at each term": (
        f"n >= 1; {SMOOTH}",
        "",
        "norm(sum(t=1..n, grad(f, v[t]) - grad(f, x)))^2 <= c*n*L^2*sum(t=1..n, norm(v[t] - x)^2)",
    ),
}

# A claim, what is given, and the further hypothesis without which it is false.
CONDITIONAL = [
    ("grad(f, xs) = 0", "convex(f); minimises(xs, f)", "differentiable(f)"),
    ("grad(f, prox(f, x, 1)) = x - prox(f, x, 1)", "convex(f)", "differentiable(f)"),
    ("F(resolvent(F, x, 1)) = x - resolvent(F, x, 1)", "monotone(F)", "lipschitz(F, L)"),
    ("x = y", "strongly_monotone(F, mu); F(x) = F(y)", "mu > 0"),
    ("a*x + (1 - a)*y in K", "x in K; y in K; a >= 0", "a <= 1"),
    ("sum(t=1..n, v[t])/n in K", "n >= 1", "forall(t=1..n, v[t] in K)"),
    ("f(x - grad(f, x)/L) < f(x)", SMOOTH, "grad(f, x) != 0"),
    ("mu <= L", "strongly_convex(f, mu)", "smooth(f, L)"),
    ("a <= 2*b", "norm(x) <= b; norm(y) <= b", "norm(x - y) >= a"),
]


@pytest.fixture
def claim(stated):
    def build(given, let, show):
        names = set(re.findall(r"\w+", f"{given} {let} {show}"))
        given, let = (text.split("; ") if text else [] for text in (given, let))
        return stated(show, given, let, {name: kind for name, kind in KINDS.items() if name in names})

    return build


def is_proved(statement):
    outcomes = prove(statement, statement.links)
    assert not any("the replayer objects" in each.obligation for each in outcomes if not isinstance(each, Proof))
    return all(isinstance(each, Proof) for each in outcomes)


@pytest.mark.parametrize("name", TIGHT)
def test_a_tight_line_is_proved(claim, name):
    given, let, show = TIGHT[name]
    assert is_proved(claim(given, let, re.sub(r"\bc\b", "1", show)))


@pytest.mark.parametrize("name", ["Young", "a gradient step away", "a regularised minimiser", "resolvents"])
def test_it_is_not_proved_just_beyond_its_constant(claim, name):
    given, let, show = TIGHT[name]
    assert not is_proved(claim(given, let, re.sub(r"\bc\b", "0.99", show)))


@pytest.mark.parametrize(("show", "given", "needed"), CONDITIONAL)
def test_a_line_is_proved_only_with_its_hypothesis(claim, show, given, needed):
    assert is_proved(claim(f"{given}; {needed}", "", show))
    assert not is_proved(claim(given, "", show))


@pytest.mark.parametrize(
    "given",
    [
        "strongly_convex(f, mu); lipschitz(f, G)",
        "strongly_monotone(F, mu); forall(u: vector, norm(F(u)) <= G)",
        "strongly_convex(f, mu); smooth(f, mu/2)",
    ],
)
def test_properties_that_exclude_a_positive_modulus(claim, given):
    assert contradiction(claim(f"mu > 0; {given}", "", "mu = 1"))
    assert not contradiction(claim(f"mu >= 0; {given}", "", "mu = 1"))


def test_the_proof_reads_as_a_person_would_write_it(claim):
    show = "norm(p - y)^2 <= norm(x - y)^2 - 2*eta*(f(x) - f(y)) + 2*eta^2*norm(grad(f, x))^2"
    statement = claim("convex(f); eta > 0", STEP, show)
    (proof,) = prove(statement, statement.links)
    lines = {line.reason: link_text(line.shows) for line in proof.steps}
    assert lines["convexity of f between x and y, times 2*eta"] == "f(y) >= f(x) + dot(grad(f, x), y - x)"
    assert lines["what is left is a square, times eta^2"] == "0 <= norm(grad(f, x))^2"
