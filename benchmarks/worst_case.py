"""A certified bound 0.1% above a method's worst case, against PEPit's estimate of it: whole processes, default flags.

PEPit is no dependency. Install version 0.5.1 in an environment of its own, and name that environment's Python.
Memory is that of the largest single process. Both tools keep their bytecode, as installed packages do.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

MOMENTUM = {"gradient descent": "0", "fast gradient": "(t - 1)/(t + 2)"}

PEPIT = """
from PEPit import PEP
from PEPit.functions import SmoothConvexFunction

problem = PEP()
f = problem.declare_function(SmoothConvexFunction, L=1)
xs = f.stationary_point()
x = y = problem.set_initial_point()
problem.set_initial_condition((x - xs) ** 2 <= 1)
for t in range(1, {T} + 1):
    x, before = y - f.gradient(y), x
    y = x + {momentum} * (x - before) if {momentum} else x
problem.set_performance_metric(f(x) - f(xs))
print(problem.solve(verbose=0))
"""

CLAIM = """
[[claim]]
id = "bound"
vars = {{ f = "function", x0 = "vector", xs = "vector" }}
given = ["convex(f)", "smooth(f, 1)", "minimises(xs, f)"]
let = [
    "x[0] = x0",
    "y[0] = x0",
    "x[t=1..{T}] = y[t-1] - grad(f, y[t-1])",
    "y[t=1..{T}] = x[t] + {momentum}*(x[t] - x[t-1])",
]
show = "f(x[{T}]) - f(xs) <= {bound}*norm(x0 - xs)^2"
"""


def timed(*command: str) -> tuple[float, float, str]:
    """Seconds by the clock, megabytes, and the first word printed."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        printed = process.stdout.read().split()
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - started, usage.ru_maxrss / 1024, printed[0] if printed else "nothing"


def worst_case(claim: Path) -> float:
    """PEPit's own figure is too rough to stand within 0.1% of. The proof then shows that ours is a bound."""
    from lemmacheck.files.papers import load
    from lemmacheck.programs.program import of_statement
    from lemmacheck.programs.solving import solve

    statement = load([claim])[0].statement
    program = of_statement(statement, statement.links[0])
    return 1 - solve(program, along=program.reader.value(statement.links[0].larger)).margin


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="one that can import PEPit")
    parser.add_argument("--steps", type=int, nargs="+", default=[20, 40])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--alone", action="store_true", help="without PEPit, which is slow on long runs")
    arguments = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    print("method, T, verdict, seconds, MB, PEPit's seconds, PEPit's MB, ratio, worst case, PEPit's estimate")
    with tempfile.TemporaryDirectory() as folder:
        claim = Path(folder, "bound.claims.toml")
        for name, momentum in MOMENTUM.items():
            for T in arguments.steps:
                claim.write_text(CLAIM.format(T=T, momentum=momentum, bound=1))
                worst = worst_case(claim)
                claim.write_text(CLAIM.format(T=T, momentum=momentum, bound=f"{1.001 * worst:.6g}"))
                commands = [(sys.executable, "-m", "lemmacheck", "check", str(claim))]
                commands += [(arguments.python, "-c", PEPIT.format(T=T, momentum=momentum))] * (not arguments.alone)
                runs = list(zip(*([timed(*each) for each in commands] for _ in range(arguments.repeats)), strict=True))
                seconds, sizes = ([median(run[k] for run in each) for each in runs] for k in (0, 1))
                ours = f"{name}, {T}, {runs[0][0][2]}, {seconds[0]:.2f}, {sizes[0]:.0f}"
                theirs = f"{seconds[-1]:.2f}, {sizes[-1]:.0f}, {seconds[0] / seconds[-1]:.2f}" if runs[1:] else ",,"
                print(f"{ours}, {theirs}, {worst:.6g}, {runs[1][0][2] if runs[1:] else ''}", flush=True)


if __name__ == "__main__":
    main()
