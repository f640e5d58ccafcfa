"""Each setting meets its assumptions by construction. The assumptions are written as claims, and judged."""

import os
from dataclasses import replace
from fractions import Fraction as Q
from itertools import product
from random import Random

import numpy as np
import pytest

from lemmacheck.evaluate.batch import Batch, BatchEvaluation
from lemmacheck.evaluate.cost import Work
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.scope import Sequence, Signature
from lemmacheck.language.tree import Kind
from lemmacheck.settings.catalogue import SETTINGS, VOCABULARIES
from lemmacheck.settings.describe import describe
from lemmacheck.settings.examples import examples
from lemmacheck.trusted.judge.exact import Exact
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.judge import judge
from lemmacheck.trusted.judge.scenes import SceneEvaluation

CASES = int(os.environ.get("LEMMACHECK_CASES", "300")) // 60
OWN = {"u": "point", "v": "point", "w": "inner point", "h": "vector", "s": "real"}
ARGUMENTS = {Kind.POINT: "u", Kind.INNER: "w", Kind.VECTOR: "h", Kind.REAL: "s"}

# Each group applies to the settings that have the names in its key.
ASSUMPTIONS = {
    "R": [
        "breg(u, w) >= norm(u - w)^2/2",
        "breg(u, w) = R(u) - R(w) - dot(gradR(w), u - w)",
        "0 <= R(u) - R(centre) <= range",
        "breg(u, w) <= farthest(w)",
        "euclidean*breg(u, w) <= extent",
        "dot(h, u - v) <= dual(h)*norm(u - v)",
        "dot(h, u) <= support(h) = dot(h, maximiser(h))",
        "dot(h, u) - R(u) <= conjugate(h)",
        "dot(h - project(h), u - project(h)) <= 0",
        "dot(h + gradR(prox(w, h)) - gradR(w), u - prox(w, h)) >= 0",
        "norm(project(mix(u, v, s)) - mix(u, v, s)) = 0 = norm(project(maximiser(h)) - maximiser(h))",
    ],
    "F": [
        "dot(F(u) - F(v), u - v) >= 0",
        "dual(F(u)) <= G",
        "Delta(u, v) <= dot(F(u), u - v)",
        "Delta(u, v) <= DualGap(u) = Delta(u, rival(u))",
        "2*Delta(mix(u, w, 0.5), v) <= Delta(u, v) + Delta(w, v)",
        "norm(project(rival(u)) - rival(u)) = 0",
    ],
    "L": ["dual(F(u) - F(v)) <= L*norm(u - v)"],
    "f": ["Delta(u, v) = f(u) - f(v)"],
    "phi": [
        "Delta(u, v) = phi(u, v) - phi(v, u)",
        "norm(h)^2 = norm_U(h)^2/D_U^2 + norm_V(h)^2/D_V^2",
        "dual(h)^2 = dual_U(h)^2*D_U^2 + dual_V(h)^2*D_V^2",
        "R(pair(u, v)) = R_U(u)/D_U^2 + R_V(v)/D_V^2",
        "norm(first(u) + second(v) - pair(u, v)) = 0",
    ],
    "x": [
        "forall(t=1..T, norm(x[t] - prox(y[t-1], eta[t]*M[t])) + norm(y[t] - prox(y[t-1], eta[t]*g[t])) = 0)",
        "forall(t=1..T, 5*eta[t]^2*Z[t]^2 = norm(x[t] - y[t])^2 + norm(x[t] - y[t-1])^2)",
        "forall(t=1..T, max(dual(g[t]), dual(M[t])) <= G)",
        "norm(y[0] - centre) = 0 = norm(T*xbar - sum(t=1..T, x[t]))",
        "sum(t=1..T, dot(g[t], x[t] - u)) <= regret",
    ],
    "x F": ["forall(t=1..T, eta[t] = D/sqrt(G0^2 + sum(k=1..t-1, Z[k]^2)))"],
    "E": ["E(1) = 1"],
    "sigma": [
        "forall(t=1..T, E(dot(g[t] - F(x[t]), h + x[t] + M[t])) = 0 = E(dot(M[t] - F(y[t-1]), h + y[t-1])))",
        "forall(t=1..T, max(E(dual(g[t] - F(x[t]))^2), E(dual(M[t] - F(y[t-1]))^2)) <= sigma^2)",
    ],
    "X": [
        "forall(i=1..n, E(dot(Z[i], h)*cos(sum(j=1..i-1, j*dot(Z[j], h)))) = 0)",
        "E(norm(project(X) - X)) = 0",
    ],
}


def claim(name, *shown):
    """One statement with the links of all these formulas."""
    parts = [check(Draft("claim", show, Context(OWN), about=name), VOCABULARIES).statement for show in shown]
    return replace(parts[0], links=tuple(link for part in parts for link in part.links))


