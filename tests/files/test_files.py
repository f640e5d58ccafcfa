"""Claim files, and what is said about bad ones."""

import os
import re
from collections import Counter
from pathlib import Path
from random import Random

import pytest

from lemmacheck.files.inline.draft import inline_draft
from lemmacheck.language.errors import InputError
from lemmacheck.typeset.text import link_text

CASES = int(os.environ.get("LEMMACHECK_CASES", "300"))

VALID = """
[[context]]
id = "sums"
vars = { n = "int", x = "real", a = "real[1..n]" }
given = ["n >= 1", "forall(i=1..n, 0 <= a[i] <= x)"]
let = ["S[0] = 1", "S[i=1..n] = S[i-1] + a[i]", "f(u) = log(1 + u^2)", "unused[i=1..n] = 1/0"]

[[claim]]
id = "bound"
within = "sums"
given = ["x > 0"]
show = "sum(i=1..n, a[i]/S[i-1]) <= max(2, diff(f(x), x))"

[[claim]]
id = "step"
about = "optimistic-ogd"
vars = { u = "point" }
show = "forall(t=1..T, norm(x[t] - u)/eta[t] <= breg(u, y[t-1]))"
expect = "refuted"
"""
TOKENS = [*re.findall(r"\w+|\.\.|[<>]=|\S", VALID), "pi", "E", "neg", "prod", "1e9999", "é", "\0", "|", "!=", " "]


def test_a_context_lends_its_hypotheses_and_the_definitions_in_use(load):
    statement = load(VALID)[0].statement
    assert [link_text(link) for link in statement.hypotheses[::3]] == ["n >= 1", "x > 0"]
    assert {piece.sequence for piece in statement.pieces} == {"S"}


def test_an_inline_name_is_real_unless_it_bounds_a_range():
    assert inline_draft("sum(i=1..n, x^i) <= pi", ["y > 0"]).own.vars == {"n": "int", "x": "real", "y": "real"}


def test_an_error_names_the_place_the_cause_and_the_way_out(statement):
    with pytest.raises(InputError) as error:
        statement("sum(t=1..T, etta[t]^2) <= D", about="optimistic-ogd", u="point")
    assert [line.removeprefix("    ") for line in str(error.value).splitlines()] == [
        'draft.toml, claim "bound", show: unknown name `etta`',
        "sum(t=1..T, etta[t]^2) <= D",
        "            ^^^^",
        "Did you mean `eta`? Otherwise declare it under `vars`.",
    ]


@pytest.mark.parametrize(
    ("show", "cause", "way_out"),
    [
        ("2x < 1", "unexpected `x`", "`*` missing"),
        ("|x| < 1", "unexpected `|`", "abs(x)"),
        ("x + 1", "ends too soon", "a relation"),
        ("(x < 1", "unexpected `<`", "`)`"),
        ("a < 1", "is a sequence", "a[1]"),
        ("x[1] < 1", "not a sequence", "real[1..n]"),
        ("x(1) < 1", "not a function", "x*(...)"),
        ("sqtr(x) < 1", "unknown function", "`sqrt`"),
        ("max(x) < 1", "wrong arguments", "max(a, b)"),
        ("log(i=1..n, x) < 1", "does not take a range", "Only sum"),
        ("diff(abs(x), x) < 1", "cannot differentiate", "diff knows"),
        ("1e99999 < 1", "too large", "at most"),
        pytest.param("x+" * 300 + "x < 1", "deep", "sum(...)", id="deep"),
    ],
)
def test_errors_in_a_formula(statement, show, cause, way_out):
    with pytest.raises(InputError) as error:
        statement(show)
    first, *_, last = str(error.value).splitlines()
    assert first.startswith('draft.toml, claim "bound", show: ')
    assert cause in first
    assert way_out in last


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('within = "sums"', 'within = "sum"', "Did you mean `sums`"),
        ('id = "sums"', 'id = "sums"\nwithin = "sums"', "within itself"),
        ('id = "step"', 'id = "bound"', "used twice"),
        ("expect", "expected", "Did you mean `expect`"),
        ('"refuted"', '"false"', "not a verdict"),
        ('["x > 0"]', '"x > 0"', "a list of strings"),
        ("optimistic-ogd", "optimistic", "Did you mean `optimistic-ogd`"),
        ('x = "real"', 'x = "point"', "unknown type"),
        ("real[1..n]", "real[1..x]", "only `int` variables"),
        ('u = "point"', 'u = "vector"', "expected a point, but this is a vector"),
        ('u = "point"', 'T = "int"', "already defined"),
        ("breg(u, y[t-1])", "breg(u, u)", "expected an inner point"),
        ("[[context]]", "[context]", "double brackets"),
        ("[[context]]", "[[context", "not valid TOML"),
    ],
)
def test_errors_in_a_file(load, old, new, message):
    with pytest.raises(InputError, match=r"draft\.toml") as error:
        load(VALID.replace(old, new))
    assert message in str(error.value)


def outcome(action, *arguments):
    try:
        action(*arguments)
    except InputError:
        return "refused"
    return "accepted"


def mutated(random, text):
    parts = re.findall(r"\w+|\W", text)
    at = random.randrange(len(parts))
    parts[at : at + random.randint(0, 2)] = random.choices(TOKENS, k=random.randint(0, 2))
    return "".join(parts)


def test_any_formula_is_accepted_or_refused(statement):
    random, seen = Random(0), Counter()
    for _ in range(3 * CASES):
        seen[outcome(statement, "".join(random.choices(TOKENS, k=random.randint(0, 8))))] += 1
        seen[outcome(statement, mutated(random, "forall(i=1..n, max(j=1..i, a[j]) <= diff(-x^2, x)/min(x, 1))"))] += 1
    assert len(seen) == 2


def test_any_file_is_accepted_or_refused(load):
    random = Random(0)
    assert {outcome(load, random.randbytes(40)) for _ in range(20)} == {"refused"}
    assert len({outcome(load, mutated(random, VALID)) for _ in range(2 * CASES)}) == 2


@pytest.mark.parametrize("page", ["language.md", "settings.md"])
def test_the_examples_in_the_reference_are_valid(load, page):
    blocks = re.findall(r"```toml\n(.*?)```", (Path(__file__).parents[2] / "docs" / page).read_text("utf-8"), re.S)
    assert load("\n".join(blocks))
