"""The judge evaluates what the replayer says of random terms. REPLAY_ROUNDS multiplies their number."""

import os
import re
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from lemmacheck.language.errors import InputError
from lemmacheck.language.functions import FUNCTIONS
from lemmacheck.language.statement import PROBABILITIES
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.trusted.replay.normal import Ring
from lemmacheck.trusted.replay.replay import Replay
from lemmacheck.trusted.replay.signs import has_sign, signs_in
from lemmacheck.trusted.replay.steps import Rejected
from lemmacheck.trusted.replay.terms import ZERO, make, rebuilt, sort, stated, typed

ROUNDS = int(os.environ.get("REPLAY_ROUNDS", "1"))

# @ is a number, $ a vector, % a matrix and # an index. A `?` is an index that the shape binds.
_RING = ["(@ + @)", "(@ - @)", "(@*@)"] * 3 + ["(-@)", "(@/@)", "(@/@)", "(@)^2", "(@)^3", "(@)^-1", "(@)^0", "abs(@)"]
_ROOTS = ["sqrt(@)", "sqrt(@*@)", "sqrt((@)^2)", "(@)^(3/2)", "(@)^(-1/2)", "(@)^(2/3)", "(@)^(@)", "log(@)", "exp(@)"]
_OTHERS = ["min(@, @)", "max(@, @)", "if(@ < @, @, @)", "if(@ = 0, @, @)"]
_CALLS = [f"{name}({', '.join('@' for _ in f.parameters)})" for name, f in FUNCTIONS.items() if f.parameters]
_RANGES = [f"{op}(?={ends}, @)" for op in ("sum", "sum", "prod", "min", "max") for ends in ("1..n", "#..#", "1..2")]
_FORMS = ["dot($, $)", "dot($, $)", "norm($)", "norm($)^2", "norm($, 1)", "($)[1]", "trace(%)", "norm(%)", "(%)[1, 2]"]
SHAPES = {
    "numbers": [*_RING, *_ROOTS * 2, *_OTHERS],
    "functions": [*_RING, *_ROOTS, *_CALLS],
    "sums": [*_RING, *_ROOTS[:4], "log(@)", *_OTHERS, *_RANGES],
    "vectors": [*_RING, "sqrt(@)", *_FORMS * 3],
    "means": [*_RING, "sqrt(@)", *_OTHERS, *["E(@)", "E(@ | #)", "sum(?=1..n, @)", "dot(E($), $)", "E(dot($, $))"] * 3],
}
_VECTORS = ["($ + $)", "($ - $)", "(@*$)", "($/@)", "(%*$)", "sum(?=1..n, $)", "vector(?, @)", "if(@ < @, $, $)"]
_MATRICES = ["(% + %)", "(%*%)", "(@*%)", "outer($, $)", "transpose(%)", "(%)^2", "inverse(%)", "sqrt(B)"]
_NUMBERS = ["x", "x", "y", "y", "z", "n", "0", "1", "2", "0.5", "(-1)", "pi"]
LEAVES = {"sums": ["a[#]", "a[#]", "b[#]", "#"] * 3, "means": ["X", "Y", "g[#]"] * 4}
FACTS = ["x > 0", "x >= 0", "y < 0", "y <= 0", "x <= y", "x < 1", "z > 1", "z != 0", "z = 0", "x*y > 0", "n >= 1"]
MORE_FACTS = {
    "vectors": ["forall(j=1..dim, u[j] > 0)", "forall(j=2..dim, v[j] <= 0)"],
    "sums": ["forall(i=1..n, a[i] > 0)", "forall(i=1..n, b[i] <= x)", "forall(i=2..n, a[i] < 0)", "n <= 0"],
    "means": ["X > 0", "Y <= 0", "X <= Y", "forall(i=1..n, g[i] >= 0)"],
}
VALUES = list(map(Fraction, (0, 0, 1, 1, -1, 2, -2, 4, "1/2", "-1/4", "9/4")))


