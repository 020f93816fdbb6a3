"""How much faster a proof gets on several workers.

python benches/cluster.py compare --seeds 0 1 2
python benches/cluster.py project j8-per0-1 --trace j8-per0-1.json

`compare` measures two single-threaded Dask workers against one thread. `project` records the
subproblems of one proof on one core, and replays their times on more workers than there are.
"""

import argparse
import heapq
import json
import time
from collections import deque
from pathlib import Path
from statistics import geometric_mean

import osched
from osched import _core
from osched._cluster.proof import WHOLE, Best
from osched._cluster.roster import OPENING_SECONDS, PARTS_PER_IDLE_WORKER
from osched._cluster.turns import inbox_with
from osched._scale.shop import ScaledShop
from osched._solve import checked_numbers

OPEN_SHOPS = Path(__file__).resolve().parents[2] / "shared" / "instances" / "openshop"
OPEN_HARD = ["j7-per0-0", "j7-per10-2", "j8-per0-1", "j8-per10-0", "j8-per10-1", "j8-per10-2"]
NO_CALLBACKS = {"on_schedule": None, "on_bound": None, "on_heartbeat": None}
# A recorded subproblem is split again after this part of a worker's fair share of the proof.
TURN_SHARE = 0.25
SHORTEST_TURN = 0.05


def model_named(name):
    path = OPEN_SHOPS / f"{name}.txt"
    return osched.read(path if path.exists() else name)


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def compare(names, seeds, workers):
    from distributed import Client, LocalCluster

    print(f"| Instance | Seed | One thread, s | {workers} workers, s | Times faster | Work |")
    print("| --- | --- | --- | --- | --- | --- |")
    pages = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(
        host="127.0.0.1", n_workers=workers, threads_per_worker=1, scheduler_kwargs=pages
    )
    ratios = []
    with cluster, Client(cluster) as client:
        # The workers import osched before the clock starts.
        osched.read("ta41").solve(cluster=client, time_limit=1)
        for name in names:
            model = model_named(name)
            for seed in seeds:
                alone, one = timed(model.solve, threads=1, seed=seed)
                shared, many = timed(model.solve, cluster=client, seed=seed)
                assert (shared.status, shared.objective) == ("optimal", alone.objective)
                ratios.append(one / many)
                work = shared.stats.work / max(alone.stats.work, 1)
                row = f"{one:.2f} | {many:.2f} | {ratios[-1]:.2f} | {work:.2f}"
                print(f"| {name} | {seed} | {row} |", flush=True)
    print(f"\nGeometric mean: {geometric_mean(ratios):.2f} times faster")


class Recorder:
    """Times the proof that a schedule, which is known to be optimal, cannot be beaten."""

    def __init__(self, model, seed):
        self.shop = ScaledShop(model._data).plain
        self.options = {
            "settings": osched.Settings(),
            "heuristic": {"order": [], "values": "min", "selector": None},
            **checked_numbers(1, seed, None, None, None, None),
            "target": None,
            "start": [],
        }
        outcome = _core.solve(self.shop, self.options, NO_CALLBACKS)
        assert outcome["status"] == "optimal"
        self.best = Best(outcome["progress"][1], outcome["schedule"])

    def limited(self, seconds):
        return {**self.options, "time_limit": seconds, "inbox": inbox_with(self.best, 0)}

    def turn(self, subproblem, ratings, limit, parts, later_limit=None):
        """The seconds of search and of splitting, and the same for each part of what was left.

        Parts start from the ratings of their parent, since they may all run at once.
        """
        (_, rest, ratings), seconds = timed(
            _core.prove, self.shop, self.limited(limit), NO_CALLBACKS, subproblem, ratings
        )
        if rest is None:
            return {"seconds": seconds, "splitting": 0.0, "parts": []}
        pieces, splitting = timed(_core.split, self.shop, self.limited(None), rest, ratings, parts)
        limit = (later_limit or limit) * (2 if len(pieces) == 1 else 1)
        turns = [self.turn(piece, ratings, limit, PARTS_PER_IDLE_WORKER) for piece in pieces]
        return {"seconds": seconds, "splitting": splitting, "parts": turns}


def record(name, seed, counts):
    recorder = Recorder(model_named(name), seed)
    whole = recorder.turn(WHOLE, b"", None, 1)["seconds"]
    trees = {}
    for workers in counts:
        limit = max(TURN_SHARE * whole / workers, SHORTEST_TURN)
        parts = PARTS_PER_IDLE_WORKER * (workers - 1)
        trees[str(workers)] = recorder.turn(WHOLE, b"", OPENING_SECONDS, parts, limit)
    return {"format_version": 1, "instance": name, "seed": seed, "whole": whole, "trees": trees}


def replay(tree, workers, latency, dispatch):
    """When the last turn ends. The one client hands out turns and splits, one after another."""
    waiting, running, now, count = deque([tree]), [], 0.0, 0
    while waiting or running:
        if waiting and len(running) < workers:
            turn, now, count = waiting.popleft(), now + dispatch, count + 1
            heapq.heappush(running, (now + latency + turn["seconds"], count, turn))
        else:
            end, _, turn = heapq.heappop(running)
            now = max(now, end) + turn["splitting"]
            waiting += turn["parts"]
    return now


def turns_of(tree):
    yield tree
    for part in tree["parts"]:
        yield from turns_of(part)


def project(trace, latency, dispatch):
    whole = trace["whole"]
    print(f"Projection for {trace['instance']}, whose unsplit proof takes {whole:.1f} s.")
    print(f"It assumes {latency:g} s of latency and {dispatch:g} s of the client's time a turn.\n")
    print("| Workers | Subproblems | Work, s | Extra work | Projected, s | Times faster |")
    print("| --- | --- | --- | --- | --- | --- |")
    for workers, tree in trace["trees"].items():
        turns = list(turns_of(tree))
        work = sum(turn["seconds"] + turn["splitting"] for turn in turns)
        seconds = replay(tree, int(workers), latency, dispatch)
        row = f"{work:.1f} | {work / whole - 1:+.0%} | {seconds:.2f} | {whole / seconds:.1f}"
        print(f"| {workers} | {len(turns):,} | {row} |")


def main(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    add = commands.add_parser("compare").add_argument
    add("instances", nargs="*", default=OPEN_HARD, help="open shops' names, or files")
    add("--seeds", type=int, nargs="+", default=[0])
    add("--workers", type=int, default=2)
    add = commands.add_parser("project").add_argument
    add("instance", help="an open shop's name, or a file")
    add("--seed", type=int, default=0)
    add("--workers", type=int, nargs="+", default=[16, 64, 256])
    add("--trace", type=Path, help="keeps the recording; one that exists is replayed as it is")
    add("--latency", type=float, default=0.03, help="seconds for which a turn idles its worker")
    add("--dispatch", type=float, default=0.005, help="seconds that a turn takes of the client")
    options = parser.parse_args(arguments)
    if options.command == "compare":
        compare(options.instances, options.seeds, options.workers)
        return
    if options.trace is not None and options.trace.exists():
        trace = json.loads(options.trace.read_text())
    else:
        trace = record(options.instance, options.seed, options.workers)
        if options.trace is not None:
            options.trace.write_text(json.dumps(trace))
    project(trace, options.latency, options.dispatch)


if __name__ == "__main__":
    main()
