"""Fills a folder with the names and files of the installed osched.

python -m tests.released FOLDER
"""

import json
import pickle
import random
import sys
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest

import osched
from tests.cluster.support import only_prove
from tests.generators.everything import BERLIN, in_dates, in_numbers
from tests.released.objects import public_objects, seen
from tests.released.surface import surface


def _job_shop(model, shifts, unit):
    """Takes long enough to prove that a checkpoint can be left halfway."""
    rng = random.Random(1)
    machines = [model.add_machine(shifts=each) for each in shifts]
    for _ in range(7):
        job = model.add_job()
        for machine in rng.sample(machines, len(machines)):
            job.add_task(machine, rng.randint(1, 20) * unit, resumable=rng.random() < 0.5)
    return model


def shifts_in_numbers():
    return _job_shop(osched.Model(), [osched.Shifts([(k, 30)], every=48) for k in range(4)], 1)


def shifts_in_dates():
    """The clocks go forward in its first weekend."""
    model = osched.Model(start=datetime(2027, 3, 26, 9, tzinfo=BERLIN))
    shifts = [osched.Shifts([(time(6 + k), time(16))], days=range(5)) for k in range(4)]
    return _job_shop(model, shifts, timedelta(minutes=15))


def shifts_infeasible():
    model = osched.Model()
    press = model.add_machine("press", shifts=osched.Shifts([(8, 16)], every=24))
    for _ in range(2):
        model.add_job(deadline=30).add_task(press, 5)
    return model


MODELS = {
    "everything-numbers": in_numbers,
    "everything-dates": in_dates,
    "shifts-numbers": shifts_in_numbers,
    "shifts-dates": shifts_in_dates,
    "shifts-infeasible": shifts_infeasible,
}


def record(folder):
    folder.mkdir()
    (folder / "surface.json").write_text(json.dumps(surface(), indent=0) + "\n")
    objects = public_objects()
    (folder / "objects.pkl").write_bytes(pickle.dumps(objects))
    (folder / "objects.json").write_text(json.dumps(seen(objects), indent=0) + "\n")
    for name, build in MODELS.items():
        model = build()
        result = model.solve(threads=1)
        model.save(folder / f"{name}.model.json")
        has_tables = name.startswith("everything")
        for suffix in ("json", "csv", "xlsx") if has_tables else ("json",):
            result.save(folder / f"{name}.result.{suffix}")
        (folder / f"{name}.pickle").write_bytes(pickle.dumps((model, result)))
        with pytest.MonkeyPatch.context() as patch:
            # This leaves several open subproblems.
            only_prove(patch)
            model.solve(checkpoint=folder / f"{name}.solve.jsonl", threads=3, work_limit=200)
        list(osched.solve_many([model], checkpoint=folder / f"{name}.batch.jsonl", progress=False))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
