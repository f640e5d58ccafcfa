"""Vectors, matrices, functions, sets and chance, from typed text and from checked links."""

from xml.etree import ElementTree

import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.parser import parse_definition, parse_formula
from lemmacheck.report.preamble import meanings, scope
from lemmacheck.typeset import notation
from lemmacheck.typeset.declarations import declarations
from lemmacheck.typeset.latex import box_latex
from lemmacheck.typeset.lines import lines
from lemmacheck.typeset.mathml import box_mathml
from lemmacheck.typeset.text import link_text

TYPES = {
    **dict.fromkeys("xy", "vector"),
    **dict.fromkeys("AB", "matrix"),
    **dict.fromkeys("sL", "real"),
    "f": "function",
    "h": "function[1..2]",
    "F": "operator",
    "K": "set",
    "z": "vector[1..2, 0..3]",
    "X": "random real[1..2]",
    "i": "random int[1..2]",
}
ARITY = {"mfrac": 2, "msub": 2, "msup": 2, "mover": 2, "munder": 2, "msubsup": 3, "munderover": 3}
FOR_ALL = r"\quad \forall u, v \in \mathbb{R}^{\mathrm{dim}}"

FORMS = {
    "norm(x, 1)^2 <= norm(x, inf)": r"\lVert x \rVert_{1}^{2} \leq \lVert x \rVert_{\infty}",
    "x[1] = z[1, 2][s] + (x + y)[2]": r"x_{1} = (z_{1,2})_{s} + (x + y)_{2}",
    "vector(j, x[j]^2) = 0": r"(x_{j}^{2})_{j=1}^{\mathrm{dim}} = 0",
    "grad(h[i[1]], x) = F(x)": r"\nabla h_{i_{1}}(x) = F(x)",
    "prox(f, x, s + 1) = prox(f, x, 1)": r"\mathrm{prox}_{(s + 1) f}(x) = \mathrm{prox}_{f}(x)",
    "resolvent(F, x, s) = x": r"(\mathrm{Id} + s F)^{-1}(x) = x",
    "project(K, x) = lmo(K, y)": r"\Pi_{K}(x) = \mathrm{lmo}_{K}(y)",
    "transpose(A*B) <= inverse(A)^2": r"(A B)^{\top} \preceq (A^{-1})^{2}",
    "outer(x - y, x + y) > 0": r"(x - y)(x + y)^{\top} \succ 0",
    "trace(A) <= eigmax(A) + dot(x, A*x)": r"\mathrm{tr}(A) \leq \lambda_{\max}(A) + \langle x, A x \rangle",
    "E(X[2] | 1) = P(0 < X[1] <= 1)": r"\mathbb{E}[X_{2} \mid \mathcal{F}_{1}] = \mathbb{P}(0 < X_{1} \leq 1)",
    "P(A <= B | 1) > 0": r"\mathbb{P}(A \preceq B \mid \mathcal{F}_{1}) > 0",
    "P(forall(t=1..2, X[t] > 0)) = 1": r"\mathbb{P}(X_{t} > 0 \quad \forall t = 1, \dots, 2) = 1",
    "L = if(s < 0, 1, if(x in K, 2, 3))": r"L = \left\lbrace \begin{array}{ll} 1 & \text{if } s < 0 \\"
    r"2 & \text{if } x \in K \\ 3 & \text{otherwise} \end{array} \right.",
    "integral(r=0..inf, r + 1) = 0": r"\int_{0}^{\infty} (r + 1) \mathrm{d} r = 0",
    "sum(k=1..inf, s^k) = 0": r"\sum_{k=1}^{\infty} s^{k} = 0",
    "smooth(f, 2*L)": r"f \text{ is } (2 L) \text{-smooth}",
    "strongly_monotone(F, s)": r"F \text{ is } s \text{-strongly monotone}",
    "minimises(x, f, K)": r"x \text{ minimises } f \text{ over } K",
    "diameter(K, L)": r"\mathrm{diam}(K) \leq L",
    "uniform(i[1], 1, 3)": r"i_{1} \sim \mathrm{Unif} \lbrace 1, \dots, 3 \rbrace",
    "independent(X)": r"\text{the elements of } X \text{ are independent}",
    "forall(u, v: vector, f(u) <= f(v))": r"f(u) \leq f(v)" + FOR_ALL,
    "forall(k=1..2, forall(u in K, h[k](u) > 0))": r"h_{k}(u) > 0 \quad \forall k = 1, \dots, 2 \quad \forall u \in K",
}


def squeezed(written):
    return written.replace(r"\,", "").replace(" ", "")


