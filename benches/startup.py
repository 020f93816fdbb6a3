"""The fixed cost of osched in a fresh process: `python -m benches.startup [FILE KIND]`.

Prints what `import osched` adds to NumPy's import, which should be less than 50 ms, and what the
first read, solve and `to_dict` take. Each is the median of the main thread's processor time,
which other programs disturb less than the clock's. Bytecode is cached, as after an install.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile

RUNS = 21
ONE_RUN = """
import sys
from time import thread_time
marks = [thread_time()]
import numpy
marks.append(thread_time())
import osched
marks.append(thread_time())
model = osched.read(*sys.argv[1:])
marks.append(thread_time())
result = model.solve(time_limit=10.0, threads=1)
marks.append(thread_time())
result.to_dict()
marks.append(thread_time())
print([later - earlier for earlier, later in zip(marks, marks[1:])])
"""
PARTS = ("import numpy", "import osched", "read", "solve", "to_dict")


def main():
    command = [sys.executable, "-c", ONE_RUN, *(sys.argv[1:] or ["tai_4x4_1"])]
    with tempfile.TemporaryDirectory() as cache:
        env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        _, *runs = [json.loads(subprocess.check_output(command, env=env)) for _ in range(RUNS + 1)]
    for part, seconds in zip(PARTS, zip(*runs, strict=True), strict=True):
        print(f"{part:14} {statistics.median(seconds) * 1000:8.3f} ms")


if __name__ == "__main__":
    main()
