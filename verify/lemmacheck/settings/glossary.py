"""The names of the settings that a reader of the paper would not know."""

GLOSSARY = {
    "range": "max R − min R over K, which is the paper's D². In a setting whose name ends in any-D, D is free.",
    "extent": "the largest Bregman divergence between two points of K, where euclidean = 1: no entropy is used.",
    "farthest": "the largest Bregman divergence of a point of K from the given one.",
    "centre": "the minimiser of R.",
    "prox": "prox(y, z) is the minimiser over K of z·x plus the divergence of x from y.",
    "rival": "a point that attains the duality gap of the given one.",
    "average": "the mean of the first t iterates.",
    "problem": "0 is f(x) = |A(x − z)|²/2 + w (z − b)·(x − z), with A the matrix by rows, b the offset, z its "
    "projection on K and w the first weight. 1 has the ℓ1 norm in place of the half square. 2 is the game u·Av. 3 "
    "adds b and the weights to that game as linear and quadratic terms. −1 has Σ max(0, a·(x − z) − max(0, k)) "
    "in place of the half square, over the rows (a, k) of the matrix, whose last entry is added to f. −2 smooths each "
    "hinge as Huber does, with slopes up to the second weight. 4 is a game with such terms: see docs/settings.md.",
    "coins": "each query adds (coin − chance) × noise to F, where a coin is 1 if its entry is positive, or else 0.",
    "directions": "a martingale's increment at a node with chance p and direction v is (1 − p) v with probability p, "
    "and otherwise −p v. X is the projection on K of the leaf reached.",
}
