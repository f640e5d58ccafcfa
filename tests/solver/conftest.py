"""A catalogue of geometries and problems. Parameters are multiples of 1/64, so every arithmetic holds them exactly."""

import numpy as np
import pytest

from mirrorprox import FLOAT64, Ball, Box, Entropy, Game, Polyhedral, Product, Quadratic, Saddle, Simplex
from mirrorprox.problems import Hinge, Huber, HuberGame, Player

GEOMETRIES = {
    "ball": lambda radius, **options: Ball(3, radius, **options),
    "box": lambda radius, **options: Box(2, radius, **options),
    "large-box": lambda radius, **options: Box(6, radius, **options),
    "bounded-box": lambda radius, **options: Box(lower=[-9, 0, 2], upper=[-8, 0.5, 2], **options),
    "simplex": lambda radius, **options: Simplex(4, **options),
    "entropy": lambda radius, **options: Entropy(3, **options),
}
PAIRS = ["ball*box", "simplex*entropy", "entropy*entropy", "entropy*ball"]
PROBLEMS = [(kind, name) for kind in (Quadratic, Polyhedral) for name in [*GEOMETRIES, "entropy*ball"]]
PROBLEMS += [(kind, name) for kind in (Game, Saddle, HuberGame) for name in PAIRS]
PROBLEMS += [(kind, name) for kind in (Huber, Hinge) for name in ("box", "simplex", "entropy*ball")]


def build_geometry(name, radius=1.5, **options):
    factors = [GEOMETRIES[part](radius, **options) for part in name.split("*")]
    return Product(*factors) if len(factors) == 2 else factors[0]


@pytest.fixture(params=[*GEOMETRIES, *PAIRS])
def geometry(request):
    return build_geometry(request.param, arithmetic=FLOAT64, batch_axes=1)


@pytest.fixture(params=PROBLEMS, ids=lambda entry: f"{entry[0].__name__}-{entry[1]}")
def build(request):
    """build(arithmetic, seed) is one problem; build(arithmetic, [seeds]) is those problems as a (1, B) batch."""
    kind, name = request.param

    def problem(arithmetic, seeds):
        batched = isinstance(seeds, list)
        generators = [np.random.default_rng(seed) for seed in np.atleast_1d(seeds)]

        def draw(*shape):
            values = np.stack([rng.integers(-128, 129, shape) / 64 for rng in generators], axis=-1)
            return values[..., None, :] if batched else values[..., 0]

        K = build_geometry(name, abs(draw()) + 0.25, arithmetic=arithmetic, batch_axes=2 * batched)
        if kind in (Quadratic, Polyhedral):
            return kind(K, draw(2, K.dimension), draw(K.dimension), abs(draw()))
        if kind in (Huber, Hinge):
            shared = K, draw(3, K.dimension), draw(K.dimension), abs(draw()), np.maximum(draw(3), 0) / 4
            return Huber(*shared, abs(draw())) if kind is Huber else Hinge(*shared)
        if kind is HuberGame:
            players = (
                Player(U, draw(U.dimension), draw(), abs(draw()), draw(), abs(draw())) for U in (K.first, K.second)
            )
            return HuberGame(*players, draw(), np.maximum(draw(), 0))
        m, n = K.first.dimension, K.second.dimension
        if kind is Game:
            return Game(K, draw(m, n))
        return Saddle(K, draw(m, n), draw(m), draw(n), np.maximum(draw(), 0), np.maximum(draw(), 0))

    return problem


@pytest.fixture
def points():
    """points(K, *batch) are float64 points of K, many of them on its boundary; `inner` keeps them off it."""
    rng = np.random.default_rng(0)

    def sample(K, *batch, inner=False):
        x = K.project(rng.normal(size=(K.dimension, *batch)) * 10 ** rng.uniform(-1, 1.5, batch))
        return 0.99 * x + 0.01 * K.point(K.start) if inner else x

    return sample
