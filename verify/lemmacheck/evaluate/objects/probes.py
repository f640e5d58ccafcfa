"""Points at which a batch tries a `forall` over vectors or reals. They only screen: the judge decides it everywhere."""

from functools import cache

import numpy as np

from lemmacheck.evaluate.floats import Array


def probes(marks: list[Array], dim: int) -> Array:
    """The marks, points between them, and lines through the first. The axis of the probes comes before the rows."""
    points = np.stack(np.broadcast_arrays(*marks), axis=1) if marks else np.zeros((dim, 1, 1, 1))
    between = (points + np.roll(points, 1, axis=1)) / 2
    every = np.concatenate([points, between, points[:, :1] + _lines(dim)], axis=1)
    return np.sort(every, axis=1) if dim == 1 else every


@cache
def _lines(dim: int) -> Array:
    if dim == 2:
        angles = np.linspace(0, np.pi, 6, endpoint=False)
        directions = np.array([np.cos(angles), np.sin(angles)])
    else:
        others = np.random.default_rng(0).normal(size=(dim, 0 if dim == 1 else 5))
        directions = np.hstack([np.eye(dim, min(dim, 3)), others])
    lengths = np.array([1e-4, *3.0 ** np.arange(-4, 5), 1e4] if dim == 1 else [1e-3, 0.3, 2, 1e3])
    return np.asarray(directions[:, :, None] * np.concatenate([-lengths[::-1], lengths])).reshape(dim, -1, 1, 1)