def written(random, family, mark, depth, bound=()):
    if mark == "#":
        return random.choice([*bound * 4, "1", "n", "n - 1"])
    if depth <= 0 or random.random() < 0.1:
        vectors = ["u", "v", *["Z"] * 2 * (family == "means")]
        shape = random.choice({"@": _NUMBERS + LEAVES.get(family, []), "$": vectors, "%": ["A", "B", "identity"]}[mark])
    else:
        shape = random.choice({"@": SHAPES[family], "$": _VECTORS, "%": _MATRICES}[mark])
    head, comma, body = (
        shape.replace("?", index := f"i{len(bound)}").rpartition(",") if "?" in shape else ("", "", shape)
    )

    def filled(text, bound):
        return re.sub("[@$%#]", lambda hole: written(random, family, hole[0], depth - 1, bound), text)

    return filled(head, bound) + comma + filled(body, (*bound, index) if head else bound)


def drawn(random, statement):
    n = random.choice([0, 1, 2, 3])

    def value(axes):
        return tuple(value(axes[1:]) for _ in range(axes[0])) if axes else random.choice(VALUES)

    coordinates = {"vector": [2], "matrix": [2, 2]}
    input = {
        v.name: value([3] * v.is_random + [n] * len(v.shape) + coordinates.get(v.kind, [])) for v in statement.variables
    }
    if "B" in input:  # so that it has a root
        input["B"] = tuple(tuple(map(Fraction, row)) for row in ((5, 4), (4, 5)))
    chances = {PROBABILITIES: (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6))} if statement.random else {}
    return input | {name: size for name, size in (("n", n), ("dim", 2)) if name in input} | chances


def without_brackets(term):
    return without_brackets(term.args[0]) if term.op == "()" else rebuilt(term, without_brackets)


def assertions(statement):
    """Whether the term always has a value; and what holds wherever it has one."""
    replay, term = Replay(statement, {}), typed(statement.links[0].left).args[1]
    plain = replay.scope
    signed = plain.child(ring=Ring(plain.ring.chance, True, signs_in(plain).of, {}))
    said = [make("=", term, without_brackets(scope.ring.normal(term))) for scope in (plain, signed)]
    for sign, denial in ((-1, make("<=", ZERO, term)), (0, make("!=", term, ZERO)), (1, make("<=", term, ZERO))):
        wanted = frozenset({-1, 0, 1} - {sign})
        said += [denial] * (sort(term) == "n" and any(has_sign(scope, term, wanted) for scope in (plain, signed)))
    try:
        replay.require_value(statement.links[0])
    except Rejected:
        return False, said
    return True, said


@pytest.mark.parametrize("family", SHAPES)
def test_a_term_has_its_normal_form_and_its_signs(case, family):
    random, compared = Random(family), 0
    for _ in range(60 * ROUNDS):
        mark = random.choice("@@$%" if family == "vectors" else "@")
        term = f"({written(random, family, mark, random.choice([2, 3, 3]))})"
        facts = random.sample(FACTS + MORE_FACTS.get(family, []) * 3, random.randrange(3))
        declared = ["vars g: random real[1..n]", "vars Z: random vector", "given n = n"] * (family == "means")
        text = "\n".join(
            [*declared, *(f"given {fact}" for fact in facts), f"show 0*{term} = 0*{term}", "evident: 0 = 0"]
        )
        try:
            statement = case(text).statement
            is_total, said = assertions(statement)
        except (InputError, Rejected):
            continue
        statement = replace(statement, links=(*statement.links, *map(stated, said)))
        for input in (drawn(random, statement) for _ in range(6)):
            itself, *others = (reading.finding for reading in judge(statement, input, tries=1))
            assert not (is_total and itself is Finding.UNDEFINED), (text, input)
            if itself is Finding.SATISFIED:
                compared += 1
                assert {Finding.VIOLATED, Finding.UNDEFINED}.isdisjoint(others), (text, input, others)
    print(f"{compared} compared")
    assert compared >= 30 * ROUNDS
