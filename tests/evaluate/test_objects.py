"""The judge on vectors, matrices, functions, operators, sets and chance."""

import pytest

from lemmacheck.evaluate.rounded import Rounded
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.errors import InputError
from lemmacheck.language.values import input_json
from lemmacheck.language.witnesses import read_input
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.judge import judge

HUBER = "u[1]^2/2 - max(0, u[1] - 1)^2/2 - max(0, -u[1] - 1)^2/2"
STEP = "vector(j, if(u[1] < 0, -1, 3))"
TURN = "vector(j, if(j = 1, -u[2], u[1]))"
HALVES = ["1/2", "1/2"]

PLANE = {
    "u": ("vector", [3, -4]),
    "v": ("vector", [1, 1]),
    "A": ("matrix", [[2, 1], [1, 2]]),
    "B": ("matrix", [[1, 2], [0, 0]]),
    "K": ("set", {"hull": [[0, 0], [2, 0], [0, 2]]}),
    "C": ("set", {"centre": [0, 0], "radius": 1}),
    "H": ("set", {"normal": [1, 0], "offset": 0}),
    "F": ("operator", TURN),
    "f": ("function", "max(u[1], u[2], 0)"),
    "q": ("function", "u[1]^2 - u[2]^2/2"),
    "dim": ("int", 2),
}
LINE = {
    "x": ("vector", [2]),
    "h": ("function", HUBER),
    "f": ("function", {"formula": "abs(u[1])", "grad": "vector(j, if(u[1] = 0, 1/2, sign(u[1])))"}),
    "F": ("operator", STEP),
    "K": ("set", {"centre": [2], "radius": 1}),
    "dim": ("int", 1),
}
COINS = {
    "X": ("random real[1..2]", [[1, 1], [1, -1], [-1, 1], [-1, -1]]),
    "Y": ("random real[1..2]", [[1, 1], [1, 1], [-1, -1], [-1, -1]]),
    "i": ("random int[1..1]", [[1], [2], [2], [1]]),
    "a": ("vector[1..2]", [[1], [3]]),
    "w": ("real[1..2, 0..1]", [[1, 2], [3, 4]]),
    "dim": ("int", 1),
    "path probabilities": (None, ["1/4"] * 4),
}


def reading(world, show, given=(), let=()):
    types = {name: kind for name, (kind, _) in world.items() if kind}
    given = [*given, *["convex(f)"] * (world in (PLANE, LINE))]
    statement = check(Draft("claim", show, Context(types, tuple(given), tuple(let))), {}).statement
    input = read_input("witness", statement, {name: value for name, (_, value) in world.items()})
    assert read_input("witness", statement, input_json(input)) == input
    return statement, input, judge(statement, input)[0]


def truth(world, relation, let=()):
    """As an argument of `if`, a property is decided as it stands, with no new variables."""
    statement, input, found = reading(world, f"if({relation}, 1, 0) = 1", let=let)
    rounded = Examination(statement, input, Rounded()).readings()[0]
    return found.finding, rounded.finding


