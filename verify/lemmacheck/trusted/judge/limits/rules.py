"""Means over [-1, 1], and over equally spaced points in it, from a few values.

For an even degree d, a rule errs by at most 2^(2 - d) times the largest d-th Taylor coefficient. For Gauss's, that is
its remainder, with Chebyshev's polynomial in place of Legendre's. For the other it is the error of interpolation.
"""

from functools import lru_cache

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpz_poly

Rule = list[tuple[arb, arb]]  # nodes and weights


@lru_cache(maxsize=256)
def over_interval(degree: int, bits: int) -> Rule:
    with ctx.workprec(bits):
        roots = (arb.legendre_p_root(degree // 2, k, weight=True) for k in range(degree // 2))
        return [(node, weight / 2) for node, weight in roots]


@lru_cache(maxsize=4096)
def over_points(count: int, degree: int, bits: int) -> Rule:
    """The points are the middles of `count` equal parts of the interval."""
    nodes, basis = _lagrange(degree, bits)
    with ctx.workprec(bits + 4 * degree):
        half = arb(count) / 2
        # By Faulhaber's formula. Those of odd powers are 0.
        means = [0 if n % 2 else (half + 0.5).bernoulli_poly(n + 1) / (n + 1) / half ** (n + 1) for n in range(degree)]
        return list(zip(nodes, (basis * arb_mat(degree, 1, means)).entries(), strict=True))


@lru_cache(maxsize=256)
def _lagrange(degree: int, bits: int) -> tuple[list[arb], arb_mat]:
    """Chebyshev's nodes, and for each the polynomial that is 1 there and 0 at the others."""
    with ctx.workprec(bits + 4 * degree):
        nodes = [arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * degree)) for k in range(degree)]
        whole = arb_poly(fmpz_poly.chebyshev_t(degree))
        others = [whole // arb_poly([-node, 1]) for node in nodes]
        return nodes, arb_mat([(p * (1 / p(node))).coeffs() for p, node in zip(others, nodes, strict=True)])
