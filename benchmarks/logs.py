"""How long a claim takes on a long log: against reading the file, and against a tenth of the rows.

    python benchmarks/logs.py [--rows N] [single] [growth] [vectors]

Times are CPU seconds, from opening the file to the verdict.
"""

import argparse
import csv
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

import lemmacheck
from lemmacheck.report.html import page
from lemmacheck.results import Audit, Budget

AVERAGE = "sum(i=1..t, 0.1*0.9^(t-i)*g[i])/(1 - 0.9^t)"
MOMENTS = ["m[0] = 0", "v[0] = 0", "m[t=1..n] = 0.9*m[t-1] + 0.1*g[t]", "v[t=1..n] = 0.99*v[t-1] + 0.01*g[t]^2"]

# The claim, the columns of the log, their format, and the outcome.
SINGLE = [
    ("loss <= 2/sqrt(step)", "step,loss", "%.6g", "satisfied"),
    ("loss <= 0.5/sqrt(step)", "step,loss", "%.6g", "violated"),
    ("loss = copy", "loss,copy", "%.6g", "satisfied"),
    ("lr <= step/300", "step,lr", "%.6g", "within-rounding"),
    ("lr <= step/300", "step,lr", "%r", "within-rounding"),
    ("seen = 32*step", "step,seen", "%r", "satisfied"),
    ("loss = copy", "loss,copy", "%r", "satisfied"),
]
EXACT = ("2*loss = 2*copy", "loss,copy", "%r", "satisfied")  # only the judge can tell, so it gets a tenth of the rows
# The name, the claim, its definitions, and the outcome. `spike` is `g` but for its last row.
GROWTH = [
    ("running sum", "sum(t=1..n, g[t]) <= n", [], "satisfied"),
    ("window of 10", "forall(t=10..n, sum(i=t-9..t, g[i]) <= 10)", [], "satisfied"),
    ("maximum of the last 100", "forall(t=1..n, max(i=max(1, t-99)..t, g[i]) <= 2)", [], "satisfied"),
    ("exponential weights", f"forall(t=1..n, {AVERAGE} <= 2)", [], "satisfied"),
    ("the same, violated at the last row", f"forall(t=1..n, {AVERAGE.replace('g[', 'spike[')} <= 2)", [], "violated"),
    ("Adam's moments as recurrences", "forall(t=1..n, m[t] <= 9*sqrt(v[t]) + 1)", MOMENTS, "satisfied"),
    ("a recurrence that is not linear", "u[n] <= 2", ["u[0] = 0", "u[t=1..n] = max(0.9*u[t-1], g[t])"], "satisfied"),
]
DESCENT = "forall(t=0..T-1, x[t+1] = x[t] - s*g[t])"
# The name, the claim, its hypotheses, and the outcome, on a run of gradient descent. `y` is `x` but for its last row.
VECTORS = [
    ("descent lemma", "forall(t=0..T-1, f[t+1] <= f[t] - s/2*norm(g[t])^2)", [DESCENT], "satisfied"),
    ("the update rule", DESCENT, [], "within-rounding"),
    ("a bound, violated at the last step", "forall(t=0..T, norm(y[t]) <= 2*norm(y[0]))", [], "violated"),
]


def write_log(path: Path, rows: int, names: str, format: str) -> Path:
    step, g = np.arange(1, rows + 1), np.random.default_rng(0).uniform(0, 1, rows)
    columns = {"step": step, "seen": 32 * step, "lr": step / 300, "loss": g / step**0.5, "copy": g / step**0.5}
    columns |= {"g": g, "spike": np.append(g[:-1], 100)}
    chosen = [columns[name] for name in names.split(",")]
    line = ",".join("%d" if column.dtype == int else format for column in chosen) + "\n"
    with path.open("w") as file:
        file.write(f"{names}\n")
        file.writelines(line % row for row in zip(*(column.tolist() for column in chosen), strict=True))
    return path


