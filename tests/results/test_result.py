"""Results: their views, their plain form and pickling."""

import json
import pickle

import pytest

import osched
from tests.support import refused


@pytest.fixture
def model():
    model = osched.Model()
    lathe, mill = model.add_machine("lathe"), model.add_machine()
    gear, shaft = model.add_job("gear"), model.add_job()
    shaft.add_task(mill, 5)
    gear.add_task(lathe, 5, name="turn")
    shaft.add_task(lathe, 2)
    return model


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def test_a_task_has_a_start_an_end_and_a_machine(model):
    result = model.solve()
    assert result.status is osched.Status.OPTIMAL
    assert result[model.tasks[2]] == osched.Placement(5, 7, model.machines[0])
    assert result[model.tasks[2]].machine.name == "lathe"
    assert repr(result).startswith("<Result optimal: objective 7, ")


@pytest.mark.parametrize(
    ("view", "values"), [("starts", [0, 0, 5]), ("ends", [5, 5, 7]), ("machines", [1, 0, 0])]
)
def test_views_follow_the_task_index_and_are_read_only(model, view, values):
    result = model.solve()
    for array in (getattr(result, view), getattr(pickled(result), view)):
        assert array.tolist() == values
        assert not array.flags.writeable


def test_the_plain_form_numbers_operations_within_jobs(model):
    plain = model.solve().to_dict()
    assert json.loads(json.dumps(plain)) == plain
    assert (plain["format_version"], plain["status"]) == (1, "optimal")
    assert (plain["objective"], plain["lower_bound"], plain["gap"]) == (7, 7, 0)
    keys = "job operation machine start end job_name task_name machine_name"
    assert [tuple(row[key] for key in keys.split()) for row in plain["schedule"]] == [
        (0, 0, 0, 0, 5, "gear", "turn", "lathe"),
        (1, 0, 1, 0, 5, None, None, None),
        (1, 1, 0, 5, 7, None, None, "lathe"),
    ]


def test_a_result_without_a_schedule_says_so(model):
    model.add_job(deadline=1).add_task(model.machines[0], 2)
    result = model.solve()
    plain = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (plain["objective"], plain["lower_bound"], plain["schedule"]) == (None, None, [])
    assert repr(result).startswith("<Result infeasible")
    with refused("no schedule", "infeasible"):
        result[model.tasks[0]]
    with refused("no schedule", "infeasible"):
        _ = result.starts


def test_a_result_does_not_change_with_its_model(model):
    result = model.solve()
    before = result.to_dict()
    later = model.jobs[0].add_task(model.add_machine("saw"), 9)
    assert result.to_dict() == before
    assert result[model.tasks[2]].start == 5
    with refused("added to it since"):
        result[later]


def test_tasks_stay_keys_through_pickling_together_or_apart(model):
    result, task = model.solve(), model.tasks[2]
    model_twin, result_twin = pickled((model, result))
    assert result_twin[model_twin.tasks[2]] == result[task]
    assert pickled(result)[task] == result[pickled(task)] == result[task]
    assert pickled(model).solve()[task] == result[task]
    assert pickled(result).to_dict() == result.to_dict()


def test_tasks_that_two_copies_added_apart_are_not_confused(model):
    twin = pickled(model)
    ours, theirs = (each.jobs[0].add_task(each.machines[0], 1) for each in (model, twin))
    assert ours.index == theirs.index
    with refused("another model"):
        model.solve()[theirs]
