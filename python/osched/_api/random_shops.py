"""Random shops with durations from 1 to 99, as in Taillard's benchmarks."""

from random import Random

from osched._api.model import Model
from osched._api.shops import flow_shop, job_shop, open_shop
from osched._checks import whole_number
from osched._modelling.data import MOST_MACHINES, MOST_TASKS, require_room

_LONGEST_DURATION = 99
_MOST_CHOICES = 3


def random_shop(kind: str, jobs: int = 10, machines: int = 5, seed: int = 0) -> Model:
    """Each job has a task per machine. In a flexible shop, up to two more machines can run it."""
    jobs = whole_number(jobs, "jobs", 1, MOST_TASKS)
    machines = whole_number(machines, "machines", 1, MOST_MACHINES)
    require_room(jobs * machines, "the shop")
    # Only `random` itself is promised not to change between versions.
    draw = Random(whole_number(seed, "seed", 0, 2**64 - 1)).random

    def duration() -> int:
        return 1 + int(draw() * _LONGEST_DURATION)

    durations = [[duration() for _ in range(machines)] for _ in range(jobs)]
    if kind in ("openshop", "flowshop"):
        return open_shop(durations) if kind == "openshop" else flow_shop(durations)
    routes = [sorted(range(machines), key=lambda _: draw()) for _ in range(jobs)]
    model = job_shop(routes, durations)
    if kind == "flexible":
        data = model._data
        for task in range(jobs * machines):
            others = {
                int(draw() * machines): duration() for _ in range(int(draw() * _MOST_CHOICES))
            }
            others.pop(data.task_machines[task], None)
            if others:
                data.task_choices[task] = data.choices(task) | others
    return model
