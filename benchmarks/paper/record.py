"""Record the studies that the report on the paper shows. It takes about ten minutes on one core."""

import json
from dataclasses import asdict

import entropy
import numpy as np
from regimes import (
    DIMENSION,
    FITTED,
    GUESSES,
    INSTANCES,
    NOISE,
    RIGHT,
    TIMES,
    curve,
    exponent,
    gap_chart,
    guide,
    interval,
    regimes,
)

from lemmacheck.files.papers import bundled_paper
from lemmacheck.files.studies import FORMAT, Chart, Series, Study

COMMAND = "python benchmarks/paper/record.py"
LAST = f"{TIMES[-1]:,}"
METHOD = (
    f"Each figure is a mean over {INSTANCES} random instances with its 95% confidence interval, in float64, in "
    f"Euclidean geometries of dimension {DIMENSION}. Exponents are fitted for T from {TIMES[FITTED][0]} to {LAST}."
)
POWERS = {-1: "−1", -1 / 2: "−1/2", 0: "0"}


def rates(four):
    rows = [(r.name, POWERS[r.rate], exponent(r.gaps[:, RIGHT])) for r in four]
    return Study(
        "One algorithm in four regimes",
        "With G0 = G and no other tuning, the gap falls as 1/T on the smooth problem, and about as 1/√T or faster on "
        "the others. The theorems are upper bounds with a factor √(log T), which is worth 0.07 in these exponents.",
        f"{METHOD} The smooth problem is a matrix game, and the non-smooth one an ℓ1 regression on a ball. Noise adds "
        f"±{NOISE} to each coordinate of each query.",
        COMMAND,
        (("regime", "promised exponent of T", "fitted exponent"), *rows),
        (gap_chart("The gap in each regime", {r.name: r.gaps[:, RIGHT] for r in four}),),
    )


def step_sizes(cases):
    rows = [(r.name, POWERS[0 if r.rate == -1 else r.rate], exponent(r.steps[:, RIGHT])) for r in cases]
    curves = [curve(r.name, TIMES, r.steps[:, RIGHT] / r.steps[0, RIGHT]) for r in cases[:5]]
    return Study(
        "The step sizes",
        "As Section 3.2 predicts, η levels off on the smooth problems, also where the gradient at the optimum is not "
        "0. It decays as 1/√t once there is a kink or noise.",
        METHOD,
        COMMAND,
        (("problem", "predicted exponent of t", "fitted exponent"), *rows),
        (Chart("The step size along the run", "step t", "η at t, over η at 1", (*curves, guide("1/√t", -1 / 2, 1))),),
    )


def wrong_guesses(four):
    costs = {r.name: r.gaps[-1] / r.gaps[-1, RIGHT] for r in four}
    rows = [
        (name, *(f"{ratio:.3g}" if ratio < 100 else f"{ratio:,.0f}" for ratio in c.mean(1)))
        for name, c in costs.items()
    ]
    alpha = Series("α", tuple(GUESSES), tuple(np.maximum(GUESSES, 1 / GUESSES)), guide=True)
    curves = [curve(name, GUESSES, cost) for name, cost in costs.items()]
    return Study(
        "The cost of a wrong G0",
        "The theorems allow a factor α = max(G/G0, G0/G), or α² in the smooth case. A G0 that is too large does cost "
        "about α on the smooth problem. One that is too small costs far less in these Euclidean geometries.",
        f"The gap after {LAST} steps, over the gap with G0 = G. {METHOD.partition(' Exponents')[0]}",
        COMMAND,
        (("G0/G", *(f"{guess:g}" for guess in GUESSES)), *rows),
        (Chart("The gap against the guess", "G0/G", "gap, over that with G0 = G", (*curves, alpha)),),
    )


def rivals(cases):
    gaps = {r.name: r.rivals() for r in cases}

    def cell(samples):
        mean, error = interval(samples[-1] * 1000)
        return f"{mean:.3g} ± {error:.1g} (exponent {exponent(samples)})"

    return Study(
        "Against other step sizes",
        "No rule wins everywhere. At a boundary optimum AdaGrad's rule keeps the rate 1/T while the problem is well "
        "conditioned, and loses it, as the paper expects, when it is not. Rakhlin and Sridharan's rule keeps up "
        "throughout.",
        f"The gap after {LAST} steps, in thousandths. {METHOD} The fixed step is the best power of 2 in hindsight. "
        "AdaGrad's rule is D/√(G² + Σ |g|² + |M|²), and Rakhlin and Sridharan's is that of Section 3.2, in dual norms.",
        COMMAND,
        (("problem", *gaps[cases[0].name]), *((name, *map(cell, found.values())) for name, found in gaps.items())),
        tuple(gap_chart(r.name.capitalize(), gaps[r.name]) for r in cases[4:]),
    )


def main():
    cases = regimes()
    studies = [rates(cases[:4]), step_sizes(cases), wrong_guesses(cases[:4]), rivals(cases), entropy.study(COMMAND)]
    text = json.dumps({"format": FORMAT, "studies": list(map(asdict, studies))})
    rounded = json.loads(text, parse_float=lambda number: float(f"{float(number):.4g}"))
    (bundled_paper() / "studies.json").write_text(json.dumps(rounded, ensure_ascii=False) + "\n", encoding="utf-8")
    for study in studies:
        print(f"\n{study.title}\n{study.reading}", *(" | ".join(row) for row in study.table), sep="\n")


if __name__ == "__main__":
    main()
