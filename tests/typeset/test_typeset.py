from fractions import Fraction
from itertools import product
from xml.etree import ElementTree

import pytest

from lemmacheck.language.parser import MAX_DEPTH, parse_definition, parse_expression, parse_formula
from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Call, Name, Number, Range, Reduce, number
from lemmacheck.typeset import notation
from lemmacheck.typeset.latex import box_latex, formula_latex, latex, link_latex
from lemmacheck.typeset.lines import lines
from lemmacheck.typeset.mathml import formula_mathml, link_mathml, mathml
from lemmacheck.typeset.text import text

EXPRESSIONS = {
    "eta[t-1]^2": r"\eta_{t - 1}^{2}",
    "G0*D_B*amax": r"G_{0} D_{\mathrm{B}} a_{\max}",
    "xbar + gtilde[t] + Lambda": r"\bar{x} + \tilde{g}_{t} + \Lambda",
    "xstar^2": r"(x^{\ast})^{2}",
    "h1[t]": r"h_{1 , t}",
    "2*regret*step_size": r"2 \cdot \mathrm{regret} \cdot \mathrm{step\_size}",
    "a - (b - c)": "a - (b - c)",
    "(a - b) - (c*d)": "a - b - c d",
    "-x^2 + (-x)^2": "-x^{2} + (-x)^{2}",
    "a*-b": "a (-b)",
    "2*3*x*2": r"2 \cdot 3 x \cdot 2",
    "2*(1/3)": r"2 \cdot \frac{1}{3}",
    "(a/b)^(1/k)": r"\left(\frac{a}{b}\right)^{1/k}",
    "2.50e-3^2": r"(2.50 \cdot 10^{-3})^{2}",
    "sum(i=1..n, a[i] + 1)": r"\sum_{i = 1}^{n} (a_{i} + 1)",
    "sum(i=1..n, a[i])*b": r"\left(\sum_{i = 1}^{n} a_{i}\right) b",
    "max(t=1..T, abs(g[t]))": r"\max_{1 \leq t \leq T} \lvert g_{t} \rvert",
    "log(x)^2": r"(\log (x))^{2}",
    "dual(g)^2 + norm(x)": r"\lVert g \rVert_{\ast}^{2} + \lVert x \rVert",
    "E(dot(g, x)) - breg(x, y)": r"\mathbb{E} [\langle g , x \rangle] - \mathcal{D}_{R} (x , y)",
    "Delta(x, y) + norm(a, b)": r"\Delta (x , y) + \lVert a \rVert_{b}",
}


def squeezed(written):
    return written.replace(r"\,", "").replace(" ", "")


def visible(markup):
    return "".join(ElementTree.fromstring(f"<p>{markup.replace('<wbr>', '')}</p>").itertext())


@pytest.mark.parametrize(("typed", "printed"), EXPRESSIONS.items())
def test_notation(typed, printed):
    assert squeezed(latex(parse_expression(typed))) == squeezed(printed)


@pytest.mark.parametrize("typed", EXPRESSIONS)
def test_mathml_elements_have_the_right_number_of_children(typed):
    arity = {"mfrac": 2, "msub": 2, "msup": 2, "mover": 2, "munder": 2, "msubsup": 3, "munderover": 3}
    root = ElementTree.fromstring(f"<p>{mathml(parse_expression(typed)).replace('<wbr>', '')}</p>")
    assert [element.tag for element in root.iter() if len(element) != arity.get(element.tag, len(element))] == []


def grow(small, large):
    pairs = [*product(small, large), *product(large, small)]
    yield from (Call(sign, pair) for sign in "+-*/^" for pair in pairs)
    yield from (Call("neg", (node,)) for node in large)
    yield from (Reduce("prod", Range("i", number(1), number(2)), node) for node in large)


def evaluate(node):
    """The value modulo a prime, with an arbitrary function for the power, so that only the structure counts."""
    prime = 2**61 - 1
    match node:
        case Number(value):
            return value.numerator * pow(value.denominator, -1, prime) % prime
        case Name():
            return 1_000_003
        case Reduce(body=body):
            return evaluate(body) ** 2 % prime
        case Call("neg", (operand,)):
            return -evaluate(operand) % prime
    a, b = map(evaluate, node.args)
    inverse = pow(b, -1, prime) if b else 0
    return {"+": a + b, "-": a - b, "*": a * b, "/": a * inverse, "^": hash((a, b))}[node.function] % prime


def test_expressions_that_print_alike_are_equal():
    leaves = [Name("x"), number(2)]
    once = list(grow(leaves, leaves))
    twice = list(dict.fromkeys(grow([*leaves, number(Fraction(-1, 2))], once)))
    seen = {}
    for node in [*once, *twice, *grow(leaves[:1], twice[::2])]:
        twin = seen.setdefault(squeezed(latex(node)), node)
        assert evaluate(twin) == evaluate(node), (text(twin), text(node))


def test_a_chain_keeps_its_order_and_its_quantifiers():
    chain = parse_formula("forall(s=1..n, forall(t=s..n, a[s] < b - 1 >= c != 2))")
    assert visible(formula_mathml(chain)) == "as<b−1≥c≠2∀s=1,…,n∀t=s,…,n"
    assert squeezed(formula_latex(chain)).startswith(r"a_{s}<b-1\geqc\neq2\quad\foralls=1,\dots,n")


def test_a_checked_link_with_a_primed_index():
    link = Link((Range("i'", number(1), Name("n")),), Name("i'"), ">", Call("*", (number(-2), Call("pi", ()))))
    assert squeezed(link_latex(link)).startswith(r"i^{\prime}>-2\pi")
    assert visible(link_mathml(link)) == "i′>−2π∀i′=1,…,n"


def test_definitions():
    printed = [squeezed(box_latex(notation.definition(parse_definition(let)))) for let in ("S[i=1..n] = i", "f(x) = 1")]
    assert printed == [r"S_{i}=i\quad\foralli=1,\dots,n", "f(x)=1"]


def test_a_name_stays_text():
    assert visible(mathml(Name("<b>&"))) == "<b>&"


def test_a_long_formula_can_break_between_summands_only():
    assert formula_mathml(parse_formula("a + (b - c)*d <= e")).count("<math>") == 3


@pytest.mark.parametrize("shape", ["sqrt({})", "({})^2", "2^({})", "x - ({})", "{}*x", "f(x, {})", "a[{}]", "dual({})"])
def test_the_deepest_formula_that_parses_can_be_set(shape):
    typed = "z"
    for _ in range(MAX_DEPTH - 1):
        typed = shape.format(typed)
    node = parse_expression(typed)
    assert "z" in latex(node)
    assert "<mi>z</mi>" in mathml(node)


def test_a_shorthand_is_shown_as_typed_and_has_a_line_for_each_link():
    shorthand = parse_formula("x, y in (0, 1]")
    assert formula_latex(shorthand) == r"x , y \in ( 0 , 1 ]"
    assert len(lines(shorthand)) == 4
