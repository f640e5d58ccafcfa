"""Claims about objects, from their text to their verdict, with no hints."""

import numpy as np
import pytest

from lemmacheck.audit.sharpest import sharpest
from lemmacheck.audit.verdict import audit_claim
from lemmacheck.evaluate.objects.recipe import CODES
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.language.errors import InputError
from lemmacheck.language.objects import FOLLOWS
from lemmacheck.results import Budget
from lemmacheck.search.cells import Point
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.genes import TWO_SIDED
from lemmacheck.search.meter import Meter
from lemmacheck.search.methods.strategies import run_hypothesis
from lemmacheck.trusted.judge.judge import judge

TYPES = {
    **dict.fromkeys(("x", "y", "xs", "m"), "vector"),
    **dict.fromkeys(("A", "B"), "matrix"),
    **dict.fromkeys(("f", "h"), "function"),
    **dict.fromkeys(("s", "L", "c"), "real"),
    "F": "operator",
    "K": "set",
    "T": "int",
    "z": "vector[0..T]",
    "p": "function[1..T]",
    "w": "real[1..2, 1..T]",
    "X": "random real[1..T]",
    "g": "random vector[1..T]",
    "i": "random int[1..T]",
    "tau": "random int",
}


def claim(show, *given, let=(), **fields):
    words = set("".join(c if c.isalnum() else " " for c in " ".join((show, *given, *let))).split())
    names = {name: kind for name, kind in TYPES.items() if name in words}
    names |= {"T": "int"} if any("T" in kind for kind in names.values()) else {}
    return check(Draft("claim", show, Context(names, (*["T >= 1"] * ("T" in names), *given), tuple(let)), **fields), {})


def audited(*args, **kwargs):
    return audit_claim(claim(*args, **kwargs), [], Budget())


# fmt: off
FALSE = [
    ("norm(x + y)^2 <= norm(x)^2 + norm(y)^2",),
    ("norm(x, 1) <= 3*norm(x)",),
    ("dot(x, y) = 0", "norm(x) = 1", "dot(x + y, x) = 2"),
    ("A*B = B*A", "0 <= A", "0 <= B"),
    ("inverse(A) <= inverse(B)", "identity <= A <= B"),
    ("f(x - s*grad(f, x)) <= f(x)", "smooth(f, L)", "0 < s < 3/L"),
    ("grad(f, xs) = 0", "convex(f)", "minimises(xs, f)"),
    ("convex(f)", "smooth(f, 1)", "minimises(xs, f)"),
    ("differentiable(f)", "convex(f)"),
    ("f(prox(f, x, 1)) <= f(x) - norm(grad(f, x))^2/2", "convex(f)", "lipschitz(f, 1)"),
    ("norm(x - F(x)/9 - xs) <= norm(x - xs)", "monotone(F)", "lipschitz(F, 1)", "F(xs) = 0"),
    ("cocoercive(F, 1)", "strongly_monotone(F, 1/2)", "lipschitz(F, 1)"),
    ("resolvent(F, x, 1) + F(resolvent(F, x, 1)) = x", "monotone(F)"),
    ("norm(project(K, x)) <= norm(x)",),
    ("grad(f, xs) = 0", "minimises(xs, f, K)", "diameter(K, 1)"),
    ("dot(x, lmo(K, x) - y) >= -norm(x)/2", "y in K", "diameter(K, 1)"),
    ("f(x) - f(xs) <= c*norm(x - xs)^2", "forall(u: vector, f(u) - f(xs) >= c*norm(u - xs)^2)", "c > 0"),
    ("sum(t=1..T, p[t](x) - p[t](y)) <= 4*norm(x - y)", "forall(t=1..T, lipschitz(p[t], 1))"),
    ("sum(t=1..T, w[1, t]*w[2, t]) <= 2", "forall(j=1..2, forall(t=1..T, 0 <= w[j, t] <= 1))"),
    ("E(X[T]/(1 + X[T]^2)) >= 0", "E(X[T] | T - 1) = 1"),
    ("E(norm(sum(t=1..T, g[t]))^2) <= T", "forall(t=1..T, E(g[t]) = 0)", "forall(t=1..T, norm(g[t]) <= 1)"),
    ("P(sum(t=1..T, X[t]) = 0) >= 1/3", "independent(X)", "forall(t=1..T, X[t] in {-1, 1})",
     "mod(T, 2) = 0", "forall(t=1..T, E(X[t]) = 0)"),
    ("E(z[i[T]] | T) = E(z[i[T]])", "forall(t=1..T, uniform(i[t], 0, T))"),
    ("E(sum(t=1..tau, X[t])) = 0", "1 <= tau <= T", "forall(t=1..T, E(X[t] | t - 1) = 0)"),
    ("independent(X)", "forall(t=1..T, E(X[t] | t - 1) = 0)"),
    ("if(s > 0, s, s^2) >= abs(s)",),
]
# fmt: on


