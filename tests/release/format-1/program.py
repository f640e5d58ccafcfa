"""A user's program, which calls what the manual of format 1 names."""

from fractions import Fraction
from itertools import islice

import lemmacheck
import mirrorprox as mp
from lemmacheck.audit.studies import Study
from lemmacheck.audit.watch import Watch
from lemmacheck.report.html import page
from lemmacheck.report.solving import tightness_audit

(result,) = lemmacheck.check("x^2 >= x", given=["x > 0"], only=(), seed=0, seconds=None, jobs=1, scheduler=None)
assert isinstance(result, lemmacheck.Result)
assert isinstance(result.worst, lemmacheck.LinkResult)
print(result.id, result.verdict == lemmacheck.Verdict.REFUTED, result.as_expected, result.rests_on, len(result.links))
print(0 < result.worst.witness.input["x"] < 1, [str(verdict) for verdict in lemmacheck.Verdict])

for data in ("run.csv", {"a": [0.81, 0.4225, 0.0961]}):
    for result in lemmacheck.check("paper", only=["root-sum", "root-sum-repaired"], data=data):
        link = result.worst
        print(result.id, result.verdict, link.outcome, link.row, sum(link.counts.values()), bool(link.remark))
    print(round(result.tightness, 4), len(link.tightest.input["a"]))

try:
    lemmacheck.check("x +")
except lemmacheck.InputError:
    print("refused", issubclass(lemmacheck.InputWarning, Warning))

watch = Watch(G=4, L=2.5)
mp.solve(lambda x: 2.5 * x + 1.5, mp.Ball(1), method="paper", G0=1, steps=100, watch=watch)
outcomes = {outcome.id: outcome for outcome in watch.outcomes()}
false, repaired = outcomes["lemma-3.1"], outcomes["lemma-3.1-repaired"]
print(false.failure.step, bool(false.known_fault), false.unexpected, repaired.failure, round(repaired.tightness, 4))
print(all(link.trace for link in repaired.links), "lemma-3.1" in page(tightness_audit(watch.outcomes(), "A run")))

found = mp.solve(lambda x: x - 0.25, mp.Box(2, radius=1), gap=1e-9, steps=1000, noisy=False, digits=None)
print(found.point.round(4).tolist(), found.reason, found.gap <= 1e-9, found.steps > 0, found.G0 > 0)
game = mp.solve_game([[3, -2], [-1, 1]], gap=Fraction(1, 10**20), steps=10_000, digits=30)
print(game.lower <= Fraction(1, 7) <= game.upper)

K = mp.Product(mp.Entropy(2), mp.Entropy(2))
problem = mp.Game(K, [[2, -1], [-1, 1]])
x = mp.average(islice(mp.universal_mirror_prox(K, problem.operator, G0=problem.G, D=None), 200))
print(f"{float(problem.value(*K.split(x))):.6f} {float(problem.gap(x)):.6f}")

balls = mp.Balls(bits=200)
with balls.working():
    K, losses = mp.Ball(1, arithmetic=balls), [[Fraction(-1, 3)], [1]]
    print(mp.regret(K, mp.optimistic_ogd(K, etas=[3, 1], hints=losses, losses=losses)))

others = [mp.FLOAT64, mp.Arithmetic, mp.GameSolution, mp.Geometry, mp.Multiprecision, mp.Noisy, mp.OperatorError]
others += [mp.Polyhedral, mp.Problem, mp.Quadratic, mp.Reason, mp.Run, mp.Saddle, mp.Simplex, mp.Solution, mp.Step]
print(len(others), Study(title="t", reading="r", method="m", command="c", table=(), charts=()).title)
