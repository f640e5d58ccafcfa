"""The judge against brute force, on random formulas, sets and matrices in dimension 1 to 3."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

from lemmacheck.language.witnesses import read_input
from lemmacheck.trusted.judge.examine import Examination
from lemmacheck.trusted.judge.reals import Undefined, Unsettled
from lemmacheck.trusted.judge.sharing import Sharing

from .. import subject
from ..arithmetic import Missing, Unclear, rounded
from ..plain import Written, parse
from . import claims, witnesses
from .linear import array, dot, minus, square
from .shapes import Set
from .truth import Trier

ROUNDS = 1  # raise it for a long run
LADDER = ["-8", "-2", "-1", "-1/2", "0", "1/8", "1/4", "1/2", "1", "3/2", "2", "3", "4", "6", "8", "12", "30"]


def cases(count):
    return [(Random(seed), (1, 2, 2, 3)[seed % 4]) for seed in range(count * ROUNDS)]


def judged(expression, witness, let=(), given=()):
    """The judge's value, as fractions where it is rational."""
    claim = subject.checked(
        claims.declared(Written(f"{expression} = 0*x[1]*{expression}", given=list(given), let=list(let)))
    )[0]
    own = {variable.name: witness[variable.name] for variable in claim.statement.variables}
    own |= {name: witness[name] for name in ["path probabilities"] if claim.statement.random}
    reals = Sharing(192)
    with reals.arithmetic.working():
        evaluation = Examination(claim.statement, read_input("witness", claim.statement, own), reals).evaluation
        return _plain(evaluation.value(claim.statement.links[0].left)())


def _plain(x):
    if isinstance(x, tuple):
        return array([_plain(part) for part in x])
    return Fraction(int(x.p), int(x.q)) if hasattr(x, "p") else float(x)


def decided(relation, witness, let):
    """Whether the judge confirms it; but a confirmed one must survive a sample, and a denied one must fail on one."""
    holds = judged(f"if({relation}, 1, 0)", witness, let) == 1
    written = claims.declared(Written(relation, let=let))
    own = {name: witness[name] for name in ("dim", *written.vars)}
    trier = Trier(written, own, effort=15 * min(ROUNDS, 4) if holds else 1_500)
    assert bool(trier.tried(parse(relation), {})) == holds, (relation, let, witness)
    return holds


def _space(dim):
    return {"dim": dim, "x": [0] * dim}


@pytest.mark.parametrize(
    ("draw", "name", "ladder"),
    [
        (witnesses.function, "strongly_convex", LADDER[::-1]),
        (witnesses.function, "smooth", LADDER),
        (witnesses.function, "lipschitz", LADDER),
        (witnesses.operator, "strongly_monotone", LADDER[::-1]),
        (witnesses.operator, "cocoercive", LADDER[:3:-1]),
        (witnesses.operator, "lipschitz", LADDER),
    ],
)
def test_a_property_holds_from_its_best_constant_on(draw, name, ladder):
    confirmed = Counter()
    for random, dim in cases(6):
        let, lo, hi = [f"G(u) = {draw(random, dim)}"], 0, len(ladder)
        while lo < hi:
            middle = (lo + hi) // 2
            holds = judged(f"if({name}(G, {ladder[middle]}), 1, 0)", _space(dim), let)
            lo, hi = (lo, middle) if holds else (middle + 1, hi)
        # Just below the best constant, the pairs that fail may be too few to meet.
        for k in {lo, max(0, min(lo, len(ladder)) - 1 - (lo < len(ladder)))} - {len(ladder)}:
            confirmed[decided(f"{name}(G, {ladder[k]})", _space(dim), let)] += 1
    assert confirmed[True] > 0 < confirmed[False]


def test_a_forall_is_confirmed_exactly_if_no_point_fails():
    confirmed = Counter()
    for random, dim in cases(40):
        domain, relation = random.choice([": vector", " in K"]), random.choice([">=", ">=", ">", "<="])
        let, witness = [f"G(u) = {witnesses.function(random, dim)}"], {**_space(dim), "K": witnesses.a_set(random, dim)}
        with suppress(Unsettled):
            confirmed[decided(f"forall(u{domain}, G(u) {relation} {random.choice([0, 0, 1, -1])})", witness, let)] += 1
    assert min(confirmed[True], confirmed[False]) >= 8