@pytest.mark.parametrize("texts", FALSE, ids=[texts[0] for texts in FALSE])
def test_a_false_claim_is_refuted_by_a_witness_that_the_judge_confirms(texts):
    result = audited(*texts)
    assert result.verdict == "refuted"
    assert any(reading.finding == "violated" for reading in judge(result.claim.statement, result.worst.witness.input))


@pytest.mark.parametrize(
    ("texts", "tightness"),
    [
        (("f(x - grad(f, x)) - f(xs) <= norm(x - xs)^2/5", "convex(f)", "smooth(f, 1)", "minimises(xs, f)"), 5 / 6),
        (("norm(resolvent(F, x, 1) - resolvent(F, y, 1)) <= norm(x - y)", "strongly_monotone(F, 1)"), 1 / 2),
        (("E(X[T]^2) <= 1", "0 <= X[T] <= 1", "E(X[T]) = 1/4"), 1 / 4),
        (("sqrt(A) <= 2*identity", "0 <= A <= identity"), 1 / 2),
    ],
)
def test_a_true_claim_holds_and_its_worst_case_is_found(texts, tightness):
    result = audited(*texts)
    assert result.verdict in ("held", "proved")
    assert result.tightness == pytest.approx(tightness, rel=0.01)


@pytest.mark.parametrize(
    ("texts", "let", "cause"),
    [
        (("dot(x, x/norm(x)) >= 0",), (), "division by zero"),
        (("eigmax(A) >= eigmin(A)",), (), "not symmetric"),
        (("dot(x, lmo(K, x) - y) <= 0", "y in K"), (), "not bounded"),
        (("f(prox(f, x, 1)) <= f(x)",), (), "not convex"),
        (("norm(grad(G, x)) <= 1",), ("G(u) = norm(u)",), "kink"),
    ],
)
def test_a_form_outside_its_domain_is_found(texts, let, cause):
    result = audited(*texts, let=let)
    assert result.verdict == "undefined"
    assert cause in result.worst.witness.reading.cause


def test_a_witness_is_small_enough_to_check_by_hand():
    witness = audited("f(x - s*grad(f, x)) <= f(x)", "smooth(f, 1)", "0 < s < 4").worst.witness.input
    assert witness["dim"] == 1
    assert len(witness["f"].formula) < 25


def test_a_recurrence_under_given_may_have_irrational_steps():
    step = "forall(t=1..T, z[t] = z[t-1] - grad(f, z[t-1])/sqrt(t + 1))"
    result = audited(
        "f(z[T]) - f(xs) <= norm(z[0] - xs)^2/(8*T)", "convex(f)", "smooth(f, 1)", "minimises(xs, f)", step
    )
    assert result.verdict == "refuted"
    assert FOLLOWS in result.worst.witness.input["z"]


def test_a_minimiser_of_a_sum_is_built_in():
    given = "convex(f)", "smooth(f, 1)", "convex(h)", "minimises(xs, G)"
    assert audited("norm(grad(f, xs)) <= 1", *given, let=["G(u) = f(u) + h(u)"]).verdict == "refuted"


def test_a_stated_witness_is_shown_as_written():
    witness = {"dim": 1, "f": "7*u[1]^2", "x": ["1/3"]}
    assert audited("f(x) <= 0", witness=witness).worst.witness.input["f"].formula == "7*u[1]^2"


def test_contradictory_hypotheses_never_pass():
    assert audited("norm(x) < 0", "1 < s < 0").verdict == "vacuous"
    assert audited("norm(x) < 0", "strongly_convex(f, 1)", "lipschitz(f, 1)").verdict == "vacuous"


def test_sizes_past_the_limit_are_refused():
    result = audited("trace(A) <= 0", "dim = 5000")
    assert result.verdict == "undecided"
    assert "too large" in result.worst.remark


def test_the_sharpest_constant_of_a_step():
    step = claim("f(x - grad(f, x)) <= f(x) - k*norm(grad(f, x))^2", "smooth(f, 1)", let=["k = 1/10"])
    found = sharpest(step, "k", Budget())
    assert not found.at_least
    assert float(found.value) == pytest.approx(1 / 2, rel=1e-3)


def test_a_ratio_that_grows_with_the_dimension_is_suspect():
    assert audited("norm(x, 1) <= O(norm(x))").verdict == "suspect"


def test_hypothesis_draws_objects():
    hunt = Hunt(claim("f(x) <= f(y) + 1", "convex(f)").statement, 0, Meter(1.0))
    run_hypothesis(hunt, [hunt.cell(hunt.sizes.draw(hunt.rng, 1, hunt.meter.work)).genome], 0.3)
    assert hunt.ledger.records[0].violation


