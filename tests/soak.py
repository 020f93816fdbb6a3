"""Looks for leaks and deadlocks in many solves, and follows the memory of a long one. Needs Linux.

Exits with 1 if memory grows or passes its limit, an answer changes, or a solve hangs.
"""

import argparse
import faulthandler
import gc
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from time import perf_counter

import osched
from osched._api.random_shops import random_shop
from tests.generators.models import build_workshop
from tests.generators.workshops import random_workshop

# Solves come in rounds of the same cases, so that every round needs the same memory.
ROUND = 100
WARM_UP_ROUNDS = 3
# What all later rounds together may add. The allocator alone moves the megabytes by about one.
MOST_GROWTH = {"MB": 3.0, "Python blocks": 300, "threads": 0, "open files": 0}
HANG_SECONDS = 120
METHODS = ["auto", "auto", osched.Settings(search="learning"), "rrcp", "position", "rank", "slack"]


class CallbackError(Exception):
    """Raised in a callback, to leave a solve the hard way."""


def _status(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))


def usage():
    gc.collect()
    return {
        "MB": _status("VmRSS") / 1024,
        "Python blocks": sys.getallocatedblocks(),
        "threads": _status("Threads"),
        "open files": len(os.listdir("/proc/self/fd")),
    }


def _raise(progress):
    raise CallbackError


def solve_case(case, shared):
    """One of a round's solves, and what must be the same each time. All threads use `shared`."""
    options = {"threads": (1, 2, 4)[case % 3], "seed": case}
    if case % 10 == 0:
        stop = [{"work_limit": 500}, {"time_limit": 0.001}, {"on_schedule": _raise}][case // 10 % 3]
        with suppress(CallbackError):
            shared["large"].solve(**options, **stop)
        return None
    if case % 10 == 1:
        model = shared["small"]
    elif case % 2:
        model = build_workshop(random_workshop(case))
    else:
        model = random_shop("openshop" if case % 4 else "jobshop", 3, 3, seed=case)
        options["method"] = METHODS[case % len(METHODS)]
    seen = []
    result = model.solve(**options, on_schedule=seen.append, on_bound=seen.append)
    return result.status, result.objectives, len(result.to_dict()["schedule"])


def many_solves(solves, python_threads, solve=solve_case):
    """Prints what the process holds before and after, and returns the faults."""
    shared = {"small": osched.read("tai_4x4_1"), "large": osched.read("ta01")}
    first, faults = [solve(case, shared) for case in range(ROUND)], set()
    with ThreadPoolExecutor(python_threads) as pool:
        for number in range(-WARM_UP_ROUNDS, -(-solves // ROUND)):
            if number == 0:
                before = usage()
            # It needs no GIL, so it ends a deadlock that holds it too.
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
            if list(pool.map(solve, range(ROUND), [shared] * ROUND)) != first:
                faults.add("an answer changed")
        after = usage()
        faulthandler.cancel_dump_traceback_later()
    print(f"{solves:,} solves from {python_threads} Python thread(s)")
    for name, most in MOST_GROWTH.items():
        print(f"  {name:14}{before[name]:12,.1f} -> {after[name]:12,.1f}   (may grow by {most})")
        if after[name] - before[name] > most:
            faults.add(f"growth in {name}")
    return sorted(faults)


def long_solve(instance, seconds, threads, most_megabytes):
    """Prints the process's peak memory thirty times, and returns the faults."""
    model, best, began, has_ended = osched.read(instance), ["", ""], perf_counter(), Event()

    def note(progress):
        best[:] = f"{progress.objective!s:>9}", f"{progress.lower_bound:6}"

    def report():
        megabytes = [f"{_status(field) / 1024:8.1f}" for field in ("VmRSS", "VmHWM")]
        print(f"{perf_counter() - began:7.1f}", *megabytes, *best, flush=True)

    def follow():
        while not has_ended.wait(seconds / 30):
            report()

    print(f"{instance} on {threads} thread(s), within {most_megabytes} MB")
    print("seconds   MB now  MB peak  makespan  bound")
    faulthandler.dump_traceback_later(seconds + HANG_SECONDS, exit=True, file=sys.__stderr__)
    (follower := Thread(target=follow, daemon=True)).start()
    result = model.solve(time_limit=seconds, threads=threads, on_schedule=note, on_bound=note)
    has_ended.set()
    follower.join()
    faulthandler.cancel_dump_traceback_later()
    report()
    reason, peak = result.stats.stop_reason, _status("VmHWM") / 1024
    faults = [] if reason == "time_limit" else [f"the solve ended early, by {reason}"]
    return faults + [f"a peak of {peak:.0f} MB"] * (peak > most_megabytes)


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--solves", type=int, default=10_000, help="in each part (10,000), or 0")
    parser.add_argument("--python-threads", type=int, default=4, help="in the second part (4)")
    parser.add_argument("--minutes", type=float, default=30, help="of the long solve (30), or 0")
    parser.add_argument("--instance", default="ta21", help="for the long solve (ta21)")
    parser.add_argument("--threads", type=int, default=2, help="for the long solve (2)")
    parser.add_argument("--megabytes", type=float, default=256, help="its limit on memory (256)")
    options, faults = parser.parse_args(), []
    for python_threads in (1, options.python_threads) if options.solves > 0 else ():
        faults += many_solves(options.solves, python_threads)
    if options.minutes > 0:
        seconds = 60 * options.minutes
        faults += long_solve(options.instance, seconds, options.threads, options.megabytes)
    print(f"FAILED: {'; '.join(faults)}" if faults else "passed")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
