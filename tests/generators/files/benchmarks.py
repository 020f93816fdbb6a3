"""Random shops in each benchmark spelling, with what a reader must find in them."""

import json
from typing import NamedTuple


class Sample(NamedTuple):
    name: str
    content: str | bytes
    options: dict
    # For each job, whether it is ordered, and its operations from machine to duration.
    jobs: list


def contents(model):
    """A model in the terms of `Sample.jobs`."""
    return [
        (job.ordered, [{m.index: time for m, time in task.durations.items()} for task in job.tasks])
        for job in model.jobs
    ]


def _lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _pairs(routes, times):
    rows = zip(routes, times, strict=True)
    return [[number for pair in zip(*row, strict=True) for number in pair] for row in rows]


def _jobs(routes, times, ordered=True):
    rows = [list(zip(*row, strict=True)) for row in zip(routes, times, strict=True)]
    return [(ordered, [dict([p]) for p in (row if ordered else sorted(row))]) for row in rows]


def benchmark_samples(random):
    """One shop's numbers in every spelling."""
    n, m = random.randint(3, 6), random.randint(3, 5)
    times = [[random.randint(10, 99) for _ in range(m)] for _ in range(n)]
    routes = [random.sample(range(m), m) for _ in range(n)]
    line = [list(range(m))] * n
    job, flow, opened = _jobs(routes, times), _jobs(line, times), _jobs(line, times, False)
    size, pairs = f"{n} {m}\n", _lines(_pairs(routes, times))
    by_job, by_machine = _lines(times), _lines(zip(*times, strict=True))
    machines = _lines([k + 1 for k in route] for route in routes)
    two = f"{n} {m} 1 2 0 0\nTimes\n{by_job}Machines\n{machines}"
    original = f"Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound\n{two}"
    flow_caption = "number of jobs, number of machines, initial seed, upper and lower bound :"
    rule, bound = " +++++++++\n", sum(map(sum, times))
    listing = "".join(f"{rule} instance {k}\n{rule} a {n}x{m} shop\n{size}{pairs}" for k in "ab")
    ruled = _lines([k, *row] for k, row in enumerate(_pairs(routes, times)))
    triples = _lines(
        [m, *(x for k, time in zip(route, row, strict=True) for x in (time, k + 1, 1))]
        for route, row in zip(routes, times, strict=True)
    )
    successors = _lines([*(f"1 {j * m + k + 1}" for k in range(1, m)), 0] for j in range(n))
    entries = [
        {"job": j, "operation": k, "machine": routes[j][k], "duration": times[j][k]}
        for j in range(n)
        for k in range(m)
    ]
    random.shuffle(entries)
    windows = [{"durations": t, "resources": r} for r, t in zip(routes, times, strict=True)]
    spellings = {
        "pairs": (size + pairs, {}, job),
        "open": (size + by_job, {"kind": "openshop"}, opened),
        "flow": (size + by_machine, {"kind": "flowshop"}, flow),
        "bare": (size + by_job + machines, {"kind": "jobshop"}, job),
        "two.jsp": (two, {}, job),
        "two.osp": (two, {}, _jobs(routes, times, False)),
        "original": (original * 2, {"instance": 2}, job),
        "captioned": (f"{flow_caption}\n{n} {m} 1 0 0\nprocessing times :\n{by_machine}", {}, flow),
        "starred": (f"# a shop\n99 *{bound}\n{size}{by_machine}", {}, opened),
        "unstarred": (f"99 {bound}\n{size}{by_job}", {}, opened),
        "listing": (f"Two shops, for tests.\n{listing}+++ EOF +++\n", {"instance": "B"}, job),
        "ruled": (
            f"#Num of jobs: {n}\n#Num of machines: {m}\njob id{' machine dur' * m}\n---\n{ruled}",
            {},
            job,
        ),
        "lags": (f"{size}{pairs}RES= 0 0 0\nTL={_lines([[1, 5] * m] * n)}", {}, job),
        "setups": (f"{m} {n} 2\n{triples}3 4\n1 5\n6 0\n{successors}", {}, job),
        "listed.json": (json.dumps({"jobs": n, "machines": m, "data": entries}), {}, job),
        "windows.json": (json.dumps({"jobs": windows}), {}, job),
        **_flexible(random, n, m),
    }
    return [Sample(name, *rest) for name, rest in spellings.items()]


def _flexible(random, n, m):
    def choices():
        return {k: random.randint(10, 99) for k in random.sample(range(m), random.randint(1, m))}

    jobs = [[choices() for _ in range(random.randint(1, 3))] for _ in range(n)]
    text = f"{n} {m} 1.5\n" + _lines(
        [len(job), *(f"{len(c)} " + " ".join(f"{k + 1} {t}" for k, t in c.items()) for c in job)]
        for job in jobs
    )
    operations = [(j, choices) for j, job in enumerate(jobs) for choices in job]
    count = len(operations)
    document = {
        "operations": [
            {"operation": number, "machine": machine, "duration": time}
            for number, (_, choices) in enumerate(operations)
            for machine, time in choices.items()
        ],
        "precedences": [
            {"before": k - 1, "after": k}
            for k in range(1, count)
            if operations[k - 1][0] == operations[k][0]
        ],
    }
    expected = [(True, job) for job in jobs]
    return {
        "flexible": (text, {}, expected),
        "setups.fjs": (text + _lines([[2] * count] * (m * count)), {}, expected),
        "options.json": (json.dumps(document), {}, expected),
    }
