"""Claims about vectors and matrices on a program's own arrays."""

import json

import numpy as np
import pytest

from lemmacheck import InputError, InputWarning, check
from lemmacheck.monitor.recorded import exactly
from lemmacheck.report.html import page
from lemmacheck.results import Audit, Budget

RUN = {"T": "int", "s": "real", "x": "vector[0..T]", "g": "vector[0..T-1]", "f": "real[0..T]"}
PATH = {"T": "int", "x": "vector[1..T]"}
RULE = "forall(t=0..T-1, x[t+1] = x[t] - s*g[t])"
DESCENT = "forall(t=0..T-1, f[t+1] <= f[t] - s/2*norm(g[t])^2)"
DISTANCE = "forall(t=0..T-1, norm(x[t+1])^2 = norm(x[t])^2 - 2*s*dot(g[t], x[t]) + s^2*norm(g[t])^2)"
X = [[1, 0], [3, 4], [0, -2]]


def descent(dtype=np.float64, steps=1000, dim=20, s=0.01, flattest=0.1):
    curvatures, s = np.linspace(flattest, 1, dim, dtype=dtype), dtype(s)
    x = [np.random.default_rng(0).normal(size=dim).astype(dtype)]
    for _ in range(steps):
        x.append(x[-1] - s * (curvatures * x[-1]))
    g = curvatures * x
    return {"s": s, "x": np.array(x), "g": g[:-1], "f": (g * x).sum(axis=1) / 2}


def summary(result):
    return result.verdict, result.worst.outcome, result.worst.row


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("run", [{"steps": 200}, {"steps": 500, "dim": 2, "s": 0.9, "flattest": 0.9}], ids=["", "to 0"])
def test_rounding_breaks_neither_an_update_rule_nor_an_identity(on, dtype, run):
    data = descent(dtype, **run)
    for show in (RULE, DISTANCE):
        assert on(data, show, RUN).worst.outcome == "within-rounding"
    result = on(data, DESCENT, RUN, given=[RULE])
    assert result.worst.outcome in ("satisfied", "within-rounding")
    assert "the hypotheses hold only to within rounding" in result.worst.remark


def test_tightness_and_the_plot_are_those_of_the_run(on):
    data = descent()
    result = on(data, DESCENT, RUN, given=[RULE])
    bounds = data["f"][:-1] - 0.005 * (data["g"] ** 2).sum(axis=1)
    assert (result.verdict, result.tightness) == ("held", pytest.approx(max(data["f"][1:] / bounds), rel=1e-12))
    trace = result.worst.trace
    assert (trace.index, trace.right) == ("t", pytest.approx(bounds[list(trace.at)]))


def test_one_wrong_coordinate_is_found_at_its_step(on):
    data = descent()
    data["x"][731, -1] *= 1 + 1e-10  # far below the rounding of the other coordinates
    data["x"][:, 0], data["g"][:, 0] = 1e9 + 0.1, 0
    result = on(data, RULE, RUN)
    assert summary(result) == ("refuted", "violated", 732)
    assert (result.worst.witness.input["T"], result.worst.witness.reading.at) == (731, (("t", 730),))
    assert result.worst.trace.first_violation == 730
    assumed = on(data, "norm(x[T]) >= 0", RUN, given=[RULE])
    assert summary(assumed) == ("undecided", "hypotheses-broken", 732)
    assert "s*g[t]), at t = 730" in assumed.worst.remark


def test_a_short_run_too_is_shown_where_it_fails_beyond_rounding(on):
    data = descent(steps=9, dim=2)
    data["x"][7] *= 2
    assert on(data, RULE, RUN).worst.witness.reading.at == (("t", 6),)


def test_a_violation_under_a_rounded_rule_is_suspect(on):
    data = descent()
    data["f"][731] *= 1.1
    assert summary(on(data, DESCENT, RUN, given=[RULE])) == ("suspect", "violated", 732)
    assert summary(on(data, DESCENT, RUN)) == ("refuted", "violated", 732)