def single(rows: int, scratch: Path) -> Iterator[tuple[str, ...]]:
    for count, (claim, names, format, outcome) in [*((rows, case) for case in SINGLE), (rows // 10, EXACT)]:
        log = write_log(scratch / "run.csv", count, names, format)
        ours, plain = _seconds(_check, claim, log, outcome), _seconds(_read, log)
        digits = "all digits" if format == "%r" else "6 digits"
        what = f"`{claim}`, {count:,} rows, {digits}, {outcome}: against `csv`"
        yield what, f"{ours:.2f} / {plain:.2f}", f"{ours / plain:.1f}", "5"


def growth(rows: int, scratch: Path) -> Iterator[tuple[str, ...]]:
    """With the HTML report."""
    logs = [write_log(scratch / f"{count}.csv", count, "g,spike", "%.6g") for count in (rows // 100, rows // 10, rows)]
    for name, show, let, outcome in GROWTH:
        file, column = scratch / "claims.toml", "spike" if "spike" in show else "g"
        variables = f'{{ n = "int", {column} = "real[1..n]" }}'
        file.write_text(f'[[claim]]\nid = "c"\nvars = {variables}\nlet = {let}\nshow = "{show}"')
        times = [_seconds(_report, file, log, outcome) for log in [logs[0], *logs]][1:]
        ratios = f"{times[1] / times[0]:.1f}, {times[2] / times[1]:.1f}"
        yield f"{name}: tenfold rows, up to {rows:,}", ", ".join(f"{time:.2f}" for time in times), ratios, "12"


def vectors(rows: int, scratch: Path) -> Iterator[tuple[str, ...]]:
    """With the HTML report, on `rows` numbers in each array, and then on three times as many."""
    for steps, dim in ((max(2, rows // 100), 100), (max(2, 3 * rows // 10_000), 10_000)):
        np.savez(log := scratch / "run.npz", **_descent(steps, dim))
        variables = 'T = "int", s = "real", f = "real[0..T]", x = "vector[0..T]", g = "vector[0..T-1]"'
        for name, show, given, outcome in VECTORS:
            own = 'T = "int", y = "vector[0..T]"' if "y[" in show else variables
            (file := scratch / "claims.toml").write_text(
                f'[[claim]]\nid = "c"\nvars = {{ {own} }}\ngiven = {given}\nshow = "{show}"'
            )
            seconds = _seconds(_report, file, log, outcome)
            yield f"{name}: {steps:,} steps in dimension {dim:,}", f"{seconds:.2f}", "", ""


def _descent(steps: int, dim: int) -> dict[str, object]:
    random, s = np.random.default_rng(0), 0.01
    curvatures, x = random.uniform(0.001, 1, dim), [random.normal(size=dim)]
    for _ in range(steps):
        x.append(x[-1] - s * (curvatures * x[-1]))
    g = curvatures * x
    return {"s": s, "x": x, "g": g[:-1], "f": (g * x).sum(axis=1) / 2, "y": [*x[:-1], 3 * x[0]]}


def _read(log: Path) -> None:
    with log.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        assert [float(cell) for row in rows for cell in row]


def _check(claim: str | Path, log: Path, outcome: str) -> lemmacheck.Result:
    (result,) = lemmacheck.check(claim, data=log)
    assert (result.worst.outcome, result.verdict == "refuted") == (outcome, outcome == "violated"), result.worst.remark
    return result


def _report(file: Path, log: Path, outcome: str) -> None:
    assert "<svg" in page(Audit("A log", (_check(file, log, outcome),), Budget(), ("check",)))


def _seconds(job: Callable[..., object], *arguments: object) -> float:
    started = process_time()
    job(*arguments)
    return process_time() - started


def main() -> None:
    parts = {part.__name__: part for part in (single, growth, vectors)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help="default: all")
    parser.add_argument("--rows", type=int, default=1_000_000, metavar="N", help="of the longest log")
    options = parser.parse_args()
    if not set(options.parts) <= parts.keys():
        parser.error(f"the parts are {', '.join(parts)}")
    lemmacheck.check("a >= 0", data={"a": [1]})  # imports are not timed
    print("| measure | seconds | ratio | at most |\n|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        for name in options.parts or parts:
            for line in parts[name](options.rows, Path(scratch)):
                print(f"| {' | '.join(line)} |", flush=True)


if __name__ == "__main__":
    main()
