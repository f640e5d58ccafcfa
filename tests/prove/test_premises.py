"""Proofs from other claims. The premises here are taken on trust, so that only their use is tested."""

import pytest

from lemmacheck.prove.proof import Premise, Proof
from lemmacheck.prove.prover import prove

SUMS = {"n": "int", "a": "real[1..n]"}
CUBES = {"show": "sum(i=1..n, sin(a[i])) <= cos(n)", "given": ["forall(i=1..n, a[i] > 0)"], "vars": SUMS}
NEAR = {"show": "norm(u - centre) <= D", "vars": {"u": "point"}, "about": "geometry"}
CENTRED = {"show": "E(dual(Z[1] - v)) <= 1", "vars": {"v": "vector"}, "about": "martingale"}
RECURRING = {
    "show": "sin(S[n]) <= 0",
    "given": ["n >= 0"],
    "let": ["S[0] = 1", "S[i=1..n] = 2*S[i-1]"],
    "vars": {"n": "int"},
}
QUIET = {"show": "dual(g[1]) <= G0", "about": "mirror-prox"}
EXCESS = {"show": "E(sin(V[1])) <= 0", "let": ["V[1] = dual(g[1])"], "about": "noisy-mirror-prox"}
WHOLE = {"show": "forall(k=1..n, sin(pi*k) = 0)", "vars": {"n": "int"}}


@pytest.fixture
def outcome(stated):
    def run(premise, **goal):
        statement = stated(**goal)
        return prove(statement, statement.links, [Premise("lemma", stated(**premise), ("inherited",))])[0]

    return run


@pytest.mark.parametrize(
    ("premise", "goal"),
    [
        (CUBES, {"show": "sum(j=1..m, sin(exp(j*x))) <= cos(m)"}),
        (CUBES, {"show": "2*sum(i=1..n, sin(b[i])) <= 2*cos(n) + 1", "given": ["forall(i=1..n, b[i] >= 1)"]}),
        (NEAR, {"show": "forall(t=1..T, norm(x[t] - centre) <= D)", "about": "smooth-noisy-mirror-prox"}),
        (NEAR, {"show": "norm(xbar - centre) <= sqrt(range)", "about": "mirror-prox-any-D"}),
        (NEAR, {"show": "E(norm(X - centre)) <= D", "about": "martingale"}),
        (CENTRED, {"show": "E(dual(Z[1] - centre)) <= 1", "about": "martingale"}),
        (RECURRING, {**RECURRING, "show": "sin(S[n]) <= 1/2"}),
        (QUIET, {**QUIET, "about": "smooth-mirror-prox"}),
        (WHOLE, {"show": "sin(pi*n) = 0", "given": ["n >= 1"]}),
    ],
)
def test_an_instance_is_found_and_cited(outcome, premise, goal):
    proof = outcome(premise, **goal)
    assert isinstance(proof, Proof)
    assert proof.cites == ("lemma",)
    assert "inherited" in proof.facts


@pytest.mark.parametrize(
    ("premise", "goal"),
    [
        pytest.param(CUBES, {"show": CUBES["show"]}, id="a hypothesis is not met"),
        pytest.param(
            {"show": "sin(x) <= 1/2", "given": ["x < 0"], "vars": {"x": "real"}},
            {"show": "sin(y) <= 1/2"},
            id="a condition is left open",
        ),
        pytest.param(
            {"show": "sin(pi*k) = 0", "vars": {"k": "int"}}, {"show": "sin(pi*x) = 0"}, id="a real for an integer"
        ),
        pytest.param(
            {"show": "sum(i=1..3, sin(i*c)) <= 3*sin(c)", "vars": {"c": "real"}},
            {"show": "sum(i=1..n, sin(i*i)) <= 3*sin(n)", "given": ["n = 3"]},
            id="a captured index",
        ),
        pytest.param(NEAR, {**NEAR, "vars": {"u": "vector"}}, id="a vector for a point"),
        pytest.param(NEAR, {"show": "norm(xbar - centre) <= D", "about": "mirror-prox-any-D"}, id="another D"),
        pytest.param(CENTRED, {"show": "E(dual(Z[1] - X)) <= 1", "about": "martingale"}, id="a random value under E"),
        pytest.param(RECURRING, {**RECURRING, "let": ["S[0] = 1", "S[i=1..n] = 3*S[i-1]"]}, id="another recurrence"),
        pytest.param(QUIET, {**QUIET, "about": "noisy-mirror-prox"}, id="from exact to noisy"),
        pytest.param(QUIET, {**QUIET, "about": "mirror-prox-any-D"}, id="from one D to any"),
        pytest.param({**QUIET, "about": "smooth-mirror-prox"}, QUIET, id="from smooth to any"),
        pytest.param(
            {"show": "G_excess <= G0", "about": "noisy-mirror-prox"},
            {"show": "G_excess <= G0", "about": "mirror-prox"},
            id="an input that is filled in differently",
        ),
        pytest.param(
            {"show": "dual(g[1]) <= 1", "given": ["Z[1] <= 1"], "about": "noisy-mirror-prox"},
            {"show": "E(dual(g[1])) <= 1", "given": ["Z[1] <= 1"], "about": "noisy-mirror-prox"},
            id="a hypothesis about one run only",
        ),
        pytest.param(
            EXCESS,
            {**EXCESS, "let": [], "given": ["V[1] = dual(g[1])"], "vars": {"V": "real[1..1]"}},
            id="a definition that holds on one run only",
        ),
        pytest.param(
            {"show": "sum(i=1..n, sin(g[i])) <= 0", "vars": {"n": "int", "g": "real[1..n]"}},
            {"show": "dot(sum(t=1..T, g[t]), centre) <= 0", "about": "optimistic-ogd"},
            id="a namesake of vectors",
        ),
        pytest.param(
            WHOLE,
            {"show": "sin(pi*n) = 0", "given": ["n >= 1", "m >= n"], "vars": {"n": "real", "m": "int"}},
            id="a namesake that is no integer",
        ),
    ],
)
def test_what_is_not_an_instance_is_not_proved(outcome, premise, goal):
    assert not isinstance(outcome(premise, **goal), Proof)


def test_a_proof_names_the_declared_facts_that_it_rests_on(stated):
    statement = stated("forall(t=1..T, dot(g[t], x[t]) <= G*norm(x[t]))", about="mirror-prox")
    (proof,) = prove(statement, statement.links)
    assert "holder" in proof.facts
    assert {"bounded", "bounded-estimates"} & set(proof.facts)