@pytest.mark.parametrize(
    ("form", "value"),
    [
        ("dot(x[T], u)", 11),
        ("norm(x[T]) + norm(x[T], 1) + norm(x[T], inf)", 16),
        ("norm(x[T], 3)^3", 91),
        ("x[T][2] + A[1, 2]", 5),
        ("sum(j=1..dim, j*x[T][j])", 11),
        ("norm(vector(j, x[T][j]*u[j]), 1)", 11),
        ("norm(m[T], 1)", 7.5),
        ("F(x[T]) + dot(grad(F, x[T]), u)", 91 + 123),
        ("dot(x[T], A*x[T])", 74),
        ("trace(A*outer(x[T], u))", 32),
        ("trace(transpose(A)*A^2)*T", 56),
        ("3*dot(x[T], inverse(A)*x[T])", 26),
        ("eigmax(outer(x[T], x[T])) + eigmin(A) + norm(A) + det(A)", 32),
        ("if(outer(x[T], x[T]) <= 9*identity, 0, 1)", 1),
        ("if(x[T] = u + vector(j, 2), 1, 0)", 1),
        ("sum(i=1..n, w[i, T]*y[i, T][1])", 2 * 3 + 5 * 6),
        ("z[2, T]", 9),
        ("k[T]*x[T][k[T]]", 8),
    ],
)
def test_each_form_has_its_value(on, form, value):
    """Each is largest at the second step."""
    variables = {**PATH, "n": "int", "u": "vector", "A": "matrix", "k": "int[1..T]"}
    variables |= {"w": "real[1..n, 1..T]", "y": "vector[1..n, 1..T]"}
    data = {"x": X[:2], "u": [1, 2], "A": [[2, 1], [1, 2]], "k": [1, 2], "w": [[1, 2], [4, 5]]}
    data["y"] = [X[:2], 2 * np.array(X[:2])]
    let = ["m[0] = 0", "m[t=1..T] = m[t-1]/2 + x[t]", "F(v) = sum(j=1..dim, v[j]^3)"]
    let += ["z[i=1..n, t=1..T] = sum(r=1..t, w[i, r])"]
    held, refuted = (on(data, f"{form} <= {value + d}", variables, let=let, given=["T >= 1"]) for d in (0, -1 / 8))
    assert (held.verdict, held.tightness) == ("held", pytest.approx(1))
    assert summary(refuted) == ("refuted", "violated", 2)


@pytest.mark.parametrize(
    ("show", "expected"),
    [
        ("forall(j=1..dim, forall(t=1..T, x[t][j] >= 0))", ("refuted", "violated", 3)),
        ("forall(t=1..T, x[t] != 0)", ("held", "satisfied", None)),
        ("forall(t=1..T, outer(x[t], x[t]) <= 25*identity)", ("held", "satisfied", None)),
        ("forall(t=1..T, outer(x[t], x[t]) < 25*identity)", ("refuted", "violated", 2)),
        ("sum(t=1..T, dot(x[t], x[t] - x[T])) <= 30", ("refuted", "violated", 3)),
        ("vector(j, 1/x[T][j])[1] > 0", ("undefined", "undefined", 1)),
        ("x[T][T] <= 9", ("undefined", "undefined", 3)),
        ("norm(inverse(outer(x[T], x[T]))) > 0", ("undefined", "undefined", 1)),
    ],
)
def test_true_false_and_undefined(on, show, expected):
    assert summary(on({"x": X}, show, PATH)) == expected


def test_a_family_with_time_in_front_is_not_cut_short(on):
    variables, show = {"T": "int", "n": "int", "p": "real[1..T, 1..n]"}, "forall(t=1..T, sum(i=1..n, p[t, i]) = 6)"
    assert on({"p": [[1, 2, 3], [2, 2, 2]]}, show, variables).verdict == "held"
    result = on({"p": [[1, 2, 3], [2, 2, 3]]}, show, variables)
    assert (result.verdict, result.worst.witness.reading.at) == ("refuted", (("t", 2),))


def test_a_matrix_of_floats_is_symmetric_as_far_as_it_says(on):
    A = np.array([[2.5, 0.3], [0.3, 1.5]])
    assert on({"A": A}, "eigmin(A) >= 2", {"A": "matrix"}).verdict == "refuted"
    A[0, 1] = 0.1 * 3
    assert on({"A": A}, "A <= 3*identity", {"A": "matrix"}).worst.outcome == "within-rounding"


def test_a_claim_without_sequences_is_checked_on_each_row(on):
    variables = {"u": "vector", "v": "vector", "c": "real"}
    result = on({"u": X, "v": [1, 1], "c": [1, 7, -3]}, "dot(u, v) <= c", variables)
    assert (summary(result), result.worst.witness.input["u"]) == (("refuted", "violated", 3), (0, -2))
    assert on({"u": X[1], "v": [1, 1], "c": 14}, "dot(u, v) <= c", variables).tightness == 0.5


