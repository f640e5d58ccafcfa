"""The long run: `python -m tests.fuzz`. It prints each failure as a claim file, and then the tally."""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from lemmacheck.workers.process import Limit, Lost, Worker

from . import trial

PATIENCE = Limit(wall=900, processor=30)  # seconds, for one claim


def work(seeds, forms=trial.FORMS):
    """The trials of these seeds, in a process that is replaced if it dies or hangs."""
    worker, trials = Worker(trial.__name__), []
    try:
        for seed, form in product(seeds, forms):
            try:
                worker.launch()
                trials.append(worker.ask("run", seed, form, limit=PATIENCE))
            except Lost as lost:
                trials.append(trial.Trial(seed, trial.draw(seed, form)[0].toml(), failures=[f"the process {lost}"]))
            if trials[-1].failures:
                print(trials[-1].claim_file(), flush=True)
    finally:
        worker.stop()
    return trials


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--forms", nargs="+", choices=trial.FORMS, default=trial.FORMS, help="one claim a seed of each")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    with ThreadPoolExecutor(options.jobs) as threads:
        shares = threads.map(lambda k: work(seeds[k :: options.jobs], options.forms), range(options.jobs))
        trials = [each for share in shares for each in share]
    for word, count in sorted(Counter(word for each in trials for word in each.tally).items(), reverse=True):
        print(f"# {count:7,} {word}")
    failed, seconds = sum(bool(each.failures) for each in trials), sum(each.seconds for each in trials)
    print(f"# {len(trials):,} claims from seed {options.first}, in {seconds:,.0f} CPU seconds: {failed:,} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
