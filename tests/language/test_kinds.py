"""A wrong use of a form shows its place and the way out; and no new name takes an old claim's own away."""

from fractions import Fraction

import pytest

from lemmacheck.language.advice import usage
from lemmacheck.language.errors import InputError
from lemmacheck.language.kinds import FORMS
from lemmacheck.language.witnesses import read_input
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.trusted.judge.judge import judge

WORLD = {
    "n": "int",
    "a": "real",
    "u": "vector",
    "v": "vector",
    "A": "matrix",
    "K": "set",
    "Z": "random real",
    "f": "function",
    "F": "operator",
    "x": "vector[1..n]",
    "w": "real[1..n, 1..n]",
    "h": "function[1..n]",
}


def fault(error):
    """What the carets mark, and the advice."""
    _, formula, carets, advice = str(error.value).splitlines()
    return "".join(typed for typed, caret in zip(formula, carets, strict=False) if caret == "^"), advice


@pytest.mark.parametrize(
    ("show", "marked", "advice"),
    [
        ("u + a = v", "a", "vector(j, c)"),
        ("a + u = 1", "u", "norm(u)"),
        ("u <= v", "u", "forall(j=1..dim"),
        ("A <= 1", "1", "c*identity"),
        ("u*v = 1", "v", "dot(u, v)"),
        ("u*A = v", "A", "A*u"),
        ("u^2 >= 0", "u", "norm(u)^2"),
        ("1/A = A", "A", "inverse(A)"),
        ("f + 1 >= 0", "f", "Apply it"),
        ("K = K", "K", "project"),
        ("f(a) >= 0", "a", "one vector"),
        ("h(u) >= 0", "h(u)", "h[i](u)"),
        ("h[1](u, v) >= 0", ",", "one vector"),
        ("f[1](u) >= 0", "f[1]", "function[1..n]"),
        ("norm(a) >= 0", "a", "abs(x)"),
        ("grad(f(u), u) = 0", "f(u)", "grad(f, u)"),
        ("project(u, K) = v", "u", "project(K, u)"),
        ("monotone(f)", "f", "G(u) = grad(f, u)"),
        ("transpose(u)*v = 0", "u", "dot(u, v)"),
        ("x[1, 2] = 0", "x[1, 2]", "x[1][j]"),
        ("w[1][2] = 0", "w[1]", "w[1, 1]"),
        ("A[1] = 0", "A[1]", "A[i, j]"),
        ("vector(j=1..n, j) = u", "vector(j=1..n, j)", "vector(j, e)"),
        ("identity(n) = A", "identity", "without arguments"),
        ("integral(a, 0, 1) = 0", "integral", "s=a..b"),
        ("E(Z > 0) = 0", "Z > 0", "P(x > 0)"),
        ("P(Z) = 0", "Z", "P(x > 0)"),
        ("E(a | Z) = 0", "Z", "a fixed time"),
        ("uniform(n, 1, 2)", "n", "`random int`"),
        ("independent(Z)", "independent(Z)", "family"),
        ("if(a, 1, 0) = 0", "a", "Compare it"),
        ("abs(a > 0) = 0", "a > 0", "if(relation, 1, 0)"),
        ("(a > 0) + 1 = 0", ">", "if(x > 0, 1, 0)"),
        ("norm(u)", "norm(u)", "Compare it"),
        ("a in K", "a", "x in [0, 1]"),
        ("u in f", "f", "of type `set`"),
        ("max(y in K, f(y)) = 0", "y in K", "forall(u in K"),
        ("forall(u, f(u) >= 0)", ">=", "forall(u: vector"),
        ("diff(f(u), u) = 0", "diff(f(u), u)", "grad(f, u)"),
        ("diff(f(a*u), a) = 0", "diff(f(a*u), a)", "diff knows"),
    ],
)
def test_a_wrong_use(statement, show, marked, advice):
    with pytest.raises(InputError) as error:
        statement(show, **WORLD)
    assert fault(error)[0] == marked
    assert advice in fault(error)[1]


@pytest.mark.parametrize(
    ("show", "advice"),
    [
        ("||u|| >= 0", "norm(x)"),
        ("norm(u)_2 >= 0", "norm(x, 1)"),
        ("a <= <u, v>", "dot(x, y)"),
        ("⟨u, v⟩ >= 0", "dot(x, y)"),
        ("∇f(u) = 0", "grad(f, x)"),
        ("f'(u) = 0", "grad(f, x)"),
        ("grad(f)(u) = 0", "grad(f, x)"),
        ("grad_f(u) = 0", "grad(f, x)"),
        *((show, "dot(x, y)") for show in ("u^T v = 0", "u^T*v = 0", "u'v = 0", "uᵀv = 0", "u.T @ v = 0")),
        ("A' = A", "transpose(A)"),
        ("A @ u = v", "A*u"),
        ("A ⪰ 0", "semidefinite"),
        ("A = I", "`identity`"),
        ("tr(A) = 0", "`trace`"),
        ("f(u^*) = 0", "xstar"),
        *((show, "E(x | t)") for show in ("E[Z] = 0", "E_t(Z) = 0", "E[Z | 1] = 0", "𝔼[Z] = 0")),
        ("E(Z | Z > 0) = 0", "/P(A)"),
        ("P[Z > 0] = 0", "P(x > 0)"),
        ("Var(Z) = 0", "E((X - E(X))^2)"),
        *((show, "minimises(xs, f)") for show in ("u = argmin(f)", "u = arg min f", "u = argmin_y f(y)")),
        ("minimizes(u, f)", "`minimises`"),
        ("f is convex", "convex(f)"),
        *((show, 'x = "vector"') for show in ("u in R^d", "u ∈ ℝⁿ", "u: vector")),
        ("a = 1 if a > 0 else 0", "if(x > 0, a, b)"),
    ],
)
def test_a_pasted_form_gets_the_one_to_write(statement, show, advice):
    with pytest.raises(InputError) as error:
        statement(show, **WORLD)
    assert advice in fault(error)[1]


