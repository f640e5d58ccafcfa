"""Floats against the exact judge, on random claims about small arrays."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from lemmacheck.files.arrays import from_arrays
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.monitor.engine import allowances
from lemmacheck.monitor.recorded import floats
from lemmacheck.monitor.recorded.scan import Outcome, Scan
from lemmacheck.monitor.recorded.shapes import bind_shapes
from lemmacheck.monitor.recorded.witnesses import Witnesses
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding

VARIABLES = {
    "x": ("vector[0..n]", "Nd"),
    "g": ("vector[1..n]", "nd"),
    "a": ("real[1..n]", "n"),
    "u": ("vector", "d"),
    "A": ("matrix", "dd"),
    "B": ("matrix[1..n]", "ndd"),
    "w": ("real[1..m, 1..n]", "mn"),
    "y": ("vector[1..m, 1..n]", "mnd"),
    "k": ("int[1..n]", "n"),
}
CELLS = [
    lambda r: r.randint(-2, 3),
    lambda r: r.randint(1, 3),
    lambda r: round(r.uniform(-1, 2), 1),
    lambda r: r.choice([0.1 * 3, 0.3, 1 / 3, 1.0, 0.0, r.uniform(-1, 2)]),
    lambda r: r.choice([1e17, 1.0, -1e17, 3.0, 1e-170, 1e170]),
    lambda r: r.choice([Fraction(1, 3), 1, 1 + Fraction(1, 10**20)]),
]
# For each kind, leaves and then forms. S, V and M stand for parts, T for the step, and # for a new index.
GRAMMAR = {
    "S": (
        "a[T] | T | 1 | 0.5 | 2 | dim | k[T] | w[1, T] | u[1] | x[T][dim] | g[T][k[T]] | w[k[T], T] | A[1, dim]",
        "dot(V, V) | dot(V, V) | norm(V) | norm(V)^2 | norm(V, 1) | norm(V, inf) | norm(V, 3) | norm(V, a[T]) | "
        "(S + S) | (S - S) | S*S | S/(S) | trace(M) | if(S <= S, S, S) | if(V = V, S, S) | if(V != V, 1, 0) | "
        "sum(#=1..dim, g[T][#]*S) | max(#=1..m, w[#, T] - S) | min(#=1..dim, x[T][#]/#) | prod(#=1..m, w[#, T]) | "
        "sum(#=1..T, dot(g[#], x[#-1] - u)) | sum(#=1..m, norm(y[#, T] - V)) | sum(#=1..T, dot(g[#], V)) | "
        "sum(#=1..dim, max(#b=1..dim, B[T][#, #b]*u[#b] + #)) | if(forall(#=1..dim, x[T][#] > 0), S, S) | "
        "sum(#=1..m, sum(#b=1..T, w[#, #b])^2) | det(M) | dot(vector(#, 1/g[T][#]), 0) | sum(#=1..n, a[#]*S)",
    ),
    "V": (
        "x[T] | x[T-1] | g[T] | u | x[0] | y[m, T] | v[T] | v[T]",
        "(V + V) | (V - V) | S*V | V*(S) | V/(S) | (-V) | M*V | vector(#, g[T][#]*S + #) | vector(#, S) | "
        "vector(#, sqrt(sum(#b=1..T, g[#b][#]^2))) | if(S < S, V, V) | sum(#=1..T, a[#]*g[#]) | grad(F, V) | "
        "sum(#=1..m, w[#, T]*y[#, T]) | sum(#=1..T, 0.5^(T-#)*g[#]) | sum(#=max(1, T-1)..T, x[#]) | "
        "sum(#=1..T, B[T]*B[#]*u) | vector(#, x[T][dim + 1 - #]) | sum(#=1..2, x[#]) | sum(#=1..T, u - u)",
    ),
    "M": (
        "A | B[T] | identity",
        "(M + M) | (M*M) | (S*M) | outer(V, V) | transpose(M) | (M)^2 | sum(#=1..T, outer(g[#], x[#])) | inverse(A)",
    ),
}
DEFINITIONS = [
    "0.9*v[t-1] + 0.1*g[t]",
    "v[t-1] - a[t]*(v[t-1] - u)",
    "v[t-1] - A*v[t-1]",
    "v[t-1] - vector(c, g[t][c]/a[t])",
    "vector(c, max(v[t-1][c], g[t][c]))",
    "sum(c=1..m, y[c, t])/m",
    "z[1, t]*u",
]
AGREEING = {Outcome.SATISFIED: Finding.SATISFIED, Outcome.VIOLATED: Finding.VIOLATED}


def expression(r, kind, depth):
    form = r.choice(GRAMMAR[kind][depth > 0 and r.random() < 0.8].split(" | ")).replace("#", f"i{depth}")
    return "".join(expression(r, c, depth - 1) if c in GRAMMAR else c for c in form)


def case(seed):
    r = random.Random(seed)
    sizes = {"d": r.randint(1, 3), "m": r.randint(1, 3), "n": r.randint(1, 6)}
    sizes["N"], cells = sizes["n"] + 1, r.choices(CELLS, [4, 4, 3, 3, 1, 1], k=2)
    data = {}
    for name, (_, axes) in VARIABLES.items():
        cell, shape = CELLS[1] if name == "k" else r.choice(cells), [sizes[axis] for axis in axes]
        data[name] = np.array([cell(r) for _ in range(np.prod(shape))]).reshape(shape)
    kind = r.choice("SSSSVVM")
    left = expression(r, kind, 2)
    right = r.choice([left, f"{left} + 1e17*{left} - 1e17*{left}", *(expression(r, kind, 1) for _ in range(4))])
    show = f"{left} {r.choice(['=', '!=', *['<=', '>=', '<'] * (kind != 'V')])} {right}"
    if kind == "S" and r.random() < 0.3:
        show = f"forall(p=1..dim, x[T][p] + {show})"
    show = r.choice([show.replace("T", "n"), f"forall(t=1..n, {show.replace('T', 't')})"])
    let = ["F(q) = norm(q - u)^2 + norm(q, 1)", "v[0] = u", f"v[t=1..n] = {r.choice(DEFINITIONS)}"]
    let.append("z[c=1..m, t=1..n] = w[c, t] + c")
    variables = {"n": "int", "m": "int", **{name: declared for name, (declared, _) in VARIABLES.items()}}
    return Draft("c", show, Context(variables), Context(let=tuple(let)), file="c.toml"), data


def disagreements(seed, seen):
    """The judge reads a prefix by itself, without later elements; and wants a value for all of a definition."""
    draft, data = case(seed)
    claim = check(draft, {})
    scan = Scan(bind_shapes(claim, from_arrays(data, list(data))), lambda share: None)
    for outcome, agreeing in AGREEING.items():
        for step in scan.tracks[0].steps[outcome].tolist():
            (reading,) = judge(claim.statement, Witnesses(scan, 0)._input(step), tries=1)
            is_cut = "no element" in reading.cause and step < scan.binding.steps[-1]
            is_excused = (
                is_cut
                or reading.finding is Finding.UNSETTLED
                or (reading.cause and not reading.at and "v[" in draft.show)
            )
            seen[outcome] += reading.finding is agreeing
            if reading.finding is not agreeing and not is_excused:
                yield seed, draft.show, step, outcome, reading


@pytest.mark.parametrize("block", [2, 1000])
def test_the_judge_agrees_on_each_prefix(monkeypatch, block):
    monkeypatch.setattr(floats, "_BLOCK", block)
    seen = Counter()
    assert [found for seed in range(block, block + 40) for found in disagreements(seed, seen)] == []
    assert min(seen[outcome] for outcome in AGREEING) > 25


def test_floats_without_an_allowance_would_be_found_out(monkeypatch):
    def unallowed(self, value, error=0, denominator=0):
        return allowances.Blurred(value, abs(value), 0 * (value + error))

    monkeypatch.setattr(allowances.Rules, "blurred", unallowed)
    assert any(any(disagreements(seed, Counter())) for seed in range(100))
