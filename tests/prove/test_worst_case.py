"""Bounds on methods at fixed parameters: each is proved at or just above its worst case, and not just below."""

import pytest

from lemmacheck.programs.forms import NotLinear
from lemmacheck.programs.program import of_statement
from lemmacheck.programs.solving import solve
from lemmacheck.prove import prover, toolbox
from lemmacheck.prove.methods import worst_case
from lemmacheck.prove.proof import Proof

VARS = {"f": "function", "h": "function", "F": "operator", "K": "set", "x0": "vector", "xs": "vector"}
SMOOTH = ["convex(f)", "smooth(f, 1)", "minimises(xs, f)"]
DESCENT = ["x[0] = x0", "x[t=1..T] = x[t-1] - grad(f, x[t-1])"]
GAP, START = "f(x[T]) - f(xs)", "norm(x0 - xs)^2"

# The claim in a constant c; the least c for which it holds, or a little more; and one for which it fails.
CASES = {
    "gradient descent": (f"{GAP} <= c*{START}", SMOOTH, ["T = 3", *DESCENT], "1/14", "1/14 - 1/10^9"),
    "a long run": (f"{GAP} <= c*{START}", SMOOTH, ["T = 18", *DESCENT], "1/74", "1/74.01"),
    "a strict bound": (f"{GAP} < c", [*SMOOTH, "norm(x0 - xs) <= 1"], ["T = 1", *DESCENT], "1/5", "1/6"),
    "the largest gap": (f"max(t=1..T, f(x[t]) - f(xs)) <= c*{START}", SMOOTH, ["T = 2", *DESCENT], "1/6", "1/7"),
    "the least gradient, with no convexity": (
        "min(t=0..T-1, norm(grad(f, x[t]))^2) <= c*(f(x0) - f(x[T]))",
        ["smooth(f, 1)"],
        ["T = 2", *DESCENT],
        "1",
        "1/2",
    ),
    "an irrational step": (
        "norm(x[T] - xs) <= c*norm(x0 - xs)",
        ["strongly_convex(f, 1/2)", "smooth(f, 1)", "minimises(xs, f)"],
        ["T = 1", "x[0] = x0", "x[t=1..T] = x[t-1] - sqrt(2)*grad(f, x[t-1])"],
        "0.4143",
        "0.4142",
    ),
    "proximal steps": (
        f"{GAP} <= c*{START}",
        ["convex(f)", "minimises(xs, f)"],
        ["T = 2", "x[0] = x0", "x[t=1..T] = prox(f, x[t-1], 1)"],
        "1/8",
        "1/8.01",
    ),
    "a sum of functions": (
        f"S(x1) - S(xs) <= c*{START}",
        ["convex(f)", "smooth(f, 1)", "convex(h)", "minimises(xs, S)"],
        ["S(u) = f(u) + h(u)", "x1 = prox(h, x0 - grad(f, x0), 1)"],
        "0.2501",
        "0.2499",
    ),
    "a resolvent": (
        "norm(resolvent(F, x0, 1) - xs)^2 <= c*norm(x0 - xs)^2",
        ["strongly_monotone(F, 1)", "F(xs) = 0"],
        [],
        "1/4",
        "0.2499",
    ),
    "a step of Frank and Wolfe": (
        "f(lmo(K, grad(f, x0))) - f(xs) <= c",
        ["convex(f)", "smooth(f, 1)", "diameter(K, 1)", "x0 in K", "minimises(xs, f, K)"],
        [],
        "0.51",
        "0.2",
    ),
    "an implicit step": (
        "norm(x0 - xs)^2 <= c*norm(y - xs)^2",
        ["strongly_monotone(F, 1)", "F(xs) = 0", "x0 = y - F(x0)"],
        [],
        "1/4",
        "0.2499",
    ),
}


@pytest.fixture
def with_constant(stated, monkeypatch):
    monkeypatch.setattr(prover, "TOOLBOX", toolbox.Toolbox((worst_case.semidefinite,), toolbox.TOOLBOX.others, (), ()))

    def build(name, c):
        show, given, let, *_ = CASES[name]
        return stated(show, given, [f"c = {c}", *let], {**VARS, "y": "vector"})

    return build


@pytest.mark.parametrize("name", CASES)
def test_a_bound_is_proved_down_to_the_worst_case_and_no_further(with_constant, name):
    true, false = (with_constant(name, c) for c in CASES[name][3:])
    (proof,) = prover.prove(true, true.links)
    assert isinstance(proof, Proof), proof
    assert proof.replayed
    assert not isinstance(prover.prove(false, false.links)[0], Proof)


def test_the_margin_along_the_bound_gives_the_worst_case(stated):
    statement = stated(f"{GAP} <= {START}", SMOOTH, DESCENT, {**VARS, "T": "int"})
    for T in (1, 4, 16):
        program = of_statement(statement, statement.links[0], {"T": T})
        found = solve(program, along=program.reader.value(statement.links[0].right))
        assert 1 - found.margin == pytest.approx(1 / (4 * T + 2), rel=1e-6)


@pytest.mark.parametrize(
    ("show", "cause"),
    [("f(x0)^2 <= 1", "multiplied"), ("f(x0) <= norm(x0)", "unsquared"), ("x0[1] <= norm(x0)^2", r"x0\[1\]")],
)
def test_what_is_not_linear_makes_no_program(stated, show, cause):
    statement = stated(show, SMOOTH, vars=VARS)
    with pytest.raises(NotLinear, match=cause):
        of_statement(statement, statement.links[0])
