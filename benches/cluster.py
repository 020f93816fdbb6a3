"""How much faster a proof gets on several workers.

python -m benches.cluster compare --seeds 0 1 2
python -m benches.cluster delays
python -m benches.cluster project j8-per0-1 --seed 0 --trace j8-per0-1.json

`compare` measures two single-threaded Dask workers against one thread, and `delays` the round trips
to them. `project` records the subproblems of one proof on one core, and replays their times on more
workers than there are.
"""

import argparse
import heapq
import json
import sys
import time
from collections import deque
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from statistics import geometric_mean, mean, median
from typing import NamedTuple

import osched
from benches.instances import MissingDataError, shop_named
from benches.solvers.osched import model_of
from benches.suites import SUITES
from osched import _core
from osched._cluster.backends import open_workers
from osched._cluster.dispatcher import OPENING_SECONDS, PARTS_PER_IDLE_WORKER
from osched._cluster.subproblems import WHOLE, Best
from osched._cluster.work_units import inbox_with
from osched._cluster.workers import Answered, Finished
from osched._modelling.scale.shop import ScaledShop
from osched._solving.solve import checked_numbers

NO_CALLBACKS = {"on_schedule": None, "on_bound": None, "on_heartbeat": None}
# A recorded subproblem is split again after this part of a worker's fair share of the proof.
UNIT_SHARE = 0.25
SHORTEST_UNIT = 0.05


def model_named(name):
    try:
        return osched.read(name) if Path(name).is_file() else model_of(shop_named(name))
    except MissingDataError as error:
        sys.exit(str(error))


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


@contextmanager
def started(workers):
    """A client of single-threaded workers on loopback, with Dask's default settings."""
    from distributed import Client, LocalCluster

    pages = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(
        host="127.0.0.1", n_workers=workers, threads_per_worker=1, scheduler_kwargs=pages
    )
    with cluster, Client(cluster) as client:
        # The workers import osched before the clock starts.
        osched.read("ta41").solve(cluster=client, time_limit=0.5)
        yield client


class Pair(NamedTuple):
    """One proof on one thread, and the same on the workers."""

    one: float
    many: float
    # The workers' work, as a multiple of the one thread's.
    work: float
    units: int
    # The part of their time in which they did not search.
    idle: float


def pair(model, seed, client):
    alone, one = timed(model.solve, threads=1, seed=seed)
    shared, many = timed(model.solve, cluster=client, seed=seed)
    assert (shared.status, shared.objective) == ("optimal", alone.objective)
    counters, workers = shared.stats.counters, len(client.nthreads())
    idle = 1 - counters.get("cluster.busy_milliseconds", 0) / 1000 / (workers * many)
    work = max(shared.stats.work, 1) / max(alone.stats.work, 1)
    print(f"seed {seed}: {one:.2f} s, {many:.2f} s, work {work:.2f}", file=sys.stderr, flush=True)
    return Pair(one, many, work, counters.get("cluster.turns", 0), idle)


