"""Random job shops with time windows, in the style of the problems that Smith and Cheng solve."""

from random import Random

from osched._api.model import Model
from osched._checks import exact_time, shown, whole_number
from osched._errors import OschedError

_BOTTLENECK_DURATIONS = (8, 16)
_OTHER_DURATIONS = (3, 11)
_MOST = 1000


def sadeh_shop(
    jobs: int = 10,
    machines: int = 5,
    *,
    bottlenecks: int = 1,
    spread: float = 0.2,
    margin: float | None = None,
    seed: int = 0,
) -> Model:
    """A job shop in which each job has a release and a deadline. It may have no schedule.

    Each job visits every machine once, and all meet each bottleneck at the same place in their
    routes. The same arguments give the same shop on any version of Python.

    >>> sadeh_shop(bottlenecks=2, spread=0.1, seed=3)
    <Model: 10 jobs, 5 machines, 50 tasks>

    Args:
        jobs: How many jobs there are.
        machines: How many machines there are.
        bottlenecks: How many machines, from machine 0 on, have the longer tasks.
        spread: The share of the horizon, up to a half, over which the releases are scattered at its
            start and the deadlines at its end. 0.2 is wide, 0.1 median and 0 tight.
        margin: The share by which the horizon exceeds an estimate of the makespan. By default it
            is `spread`, and 0.1 more for each further bottleneck. Less makes the shop harder.
        seed: Fixes the random choices.
    """
    jobs = whole_number(jobs, "jobs", 1, _MOST)
    machines = whole_number(machines, "machines", 1, _MOST)
    bottlenecks = whole_number(bottlenecks, "bottlenecks", 1, machines)
    share = float(exact_time(spread, "spread"))
    if share > 0.5:
        raise OschedError(f"spread must be at most 0.5, not {shown(spread)}")
    room = share + 0.1 * (bottlenecks - 1) if margin is None else exact_time(margin, "margin")
    # Only `random` itself is promised not to change between versions.
    draw = Random(whole_number(seed, "seed", 0, 2**64 - 1)).random

    ranges = [_BOTTLENECK_DURATIONS] * bottlenecks + [_OTHER_DURATIONS] * (machines - bottlenecks)
    rows = [[low + int(draw() * (high - low + 1)) for low, high in ranges] for _ in range(jobs)]
    loads = [sum(column) for column in zip(*rows, strict=True)]
    # One average job, and all the others on the busiest machine.
    estimate = (sum(loads) + (jobs - 1) * max(loads)) / jobs
    horizon = estimate * (1 + float(room))

    model = Model()
    stations = [model.add_machine() for _ in range(machines)]
    for row in rows:
        route = sorted(range(bottlenecks, machines), key=lambda _: draw())
        for machine in range(bottlenecks):
            route.insert((2 * machine + 1) * machines // (2 * bottlenecks), machine)
        release, deadline = horizon * share * draw(), horizon * (1 - share * draw())
        job = model.add_job(release=round(release), deadline=round(deadline))
        for machine in route:
            job.add_task(stations[machine], row[machine])
    return model
