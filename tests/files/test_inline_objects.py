"""Vectors, matrices, functions and chance on the command line: each is read as a researcher means it, or refused."""

import random
from contextlib import suppress

import pytest

from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.claim import check
from lemmacheck.language.errors import InputError
from lemmacheck.language.kinds import FORMS

SGD = "x[t+1] = x[t] - eta*g[t] ; T >= 1"


def drafted(line, columns=()):
    show, *given = line.split(" ; ")
    return check(inline_draft(show, given, columns), {}).draft


def types(line, columns=()):
    """All but the plain reals."""
    found = drafted(line, columns).own.vars
    return "; ".join(f"{name} {found[name]}" for name in sorted(found) if found[name] != "real")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("norm(u + v)^2 <= norm(u)^2 + norm(v)^2", "u vector; v vector"),
        ("norm(x - eta*g) <= norm(g*eta)", "g vector; x vector"),
        ("norm(a*b) <= 1", "b vector"),
        ("f(x - h*grad(f, x)) <= f(x) ; smooth(f, L) ; h > 0", "f function; x vector"),
        ("cost(x) >= cost(y) ; minimises(y, cost)", "cost function; x vector; y vector"),
        ("norm(F(x)) <= L*norm(x) ; lipschitz(F, L)", "F operator; x vector"),
        ("abs(F(x)) <= L*norm(x) ; lipschitz(F, L)", "F function; x vector"),
        ("norm(resolvent(A, x, s)) <= 1 ; monotone(A)", "A operator; x vector"),
        ("x = lmo(C, g) ; x in C", "C set; g vector; x vector"),
        ("a <= 1 ; forall(u in K, dot(u, y) <= a)", "K set; y vector"),
        ("forall(u: vector, f(u) >= c)", "f function"),
        ("A*A <= B*B ; 0 <= A <= B", ""),
        ("A*A <= B*B ; mu*identity <= A <= B ; eigmax(B) <= L", "A matrix; B matrix"),
        ("A*A <= B*B ; A <= B ; A: matrix", "A matrix; B matrix"),
        ("A <= M*identity ; eigmax(A) <= 1", "A matrix"),
        ("trace(A*B*C) = trace(C*A*B)", "A matrix; B matrix; C matrix"),
        ("dot(x, A*x) >= 0 ; A >= 0", "A matrix; x vector"),
        ("dot(x, L*x) >= dot(x, a*x)", "x vector"),
        ("norm(A*beta - y) <= norm(A)", "A matrix; beta vector; y vector"),
        ("norm(A*x) <= 1 ; A >= 1", "x vector"),
        ("norm(sum(i=1..n, w[i]*x[i])) <= 1", "n int; w real[1..n]; x vector[1..n]"),
        ("norm(x[T]) <= 1 ; forall(t=0..T-1, x[t+1] = s*x[t]) ; T >= 1", "T int; x vector[0..T]"),
        ("sum(i=1..n, f_i(x)) >= 0 ; convex(f_i)", "f function[1..n]; n int; x vector"),
        ("sum(i=1..n, sum(t=1..T, x[i, t])) >= 0 ; x[i, t] >= 0", "T int; n int; x real[1..n, 1..T]"),
        ("sum(t=1..T, x[t][j]) <= 1", "T int; j int; x vector[1..T]"),
        ("A[i, j] <= norm(A)", "A matrix; i int; j int"),
        ("norm(vector(j, x[j]*y[j])) <= norm(x)*norm(y)", "x vector; y vector"),
        ("integral(s=0..T, exp(-a*s)) <= sum(k=m..inf, if(k > b, q^k, 0))", "m int"),
        ("a <= 1 ; integral(s=0..inf, exp(-s)) <= 1", ""),
        ("E*P <= dim + identity + norm + dot + vector", ""),
        ("E[t+1] <= E[t]", "E real[t..t + 1]; t int"),
    ],
)
def test_kinds(line, expected):
    assert types(line) == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("E(norm(g)^2) >= norm(E(g))^2", "g"),
        ("E(norm(g - y)^2) <= sigma^2 ; E(g) = y", "g"),
        ("E(norm(x - eta*g)^2) <= norm(x)^2 ; norm(g) <= G", "g"),
        ("E(f(y)) <= f(x) ; y = x - eta*(grad(f, x) + xi) ; smooth(f, L)", "xi y"),
        ("E(norm(y - z)^2) <= 1 ; minimises(z, f)", "y"),
        ("E(a*b)^2 <= E(a^2)*E(b^2)", "a b"),
        ("E(exp(lambda*X)) <= 2", "X"),
        ("P(abs(X - E(X)) >= eps) <= delta", "X"),
        ("E(c) = c", ""),
        ("E(M[T]) = M[0] ; E(M[t+1] | t) = M[t] ; T >= 0", "M"),
        ("E(eta*norm(g)^2) <= 1 ; eta = 1/sqrt(1 + norm(g)^2)", "eta g"),
        (f"E(f(x[T])) <= f(x[0]) ; {SGD} ; E(g[t] | t-1) = grad(f, x[t])", "g x"),
        ("E(norm(z[i])) <= 1 ; uniform(i, 1, n)", "i"),
        ("E(norm(x[T])) <= 1 ; forall(t=1..T, x[t] = grad(f[i[t]], x[t-1])) ; uniform(i[t], 1, n) ; T > 0", "i x"),
        ("sum(i=1..n, a[i]) <= 1 ; independent(a)", "a"),
        ("E(dot(g, x)) = 0 ; x: vector", "g"),
        ("E(dot(g, x)) = 0 ; x: random", "g x"),
    ],
)
def test_what_is_random(line, expected):
    assert sorted(name for name, kind in drafted(line).own.vars.items() if "random" in kind) == expected.split()


