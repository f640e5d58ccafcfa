"""`lemmacheck.check`: the command line's `check`, for Python."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from lemmacheck.audit.aliases import aliases, columns_of
from lemmacheck.audit.executors import executor
from lemmacheck.audit.schedule import audit_claims
from lemmacheck.files.papers import assuming, gather, select
from lemmacheck.language.errors import InputError, InputWarning
from lemmacheck.monitor.logs import bound
from lemmacheck.results import Budget, LinkResult, Result, Verdict
from lemmacheck.workers.process import RECURSION_LIMIT

__all__ = ["InputError", "InputWarning", "LinkResult", "Result", "Verdict", "check"]


def check(
    *what: str | os.PathLike[str],
    given: str | Iterable[str] = (),
    only: str | Iterable[str] = (),
    data: str | os.PathLike[str] | Mapping[str, Any] | ArrayLike | None = None,
    seed: int = 0,
    seconds: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> list[Result]:
    """Check claim files and folders, or one inequality. The result of each claim, in the order written.

    With `data`, the claims are checked on it, and nothing is searched or proved. It is the path of a log or of a
    NumPy file; a mapping (a data frame will do) from the names of variables to arrays and numbers; or one array. An
    array has an axis for each index, and then those of a vector or a matrix. `columns` maps names to the headings or
    keys under which the data has them. The other arguments are the options of `lemmacheck check`. Bad input raises
    `InputError`; a guess at ambiguous input warns with `InputWarning`.
    """
    if not what:
        raise InputError("check: nothing to check\n    Name a claim file or a folder, or give an inequality.")
    if seed < 0 or (jobs is not None and jobs < 1) or (seconds is not None and not 0 < seconds < 1e7):
        raise InputError("check: `seed` must be 0 or more, `jobs` 1 or more, and `seconds` between 0 and ten million")
    if data is not None and (seconds, scheduler) != (None, None):
        raise InputError("check: `seconds` and `scheduler` have no meaning with `data`")
    if columns is not None and not (isinstance(columns, Mapping) and all(isinstance(name, str) for name in columns)):
        raise InputError('check: `columns` should map names to headings, as in {"loss": "train/loss"}')
    if columns and data is None:
        raise InputError("check: `columns` has no meaning without `data`")
    arguments, hypotheses, ids = [os.fspath(argument) for argument in what], _listed(given), _listed(only)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    try:
        if data is not None:
            source = Path(data) if isinstance(data, str | os.PathLike) else data
            claims = assuming(arguments, hypotheses, ids, columns_of(source, [*arguments, *hypotheses], columns or {}))
            headings = aliases("columns", [(name, str(key)) for name, key in (columns or {}).items()], claims)
            return [inspection.result() for inspection in bound(claims, source, headings)]
        claims, named = gather(arguments, hypotheses)
        needed = select(claims, ids or named)
        with executor(jobs, scheduler) as workers:
            results = {result.id: result for result in audit_claims(needed, Budget(seed, seconds), workers)}
        return [results[claim.id] for claim in needed if claim.id in (ids or named)]
    finally:
        sys.setrecursionlimit(limit)


def _listed(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)
