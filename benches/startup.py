"""The fixed cost of osched in a fresh process: `python benches/startup.py [FILE KIND]`.

Prints the medians of what `import osched` adds to NumPy's import, and of the first read, solve
and `to_dict`. The import should add less than 50 ms.
"""

import json
import statistics
import subprocess
import sys

RUNS = 21
ONE_RUN = """
import sys
from time import perf_counter
marks = [perf_counter()]
import numpy
marks.append(perf_counter())
import osched
marks.append(perf_counter())
model = osched.read(*sys.argv[1:])
marks.append(perf_counter())
result = model.solve(time_limit=10.0, threads=1)
marks.append(perf_counter())
result.to_dict()
marks.append(perf_counter())
print([later - earlier for earlier, later in zip(marks, marks[1:])])
"""
PARTS = ("import numpy", "import osched", "read", "solve", "to_dict")


def main():
    command = [sys.executable, "-c", ONE_RUN, *(sys.argv[1:] or ["tai_4x4_1"])]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(RUNS)]
    for part, seconds in zip(PARTS, zip(*runs, strict=True), strict=True):
        print(f"{part:14} {statistics.median(seconds) * 1000:8.3f} ms")


if __name__ == "__main__":
    main()