# Each row has a true, a false and an undefined use.
# fmt: off
FORMS = [
    (PLANE, "dot(u, v) = -1", "dot(u, v) > 0", "dot(u/0, v) = 0"),
    (PLANE, "norm(u) = 5", "norm(v)^2 < 2", "1/norm(u - u) > 0"),
    (PLANE, "norm(u, 1) + norm(u, inf) = 11", "norm(u, 3) > 5", "norm(u, 1/2) > 0"),
    (PLANE, "u[2] + A[1, 2] = -3", "(u + v)[1] = 3", "u[3] = 0"),
    (PLANE, "vector(j, j*v[j])[2] = 2", "vector(j, u[j]^2) = u", "vector(j, log(u[j])) = 0"),
    (PLANE, "u - u = 0", "u != u", "sum(k=1..1/2, u) = 0"),
    (PLANE, "A*v = 3*v", "A*B = B*A", "A^(1/2) = A"),
    (PLANE, "A^-1*A = identity", "transpose(B) = B", "inverse(B) = B"),
    (PLANE, "det(A) + trace(B) = 4", "det(outer(u, v)) != 0", "det(B^-1) = 0"),
    (PLANE, "sqrt(A*A) = A", "sqrt(A) >= A", "sqrt(A - 2*identity) = 0"),
    (PLANE, "eigmin(A) + eigmax(A) + norm(A) = 7", "norm(B) < 2.236", "eigmax(B) = 1"),
    (PLANE, "identity <= A", "identity < A", "sqrt(B) <= A"),
    (PLANE, "sqrt(A)*sqrt(2) < 2*A", "B <= B + identity", "A <= A/0"),
    (PLANE, "grad(f, v)[1] + f(u) = 4", "grad(q, v) = v", "grad(f, v/0) = 0"),
    (PLANE, "prox(f, v, 1) = v/2", "prox(f, u, 1) = u", "prox(q, u, 1/10) = u"),
    (PLANE, "prox(f, v, 3) = 0", "prox(f, -v, 1) = 0", "prox(f, v, 0) = v"),
    (PLANE, "resolvent(F, v, 1)[1] = 1", "F(u) = u", "resolvent(F, v, -1) = v"),
    (PLANE, "project(K, 2*v) = v", "project(K, u) = 0", "project(K, u/0) = 0"),
    (PLANE, "project(C, 5*u/5)[1] = 3/5", "project(H, u)[1] = 3", "lmo(H, v) = 0"),
    (PLANE, "lmo(K, u)[2] = 2", "lmo(C, u) = u/5", "lmo(K, v/0) = 0"),
    (PLANE, "v in K", "v in C", "v/0 in H"),
    (PLANE, "diameter(K, 3)", "diameter(K, 2.8)", "diameter(C, 1/0)"),
    (PLANE, "strongly_convex(q, -1)", "convex(q)", "strongly_convex(q, 1/0)"),
    (PLANE, "smooth(q, 2)", "smooth(q, 1.99)", "smooth(q, log(0))"),
    (PLANE, "lipschitz(f, 1)", "lipschitz(q, 1000)", "lipschitz(f, sqrt(-1))"),
    (PLANE, "differentiable(q)", "differentiable(f)", "cocoercive(F, 1/0)"),
    (PLANE, "monotone(F)", "strongly_monotone(F, 1e-9)", "strongly_monotone(F, 1/0)"),
    (PLANE, "lipschitz(F, sqrt(1.01))", "cocoercive(F, 1e-9)", "lipschitz(F, 1/0)"),
    (PLANE, "minimises(-v, f)", "minimises(0, q)", "minimises(v/0, f, K)"),
    (PLANE, "minimises(lmo(K, u), q, K)", "minimises(v, q, K)", "u[0] = 0"),
    (LINE, "prox(f, x, 3) = 0", "grad(f, 0) = 0", "grad(h, x/0) = 0"),
    (LINE, "prox(h, x, 1)[1] = 1", "prox(h, 2*x, 1)[1] = 2", "prox(h, x, -1) = x"),
    (LINE, "resolvent(F, -x/4, 1) = 0", "F(0) = -x/4", "resolvent(F, x, 0) = x"),
    (LINE, "monotone(F)", "lipschitz(F, 1e9)", "x[2] = 0"),
    (COINS, "E(X[2] | 0) + E(X[1] | 1) = X[1]", "E(Y[2] | 1) = 0", "E(1/(X[1] - 1)) = 0"),
    (COINS, "E(Y[2] | 0) = 0", "E(X[1]*Y[1]) = 0", "E(X[1] | 1/2) = 0"),
    (COINS, "P(X[1] + X[2] > 0) = 1/4", "P(forall(t=1..2, Y[t] > 0)) = 1/4", "P(X[3] > 0) = 0"),
    (COINS, "E(a[i[1]])[1] = 2", "X[1] > 0", "a[i[1] + 1] = a[2]"),
    (COINS, "w[2, 0] = 3", "w[i[1], 1] = 2", "w[0, 0] = 0"),
    (COINS, "if(X[1] > 0, 1/X[1], -X[1]) = 1", "if(X[1] > 0, 1, 0) = 1", "if(X[1] > 0, 1, 1/0) = 1"),
    (COINS, "uniform(i[1], 1, 2)", "uniform(i[1], 1, 3)", "uniform(i[1], 1, 1/0)"),
    (COINS, "independent(X)", "independent(Y)", "X[0] = 0"),
]
# fmt: on


