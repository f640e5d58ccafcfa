"""Z3 on the formulas that the replayer hands back. This is the one place where its `unsat` is believed."""

import time
from collections.abc import Iterable

import z3


def confirm(words: Iterable[str], seconds: float | None = None, work: int = 2**31) -> bool:
    """Whether Z3 says of each formula that it has no solution."""
    deadline = None if seconds is None else time.monotonic() + seconds
    for word in words:
        solver = z3.Tactic("qfnra-nlsat", z3.Context()).solver()
        solver.set(rlimit=min(work, 2**31))
        if deadline is not None:
            solver.set("timeout", max(1, int(1000 * min(deadline - time.monotonic(), 2**20))))
        try:
            solver.from_string(word)
            if solver.check() != z3.unsat:
                return False
        except z3.Z3Exception:
            return False
    return True
