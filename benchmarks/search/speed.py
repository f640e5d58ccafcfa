"""The search's throughput, memory and start-up, each beside its yardstick in the same run."""

import math
import resource
import subprocess
import sys
from collections.abc import Callable
from statistics import median
from time import perf_counter, process_time

import numpy as np
from harness import in_parallel, options, paper, table
from hypothesis import strategies as st
from rivals import Enough, run_hypothesis

from lemmacheck.audit.verdict import audit_claim
from lemmacheck.language.claim import Claim
from lemmacheck.results import Budget
from lemmacheck.search.hunt import Hunt
from lemmacheck.search.inputs.shapes import shaped
from lemmacheck.search.meter import Meter
from lemmacheck.search.methods.sampling import sample_at

N, STEPS = 20, 50
HUNGRY = ("lemma-a.1-repaired", "eq-39", "theorem-4.2-explicit")
INLINE = ("check", "sqrt(a+b) >= sqrt(a) + sqrt(b)", "--given", "a >= 0", "--given", "b >= 0")
LINES = ("norm(u + v)^2 <= norm(u)^2 + norm(v)^2", "x^2 >= x")


def rate(step: Callable[[], int], seconds: float) -> float:
    """Of whatever a step counts."""
    step()
    start, done = process_time(), 0
    while process_time() < start + seconds:
        done += step()
    return done / (process_time() - start)


def hypothesis_cases(seconds: float) -> float:
    """Lemma A.2, with a strategy under which every case is valid."""
    times: list[float] = []

    def test(case: tuple[float, float, list[float]]) -> None:
        a0, amax, shares = case
        total, left = a0, 0.0
        for share in shares:
            before, left, total = total, left + share * amax / total, total + share * amax
        assert left <= 2 + 4 * amax / a0 + 2 * math.log(before / a0)
        times.append(process_time())
        if len(times) > 20 and times[-1] > times[20] + seconds:  # the first cases pay for its start
            raise Enough

    positive = st.floats(1e-6, 1e6)
    run_hypothesis(test, st.tuples(positive, positive, st.lists(st.floats(0, 1), min_size=N, max_size=N)))
    return (len(times) - 21) / (times[-1] - times[20])


def search_cases(claim: Claim, seconds: float) -> tuple[float, float]:
    """Inputs of length N that are drawn and scored; and instances as the sampler checks them, prefixes and all."""
    hunt = Hunt(claim.statement, 0, Meter(math.inf))
    cell = hunt.cell({"n": N})

    def whole() -> int:
        return hunt.screen(cell, shaped(cell.genome, hunt.rng, 4000), prefixes_too=False).batch.width

    return rate(whole, seconds), rate(lambda: N * sample_at(hunt, cell).width, seconds)


def loop_steps() -> int:
    """Algorithm 1 on a quadratic over the unit disc, as one would write it."""
    A, z, y, squares = np.array([[2, 0.5], [0.5, 1]]), np.array([0.3, -0.4]), np.zeros(2), 1.0
    for _ in range(STEPS):
        eta = math.sqrt(0.5 / squares)
        x = y - eta * (A @ (y - z))
        x /= max(1, np.linalg.norm(x))
        after = y - eta * (A @ (x - z))
        after /= max(1, np.linalg.norm(after))
        y, squares = after, squares + ((x - after) @ (x - after) + (x - y) @ (x - y)) / (5 * eta**2)
    return STEPS


def batched_steps(claim: Claim, seconds: float) -> float:
    """The same algorithm on 2,000 such problems at once, through the setting."""
    hunt = Hunt(claim.statement, 0, Meter(math.inf))
    cell = hunt.cell({"geometry": 0, "dimension": 2, "geometry2": 0, "dimension2": 0, "problem": 0, "T": STEPS})
    genes = hunt.rng.uniform(0.1, 1, (cell.genome.length, 2000))
    return rate(lambda: len(cell.genome.place(genes, hunt.meter.work).scene.sequences["x"][1]) * 2000, seconds)


def rates(claims: dict[str, Claim], seconds: float) -> tuple[float, ...]:
    cases = hypothesis_cases(seconds), *search_cases(claims["lemma-a.2-repaired"], seconds)
    return *cases, rate(loop_steps, seconds), batched_steps(claims["eq-7"], seconds)


def peak_megabytes(claim: Claim, seconds: float) -> float:
    audit_claim(claim, (), Budget(0, seconds))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def wall_time(*arguments: str) -> float:
    start = perf_counter()
    if subprocess.run([sys.executable, *arguments], capture_output=True).returncode > 1:
        sys.exit(f"This failed: python {' '.join(arguments)}")
    return perf_counter() - start


def _beside(ours: float, name: str, theirs: float) -> tuple[str, str, str]:
    return f"{ours:,.0f}", f"{name}: {theirs:,.0f}", f"{ours / theirs:,.0f}"


def main() -> None:
    arguments, claims = options(__doc__, seconds=5).parse_args(), paper()
    seconds = arguments.seconds / 5
    ((plain, inputs, instances, loop, batched),) = in_parallel(rates, [(claims, seconds)], 1)
    pairs = [(wall_time("-m", "lemmacheck", *INLINE), wall_time("-c", "import sympy")) for _ in range(5)]
    inline, sympy = map(median, zip(*pairs, strict=True))
    lines = [[wall_time("-m", "lemmacheck", "check", line) for line in LINES] for _ in range(5)]
    vectors, numbers = map(median, zip(*lines, strict=True))
    memory = max(in_parallel(peak_megabytes, [(claims[id], arguments.seconds) for id in HUNGRY], arguments.jobs))
    rows = [
        (f"Lemma A.2, inputs a second at n = {N}", *_beside(inputs, "Hypothesis", plain), "1,000 or more"),
        ("the same, counting each prefix", *_beside(instances, "Hypothesis", plain), ""),
        ("steps a second in dimension 2", *_beside(batched, "a NumPy loop", loop), "50 or more"),
        ("an inline refutation", f"{inline:.2f} s", f"import sympy: {sympy:.2f} s", f"{inline / sympy:.1f}", "under 3"),
        (
            "one about vectors",
            f"{vectors:.2f} s",
            f"{LINES[1]}: {numbers:.2f} s",
            f"{vectors / numbers:.1f}",
            "2 at most",
        ),
        ("a worker's peak memory", f"{memory:.0f} MB", "", "", "under 1,000 MB"),
    ]
    table(("measure", "lemmacheck", "yardstick", "ratio", "target"), rows)


if __name__ == "__main__":
    main()
