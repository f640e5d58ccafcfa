"""The feasible set K with its norm and regulariser: one geometry, or Section 2.3's product of two."""

from typing import Any

from lemmacheck.settings.scene import Numbers, Scene, vocabulary
from mirrorprox import Ball, Box, Entropy, Geometry, Product, Simplex

BALL, BOX, SIMPLEX, ENTROPY = range(4)

SPACE = vocabulary(
    inputs={"geometry": "int", "dimension": "int", "geometry2": "int", "dimension2": "int", "radius": "real"},
    given=[
        "0 <= geometry <= 3",
        "0 <= geometry2 <= 3",
        "1 <= dimension <= 6",
        "0 <= dimension2 <= 6",  # 0 for no second factor
        "geometry2 <= 3*dimension2",
        "2*floor(geometry/2) <= dimension",  # a simplex has at least two vertices
        "2*floor(geometry2/2) <= dimension2",
        "radius > 0",
    ],
    let=[
        "dim = dimension + dimension2",
        "euclidean = 1 - floor(max(geometry, geometry2)/3)",
        "D_Breg = sqrt(extent/euclidean)",  # no value under entropy, where the Bregman diameter is infinite
    ],
    computed={
        "range": "real",
        "extent": "real",
        "centre": "inner point",
        "norm": "vector -> real",
        "dual": "vector -> real",
        "dot": "vector, vector -> real",
        "R": "point -> real",
        "gradR": "inner point -> vector",
        "breg": "point, inner point -> real",
        "farthest": "inner point -> real",
        "conjugate": "vector -> real",
        "support": "vector -> real",
        "maximiser": "vector -> point",
        "project": "vector -> point",
        "prox": "inner point, vector -> inner point",
        "mix": "point, point, real -> point",
    },
    facts=["range > 0", "extent >= 0"],
)

PAPERS_D = vocabulary(computed={"D": "real"}, facts=["D > 0", "range = D^2"])


def geometry(numbers: Numbers) -> Geometry:
    first = _factor(numbers, numbers["geometry"], numbers["dimension"])
    if not numbers["dimension2"]:
        return first
    return Product(first, _factor(numbers, numbers["geometry2"], numbers["dimension2"]))


def _factor(numbers: Numbers, code: int, dimension: int) -> Geometry:
    arithmetic, axes = numbers.arithmetic, numbers.batch_axes
    if code <= BOX:
        return (Ball, Box)[code](dimension, numbers["radius"], arithmetic=arithmetic, batch_axes=axes)
    return (Simplex, Entropy)[code - SIMPLEX](dimension, arithmetic=arithmetic, batch_axes=axes)


def space(K: Geometry) -> Scene:
    arithmetic = K.arithmetic
    zero, one = arithmetic.number(0), arithmetic.number(1)

    def mix(u: Any, v: Any, weight: Any) -> Any:
        return u + (v - u) * arithmetic.clip(weight, zero, one)

    return Scene(
        values={
            "range": K.range,
            "extent": zero if K.bregman_diameter is None else K.bregman_diameter,
            "centre": K.point(K.start),
            "D": arithmetic.sqrt(K.range),
        },
        functions={
            "norm": K.norm,
            "dual": K.dual_norm,
            "dot": lambda u, v: (u * v).sum(axis=0),
            "R": K.regulariser,
            "gradR": K.mirror,
            "breg": K.bregman,
            "farthest": K.farthest,
            "conjugate": K.conjugate,
            "support": K.support,
            "maximiser": K.maximiser,
            "project": K.project,
            "prox": lambda y, direction: K.point(K.prox(K.state(y), direction)),
            "mix": mix,
        },
    )
