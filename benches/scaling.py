"""Time and memory from a file to a first schedule, at ten times the tasks in each row.

python -m benches.scaling
"""

import multiprocessing
import random
import tempfile
import time
from pathlib import Path

import osched
from benches.support import peak_megabytes, print_table

# Jobs by machines. The long shops keep 10 machines, so that their queues grow tenfold too.
SHAPES = {
    "square": [(100, 10), (316, 32), (1000, 100), (3162, 316)],
    "long": [(100, 10), (1000, 10), (10_000, 10), (100_000, 10)],
}


def job_shop_file(folder, jobs, machines):
    path, rng = Path(folder, "shop.txt"), random.Random(jobs)
    with path.open("w") as file:
        print(jobs, machines, file=file)
        for _ in range(jobs):
            route = rng.sample(range(machines), machines)
            print(*(f"{machine} {rng.randint(1, 99)}" for machine in route), file=file)
    return path


def first_schedule(path):
    """Seconds, and megabytes beyond those of the interpreter."""
    began, before = time.perf_counter(), peak_megabytes()
    result = osched.read(path).solve(threads=1, on_schedule=lambda progress: True)
    assert result.schedule is not None
    return time.perf_counter() - began, peak_megabytes() - before


def rows(folder):
    for shape, sizes in SHAPES.items():
        for jobs, machines in sizes:
            path = job_shop_file(folder, jobs, machines)
            # A fresh process, since the peak of memory never falls.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, memory = pool.apply(first_schedule, [path])
            yield shape, f"{jobs * machines:,}", f"{seconds:.3f}", f"{memory:.0f}"


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_table(("Shape", "Tasks", "Seconds", "MB"), rows(folder))


if __name__ == "__main__":
    main()
