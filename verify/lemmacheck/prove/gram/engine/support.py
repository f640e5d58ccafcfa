"""Which few of many facts are enough, at every working sample."""

from collections.abc import Collection, Sequence

import numpy as np

from lemmacheck.prove.gram.engine.forms import Form, Row
from lemmacheck.prove.gram.engine.pencil import Pencil
from lemmacheck.prove.gram.engine.programs import Charge, Programs
from lemmacheck.prove.gram.engine.region import Array, Region

MAX_PRUNED = 14  # of more facts than these, none is dropped one at a time
NEGLIGIBLE = (2e-3, 1e-5)  # a multiplier, as a share of the largest


class Pool:
    def __init__(self, goal: Form, rows: Sequence[Row], region: Region, charge: Charge) -> None:
        self._goal, self._rows, self._region, self._charge = goal, rows, region, charge
        self._all = self.programs(range(len(rows)))

    def programs(self, support: Collection[int]) -> Programs:
        rows = {k: self._rows[k] for k in sorted(support)}
        return Programs(Pencil.of(self._goal, rows, self._region), self._charge)

    def support(self, avoided: Collection[int] = ()) -> set[int] | None:
        """None if all the facts together are not enough."""
        costs = np.array([row.cost * (20 if k in avoided else 1) for k, row in enumerate(self._rows)], dtype=float)
        support: set[int] = set()
        sample: int | None = self._region.working[0]
        for _ in self._region.working:
            assert sample is not None
            costs[list(support)] /= 30
            if (more := self._used(sample, costs, support)) is None:
                return None
            support |= more
            if (sample := self.programs(support).failure()) is None:
                break
        for k in sorted(support, key=lambda k: (-self._rows[k].cost, -k)) if len(support) <= MAX_PRUNED else ():
            if self._is_enough(support - {k}):
                support.remove(k)
        return support

    def _is_enough(self, support: set[int]) -> bool:
        pencil = self.programs(support).pencil.solved()
        return pencil is not None and Programs(pencil, self._charge).failure() is None

    def _used(self, sample: int, costs: Array, support: set[int]) -> set[int] | None:
        """The least sum of multipliers is sparse, and more so once those that came out small are made dear."""
        nothing = np.zeros(len(costs))
        if (x := self._all.least(sample, nothing, costs)) is None:
            return None
        if (abs(x) > NEGLIGIBLE[0]).sum() > 2:
            again = self._all.least(sample, nothing, costs / (0.1 + abs(x) / abs(x).max()))
            x = x if again is None else again
        for share in NEGLIGIBLE:
            used = set(np.flatnonzero(abs(x) > share * abs(x).max(initial=0.1)).tolist())
            if self.programs(both := used | support).least(sample, np.zeros(len(both)), 0.1) is not None:
                return used
        return None