def random_entry(random):
    def positive():
        return Q(random.randint(1, 30), 10)

    sizes = {"geometry": (0, 3), "dimension": (1, 3), "geometry2": (0, 3), "dimension2": (0, 2), "problem": (-2, 4)}
    entry = {name: random.randint(*span) for name, span in sizes.items()}
    entry["geometry2"] *= entry["dimension2"] > 0
    entry |= {name: positive() for name in ("radius", "G0", "D")}
    entry |= {"T": 2, "n": random.randint(1, 3), "G_excess": Q(0), "L_excess": Q(0), "chance": positive() / 4}
    entry |= {"eta": tuple(sorted((positive(), positive()), reverse=True))}
    entry["weights"] = tuple(random.choice([Q(0), positive()]) for _ in range(2))
    return entry | {"chances": tuple(positive() / 4 for _ in range(7))}


def completed(statement, entry, random):
    """Sequences cut or padded to their declared length. Coarse numbers make ties and corners common."""
    entry = {"s": Q(random.randint(-2, 6), 4), **entry}
    input = {v.name: entry.get(v.name, ()) for v in statement.variables}
    evaluation, grain = SceneEvaluation(statement, input, Exact(64)), random.choice([1, 7])
    for variable in statement.variables:
        if variable.bounds:
            length = evaluation.integer(variable.bounds[1])()
            padding = tuple(Q(random.randint(-2 * grain, 2 * grain), grain) for _ in range(length))
            input[variable.name] = (input[variable.name] + padding)[:length]
    return input


def allowed_inputs(name):
    statement, random = claim(name, "0 = 0"), Random(name)

    def allowed(entries):
        inputs = (completed(statement, entry, random) for entry in entries)
        return (input for input in inputs if judge(statement, input, tries=1)[0].admitted)

    yield from allowed({**entry, "T": 1 if "noisy" in name else 2} for entry in examples())
    drawn = allowed(random_entry(random) for _ in range(100 * CASES))
    yield from (next(drawn) for _ in range(CASES))


def applications(name):
    """A number from each computed name, for every way to put well-kinded arguments in it."""
    choices = {**ARGUMENTS, Kind.POINT: "uv"}
    for word, meaning in VOCABULARIES[name].computed.items():
        if isinstance(meaning, Signature):
            calls = [f"{word}({', '.join(args)})" for args in product(*map(choices.get, meaning.parameters))]
            yield from (call if meaning.result.is_scalar else f"dot({call}, h)" for call in calls[:2])
        else:
            term = f"{word}[1]" if isinstance(meaning, Sequence) else word
            yield term if meaning.kind.is_scalar else f"dot({term}, h)"


def batch_of(input):
    sizes = {name: value for name, value in input.items() if isinstance(value, int)}
    values = {name: np.array(value, dtype=float).reshape(-1, 1) for name, value in input.items() if name not in sizes}
    return Batch(sizes, {name: np.tile(value, 2) for name, value in values.items()}, 2)


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting(name):
    words = VOCABULARIES[name]
    assumed = [
        text for key, texts in ASSUMPTIONS.items() if set(key.split()) <= words.computed.keys() for text in texts
    ]
    assumptions, terms = claim(name, *words.facts, *assumed), list(applications(name))
    values = claim(name, *(f"{term} <= 1e100" for term in terms))
    reals, pairs = Exact(192), []
    for input in allowed_inputs(name):
        for link, reading in zip(assumptions.links, judge(assumptions, input, tries=1), strict=True):
            assert reading.finding in ("satisfied", "unsettled"), (link, input)
            assert reading.admitted
        assert describe(values, input)[0][0] == "K"
        with reals.arithmetic.working(), np.errstate(all="ignore"):
            exact, fast = Examination(values, input, reals), BatchEvaluation(values, batch_of(input), Work())
            for term, link in zip(terms, values.links, strict=True):
                finding, estimate, _ = exact.sides(link)
                assert finding == "satisfied", (term, input)
                if estimate is not None:
                    pairs.append((term, estimate, fast.value(link.left, fast.top)[0, -1]))
            for word, bounds in words.ranges.items():
                lo, hi = (input.get(getattr(end, "name", None)) or end.value for end in bounds)
                first, elements = exact.evaluation.scene.sequences[word]
                assert (first, first + len(elements) - 1) == (lo, hi)
    # At a kink or a tie, rounding may send float64 to another subgradient or maximiser.
    wrong = [pair for pair in pairs if pair[2] != pytest.approx(pair[1], rel=1e-6, abs=1e-7)]
    assert len(pairs) > 100
    assert len(wrong) <= len(pairs) / 100, wrong


@pytest.mark.parametrize(
    ("name", "false"),
    [
        ("operator", "dual(F(u)) <= G/2"),
        ("smooth-operator", "dual(F(u) - F(v)) <= L/4*norm(u - v)"),
        ("geometry", "breg(u, w) >= norm(u - w)^2"),
        ("martingale", "E(dot(Z[1], X)) = 0"),
        ("noisy-mirror-prox", "E(dual(g[1] - F(x[1]))^2) <= sigma^2/2"),
    ],
)
def test_the_inputs_expose_a_false_assumption(name, false):
    statement = claim(name, false)
    assert any(judge(statement, input)[0].finding == "violated" for input in allowed_inputs(name))


def test_an_expectation_over_too_many_coins_is_unsettled():
    statement = claim("noisy-mirror-prox", "E(1) = 2")
    input = completed(statement, {**next(examples()), "T": 5}, Random(0))
    assert judge(statement, input)[0].finding == "unsettled"
