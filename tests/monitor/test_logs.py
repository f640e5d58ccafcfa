"""Claims on a program's own numbers."""

import json
from fractions import Fraction
from math import sqrt

import numpy as np
import pytest

from lemmacheck import InputError, InputWarning, check
from lemmacheck.files.columns import from_log

SEQUENCE = {"n": "int", "a": "real[1..n]"}
POSITIVE = ["forall(i=1..n, a[i] >= 0)"]
STEPS = {"n": "int", "x": "real[0..n]", "g": "real[1..n]"}


def summary(result):
    return result.verdict, result.worst.outcome, result.worst.row


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("0.30 0.30 0.40", ("held", "satisfied", None)),
        ("0.30 0.90 0.10", ("refuted", "violated", 2)),
        ("0.30 0.90 -5.00", ("refuted", "violated", 2)),
        ("0.30 -0.10 5.00", ("undecided", "hypotheses-broken", 2)),
        ("0.34 0.34 0.33", ("undecided", "within-rounding", 3)),
        ("0.340 0.340 0.330", ("refuted", "violated", 3)),
        ("1/3 1/3 101/300", ("refuted", "violated", 3)),
    ],
)
def test_a_violation_is_kept_apart_from_hypotheses_and_rounding(on, cells, expected):
    result = on("\n".join(["a", *cells.split()]), "sum(i=1..n, a[i]) <= 1", given=POSITIVE)
    assert summary(result) == expected
    assert (result.worst.witness is not None) == (result.verdict == "refuted")


def test_a_prefix_may_fail_where_the_whole_holds(on):
    result = on("a\n1\n5\n-9", "sum(i=1..n, a[i]) <= 2")
    assert result.worst.witness.input == {"n": 2, "a": (1, 5)}
    assert (result.worst.trace.left, result.worst.trace.first_violation) == ((1, 6, -3), 2)
    assert "n = 2 (line 3)" in result.worst.remark


def test_prefixes_that_are_too_short_are_passed_over(on):
    result = on("a\n9\n1\n2", "sum(i=1..n, a[i]) <= 6*n", given=["n >= 2"])
    assert (result.verdict, result.tightness, result.tightest.input["n"]) == ("held", 10 / 12, 2)


@pytest.mark.parametrize(("bound", "expected"), [("1", "held"), ("0.5", "suspect")])
def test_an_update_rule_holds_only_to_within_rounding(on, bound, expected):
    rule = ["forall(t=1..n, x[t] = x[t-1] - g[t]/3)"]
    result = on("x,g\n1.000,\n0.667,1.000\n0.333,1.000", f"forall(t=1..n, x[t] <= {bound})", STEPS, given=rule)
    assert result.verdict == expected
    assert "only to within rounding" in result.worst.remark


@pytest.mark.parametrize(
    ("log", "show", "expected"),
    [
        ("a\n0.000\n3.000", "sum(i=1..n, sqrt(a[i]^2)) <= 1", ("refuted", "violated", 2)),
        ("a\n0.500\n0.000", "1/a[n] > 0", ("undecided", "within-rounding", 2)),
        ("a\n0.500\n-1.000", "sqrt(a[n]) >= 0", ("undefined", "undefined", 2)),
        ("a\n2\n3", "sqrt(a[n])^2 <= a[n]", ("held", "satisfied", None)),
        ("a\n2\n3", "sqrt(a[n])^2 < a[n]", ("undecided", "unsettled", 1)),
        ("a\n5\n3", "a[n] <= a[2]", ("undefined", "undefined", 1)),
        ("a\n2\n3", "a[n] <= O(1)", ("undecided", "satisfied", None)),
        ("a\n0.1\n0.30000000000000004", "a[n] <= 3*a[1]", ("undecided", "within-rounding", 2)),
    ],
)
def test_zeros_ties_and_missing_values(on, log, show, expected):
    assert summary(on(log, show)) == expected


def test_a_forall_is_plotted_along_its_index(on):
    trace = on("a\n1\n7\n2", "forall(i=1..n, a[i] <= 3)").worst.trace
    assert (trace.index, trace.left, trace.right, trace.first_violation) == ("i", (1, 7, 2), (3, 3, 3), 2)


def test_scalars_come_from_a_constant_column_or_from_the_claim(on):
    variables = {**SEQUENCE, "eta": "real", "G": "real"}
    result = on("a;η;note\n1;0,5;first\n8;;second", "eta*a[n] <= G", variables, given=["G = 2 + 1"])
    assert result.worst.witness.input == {"n": 2, "a": (1, 8), "eta": Fraction(1, 2), "G": 3}


