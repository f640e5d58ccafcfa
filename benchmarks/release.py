"""The bundled audit beside a release's, in one run: the verdicts that differ, and the ratio of the times.

python benchmarks/release.py c028205

It writes reports/ as `make audit` does.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]


def audit(source, out):
    """The seconds that it takes, and the verdicts of each claim's links."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(str(source / part) for part in ("verify", "solver"))}
    subprocess.run([sys.executable, "-m", "compileall", "-q", source / "verify", source / "solver"], check=True)
    command = [sys.executable, "-m", "lemmacheck", "audit", "--json", "--out", out]
    started = time.perf_counter()
    printed = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=False).stdout
    seconds = time.perf_counter() - started
    return seconds, {c["id"]: [link["verdict"] for link in c["links"]] for c in json.loads(printed)["claims"]}


if len(sys.argv) != 2:
    sys.exit(__doc__)
with tempfile.TemporaryDirectory() as folder:
    release = Path(folder)
    archive = subprocess.run(["git", "archive", sys.argv[1]], cwd=CHECKOUT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=release, input=archive, check=True)
    before, old = audit(release, release / "old")
    after, new = audit(CHECKOUT, CHECKOUT / "reports" / "bach-levy-2019")
for id in {**old, **new}:
    if old.get(id) != new.get(id):
        print(f"{id}: was {', '.join(old.get(id, ['absent']))}; is {', '.join(new.get(id, ['absent']))}")
print(f"{len(new)} claims in {after:.0f} s, against {before:.0f} s: a ratio of {after / before:.2f}")