@pytest.mark.parametrize(("world", "true", "false", "undefined"), FORMS, ids=[row[1] for row in FORMS])
def test_a_form_is_true_false_or_undefined(world, true, false, undefined):
    assert truth(world, true)[0] == "satisfied"
    assert truth(world, false) == ("violated", "violated")
    assert truth(world, undefined) == ("undefined", "undefined")


@pytest.mark.parametrize(
    ("world", "relation", "finding"),
    [
        (PLANE, "forall(w: vector, dot(w, A*w) >= norm(w)^2)", "satisfied"),
        (PLANE, "forall(w: vector, dot(w, A*w) >= 1.000001*norm(w)^2)", "violated"),
        (PLANE, "forall(w: vector, norm(grad(f, w)) <= 1)", "satisfied"),
        (PLANE, "forall(w: vector, norm(F(w)) <= 1e9)", "violated"),
        (PLANE, "forall(w, z: vector, f(w) >= f(z) + dot(grad(f, z), w - z))", "satisfied"),
        (PLANE, "forall(w in K, dot(w, v) <= 2)", "satisfied"),
        (PLANE, "forall(w in K, dot(w, v) < 2)", "violated"),
        (PLANE, "forall(w in K, w[1]*w[2] <= 0.999)", "violated"),
        (PLANE, "forall(w in H, w[1] <= 0)", "satisfied"),
        (PLANE, "forall(w in K, w/2 in K)", "satisfied"),
        (PLANE, "forall(w in K, 1.001*w in K)", "violated"),
        (COINS, "forall(w: vector, E(norm(w - a[i[1]])^2) >= 1)", "satisfied"),
        (COINS, "forall(w: vector, E(norm(w - a[i[1]])^2) > 1)", "violated"),
        (PLANE, "forall(w in C, w[1] <= 2)", "unsettled"),
        (PLANE, "forall(s: real, s^2 + 1 > 2*s)", "violated"),
        (PLANE, "forall(s: real, s^2 + 1.001 > 2*s)", "satisfied"),
        (PLANE, "forall(s: real, s^2 != 2)", "violated"),
        (PLANE, "forall(s: real, s^4 >= 0)", "unsettled"),
        (PLANE, "forall(s: real, exp(s) > 0)", "unsettled"),
        (LINE, "forall(w: vector, norm(grad(h, w))^2 >= 1e-9*h(w))", "violated"),
        (LINE, "forall(w in K, norm(grad(h, w))^2 >= 2/5*h(w))", "satisfied"),
        (LINE, "forall(w in K, norm(grad(h, w))^2 >= 0.41*h(w))", "violated"),
        (LINE, "forall(w: vector, dot(F(w), w) > 0)", "violated"),
        (LINE, "forall(w: vector, F(w) != 0)", "satisfied"),
    ],
)
def test_a_forall_is_decided_on_every_piece_or_not_at_all(world, relation, finding):
    assert truth(world, relation)[0] == finding


