"""Formulas and claim files as people type them."""

import pytest

from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.errors import InputError, InputWarning
from lemmacheck.language.parser import parse_formula

CLEAN = """[[claim]]
id = "step"
vars = { eta = "real", n = "int" }
given = ["eta > 0"]
show = "sum(i=1..n, eta*i) <= 2"
witness = { eta = "1", n = 2 }
note = "Someone’s “note”"
"""


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("a ≤ b ≥ c ≠ d ⩽ e", "a <= b >= c != d <= e"),
        ("−a – b·c × d ⋅ e ÷ f = 1e−3", "-a - b*c*d*e/f = 1e-3"),
        ("-x**2**y * 3 = ln(x)", "-x^2^y * 3 = log(x)"),
        ("η[τ] + β₁ + Δ_t + µ + ε + ϵ = π", "eta[tau] + beta1 + Delta_t + mu + epsilon + epsilon = pi"),
        ("𝑥 + 𝜂 = 1", "x + eta = 1"),
        ("“a\u00a0<\u202fb\u200b”", "a < b"),
        ("sum(τ=1...5, τ) = sum(i=1…n, i)", "sum(tau=1..5, tau) = sum(i=1..n, i)"),
    ],
)
def test_two_spellings_give_one_tree(typed, clean):
    assert parse_formula(typed) == parse_formula(clean)


@pytest.mark.parametrize(
    ("show", "marked", "advice"),
    [
        ("“x ≤ y·η”", "η", "Declare it"),
        ("x ≠ −ζ[1]", "ζ", "Declare it"),
        ("x**2 ≥ lnn(x)", "lnn", "Did you mean `ln`"),
        ("x ≤ 2π", "π", "`*` missing"),
        ("x ≤ × 2", "×", "A number"),
        ("x² ≥ 0", "²", "x^2"),
        ("√x ≥ 0", "√", "sqrt(x)"),
        ("0 ≤ ‖x‖", "‖", "abs(x)"),
        ("x \\le 1", "\\", "not LaTeX"),
        ("x > 0 and y > 0", "and", "separately"),
        ("x ≤ 9^9^9^9", "9^9^9", "lies between"),
        ("x ≥ 0.1^10^9", "0.1^10^9", "lies between"),
        ("forall(i=1..10**12, x ≤ i)", "10**12", "a variable n"),
    ],
)
def test_the_carets_stand_under_the_fault(statement, show, marked, advice):
    with pytest.raises(InputError) as error:
        statement(show)
    _, formula, carets, last = str(error.value).splitlines()
    assert "".join(typed for typed, caret in zip(formula, carets, strict=False) if caret == "^") == marked
    assert advice in last


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("eta", "η"),
        CLEAN.replace("eta =", '"η" =').replace("<=", "≤"),
        CLEAN.replace(" = ", "\u00a0=\u00a0"),
        CLEAN.replace('"eta > 0"', "“eta > 0”").replace('"step"', "‘step’").replace('"real"', "„real“"),
    ],
)
def test_a_claim_file_however_it_is_saved(load, content):
    (found,), (clean,) = load(content), load(CLEAN)
    assert (found.id, found.statement, found.witness) == (clean.id, clean.statement, clean.witness)
    assert found.draft.note == "Someone’s “note”"


def test_a_code_page_is_remarked_on(load):
    with pytest.warns(InputWarning, match="line 5.*as `·`"):
        (found,) = load(CLEAN.replace("*", "·").encode("cp1252"))
    assert found.statement == load(CLEAN)[0].statement


def test_letters_side_by_side_are_remarked_on():
    with pytest.warns(InputWarning, match="`αx` was read as one name"):
        assert inline_draft("αx <= ηmax").own.vars.keys() == {"alphax", "etamax"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace('n = "int"', 'n = "int", η = "real"'), "not valid TOML"),
        (CLEAN.replace('n = "int"', 'n = "int", "η" = "real"'), "two spellings"),
        (CLEAN.replace('"step"', "step"), "with the text in quotes"),
        (CLEAN.replace('n = "int"', 'n = "int", a = "real[1..10^12]"'), "more than 3,000,000 terms"),
        (CLEAN.encode() + b"# \xe9", "line 8: the byte 0xe9"),
        pytest.param("a = " + "[" * 100_000, "nested too deeply", id="deep"),
        pytest.param(CLEAN + "#" * 5_000_000, "the limit of 5 MB", id="large"),
    ],
)
def test_what_cannot_be_mended_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)
