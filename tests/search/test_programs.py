"""The search by semidefinite programs: alone, so that no other method finds the input first; and then in an audit."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from lemmacheck.audit.verdict import audit_claim
from lemmacheck.files.papers import gather
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.objects import Expression, FunctionTable, Hull
from lemmacheck.language.values import input_json
from lemmacheck.language.witnesses import read_input
from lemmacheck.results import Budget
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.meter import Meter
from lemmacheck.search.programs.method import Programs
from lemmacheck.search.programs.worst import counterexample
from lemmacheck.trusted.judge.judge import judge

METHODS = Path(__file__).parents[2] / "benchmarks/search/claims/methods/first.toml"

OBJECTS = {"f": "function", "x0": "vector", "xs": "vector"}
CONVEX = ["convex(f)", "smooth(f, L)", "minimises(xs, f)"]
DESCENT = ["x[0] = x0", "x[t=1..T] = x[t-1] - eta*grad(f, x[t-1])"]
SYMBOLIC = {"T": "int", "L": "real", "eta": "real", **OBJECTS}
RATE = "f(x[T]) - f(xs) <= L*norm(x0 - xs)^2/(4*T*L*eta + 2)"


def claim(vars, given, let, show):
    return check(Draft("claim", show, Context(vars=vars, given=tuple(given), let=tuple(let))), {})


def searched(claim, work=1.0):
    programs = Programs(hunt := Hunt(claim.statement, 0, Meter(work)))
    for _ in programs.steps():
        if hunt.meter.left < 0:
            break
    programs.finish()
    return programs


def witness(claim):
    """As a file would give it back, and confirmed again."""
    found = searched(claim).hunt.ledger.records[0].violation
    input = read_input("witness", claim.statement, json.loads(json.dumps(input_json(found.input))))
    assert judge(claim.statement, input)[0].finding == "violated"
    return input


@pytest.fixture(scope="module")
def methods():
    return {each.id: each for each in gather([str(METHODS)], [])[0]}


@pytest.mark.parametrize(
    ("id", "dim", "forms"),
    [
        ("heavy-ball", 2, {"f": FunctionTable}),
        ("frank-wolfe", 5, {"f": FunctionTable, "K": Hull}),
        ("inexact-absolute", 1, {"f": Expression}),
        ("fista", 1, {"f": Expression, "h": Expression}),  # no table lists its irrational points
        ("line-search-convex", 4, {"f": FunctionTable}),
        ("forward-backward", 2, {}),
        ("sgd-two-steps", 2, {}),
    ],
)
def test_a_bound_just_below_the_worst_case_is_refuted_and_one_just_above_is_neared(methods, id, dim, forms):
    input = witness(methods[f"{id}-below"])
    assert input["dim"] <= dim
    assert all(isinstance(input[name], form) for name, form in forms.items())
    record = searched(methods[f"{id}-above"]).hunt.ledger.records[0]
    assert record.violation is None
    assert 0.98 < record.tightest.reading.ratio < 1


@pytest.mark.parametrize(("L", "R"), [(1, 1), (1000, 50), (Fraction(1, 1000), 1)])
def test_the_worst_case_of_gradient_descent_is_a_huber_function_in_any_units(L, R):
    let = ["T = 5", f"L = {L}", "eta = 1/L", *DESCENT]
    input = witness(claim(OBJECTS, [*CONVEX, f"norm(x0 - xs) <= {R}"], let, f"f(x[T]) - f(xs) <= 0.99*L*{R}^2/22"))
    assert input["f"].formula.count("max") == 2


def test_a_bound_that_fails_only_for_long_steps():
    input = witness(claim(SYMBOLIC, ["T >= 1", "L > 0", "0 < eta <= 1.52/L", *CONVEX], DESCENT, RATE))
    assert input["eta"] * input["L"] > Fraction(3, 2)


def test_a_bound_that_fails_only_late_and_the_work_repeats():
    late = claim(SYMBOLIC, ["T >= 1", "L = 1", "eta = 1", *CONVEX], DESCENT, RATE.replace("4*T*L*eta + 2", "4.2*T + 1"))
    assert witness(late)["T"] > 5
    assert searched(late).hunt.meter.spent == searched(late).hunt.meter.spent


def test_a_sequence_of_steps_is_varied():
    vars = {"T": "int", "s": "real[1..T]", **OBJECTS}
    given = ["T >= 2", "forall(t=1..T, 0 < s[t] <= 1.7)", "convex(f)", "smooth(f, 1)", "minimises(xs, f)"]
    let = ["x[0] = x0", "x[t=1..T] = x[t-1] - s[t]*grad(f, x[t-1])"]
    assert (
        max(witness(claim(vars, given, let, RATE.replace("T*L*eta", "sum(t=1..T, s[t])").replace("L*", "")))["s"]) > 1
    )


@pytest.mark.parametrize(
    ("given", "show"),
    [
        (["minimises(xs, f)", "convex(f)"], "forall(t=1..T, f(x[t]) - f(xs) <= norm(x0 - xs)^2/(4*t + 2.1))"),
        (["minimises(xs, f)", "convex(f)"], "max(t=2..T, f(x[t]) - f(xs)) <= norm(x0 - xs)^2/10.1"),
        (["minimises(xs, f)", "convex(f)", "norm(x0 - xs) = 1", "dim >= 3"], "f(x[T]) - f(xs) <= 1/14.1"),
        (["minimises(xs, f)", "convex(f)", "lipschitz(f, 1/10)"], "f(x[T]) - f(xs) <= norm(x0 - xs)/20"),
        (["forall(u: vector, f(u) >= 0)"], "min(t=0..T, norm(grad(f, x[t]))^2) <= 0.36*f(x0)"),
    ],
)
def test_goals_and_hypotheses_that_are_first_put_into_shape(given, show):
    assert witness(claim(OBJECTS, ["smooth(f, 1)", *given], ["T = 3", "eta = 1", *DESCENT], show))


def test_a_counterexample_at_given_values():
    statement = claim(SYMBOLIC, ["T >= 1", "L > 0", "eta > 0", *CONVEX], DESCENT, RATE).statement
    at = {"T": 2, "L": Fraction(2)}
    assert counterexample(statement, 0, at | {"eta": Fraction(1, 2)}) is None
    assert counterexample(statement, 0, at | {"eta": Fraction(9, 10)}).input["eta"] == Fraction(9, 10)


def test_a_monotone_and_lipschitz_table_earns_only_a_remark():
    vars = {"F": "operator", "x0": "vector", "xs": "vector"}
    let = ["x[0] = x0", "x[t=1..4] = x[t-1] - F(x[t-1] - F(x[t-1])/2)/2"]
    given = ["monotone(F)", "lipschitz(F, 1)", "F(xs) = 0"]
    programs = searched(claim(vars, given, let, "norm(F(x[4]))^2 <= 0.45*norm(x0 - xs)^2"))
    assert programs.hunt.ledger.records[0].violation is None
    assert "That is no counterexample" in programs.remarks[0]


def test_polyak_s_step_is_met_exactly():
    given = ["strongly_convex(f, 1/10)", "smooth(f, 1)", "minimises(xs, f)", "norm(grad(f, x0))^2 = f(x0) - f(xs)"]
    show = "norm(x0 - 2*grad(f, x0) - xs)^2 <= {}*norm(x0 - xs)^2"
    assert witness(claim(OBJECTS, given, [], show.format(0.66)))
    assert searched(claim(OBJECTS, given, [], show.format(0.67))).hunt.ledger.admitted


def test_an_audit_settles_a_bound_that_the_other_methods_do_not_near(methods):
    below, above = (audit_claim(methods[f"subgradient-best-{side}"], [], Budget()) for side in ("below", "above"))
    assert (below.verdict, above.verdict) == ("refuted", "proved")
    assert above.tightness == pytest.approx(1 / 1.001, abs=1e-3)


def test_what_is_no_program_costs_next_to_nothing():
    programs = searched(claim({"u": "vector", "s": "real"}, [], [], "exp(s*norm(u)) >= 1 + s*norm(u)"))
    assert programs.hunt.meter.spent < 0.02
    assert programs.hunt.ledger.judged == 0