@pytest.mark.parametrize(
    ("line", "hypothesis"),
    [
        ("norm(x)^2 = sum(i=1..n, x_i^2)", "dim = n"),
        ("E(x[i]^2) = norm(x)^2/d ; uniform(i, 1, d)", "dim = d"),
        ("abs(u[j]) <= norm(u)", "dim >= j"),
        ("abs(u[j]) <= norm(u)", "j >= 1"),
        ("norm(x, 1) <= 1 ; x[j] >= 0", "forall(j=1..dim, x[j] >= 0)"),
        ("E(f[i[1]](0)) >= 0 ; uniform(i[1], 1, n) ; convex(f[i])", "forall(i=1..n, convex(f[i]))"),
        ("x[1] >= 0 ; x: real[1..T] ; x[t+1] <= x[t]", "forall(t=1..T - 1, x[t+1] <= x[t])"),
        (f"E(norm(x[T])) <= norm(x[0]) ; {SGD} ; E(g[t] | t-1) = 0", "x[0] = x_fixed"),
    ],
)
def test_a_hypothesis_that_is_added_is_said(line, hypothesis):
    draft = drafted(line)
    assert hypothesis in draft.own.given
    assert hypothesis in " ".join(draft.guessed)


@pytest.mark.parametrize(
    ("line", "readings"),
    [
        ("dot(x, C*x) >= 0", ["C: real", "C: matrix"]),
        ("norm(S) <= 1", ["S: vector", "S: matrix"]),
        ("norm(x*y) <= 1", ["x: real", "x: vector"]),
        ("E(dot(g, x)) = 0 ; E(g) = 0", ["x: vector", "x: random vector"]),
        ("E(sum(t=1..T, g[t]*v[t])) = 0", ["v: real[1..T]", "v: random real[1..T]"]),
        ("E(s*g) = s*E(g) ; s = 1/(1 + g^2)", ["s: real", "s: random real"]),
        ("norm(x, 1) <= sqrt(d)*norm(x)", ["d = dim", "d: real"]),
        ("norm((I - eta*A)*x) <= norm(x)", ["I: matrix"]),
        (f"E(f(x[T])) <= 1 ; x[0] = 0 ; {SGD} ; E(g[t]) = grad(f, x[t])", ["x: random vector[0..T]"]),
        ("sum(j=1..m, x[j]) + sum(j=1..n, x[j]) <= norm(x)", ["dim = n"]),
        ("x[p[i]] >= 0", ["x: real[1..n]"]),
        ("E[X^2] >= E[X]^2", ["E: real[1..n]"]),
    ],
)
def test_each_way_out_of_a_refusal_works(line, readings):
    with pytest.raises(InputError) as error:
        drafted(line)
    assert "^" in str(error.value).splitlines()[2]
    for reading in readings:
        assert f"--given '{reading}'" in str(error.value)
        drafted(f"{line} ; {reading}")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("g(x) <= 1", "unknown function `g`"),
        ("sqr(x) <= norm(y)", "unknown function `sqr`"),
        ("norm(x - eta(g)) <= 1", r"written eta\*"),
        ("a[i](x) <= 1", "not a function"),
        ("E(x) <= E", "hides the built-in"),
        ("f(x, y) <= norm(x)", "for one vector"),
        ("norm(u*v) <= norm(u)*norm(v)", "product of two vectors"),
        ("norm(x) <= 1 ; x >= 1", "(?s)this is a vector.*Guessed: x is a vector"),
        ("norm(x[t] - x) <= 1", "two ways"),
        ("x[0] <= norm(x)", "numbered from 1"),
        ("x[i, j, k] >= 0", "at most two"),
        ("sum(k=1..inf, a[k]) <= 1", "a last element"),
        ("E(x[i]) >= 0 ; i: random int", "not a fixed integer"),
        ("x^T*y <= norm(x)", r"dot\(x, y\)"),
        ("norm(x) <= 1 ; X: vector", "Did you mean `x`"),
        ("norm(x) <= 1 ; x: vectr", "The types are"),
        ("norm(x) <= 1 ; x: R^d", "The types are"),
        ("norm(x) <= 1 ; x: vector ; x: real", "two types"),
    ],
)
def test_mistakes(line, said):
    with pytest.raises(InputError, match=said):
        drafted(line)


