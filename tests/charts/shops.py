"""Solved shops whose charts are known exactly."""

from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import osched

HOUR = timedelta(hours=1)
AWKWARD_NAMES = [
    "</script><script>window.ran = 1</script>",
    '<img src="x.png" onerror="window.ran = 1">',
    "<!-- <script> &amp; '\"",
    r"$\frac{1$ and $x^2$ ${data}",
    "_hidden",
]


@cache
def workshop():
    """The lathe sets up, runs gear from 1 to 7 across a stop, and then bush, which is late."""
    model = osched.Model()
    setups = {"setups": {("steel", "brass"): 2}, "initial_setups": {"steel": 1}}
    lathe = model.add_machine("lathe", downtime=[(3, 5)], **setups)
    mill, fitter = model.add_machine("mill"), model.add_machine("fitter")
    gear, bush = model.add_job("gear", due=15), model.add_job("bush", due=14.5)
    turn = gear.add_task(lathe, 4, name="turn", family="steel", resumable=True)
    gear.add_task(mill, 5.5, name="cut", operator=fitter).pin(start=7)
    model.add_precedence(turn, bush.add_task(lathe, 11, name="bore", family="brass"))
    model.add_job("form").add_task(mill, 0, name="sign").pin(start=2)
    return model.solve(threads=1)


@cache
def night_of_the_clock_change():
    """Six hours from midnight, in which 02:00 comes twice."""
    model = osched.Model(start=datetime(2027, 10, 31, tzinfo=ZoneInfo("Europe/Berlin")))
    model.add_job("bake").add_task(model.add_machine("oven"), 6 * HOUR)
    return model.solve(threads=1)


def one_task(duration, start=None, release=0):
    model = osched.Model(start=start)
    model.add_job(release=release).add_task(model.add_machine(), duration)
    return model.solve(threads=1)


def named(names):
    """Each name is that of a machine, a job, a task and a family, which all run from 0 to 1."""
    model = osched.Model()
    for name in names:
        model.add_job(name).add_task(model.add_machine(name), 1, name=name, family=name)
    return model.solve(threads=1)


@cache
def ten_thousand_tasks():
    """500 jobs pass through 20 machines in step: job j is on machine m from j + m."""
    model = osched.Model()
    machines = [model.add_machine() for _ in range(20)]
    for release in range(500):
        job = model.add_job(release=release, deadline=release + 20)
        for machine in machines:
            job.add_task(machine, 1)
    return model.solve(threads=1)


def empty_shops():
    """Without anything, without tasks, and without time."""
    idle = osched.Model(start=datetime(2027, 3, 22))
    idle.add_machine("lathe", downtime=[(0, HOUR)])
    idle.add_job("gear", due=HOUR)
    return [osched.Model().solve(), idle.solve(), one_task(0)]