@pytest.mark.parametrize(
    ("definition", "relation", "finding"),
    [
        ("G(w) = f(w) + h(w - x)", "minimises(x/2, G)", "satisfied"),
        ("G(w) = f(w) + 2*h(w - x)", "minimises(x/2, G)", "violated"),
        ("G(w) = norm(w)^2/2 - h(w)", "convex(G)", "satisfied"),
        ("G(w) = norm(w)^2/2.01 - h(w)", "convex(G)", "violated"),
        ("G(w) = if(w[1] = 0, 1, 0)", "convex(G)", "violated"),
        ("G(w) = w - grad(h, w)", "cocoercive(G, 1)", "satisfied"),
        ("G(w) = -w", "resolvent(G, x, 1/2) = 2*x", "undefined"),
        ("G(w) = f(w) + norm(w)^2/2", "prox(G, x, 1) = x/4", "satisfied"),
        ("G(w) = h(3*w)^2 + log(w[1])", "grad(G, x)[1] = 33.5", "satisfied"),
        ("G(w) = log(w[1])", "grad(G, -x) = -x/4", "undefined"),
        ("G(w) = norm(w)", "grad(G, 0) = 0", "undefined"),
        ("G(w) = norm(w)^2", "grad(G, 0) = 0", "satisfied"),
        ("G(w) = max(w[1], 2)", "grad(G, x) = 0", "undefined"),
        ("G(w) = max(k=1..3, k*w[1]) + norm(w, 1)", "grad(G, x) = 2*x", "satisfied"),
        ("G(w) = w[2]", "grad(G, x) = 0", "undefined"),
        ("G(w) = norm(w)^(3/2) + norm(w, 3)^2", "grad(G, 0) = 0", "satisfied"),
        ("G(w) = sum(k=0..3, w[1]^k)", "grad(G, 0)[1] = 1", "satisfied"),
        ("G(w) = max(k=1..2, w[1])", "grad(G, x)[1] = 1", "satisfied"),
        ("G(w) = max(k=1..2, k*w[1])", "grad(G, 0) = 0", "undefined"),
        ("G(w) = min(k=2..3, sqrt(k)*w[1])", "grad(G, x)[1] < 1.5", "satisfied"),
        ("G(w) = max(if(w[1] > 0, 5, 0), 1)", "grad(G, 0) = 0", "undefined"),
        ("G(w) = max(k=1..2, if(w[1] > 0, 5 - k, k))", "grad(G, 0) = 0", "undefined"),
        ("G(w) = abs(if(w[1] > 0, 1, 0))^2", "grad(G, 0) = 0", "undefined"),
        ("G(w) = log(1 + exp(w[1]))", "convex(G)", "unsettled"),
    ],
)
def test_a_let_function_serves_as_a_function_or_an_operator(definition, relation, finding):
    assert truth(LINE, relation, [definition])[0] == finding


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("if(floor(w[1]) > 1/2, 1, 0)", "through `floor`"),
        ("abs(" * 40 + "w[1]" + " - 1)" * 40, "too long to write out"),
        ("norm(w, -inf)", "`inf` is not a number"),
    ],
    ids=["a jump in a condition", "nested kinks", "no such norm"],
)
def test_a_gradient_that_cannot_be_written_is_refused(body, cause):
    with pytest.raises(InputError, match=cause):
        truth(LINE, "grad(G, x) = 0", [f"G(w) = {body}"])


def _with(kind, value, **more):
    return {"f": (kind, value), "dim": ("int", 1), **more}


FLAT = {"points": [[0], [10]], "values": [0, 0], "gradients": [[0], [1]], "mu": -1, "L": 1}
LINEAR = {"points": [[0], [2]], "values": [0, "3/2"], "gradients": [[0], [1]], "L": 1}
JUMP = {"points": [[0], [0], [1]], "values": [[3], [-1], [3]], "strongly_monotone": 0}


