"""A program evaluated many steps at a time. Only running totals and delayed steps pass from a block to the next."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from lemmacheck.monitor.engine.allowances import EPSILON, Blurred, Rules, joined, where
from lemmacheck.monitor.engine.program import Operation

_RUNNING = {"running sum": (np.add, 0), "running max": (np.maximum, -np.inf), "running min": (np.minimum, np.inf)}
STARTED = (*_RUNNING, "recurrence")  # their detail is the step of their first term


class Stream:
    def __init__(self, operations: Iterable[Operation], rules: Rules) -> None:
        self.operations, self.rules = list(operations), rules
        self.carried: dict[int, Blurred] = {}

    def advance(self, clock: Any, given: Callable[..., Blurred]) -> list[Blurred]:
        """Every series over the next steps of the clock. `given` is asked for those that the source supplies."""
        rules, series = self.rules, list[Blurred]()
        for place, (name, places, detail) in enumerate(self.operations):
            args = [series[arg] for arg in places]
            match name:
                case "given":
                    result = given(detail, *args)
                case "clock":
                    result = rules.exact(clock + detail)
                case "number":
                    is_small = detail.denominator == 1 and abs(detail) < 2**20
                    result = rules.exact([int(detail)]) if is_small else rules.constant(detail)
                case "missing":
                    result = _missing(rules.exact([0]))
                case "provided":
                    result = rules.provided(args[0], args[1], detail)
                case "until":
                    result = where(clock < detail, *args)
                case "first":
                    result = self.carried.setdefault(place, args[0].part([0]))
                case "delayed":
                    result = self._delayed(place, detail, where(np.ones(len(clock), bool), args[0], args[0]), *args[1:])
                case "recurrence":
                    result = self._recurrence(place, clock >= detail, *args)
                case _ if name in _RUNNING:
                    result = self._running(place, clock >= detail, args[0], *_RUNNING[name])
                case _:
                    result = rules.functions[name](*args, *detail or ())
            series.append(result)
        return series

    def _delayed(self, place: int, lag: int, series: Blurred, before: Blurred | None = None) -> Blurred:
        both = joined(self.carried.get(place) or before or _missing(series.part([0] * lag)), series)
        self.carried[place] = both.part(np.arange(-lag, 0))
        return both.part(slice(-lag))

    def _running(self, place: int, counted: Any, terms: Blurred, combine: np.ufunc, identity: float) -> Blurred:
        zero = np.zeros_like(terms.size[..., :1])
        nothing = Blurred(self.rules.arithmetic.array(zero + identity), zero, zero, 1)
        terms = joined(self.carried.get(place, nothing), where(counted, terms, nothing))
        value = combine.accumulate(terms.value, axis=-1)
        size = abs(value.astype(float, copy=False))
        if combine is np.add:
            is_exact = terms.denominator == 1 and size.max() < 2**53
            error = np.cumsum(terms.error + size * (0 if is_exact else self.rules.epsilon), axis=-1)
        else:
            error = np.maximum.accumulate(terms.error, axis=-1)
            if value.dtype == float:  # the error of a term that loses counts only by as much as it could win
                reach = abs(combine.accumulate(terms.value - np.sign(identity) * terms.error) - value)
                error = np.fmin(error, reach + 2 * EPSILON * size)
        self.carried[place] = Blurred(value, size, error, terms.denominator).part([-1])
        return self.rules.blurred(value[..., 1:], error[..., 1:], terms.denominator)

    def _recurrence(self, place: int, counted: Any, factor: Blurred, term: Blurred, initial: Blurred) -> Blurred:
        """s = factor*(the s before) + term. Each pass composes twice as many steps as the last."""
        times, plus = self.rules.functions["*"], self.rules.functions["+"]
        factor, term = where(counted, factor, self.rules.exact([1])), where(counted, term, self.rules.exact([0]))
        for lag in (2**k for k in range((len(counted) - 1).bit_length())):
            done, earlier, later = slice(lag), slice(-lag), slice(lag, None)
            term = joined(term.part(done), plus(times(factor.part(later), term.part(earlier)), term.part(later)))
            factor = joined(factor.part(done), times(factor.part(later), factor.part(earlier)))
        result = plus(times(factor, self.carried.get(place, initial)), term)
        self.carried[place] = result.part([-1])
        return result


def first_step(operations: Iterable[Operation], wanted: int) -> int:
    """Where the clock must start for every series to have its value from the step that is wanted."""
    starts, lag = [], 0
    for name, _, detail in operations:
        starts += [detail] * (name in STARTED)
        lag += detail if name == "delayed" else 0
    return min([wanted, *starts]) - lag


def _missing(series: Blurred) -> Blurred:
    return series._replace(error=series.error * np.nan)
