"""Monotone operators with their gap functions: convex minimisation and convex-concave games."""

from typing import Any

from lemmacheck.settings.scene import Numbers, Scene, vocabulary
from mirrorprox import Game, Geometry, Polyhedral, Problem, Product, Quadratic, Saddle
from mirrorprox.problems import Convex, Hinge, Huber, HuberGame, Player, ZeroSum

# Claims say `problem <= 1` for the functions and `problem >= 2` for the games, so each kind grows at its own end.
HUBER, HINGE, QUADRATIC, POLYHEDRAL, GAME, SADDLE, HUBER_GAME = range(-2, 5)

DRAWS = {"problem": (*range(HUBER, HUBER_GAME + 1), HUBER, QUADRATIC, QUADRATIC, GAME, GAME, SADDLE, HUBER_GAME)}
"""Integers that name a kind and measure nothing, with each value as often as a search should try it."""

GENERIC = {HUBER: QUADRATIC, HINGE: QUADRATIC, HUBER_GAME: SADDLE}
"""A ramp drawn at random is often flat on all of K. Where one typical input is wanted, these problems stand in."""

# The length of `matrix`, by its changes from one kind of problem to the next.
_ENTRIES = (
    "dim*dim + min(1, max(0, -problem))*(2*dim + 2)"
    " + min(1, max(0, problem - 1))*(dimension*dimension2 - dim*dim)"
    " + max(0, problem - 3)*(9 - dimension*dimension2)"
)

OPERATOR = vocabulary(
    inputs={
        "problem": "int",
        "matrix": f"real[1..{_ENTRIES}]",
        "offset": "real[1..dim]",
        "weights": "real[1..2]",
        "G_excess": "real",  # any number above a bound is a bound too
    },
    given=[
        "-2 <= problem <= 4",
        "problem <= 1 + 3*dimension2",  # a game needs two players
        "forall(i=1..2, weights[i] >= 0)",
        "G_excess >= 0",
    ],
    computed={
        "G": "real",
        "F": "point -> vector",
        "Delta": "point, point -> real",
        "DualGap": "point -> real",
        "rival": "point -> point",
    },
)

SMOOTH = vocabulary(
    inputs={"L_excess": "real"}, given=["problem != 1", "problem != -1", "L_excess >= 0"], computed={"L": "real"}
)

CONVEX = vocabulary(given=["problem <= 1"], computed={"f": "point -> real"})

SADDLE_POINT = vocabulary(
    given=["problem >= 2"],
    computed={
        "phi": "point, point -> real",  # at the first player's part of one point and the second's of the other
        "first": "vector -> vector",  # with the other player's part set to zero
        "second": "vector -> vector",
        "pair": "point, point -> point",
        "D_U": "real",
        "D_V": "real",
        **dict.fromkeys(("norm_U", "norm_V", "dual_U", "dual_V"), "vector -> real"),
        **dict.fromkeys(("R_U", "R_V"), "point -> real"),
    },
    facts=["D_U > 0", "D_V > 0"],
)


def problem(numbers: Numbers, K: Geometry) -> Problem:
    code = numbers["problem"]
    if code <= POLYHEDRAL:
        return _function(code, numbers, K)
    assert isinstance(K, Product)
    return _game(code, numbers, K)


def _function(code: int, numbers: Numbers, K: Geometry) -> Convex:
    target, (slope, height), d = numbers["offset"], numbers["weights"], K.dimension
    if code >= QUADRATIC:
        return (Quadratic if code == QUADRATIC else Polyhedral)(K, numbers.rows("matrix", d), target, slope)
    rows = numbers.rows("matrix", d + 1)
    shared = K, rows[:, :d], target, slope, K.arithmetic.maximum(rows[:, d], 0)
    return Huber(*shared, height) if code == HUBER else Hinge(*shared)


def _game(code: int, numbers: Numbers, K: Product) -> ZeroSum:
    (u, v), (p, q), size = K.split(numbers["offset"]), numbers["weights"], K.arithmetic.abs
    if code == HUBER_GAME:
        b, k, w, c, k2, w2, coupling, mixing, _ = numbers["matrix"]
        players = Player(K.first, u, b, p, k, size(w)), Player(K.second, v, c, q, k2, size(w2))
        return HuberGame(*players, coupling, size(mixing))
    matrix = numbers.rows("matrix", K.second.dimension)
    return Game(K, matrix) if code == GAME else Saddle(K, matrix, u, v, p, q)


def _level(numbers: Numbers) -> Any:
    """A constant added to f or phi, lest a claim hold only because the least value of f is 0."""
    return numbers["matrix"][-1] if numbers["problem"] in (HUBER, HINGE, HUBER_GAME) else 0


def operator(numbers: Numbers, task: Problem) -> Scene:
    values = {"G": task.G + numbers["G_excess"]}
    if "L_excess" in numbers.values:
        values["L"] = task.L + numbers["L_excess"]
    return Scene(values, functions={"F": task.operator, "Delta": task.delta, "DualGap": task.gap, "rival": task.rival})


def convex(numbers: Numbers, task: Problem) -> Scene:
    assert isinstance(task, Convex)
    return Scene(functions={"f": lambda x: task.value(x) + _level(numbers)})


def saddle(numbers: Numbers, task: Problem) -> Scene:
    assert isinstance(task, ZeroSum)
    K = task.geometry
    U, V, sqrt = K.first, K.second, K.arithmetic.sqrt

    def u(x: Any) -> Any:
        return K.split(x)[0]

    def v(x: Any) -> Any:
        return K.split(x)[1]

    return Scene(
        values={"D_U": sqrt(U.range), "D_V": sqrt(V.range)},
        functions={
            "phi": lambda x, other: task.value(u(x), v(other)) + _level(numbers),
            "first": lambda x: K.join(u(x), v(x) * 0),
            "second": lambda x: K.join(u(x) * 0, v(x)),
            "pair": lambda x, other: K.join(u(x), v(other)),
            "norm_U": lambda x: U.norm(u(x)),
            "norm_V": lambda x: V.norm(v(x)),
            "dual_U": lambda x: U.dual_norm(u(x)),
            "dual_V": lambda x: V.dual_norm(v(x)),
            "R_U": lambda x: U.regulariser(u(x)),
            "R_V": lambda x: V.regulariser(v(x)),
        },
    )
