"""The two settings that have an E, on a line, written from docs/settings.md. A vector is then a number."""

from fractions import Fraction

from .arithmetic import EXTREMES, FUNCTIONS, Unclear, add, divide, multiply, subtract

MARTINGALE, NOISY = "martingale", "noisy-mirror-prox"

_LINE = ["dimension = 1", "dimension2 = 0"]
NARROWING = {MARTINGALE: [*_LINE, "1 <= n <= 2"], NOISY: [*_LINE, "problem = 0", "1 <= T <= 1"]}
"""Hypotheses that keep a claim to what this file knows, and its runs few."""

FUNCTIONS_ON_A_LINE = {"norm": abs, "dual": abs, "dot": multiply}


def inputs(setting, random, numbers):
    """An input that meets the setting's own hypotheses. `numbers(k)` draws k numbers."""
    chances = [Fraction(1, 2), Fraction(1, 4), Fraction(2, 3)]
    line = {"geometry": 0, "dimension": 1, "geometry2": 0, "dimension2": 0, "radius": random.choice(chances) * 4}
    if setting == MARTINGALE:
        n = random.choice([1, 2])
        tree = {"chances": tuple(random.choices(chances, k=2**n - 1)), "directions": numbers(2**n - 1)}
        return {**line, **tree, "n": n, "leaves": numbers(2**n), "coins": tuple(random.choices([0, 1], k=n))}
    problem = {"problem": 0, "matrix": numbers(1), "offset": numbers(1), "weights": (0, 0), "G_excess": 0}
    noise = {"noise": numbers(1), "chance": random.choice(chances), "coins": tuple(random.choices([0, 1], k=2))}
    return {**line, **problem, **noise, "T": 1, "G0": Fraction(1)}


def run(setting, input, coins):
    """The probability of these coins, and the names that the setting computes from them."""
    if (input["dimension"], input["dimension2"], input.get("problem", 0)) != (1, 0, 0):
        raise Unclear

    def clip(x):
        return EXTREMES["max"](-input["radius"], EXTREMES["min"](x, input["radius"]))

    probability, names = (_martingale if setting == MARTINGALE else _noisy)(input, coins, clip)
    return probability, {**names, "centre": Fraction(0)}


def _martingale(input, coins, clip):
    probability, node, Z = 1, 0, {}
    for k, coin in enumerate(coins, 1):
        p = input["chances"][node]
        Z[k] = (coin - p) * input["directions"][node]
        probability, node = probability * (p if coin else 1 - p), 2 * node + 1 + coin
    return probability, {"Z": Z, "X": clip(input["leaves"][node - len(input["chances"])])}


def _noisy(input, coins, clip):
    (A,), (offset,), (noise,), p = input["matrix"], input["offset"], input["noise"], input["chance"]
    z, squares, probability = clip(offset), input["G0"] ** 2, 1
    x, y, g, M, eta = {}, {0: Fraction(0)}, {}, {}, {}

    def oracle(u, coin):
        return add(multiply(A * A, subtract(u, z)), input["weights"][0] * (z - offset) + (coin - p) * noise)

    for t, (first, second) in enumerate(zip(coins[::2], coins[1::2], strict=True), 1):
        eta[t] = FUNCTIONS["sqrt"](divide(input["radius"] ** 2 / 2, squares))
        M[t] = oracle(y[t - 1], first)
        x[t] = clip(subtract(y[t - 1], multiply(eta[t], M[t])) if M[t] else y[t - 1])
        g[t] = oracle(x[t], second)
        y[t] = clip(subtract(y[t - 1], multiply(eta[t], g[t])) if g[t] else y[t - 1])
        moved = add(subtract(x[t], y[t]) ** 2, subtract(x[t], y[t - 1]) ** 2)
        squares = add(squares, divide(moved, 5 * eta[t] ** 2))
        probability *= (p if first else 1 - p) * (p if second else 1 - p)
    return probability, {"x": x, "y": y, "g": g, "M": M, "eta": eta}
