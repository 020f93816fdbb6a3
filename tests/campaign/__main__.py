"""Solves seeded random models under random methods, and holds each answer to a reference.

Exits with 1 if any answer is wrong. To repeat one model: scripts/campaign --first SEED --count 1
"""

import argparse
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from time import process_time

from osched import _core
from tests.campaign.trial import trial

BATCH = 100
PROGRESS_EVERY = 5000


def run_batch(seeds):
    """The counts, the seeds that failed, and the processor time."""
    counts, failed, began = Counter(), [], process_time()
    for seed in seeds:
        try:
            counts += trial(seed)
        except KeyboardInterrupt:
            raise
        # A panic in the extension is no `Exception`.
        except BaseException:
            failed.append(seed)
            print(f"FAILED: seed {seed}\n{traceback.format_exc()}", flush=True)
    return counts, failed, process_time() - began


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="scripts/campaign", description=__doc__)
    parser.add_argument("--count", type=int, default=100_000, help="how many models (100,000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (0)")
    parser.add_argument("--processes", type=int, default=_core.cores(), help="(one per core)")
    options = parser.parse_args(arguments)
    if options.count < 1 or options.processes < 1:
        parser.error("--count and --processes must be at least 1")
    seeds = range(options.first, options.first + options.count)
    batches = [seeds[index : index + BATCH] for index in range(0, len(seeds), BATCH)]
    counts, failed, seconds = Counter(), [], 0.0
    with ProcessPoolExecutor(options.processes) as pool:
        outcomes = (pool.map if options.processes > 1 else map)(run_batch, batches)
        for number, (more, wrong, spent) in enumerate(outcomes, 1):
            counts, failed, seconds = counts + more, failed + wrong, seconds + spent
            if number * BATCH % PROGRESS_EVERY == 0:
                print(f"{number * BATCH:,} models, {len(failed)} failed", file=sys.stderr)
    for topic, rows in groupby(sorted(counts.items()), lambda row: row[0][0]):
        print(topic, *(f"  {name:28}{count:9,}" for (_, name), count in rows), sep="\n")
    print(f"seeds {seeds[0]} to {seeds[-1]}: {len(failed)} failed, in {seconds:.0f} s of CPU")
    if failed:
        print("failed seeds:", *failed)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
