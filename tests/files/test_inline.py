"""An inequality on the command line: what is guessed is right and is said, and what is ambiguous is refused."""

import json

import pytest

from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.claim import check
from lemmacheck.language.errors import InputError


def drafted(line, columns=()):
    show, *given = line.split(" | ")
    return check(inline_draft(show, given, columns), {}).draft


@pytest.mark.parametrize(
    ("line", "types"),
    [
        ("e^t >= 1", "t real"),
        ("e^t >= 1 | t >= e", "t real"),
        ("e^t >= 1 | e in (0, 1)", "e real, t real"),
        ("x <= 1 | x in (0, inf)", "x real"),
        ("sum(k=1..a*m, 1) >= m", "a real, m int"),
        ("sum(k=p..2*q + 1, 1) >= 0", "p int, q int"),
        ("sum(k=1..1/h, h) = 1", "h real"),
        ("sum(k=1..10*p, 1) = 1 | 0 <= p <= 1", "p real"),
        ("sum(k=1..ceil(T/2) + floor(x), 1) >= 0", "T int, x real"),
        ("binomial(p, q) <= (-1)^r + mod(n, x)", "n int, p int, q int, r int, x real"),
        ("sum(k=1..floor(n), 1) >= p | n in R | p, q ∈ ℤ", "n real, p int"),
        (
            "sum(t=1..T, step_size_t*(x[t] - x_0)) <= x_max",
            "T int, x_max real, step_size real[1..T], x real[0..max(T, 0)]",
        ),
        ("sum(t=1..T, x[t + 1]*y[T - t]) <= 1", "T int, x real[2..T + 1], y real[0..T - 1]"),
        ("x_k <= max(i=1..n, x_i) | 1 <= k <= n", "k int, n int, x real[1..n]"),
        ("x_k <= max(i=1..n, x_i)", "k int, n int, x real[min(k, 1)..max(k, n)]"),
        ("forall(t=1..n, sum(i=max(1, t - 9)..t, g[i]) <= 1)", "n int, g real[1..n]"),
        ("x_t <= x_1", "x_1 real, x_t real"),
        ("`a/b` <= `c` + `e`", "`a/b` real, `e` real, c real"),
    ],
)
def test_types(line, types):
    assert ", ".join(f"{name} {kind}" for name, kind in drafted(line).own.vars.items()) == types


def test_a_column_keeps_its_name():
    assert drafted("e^T <= inf", columns=("e", "T", "inf")).own.vars.keys() == {"e", "T", "inf"}


def test_a_hypothesis_with_a_loose_index_is_about_every_element():
    draft = drafted("x[T] <= x[0] | g[t] >= 0 | x[t+1] = x[t] - g[t] | T >= 0")
    assert draft.own.given[:2] == ("forall(t=0..T - 1, g[t] >= 0)", "forall(t=0..T - 1, x[t+1] = x[t] - g[t])")
    assert sum("is meant as" in guess for guess in draft.guessed) == 2