def compare(names, seeds, client):
    def print_row(name, pairs):
        one, many, work, units, idle = zip(*pairs, strict=True)
        one, many, work = map(geometric_mean, (one, many, work))
        times = f"{one:.2f} | {many:.2f} | {one / many:.2f}"
        print(
            f"| {name} | {times} | {work:.2f} | {mean(units):.0f} | {mean(idle):.0%} |", flush=True
        )

    models, pairs = {name: model_named(name) for name in names}, []
    many = f"{len(client.nthreads())} workers, s"
    print(f"| Instance | One thread, s | {many} | Times faster | Work | Work units | Idle |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name, model in models.items():
        pairs += [pair(model, seed, client) for seed in seeds]
        print_row(name, pairs[-len(seeds) :])
    print_row("All", pairs)
    one, many = sum(pair.one for pair in pairs), sum(pair.many for pair in pairs)
    print(f"\nTimes and work are geometric means over the seeds {', '.join(map(str, seeds))}.")
    print(f"In total: {one:.1f} s against {many:.1f} s, which is {one / many:.2f} times faster.")


def delays(client, repeats):
    def print_row(name, action):
        seconds = []
        for _ in range(repeats):
            # Dask delays a message that closely follows another, which real work does not.
            time.sleep(0.03)
            seconds.append(timed(action)[1])
        print(f"| {name} | {1000 * min(seconds):.1f} | {1000 * median(seconds):.1f} |", flush=True)

    def wait_for(kind):
        while not isinstance(workers.next_event(1), kind):
            pass

    def empty_unit():
        workers.submit(next(tickets), lambda *_: None, None)
        wait_for(Finished)

    def visit():
        workers.call(addresses[:1], abs, 0)
        wait_for(Answered)

    tickets, addresses, easy = count(), list(client.nthreads()), osched.read("tai_4x4_1")
    print("| Delay | Least, ms | Median, ms |\n| --- | --- | --- |")
    with open_workers(client, None) as workers:
        print_row("An empty work unit, there and back", empty_unit)
        began = time.process_time()
        for _ in range(repeats):
            empty_unit()
        dispatch = (time.process_time() - began) / repeats
        print_row("News or a recall, there and back", visit)
    print_row("A whole solve of an easy model", lambda: easy.solve(cluster=client))
    print(f"\nA work unit takes {1000 * dispatch:.1f} ms of the core of the client and scheduler.")


class Recorder:
    """Times the proof that a schedule, which is known to be optimal, cannot be beaten."""

    def __init__(self, model, seed):
        self.shop = ScaledShop(model._data).core
        self.options = {
            "settings": osched.Settings(),
            "heuristic": {"order": [], "values": "min", "selector": None},
            **checked_numbers(1, seed, None, None, None, None),
            "target": None,
            "start": [],
        }
        outcome = _core.solve(self.shop, self.options, NO_CALLBACKS)
        assert outcome["status"] == "optimal"
        self.signature = _core.survey(self.shop, self.options)["signature"]
        self.best = Best(outcome["progress"][1], outcome["schedule"])

    def limited(self, seconds):
        return {**self.options, "time_limit": seconds, "inbox": inbox_with(self.best, 0)}

    def unit(self, subproblem, ratings, limit, parts, later_limit=None):
        """The seconds of search and of splitting, and the same for each part of what was left.

        Parts start from the ratings of their parent, since they may all run at once.
        """
        (_, rest, ratings), seconds = timed(
            _core.prove,
            self.shop,
            self.limited(limit),
            NO_CALLBACKS,
            self.signature,
            subproblem,
            ratings,
        )
        if rest is None:
            return {"seconds": seconds, "splitting": 0.0, "parts": []}
        pieces, splitting = timed(_core.split, self.shop, self.limited(None), rest, ratings, parts)
        limit = (later_limit or limit) * (2 if len(pieces) == 1 else 1)
        units = [self.unit(piece, ratings, limit, PARTS_PER_IDLE_WORKER) for piece in pieces]
        return {"seconds": seconds, "splitting": splitting, "parts": units}


def record(name, seed, counts):
    recorder = Recorder(model_named(name), seed)
    whole = recorder.unit(WHOLE, b"", None, 1)["seconds"]
    trees = {}
    for workers in counts:
        limit = max(UNIT_SHARE * whole / workers, SHORTEST_UNIT)
        parts = PARTS_PER_IDLE_WORKER * (workers - 1)
        trees[str(workers)] = recorder.unit(WHOLE, b"", OPENING_SECONDS, parts, limit)
    return {"format_version": 1, "instance": name, "seed": seed, "whole": whole, "trees": trees}


def replay(tree, workers, latency, dispatch):
    """When the last work unit ends. The one client hands them out and splits, one at a time."""
    waiting, running, now, order = deque([tree]), [], 0.0, count()
    while waiting or running:
        if waiting and len(running) < workers:
            unit, now = waiting.popleft(), now + dispatch
            heapq.heappush(running, (now + latency + unit["seconds"], next(order), unit))
        else:
            end, _, unit = heapq.heappop(running)
            now = max(now, end) + unit["splitting"]
            waiting += unit["parts"]
    return now


def units_of(tree):
    yield tree
    for part in tree["parts"]:
        yield from units_of(part)


def project(trace, latency, dispatch):
    whole = trace["whole"]
    print(f"Projection for {trace['instance']}, whose unsplit proof takes {whole:.1f} s.")
    print("It starts from an optimal schedule, so all the time goes to the proof.")
    print(
        f"A work unit has {latency:g} s of latency and takes {dispatch:g} s of the client's time.\n"
    )
    print("| Workers | Subproblems | Work, s | Extra work | Projected, s | Times faster |")
    print("| --- | --- | --- | --- | --- | --- |")
    for workers, tree in trace["trees"].items():
        units = list(units_of(tree))
        work = sum(unit["seconds"] + unit["splitting"] for unit in units)
        seconds = replay(tree, int(workers), latency, dispatch)
        row = f"{work:.1f} | {work / whole - 1:+.0%} | {seconds:.2f} | {whole / seconds:.1f}"
        print(f"| {workers} | {len(units):,} | {row} |")


def recording(options):
    if options.trace is None or not options.trace.exists():
        trace = record(options.instance, options.seed, options.workers)
        if options.trace is not None:
            options.trace.write_text(json.dumps(trace))
        return trace
    trace = json.loads(options.trace.read_text())
    held = trace["instance"], trace["seed"], list(map(int, trace["trees"]))
    if held != (options.instance, options.seed, options.workers):
        sys.exit("{} records {}, seed {}, on {} workers".format(options.trace, *held))
    return trace


def main(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    add = commands.add_parser("compare").add_argument
    add("instances", nargs="*", default=SUITES["open-hard"], help="names as for a race, or files")
    add("--seeds", type=int, nargs="+", default=[0])
    add("--workers", type=int, default=2)
    add = commands.add_parser("delays").add_argument
    add("--repeats", type=int, default=100)
    add = commands.add_parser("project").add_argument
    add("instance", help="a name as for a race, or a file")
    add("--seed", type=int, default=0)
    add("--workers", type=int, nargs="+", default=[16, 64, 256])
    add("--trace", type=Path, help="keeps the recording; one that exists is replayed as it is")
    add("--latency", type=float, default=0.03, help="a worker's idle seconds for each work unit")
    add("--dispatch", type=float, default=0.005, help="the client's seconds for each work unit")
    options = parser.parse_args(arguments)
    if options.command == "compare":
        with started(options.workers) as client:
            compare(options.instances, options.seeds, client)
    elif options.command == "delays":
        with started(2) as client:
            delays(client, options.repeats)
    else:
        project(recording(options), options.latency, options.dispatch)


if __name__ == "__main__":
    main()
