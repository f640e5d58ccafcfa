"""The problems are varied enough that a property of one family does not pass for a theorem, and reports name them."""

from fractions import Fraction as Q

import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.search.meter import Meter
from lemmacheck.search.portfolio import Search
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.describe import describe, families
from lemmacheck.settings.examples import examples
from lemmacheck.trusted.judge.judge import judge

OWN = {"u": "point", "v": "point", "h": "vector"}
AFFINE = "dot(F(mix(u, v, 1/2)), h) = dot(F(u) + F(v), h)/2"
BILINEAR = "2*(phi(mix(u, v, 1/2), v) - phi(mix(u, v, 1/2), u)) = phi(u, v) + phi(v, v) - phi(u, u) - phi(v, u)"
SMOOTH = [name for name in VOCABULARIES if name.startswith("smooth-")]


def claim(about, show="0 = 0", *given, own=OWN):
    return check(Draft("claim", show, Context(own, given), about=about), VOCABULARIES).statement


@pytest.mark.parametrize(
    ("about", "show", "given", "problems"),
    [
        *((about, AFFINE, (), {-2, 4}) for about in SMOOTH),
        ("saddle-point", AFFINE, (), {4}),
        ("saddle-point", BILINEAR, (), {4}),
        ("smooth-operator", "2*Delta(u, v) = dot(F(u) + F(v), u - v)", ("problem <= 1",), {-2}),
        ("smooth-operator", "dual(F(u) - F(mix(u, v, 1/2))) <= 0.9*dual(F(u) - F(v))", (), {-2, 4}),
        ("convex", "f(u) >= 0", (), {-2, -1}),
        ("convex", "dot(F(u), u - rival(u)) <= 2*DualGap(u)", (), {-2, -1}),
        ("convex", "dot(F(rival(u)), v - rival(u)) >= 0", (), {-1}),
    ],
)
def test_what_only_special_problems_satisfy_is_refuted(about, show, given, problems):
    search = Search(claim(about, show, *given), 0, Meter(4))
    search.run(until=4)
    assert search.hunt.ledger.records[0].violation.input["problem"] in problems


@pytest.mark.parametrize(("given", "about"), [("problem <= 1", "convex"), ("problem >= 2", "saddle-point")])
def test_an_inequality_on_the_problem_selects_the_functions_or_the_games(given, about):
    selected, general, special = (
        claim(*parts, own={}) for parts in (("operator", "0 = 0", given), ("operator",), (about,))
    )
    for entry in examples():
        input = {variable.name: entry[variable.name] for variable in general.variables}
        assert judge(general, input)[0].admitted
        assert judge(selected, input)[0].admitted == judge(special, input)[0].admitted
    assert {entry["problem"] for entry in examples()} == set(range(-2, 5))


def rows(show, **codes):
    input = {"geometry": 0, "dimension": 1, "geometry2": 0, "dimension2": 0, "radius": Q(2), **codes}
    vector = (Q(1),) * (input["dimension"] + input["dimension2"])
    return dict(describe(claim("geometry", show), input | dict.fromkeys(OWN, vector)))


def test_a_witness_names_what_may_surprise():
    assert rows("norm(h)^2 = dot(h, h)")["K"] == "[-2, 2]"
    product = rows("norm(h)^2 = dot(h, h)", geometry2=2, dimension2=2)["K"]
    assert "product set, whose norm and R are weighted" in product
    assert product.endswith("= 0.5 ‖u‖² + 4 ‖v‖²")
    entropy = rows("norm(project(h) - u) <= norm(h - u)", geometry=3, dimension=2)
    assert "ℓ1" in entropy["K"]
    assert "Euclidean" in entropy["project"]
    assert "project" not in rows("norm(project(h)) = 0")
    assert ["mix" in rows(f"norm(mix(u, v, {s})) = 0") for s in ("1/2", "0.3", "3/2", "radius")] == [0, 0, 1, 1]


def test_the_families_are_those_that_were_seen():
    seen = {"geometry": {0, 3}, "dimension": {1, 2, 6}, "geometry2": {0, 1}, "dimension2": {0, 1, 2, 3}}
    seen |= {"problem": {-2, 2}, "T": {1, 2, 3, 4, 5, 9, 1200}, "n": {1, 2, 3}}
    sets = (
        "The sets were balls and simplices with entropy in dimension 1, 2 and 6, "
        "alone and in products with a second set in dimension 1 to 3."
    )
    assert families(claim("geometry"), seen) == sets
    assert families(claim("martingale"), seen) == f"{sets} The martingales were on binary trees of depth 1 to 3."
    assert families(claim("noisy-mirror-prox"), seen) == (
        f"{sets} The problems were sums of Huber terms and matrix games. "
        "The runs had 7 values of T from 1 to 1,200, with noise of two values along one direction."
    )
    assert families(claim("geometry"), {}) == families(claim(None, own={"n": "int"}), seen) == ""