def test_floats_alone_follow_a_gradient_and_a_recurrence(on, monkeypatch):
    monkeypatch.setattr(exactly, "MAX_OPERATIONS", 500)
    let = ["F(u) = sum(j=1..dim, log(1 + u[j]^2))/2", "m[0] = 0", "m[t=1..T] = m[t-1]/2 + grad(F, x[t])"]
    assert on(descent(steps=50), "forall(t=1..T, norm(m[t], inf) <= 1)", RUN, let=let).verdict == "held"


def test_the_judge_gives_up_on_too_many_ties(on, monkeypatch):
    data, show = descent(steps=50), "forall(t=0..T-1, dot(x[t], g[t]) = dot(g[t], x[t]))"
    assert on(data, show, RUN).verdict == "held"
    monkeypatch.setattr(exactly, "MAX_OPERATIONS", 1000)
    assert summary(on(data, show, RUN))[:2] == ("undecided", "unsettled")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"g": np.ones((3, 2))}, r"needs 2 element\(s\), 0..T - 1, of `g`, which is 3 × 2\n    T = 2 by `x`"),
        ({"g": np.ones((2, 3))}, r"needs 2 coordinate\(s\) of `g`, which is 2 × 3\n    dim = 2 by `x`"),
        ({"g": [1, 2]}, r"needs `g` to be \(0..T - 1\) × dim, and finds 2"),
        ({"f": X}, "needs `f` to be"),
        ({"s": X}, "one number or a flat list for `s`"),
        ({"T": 3}, "finds T = 3 in the data, but T = 2 by `x`"),
        ({"x": np.ones((3, 0))}, "no numbers in `x`"),
        ({"g": [[1, 2], [np.nan, 4]]}, "`g`, position 1, 0: `nan` is not a finite number"),
        ({"g": [[1, None], [3, 4]]}, "`g`, position 0, 1: `None`"),
        ({"x": np.ones((3, 100_001)), "g": np.ones((2, 100_001))}, "limit for vectors is 1 to 100,000"),
    ],
)
def test_shapes_that_disagree_are_explained(on, change, message):
    with pytest.raises(InputError, match=message):
        on({"x": X, "g": X[1:], "f": [1, 2, 3], "s": 1} | change, RULE, RUN)


@pytest.mark.parametrize(
    ("show", "more", "message"),
    [
        ("h(x[T]) <= 1", {"vars": {**PATH, "h": "function"}}, r"function `h`.*\n.*h\(x\[t\]\) as a sequence of reals"),
        ("norm(F(x[T])) <= 1", {"vars": {**PATH, "F": "operator"}}, "operator `F`"),
        ("x[T] in K", {"vars": {**PATH, "K": "set"}}, "set `K`"),
        ("E(norm(x[T])) <= 1", {"vars": {**PATH, "x": "random vector[1..T]"}}, "One run is one path"),
        ("prox(h, x[T], 1) = 0", {"vars": PATH, "let": ["h(u) = norm(u, 1)"]}, "`prox`, which is not checked"),
        ("x[T] = 0", {"vars": PATH, "given": ["forall(u: vector, dot(u, x[1]) = 0)"]}, "over all vectors"),
        ("det(outer(x[T], x[T])) = 0", {"vars": PATH}, "limit for `det` on matrices is 1 to 40"),
        ("x[T] = u", {"vars": {**PATH, "u": "vector"}}, "needs a column `u`"),
    ],
)
def test_what_data_cannot_settle_is_refused(on, show, more, message):
    with pytest.raises(InputError, match=message):
        on({"x": np.ones((2, 41))}, show, **more)


def test_a_log_keeps_its_columns_and_has_no_vectors(on, tmp_path):
    log = "norm,dim,E,if,k\n1,2,3,4,1\n5,2,3,4,2\n"
    variables = dict.fromkeys(["norm", "dim", "E", "if"], "real")
    assert summary(on(log, "norm + dim <= E + if - 1", variables)) == ("refuted", "violated", 2)
    for show in ("norm + dim <= E + if - 1", "norm[t] + dim[t] <= E[t] + if[t] - 1"):
        assert summary(check(show, data=tmp_path / "run.csv")[0]) == ("refuted", "violated", 2)
    counted = {"n": "int", "k": "int[1..n]"}
    assert summary(on(log, "sum(t=1..n, if(k[t] > 1, k[t], 0)) <= 1", counted)) == ("refuted", "violated", 2)
    assert summary(on(log, "norm(vector(j, k[n]))^2 <= 7", counted)) == ("refuted", "violated", 2)
    with pytest.raises(InputError, match=r"numpy.savez\('run.npz', x=x\)"):
        on("x\n1", "norm(x[T]) <= 1", PATH)


