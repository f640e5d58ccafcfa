"""Points at which a batch tries a `forall` over vectors or reals. They only screen: the judge decides it everywhere."""

from functools import cache

import numpy as np

from lemmacheck.evaluate.floats import Array


def probes(marks: list[Array], dim: int, is_sparse: bool) -> Array:
    """The marks, points between them, and rays from the first. The axis of the probes comes before the rows."""
    points = np.stack(np.broadcast_arrays(*marks), axis=1) if marks else np.zeros((dim, 1, 1, 1))
    between = (points + np.roll(points, 1, axis=1)) / 2
    return np.concatenate([points, *[between] * (not is_sparse), points[:, :1] + _rays(dim, is_sparse)], axis=1)


@cache
def _rays(dim: int, is_sparse: bool) -> Array:
    if dim == 2:
        angles = np.linspace(0, np.pi, 2 if is_sparse else 8, endpoint=False)
        directions = np.array([np.cos(angles), np.sin(angles)])
    else:
        others = np.random.default_rng(0).normal(size=(dim, 0 if dim == 1 or is_sparse else 8))
        directions = np.hstack([np.eye(dim, min(dim, 4)), others])
    lengths = (
        [0.1, 1, 100] if is_sparse else [*2.0 ** np.arange(-7, 8), 1e-4, 1e4] if dim == 1 else [1e-3, 0.2, 1, 4, 1e3]
    )
    rays = directions[:, :, None] * np.concatenate([lengths, np.negative(lengths)])
    return np.asarray(rays).reshape(dim, -1, 1, 1)
