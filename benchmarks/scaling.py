"""How the time shrinks with a second worker, and how soon an inequality is answered.

    python benchmarks/scaling.py [--every K] [workers] [start]

The workers need two idle cores. The whole audit takes several minutes; `--every 6` takes each sixth claim.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from lemmacheck.files.claims import claim_files, read_drafts
from lemmacheck.files.papers import bundled_paper

Line = tuple[str, str, str, str]  # what is compared, the two times, their ratio, the target

COMMAND = ("-m", "lemmacheck")


def workers(options: argparse.Namespace, scratch: Path) -> Iterator[Line]:
    ids = [draft.id for draft in read_drafts(claim_files(bundled_paper()))][:: options.every]
    only = [word for id in ids for word in ("--only", id)] if options.every > 1 else []
    audit = (*COMMAND, "audit", "--json", "--out", str(scratch), *only)
    (one, alone), (two, together) = (_run(*audit, "--jobs", jobs) for jobs in "12")
    assert _verdicts(alone) == _verdicts(together)
    yield _line(f"an audit of {len(ids)} claims, one worker against two", one, two, "at least 1.7")


def start(_options: argparse.Namespace, _scratch: Path) -> Iterator[Line]:
    """A refutation, which needs no prover, is timed by search/speed.py."""
    check = (*COMMAND, "check", "x^2 + 1 >= 2*x")
    own, plain = _best(lambda: _run(*check)[0], lambda: _run("-c", "import sympy")[0], 3)
    yield _line("an inline proof against `import sympy`", own, plain, "none")


def _run(*arguments: str) -> tuple[float, str]:
    started = perf_counter()
    run = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    if run.returncode > 1:
        sys.exit(run.stderr)
    return perf_counter() - started, run.stdout


def _best(first: Callable[[], float], second: Callable[[], float], repeats: int) -> tuple[float, float]:
    """In turns, so that a slow spell of the machine falls on both."""
    firsts, seconds = zip(*((first(), second()) for _ in range(repeats)), strict=True)
    return min(firsts), min(seconds)


def _verdicts(output: str) -> dict[str, str]:
    return {claim["id"]: claim["verdict"] for claim in json.loads(output)["claims"]}


def _line(what: str, top: float, bottom: float, target: str) -> Line:
    return what, f"{top:.2f} / {bottom:.2f}", f"{top / bottom:.2f}", target


def main() -> None:
    parts = {part.__name__: part for part in (workers, start)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help="default: both")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="audit each K-th claim, and what it uses")
    options = parser.parse_args()
    if not set(options.parts) <= parts.keys():
        parser.error(f"the parts are {', '.join(parts)}")
    print("| measure | seconds | ratio | target |\n|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        for name in options.parts or parts:
            for line in parts[name](options, Path(scratch)):
                print(f"| {' | '.join(line)} |", flush=True)


if __name__ == "__main__":
    main()
