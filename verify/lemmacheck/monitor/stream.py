"""A program evaluated along one run, many steps at a time. Only running totals pass from a block to the next."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lemmacheck.monitor.blur import UNDERFLOW, Blurred, Rules
from lemmacheck.monitor.program import Operation
from mirrorprox import Step

_RUNNING = {"sum": (np.add, 0), "max": (np.maximum, -np.inf), "min": (np.minimum, np.inf)}


class Stream:
    def __init__(
        self, operations: Sequence[Operation], rules: Rules, constants: Mapping[str, Any], epsilon: float
    ) -> None:
        self.operations, self.rules, self.epsilon = operations, rules, epsilon
        self.constants = {name: rules.constant(value) for name, value in constants.items()}
        self.carried: dict[int, Blurred] = {}
        self.y_size = self.constants["centre"].size.max()

    def advance(self, steps: Step) -> list[Blurred]:
        """Every series of the program over these steps, which have time as their last axis."""
        given, series = self.constants | self._given(steps), list[Blurred]()
        for place, (name, args, detail) in enumerate(self.operations):
            match name:
                case "given":
                    result = given[detail]
                case "number":
                    result = self.rules.exact([int(detail)]) if detail in range(2**20) else self.rules.constant(detail)
                case "first":
                    result = self.carried.setdefault(place, _part(series[args[0]], slice(1)))
                case "previous":
                    result = self._previous(place, series[args[0]], self.operations[args[0]].detail)
                case "running":
                    result = self._running(place, series[args[0]], detail[0], np.asarray(steps.t) >= detail[1])
                case _:
                    result = self.rules.functions[name](*[series[arg] for arg in args])
            series.append(result)
        return series

    def _given(self, steps: Step) -> dict[str, Blurred]:
        """The run's own series, each with the error that the solver may have made in that one step."""
        rules, K = self.rules, self.rules.rough
        x, y, g, M, eta, Z = (
            rules.blurred(rules.arithmetic.array(getattr(steps, name))) for name in ["x", "y", "g", "M", "eta", "Z"]
        )
        # A prox step rounds at the size of its largest term: the point that it leaves, or the move before projection.
        sizes = np.append(self.y_size, y.size.max(axis=0))
        self.y_size = sizes[-1]
        move = eta.size * np.maximum(K.dual_norm(g.size), K.dual_norm(M.size)) / np.sqrt(K.range)
        doubt = rules.unit * (1 + move) * np.max([sizes[:-1], sizes[1:], x.size.max(axis=0)], axis=0)
        x, y = (rules.blurred(_flushed(point), doubt) for point in (x, y))
        Z = rules.blurred(Z.value, K.norm(x.error + UNDERFLOW**0.5) / eta.size)
        eta = rules.blurred(eta.value, eta.size * self.epsilon * steps.t)
        return {"T": rules.exact(steps.t), "x": x, "y": y, "g": g, "M": M, "eta": eta, "Z": Z}

    def _previous(self, place: int, series: Blurred, name: Any) -> Blurred:
        if place not in self.carried:
            first = _part(series, slice(1))
            missing = first._replace(error=first.error * np.nan)
            self.carried[place] = {"y": self.constants["centre"], "T": self.rules.exact([0])}.get(name, missing)
        joined = Blurred(*(np.concatenate(pair, axis=-1) for pair in zip(self.carried[place], series, strict=True)))
        self.carried[place] = _part(joined, slice(-1, None))
        return _part(joined, slice(-1))

    def _running(self, place: int, terms: Blurred, function: str, counted: Any) -> Blurred:
        combine, identity = _RUNNING[function]
        values = np.where(counted, terms.value, self.rules.arithmetic.number(identity))
        errors = np.where(counted, terms.error, 0)
        if before := self.carried.get(place):
            values[..., :1] = combine(values[..., :1], before.value)
        values = combine.accumulate(values, axis=-1)
        size = abs(values.astype(float, copy=False))
        if function == "sum":
            errors = np.cumsum(errors + size * self.epsilon, axis=-1) + (before.error if before else 0)
        else:
            errors = np.maximum(np.maximum.accumulate(errors, axis=-1), before.error if before else 0)
        self.carried[place] = _part(Blurred(values, size, errors), slice(-1, None))
        return Blurred(values, size, errors + size * self.rules.unit)


def _part(series: Blurred, steps: slice) -> Blurred:
    return Blurred(*(array[..., steps].copy() for array in series))


def _flushed(point: Blurred) -> Any:
    """A subnormal coordinate has too few digits for its logarithm to mean anything."""
    return np.where(point.size < UNDERFLOW, 0, point.value) if point.value.dtype == float else point.value