@pytest.mark.parametrize(
    "log",
    [
        "x,g\n1,\n2,1\n4,2",
        "Run 7, seed 3\n\nwhen,x[t],g[t]\n1 May,1,nan\n2 May,2,1\n3 May,4,2\n",
        pytest.param("# an option\n" * 80 + 'x,g,note\n1,,"two\nlines"\n2,1,\n4,2,', id="preamble"),
        "# written by hand\n# x g\n1 -\n2 1\n4 2",
        ",g,x\r\n0,,1\r\n1,1,2\r\n\r\n2,2,4\r\n".encode("utf-16"),
        {"x": np.array([1, 2, 4]), "g": [1.0, Fraction(2)]},
    ],
)
def test_sequences_that_start_at_different_indices(on, log):
    assert on(log, "x[n] - x[0] + g[1] <= 3", STEPS).worst.witness.input == {"n": 2, "x": (1, 2, 4), "g": (1, 2)}


def test_rows_that_are_numbered_otherwise_are_remarked_on(on):
    with pytest.warns(InputWarning, match="line 2: `step` is 10, but .* index 1"):
        on("step,a\n10,1\n20,2", "a[n] > 0")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("b,aa\n1,2", "needs a column `a`\n    Did you mean `aa`"),
        ("a\n1", "needs a column `c`"),
        ("a,c\n1,1\nNaN,1", "line 3: `NaN` in column `a` is not a number"),
        ("a,c\n1,1\n2", "line 3: 1 cell"),
        ("a,c\n1,1\n2,5,1", "line 3: 3 cell"),
        ("a,c\n1,1\n2,2", "one value of `c`, but it changes at line 3"),
        ("a,c\n1,1\na,c\n1,1", "line 3: the headings come again"),
        ("a,c,a\n1,1,1", "two columns are named `a`"),
        ("a,c\n", "no rows"),
        ('a,c,note\n1,1,"left open\n2,1,"closed"', "line 2: not valid CSV"),
        ("1,2\n3,4", "no names"),
        ({"a": [1, np.inf], "c": 1}, "`a`, position 1: `inf`"),
        ({"a": np.ones((2, 2)), "c": 1}, "a flat list"),
        ({"a": [], "c": 1}, "no numbers"),
    ],
)
def test_bad_data_is_explained(on, data, message):
    with pytest.raises(InputError, match=message):
        on(data, "a[n] <= c", {**SEQUENCE, "c": "real"})


@pytest.mark.parametrize(
    ("cells", "roundings"),
    [
        ("0.125 12.500", [5e-4, 5e-4]),
        ("0.123457 123.457 2", [5e-7, 5e-4, 5e-6]),
        ("1.50e-08 2.25e+03", [5e-11, 5]),
        ("3 40", [0, 0]),
    ],
)
def test_the_rounding_follows_the_format_of_the_column(tmp_path, cells, roundings):
    (tmp_path / "run.csv").write_text("\n".join(["a", *cells.split()]))
    assert [float(cell.rounding) for cell in from_log(tmp_path / "run.csv", ["a"]).columns["a"]] == roundings


def test_an_inequality_is_checked_on_each_row():
    t = np.arange(1, 6)
    (result,) = check("gap <= c/sqrt(t)", data={"t": t, "gap": 1 / np.log(1 + t), "c": 1.5})
    assert (result.verdict, result.tightness) == ("held", pytest.approx(sqrt(1) / np.log(2) / 1.5))
    (result,) = check("gap <= c/t", given="c = 2", data={"t": t, "gap": 1 / np.log(1 + t)})
    assert summary(result) == ("refuted", "violated", 3)


def test_the_command_writes_json_a_page_and_a_certificate(lemmacheck, write_claims, tmp_path):
    claim = {"id": "bounded", "vars": {**SEQUENCE, "G": "real"}, "show": "a[n] <= G", "expect": "proved"}
    write_claims(tmp_path / "a.toml", claim, {"id": "other", "show": "x^2 >= 0"})
    (tmp_path / "run.csv").write_text("a\n0.25\n1.75\n0.50\n")
    command = "check", "a.toml", "--data", "run.csv"
    run = lemmacheck(*command, "--given", "G = 1", "--json", "--html", "page.html", "--certificates", "found")
    (found,) = json.loads(run.stdout)["claims"]
    assert (run.returncode, found["verdict"], found["tightness"]) == (1, "refuted", 1.75)
    assert found.keys() >= {"id", "where", "repairs", "witness", "tightest", "rests_on"}
    assert found["links"][0]["data"] == {"outcome": "violated", "row": 2, "counts": {"satisfied": 2, "violated": 1}}
    assert "were not checked: other" in run.stderr
    assert "<svg" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert lemmacheck("recheck", "found").stdout.startswith("confirmed bounded")
    assert lemmacheck(*command, "--given", "G = 2").returncode == 0
    assert lemmacheck(*command, "--given", "H = 2").returncode == 2
