"""Closed-form upper bounds on affine maps between geometries, from which every G and L is built.

They use one fact about the dual norms here: each depends only on the sizes of the coordinates, and grows with them.
A matrix handed to a geometry is read as a batch of its columns.
"""

from itertools import product

from mirrorprox.arithmetic import Arithmetic
from mirrorprox.arrays import Matrix, Scalar, Vector, apply, compose, transpose
from mirrorprox.geometry import Box, Euclidean, Geometry, Probabilities

# A box has 2^dimension corners.
LARGEST_ENUMERATED_BOX = 5


def operator_norm(matrix: Matrix, source: Geometry, target: Geometry) -> Scalar:
    """A bound on target.dual_norm(matrix x) / source.norm(x); exact if either geometry is an entropy."""
    arithmetic = source.arithmetic
    if isinstance(source, Euclidean) and isinstance(target, Euclidean):
        return _spectral_norm(matrix, arithmetic)
    by_rows = target.dual_norm(source.dual_norm(transpose(matrix)))
    by_columns = source.dual_norm(target.dual_norm(matrix))
    return arithmetic.minimum(by_rows, by_columns)


def _spectral_norm(matrix: Matrix, arithmetic: Arithmetic) -> Scalar:
    """Exact for rank one and for orthogonal columns: both norms below bound the Gram matrix's largest eigenvalue."""
    gram = compose(transpose(matrix), matrix)
    frobenius = arithmetic.sqrt((gram * gram).sum(axis=(0, 1)))
    row_sum = arithmetic.max(arithmetic.abs(gram).sum(axis=1))
    return arithmetic.sqrt(arithmetic.minimum(frobenius, row_sum))


def largest_image(matrix: Matrix, offset: Vector, source: Geometry, target: Geometry) -> Scalar:
    """A bound on target.dual_norm(matrix x + offset) over the source's K.

    It is exact from a simplex or a small box, where a convex function peaks at a corner, and into an entropy.
    """
    arithmetic = source.arithmetic
    images = _corner_images(matrix, source)
    if images is not None:
        return arithmetic.max(target.dual_norm(images + offset[:, None]))
    rows = transpose(matrix)
    by_coordinates = target.dual_norm(arithmetic.maximum(source.support(rows) + offset, source.support(-rows) - offset))
    # Strong convexity keeps K within sqrt(2 range) of argmin R.
    at_centre = target.dual_norm(apply(matrix, source.point(source.start)) + offset)
    from_centre = at_centre + operator_norm(matrix, source, target) * arithmetic.sqrt(source.range * 2)
    return arithmetic.minimum(by_coordinates, from_centre)


def _corner_images(matrix: Matrix, source: Geometry) -> Matrix | None:
    if isinstance(source, Probabilities):
        return matrix
    if isinstance(source, Box) and source.dimension <= LARGEST_ENUMERATED_BOX:
        signs = list(product((-1, 1), repeat=source.dimension))
        corners = transpose(source.parameter("corners", signs, len(signs), source.dimension))
        return compose(matrix, corners * source.half_widths[:, None] + source.start[:, None])
    return None