@pytest.mark.parametrize(
    ("world", "given", "finding"),
    [
        (_with("function", "abs(u[1])"), [], "outside"),
        (_with("function", "abs(u[1])"), ["convex(f)"], "violated"),
        (_with("function", "norm(u, inf) + max(k=1..2, k*u[1])"), ["convex(f)"], "violated"),
        (_with("function", "-abs(u[1])"), ["strongly_convex(f, -9)"], "outside"),
        (_with("function", "if(u[1] > 0, 1, 0)"), [], "outside"),
        (_with("function", "1/u[1]"), [], "unsettled"),
        (_with("function", {"formula": "u[1]^2", "grad": "u"}), [], "unsettled"),
        (
            _with("function", {"formula": "abs(u[1])", "grad": "vector(j, if(u[1] = 0, 2, sign(u[1])))"}),
            ["convex(f)"],
            "unsettled",
        ),
        (_with("function[1..2]", ["abs(u[1])", "abs(u[1])"]), ["convex(f[1])"], "outside"),
        (_with("function", FLAT), ["smooth(f, 1)"], "violated"),
        (_with("function", FLAT), ["smooth(f, 1)", "minimises(0, f)"], "unsettled"),
        (_with("function", LINEAR), ["convex(f)", "smooth(f, 2)", "minimises(0, f)"], "violated"),
        (_with("function", LINEAR), ["smooth(f, 1/2)"], "unsettled"),
        (_with("function", LINEAR), ["forall(w: vector, f(w) >= 0)"], "unsettled"),
        (_with("function", {**LINEAR, "values": [0, 2]}), [], "unsettled"),
        (_with("function", {**LINEAR, "mu": "1/100", "G": 1}), [], "unsettled"),
        (_with("operator", JUMP), ["monotone(f)", "resolvent(f, vector(j, -1), 1) = 0", "f(0)[1] = 3"], "violated"),
        (_with("operator", JUMP), ["lipschitz(f, 9)"], "unsettled"),
        (_with("operator", {**JUMP, "lipschitz": 9}), [], "unsettled"),
        (_with("set", {"hull": []}), [], "outside"),
        (_with("set", {"centre": [0], "radius": -1}), [], "outside"),
        (_with("vector", [1, 2]), [], "outside"),
        ({"f": ("random real", [0, 1]), "path probabilities": (None, [1, 0])}, [], "outside"),
        ({"f": ("random real", [0, 1]), "path probabilities": (None, HALVES * 2)}, [], "outside"),
    ],
)
def test_an_object_counts_only_if_it_exists(world, given, finding):
    assert reading(world, "1 < 0", given)[2].finding == finding


@pytest.mark.parametrize(("hull", "finding"), [([[2], [3]], "violated"), ([[1], [2]], "unsettled"), ([[3]], "outside")])
def test_a_table_is_least_within_a_set_only_where_its_gradient_points_inwards(hull, finding):
    world = {**_with("function", LINEAR), "K": ("set", {"hull": hull})}
    assert reading(world, "1 < 0", ["convex(f)", "minimises(vector(j, 2), f, K)"])[2].finding == finding


def test_what_is_known_is_the_values_and_not_the_order_of_the_paths():
    world = {
        "X": ("random real[1..2]", [[0, 1], [0, -1]]),
        "Z": ("random real", [1, -1]),
        "path probabilities": (None, HALVES),
    }
    assert reading(world, "E(X[2] | 1) + E(Z | 1) = 0")[2].finding == "satisfied"
    assert reading(world, "E(Z | 2) = 0")[2].finding == "violated"


def test_a_uniform_draw_must_not_depend_on_the_past():
    world = {"i": ("random int[1..2]", [[1, 1], [2, 2]]), "path probabilities": (None, HALVES)}
    assert reading(world, "1 < 0", ["uniform(i[1], 1, 2)"])[2].finding == "violated"
    assert reading(world, "1 < 0", ["uniform(i[2], 1, 2)"])[2].finding == "outside"


def test_an_irrational_element_follows_from_its_equation():
    world = {"x": ("vector[1..3]", [[1], "=", "="]), "dim": ("int", 1)}
    step = ["forall(t=1..2, x[t+1] = x[t] - y[t]/sqrt(t + 1))"], ["y[t=1..3] = 2*x[t]"]
    assert reading(world, "x[3][1] < 0", *step)[2].finding == "violated"
    assert reading(world, "x[3][1] < 0", [*step[0], "x[3] = x[2]"], step[1])[2].finding == "outside"
    assert reading(world, "x[3][1] < 0")[2].finding == "unsettled"
