"""Algorithm 1 on games under entropy that turn slowly. G, L, D and G0 stay the same, and yet the gap does not fall."""

from fractions import Fraction
from itertools import islice

from lemmacheck.audit.growth import keeps_rising
from lemmacheck.files.studies import Chart, Series, Study
from lemmacheck.settings.families import slow_game
from mirrorprox import FLOAT64, Entropy, Game, Multiprecision, Product, universal_mirror_prox

TURNS = (100, 1_000, 10_000, 100_000)  # 1/δ
PRECISE = TURNS[:3]  # the last would take most of an hour in mpmath
LENGTH = Fraction("15.76")  # T δ, at which the gap is near its peak


def gaps(turn, arithmetic):
    """The gap of the plain average, and of the average weighted by the step sizes."""
    K = Product(Entropy(4, arithmetic=arithmetic), Entropy(4, arithmetic=arithmetic))
    game, T = Game(K, slow_game(Fraction(1, turn))), int(LENGTH * turn)
    plain = weighted = weight = 0
    for step in islice(universal_mirror_prox(K, game.operator, game.G), T):
        plain, weighted, weight = step.x + plain, step.x * step.eta + weighted, weight + step.eta
    return float(game.gap(plain / T)), float(game.gap(weighted / weight))


def study(command):
    lengths = tuple(int(LENGTH * turn) for turn in TURNS)
    plain, weighted = zip(*(gaps(turn, FLOAT64) for turn in TURNS), strict=True)
    precise = {turn: f"{gaps(turn, Multiprecision(50))[0]:.12f}" for turn in PRECISE}
    printed, repaired = ([T * gap for T, gap in zip(lengths, column, strict=True)] for column in (plain, weighted))
    rows = [
        (
            f"{turn:,}",
            f"{T:,}",
            f"{plain[k]:.12f}",
            precise.get(turn, "not run"),
            f"{printed[k]:,.2f}",
            f"{repaired[k]:.3f}",
        )
        for k, (turn, T) in enumerate(zip(TURNS, lengths, strict=True))
    ]
    head = ("1/δ", "T", "gap, float64", "gap, 50 digits", "T × gap", "T × gap, weighted average")
    curves = (Series("plain average, as printed", lengths, plain), Series("weighted by η", lengths, weighted))
    guide = Series("1/T", lengths[::3], tuple(4 / T for T in lengths[::3]), guide=True)
    return Study(
        "The theorems under entropy",
        f"Theorem 3.1 makes T × gap a constant along this family. For the printed average it {_trend(printed)}, from "
        f"{printed[0]:.1f} to {printed[-1]:,.0f}. For the same iterates weighted by their step sizes it "
        f"{_trend(repaired)}, and ends at {repaired[-1]:.2f}. The limit δ → 0 is not proved.",
        "The game is A[(i,k),(j,l)] = δ j + i (1/2 − j) + (δ/4) l + k (1/2 − l) with i, j, k, l in {0, 1}, the row "
        f"player minimising, on the product of two entropies. G0 = G and T = {float(LENGTH)}/δ.",
        command,
        (head, *rows),
        (Chart("One run for each δ", "steps T = 15.76/δ", "gap of the average", (*curves, guide)),),
    )


def _trend(ratios):
    return "keeps rising" if keeps_rising(ratios) else "does not keep rising"
