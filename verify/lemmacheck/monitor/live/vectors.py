"""The series that a solver gives, and the functions of its geometry, with their allowances for rounding."""

from typing import Any

import numpy as np

from lemmacheck.monitor.engine.allowances import IN_FLOATS, UNDERFLOW, Blurred, Rules, of_product
from lemmacheck.monitor.live.claims import SEQUENCES
from lemmacheck.monitor.live.mpfr import Mpfr
from mirrorprox import FLOAT64, Game, Geometry, Step


class RunRules(Rules):
    def __init__(self, K: Geometry, game: Game | None, epsilon: float) -> None:
        arithmetic, rough, blurred = K.arithmetic, K.using(FLOAT64), self.blurred
        library = arithmetic.library if isinstance(arithmetic, Mpfr) else IN_FLOATS
        super().__init__(True, arithmetic, epsilon, 16 * (K.dimension + 16) * epsilon, library)
        self.K, self.rough = K, rough
        self.functions |= {
            "dot": lambda a, b: blurred((a.value * b.value).sum(axis=0), of_product(a, b).sum(axis=0)),
            # These may square their argument, which underflows sooner.
            "norm": lambda a: blurred(K.norm(a.value), rough.norm(a.error + UNDERFLOW**0.5)),
            "dual": lambda a: blurred(K.dual_norm(a.value), rough.dual_norm(a.error + UNDERFLOW**0.5)),
            "support": lambda a: blurred(K.support(a.value), rough.support(a.error + UNDERFLOW**0.5)),
            "project": lambda a: blurred(K.project(a.value), np.broadcast_to(a.error.sum(axis=0), a.error.shape)),
            "R": lambda a: self._divergence(K.regulariser(a.value), a.error),
            "breg": lambda a, b: self._divergence(K.bregman(a.value, b.value), a.error + b.error),
            "farthest": lambda a: self._divergence(K.farthest(a.value), a.error),
        }
        if game is not None:
            self.game = Game(K, arithmetic.array(game.matrix))  # type: ignore[arg-type]
            self.largest_payoff = abs(game.matrix.astype(float)).max()
            self.functions |= {"F": self._operator, "Delta": self._delta, "DualGap": self._gap}

    def given(self, steps: Step, y_size: float) -> dict[str, Blurred]:
        """Each has the error that the solver may have made in that one step. `y_size` is that of the y before."""
        K, blurred = self.rough, self.blurred
        x, y, g, M, eta, Z = (blurred(self.arithmetic.array(getattr(steps, name))) for name in SEQUENCES)
        # A prox step rounds at the size of its largest term: the point that it leaves, or the move before projection.
        sizes = np.append(y_size, y.size.max(axis=0))
        move = eta.size * np.maximum(K.dual_norm(g.size), K.dual_norm(M.size)) / np.sqrt(K.range)
        doubt = self.unit * (1 + move) * np.max([sizes[:-1], sizes[1:], x.size.max(axis=0)], axis=0)
        x, y = (blurred(_flushed(point), doubt) for point in (x, y))
        Z = blurred(Z.value, K.norm(x.error + UNDERFLOW**0.5) / eta.size)
        eta = blurred(eta.value, eta.size * self.epsilon * steps.t)
        return {"x": x, "y": y, "g": g, "M": M, "eta": eta, "Z": Z}

    def _divergence(self, value: Any, error: Any) -> Blurred:
        """Entropy is steep near the boundary, but there the error of a point is relative, and so is small."""
        share = self.rough.norm(error) / np.sqrt(self.rough.range)
        return self.blurred(value, share * (abs(value.astype(float)) + 4 * self.rough.range))

    def _operator(self, x: Blurred) -> Blurred:
        return self.blurred(self.game.operator(x.value), x.error.sum(axis=0) * self.largest_payoff)

    def _delta(self, x: Blurred, y: Blurred) -> Blurred:
        return self.functions["dot"](self._operator(y), x)

    def _gap(self, x: Blurred) -> Blurred:
        return self.functions["support"](self.functions["neg"](self._operator(x)))


def _flushed(point: Blurred) -> Any:
    """A subnormal coordinate has too few digits for its logarithm to mean anything."""
    return np.where(point.size < UNDERFLOW, 0, point.value) if point.value.dtype == float else point.value
