"""The two sides of a relation, for the reader: as text, and as a ratio and a slack. No finding rests on these."""

from typing import Any

import numpy as np

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Kind
from lemmacheck.trusted.judge.linear import entrywise
from lemmacheck.trusted.judge.reals import Reals

_SHOWN = 8  # coordinates, or rows


def show(reals: Reals, link: Link, left: Any, right: Any) -> tuple[str, str]:
    if link.left.kind is Kind.TRUTH:
        return "false" if left == 0 else "true", "true"
    return _texts(reals, left, right)


def _texts(reals: Reals, left: Any, right: Any) -> tuple[str, str]:
    if type(left) is not tuple:
        return reals.show(left, right)
    pairs = [_texts(reals, *pair) for pair in zip(left[:_SHOWN], right, strict=False)] + [("…", "…")] * (
        len(left) > _SHOWN
    )
    return f"({', '.join(a for a, _ in pairs)})", f"({', '.join(b for _, b in pairs)})"


def tightness(reals: Reals, link: Link, left: Any, right: Any) -> tuple[float | None, float | None]:
    """For matrices, the ratio is the least c with smaller <= c*larger, and the slack an eigenvalue."""
    smaller, larger = (right, left) if link.relation in (">", ">=") else (left, right)
    if type(left) is not tuple:
        has_ratio = link.is_inequality and reals.compare(larger, reals.number(0)) == 1
        return reals.estimate(smaller / larger) if has_ratio else None, reals.estimate(larger - smaller)
    gap, top = (
        np.array(entrywise(reals.estimate, m), dtype=float) for m in (entrywise(_minus, larger, smaller), larger)
    )
    if not (np.isfinite(gap).all() and np.isfinite(top).all()):
        return None, None
    if not link.is_inequality:
        return None, -float(np.abs(gap).max())
    sizes, axes = np.linalg.eigh(top)
    slack = float(np.linalg.eigvalsh(gap)[0])
    if sizes[0] <= 1e-12 * sizes[-1]:
        return None, slack
    scaled = axes / np.sqrt(sizes)
    return float(1 - np.linalg.eigvalsh(scaled.T @ gap @ scaled)[0]), slack


def _minus(a: Any, b: Any) -> Any:
    return a - b
