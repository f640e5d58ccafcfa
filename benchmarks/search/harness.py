"""What the search benchmarks share: their options, their workers and their tables."""

import argparse
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

from lemmacheck.files.papers import bundled_paper, gather
from lemmacheck.language.claim import Claim
from lemmacheck.workers.process import ENVIRONMENT

T = TypeVar("T")


def options(description: str | None, seconds: float | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="worker processes")
    parser.add_argument("--seconds", type=float, default=seconds, help="for each claim")
    return parser


def in_parallel(function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], jobs: int) -> list[T]:
    """In processes that are set up as the audit's workers are."""
    os.environ.update(ENVIRONMENT)
    with ProcessPoolExecutor(jobs, get_context("spawn")) as workers:
        return [future.result() for future in [workers.submit(function, *task) for task in tasks]]


def paper() -> dict[str, Claim]:
    """Its claims, without the counterexamples that some of them state."""
    return {claim.id: Claim(claim.draft, claim.statement) for claim in gather([str(bundled_paper())])[0]}


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, cells))} |")
    print()


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.0%})" if whole else "none"
