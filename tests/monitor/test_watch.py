import inspect
import tracemalloc
from itertools import islice

import numpy as np
import pytest

from lemmacheck import InputError, InputWarning
from lemmacheck.audit.watch import Watch
from mirrorprox import (
    FLOAT64,
    Ball,
    Box,
    Entropy,
    Product,
    Quadratic,
    Saddle,
    Simplex,
    algorithm,
    regret,
    solve,
    solve_game,
    universal_mirror_prox,
)
from mirrorprox.solving import driver

pytestmark = pytest.mark.filterwarnings("error")

GAME = np.random.default_rng(0).uniform(-1, 1, (4, 5))


def line(x):
    return 2.5 * x + 1.5


def by_id(watch):
    return {outcome.id: outcome for outcome in watch.outcomes()}


def unexpected(watch):
    return {outcome.id for outcome in watch.outcomes() if outcome.unexpected}


@pytest.fixture
def watched(tmp_path, write_claims):
    """The outcomes of these claims on Algorithm 1 for `line`, on [-1, 1]."""

    def run(*claims, steps=20, **options):
        tables = [{"id": f"c{k}", "about": "mirror-prox", **claim} for k, claim in enumerate(claims)]
        watch = Watch(files=[write_claims(tmp_path / "own.toml", *tables)])
        solve(line, Ball(1), method="paper", G0=1, steps=steps, watch=watch, **options)
        return watch.outcomes()

    return run


@pytest.mark.parametrize("digits", [None, 30])
def test_lemma_3_1_fails_where_the_paper_is_wrong_and_its_repair_holds(digits):
    K = Ball(1, arithmetic=FLOAT64)
    steps = list(islice(universal_mirror_prox(K, line, G0=1), 10))
    before = [K.start] + [step.y for step in steps]
    terms = [
        abs(s.g - s.M) @ abs(s.x - s.y) - ((s.x - s.y) ** 2 + (s.x - y) ** 2)[0] / (2 * s.eta)
        for s, y in zip(steps, before, strict=False)
    ]
    sides = [
        (regret(K, steps[:T]), (1 / steps[0].eta + 1 / steps[T - 1].eta) / 2 + sum(terms[:T])) for T in range(1, 11)
    ]
    first = next(T for T, (left, right) in enumerate(sides, 1) if left > right)

    watch = Watch(G=4, L=2.5)
    solve(line, Ball(1), method="paper", G0=1, steps=10, digits=digits, watch=watch)
    lemma, repair = by_id(watch)["lemma-3.1"], by_id(watch)["lemma-3.1-repaired"]
    assert (lemma.failure.step, lemma.known_fault, lemma.unexpected) == (first, "lemma-3.1", False)
    assert (lemma.failure.left, lemma.failure.right) == pytest.approx(sides[first - 1])
    assert (repair.failure, repair.links[0].compared, unexpected(watch)) == (None, 10, set())


@pytest.mark.parametrize("factor", [1, 1e-12, 1e200])
@pytest.mark.parametrize("radius", [1, 1e-6])
def test_rounding_is_never_a_failure(factor, radius):
    rng, options = np.random.default_rng(0), {"arithmetic": FLOAT64}
    K = Product(Entropy(3, **options), Box(2, radius, **options))
    problems = [
        Saddle(K, rng.normal(size=(3, 2)), rng.normal(size=3), rng.normal(size=2), 0, 1),
        Quadratic(Simplex(3, **options), rng.normal(size=(2, 3)), rng.normal(size=3), 1),
    ]
    for problem in problems:
        watch = Watch(G=problem.G * factor, L=problem.L * factor)
        solve(lambda x, F=problem.operator: F(x) * factor, problem.geometry, steps=400, watch=watch)
        assert unexpected(watch) == set()
        assert by_id(watch)["eq-8-step"].links[0].ties == 400


BUGS = {
    "Z_t without its 5": ("_step", "movement / 5", "movement", "eq-8"),
    "Z_t a little too large": ("_step", "movement / 5", "movement / 4.99999", "eq-8"),
    "y_t from the hint": ("_step", "state, g * eta", "state, M * eta", "eq-37"),
    "x_t half as far": ("_step", "state, M * eta", "state, M * eta / 2", "eq-36"),
    "Z_t not squared": ("universal_mirror_prox", "step.Z * step.Z", "step.Z", "eq-8-step"),
    "the hint from x_{t-1}": ("universal_mirror_prox", "M=oracle(y)", "M=oracle(step.x if t > 1 else y)", "eq-9"),
}


def plant(monkeypatch, name, right, wrong):
    source, scope = inspect.getsource(getattr(algorithm, name)), dict(vars(algorithm))
    assert source.count(right) == 1
    exec(source.replace(right, wrong), scope)
    monkeypatch.setattr(algorithm if name == "_step" else driver, name, scope[name])


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_fails_a_claim_that_should_hold(monkeypatch, bug):
    plant(monkeypatch, *BUGS[bug][:3])
    solve_game(GAME, steps=30, watch=(watch := Watch()))
    assert BUGS[bug][3] in unexpected(watch)