def test_a_type_that_is_given_is_not_called_a_guess():
    draft = drafted("E(norm(g[T] - η*x)) <= 1 ; g: random vector[1..T] ; x: vector ; η: real ; T: int")
    assert (draft.guessed, draft.own.given) == ((), ())


def test_the_bounds_of_a_given_type_may_be_left_to_the_guess():
    assert drafted("norm(x[1] + x[2]) >= 0 ; x: vector").guessed == ("x is a sequence of vectors, x[1..2]",)
    assert "x[...] is a coordinate of x" in drafted("x[1] + x[2] >= 0 ; x: vector").guessed


def test_columns_named_like_forms_stay_numbers():
    draft = drafted("norm + E[x] <= identity*dim", columns=("norm", "E", "x", "identity", "dim"))
    assert not check(draft, {}).statement.has_objects
    assert drafted("norm(g) <= identity", columns=("identity", "g")).guessed == ("g is a vector",)


def test_any_jumble_of_forms_is_read_or_refused():
    draw = random.Random(0)

    def term(depth):
        if depth == 0 or draw.random() < 0.3:
            return draw.choice(["x", "y", "A", "f", "eta", "K", "0", "x[t]", "g[i]", "w[i, t]", "identity", "dim"])
        a, b, form = term(depth - 1), term(depth - 1), draw.choice([*FORMS, "f", "F", "f[i]", "norm", "norm", "E"])
        shapes = [f"({a} + {b})", f"{a}*{b}", f"{form}({a})", f"{form}({a}, {b})", f"sum(t=1..T, {a})", f"E({a} | t)"]
        return draw.choice([*shapes, f"({a})[j]", f"if({a} > 0, {b}, 0)"])

    read = 0
    for _ in range(300):
        with suppress(InputError):
            read += bool(drafted(f"{term(2)} <= {term(2)} ; {term(1)} = {term(1)}"))
    assert read >= 10


def test_a_noisy_run_from_a_fixed_start_is_refuted(lemmacheck):
    given = [word for text in (*SGD.split(" ; "), "E(g[t] | t-1) = 0") for word in ("--given", text)]
    run = lemmacheck("check", "E(norm(x[T])^2) <= norm(x[0])^2", *given)
    assert run.stdout.startswith("refuted")
    assert "    guessed: g is a sequence of random vectors, g[0..T - 1]\n" in run.stdout
    assert "    guessed: x[0] = x_fixed, which is not random\n" in run.stdout