@pytest.mark.parametrize(
    ("line", "guess"),
    [
        ("sum(t=1..T, x[t]) <= T | x[t+1] <= 1/t", "forall(t=1..T - 1,"),
        ("x[t+1] <= x[0] | x[t+1] <= x[t]", "the claim's one t"),
        ("sum(t=1..T, x_t - x_t-1) = 0", "a shifted index is written x[t-1]"),
        ("n!=n*factorial(n - 1)", "!= means unequal"),
        ("diff(x*y, x) = y", "y is a constant"),
    ],
)
def test_a_reading_that_may_surprise_is_said(line, guess):
    assert guess in " ".join(drafted(line).guessed)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("g^T*g >= 0", "a transpose or a power"),
        ("prod(k=1..inf, 1/k^2) <= 2", "may end an interval, a sum or an integral"),
        ("sum(k=1..oo, 1/k^2) <= 2", "Infinity is written `inf`"),
        ("sum(i=1..n, sum(j=1..n, a_ij)) <= 1", "several subscripts"),
        ("sum(i=1..n, sum(j=1..n, a_i_j)) <= 1", "several subscripts"),
        ("sum(i=1..n, x_i) <= x", "two ways"),
        ("x_i <= sum(i=1..n, x_i) | x_i >= 0", "one element or about all"),
        ("sum(i=1..n, x_i) >= 0 | x_k >= 0 | 1 <= k <= n", "one element or about all"),
        ("sum(i=1..n, x[i^2]) >= 0", "bounds of `x` are not clear"),
        ("sum(i=1..n, a_2i) <= 1", "several subscripts"),
        ("sum(t=1..T, x[t]) <= T | x[t0] <= 1", "one element or about all"),
        ("sum(i=1..n, x[i]) >= 0 | sum(j=1..i, x[j]) >= 0", "one element or about all"),
        ("sum(i=1..m, x[i]) >= sum(j=m+1..n, x[j]) | x[i] > 0", "range of `i` is not clear"),
        ("x[T] >= 0 | x[t+1] = x[t]^2", "range of `t` is not clear"),
        ("diff(f, x) >= 0 | f = -x^3", "take f for a constant"),
        ("grad f(x) <= 1", "gradient"),
        ("||x|| <= 1", "Write a norm"),
        ("log x <= 1", r"as in log\(x\)"),
        ("n! >= 1", "factorial"),
        ("x >= 0 | x in N", "an interval"),
        ("0 < a, b < 1", "separately"),
    ],
)
def test_refusals(line, said):
    with pytest.raises(InputError, match=said):
        drafted(line)


@pytest.mark.parametrize(
    ("line", "verdict", "guess"),
    [
        ("e^t >= 1 + t/2 | t >= 0", "proved", "e is Euler's number"),
        ("sum(i=1..N, x_i)^2 >= sum(i=1..N, x_i^2) | N >= 1", "refuted", "x is a sequence of reals, x[1..N]"),
        ("sum(k=1..c*n, 1) >= n | c > 0 | n >= 1", "refuted", "n is an integer; c is real"),
        ("log2(y) <= y - 1 | y > 0", "refuted", "y is real"),
        ("d*(1 - d) > 0 | d in (0, 1)", "proved", "d is real"),
        ("d*(1 - d) > 0 | d in (0, 1]", "refuted", "d is real"),
        ("a*b*s > 0 | a, b > 0 | s in {-1, 1}", "refuted", "a, b, s are real"),
        ("a*b*s^2 = a*b | a, b > 0 | s in {-1, 1}", "proved", "a, b, s are real"),
    ],
)
def test_the_guess_stands_beside_the_verdict(lemmacheck, tmp_path, line, verdict, guess):
    show, *given = line.split(" | ")
    arguments = ["check", show, *(word for text in given for word in ("--given", text))]
    run = lemmacheck(*arguments, "--html", "page.html")
    assert run.stdout.startswith(verdict)
    assert f"    guessed: {guess}\n" in run.stdout
    assert guess.replace("'", "&#39;") in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_json_has_the_guesses(lemmacheck):
    (claim,) = json.loads(lemmacheck("check", "n < x", "--given", "n in Z", "--json").stdout)["claims"]
    assert claim["guessed"] == ["x is real"]


def test_a_log_with_a_column_e_keeps_it(lemmacheck, write_claims, tmp_path):
    (tmp_path / "with.csv").write_text("x,e\n1,0\n2,1\n")
    (tmp_path / "without.csv").write_text("x,y\n1,0\n2,1\n")
    write_claims(tmp_path / "e.toml", {"id": "e", "show": "x <= e"})
    for claim in ("x <= e", "e.toml"):
        runs = (lemmacheck("check", claim, "--data", log) for log in ("with.csv", "without.csv"))
        assert [run.stdout.split()[0] for run in runs] == ["refuted", "held"]
