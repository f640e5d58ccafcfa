"""The work on a long log, counted in the terms and instances that the judge is asked for."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

from lemmacheck import check
from lemmacheck.files.papers import assuming
from lemmacheck.monitor.logs import bound
from lemmacheck.monitor.recorded import exactly, grades

ROWS = 40_000
UNIFORM = np.random.default_rng(0).uniform(0.1, 1, ROWS)
AVERAGE = "sum(i=1..t, 0.1*0.9^(t-i)*a[i])"


@pytest.fixture
def work(monkeypatch):
    work, spend, at = [], exactly._Frugal._spend, exactly.Reader.at
    monkeypatch.setattr(exactly._Frugal, "_spend", lambda self, terms: (spend(self, terms), work.append(terms)))
    monkeypatch.setattr(exactly.Reader, "at", lambda *arguments: (work.append(1), at(*arguments))[1])
    monkeypatch.setattr("lemmacheck.monitor.recorded.witnesses._LONG", 100)
    return work


@pytest.mark.parametrize(
    ("show", "let"),
    [
        ("sum(i=1..n, a[i]/sqrt(sum(j=1..i, a[j]))) <= 2*sqrt(sum(i=1..n, a[i]))", []),
        ("sum(i=1..n, a[i]/n) <= 1", []),
        ("forall(t=10..n, sum(i=t-9..t, a[i]) <= 10)", []),
        ("forall(t=1..n, min(i=max(1, t-99)..t, a[i]) >= 0.1)", []),
        ("forall(t=3..n, sum(i=t-2..t, (a[i] - a[t])^2) <= 2)", []),
        (f"forall(t=1..n, {AVERAGE}/(1 - 0.9^t) <= 1)", []),
        ("sum(i=1..n, exp(-(n-i)/10)*a[i]) <= 11", []),
        ("sum(k=0..n-1, 0.5^k*a[n-k]) <= 2", []),
        ("m[n] <= 1", [f"m[t=1..n] = {AVERAGE}"]),
        (
            "m[n] <= top[n]",
            ["m[0] = 0", "m[t=1..n] = 0.9*m[t-1] + 0.1*a[t]", "top[0] = 1", "top[t=1..n] = max(top[t-1], m[t])"],
        ),
    ],
)
def test_floats_settle_sums_windows_and_weights(on, work, show, let):
    result = on({"a": UNIFORM}, show, let=let)
    assert (result.verdict, result.worst.counts) == ("held", {"satisfied": ROWS})
    assert sum(work) < 3000


@pytest.mark.parametrize("show", ["a = b", "a - b <= 0", "a + 0.25 = c", "floor(4*(c - a)) = 1"])
def test_ties_between_short_decimals_need_no_judge(tmp_path, work, show):
    log = tmp_path / "run.csv"
    np.savetxt(log, np.round(UNIFORM, 5)[:, None] + [0, 0, 0.25], "%.5f", ",", header="a,b,c")
    assert check(show, data=log)[0].worst.counts == {"satisfied": ROWS}
    assert sum(work) == 0


def test_cells_of_the_same_text_need_no_judge(tmp_path, work):
    log = tmp_path / "run.csv"
    np.savetxt(log, np.transpose([UNIFORM, np.sort(UNIFORM)[0] + 0 * UNIFORM, UNIFORM]), "%.17g", ",", header="a,b,c")
    assert [check(show, data=log)[0].worst.counts for show in ("a = c", "b <= a")] == [{"satisfied": ROWS}] * 2
    assert sum(work) == 0


@pytest.mark.parametrize(
    ("show", "is_true"),
    [("a[t] = b[t-1]", True), ("a[t] <= b[t]", False), ("a[t] < b[t-1]", False), ("a[t+1] = b[t]", False)],
)
def test_cells_of_the_same_float_may_differ(on, show, is_true):
    low, high = "0.10000000000000001", "0.10000000000000002"
    log = f"a,b\n{low},{low}\n{low},{low}1\n{low}1,{low}\n{low},{high}\n"
    result = on(log, f"forall(t=2..n, {show})", vars={"n": "int", "a": "real[1..n]", "b": "real[1..n]"})
    assert (result.worst.outcome == "satisfied") == is_true


@pytest.mark.parametrize(
    ("show", "let"), [(f"forall(t=1..n, {AVERAGE} <= 1)", []), ("m[n] <= 1", [f"m[t=1..n] = {AVERAGE}"])]
)
def test_a_late_violation_of_weights_is_judged_in_one_pass(on, work, show, let):
    result = on({"a": np.append(UNIFORM[:3000], [50, 0])}, show, let=let)
    assert (result.verdict, result.worst.row, result.worst.witness.input["n"]) == ("refuted", 3001, 3001)
    assert sum(work) < 3 * 3002


def test_what_is_quadratic_is_given_up_early(on, monkeypatch, work):
    monkeypatch.setattr(exactly, "_PATIENCE", 10_000)
    result = on({"a": UNIFORM}, "forall(t=1..n, sum(i=1..t, a[i]/(t - i + 1)^2) <= 2)")
    assert (result.verdict, result.worst.outcome) == ("undecided", "unsettled")
    assert "given up" in result.worst.remark
    assert sum(work) < 3 * ROWS


def test_some_prefixes_are_passed_over_where_each_starts_afresh(on, monkeypatch, work):
    monkeypatch.setattr(grades, "_FREE_TERMS", 0)
    result = on({"a": np.ones(300, dtype=int)}, "sum(i=1..n, 1/(a[i] + n)) <= 1")
    assert (result.verdict, result.effort.sizes, "Only" in result.worst.remark) == ("held", {"n": 300}, True)
    assert sum(work) < 110 * 300


def test_ties_in_float64_are_left_once_one_has_failed(monkeypatch):
    monkeypatch.setattr(grades, "_FEW", 50)
    step = np.arange(1, 1001)
    link = check("lr <= step/300", data={"step": step, "lr": step / 300})[0].worst
    assert (link.outcome, link.row, "not told apart" in link.remark) == ("within-rounding", 1, True)


def test_a_long_example_is_a_tuple_of_its_cells(on):
    cells = on({"a": np.arange(20_000)}, "a[n] <= n").tightest.input["a"]
    assert cells == tuple(map(Fraction, range(20_000))) == pickle.loads(pickle.dumps(cells))
    assert (cells[-2:], 5 in cells, sum(cells[:4]), len(cells + (1,))) == ((19_998, 19_999), True, 6, 20_001)  # noqa: RUF005


def test_progress_rises_to_the_end(tmp_path):
    np.savetxt(tmp_path / "run.csv", UNIFORM, header="a")
    shares = []
    (inspection,) = bound(assuming(["a <= 1"], [], [], ["a"]), tmp_path / "run.csv", progress=shares.append)
    read = len(shares)
    inspection.result()
    assert (shares == sorted(shares), 0 < shares[read - 1] < 1, len(shares) > read + 2, shares[-1]) == (
        True,
        True,
        True,
        1,
    )


def test_rare_ties_in_a_running_sum_are_all_judged(on, monkeypatch):
    monkeypatch.setattr(exactly, "_PATIENCE", 0)
    monkeypatch.setattr(exactly, "MAX_TERMS", 0)
    monkeypatch.setattr(grades, "_FREE_TERMS", 0)
    monkeypatch.setattr(grades, "_FEW", 0)
    data = {"a": np.resize([-0.1, *[0.0] * 298, 0.1], 6000)}
    for show in "sum(i=1..n, a[i]) <= 0", "forall(t=1..n, sum(i=1..t, a[i]) <= 0)":
        assert on(data, show).worst.counts == {"satisfied": 6000}


def test_ties_between_integers_need_no_judge(work):
    step = np.arange(ROWS)
    assert check("seen = 32*step", data={"step": step, "seen": 32 * step})[0].worst.counts == {"satisfied": ROWS}
    assert sum(work) == 0