def test_more_digits_see_a_smaller_bug(monkeypatch):
    plant(monkeypatch, "_step", "movement / 5", "(movement + movement / 10**25) / 5")
    for digits, expected in (None, set()), (50, {"eq-8"}):
        solve_game(GAME, steps=10, digits=digits, watch=(watch := Watch(only=["eq-8"])))
        assert unexpected(watch) == expected


def test_a_bound_that_is_too_small_is_found_out():
    solve(line, Ball(1), steps=10, watch=(watch := Watch(G=0.1)))
    assert "z-is-bounded" in unexpected(watch)


def test_what_applies_depends_on_what_is_known():
    rng = np.random.default_rng(0)
    watches = exact, smooth, noisy = Watch(), Watch(L=2.5), Watch(L=2.5)
    for watch in watches:
        solve(lambda x, w=watch: line(x) + (w is noisy) * rng.normal(), Ball(1), steps=50, watch=watch)
        assert unexpected(watch) == set()
    assert "smooth-weighted-regret" in by_id(smooth).keys() - by_id(exact).keys() - by_id(noisy).keys()
    assert {"lemma-3.1-repaired", "weighted-regret"} <= by_id(noisy).keys()


def test_each_new_start_is_a_run_of_its_own():
    runs, watch = set(), Watch()
    solve(line, Ball(1), G0=1e-3, steps=60, watch=lambda run, step: (runs.add(run), watch(run, step)))
    assert (len(runs) > 3, unexpected(watch), by_id(watch)["eq-8-step"].links[0].compared) == (True, set(), 60)


@pytest.mark.parametrize(
    ("claim", "step"),
    [
        ({"show": "sum(t=1..T, t) <= 600000"}, 1095),
        ({"show": "sum(t=3..T-1, sum(s=1..t-2, 1)) <= 10"}, 8),
        ({"show": "forall(t=4..T, t - 2 > 5)"}, 4),
        ({"show": "max(t=0..T-1, t) <= 1030"}, 1032),
        ({"show": "T <= 3", "given": ["T > 1026"]}, 1027),
        ({"show": "T <= 8", "given": ["forall(t=1..T, (t - 5)^2 > 1/2)"]}, None),
        ({"show": "k <= 20", "vars": {"k": "real"}, "given": ["forall(t=1..T, t <= 2*k)"]}, 41),
        ({"show": "forall(t=2..T, eta[t-1] = D/sqrt(G0^2 + sum(s=1..t-2, Z[s]^2)))"}, None),
        ({"show": "forall(t=1..T, norm(y[t] - y[0]) = norm(sum(s=1..t, y[s] - y[s-1])))"}, None),
        ({"show": "eta[1] = eta[T]"}, 2),
        ({"show": "exp(log(T)/2) = T^(1/2) = abs(-sqrt(T))"}, None),
    ],
)
def test_sums_indices_and_hypotheses_across_blocks(watched, claim, step):
    (outcome,) = watched(claim, steps=1100)
    assert (outcome.failure and outcome.failure.step) == step
    assert all(link.compared and not link.unsettled for link in outcome.links)


def test_a_side_without_a_value_is_no_failure(watched):
    (outcome,) = watched({"show": "1/(T - 3)^2 + sqrt(10 - T) <= 100"})
    assert (outcome.failure, outcome.links[0].unsettled) == (None, 11)


def test_what_cannot_be_followed_is_left_out(watched):
    shows = ["sum(t=1..T, t/T) <= 0", "forall(t=1..T-1, eta[T-t] <= 0)", "sum(t=0..T, 1) <= 0", "T <= O(1)", "gap <= 0"]
    assert watched(*({"show": show} for show in shows), {"show": "k <= 0", "vars": {"k": "real"}}) == []


def test_memory_does_not_grow_with_the_steps():
    def peak(steps):
        watch = Watch(only=["lemma-3.1"])
        tracemalloc.start()
        solve(lambda x: x - 0.01, Ball(200), steps=steps, watch=watch)
        watch.outcomes()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(4000) < 1.1 * peak(1600)


def test_a_watch_serves_one_solve():
    solve(line, Ball(1), steps=2, watch=(watch := Watch()))
    with pytest.raises(ValueError, match="make a new one"):
        solve(line, Ball(1), steps=2, watch=watch)


@pytest.mark.parametrize("digits", [None, 30])
def test_cases_are_followed(watched, digits):
    (outcome,) = watched({"show": "if(T < 8.5, 0, 1/(T - 7)) <= 1/4"}, digits=digits)
    assert (outcome.failure.step, outcome.links[0].compared) == (9, 20)


def test_what_a_watch_cannot_follow_is_named(watched, write_claims, tmp_path):
    with pytest.warns(InputWarning, match="has an integral or a series"):
        assert watched({"show": "integral(s=0..T, s) >= 0"}) == []
    file = write_claims(tmp_path / "v.toml", {"id": "v", "vars": {"u": "vector"}, "show": "norm(u) >= 0"})
    with pytest.warns(InputWarning, match='"v" has vectors.*`data`'):
        Watch(files=[file])
    with pytest.raises(InputError, match='"v" has vectors'):
        Watch(files=[file], only=["v"])