@pytest.mark.parametrize(
    "texts",
    [
        ("f(prox(f, x, 1/2)) + dot(grad(f, y), x) <= 1", "strongly_convex(f, 1/3)"),
        ("f(y) + dot(grad(f, y), x) <= 1", "smooth(f, 2)", "lipschitz(f, 1)", "minimises(xs, f)"),
        ("f(prox(f, x, 2)) <= 1", "convex(f)", "lipschitz(f, 1)", "minimises(xs, f, K)"),
        ("dot(F(x), y) <= 1", "strongly_monotone(F, 1/4)", "lipschitz(F, 1)"),
        ("dot(resolvent(F, x, 3), y) <= 1", "cocoercive(F, 2)", "F(xs) = m"),
        ("dot(resolvent(F, x, 3), y) <= 1", "monotone(F)"),
        ("dot(project(K, x) + lmo(K, y), m) <= 1", "diameter(K, 2)", "m in K"),
        ("E(norm(E(g[T] | 1))^2) <= 1", "forall(t=1..T, E(g[t] | t - 1) = m)", "E(norm(g[T] - m)^2) <= 1"),
        ("eigmax(sqrt(A)) + det(A^-2) + norm(B) <= 1", "identity <= A <= 3*identity"),
    ],
    ids=lambda texts: texts[0],
)
def test_every_model_has_its_properties_and_the_judge_agrees_with_its_floats(texts):
    hunt = Hunt(claim(*texts).statement, 0, Meter(1.0))
    for _ in range(8):
        sizes = {v.name: int(hunt.rng.choice(CODES.get(v.name, (1, 2)))) for v in hunt.plan.sizes}
        cell = hunt.cell(sizes)
        uniform = hunt.rng.uniform(0.1, 0.9, (cell.genome.length, 1))
        genes = np.round(np.where(cell.genome.sides[:, None] >= TWO_SIDED, uniform, 4 * uniform - 2), 3)
        trial = hunt.screen(cell, genes, prefixes_too=False)
        reading = hunt.ledger.read(hunt.exact(Point(trial.batch, sizes.get("T", 0))), 2)[0]
        assert reading.admitted, (sizes, reading)
        assert reading.ratio == pytest.approx(trial.scores.last_ratio[0, 0], abs=1e-6)


LOSS = "G(u) = E(norm(u - g[1])^2)"


def test_a_loss_does_not_average_over_a_random_argument():
    assert audited("G(E(g[T])) <= E(G(g[T]))", let=[LOSS]).verdict == "held"
    assert audited("E(G(g[T])) <= G(E(g[T]))", let=[LOSS]).verdict == "refuted"
    assert audited("grad(G, g[T]) = 2*(g[T] - E(g[1]))", let=[LOSS]).verdict == "held"


def test_a_variance_does():
    assert audited("V(g[T]) = 0", let=["V(u) = E(norm(u - E(u))^2)"]).verdict == "refuted"


def test_a_mean_that_could_do_either_is_refused():
    with pytest.raises(InputError, match="could be over its random argument"):
        claim("M(X[T]) >= 0", let=["M(r) = E(r*X[1])"])


def test_a_gradient_holds_a_random_argument_still():
    assert audited("grad(G, g[T]) = g[T]", let=["G(u) = E(norm(u)^2)/2"]).verdict == "held"


@pytest.mark.parametrize(
    ("show", "given"),
    [
        ("norm(grad(G, x) - grad(G, y)) <= norm(x - y)", "smooth(G, 1)"),
        ("G(y) >= G(x) + dot(grad(G, x), y - x)", "convex(G)"),
        ("norm(grad(G, x)) <= 1 + norm(y)/2", "lipschitz(G, 1)"),
    ],
)
def test_kinks_that_cancel_are_no_witness(show, given):
    witness = {"dim": 1, "f": "abs(u[1])", "x": [0], "y": [1]}
    result = audited(show, "convex(f)", given, let=["G(u) = f(u) - f(-u)"], witness=witness)
    assert result.verdict in ("held", "undecided")
    assert "Its `witness` shows nothing" in result.links[0].remark


def test_one_step_at_any_time_is_a_recurrence():
    names = {"t": "int", "x": "random vector[t..t+1]", "g": "random vector[t+1..t+1]", "f": "function"}
    given = ("smooth(f, 1)", "x[t+1] = x[t] - g[t+1]", "E(g[t+1] | t) = grad(f, x[t])")
    step = check(Draft("claim", "E(f(x[t+1]) | t) <= f(x[t])", Context(names, given)), {})
    assert audit_claim(step, [], Budget()).verdict == "refuted"


def test_weights_keep_their_signs_while_they_are_made_to_add_up():
    given = [text for v in "xy" for text in (f"forall(j=1..dim, {v}[j] > 0)", f"sum(j=1..dim, {v}[j]) = 1")]
    assert audited("sum(j=1..dim, x[j]*log(x[j]/y[j])) >= 0.52*norm(x - y, 1)^2", *given).verdict == "refuted"


@pytest.mark.parametrize("draw", ["uniform(tau, 1, ceil(1/s))", "uniform(tau, 1, i[1])"])
def test_a_draw_whose_ends_are_not_integers_of_the_claim(draw):
    assert audited("tau >= 1", "s > 0", draw).verdict in ("held", "undecided")


def test_the_sharpest_step_is_sought_within_its_bounds():
    found = sharpest(claim("f(x - s*grad(f, x)) <= f(x)", "smooth(f, 1)", "s > 0"), "s", Budget())
    assert (found.at_least, float(found.value)) == (False, pytest.approx(2, rel=1e-4))