@pytest.mark.parametrize("form", [*FORMS, "if"])
def test_every_form_says_what_it_takes(statement, form):
    with pytest.raises(InputError) as error:
        statement(f"{form}(a, a, a, a) = 0", **WORLD)
    assert fault(error) == (f"{form}(a, a, a, a)", f"    {usage(form)}")
    assert f"{form}(" in usage(form)


@pytest.mark.parametrize(
    ("let", "marked", "advice"),
    [
        (["y[0] = 1", "y[t=1..n] = y[t-1] + u"], "1", "Another element of `y` is a vector"),
        (["y[0] = A", "y[1] = u"], "u", "Another element of `y` is a matrix"),
        (["y[0] = u", "y[1, 2] = u"], "y", "as many"),
        (["y[1, 2, 3] = u"], ",", "at most two"),
        (["G(y, z) = dot(y, z)", "c = grad(G, u)"], "G", "one vector"),
        (["G(y) = norm(F(y))", "c = grad(G, u)"], "grad(G, u)", "Declare the function"),
    ],
)
def test_a_wrong_definition(statement, let, marked, advice):
    with pytest.raises(InputError) as error:
        statement("a = a", let, **WORLD)
    assert fault(error)[0] == marked
    assert advice in fault(error)[1]


@pytest.mark.parametrize("show", ["E(aa) = 0", "convex(aa)", "identity = 0", "forall(y: vector, aa = 0)", "uu[1] = 0"])
def test_a_setting_has_only_its_own_forms(statement, show):
    with pytest.raises(InputError, match="setting"):
        statement(show, about=next(iter(VOCABULARIES)), aa="real", uu="vector")


@pytest.mark.parametrize("name", [*FORMS, "if", "in", "dim", "identity", "integral", "matrix", "set", "random"])
def test_a_claim_keeps_its_own_name(statement, name):
    two = Fraction(2)
    for show, let, variables in [
        (f"{name} + 1 = 3*{name}/2", [], {name: ("real", two)}),
        (f"{name}[1] = 2", [], {name: ("real[1..1]", (two,))}),
        (f"{name} = 3", [f"{name} = x + 1"], {}),
        (f"diff({name}, x) = 4", [f"{name} = x^2"], {}),
        (f"{name}(x) = 3", [f"{name}(u) = u + 1"], {}),
        (f"{name}(x, 1, 2) = 4", [f"{name}(u, v, w) = u*v*w"], {}),
        (f"{name}[2] = 4", [f"{name}[1] = x", f"{name}[t=2..2] = 2*{name}[t-1]"], {}),
        (f"sum({name}=1..2, {name}) = 3", [], {}),
        (f"forall({name}=2..2, {name} = x)", [], {}),
        ("g(x) = 4", [f"g({name}) = {name}^2"], {}),
    ]:
        variables = {"x": ("real", two), **variables}
        found = statement(show, let, **{key: kind for key, (kind, _) in variables.items()})
        assert not found.has_objects, show
        assert judge(found, {key: value for key, (_, value) in variables.items()})[0].finding == "satisfied", show


def test_a_let_named_dim_is_no_dimension_beside_a_variable_named_like_a_form(statement):
    assert not statement("diff(dim, norm) = 2*norm", ["dim = norm^2"], norm="real").has_objects


@pytest.mark.parametrize(
    ("kind", "witness", "said"),
    [
        ("vector", {"y": [1]}, "`dim` is missing"),
        ("matrix", {"dim": 1, "y": [1]}, "a list of lists\n.*each row, and in that for each column"),
        ("vector[1..1]", {"dim": 1, "y": 1}, "each index, and in that for each coordinate"),
        ("random real", {"y": 1, "path probabilities": [1]}, "each path"),
        ("function", {"dim": 1, "y": "x^2"}, "in the vector u"),
        ("function", {"dim": 1, "y": 3}, "a formula in quotes, or a table"),
        ("set", {"dim": 1, "y": {"hull": [0, 1]}}, "y.hull: should be a list of lists"),
    ],
)
def test_a_witness_of_the_wrong_shape(statement, kind, witness, said):
    with pytest.raises(InputError, match=said):
        read_input("witness", statement("1 < 0", y=kind), witness)
