"""Floats against the exact judge, on random claims and small logs whose cells are awkward for floats."""

import random
from collections import Counter

import numpy as np
import pytest

from lemmacheck.files.columns import from_log
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.monitor.engine import allowances
from lemmacheck.monitor.recorded import floats
from lemmacheck.monitor.recorded.binding import bind
from lemmacheck.monitor.recorded.scan import Outcome, Scan
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding

CALLS = [(name, len(function.parameters)) for name, function in FUNCTIONS.items() if function.parameters]

CELLS = {
    "counts": lambda r: str(r.randint(-2, 5)),
    "places": lambda r: f"{r.choice([0, 1, 0.5, r.uniform(-1, 3), r.uniform(0, 1)]):.2f}",
    "digits": lambda r: f"{r.uniform(0, 1) * 10 ** r.randint(-4, 2):.6g}",
    "floats": lambda r: repr(r.choice([0.1 * 3, 0.3, 1 / 3, 1.0, 0.0, r.uniform(-1, 2)])),
    "fractions": lambda r: r.choice(["1/3", "2/3", "1", "-1/7", f"{10**20 + 1}/{10**20}", f"{10**20 - 1}/{10**20}"]),
    "nearly whole": lambda r: r.choice(["1", "2", f"{10**20 + 1}/{10**20}", f"{2 * 10**20 - 1}/{10**20}"]),
    "huge": lambda r: str(2**53 + r.randint(-2, 2)),
    "long": lambda r: r.choice(["1.", "2."]) + "0" * 48 + str(r.randint(0, 2)),
    "extreme": lambda r: r.choice(["1e400", "1e-400", "1e308", "-1e308", "1e-310", "1e-160", "0", "1"]),
}
NUMBERS = ["0", "1", "2", "3", "0.5", "0.1", "1/3", "10", "1e17"]
RELATIONS = ["<=", "<=", ">=", "<", ">", "=", "!="]
DEFINITIONS = [
    "0.9*v[t-1] + 0.1*a[t]",
    "a[t]*v[t-1] + b[t]",
    "v[t-1] + (a[t] - v[t-1])/t",
    "max(v[t-1], a[t])",
    "min(a[t], v[t-1], b[t])",
    "max(0.9*v[t-1], abs(a[t]))",
    "sqrt(v[t-1]^2 + a[t]^2)",
    "v[t-1] + 0*log(a[t])",
    "a[t]/n",
    "sum(i=1..t, 0.5^(t-i)*a[i])",
]
REDUCTIONS = [
    "{op}(i=1..{t}, {term})",
    "{op}(i=1..{t}, {term})",
    "{op}(i=2..{t}-1, {term})",
    "{op}(i={t}-2..{t}, {term})",
    "{op}(i=max(1, {t}-4)..{t}, {term})",
    "{op}(i=max({t}-1, 1)..{t}, ({term}) - a[{t}])",
    "{op}(i=1..2, {term})",
    "sum(i=1..{t}, {base}^({t}-i)*({term}))",
    "sum(i=1..{t}-1, (1 - {base})*({term})*{base}^({t}-i-1) - 1/{t})",
    "sum(i=1..{t}, exp(-({t}-i)/10)*({term})/(1 - 0.9^{t}))",
    "sum(i=1..{t}, ({term})/{base}^({t}-i))",
    "sum(k=0..{t}-1, {base}^k*a[{t}-k])",
    "{op}(k=0..1, b[{t}-k])",
    "sum(i=1..{t}, ({term})/({t}-i+1))",
]


def expression(r, leaves, depth=2):
    if depth == 0 or r.random() < 0.25:
        return r.choice(leaves if r.random() < 0.75 else NUMBERS)
    a, b = (expression(r, leaves, depth - 1) for _ in "ab")
    forms = [f"({a} {sign} {b})" for sign in "+-*/+-*"] + [f"max({a}, {b})", f"min({a}, {b})", f"({a})^({b})"]
    forms += [f"({a})^{r.choice(['2', '0', '0.5', '(-1)', '11'])}", f"({a} + 1e17 - 1e17)"]
    name, arity = r.choice(CALLS)
    return f"{name}({', '.join([a, b][:arity])})" if r.random() < 0.3 else r.choice(forms)


