"""The paper's headline claim, measured: one algorithm, untuned, in four regimes."""

from itertools import count, islice

import numpy as np
from scipy.stats import t as student

from lemmacheck.files.studies import Chart, Series
from mirrorprox import FLOAT64, Ball, Box, Game, Polyhedral, Product, Quadratic, Simplex, universal_mirror_prox

INSTANCES, DIMENSION, NOISE = 12, 8, 0.5
TIMES = 2 ** np.arange(14)
FITTED = TIMES >= 128
GUESSES = 10.0 ** np.arange(-3, 4)  # G0/G
RIGHT = list(GUESSES).index(1)
FIXED_STEPS = 2.0 ** np.arange(-9, 3)

# A run has two batch axes: one for a parameter of the method, and one for the instances.
_LAYOUT = {"arithmetic": FLOAT64, "batch_axes": 2}


class Regime:
    """Random instances of one problem, with the rate that the paper promises on it."""

    def __init__(self, name, problem, rate, noise=0.0):
        self.name, self.problem, self.rate, self.noise = name, problem, rate, noise
        self.K = problem.geometry
        self.G = problem.G + self.K.dual_norm(self.K.filled(noise))
        self.gaps, self.steps = self.measure(
            (step.x, step.eta) for step in universal_mirror_prox(self.K, self.oracle(), self.G * GUESSES[:, None])
        )

    def oracle(self):
        random = np.random.default_rng(1)
        shape = (self.K.dimension, 1, INSTANCES)
        return lambda x: self.problem.operator(x) + self.noise * (2.0 * random.integers(2, size=shape) - 1)

    def measure(self, run):
        """The gap of the average and the step size, by time, parameter and instance."""
        total, gaps, steps = 0, [], []
        for T, (x, eta) in enumerate(islice(run, TIMES[-1]), 1):
            total = total + x
            if T & (T - 1) == 0:
                gaps.append(self.problem.gap(total / T))
                steps.append(np.broadcast_to(eta, gaps[-1].shape))
        return np.array(gaps), np.array(steps)

    def mirror_prox(self, rule):
        """Mirror-Prox with another step size. A rule is a generator that is sent M and g after each step."""
        K, oracle, state, eta = self.K, self.oracle(), self.K.start, next(rule)
        for _ in count():
            M = oracle(K.point(state))
            x = K.point(K.prox(state, M * eta))
            g = oracle(x)
            yield x, eta
            state, eta = K.prox(state, g * eta), rule.send((M, g))

    def rivals(self):
        D, size = np.sqrt(self.K.range), self.K.dual_norm
        fixed, _ = self.measure(self.mirror_prox(_fixed()))
        return {
            "Algorithm 1": self.gaps[:, RIGHT],
            "tuned fixed step": fixed[:, fixed[-1].mean(axis=1).argmin()],
            "AdaGrad's rule": self.measure(self.mirror_prox(_adagrad(D, size, self.G)))[0][:, 0],
            "Rakhlin and Sridharan's rule": self.measure(self.mirror_prox(_rakhlin_sridharan(D, size)))[0][:, 0],
        }


def _fixed():
    while True:
        yield FIXED_STEPS[:, None]


def _adagrad(D, size, G0):
    squares = G0**2
    while True:
        M, g = yield D / np.sqrt(squares)
        squares = squares + size(g) ** 2 + size(M) ** 2


def _rakhlin_sridharan(D, size):
    misses = earlier = 0.0
    while True:
        M, g = yield D / np.maximum(np.sqrt(misses) + np.sqrt(earlier), 1)
        misses, earlier = misses + size(g - M) ** 2, misses


def regimes():
    random, d = np.random.default_rng(0), DIMENSION

    def draw(*shape):
        return random.uniform(-1, 1, (*shape, 1, INSTANCES))

    game = Game(Product(Simplex(d, **_LAYOUT), Simplex(d, **_LAYOUT)), draw(d, d))
    kinked = Polyhedral(Ball(d, **_LAYOUT), draw(d, d) / 2, draw(d) / 3, 0)
    pressed = Quadratic(Box(d, **_LAYOUT), draw(d, d) / 2, 2 * draw(d), 1)
    # One coordinate is pressed against a face of the box, and the curvatures of the others fall by factors of 4.
    target = np.concatenate([np.full((1, 1, INSTANCES), 3.0), draw(d - 1)])
    flat = Quadratic(Box(d, **_LAYOUT), np.diag(2.0 ** -np.arange(d)), target, 1)
    return [
        Regime("smooth", game, -1),
        Regime("non-smooth", kinked, -1 / 2),
        Regime("smooth, noisy", game, -1 / 2, NOISE),
        Regime("non-smooth, noisy", kinked, -1 / 2, NOISE),
        Regime("boundary optimum", pressed, -1),
        Regime("boundary optimum, ill-conditioned", flat, -1),
    ]


def interval(samples):
    """The mean over the instances, and the half-width of its 95% confidence interval."""
    spread = samples.std(axis=-1, ddof=1) / np.sqrt(INSTANCES)
    return samples.mean(axis=-1), student.ppf(0.975, INSTANCES - 1) * spread


def exponent(values):
    """The slope against T on logarithmic axes, fitted for each instance."""
    slopes = np.polyfit(np.log(TIMES[FITTED]), np.log(values[FITTED]), 1)[0]
    return "{:z.2f} ± {:.2f}".format(*interval(slopes)).replace("-", "−")


def curve(label, x, samples):
    return Series(label, tuple(map(float, x)), *(tuple(part.tolist()) for part in interval(samples)))


def guide(label, power, start):
    ends = (float(TIMES[0]), float(TIMES[-1]))
    return Series(label, ends, tuple(start * T**power for T in ends), guide=True)


def gap_chart(title, gaps):
    curves = [curve(label, TIMES, samples) for label, samples in gaps.items()]
    return Chart(title, "steps T", "gap of the average", (*curves, guide("1/T", -1, 4), guide("1/√T", -1 / 2, 4)))
