"""Hypothesis strategies, derived from a claim's own declarations, and a search that runs them."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Flaky

from lemmacheck.evaluate import cost
from lemmacheck.language.statement import Input, Value
from lemmacheck.language.tree import Kind
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.exact import settle
from lemmacheck.search.inputs.genes import Genome
from lemmacheck.trusted.judge.reading import Finding

# Hypothesis mixes in the constants of whichever modules happen to be imported, but only those of 100 or more.
# Drawing nothing that large keeps a seed's examples the same in every process.
_INTEGERS = st.integers(-99, 99)
_REALS = st.builds(
    lambda whole, denominator, power: Fraction(whole, denominator) * Fraction(10) ** power,
    st.integers(-9, 9),
    st.sampled_from([1, 1, 2, 3, 4, 7]),
    st.sampled_from([0, 0, 0, 0, 0, 0, -1, 1, -2, 2, -6, 6, -30]),
)


class _Violated(Exception):
    pass


class _OutOfBudget(BaseException):
    """Not an `Exception`, which Hypothesis would take for a failure."""


@st.composite
def inputs(draw: st.DrawFn, genomes: list[Genome]) -> Input:
    """Inputs of one of these sizes, moved within the bounds that the hypotheses set."""
    genome = draw(st.sampled_from(genomes))
    input: dict[str, Value] = {}
    for variable in genome.plan.statement.variables:
        if variable.name in genome.sizes:
            input[variable.name] = genome.sizes[variable.name]
        elif variable.bounds:
            length = len(genome.spans[variable.name])
            pattern = draw(st.lists(_REALS, min_size=min(length, 1), max_size=length))
            input[variable.name] = tuple(pattern[k % len(pattern)] for k in range(length))
        else:
            input[variable.name] = draw(_INTEGERS if variable.kind is Kind.INT else _REALS)
    return settle(genome.plan, input)


def run_hypothesis(hunt: Hunt, genomes: list[Genome], allowance: float) -> None:
    """Every example goes to the judge. Hypothesis shrinks a violation, and the ledger keeps the simplest."""
    _warm_up()
    links, end = hunt.refutable, hunt.meter.spent + allowance

    def holds(input: Input) -> None:
        cell = hunt.cell(hunt.plan.sizes_of(input))
        hunt.meter.work.add(cost.STRATEGY, parts=cell.genome.length)
        readings = hunt.submit(input, cell)
        if hunt.meter.spent > end:
            raise _OutOfBudget
        if any(readings[link].finding is Finding.VIOLATED for link in links):
            raise _Violated

    _run(holds, inputs(genomes), int(hunt.rng.integers(2**32)))


@cache
def _warm_up() -> None:
    """On its first draws in a process, Hypothesis reads the source of every local module."""
    _run(lambda _: None, _INTEGERS, seed=0, examples=12)


def _run(test: Callable[[Any], None], strategy: st.SearchStrategy[Any], seed: int, examples: int = 100_000) -> None:
    settings = hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    # An example that the budget cuts short may look flaky to Hypothesis.
    with TemporaryDirectory() as home, suppress(_Violated, _OutOfBudget, Flaky):
        set_hypothesis_home_dir(home)  # or it leaves a folder in the working directory
        try:
            hypothesis.seed(seed)(settings(hypothesis.given(strategy)(test)))()
        finally:
            set_hypothesis_home_dir(None)