@pytest.mark.parametrize("g", [[[-2, -4], [3, 6]], [[-2, -4], [3, 6], [9, 9]]])
def test_shapes_settle_the_kinds_of_a_typed_claim(g):
    rule = "x[t+1] = x[t] - s*g[t]"
    assert check(rule, data={"x": X, "g": g, "s": 1})[0].verdict == "held"
    (result,) = check(rule, data={"w": X, "g": g, "s": 2}, columns={"x": "w"})
    assert (result.verdict, result.worst.witness.input["t"]) == ("refuted", 1)
    assert "x is a sequence of vectors, x[1..t + 1]" in result.guessed


def test_a_typed_claim_may_read_a_fixed_element_and_give_its_bounds():
    (result,) = check("norm(x[t]) <= 4*norm(x[0])", data={"x": X})
    assert (summary(result), result.worst.witness.input["t"]) == (("refuted", "violated", 2), 1)
    data, show = {"x": X, "g": X[1:]}, "forall(t=1..T, x[t] = g[t])"
    with pytest.raises(InputError, match=r"--given 'x: vector\[0..T\]'"):
        check(show, data=data)
    assert check(show, given="x: vector[0..T]", data=data)[0].verdict == "held"
    assert check("x[t] = g[t]", given="x: vector[0..t]", data=data)[0].verdict == "held"
    with pytest.raises(InputError, match="One run is one path"):
        check("E(norm(x[t])) <= 4", data=data)
    with pytest.raises(InputError, match=r"write forall\(j="):
        check("x[t][j] <= 4", data=data)


def test_one_array_needs_no_name(on, tmp_path):
    np.save(file := tmp_path / "iterates.npy", X)
    for data in (file, X, np.array(X)):
        assert summary(on(data, "norm(x[T]) <= R", {**PATH, "R": "real"}, given=["R = 4"])) == (
            "refuted",
            "violated",
            2,
        )
    with pytest.raises(InputError, match=r"without a name.*\n.*f=f, g=g, x=x"):
        on(file, RULE, RUN)


def test_among_other_claims_one_about_a_function_is_passed_over(write_claims, tmp_path):
    own = {"id": "own", "vars": PATH, "show": "norm(x[T]) <= 5"}
    file = write_claims(tmp_path / "a.toml", own, {"id": "other", "vars": {"f": "function"}, "show": "convex(f)"})
    with pytest.warns(InputWarning, match='"other" has the function `f`.*not checked'):
        (result,) = check(file, data={"iterates": X}, columns={"x": "iterates"})
    assert (result.id, result.verdict, result.tightness) == ("own", "held", 1)


@pytest.mark.parametrize("dim", [2, 120])
def test_a_report_shows_a_run_of_any_size(on, dim):
    data = {"x": descent(steps=100, dim=dim)["x"][::-1]}
    result = on(data, "norm(m[T]) <= 10^6", PATH, let=["m[0] = 0", "m[t=1..T] = m[t-1] + x[t]"])
    assert "<svg" in page(Audit("A run", (result,), Budget(), ("check",)))


def test_the_command_writes_json_a_page_and_a_certificate(lemmacheck, write_claims, tmp_path):
    write_claims(tmp_path / "a.toml", {"id": "rule", "vars": RUN, "show": RULE})
    data = descent(steps=60, dim=10)
    data["x"][55] *= 2
    np.savez(tmp_path / "run.npz", w=data.pop("x"), **data)
    outputs = "--json", "--html", "page.html", "--certificates", "found"
    run = lemmacheck("check", "a.toml", "--data", "run.npz", "--column", "x=w", *outputs)
    (found,) = json.loads(run.stdout)["claims"]
    assert (run.returncode, found["links"][0]["data"]["row"], np.shape(found["witness"]["x"])) == (1, 56, (56, 10))
    assert "<svg" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert lemmacheck("recheck", "found").stdout.startswith("confirmed rule is refuted: t = 54")
