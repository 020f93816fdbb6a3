"""Transport times. Random workshops have them too, and are compared with CP-SAT elsewhere."""

import pickle
import shutil
from datetime import datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import osched
from tests.support import refused


def two_mills(**job):
    model = osched.Model()
    lathe, near, far = (model.add_machine(name) for name in ("lathe", "near", "far"))
    model.add_transport(lathe, near, 1)
    model.add_transport(lathe, far, 4.5)
    gear = model.add_job("gear", **job)
    gear.add_task(lathe, 2)
    gear.add_task({near: 4, far: 3})
    return model


def rows(start, machine):
    return [(0, 0, 0, 0, 2), (0, 1, machine, start, start + (4 if machine == 1 else 3))]


def test_the_longer_time_holds_and_only_in_its_direction():
    model = two_mills()
    lathe, near, _ = model.machines
    model.add_transport(near, lathe, 50)
    assert model.solve().objective == 7
    model.add_transport(lathe, near, 3)
    model.add_transport(lathe, near, 2)
    assert model.solve().objective == 9


def test_an_unordered_job_has_none():
    assert two_mills(ordered=False).solve().objective == 5


@pytest.mark.parametrize(("no_wait", "start"), [(False, 6), (True, 6), (True, 7)])
def test_a_start_that_misses_the_arrival_is_named(no_wait, start):
    model = two_mills(no_wait=no_wait)
    assert model.check(rows(6.5, 2)) == model.check(rows(3, 1)) == []
    (violation,) = model.check(rows(start, 2))
    assert (violation.kind, violation.tasks) == ("transport", tuple(model.tasks))
    assert violation.text == (
        f"job 'gear', operation 1 starts at {start}, but its transport from "
        "(job 'gear', operation 0) arrives at 6.5"
    )


def test_a_transport_leaves_no_slack_and_is_given_in_an_explanation():
    result = two_mills().solve()
    assert set(result.slack().values()) == {0}
    assert len(result.critical_path()) == 2
    explanation = two_mills(deadline=6.5).solve().explain()
    assert [each.kind for each in explanation.requirements] == ["deadline"]


def test_it_is_saved_and_pickled_and_a_table_refuses_it(tmp_path):
    model = two_mills()
    assert model.to_dict()["constraints"][1] == {"transport": {"machines": [0, 2], "time": 4.5}}
    model.save(tmp_path / "model.json")
    for copy in (osched.read(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert copy.to_dict() == model.to_dict()
    with refused("it would lose 'constraints'"):
        model.save(tmp_path / "model.csv")


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ({"conveyor": {}}, "conveyor"),
        ({"transport": {"machines": [0], "time": 1}}, "source, target, time"),
        ({"transport": {"machines": [0, 3], "time": 1}}, "one of the machines must be a place"),
        ({"transport": {"tasks": [0, 1], "time": 1}}, "the source of a transport"),
        ({"transport": {"machines": [0, 1], "time": -1}}, "must not be negative"),
    ],
)
def test_a_damaged_one_is_refused_with_its_place(saved, message):
    with pytest.raises(osched.OschedError, match=rf"constraints\[0\].*{message}"):
        osched.Model.from_dict({**two_mills().to_dict(), "constraints": [saved]})


def test_a_time_past_the_limit_is_named():
    model = two_mills()
    model.add_transport(*model.machines[1:], 10**12)
    with refused("the time of a transport is 1000000000000"):
        model.solve()


def test_a_released_batch_of_the_same_shop_without_it_is_not_resumed(tmp_path):
    released = Path(__file__).parents[1] / "released/fb6ae3a"
    model = osched.read(released / "everything-numbers.model.json")
    checkpoint = shutil.copy(released / "everything-numbers.batch.jsonl", tmp_path)
    model.add_transport(*model.machines[:2], 1)
    (solved,) = osched.solve_many([model], checkpoint=checkpoint, progress=False)
    assert not solved.is_resumed


@pytest.mark.parametrize("no_wait", [False, True])
def test_2000_tasks_with_choices_get_a_schedule(no_wait):
    rng, model = np.random.default_rng(0), osched.Model()
    machines = [model.add_machine() for _ in range(10)]
    for source, target in np.ndindex(10, 10):
        model.add_transport(machines[source], machines[target], 2 * abs(source - target))
    for _ in range(400):
        job = model.add_job(no_wait=no_wait)
        for first in rng.permutation(5):
            job.add_task({machines[first + k]: rng.integers(1, 50) for k in (0, 5)})
    result = model.solve(threads=1, work_limit=300_000)
    assert model.check(result) == []
    assert result.objective < (3 if no_wait else 1.2) * result.lower_bound


@pytest.mark.parametrize(("hours", "status"), [(5, "infeasible"), (7, "optimal"), (8, "optimal")])
def test_a_no_wait_job_may_arrive_in_a_shift_only_when_the_clocks_change(hours, status):
    hour = timedelta(hours=1)
    model = osched.Model(start=datetime(2027, 4, 1, tzinfo=ZoneInfo("Europe/Berlin")))
    late, early, noon = (
        model.add_machine(shifts=osched.Shifts([(time(h), time(h + 1))])) for h in (21, 6, 12)
    )
    job = model.add_job(no_wait=True)
    job.add_task(late, hour)
    job.add_task([early, noon], hour)
    model.add_transport(late, early, hours * hour)
    model.add_transport(late, noon, 10 * hour)
    result = model.solve(threads=1)
    assert result.status == status
    if status == "optimal":
        assert result[job.tasks[1]].start.year == (2028 if hours == 7 else 2027)