def relation(r, leaves):
    left = f"{r.choice(leaves[:2])} {r.choice('+-*')} {expression(r, leaves)}"
    left = r.choice([left, left, r.choice(leaves[:2])])
    return f"{left} {r.choice(RELATIONS)} {expression(r, leaves, r.randint(0, 2))}"


def case(seed):
    """The fields of a claim, and the text of a log."""
    r = random.Random(seed)
    kinds = r.choices(list(CELLS), [4, 4, 3, 3, 1, 1, 1, 1, 1])
    kinds.append(r.choice([kinds[0], kinds[0], "counts", "places"]))
    log = "a,b\n" + "".join(f"{CELLS[kinds[0]](r)},{CELLS[kinds[1]](r)}\n" for _ in range(r.randint(1, 12)))
    if r.random() < 0.35:
        given = [relation(r, ["b", "a"])] * (r.random() < 0.2)
        return {"vars": {"a": "real", "b": "real"}, "show": relation(r, ["a", "b"]), "given": given}, log
    t = r.choice("nt")
    parts = {
        "op": r.choice(["sum", "sum", "max", "min", "prod"]),
        "base": r.choice(["0.9", "0", "(-0.5)", "2", "b[1]"]),
    }
    total = r.choice(REDUCTIONS).format(t=t, term=expression(r, ["a[i]", "b[i]", "i"], 1), **parts)
    let = [f"v[0] = {r.choice(NUMBERS)}", f"v[t=1..n] = {r.choice(DEFINITIONS)}"] * (r.random() < 0.3)
    leaves = [f"v[{t}]" if let else total, total, f"a[{t}]", f"b[{t}]", r.choice([t, "n", f"a[{t}-1]", "a[1]"])]
    show = relation(r, leaves)
    show = f"forall(t={r.choice('1135')}..{r.choice(['n', 'n', 'n-1'])}, {show})" if t == "t" else show
    given = r.choice([[], [], [], ["n >= 3"], ["forall(i=1..n, a[i] >= 0)"], ["sum(i=1..n, b[i]) < 4"]])
    return {"vars": {"n": "int", "a": "real[1..n]", "b": "real[1..n]"}, "show": show, "given": given, "let": let}, log


AGREEING = {
    Outcome.SATISFIED: {Finding.SATISFIED, Finding.UNSETTLED},
    Outcome.VIOLATED: {Finding.VIOLATED, Finding.UNSETTLED},
}


def disagreements(seed, path, seen):
    """The judge reads a prefix by itself, without later elements; and wants a value for unused definitions too."""
    fields, log = case(seed)
    path.write_text(log)
    own = Context(fields["vars"], tuple(fields["given"]), tuple(fields.get("let", ())))
    claim = check(Draft("c", fields["show"], own, file="c.toml"), {})
    scan = Scan(binding := bind(claim, from_log(path, ["a", "b"])), lambda share: None)
    for outcome, agreeing in AGREEING.items():
        for step in np.setdiff1d(scan.tracks[0].steps[outcome], scan.blurred).tolist():
            (reading,) = judge(claim.statement, binding.input(step), tries=2)
            is_cut = "no element" in reading.cause and step < binding.steps[-1]
            seen[outcome] += reading.finding in agreeing
            if reading.finding not in agreeing and not is_cut and not (own.let and reading.cause):
                yield seed, fields, log, step, outcome, reading


@pytest.mark.parametrize("block", [3, 1000])
def test_the_judge_agrees_on_each_row_and_prefix(tmp_path, monkeypatch, block):
    monkeypatch.setattr(floats, "_BLOCK", block)
    seen = Counter()
    assert [found for seed in range(block, block + 70) for found in disagreements(seed, tmp_path / "a.csv", seen)] == []
    assert min(seen[outcome] for outcome in AGREEING) > 50


def test_floats_without_an_allowance_would_be_found_out(tmp_path, monkeypatch):
    def unallowed(self, value, error=0, denominator=0):
        return allowances.Blurred(value, abs(value), 0 * (value + error))

    monkeypatch.setattr(allowances.Rules, "blurred", unallowed)
    assert any(any(disagreements(seed, tmp_path / "a.csv", Counter())) for seed in range(120))