def printed(box):
    root = ElementTree.fromstring(f"<p>{box_mathml(box).replace('<wbr>', '')}</p>")
    assert [part.tag for part in root.iter() if len(part) != ARITY.get(part.tag, len(part))] == []
    return squeezed(box_latex(box))


def claim(show="s > 0", given=(), let=(), types=TYPES):
    return check(Draft("claim", show, Context(types, tuple(given), tuple(let))), {})


def typed(text, **context):
    return printed(notation.formula(parse_formula(text), scope(claim(given=[text], **context).draft)))


@pytest.mark.parametrize(("text", "expected"), FORMS.items(), ids=FORMS)
def test_a_form_is_set_alike_as_typed_and_as_checked(text, expected):
    assert typed(text) == squeezed(expected)
    assert printed(notation.link(claim(given=[text]).statement.hypotheses[-1])) == squeezed(expected)


def test_a_long_maximum_is_a_column():
    pieces = [f"0.123456*x[1] + 0.654321*x[2] - {k}" for k in range(4)]
    assert [typed(f"max({', '.join(pieces[:count])}) > 0").count(r"\\") for count in (2, 4)] == [0, 3]


def test_the_order_of_matrices_is_seen_through_definitions():
    let = ["M[t=1..2] = N[t-1]", "N[0] = A", "N[1] = M[1]", "twice(c) = 2*c"]
    assert typed("twice(M[2]) >= 0", let=let).endswith(r"\succeq0")
    assert typed("twice(M[2][1, 1]) >= A[1, 2]", let=let).endswith(r"\geqA_{1,2}")


def test_own_names_are_not_set_as_forms():
    let = ["norm(a) = a", "grad(a, b) = a", "E(a) = a", "factorial(a) = a"]
    written = typed("norm(inf) + grad(1, 2) <= E(factorial(3))", let=let, types={"inf": "real", "s": "real"})
    assert written == r"\mathrm{norm}(\mathrm{inf})+\mathrm{grad}(1,2)\leqE(\mathrm{factorial}(3))"
    assert typed("trace(x) > 0", types={"trace": "function", "x": "vector", "s": "real"}) == r"\mathrm{trace}(x)>0"
    assert typed("identity = I", types={"I": "matrix", "s": "real"}) == r"\mathrm{Id}=I"


def test_declarations_and_a_definition_with_two_indices():
    types = {"f": "function", "g": "function", "xi": "random vector[1..n, 0..T]"}
    space = r"\mathbb{R}^{\mathrm{dim}}"
    assert list(map(printed, declarations(types, in_setting=False))) == [
        rf"f,g:{space}\to\mathbb{{R}}",
        rf"\text{{random}}\xi_{{1,0}},\dots,\xi_{{n,T}}\in{space}",
    ]
    let = notation.definition(parse_definition("w[k=1..n, 0] = k"))
    assert printed(let) == r"w_{k,0}=k\quad\forallk=1,\dots,n"


@pytest.mark.parametrize(
    ("show", "restated"),
    [
        ("0 <= f(x) <= 1", [False, False]),
        ("s, L in (0, inf)", [False, False]),
        ("forall(k=1..2, smooth(h[k], L))", [True]),
        ("minimises(x, f, K)", [True, True]),
        ("x, y in K", [True, True]),
        ("independent(X)", [False]),
        ("forall(u: vector, 0 <= f(u) <= 1)", [False, False]),
        ("forall(x: vector, f(x) in [0, 1])", [True, True]),
        ("forall(u in K, f(u) > 0)", [True]),
    ],
)
def test_there_is_a_line_for_each_link_and_its_meaning_where_that_differs(show, restated):
    checked = claim(show)
    assert len(lines(parse_formula(show), scope(checked.draft))) == len(checked.statement.links)
    assert [meaning is not None for meaning in meanings(checked)] == restated


def test_a_property_says_what_its_new_variables_are():
    (meaning,) = meanings(claim("monotone(F)"))
    assert printed(meaning) == squeezed(r"0 \leq \langle F(u) - F(v), u - v \rangle" + FOR_ALL)


def test_the_names_that_the_checker_makes_up_read_as_plain_letters():
    let = ["G(w) = sum(j=1..2, w[j]) + norm(w, 1)", "H(x) = f(x) + 1"]
    slope, step = claim(given=["grad(G, x) = 0", "prox(H, x, 1) = x"], let=let).statement.hypotheses[-2:]
    assert "'" not in link_text(slope)
    assert "prime" not in printed(notation.link(slope))
    assert link_text(step) == "prox(x -> f(x) + 1, x, 1) = x"
