"""Whatever the prover accepts among generated claims, the judge must find true at every point tried."""

import random
from fractions import Fraction

import pytest

from lemmacheck.prove import evidence, products
from lemmacheck.prove.proof import Proof
from lemmacheck.prove.prover import contradiction, prove
from lemmacheck.prove.samples import Samples
from lemmacheck.prove.terms import relate
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.reading import Finding
from lemmacheck.typeset.text import link_text

VALUES = [Fraction(v) for v in ("0", "0", "1", "1", "-1", "2", "-2", "1/2", "-1/3", "4", "1/9")]
RELATIONS = ["<=", "<=", ">=", ">=", "<", ">", "=", "!="]
SHAPES = [
    *("({} + {})", "({} - {})", "({}*{})", "({}/{})", "({})^2", "({})^-1", "({})^(1/2)", "({})^(2/3)", "({})^({})"),
    *("sqrt({})", "abs({})", "exp({})", "log({})", "floor({})", "ceil({})", "min({}, {})", "max({}, {})", "(-{})"),
]
HYPOTHESES = [
    *("x > 0", "x >= 0", "y > 0", "y != 0", "x < y", "x = y", "n >= 1", "n >= 1", "n >= 0", "1 <= m <= n"),
    *(f"forall(i=1..n, {text})" for text in ("a[i] > 0", "a[i] >= 0", "b[i] > 0", "a[i] <= b[i]", "a[i] = x", "x > 0")),
]
# Nearly true by their form, so that the outcome turns on domains, signs and empty ranges.
CLAIMS = [
    "{0} = {0}",
    "{0} >= 0",
    "{0} > 0",
    "{0} {r} {0}",
    "{0} {r} 0",
    "{0} {r} {1}",
    "{0} + {1} {r} {0}",
    "{0}*{1} {r} 0",
    "{0}*{1}/{1} {r} {0}",
]


def expression(rng, depth, indices=(), extra=()):
    if depth == 0 or rng.random() < 0.15:
        at = rng.choice([*indices * 6, "1", "n", "m", *(f"{index}-1" for index in indices)])
        elements = [f"{sequence}[{at}]" for sequence in ("a", "a", "b", *extra)]
        return rng.choice(["x", "x", "y", "n", "0", "1", "2", *indices, *elements * (2 if indices else 1)])
    if rng.random() < 0.3:
        index = "ijk"[len(indices)]
        ends = rng.choice(["1..n", "1..n", "1..n", "2..n", "1..m", "1..2", *(f"1..{outer}" for outer in indices)])
        function = rng.choice(["sum", "sum", "sum", "prod", "min", "max"])
        return f"{function}({index}={ends}, {expression(rng, depth - 1, (*indices, index), extra)})"
    return rng.choice(SHAPES).format(*(expression(rng, depth - 1, indices, extra) for _ in range(2)))


def written_claim(rng):
    given, let, extra = rng.sample(HYPOTHESES, rng.randint(2, 6)), [], ()
    if rng.random() < 0.25:
        given.append(f"{expression(rng, 2)} {rng.choice(RELATIONS)} {expression(rng, 1)}")
    if rng.random() < 0.25:
        step = rng.choice(SHAPES).format("S[i-1]", expression(rng, 1, ("i",)))
        let, extra = [f"S[0] = {rng.choice(['x', '1', '0'])}", f"S[i=1..n] = {step}"], ("S", "S")
    indices = ("i",) if rng.random() < 0.25 else ()
    show = rng.choice(CLAIMS).format(*(expression(rng, 2, indices, extra) for _ in range(2)), r=rng.choice(RELATIONS))
    return {"show": f"forall(i=1..n, {show})" if indices else show, "given": given, "let": let}


def point(rng):
    values = rng.choice([VALUES, [v for v in VALUES if v >= 0], [v for v in VALUES if v > 0], [rng.choice(VALUES)]])
    n = rng.choice([-1, 0, 1, 1, 2, 2, 3])
    sequences = {name: tuple(rng.choices(values, k=max(n, 0))) for name in "ab"}
    return {"n": n, "m": rng.randint(-1, 3), **{name: rng.choice(values) for name in "xyz"}, **sequences}


@pytest.mark.parametrize("seed", range(2))
def test_no_proved_claim_fails_at_any_point(stated, seed):
    rng, confirmed = random.Random(seed), 0
    for _ in range(80):
        statement = stated(**(written := written_claim(rng)))
        if isinstance(prove(statement, statement.links)[0], Proof):
            inputs = [point(rng) for _ in range(60)]
            findings = [judge(statement, input, tries=1)[0].finding for input in inputs]
            wrong = [i for i, f in zip(inputs, findings, strict=True) if f in (Finding.VIOLATED, Finding.UNDEFINED)]
            assert not wrong, written
            if Finding.SATISFIED in findings:
                assert contradiction(statement) is None, written
                confirmed += 1
    assert confirmed >= 5


@pytest.mark.parametrize("seed", range(2))
def test_every_fact_on_the_way_is_true_and_equals_its_normal_form(stated, monkeypatch, seed):
    """A wrong rule seldom shows in a verdict, so each fact is tried as it is gathered, whether it is used or not."""
    rng, gathered, tried = random.Random(f"facts {seed}"), [], 0
    original = evidence.Evidence._run
    monkeypatch.setattr(evidence.Evidence, "_run", lambda self: (original(self), gathered.append(self)))
    for _ in range(30):
        statement = stated(**(written := written_claim(rng)))
        inputs = [i for i in (point(rng) for _ in range(40)) if judge(statement, i, tries=1)[0].admitted]
        samples = Samples(statement, inputs[:4])
        gathered.clear()
        prove(statement, statement.links)
        # While a recurrence is admitted, the scope holds signs that are only on trial.
        settled = [found for found in gathered if found.goal.scope.elements == found.attempt.base.elements]
        for found in settled[-3:] if inputs else ():
            for fact in (*found.facts, *next(products.products(found, found.facts, found.goal.link))):
                scope, side = found.goal.scope.assume("", *fact.when), fact.link.left
                for link in (fact.link, relate(side, "=", found.algebra.normal(side))):
                    assert not samples.contradict(link, scope), (written, fact.reason, link_text(link))
                tried += 1
    assert tried > 100