def _around(v, random):
    """Points near and far."""
    steps = [array([Fraction(random.randint(-3, 3)) for _ in v]) for _ in range(8 * min(ROUNDS, 4))]
    return [v + step * size for step, size in product(steps, (Fraction(1, 10**6), Fraction(1, 2)))]


@pytest.mark.parametrize("form", ["prox", "resolvent"])
def test_a_prox_or_a_resolvent_meets_its_definition(form):
    solved = 0
    for random, dim in cases(16):
        let = [f"G(u) = {(witnesses.function if form == 'prox' else witnesses.operator)(random, dim)}"]
        u, s = array([Fraction(random.randint(-6, 6), 2) for _ in range(dim)]), Fraction(random.choice([1, 2, 6]), 2)
        G = Trier(Written("", let=let), _space(dim)).value(parse("G"), {}).value
        with suppress(Undefined):
            v = judged(f"{form}(G, x, {s})", {"dim": dim, "x": list(map(str, u))}, let)
            for w in _around(v, random):
                if form == "prox":
                    assert G(v) + square(v - u) / (2 * s) <= G(w) + square(w - u) / (2 * s), (let, u, s)
                else:
                    assert dot(u - v - s * G(w), v - w) >= 0, (let, u, s)
            solved += 1
    assert solved >= 8


def test_a_projection_is_the_nearest_point():
    for random, dim in cases(40):
        K, u = witnesses.a_set(random, dim), array([Fraction(random.randint(-6, 6), 2) for _ in range(dim)])
        if not Set(K).is_empty():
            found = judged("project(K, x)", {"dim": dim, "K": K, "x": list(map(str, u))})
            assert found.astype(float) == pytest.approx(Set(K).project(u).astype(float), abs=1e-12), (K, u)


def test_a_gradient_gives_every_one_sided_slope_and_is_missing_only_at_a_tie():
    seen, step = Counter(), Fraction(1, 10**18)
    for random, _ in cases(80):
        written = claims.declared(Written("grad(G, z) = x", let=[f"G(u) = {claims.differentiable(random, 2)}"]))
        witness = witnesses.witness(random, {**written.vars, "dim": "int"})
        witness |= {"f": "u[1]^2 + max(0, u[dim] - 1)^2"} if "f" in witness else {}
        trier = Trier(written, witness)
        G, z = trier.value(parse("G"), {}), trier.value(parse("z"), {})
        with suppress(Unclear, Unsettled):
            try:
                gradient = judged("grad(G, z)", witness, written.let)
            except Undefined:
                with pytest.raises((Missing, Unclear)):
                    G.field(z)
                seen["missing"] += 1
                continue
            here = G.value(z)
            for direction in (array(random.choices([-2, -1, 1, 3], k=len(z))) for _ in range(3)):
                with suppress(Missing):  # at the edge of its domain
                    slope = float(rounded(minus(G.value(z + step * direction), here)) / rounded(step))
                    assert slope == pytest.approx(float(sum(gradient * direction)), rel=1e-5, abs=1e-3), (
                        written,
                        witness,
                    )
            seen["found"] += 1
    assert seen["found"] >= 30
    assert seen["missing"] >= 6


@pytest.mark.parametrize(("factor", "scale"), [("1", 1), ("pi", np.pi)])
def test_spectra_agree_with_numpy(factor, scale):
    for random, dim in cases(6):
        B = np.array([random.choices([-1, 0, 1, 2], k=dim + 1) for _ in range(dim + 1)])
        witness, A = {**_space(dim + 1), "B": B.tolist()}, scale * (B + B.T)

        def found(expression, witness=witness):
            text = expression.replace("A", "(B + transpose(B))").replace("B", f"({factor}*B)")
            return np.array(judged(text, witness), dtype=float)

        assert [found("eigmin(A)"), found("eigmax(A)")] == pytest.approx(np.linalg.eigvalsh(A)[[0, -1]], abs=1e-9)
        assert found("norm(B)") == pytest.approx(scale * np.linalg.norm(B, 2))
        root = found("sqrt(transpose(B)*B + identity)")
        assert root @ root == pytest.approx(scale**2 * B.T @ B + np.eye(dim + 1), abs=1e-9)
        assert np.linalg.eigvalsh(root)[0] > 0
        for c in (-3, -1, 0):
            with suppress(Unsettled):
                assert found(f"if(A >= {c}*identity, 1, 0)") == (np.linalg.eigvalsh(A)[0] >= c - 1e-9)
